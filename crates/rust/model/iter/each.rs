//! Adaptors that treat each item on its own.

#[at(iter::Map)]
#[derive(Clone)]
pub struct Map<I, F> {
    source: I,
    f: F,
}

impl<T, I: Iterator, F: FnMut(I::Item) -> T> Iterator for Map<I, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        Some((self.f)(self.source.next()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.source.size_hint()
    }

    fn fold<B, G: FnMut(B, T) -> B>(self, start: B, mut step: G) -> B {
        let mut f = self.f;
        self.source.fold(start, |total, item| step(total, f(item)))
    }

    fn __fold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        let f = &mut self.f;
        self.source.__fold_while(start, |total, item| step(total, f(item)))
    }
}

impl<T, I: DoubleEndedIterator, F: FnMut(I::Item) -> T> DoubleEndedIterator for Map<I, F> {
    fn next_back(&mut self) -> Option<T> {
        Some((self.f)(self.source.next_back()?))
    }

    fn __rfold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        let f = &mut self.f;
        self.source.__rfold_while(start, |total, item| step(total, f(item)))
    }
}

impl<T, I: ExactSizeIterator, F: FnMut(I::Item) -> T> ExactSizeIterator for Map<I, F> {
    fn len(&self) -> usize {
        self.source.len()
    }
}

#[at(iter::Filter)]
#[derive(Clone)]
pub struct Filter<I, P> {
    source: I,
    test: P,
}

impl<I: Iterator, P: FnMut(&I::Item) -> bool> Iterator for Filter<I, P> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.source.find(&mut self.test)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.source.size_hint().1)
    }

    fn fold<B, G: FnMut(B, I::Item) -> B>(self, start: B, mut step: G) -> B {
        let mut test = self.test;
        self.source.fold(start, |total, item| if test(&item) { step(total, item) } else { total })
    }

    fn __fold_while<B, R, G: FnMut(B, I::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: G,
    ) -> ControlFlow<R, B> {
        let test = &mut self.test;
        self.source.__fold_while(
            start,
            |total, item| if test(&item) { step(total, item) } else { ControlFlow::Continue(total) },
        )
    }
}

impl<I: DoubleEndedIterator, P: FnMut(&I::Item) -> bool> DoubleEndedIterator for Filter<I, P> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.source.rfind(&mut self.test)
    }

    fn __rfold_while<B, R, G: FnMut(B, I::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: G,
    ) -> ControlFlow<R, B> {
        let test = &mut self.test;
        self.source.__rfold_while(
            start,
            |total, item| if test(&item) { step(total, item) } else { ControlFlow::Continue(total) },
        )
    }
}

#[at(iter::FilterMap)]
#[derive(Clone)]
pub struct FilterMap<I, F> {
    source: I,
    f: F,
}

impl<T, I: Iterator, F: FnMut(I::Item) -> Option<T>> Iterator for FilterMap<I, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.source.find_map(&mut self.f)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.source.size_hint().1)
    }

    fn fold<B, G: FnMut(B, T) -> B>(self, start: B, mut step: G) -> B {
        let mut f = self.f;
        self.source.fold(start, |total, item| match f(item) {
            Some(item) => step(total, item),
            None => total,
        })
    }

    fn __fold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        let f = &mut self.f;
        self.source.__fold_while(start, |total, item| match f(item) {
            Some(item) => step(total, item),
            None => ControlFlow::Continue(total),
        })
    }
}

impl<T, I: DoubleEndedIterator, F: FnMut(I::Item) -> Option<T>> DoubleEndedIterator for FilterMap<I, F> {
    fn next_back(&mut self) -> Option<T> {
        self.rfind(|_| true)
    }

    fn __rfold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        let f = &mut self.f;
        self.source.__rfold_while(start, |total, item| match f(item) {
            Some(item) => step(total, item),
            None => ControlFlow::Continue(total),
        })
    }
}

#[at(iter::Inspect)]
#[derive(Clone)]
pub struct Inspect<I, F> {
    source: I,
    f: F,
}

impl<I: Iterator, F: FnMut(&I::Item)> Iterator for Inspect<I, F> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.source.next().inspect(&mut self.f)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.source.size_hint()
    }

    fn fold<B, G: FnMut(B, I::Item) -> B>(self, start: B, mut step: G) -> B {
        let mut f = self.f;
        self.source.fold(start, |total, item| {
            f(&item);
            step(total, item)
        })
    }

    fn __fold_while<B, R, G: FnMut(B, I::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: G,
    ) -> ControlFlow<R, B> {
        let f = &mut self.f;
        self.source.__fold_while(start, |total, item| {
            f(&item);
            step(total, item)
        })
    }
}

impl<I: DoubleEndedIterator, F: FnMut(&I::Item)> DoubleEndedIterator for Inspect<I, F> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.source.next_back().inspect(&mut self.f)
    }

    fn __rfold_while<B, R, G: FnMut(B, I::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: G,
    ) -> ControlFlow<R, B> {
        let f = &mut self.f;
        self.source.__rfold_while(start, |total, item| {
            f(&item);
            step(total, item)
        })
    }
}

impl<I: ExactSizeIterator, F: FnMut(&I::Item)> ExactSizeIterator for Inspect<I, F> {
    fn len(&self) -> usize {
        self.source.len()
    }
}

#[at(iter::Copied)]
#[derive(Clone)]
pub struct Copied<I> {
    source: I,
}

impl<'a, T: Copy, I: Iterator<Item = &'a T>> Iterator for Copied<I> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.source.next().copied()
    }

    fn __rest(&self) -> Vec<T> {
        retype(self.source.__rest())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.source.size_hint()
    }

    fn fold<B, G: FnMut(B, T) -> B>(self, start: B, mut step: G) -> B {
        self.source.fold(start, |total, item| step(total, *item))
    }

    fn __fold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        self.source.__fold_while(start, |total, item| step(total, *item))
    }

    fn nth(&mut self, n: usize) -> Option<T> {
        self.source.nth(n).copied()
    }

    fn count(self) -> usize {
        self.source.count()
    }

    fn last(self) -> Option<T> {
        self.source.last().copied()
    }

    fn __skip_now(&mut self, n: usize) -> usize {
        self.source.__skip_now(n)
    }

    fn __next_stepping(&mut self, is_first: &mut bool, gap: usize) -> Option<T> {
        self.source.__next_stepping(is_first, gap).copied()
    }
}

impl<'a, T: Copy, I: DoubleEndedIterator + Iterator<Item = &'a T>> DoubleEndedIterator for Copied<I> {
    fn next_back(&mut self) -> Option<T> {
        self.source.next_back().copied()
    }

    fn __rfold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        self.source.__rfold_while(start, |total, item| step(total, *item))
    }
}

impl<'a, T: Copy, I: ExactSizeIterator + Iterator<Item = &'a T>> ExactSizeIterator for Copied<I> {
    fn len(&self) -> usize {
        self.source.len()
    }
}

#[at(iter::Cloned)]
#[derive(Clone)]
pub struct Cloned<I> {
    source: I,
}

impl<'a, T: Clone, I: Iterator<Item = &'a T>> Iterator for Cloned<I> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.source.next().cloned()
    }

    fn __rest(&self) -> Vec<T> {
        retype(self.source.__rest())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.source.size_hint()
    }

    fn fold<B, G: FnMut(B, T) -> B>(self, start: B, mut step: G) -> B {
        self.source.fold(start, |total, item| step(total, T::clone(item)))
    }

    fn __fold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        self.source.__fold_while(start, |total, item| step(total, T::clone(item)))
    }

    fn __skip_now(&mut self, n: usize) -> usize {
        if clones_plainly::<T>() { self.source.__skip_now(n) } else { n }
    }
}

impl<'a, T: Clone, I: DoubleEndedIterator + Iterator<Item = &'a T>> DoubleEndedIterator for Cloned<I> {
    fn next_back(&mut self) -> Option<T> {
        self.source.next_back().cloned()
    }

    fn __rfold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        self.source.__rfold_while(start, |total, item| step(total, T::clone(item)))
    }
}

impl<'a, T: Clone, I: ExactSizeIterator + Iterator<Item = &'a T>> ExactSizeIterator for Cloned<I> {
    fn len(&self) -> usize {
        self.source.len()
    }
}
