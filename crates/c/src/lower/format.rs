//! Reads the format strings of `printf` (C11 7.21.6.1).

use equiv_ir::{Alignment, FormatSpec, FormatStyle};

/// Wider fields and longer precisions than this are left to the real `printf`.
const MAX_WIDTH: u32 = 4096;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Piece {
    Text(Vec<u8>),
    /// An integer, cut to this many bits.
    Integer(FormatSpec, u32),
    Float(FormatSpec),
    Byte(FormatSpec),
    /// A string, of which at most so many bytes are read.
    String(FormatSpec, Option<u32>),
}

/// The pieces of a format, unless it uses something that is not modelled, such as `*`, `%p` or `%n`.
pub(super) fn parse(mut format: &[u8]) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    while !format.is_empty() {
        let piece = match format {
            [b'%', b'%', rest @ ..] => {
                format = rest;
                Piece::Text(b"%".to_vec())
            }
            [b'%', rest @ ..] => {
                format = rest;
                conversion(&mut format)?
            }
            _ => Piece::Text(take(&mut format, |byte| byte != b'%').to_vec()),
        };
        match (pieces.last_mut(), piece) {
            (Some(Piece::Text(text)), Piece::Text(more)) => text.extend(more),
            (_, piece) => pieces.push(piece),
        }
    }
    Some(pieces)
}

fn take<'a>(text: &mut &'a [u8], wanted: impl Fn(u8) -> bool) -> &'a [u8] {
    let taken;
    (taken, *text) = text.split_at(text.iter().take_while(|byte| wanted(**byte)).count());
    taken
}

fn number(text: &mut &[u8]) -> Option<u32> {
    let mut digits = take(text, |byte| byte.is_ascii_digit()).iter();
    digits.try_fold(0, |value, digit| Some(value * 10 + u32::from(digit - b'0')).filter(|value| *value <= MAX_WIDTH))
}

fn conversion(text: &mut &[u8]) -> Option<Piece> {
    let flags = take(text, |byte| b"-+ 0".contains(&byte));
    let width = number(text)?;
    let precision = if take(text, |byte| byte == b'.').is_empty() { None } else { Some(number(text)?) };
    let length = take(text, |byte| b"hljzt".contains(&byte));
    let letter = *text.split_off_first()?;
    let style = match letter {
        b'd' | b'i' => FormatStyle::Signed,
        b'u' => FormatStyle::Unsigned(10),
        b'o' => FormatStyle::Unsigned(8),
        b'x' | b'X' => FormatStyle::Unsigned(16),
        b'f' | b'F' => FormatStyle::Fixed,
        b'e' | b'E' => FormatStyle::Exponent,
        b'g' | b'G' => FormatStyle::General,
        b'c' | b's' if length.is_empty() => FormatStyle::Text,
        _ => return None,
    };
    let is_integer = matches!(style, FormatStyle::Signed | FormatStyle::Unsigned(_));
    let mut spec = FormatSpec::new(style);
    (spec.width, spec.upper_case) = (width, letter.is_ascii_uppercase());
    if width > 0 && flags.contains(&b'-') {
        spec.alignment = Alignment::Left;
    } else if width > 0 && flags.contains(&b'0') && style != FormatStyle::Text && !(is_integer && precision.is_some()) {
        spec.alignment = Alignment::Zeros;
    }
    if !matches!(style, FormatStyle::Unsigned(_) | FormatStyle::Text) {
        spec.positive_sign = ['+', ' '].into_iter().find(|sign| flags.contains(&(*sign as u8)));
    }
    Some(match letter {
        b'c' => Piece::Byte(spec),
        b's' => Piece::String(spec, precision),
        _ if is_integer => {
            spec.precision = precision.filter(|digits| *digits != 1);
            let bits = [(&b""[..], 32), (b"hh", 8), (b"h", 16)].into_iter().find(|(name, _)| *name == length);
            Piece::Integer(spec, bits.map_or(64, |(_, bits)| bits))
        }
        _ => {
            spec.precision = Some(precision.unwrap_or(6));
            Piece::Float(spec)
        }
    })
}
