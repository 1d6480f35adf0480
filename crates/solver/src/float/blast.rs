//! From float operators to their circuits.

use super::circuit::{Layout, Rounding};
use crate::bv::circuit::{Bit, Gates, Word, top};
use crate::{FloatFormat, Op, RoundingMode, SortKind, Term, Terms};

/// A rounding mode has one bit for each of these. With none set it is towards zero.
const MODES: [RoundingMode; 4] =
    [RoundingMode::NearestEven, RoundingMode::NearestAway, RoundingMode::TowardPositive, RoundingMode::TowardNegative];

/// Whether `op` rounds. Comparisons, classification and changes of sign are cheap.
pub(crate) fn is_costly(op: Op) -> bool {
    use Op::*;
    matches!(op, FpAdd | FpSub | FpMul | FpDiv | FpFma | FpSqrt | FpRoundToIntegral | FpRem)
        || matches!(op, FpToFp(_) | FpFromSigned(_) | FpFromUnsigned(_) | FpToUbv(_) | FpToSbv(_))
}

pub(crate) fn constant_mode(mode: RoundingMode) -> Word {
    MODES.iter().map(|&other| Bit::from(other == mode)).collect()
}

pub(crate) fn mode_of(set_bit: Option<usize>) -> RoundingMode {
    set_bit.map_or(RoundingMode::TowardZero, |index| MODES[index])
}

pub(crate) fn free_mode(gates: &mut Gates) -> Word {
    let declined = gates.input_word(MODES.len());
    let is_first_taken = |index: usize| gates.all(&[&declined[..index], &[!declined[index]]].concat());
    (0..MODES.len()).map(is_first_taken).collect()
}

pub(crate) fn free_float(gates: &mut Gates, format: FloatFormat) -> Word {
    let word = gates.input_word(format.width() as usize);
    layout(format).canonical(gates, &word)
}

fn layout(format: FloatFormat) -> Layout {
    Layout { exponent_bits: format.exponent as usize, precision: format.significand as usize }
}

/// The circuit of `term` over the bits of its arguments; `None` for the conversions to and from reals.
pub(crate) fn blast(gates: &mut Gates, terms: &Terms, term: Term, args: &[&[Bit]]) -> Option<Word> {
    let mode = || Rounding { nearest_even: args[0][0], nearest_away: args[0][1], up: args[0][2], down: args[0][3] };
    let op = terms.op(term);
    let SortKind::Float(format) = terms.kind(terms.sort(*terms.args(term).last()?)) else {
        return match op {
            Op::FpFromBits(to) => Some(layout(to).canonical(gates, args[0])),
            Op::FpFromSigned(to) => Some(layout(to).convert_integer(gates, mode(), args[1], true)),
            Op::FpFromUnsigned(to) => Some(layout(to).convert_integer(gates, mode(), args[1], false)),
            _ => None,
        };
    };
    let from = layout(format);
    let (a, b) = (args[0], args[args.len() - 1]);
    Some(match op {
        Op::FpToBits => a.to_vec(),
        Op::FpAbs => from.with_sign(gates, a, Bit::FALSE),
        Op::FpNeg => from.with_sign(gates, a, !top(a)),
        Op::FpAdd => from.add(gates, mode(), args[1], b),
        Op::FpSub => {
            let negated = from.with_sign(gates, b, !top(b));
            from.add(gates, mode(), args[1], &negated)
        }
        Op::FpMul => from.multiply(gates, mode(), args[1], b),
        Op::FpDiv => from.divide(gates, mode(), args[1], b),
        Op::FpFma => from.fused_multiply_add(gates, mode(), [args[1], args[2], b]),
        Op::FpSqrt => from.square_root(gates, mode(), b),
        Op::FpRoundToIntegral => from.round_to_integral(gates, mode(), b),
        Op::FpRem => from.remainder(gates, a, b),
        Op::FpMin | Op::FpMax => from.extreme(gates, a, b, op == Op::FpMax),
        Op::FpToFp(to) => layout(to).convert(gates, mode(), from, b),
        Op::FpToUbv(width) => from.to_integer(gates, mode(), b, width as usize, false),
        Op::FpToSbv(width) => from.to_integer(gates, mode(), b, width as usize, true),
        _ => vec![predicate(gates, from, op, a, b)?],
    })
}

fn predicate(gates: &mut Gates, layout: Layout, op: Op, a: &[Bit], b: &[Bit]) -> Option<Bit> {
    Some(match op {
        Op::FpEq => layout.equal(gates, a, b),
        Op::FpLt => layout.less(gates, a, b),
        Op::FpLe => layout.less_or_equal(gates, a, b),
        Op::FpIsNormal => layout.is_normal(gates, a),
        Op::FpIsSubnormal => layout.is_subnormal(gates, a),
        Op::FpIsZero => layout.is_zero(gates, a),
        Op::FpIsInfinite => layout.is_infinite(gates, a),
        Op::FpIsNan => layout.is_nan(gates, a),
        Op::FpIsNegative => top(a),
        Op::FpIsPositive => {
            let nan = layout.is_nan(gates, a);
            gates.and(!top(a), !nan)
        }
        _ => return None,
    })
}
