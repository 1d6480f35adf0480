//! Quotients and remainders.

use dashu_int::IBig;

use super::Context;
use crate::bv::formula;
use crate::bv::polynomial::Interval;
use crate::{BitVec, Op, Term};

/// A signed division by `2^k` is a shift, once `2^k - 1` has been added to a negative dividend.
pub(super) fn signed_division_by_power(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let (a, divisor, width) = (args[0], args[1], terms.width(args[0]));
    let amount = terms.as_bv(divisor)?.exact_log2().filter(|&amount| amount + 1 < width)?;
    let (zero, one, amount) = (terms.bv(width, 0), terms.bv(width, 1), terms.bv(width, amount.into()));
    let (mask, negative) = (terms.bv_sub(divisor, one), terms.slt(a, zero));
    let bias = terms.ite(negative, mask, zero);
    match op {
        Op::BvSdiv => Some(formula!(terms, ([BvAshr] (bv_add a bias) amount))),
        Op::BvSrem => Some(formula!(terms, (bv_sub (bv_and (bv_add a bias) mask) bias))),
        Op::BvSmod => Some(terms.bv_and(a, mask)),
        _ => None,
    }
}

/// `a % b` is `a` when `a < b`, and at most one subtraction when `a < 2 * b`.
pub(super) fn small_dividend(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let (a, b) = (args[0], args[1]);
    let fits_twice = context.facts(a).unsigned.high >= &context.facts(b).unsigned.low * 2;
    let terms = &mut *context.terms;
    (op == Op::BvUrem && !fits_twice).then(|| formula!(terms, ([Ite] (ult a b) a (bv_sub a b))))
}

/// `x / j / k = x / (j * k)`, and `x % (j * k) % k = x % k`, for positive constants.
pub(super) fn chained_division(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let (&[x, inner], true) = (terms.args(args[0]), terms.op(args[0]) == op) else { return None };
    let positive = |term: Term| terms.as_bv(term).map(BitVec::to_signed).filter(|value| *value > IBig::ZERO);
    let (inner, outer, width) = (positive(inner)?, positive(args[1])?, terms.width(x));
    let divisor = match op {
        Op::BvUdiv | Op::BvSdiv => {
            Some(inner * outer).filter(|product| *product <= Interval::of_type(width, op == Op::BvSdiv).high)
        }
        _ => (inner % &outer).is_zero().then_some(outer),
    };
    let divisor = terms.bv_const(BitVec::from_signed(width, divisor?));
    Some(terms.make(op, &[x, divisor]))
}
