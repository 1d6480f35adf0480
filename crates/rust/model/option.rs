//! `Option`.

#[at(option::Option)]
#[prelude]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Option<T> {
    None,
    Some(T),
}

impl<T> Option<T> {
    pub fn is_some(&self) -> bool {
        if let Some(_) = self { true } else { false }
    }

    pub fn is_none(&self) -> bool {
        if let Some(_) = self { false } else { true }
    }

    pub fn is_some_and<F: FnOnce(T) -> bool>(self, test: F) -> bool {
        if let Some(value) = self { test(value) } else { false }
    }

    pub fn is_none_or<F: FnOnce(T) -> bool>(self, test: F) -> bool {
        if let Some(value) = self { test(value) } else { true }
    }

    pub fn as_ref(&self) -> Option<&T> {
        if let Some(value) = self { Some(value) } else { None }
    }

    pub fn as_mut(&mut self) -> Option<&mut T> {
        if let Some(value) = self { Some(value) } else { None }
    }

    pub fn as_slice(&self) -> &[T] {
        if let Some(value) = self { slice_from_ref(value) } else { empty_slice() }
    }

    pub fn expect(self, message: &str) -> T {
        if let Some(value) = self { value } else { panic("called `Option::expect()` on a `None` value") }
    }

    pub fn unwrap(self) -> T {
        if let Some(value) = self { value } else { panic("called `Option::unwrap()` on a `None` value") }
    }

    pub unsafe fn unwrap_unchecked(self) -> T {
        if let Some(value) = self { value } else { undefined("called `Option::unwrap_unchecked()` on `None`") }
    }

    pub fn unwrap_or(self, default: T) -> T {
        if let Some(value) = self { value } else { default }
    }

    pub fn unwrap_or_else<F: FnOnce() -> T>(self, default: F) -> T {
        if let Some(value) = self { value } else { default() }
    }

    pub fn unwrap_or_default(self) -> T
    where
        T: Default,
    {
        if let Some(value) = self { value } else { T::default() }
    }

    pub fn map<U, F: FnOnce(T) -> U>(self, f: F) -> Option<U> {
        if let Some(value) = self { Some(f(value)) } else { None }
    }

    pub fn inspect<F: FnOnce(&T)>(self, f: F) -> Option<T> {
        if let Some(value) = &self {
            f(value);
        }
        self
    }

    pub fn map_or<U, F: FnOnce(T) -> U>(self, default: U, f: F) -> U {
        if let Some(value) = self { f(value) } else { default }
    }

    pub fn map_or_else<U, D: FnOnce() -> U, F: FnOnce(T) -> U>(self, default: D, f: F) -> U {
        if let Some(value) = self { f(value) } else { default() }
    }

    pub fn ok_or<E>(self, error: E) -> Result<T, E> {
        if let Some(value) = self { Ok(value) } else { Err(error) }
    }

    pub fn ok_or_else<E, F: FnOnce() -> E>(self, error: F) -> Result<T, E> {
        if let Some(value) = self { Ok(value) } else { Err(error()) }
    }

    pub fn as_deref(&self) -> Option<&<T as Deref>::Target>
    where
        T: Deref,
    {
        if let Some(value) = self { Some(<T as Deref>::deref(value)) } else { None }
    }

    pub fn as_deref_mut(&mut self) -> Option<&mut <T as Deref>::Target>
    where
        T: DerefMut,
    {
        if let Some(value) = self { Some(<T as DerefMut>::deref_mut(value)) } else { None }
    }

    pub fn iter(&self) -> AtMostOne<&T> {
        AtMostOne { item: self.as_ref() }
    }

    pub fn iter_mut(&mut self) -> AtMostOne<&mut T> {
        AtMostOne { item: self.as_mut() }
    }

    pub fn and<U>(self, other: Option<U>) -> Option<U> {
        if self.is_some() { other } else { None }
    }

    pub fn and_then<U, F: FnOnce(T) -> Option<U>>(self, f: F) -> Option<U> {
        if let Some(value) = self { f(value) } else { None }
    }

    pub fn filter<P: FnOnce(&T) -> bool>(self, test: P) -> Option<T> {
        if let Some(value) = self {
            if test(&value) {
                return Some(value);
            }
        }
        None
    }

    pub fn or(self, other: Option<T>) -> Option<T> {
        if self.is_some() { self } else { other }
    }

    pub fn or_else<F: FnOnce() -> Option<T>>(self, other: F) -> Option<T> {
        if self.is_some() { self } else { other() }
    }

    pub fn xor(self, other: Option<T>) -> Option<T> {
        match (self, other) {
            (Some(value), None) | (None, Some(value)) => Some(value),
            _ => None,
        }
    }

    pub fn insert(&mut self, value: T) -> &mut T {
        *self = Some(value);
        self.as_mut().unwrap()
    }

    pub fn get_or_insert(&mut self, value: T) -> &mut T {
        if self.is_none() {
            *self = Some(value);
        }
        self.as_mut().unwrap()
    }

    pub fn get_or_insert_default(&mut self) -> &mut T
    where
        T: Default,
    {
        self.get_or_insert_with(|| T::default())
    }

    pub fn get_or_insert_with<F: FnOnce() -> T>(&mut self, make: F) -> &mut T {
        if self.is_none() {
            *self = Some(make());
        }
        self.as_mut().unwrap()
    }

    pub fn take(&mut self) -> Option<T> {
        replace(self, None)
    }

    pub fn take_if<P: FnOnce(&mut T) -> bool>(&mut self, test: P) -> Option<T> {
        if self.as_mut().is_some_and(test) { replace(self, None) } else { None }
    }

    pub fn replace(&mut self, value: T) -> Option<T> {
        replace(self, Some(value))
    }

    pub fn zip<U>(self, other: Option<U>) -> Option<(T, U)> {
        if let (Some(first), Some(second)) = (self, other) { Some((first, second)) } else { None }
    }
}

impl<T, U> Option<(T, U)> {
    pub fn unzip(self) -> (Option<T>, Option<U>) {
        if let Some((first, second)) = self { (Some(first), Some(second)) } else { (None, None) }
    }
}

impl<'a, T> Option<&'a T> {
    pub fn copied(self) -> Option<T> {
        if let Some(value) = self { Some(read(value)) } else { None }
    }

    pub fn cloned(self) -> Option<T>
    where
        T: Clone,
    {
        if let Some(value) = self { Some(T::clone(value)) } else { None }
    }
}

impl<'a, T> Option<&'a mut T> {
    pub fn copied(self) -> Option<T> {
        self.map(|value| &*value).copied()
    }

    pub fn cloned(self) -> Option<T>
    where
        T: Clone,
    {
        self.map(|value| &*value).cloned()
    }
}

impl<T, E> Option<Result<T, E>> {
    pub fn transpose(self) -> Result<Option<T>, E> {
        match self {
            Some(Ok(value)) => Ok(Some(value)),
            Some(Err(error)) => Err(error),
            None => Ok(None),
        }
    }
}

impl<T> Option<Option<T>> {
    pub fn flatten(self) -> Option<T> {
        self.unwrap_or(None)
    }
}

impl<T> Default for Option<T> {
    fn default() -> Option<T> {
        None
    }
}

impl<T> From<T> for Option<T> {
    fn from(value: T) -> Option<T> {
        Some(value)
    }
}

impl<'a, T> From<&'a Option<T>> for Option<&'a T> {
    fn from(value: &'a Option<T>) -> Option<&'a T> {
        value.as_ref()
    }
}

impl<'a, T> From<&'a mut Option<T>> for Option<&'a mut T> {
    fn from(value: &'a mut Option<T>) -> Option<&'a mut T> {
        value.as_mut()
    }
}

impl<T> IntoIterator for Option<T> {
    type Item = T;
    type IntoIter = AtMostOne<T>;

    fn into_iter(self) -> AtMostOne<T> {
        AtMostOne { item: self }
    }
}

impl<'a, T> IntoIterator for &'a Option<T> {
    type Item = &'a T;
    type IntoIter = AtMostOne<&'a T>;

    fn into_iter(self) -> AtMostOne<&'a T> {
        self.iter()
    }
}

impl<'a, T> IntoIterator for &'a mut Option<T> {
    type Item = &'a mut T;
    type IntoIter = AtMostOne<&'a mut T>;

    fn into_iter(self) -> AtMostOne<&'a mut T> {
        self.iter_mut()
    }
}

impl bool {
    pub fn then<T, F: FnOnce() -> T>(self, make: F) -> Option<T> {
        if self { Some(make()) } else { None }
    }

    pub fn then_some<T>(self, value: T) -> Option<T> {
        if self { Some(value) } else { None }
    }
}
