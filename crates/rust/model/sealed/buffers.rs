//! The buffers of crates for programs without a heap, as far as they are slices. Their own methods are opaque.

#[at(crates::heapless::Vec)]
#[sealed]
pub struct HeaplessVec<T, const N: usize>;

#[at(crates::managed::ManagedSlice)]
#[sealed]
pub struct ManagedSlice<'a, T>;

impl<T, const N: usize> Deref for HeaplessVec<T, N> {
    type Target = [T];

    #[pure]
    fn deref(&self) -> &[T] {
        opaque()
    }
}

impl<T, const N: usize> DerefMut for HeaplessVec<T, N> {
    fn deref_mut(&mut self) -> &mut [T] {
        opaque()
    }
}

impl<'a, T, const N: usize> IntoIterator for &'a HeaplessVec<T, N> {
    type Item = &'a T;
    type IntoIter = SliceIter<'a, T>;

    fn into_iter(self) -> SliceIter<'a, T> {
        self.iter()
    }
}

impl<'a, T> Deref for ManagedSlice<'a, T> {
    type Target = [T];

    #[pure]
    fn deref(&self) -> &[T] {
        opaque()
    }
}

impl<'a, T> DerefMut for ManagedSlice<'a, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        opaque()
    }
}
