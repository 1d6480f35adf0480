//! The ASCII methods of bytes, characters, byte slices and strings.

#[each(Unit in u8 | char)]
impl Unit {
    pub fn is_ascii(&self) -> bool {
        *self <= (b'\x7f' as Unit)
    }

    pub fn is_ascii_uppercase(&self) -> bool {
        (b'A' as Unit) <= *self && *self <= (b'Z' as Unit)
    }

    pub fn is_ascii_lowercase(&self) -> bool {
        (b'a' as Unit) <= *self && *self <= (b'z' as Unit)
    }

    pub fn is_ascii_digit(&self) -> bool {
        (b'0' as Unit) <= *self && *self <= (b'9' as Unit)
    }

    pub fn is_ascii_alphabetic(&self) -> bool {
        self.is_ascii_uppercase() || self.is_ascii_lowercase()
    }

    pub fn is_ascii_alphanumeric(&self) -> bool {
        self.is_ascii_alphabetic() || self.is_ascii_digit()
    }

    pub fn is_ascii_hexdigit(&self) -> bool {
        self.is_ascii_digit()
            || ((b'A' as Unit) <= *self && *self <= (b'F' as Unit))
            || ((b'a' as Unit) <= *self && *self <= (b'f' as Unit))
    }

    pub fn is_ascii_graphic(&self) -> bool {
        (b'!' as Unit) <= *self && *self <= (b'~' as Unit)
    }

    pub fn is_ascii_punctuation(&self) -> bool {
        self.is_ascii_graphic() && !self.is_ascii_alphanumeric()
    }

    pub fn is_ascii_whitespace(&self) -> bool {
        *self == (b' ' as Unit)
            || *self == (b'\t' as Unit)
            || *self == (b'\n' as Unit)
            || *self == (b'\x0c' as Unit)
            || *self == (b'\r' as Unit)
    }

    pub fn is_ascii_control(&self) -> bool {
        *self < (b' ' as Unit) || *self == (b'\x7f' as Unit)
    }

    pub fn to_ascii_uppercase(&self) -> Unit {
        if self.is_ascii_lowercase() { wrapping_sub(*self as u8, 32) as Unit } else { *self }
    }

    pub fn to_ascii_lowercase(&self) -> Unit {
        if self.is_ascii_uppercase() { wrapping_add(*self as u8, 32) as Unit } else { *self }
    }

    pub fn make_ascii_uppercase(&mut self) {
        *self = self.to_ascii_uppercase();
    }

    pub fn make_ascii_lowercase(&mut self) {
        *self = self.to_ascii_lowercase();
    }

    pub fn eq_ignore_ascii_case(&self, other: &Unit) -> bool {
        self.to_ascii_lowercase() == other.to_ascii_lowercase()
    }
}

impl [u8] {
    pub fn is_ascii(&self) -> bool {
        self.iter().all(|byte| byte.is_ascii())
    }

    pub fn eq_ignore_ascii_case(&self, other: &[u8]) -> bool {
        self.len() == other.len() && self.iter().zip(other).all(|(ours, theirs)| ours.eq_ignore_ascii_case(theirs))
    }

    pub fn make_ascii_uppercase(&mut self) {
        for byte in self {
            byte.make_ascii_uppercase();
        }
    }

    pub fn make_ascii_lowercase(&mut self) {
        for byte in self {
            byte.make_ascii_lowercase();
        }
    }

    pub fn to_ascii_uppercase(&self) -> Vec<u8> {
        self.iter().map(|byte| byte.to_ascii_uppercase()).collect()
    }

    pub fn to_ascii_lowercase(&self) -> Vec<u8> {
        self.iter().map(|byte| byte.to_ascii_lowercase()).collect()
    }

    pub fn trim_ascii_start(&self) -> &[u8] {
        &self[self.iter().position(|byte| !byte.is_ascii_whitespace()).unwrap_or(self.len())..]
    }

    pub fn trim_ascii_end(&self) -> &[u8] {
        &self[..self.iter().rposition(|byte| !byte.is_ascii_whitespace()).map_or(0, |last| last + 1)]
    }

    pub fn trim_ascii(&self) -> &[u8] {
        self.trim_ascii_start().trim_ascii_end()
    }
}

impl str {
    pub fn is_ascii(&self) -> bool {
        self.as_bytes().is_ascii()
    }

    pub fn eq_ignore_ascii_case(&self, other: &str) -> bool {
        self.as_bytes().eq_ignore_ascii_case(other.as_bytes())
    }

    pub fn make_ascii_uppercase(&mut self) {
        retype::<&mut str, &mut [u8]>(self).make_ascii_uppercase();
    }

    pub fn to_ascii_uppercase(&self) -> String {
        retype(self.as_bytes().to_ascii_uppercase())
    }

    pub fn make_ascii_lowercase(&mut self) {
        retype::<&mut str, &mut [u8]>(self).make_ascii_lowercase();
    }

    pub fn to_ascii_lowercase(&self) -> String {
        retype(self.as_bytes().to_ascii_lowercase())
    }

    pub fn trim_ascii_start(&self) -> &str {
        retype(self.as_bytes().trim_ascii_start())
    }

    pub fn trim_ascii_end(&self) -> &str {
        retype(self.as_bytes().trim_ascii_end())
    }

    pub fn trim_ascii(&self) -> &str {
        retype(self.as_bytes().trim_ascii())
    }
}
