//! Small random changes to an input.

use equiv_ir::interp::{Datum, Input, decode_float, encode_float, mask};
use equiv_ir::{SeqKind, Type};
use fastrand::Rng;

use super::generate::Generator;
use super::numbers::pick;
use super::parts::{Part, Root};
use crate::pair::Pair;

/// The longest sequence whose elements are moved about.
const MAX_EDITED: u64 = 512;

/// A random part of the input that passes the test. Arguments come up more often than the rest.
pub(super) fn random_part<'p>(
    pair: &'p Pair,
    input: &Input,
    rng: &mut Rng,
    test: impl Fn(&Part<'_>) -> bool,
) -> Option<Part<'p>> {
    let roots = Root::all(input);
    (0..4).find_map(|_| {
        let count = if rng.bool() && !input.arguments.is_empty() { input.arguments.len() } else { roots.len() };
        let mut parts = pick(rng, &roots[..count])?.parts(pair, input);
        parts.retain(&test);
        pick(rng, &parts)
    })
}

/// Changes one part, unless the result would be invalid.
pub(super) fn mutate<'p>(pair: &'p Pair, input: &mut Input, generator: &mut Generator<'p>) -> Option<()> {
    let part = random_part(pair, input, &mut generator.numbers.rng, |_| true)?;
    let before = part.get(pair, input)?;
    let numbers = &mut generator.numbers;
    let after = match (part.ty, &before, numbers.rng.u8(..8)) {
        (_, _, 0) => random_part(pair, input, &mut numbers.rng, |other| other.ty == part.ty)?.get(pair, input)?,
        (Type::Int(int), &Datum::Bits(bits), choice @ 1..5) => {
            let step = 1 << numbers.rng.u32(..int.bits);
            let changed = match choice {
                1 => bits ^ step,
                2 => [bits << 1, bits >> 1, bits.wrapping_neg(), !bits][numbers.rng.usize(..4)],
                _ => bits.wrapping_add(numbers.rng.i128(-4..=4) as u128),
            };
            Datum::Bits(changed & mask(int.bits))
        }
        (Type::Float(float), &Datum::Bits(bits), choice @ 1..5) => {
            let value = decode_float(bits, float.bits());
            let changed = match choice {
                1 => [-value, value.round(), value * 2.0, value / 2.0, value.recip()][numbers.rng.usize(..5)],
                2 => value * 10f64.powi(numbers.rng.i32(-4..=4)),
                _ => numbers.near(value, float.bits()),
            };
            Datum::Bits(encode_float(changed, float.bits()))
        }
        (Type::Seq(seq), Datum::Seq(elements), choice @ 1..7) if elements.len() <= MAX_EDITED => {
            let mut elements: Vec<Datum> = elements.iter().cloned().collect();
            let [from, to] = [(); 2].map(|()| numbers.rng.usize(..=elements.len()));
            let range = from.min(to)..from.max(to);
            match choice {
                1 => elements[range].reverse(),
                _ if matches!(seq.kind, SeqKind::Array(_)) => elements.rotate_left(from),
                2 => drop(elements.drain(range)),
                3 => elements.extend_from_within(range),
                _ if matches!(seq.kind, SeqKind::Str | SeqKind::String) => {
                    let text = numbers.character().to_string();
                    drop(elements.splice(from..from, text.bytes().map(|byte| Datum::Bits(byte.into()))));
                }
                _ => elements.insert(from, generator.value(&pair.module.types[seq.element])),
            }
            Datum::seq(elements)
        }
        _ => generator.value(part.ty),
    };
    part.set(pair, input, after)
}
