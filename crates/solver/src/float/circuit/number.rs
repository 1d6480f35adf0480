//! Floats taken apart for arithmetic, and the one rounding step that puts them together again.

use crate::bv::circuit::{Bit, Gates, Word, constant, sign_extend, top, zero_extend};

/// The shape of an encoding: the fraction, then the exponent, then the sign.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub(crate) exponent_bits: usize,
    /// The significand's width, with its hidden bit.
    pub(crate) precision: usize,
}

/// A rounding mode. At most one bit is true; none is rounding towards zero.
#[derive(Clone, Copy)]
pub(crate) struct Rounding {
    pub(crate) nearest_even: Bit,
    pub(crate) nearest_away: Bit,
    pub(crate) up: Bit,
    pub(crate) down: Bit,
}

impl Rounding {
    pub(super) const TOWARDS_ZERO: Rounding =
        Rounding { nearest_even: Bit::FALSE, nearest_away: Bit::FALSE, up: Bit::FALSE, down: Bit::FALSE };

    /// Whether to add one to a magnitude whose three lowest bits are the sticky, the guard and the last bit kept.
    pub(super) fn increments(self, gates: &mut Gates, sign: Bit, magnitude: &[Bit]) -> Bit {
        let (sticky, guard, odd) = (magnitude[0], magnitude[1], magnitude[2]);
        let (no_even_tie, inexact) = (gates.or(sticky, odd), gates.or(sticky, guard));
        let outwards = gates.ite(sign, self.down, self.up);
        let cases = [
            gates.all(&[self.nearest_even, guard, no_even_tie]),
            gates.and(self.nearest_away, guard),
            gates.and(outwards, inexact),
        ];
        gates.any(&cases)
    }
}

/// A number of any precision. `nan` overrides `infinite`, which overrides `zero`, which overrides the digits.
#[derive(Clone)]
pub(super) struct Number {
    pub(super) nan: Bit,
    pub(super) infinite: Bit,
    pub(super) zero: Bit,
    pub(super) sign: Bit,
    /// The signed power of two that the significand's top bit stands for.
    pub(super) exponent: Word,
    pub(super) significand: Word,
}

impl Number {
    /// The same number with the top bit of its significand set.
    pub(super) fn normalized(self, gates: &mut Gates) -> Number {
        let (significand, distance) = gates.normalize(&self.significand);
        let exponent = gates.subtract(&self.exponent, &zero_extend(&distance, self.exponent.len()));
        Number { exponent, significand, ..self }
    }

    /// As `normalized`, when one of the two top bits is set.
    pub(super) fn normalized_by_one(self, gates: &mut Gates) -> Number {
        let short = !top(&self.significand);
        let doubled = [&[Bit::FALSE], &self.significand[..self.significand.len() - 1]].concat();
        let significand = gates.choose(short, &doubled, &self.significand);
        let exponent = gates.add(&self.exponent, &vec![short; self.exponent.len()]);
        Number { exponent, significand, ..self }
    }

    /// The top `width` bits of the significand; the lowest also records any set bit below them.
    pub(super) fn leading(&self, gates: &mut Gates, width: usize) -> Word {
        match self.significand.len().checked_sub(width) {
            Some(dropped) => [&[gates.any(&self.significand[..=dropped])], &self.significand[dropped + 1..]].concat(),
            None => [&vec![Bit::FALSE; width - self.significand.len()], &self.significand[..]].concat(),
        }
    }
}

impl Layout {
    pub(crate) fn width(self) -> usize {
        self.exponent_bits + self.precision
    }

    /// Room for the exponent of any product or quotient, subnormal operands included.
    pub(super) fn exponent_room(self) -> usize {
        self.exponent_bits.max(self.precision.ilog2() as usize + 2) + 3
    }

    fn bias(self, width: usize) -> Word {
        zero_extend(&vec![Bit::TRUE; self.exponent_bits - 1], width)
    }

    pub(super) fn nan(self) -> Word {
        let quiet_and_exponent = vec![Bit::TRUE; self.exponent_bits + 1];
        zero_extend(&[vec![Bit::FALSE; self.precision - 2], quiet_and_exponent].concat(), self.width())
    }

    /// A subnormal comes out with leading zeros.
    pub(super) fn unpack(self, gates: &mut Gates, word: &[Bit]) -> Number {
        let hidden = gates.any(self.exponent(word));
        let mut biased = zero_extend(self.exponent(word), self.exponent_room());
        biased[0] = gates.or(biased[0], !hidden);
        Number {
            nan: self.is_nan(gates, word),
            infinite: self.is_infinite(gates, word),
            zero: self.is_zero(gates, word),
            sign: top(word),
            exponent: gates.subtract(&biased, &self.bias(biased.len())),
            significand: [self.fraction(word), &[hidden]].concat(),
        }
    }

    /// Rounds and encodes a normalized number.
    pub(super) fn round(self, gates: &mut Gates, mode: Rounding, number: &Number) -> Word {
        let room = number.exponent.len().max(self.exponent_bits) + 1;
        let biased = gates.add(&sign_extend(&number.exponent, room), &self.bias(room));
        let shortfall = gates.subtract(&constant(1, room), &biased);
        let subnormal = gates.signed_less(&biased, &constant(1, room));
        let shift = gates.choose(subnormal, &shortfall, &constant(0, room));
        let digits = number.leading(gates, self.precision + 2);
        let digits = gates.shift_right_sticky(&digits, &shift);

        // A carry out of the fraction goes into the exponent, and from the greatest number on to infinity.
        let exponent = gates.choose(subnormal, &constant(0, self.exponent_bits), &biased);
        let increment = mode.increments(gates, number.sign, &digits);
        let mut result = gates.increment_if(increment, &[&digits[2..=self.precision], &exponent[..]].concat());

        let all_ones = vec![Bit::TRUE; self.exponent_bits];
        let infinity = [&vec![Bit::FALSE; self.precision - 1][..], &all_ones].concat();
        let greatest = gates.subtract(&infinity, &constant(1, infinity.len()));
        let overflow = !gates.signed_less(&biased, &zero_extend(&all_ones, room));
        let to_infinity = mode.increments(gates, number.sign, &[Bit::TRUE; 3]);
        let beyond = gates.choose(to_infinity, &infinity, &greatest);
        let zero = constant(0, infinity.len());
        for (condition, special) in [(overflow, beyond), (number.zero, zero), (number.infinite, infinity)] {
            result = gates.choose(condition, &special, &result);
        }
        result.push(number.sign);
        gates.choose(number.nan, &self.nan(), &result)
    }
}
