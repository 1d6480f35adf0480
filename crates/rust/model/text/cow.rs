//! `Cow`.

#[at(borrow::Cow)]
pub enum Cow<'a, B: ?Sized + ToOwned> {
    Borrowed(&'a B),
    Owned(<B as ToOwned>::Owned),
}

impl<'a, B: ?Sized + ToOwned> Cow<'a, B> {
    pub fn into_owned(self) -> B::Owned {
        match self {
            Cow::Borrowed(value) => B::to_owned(value),
            Cow::Owned(value) => value,
        }
    }

    pub fn to_mut(&mut self) -> &mut B::Owned {
        if let Cow::Borrowed(value) = *self {
            *self = Cow::Owned(B::to_owned(value));
        }
        let Cow::Owned(value) = self else { undefined("a `Cow` is borrowed after it was cloned") };
        value
    }
}

impl<'a, B: ?Sized + ToOwned> Deref for Cow<'a, B>
where
    B::Owned: Borrow<B>,
{
    type Target = B;

    fn deref(&self) -> &B {
        match self {
            Cow::Borrowed(value) => *value,
            Cow::Owned(value) => <B::Owned as Borrow<B>>::borrow(value),
        }
    }
}

impl<'a, B: ?Sized + ToOwned> AsRef<B> for Cow<'a, B>
where
    B::Owned: Borrow<B>,
{
    fn as_ref(&self) -> &B {
        &**self
    }
}

impl<'a, B: ?Sized + ToOwned> Clone for Cow<'a, B>
where
    B::Owned: Borrow<B>,
{
    fn clone(&self) -> Self {
        match self {
            Cow::Borrowed(value) => Cow::Borrowed(*value),
            Cow::Owned(_) => Cow::Owned(B::to_owned(&**self)),
        }
    }
}

impl<'a> From<&'a str> for Cow<'a, str> {
    fn from(text: &'a str) -> Self {
        Cow::Borrowed(text)
    }
}

impl<'a> From<String> for Cow<'a, str> {
    fn from(text: String) -> Self {
        Cow::Owned(text)
    }
}

impl<'a> From<Cow<'a, str>> for String {
    fn from(text: Cow<'a, str>) -> String {
        text.into_owned()
    }
}

#[each(Text in str | &str | String | Cow<str>)]
impl<'a> PartialEq<Text> for Cow<'a, str> {
    fn eq(&self, other: &Text) -> bool {
        seq_equal(self.as_bytes(), other.as_bytes())
    }
}

impl<'a> Display for Cow<'a, str> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.pad(self)
    }
}
