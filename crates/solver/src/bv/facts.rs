//! What holds of a bit-vector term in every model: bits that are always clear or set, and bounds in both readings.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::polynomial::{Interval, power_of_two};
use crate::{BitVec, Op};

#[derive(Clone, Debug)]
pub(crate) struct Facts {
    width: u32,
    /// The bits that may be set.
    pub may: UBig,
    /// The bits that must be set.
    pub must: UBig,
    pub unsigned: Interval,
    pub signed: Interval,
}

impl Facts {
    pub(crate) fn unknown(width: u32) -> Facts {
        let (unsigned, signed) = (Interval::of_type(width, false), Interval::of_type(width, true));
        Facts { width, may: UBig::ones(width as usize), must: UBig::ZERO, unsigned, signed }
    }

    pub(crate) fn constant(value: &BitVec) -> Facts {
        let (unsigned, signed) = (Interval::point(value.to_big().into()), Interval::point(value.to_signed()));
        Facts { width: value.width(), may: value.to_big(), must: value.to_big(), unsigned, signed }
    }

    pub(crate) fn bounds(&self, signed: bool) -> &Interval {
        if signed { &self.signed } else { &self.unsigned }
    }

    pub(crate) fn contradicts(&self, other: &Facts) -> bool {
        let exceeds = |a: &Facts, b: &Facts| &a.must & &b.may != a.must;
        let apart = self.unsigned.is_apart_from(&other.unsigned) || self.signed.is_apart_from(&other.signed);
        apart || exceeds(self, other) || exceeds(other, self)
    }

    pub(crate) fn join(&self, other: &Facts) -> Facts {
        let (unsigned, signed) = (self.unsigned.join(&other.unsigned), self.signed.join(&other.signed));
        Facts { width: self.width, may: &self.may | &other.may, must: &self.must & &other.must, unsigned, signed }
    }

    /// The facts of `op` applied to `a` and `b`; a unary operator has its operand twice.
    pub(crate) fn of_operator(op: Op, width: u32, a: &Facts, b: &Facts) -> Facts {
        let mut facts = Facts::unknown(width);
        if let Some((may, must)) = known_bits(op, width, a, b) {
            (facts.may, facts.must) = (may & &facts.may, must & &facts.may);
        }
        for signed in [false, true] {
            if let Some(bounds) = bounds(op, a, b, signed) {
                facts.unsigned = facts.unsigned.meet(&bounds.wrapped(width, false));
                facts.signed = facts.signed.meet(&bounds.wrapped(width, true));
            }
        }
        facts.unsigned = facts.unsigned.meet(&Interval::new(facts.must.clone(), facts.may.clone()));
        facts.signed = facts.signed.meet(&facts.unsigned.wrapped(width, true));
        facts.may.clear_high_bits(facts.unsigned.high.bit_len());
        facts
    }

    fn trailing_zeros(&self) -> usize {
        self.may.trailing_zeros().unwrap_or(self.width as usize)
    }
}

fn known_bits(op: Op, width: u32, a: &Facts, b: &Facts) -> Option<(UBig, UBig)> {
    let ones = UBig::ones(width as usize);
    let multiple_of = |zeros: usize| (&ones << zeros, UBig::ZERO);
    let both = |function: &dyn Fn(&UBig) -> UBig| (function(&a.may), function(&a.must));
    Some(match op {
        Op::BvNot => (&a.must ^ &ones, &a.may ^ &ones),
        Op::BvAnd => (&a.may & &b.may, &a.must & &b.must),
        Op::BvOr => (&a.may | &b.may, &a.must | &b.must),
        Op::BvXor => ((&a.may | &b.may) ^ (&a.must & &b.must), (&a.must | &b.must) & ((&a.may & &b.may) ^ &ones)),
        Op::BvAdd | Op::BvSub | Op::BvNeg => multiple_of(a.trailing_zeros().min(b.trailing_zeros())),
        Op::BvMul => multiple_of(a.trailing_zeros() + b.trailing_zeros()),
        Op::BvShl => multiple_of(a.trailing_zeros()),
        Op::Concat => ((&a.may << b.width as usize) | &b.may, (&a.must << b.width as usize) | &b.must),
        Op::Extract(_, low) => both(&|bits| bits >> low as usize),
        Op::ZeroExtend(_) => both(&UBig::clone),
        Op::SignExtend(_) => {
            both(&|bits| BitVec::from_signed(width, BitVec::from_big(a.width, bits.clone()).to_signed()).to_big())
        }
        _ => return None,
    })
}

/// Bounds on an integer that is the result modulo two to its width, from one reading of the operands.
fn bounds(op: Op, a_facts: &Facts, b_facts: &Facts, signed: bool) -> Option<Interval> {
    let (a, b) = (a_facts.bounds(signed), b_facts.bounds(signed));
    let width = IBig::from(a_facts.width);
    let divisor_is_positive = b.low > IBig::ZERO;
    let towards_zero = a.join(&Interval::point(IBig::ZERO));
    Some(match (op, signed) {
        (Op::BvAdd, _) => a.add(b),
        (Op::BvSub, _) => a.add(&b.negated()),
        (Op::BvMul, _) => a.multiply(b),
        (Op::BvNeg, _) => a.negated(),
        (Op::BvNot, _) => a.negated().map(|end| end - 1),
        (Op::Concat, _) => a.map(|end| end << b_facts.width as usize).add(&b_facts.unsigned),
        (Op::Extract(_, low), _) => a.map(|end| end >> low as usize),
        (Op::ZeroExtend(_), false) | (Op::SignExtend(_), true) => a.clone(),
        (Op::BvAnd, false) => Interval::new(0, (&a.high).min(&b.high).clone()),
        (Op::BvOr, false) => Interval::new((&a.low).max(&b.low).clone(), power_of_two(a_facts.width) - 1),
        (Op::BvLshr, false) | (Op::BvAshr, true) => towards_zero,
        (Op::BvShl, false) if b.high < width => {
            a.multiply(&b.map(|end| IBig::ONE << usize::try_from(end).unwrap_or(0)))
        }
        (Op::BvUdiv, false) | (Op::BvSdiv, true) if divisor_is_positive => {
            a.map(|end| end / &b.low).join(&a.map(|end| end / &b.high))
        }
        (Op::BvUrem, false) | (Op::BvSrem, true) if divisor_is_positive => {
            towards_zero.meet(&Interval::new(1 - &b.high, &b.high - 1))
        }
        (Op::BvUrem, false) | (Op::BvSrem, true) => towards_zero,
        (Op::BvSmod, true) if divisor_is_positive => Interval::new(0, &b.high - 1),
        (Op::BvPopcount, false) => Interval::new(a_facts.must.count_ones(), a_facts.may.count_ones()),
        (Op::BvClz, false) => Interval::new(&width - a.high.bit_len(), &width - a.low.bit_len()),
        (Op::BvCtz, false) => Interval::new(0, a_facts.must.trailing_zeros().map_or(width, IBig::from)),
        _ => return None,
    })
}
