//! Splits the text into tokens.

use std::ops::Range;

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword, a type such as `i32`, or a number.
    Word,
    /// `%name`.
    Local,
    /// `@name`.
    Global,
    /// `!name` or `!0`.
    Metadata,
    /// `#0`, or a debug record such as `#dbg_value`.
    Hash,
    String,
    /// Any other single character.
    Mark,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
    pub starts_line: bool,
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'$' | b'.' | b'_')
}

/// The tokens, of which the last is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<Token>, Error> {
    let (mut tokens, mut at, mut starts_line) = (Vec::new(), 0, true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let blank = match first {
            ';' => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            _ if first.is_whitespace() || first == '\u{feff}' => first.len_utf8(),
            _ => 0,
        };
        if blank > 0 {
            starts_line |= first == '\n';
            at += blank;
            continue;
        }
        let (kind, length) =
            token(rest).ok_or_else(|| Error { message: "a string has no end".into(), range: at..at + 1 })?;
        tokens.push(Token { kind, range: at..at + length, starts_line: std::mem::take(&mut starts_line) });
        at += length;
    }
    tokens.push(Token { kind: Kind::End, range: at..at, starts_line: true });
    Ok(tokens)
}

fn token(text: &str) -> Option<(Kind, usize)> {
    let name = |from: usize| from + text.bytes().skip(from).take_while(|byte| is_name_byte(*byte)).count();
    let quoted = |from: usize| Some(from + text[from + 1..].find('"')? + 2);
    Some(match text.as_bytes() {
        [b'"', ..] => (Kind::String, quoted(0)?),
        [b'%', b'"', ..] => (Kind::Local, quoted(1)?),
        [b'@', b'"', ..] => (Kind::Global, quoted(1)?),
        [sigil @ (b'%' | b'@' | b'!' | b'#'), next, ..] if is_name_byte(*next) => {
            let kinds = [(b'%', Kind::Local), (b'@', Kind::Global), (b'!', Kind::Metadata)];
            (kinds.into_iter().find(|(mark, _)| mark == sigil).map_or(Kind::Hash, |(_, kind)| kind), name(1))
        }
        [b'-' | b'+' | b'0'..=b'9', ..] => {
            let end = name(1);
            let has_signed_exponent = text[..end].ends_with(['e', 'E']) && text[end..].starts_with('+');
            (Kind::Word, if has_signed_exponent { name(end + 1) } else { end })
        }
        [first, ..] if is_name_byte(*first) => (Kind::Word, name(0)),
        _ => (Kind::Mark, text.chars().next()?.len_utf8()),
    })
}

/// The bytes of a string or a name, without its quotes and escapes.
pub(super) fn unquote(text: &str) -> Vec<u8> {
    let mut rest = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text).as_bytes();
    let mut bytes = Vec::new();
    let digit = |byte: u8| char::from(byte).to_digit(16);
    loop {
        let byte;
        (byte, rest) = match rest {
            [] => return bytes,
            [b'\\', b'\\', rest @ ..] => (b'\\', rest),
            [b'\\', high, low, rest @ ..] if let Some((high, low)) = digit(*high).zip(digit(*low)) => {
                ((high << 4 | low) as u8, rest)
            }
            [byte, rest @ ..] => (*byte, rest),
        };
        bytes.push(byte);
    }
}
