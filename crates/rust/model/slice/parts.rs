//! Iterators over parts of a slice.

fn expect_chunk_size(size: usize) {
    if size == 0 {
        panic("chunk size must be non-zero")
    }
}

#[at(slice::Windows)]
pub struct Windows<'a, T> {
    items: &'a [T],
    size: usize,
    starts: Range<usize>,
}

impl<'a, T> Iterator for Windows<'a, T> {
    type Item = &'a [T];

    fn next(&mut self) -> Option<&'a [T]> {
        Some(seq_slice(self.items, self.starts.next()?, self.size))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.starts.size_hint()
    }

    fn count(self) -> usize {
        self.starts.count()
    }

    fn __skip_now(&mut self, n: usize) -> usize {
        self.starts.__skip_now(n)
    }
}

impl<'a, T> DoubleEndedIterator for Windows<'a, T> {
    fn next_back(&mut self) -> Option<&'a [T]> {
        Some(seq_slice(self.items, self.starts.next_back()?, self.size))
    }
}

#[at(slice::Chunks)]
pub struct Chunks<'a, T> {
    items: &'a [T],
    size: usize,
    front: usize,
    back: usize,
}

#[at(slice::ChunksMut)]
pub struct ChunksMut<'a, T> {
    items: &'a mut [T],
    size: usize,
    front: usize,
    back: usize,
}

#[at(slice::ChunksExact)]
pub struct ChunksExact<'a, T> {
    items: &'a [T],
    size: usize,
    front: usize,
    back: usize,
    covered: usize,
}

#[at(slice::ChunksExactMut)]
pub struct ChunksExactMut<'a, T> {
    items: &'a mut [T],
    size: usize,
    front: usize,
    back: usize,
    covered: usize,
}

impl<'a, T> ChunksExact<'a, T> {
    pub fn remainder(&self) -> &'a [T] {
        &self.items[self.covered..]
    }
}

impl<'a, T> ChunksExactMut<'a, T> {
    pub fn into_remainder(self) -> &'a mut [T] {
        &mut self.items[self.covered..]
    }
}

#[each(Cursor in Chunks, Part in &[T], cut in seq_slice, IS_EXACT in false)]
#[each(Cursor in ChunksMut, Part in &mut [T], cut in seq_slice_mut, IS_EXACT in false)]
#[each(Cursor in ChunksExact, Part in &[T], cut in seq_slice, IS_EXACT in true)]
#[each(Cursor in ChunksExactMut, Part in &mut [T], cut in seq_slice_mut, IS_EXACT in true)]
impl<T> Iterator for Cursor<T> {
    type Item = Part;

    fn next(&mut self) -> Option<Part> {
        if self.front >= self.back {
            return None;
        }
        let start = self.front;
        let length = if IS_EXACT { self.size } else { self.size.min(wrapping_sub(self.back, start)) };
        self.front = wrapping_add(start, length);
        Some(cut(self.items, start, length))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        exactly(wrapping_sub(self.back, self.front).div_ceil(self.size))
    }

    fn count(self) -> usize {
        self.size_hint().0
    }
}

#[each(Cursor in Chunks | ChunksExact, cut in seq_slice)]
#[each(Cursor in ChunksMut | ChunksExactMut, cut in seq_slice_mut)]
impl<T> DoubleEndedIterator for Cursor<T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        if self.front >= self.back {
            return None;
        }
        let rest = wrapping_sub(self.back, self.front) % self.size;
        let length = if rest == 0 { self.size } else { rest };
        self.back = wrapping_sub(self.back, length);
        Some(cut(self.items, self.back, length))
    }
}

#[each(Cursor in Windows | Chunks | ChunksMut | ChunksExact | ChunksExactMut)]
impl<T> ExactSizeIterator for Cursor<T> {
    fn len(&self) -> usize {
        self.size_hint().0
    }
}

#[each(Cursor in Windows | Chunks | ChunksExact)]
impl<T> Clone for Cursor<T> {
    fn clone(&self) -> Self {
        read(self)
    }
}

#[at(slice::Split)]
#[derive(Clone)]
pub struct SliceSplit<'a, T, P> {
    items: &'a [T],
    is_separator: P,
    start: usize,
    is_done: bool,
}

impl<'a, T, P: FnMut(&T) -> bool> Iterator for SliceSplit<'a, T, P> {
    type Item = &'a [T];

    fn next(&mut self) -> Option<&'a [T]> {
        if self.is_done {
            return None;
        }
        let (start, mut end) = (self.start, self.start);
        while end < self.items.len() && !(self.is_separator)(seq_get(self.items, end)) {
            end = wrapping_add(end, 1);
        }
        self.is_done = end == self.items.len();
        self.start = wrapping_add(end, 1);
        Some(seq_slice(self.items, start, wrapping_sub(end, start)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.is_done { exactly(0) } else { (1, Some(self.items.len() - self.start + 1)) }
    }
}

impl<T> [T] {
    pub fn windows(&self, size: usize) -> Windows<'_, T> {
        expect_chunk_size(size);
        Windows { items: self, size, starts: 0..self.len().saturating_sub(wrapping_sub(size, 1)) }
    }

    pub fn chunks(&self, size: usize) -> Chunks<'_, T> {
        expect_chunk_size(size);
        Chunks { size, front: 0, back: self.len(), items: self }
    }

    pub fn chunks_mut(&mut self, size: usize) -> ChunksMut<'_, T> {
        expect_chunk_size(size);
        ChunksMut { size, front: 0, back: self.len(), items: self }
    }

    pub fn chunks_exact(&self, size: usize) -> ChunksExact<'_, T> {
        expect_chunk_size(size);
        let covered = wrapping_sub(self.len(), self.len() % size);
        ChunksExact { items: self, size, front: 0, back: covered, covered }
    }

    pub fn chunks_exact_mut(&mut self, size: usize) -> ChunksExactMut<'_, T> {
        expect_chunk_size(size);
        let covered = wrapping_sub(self.len(), self.len() % size);
        ChunksExactMut { items: self, size, front: 0, back: covered, covered }
    }

    pub fn split<P: FnMut(&T) -> bool>(&self, is_separator: P) -> SliceSplit<'_, T, P> {
        SliceSplit { items: self, is_separator, start: 0, is_done: false }
    }
}
