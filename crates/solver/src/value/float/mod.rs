//! Float constants and their arithmetic.

mod exact;
mod hardware;

use std::cmp::Ordering;

use dashu_int::{IBig, UBig};

use self::exact::Exact;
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

    /// The float nearest to `numerator * 2^scale`.
    pub(crate) fn nearest(format: FloatFormat, numerator: i64, scale: i64) -> Float {
        Exact::integer(numerator.into()).scaled(scale).round(format, RoundingMode::NearestEven)
    }

    pub(crate) fn nan(format: FloatFormat) -> Float {
        Exact::Nan.round(format, RoundingMode::NearestEven)
    }

    pub(crate) fn infinity(format: FloatFormat) -> Float {
        Exact::Infinite { negative: false }.round(format, RoundingMode::NearestEven)
    }

    pub(crate) fn is_nan(&self) -> bool {
        self.biased_exponent().is_ones() && !self.fraction().is_zero()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.magnitude().is_zero()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.bits.bit(self.bits.width() - 1)
    }

    pub(crate) fn with_sign(&self, negative: bool) -> Float {
        Float::from_bits(self.format(), BitVec::new(1, negative.into()).concat(&self.magnitude()))
    }

    /// The reciprocal of a power of two, if the format holds it.
    pub(crate) fn exact_reciprocal(&self) -> Option<Float> {
        let reciprocal = Exact::of(self).reciprocal_of_power()?;
        let [up, down] = [RoundingMode::TowardPositive, RoundingMode::TowardNegative];
        Some(reciprocal.round(self.format(), up)).filter(|float| *float == reciprocal.round(self.format(), down))
    }

    fn magnitude(&self) -> BitVec {
        self.bits.extract(self.bits.width() - 2, 0)
    }

    fn biased_exponent(&self) -> BitVec {
        self.bits.extract(self.bits.width() - 2, self.format().significand - 1)
    }

    fn fraction(&self) -> BitVec {
        self.bits.extract(self.format().significand - 2, 0)
    }

    /// The order of sign and magnitude, in which -0 is below +0.
    fn total_order(&self, other: &Float) -> Ordering {
        let by_size = self.magnitude().cmp(&other.magnitude());
        other.is_negative().cmp(&self.is_negative()).then(if self.is_negative() { by_size.reverse() } else { by_size })
    }

    fn compare(&self, other: &Float) -> Option<Ordering> {
        let order = if self.is_zero() && other.is_zero() { Ordering::Equal } else { self.total_order(other) };
        (!self.is_nan() && !other.is_nan()).then_some(order)
    }

    fn extreme(&self, other: &Float, wanted: Ordering) -> Float {
        if other.is_nan() || (!self.is_nan() && self.total_order(other) == wanted) { self } else { other }.clone()
    }
}

/// The result of a float operator; `None` where it is up to the model.
pub(super) fn apply(op: Op, args: &[&Value]) -> Option<Value> {
    match (op, args) {
        (_, [Value::RoundingMode(mode), operands @ ..]) => {
            hardware::apply(op, *mode, operands).or_else(|| apply_rounded(op, *mode, operands))
        }
        (Op::FpFromBits(format), [Value::BitVec(bits)]) => Some(Value::Float(Float::from_bits(format, bits.clone()))),
        _ => apply_exact(op, args[0].as_float()?, args[args.len() - 1].as_float()?),
    }
}

fn apply_exact(op: Op, a: &Float, b: &Float) -> Option<Value> {
    Some(match op {
        Op::FpToBits => a.to_bits().into(),
        Op::FpAbs => Value::Float(a.with_sign(false)),
        Op::FpNeg => Value::Float(a.with_sign(!a.is_negative())),
        Op::FpMin => Value::Float(a.extreme(b, Ordering::Less)),
        Op::FpMax => Value::Float(a.extreme(b, Ordering::Greater)),
        Op::FpRem => Value::Float(Exact::of(a).remainder(&Exact::of(b)).round(a.format(), RoundingMode::TowardZero)),
        Op::FpEq => a.compare(b).is_some_and(Ordering::is_eq).into(),
        Op::FpLt => a.compare(b).is_some_and(Ordering::is_lt).into(),
        Op::FpLe => a.compare(b).is_some_and(Ordering::is_le).into(),
        Op::FpIsNormal => (!a.biased_exponent().is_zero() && !a.biased_exponent().is_ones()).into(),
        Op::FpIsSubnormal => (a.biased_exponent().is_zero() && !a.is_zero()).into(),
        Op::FpIsZero => a.is_zero().into(),
        Op::FpIsInfinite => (a.biased_exponent().is_ones() && !a.is_nan()).into(),
        Op::FpIsNan => a.is_nan().into(),
        Op::FpIsNegative => a.is_negative().into(),
        Op::FpIsPositive => (!a.is_negative() && !a.is_nan()).into(),
        Op::FpToReal => Value::Number(Exact::of(a).to_rational()?),
        _ => return None,
    })
}

fn apply_rounded(op: Op, mode: RoundingMode, args: &[&Value]) -> Option<Value> {
    let format = match op {
        Op::FpToFp(format) | Op::FpFromSigned(format) | Op::FpFromUnsigned(format) | Op::FpFromReal(format) => format,
        _ => args[0].as_float()?.format(),
    };
    let operand = |at: usize| args[at].as_float().map(Exact::of);
    let exact = match op {
        Op::FpAdd => operand(0)?.add(&operand(1)?, mode),
        Op::FpSub => operand(0)?.add(&operand(1)?.negated(), mode),
        Op::FpMul => operand(0)?.multiply(&operand(1)?),
        Op::FpDiv => operand(0)?.divide(&operand(1)?, format),
        Op::FpFma => operand(0)?.multiply(&operand(1)?).add(&operand(2)?, mode),
        Op::FpSqrt => operand(0)?.square_root(format),
        Op::FpRoundToIntegral => operand(0)?.to_integral(mode),
        Op::FpToFp(_) => operand(0)?,
        Op::FpFromSigned(_) => Exact::integer(args[0].as_bv()?.to_signed()),
        Op::FpFromUnsigned(_) => Exact::integer(args[0].as_bv()?.to_big().into()),
        Op::FpFromReal(_) => {
            let real = args[0].as_number()?;
            Exact::integer(real.numerator()).divide(&Exact::integer(real.denominator().into()), format)
        }
        Op::FpToUbv(width) | Op::FpToSbv(width) => {
            let least = if op == Op::FpToUbv(width) { IBig::ZERO } else { IBig::NEG_ONE << (width as usize - 1) };
            let greatest = &least + UBig::ones(width as usize);
            return Some(BitVec::from_signed(width, operand(0)?.to_integer(mode, least, greatest)).into());
        }
        _ => return None,
    };
    Some(Value::Float(exact.round(format, mode)))
}
