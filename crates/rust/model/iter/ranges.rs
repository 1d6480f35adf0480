//! Ranges as iterators.

/// The types whose ranges can be iterated.
trait Step: Copy + PartialOrd {
    /// After the last value of the type, the result must not be used.
    fn __up(self) -> Self;

    /// As `__up`, but overflows as `+` does.
    fn __up_checked(self) -> Self;

    fn __down(self) -> Self;

    /// Wraps on overflow.
    fn __up_by(self, n: usize) -> Self;

    fn __down_by(self, n: usize) -> Self;

    /// The steps up to a value that is no smaller, if their number fits.
    fn __distance(self, end: Self) -> Option<usize>;

    fn __first() -> Self;

    fn __last() -> Self;
}

#[each(Int in integers)]
impl Step for Int {
    fn __up(self) -> Int {
        wrapping_add(self, 1)
    }

    fn __up_checked(self) -> Int {
        self + 1
    }

    fn __down(self) -> Int {
        wrapping_sub(self, 1)
    }

    fn __up_by(self, n: usize) -> Int {
        wrapping_add(self, n as Int)
    }

    fn __down_by(self, n: usize) -> Int {
        wrapping_sub(self, n as Int)
    }

    fn __distance(self, end: Int) -> Option<usize> {
        let distance = wrapping_sub(end, self) as IntUnsigned;
        if IntBits <= 64 || distance == (distance as usize) as IntUnsigned { Some(distance as usize) } else { None }
    }

    fn __first() -> Int {
        IntMin
    }

    fn __last() -> Int {
        IntMax
    }
}

/// Numbers the characters without a gap for the surrogates.
fn char_rank(value: char) -> u32 {
    if value < '\u{e000}' { value as u32 } else { wrapping_sub(value as u32, 0x800) }
}

fn char_of_rank(rank: u32) -> char {
    retype(if rank < 0xd800 { rank } else { wrapping_add(rank, 0x800) })
}

impl Step for char {
    fn __up(self) -> char {
        self.__up_by(1)
    }

    fn __up_checked(self) -> char {
        if self == char::MAX { panic("overflow in `Step::forward`") } else { self.__up_by(1) }
    }

    fn __down(self) -> char {
        self.__down_by(1)
    }

    fn __up_by(self, n: usize) -> char {
        char_of_rank(wrapping_add(char_rank(self), n as u32))
    }

    fn __down_by(self, n: usize) -> char {
        char_of_rank(wrapping_sub(char_rank(self), n as u32))
    }

    fn __distance(self, end: char) -> Option<usize> {
        Some(wrapping_sub(char_rank(end), char_rank(self)) as usize)
    }

    fn __first() -> char {
        char::MIN
    }

    fn __last() -> char {
        char::MAX
    }
}

/// Whether more than `n` steps lead from `start` to `end`.
fn is_further<A: Step>(start: A, end: A, n: usize) -> bool {
    start < end && start.__distance(end).is_none_or(|distance| n < distance)
}

fn count_items(hint: (usize, Option<usize>)) -> usize {
    if let Some(count) = hint.1 { count } else { panic("count overflowed usize") }
}

impl<A: Step> Iterator for Range<A> {
    type Item = A;

    fn next(&mut self) -> Option<A> {
        if self.start < self.end {
            let item = self.start;
            self.start = item.__up();
            Some(item)
        } else {
            None
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let length = if self.start < self.end { self.start.__distance(self.end) } else { Some(0) };
        (length.unwrap_or(usize::MAX), length)
    }

    fn count(self) -> usize {
        count_items(self.size_hint())
    }

    fn nth(&mut self, n: usize) -> Option<A> {
        self.__skip_now(n);
        let item = Iterator::next(self);
        if item.is_none() {
            self.start = self.end;
        }
        item
    }

    fn last(mut self) -> Option<A> {
        self.next_back()
    }

    fn min(mut self) -> Option<A> {
        self.next()
    }

    fn max(mut self) -> Option<A> {
        self.next_back()
    }

    fn __skip_now(&mut self, n: usize) -> usize {
        self.start = if is_further(self.start, self.end, n) { self.start.__up_by(n) } else { self.end };
        0
    }

    fn __next_stepping(&mut self, is_first: &mut bool, gap: usize) -> Option<A> {
        if !(self.start < self.end) {
            return None;
        }
        let item = self.start;
        self.__skip_now(wrapping_add(gap, 1));
        Some(item)
    }
}

impl<A: Step> DoubleEndedIterator for Range<A> {
    fn next_back(&mut self) -> Option<A> {
        if self.start < self.end {
            self.end = self.end.__down();
            Some(self.end)
        } else {
            None
        }
    }

    fn nth_back(&mut self, n: usize) -> Option<A> {
        self.end = if is_further(self.start, self.end, n) { self.end.__down_by(n) } else { self.start };
        DoubleEndedIterator::next_back(self)
    }
}

impl<A: Step> ExactSizeIterator for Range<A> {
    fn len(&self) -> usize {
        self.size_hint().0
    }
}

/// The ends pass each other, as in `while i <= end`, so `exhausted` is set only where one of them wraps around.
impl<A: Step> Iterator for RangeInclusive<A> {
    type Item = A;

    fn next(&mut self) -> Option<A> {
        if self.is_empty() {
            return None;
        }
        let item = self.start;
        (self.start, self.exhausted) = (item.__up(), item == A::__last());
        Some(item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let length = if self.is_empty() {
            Some(0)
        } else {
            self.start.__distance(self.end).and_then(|steps| steps.checked_add(1))
        };
        (length.unwrap_or(usize::MAX), length)
    }

    fn count(self) -> usize {
        count_items(self.size_hint())
    }

    fn nth(&mut self, n: usize) -> Option<A> {
        self.__skip_now(n);
        Iterator::next(self)
    }

    fn last(mut self) -> Option<A> {
        self.next_back()
    }

    fn min(mut self) -> Option<A> {
        self.next()
    }

    fn max(mut self) -> Option<A> {
        self.next_back()
    }

    fn __skip_now(&mut self, n: usize) -> usize {
        if n > 0 && !self.is_empty() {
            let before = wrapping_sub(n, 1);
            self.start = if is_further(self.start, self.end, before) { self.start.__up_by(before) } else { self.end };
            Iterator::next(self);
        }
        0
    }

    fn __next_stepping(&mut self, is_first: &mut bool, gap: usize) -> Option<A> {
        let item = Iterator::next(self)?;
        self.__skip_now(gap);
        Some(item)
    }
}

impl<A: Step> DoubleEndedIterator for RangeInclusive<A> {
    fn next_back(&mut self) -> Option<A> {
        if self.is_empty() {
            return None;
        }
        let item = self.end;
        (self.end, self.exhausted) = (item.__down(), item == A::__first());
        Some(item)
    }

    fn nth_back(&mut self, n: usize) -> Option<A> {
        if n > 0 && !self.is_empty() {
            let before = wrapping_sub(n, 1);
            self.end = if is_further(self.start, self.end, before) { self.end.__down_by(before) } else { self.start };
            DoubleEndedIterator::next_back(self);
        }
        DoubleEndedIterator::next_back(self)
    }
}

impl<A: Step> ExactSizeIterator for RangeInclusive<A> {}

impl<A: Step> Iterator for RangeFrom<A> {
    type Item = A;

    fn next(&mut self) -> Option<A> {
        let item = self.start;
        self.start = item.__up_checked();
        Some(item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }

    fn nth(&mut self, n: usize) -> Option<A> {
        if n > 0 && !is_further(self.start, A::__last(), wrapping_sub(n, 1)) {
            A::__last().__up_checked();
        }
        self.start = self.start.__up_by(n);
        Iterator::next(self)
    }
}
