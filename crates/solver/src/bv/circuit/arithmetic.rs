//! Circuits that add, multiply and divide. Division by zero is as SMT-LIB defines it.

use super::gates::{Bit, Gates};
use super::words::{Word, sign_extend, top, zero_extend};

fn inverted(word: &[Bit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

impl Gates {
    /// The sum, and the carry out of it.
    pub(crate) fn add_with_carry(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Word, Bit) {
        let mut sum = Word::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            carry = self.majority(a, b, carry);
        }
        (sum, carry)
    }

    pub(crate) fn add(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        self.add_with_carry(a, b, Bit::FALSE).0
    }

    pub(crate) fn subtract(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        self.add_with_carry(a, &inverted(b), Bit::TRUE).0
    }

    pub(crate) fn increment_if(&mut self, condition: Bit, word: &[Bit]) -> Word {
        self.add_with_carry(word, &vec![Bit::FALSE; word.len()], condition).0
    }

    pub(crate) fn negate_if(&mut self, condition: Bit, word: &[Bit]) -> Word {
        // Negation flips the bits above the lowest set one.
        let mut below = Bit::FALSE;
        let flip = |&bit: &Bit| {
            let flipped = self.and(condition, below);
            below = self.or(below, bit);
            self.xor(bit, flipped)
        };
        word.iter().map(flip).collect()
    }

    pub(crate) fn magnitude(&mut self, word: &[Bit]) -> Word {
        self.negate_if(top(word), word)
    }

    pub(crate) fn multiply(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        // The operand with fewer unknown bits picks the rows. The tie-break makes both orders one circuit.
        let unknown = |word: &[Bit]| word.iter().filter(|bit| !bit.is_constant()).count();
        let (rows, row) = if (unknown(a), a) <= (unknown(b), b) { (a, b) } else { (b, a) };
        if unknown(rows) == 0 {
            return self.multiply_by_constant(row, rows);
        }
        let mut product = vec![Bit::FALSE; row.len()];
        for (shift, &on) in rows.iter().enumerate().filter(|(_, on)| **on != Bit::FALSE) {
            let addend: Word = row[..row.len() - shift].iter().map(|&bit| self.and(on, bit)).collect();
            let sum = self.add(&product[shift..], &addend);
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// A run of three or more ones in the constant costs one subtraction and one addition.
    fn multiply_by_constant(&mut self, word: &[Bit], factor: &[Bit]) -> Word {
        let mut product = vec![Bit::FALSE; word.len()];
        let mut carry = false;
        for shift in 0..word.len() {
            if (factor[shift] == Bit::TRUE) == carry {
                continue;
            }
            let ones_above = factor[shift + 1..].iter().take(2).take_while(|&&bit| bit == Bit::TRUE).count();
            carry = ones_above >= if carry { 1 } else { 2 };
            let (upper, row) = (&product[shift..], &word[..word.len() - shift]);
            let sum = if carry { self.subtract(upper, row) } else { self.add(upper, row) };
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// The quotient and the remainder, by long division.
    pub(crate) fn divide(&mut self, dividend: &[Bit], divisor: &[Bit]) -> (Word, Word) {
        let width = dividend.len();
        let significant = divisor.iter().rposition(|&bit| bit != Bit::FALSE).map_or(0, |index| index + 1);
        // `reaches[i]`: the divisor has a set bit at `i` or above.
        let mut reaches = vec![Bit::FALSE; divisor.len().max(width) + 1];
        for index in (0..significant).rev() {
            reaches[index] = self.or(reaches[index + 1], divisor[index]);
        }
        let mut quotient = vec![Bit::FALSE; width];
        let mut remainder = Word::new();
        for index in (0..width).rev() {
            remainder.insert(0, dividend[index]);
            let negated = inverted(&zero_extend(divisor, remainder.len()));
            let (difference, no_borrow) = self.add_with_carry(&remainder, &negated, Bit::TRUE);
            quotient[index] = self.and(no_borrow, !reaches[remainder.len()]);
            remainder = self.choose(quotient[index], &difference, &remainder);
            remainder.truncate(significant);
        }
        let mut remainder = zero_extend(&remainder, width);
        for index in significant..width {
            remainder[index] = self.and(!reaches[0], dividend[index]);
        }
        (quotient, remainder)
    }

    /// The quotient rounded towards zero, and the remainder with the dividend's sign.
    pub(crate) fn divide_signed(&mut self, dividend: &[Bit], divisor: &[Bit]) -> (Word, Word) {
        let (a, b) = (self.magnitude(dividend), self.magnitude(divisor));
        let (quotient, remainder) = self.divide(&a, &b);
        let signs_differ = self.xor(top(dividend), top(divisor));
        (self.negate_if(signs_differ, &quotient), self.negate_if(top(dividend), &remainder))
    }

    /// The integer square root of a word of even width, and whether it is inexact.
    pub(crate) fn square_root(&mut self, word: &[Bit]) -> (Word, Bit) {
        let (mut root, mut remainder) = (Word::new(), Word::new());
        for pair in word.rchunks(2) {
            let width = root.len() + 3;
            remainder = zero_extend(&[pair, &remainder].concat(), width);
            let trial = zero_extend(&[&[Bit::TRUE, Bit::FALSE], &root[..]].concat(), width);
            let (difference, fits) = self.add_with_carry(&remainder, &inverted(&trial), Bit::TRUE);
            remainder = self.choose(fits, &difference, &remainder);
            root.insert(0, fits);
        }
        (root, self.any(&remainder))
    }

    /// Whether set bits `a[i]` and `b[j]` exist with `i + j` at least the width.
    pub(crate) fn top_bits_collide(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let (mut reaches, mut collide) = (Bit::FALSE, Bit::FALSE);
        for (&a, &b) in a.iter().skip(1).zip(b.iter().rev()) {
            reaches = self.or(reaches, b);
            let both = self.and(a, reaches);
            collide = self.or(collide, both);
        }
        collide
    }

    /// Unless the top bits collide, one more bit holds the whole product (Gök, Schulte and Arnold).
    pub(crate) fn unsigned_product_overflows(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let width = a.len() + 1;
        let product = self.multiply(&zero_extend(a, width), &zero_extend(b, width));
        let collide = self.top_bits_collide(a, b);
        self.or(collide, top(&product))
    }

    pub(crate) fn signed_product_overflows(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let width = a.len();
        let product = self.multiply(&sign_extend(a, width + 1), &sign_extend(b, width + 1));
        let [a, b] = [a, b].map(|word| self.bitwise(&word[..width - 1], &vec![top(word); width], Gates::xor));
        let collide = self.top_bits_collide(&a, &b);
        let sign_lost = self.xor(product[width], product[width - 1]);
        self.or(collide, sign_lost)
    }
}
