//! IEEE-754 operations as circuits over the interchange encoding. Every NaN that they produce is the same one.

mod arithmetic;
mod convert;
mod number;

pub(crate) use number::{Layout, Rounding};

use crate::bv::circuit::{Bit, Gates, Word, top};

impl Layout {
    fn fraction(self, word: &[Bit]) -> &[Bit] {
        &word[..self.precision - 1]
    }

    fn exponent(self, word: &[Bit]) -> &[Bit] {
        &word[self.precision - 1..word.len() - 1]
    }

    pub(crate) fn is_nan(self, gates: &mut Gates, word: &[Bit]) -> Bit {
        let (special, payload) = (gates.all(self.exponent(word)), gates.any(self.fraction(word)));
        gates.and(special, payload)
    }

    pub(crate) fn is_infinite(self, gates: &mut Gates, word: &[Bit]) -> Bit {
        let (special, payload) = (gates.all(self.exponent(word)), gates.any(self.fraction(word)));
        gates.and(special, !payload)
    }

    pub(crate) fn is_zero(self, gates: &mut Gates, word: &[Bit]) -> Bit {
        let (scaled, payload) = (gates.any(self.exponent(word)), gates.any(self.fraction(word)));
        gates.and(!scaled, !payload)
    }

    pub(crate) fn is_subnormal(self, gates: &mut Gates, word: &[Bit]) -> Bit {
        let (scaled, payload) = (gates.any(self.exponent(word)), gates.any(self.fraction(word)));
        gates.and(!scaled, payload)
    }

    pub(crate) fn is_normal(self, gates: &mut Gates, word: &[Bit]) -> Bit {
        let (scaled, special) = (gates.any(self.exponent(word)), gates.all(self.exponent(word)));
        gates.and(scaled, !special)
    }

    /// Replaces any NaN with the one NaN, so that equal floats have equal bits.
    pub(crate) fn canonical(self, gates: &mut Gates, word: &[Bit]) -> Word {
        let nan = self.is_nan(gates, word);
        let mut canonical = gates.choose(nan, &self.nan(), word);
        canonical[self.precision - 1..word.len() - 1].copy_from_slice(self.exponent(word));
        canonical
    }

    /// `word` with another sign, unless it is NaN.
    pub(crate) fn with_sign(self, gates: &mut Gates, word: &[Bit], sign: Bit) -> Word {
        let nan = self.is_nan(gates, word);
        [magnitude(word), &[gates.and(sign, !nan)]].concat()
    }

    pub(crate) fn equal(self, gates: &mut Gates, a: &[Bit], b: &[Bit]) -> Bit {
        let (same, zeros, nan) = (gates.equal(a, b), self.both_zero(gates, a, b), self.is_nan(gates, a));
        let same_number = gates.and(same, !nan);
        gates.or(same_number, zeros)
    }

    pub(crate) fn less(self, gates: &mut Gates, a: &[Bit], b: &[Bit]) -> Bit {
        let conditions = [self.ordered(gates, a, b), !self.both_zero(gates, a, b), precedes(gates, a, b)];
        gates.all(&conditions)
    }

    pub(crate) fn less_or_equal(self, gates: &mut Gates, a: &[Bit], b: &[Bit]) -> Bit {
        let (ordered, greater) = (self.ordered(gates, a, b), self.less(gates, b, a));
        gates.and(ordered, !greater)
    }

    /// The lesser or the greater, with -0 below +0; a NaN gives way to the other operand.
    pub(crate) fn extreme(self, gates: &mut Gates, a: &[Bit], b: &[Bit], greatest: bool) -> Word {
        let a_wins = precedes(gates, a, b).negate_if(greatest);
        let (a_nan, b_nan) = (self.is_nan(gates, a), self.is_nan(gates, b));
        let a_wins = gates.and(a_wins, !a_nan);
        let take_a = gates.or(a_wins, b_nan);
        gates.choose(take_a, a, b)
    }

    fn ordered(self, gates: &mut Gates, a: &[Bit], b: &[Bit]) -> Bit {
        let nans = [self.is_nan(gates, a), self.is_nan(gates, b)];
        gates.none(&nans)
    }

    fn both_zero(self, gates: &mut Gates, a: &[Bit], b: &[Bit]) -> Bit {
        let zeros = [self.is_zero(gates, a), self.is_zero(gates, b)];
        gates.all(&zeros)
    }
}

/// All bits but the sign. They order the absolute values as they order unsigned numbers.
fn magnitude(word: &[Bit]) -> &[Bit] {
    &word[..word.len() - 1]
}

/// The order of sign and magnitude, in which -0 precedes +0.
fn precedes(gates: &mut Gates, a: &[Bit], b: &[Bit]) -> Bit {
    let smaller = gates.unsigned_less(magnitude(a), magnitude(b));
    let larger = gates.unsigned_less(magnitude(b), magnitude(a));
    let when_negative = gates.or(!top(b), larger);
    let when_positive = gates.and(!top(b), smaller);
    gates.ite(top(a), when_negative, when_positive)
}
