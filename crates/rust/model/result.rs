//! `Result`.

#[at(result::Result)]
#[prelude]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Result<T, E> {
    Ok(T),
    Err(E),
}

impl<T, E> Result<T, E> {
    pub fn is_ok(&self) -> bool {
        if let Ok(_) = self { true } else { false }
    }

    pub fn is_err(&self) -> bool {
        if let Ok(_) = self { false } else { true }
    }

    pub fn is_ok_and<F: FnOnce(T) -> bool>(self, test: F) -> bool {
        match self {
            Ok(value) => test(value),
            Err(_) => false,
        }
    }

    pub fn is_err_and<F: FnOnce(E) -> bool>(self, test: F) -> bool {
        match self {
            Ok(_) => false,
            Err(error) => test(error),
        }
    }

    pub fn ok(self) -> Option<T> {
        match self {
            Ok(value) => Some(value),
            Err(_) => None,
        }
    }

    pub fn err(self) -> Option<E> {
        match self {
            Ok(_) => None,
            Err(error) => Some(error),
        }
    }

    pub fn as_ref(&self) -> Result<&T, &E> {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(error),
        }
    }

    pub fn as_mut(&mut self) -> Result<&mut T, &mut E> {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(error),
        }
    }

    pub fn as_deref(&self) -> Result<&<T as Deref>::Target, &E>
    where
        T: Deref,
    {
        match self {
            Ok(value) => Ok(<T as Deref>::deref(value)),
            Err(error) => Err(error),
        }
    }

    pub fn map<U, F: FnOnce(T) -> U>(self, f: F) -> Result<U, E> {
        match self {
            Ok(value) => Ok(f(value)),
            Err(error) => Err(error),
        }
    }

    pub fn map_or<U, F: FnOnce(T) -> U>(self, default: U, f: F) -> U {
        match self {
            Ok(value) => f(value),
            Err(_) => default,
        }
    }

    pub fn map_or_else<U, D: FnOnce(E) -> U, F: FnOnce(T) -> U>(self, default: D, f: F) -> U {
        match self {
            Ok(value) => f(value),
            Err(error) => default(error),
        }
    }

    pub fn map_err<G, F: FnOnce(E) -> G>(self, f: F) -> Result<T, G> {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(f(error)),
        }
    }

    pub fn inspect<F: FnOnce(&T)>(self, f: F) -> Result<T, E> {
        if let Ok(value) = &self {
            f(value);
        }
        self
    }

    pub fn inspect_err<F: FnOnce(&E)>(self, f: F) -> Result<T, E> {
        if let Err(error) = &self {
            f(error);
        }
        self
    }

    pub fn iter(&self) -> AtMostOne<&T> {
        AtMostOne { item: self.as_ref().ok() }
    }

    pub fn iter_mut(&mut self) -> AtMostOne<&mut T> {
        AtMostOne { item: self.as_mut().ok() }
    }

    pub fn expect(self, message: &str) -> T {
        match self {
            Ok(value) => value,
            Err(_) => panic("called `Result::expect()` on an `Err` value"),
        }
    }

    pub fn unwrap(self) -> T {
        match self {
            Ok(value) => value,
            Err(_) => panic("called `Result::unwrap()` on an `Err` value"),
        }
    }

    pub unsafe fn unwrap_unchecked(self) -> T {
        match self {
            Ok(value) => value,
            Err(_) => undefined("called `Result::unwrap_unchecked()` on an `Err` value"),
        }
    }

    pub fn expect_err(self, message: &str) -> E {
        self.unwrap_err()
    }

    pub fn unwrap_err(self) -> E {
        match self {
            Ok(_) => panic("called `Result::unwrap_err()` on an `Ok` value"),
            Err(error) => error,
        }
    }

    pub fn unwrap_or(self, default: T) -> T {
        match self {
            Ok(value) => value,
            Err(_) => default,
        }
    }

    pub fn unwrap_or_else<F: FnOnce(E) -> T>(self, default: F) -> T {
        match self {
            Ok(value) => value,
            Err(error) => default(error),
        }
    }

    pub fn unwrap_or_default(self) -> T
    where
        T: Default,
    {
        match self {
            Ok(value) => value,
            Err(_) => T::default(),
        }
    }

    pub fn and<U>(self, other: Result<U, E>) -> Result<U, E> {
        match self {
            Ok(_) => other,
            Err(error) => Err(error),
        }
    }

    pub fn and_then<U, F: FnOnce(T) -> Result<U, E>>(self, f: F) -> Result<U, E> {
        match self {
            Ok(value) => f(value),
            Err(error) => Err(error),
        }
    }

    pub fn or<G>(self, other: Result<T, G>) -> Result<T, G> {
        match self {
            Ok(value) => Ok(value),
            Err(_) => other,
        }
    }

    pub fn or_else<G, F: FnOnce(E) -> Result<T, G>>(self, other: F) -> Result<T, G> {
        match self {
            Ok(value) => Ok(value),
            Err(error) => other(error),
        }
    }
}

impl<'a, T, E> Result<&'a T, E> {
    pub fn copied(self) -> Result<T, E> {
        self.map(|value| read(value))
    }

    pub fn cloned(self) -> Result<T, E>
    where
        T: Clone,
    {
        self.map(|value| T::clone(value))
    }
}

impl<'a, T, E> Result<&'a mut T, E> {
    pub fn copied(self) -> Result<T, E> {
        self.map(|value| &*value).copied()
    }

    pub fn cloned(self) -> Result<T, E>
    where
        T: Clone,
    {
        self.map(|value| &*value).cloned()
    }
}

impl<T, E> Result<Option<T>, E> {
    pub fn transpose(self) -> Option<Result<T, E>> {
        match self {
            Ok(Some(value)) => Some(Ok(value)),
            Ok(None) => None,
            Err(error) => Some(Err(error)),
        }
    }
}

impl<T, E> Result<Result<T, E>, E> {
    pub fn flatten(self) -> Result<T, E> {
        self.and_then(|inner| inner)
    }
}

impl<T, E> IntoIterator for Result<T, E> {
    type Item = T;
    type IntoIter = AtMostOne<T>;

    fn into_iter(self) -> AtMostOne<T> {
        AtMostOne { item: self.ok() }
    }
}

impl<'a, T, E> IntoIterator for &'a Result<T, E> {
    type Item = &'a T;
    type IntoIter = AtMostOne<&'a T>;

    fn into_iter(self) -> AtMostOne<&'a T> {
        self.iter()
    }
}
