//! Adaptors that go by the positions of items.

#[at(iter::Enumerate)]
#[derive(Clone)]
pub struct Enumerate<I> {
    source: I,
    count: usize,
}

/// Pairs an item with the count, and moves that on.
fn number_item<T>(count: &mut usize, item: T) -> (usize, T) {
    let at = *count;
    *count += 1;
    (at, item)
}

impl<I: Iterator> Iterator for Enumerate<I> {
    type Item = (usize, I::Item);

    fn next(&mut self) -> Option<(usize, I::Item)> {
        let item = self.source.next()?;
        Some(number_item(&mut self.count, item))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.source.size_hint()
    }

    fn nth(&mut self, n: usize) -> Option<(usize, I::Item)> {
        let item = self.source.nth(n)?;
        self.count += n;
        Some(number_item(&mut self.count, item))
    }

    fn count(self) -> usize {
        self.source.count()
    }

    fn fold<B, G: FnMut(B, (usize, I::Item)) -> B>(self, start: B, mut step: G) -> B {
        let mut count = self.count;
        self.source.fold(start, |total, item| {
            let total = step(total, (count, item));
            count += 1;
            total
        })
    }

    fn __fold_while<B, R, G: FnMut(B, (usize, I::Item)) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: G,
    ) -> ControlFlow<R, B> {
        let count = &mut self.count;
        self.source.__fold_while(start, |total, item| step(total, number_item(count, item)))
    }

    fn __skip_now(&mut self, n: usize) -> usize {
        let pending = self.source.__skip_now(n);
        self.count = self.count.saturating_add(wrapping_sub(n, pending));
        pending
    }
}

impl<I: ExactSizeIterator + DoubleEndedIterator> DoubleEndedIterator for Enumerate<I> {
    fn next_back(&mut self) -> Option<(usize, I::Item)> {
        let item = self.source.next_back()?;
        Some((wrapping_add(self.count, self.source.len()), item))
    }

    fn nth_back(&mut self, n: usize) -> Option<(usize, I::Item)> {
        let item = self.source.nth_back(n)?;
        Some((wrapping_add(self.count, self.source.len()), item))
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Enumerate<I> {
    fn len(&self) -> usize {
        self.source.len()
    }
}

#[at(iter::Rev)]
#[derive(Clone)]
pub struct Rev<I> {
    source: I,
}

impl<I: DoubleEndedIterator> Iterator for Rev<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.source.next_back()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.source.size_hint()
    }

    fn nth(&mut self, n: usize) -> Option<I::Item> {
        self.source.nth_back(n)
    }

    fn fold<B, G: FnMut(B, I::Item) -> B>(self, start: B, step: G) -> B {
        self.source.rfold(start, step)
    }

    fn __fold_while<B, R, G: FnMut(B, I::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        step: G,
    ) -> ControlFlow<R, B> {
        self.source.__rfold_while(start, step)
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Rev<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.source.next()
    }

    fn nth_back(&mut self, n: usize) -> Option<I::Item> {
        self.source.nth(n)
    }

    fn rfold<B, G: FnMut(B, I::Item) -> B>(self, start: B, step: G) -> B {
        self.source.fold(start, step)
    }
}

impl<I: ExactSizeIterator + DoubleEndedIterator> ExactSizeIterator for Rev<I> {
    fn len(&self) -> usize {
        self.source.len()
    }
}

#[at(iter::Take)]
#[derive(Clone)]
pub struct Take<I> {
    source: I,
    left: usize,
}

impl<I: Iterator> Iterator for Take<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        if self.left == 0 {
            return None;
        }
        self.left = wrapping_sub(self.left, 1);
        self.source.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.source.size_hint();
        (least.min(self.left), Some(most.map_or(self.left, |most| most.min(self.left))))
    }

    fn nth(&mut self, n: usize) -> Option<I::Item> {
        if n < self.left {
            self.left = wrapping_sub(wrapping_sub(self.left, n), 1);
            return self.source.nth(n);
        }
        if self.left > 0 {
            self.source.nth(wrapping_sub(replace(&mut self.left, 0), 1));
        }
        None
    }
}

impl<I: ExactSizeIterator + DoubleEndedIterator> DoubleEndedIterator for Take<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.nth_back(0)
    }

    fn nth_back(&mut self, n: usize) -> Option<I::Item> {
        let length = self.source.len();
        if n < self.left {
            let excess = length.saturating_sub(self.left);
            self.left = wrapping_sub(wrapping_sub(self.left, n), 1);
            return self.source.nth_back(wrapping_add(excess, n));
        }
        if n > 0 && length > 0 {
            self.source.nth_back(wrapping_sub(length, 1));
        }
        None
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Take<I> {}

#[at(iter::Skip)]
#[derive(Clone)]
pub struct Skip<I> {
    source: I,
    pending: usize,
}

impl<I: Iterator> Skip<I> {
    /// Skips what is pending, and says whether the source may have more.
    fn __catch_up(&mut self) -> bool {
        self.pending == 0 || self.source.nth(wrapping_sub(replace(&mut self.pending, 0), 1)).is_some()
    }
}

impl<I: Iterator> Iterator for Skip<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        if self.pending == 0 { self.source.next() } else { self.source.nth(replace(&mut self.pending, 0)) }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.source.size_hint();
        (least.saturating_sub(self.pending), most.map(|most| most.saturating_sub(self.pending)))
    }

    fn nth(&mut self, n: usize) -> Option<I::Item> {
        if self.__catch_up() { self.source.nth(n) } else { None }
    }

    fn count(mut self) -> usize {
        if self.__catch_up() { self.source.count() } else { 0 }
    }

    fn last(mut self) -> Option<I::Item> {
        if self.__catch_up() { self.source.last() } else { None }
    }

    fn fold<B, G: FnMut(B, I::Item) -> B>(mut self, start: B, step: G) -> B {
        if self.__catch_up() { self.source.fold(start, step) } else { start }
    }

    fn __fold_while<B, R, G: FnMut(B, I::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        step: G,
    ) -> ControlFlow<R, B> {
        if self.__catch_up() { self.source.__fold_while(start, step) } else { ControlFlow::Continue(start) }
    }

    fn __next_stepping(&mut self, is_first: &mut bool, gap: usize) -> Option<I::Item> {
        if self.__catch_up() { self.source.__next_stepping(is_first, gap) } else { None }
    }
}

impl<I: ExactSizeIterator + DoubleEndedIterator> DoubleEndedIterator for Skip<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        if self.source.len() > self.pending { self.source.next_back() } else { None }
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Skip<I> {}

#[at(iter::StepBy)]
#[derive(Clone)]
pub struct StepBy<I> {
    source: I,
    gap: usize,
    is_first: bool,
}

impl<I: Iterator> StepBy<I> {
    /// How many items come of so many in the source.
    fn __share(&self, length: usize) -> usize {
        let step = wrapping_add(self.gap, 1);
        if self.is_first { length.div_ceil(step) } else { length / step }
    }
}

impl<I: Iterator> Iterator for StepBy<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.source.__next_stepping(&mut self.is_first, self.gap)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.source.size_hint();
        (self.__share(least), most.map(|most| self.__share(most)))
    }
}

impl<I: ExactSizeIterator + DoubleEndedIterator> DoubleEndedIterator for StepBy<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        let rest = self.source.len() % wrapping_add(self.gap, 1);
        self.source.nth_back(if !self.is_first {
            rest
        } else if rest == 0 {
            self.gap
        } else {
            wrapping_sub(rest, 1)
        })
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for StepBy<I> {}
