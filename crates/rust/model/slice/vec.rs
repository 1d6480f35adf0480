//! `Vec`, which is represented as its elements. Capacity is not modelled.

#[at(vec::Vec)]
#[prelude]
pub struct Vec<T>;

fn vec_from_array<T, const N: usize>(items: [T; N]) -> Vec<T> {
    retype(items)
}

fn vec_repeat<T: Clone>(item: T, count: usize) -> Vec<T> {
    if clones_plainly::<T>() { seq_repeat(item, count) } else { repeat_n(item, count).collect() }
}

impl<T> Vec<T> {
    pub fn new() -> Vec<T> {
        seq_empty()
    }

    pub fn with_capacity(capacity: usize) -> Vec<T> {
        seq_empty()
    }

    pub fn capacity(&self) -> usize {
        unsupported("capacity")
    }

    pub fn reserve(&mut self, more: usize) {}

    pub fn reserve_exact(&mut self, more: usize) {}

    pub fn shrink_to_fit(&mut self) {}

    pub fn as_slice(&self) -> &[T] {
        retype(self)
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        retype(self)
    }

    pub fn into_boxed_slice(self) -> Box<[T]> {
        retype(self)
    }

    pub fn len(&self) -> usize {
        seq_len(self.as_slice())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn push(&mut self, item: T) {
        let longer = seq_push(read(&*self), item);
        write(self, longer);
    }

    /// Forgets the elements from `length` on.
    fn __keep(&mut self, length: usize) {
        let kept: Vec<T> = retype(seq_slice(self.as_slice(), 0, length));
        write(self, kept);
    }

    /// Puts other elements in place of a range, and returns those that were there.
    fn __splice(&mut self, start: usize, end: usize, new: &[T]) -> Vec<T> {
        let old = self.as_slice();
        let head: &[T] = retype(seq_concat(seq_slice(old, 0, start), new));
        write(self, seq_concat(head, seq_slice(old, end, wrapping_sub(old.len(), end))));
        retype(seq_slice(old, start, wrapping_sub(end, start)))
    }

    pub fn pop(&mut self) -> Option<T> {
        let last = self.len().checked_sub(1)?;
        let item = read(seq_get(self.as_slice(), last));
        self.__keep(last);
        Some(item)
    }

    pub fn pop_if<P: FnOnce(&mut T) -> bool>(&mut self, test: P) -> Option<T> {
        if test(self.last_mut()?) { self.pop() } else { None }
    }

    pub fn truncate(&mut self, length: usize) {
        if length < self.len() {
            if needs_drop::<T>() {
                drop_elements(&mut self[length..]);
            }
            self.__keep(length);
        }
    }

    pub fn clear(&mut self) {
        *self = seq_empty();
    }

    pub fn insert(&mut self, at: usize, item: T) {
        if at > self.len() {
            panic("insertion index should be <= len")
        }
        forget(self.__splice(at, at, retype(seq_push(seq_empty(), item))));
    }

    pub fn remove(&mut self, at: usize) -> T {
        let item = read(&self.as_slice()[at]);
        forget(self.__splice(at, wrapping_add(at, 1), empty_slice()));
        item
    }

    pub fn swap_remove(&mut self, at: usize) -> T {
        let last = wrapping_sub(self.len(), 1);
        self.swap(at, last);
        self.pop().unwrap()
    }

    pub fn split_off(&mut self, at: usize) -> Vec<T> {
        let tail: Vec<T> = retype(self.split_at(at).1);
        self.__keep(at);
        tail
    }

    /// Removes the range at once, as nobody can look at the vector before the iterator is dropped.
    pub fn drain<R: RangeBounds<usize>>(&mut self, range: R) -> OwnedIter<T> {
        let (start, end) = expect_range(&range, self.len());
        self.__splice(start, end, empty_slice()).into_iter()
    }

    pub fn append(&mut self, other: &mut Vec<T>) {
        let joined = seq_concat(self.as_slice(), other.as_slice());
        write(self, joined);
        write(other, seq_empty());
    }

    pub fn extend_from_slice(&mut self, other: &[T])
    where
        T: Clone,
    {
        self.append(&mut other.to_vec());
    }

    pub fn extend_from_within<R: RangeBounds<usize>>(&mut self, range: R)
    where
        T: Clone,
    {
        let (start, end) = expect_range(&range, self.len());
        let copy = &self.as_slice()[start..end];
        self.extend_from_slice(copy);
    }

    pub fn resize(&mut self, length: usize, item: T)
    where
        T: Clone,
    {
        match length.checked_sub(self.len()) {
            Some(more) => self.append(&mut vec_repeat(item, more)),
            None => self.truncate(length),
        }
    }

    pub fn resize_with<F: FnMut() -> T>(&mut self, length: usize, mut make: F) {
        self.truncate(length);
        while self.len() < length {
            self.push(make());
        }
    }

    /// Moves the elements that pass to the front, in place, as a loop written by hand would. The first `kept` pass untested.
    fn __compact<F: FnMut(&mut [T], usize, usize) -> bool>(&mut self, mut kept: usize, mut passes: F) {
        let items = self.as_mut_slice();
        for at in kept..items.len() {
            if passes(items, at, kept) {
                let item = read(seq_get(items, at));
                write(seq_get_mut(items, kept), item);
                kept = wrapping_add(kept, 1);
            } else if needs_drop::<T>() {
                drop(read(seq_get(items, at)));
            }
        }
        self.__keep(kept);
    }

    pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut keep: F) {
        self.__compact(0, |items, at, _| keep(seq_get(items, at)));
    }

    pub fn retain_mut<F: FnMut(&mut T) -> bool>(&mut self, mut keep: F) {
        self.__compact(0, |items, at, _| keep(seq_get_mut(items, at)));
    }

    pub fn dedup_by<F: FnMut(&mut T, &mut T) -> bool>(&mut self, mut is_same: F) {
        if !self.is_empty() {
            self.__compact(1, |items, at, kept| {
                !is_same(seq_get_mut(items, at), seq_get_mut(items, wrapping_sub(kept, 1)))
            });
        }
    }

    pub fn dedup_by_key<F: FnMut(&mut T) -> K, K: PartialEq>(&mut self, mut key: F) {
        self.dedup_by(|item, last| key(item) == key(last));
    }

    pub fn dedup(&mut self)
    where
        T: PartialEq,
    {
        self.dedup_by(|item, last| *item == *last);
    }
}

impl<T> Deref for Vec<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        retype(self)
    }
}

impl<T> DerefMut for Vec<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        retype(self)
    }
}

#[each(Target in [T] | Vec<T>)]
impl<T> AsRef<Target> for Vec<T> {
    fn as_ref(&self) -> &Target {
        retype(self)
    }
}

#[each(Target in [T] | Vec<T>)]
impl<T> AsMut<Target> for Vec<T> {
    fn as_mut(&mut self) -> &mut Target {
        retype(self)
    }
}

impl<T: Clone> Clone for Vec<T> {
    fn clone(&self) -> Vec<T> {
        self.as_slice().to_vec()
    }
}

impl<T> Default for Vec<T> {
    fn default() -> Vec<T> {
        seq_empty()
    }
}

#[each(Source in &[T] | &mut [T])]
impl<T: Clone> From<Source> for Vec<T> {
    fn from(items: Source) -> Vec<T> {
        items.to_vec()
    }
}

impl<'a, T: Clone, const N: usize> From<&'a [T; N]> for Vec<T> {
    fn from(items: &'a [T; N]) -> Vec<T> {
        items.to_vec()
    }
}

impl<T, const N: usize> From<[T; N]> for Vec<T> {
    fn from(items: [T; N]) -> Vec<T> {
        retype(items)
    }
}

impl<T> From<Box<[T]>> for Vec<T> {
    fn from(items: Box<[T]>) -> Vec<T> {
        retype(items)
    }
}

#[each(Text in &str | String)]
impl From<Text> for Vec<u8> {
    fn from(text: Text) -> Vec<u8> {
        retype(text)
    }
}

fn push_all<T, I: Iterator<Item = T>>(start: Vec<T>, mut items: I) -> Vec<T> {
    if implements::<I>("Counted") {
        return items.fold(start, |all, item| seq_push(all, item));
    }
    never_breaks(items.__fold_while(start, |all, item| ControlFlow::Continue(seq_push(all, item))))
}

fn append_all<T, I: Iterator<Item = T>>(start: Vec<T>, items: I) -> Vec<T> {
    if implements::<I>("Contiguous") && clones_plainly::<T>() {
        return seq_concat(start.as_slice(), items.__rest().as_slice());
    }
    push_all(start, items)
}

impl<T> FromIterator<T> for Vec<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Vec<T> {
        push_all(seq_empty(), items.into_iter())
    }
}

impl<T> FromIterator<T> for Box<[T]> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Box<[T]> {
        retype(push_all(seq_empty(), items.into_iter()))
    }
}

impl<T> Extend<T> for Vec<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let longer = append_all(read(&*self), items.into_iter());
        write(self, longer);
    }

    fn __extend_one(&mut self, item: T) {
        self.push(item);
    }
}

impl<'a, T: Copy> Extend<&'a T> for Vec<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, items: I) {
        <Vec<T> as Extend<T>>::extend(self, items.into_iter().copied());
    }

    fn __extend_one(&mut self, item: &'a T) {
        self.push(*item);
    }
}
