/* Runs versions of a function natively, built to trap at undefined behaviour. The generated code defines `versions`.
 * Each takes one number for each parameter, or else runs the counterexample of the version that it is given. */

#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PARAMETERS = 32 };
enum outcome { RETURNS, ABORTS, UNDEFINED };

extern uint64_t (*const versions[])(const uint64_t *numbers, int counterexample);

static sigjmp_buf trap;

static void on_trap(int signal) { siglongjmp(trap, signal == SIGABRT ? ABORTS : UNDEFINED); }

static enum outcome run(int version, const uint64_t *numbers, int counterexample, uint64_t *result) {
    int stopped = sigsetjmp(trap, 0);
    *result = 0;
    if (!stopped) *result = versions[version](numbers, counterexample);
    return stopped;
}

static uint64_t any_number(void) {
    uint64_t any = (uint64_t)random() << 42 ^ (uint64_t)random() << 21 ^ random(), near = random() % 3 - 1;
    uint64_t choices[] = {any % 4, any % 130, near, (1ull << random() % 64) + near, any >> random() % 64, any};
    return choices[random() % 6];
}

/* Takes a mutant's number, a mode and a count of inputs, and says whether it fails to refine the first version. */
int main(int argc, char **argv) {
    struct sigaction action = {.sa_handler = on_trap, .sa_flags = SA_NODEFER};
    const int traps[] = {SIGILL, SIGTRAP, SIGFPE, SIGABRT};
    for (int i = 0; i < 4; i++) sigaction(traps[i], &action, NULL);
    if (argc != 4) return 2;
    int version = atoi(argv[1]) + 1, counterexample = strcmp(argv[2], "counterexample") ? 0 : version, differs = 0;
    for (long index = 0; index < atol(argv[3]) && !differs; index++) {
        uint64_t numbers[MAX_PARAMETERS] = {index & 0xff, index >> 8}, old, new;
        for (int i = 0; i < MAX_PARAMETERS && !strcmp(argv[2], "random"); i++) numbers[i] = any_number();
        enum outcome outcome = run(0, numbers, counterexample, &old);
        differs = outcome != UNDEFINED && (run(version, numbers, counterexample, &new) != outcome || old != new);
    }
    puts(differs ? "differs" : "agrees");
    return 0;
}
