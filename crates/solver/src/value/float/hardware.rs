//! The common float operations on the processor, which is many times faster than exact arithmetic.

use std::ops::{Add, Div, Mul, Sub};

use super::{Float, FloatFormat, RoundingMode};
use crate::{BitVec, Op, Value};

/// `None` for the operations, modes and formats that the processor does not have.
pub(super) fn apply(op: Op, mode: RoundingMode, args: &[&Value]) -> Option<Value> {
    let (RoundingMode::NearestEven, [Value::Float(a), Value::Float(b)]) = (mode, args) else { return None };
    let (format, a, b) = (a.format(), a.bits.to_u128(), b.bits.to_u128());
    let bits = match format {
        FloatFormat::F32 => binary(op, f32::from_bits(a as u32), f32::from_bits(b as u32))?.to_bits().into(),
        FloatFormat::F64 => binary(op, f64::from_bits(a as u64), f64::from_bits(b as u64))?.to_bits().into(),
        _ => return None,
    };
    Some(Value::Float(Float::from_bits(format, BitVec::new(format.width(), bits))))
}

fn binary<T: Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>>(op: Op, a: T, b: T) -> Option<T> {
    match op {
        Op::FpAdd => Some(a + b),
        Op::FpSub => Some(a - b),
        Op::FpMul => Some(a * b),
        Op::FpDiv => Some(a / b),
        _ => None,
    }
}
