//! Reading slices, and splitting them.

fn empty_slice<'a, T>() -> &'a [T] {
    retype(seq_empty::<T>())
}

#[at(slice::from_ref)]
pub fn slice_from_ref<T>(item: &T) -> &[T] {
    retype(seq_push(seq_empty(), read(item)))
}

/// The frontend drops a sequence by calling this.
fn drop_elements<T>(items: &mut [T]) {
    for item in items {
        drop(read(&*item));
    }
}

impl<T> [T] {
    pub fn len(&self) -> usize {
        seq_len(self)
    }

    pub fn is_empty(&self) -> bool {
        seq_len(self) == 0
    }

    pub fn iter(&self) -> SliceIter<'_, T> {
        SliceIter { items: self, front: 0, back: seq_len(self) }
    }

    pub fn iter_mut(&mut self) -> SliceIterMut<'_, T> {
        SliceIterMut { front: 0, back: seq_len(self), items: self }
    }

    pub fn first(&self) -> Option<&T> {
        if seq_len(self) == 0 { None } else { Some(seq_get(self, 0)) }
    }

    pub fn last(&self) -> Option<&T> {
        let last = seq_len(self).checked_sub(1)?;
        Some(seq_get(self, last))
    }

    pub fn split_first(&self) -> Option<(&T, &[T])> {
        let rest = seq_len(self).checked_sub(1)?;
        Some((seq_get(self, 0), seq_slice(self, 1, rest)))
    }

    pub fn split_last(&self) -> Option<(&T, &[T])> {
        let rest = seq_len(self).checked_sub(1)?;
        Some((seq_get(self, rest), seq_slice(self, 0, rest)))
    }

    pub fn split_at_checked(&self, middle: usize) -> Option<(&[T], &[T])> {
        let rest = seq_len(self).checked_sub(middle)?;
        Some((seq_slice(self, 0, middle), seq_slice(self, middle, rest)))
    }

    pub fn split_at(&self, middle: usize) -> (&[T], &[T]) {
        if let Some(parts) = self.split_at_checked(middle) { parts } else { panic("mid > len") }
    }

    pub fn split_first_chunk<const N: usize>(&self) -> Option<(&[T; N], &[T])> {
        let (chunk, rest) = self.split_at_checked(N)?;
        Some((retype(chunk), rest))
    }

    pub fn split_last_chunk<const N: usize>(&self) -> Option<(&[T], &[T; N])> {
        let middle = seq_len(self).checked_sub(N)?;
        let (rest, chunk) = self.split_at(middle);
        Some((rest, retype(chunk)))
    }

    pub fn first_chunk<const N: usize>(&self) -> Option<&[T; N]> {
        Some(self.split_first_chunk::<N>()?.0)
    }

    pub fn last_chunk<const N: usize>(&self) -> Option<&[T; N]> {
        Some(self.split_last_chunk::<N>()?.1)
    }

    pub fn first_mut(&mut self) -> Option<&mut T> {
        if seq_len(self) == 0 { None } else { Some(seq_get_mut(self, 0)) }
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        let last = seq_len(self).checked_sub(1)?;
        Some(seq_get_mut(self, last))
    }

    pub fn split_first_mut(&mut self) -> Option<(&mut T, &mut [T])> {
        let rest = seq_len(self).checked_sub(1)?;
        Some((seq_get_mut(self, 0), seq_slice_mut(self, 1, rest)))
    }

    pub fn split_last_mut(&mut self) -> Option<(&mut T, &mut [T])> {
        let rest = seq_len(self).checked_sub(1)?;
        Some((seq_get_mut(self, rest), seq_slice_mut(self, 0, rest)))
    }

    pub fn split_at_mut_checked(&mut self, middle: usize) -> Option<(&mut [T], &mut [T])> {
        let rest = seq_len(self).checked_sub(middle)?;
        Some((seq_slice_mut(self, 0, middle), seq_slice_mut(self, middle, rest)))
    }

    pub fn split_at_mut(&mut self, middle: usize) -> (&mut [T], &mut [T]) {
        if let Some(parts) = self.split_at_mut_checked(middle) { parts } else { panic("mid > len") }
    }

    pub fn split_first_chunk_mut<const N: usize>(&mut self) -> Option<(&mut [T; N], &mut [T])> {
        let (chunk, rest) = self.split_at_mut_checked(N)?;
        Some((retype(chunk), rest))
    }

    pub fn split_last_chunk_mut<const N: usize>(&mut self) -> Option<(&mut [T], &mut [T; N])> {
        let middle = seq_len(self).checked_sub(N)?;
        let (rest, chunk) = self.split_at_mut(middle);
        Some((rest, retype(chunk)))
    }

    pub fn first_chunk_mut<const N: usize>(&mut self) -> Option<&mut [T; N]> {
        Some(self.split_first_chunk_mut::<N>()?.0)
    }

    pub fn last_chunk_mut<const N: usize>(&mut self) -> Option<&mut [T; N]> {
        Some(self.split_last_chunk_mut::<N>()?.1)
    }

    pub fn contains(&self, wanted: &T) -> bool
    where
        T: PartialEq,
    {
        self.iter().any(|item| *item == *wanted)
    }

    pub fn starts_with(&self, prefix: &[T]) -> bool
    where
        T: PartialEq,
    {
        prefix.len() <= self.len() && equal_elements(prefix, seq_slice(self, 0, prefix.len()))
    }

    pub fn ends_with(&self, suffix: &[T]) -> bool
    where
        T: PartialEq,
    {
        suffix.len() <= self.len()
            && equal_elements(suffix, seq_slice(self, wrapping_sub(self.len(), suffix.len()), suffix.len()))
    }

    pub fn strip_prefix<P: ?Sized + AsRef<[T]>>(&self, prefix: &P) -> Option<&[T]>
    where
        T: PartialEq,
    {
        let prefix = P::as_ref(prefix);
        let (head, rest) = self.split_at_checked(prefix.len())?;
        equal_elements(head, prefix).then_some(rest)
    }

    pub fn strip_suffix<P: ?Sized + AsRef<[T]>>(&self, suffix: &P) -> Option<&[T]>
    where
        T: PartialEq,
    {
        let suffix = P::as_ref(suffix);
        let (rest, tail) = self.split_at(self.len().checked_sub(suffix.len())?);
        equal_elements(tail, suffix).then_some(rest)
    }

    pub fn is_sorted(&self) -> bool
    where
        T: PartialOrd,
    {
        self.is_sorted_by(|first, second| *first <= *second)
    }

    pub fn is_sorted_by<F: FnMut(&T, &T) -> bool>(&self, mut in_order: F) -> bool {
        self.windows(2).all(|pair| in_order(seq_get(pair, 0), seq_get(pair, 1)))
    }

    pub fn is_sorted_by_key<F: FnMut(&T) -> K, K: PartialOrd>(&self, key: F) -> bool {
        self.iter().is_sorted_by_key(key)
    }

    /// Which of several matches is found is not specified; this probes the places that std does.
    pub fn binary_search_by<F: FnMut(&T) -> Ordering>(&self, mut compare: F) -> Result<usize, usize> {
        if self.is_empty() {
            return Err(0);
        }
        let (mut low, mut span) = (0usize, self.len());
        while span > 1 {
            let half = span / 2;
            if compare(seq_get(self, wrapping_add(low, half))).is_le() {
                low = wrapping_add(low, half);
            }
            span = wrapping_sub(span, half);
        }
        match compare(seq_get(self, low)) {
            Ordering::Less => Err(wrapping_add(low, 1)),
            Ordering::Equal => Ok(low),
            Ordering::Greater => Err(low),
        }
    }

    pub fn binary_search(&self, wanted: &T) -> Result<usize, usize>
    where
        T: Ord,
    {
        self.binary_search_by(|item| T::cmp(item, wanted))
    }

    pub fn binary_search_by_key<K: Ord, F: FnMut(&T) -> K>(&self, wanted: &K, mut key: F) -> Result<usize, usize> {
        self.binary_search_by(|item| K::cmp(&key(item), wanted))
    }

    pub fn partition_point<P: FnMut(&T) -> bool>(&self, mut test: P) -> usize {
        self.binary_search_by(|item| if test(item) { Ordering::Less } else { Ordering::Greater })
            .unwrap_or_else(|at| at)
    }

    pub fn to_vec(&self) -> Vec<T>
    where
        T: Clone,
    {
        if clones_plainly::<T>() { retype(self) } else { self.iter().cloned().collect() }
    }

    pub fn into_vec(self: Box<[T]>) -> Vec<T> {
        retype(self)
    }

    pub fn repeat(&self, count: usize) -> Vec<T> {
        (0..count).fold(seq_empty(), |all: Vec<T>, _| seq_concat(all.as_slice(), self))
    }
}

impl<T> AsRef<[T]> for [T] {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T> AsMut<[T]> for [T] {
    fn as_mut(&mut self) -> &mut [T] {
        self
    }
}

impl<'a, T> Default for &'a [T] {
    fn default() -> &'a [T] {
        empty_slice()
    }
}

impl<T: Clone> ToOwned for [T] {
    type Owned = Vec<T>;

    fn to_owned(&self) -> Vec<T> {
        self.to_vec()
    }
}
