//! Comparisons and overflow tests.

use dashu_int::IBig;
use dashu_int::ops::DivEuclid;

use super::Context;
use crate::bv::formula;
use crate::bv::polynomial::Interval;
use crate::{BitVec, Op, Term, Terms};

/// The operator that an overflow test is about, and whether it reads its operands as signed.
pub(crate) fn tested_operator(test: Op) -> Option<(Op, bool)> {
    Some(match test {
        Op::BvUaddo | Op::BvSaddo => (Op::BvAdd, test == Op::BvSaddo),
        Op::BvUsubo | Op::BvSsubo => (Op::BvSub, test == Op::BvSsubo),
        Op::BvUmulo | Op::BvSmulo => (Op::BvMul, test == Op::BvSmulo),
        _ => return None,
    })
}

/// `word < bound`, where the bound need not fit the word.
fn below(terms: &mut Terms, word: Term, bound: IBig, signed: bool) -> Term {
    let range = Interval::of_type(terms.width(word), signed);
    if bound <= range.low || bound > range.high {
        return terms.bool(bound > range.high);
    }
    let mut number = |value: &IBig| terms.bv_const(BitVec::from_signed(terms.width(word), value.clone()));
    let (limit, least) = (number(&bound), number(&range.low));
    match () {
        () if bound == range.low + 1 => terms.eq(word, least),
        () if bound == range.high => terms.ne(word, limit),
        () => terms.make(if signed { Op::BvSlt } else { Op::BvUlt }, &[word, limit]),
    }
}

/// That `word` is the extension of some word of `width` bits.
pub(super) fn fits(terms: &mut Terms, word: Term, width: u32, signed: bool) -> Term {
    let extension =
        if signed { Op::SignExtend(terms.width(word) - width) } else { Op::ZeroExtend(terms.width(word) - width) };
    let test = match (terms.op(word), signed) {
        (Op::BvAdd, _) => Some(if signed { Op::BvSaddo } else { Op::BvUaddo }),
        (Op::BvSub, _) => Some(if signed { Op::BvSsubo } else { Op::BvUsubo }),
        (Op::BvMul, _) if terms.width(word) >= 2 * width => Some(if signed { Op::BvSmulo } else { Op::BvUmulo }),
        _ => None,
    };
    let word_operands = terms.args(word).to_vec();
    let narrowed = |operand: Term| {
        let low = terms.extract(operand, width - 1, 0);
        (terms.make(extension, &[low]) == operand).then_some(low)
    };
    if let Some(test) = test
        && let Some(operands) = word_operands.into_iter().map(narrowed).collect::<Option<Vec<Term>>>()
    {
        return formula!(terms, (not { terms.make(test, &operands) }));
    }
    let range = Interval::of_type(width, signed);
    formula!(terms, (and (not { below(terms, word, range.low, signed) }) { below(terms, word, range.high + 1, signed) }))
}

/// `zext(a) * zext(b) < 2^width` says that `a * b` does not overflow.
pub(super) fn wide_product(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let width = terms.as_bv(args[1])?.exact_log2().filter(|&width| width > 0)?;
    (op == Op::BvUlt && terms.op(args[0]) == Op::BvMul).then(|| fits(terms, args[0], width, false))
}

fn number(terms: &Terms, term: Term, signed: bool) -> Option<IBig> {
    terms.as_bv(term).map(|value| if signed { value.to_signed() } else { value.to_big().into() })
}

pub(super) fn unequal_by_facts(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    context.facts(args[0]).contradicts(&context.facts(args[1])).then_some(Term::FALSE)
}

pub(super) fn order_by_facts(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let (a, b) = (context.facts(args[0]), context.facts(args[1]));
    let (a, b) = (a.bounds(op == Op::BvSlt), b.bounds(op == Op::BvSlt));
    (a.high < b.low || b.high <= a.low).then(|| context.terms.bool(a.high < b.low))
}

/// A constant goes on the right, and a bound that leaves one value is an equality.
pub(super) fn constant_bound(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let (terms, signed) = (&mut *context.terms, op == Op::BvSlt);
    match number(terms, args[0], signed) {
        Some(bound) => Some(formula!(terms, (not { below(terms, args[1], bound + 1, signed) }))),
        None => Some(below(terms, args[0], number(terms, args[1], signed)?, signed)),
    }
}

/// Extended words compare as the words do.
pub(super) fn narrow_comparison(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let (terms, signed) = (&mut *context.terms, op == Op::BvSlt);
    let narrow = |arg: Term| match terms.op(arg) {
        Op::ZeroExtend(_) if !signed => Some(terms.args(arg)[0]),
        Op::SignExtend(_) if signed => Some(terms.args(arg)[0]),
        _ => None,
    };
    let (a, b) = (narrow(args[0])?, narrow(args[1]));
    let Some(b) = b else { return Some(below(terms, a, number(terms, args[1], signed)?, signed)) };
    let width = terms.width(a).max(terms.width(b));
    let narrowed = [a, b].map(|word| terms.resize(word, width, signed));
    Some(terms.make(op, &narrowed))
}

/// `a + b < a` is the carry of the sum, and `a < a - b` is `a < b`.
pub(super) fn carry_test(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    match (op, terms.op(args[0]), terms.op(args[1])) {
        (Op::BvUlt, Op::BvAdd, _)
            if let &[a, b] = terms.args(args[0])
                && [a, b].contains(&args[1]) =>
        {
            Some(terms.make(Op::BvUaddo, &[a, b]))
        }
        (Op::BvUlt, _, Op::BvSub)
            if let &[a, b] = terms.args(args[1])
                && a == args[0] =>
        {
            Some(terms.ult(a, b))
        }
        _ => None,
    }
}

pub(super) fn overflow_by_facts(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let (tested, signed) = tested_operator(op)?;
    let (a, b) = (context.facts(args[0]), context.facts(args[1]));
    let (a, b) = (a.bounds(signed), b.bounds(signed));
    let exact = match tested {
        Op::BvAdd => a.add(b),
        Op::BvSub => a.add(&b.negated()),
        _ => a.multiply(b),
    };
    let range = Interval::of_type(context.terms.width(args[0]), signed);
    (range.contains(&exact) || range.is_apart_from(&exact)).then(|| context.terms.bool(!range.contains(&exact)))
}

/// With a constant operand, to overflow is to lie outside an interval.
pub(super) fn overflow_as_bound(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    if op == Op::BvUsubo {
        return Some(terms.ult(args[0], args[1]));
    }
    let (tested, signed) = tested_operator(op)?;
    let range = Interval::of_type(terms.width(args[0]), signed);
    let (word, safe) = match (tested, number(terms, args[0], signed), number(terms, args[1], signed)) {
        (Op::BvAdd, _, Some(constant)) => (args[0], range.map(|end| end - &constant)),
        (Op::BvSub, _, Some(constant)) => (args[0], range.map(|end| end + &constant)),
        (Op::BvSub, Some(constant), _) => (args[1], range.negated().map(|end| end + &constant)),
        (Op::BvMul, _, Some(factor)) if !factor.is_zero() => {
            let (range, size) = if factor < IBig::ZERO { (range.negated(), -factor) } else { (range, factor) };
            (args[0], Interval::new(-(-range.low).div_euclid(&size), range.high.div_euclid(&size)))
        }
        _ => return None,
    };
    Some(
        formula!(terms, (or { below(terms, word, safe.low, signed) } (not { below(terms, word, safe.high + 1, signed) }))),
    )
}
