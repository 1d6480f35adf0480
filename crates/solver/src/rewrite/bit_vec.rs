//! Rules for bit-vectors. A constant operand of a commutative operator goes last.

use crate::{BitVec, Op, Term, Terms};

pub(super) fn simplify(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    match (op, args) {
        (Op::ZeroExtend(0) | Op::SignExtend(0), &[a]) => Some(a),
        (Op::Extract(high, 0), &[a]) if high + 1 == terms.width(a) => Some(a),
        (Op::BvAdd, &[a, b]) if terms.value(a).is_some() => Some(terms.bv_add(b, a)),
        (Op::BvAdd, &[a, b]) if terms.as_bv(b)?.is_zero() => Some(a),
        // (x + j) + k = x + (j + k)
        (Op::BvAdd, &[a, b]) if terms.op(a) == Op::BvAdd => {
            let (base, offset) = (terms.args(a)[0], terms.args(a)[1]);
            let offset = terms.bv_const(terms.as_bv(offset)?.add(terms.as_bv(b)?));
            Some(terms.bv_add(base, offset))
        }
        _ => None,
    }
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
