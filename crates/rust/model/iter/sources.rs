//! Iterators that make their items from nothing.

/// Stands for `Once` and `Empty`, and the iterators of `Option` and `Result`.
#[at(iter::Once, option::IntoIter)]
#[derive(Clone)]
pub struct AtMostOne<T> {
    item: Option<T>,
}

#[at(iter::once)]
pub fn once<T>(item: T) -> AtMostOne<T> {
    AtMostOne { item: Some(item) }
}

#[at(iter::empty)]
pub fn empty<T>() -> AtMostOne<T> {
    AtMostOne { item: None }
}

impl<T> Iterator for AtMostOne<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.item.take()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        exactly(self.item.is_some() as usize)
    }

    fn fold<B, G: FnMut(B, T) -> B>(self, start: B, mut step: G) -> B {
        match self.item {
            Some(item) => step(start, item),
            None => start,
        }
    }

    fn __fold_while<B, R, G: FnMut(B, T) -> ControlFlow<R, B>>(&mut self, start: B, mut step: G) -> ControlFlow<R, B> {
        match self.item.take() {
            Some(item) => step(start, item),
            None => ControlFlow::Continue(start),
        }
    }
}

impl<T> DoubleEndedIterator for AtMostOne<T> {
    fn next_back(&mut self) -> Option<T> {
        self.item.take()
    }
}

impl<T> ExactSizeIterator for AtMostOne<T> {}

#[at(iter::Repeat)]
#[derive(Clone)]
pub struct Repeat<T> {
    item: T,
}

#[at(iter::repeat)]
pub fn repeat<T: Clone>(item: T) -> Repeat<T> {
    Repeat { item }
}

impl<T: Clone> Iterator for Repeat<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        Some(T::clone(&self.item))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }

    fn nth(&mut self, n: usize) -> Option<T> {
        Some(T::clone(&self.item))
    }

    fn count(self) -> usize {
        panic("iterator is infinite")
    }

    fn last(self) -> Option<T> {
        panic("iterator is infinite")
    }
}

#[at(iter::RepeatN)]
#[derive(Clone)]
pub struct RepeatN<T> {
    item: Option<T>,
    left: usize,
}

#[at(iter::repeat_n)]
pub fn repeat_n<T: Clone>(item: T, count: usize) -> RepeatN<T> {
    RepeatN { item: if count == 0 { None } else { Some(item) }, left: count }
}

impl<T: Clone> Iterator for RepeatN<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.left = self.left.checked_sub(1)?;
        if !clones_plainly::<T>() {
            if self.left == 0 {
                return self.item.take();
            }
        }
        Clone::clone(&self.item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        exactly(self.left)
    }
}

impl<T: Clone> ExactSizeIterator for RepeatN<T> {}

#[at(iter::RepeatWith)]
#[derive(Clone)]
pub struct RepeatWith<F> {
    make: F,
}

#[at(iter::repeat_with)]
pub fn repeat_with<T, F: FnMut() -> T>(make: F) -> RepeatWith<F> {
    RepeatWith { make }
}

impl<T, F: FnMut() -> T> Iterator for RepeatWith<F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        Some((self.make)())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

#[at(iter::FromFn)]
#[derive(Clone)]
pub struct FromFn<F> {
    make: F,
}

#[at(iter::from_fn)]
pub fn iterator_from_fn<T, F: FnMut() -> Option<T>>(make: F) -> FromFn<F> {
    FromFn { make }
}

impl<T, F: FnMut() -> Option<T>> Iterator for FromFn<F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        (self.make)()
    }
}

#[at(iter::Successors)]
#[derive(Clone)]
pub struct Successors<T, F> {
    item: Option<T>,
    successor: F,
}

#[at(iter::successors)]
pub fn successors<T, F: FnMut(&T) -> Option<T>>(first: Option<T>, successor: F) -> Successors<T, F> {
    Successors { item: first, successor }
}

impl<T, F: FnMut(&T) -> Option<T>> Iterator for Successors<T, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let item = self.item.take()?;
        self.item = (self.successor)(&item);
        Some(item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.item.is_some() { (1, None) } else { exactly(0) }
    }
}
