//! Conversions between float formats, and to and from integers.

use super::number::{Layout, Number, Rounding};
use crate::bv::circuit::{Bit, Gates, Word, constant, sign_extend, top, zero_extend};

impl Layout {
    pub(crate) fn convert(self, gates: &mut Gates, mode: Rounding, source: Layout, word: &[Bit]) -> Word {
        let number = source.unpack_normalized(gates, word);
        self.round(gates, mode, &number)
    }

    pub(crate) fn convert_integer(self, gates: &mut Gates, mode: Rounding, word: &[Bit], signed: bool) -> Word {
        let sign = if signed { top(word) } else { Bit::FALSE };
        let magnitude = gates.negate_if(sign, word);
        let number = whole_number(gates, sign, magnitude);
        self.round(gates, mode, &number)
    }

    pub(crate) fn round_to_integral(self, gates: &mut Gates, mode: Rounding, word: &[Bit]) -> Word {
        let number = self.unpack(gates, word);
        let (magnitude, already_whole) = rounded_magnitude(gates, mode, &number, self.precision);
        let whole = whole_number(gates, number.sign, magnitude);
        let rounded = self.round(gates, mode, &whole);
        let unchanged = gates.any(&[already_whole, number.nan, number.infinite]);
        gates.choose(unchanged, word, &rounded)
    }

    /// Saturates at the ends of the integer's range, and gives zero for NaN.
    pub(crate) fn to_integer(
        self,
        gates: &mut Gates,
        mode: Rounding,
        word: &[Bit],
        width: usize,
        signed: bool,
    ) -> Word {
        let number = self.unpack(gates, word);
        let (magnitude, huge) = rounded_magnitude(gates, mode, &number, width);
        let value = gates.negate_if(number.sign, &zero_extend(&magnitude, width + 2));
        let extend = if signed { sign_extend } else { zero_extend };
        let fits = gates.equal(&value, &extend(&value[..width], width + 2));
        let mut limit = vec![!number.sign; width];
        limit[width - 1] = limit[width - 1].negate_if(signed);
        let saturates = gates.any(&[!fits, huge, number.infinite]);
        let result = gates.choose(saturates, &limit, &value);
        gates.choose(number.nan, &constant(0, width), &result)
    }
}

fn whole_number(gates: &mut Gates, sign: Bit, magnitude: Word) -> Number {
    let exponent = constant(magnitude.len() as i64 - 1, magnitude.len().ilog2() as usize + 3);
    let zero = gates.none(&magnitude);
    Number { nan: Bit::FALSE, infinite: Bit::FALSE, zero, sign, exponent, significand: magnitude }.normalized(gates)
}

/// The absolute value rounded to an integer of `width + 1` bits, and whether it was `2^width` or more to begin with.
fn rounded_magnitude(gates: &mut Gates, mode: Rounding, number: &Number, width: usize) -> (Word, Bit) {
    let room = number.exponent.len().max(width.ilog2() as usize + 2) + 1;
    let shift = gates.subtract(&constant(width as i64 - 1, room), &sign_extend(&number.exponent, room));
    let digits = number.leading(gates, width + 2);
    let digits = gates.shift_right_sticky(&digits, &shift);
    let increment = mode.increments(gates, number.sign, &digits);
    (gates.increment_if(increment, &zero_extend(&digits[2..], width + 1)), top(&shift))
}
