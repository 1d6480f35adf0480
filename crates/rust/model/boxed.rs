//! `Box`, which is represented as the value in it.

#[at(boxed::Box)]
#[prelude]
pub struct Box<T: ?Sized>;

impl<T> Box<T> {
    pub fn new(value: T) -> Box<T> {
        retype(value)
    }
}

impl<T: ?Sized> Deref for Box<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &**self
    }
}

impl<T: ?Sized> DerefMut for Box<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut **self
    }
}

impl<T: ?Sized> AsRef<T> for Box<T> {
    fn as_ref(&self) -> &T {
        &**self
    }
}

impl<T: ?Sized> AsMut<T> for Box<T> {
    fn as_mut(&mut self) -> &mut T {
        &mut **self
    }
}

impl<T: Clone> Clone for Box<T> {
    fn clone(&self) -> Box<T> {
        Box::new(T::clone(&**self))
    }
}

impl<T: Clone> Clone for Box<[T]> {
    fn clone(&self) -> Box<[T]> {
        retype((**self).to_vec())
    }
}

impl<T: Default> Default for Box<T> {
    fn default() -> Box<T> {
        Box::new(T::default())
    }
}

impl<T> From<T> for Box<T> {
    fn from(value: T) -> Box<T> {
        retype(value)
    }
}

impl<T> From<Vec<T>> for Box<[T]> {
    fn from(items: Vec<T>) -> Box<[T]> {
        retype(items)
    }
}

impl<'a, T: Clone> From<&'a [T]> for Box<[T]> {
    fn from(items: &'a [T]) -> Box<[T]> {
        retype(items.to_vec())
    }
}

impl<'a> From<&'a str> for Box<str> {
    fn from(text: &'a str) -> Box<str> {
        retype(text)
    }
}

impl From<String> for Box<str> {
    fn from(text: String) -> Box<str> {
        retype(text)
    }
}

impl<T: ?Sized + PartialEq> PartialEq for Box<T> {
    fn eq(&self, other: &Box<T>) -> bool {
        **self == **other
    }

    fn ne(&self, other: &Box<T>) -> bool {
        **self != **other
    }
}

impl<T: ?Sized + Eq> Eq for Box<T> {}

impl<T: ?Sized + PartialOrd> PartialOrd for Box<T> {
    fn partial_cmp(&self, other: &Box<T>) -> Option<Ordering> {
        PartialOrd::partial_cmp(&**self, &**other)
    }

    fn lt(&self, other: &Box<T>) -> bool {
        **self < **other
    }

    fn le(&self, other: &Box<T>) -> bool {
        **self <= **other
    }

    fn gt(&self, other: &Box<T>) -> bool {
        **self > **other
    }

    fn ge(&self, other: &Box<T>) -> bool {
        **self >= **other
    }
}

impl<T: ?Sized + Ord> Ord for Box<T> {
    fn cmp(&self, other: &Box<T>) -> Ordering {
        Ord::cmp(&**self, &**other)
    }
}

impl<I: ?Sized + Iterator> Iterator for Box<I> {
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
