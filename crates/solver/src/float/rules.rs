//! The identities that IEEE-754 really has, for the normal form. There is no associativity or distributivity, `x + 0`
//! is not `x`, and signs move only in the modes that round the same way on both sides of zero.

use crate::bv::normal::{Context, NormalRule};
use crate::bv::{formula, rules};
use crate::{BitVec, Float, FloatFormat, Op, RoundingMode, SortKind, Term, Terms, Value};

const SIGNS: &str = "signs of floats";
const COMMUTE: &str = "commutativity";
const NAN: &str = "NaN propagates";

pub(crate) fn rules_for(op: Op) -> &'static [NormalRule] {
    match op {
        Op::FpNeg | Op::FpAbs | Op::FpIsNan | Op::FpIsZero | Op::FpIsInfinite | Op::FpIsNormal | Op::FpIsSubnormal => {
            rules![SIGNS => sign_of_sign]
        }
        Op::FpSub => rules![SIGNS => subtraction_as_sum],
        Op::FpAdd => rules![NAN => nan_operand, COMMUTE => commute, "adding zero" => add_zero],
        Op::FpMul | Op::FpDiv => {
            rules![NAN => nan_operand, COMMUTE => commute, SIGNS => signs_outside, "exact scaling" => exact_scaling]
        }
        Op::FpFma | Op::FpMin | Op::FpMax => rules![COMMUTE => commute],
        Op::FpEq | Op::FpLt | Op::FpLe => rules![NAN => nan_operand, COMMUTE => commute, SIGNS => flip_comparison],
        Op::FpToFp(_) => rules!["exact conversions" => exact_conversion, SIGNS => signs_outside],
        Op::FpFromSigned(_) | Op::FpFromUnsigned(_) => rules!["exact conversions" => narrow_integer],
        Op::FpFromBits(_) => rules!["floats from their bits" => choice_of_bits, "floats from their bits" => sign_bit],
        _ => &[],
    }
}

fn constant(terms: &Terms, term: Term) -> Option<&Float> {
    terms.value(term)?.as_float()
}

fn format_of(terms: &Terms, term: Term) -> Option<FloatFormat> {
    if let SortKind::Float(format) = terms.kind(terms.sort(term)) { Some(format) } else { None }
}

fn mode(terms: &Terms, term: Term) -> Option<RoundingMode> {
    if let Value::RoundingMode(mode) = terms.value(term)? { Some(*mode) } else { None }
}

/// `x`, if `term` is `-x` or a negative constant.
fn negation_of(terms: &mut Terms, term: Term) -> Option<Term> {
    (terms.op(term) == Op::FpNeg || constant(terms, term).is_some_and(Float::is_negative)).then(|| negate(terms, term))
}

fn negate(terms: &mut Terms, term: Term) -> Term {
    if terms.op(term) == Op::FpNeg { terms.args(term)[0] } else { terms.make(Op::FpNeg, &[term]) }
}

/// `--x = x`; the absolute value and the class do not depend on the sign.
fn sign_of_sign(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    match (op, terms.op(args[0])) {
        (Op::FpNeg, inner) => (inner == op).then(|| terms.args(args[0])[0]),
        (_, Op::FpNeg | Op::FpAbs) => Some(terms.make(op, &[terms.args(args[0])[0]])),
        _ => None,
    }
}

/// `a - b = a + -b`
fn subtraction_as_sum(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    Some(formula!(terms, ([FpAdd] { args[0] } { args[1] } ([FpNeg] { args[2] }))))
}

fn nan_operand(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let nan = args.iter().find(|&&arg| constant(context.terms, arg).is_some_and(Float::is_nan))?;
    Some(if matches!(op, Op::FpEq | Op::FpLt | Op::FpLe) { Term::FALSE } else { *nan })
}

/// The older operand goes first, and a constant last.
fn commute(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let first = match op {
        Op::FpAdd | Op::FpMul | Op::FpFma => 1,
        Op::FpMin | Op::FpMax | Op::FpEq => 0,
        _ => return None,
    };
    let mut args = args.to_vec();
    args[first..first + 2].sort_by_key(|&arg| (context.terms.value(arg).is_some(), arg));
    Some(context.terms.make(op, &args))
}

/// `x + -0 = x`, except when rounding down, where it is `x + 0`.
fn add_zero(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    let (zero, mode) = (constant(context.terms, args[2])?, mode(context.terms, args[0])?);
    (zero.is_zero() && zero.is_negative() != (mode == RoundingMode::TowardNegative)).then_some(args[1])
}

/// `-a * b = -(a * b)`, and likewise for quotients and conversions.
fn signs_outside(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    if matches!(mode(terms, args[0])?, RoundingMode::TowardPositive | RoundingMode::TowardNegative) {
        return None;
    }
    let (at, positive) = (1..args.len()).find_map(|at| Some((at, negation_of(terms, args[at])?)))?;
    Some(formula!(terms, ([FpNeg] { terms.make(op, &[&args[..at], &[positive], &args[at + 1..]].concat()) })))
}

/// `x * 1 = x`, `x * 2 = x + x`, `x / 2^k = x * 2^-k`
fn exact_scaling(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let (mode, x, factor) = (args[0], args[1], constant(terms, args[2])?.clone());
    match op {
        Op::FpDiv => Some(formula!(terms, ([FpMul] mode x { terms.float(factor.exact_reciprocal()?) }))),
        _ if factor == Float::nearest(factor.format(), 1, 0) => Some(x),
        _ => (factor == Float::nearest(factor.format(), 2, 0)).then(|| terms.make(Op::FpAdd, &[mode, x, x])),
    }
}

/// `-a < -b` is `b < a`, and a float is equal to itself unless it is NaN.
fn flip_comparison(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    if args[0] == args[1] {
        return Some(if op == Op::FpLt { Term::FALSE } else { formula!(terms, (not ([FpIsNan] { args[0] }))) });
    }
    let sheds_sign = |&arg: &Term| terms.op(arg) == Op::FpNeg || terms.value(arg).is_some();
    args.iter().all(sheds_sign).then(|| {
        let flipped = [negate(terms, args[1]), negate(terms, args[0])];
        terms.make(op, &flipped)
    })
}

/// A conversion to the same format does nothing, and one to a wider format loses nothing.
fn exact_conversion(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let from = format_of(terms, args[1])?;
    if op == Op::FpToFp(from) {
        return Some(args[1]);
    }
    let (Op::FpToFp(_), &[_, original]) = (terms.op(args[1]), terms.args(args[1])) else { return None };
    let first = format_of(terms, original)?;
    (first.exponent <= from.exponent && first.significand <= from.significand)
        .then(|| terms.make(op, &[args[0], original]))
}

/// An extended integer converts as the integer does.
fn narrow_integer(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let narrow = match (op, terms.op(args[1])) {
        (Op::FpFromSigned(format) | Op::FpFromUnsigned(format), Op::ZeroExtend(_)) => Op::FpFromUnsigned(format),
        (Op::FpFromSigned(_), Op::SignExtend(_)) => op,
        _ => return None,
    };
    Some(terms.make(narrow, &[args[0], terms.args(args[1])[0]]))
}

/// The float of a choice of bits is a choice of floats.
fn choice_of_bits(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let (Op::Ite, &[condition, yes, no]) = (terms.op(args[0]), terms.args(args[0])) else { return None };
    let [yes, no] = [yes, no].map(|bits| terms.make(op, &[bits]));
    Some(terms.ite(condition, yes, no))
}

/// Flipping the top bit is negation, and clearing it is the absolute value.
fn sign_bit(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let top = terms.width(args[0]) - 1;
    let (change, bits) = match (terms.op(args[0]), terms.args(args[0])) {
        (Op::BvXor, &[bits, mask]) if terms.as_bv(mask).and_then(BitVec::exact_log2) == Some(top) => (Op::FpNeg, bits),
        (Op::ZeroExtend(1), &[rest]) if terms.op(rest) == Op::Extract(top - 1, 0) => (Op::FpAbs, terms.args(rest)[0]),
        _ => return None,
    };
    let bits = terms.extract(bits, top, 0);
    let float = terms.make(op, &[bits]);
    Some(terms.make(change, &[float]))
}
