//! Rules for bit-vectors: neutral constants, and the plumbing of extensions, slices and joins. A constant operand of
//! a commutative operator goes last.

use crate::bv::{Rule, rules};
use crate::{BitVec, Op, Term, Terms};

pub(super) fn simplify(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    rules_for(op).iter().find_map(|rule| (rule.apply)(terms, op, args))
}

type PlainRule = Rule<fn(&mut Terms, Op, &[Term]) -> Option<Term>>;

pub(crate) fn rules_for(op: Op) -> &'static [PlainRule] {
    match op {
        Op::BvNot | Op::BvNeg => rules![involution],
        Op::BvAdd => rules![constant_last, neutral_constant, gather_offsets],
        Op::BvSub => rules![same_operands, subtract_constant],
        Op::BvAnd | Op::BvOr | Op::BvXor => rules![constant_last, same_operands, neutral_constant, absorbing_constant],
        Op::BvMul | Op::BvUaddo | Op::BvSaddo | Op::BvUmulo | Op::BvSmulo => {
            rules![constant_last, neutral_constant, absorbing_constant]
        }
        Op::BvShl | Op::BvLshr | Op::BvAshr | Op::BvUdiv => rules![neutral_constant],
        Op::BvUlt | Op::BvSlt | Op::BvUsubo | Op::BvSsubo => rules![same_operands, absorbing_constant],
        Op::ZeroExtend(_) | Op::SignExtend(_) => rules![same_width, extend_twice],
        Op::Extract(..) => rules![same_width, slice_of_part, slice_of_extension],
        Op::Concat => rules![join_slices],
        _ => &[],
    }
}

/// ~~x = x, --x = x
fn involution(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    (terms.op(args[0]) == op).then(|| terms.args(args[0])[0])
}

/// k + x = x + k
fn constant_last(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    (terms.value(args[0]).is_some() && terms.value(args[1]).is_none()).then(|| terms.make(op, &[args[1], args[0]]))
}

/// x + 0 = x, x * 1 = x, x & ~0 = x
fn neutral_constant(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    let constant = terms.as_bv(args[1])?;
    let is_neutral = match op {
        Op::BvAdd | Op::BvOr | Op::BvXor | Op::BvShl | Op::BvLshr | Op::BvAshr => constant.is_zero(),
        Op::BvMul | Op::BvUdiv => constant.is_one(),
        Op::BvAnd => constant.is_ones(),
        _ => false,
    };
    is_neutral.then_some(args[0])
}

/// x * 0 = 0, x | ~0 = ~0; nothing overflows with 0, or is below it
fn absorbing_constant(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    let constant = terms.as_bv(args[1])?;
    match op {
        Op::BvMul | Op::BvAnd => constant.is_zero().then_some(args[1]),
        Op::BvOr => constant.is_ones().then_some(args[1]),
        Op::BvXor | Op::BvSlt => None,
        _ => constant.is_zero().then_some(Term::FALSE),
    }
}

/// x & x = x, x - x = 0, not x < x
fn same_operands(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    (args[0] == args[1]).then(|| match op {
        Op::BvAnd | Op::BvOr => args[0],
        Op::BvSub | Op::BvXor => terms.bv(terms.width(args[0]), 0),
        _ => Term::FALSE,
    })
}

/// (x + j) + k = x + (j + k)
fn gather_offsets(terms: &mut Terms, _: Op, args: &[Term]) -> Option<Term> {
    let (Op::BvAdd, &[base, offset]) = (terms.op(args[0]), terms.args(args[0])) else { return None };
    let offset = terms.bv_const(terms.as_bv(offset)?.add(terms.as_bv(args[1])?));
    Some(terms.bv_add(base, offset))
}

/// x - k = x + -k
fn subtract_constant(terms: &mut Terms, _: Op, args: &[Term]) -> Option<Term> {
    let offset = terms.bv_const(terms.as_bv(args[1])?.neg());
    Some(terms.bv_add(args[0], offset))
}

/// An extension by nothing, or a slice of everything.
fn same_width(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    let whole = Op::Extract(terms.width(args[0]) - 1, 0);
    [Op::ZeroExtend(0), Op::SignExtend(0), whole].contains(&op).then_some(args[0])
}

/// sext(sext x) = sext x, and any extension of zext x is zext x
fn extend_twice(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    let merged = match (op, terms.op(args[0])) {
        (Op::ZeroExtend(outer) | Op::SignExtend(outer), Op::ZeroExtend(inner @ 1..)) => Op::ZeroExtend(outer + inner),
        (Op::SignExtend(outer), Op::SignExtend(inner)) => Op::SignExtend(outer + inner),
        _ => return None,
    };
    Some(terms.make(merged, &[terms.args(args[0])[0]]))
}

/// A slice that lies within one operand of a slice, join or extension is a slice of that operand.
fn slice_of_part(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    let Op::Extract(mut high, mut low) = op else { return None };
    let mut whole = args[0];
    loop {
        (whole, high, low) = match (terms.op(whole), terms.args(whole)) {
            (Op::Extract(_, start), &[inner]) => (inner, high + start, low + start),
            (Op::Concat, &[_, lower]) | (Op::ZeroExtend(_) | Op::SignExtend(_), &[lower])
                if high < terms.width(lower) =>
            {
                (lower, high, low)
            }
            (Op::Concat, &[upper, lower]) if low >= terms.width(lower) => {
                (upper, high - terms.width(lower), low - terms.width(lower))
            }
            _ => return (whole != args[0]).then(|| terms.extract(whole, high, low)),
        };
    }
}

/// The low bits of an extension are a shorter extension, and the bits that zext adds are zero.
fn slice_of_extension(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    match (op, terms.op(args[0]), terms.args(args[0])) {
        (Op::Extract(high, 0), inner @ (Op::ZeroExtend(_) | Op::SignExtend(_)), &[narrow]) => {
            Some(terms.resize(narrow, high + 1, matches!(inner, Op::SignExtend(_))))
        }
        (Op::Extract(high, low), Op::ZeroExtend(_), &[narrow]) if low >= terms.width(narrow) => {
            Some(terms.bv(high - low + 1, 0))
        }
        _ => None,
    }
}

/// x[h:m+1] ++ x[m:l] = x[h:l]
fn join_slices(terms: &mut Terms, _: Op, args: &[Term]) -> Option<Term> {
    let (Op::Extract(high, above), Op::Extract(below, low)) = (terms.op(args[0]), terms.op(args[1])) else {
        return None;
    };
    let whole = terms.args(args[0])[0];
    (above == below + 1 && whole == terms.args(args[1])[0]).then(|| terms.extract(whole, high, low))
}

/// A simpler form of `a = b`, where the two are not the same term and are of any sort.
pub(super) fn eq(terms: &mut Terms, a: Term, b: Term) -> Option<Term> {
    difference(terms, a, b).map(|gap| terms.bool(gap.is_zero()))
}

/// `a - b`, if that is plainly a constant.
pub(super) fn difference(terms: &Terms, a: Term, b: Term) -> Option<BitVec> {
    let split = |term: Term| match (terms.as_bv(term), terms.op(term), terms.args(term)) {
        (Some(value), ..) => (None, value.clone()),
        (_, Op::BvAdd, &[base, last]) if let Some(offset) = terms.as_bv(last) => (Some(base), offset.clone()),
        _ => (Some(term), BitVec::new(terms.width(term), 0)),
    };
    let (a, b) = (split(a), split(b));
    (a.0 == b.0).then(|| a.1.sub(&b.1))
}
