// Statements, scopes, calls and the GNU extensions that touch them.
#include <stdio.h>

typedef int count;
typedef struct { long a; char b[3]; } big;
#define MAX(a, b) ({ __auto_type x_ = (a); __typeof__(b) y_ = (b); x_ > y_ ? x_ : y_; })

static void duff(char *to, const char *from, int n) {
    int turns = (n + 3) / 4;
    switch (n % 4) {
    case 0: do { *to++ = *from++;
    case 3: *to++ = *from++;
    case 2: *to++ = *from++; __attribute__((fallthrough));
    case 1: *to++ = *from++; } while (--turns > 0);
    }
}

static int classify(unsigned char c) {
    switch (c) {
    default: return -1;
    case 'a' ... 'z': c -= 32;
    case 200: break;
    case -56: return 0;
    case 0: int zero = 7; return zero;
    }
    return c;
}

static int next(void) { static int n = 3; return n++; }
static int old_style(a, b, c) char a; float b; { return a + b + c; }
static big grow(big v) { v.a *= 2; v.b[1]++; return v; }
static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
static int twice(int x) { return 2 * x; }
static int (*choose(int which))(int) { return which ? twice : fib; }
static int trace(int rows, int columns, int m[rows][columns]) { return m[0][0] + m[rows - 1][columns - 1] + sizeof m[0]; }
static int first(int n, ...) { return n; }

int main(void) {
    char text[8] = {0};
    duff(text, "abcdefg", 7);
    printf("%s %d %d %d %d\n", text, classify('b'), classify(200), classify(1), classify(0));
    int total = 0;
    for (int i = 0; i < 9; i++) {
        if (i == 2) continue;
        switch (i) { case 4: continue; case 5: break; default: total += i; }
        do { if (i & 1) continue; total *= 2; } while (0);
        if (i > 6) goto out;
    }
out:
    next();
    printf("%d %d %d\n", total, next(), old_style(300, 1.5, 2));
    { count count = 2; { long count = sizeof count; total = count; } total += count; }
    big v = {3, {1, 2, 3}}, w, u;
    u = w = total ? grow(v) : v;
    printf("%d %ld %d %ld %d\n", total, u.a, grow(w).b[1], v.a, MAX(total, 4));
    int (*table[])(int) = {twice, &fib, choose(1)};
    for (int i = 0; i < 3; i++) printf("%d\n", (**table[i])(9));
    int n = 3, grid[n][n + 1];
    for (int i = 0; i < n; i++) for (int j = 0; j <= n; j++) grid[i][j] = 10 * i + j;
    n = 99;
    printf("%zu %d %d %d\n", sizeof grid, trace(3, 4, grid), first(1, 2.0, "x"), total-- ?: 5);
    _Bool flag = 0;
    flag--; flag += 2;
    unsigned char byte = 250;
    byte += 10; byte <<= 7; byte -= 0.5;
    struct { int s : 3; unsigned u : 3; unsigned long wide : 40; } f = {3, 7, 1};
    int wrapped = ++f.s, assigned = f.u = 9;
    printf("%d %d %d %d %lx %d\n", flag, byte, wrapped, assigned, (unsigned long)(f.wide - 2), 2[text]);
    static struct { int cells[300]; } from = {{[299] = 5}}, to;
    to = from;
    printf("%d\n", to.cells[299]);
}
