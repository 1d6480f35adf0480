//! `NonZero`.

#[at(num::NonZero)]
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[faithful]
pub struct NonZero<T> {
    value: T,
}

#[each(Int in integers)]
#[at(num::IntNonZero)]
pub type NonZeroAlias = NonZero<Int>;

impl<T: Copy + Default + PartialEq> NonZero<T> {
    pub fn new(value: T) -> Option<NonZero<T>> {
        if value == T::default() { None } else { Some(NonZero { value }) }
    }

    pub unsafe fn new_unchecked(value: T) -> NonZero<T> {
        if value == T::default() { undefined("`NonZero::new_unchecked` of zero") } else { NonZero { value } }
    }

    pub fn get(self) -> T {
        self.value
    }
}

#[each(Int in integers)]
impl NonZero<Int> {
    pub const MAX: NonZero<Int> = NonZero { value: IntMax };
    pub const MIN: NonZero<Int> = NonZero { value: if Int::MIN == 0 { 1 } else { IntMin } };

    pub fn leading_zeros(self) -> u32 {
        self.value.leading_zeros()
    }

    pub fn trailing_zeros(self) -> u32 {
        self.value.trailing_zeros()
    }

    pub fn checked_mul(self, rhs: NonZero<Int>) -> Option<NonZero<Int>> {
        Some(NonZero { value: self.value.checked_mul(rhs.value)? })
    }

    pub fn saturating_mul(self, rhs: NonZero<Int>) -> NonZero<Int> {
        NonZero { value: self.value.saturating_mul(rhs.value) }
    }
}

#[each(Int in unsigned)]
impl NonZero<Int> {
    pub fn checked_add(self, rhs: Int) -> Option<NonZero<Int>> {
        Some(NonZero { value: self.value.checked_add(rhs)? })
    }

    pub fn saturating_add(self, rhs: Int) -> NonZero<Int> {
        NonZero { value: self.value.saturating_add(rhs) }
    }

    pub fn ilog2(self) -> u32 {
        self.value.ilog2()
    }

    pub fn is_power_of_two(self) -> bool {
        self.value.is_power_of_two()
    }
}

#[each(Int in integers)]
impl From<NonZero<Int>> for Int {
    fn from(number: NonZero<Int>) -> Int {
        number.value
    }
}

#[each(Int in integers)]
impl TryFrom<Int> for NonZero<Int> {
    type Error = TryFromIntError;

    fn try_from(value: Int) -> Result<NonZero<Int>, TryFromIntError> {
        NonZero::new(value).ok_or(TryFromIntError(()))
    }
}

#[each(Int in unsigned)]
impl Div<NonZero<Int>> for Int {
    type Output = Int;

    fn div(self, rhs: NonZero<Int>) -> Int {
        unchecked_div(self, rhs.value)
    }
}

#[each(Int in unsigned)]
impl Rem<NonZero<Int>> for Int {
    type Output = Int;

    fn rem(self, rhs: NonZero<Int>) -> Int {
        unchecked_rem(self, rhs.value)
    }
}
