// The model of the C library, against the real one.
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int sign(int x) { return (x > 0) - (x < 0); }
static long at(const char *found, const char *s) { return found ? found - s : -1; }

static void strings(const char *a, const char *b) {
    printf("%zu %zu %d %d %d ", strlen(a), strnlen(a, 2), sign(strcmp(a, b)), sign(strncmp(a, b, 2)), sign(strcasecmp(a, b)));
    printf("%ld %ld %ld %ld ", at(strchr(a, *b), a), at(strrchr(a, *b), a), at(strstr(a, b), a), at(strpbrk(a, b), a));
    printf("%zu %zu %ld %d ", strspn(a, b), strcspn(a, b), at(memchr(a, 'b', strlen(a)), a), sign(memcmp(a, b, 1)));
    char buffer[32], *copy = strdup(a), *part = strndup(b, 2);
    memset(buffer, '#', sizeof buffer);
    strncpy(buffer, a, 4);
    for (int i = 0; i < 6; i++) putchar(buffer[i] ? buffer[i] : '0');
    strncat(strcat(strcpy(buffer, copy), part), a, 1);
    memmove(buffer + 1, buffer, strlen(buffer) + 1);
    puts(buffer);
    free(copy), free(part);
}

static void floats(double x) {
    int exponent;
    double whole, fraction = modf(x, &whole), mantissa = frexp(x, &exponent);
    float f = x;
    printf("%g %g %.17g %d %g %g %g %g %g ", whole, fraction, mantissa, exponent, floor(x), ceil(x), round(x), rint(x), trunc(x));
    printf("%d %d %d %d %d %d %d ", !!isnan(x), !!isinf(x), !!isfinite(x), !!signbit(x), !!isnormal(f), fpclassify(x), fpclassify(f));
    printf("%ld %g %g %g %.9g %.12g %g\n", lround(x), fmax(x, 1), fdim(x, 1), copysign(2, x), sqrtf(fabsf(f)), atan(x), ldexp(x, 3));
}

static void bits(unsigned long x) {
    int small;
    unsigned long large;
    printf("%d %d %d %d %d %d ", __builtin_popcountl(x), __builtin_clzl(x), __builtin_ctz(x), __builtin_ffs(x), __builtin_parity(x), __builtin_clrsb(x));
    printf("%lx %x %x ", __builtin_bswap64(x), htonl(x), htons(x));
    int added = __builtin_add_overflow(x, -2, &small);
    int multiplied = __builtin_mul_overflow(x, x, &large);
    printf("%d %d %d %lx ", added, small, multiplied, large);
    printf("%d\n", __builtin_ssub_overflow(INT_MIN, x, &small));
}

int main(void) {
    const char *words[] = {"", "a", "ab", "AB", "abcab", "ca", "b\x80"};
    for (int i = 0; i < 49; i++) strings(words[i / 7], words[i % 7]);
    for (int c = -128; c < 256; c++) {
        printf("%d%d%d%d%d%d", !!isalpha(c), !!isdigit(c), !!isxdigit(c), !!isspace(c), !!isupper(c), !!islower(c));
        printf("%d%d%d%d%d%d %d %d\n", !!isalnum(c), !!ispunct(c), !!isprint(c), !!isgraph(c), !!iscntrl(c), !!isblank(c), tolower(c), toupper(c));
    }
    double reals[] = {0, -0.0, 0.5, -2.5, 3.5, 1e-40, 1e-310, 1e30, -INFINITY};
    for (int i = 0; i < 9; i++) floats(reals[i]);
    unsigned long integers[] = {1, 0x80000000, 0x123456789a, -4ul};
    for (int i = 0; i < 4; i++) bits(integers[i]);
    int *grown = calloc(2, sizeof *grown);
    grown[0] = 4;
    grown = realloc(grown, 64);
    errno = EDOM;
    printf("%d %d %d %ld\n", grown[0], grown[1], errno, labs(-3));
    int length = printf("[%5d|%-5d|%05d|%+d|% d|%.3d|%hhd|%hu|%lX|%o|%%|%3c|%-4s|%.1s|%.0d]", 1, 2, -3, 4, 5, 6, 200, -1, 255l, 8, 'c', "s", "tu", 0);
    printf("%d [%f|%.0f|%8.2f|%-9.1e|%G|%010.3f|%g]\n", length, 1.5, 2.5, -3.14159, 12345.678, 1e-10, -1.5, 100000000.0);
    char line[8];
    length = snprintf(line, sizeof line, "%s-%d", words[4], 1234);
    fprintf(stdout, "%d %s ", length, line);
    sprintf(line, "%02x", 10);
    fputs(line, stdout), fputc('!', stdout), fwrite("xyz\n", 2, 2, stdout);
}
