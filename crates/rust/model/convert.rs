//! Conversions, between values and between references.

#[at(convert::Infallible)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infallible {}

#[at(convert::identity)]
pub fn identity<T>(value: T) -> T {
    value
}

#[at(convert::From)]
#[prelude]
pub trait From<T>: Sized {
    fn from(value: T) -> Self;
}

#[at(convert::Into)]
#[prelude]
pub trait Into<T>: Sized {
    fn into(self) -> T;
}

#[at(convert::TryFrom)]
#[prelude(2021)]
pub trait TryFrom<T>: Sized {
    type Error;

    fn try_from(value: T) -> Result<Self, Self::Error>;
}

#[at(convert::TryInto)]
#[prelude(2021)]
pub trait TryInto<T>: Sized {
    type Error;

    fn try_into(self) -> Result<T, Self::Error>;
}

impl<T> From<T> for T {
    fn from(value: T) -> T {
        value
    }
}

impl<T, U: From<T>> Into<U> for T {
    fn into(self) -> U {
        <U as From<T>>::from(self)
    }
}

impl<T, U: Into<T>> TryFrom<U> for T {
    type Error = Infallible;

    fn try_from(value: U) -> Result<T, Infallible> {
        Ok(<U as Into<T>>::into(value))
    }
}

impl<T, U: TryFrom<T>> TryInto<U> for T {
    type Error = <U as TryFrom<T>>::Error;

    fn try_into(self) -> Result<U, <U as TryFrom<T>>::Error> {
        <U as TryFrom<T>>::try_from(self)
    }
}

#[each(Source in bool, Target in integers)]
#[each(Source in u8, Target in u16 | u32 | u64 | u128 | usize | i16 | i32 | i64 | i128 | isize | floats | char)]
#[each(Source in u16, Target in u32 | u64 | u128 | usize | i32 | i64 | i128 | floats)]
#[each(Source in u32, Target in u64 | u128 | i64 | i128 | f64)]
#[each(Source in u64, Target in u128 | i128)]
#[each(Source in i8, Target in i16 | i32 | i64 | i128 | isize | floats)]
#[each(Source in i16, Target in i32 | i64 | i128 | isize | floats)]
#[each(Source in i32, Target in i64 | i128 | f64)]
#[each(Source in i64, Target in i128)]
#[each(Source in f32, Target in f64)]
#[each(Source in char, Target in u32 | u64 | u128)]
impl From<Source> for Target {
    fn from(value: Source) -> Target {
        value as Target
    }
}

#[each(Float in floats)]
impl From<bool> for Float {
    fn from(value: bool) -> Float {
        if value { 1.0 } else { 0.0 }
    }
}

#[at(num::TryFromIntError)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[faithful]
pub struct TryFromIntError(());

// From unsigned types, only the upper end can be passed.
#[each(Source in u8, Target in i8)]
#[each(Source in u16, Target in u8 | i8 | i16)]
#[each(Source in u32, Target in u8 | u16 | i8 | i16 | i32)]
#[each(Source in u64 | usize, Target in u8 | u16 | u32 | i8 | i16 | i32 | i64 | isize)]
#[each(Source in u128, Target in u8 | u16 | u32 | u64 | usize | signed)]
impl TryFrom<Source> for Target {
    type Error = TryFromIntError;

    fn try_from(value: Source) -> Result<Target, TryFromIntError> {
        if value <= TargetMax { Ok(value as Target) } else { Err(TryFromIntError(())) }
    }
}

// To unsigned types that are no narrower, only the lower end can.
#[each(Source in i8, Target in unsigned)]
#[each(Source in i16, Target in u16 | u32 | u64 | u128 | usize)]
#[each(Source in i32, Target in u32 | u64 | u128 | usize)]
#[each(Source in i64 | isize, Target in u64 | u128 | usize)]
#[each(Source in i128, Target in u128)]
impl TryFrom<Source> for Target {
    type Error = TryFromIntError;

    fn try_from(value: Source) -> Result<Target, TryFromIntError> {
        if value >= 0 { Ok(value as Target) } else { Err(TryFromIntError(())) }
    }
}

#[each(Source in i16, Target in u8 | i8)]
#[each(Source in i32, Target in u8 | u16 | i8 | i16)]
#[each(Source in i64 | isize, Target in u8 | u16 | u32 | i8 | i16 | i32)]
#[each(Source in i128, Target in u8 | u16 | u32 | u64 | usize | i8 | i16 | i32 | i64 | isize)]
impl TryFrom<Source> for Target {
    type Error = TryFromIntError;

    fn try_from(value: Source) -> Result<Target, TryFromIntError> {
        if TargetMin <= value && value <= TargetMax { Ok(value as Target) } else { Err(TryFromIntError(())) }
    }
}

// These could fail only where pointers are not 64 bits wide.
#[each(Source in u16 | u32 | i32 | i64, Target in isize)]
#[each(Source in u32 | u64, Target in usize)]
#[each(Source in usize, Target in u64 | u128 | i128)]
#[each(Source in isize, Target in i64 | i128)]
impl TryFrom<Source> for Target {
    type Error = TryFromIntError;

    fn try_from(value: Source) -> Result<Target, TryFromIntError> {
        Ok(value as Target)
    }
}

#[each(Int in u8 | u16 | u32 | u64 | u128 | i8 | i16 | i32 | i64 | i128)]
impl TryFrom<Int> for bool {
    type Error = TryFromIntError;

    fn try_from(value: Int) -> Result<bool, TryFromIntError> {
        if value == 0 || value == 1 { Ok(value == 1) } else { Err(TryFromIntError(())) }
    }
}

#[at(convert::AsRef)]
#[prelude]
pub trait AsRef<T: ?Sized> {
    fn as_ref(&self) -> &T;
}

#[at(convert::AsMut)]
#[prelude]
pub trait AsMut<T: ?Sized> {
    fn as_mut(&mut self) -> &mut T;
}

impl<'a, T: ?Sized + AsRef<U>, U: ?Sized> AsRef<U> for &'a T {
    fn as_ref(&self) -> &U {
        <T as AsRef<U>>::as_ref(&**self)
    }
}

impl<'a, T: ?Sized + AsRef<U>, U: ?Sized> AsRef<U> for &'a mut T {
    fn as_ref(&self) -> &U {
        <T as AsRef<U>>::as_ref(&**self)
    }
}

impl<'a, T: ?Sized + AsMut<U>, U: ?Sized> AsMut<U> for &'a mut T {
    fn as_mut(&mut self) -> &mut U {
        <T as AsMut<U>>::as_mut(&mut **self)
    }
}

#[at(borrow::ToOwned)]
#[prelude]
pub trait ToOwned {
    type Owned;

    fn to_owned(&self) -> Self::Owned;

    fn clone_into(&self, target: &mut Self::Owned) {
        *target = ToOwned::to_owned(self);
    }
}

impl<T: Clone> ToOwned for T {
    type Owned = T;

    fn to_owned(&self) -> T {
        Clone::clone(self)
    }

    fn clone_into(&self, target: &mut T) {
        T::clone_from(target, self);
    }
}
