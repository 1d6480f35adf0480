//! The operations that the frontend lowers by name. Everything else in the model is written in terms of these, the
//! operators on scalars, and casts.

/// The message must be a literal, here and below.
#[intrinsic]
fn panic(message: &str) -> ! {}

/// Panics in debug builds if `overflows`, as an arithmetic operator does.
#[intrinsic]
fn overflow_check(overflows: bool, message: &str) {}

#[intrinsic]
fn undefined(message: &str) -> ! {}

#[intrinsic]
fn unsupported(message: &str) -> ! {}

/// As the whole body of a function, makes calls to that function opaque.
#[intrinsic]
fn opaque() -> ! {}

#[intrinsic]
fn debug_assertions() -> bool {}

#[intrinsic]
fn wrapping_add<T>(left: T, right: T) -> T {}

#[intrinsic]
fn wrapping_sub<T>(left: T, right: T) -> T {}

#[intrinsic]
fn wrapping_mul<T>(left: T, right: T) -> T {}

#[intrinsic]
fn add_overflows<T>(left: T, right: T) -> bool {}

#[intrinsic]
fn sub_overflows<T>(left: T, right: T) -> bool {}

#[intrinsic]
fn mul_overflows<T>(left: T, right: T) -> bool {}

/// Wraps on overflow. The divisor must not be zero.
#[intrinsic]
fn unchecked_div<T>(left: T, right: T) -> T {}

#[intrinsic]
fn unchecked_rem<T>(left: T, right: T) -> T {}

/// From the width on, every bit is shifted out.
#[intrinsic]
fn unchecked_shl<T>(value: T, amount: T) -> T {}

#[intrinsic]
fn unchecked_shr<T>(value: T, amount: T) -> T {}

/// The amount is taken modulo the width.
#[intrinsic]
fn rotate_left<T>(value: T, amount: T) -> T {}

#[intrinsic]
fn rotate_right<T>(value: T, amount: T) -> T {}

#[intrinsic]
fn count_ones<T>(value: T) -> T {}

#[intrinsic]
fn leading_zeros<T>(value: T) -> T {}

#[intrinsic]
fn trailing_zeros<T>(value: T) -> T {}

#[intrinsic]
fn swap_bytes<T>(value: T) -> T {}

#[intrinsic]
fn reverse_bits<T>(value: T) -> T {}

/// Between a float and the integer of its width.
#[intrinsic]
fn bitcast<A, B>(value: A) -> B {}

#[intrinsic]
fn float_abs<T>(value: T) -> T {}

#[intrinsic]
fn float_sqrt<T>(value: T) -> T {}

#[intrinsic]
fn float_floor<T>(value: T) -> T {}

#[intrinsic]
fn float_ceil<T>(value: T) -> T {}

#[intrinsic]
fn float_trunc<T>(value: T) -> T {}

#[intrinsic]
fn float_round_away<T>(value: T) -> T {}

#[intrinsic]
fn float_round_even<T>(value: T) -> T {}

#[intrinsic]
fn float_mul_add<T>(left: T, right: T, addend: T) -> T {}

/// The function of libm that the literal names.
#[intrinsic]
fn libm<T>(value: T, name: &str) -> T {}

#[intrinsic]
fn libm2<T>(left: T, right: T, name: &str) -> T {}

/// Between types that are represented alike, such as `&Vec<T>` and `&[T]`, or `T` and `Box<T>`.
#[intrinsic]
fn retype<A, B>(value: A) -> B {}

/// A copy, whether or not the type is `Copy`.
#[intrinsic]
fn read<T>(source: &T) -> T {}

/// Does not drop the old value.
#[intrinsic]
fn write<T>(target: &mut T, value: T) {}

#[intrinsic]
fn forget<T>(value: T) {}

#[intrinsic]
fn needs_drop<T>() -> bool {}

#[at(mem::size_of)]
#[prelude]
#[intrinsic]
pub fn size_of<T>() -> usize {}

#[intrinsic]
fn discriminant<T>(value: &T) -> isize {}

/// Whether `T` is an integer, `bool` or `char`, whose clones are copies and whose equality is that of its bits.
#[intrinsic]
fn is_plain<T>() -> bool {}

/// Whether cloning a `T` is known to give an equal value, and neither that nor dropping it runs the user's code.
#[intrinsic]
fn clones_plainly<T>() -> bool {}

#[intrinsic]
fn seq_len<T>(items: &[T]) -> usize {}

/// Bounds are not checked, here or below.
#[intrinsic]
fn seq_get<T>(items: &[T], index: usize) -> &T {}

#[intrinsic]
fn seq_get_mut<T>(items: &mut [T], index: usize) -> &mut T {}

#[intrinsic]
fn seq_slice<T>(items: &[T], start: usize, length: usize) -> &[T] {}

#[intrinsic]
fn seq_slice_mut<T>(items: &mut [T], start: usize, length: usize) -> &mut [T] {}

/// Overwrites a slice with one of the same length, dropping nothing.
#[intrinsic]
fn seq_write<T>(target: &mut [T], source: &[T]) {}

#[intrinsic]
fn seq_empty<T>() -> Vec<T> {}

#[intrinsic]
fn seq_push<T>(items: Vec<T>, item: T) -> Vec<T> {}

/// Copies the elements, whether or not they are `Copy`, here and below.
#[intrinsic]
fn seq_concat<T>(left: &[T], right: &[T]) -> Vec<T> {}

#[intrinsic]
fn seq_repeat<T>(item: T, count: usize) -> Vec<T> {}

/// Only for elements that are plain.
#[intrinsic]
fn seq_equal<T>(left: &[T], right: &[T]) -> bool {}

/// Whether `T`, behind any references, is a number, `bool`, `char`, `str` or `String`.
#[intrinsic]
fn is_scalar<T: ?Sized>(value: &T) -> bool {}

/// The text of a scalar. The literal is what follows the colon in a format string.
#[intrinsic]
fn format_scalar<T: ?Sized>(value: &T, spec: &str) -> &'static str {}

#[intrinsic]
fn print(text: &str) {}

#[intrinsic]
fn eprint(text: &str) {}

/// Whether `T` is known to implement the model's trait that the literal names.
#[intrinsic]
fn implements<T>(name: &str) -> bool {}

#[at(mem::transmute)]
#[intrinsic]
pub unsafe fn transmute<A, B>(value: A) -> B {}
