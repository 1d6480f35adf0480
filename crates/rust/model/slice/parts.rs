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
        let length = odd_chunk_length(wrapping_sub(self.back, self.front), self.size);
        self.back = wrapping_sub(self.back, length);
        Some(cut(self.items, self.back, length))
    }
}

#[each(Cursor in Windows | RChunks | Chunks | ChunksMut | ChunksExact | ChunksExactMut)]
impl<T> ExactSizeIterator for Cursor<T> {
    fn len(&self) -> usize {
        self.size_hint().0
    }
}

#[each(Cursor in Windows | RChunks | Chunks | ChunksExact)]
impl<T> Clone for Cursor<T> {
    fn clone(&self) -> Self {
        read(self)
    }
}

/// Chunks that are cut from the back.
#[at(slice::RChunks)]
pub struct RChunks<'a, T> {
    items: &'a [T],
    size: usize,
    front: usize,
    back: usize,
}

impl<'a, T> Iterator for RChunks<'a, T> {
    type Item = &'a [T];

    fn next(&mut self) -> Option<&'a [T]> {
        if self.front >= self.back {
            return None;
        }
        let length = self.size.min(wrapping_sub(self.back, self.front));
        self.back = wrapping_sub(self.back, length);
        Some(seq_slice(self.items, self.back, length))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        exactly(wrapping_sub(self.back, self.front).div_ceil(self.size))
    }
}

impl<'a, T> DoubleEndedIterator for RChunks<'a, T> {
    fn next_back(&mut self) -> Option<&'a [T]> {
        if self.front >= self.back {
            return None;
        }
        let start = self.front;
        let length = odd_chunk_length(wrapping_sub(self.back, start), self.size);
        self.front = wrapping_add(start, length);
        Some(seq_slice(self.items, start, length))
    }
}

/// The length of the one chunk that may be short.
fn odd_chunk_length(length: usize, size: usize) -> usize {
    let rest = length % size;
    if rest == 0 { size } else { rest }
}

#[at(slice::Split, slice::SplitN)]
pub struct SliceSplit<'a, T, P> {
    items: &'a [T],
    is_separator: P,
    start: usize,
    limit: Option<usize>,
    is_done: bool,
}

impl<'a, T, P: Clone> Clone for SliceSplit<'a, T, P> {
    fn clone(&self) -> Self {
        SliceSplit { is_separator: P::clone(&self.is_separator), ..*self }
    }
}

impl<'a, T, P: FnMut(&T) -> bool> Iterator for SliceSplit<'a, T, P> {
    type Item = &'a [T];

    fn next(&mut self) -> Option<&'a [T]> {
        if self.is_done {
            return None;
        }
        if let Some(left) = self.limit {
            self.limit = Some(left.checked_sub(1)?);
        }
        let start = self.start;
        let mut end = if self.limit == Some(0) { self.items.len() } else { start };
        while end < self.items.len() && !(self.is_separator)(seq_get(self.items, end)) {
            end = wrapping_add(end, 1);
        }
        self.is_done = end == self.items.len();
        self.start = wrapping_add(end, 1);
        Some(seq_slice(self.items, start, wrapping_sub(end, start)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let most =
            if self.is_done { 0 } else { (self.items.len() - self.start + 1).min(self.limit.unwrap_or(usize::MAX)) };
        (most.min(1), Some(most))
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
        SliceSplit { items: self, is_separator, start: 0, limit: None, is_done: false }
    }

    pub fn splitn<P: FnMut(&T) -> bool>(&self, count: usize, is_separator: P) -> SliceSplit<'_, T, P> {
        SliceSplit { limit: Some(count), ..self.split(is_separator) }
    }

    pub fn rchunks(&self, size: usize) -> RChunks<'_, T> {
        expect_chunk_size(size);
        RChunks { items: self, size, front: 0, back: self.len() }
    }

    pub fn as_chunks<const N: usize>(&self) -> (&[[T; N]], &[T]) {
        let chunks = self.chunks_exact(N);
        let rest = chunks.remainder();
        (retype(chunks.collect::<Vec<&[T]>>()), rest)
    }
}
