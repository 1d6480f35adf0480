//! Turns a scalar or a string into text, as a [`FormatSpec`] says.

use super::Datum;
use super::float::decode_float;
use super::integer::signed;
use crate::{Alignment, FormatSpec, FormatStyle};

/// The text of a value, whose width is `bits` if it is a scalar.
pub(super) fn format(spec: &FormatSpec, value: &Datum, bits: u32) -> Option<Vec<u8>> {
    let character = || char::from_u32(value.bits() as u32);
    let bytes = || if let Datum::Seq(elements) = value { Some(elements.to_bytes()) } else { None };
    let body = match spec.style {
        FormatStyle::Signed => {
            let number = signed(value.bits(), bits);
            return Some(integer(spec, number < 0, number.unsigned_abs(), 10));
        }
        FormatStyle::Unsigned(base) => return Some(integer(spec, false, value.bits(), base)),
        FormatStyle::Char => truncate(character()?.to_string().into_bytes(), spec.precision),
        FormatStyle::QuotedChar => format!("{:?}", character()?).into_bytes(),
        FormatStyle::Text => truncate(bytes()?, spec.precision),
        FormatStyle::QuotedText => format!("{:?}", String::from_utf8(bytes()?).ok()?).into_bytes(),
        _ => return Some(float(spec, decode_float(value.bits(), bits), bits)),
    };
    Some(pad(spec, spec.alignment, "", &body))
}

fn truncate(mut text: Vec<u8>, limit: Option<u32>) -> Vec<u8> {
    let Some(limit) = limit.map(|limit| limit as usize) else { return text };
    let end = match str::from_utf8(&text) {
        Ok(valid) => valid.char_indices().nth(limit).map_or(text.len(), |(at, _)| at),
        Err(_) => limit,
    };
    text.truncate(end);
    text
}

fn sign(spec: &FormatSpec, negative: bool) -> String {
    if negative { "-".into() } else { spec.positive_sign.map(String::from).unwrap_or_default() }
}

fn integer(spec: &FormatSpec, negative: bool, magnitude: u128, base: u8) -> Vec<u8> {
    let (prefix, mut digits) = match base {
        2 => ("0b", format!("{magnitude:b}")),
        8 => ("0o", format!("{magnitude:o}")),
        16 if spec.upper_case => ("0x", format!("{magnitude:X}")),
        16 => ("0x", format!("{magnitude:x}")),
        _ => ("", magnitude.to_string()),
    };
    if let Some(least) = spec.precision {
        let significant = digits.trim_start_matches('0');
        digits = "0".repeat((least as usize).saturating_sub(significant.len())) + significant;
    }
    let lead = sign(spec, negative) + if spec.prefix { prefix } else { "" };
    pad(spec, spec.alignment, &lead, digits.as_bytes())
}

fn float(spec: &FormatSpec, value: f64, bits: u32) -> Vec<u8> {
    let size = value.abs();
    let precision = spec.precision.map(|precision| precision.min(u16::MAX.into()) as usize);
    let is_printf = !matches!(spec.style, FormatStyle::Shortest | FormatStyle::ShortestDebug);
    let mut digits = match (spec.style, precision) {
        _ if is_printf && value.is_nan() => "nan".into(),
        _ if is_printf && value.is_infinite() => "inf".into(),
        (FormatStyle::Shortest, None) if bits == 32 => (size as f32).to_string(),
        (FormatStyle::Shortest, None) => size.to_string(),
        (FormatStyle::ShortestDebug, None) if bits == 32 => format!("{:?}", size as f32),
        (FormatStyle::ShortestDebug, None) => format!("{size:?}"),
        (FormatStyle::Exponent, _) => {
            let (mantissa, exponent) = scientific(size, precision.unwrap_or(6));
            format!("{mantissa}e{exponent:+03}")
        }
        (FormatStyle::General, _) => general(size, precision.unwrap_or(6).max(1)),
        _ => format!("{size:.*}", precision.unwrap_or(6)),
    };
    if spec.upper_case {
        digits.make_ascii_uppercase();
    }
    let lead = match value.is_nan() {
        true if !is_printf => String::new(),
        is_nan => sign(spec, value.is_sign_negative() && !is_nan),
    };
    if is_printf && !value.is_finite() && spec.alignment == Alignment::Zeros {
        return pad(&FormatSpec { fill: ' ', ..*spec }, Alignment::Right, &lead, digits.as_bytes());
    }
    pad(spec, spec.alignment, &lead, digits.as_bytes())
}

fn scientific(size: f64, precision: usize) -> (String, i32) {
    let text = format!("{size:.*e}", precision.min(usize::from(u16::MAX) - 1));
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

fn general(size: f64, significant: usize) -> String {
    let trim = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    let (mantissa, exponent) = scientific(size, significant - 1);
    if exponent < -4 || exponent >= significant as i32 {
        format!("{}e{exponent:+03}", trim(&mantissa))
    } else {
        trim(&format!("{size:.*}", (significant as i32 - 1 - exponent).min(u16::MAX.into()) as usize))
    }
}

fn pad(spec: &FormatSpec, alignment: Alignment, lead: &str, body: &[u8]) -> Vec<u8> {
    let length = lead.chars().count() + str::from_utf8(body).map_or(body.len(), |text| text.chars().count());
    let missing = (spec.width as usize).saturating_sub(length);
    let (before, zeros, after) = match alignment {
        Alignment::Left => (0, 0, missing),
        Alignment::Centre => (missing / 2, 0, missing.div_ceil(2)),
        Alignment::Right => (missing, 0, 0),
        Alignment::Zeros => (0, missing, 0),
    };
    let fill = spec.fill.to_string();
    [fill.repeat(before).as_bytes(), lead.as_bytes(), &b"0".repeat(zeros), body, fill.repeat(after).as_bytes()].concat()
}
