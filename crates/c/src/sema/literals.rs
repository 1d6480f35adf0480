//! Constants and string literals (C11 6.4.4, 6.4.5), with the types that their spelling gives them.

use std::iter::Peekable;
use std::str::Chars;

use lang_c::ast::{self, FloatBase, FloatFormat, IntegerBase, IntegerSize};
use rustc_apfloat::FloatConvert;
use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended};

use super::specifiers::interchange_float;
use super::{Result, Sema, refuse};
use crate::constant::{Constant, Image};
use crate::encoding::escaped_byte;
use crate::syntax::Span;
use crate::tree::{Expr, ExprKind, Place, PlaceKind};
use crate::types::{Float, Int, Kind, Length, Rank, Type};

impl Sema<'_> {
    pub(super) fn integer(&self, value: i128, int: Int, span: Span) -> Expr {
        Expr { kind: ExprKind::Constant(Constant::Int(int.wrap(value))), ty: int.into(), span }
    }

    pub(super) fn literal(&self, constant: &ast::Constant, span: Span) -> Result<Expr> {
        match constant {
            ast::Constant::Integer(literal) => self.integer_literal(literal, span),
            ast::Constant::Float(literal) => float_literal(literal, None, span),
            ast::Constant::Character(_) => self.character_literal(span),
        }
    }

    fn integer_literal(&self, literal: &ast::Integer, span: Span) -> Result<Expr> {
        let radix = match literal.base {
            IntegerBase::Binary => 2,
            IntegerBase::Octal => 8,
            IntegerBase::Decimal => 10,
            IntegerBase::Hexadecimal => 16,
        };
        let (Ok(value), false) = (u64::from_str_radix(&literal.number, radix), literal.suffix.imaginary) else {
            return refuse(span, "an integer constant that is imaginary or too large");
        };
        let least = match literal.suffix.size {
            IntegerSize::Int => Rank::Int,
            IntegerSize::Long => Rank::Long,
            IntegerSize::LongLong => Rank::LongLong,
        };
        let allowed =
            |int: &Int| if int.signed { !literal.suffix.unsigned } else { literal.suffix.unsigned || radix != 10 };
        let ranks = [Rank::Int, Rank::Long, Rank::LongLong].into_iter().filter(|rank| *rank >= least);
        let mut candidates = ranks.flat_map(|rank| [true, false].map(|signed| Int::new(rank, signed))).filter(allowed);
        // gcc makes a decimal constant that `long` cannot hold an `__int128`.
        let int = candidates.find(|int| int.holds(value.into())).unwrap_or(Int::new(Rank::Int128, true));
        Ok(self.integer(value.into(), int, span))
    }

    fn character_literal(&self, span: Span) -> Result<Expr> {
        let (units, element) = self.string_units(span)?;
        let value = match units.as_slice() {
            [] => return refuse(span, "an empty character constant"),
            [.., last] if element != Int::CHAR => return Ok(self.integer((*last).into(), element, span)),
            [only] => Int::CHAR.wrap((*only).into()),
            several => several.iter().fold(0u32, |packed, unit| packed << 8 | unit).into(),
        };
        Ok(self.integer(value, Int::INT, span))
    }

    /// The code units of the adjacent literals in `span`, with no terminator, and their type.
    pub(super) fn string_units(&self, span: Span) -> Result<(Vec<u32>, Int)> {
        let pieces: Vec<_> = span.indices().filter_map(|at| self.tokens.text(at).split_once(['"', '\''])).collect();
        let element = match pieces.iter().map(|(prefix, _)| *prefix).find(|prefix| !prefix.is_empty()) {
            Some("L") => Int::INT,
            Some("u") => Int::new(Rank::Short, false),
            Some("U") => Int::UNSIGNED,
            _ => Int::CHAR,
        };
        let mut units = Vec::new();
        for (_, rest) in pieces {
            let text = rest.strip_suffix(['"', '\'']);
            if text.and_then(|text| decode(text, element, &mut units)).is_none() {
                return refuse(span, "this literal");
            }
        }
        Ok((units, element))
    }

    /// The array that holds a string. Equal strings share one, named by its text so that it pairs with the other side's.
    pub(super) fn string_object(&mut self, units: &[u32], element: Int, span: Span) -> Place {
        let ty = Type::from(element).array(Length::Fixed(units.len() as u64 + 1));
        let bytes: Vec<u8> =
            units.iter().flat_map(|unit| unit.to_le_bytes().into_iter().take(element.bytes() as usize)).collect();
        let name = format!(
            "{}\"{}\"",
            if element == Int::CHAR { String::new() } else { format!("u{}", element.bits) },
            bytes.escape_ascii()
        );
        let id = self.literals.get(&name).copied().unwrap_or_else(|| {
            let id = self.new_global(name.clone(), ty.clone(), true);
            let global = &mut self.program.globals[id.0];
            (global.literal, global.image) = (true, Some(Image { bytes, pointers: Vec::new() }));
            self.literals.insert(name, id);
            id
        });
        Place { kind: PlaceKind::Global(id), ty, span }
    }
}

/// A floating constant. A `long double` one is modelled only when `cast` rounds it at once, as `DBL_MAX` does.
pub(super) fn float_literal(literal: &ast::Float, cast: Option<Float>, span: Span) -> Result<Expr> {
    let text = format!("{}{}", if literal.base == FloatBase::Hexadecimal { "0x" } else { "" }, literal.number);
    let extended = literal.suffix.format == FloatFormat::LongDouble;
    let ty = match (&literal.suffix.format, cast) {
        _ if literal.suffix.imaginary => return refuse(span, "an imaginary constant"),
        (FloatFormat::Float, _) => Float::Single.into(),
        (FloatFormat::Double, _) => Float::Double.into(),
        (FloatFormat::LongDouble, Some(float)) => float.into(),
        (FloatFormat::LongDouble, None) => return refuse(span, "a value of type `long double`"),
        (FloatFormat::TS18661Format(format), _) => interchange_float(format, span)?,
    };
    let bits = match ty.kind {
        Kind::Float(Float::Single) => parse_float::<Single>(&text, extended),
        _ => parse_float::<Double>(&text, extended),
    };
    let Some(bits) = bits else { return refuse(span, "this floating constant") };
    Ok(Expr { kind: ExprKind::Constant(Constant::from_bits(bits, &ty)), ty, span })
}

fn parse_float<F: rustc_apfloat::Float>(text: &str, extended: bool) -> Option<u128>
where
    X87DoubleExtended: FloatConvert<F>,
{
    let value: F =
        if extended { text.parse::<X87DoubleExtended>().ok()?.convert(&mut false).value } else { text.parse().ok()? };
    Some(value.to_bits())
}

fn decode(text: &str, element: Int, units: &mut Vec<u32>) -> Option<()> {
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let unit = match (c, chars.peek()) {
            ('\\', Some('0'..='7')) => digits(&mut chars, 8, 3),
            ('\\', _) => match chars.next()? {
                'x' => digits(&mut chars, 16, usize::MAX),
                marker @ ('u' | 'U') => {
                    let code = digits(&mut chars, 16, if marker == 'u' { 4 } else { 8 });
                    encode(char::from_u32(code)?, element, units);
                    continue;
                }
                escaped => simple_escape(escaped),
            },
            _ => match escaped_byte(c) {
                Some(byte) => byte.into(),
                None => {
                    encode(c, element, units);
                    continue;
                }
            },
        };
        units.push(unit & (u32::MAX >> (32 - element.bits)));
    }
    Some(())
}

fn simple_escape(c: char) -> u32 {
    match c {
        'a' => 7,
        'b' => 8,
        't' => 9,
        'n' => 10,
        'v' => 11,
        'f' => 12,
        'r' => 13,
        'e' | 'E' => 27,
        other => other.into(),
    }
}

fn digits(chars: &mut Peekable<Chars>, radix: u32, most: usize) -> u32 {
    let digits = std::iter::from_fn(|| chars.next_if(|c| c.is_digit(radix))?.to_digit(radix));
    digits.take(most).fold(0u32, |value, digit| value.wrapping_mul(radix).wrapping_add(digit))
}

fn encode(c: char, element: Int, units: &mut Vec<u32>) {
    match element.bits {
        8 => units.extend(c.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
        16 => units.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| u32::from(*unit))),
        _ => units.push(c.into()),
    }
}
