//! Adaptors that draw on several iterators.

#[at(iter::Zip)]
#[derive(Clone)]
pub struct Zip<A, B> {
    first: A,
    second: B,
}

#[at(iter::zip)]
pub fn zip<A: IntoIterator, B: IntoIterator>(first: A, second: B) -> Zip<A::IntoIter, B::IntoIter> {
    first.into_iter().zip(second)
}

impl<A: Iterator, B: Iterator> Iterator for Zip<A, B> {
    type Item = (A::Item, B::Item);

    fn next(&mut self) -> Option<(A::Item, B::Item)> {
        if implements::<A>("RunsCode") {
            if implements::<Self>("Indexed") {
                if self.size_hint().0 == 0 {
                    return None;
                }
            }
        }
        let first = self.first.next()?;
        Some((first, self.second.next()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (first, second) = (self.first.size_hint(), self.second.size_hint());
        let most = match (first.1, second.1) {
            (Some(first), Some(second)) => Some(first.min(second)),
            (first, second) => first.or(second),
        };
        (first.0.min(second.0), most)
    }

    fn fold<T, G: FnMut(T, (A::Item, B::Item)) -> T>(mut self, start: T, mut step: G) -> T {
        let mut total = start;
        loop {
            if !implements::<Self>("Indexed") {
                if implements::<Self>("Counted") {
                    if self.size_hint().0 == 0 {
                        return total;
                    }
                }
            }
            let Some(item) = self.next() else { return total };
            total = step(total, item);
        }
    }
}

impl<A: ExactSizeIterator + DoubleEndedIterator, B: ExactSizeIterator + DoubleEndedIterator> DoubleEndedIterator
    for Zip<A, B>
{
    fn next_back(&mut self) -> Option<(A::Item, B::Item)> {
        if implements::<Self>("RunsCode") {
            if implements::<Self>("Indexed") {
                unsupported("going backwards through a `zip` of a `map`")
            }
        }
        if needs_drop::<(A::Item, B::Item)>() {
            while self.first.len() > self.second.len() {
                self.first.next_back();
            }
            while self.second.len() > self.first.len() {
                self.second.next_back();
            }
        }
        let (first, second) = (self.first.len(), self.second.len());
        let (first, second) =
            (self.first.nth_back(first.saturating_sub(second)), self.second.nth_back(second.saturating_sub(first)));
        first.zip(second)
    }
}

impl<A: ExactSizeIterator, B: ExactSizeIterator> ExactSizeIterator for Zip<A, B> {}

/// The side that is walked first is dropped as soon as it has ended.
#[at(iter::Chain)]
#[derive(Clone)]
pub struct Chain<A, B> {
    first: Option<A>,
    second: Option<B>,
}

impl<A: Iterator, B: Iterator<Item = A::Item>> Iterator for Chain<A, B> {
    type Item = A::Item;

    fn next(&mut self) -> Option<A::Item> {
        if let Some(first) = &mut self.first {
            if let Some(item) = first.next() {
                return Some(item);
            }
            self.first = None;
        }
        self.second.as_mut()?.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let first = self.first.as_ref().map_or(exactly(0), A::size_hint);
        let second = self.second.as_ref().map_or(exactly(0), B::size_hint);
        (first.0.saturating_add(second.0), first.1.zip(second.1).and_then(|(first, second)| first.checked_add(second)))
    }

    fn count(self) -> usize {
        self.first.map_or(0, A::count) + self.second.map_or(0, B::count)
    }

    fn last(self) -> Option<A::Item> {
        let first = self.first.and_then(A::last);
        self.second.and_then(B::last).or(first)
    }

    fn fold<T, G: FnMut(T, A::Item) -> T>(self, start: T, mut step: G) -> T {
        let total = if let Some(first) = self.first { first.fold(start, &mut step) } else { start };
        if let Some(second) = self.second { second.fold(total, step) } else { total }
    }

    fn __fold_while<T, R, G: FnMut(T, A::Item) -> ControlFlow<R, T>>(
        &mut self,
        start: T,
        mut step: G,
    ) -> ControlFlow<R, T> {
        let total = if let Some(first) = &mut self.first { first.__fold_while(start, &mut step)? } else { start };
        self.first = None;
        if let Some(second) = &mut self.second {
            second.__fold_while(total, step)
        } else {
            ControlFlow::Continue(total)
        }
    }
}

impl<A: DoubleEndedIterator, B: DoubleEndedIterator + Iterator<Item = A::Item>> DoubleEndedIterator for Chain<A, B> {
    fn next_back(&mut self) -> Option<A::Item> {
        if let Some(second) = &mut self.second {
            if let Some(item) = second.next_back() {
                return Some(item);
            }
            self.second = None;
        }
        self.first.as_mut()?.next_back()
    }

    fn nth_back(&mut self, n: usize) -> Option<A::Item> {
        if needs_drop::<A::Item>() {
            unsupported("skipping backwards through a `chain` of items that must be dropped")
        }
        for _ in 0..n {
            self.next_back()?;
        }
        self.next_back()
    }
}

/// Also stands for `FlatMap`.
#[derive(Clone)]
pub struct Flatten<I, U> {
    source: Fuse<I>,
    front: Option<U>,
    back: Option<U>,
}

/// Draws on an inner iterator, and forgets it when it has ended.
fn draw<U, T, F: FnOnce(&mut U) -> Option<T>>(inner: &mut Option<U>, next: F) -> Option<T> {
    let item = next(inner.as_mut()?);
    if item.is_none() {
        *inner = None;
    }
    item
}

impl<I: Iterator<Item = S>, S: IntoIterator<IntoIter = U>, U: Iterator> Iterator for Flatten<I, U> {
    type Item = U::Item;

    fn next(&mut self) -> Option<U::Item> {
        if implements::<U>("Single") {
            loop {
                if let Some(item) = S::into_iter(self.source.next()?).next() {
                    return Some(item);
                }
            }
        }
        loop {
            if let Some(item) = draw(&mut self.front, |inner| U::next(inner)) {
                return Some(item);
            }
            match self.source.next() {
                Some(inner) => self.front = Some(S::into_iter(inner)),
                None => return draw(&mut self.back, |inner| U::next(inner)),
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        unsupported("the `size_hint` of `flatten`")
    }

    fn fold<B, G: FnMut(B, U::Item) -> B>(self, start: B, mut step: G) -> B {
        let total = match self.front {
            Some(inner) => inner.fold(start, &mut step),
            None => start,
        };
        let total = self.source.fold(total, |total, inner| S::into_iter(inner).fold(total, &mut step));
        match self.back {
            Some(inner) => inner.fold(total, step),
            None => total,
        }
    }

    fn __fold_while<B, R, G: FnMut(B, U::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: G,
    ) -> ControlFlow<R, B> {
        let total = match &mut self.front {
            Some(inner) => U::__fold_while(inner, start, &mut step)?,
            None => start,
        };
        self.front = None;
        let front = &mut self.front;
        let total = self.source.__fold_while(total, |total, inner| {
            let mut inner = S::into_iter(inner);
            let flow = inner.__fold_while(total, &mut step);
            if flow.is_break() {
                *front = Some(inner);
            }
            flow
        })?;
        let total = match &mut self.back {
            Some(inner) => U::__fold_while(inner, total, step)?,
            None => total,
        };
        self.back = None;
        ControlFlow::Continue(total)
    }
}

impl<I: DoubleEndedIterator + Iterator<Item = S>, S: IntoIterator<IntoIter = U>, U: DoubleEndedIterator>
    DoubleEndedIterator for Flatten<I, U>
{
    fn next_back(&mut self) -> Option<U::Item> {
        loop {
            if let Some(item) = draw(&mut self.back, |inner| U::next_back(inner)) {
                return Some(item);
            }
            match self.source.next_back() {
                Some(inner) => self.back = Some(S::into_iter(inner)),
                None => return draw(&mut self.front, |inner| U::next_back(inner)),
            }
        }
    }
}

#[at(iter::Cycle)]
#[derive(Clone)]
pub struct Cycle<I> {
    original: I,
    source: I,
}

impl<I: Clone + Iterator> Iterator for Cycle<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        if let Some(item) = self.source.next() {
            return Some(item);
        }
        self.source = I::clone(&self.original);
        self.source.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        match self.original.size_hint() {
            (0, Some(0)) => exactly(0),
            (0, _) => (0, None),
            _ => (usize::MAX, None),
        }
    }
}
