//! Runs versions of a function natively. The generated code that follows has one module for each, and `VERSIONS`.

#![allow(warnings, arithmetic_overflow, unconditional_panic)]

/// Where the numbers of one input come from.
pub enum Source {
    /// The digits of a counter, so that every input comes up.
    Counter(u128),
    Random(u64),
}

impl Source {
    fn next(&mut self, bits: u32) -> u128 {
        let mask = u128::MAX >> (128 - bits);
        match self {
            Source::Counter(digits) => std::mem::replace(digits, digits.checked_shr(bits).unwrap_or(0)) & mask,
            Source::Random(state) => {
                let mut random = || {
                    *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                    (*state >> 33) as u128
                };
                let any = random() << 97 ^ random() << 66 ^ random() << 35 ^ random() << 4 ^ random();
                let near = (random() % 3).wrapping_sub(1);
                mask & match random() % 6 {
                    0 => any % 4,
                    1 => any % 130,
                    2 => near,
                    3 => (1u128 << (random() as u32 % bits)).wrapping_add(near),
                    4 => (any & mask) >> (random() as u32 % bits),
                    _ => any,
                }
            }
        }
    }
}

pub trait Make: Sized {
    fn make(source: &mut Source) -> Self;
}

macro_rules! make {
    ($([$($generics:tt)*] $ty:ty, |$source:ident| $value:expr;)*) => {
        $(impl<$($generics)*> Make for $ty { fn make($source: &mut Source) -> Self { $value } })*
    };
}

macro_rules! integers {
    ($($ty:ty),*) => { make! { $([] $ty, |source| source.next(<$ty>::BITS) as $ty;)* } };
}

integers!(u8, i8, u16, i16, u32, i32, u64, i64, u128, i128, usize, isize);

const FLOATS: [f64; 8] = [0.0, -0.0, 1.0, -1.0, 0.1, 1e300, f64::INFINITY, f64::NAN];

make! {
    [] bool, |source| source.next(1) == 1;
    [] char, |source| char::from_u32(source.next(21) as u32).unwrap_or('é');
    [] f64, |source| FLOATS.get(source.next(5) as usize).copied().unwrap_or(i32::make(source) as f64 / 8.0);
    [] f32, |source| f64::make(source) as f32;
    [] String, |source| Vec::<char>::make(source).into_iter().collect();
    [T: Make] Vec<T>, |source| (0..source.next(8) % 11).map(|_| T::make(source)).collect();
    [T: Make] Box<T>, |source| Box::new(T::make(source));
    [T: Make] Option<T>, |source| bool::make(source).then(|| T::make(source));
    [T: Make, E: Make] Result<T, E>, |source| Option::make(source).ok_or_else(|| E::make(source));
    [T: Make, const N: usize] [T; N], |source| std::array::from_fn(|_| T::make(source));
    [A: Make, B: Make] (A, B), |source| (A::make(source), B::make(source));
}

/// Runs a version on an input from a source, or else on the counterexample of that number. It gives what it shows.
type Version = fn(Result<&mut Source, usize>) -> String;

fn outcome(version: Version, input: Result<Source, usize>) -> Option<String> {
    std::panic::catch_unwind(move || match input {
        Ok(mut source) => version(Ok(&mut source)),
        Err(number) => version(Err(number)),
    })
    .ok()
}

/// Takes a mutant's number, a mode and a count of inputs, and says whether it differs from the first version.
fn main() {
    std::panic::set_hook(Box::new(|_| {}));
    let arguments: Vec<String> = std::env::args().collect();
    let (number, count): (usize, u64) = (arguments[1].parse().unwrap(), arguments[3].parse().unwrap());
    let input = |index: u64| match arguments[2].as_str() {
        "every" => Ok(Source::Counter(index.into())),
        "random" => Ok(Source::Random(index)),
        _ => Err(number),
    };
    let differs = (0..count).any(|index| outcome(VERSIONS[0], input(index)) != outcome(VERSIONS[number + 1], input(index)));
    println!("{}", if differs { "differs" } else { "agrees" });
}
