//! Concrete sequences, in which slicing and long runs of one element cost nothing.

use std::sync::Arc;

use super::Datum;

/// The elements of a sequence.
#[derive(Clone, Debug)]
pub struct Sequence {
    /// The elements from some earlier start. Every element past the end is a copy of the last.
    store: Arc<Vec<Datum>>,
    start: u64,
    len: u64,
}

impl Sequence {
    /// `len` copies of an element.
    pub fn repeat(element: Datum, len: u64) -> Self {
        Self::padded(Vec::new(), element, len)
    }

    /// The first `len` of these elements and of endless copies of `rest` after them.
    pub fn padded(mut first: Vec<Datum>, rest: Datum, len: u64) -> Self {
        first.push(rest);
        Self { store: Arc::new(first), start: 0, len }
    }

    /// The number of elements.
    #[inline]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there is no element.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The element at an index.
    #[inline]
    pub fn get(&self, index: u64) -> Option<&Datum> {
        if index >= self.len {
            return None;
        }
        self.store.get((self.start + index) as usize).or(self.store.last())
    }

    /// Every element.
    pub fn iter(&self) -> impl Iterator<Item = &Datum> {
        (0..self.len).filter_map(|index| self.get(index))
    }

    /// The first elements, such that all the others are copies of the last of these.
    pub fn stored(&self) -> &[Datum] {
        let Some(last) = self.store.len().checked_sub(1).filter(|_| self.len > 0) else { return &[] };
        &self.store[(self.start as usize).min(last)..=((self.start + self.len - 1) as usize).min(last)]
    }

    /// A part, if it is in range.
    pub fn slice(&self, start: u64, len: u64) -> Option<Self> {
        (start.checked_add(len)? <= self.len).then(|| Self {
            store: self.store.clone(),
            start: self.start + start,
            len,
        })
    }

    /// The low byte of each element.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.iter().map(|element| element.bits() as u8).collect()
    }

    /// Pairs of elements at the same index, which are all equal only if the two sequences, of one length, are.
    pub fn unshared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a Datum, &'a Datum)> {
        let shared = Arc::ptr_eq(&self.store, &other.store) && self.start == other.start;
        let count = if shared { 0 } else { self.stored().len().max(other.stored().len()) };
        self.iter().zip(other.iter()).take(count)
    }

    /// How many elements must be copied before the one at `index` can be changed.
    pub(super) fn cost_of_changing(&self, index: u64) -> u64 {
        let stored = self.stored().len() as u64;
        index.saturating_sub(stored) + if Arc::strong_count(&self.store) > 1 { stored } else { 0 }
    }

    /// The element at an index, for changing. Every element up to it is then stored.
    pub fn get_mut(&mut self, index: u64) -> Option<&mut Datum> {
        if index >= self.len {
            return None;
        }
        self.store_first((index + 2).min(self.len));
        Arc::make_mut(&mut self.store).get_mut((self.start + index) as usize)
    }

    /// Adds an element at the end. Every element is then stored.
    pub fn push(&mut self, element: Datum) {
        self.store_first(self.len);
        let store = Arc::make_mut(&mut self.store);
        store.truncate((self.start + self.len) as usize);
        store.push(element);
        self.len += 1;
    }

    /// Makes the store this sequence's own, with at least `count` of its elements in it.
    fn store_first(&mut self, count: u64) {
        if Arc::strong_count(&self.store) > 1 || self.start >= self.store.len() as u64 {
            *self = Self { store: Arc::new(self.stored().to_vec()), start: 0, len: self.len };
        }
        let needed = (self.start + count) as usize;
        if let Some(last) = self.store.last().filter(|_| needed > self.store.len()).cloned() {
            Arc::make_mut(&mut self.store).resize(needed, last);
        }
    }

    /// The elements that would be dropped with this sequence.
    pub(super) fn owned(&mut self) -> &mut [Datum] {
        Arc::get_mut(&mut self.store).map(Vec::as_mut_slice).unwrap_or_default()
    }
}

impl FromIterator<Datum> for Sequence {
    fn from_iter<I: IntoIterator<Item = Datum>>(elements: I) -> Self {
        let store: Vec<Datum> = elements.into_iter().collect();
        Self { len: store.len() as u64, store: Arc::new(store), start: 0 }
    }
}
