// Generics, traits and method lookup.

use std::ops::{Add, AddAssign, Deref, DerefMut, Index, IndexMut, Mul, Neg};

#[derive(Clone, Copy, PartialEq, Debug, Default, PartialOrd)]
struct V<T>(T, T);
impl<T: Add<Output = T>> Add for V<T> {
    type Output = Self;
    fn add(self, o: Self) -> Self {
        V(self.0 + o.0, self.1 + o.1)
    }
}
impl<T: AddAssign> AddAssign for V<T> {
    fn add_assign(&mut self, o: Self) {
        self.0 += o.0;
        self.1 += o.1;
    }
}
impl Mul<V<i32>> for i32 {
    type Output = V<i32>;
    fn mul(self, v: V<i32>) -> V<i32> {
        V(self * v.0, self * v.1)
    }
}
impl<T: Neg + Copy> Neg for &V<T> {
    type Output = V<T::Output>;
    fn neg(self) -> Self::Output {
        V(-self.0, -self.1)
    }
}
impl<T> Index<bool> for V<T> {
    type Output = T;
    fn index(&self, i: bool) -> &T {
        if i { &self.1 } else { &self.0 }
    }
}
impl<T> IndexMut<bool> for V<T> {
    fn index_mut(&mut self, i: bool) -> &mut T {
        if i { &mut self.1 } else { &mut self.0 }
    }
}

#[test]
fn operators() {
    let mut v = 2 * V(1, 2) + V(10, 10);
    v += -&V(1, 1);
    v[true] *= 2;
    assert_eq!((v, v[false]), (V(11, 26), 11));
    assert!(v > V(11, 0) && &v != &V::default());
}

struct Counted<T> {
    value: T,
    writes: u8,
}
impl<T> Deref for Counted<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}
impl<T> DerefMut for Counted<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.writes += 1;
        &mut self.value
    }
}

#[test]
fn deref_chooses_mutability() {
    let mut c = Counted { value: vec![V(1, 2)], writes: 0 };
    c.push(V(3, 4));
    c[0].1 = c[1].0 + c.len();
    let view: &[V<usize>] = &c;
    assert_eq!((view[0].1, c.writes), (5, 2));
}

trait Who {
    fn who(&self) -> u8;
}
trait Taken {
    fn how(self) -> u8;
}
struct S;
impl Who for S {
    fn who(&self) -> u8 {
        1
    }
}
impl Who for &S {
    fn who(&self) -> u8 {
        2
    }
}
impl S {
    fn how(&self) -> u8 {
        3
    }
}
impl Taken for S {
    fn how(self) -> u8 {
        4
    }
}
mod hidden {
    pub struct P;
    impl P {
        fn who(&self) -> u8 {
            5
        }
    }
    impl super::Who for P {
        fn who(&self) -> u8 {
            self.who() + 1
        }
    }
    pub trait Unused {
        fn len(&self) -> usize {
            99
        }
    }
    impl Unused for &[u8; 2] {}
}
trait Size {
    fn size(&self) -> usize;
}
impl<T> Size for T {
    fn size(&self) -> usize {
        size_of::<u8>() + 1
    }
}
impl Size for [u8] {
    fn size(&self) -> usize {
        7
    }
}

#[test]
fn probing_order() {
    assert_eq!([S.who(), (&S).who(), (&&S).who(), S.how(), (&S).how(), hidden::P.who()], [1, 1, 2, 4, 3, 6]);
    assert_eq!([Who::who(&S), <&S as Who>::who(&&S), S::how(&S), Taken::how(S)], [1, 2, 3, 4]);
    assert_eq!([(&&[1u8, 2]).len(), [1u8][..].size(), [1u8].size()], [2, 7, 2]);
}

trait Unit: Sized {
    const SCALE: u32;
    const DOUBLE: u32 = Self::SCALE * 2;
    type Raw: Into<u32> + Copy;
    fn raw(&self) -> Self::Raw;
    fn base(&self) -> u32 {
        self.raw().into() * Self::SCALE
    }
    fn convert<U: Unit>(&self) -> u32 {
        self.base() / U::SCALE
    }
}
struct Km(u8);
struct M(u16);
impl Unit for Km {
    const SCALE: u32 = 1000;
    type Raw = u8;
    fn raw(&self) -> u8 {
        self.0
    }
}
impl Unit for M {
    const SCALE: u32 = 1;
    type Raw = u16;
    fn raw(&self) -> Self::Raw {
        self.0
    }
    fn base(&self) -> u32 {
        7
    }
}

#[test]
fn associated_items() {
    fn sum<I>(all: I) -> u32
    where
        I: IntoIterator,
        I::Item: Unit,
    {
        all.into_iter().map(|u| u.base()).sum()
    }
    assert_eq!((Km(2).convert::<M>(), sum([M(1), M(2)]), Km::DOUBLE, <M as Unit>::DOUBLE), (2000, 14, 2000, 2));
}

struct Ring<T, const N: usize = 2> {
    items: [T; N],
    at: usize,
}
impl<T: Copy + Default, const N: usize> Ring<T, N> {
    const LAST: usize = N - 1;
    fn new() -> Self {
        Self { items: [T::default(); N], at: 0 }
    }
    fn put(&mut self, item: impl Into<T>) {
        self.items[self.at % N] = item.into();
        self.at += 1;
    }
}

#[test]
fn const_generics() {
    let (mut small, mut large): (Ring<u32>, _) = (Ring::new(), Ring::<u64, 3>::new());
    for n in 1..=3u8 {
        small.put(n);
        large.put(n);
    }
    assert_eq!((small.items, large.items, Ring::<u8, 9>::LAST), ([3, 2], [1, 2, 3], 8));
}

struct Countdown(u8);
impl Iterator for Countdown {
    type Item = u8;
    fn next(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(1)?;
        Some(self.0)
    }
}

#[test]
fn impl_trait() {
    fn evens(n: u8) -> impl Iterator<Item = u32> {
        Countdown(n).filter(|n| n % 2 == 0).map(u32::from)
    }
    fn adder<T: Add<Output = T> + Copy>(n: T) -> impl Fn(T) -> T {
        move |x| x + n
    }
    fn hide() -> impl Taken {
        S
    }
    assert_eq!((evens(6).map(adder(1)).collect::<Vec<_>>(), hide().how()), (vec![5, 3, 1], 4));
}

trait Named {
    fn id(&self) -> u8;
}
trait Animal: Named {
    fn feed(&mut self, food: u8);
    fn describe(&self) -> u8 {
        self.id() * 2
    }
    fn eat(self: Box<Self>) -> u8 {
        1
    }
}
impl Named for Km {
    fn id(&self) -> u8 {
        self.0
    }
}
impl Named for M {
    fn id(&self) -> u8 {
        50
    }
}
impl Animal for Km {
    fn feed(&mut self, food: u8) {
        self.0 += food
    }
}
impl Animal for M {
    fn feed(&mut self, _: u8) {
        self.0 = 0
    }
    fn describe(&self) -> u8 {
        self.0 as u8
    }
}
impl dyn Animal {
    fn twice(&self) -> u8 {
        self.id() + self.id()
    }
}

#[test]
fn trait_objects() {
    let mut all: Vec<Box<dyn Animal>> = vec![Box::new(Km(1)), Box::new(M(9))];
    let mut alone = Km(3);
    let lent: &mut dyn Animal = &mut alone;
    lent.feed(1);
    all.iter_mut().for_each(|animal| animal.feed(2));
    assert_eq!((all[0].describe(), all[1].describe(), all[1].twice(), lent.id()), (6, 0, 100, 4));
    assert_eq!((alone.0, all.pop().unwrap().eat()), (4, 1));
    let mut numbers: Box<dyn Iterator<Item = u8>> = if alone.0 == 4 { Box::new(Countdown(3)) } else { Box::new(0..1) };
    assert_eq!(numbers.next(), Some(2));
}

#[test]
fn upcasting() {
    let animal: &dyn Animal = &Km(5);
    let named: &dyn Named = animal;
    assert_eq!(named.id(), 5);
}

#[test]
fn generic_associated_types() {
    trait Family {
        type Of<T>;
        fn wrap<T>(value: T) -> Self::Of<T>;
    }
    impl Family for S {
        type Of<T> = Option<T>;
        fn wrap<T>(value: T) -> Option<T> {
            Some(value)
        }
    }
    fn make<F: Family>() -> F::Of<u8> {
        F::wrap(1)
    }
    assert_eq!(make::<S>(), Some(1));
}

#[test]
fn impl_trait_in_traits() {
    trait Digits {
        fn digits(&self) -> impl Iterator<Item = u8>;
        fn total(&self) -> u8 {
            self.digits().sum()
        }
    }
    impl Digits for Km {
        fn digits(&self) -> impl Iterator<Item = u8> {
            Countdown(self.0)
        }
    }
    assert_eq!((Km(4).total(), Km(3).digits().count()), (6, 3));
}

#[test]
fn recursive_types() {
    enum Tree {
        Leaf(u8),
        Node(Box<Tree>, Vec<Tree>),
    }
    impl Tree {
        fn sum(&self) -> u8 {
            match self {
                Self::Leaf(n) => *n,
                Self::Node(first, rest) => first.sum() + rest.iter().map(Self::sum).sum::<u8>(),
            }
        }
    }
    assert_eq!(Tree::Node(Box::new(Tree::Leaf(1)), vec![Tree::Leaf(2), Tree::Leaf(3)]).sum(), 6);
}
