// The types and values of constants, and constant expressions.
#include <float.h>
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define TYPE(x) _Generic((x), _Bool: "bool", char: "char", signed char: "schar", unsigned char: "uchar", int: "int", \
    unsigned: "unsigned", long: "long", unsigned long: "ulong", long long: "llong", unsigned long long: "ullong", \
    float: "float", double: "double", char *: "char *", const char *: "const char *", void *: "void *", default: "other")
#define SHOW(x) printf("%s: %s %zu %lld\n", #x, TYPE(x), sizeof(x), (long long)(x))
#define REAL(x) printf("%s: %s %.17g\n", #x, TYPE(x), (double)(x))

enum small { A, B = 5, C };
enum negative { D = -1 };
enum wide { E = 0xffffffff, F = 1 };
enum wider { G = -1, H = 0x100000000 };
enum __attribute__((packed)) tiny { I = 200 };
typedef int half __attribute__((mode(HI)));
struct nest { char c; struct { short s[3]; union { int i; long l; }; } in[2]; };

int main(void) {
    SHOW(2147483647); SHOW(2147483648); SHOW(0x80000000); SHOW(020000000000); SHOW(0x100000000); SHOW(-2147483648);
    SHOW(0xffffffffffffffff); SHOW(1u); SHOW(1l); SHOW(1ull); SHOW(0b101); SHOW(4294967296u); SHOW(0x7fffffffffffffffll);
    SHOW('a'); SHOW('\377'); SHOW('\x80'); SHOW('\e'); SHOW('ab'); SHOW('\''); SHOW(L'\xffffffff'); SHOW(u'é'); SHOW(U'\U0001f600');
    SHOW(sizeof "a\0b" "c"); SHOW(sizeof L"ab"); SHOW(sizeof u"\U0001f600"); SHOW("é"[1]); SHOW("\x41" "1"[0] == 0); SHOW(("\1011"[1]));
    SHOW(C); SHOW((enum small)-1); SHOW((enum negative)-1); SHOW(E); SHOW(F); SHOW(G); SHOW(H); SHOW((enum tiny)-1); SHOW((half)70000);
    SHOW(-1 < 1u); SHOW(-1l < 1u); SHOW(-1ll < 1ul); SHOW(-7 / 2); SHOW(-7 % 2); SHOW(-7 >> 1); SHOW(1 ? -1 : 1u); SHOW(~0u >> 1l);
    SHOW((_Bool)0.1); SHOW((_Bool)256); SHOW(!0.0); SHOW((char)200); SHOW(+(char)1); SHOW((unsigned char)3.9); SHOW(0 && 1 / 0);
    SHOW(offsetof(struct nest, in[1].l)); SHOW((size_t) & ((struct nest *)0)->in[0].s[2]); SHOW(_Alignof(max_align_t));
    SHOW(sizeof(int (*)[3])); SHOW(sizeof(int *[3])); SHOW(sizeof(int[2][3])); SHOW(sizeof(long double)); SHOW(UINT64_C(1) << 40);
    SHOW(__builtin_types_compatible_p(int, const int)); SHOW(__builtin_types_compatible_p(long, long long)); SHOW(0 ?: 4);
    SHOW((typeof(half))-1); SHOW(sizeof(typeof(half *))); SHOW(sizeof(typeof(half[5]))); SHOW(__alignof__(half));
    SHOW(__builtin_choose_expr(sizeof(int) == 4, 1l, 2)); SHOW(__builtin_constant_p(3 + 4)); SHOW((__int128)1 << 100 >> 90);
    REAL(0.1); REAL(0.1f); REAL(0.1f * 3); REAL(0.1f * 3.0); REAL(0x1.8p3); REAL(.5e-3); REAL(1.); REAL(DBL_MAX); REAL(DBL_MIN);
    REAL(FLT_EPSILON); REAL(DBL_EPSILON); REAL((float)16777217); REAL(1e999); REAL(-0.0); REAL((float)ULONG_MAX); REAL(1 / 3.0f);
    printf("%s %s %s\n", TYPE(1 ? (char *)0 : (void *)0), TYPE(1 ? (char *)0 : (const char *)0), __func__);
}
