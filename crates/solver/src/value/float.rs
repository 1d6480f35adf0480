//! Float constants and their arithmetic.

use dashu_int::UBig;

use super::{BitVec, Value};
use crate::Op;

/// The shape of an IEEE-754 binary float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FloatFormat {
    /// The bits of the exponent.
    pub exponent: u32,
    /// The bits of the significand, the hidden one included.
    pub significand: u32,
}

impl FloatFormat {
    /// Single precision.
    pub const F32: FloatFormat = FloatFormat { exponent: 8, significand: 24 };
    /// Double precision.
    pub const F64: FloatFormat = FloatFormat { exponent: 11, significand: 53 };

    /// The number of bits in all.
    pub fn width(self) -> u32 {
        self.exponent + self.significand
    }
}

/// Where an inexact result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RoundingMode {
    /// To the nearest, ties to even.
    NearestEven,
    /// To the nearest, ties away from zero.
    NearestAway,
    /// Up.
    TowardPositive,
    /// Down.
    TowardNegative,
    /// Toward zero.
    TowardZero,
}

/// A float of any format. There is only one NaN.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Float {
    exponent: u32,
    bits: BitVec,
}

impl Float {
    /// The float with these IEEE-754 bits.
    pub fn from_bits(format: FloatFormat, bits: BitVec) -> Float {
        let fraction = format.significand - 1;
        let is_nan = bits.extract(format.width() - 2, fraction).is_ones() && !bits.extract(fraction - 1, 0).is_zero();
        let quiet = || UBig::ones(format.exponent as usize + 1) << (fraction as usize - 1);
        Float { exponent: format.exponent, bits: if is_nan { BitVec::from_big(format.width(), quiet()) } else { bits } }
    }

    /// The IEEE-754 bits; for NaN, those of the positive quiet NaN with no payload.
    pub fn to_bits(&self) -> BitVec {
        self.bits.clone()
    }

    /// The format.
    pub fn format(&self) -> FloatFormat {
        FloatFormat { exponent: self.exponent, significand: self.bits.width() - self.exponent }
    }
}

/// The result of a float operator; `None` where it is up to the model.
pub(super) fn apply(op: Op, args: &[&Value]) -> Option<Value> {
    match (op, args) {
        (Op::FpFromBits(format), [Value::BitVec(bits)]) => Some(Value::Float(Float::from_bits(format, bits.clone()))),
        (Op::FpToBits, [Value::Float(float)]) => Some(float.to_bits().into()),
        _ => None,
    }
}
