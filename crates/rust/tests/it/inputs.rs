//! Seeded inputs, most of them small or at a boundary.

use equiv_ir::interp::Datum;
use equiv_ir::{FloatType, IntKind, IntType, SeqKind, Type, TypeId, Types};
use fastrand::Rng;

const CHARS: &str =
    "aaaab  \n\r\t,-+019AFGZfz\0\x0b\x0c\x7f\u{80}\u{85}é\u{7ff}\u{800}\u{2003}\u{d7ff}\u{e000}\u{ffff}😀\u{10ffff}";
const FLOATS: &[f64] = &[0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 0.1, 1e-40, 5e-324, 1e30, f64::MAX, f64::INFINITY];

/// Values that nest more deeply than this are as simple as their type allows.
const MAX_DEPTH: usize = 8;

pub fn sample(types: &Types, ty: TypeId, rng: &mut Rng, depth: usize) -> Datum {
    if depth > MAX_DEPTH {
        return Datum::zero(types, ty);
    }
    let fields = |fields: &[equiv_ir::Field], rng: &mut Rng| -> Vec<Datum> {
        fields.iter().map(|field| sample(types, field.ty, rng, depth + 1)).collect()
    };
    match &types[ty] {
        Type::Int(int) => Datum::Bits(integer(*int, rng)),
        Type::Float(format) => Datum::Bits(float(*format, rng)),
        Type::Struct(product) => Datum::tuple(fields(&product.fields, rng)),
        Type::Enum(sum) => {
            let variant = rng.usize(..sum.variants.len());
            Datum::variant(variant as u32, fields(&sum.variants[variant].fields, rng))
        }
        Type::Seq(seq) if matches!(seq.kind, SeqKind::Str | SeqKind::String) => {
            Datum::bytes((0..length(rng)).map(|_| character(rng)).collect::<String>().as_bytes())
        }
        Type::Seq(seq) => {
            let length = if let SeqKind::Array(length) = seq.kind { length } else { length(rng) };
            Datum::seq((0..length).map(|_| sample(types, seq.element, rng, depth + 1)).collect::<Vec<_>>())
        }
        Type::Ref(target) => sample(types, *target, rng, depth),
        other => panic!("no inputs for {other:?}"),
    }
}

fn length(rng: &mut Rng) -> u64 {
    if rng.u8(..4) == 0 { rng.u64(..2) } else { rng.u64(..8) }
}

fn character(rng: &mut Rng) -> char {
    match rng.u8(..4) {
        0 => 'a',
        1 => rng.char('\0'..='\x7f'),
        _ => rng.choice(CHARS.chars().collect::<Vec<_>>()).unwrap(),
    }
}

fn integer(int: IntType, rng: &mut Rng) -> u128 {
    let near = |centre: u128, rng: &mut Rng| centre.wrapping_add(rng.u128(..3)).wrapping_sub(1);
    let bits = match rng.u8(..10) {
        0..4 => rng.u128(..6),
        4 => rng.u128(..40),
        5 => near(u128::MAX, rng),
        6 => near(1 << (int.bits - 1), rng),
        7 => near(1 << rng.u32(..int.bits), rng),
        8 => (rng.i128(..) >> rng.u32(128 - int.bits..128)) as u128,
        _ => rng.u128(..),
    } & (u128::MAX >> (128 - int.bits));
    match int.kind {
        IntKind::Bool => rng.bool().into(),
        IntKind::Char => character(rng).into(),
        IntKind::NonZero { .. } => bits.max(1),
        _ => bits,
    }
}

fn float(format: FloatType, rng: &mut Rng) -> u128 {
    let magnitude = if rng.bool() { *rng.choice(FLOATS).unwrap() } else { rng.f64() * 20.0 };
    let value = if rng.bool() { magnitude } else { -magnitude };
    let value = if rng.u8(..12) == 0 { f64::NAN } else { value };
    match format {
        FloatType::F32 => (value as f32).to_bits().into(),
        FloatType::F64 => value.to_bits().into(),
    }
}
