//! Comparison: the traits, `Ordering`, and their impls for scalars and references.

#[at(cmp::Ordering)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(i8)]
pub enum Ordering {
    Less = -1,
    Equal = 0,
    Greater = 1,
}

impl Ordering {
    pub fn is_eq(self) -> bool {
        if let Ordering::Equal = self { true } else { false }
    }

    pub fn is_ne(self) -> bool {
        !self.is_eq()
    }

    pub fn is_lt(self) -> bool {
        if let Ordering::Less = self { true } else { false }
    }

    pub fn is_ge(self) -> bool {
        !self.is_lt()
    }

    pub fn is_gt(self) -> bool {
        if let Ordering::Greater = self { true } else { false }
    }

    pub fn is_le(self) -> bool {
        !self.is_gt()
    }

    pub fn reverse(self) -> Ordering {
        match self {
            Ordering::Less => Ordering::Greater,
            Ordering::Equal => Ordering::Equal,
            Ordering::Greater => Ordering::Less,
        }
    }

    pub fn then(self, other: Ordering) -> Ordering {
        if self.is_eq() { other } else { self }
    }

    pub fn then_with<F: FnOnce() -> Ordering>(self, f: F) -> Ordering {
        if self.is_eq() { f() } else { self }
    }
}

#[at(cmp::PartialEq)]
#[prelude]
pub trait PartialEq<Rhs: ?Sized = Self> {
    fn eq(&self, other: &Rhs) -> bool;

    fn ne(&self, other: &Rhs) -> bool {
        !PartialEq::eq(self, other)
    }
}

#[at(cmp::Eq)]
#[prelude]
pub trait Eq: PartialEq<Self> {}

#[at(cmp::PartialOrd)]
#[prelude]
pub trait PartialOrd<Rhs: ?Sized = Self>: PartialEq<Rhs> {
    fn partial_cmp(&self, other: &Rhs) -> Option<Ordering>;

    fn lt(&self, other: &Rhs) -> bool {
        match PartialOrd::partial_cmp(self, other) {
            Some(order) => order.is_lt(),
            None => false,
        }
    }

    fn le(&self, other: &Rhs) -> bool {
        match PartialOrd::partial_cmp(self, other) {
            Some(order) => order.is_le(),
            None => false,
        }
    }

    fn gt(&self, other: &Rhs) -> bool {
        match PartialOrd::partial_cmp(self, other) {
            Some(order) => order.is_gt(),
            None => false,
        }
    }

    fn ge(&self, other: &Rhs) -> bool {
        match PartialOrd::partial_cmp(self, other) {
            Some(order) => order.is_ge(),
            None => false,
        }
    }
}

#[at(cmp::Ord)]
#[prelude]
pub trait Ord: Eq + PartialOrd<Self> {
    fn cmp(&self, other: &Self) -> Ordering;

    #[fixed]
    fn max(self, other: Self) -> Self {
        if other < self { self } else { other }
    }

    #[fixed]
    fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    #[fixed]
    fn clamp(self, low: Self, high: Self) -> Self {
        if !(low <= high) {
            panic("assertion failed: min <= max")
        }
        if self < low {
            low
        } else if self > high {
            high
        } else {
            self
        }
    }
}

#[at(cmp::min)]
pub fn min<T: Ord>(first: T, second: T) -> T {
    Ord::min(first, second)
}

#[at(cmp::max)]
pub fn max<T: Ord>(first: T, second: T) -> T {
    Ord::max(first, second)
}

#[at(cmp::min_by)]
pub fn min_by<T, F: FnOnce(&T, &T) -> Ordering>(first: T, second: T, compare: F) -> T {
    if compare(&first, &second).is_le() { first } else { second }
}

#[at(cmp::max_by)]
pub fn max_by<T, F: FnOnce(&T, &T) -> Ordering>(first: T, second: T, compare: F) -> T {
    if compare(&first, &second).is_gt() { first } else { second }
}

#[at(cmp::min_by_key)]
pub fn min_by_key<T, F: FnMut(&T) -> K, K: Ord>(first: T, second: T, mut key: F) -> T {
    if key(&second) < key(&first) { second } else { first }
}

#[at(cmp::max_by_key)]
pub fn max_by_key<T, F: FnMut(&T) -> K, K: Ord>(first: T, second: T, mut key: F) -> T {
    if key(&second) < key(&first) { first } else { second }
}

#[each(Scalar in scalars)]
impl PartialEq for Scalar {
    fn eq(&self, other: &Scalar) -> bool {
        *self == *other
    }
}

#[each(Scalar in integers | bool | char)]
impl Eq for Scalar {}

#[each(Scalar in scalars)]
impl PartialOrd for Scalar {
    fn partial_cmp(&self, other: &Scalar) -> Option<Ordering> {
        if *self < *other {
            Some(Ordering::Less)
        } else if *self == *other {
            Some(Ordering::Equal)
        } else if is_plain::<Scalar>() {
            Some(Ordering::Greater)
        } else if *self > *other {
            Some(Ordering::Greater)
        } else {
            None
        }
    }

    fn lt(&self, other: &Scalar) -> bool {
        *self < *other
    }

    fn le(&self, other: &Scalar) -> bool {
        *self <= *other
    }

    fn gt(&self, other: &Scalar) -> bool {
        *self > *other
    }

    fn ge(&self, other: &Scalar) -> bool {
        *self >= *other
    }
}

#[each(Scalar in integers | bool | char)]
impl Ord for Scalar {
    fn cmp(&self, other: &Scalar) -> Ordering {
        if *self < *other {
            Ordering::Less
        } else if *self == *other {
            Ordering::Equal
        } else {
            Ordering::Greater
        }
    }
}

impl<'a, 'b, A: ?Sized + PartialEq<B>, B: ?Sized> PartialEq<&'b B> for &'a A {
    fn eq(&self, other: &&'b B) -> bool {
        **self == **other
    }

    fn ne(&self, other: &&'b B) -> bool {
        **self != **other
    }
}

impl<'a, 'b, A: ?Sized + PartialEq<B>, B: ?Sized> PartialEq<&'b mut B> for &'a mut A {
    fn eq(&self, other: &&'b mut B) -> bool {
        **self == **other
    }

    fn ne(&self, other: &&'b mut B) -> bool {
        **self != **other
    }
}

impl<'a, 'b, A: ?Sized + PartialEq<B>, B: ?Sized> PartialEq<&'b mut B> for &'a A {
    fn eq(&self, other: &&'b mut B) -> bool {
        **self == **other
    }

    fn ne(&self, other: &&'b mut B) -> bool {
        **self != **other
    }
}

impl<'a, 'b, A: ?Sized + PartialEq<B>, B: ?Sized> PartialEq<&'b B> for &'a mut A {
    fn eq(&self, other: &&'b B) -> bool {
        **self == **other
    }

    fn ne(&self, other: &&'b B) -> bool {
        **self != **other
    }
}

impl<'a, A: ?Sized + Eq> Eq for &'a A {}

impl<'a, 'b, A: ?Sized + PartialOrd<B>, B: ?Sized> PartialOrd<&'b B> for &'a A {
    fn partial_cmp(&self, other: &&'b B) -> Option<Ordering> {
        PartialOrd::partial_cmp(&**self, &**other)
    }

    fn lt(&self, other: &&'b B) -> bool {
        **self < **other
    }

    fn le(&self, other: &&'b B) -> bool {
        **self <= **other
    }

    fn gt(&self, other: &&'b B) -> bool {
        **self > **other
    }

    fn ge(&self, other: &&'b B) -> bool {
        **self >= **other
    }
}

impl<'a, A: ?Sized + Ord> Ord for &'a A {
    fn cmp(&self, other: &Self) -> Ordering {
        Ord::cmp(&**self, &**other)
    }
}

impl<'a, A: ?Sized + Eq> Eq for &'a mut A {}

impl<'a, 'b, A: ?Sized + PartialOrd<B>, B: ?Sized> PartialOrd<&'b mut B> for &'a mut A {
    fn partial_cmp(&self, other: &&'b mut B) -> Option<Ordering> {
        PartialOrd::partial_cmp(&**self, &**other)
    }

    fn lt(&self, other: &&'b mut B) -> bool {
        **self < **other
    }

    fn le(&self, other: &&'b mut B) -> bool {
        **self <= **other
    }

    fn gt(&self, other: &&'b mut B) -> bool {
        **self > **other
    }

    fn ge(&self, other: &&'b mut B) -> bool {
        **self >= **other
    }
}

impl<'a, A: ?Sized + Ord> Ord for &'a mut A {
    fn cmp(&self, other: &Self) -> Ordering {
        Ord::cmp(&**self, &**other)
    }
}

#[at(cmp::Reverse)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reverse<T>(pub T);

impl<T: PartialOrd> PartialOrd for Reverse<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        PartialOrd::partial_cmp(&other.0, &self.0)
    }

    fn lt(&self, other: &Self) -> bool {
        other.0 < self.0
    }

    fn le(&self, other: &Self) -> bool {
        other.0 <= self.0
    }

    fn gt(&self, other: &Self) -> bool {
        other.0 > self.0
    }

    fn ge(&self, other: &Self) -> bool {
        other.0 >= self.0
    }
}

impl<T: Ord> Ord for Reverse<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        Ord::cmp(&other.0, &self.0)
    }
}
