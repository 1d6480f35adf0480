// Each function is named for the way that a call to it ends. Parameters are zero.
#include <assert.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pair { int a, b; };
struct bits { unsigned low : 3, high : 5; };
union word { int whole; char bytes[4]; };
extern int outside(void);
static int counter;
static int bump(void) { return ++counter; }
static int peek(void) { return counter; }
static int same(int x) { return x; }
static int maybe(int x) { if (x) return 1; }
static struct pair half(void) { struct pair p; p.a = 1; return p; }
static int first(struct pair p) { return p.a; }
static int second(struct pair p) { return p.b; }
static int *dangling(void) { int x = 1, *p = &x; return p; }

// Arithmetic
int undefined_add(int z) { return INT_MAX + (z + 1); }
int undefined_constant_add(void) { return INT_MAX + 1; }
int undefined_negate(int z) { return -(INT_MIN + z); }
int undefined_increment(int z) { z = INT_MAX; return z++; }
int undefined_promoted_product(uint16_t z) { z--; return z * z; }
int defined_narrow_increment(signed char z) { z = 127; return ++z; }
int defined_unsigned_wrap(unsigned z) { return z - 1; }
int undefined_divide_by_zero(int z) { return 1 / z; }
int undefined_remainder_overflow(int z) { return INT_MIN % (z - 1); }
int undefined_shift_by_width(int z) { return 1u << (z + 32); }
int undefined_shift_by_long(long z) { return 1u << (z + (1l << 32)); }
int undefined_negative_count(int z) { return 1u >> (z - 1); }
int undefined_shift_into_sign(int z) { return 1 << (z + 31); }
int undefined_shift_of_negative(int z) { return (z - 1) << 1; }
int defined_shift_below_sign(int z) { return 1 << (z + 30); }
int defined_enumerator_shift(void) { enum { TOP = 1 << 31 }; return TOP; }
int undefined_abs(int z) { return abs(INT_MIN + z); }
int undefined_clz(int z) { return __builtin_clz(z); }
int undefined_float_too_large(float z) { return z + 2147483648.0f; }
int defined_float_least(float z) { return z - 2147483648.0f; }
int defined_double_fraction_below(double z) { return z - 2147483648.9; }
int undefined_double_below(double z) { return z - 2147483649.0; }
int defined_fraction_to_unsigned(double z) { return (unsigned)(z - 0.9); }
int undefined_negative_to_unsigned(double z) { return (unsigned)(z - 1); }
int undefined_nan_to_int(double z) { return z / z; }

// Indeterminate values
int undefined_uninitialised(void) { int x; return x; }
int undefined_self_initialised(void) { int x = x; return 0; }
int defined_unused_cast(void) { int x; (void)x; return 0; }
int undefined_skipped_by_goto(void) { goto end; int x = 1; end: return x; }
int undefined_skipped_by_switch(int z) { switch (z) { int x = 1; case 0: return x; } return 0; }
int undefined_skipped_table(int z) { goto end; const int t[2] = {1, 2}; end: return t[z]; }
int undefined_redeclared_in_loop(void) { for (int i = 0;; i++) { int x; if (i) return x; x = 1; } }
int undefined_array_redeclared(void) { for (int i = 0;; i++) { int x[2]; if (i) return x[i]; x[1] = 1; } }
int undefined_element(int z) { int a[2]; a[z] = 1; return a[z + 1]; }
int undefined_heap(void) { return *(int *)malloc(4); }
int defined_zeroed_heap(void) { return *(int *)calloc(1, 4); }
int defined_copy_of_half(void) { struct pair p = half(), q; q = p; return q.a; }
int undefined_copy_of_half(void) { struct pair p = half(), *r = &p, q = *r; return q.b; }
int defined_passing_half(void) { return first(half()); }
int undefined_passing_half(void) { return second(half()); }
int defined_one_bit_field(void) { struct bits b, *p = &b; p->high = 1; return p->high; }
int undefined_other_bit_field(void) { struct bits b, *p = &b; p->high = 1; return p->low; }
int defined_copy_of_union(void) { union word a, b; a.bytes[0] = 1; b = a; return b.bytes[0]; }
int undefined_wider_member(void) { union word a; a.bytes[0] = 1; return a.whole; }
int undefined_no_result(void) {}
int undefined_missing_result_used(int z) { maybe(z); return maybe(z) + 1; }
int defined_missing_result_ignored(int z) { maybe(z); return 0; }
int undefined_bool_of_two(void) { union { char c; _Bool b; } u = {2}; return u.b; }

// Pointers
int undefined_null(int *p) { return *p; }
int defined_address_of_null(int *p) { return &*p == 0; }
int undefined_past_the_end(int z) { int a[2] = {0}; return a[z + 2]; }
int undefined_constant_index(void) { int a[2] = {0}; return a[2]; }
int undefined_into_next_row(int z) { int a[2][2] = {0}; return a[0][z + 2]; }
int undefined_into_next_member(int z) { struct { int a[2], b; } s = {0}; return s.a[z + 2]; }
int defined_one_past(int z) { int a[2]; return &a[z + 2] - a; }
int undefined_two_past(int z) { int a[2]; return a + z + 3 == 0; }
int undefined_before_start(int z) { int a[2]; return a + z - 1 == 0; }
int undefined_huge_index(size_t z) { int a[2] = {0}, *p = a + 1; return p[z - 1]; }
int defined_struct_hack(void) { struct { int n, a[1]; } *p = malloc(16); p->a[2] = 1; return p->a[2]; }
int undefined_past_flexible(void) { struct { int n, a[]; } *p = malloc(8); return p->a[1] = 1; }
int undefined_comparison(void) { int a, b; return &a < &b; }
int undefined_difference(void) { int a, b; return &a - &b; }
int undefined_misaligned(void) { int a[2] = {0}; return *(int *)((char *)a + 1); }
int undefined_literal_write(void) { char *p = "a"; return *p = 0; }
int undefined_const_write(void) { static const int k = 1; return *(int *)&k = 0; }
int undefined_after_return(void) { return *dangling(); }
int undefined_after_block(void) { int *p; { int x = 1; p = &x; } return *p = 2; }
int undefined_after_break(void) { int *p; for (;;) { int x = 1; p = &x; break; } return *p; }
int defined_jump_into_block(void) { goto in; { int x; in: *&x = 1; return x; } }
int undefined_after_free(void) { int *p = calloc(1, 4); free(p); return *p; }
int undefined_double_free(void) { int *p = malloc(4); free(p); free(p); return 0; }
int undefined_after_realloc(void) { int *p = calloc(1, 4); p[0] = *(int *)realloc(p, 8); return 0; }
int undefined_overlap(void) { char a[4] = "abc"; memcpy(a, a + 1, 2); return 0; }
int defined_overlap(void) { char a[4] = "abc"; memmove(a, a + 1, 2); return 0; }
int undefined_unterminated(void) { char a[2] = "ab"; return strlen(a); }
int undefined_short_memcmp(void) { return memcmp("a", "bcd", 4); }
int undefined_empty_variable_array(int z) { int a[z]; return 0; }
int undefined_static_length(int a[static 2]) { return 0; }
int undefined_null_call(int (*f)(void)) { return f(); }
int undefined_wrong_call(void) { int (*volatile f)(void) = (int (*)(void))same; return f(); }

// Order of evaluation
int undefined_two_increments(int i) { return i++ + i++; }
int undefined_increment_and_read(int i) { return i + i++; }
int undefined_assign_increment(int i) { i = i++; return i; }
int undefined_index_and_increment(int i) { int a[2]; return a[i] = i++; }
int undefined_in_arguments(int i) { return memcmp("", "", i++ * 0) + i; }
int undefined_compound_after_comma(int i) { return i += (i++, 1); }
int undefined_through_pointers(int i) { int *p = &i, *q = &i; return (*p)++ + *q; }
int undefined_on_the_taken_arm(int i) { int *p = &i, z = 0; return (z ? 0 : (*p)++) + i; }
int defined_on_the_other_arm(int i) { int *p = &i, z = 0; return (z ? (*p)++ : 0) + i; }
int defined_apart(void) { int a[2] = {0}, *p = a, *q = a + 1; return (*p)++ + *q; }
int defined_other_member(void) { struct pair p = {0}; return p.a++ + p.b++; }
int defined_other_bit_field(void) { struct bits b = {0}, *p = &b; return p->low++ + p->high++; }
int defined_assign_after_call(int i) { return i = same(i++); }
int defined_assign_after_comma(int i) { return i = (i++, i); }
int defined_after_and(int i) { return i++ && i++; }
int defined_assign_result_of_call(void) { return counter = bump(); }
int defined_compound_with_call(void) { return counter += bump(); }
int defined_two_readers(void) { return peek() + peek(); }
int defined_private_beside_extern(void) { return counter + outside(); }
int unsupported_read_beside_write(void) { return counter + bump(); }
int unsupported_write_beside_read(void) { return counter++ + peek(); }
int unsupported_two_writers(void) { return bump() - bump(); }
int unsupported_two_externs(void) { return outside() - outside(); }
static double loud(void) { return putchar(0); }
int unsupported_prints_beside_negation(void) { return -loud() + loud(); }
int unsupported_in_initialisers(int i) { int a[2] = {i++, i++}; return a[0]; }

// Endings
int panics_assert(int z) { assert(z); return 0; }
int panics_abort(void) { abort(); }
int exits_exit(void) { exit(1); }
int undefined_unreachable(void) { __builtin_unreachable(); }

// Valid code beyond the model spoils only the paths that reach it.
int unsupported_long_double(int z) { long double x = z; return x; }
int defined_beside_long_double(int z) { if (z) return z * 1.5L; return 0; }
int unsupported_assembly(void) { __asm__("nop"); return 0; }
int defined_barrier(void) { __asm__ volatile("" ::: "memory"); return 0; }
int unsupported_variadic(int n, ...) { va_list list; va_start(list, n); return va_arg(list, int); }
int unsupported_computed_goto(void) { void *to = &&end; goto *to; end: return 0; }
int unsupported_atomic(void) { static _Atomic int x; return x++; }
int unsupported_setjmp(void) { jmp_buf to; return setjmp(to); }
static void release(int *p) { counter++; }
int unsupported_cleanup(void) { int x __attribute__((cleanup(release))) = 0; return x; }
typedef int quad __attribute__((vector_size(16)));
int unsupported_vector(void) { quad q = {0}; return q[0]; }
static int lane(quad q) { return q[0]; }
int unsupported_vector_parameter(quad q) { return lane(q); }
