//! `String`, which is represented as its bytes.

#[at(string::String)]
#[prelude]
pub struct String;

#[at(string::FromUtf8Error)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[canonical]
pub struct FromUtf8Error {
    bytes: Vec<u8>,
    error: Utf8Error,
}

impl String {
    pub fn new() -> String {
        retype("")
    }

    pub fn with_capacity(capacity: usize) -> String {
        String::new()
    }

    pub fn from_utf8(bytes: Vec<u8>) -> Result<String, FromUtf8Error> {
        match from_utf8(bytes.as_slice()) {
            Ok(text) => Ok(retype(text)),
            Err(error) => Err(FromUtf8Error { bytes, error }),
        }
    }

    pub fn from_utf8_lossy(bytes: &[u8]) -> Cow<'_, str> {
        match from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => Cow::Owned(with_replacements(bytes)),
        }
    }

    pub unsafe fn from_utf8_unchecked(bytes: Vec<u8>) -> String {
        retype(from_utf8_unchecked(bytes.as_slice()))
    }

    pub fn capacity(&self) -> usize {
        unsupported("capacity")
    }

    pub fn reserve(&mut self, more: usize) {}

    pub fn reserve_exact(&mut self, more: usize) {}

    pub fn shrink_to_fit(&mut self) {}

    pub fn as_str(&self) -> &str {
        retype(self)
    }

    pub fn as_mut_str(&mut self) -> &mut str {
        retype(self)
    }

    pub fn as_bytes(&self) -> &[u8] {
        retype(self)
    }

    pub fn into_bytes(self) -> Vec<u8> {
        retype(self)
    }

    pub fn into_boxed_str(self) -> Box<str> {
        retype(self)
    }

    fn __bytes_mut(&mut self) -> &mut Vec<u8> {
        retype(self)
    }

    pub fn len(&self) -> usize {
        seq_len(self.as_bytes())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn push_str(&mut self, text: &str) {
        *self = retype(seq_concat(self.as_bytes(), text.as_bytes()));
    }

    pub fn push(&mut self, value: char) {
        self.push_str(retype(encode_char(value)));
    }

    pub fn pop(&mut self) -> Option<char> {
        let (start, last) = self.char_indices().next_back()?;
        self.__bytes_mut().__keep(start);
        Some(last)
    }

    pub fn clear(&mut self) {
        *self = String::new();
    }

    pub fn truncate(&mut self, length: usize) {
        if length < self.len() {
            self.split_off(length);
        }
    }

    pub fn split_off(&mut self, at: usize) -> String {
        let tail: String = retype(self.split_at(at).1);
        self.__bytes_mut().__keep(at);
        tail
    }

    pub fn replace_range<R: RangeBounds<usize>>(&mut self, range: R, new: &str) {
        let (start, end) = expect_range(&range, self.len());
        expect_within(&(start..end), self.as_str());
        self.__bytes_mut().__splice(start, end, new.as_bytes());
    }

    pub fn drain<R: RangeBounds<usize>>(&mut self, range: R) -> Chars<'_> {
        let (start, end) = expect_range(&range, self.len());
        let removed = &self.as_str()[start..end];
        self.replace_range(start..end, "");
        removed.chars()
    }

    pub fn insert_str(&mut self, at: usize, text: &str) {
        self.replace_range(at..at, text);
    }

    pub fn insert(&mut self, at: usize, value: char) {
        self.replace_range(at..at, retype(encode_char(value)));
    }

    pub fn remove(&mut self, at: usize) -> char {
        let Some(removed) = self[at..].chars().next() else { panic("cannot remove a char from the end of a string") };
        self.replace_range(at..wrapping_add(at, removed.len_utf8()), "");
        removed
    }

    pub fn retain<F: FnMut(char) -> bool>(&mut self, mut keep: F) {
        *self = self.chars().filter(|value| keep(*value)).collect();
    }
}

#[pure]
fn with_replacements(bytes: &[u8]) -> String {
    opaque()
}

impl Deref for String {
    type Target = str;

    fn deref(&self) -> &str {
        retype(self)
    }
}

impl DerefMut for String {
    fn deref_mut(&mut self) -> &mut str {
        retype(self)
    }
}

impl Clone for String {
    fn clone(&self) -> String {
        retype(self)
    }
}

impl Default for String {
    fn default() -> String {
        String::new()
    }
}

#[each(Text in &str | &String | Box<str>)]
impl From<Text> for String {
    fn from(text: Text) -> String {
        retype(text)
    }
}

impl From<char> for String {
    fn from(value: char) -> String {
        retype(encode_char(value))
    }
}

impl FromStr for String {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<String, Infallible> {
        Ok(retype(text))
    }
}

impl<'a> Add<&'a str> for String {
    type Output = String;

    fn add(self, text: &'a str) -> String {
        retype(seq_concat(self.as_bytes(), text.as_bytes()))
    }
}

impl<'a> AddAssign<&'a str> for String {
    fn add_assign(&mut self, text: &'a str) {
        self.push_str(text);
    }
}

#[each(Piece in char | &char)]
impl Extend<Piece> for String {
    fn extend<I: IntoIterator<Item = Piece>>(&mut self, pieces: I) {
        pieces.into_iter().for_each(|piece| self.push(retype(piece)));
    }
}

#[each(Piece in &str | String)]
impl Extend<Piece> for String {
    fn extend<I: IntoIterator<Item = Piece>>(&mut self, pieces: I) {
        pieces.into_iter().for_each(|piece| self.push_str(retype(piece)));
    }
}

#[each(Piece in char | &char | &str | String)]
impl FromIterator<Piece> for String {
    fn from_iter<I: IntoIterator<Item = Piece>>(pieces: I) -> String {
        let mut text = String::new();
        <String as Extend<Piece>>::extend(&mut text, pieces);
        text
    }
}

#[each(Piece in &str | String)]
impl [Piece] {
    pub fn concat(&self) -> String {
        self.iter().fold(String::new(), |text, piece| text + retype::<&Piece, &str>(piece))
    }

    pub fn join(&self, separator: &str) -> String {
        let Some((first, rest)) = self.split_first() else { return String::new() };
        rest.iter()
            .fold(retype::<&Piece, String>(first), |text, piece| text + separator + retype::<&Piece, &str>(piece))
    }
}

#[each(Piece in &[T] | Vec<T>)]
impl<T: Clone> [Piece] {
    pub fn concat(&self) -> Vec<T> {
        let mut all = Vec::new();
        for piece in self {
            all.extend_from_slice(retype(piece));
        }
        all
    }
}

impl<T: Clone, const N: usize> [[T; N]] {
    pub fn concat(&self) -> Vec<T> {
        self.iter().flatten().cloned().collect()
    }
}
