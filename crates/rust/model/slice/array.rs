//! Arrays.

#[at(array::from_fn)]
pub fn array_from_fn<T, const N: usize, F: FnMut(usize) -> T>(make: F) -> [T; N] {
    retype((0..N).map(make).collect::<Vec<T>>())
}

impl<T, const N: usize> [T; N] {
    pub fn as_slice(&self) -> &[T] {
        self
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self
    }

    pub fn map<F: FnMut(T) -> U, U>(self, f: F) -> [U; N] {
        retype(vec_from_array(self).into_iter().map(f).collect::<Vec<U>>())
    }

    pub fn each_ref(&self) -> [&T; N] {
        retype(self.iter().collect::<Vec<&T>>())
    }
}

impl<T: Copy, const N: usize> Copy for [T; N] {}

impl<T: Clone, const N: usize> Clone for [T; N] {
    fn clone(&self) -> [T; N] {
        if implements::<T>("Copy") { read(self) } else { retype(self.to_vec()) }
    }
}

impl<T: Default, const N: usize> Default for [T; N] {
    fn default() -> [T; N] {
        if is_plain::<T>() { retype(seq_repeat(T::default(), N)) } else { array_from_fn(|_| T::default()) }
    }
}

impl<T, const N: usize> AsRef<[T]> for [T; N] {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T, const N: usize> AsMut<[T]> for [T; N] {
    fn as_mut(&mut self) -> &mut [T] {
        self
    }
}

impl<T, const N: usize> IntoIterator for [T; N] {
    type Item = T;
    type IntoIter = OwnedIter<T>;

    fn into_iter(self) -> OwnedIter<T> {
        OwnedIter { items: ManuallyDrop { value: vec_from_array(self) }, front: 0, back: N }
    }
}

impl<'a, T, const N: usize> IntoIterator for &'a [T; N] {
    type Item = &'a T;
    type IntoIter = SliceIter<'a, T>;

    fn into_iter(self) -> SliceIter<'a, T> {
        self.iter()
    }
}

impl<'a, T, const N: usize> IntoIterator for &'a mut [T; N] {
    type Item = &'a mut T;
    type IntoIter = SliceIterMut<'a, T>;

    fn into_iter(self) -> SliceIterMut<'a, T> {
        self.iter_mut()
    }
}

#[at(array::TryFromSliceError)]
#[derive(Clone, Copy, Debug)]
#[faithful]
pub struct TryFromSliceError(());

#[each(Source in &[T] | &mut [T])]
impl<T: Copy, const N: usize> TryFrom<Source> for [T; N] {
    type Error = TryFromSliceError;

    fn try_from(items: Source) -> Result<[T; N], TryFromSliceError> {
        if items.len() == N { Ok(retype::<&[T], [T; N]>(&*items)) } else { Err(TryFromSliceError(())) }
    }
}

impl<'a, T, const N: usize> TryFrom<&'a [T]> for &'a [T; N] {
    type Error = TryFromSliceError;

    fn try_from(items: &'a [T]) -> Result<&'a [T; N], TryFromSliceError> {
        if items.len() == N { Ok(retype(items)) } else { Err(TryFromSliceError(())) }
    }
}

impl<'a, T, const N: usize> TryFrom<&'a mut [T]> for &'a mut [T; N] {
    type Error = TryFromSliceError;

    fn try_from(items: &'a mut [T]) -> Result<&'a mut [T; N], TryFromSliceError> {
        if items.len() == N { Ok(retype(items)) } else { Err(TryFromSliceError(())) }
    }
}

impl<T, const N: usize> TryFrom<Vec<T>> for [T; N] {
    type Error = Vec<T>;

    fn try_from(items: Vec<T>) -> Result<[T; N], Vec<T>> {
        if items.len() == N { Ok(retype(items)) } else { Err(items) }
    }
}
