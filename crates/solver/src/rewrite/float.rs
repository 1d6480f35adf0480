//! Rules for floats.

use crate::{Op, SortKind, Term, Terms};

pub(super) fn simplify(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    match (op, args) {
        // from_bits(to_bits(x)) = x
        (Op::FpFromBits(format), &[bits]) if terms.op(bits) == Op::FpToBits => {
            let float = terms.args(bits)[0];
            (terms.kind(terms.sort(float)) == SortKind::Float(format)).then_some(float)
        }
        _ => None,
    }
}
