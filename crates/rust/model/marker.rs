//! Marker traits, cloning, defaults and hashing.

#[at(marker::Sized)]
#[prelude]
pub trait Sized {}

#[at(marker::Send)]
#[prelude]
pub trait Send {}

#[at(marker::Sync)]
#[prelude]
pub trait Sync {}

#[at(marker::Unpin)]
#[prelude]
pub trait Unpin {}

#[at(marker::Copy)]
#[prelude]
pub trait Copy: Clone {}

#[at(clone::Clone)]
#[prelude]
pub trait Clone: Sized {
    fn clone(&self) -> Self;

    fn clone_from(&mut self, source: &Self) {
        *self = Clone::clone(source);
    }
}

#[at(default::Default)]
#[prelude]
pub trait Default: Sized {
    fn default() -> Self;
}

#[at(hash::Hash)]
#[unmodelled(hash_slice)]
pub trait Hash {
    fn hash<H: Hasher>(&self, state: &mut H);
}

#[at(hash::Hasher)]
#[unmodelled(write_u8 write_u16 write_u32 write_u64 write_u128 write_usize
    write_i8 write_i16 write_i32 write_i64 write_i128 write_isize)]
pub trait Hasher {
    fn finish(&self) -> u64;

    fn write(&mut self, bytes: &[u8]);
}

#[each(Scalar in scalars)]
impl Copy for Scalar {}

#[each(Scalar in scalars)]
impl Clone for Scalar {
    fn clone(&self) -> Scalar {
        *self
    }
}

#[each(Scalar in integers | bool | char)]
impl Hash for Scalar {
    fn hash<H: Hasher>(&self, state: &mut H) {
        opaque()
    }
}

#[each(Number in numbers)]
impl Default for Number {
    fn default() -> Number {
        0u8 as Number
    }
}

impl Default for bool {
    fn default() -> bool {
        false
    }
}

impl Default for char {
    fn default() -> char {
        '\0'
    }
}

impl<'a, T: ?Sized> Copy for &'a T {}

impl<'a, T: ?Sized> Clone for &'a T {
    fn clone(&self) -> &'a T {
        *self
    }
}

#[at(marker::PhantomData)]
pub struct PhantomData<T: ?Sized>;

impl<T: ?Sized> Copy for PhantomData<T> {}

impl<T: ?Sized> Clone for PhantomData<T> {
    fn clone(&self) -> Self {
        PhantomData
    }
}

impl<T: ?Sized> Default for PhantomData<T> {
    fn default() -> Self {
        PhantomData
    }
}

impl<T: ?Sized> PartialEq for PhantomData<T> {
    fn eq(&self, other: &Self) -> bool {
        true
    }
}

impl<T: ?Sized> Eq for PhantomData<T> {}
