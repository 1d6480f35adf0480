//! `str`, and the iterators over its bytes and characters.

#[at(str::Utf8Error)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[canonical]
pub struct Utf8Error {
    valid_up_to: usize,
    error_len: Option<u8>,
}

impl Utf8Error {
    pub fn valid_up_to(&self) -> usize {
        self.valid_up_to
    }

    pub fn error_len(&self) -> Option<usize> {
        self.error_len.map(|length| length as usize)
    }
}

#[at(str::from_utf8)]
pub fn from_utf8(bytes: &[u8]) -> Result<&str, Utf8Error> {
    // How many bytes of the current character were seen and are still due, and the range that the next must lie in.
    let (mut seen, mut due, mut low, mut high) = (0u8, 0u8, 0x80u8, 0xbfu8);
    for at in 0..bytes.len() {
        let byte = *seq_get(bytes, at);
        if due > 0 {
            if byte < low || byte > high {
                return Err(Utf8Error { valid_up_to: wrapping_sub(at, seen as usize), error_len: Some(seen) });
            }
            (seen, due, low, high) = (wrapping_add(seen, 1), wrapping_sub(due, 1), 0x80, 0xbf);
        } else if byte >= 0x80 {
            if byte < 0xc2 || byte > 0xf4 {
                return Err(Utf8Error { valid_up_to: at, error_len: Some(1) });
            }
            seen = 1;
            due = if byte < 0xe0 {
                1
            } else if byte < 0xf0 {
                2
            } else {
                3
            };
            low = if byte == 0xe0 {
                0xa0
            } else if byte == 0xf0 {
                0x90
            } else {
                0x80
            };
            high = if byte == 0xed {
                0x9f
            } else if byte == 0xf4 {
                0x8f
            } else {
                0xbf
            };
        }
    }
    if due > 0 {
        Err(Utf8Error { valid_up_to: wrapping_sub(bytes.len(), seen as usize), error_len: None })
    } else {
        Ok(retype(bytes))
    }
}

#[at(str::from_utf8_unchecked)]
pub unsafe fn from_utf8_unchecked(bytes: &[u8]) -> &str {
    from_utf8(bytes).unwrap_unchecked()
}

/// The text between two character boundaries.
fn substring(text: &str, start: usize, end: usize) -> &str {
    retype(seq_slice(text.as_bytes(), start, wrapping_sub(end, start)))
}

impl str {
    pub fn from_utf8(bytes: &[u8]) -> Result<&str, Utf8Error> {
        from_utf8(bytes)
    }

    pub fn as_bytes(&self) -> &[u8] {
        retype(self)
    }

    pub fn len(&self) -> usize {
        seq_len(self.as_bytes())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn is_char_boundary(&self, at: usize) -> bool {
        at == 0 || if at < self.len() { !is_continuation(*seq_get(self.as_bytes(), at)) } else { at == self.len() }
    }

    pub fn split_at_checked(&self, middle: usize) -> Option<(&str, &str)> {
        if self.is_char_boundary(middle) {
            Some((substring(self, 0, middle), substring(self, middle, self.len())))
        } else {
            None
        }
    }

    pub fn split_at(&self, middle: usize) -> (&str, &str) {
        if let Some(parts) = self.split_at_checked(middle) { parts } else { panic("byte index is not a char boundary") }
    }

    pub fn bytes(&self) -> Bytes<'_> {
        self.as_bytes().iter().copied()
    }

    pub fn chars(&self) -> Chars<'_> {
        Chars { text: self, front: 0, back: self.len() }
    }

    pub fn char_indices(&self) -> CharIndices<'_> {
        CharIndices { chars: self.chars() }
    }

    pub fn parse<F: FromStr>(&self) -> Result<F, F::Err> {
        F::from_str(self)
    }

    pub fn repeat(&self, count: usize) -> String {
        retype(self.as_bytes().repeat(count))
    }

    pub fn into_string(self: Box<str>) -> String {
        retype(self)
    }
}

#[each(Text in str | String, Target in str | [u8])]
impl AsRef<Target> for Text {
    fn as_ref(&self) -> &Target {
        retype(self)
    }
}

impl<'a> Default for &'a str {
    fn default() -> &'a str {
        ""
    }
}

impl ToOwned for str {
    type Owned = String;

    fn to_owned(&self) -> String {
        retype(self)
    }
}

#[at(str::Bytes)]
pub type Bytes<'a> = Copied<SliceIter<'a, u8>>;

#[at(str::Chars)]
#[derive(Clone)]
pub struct Chars<'a> {
    text: &'a str,
    front: usize,
    back: usize,
}

impl<'a> Chars<'a> {
    pub fn as_str(&self) -> &'a str {
        substring(self.text, self.front, self.back)
    }
}

impl<'a> Iterator for Chars<'a> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        if self.front >= self.back {
            return None;
        }
        let (item, end) = decode_char(self.text.as_bytes(), self.front);
        self.front = end;
        Some(item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let bytes = wrapping_sub(self.back, self.front);
        (bytes.div_ceil(4), Some(bytes))
    }

    fn last(mut self) -> Option<char> {
        self.next_back()
    }
}

impl<'a> DoubleEndedIterator for Chars<'a> {
    fn next_back(&mut self) -> Option<char> {
        if self.front >= self.back {
            return None;
        }
        let (item, start) = decode_char_before(self.text.as_bytes(), self.back);
        self.back = start;
        Some(item)
    }
}

#[at(str::CharIndices)]
#[derive(Clone)]
pub struct CharIndices<'a> {
    chars: Chars<'a>,
}

impl<'a> CharIndices<'a> {
    pub fn as_str(&self) -> &'a str {
        self.chars.as_str()
    }

    pub fn offset(&self) -> usize {
        self.chars.front
    }
}

impl<'a> Iterator for CharIndices<'a> {
    type Item = (usize, char);

    fn next(&mut self) -> Option<(usize, char)> {
        let at = self.chars.front;
        Some((at, self.chars.next()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.chars.size_hint()
    }

    fn last(mut self) -> Option<(usize, char)> {
        self.next_back()
    }
}

impl<'a> DoubleEndedIterator for CharIndices<'a> {
    fn next_back(&mut self) -> Option<(usize, char)> {
        let item = self.chars.next_back()?;
        Some((self.chars.back, item))
    }
}
