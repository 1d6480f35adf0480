// What every generated program can use. It is compiled by rustc and lowered by equiv, like the programs.

use std::convert::TryFrom;
use std::ops::{Add, BitAnd, BitXor, Deref, Mul, Sub};

/// Prints a value with its type, so that inference is compared too.
trait Show {
    fn show(&self);
}

fn show<T: Show + ?Sized>(value: &T) {
    value.show()
}

fn seen<T: Show>(value: T) -> T {
    value.show();
    value
}

fn mark(number: u32) {
    print!("#{} ", number)
}

fn same<T>(value: T) -> T {
    value
}

fn choose<T>(first: T, second: T, is_first: bool) -> T {
    if is_first { first } else { second }
}

fn apply<A, R>(argument: A, function: impl FnOnce(A) -> R) -> R {
    function(argument)
}

trait Number:
    Copy + Ord + Show + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + BitXor<Output = Self> + BitAnd<Output = Self>
{
    type Wide: Show + From<Self>;
    const TOP: Self;

    fn of(byte: u8) -> Self;

    fn low(self) -> u8;

    fn twice(self) -> Self {
        self + self
    }

    fn widen(self) -> Self::Wide {
        self.into()
    }
}

macro_rules! numbers {
    ($($int:ident $wide:ident { $($more:item)* })*) => {$(
        impl Number for $int {
            type Wide = $wide;
            const TOP: $int = $int::MAX / 3;

            fn of(byte: u8) -> $int {
                byte as $int
            }

            fn low(self) -> u8 {
                self as u8
            }

            $($more)*
        }
    )*};
}

numbers! {
    u8 u16 { fn twice(self) -> u8 { self << 1 } } u16 i32 {} u32 u64 {} u64 i128 {} u128 u128 {} usize usize {}
    i8 i16 {} i16 f32 {} i32 i64 { fn twice(self) -> i32 { self.saturating_mul(2) } } i64 i128 {} i128 i128 {} isize isize {}
}

macro_rules! scalars {
    ($($scalar:ident)*) => {$(
        impl Show for $scalar {
            fn show(&self) {
                print!("{:?}{} ", self, stringify!($scalar))
            }
        }
    )*};
}

scalars!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 bool);

/// Says when it is made, cloned and dropped.
struct Loud(u8);

fn loud(name: u8) -> Loud {
    print!("new{} ", name);
    Loud(name)
}

impl Loud {
    fn name(&self) -> u8 {
        self.0
    }

    fn into_name(self) -> u8 {
        self.0
    }
}

impl Clone for Loud {
    fn clone(&self) -> Loud {
        loud(self.0.wrapping_add(100))
    }
}

impl Drop for Loud {
    fn drop(&mut self) {
        print!("drop{} ", self.0)
    }
}

impl Add for Loud {
    type Output = Loud;

    fn add(self, other: Loud) -> Loud {
        if self.0 < other.0 { self } else { other }
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Pair<A, B> {
    a: A,
    b: B,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Either<A, B> {
    Left(A),
    Neither,
    Right { value: B },
}

/// Has a destructor of its own, around that of its field.
#[derive(Clone)]
struct Guard<T>(T);

impl<T> Drop for Guard<T> {
    fn drop(&mut self) {
        print!("unguard ")
    }
}

#[derive(Clone, Copy)]
struct Wrap<T>(T);

impl<T> Deref for Wrap<T> {
    type Target = T;

    fn deref(&self) -> &T {
        print!("deref ");
        &self.0
    }
}

macro_rules! compounds {
    ($([$($generics:tt)*] $ty:ty: $value:ident => $show:expr;)*) => {$(
        impl<$($generics)*> Show for $ty {
            fn show(&self) {
                let $value = self;
                $show;
            }
        }
    )*};
}

compounds! {
    [] char: letter => print!("U+{:x} ", *letter as u32);
    [] Loud: loud => print!("loud{} ", loud.0);
    [A: Show, B: Show] (A, B): tuple => (tuple.0.show(), tuple.1.show());
    [A: Show, B: Show] Pair<A, B>: pair => (pair.a.show(), pair.b.show());
    [T: Show] Guard<T>: guard => guard.0.show();
    [T: Show] Box<T>: boxed => T::show(boxed);
    [T: Show] [T]: items => if let [first, rest @ ..] = items { (first.show(), rest.show()); } else { mark(0) };
    [T: Show] Vec<T>: items => show::<[T]>(items);
    [T: Show, const N: usize] [T; N]: items => show::<[T]>(items);
    [T: Show] Option<T>: option => if let Some(value) = option { value.show() } else { mark(1) };
    [T: Show, E: Show] Result<T, E>: result => match result {
        Ok(value) => value.show(),
        Err(error) => (mark(2), error.show()).0,
    };
    [A: Show, B: Show] Either<A, B>: either => match either {
        Either::Left(value) => value.show(),
        Either::Neither => mark(3),
        Either::Right { value } => (mark(4), value.show()).0,
    };
}
