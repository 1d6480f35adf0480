//! Bit-vector constants and their arithmetic.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::{Rational, Value};
use crate::Op;

/// A bit-vector of any width; up to 128 bits it needs no allocation. The order is the unsigned one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BitVec {
    width: u32,
    bits: UBig,
}

impl BitVec {
    /// The low `width` bits of `value`.
    pub fn new(width: u32, value: u128) -> BitVec {
        BitVec::from_big(width, value.into())
    }

    pub(crate) fn from_big(width: u32, mut bits: UBig) -> BitVec {
        bits.clear_high_bits(width as usize);
        BitVec { width, bits }
    }

    pub(crate) fn from_signed(width: u32, value: IBig) -> BitVec {
        BitVec { width, bits: value & UBig::ones(width as usize) }
    }

    /// The number of bits.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The low 128 bits.
    pub fn to_u128(&self) -> u128 {
        u128::try_from(&self.bits & UBig::from(u128::MAX)).unwrap_or(0)
    }

    pub(crate) fn to_big(&self) -> UBig {
        self.bits.clone()
    }

    pub(crate) fn to_signed(&self) -> IBig {
        let unsigned = IBig::from(self.to_big());
        if self.bit(self.width - 1) { unsigned - (IBig::ONE << self.width as usize) } else { unsigned }
    }

    /// One bit; the lowest is number 0.
    pub fn bit(&self, index: u32) -> bool {
        self.bits.bit(index as usize)
    }

    /// Whether every bit is clear.
    pub fn is_zero(&self) -> bool {
        self.bits.is_zero()
    }

    /// Whether every bit is set.
    pub(crate) fn is_ones(&self) -> bool {
        self.bits.count_ones() == self.width as usize
    }

    pub(crate) fn add(&self, other: &BitVec) -> BitVec {
        BitVec::from_big(self.width, &self.bits + &other.bits)
    }

    pub(crate) fn sub(&self, other: &BitVec) -> BitVec {
        BitVec::from_signed(self.width, self.bits.as_ibig() - other.bits.as_ibig())
    }

    pub(crate) fn ones(width: u32) -> BitVec {
        BitVec { width, bits: UBig::ones(width as usize) }
    }

    pub(crate) fn is_one(&self) -> bool {
        self.bits.is_one()
    }

    /// The `k` for which this is `2^k`.
    pub(crate) fn exact_log2(&self) -> Option<u32> {
        (self.bits.count_ones() == 1).then(|| self.bits.bit_len() as u32 - 1)
    }

    /// This as a shift amount: the width, if it is more.
    pub(crate) fn to_shift(&self) -> u32 {
        u32::try_from(&self.bits).map_or(self.width, |amount| amount.min(self.width))
    }

    pub(crate) fn neg(&self) -> BitVec {
        BitVec::from_signed(self.width, -self.bits.as_ibig())
    }

    pub(crate) fn concat(&self, low: &BitVec) -> BitVec {
        BitVec { width: self.width + low.width, bits: (&self.bits << low.width as usize) | &low.bits }
    }

    pub(crate) fn extract(&self, high: u32, low: u32) -> BitVec {
        BitVec::from_big(high - low + 1, &self.bits >> low as usize)
    }
}

/// The result of a bit-vector operator.
pub(super) fn apply(op: Op, args: &[&Value]) -> Option<Value> {
    if let Op::IntToBv(width) = op {
        return Some(BitVec::from_signed(width, args[0].as_number()?.numerator()).into());
    }
    let (a, b) = (args[0].as_bv()?, args[args.len() - 1].as_bv()?);
    let width = a.width;
    let unsigned = |bits: UBig| Value::from(BitVec::from_big(width, bits));
    let signed = |value: IBig| Value::from(BitVec::from_signed(width, value));
    let overflows = |value: IBig| Value::Bool(BitVec::from_signed(width, value.clone()).to_signed() != value);
    let shift = || b.to_shift() as usize;
    Some(match op {
        Op::BvNot => unsigned(&a.bits ^ UBig::ones(width as usize)),
        Op::BvNeg => a.neg().into(),
        Op::BvAnd => unsigned(&a.bits & &b.bits),
        Op::BvOr => unsigned(&a.bits | &b.bits),
        Op::BvXor => unsigned(&a.bits ^ &b.bits),
        Op::BvAdd => a.add(b).into(),
        Op::BvSub => a.sub(b).into(),
        Op::BvMul => unsigned(&a.bits * &b.bits),
        Op::BvUdiv if b.is_zero() => signed(IBig::NEG_ONE),
        Op::BvSdiv if b.is_zero() => signed(if a.bit(width - 1) { IBig::ONE } else { IBig::NEG_ONE }),
        Op::BvUrem | Op::BvSrem | Op::BvSmod if b.is_zero() => a.clone().into(),
        Op::BvUdiv => unsigned(&a.bits / &b.bits),
        Op::BvUrem => unsigned(&a.bits % &b.bits),
        Op::BvSdiv => signed(a.to_signed() / b.to_signed()),
        Op::BvSrem => signed(a.to_signed() % b.to_signed()),
        Op::BvSmod => signed((a.to_signed() % b.to_signed() + b.to_signed()) % b.to_signed()),
        Op::BvShl => unsigned(&a.bits << shift()),
        Op::BvLshr => unsigned(&a.bits >> shift()),
        Op::BvAshr => signed(a.to_signed() >> shift()),
        Op::BvUlt | Op::BvUsubo => Value::Bool(a < b),
        Op::BvSlt => Value::Bool(a.to_signed() < b.to_signed()),
        Op::Concat => a.concat(b).into(),
        Op::Extract(high, low) => a.extract(high, low).into(),
        Op::ZeroExtend(more) => BitVec::from_big(width + more, a.to_big()).into(),
        Op::SignExtend(more) => BitVec::from_signed(width + more, a.to_signed()).into(),
        Op::BvUaddo => Value::Bool(a.add(b) < *a),
        Op::BvUmulo => Value::Bool((&a.bits * &b.bits).bit_len() > width as usize),
        Op::BvSaddo => overflows(a.to_signed() + b.to_signed()),
        Op::BvSsubo => overflows(a.to_signed() - b.to_signed()),
        Op::BvSmulo => overflows(a.to_signed() * b.to_signed()),
        Op::BvPopcount => unsigned(a.bits.count_ones().into()),
        Op::BvClz => unsigned((width as usize - a.bits.bit_len()).into()),
        Op::BvCtz => unsigned(a.bits.trailing_zeros().unwrap_or(width as usize).into()),
        Op::BvToNat => Value::Number(Rational::from_big(a.to_big().into(), UBig::ONE)),
        _ => return None,
    })
}
