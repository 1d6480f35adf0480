//! The `Iterator` trait.
//!
//! Every consumer goes through `fold` or `__fold_while`, which adaptors forward to their source, so that a chain inlines
//! to one loop. A `#[fixed]` method keeps its model even on a generic iterator: either no impl outside std can override
//! it, or it only builds an adaptor.

#[at(iter::Iterator)]
#[prelude]
pub trait Iterator {
    type Item;

    fn next(&mut self) -> Option<Self::Item>;

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, None)
    }

    /// `try_fold` for `ControlFlow`.
    #[fixed]
    fn __fold_while<B, R, F: FnMut(B, Self::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: F,
    ) -> ControlFlow<R, B> {
        let mut total = start;
        while let Some(item) = self.next() {
            match step(total, item) {
                ControlFlow::Continue(next) => total = next,
                ControlFlow::Break(found) => return ControlFlow::Break(found),
            }
        }
        ControlFlow::Continue(total)
    }

    /// Skips up to `n` items at once if nobody could tell, and returns how many are still to be skipped.
    #[fixed]
    fn __skip_now(&mut self, n: usize) -> usize {
        n
    }

    /// The items that are left, for an iterator that is `Contiguous`.
    #[fixed]
    fn __rest(&self) -> Vec<Self::Item> {
        seq_empty()
    }

    /// The next item of `step_by`. An iterator that can skip unseen does so after each item, and leaves `is_first` set.
    #[fixed]
    fn __next_stepping(&mut self, is_first: &mut bool, gap: usize) -> Option<Self::Item> {
        self.nth(if replace(is_first, false) { 0 } else { gap })
    }

    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, start: B, mut step: F) -> B {
        let mut total = start;
        while let Some(item) = self.next() {
            total = step(total, item);
        }
        total
    }

    #[fixed]
    fn try_fold<B, F: FnMut(B, Self::Item) -> R, R: Try<Output = B>>(&mut self, start: B, mut step: F) -> R {
        end_try(self.__fold_while(start, |total, item| R::branch(step(total, item))))
    }

    #[fixed]
    fn try_for_each<F: FnMut(Self::Item) -> R, R: Try<Output = ()>>(&mut self, mut step: F) -> R {
        self.try_fold((), |_, item| step(item))
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        let skipped = self.__fold_while(n, |left, item| {
            if left == 0 { ControlFlow::Break(item) } else { ControlFlow::Continue(wrapping_sub(left, 1)) }
        });
        skipped.break_value()
    }

    fn count(self) -> usize {
        self.fold(0usize, |count, _| count + 1)
    }

    fn last(self) -> Option<Self::Item> {
        self.fold(None, |_, item| Some(item))
    }

    fn for_each<F: FnMut(Self::Item)>(self, mut step: F) {
        self.fold((), |_, item| step(item))
    }

    fn reduce<F: FnMut(Self::Item, Self::Item) -> Self::Item>(mut self, step: F) -> Option<Self::Item> {
        let first = self.next()?;
        Some(self.fold(first, step))
    }

    fn all<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> bool {
        self.__fold_while((), |_, item| if test(item) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
            .is_continue()
    }

    fn any<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> bool {
        self.__fold_while((), |_, item| if test(item) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            .is_break()
    }

    fn find<P: FnMut(&Self::Item) -> bool>(&mut self, mut test: P) -> Option<Self::Item> {
        self.__fold_while((), |_, item| if test(&item) { ControlFlow::Break(item) } else { ControlFlow::Continue(()) })
            .break_value()
    }

    fn find_map<B, F: FnMut(Self::Item) -> Option<B>>(&mut self, mut f: F) -> Option<B> {
        self.__fold_while((), |_, item| match f(item) {
            Some(found) => ControlFlow::Break(found),
            None => ControlFlow::Continue(()),
        })
        .break_value()
    }

    fn position<P: FnMut(Self::Item) -> bool>(&mut self, mut test: P) -> Option<usize> {
        self.__fold_while(
            0usize,
            |at, item| if test(item) { ControlFlow::Break(at) } else { ControlFlow::Continue(at + 1) },
        )
        .break_value()
    }

    fn rposition<P: FnMut(Self::Item) -> bool>(&mut self, mut test: P) -> Option<usize>
    where
        Self: ExactSizeIterator + DoubleEndedIterator,
    {
        let mut at = ExactSizeIterator::len(&*self);
        while let Some(item) = self.next_back() {
            at = wrapping_sub(at, 1);
            if test(item) {
                return Some(at);
            }
        }
        None
    }

    fn max(self) -> Option<Self::Item>
    where
        Self::Item: Ord,
    {
        self.max_by(|first, second| Ord::cmp(first, second))
    }

    fn min(self) -> Option<Self::Item>
    where
        Self::Item: Ord,
    {
        self.min_by(|first, second| Ord::cmp(first, second))
    }

    fn max_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(self, mut compare: F) -> Option<Self::Item> {
        self.reduce(|best, item| if compare(&best, &item).is_gt() { best } else { item })
    }

    fn min_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(self, mut compare: F) -> Option<Self::Item> {
        self.reduce(|best, item| if compare(&best, &item).is_gt() { item } else { best })
    }

    fn max_by_key<K: Ord, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> {
        Some(self.map(|item| (key(&item), item)).max_by(|first, second| K::cmp(&first.0, &second.0))?.1)
    }

    fn min_by_key<K: Ord, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> {
        Some(self.map(|item| (key(&item), item)).min_by(|first, second| K::cmp(&first.0, &second.0))?.1)
    }

    #[fixed]
    fn sum<S: Sum<Self::Item>>(self) -> S {
        <S as Sum<Self::Item>>::sum(self)
    }

    #[fixed]
    fn product<P: Product<Self::Item>>(self) -> P {
        <P as Product<Self::Item>>::product(self)
    }

    #[fixed]
    fn collect<B: FromIterator<Self::Item>>(self) -> B {
        <B as FromIterator<Self::Item>>::from_iter(self)
    }

    fn partition<B: Default + Extend<Self::Item>, F: FnMut(&Self::Item) -> bool>(self, mut test: F) -> (B, B) {
        self.fold((B::default(), B::default()), |(mut passed, mut failed), item| {
            if test(&item) {
                passed.__extend_one(item);
            } else {
                failed.__extend_one(item);
            }
            (passed, failed)
        })
    }

    fn unzip<A, B, FromA: Default + Extend<A>, FromB: Default + Extend<B>>(self) -> (FromA, FromB)
    where
        Self: Iterator<Item = (A, B)>,
    {
        unzip_pairs(self)
    }

    fn eq<I: IntoIterator>(mut self, other: I) -> bool
    where
        Self::Item: PartialEq<I::Item>,
    {
        let mut other = other.into_iter();
        if implements::<Zip<Self, I::IntoIter>>("Counted") {
            if self.size_hint().1 != other.size_hint().1 {
                return false;
            }
        }
        self.all(|item| match other.next() {
            Some(theirs) => item == theirs,
            None => false,
        }) && other.next().is_none()
    }

    fn ne<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialEq<I::Item>,
    {
        !Iterator::eq(self, other)
    }

    fn cmp<I: IntoIterator<Item = Self::Item>>(self, other: I) -> Ordering
    where
        Self::Item: Ord,
    {
        compare_items(self, other.into_iter(), |ours, theirs| Some(Ord::cmp(&ours, &theirs))).unwrap_or(Ordering::Equal)
    }

    fn partial_cmp<I: IntoIterator>(self, other: I) -> Option<Ordering>
    where
        Self::Item: PartialOrd<I::Item>,
    {
        compare_items(self, other.into_iter(), |ours, theirs| PartialOrd::partial_cmp(&ours, &theirs))
    }

    fn lt<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialOrd<I::Item>,
    {
        Iterator::partial_cmp(self, other).is_some_and(Ordering::is_lt)
    }

    fn le<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialOrd<I::Item>,
    {
        Iterator::partial_cmp(self, other).is_some_and(Ordering::is_le)
    }

    fn gt<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialOrd<I::Item>,
    {
        Iterator::partial_cmp(self, other).is_some_and(Ordering::is_gt)
    }

    fn ge<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialOrd<I::Item>,
    {
        Iterator::partial_cmp(self, other).is_some_and(Ordering::is_ge)
    }

    fn is_sorted(self) -> bool
    where
        Self::Item: PartialOrd,
    {
        self.is_sorted_by(|first, second| *first <= *second)
    }

    fn is_sorted_by<F: FnMut(&Self::Item, &Self::Item) -> bool>(mut self, mut in_order: F) -> bool {
        let Some(first) = self.next() else { return true };
        self.__fold_while(first, |last, item| {
            if in_order(&last, &item) { ControlFlow::Continue(item) } else { ControlFlow::Break(()) }
        })
        .is_continue()
    }

    fn is_sorted_by_key<F: FnMut(Self::Item) -> K, K: PartialOrd>(self, key: F) -> bool {
        self.map(key).is_sorted()
    }

    #[fixed]
    fn by_ref(&mut self) -> &mut Self {
        self
    }

    #[fixed]
    fn map<B, F: FnMut(Self::Item) -> B>(self, f: F) -> Map<Self, F> {
        Map { source: self, f }
    }

    #[fixed]
    fn filter<P: FnMut(&Self::Item) -> bool>(self, test: P) -> Filter<Self, P> {
        Filter { source: self, test }
    }

    #[fixed]
    fn filter_map<B, F: FnMut(Self::Item) -> Option<B>>(self, f: F) -> FilterMap<Self, F> {
        FilterMap { source: self, f }
    }

    #[fixed]
    fn inspect<F: FnMut(&Self::Item)>(self, f: F) -> Inspect<Self, F> {
        Inspect { source: self, f }
    }

    #[fixed]
    fn copied<'a, T: Copy>(self) -> Copied<Self>
    where
        Self: Iterator<Item = &'a T>,
    {
        Copied { source: self }
    }

    #[fixed]
    fn cloned<'a, T: Clone>(self) -> Cloned<Self>
    where
        Self: Iterator<Item = &'a T>,
    {
        Cloned { source: self }
    }

    #[fixed]
    fn enumerate(self) -> Enumerate<Self> {
        Enumerate { source: self, count: 0 }
    }

    #[fixed]
    fn rev(self) -> Rev<Self> {
        Rev { source: self }
    }

    #[fixed]
    fn zip<U: IntoIterator>(self, other: U) -> Zip<Self, U::IntoIter> {
        Zip { first: self, second: other.into_iter() }
    }

    #[fixed]
    fn chain<U: IntoIterator<Item = Self::Item>>(self, other: U) -> Chain<Self, U::IntoIter> {
        Chain { first: Some(self), second: Some(other.into_iter()) }
    }

    #[fixed]
    fn flatten(self) -> Flatten<Self, <Self::Item as IntoIterator>::IntoIter>
    where
        Self::Item: IntoIterator,
    {
        Flatten { source: self.fuse(), front: None, back: None }
    }

    #[fixed]
    fn flat_map<U: IntoIterator, F: FnMut(Self::Item) -> U>(self, f: F) -> Flatten<Map<Self, F>, U::IntoIter> {
        Flatten { source: self.map(f).fuse(), front: None, back: None }
    }

    #[fixed]
    fn cycle(self) -> Cycle<Self>
    where
        Self: Clone,
    {
        Cycle { original: Clone::clone(&self), source: self }
    }

    #[fixed]
    fn take(self, n: usize) -> Take<Self> {
        Take { source: self, left: n }
    }

    #[fixed]
    fn skip(mut self, n: usize) -> Skip<Self> {
        let pending = self.__skip_now(n);
        Skip { source: self, pending }
    }

    #[fixed]
    fn step_by(self, step: usize) -> StepBy<Self> {
        if step == 0 {
            panic("assertion failed: step != 0")
        }
        StepBy { source: self, gap: wrapping_sub(step, 1), is_first: true }
    }

    #[fixed]
    fn take_while<P: FnMut(&Self::Item) -> bool>(self, test: P) -> TakeWhile<Self, P> {
        TakeWhile { source: self, test, is_done: false }
    }

    #[fixed]
    fn skip_while<P: FnMut(&Self::Item) -> bool>(self, test: P) -> SkipWhile<Self, P> {
        SkipWhile { source: self, test, has_started: false }
    }

    #[fixed]
    fn map_while<B, F: FnMut(Self::Item) -> Option<B>>(self, f: F) -> MapWhile<Self, F> {
        MapWhile { source: self, f }
    }

    #[fixed]
    fn scan<S, B, F: FnMut(&mut S, Self::Item) -> Option<B>>(self, state: S, f: F) -> Scan<Self, S, F> {
        Scan { source: self, state, f }
    }

    #[fixed]
    fn peekable(self) -> Peekable<Self> {
        Peekable { source: self, peeked: None }
    }

    #[fixed]
    fn fuse(self) -> Fuse<Self> {
        Fuse { source: Some(self) }
    }
}

fn end_try<R: Try>(flow: ControlFlow<R::Residual, R::Output>) -> R {
    match flow {
        ControlFlow::Continue(total) => R::from_output(total),
        ControlFlow::Break(residual) => R::__from_own_residual(residual),
    }
}

fn unzip_pairs<A, B, FromA: Default + Extend<A>, FromB: Default + Extend<B>, I: Iterator<Item = (A, B)>>(
    pairs: I,
) -> (FromA, FromB) {
    pairs.fold((FromA::default(), FromB::default()), |(mut firsts, mut seconds), (first, second)| {
        firsts.__extend_one(first);
        seconds.__extend_one(second);
        (firsts, seconds)
    })
}

fn compare_items<A: Iterator, B: Iterator, F: FnMut(A::Item, B::Item) -> Option<Ordering>>(
    mut first: A,
    mut second: B,
    mut compare: F,
) -> Option<Ordering> {
    while let Some(ours) = first.next() {
        let Some(theirs) = second.next() else { return Some(Ordering::Greater) };
        let order = compare(ours, theirs)?;
        if order.is_ne() {
            return Some(order);
        }
    }
    Some(if second.next().is_some() { Ordering::Less } else { Ordering::Equal })
}
