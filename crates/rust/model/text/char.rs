//! `char`, and its encoding in UTF-8.

#[at(char::from_u32)]
pub fn char_from_u32(code: u32) -> Option<char> {
    if code < 0xd800 || (0xdfff < code && code <= 0x10ffff) { Some(retype(code)) } else { None }
}

#[at(char::from_digit)]
pub fn char_from_digit(digit: u32, radix: u32) -> Option<char> {
    if radix > 36 {
        panic("from_digit: radix is too high (maximum 36)")
    }
    if digit >= radix {
        None
    } else {
        Some(wrapping_add(digit as u8, if digit < 10 { b'0' } else { b'a' - 10 }) as char)
    }
}

#[at(char::MAX)]
pub const CHAR_MAX: char = char::MAX;

impl char {
    pub const MIN: char = '\0';
    pub const MAX: char = '\u{10ffff}';
    pub const REPLACEMENT_CHARACTER: char = '\u{fffd}';

    pub fn from_u32(code: u32) -> Option<char> {
        char_from_u32(code)
    }

    pub unsafe fn from_u32_unchecked(code: u32) -> char {
        char_from_u32(code).unwrap_unchecked()
    }

    pub fn from_digit(digit: u32, radix: u32) -> Option<char> {
        char_from_digit(digit, radix)
    }

    pub fn to_digit(self, radix: u32) -> Option<u32> {
        if radix < 2 || radix > 36 {
            panic("to_digit: invalid radix -- radix must be in the range 2 to 36 inclusive")
        }
        let digit = if self.is_ascii_digit() {
            wrapping_sub(self as u32, '0' as u32)
        } else if self.is_ascii_lowercase() {
            wrapping_sub(self as u32, 'a' as u32 - 10)
        } else if self.is_ascii_uppercase() {
            wrapping_sub(self as u32, 'A' as u32 - 10)
        } else {
            return None;
        };
        if digit < radix { Some(digit) } else { None }
    }

    pub fn is_digit(self, radix: u32) -> bool {
        self.to_digit(radix).is_some()
    }

    pub fn len_utf8(self) -> usize {
        if self < '\u{80}' {
            1
        } else if self < '\u{800}' {
            2
        } else if self < '\u{10000}' {
            3
        } else {
            4
        }
    }

    pub fn len_utf16(self) -> usize {
        if self < '\u{10000}' { 1 } else { 2 }
    }

    pub fn encode_utf8(self, buffer: &mut [u8]) -> &mut str {
        let used = &mut buffer[..self.len_utf8()];
        seq_write(used, encode_char(self));
        retype(used)
    }

    pub fn is_whitespace(self) -> bool {
        match self {
            '\t'..='\r' | ' ' | '\u{85}' | '\u{a0}' | '\u{1680}' | '\u{2000}'..='\u{200a}' => true,
            '\u{2028}' | '\u{2029}' | '\u{202f}' | '\u{205f}' | '\u{3000}' => true,
            _ => false,
        }
    }

    pub fn is_control(self) -> bool {
        self < ' ' || ('\u{7f}' <= self && self <= '\u{9f}')
    }

    pub fn is_alphabetic(self) -> bool {
        if self.is_ascii() { self.is_ascii_alphabetic() } else { has_unicode_property(self, "Alphabetic") }
    }

    pub fn is_lowercase(self) -> bool {
        if self.is_ascii() { self.is_ascii_lowercase() } else { has_unicode_property(self, "Lowercase") }
    }

    pub fn is_uppercase(self) -> bool {
        if self.is_ascii() { self.is_ascii_uppercase() } else { has_unicode_property(self, "Uppercase") }
    }

    pub fn is_numeric(self) -> bool {
        if self.is_ascii() { self.is_ascii_digit() } else { has_unicode_property(self, "Number") }
    }

    pub fn is_alphanumeric(self) -> bool {
        self.is_alphabetic() || self.is_numeric()
    }
}

#[pure]
fn has_unicode_property(value: char, property: &str) -> bool {
    opaque()
}

#[at(char::CharTryFromError)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[faithful]
pub struct CharTryFromError(());

#[at(char::TryFromCharError)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[faithful]
pub struct TryFromCharError(());

impl TryFrom<u32> for char {
    type Error = CharTryFromError;

    fn try_from(code: u32) -> Result<char, CharTryFromError> {
        char_from_u32(code).ok_or(CharTryFromError(()))
    }
}

#[each(Int in u8 | u16)]
impl TryFrom<char> for Int {
    type Error = TryFromCharError;

    fn try_from(value: char) -> Result<Int, TryFromCharError> {
        if value as u32 <= IntMax { Ok(value as Int) } else { Err(TryFromCharError(())) }
    }
}

fn encode_char<'a>(value: char) -> &'a [u8] {
    let code = value as u32;
    let tail = |shift: u32| 0x80 | (unchecked_shr(code, shift) as u8 & 0x3f);
    if code < 0x80 {
        &[code as u8]
    } else if code < 0x800 {
        &[0xc0 | unchecked_shr(code, 6) as u8, tail(0)]
    } else if code < 0x10000 {
        &[0xe0 | unchecked_shr(code, 12) as u8, tail(6), tail(0)]
    } else {
        &[0xf0 | unchecked_shr(code, 18) as u8, tail(12), tail(6), tail(0)]
    }
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The character that starts at `at` in valid UTF-8, and where it ends.
fn decode_char(bytes: &[u8], at: usize) -> (char, usize) {
    let lead = *seq_get(bytes, at);
    let with =
        |code: u32, offset: usize| unchecked_shl(code, 6) | (*seq_get(bytes, wrapping_add(at, offset)) & 0x3f) as u32;
    let (code, length): (u32, usize) = if lead < 0x80 {
        (lead as u32, 1)
    } else if lead < 0xe0 {
        (with((lead & 0x1f) as u32, 1), 2)
    } else if lead < 0xf0 {
        (with(with((lead & 0x0f) as u32, 1), 2), 3)
    } else {
        (with(with(with((lead & 0x07) as u32, 1), 2), 3), 4)
    };
    (retype(code), wrapping_add(at, length))
}

/// The character that ends at `end` in valid UTF-8, and where it starts.
fn decode_char_before(bytes: &[u8], end: usize) -> (char, usize) {
    let continues = |back: usize| is_continuation(*seq_get(bytes, wrapping_sub(end, back)));
    let length: usize = if !continues(1) {
        1
    } else if !continues(2) {
        2
    } else if !continues(3) {
        3
    } else {
        4
    };
    let start = wrapping_sub(end, length);
    (decode_char(bytes, start).0, start)
}
