//! Splits C text into preprocessing tokens (C11 6.4), skipping white space and comments.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// An identifier or a keyword.
    Word,
    Number,
    Character,
    String,
    Punctuator,
}

/// The tokens of one line, each with its byte range.
pub(super) fn tokens_of_line(line: &str) -> impl Iterator<Item = (TokenKind, Range<usize>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &line.as_bytes()[at..];
            match rest {
                [] | [b'/', b'/', ..] => return None,
                [b'/', b'*', ..] => at += line[at + 2..].find("*/")? + 4,
                [b' ' | b'\t' | b'\r' | b'\x0b' | b'\x0c' | 0, ..] => at += 1,
                _ => {
                    let (kind, length) = token(rest);
                    at += length;
                    return Some((kind, at - length..at));
                }
            }
        }
    })
}

fn token(text: &[u8]) -> (TokenKind, usize) {
    match text {
        [b'"' | b'\'', ..] => quoted(text, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(text, 1),
        [b'u', b'8', b'"', ..] => quoted(text, 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number_length(text)),
        [first, ..] if is_word_byte(*first) => (TokenKind::Word, text.iter().take_while(|b| is_word_byte(**b)).count()),
        [b'.', b'.', b'.', ..] | [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => (TokenKind::Punctuator, 3),
        [b'-' | b':' | b'%', b'>', ..]
        | [b'<', b':' | b'%', ..]
        | [b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'<' | b'>' | b'=' | b'!', b'=', ..] => {
            (TokenKind::Punctuator, 2)
        }
        [first @ (b'+' | b'-' | b'&' | b'|' | b'<' | b'>'), second, ..] if first == second => {
            (TokenKind::Punctuator, 2)
        }
        _ => (TokenKind::Punctuator, 1),
    }
}

/// A backslash outside quotes can only start a universal character name.
fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'\\' | 0x80..)
}

fn quoted(text: &[u8], prefix: usize) -> (TokenKind, usize) {
    let quote = text[prefix];
    let mut at = prefix + 1;
    while at < text.len() && text[at] != quote {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    (if quote == b'"' { TokenKind::String } else { TokenKind::Character }, text.len().min(at + 1))
}

fn number_length(text: &[u8]) -> usize {
    let continues = |pair: &[u8]| match pair {
        [b'e' | b'E' | b'p' | b'P', b'+' | b'-'] => true,
        _ => pair[1].is_ascii_alphanumeric() || matches!(pair[1], b'.' | b'_'),
    };
    1 + text.windows(2).take_while(|pair| continues(pair)).count()
}
