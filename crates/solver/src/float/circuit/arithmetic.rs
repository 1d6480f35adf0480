//! The arithmetic operations. Each works out the exact result, or enough of it and a sticky bit, and rounds once.

use super::number::{Layout, Number, Rounding};
use crate::bv::circuit::{Bit, Gates, Word, constant, sign_extend, top, zero_extend};

impl Layout {
    pub(crate) fn add(self, gates: &mut Gates, mode: Rounding, a: &[Bit], b: &[Bit]) -> Word {
        let (a, b) = (self.unpack(gates, a), self.unpack(gates, b));
        let sum = sum(gates, mode, &a, &b);
        self.round(gates, mode, &sum)
    }

    pub(crate) fn multiply(self, gates: &mut Gates, mode: Rounding, a: &[Bit], b: &[Bit]) -> Word {
        let product = self.product(gates, a, b);
        self.round(gates, mode, &product)
    }

    pub(crate) fn fused_multiply_add(self, gates: &mut Gates, mode: Rounding, [a, b, c]: [&[Bit]; 3]) -> Word {
        let product = self.product(gates, a, b);
        let mut addend = self.unpack_normalized(gates, c);
        addend.significand = addend.leading(gates, product.significand.len());
        // A normalized zero has a meaningless exponent, and must not be taken for the larger operand.
        let [product, addend] = [product, addend].map(|number| {
            let mut least = constant(0, number.exponent.len());
            least[number.exponent.len() - 1] = Bit::TRUE;
            Number { exponent: gates.choose(number.zero, &least, &number.exponent), ..number }
        });
        let sum = sum(gates, mode, &product, &addend);
        self.round(gates, mode, &sum)
    }

    pub(crate) fn divide(self, gates: &mut Gates, mode: Rounding, a: &[Bit], b: &[Bit]) -> Word {
        let (a, b) = (self.unpack_normalized(gates, a), self.unpack_normalized(gates, b));
        let divisor = zero_extend(&b.significand, self.precision + 1);
        let mut remainder = zero_extend(&a.significand, self.precision + 1);
        let mut significand = Word::new();
        for _ in 0..self.precision + 2 {
            let (rest, fits) = reduce_once(gates, &remainder, &divisor);
            significand.insert(0, fits);
            remainder = [&[Bit::FALSE], &rest[..self.precision]].concat();
        }
        significand.insert(0, gates.any(&remainder));
        let invalid = [a.nan, b.nan, gates.and(a.zero, b.zero), gates.and(a.infinite, b.infinite)];
        let quotient = Number {
            nan: gates.any(&invalid),
            infinite: gates.or(a.infinite, b.zero),
            zero: gates.or(a.zero, b.infinite),
            sign: gates.xor(a.sign, b.sign),
            exponent: gates.subtract(&a.exponent, &b.exponent),
            significand,
        };
        let quotient = quotient.normalized_by_one(gates);
        self.round(gates, mode, &quotient)
    }

    pub(crate) fn square_root(self, gates: &mut Gates, mode: Rounding, a: &[Bit]) -> Word {
        let a = self.unpack_normalized(gates, a);
        let doubled = a.leading(gates, 2 * self.precision + 2);
        let radicand = gates.choose(a.exponent[0], &doubled, &zero_extend(&doubled[1..], doubled.len()));
        let (root, inexact) = gates.square_root(&radicand);
        let negative = gates.and(a.sign, !a.zero);
        let root = Number {
            nan: gates.or(a.nan, negative),
            exponent: sign_extend(&a.exponent[1..], a.exponent.len()),
            significand: [&[inexact], &root[..]].concat(),
            ..a
        };
        self.round(gates, mode, &root)
    }

    /// `a - n * b` for the integer `n` nearest to `a / b`.
    pub(crate) fn remainder(self, gates: &mut Gates, dividend: &[Bit], divisor: &[Bit]) -> Word {
        let (a, b) = (self.unpack_normalized(gates, dividend), self.unpack_normalized(gates, divisor));
        // Count in halves of the divisor's last place, modulo twice the divisor to keep the quotient's parity.
        let gap = gates.subtract(&a.exponent, &b.exponent);
        let scale = gates.increment_if(Bit::TRUE, &gap);
        let modulus = [&[Bit::FALSE; 2], &b.significand[..]].concat();
        let unit = zero_extend(&modulus[1..], modulus.len());
        let residue = scaled_residue(gates, &a.significand, &scale[..scale.len() - 1], &modulus);
        let (residue, odd) = reduce_once(gates, &residue, &unit);
        let other_way = gates.subtract(&unit, &residue);
        let flip = gates.unsigned_less(&[&[!odd], &other_way[..]].concat(), &[&[Bit::TRUE], &residue[..]].concat());
        let result = Number {
            nan: Bit::FALSE,
            infinite: Bit::FALSE,
            zero: gates.none(&residue),
            sign: gates.xor(a.sign, flip),
            exponent: gates.increment_if(Bit::TRUE, &b.exponent),
            significand: gates.choose(flip, &other_way, &residue),
        };
        let result = result.normalized(gates);
        let result = self.round(gates, Rounding::TOWARDS_ZERO, &result);
        let unchanged = gates.any(&[top(&scale), a.zero, b.infinite]);
        let result = gates.choose(unchanged, dividend, &result);
        let invalid = gates.any(&[a.nan, b.nan, a.infinite, b.zero]);
        gates.choose(invalid, &self.nan(), &result)
    }

    pub(super) fn unpack_normalized(self, gates: &mut Gates, word: &[Bit]) -> Number {
        self.unpack(gates, word).normalized(gates)
    }

    /// Exact and normalized.
    fn product(self, gates: &mut Gates, a: &[Bit], b: &[Bit]) -> Number {
        let (a, b) = (self.unpack_normalized(gates, a), self.unpack_normalized(gates, b));
        let width = 2 * self.precision;
        let invalid = [a.nan, b.nan, gates.and(a.zero, b.infinite), gates.and(a.infinite, b.zero)];
        let product = Number {
            nan: gates.any(&invalid),
            infinite: gates.or(a.infinite, b.infinite),
            zero: gates.or(a.zero, b.zero),
            sign: gates.xor(a.sign, b.sign),
            exponent: gates.add_with_carry(&a.exponent, &b.exponent, Bit::TRUE).0,
            significand: gates.multiply(&zero_extend(&a.significand, width), &zero_extend(&b.significand, width)),
        };
        product.normalized_by_one(gates)
    }
}

/// The normalized sum of two numbers of one precision whose exponents and significands order their magnitudes.
fn sum(gates: &mut Gates, mode: Rounding, a: &Number, b: &Number) -> Number {
    let key = |number: &Number| [&number.significand[..], &number.exponent[..]].concat();
    let swap = gates.signed_less(&key(a), &key(b));
    let (large, small) = (gates.choose(swap, &key(b), &key(a)), gates.choose(swap, &key(a), &key(b)));
    let precision = a.significand.len();
    let distance = gates.subtract(&large[precision..], &small[precision..]);
    // Guard, round and sticky bits below, and room for a carry above.
    let widen = |key: &[Bit]| [&[Bit::FALSE; 3], &key[..precision], &[Bit::FALSE]].concat();
    let aligned = gates.shift_right_sticky(&widen(&small), &distance);
    let subtracts = gates.xor(a.sign, b.sign);
    let addend = gates.bitwise(&aligned, &vec![subtracts; aligned.len()], Gates::xor);
    let significand = gates.add_with_carry(&widen(&large), &addend, subtracts).0;

    let zero = gates.none(&significand);
    let infinite = gates.or(a.infinite, b.infinite);
    let mut sign = gates.ite(swap, b.sign, a.sign);
    for (condition, special) in [(gates.and(zero, subtracts), mode.down), (a.infinite, a.sign), (b.infinite, b.sign)] {
        sign = gates.ite(condition, special, sign);
    }
    let invalid = [a.nan, b.nan, gates.all(&[a.infinite, b.infinite, subtracts])];
    let exponent = gates.increment_if(Bit::TRUE, &large[precision..]);
    Number { nan: gates.any(&invalid), infinite, zero, sign, exponent, significand }.normalized(gates)
}

/// Takes `modulus` from `word` if it fits, and says whether it did.
fn reduce_once(gates: &mut Gates, word: &[Bit], modulus: &[Bit]) -> (Word, Bit) {
    let negated: Word = modulus.iter().map(|&bit| !bit).collect();
    let (difference, fits) = gates.add_with_carry(word, &negated, Bit::TRUE);
    (gates.choose(fits, &difference, word), fits)
}

/// `word * 2^scale` modulo `modulus`, by repeated squaring.
fn scaled_residue(gates: &mut Gates, word: &[Bit], scale: &[Bit], modulus: &[Bit]) -> Word {
    let wide = 2 * modulus.len() + 1;
    let multiply = |gates: &mut Gates, a: &[Bit], b: &[Bit], doubled: Bit| {
        let product = gates.multiply(&zero_extend(a, wide), &zero_extend(b, wide));
        let product = gates.shift_left(&product, &[doubled]);
        zero_extend(&gates.divide(&product, &zero_extend(modulus, wide)).1, modulus.len())
    };
    let power = scale.iter().rev().fold(vec![Bit::TRUE], |power, &bit| multiply(gates, &power, &power, bit));
    multiply(gates, word, &power, Bit::FALSE)
}
