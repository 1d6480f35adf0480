//! Changing the elements of slices.

fn expect_same_length<T>(target: &[T], source: &[T]) {
    if seq_len(target) != seq_len(source) {
        panic("source slice length does not match destination slice length")
    }
}

impl<T> [T] {
    pub fn swap(&mut self, first: usize, second: usize) {
        let (old_first, old_second) = (read(&self[first]), read(&self[second]));
        write(seq_get_mut(self, first), old_second);
        write(seq_get_mut(self, second), old_first);
    }

    pub fn reverse(&mut self) {
        let length = self.len();
        for at in 0..length / 2 {
            self.swap(at, wrapping_sub(wrapping_sub(length, 1), at));
        }
    }

    pub fn fill(&mut self, value: T)
    where
        T: Clone,
    {
        if clones_plainly::<T>() {
            for item in self {
                write(item, read(&value));
            }
            return;
        }
        if let Some((last, others)) = self.split_last_mut() {
            for item in others {
                T::clone_from(item, &value);
            }
            *last = value;
        }
    }

    pub fn fill_with<F: FnMut() -> T>(&mut self, mut make: F) {
        for item in self {
            *item = make();
        }
    }

    pub fn copy_from_slice(&mut self, source: &[T]) {
        expect_same_length(self, source);
        seq_write(self, source);
    }

    pub fn clone_from_slice(&mut self, source: &[T])
    where
        T: Clone,
    {
        expect_same_length(self, source);
        if clones_plainly::<T>() {
            return seq_write(self, source);
        }
        for (item, new) in self.iter_mut().zip(source) {
            T::clone_from(item, new);
        }
    }

    pub fn copy_within<R: RangeBounds<usize>>(&mut self, source: R, target: usize) {
        let (start, end) = expect_range(&source, self.len());
        let copy = seq_slice(self, start, wrapping_sub(end, start));
        if target > wrapping_sub(self.len(), copy.len()) {
            panic("dest is out of bounds")
        }
        seq_write(seq_slice_mut(self, target, copy.len()), copy);
    }

    pub fn swap_with_slice(&mut self, other: &mut [T]) {
        let (ours, theirs): (&[T], &[T]) = (&*self, &*other);
        expect_same_length(ours, theirs);
        seq_write(self, theirs);
        seq_write(other, ours);
    }

    pub fn rotate_left(&mut self, count: usize) {
        let (head, tail) = self.split_at(count);
        let turned: &[T] = retype(seq_concat(tail, head));
        seq_write(self, turned);
    }

    pub fn rotate_right(&mut self, count: usize) {
        if count > self.len() {
            panic("assertion failed: k <= self.len()")
        }
        self.rotate_left(wrapping_sub(self.len(), count));
    }
}
