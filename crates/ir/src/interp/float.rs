//! Float operations, on encodings of 32 or 64 bits. They use the machine's own IEEE-754 arithmetic.

use super::integer::{mask, signed};
use crate::{FloatCompare, FloatOp};

/// The number that a float of this width encodes.
#[inline]
pub fn decode_float(value: u128, bits: u32) -> f64 {
    if bits == 32 { f32::from_bits(value as u32).into() } else { f64::from_bits(value as u64) }
}

/// The nearest float of this width. Every NaN becomes the positive quiet one.
#[inline]
pub fn encode_float(value: f64, bits: u32) -> u128 {
    match (bits, value.is_nan()) {
        (32, true) => 0x7fc0_0000,
        (32, false) => (value as f32).to_bits().into(),
        (_, true) => 0x7ff8_0000_0000_0000,
        (_, false) => value.to_bits().into(),
    }
}

/// For one operation but the fused one, rounding to 64 bits and then to 32 is the same as rounding once.
pub(super) fn apply(op: FloatOp, operands: [u128; 3], bits: u32) -> u128 {
    let sign = 1 << (bits - 1);
    let [a, b, c] = operands.map(|operand| decode_float(operand, bits));
    let result = match op {
        FloatOp::Neg => return operands[0] ^ sign,
        FloatOp::Abs => return operands[0] & !sign,
        FloatOp::Add => a + b,
        FloatOp::Sub => a - b,
        FloatOp::Mul => a * b,
        FloatOp::Div => a / b,
        FloatOp::MulAdd if bits == 32 => (a as f32).mul_add(b as f32, c as f32).into(),
        FloatOp::MulAdd => a.mul_add(b, c),
        FloatOp::Sqrt => a.sqrt(),
        FloatOp::Floor => a.floor(),
        FloatOp::Ceil => a.ceil(),
        FloatOp::Trunc => a.trunc(),
        FloatOp::RoundAway => a.round(),
        FloatOp::RoundEven => a.round_ties_even(),
    };
    encode_float(result, bits)
}

pub(super) fn compare(op: FloatCompare, left: u128, right: u128, bits: u32) -> bool {
    let (left, right) = (decode_float(left, bits), decode_float(right, bits));
    match op {
        FloatCompare::Eq => left == right,
        FloatCompare::Lt => left < right,
        FloatCompare::Le => left <= right,
    }
}

pub(super) fn from_int(is_signed: bool, value: u128, from: u32, to: u32) -> u128 {
    let nearest = match (is_signed, to) {
        (true, 32) => (signed(value, from) as f32).into(),
        (false, 32) => (value as f32).into(),
        (true, _) => signed(value, from) as f64,
        (false, _) => value as f64,
    };
    encode_float(nearest, to)
}

pub(super) fn to_int(is_signed: bool, value: u128, from: u32, to: u32) -> u128 {
    let value = decode_float(value, from);
    if is_signed {
        let max = (mask(to) >> 1) as i128;
        (value as i128).clamp(-max - 1, max) as u128 & mask(to)
    } else {
        (value as u128).min(mask(to))
    }
}
