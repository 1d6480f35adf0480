// Programs whose meaning hangs on a detail of inference, resolution or coercion.

use std::cmp::{Ordering, Reverse};
use std::fmt::{self, Display};

fn bits<T>(_: &T) -> usize {
    size_of::<T>() * 8
}

#[test]
fn types_that_flow_backwards() {
    let mut items = Vec::new();
    let mut best = None;
    for n in 0..3 {
        items.push(n * 100);
        best = best.max(Some(n));
    }
    let narrow: u8 = items[2];
    assert_eq!((narrow, bits(&best.unwrap())), (200, 8));
    let total = items.iter().map(|&n| n.into()).fold(0, |sum: u64, n: u64| sum + n);
    let parsed: Result<Vec<_>, _> = "1,2".split(',').map(str::parse::<u16>).collect();
    assert_eq!((total, parsed.unwrap().iter().product::<u16>()), (300, 2));
    let (evens, odds): (Vec<i8>, Vec<_>) = (1..6).partition(|n| n % 2 == 0);
    assert_eq!((evens.len(), bits(&odds[0])), (2, 8));
}

#[test]
fn one_impl_decides_a_literal() {
    trait Only {
        fn width(self) -> usize;
    }
    impl Only for u16 {
        fn width(self) -> usize {
            16
        }
    }
    trait Many {
        fn size(self) -> usize;
    }
    impl Many for u8 {
        fn size(self) -> usize {
            8
        }
    }
    impl Many for i32 {
        fn size(self) -> usize {
            32
        }
    }
    let (a, b) = (1, 2);
    assert_eq!((Only::width(a), bits(&a), b.size(), i64::from(3), bits(&(1u8 << 2))), (16, 16, 32, 3, 8));
    let shift = 1;
    assert_eq!((1u64 << shift, bits(&shift)), (2, 32));
}

#[test]
fn operators_on_references() {
    let (items, mut total) = ([1u32, 2, 3], 0);
    for n in &items {
        total += n;
        total = total * n + (n << 1) - n % 2;
    }
    assert_eq!((total, items.iter().filter(|n| **n > 1 && *n != &3).count(), !&true), (50, 1, false));
    let mut text = String::from("a");
    text += &String::from("b");
    let text = text + "c" + &format!("{}", 1);
    assert!(text == "abc1" && "abc1" == text && &text[1..] < "c" && items[..2] == [1, 2] && &mut 1 == &1);
}

#[test]
fn self_in_every_position() {
    #[derive(PartialEq, Debug, Clone, Copy)]
    enum State {
        Idle,
        Busy { jobs: u8 },
        Done(u8),
    }
    impl State {
        const START: Self = Self::Idle;
        fn step(self) -> Self {
            match self {
                Self::START => Self::Busy { jobs: 1 },
                Self::Busy { jobs } => Self::Done(jobs),
                Self::Done(_) => <Self>::Idle,
            }
        }
    }
    struct Pair<T>(T, T);
    impl Pair<u8> {
        fn new() -> Self {
            Self(1, 2)
        }
        fn kind(&self) -> u8 {
            let Self(a, _) = self;
            *a
        }
    }
    impl Pair<bool> {
        fn kind(&self) -> u8 {
            9
        }
    }
    type Maybe<T> = Option<T>;
    assert_eq!(
        (State::START.step().step(), Pair::new().kind(), Pair { 0: true, 1: false }.kind()),
        (State::Done(1), 1, 9)
    );
    assert_eq!((Maybe::<u8>::Some(1), None::<u8>, Option::<u8>::None), (Some(1), None, None));
}

#[test]
fn the_prelude_can_be_shadowed() {
    enum Option {
        Some(u8, u8),
        None,
    }
    use Option::*;
    fn drop(n: &mut u8) {
        *n += 1
    }
    struct Vec;
    impl Vec {
        fn new() -> u8 {
            4
        }
    }
    let mut n = match Some(1, 2) {
        Some(a, b) => a + b,
        None => 0,
    };
    drop(&mut n);
    assert_eq!((n, Vec::new(), vec![1].len()), (4, 4, 1));
    #[allow(non_camel_case_types)]
    type u16 = u8;
    assert_eq!(u16::MAX, 255);
}

#[test]
fn overrides_of_provided_methods() {
    #[derive(PartialEq, Eq)]
    struct Odd(u8);
    impl PartialOrd for Odd {
        fn partial_cmp(&self, _: &Self) -> Option<Ordering> {
            Some(Ordering::Less)
        }
        fn gt(&self, _: &Self) -> bool {
            true
        }
    }
    struct Ones;
    impl Iterator for Ones {
        type Item = u8;
        fn next(&mut self) -> Option<u8> {
            Some(1)
        }
        fn nth(&mut self, _: usize) -> Option<u8> {
            Some(7)
        }
    }
    assert!(Odd(1) < Odd(0) && &Odd(1) > &Odd(0) && !(Odd(1) >= Odd(0)));
    assert_eq!((Ones.nth(2), Ones.skip(1).next(), Reverse(1).cmp(&Reverse(2))), (Some(7), Some(7), Ordering::Greater));
}

#[test]
fn which_clone_is_called() {
    struct Plain;
    struct Counted(u8);
    impl Clone for Counted {
        fn clone(&self) -> Self {
            Counted(self.0 + 1)
        }
    }
    let (_, once): (&Plain, Counted) = ((&Plain).clone(), (&Counted(0)).clone());
    assert_eq!(((&&once).clone().0, Some(once).clone().unwrap().0, vec![Counted(0); 2][0].0), (1, 2, 1));
    let held = Counted(5);
    let read = move || held.0;
    let whole = Counted(5);
    let read_whole = move || {
        let all = &whole;
        all.0
    };
    assert_eq!((read.clone()(), read_whole.clone()()), (5, 6));
}

#[test]
fn blanket_impls_and_where_clauses() {
    trait Describe {
        fn describe(&self) -> String;
    }
    impl<T: Display + ?Sized> Describe for T {
        fn describe(&self) -> String {
            format!("<{self}>")
        }
    }
    struct Celsius(i8);
    impl Display for Celsius {
        fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
            write!(f, "{}C", self.0)
        }
    }
    fn total<'a, C: ?Sized, T: 'a + Copy + Into<u64>>(all: &'a C) -> u64
    where
        &'a C: IntoIterator<Item = &'a T>,
    {
        all.into_iter().map(|&n| n.into()).sum()
    }
    fn longest<S: AsRef<str>>(all: impl IntoIterator<Item = S>) -> usize {
        all.into_iter().map(|s| s.as_ref().len()).max().unwrap_or(0)
    }
    let shown: &dyn Display = &Celsius(-3);
    assert_eq!(["a".describe(), shown.describe(), Celsius(1).to_string()], ["<a>", "<-3C>", "1C"]);
    assert_eq!(
        (total(&vec![1u8, 2]), total(&[3u32][..]), longest(["a", "bc"]), longest(vec![String::new()])),
        (3, 3, 2, 0)
    );
}

#[test]
fn one_trait_at_several_types() {
    trait Convert<T> {
        fn convert(&self) -> T;
    }
    impl Convert<u8> for bool {
        fn convert(&self) -> u8 {
            1
        }
    }
    impl Convert<char> for bool {
        fn convert(&self) -> char {
            'y'
        }
    }
    fn both<S: Convert<u8> + Convert<char>>(s: S) -> (u8, char) {
        (s.convert(), s.convert())
    }
    struct Even(u8);
    impl TryFrom<u8> for Even {
        type Error = ();
        fn try_from(n: u8) -> Result<Self, Self::Error> {
            if n % 2 == 0 {
                Ok(Even(n))
            } else {
                Err(())
            }
        }
    }
    let even: Result<Even, _> = 4.try_into();
    let pair: [u8; 2] = [1, 2, 3][1..].try_into().unwrap();
    assert_eq!((both(true), Convert::<u8>::convert(&true), even.map(|e| e.0), pair), ((1, 'y'), 1, Ok(4), [2, 3]));
}

#[test]
fn linked_lists() {
    struct Node {
        value: u8,
        next: Option<Box<Node>>,
    }
    let mut head: Option<Box<Node>> = None;
    let mut tail = &mut head;
    for value in 1..4 {
        tail = &mut tail.insert(Box::new(Node { value, next: None })).next;
    }
    let mut cursor = head.as_deref_mut();
    while let Some(node) = cursor {
        node.value *= 2;
        cursor = node.next.as_deref_mut();
    }
    let mut reversed = None;
    while let Some(mut node) = head {
        head = std::mem::replace(&mut node.next, reversed);
        reversed = Some(node);
    }
    let values = std::iter::successors(reversed.as_deref(), |node| node.next.as_deref()).map(|node| node.value);
    assert!(values.eq([6, 4, 2]));
}

#[test]
fn macros_in_every_position() {
    macro_rules! number {
        () => {
            u8
        };
    }
    macro_rules! either {
        ($a:pat, $b:pat) => {
            $a | $b
        };
    }
    macro_rules! getter {
        ($name:ident, $field:tt) => {
            fn $name(&self) -> number!() {
                self.$field
            }
        };
    }
    struct Pair(u8, u8);
    impl Pair {
        getter!(left, 0);
        getter!(right, 1);
    }
    let x = 1;
    macro_rules! outer_x {
        () => {
            x
        };
    }
    let x = 2;
    macro_rules! square {
        ($e:expr) => {{
            let x = $e;
            x * x
        }};
    }
    assert_eq!((outer_x!(), square!(x + 1), Pair(1, 2).right() - Pair(1, 2).left()), (1, 9, 1));
    assert!(matches!(3, either!(1, 3)));
}

#[test]
fn empty_and_zero_sized() {
    struct Marker<T>(std::marker::PhantomData<T>);
    fn fill(target: &mut [u8]) -> usize {
        target.fill(1);
        target.len()
    }
    let _: Marker<u8> = Marker(std::marker::PhantomData);
    assert_eq!((fill(&mut []), fill(&mut [0; 2]), [(); 3].len(), () == ()), (0, 2, 3, true));
}
