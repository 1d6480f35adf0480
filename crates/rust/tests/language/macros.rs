//! Macros, `cfg` and derives.

macro_rules! count {
    () => { 0usize };
    ($head:tt $($tail:tt)*) => { 1 + count!($($tail)*) };
}

#[test]
fn operators_and_lifetimes_are_one_token() {
    assert_eq!(count!(=> :: ..= 'a <<= (a b) -1 && & &), 11);
}

#[test]
fn rules_are_tried_in_order() {
    macro_rules! kind {
        (self) => { 0 };
        ($l:lifetime) => { 1 };
        ($l:literal) => { 2 };
        ($i:ident) => { 3 };
        ({ $b:expr }) => { 4 };
        ($e:expr) => { 5 };
    }
    macro_rules! forward {
        ($e:expr) => { kind!($e) };
    }
    assert_eq!([kind!(self), kind!('a), kind!(-1), kind!(true), kind!(x), kind!({ 1 }), kind!(1 + 1)], [0, 1, 2, 2, 3, 4, 5]);
    assert_eq!([forward!(7), forward!(-7), forward!(x), forward!(1 + 1)], [2, 2, 5, 5]);
}

#[test]
fn each_expansion_has_its_own_variables() {
    macro_rules! swapped {
        ($a:expr, $b:expr) => {{ let held = $a; let other = $b; (other, held) }};
    }
    macro_rules! sum {
        ([$($bound:ident)*]) => { 0 $(+ $bound)* };
        ([$($bound:ident)*] $first:expr $(, $rest:expr)*) => {{ let x = $first; sum!([$($bound)* x] $($rest),*) }};
    }
    let (held, other) = (1, 2);
    assert_eq!(swapped!(other, held), (1, 2));
    assert_eq!(swapped!(swapped!(held, other).0, held), (1, 2));
    assert_eq!(sum!([] 1, 20, 300), 321);
}

#[test]
fn a_macro_sees_the_variables_at_its_definition() {
    let x = 1;
    macro_rules! outer {
        () => { x };
    }
    macro_rules! shown {
        () => { format!("{x}") };
    }
    macro_rules! declare {
        ($name:ident) => { let $name = 5; let x = 6; let _ = x; };
    }
    let x = x + 1;
    declare!(y);
    assert_eq!((outer!(), x, y, (|x: i32| outer!() + x)(10)), (1, 2, 5, 11));
    assert_eq!(shown!(), "1");
}

#[test]
fn macros_define_macros_and_items() {
    macro_rules! adder {
        ($name:ident, $amount:expr) => {
            macro_rules! $name {
                ($value:expr) => { $value + $amount };
            }
        };
    }
    macro_rules! codes {
        ($(#[$meta:meta])* $vis:vis enum $name:ident($ty:ty) { $($(#[$inner:meta])* $variant:ident = $code:expr),+ $(,)? }) => {
            $(#[$meta])*
            $vis enum $name { $($(#[$inner])* $variant,)+ Other($ty) }
            impl From<$ty> for $name {
                fn from(code: $ty) -> Self {
                    match code { $($code => $name::$variant,)+ other => $name::Other(other) }
                }
            }
            impl $name {
                const LIMIT: $ty = <$ty>::MAX;
            }
        };
    }
    let step = 2;
    adder!(add_step, step);
    let step = 100;
    codes! {
        /// A comment is an attribute.
        #[derive(Debug, PartialEq)]
        enum Code(u8) { #[allow(dead_code)] Start = 1, Stop = 0x10, }
    }
    assert_eq!(add_step!(step) * 2, 204);
    assert_eq!((Code::from(16), Code::from(2), Code::LIMIT), (Code::Stop, Code::Other(2), 255));
}

#[test]
fn macros_stand_for_patterns_types_and_statements() {
    macro_rules! small {
        () => { 1 | 2 };
    }
    macro_rules! pair {
        ($t:ty) => { ($t, $t) };
    }
    macro_rules! run {
        ($($s:stmt);* => $result:expr) => {{ $($s;)* $result }};
    }
    macro_rules! build {
        ($kind:ident, $($field:ident: $value:expr),*) => { $kind { $($field: $value),* } };
    }
    macro_rules! classify {
        ($value:expr, $($pattern:pat $(if $guard:expr)? => $result:expr),*) => { match $value { $($pattern $(if $guard)? => $result),* } };
    }
    macro_rules! bail {
        ($label:lifetime, $value:expr) => { 'inner: loop { break $label $value } };
    }
    struct Point {
        x: u8,
    }
    let wide: pair!(u16) = (255, 1);
    assert!(matches!(Some(2), Some(small!())) && wide.0 + wide.1 == 256);
    assert_eq!(run!(let mut a = 1; a += 2; let b: u8 = a => b * 2), 6);
    assert_eq!(build!(Point, x: 3).x, 3);
    assert_eq!(classify!(7, 1 | 2 => 0, n @ 3..=9 if n % 2 == 1 => n, _ => 1), 7);
    assert_eq!('inner: loop { bail!('inner, 4) }, 4);
}

#[test]
fn an_argument_is_evaluated_each_time_it_is_used() {
    macro_rules! twice {
        ($e:expr) => { $e + $e };
    }
    macro_rules! negated {
        ($l:literal) => { $l.pow(2) };
    }
    let mut calls = 0;
    let mut next = || { calls += 1; calls };
    assert_eq!((twice!(next()) * 10, negated!(-3i32)), (30, 9));
}

mod paths {
    pub fn value() -> u8 {
        crate::exported!() + self::inner::local!()
    }

    pub mod inner {
        macro_rules! local {
            () => { $crate::paths::inner::BASE };
        }
        pub(crate) use local;
        pub const BASE: u8 = 40;
    }

    #[macro_export]
    macro_rules! exported {
        () => { 2 };
    }
}

#[test]
fn macros_are_named_by_path() {
    use paths::inner::local as renamed;
    assert_eq!((paths::value(), renamed!(), std::vec![1].len(), ::core::matches!(1, 1)), (42, 40, 1, true));
}

#[test]
fn cfg_leaves_code_out() {
    struct Sizes {
        #[cfg(windows)]
        short: u8,
        #[cfg_attr(unix, cfg(target_pointer_width = "64"))]
        long: u8,
    }
    let mut total = Sizes { #[cfg(windows)] short: 1, long: 2 }.long;
    #[cfg(any())]
    let total = 100;
    #[cfg(debug_assertions)]
    {
        total += 10;
    }
    let arm = match total {
        #[cfg(target_endian = "big")]
        12 => 0,
        _ => [#[cfg(not(unix))] 1, 2].len(),
    };
    assert_eq!((total, arm, cfg!(all(target_os = "linux", not(feature = "absent")))), (12, 1, true));
}

#[test]
fn derives_follow_fields_and_bounds() {
    #[derive(Clone, Debug, Default, PartialEq, PartialOrd)]
    struct Wrapper<'a, T, const N: usize = 1>(Option<&'a T>, r#Unit, f32)
    where
        T: Copy;
    #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
    struct Unit;
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    #[repr(u64)]
    enum Wide {
        High = u64::MAX,
        Low = 1,
    }
    let plain: Wrapper<u8> = Wrapper::default();
    let odd: Wrapper<u8> = Wrapper(None, Unit, f32::NAN);
    assert!(plain == plain.clone() && odd != odd && odd.partial_cmp(&plain).is_none() && Wide::Low < Wide::High);
    assert_eq!(format!("{plain:?}"), "Wrapper(None, Unit, 0.0)");
}
