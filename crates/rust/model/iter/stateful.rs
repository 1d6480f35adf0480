//! Adaptors whose next item depends on those before.

#[at(iter::TakeWhile)]
#[derive(Clone)]
pub struct TakeWhile<I, P> {
    source: I,
    test: P,
    is_done: bool,
}

impl<I: Iterator, P: FnMut(&I::Item) -> bool> Iterator for TakeWhile<I, P> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        if self.is_done {
            return None;
        }
        let item = self.source.next()?;
        if (self.test)(&item) {
            return Some(item);
        }
        self.is_done = true;
        None
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.is_done { exactly(0) } else { (0, self.source.size_hint().1) }
    }
}

#[at(iter::SkipWhile)]
#[derive(Clone)]
pub struct SkipWhile<I, P> {
    source: I,
    test: P,
    has_started: bool,
}

impl<I: Iterator, P: FnMut(&I::Item) -> bool> Iterator for SkipWhile<I, P> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        if self.has_started {
            return self.source.next();
        }
        let test = &mut self.test;
        let first = self.source.find(|item| !test(item))?;
        self.has_started = true;
        Some(first)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.source.size_hint().1)
    }

    fn fold<B, G: FnMut(B, I::Item) -> B>(mut self, start: B, mut step: G) -> B {
        match self.next() {
            Some(first) => {
                let total = step(start, first);
                self.source.fold(total, step)
            }
            None => start,
        }
    }

    fn __fold_while<B, R, G: FnMut(B, I::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: G,
    ) -> ControlFlow<R, B> {
        let Some(first) = self.next() else { return ControlFlow::Continue(start) };
        let total = step(start, first)?;
        self.source.__fold_while(total, step)
    }
}

#[at(iter::MapWhile)]
#[derive(Clone)]
pub struct MapWhile<I, F> {
    source: I,
    f: F,
}

impl<T, I: Iterator, F: FnMut(I::Item) -> Option<T>> Iterator for MapWhile<I, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        (self.f)(self.source.next()?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.source.size_hint().1)
    }
}

#[at(iter::Scan)]
#[derive(Clone)]
pub struct Scan<I, S, F> {
    source: I,
    state: S,
    f: F,
}

impl<T, I: Iterator, S, F: FnMut(&mut S, I::Item) -> Option<T>> Iterator for Scan<I, S, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let item = self.source.next()?;
        (self.f)(&mut self.state, item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.source.size_hint().1)
    }
}

#[at(iter::Fuse)]
#[derive(Clone)]
pub struct Fuse<I> {
    source: Option<I>,
}

impl<I> Fuse<I> {
    /// As in std, an iterator that promises to be fused is believed, and any other is dropped at its end.
    fn __note_end(&mut self, has_ended: bool) {
        if !implements::<I>("FusedIterator") {
            if has_ended {
                self.source = None;
            }
        }
    }
}

impl<I: Iterator> Iterator for Fuse<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        let item = self.source.as_mut()?.next();
        self.__note_end(item.is_none());
        item
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.source.as_ref().map_or(exactly(0), I::size_hint)
    }

    fn fold<B, G: FnMut(B, I::Item) -> B>(self, start: B, step: G) -> B {
        if let Some(source) = self.source { source.fold(start, step) } else { start }
    }

    fn __fold_while<B, R, G: FnMut(B, I::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        step: G,
    ) -> ControlFlow<R, B> {
        let Some(source) = &mut self.source else { return ControlFlow::Continue(start) };
        let flow = source.__fold_while(start, step);
        self.__note_end(flow.is_continue());
        flow
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Fuse<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        let item = self.source.as_mut()?.next_back();
        self.__note_end(item.is_none());
        item
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Fuse<I> {}

#[at(iter::Peekable)]
pub struct Peekable<I: Iterator> {
    source: I,
    peeked: Option<Option<I::Item>>,
}

impl<I: Iterator + Clone> Clone for Peekable<I>
where
    I::Item: Clone,
{
    fn clone(&self) -> Self {
        Peekable { source: I::clone(&self.source), peeked: Clone::clone(&self.peeked) }
    }
}

impl<I: Iterator> Peekable<I> {
    pub fn peek(&mut self) -> Option<&I::Item> {
        Some(&*self.peek_mut()?)
    }

    pub fn peek_mut(&mut self) -> Option<&mut I::Item> {
        let source = &mut self.source;
        self.peeked.get_or_insert_with(|| I::next(source)).as_mut()
    }

    pub fn next_if<P: FnOnce(&I::Item) -> bool>(&mut self, test: P) -> Option<I::Item> {
        let item = Iterator::next(self);
        if item.as_ref().is_some_and(test) {
            return item;
        }
        self.peeked = Some(item);
        None
    }

    pub fn next_if_eq<T: ?Sized>(&mut self, expected: &T) -> Option<I::Item>
    where
        I::Item: PartialEq<T>,
    {
        self.next_if(|item| *item == *expected)
    }
}

impl<I: Iterator> Iterator for Peekable<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        match self.peeked.take() {
            Some(item) => item,
            None => self.source.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let held = match &self.peeked {
            Some(None) => return exactly(0),
            Some(Some(_)) => 1usize,
            None => 0,
        };
        let (least, most) = self.source.size_hint();
        (least.saturating_add(held), most.and_then(|most| most.checked_add(held)))
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Peekable<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        match &mut self.peeked {
            Some(None) => None,
            Some(held) => self.source.next_back().or_else(|| held.take()),
            None => self.source.next_back(),
        }
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Peekable<I> {}
