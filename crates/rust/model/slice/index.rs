//! Indexing slices, arrays, vectors and strings.

#[at(slice::SliceIndex)]
pub trait SliceIndex<S: ?Sized> {
    type Output: ?Sized;

    fn __is_within(&self, items: &S) -> bool;

    fn __part(self, items: &S) -> &Self::Output;

    fn __part_mut(self, items: &mut S) -> &mut Self::Output;
}

impl<T> SliceIndex<[T]> for usize {
    type Output = T;

    fn __is_within(&self, items: &[T]) -> bool {
        *self < seq_len(items)
    }

    fn __part(self, items: &[T]) -> &T {
        seq_get(items, self)
    }

    fn __part_mut(self, items: &mut [T]) -> &mut T {
        seq_get_mut(items, self)
    }
}

/// The ranges that can index, each of which lies within a sequence if `start <= end <= length`.
trait IndexRange {
    fn __start(&self) -> usize;

    fn __end(&self, length: usize) -> usize;
}

impl IndexRange for Range<usize> {
    fn __start(&self) -> usize {
        self.start
    }

    fn __end(&self, length: usize) -> usize {
        self.end
    }
}

impl IndexRange for RangeInclusive<usize> {
    fn __start(&self) -> usize {
        if self.exhausted { self.end.saturating_add(1) } else { self.start }
    }

    fn __end(&self, length: usize) -> usize {
        self.end.saturating_add(1)
    }
}

impl IndexRange for RangeFrom<usize> {
    fn __start(&self) -> usize {
        self.start
    }

    fn __end(&self, length: usize) -> usize {
        length
    }
}

impl IndexRange for RangeTo<usize> {
    fn __start(&self) -> usize {
        0
    }

    fn __end(&self, length: usize) -> usize {
        self.end
    }
}

impl IndexRange for RangeToInclusive<usize> {
    fn __start(&self) -> usize {
        0
    }

    fn __end(&self, length: usize) -> usize {
        self.end.saturating_add(1)
    }
}

#[each(Span in Range | RangeInclusive | RangeFrom | RangeTo | RangeToInclusive)]
impl<T> SliceIndex<[T]> for Span<usize> {
    type Output = [T];

    fn __is_within(&self, items: &[T]) -> bool {
        let end = self.__end(seq_len(items));
        (self.__start() <= end) & (end <= seq_len(items))
    }

    fn __part(self, items: &[T]) -> &[T] {
        seq_slice(items, self.__start(), wrapping_sub(self.__end(seq_len(items)), self.__start()))
    }

    fn __part_mut(self, items: &mut [T]) -> &mut [T] {
        let length = wrapping_sub(self.__end(seq_len(items)), self.__start());
        seq_slice_mut(items, self.__start(), length)
    }
}

#[each(Span in Range | RangeInclusive | RangeFrom | RangeTo | RangeToInclusive)]
impl SliceIndex<str> for Span<usize> {
    type Output = str;

    fn __is_within(&self, text: &str) -> bool {
        let end = self.__end(text.len());
        self.__start() <= end && text.is_char_boundary(end) && text.is_char_boundary(self.__start())
    }

    fn __part(self, text: &str) -> &str {
        retype(<Self as SliceIndex<[u8]>>::__part(self, retype(text)))
    }

    fn __part_mut(self, text: &mut str) -> &mut str {
        retype(<Self as SliceIndex<[u8]>>::__part_mut(self, retype(text)))
    }
}

impl<S: ?Sized> SliceIndex<S> for RangeFull {
    type Output = S;

    fn __is_within(&self, items: &S) -> bool {
        true
    }

    fn __part(self, items: &S) -> &S {
        items
    }

    fn __part_mut(self, items: &mut S) -> &mut S {
        items
    }
}

fn expect_within<S: ?Sized, I: SliceIndex<S>>(index: &I, items: &S) {
    if !I::__is_within(index, items) {
        panic("index out of bounds")
    }
}

fn assume_within<S: ?Sized, I: SliceIndex<S>>(index: &I, items: &S) {
    if !I::__is_within(index, items) {
        undefined("unchecked index out of bounds")
    }
}

impl<T> [T] {
    pub fn get<I: SliceIndex<[T]>>(&self, index: I) -> Option<&I::Output> {
        if I::__is_within(&index, self) { Some(I::__part(index, self)) } else { None }
    }

    pub fn get_mut<I: SliceIndex<[T]>>(&mut self, index: I) -> Option<&mut I::Output> {
        if I::__is_within(&index, &*self) { Some(I::__part_mut(index, self)) } else { None }
    }

    pub unsafe fn get_unchecked<I: SliceIndex<[T]>>(&self, index: I) -> &I::Output {
        assume_within(&index, self);
        I::__part(index, self)
    }

    pub unsafe fn get_unchecked_mut<I: SliceIndex<[T]>>(&mut self, index: I) -> &mut I::Output {
        assume_within(&index, &*self);
        I::__part_mut(index, self)
    }
}

impl<T, I: SliceIndex<[T]>> Index<I> for [T] {
    type Output = I::Output;

    fn index(&self, index: I) -> &I::Output {
        expect_within(&index, self);
        I::__part(index, self)
    }
}

impl<T, I: SliceIndex<[T]>> IndexMut<I> for [T] {
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        expect_within(&index, &*self);
        I::__part_mut(index, self)
    }
}

impl<T, I: SliceIndex<[T]>> Index<I> for Vec<T> {
    type Output = I::Output;

    fn index(&self, index: I) -> &I::Output {
        <[T] as Index<I>>::index(retype(self), index)
    }
}

impl<T, I: SliceIndex<[T]>> IndexMut<I> for Vec<T> {
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        <[T] as IndexMut<I>>::index_mut(retype(self), index)
    }
}

impl<T, I: SliceIndex<[T]>, const N: usize> Index<I> for [T; N] {
    type Output = I::Output;

    fn index(&self, index: I) -> &I::Output {
        <[T] as Index<I>>::index(retype(self), index)
    }
}

impl<T, I: SliceIndex<[T]>, const N: usize> IndexMut<I> for [T; N] {
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        <[T] as IndexMut<I>>::index_mut(retype(self), index)
    }
}

impl str {
    pub fn get<I: SliceIndex<str>>(&self, index: I) -> Option<&I::Output> {
        if I::__is_within(&index, self) { Some(I::__part(index, self)) } else { None }
    }

    pub fn get_mut<I: SliceIndex<str>>(&mut self, index: I) -> Option<&mut I::Output> {
        if I::__is_within(&index, &*self) { Some(I::__part_mut(index, self)) } else { None }
    }

    pub unsafe fn get_unchecked<I: SliceIndex<str>>(&self, index: I) -> &I::Output {
        assume_within(&index, self);
        I::__part(index, self)
    }

    pub unsafe fn get_unchecked_mut<I: SliceIndex<str>>(&mut self, index: I) -> &mut I::Output {
        assume_within(&index, &*self);
        I::__part_mut(index, self)
    }
}

impl<I: SliceIndex<str>> Index<I> for str {
    type Output = I::Output;

    fn index(&self, index: I) -> &I::Output {
        expect_within(&index, self);
        I::__part(index, self)
    }
}

impl<I: SliceIndex<str>> IndexMut<I> for str {
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        expect_within(&index, &*self);
        I::__part_mut(index, self)
    }
}

impl<I: SliceIndex<str>> Index<I> for String {
    type Output = I::Output;

    fn index(&self, index: I) -> &I::Output {
        <str as Index<I>>::index(retype(self), index)
    }
}

impl<I: SliceIndex<str>> IndexMut<I> for String {
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        <str as IndexMut<I>>::index_mut(retype(self), index)
    }
}
