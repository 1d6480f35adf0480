//! Source files as people save them: with a byte-order mark, in UTF-16, or with stray Latin-1.

use std::borrow::Cow;

/// Bytes that are not UTF-8 are carried in text as this private-use code point plus their value.
const ESCAPE_BASE: u32 = 0x10_ff00;

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other bytes stay, as a compiler would see them.
pub(crate) fn to_byte_encoding(bytes: &[u8]) -> Cow<'_, [u8]> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        Cow::Owned(String::from_utf16_lossy(&units).into_bytes())
    };
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => Cow::Borrowed(rest),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=255, 0, 1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Cow::Borrowed(bytes),
    }
}

/// Text for people to read: bytes that are not UTF-8 are taken as Latin-1.
pub(crate) fn to_readable(bytes: &[u8]) -> String {
    decode(bytes, char::from)
}

/// Text from which [`escaped_byte`] recovers the bytes that are not UTF-8.
pub(crate) fn to_lossless(bytes: &[u8]) -> String {
    decode(bytes, |byte| char::from_u32(ESCAPE_BASE + u32::from(byte)).unwrap_or(char::REPLACEMENT_CHARACTER))
}

/// The byte that [`to_lossless`] wrote as `c`, if it is one.
pub(crate) fn escaped_byte(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(ESCAPE_BASE)?).ok()
}

fn decode(bytes: &[u8], invalid: fn(u8) -> char) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| invalid(byte)));
    }
    text
}
