//! The values that a person would rather read than a given one, simplest first.

use std::collections::BTreeSet;

use equiv_ir::interp::{Datum, Sequence, decode_float, encode_float, mask, signed};
use equiv_ir::{IntKind, IntType, SeqKind, SeqType, Type, Types};

use super::parts::{through_refs, visit};
use super::survey::Survey;

/// The longest sequence from which single elements are dropped.
const MAX_SHORT: u64 = 48;
const MAX_LANDMARKS: usize = 16;

pub(super) fn simpler(types: &Types, survey: &Survey, ty: &Type, value: &Datum) -> Vec<Datum> {
    match (ty, value) {
        (&Type::Int(int), &Datum::Bits(bits)) => integers(survey, int, bits).into_iter().map(Datum::Bits).collect(),
        (Type::Float(float), &Datum::Bits(bits)) => floats(bits, float.bits()).into_iter().map(Datum::Bits).collect(),
        (Type::Ptr(_), &Datum::Ptr(pointer)) if pointer.offset != 0 => {
            let offsets = [0, pointer.offset / 3, pointer.offset / 2];
            offsets.map(|offset| Datum::Ptr(equiv_ir::interp::Pointer::new(pointer.object, offset))).to_vec()
        }
        (Type::Enum(sum), Datum::Variant(variant, fields)) => {
            let rank = |at: u32| (sum.variants[at as usize].fields.len(), at);
            let mut earlier: Vec<u32> =
                (0..sum.variants.len() as u32).filter(|&at| rank(at) < (fields.len(), *variant)).collect();
            earlier.sort_by_key(|&at| rank(at));
            let zero = |at: u32| {
                Datum::variant(at, sum.variants[at as usize].fields.iter().map(|field| Datum::zero(types, field.ty)))
            };
            earlier.into_iter().take(4).map(zero).chain(descendants(types, ty, value)).collect()
        }
        (Type::Struct(_), _) => descendants(types, ty, value),
        (&Type::Seq(seq), Datum::Seq(elements)) => {
            sequences(types, survey, seq, elements).into_iter().map(Datum::Seq).collect()
        }
        _ => Vec::new(),
    }
}

/// The parts of a list or tree that are of its own type.
fn descendants(types: &Types, ty: &Type, value: &Datum) -> Vec<Datum> {
    let mut found = Vec::new();
    visit(types, ty, value, &mut |path, part_ty, part| {
        if !path.is_empty() && std::ptr::eq(through_refs(types, ty), part_ty) && found.len() < 4 {
            found.push(part.clone());
        }
    });
    found
}

/// Whether the integer is negative, and its size.
pub(super) fn sign_and_size(int: IntType, bits: u128) -> (bool, u128) {
    match int.kind {
        IntKind::Signed | IntKind::NonZero { signed: true } => {
            (signed(bits, int.bits) < 0, signed(bits, int.bits).unsigned_abs())
        }
        _ => (false, bits),
    }
}

/// Small numbers come first, then those at a constant of the code or an end of the range, then round ones.
pub(super) fn integer_cost(survey: &Survey, int: IntType, bits: u128) -> (u8, u128, bool) {
    if int.kind == IntKind::Char {
        return character_cost(bits);
    }
    let (negative, size) = sign_and_size(int, bits);
    let (_, largest) = sign_and_size(int, if negative { 1 << (int.bits - 1) } else { largest(int) });
    match largest - size {
        _ if size <= 100 => (0, size, negative),
        3.. if landmarks(survey, int).any(|landmark| landmark == bits) => (1, size, negative),
        distance @ ..=2 => (2, distance, negative),
        _ if size <= 1000 => (3, size, negative),
        _ if size.is_power_of_two() || 10u128.pow(size.ilog10()) == size => (4, size, negative),
        _ => (5, size, negative),
    }
}

/// The first constants of the code, and their neighbours.
fn landmarks(survey: &Survey, int: IntType) -> impl Iterator<Item = u128> {
    let constants = survey.changed.iter().chain(&survey.integers).filter(|constant| constant.unsigned_abs() > 3);
    let near = constants.take(MAX_LANDMARKS).flat_map(|constant| [0, 1, -1].map(|step| constant.wrapping_add(step)));
    near.map(move |value| value as u128 & mask(int.bits))
}

fn largest(int: IntType) -> u128 {
    if sign_and_size(int, mask(int.bits)).0 { mask(int.bits) >> 1 } else { mask(int.bits) }
}

fn character_cost(code: u128) -> (u8, u128, bool) {
    let class = match char::from_u32(code as u32) {
        Some('a'..='z') => 0,
        Some(' '..='~') => 1,
        Some('é') => 2,
        _ => 3,
    };
    (class, code, false)
}

const PLAIN_CHARACTERS: [char; 10] = ['a', 'b', ' ', '0', '1', 'A', 'é', '\u{80}', '\u{800}', '\u{10000}'];

fn integers(survey: &Survey, int: IntType, bits: u128) -> Vec<u128> {
    let (negative, size) = sign_and_size(int, bits);
    let mut candidates: Vec<u128> = match (int.kind, size.checked_ilog2()) {
        (IntKind::Char, _) => PLAIN_CHARACTERS.map(|plain| u32::from(plain).into()).to_vec(),
        (_, None) => Vec::new(),
        (_, Some(magnitude)) => {
            let (top, ten) = (largest(int), 10u128.pow(size.ilog10()));
            let near = [
                size,
                size - 1,
                size / 2,
                1 << magnitude,
                2u128.unbounded_shl(magnitude),
                ten,
                1 << size.trailing_zeros(),
            ];
            let sizes = (1..=10)
                .chain([15, 16, 31, 32, 63, 64, 256, 65536, top, top.wrapping_add(1), top - 1.min(top)])
                .chain(near);
            let signs = sizes.flat_map(|size| [size, if negative { size.wrapping_neg() } else { 0 }]);
            signs.chain([0, mask(int.bits)]).chain(landmarks(survey, int)).collect()
        }
    };
    candidates.iter_mut().for_each(|candidate| *candidate &= mask(int.bits));
    keep_cheaper(candidates, bits, |bits| integer_cost(survey, int, bits))
}

fn keep_cheaper<C: Ord>(mut candidates: Vec<u128>, current: u128, cost: impl Fn(u128) -> C) -> Vec<u128> {
    let limit = cost(current);
    candidates.retain(|&candidate| cost(candidate) < limit);
    candidates.sort_by_cached_key(|&candidate| cost(candidate));
    candidates.dedup();
    candidates
}

fn floats(current: u128, bits: u32) -> Vec<u128> {
    let value = decode_float(current, bits);
    let rounded = (0..17).filter_map(|digits| format!("{value:.digits$e}").parse().ok());
    let exponent = value.abs().log10().floor();
    let powers =
        [exponent / 2.0, exponent - exponent.signum(), exponent, exponent + 1.0].map(|power| 10f64.powi(power as i32));
    let plain = [0.0, 1.0, 2.0, 3.0, 5.0, 10.0, 100.0, 0.5, 0.1, value.abs(), value.trunc(), (value / 2.0).trunc()];
    let candidates =
        plain.into_iter().chain(powers).flat_map(|size| [size, size.copysign(value)]).chain(rounded).chain([f64::NAN]);
    let cost = |candidate: u128| {
        let value = decode_float(candidate, bits);
        let text = if bits == 32 { format!("{:?}", value.abs() as f32) } else { format!("{:?}", value.abs()) };
        let length = if value.is_finite() { text.len() + usize::from(text.contains('e')) * 2 } else { 7 };
        let size = if value == 0.0 { 0 } else { 1 + (value.abs().ln().abs() * 1e6).min(1e15) as u64 };
        (length, value.fract() != 0.0, size, value.is_sign_negative(), candidate)
    };
    keep_cheaper(candidates.map(|value| encode_float(value, bits)).collect(), current, cost)
}

fn sequences(types: &Types, survey: &Survey, seq: SeqType, elements: &Sequence) -> Vec<Sequence> {
    let (len, stored) = (elements.len(), elements.stored());
    let is_text = matches!(seq.kind, SeqKind::Str | SeqKind::String);
    let mut candidates = Vec::new();
    if !matches!(seq.kind, SeqKind::Array(_)) {
        if len > MAX_SHORT {
            // Each try of a long sequence is slow, so the lengths that the code names come first.
            let lengths = landmarks(survey, IntType { bits: 64, kind: IntKind::Unsigned }).map(|length| length as u64);
            let lengths: BTreeSet<u64> = lengths.filter(|length| (len / 20..len).contains(length)).collect();
            candidates.extend(lengths.into_iter().filter_map(|length| elements.slice(0, length)));
        }
        let cuts = std::iter::successors(Some(len), |cut| Some(cut / 2)).take_while(|&cut| cut > 0);
        for cut in cuts {
            candidates.extend(elements.slice(0, len - cut));
            candidates.extend(elements.slice(cut, len - cut).filter(|_| cut < len && stored.len() > 1));
        }
        for cut in (1..=if is_text { 4 } else { 2 }).rev().filter(|_| len <= MAX_SHORT) {
            let without =
                |from: usize| elements.iter().take(from).chain(elements.iter().skip(from + cut)).cloned().collect();
            candidates.extend((0..(len as usize).saturating_sub(cut)).map(without));
        }
    }
    if len > 4 && stored.iter().any(|element| *element != stored[0]) {
        let plain = if is_text { Datum::Bits(b'a'.into()) } else { Datum::zero(types, seq.element) };
        let fills = [Some(&plain), stored.first(), stored.last(), stored.iter().max_by_key(|element| element.bits())];
        candidates.extend(fills.into_iter().flatten().map(|fill| Sequence::repeat(fill.clone(), len)));
    } else if len > 4 && stored.len() > 1 {
        candidates.push(Sequence::repeat(stored[0].clone(), len));
    } else if len > 4 && types.bits(seq.element).is_some() && !is_text {
        let fills = simpler(types, survey, &types[seq.element], &stored[0]);
        candidates.extend(fills.into_iter().map(|fill| Sequence::repeat(fill, len)));
    }
    if is_text && len <= MAX_SHORT {
        candidates.extend(plainer_texts(&String::from_utf8_lossy(&elements.to_bytes())));
    }
    candidates
}

fn plainer_texts(text: &str) -> Vec<Sequence> {
    let mut candidates = Vec::new();
    for (at, character) in text.char_indices() {
        let cost = |character: char| character_cost(u32::from(character).into());
        for plain in PLAIN_CHARACTERS.into_iter().filter(|&plain| cost(plain) < cost(character)) {
            let changed = format!("{}{plain}{}", &text[..at], &text[at + character.len_utf8()..]);
            candidates.push(changed.bytes().map(|byte| Datum::Bits(byte.into())).collect());
        }
    }
    candidates
}
