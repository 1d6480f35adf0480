// The native end of the oracles. It reads a function's number and its arguments from each line of its input, and
// prints what the call printed, returned and left behind its references.

use std::convert::TryInto;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub struct Input(std::vec::IntoIter<u128>);

impl Input {
    pub fn number(&mut self) -> u128 {
        self.0.next().unwrap()
    }
}

pub trait Wire: Sized {
    fn read(input: &mut Input) -> Self {
        unimplemented!()
    }

    fn write(&self);

    fn write_if_lent(&self) {}
}

macro_rules! wire {
    ($([$($generics:tt)*] $ty:ty: |$input:ident| $read:expr, |$value:ident| $write:expr;)*) => {$(
        impl<$($generics)*> Wire for $ty {
            fn read($input: &mut Input) -> Self { $read }
            fn write(&self) { let $value = self; $write }
        }
    )*};
}

macro_rules! integers {
    ($($int:ty: $bits:ty),*) => { wire! { $([] $int: |input| input.number() as $int, |n| print!("{} ", *n as $bits);)* } };
}

integers!(u8: u8, u16: u16, u32: u32, u64: u64, u128: u128, usize: u64, i8: u8, i16: u16, i32: u32, i64: u64, i128: u128, isize: u64);

fn write_all<T: Wire>(items: &[T]) {
    items.len().write();
    items.iter().for_each(T::write);
}

wire! {
    [] bool: |input| input.number() == 1, |flag| (*flag as u8).write();
    [] char: |input| char::from_u32(Wire::read(input)).unwrap(), |c| (*c as u32).write();
    [] f32: |input| f32::from_bits(Wire::read(input)), |x| (if x.is_nan() { f32::NAN } else { *x }).to_bits().write();
    [] f64: |input| f64::from_bits(Wire::read(input)), |x| (if x.is_nan() { f64::NAN } else { *x }).to_bits().write();
    [] String: |input| String::from_utf8(Wire::read(input)).unwrap(), |text| write_all(text.as_bytes());
    [] &str: |input| String::read(input).leak(), |text| write_all(text.as_bytes());
    [] std::cmp::Ordering: |input| input.number().cmp(&1), |order| (*order as i8 + 1).write();
    [T: Wire] Vec<T>: |input| (0..input.number()).map(|_| T::read(input)).collect(), |items| write_all(items);
    [T: Wire] &[T]: |input| Vec::read(input).leak(), |items| write_all(items);
    [T: Wire] Box<[T]>: |input| Vec::read(input).into(), |items| write_all(items);
    [T: Wire, const N: usize] [T; N]: |input| Vec::read(input).try_into().ok().unwrap(), |items| write_all(items);
    [T: Wire] &T: |input| Box::leak(Wire::read(input)), |value| T::write(value);
    [T: Wire] Box<T>: |input| Box::new(T::read(input)), |value| T::write(value);
    [T: Wire] std::ops::Range<T>: |input| T::read(input)..T::read(input), |range| (&range.start, &range.end).write();
    [T: Wire] Option<T>: |input| (input.number() == 1).then(|| T::read(input)), |value| match value {
        None => 0u8.write(),
        Some(value) => (1u8, value).write(),
    };
    [T: Wire, E: Wire] Result<T, E>: |input| if input.number() == 0 { Ok(T::read(input)) } else { Err(E::read(input)) }, |value| match value {
        Ok(value) => (0u8, value).write(),
        Err(error) => (1u8, error).write(),
    };
}

macro_rules! lent {
    ($($ty:ty: $leak:expr),*) => {$(
        impl<T: Wire> Wire for &mut $ty {
            fn read(input: &mut Input) -> Self { $leak(Wire::read(input)) }
            fn write(&self) { (&**self).write() }
            fn write_if_lent(&self) { self.write() }
        }
    )*};
}

lent!(T: Box::<T>::leak, [T]: Vec::<T>::leak);

macro_rules! tuples {
    ($($call:ident($($part:ident)*))*) => {$(
        wire! { [$($part: Wire),*] ($($part,)*): |input| ($($part::read(input),)*), |tuple| { let ($($part,)*) = tuple; $($part.write();)* }; }

        pub fn $call<$($part: Wire,)* R: Wire>(input: &mut Input, function: fn($($part),*) -> R) {
            let arguments = ManuallyDrop::new(<($($part,)*)>::read(input));
            // The call gets a copy, so that what it leaves behind the references can be read afterwards.
            let ($($part,)*) = unsafe { std::ptr::read(&*arguments) };
            let Ok(result) = catch_unwind(AssertUnwindSafe(|| ManuallyDrop::new(function($($part),*)))) else {
                return print!("\u{1}panics");
            };
            print!("\u{1}returns ");
            R::write(&result);
            let ($($part,)*) = &*arguments;
            $(Wire::write_if_lent($part);)*
        }
    )*};
}

tuples!(call0() call1(A) call2(A B) call3(A B C) call4(A B C D) call5(A B C D E) call6(A B C D E F) call7(A B C D E F G) call8(A B C D E F G H));

fn main() {
    std::panic::set_hook(Box::new(|_| print!("\u{4}\u{5}")));
    // Only calls that finished in the interpreter are made, so this is reached only if the interpreter was wrong.
    std::thread::spawn(|| (std::thread::sleep(std::time::Duration::from_secs(600)), std::process::abort()));
    for line in std::io::stdin().lines() {
        let numbers: Vec<u128> = line.unwrap().split_whitespace().map(|word| word.parse().unwrap()).collect();
        let mut input = Input(numbers.into_iter());
        let (module, function) = (input.number(), input.number());
        MODULES[module as usize](function, &mut input);
        print!("\u{2}\u{3}");
    }
}
