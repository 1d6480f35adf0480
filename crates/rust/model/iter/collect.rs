//! Making one value of many: sums, products and collections.

#[at(iter::Sum)]
pub trait Sum<A = Self>: Sized {
    fn sum<I: Iterator<Item = A>>(items: I) -> Self;
}

#[at(iter::Product)]
pub trait Product<A = Self>: Sized {
    fn product<I: Iterator<Item = A>>(items: I) -> Self;
}

/// A sum of floats starts at minus zero, which changes no other value.
#[each(Number in numbers)]
impl Sum<Number> for Number {
    fn sum<I: Iterator<Item = Number>>(items: I) -> Number {
        items.fold(NumberZero, |total, item| total + item)
    }
}

#[each(Number in numbers)]
impl<'a> Sum<&'a Number> for Number {
    fn sum<I: Iterator<Item = &'a Number>>(items: I) -> Number {
        items.fold(NumberZero, |total, item| total + *item)
    }
}

#[each(Number in numbers)]
impl Product<Number> for Number {
    fn product<I: Iterator<Item = Number>>(items: I) -> Number {
        items.fold(NumberOne, |total, item| total * item)
    }
}

#[each(Number in numbers)]
impl<'a> Product<&'a Number> for Number {
    fn product<I: Iterator<Item = &'a Number>>(items: I) -> Number {
        items.fold(NumberOne, |total, item| total * *item)
    }
}

#[at(iter::FromIterator)]
#[prelude(2021)]
pub trait FromIterator<A>: Sized {
    fn from_iter<I: IntoIterator<Item = A>>(items: I) -> Self;
}

#[at(iter::Extend)]
#[prelude]
pub trait Extend<A> {
    fn extend<I: IntoIterator<Item = A>>(&mut self, items: I);

    #[fixed]
    fn __extend_one(&mut self, item: A) {
        self.extend(Some(item));
    }
}

impl FromIterator<()> for () {
    fn from_iter<I: IntoIterator<Item = ()>>(items: I) {
        items.into_iter().for_each(|_| {})
    }
}

impl<A, B, FromA: Default + Extend<A>, FromB: Default + Extend<B>> FromIterator<(A, B)> for (FromA, FromB) {
    fn from_iter<I: IntoIterator<Item = (A, B)>>(items: I) -> (FromA, FromB) {
        unzip_pairs(items.into_iter())
    }
}

/// Yields successes until the first failure, which it sets aside.
struct UntilFailure<'a, I, X> {
    source: I,
    failure: &'a mut Option<X>,
}

impl<'a, I: Iterator<Item = R>, R: Try<Residual = X>, X> Iterator for UntilFailure<'a, I, X> {
    type Item = R::Output;

    fn next(&mut self) -> Option<R::Output> {
        match R::branch(self.source.next()?) {
            ControlFlow::Continue(item) => Some(item),
            ControlFlow::Break(residual) => {
                *self.failure = Some(residual);
                None
            }
        }
    }
}

fn until_none<A, I: Iterator<Item = Option<A>>, V, F: FnOnce(UntilFailure<'_, I, Option<Infallible>>) -> V>(
    source: I,
    consume: F,
) -> Option<V> {
    let mut failure = None;
    let value = consume(UntilFailure { source, failure: &mut failure });
    if failure.is_some() { None } else { Some(value) }
}

fn until_error<
    A,
    E,
    I: Iterator<Item = Result<A, E>>,
    V,
    F: FnOnce(UntilFailure<'_, I, Result<Infallible, E>>) -> V,
>(
    source: I,
    consume: F,
) -> Result<V, E> {
    let mut failure = None;
    let value = consume(UntilFailure { source, failure: &mut failure });
    if let Some(Err(error)) = failure { Err(error) } else { Ok(value) }
}

impl<A, V: FromIterator<A>> FromIterator<Option<A>> for Option<V> {
    fn from_iter<I: IntoIterator<Item = Option<A>>>(items: I) -> Option<V> {
        until_none(items.into_iter(), |items| V::from_iter(items))
    }
}

impl<A, E, V: FromIterator<A>> FromIterator<Result<A, E>> for Result<V, E> {
    fn from_iter<I: IntoIterator<Item = Result<A, E>>>(items: I) -> Result<V, E> {
        until_error(items.into_iter(), |items| V::from_iter(items))
    }
}

impl<A, V: Sum<A>> Sum<Option<A>> for Option<V> {
    fn sum<I: Iterator<Item = Option<A>>>(items: I) -> Option<V> {
        until_none(items, |items| V::sum(items))
    }
}

impl<A, E, V: Sum<A>> Sum<Result<A, E>> for Result<V, E> {
    fn sum<I: Iterator<Item = Result<A, E>>>(items: I) -> Result<V, E> {
        until_error(items, |items| V::sum(items))
    }
}

impl<A, V: Product<A>> Product<Option<A>> for Option<V> {
    fn product<I: Iterator<Item = Option<A>>>(items: I) -> Option<V> {
        until_none(items, |items| V::product(items))
    }
}

impl<A, E, V: Product<A>> Product<Result<A, E>> for Result<V, E> {
    fn product<I: Iterator<Item = Result<A, E>>>(items: I) -> Result<V, E> {
        until_error(items, |items| V::product(items))
    }
}
