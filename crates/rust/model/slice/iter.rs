//! Iterators over the elements of slices and vectors. Each keeps the whole sequence and two indices into it.
//!
//! Skipping may take `front` past `back`, as it does the index of a loop written by hand, to which it then stays equal.

#[at(slice::Iter)]
pub struct SliceIter<'a, T> {
    items: &'a [T],
    front: usize,
    back: usize,
}

#[at(slice::IterMut)]
pub struct SliceIterMut<'a, T> {
    items: &'a mut [T],
    front: usize,
    back: usize,
}

/// Also iterates over an array, and over what `drain` removed.
#[at(vec::IntoIter)]
pub struct OwnedIter<T> {
    items: ManuallyDrop<Vec<T>>,
    front: usize,
    back: usize,
}

impl<'a, T> SliceIter<'a, T> {
    pub fn as_slice(&self) -> &'a [T] {
        seq_slice(self.items, self.front.min(self.back), self.back.saturating_sub(self.front))
    }

    fn __item(&mut self, at: usize) -> &'a T {
        seq_get(self.items, at)
    }

    fn __discard(&mut self, start: usize, count: usize) {}
}

impl<'a, T> SliceIterMut<'a, T> {
    pub fn as_slice(&self) -> &[T] {
        seq_slice(self.items, self.front.min(self.back), self.back.saturating_sub(self.front))
    }

    pub fn into_slice(self) -> &'a mut [T] {
        seq_slice_mut(self.items, self.front.min(self.back), self.back.saturating_sub(self.front))
    }

    fn __item(&mut self, at: usize) -> &'a mut T {
        seq_get_mut(self.items, at)
    }

    fn __discard(&mut self, start: usize, count: usize) {}
}

impl<T> OwnedIter<T> {
    pub fn as_slice(&self) -> &[T] {
        seq_slice(self.items.value.as_slice(), self.front.min(self.back), self.back.saturating_sub(self.front))
    }

    fn __item(&mut self, at: usize) -> T {
        read(seq_get(self.items.value.as_slice(), at))
    }

    fn __discard(&mut self, start: usize, count: usize) {
        if needs_drop::<T>() {
            drop_elements(seq_slice_mut(self.items.value.as_mut_slice(), start, count));
        }
    }
}

impl<T> Drop for OwnedIter<T> {
    fn drop(&mut self) {
        self.__discard(self.front.min(self.back), self.back.saturating_sub(self.front));
    }
}

impl<'a, T> Clone for SliceIter<'a, T> {
    fn clone(&self) -> Self {
        read(self)
    }
}

impl<T: Clone> Clone for OwnedIter<T> {
    fn clone(&self) -> Self {
        self.as_slice().to_vec().into_iter()
    }
}

#[each(Cursor in SliceIter, Element in &T)]
#[each(Cursor in SliceIterMut, Element in &mut T)]
#[each(Cursor in OwnedIter, Element in T)]
impl<T> Iterator for Cursor<T> {
    type Item = Element;

    fn next(&mut self) -> Option<Self::Item> {
        if self.front < self.back {
            let at = self.front;
            self.front = wrapping_add(at, 1);
            Some(self.__item(at))
        } else {
            None
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        exactly(self.back.saturating_sub(self.front))
    }

    fn __rest(&self) -> Vec<Self::Item> {
        retype(self.as_slice())
    }

    fn count(self) -> usize {
        self.back.saturating_sub(self.front)
    }

    fn last(mut self) -> Option<Self::Item> {
        DoubleEndedIterator::next_back(&mut self)
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        let count = n.min(self.back.saturating_sub(self.front));
        self.__discard(self.front.min(self.back), count);
        self.front = wrapping_add(self.front, count);
        Iterator::next(self)
    }

    fn __skip_now(&mut self, n: usize) -> usize {
        if needs_drop::<Self::Item>() {
            return n;
        }
        self.front = self.front.saturating_add(n);
        0
    }

    fn __next_stepping(&mut self, is_first: &mut bool, gap: usize) -> Option<Self::Item> {
        if needs_drop::<Self::Item>() {
            return Iterator::nth(self, if replace(is_first, false) { 0 } else { gap });
        }
        let item = Iterator::next(self)?;
        Iterator::__skip_now(self, gap);
        Some(item)
    }
}

#[each(Cursor in SliceIter | SliceIterMut | OwnedIter)]
impl<T> DoubleEndedIterator for Cursor<T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        if self.front < self.back {
            self.back = wrapping_sub(self.back, 1);
            Some(self.__item(self.back))
        } else {
            None
        }
    }

    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        let count = n.min(self.back.saturating_sub(self.front));
        self.back = wrapping_sub(self.back, count);
        self.__discard(self.back, count);
        DoubleEndedIterator::next_back(self)
    }
}

#[each(Cursor in SliceIter | SliceIterMut | OwnedIter)]
impl<T> ExactSizeIterator for Cursor<T> {
    fn len(&self) -> usize {
        self.back.saturating_sub(self.front)
    }
}

#[each(Sequence in [T] | Vec<T> | Box<[T]>)]
impl<'a, T> IntoIterator for &'a Sequence {
    type Item = &'a T;
    type IntoIter = SliceIter<'a, T>;

    fn into_iter(self) -> SliceIter<'a, T> {
        <[T]>::iter(retype(self))
    }
}

#[each(Sequence in [T] | Vec<T> | Box<[T]>)]
impl<'a, T> IntoIterator for &'a mut Sequence {
    type Item = &'a mut T;
    type IntoIter = SliceIterMut<'a, T>;

    fn into_iter(self) -> SliceIterMut<'a, T> {
        <[T]>::iter_mut(retype(self))
    }
}

impl<T> IntoIterator for Vec<T> {
    type Item = T;
    type IntoIter = OwnedIter<T>;

    fn into_iter(self) -> OwnedIter<T> {
        OwnedIter { front: 0, back: self.len(), items: ManuallyDrop { value: self } }
    }
}
