//! The other traits of iteration.

#[at(iter::IntoIterator)]
#[prelude]
pub trait IntoIterator {
    type Item;
    type IntoIter: Iterator<Item = Self::Item>;

    fn into_iter(self) -> Self::IntoIter;
}

impl<I: Iterator> IntoIterator for I {
    type Item = I::Item;
    type IntoIter = I;

    fn into_iter(self) -> I {
        self
    }
}

#[at(iter::DoubleEndedIterator)]
#[prelude]
pub trait DoubleEndedIterator: Iterator {
    fn next_back(&mut self) -> Option<Self::Item>;

    #[fixed]
    fn __rfold_while<B, R, F: FnMut(B, Self::Item) -> ControlFlow<R, B>>(
        &mut self,
        start: B,
        mut step: F,
    ) -> ControlFlow<R, B> {
        let mut total = start;
        while let Some(item) = self.next_back() {
            match step(total, item) {
                ControlFlow::Continue(next) => total = next,
                ControlFlow::Break(found) => return ControlFlow::Break(found),
            }
        }
        ControlFlow::Continue(total)
    }

    fn rfold<B, F: FnMut(B, Self::Item) -> B>(mut self, start: B, mut step: F) -> B {
        never_breaks(self.__rfold_while(start, |total, item| ControlFlow::Continue(step(total, item))))
    }

    #[fixed]
    fn try_rfold<B, F: FnMut(B, Self::Item) -> R, R: Try<Output = B>>(&mut self, start: B, mut step: F) -> R {
        end_try(self.__rfold_while(start, |total, item| R::branch(step(total, item))))
    }

    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        self.__rfold_while(n, |left, item| {
            if left == 0 { ControlFlow::Break(item) } else { ControlFlow::Continue(wrapping_sub(left, 1)) }
        })
        .break_value()
    }

    fn rfind<P: FnMut(&Self::Item) -> bool>(&mut self, mut test: P) -> Option<Self::Item> {
        self.__rfold_while((), |_, item| if test(&item) { ControlFlow::Break(item) } else { ControlFlow::Continue(()) })
            .break_value()
    }
}

fn never_breaks<B>(flow: ControlFlow<Infallible, B>) -> B {
    let ControlFlow::Continue(total) = flow;
    total
}

#[at(iter::ExactSizeIterator)]
#[prelude]
pub trait ExactSizeIterator: Iterator {
    fn len(&self) -> usize {
        match self.size_hint() {
            (least, Some(most)) if least == most => least,
            _ => panic("the bounds of an `ExactSizeIterator` differ"),
        }
    }
}

fn exactly(length: usize) -> (usize, Option<usize>) {
    (length, Some(length))
}

#[at(iter::FusedIterator)]
pub trait FusedIterator: Iterator {}

impl<'a, I: ?Sized + Iterator> Iterator for &'a mut I {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        I::next(&mut **self)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        I::size_hint(&**self)
    }

    fn nth(&mut self, n: usize) -> Option<I::Item> {
        I::nth(&mut **self, n)
    }
}

impl<'a, I: ?Sized + DoubleEndedIterator> DoubleEndedIterator for &'a mut I {
    fn next_back(&mut self) -> Option<I::Item> {
        I::next_back(&mut **self)
    }

    fn nth_back(&mut self, n: usize) -> Option<I::Item> {
        I::nth_back(&mut **self, n)
    }
}

impl<'a, I: ?Sized + ExactSizeIterator> ExactSizeIterator for &'a mut I {
    fn len(&self) -> usize {
        I::len(&**self)
    }
}
