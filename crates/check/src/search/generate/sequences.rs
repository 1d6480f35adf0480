//! Lengths, slices and strings.
//!
//! Code that goes wrong late needs every earlier element to pass its tests, so long sequences are mostly regular:
//! constant or rising, with at most one flaw.

use equiv_ir::interp::{Datum, Sequence, mask};
use equiv_ir::{SeqKind, SeqType, Type};

use super::Generator;
use crate::search::numbers::{Numbers, pick};
use crate::search::parts::is_valid_int;

/// The most elements that are generated one by one.
pub(super) const MAX_DISTINCT: u64 = 4096;
/// The usual number for an array, most of which a run may never read.
const FEW_DISTINCT: u64 = 64;
/// The lengths at which narrow counters wrap.
const WRAPPING_LENGTHS: [u64; 2] = [1 << 8, 1 << 16];

fn constant_length(numbers: &mut Numbers<'_>, least: u64, most: u64) -> Option<u64> {
    (0..6).find_map(|_| u64::try_from(numbers.constant()?).ok().filter(|len| (least..=most).contains(len)))
}

impl Generator<'_> {
    pub(super) fn length(&mut self, depth: u32) -> u64 {
        let max = if depth > 1 { self.max_len.min(4) } else { self.max_len };
        let numbers = &mut self.numbers;
        let chosen = match numbers.rng.u8(..8) {
            0..4 if depth <= 1 && !self.lengths.is_empty() => pick(&mut numbers.rng, &self.lengths),
            _ if self.long => {
                let wrapping = WRAPPING_LENGTHS.into_iter().rfind(|&len| len <= max).filter(|&len| len > max / 20);
                let notable = match numbers.rng.u8(..8) {
                    0..4 => constant_length(numbers, max / 20, max),
                    4..6 => wrapping,
                    6 => Some(max >> numbers.rng.u32(..4)).filter(|&len| len > 0).map(|len| 1 << len.ilog2()),
                    _ => None,
                };
                Some(notable.unwrap_or_else(|| numbers.rng.u64(max / 2..=max)) + numbers.rng.u64(..4).saturating_sub(1))
            }
            4 => constant_length(numbers, 0, max),
            5 => Some(numbers.rng.u64(..=max.min(40))),
            _ => None,
        };
        let len = chosen.unwrap_or_else(|| numbers.rng.u64(..=max.min(5)));
        self.lengths.push(len);
        len
    }

    pub(super) fn sequence(&mut self, seq: SeqType, depth: u32) -> Sequence {
        let len = if let SeqKind::Array(len) = seq.kind { len } else { self.length(depth) };
        let is_bytes = seq.kind == SeqKind::Slice && self.pair.module.types.bits(seq.element) == Some(8);
        if matches!(seq.kind, SeqKind::Str | SeqKind::String) || (is_bytes && self.numbers.once_in(4)) {
            return self.text(len);
        }
        let distinct = match self.numbers.rng.u8(..8) {
            0 => 1,
            1..5 if self.long => 1,
            1..7 if matches!(seq.kind, SeqKind::Array(_)) => FEW_DISTINCT,
            _ => MAX_DISTINCT,
        };
        let mut elements: Vec<Datum> = (0..len.min(distinct)).map(|_| self.part(seq.element, depth)).collect();
        match self.numbers.rng.u8(..8) {
            0 => elements.sort_by_key(Datum::bits),
            1 => elements = self.rising(seq, len).unwrap_or(elements),
            _ => {}
        }
        let rest = elements.pop().unwrap_or_default();
        self.perhaps_flawed(Sequence::padded(elements, rest, len), seq, depth)
    }

    /// The sequence, sometimes with one element changed.
    pub(super) fn perhaps_flawed(&mut self, mut elements: Sequence, seq: SeqType, depth: u32) -> Sequence {
        let (len, is_text) = (elements.len(), matches!(seq.kind, SeqKind::Str | SeqKind::String));
        if (2..=MAX_DISTINCT).contains(&len) && !is_text && self.numbers.once_in(3) {
            let at = [0, len / 2, len - 1, self.numbers.rng.u64(..len)][self.numbers.rng.usize(..4)];
            let flaw = match (self.part(seq.element, depth), &self.pair.module.types[seq.element]) {
                (Datum::Bits(bits), &Type::Int(int)) if self.numbers.rng.bool() && is_valid_int(int, bits ^ 1) => {
                    Datum::Bits(bits ^ 1)
                }
                (flaw, _) => flaw,
            };
            elements.get_mut(at).into_iter().for_each(|element| element.clone_from(&flaw));
        }
        elements
    }

    /// Integers that go up in equal steps.
    fn rising(&mut self, seq: SeqType, len: u64) -> Option<Vec<Datum>> {
        let Type::Int(int) = self.pair.module.types[seq.element] else { return None };
        let step = self.numbers.rng.u128(1..=2);
        let values = (1..=u128::from(len.min(MAX_DISTINCT))).map(|index| (index * step) & mask(int.bits));
        values.map(|bits| is_valid_int(int, bits).then_some(Datum::Bits(bits))).collect()
    }

    /// UTF-8 of about this length.
    fn text(&mut self, len: u64) -> Sequence {
        if self.numbers.once_in(12) {
            return self.numbers.numeral().bytes().map(|byte| Datum::Bits(byte.into())).collect();
        }
        let distinct = if self.long && self.numbers.rng.bool() { 0 } else { len.min(MAX_DISTINCT) };
        let mut text = String::new();
        while (text.len() as u64) < distinct {
            text += &self.numbers.word();
        }
        self.made += distinct;
        let rest = Some(self.numbers.character()).filter(char::is_ascii).unwrap_or('a');
        let first = text.bytes().map(|byte| Datum::Bits(byte.into())).collect();
        Sequence::padded(first, Datum::Bits(u32::from(rest).into()), len.max(text.len() as u64))
    }
}
