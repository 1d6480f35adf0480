// A model of the C library and of gcc's builtins, as glibc has them in the "C" locale.
//
// It is not preprocessed, so it has no macros and only line comments. `size_t` is `unsigned long`.
// Functions with no body are the intrinsics of mod.rs.

// Ending the run

void __builtin_abort(void);
void __builtin_trap(void);
void __builtin_unreachable(void);
void __builtin___assert_fail(const char *, const char *, unsigned, const char *);

// Output

int __builtin_printf(const char *, ...);
int __builtin_fprintf(void *, const char *, ...);
int __builtin_sprintf(char *, const char *, ...);
int __builtin_snprintf(char *, unsigned long, const char *, ...);
int __builtin_puts(const char *);
int __builtin_fputs(const char *, void *);
int __builtin_putchar(int);
int __builtin_fputc(int, void *);
int __builtin_putc(int, void *);
unsigned long __builtin_fwrite(const void *, unsigned long, unsigned long, void *);

extern int __equiv_errno;
int *__builtin___errno_location(void) { return &__equiv_errno; }

// Memory

void *__builtin_memcpy(void *, const void *, unsigned long);
void *__builtin_memmove(void *, const void *, unsigned long);
void *__builtin_memset(void *, int, unsigned long);
void *__builtin_malloc(unsigned long);
void *__builtin_alloca(unsigned long);
void __builtin_free(void *);
_Bool __builtin_equiv_readable(const void *, unsigned long);

void __builtin_bzero(void *s, unsigned long n) { __builtin_memset(s, 0, n); }
void __builtin_explicit_bzero(void *s, unsigned long n) { __builtin_memset(s, 0, n); }
void __builtin_prefetch(const void *p, ...) {}
void *__builtin_assume_aligned(const void *p, unsigned long alignment, ...) { return (void *)p; }

void *__builtin_calloc(unsigned long count, unsigned long size) {
    unsigned long bytes;
    if (__builtin_mul_overflow(count, size, &bytes)) return 0;
    return __builtin_memset(__builtin_malloc(bytes), 0, bytes);
}

void *__builtin_realloc(void *old, unsigned long size) {
    if (!old) return __builtin_malloc(size);
    void *moved = size ? __builtin_malloc(size) : 0;
    // The old size, if it is the smaller, is found one bit at a time.
    unsigned long kept = size;
    if (!__builtin_equiv_readable(old, size)) {
        kept = 0;
        for (int bit = 47; bit >= 0; bit--)
            if (__builtin_equiv_readable(old, kept | 1ul << bit)) kept |= 1ul << bit;
    }
    if (moved) __builtin_memmove(moved, old, kept);
    __builtin_free(old);
    return moved;
}

int __builtin_memcmp(const void *a, const void *b, unsigned long n) {
    const unsigned char *left = a, *right = b;
    if (n && !(__builtin_equiv_readable(a, n) && __builtin_equiv_readable(b, n))) __builtin_unreachable();
    for (unsigned long i = 0; i < n; i++)
        if (left[i] != right[i]) return left[i] - right[i];
    return 0;
}

void *__builtin_memchr(const void *s, int c, unsigned long n) {
    const unsigned char *bytes = s;
    for (unsigned long i = 0; i < n; i++)
        if (bytes[i] == (unsigned char)c) return (void *)(bytes + i);
    return 0;
}

// Characters. Each test gives the bit that glibc's tables have for it.

int __builtin_isupper(int c) { return c >= 'A' && c <= 'Z' ? 0x100 : 0; }
int __builtin_islower(int c) { return c >= 'a' && c <= 'z' ? 0x200 : 0; }
int __builtin_isalpha(int c) { return __builtin_isupper(c) || __builtin_islower(c) ? 0x400 : 0; }
int __builtin_isdigit(int c) { return c >= '0' && c <= '9' ? 0x800 : 0; }
int __builtin_isxdigit(int c) { return __builtin_isdigit(c) || ((c | 32) >= 'a' && (c | 32) <= 'f') ? 0x1000 : 0; }
int __builtin_isspace(int c) { return c == ' ' || (c >= '\t' && c <= '\r') ? 0x2000 : 0; }
int __builtin_isprint(int c) { return c >= ' ' && c <= '~' ? 0x4000 : 0; }
int __builtin_isgraph(int c) { return c > ' ' && c <= '~' ? 0x8000 : 0; }
int __builtin_isblank(int c) { return c == ' ' || c == '\t'; }
int __builtin_iscntrl(int c) { return (c >= 0 && c < ' ') || c == 127 ? 2 : 0; }
int __builtin_isalnum(int c) { return __builtin_isalpha(c) || __builtin_isdigit(c) ? 8 : 0; }
int __builtin_ispunct(int c) { return __builtin_isgraph(c) && !__builtin_isalnum(c) ? 4 : 0; }
int __builtin_isascii(int c) { return c >= 0 && c < 128; }

// glibc takes a negative `char` other than EOF as the same `unsigned char`.
static int __equiv_character(int c) { return c >= -128 && c < -1 ? c + 256 : c; }
int __builtin_tolower(int c) { return __builtin_isupper(c) ? c + 32 : __equiv_character(c); }
int __builtin_toupper(int c) { return __builtin_islower(c) ? c - 32 : __equiv_character(c); }

// Strings

unsigned long __builtin_strlen(const char *s) {
    unsigned long n = 0;
    while (s[n]) n++;
    return n;
}

unsigned long __builtin_strnlen(const char *s, unsigned long most) {
    unsigned long n = 0;
    while (n < most && s[n]) n++;
    return n;
}

int __builtin_strcmp(const char *a, const char *b) {
    while (*a && *a == *b) a++, b++;
    return (unsigned char)*a - (unsigned char)*b;
}

int __builtin_strncmp(const char *a, const char *b, unsigned long n) {
    for (unsigned long i = 0; i < n; i++)
        if (a[i] != b[i] || !a[i]) return (unsigned char)a[i] - (unsigned char)b[i];
    return 0;
}

int __builtin_strncasecmp(const char *a, const char *b, unsigned long n) {
    for (unsigned long i = 0; i < n; i++) {
        int order = __builtin_tolower((unsigned char)a[i]) - __builtin_tolower((unsigned char)b[i]);
        if (order || !a[i]) return order;
    }
    return 0;
}

int __builtin_strcasecmp(const char *a, const char *b) { return __builtin_strncasecmp(a, b, -1); }

char *__builtin_strcpy(char *to, const char *from) { return __builtin_memcpy(to, from, __builtin_strlen(from) + 1); }

char *__builtin_stpcpy(char *to, const char *from) {
    unsigned long n = __builtin_strlen(from);
    return (char *)__builtin_memcpy(to, from, n + 1) + n;
}

char *__builtin_strncpy(char *to, const char *from, unsigned long n) {
    unsigned long used = __builtin_strnlen(from, n);
    __builtin_memcpy(to, from, used);
    __builtin_memset(to + used, 0, n - used);
    return to;
}

char *__builtin_strcat(char *to, const char *from) {
    __builtin_strcpy(to + __builtin_strlen(to), from);
    return to;
}

char *__builtin_strncat(char *to, const char *from, unsigned long n) {
    char *end = to + __builtin_strlen(to);
    unsigned long used = __builtin_strnlen(from, n);
    __builtin_memcpy(end, from, used);
    end[used] = 0;
    return to;
}

char *__builtin_strndup(const char *s, unsigned long most) {
    unsigned long n = __builtin_strnlen(s, most);
    char *copy = __builtin_memcpy(__builtin_malloc(n + 1), s, n);
    copy[n] = 0;
    return copy;
}

char *__builtin_strdup(const char *s) {
    unsigned long size = __builtin_strlen(s) + 1;
    return __builtin_memcpy(__builtin_malloc(size), s, size);
}

char *__builtin_strchr(const char *s, int c) {
    for (; *s != (char)c; s++)
        if (!*s) return 0;
    return (char *)s;
}

char *__builtin_strrchr(const char *s, int c) {
    const char *last = 0;
    for (;; s++) {
        if (*s == (char)c) last = s;
        if (!*s) return (char *)last;
    }
}

unsigned long __builtin_strspn(const char *s, const char *set) {
    unsigned long n = 0;
    while (s[n] && __builtin_strchr(set, s[n])) n++;
    return n;
}

unsigned long __builtin_strcspn(const char *s, const char *set) {
    unsigned long n = 0;
    while (s[n] && !__builtin_strchr(set, s[n])) n++;
    return n;
}

char *__builtin_strpbrk(const char *s, const char *set) {
    s += __builtin_strcspn(s, set);
    return *s ? (char *)s : 0;
}

char *__builtin_strstr(const char *s, const char *part) {
    for (unsigned long n = __builtin_strlen(part); __builtin_strncmp(s, part, n); s++)
        if (!*s) return 0;
    return (char *)s;
}

// Integers

int __builtin_abs(int x) { return x < 0 ? -x : x; }
long __builtin_labs(long x) { return x < 0 ? -x : x; }
long long __builtin_llabs(long long x) { return x < 0 ? -x : x; }
long __builtin_imaxabs(long x) { return x < 0 ? -x : x; }

int __builtin_popcount(unsigned);
int __builtin_popcountl(unsigned long);
int __builtin_popcountll(unsigned long long);
int __builtin_parity(unsigned x) { return __builtin_popcount(x) & 1; }
int __builtin_parityl(unsigned long x) { return __builtin_popcountl(x) & 1; }
int __builtin_parityll(unsigned long long x) { return __builtin_popcountl(x) & 1; }

int __builtin_equiv_clz32(unsigned);
int __builtin_equiv_clz64(unsigned long);
int __builtin_equiv_ctz32(unsigned);
int __builtin_equiv_ctz64(unsigned long);
int __builtin_clz(unsigned x) { if (!x) __builtin_unreachable(); return __builtin_equiv_clz32(x); }
int __builtin_clzl(unsigned long x) { if (!x) __builtin_unreachable(); return __builtin_equiv_clz64(x); }
int __builtin_clzll(unsigned long long x) { return __builtin_clzl(x); }
int __builtin_ctz(unsigned x) { if (!x) __builtin_unreachable(); return __builtin_equiv_ctz32(x); }
int __builtin_ctzl(unsigned long x) { if (!x) __builtin_unreachable(); return __builtin_equiv_ctz64(x); }
int __builtin_ctzll(unsigned long long x) { return __builtin_ctzl(x); }
int __builtin_clrsb(int x) { return __builtin_equiv_clz32(x < 0 ? ~x : x) - 1; }
int __builtin_clrsbl(long x) { return __builtin_equiv_clz64(x < 0 ? ~x : x) - 1; }
int __builtin_clrsbll(long long x) { return __builtin_clrsbl(x); }
int __builtin_ffs(int x) { return x ? __builtin_equiv_ctz32(x) + 1 : 0; }
int __builtin_ffsl(long x) { return x ? __builtin_equiv_ctz64(x) + 1 : 0; }
int __builtin_ffsll(long long x) { return __builtin_ffsl(x); }

unsigned short __builtin_bswap16(unsigned short);
unsigned __builtin_bswap32(unsigned);
unsigned long __builtin_bswap64(unsigned long);
unsigned short __builtin_htons(unsigned short x) { return __builtin_bswap16(x); }
unsigned short __builtin_ntohs(unsigned short x) { return __builtin_bswap16(x); }
unsigned __builtin_htonl(unsigned x) { return __builtin_bswap32(x); }
unsigned __builtin_ntohl(unsigned x) { return __builtin_bswap32(x); }

// Floats. The type-generic builtins take a `double`, to which a `float` converts exactly.

unsigned long __builtin_equiv_bits(double);
double __builtin_equiv_double(unsigned long);
double __builtin_ldexp(double, int);
float __builtin_ldexpf(float, int);
double __builtin_fabs(double);
double __builtin_trunc(double);
double __builtin_round(double);
double __builtin_rint(double);
double __builtin_copysign(double, double);

int __builtin_isnan(double x) { return x != x; }
int __builtin_isinf(double x) { return __builtin_fabs(x) == __builtin_inf(); }
int __builtin_isinf_sign(double x) { return __builtin_isinf(x) ? (x < 0 ? -1 : 1) : 0; }
int __builtin_isfinite(double x) { return __builtin_fabs(x) < __builtin_inf(); }
int __builtin_isnormal(double x, double least) { return __builtin_isfinite(x) && __builtin_fabs(x) >= least; }
int __builtin_signbit(double x) { return __builtin_equiv_bits(x) >> 63; }
int __builtin_signbitf(float x) { return __builtin_signbit(x); }
int __builtin_isgreater(double a, double b) { return a > b; }
int __builtin_isgreaterequal(double a, double b) { return a >= b; }
int __builtin_isless(double a, double b) { return a < b; }
int __builtin_islessequal(double a, double b) { return a <= b; }
int __builtin_islessgreater(double a, double b) { return a < b || a > b; }
int __builtin_isunordered(double a, double b) { return a != a || b != b; }

int __builtin_fpclassify(int nan, int infinite, int normal, int subnormal, int zero, double x, double least) {
    return x != x ? nan : __builtin_isinf(x) ? infinite : __builtin_fabs(x) >= least ? normal : x ? subnormal : zero;
}

double __builtin_fdim(double a, double b) { return a <= b ? 0 : a - b; }
float __builtin_fdimf(float a, float b) { return a <= b ? 0 : a - b; }
double __builtin_scalbn(double x, int exponent) { return __builtin_ldexp(x, exponent); }
float __builtin_scalbnf(float x, int exponent) { return __builtin_ldexpf(x, exponent); }

// Out of range, the result is unspecified, and on x86-64 is the least `long`.
static long __equiv_to_long(double whole) { return __builtin_fabs(whole) < 0x1p63 ? (long)whole : (long)(1ul << 63); }
long __builtin_lround(double x) { return __equiv_to_long(__builtin_round(x)); }
long __builtin_lroundf(float x) { return __builtin_lround(x); }
long long __builtin_llround(double x) { return __builtin_lround(x); }
long __builtin_lrint(double x) { return __equiv_to_long(__builtin_rint(x)); }
long __builtin_lrintf(float x) { return __builtin_lrint(x); }
long long __builtin_llrint(double x) { return __builtin_lrint(x); }

double __builtin_modf(double x, double *whole) {
    double part = __builtin_trunc(x);
    *whole = part;
    return __builtin_copysign(__builtin_isinf(x) ? 0 : x - part, x);
}

float __builtin_modff(float x, float *whole) {
    *whole = __builtin_trunc(x);
    return __builtin_copysign(__builtin_isinf(x) ? 0 : x - *whole, x);
}

double __builtin_frexp(double x, int *exponent) {
    *exponent = 0;
    if (x == 0 || !__builtin_isfinite(x)) return x;
    int scaled = __builtin_fabs(x) < 0x1p-1022;
    unsigned long bits = __builtin_equiv_bits(scaled ? x * 0x1p64 : x);
    *exponent = (int)(bits >> 52 & 0x7ff) - (scaled ? 1086 : 1022);
    return __builtin_equiv_double((bits & ~(0x7fful << 52)) | 1022ul << 52);
}

float __builtin_frexpf(float x, int *exponent) { return __builtin_frexp(x, exponent); }
