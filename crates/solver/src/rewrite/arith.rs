//! Rules for integers and reals: constants are gathered, last in a sum and first in a product.

use crate::{Op, Rational, Sort, Term, Terms};

pub(super) fn simplify(terms: &mut Terms, op: Op, args: &[Term], sort: Sort) -> Option<Term> {
    match (op, args) {
        (Op::Add, _) => Some(sum(terms, args, sort)),
        (Op::Mul, &[a, b]) if terms.value(b).is_some() => Some(terms.mul(b, a)),
        (Op::Mul, &[a, b]) => {
            let factor = terms.as_number(a)?;
            match (factor.to_i64(), terms.op(b), terms.args(b)) {
                (Some(0), ..) => Some(a),
                (Some(1), ..) => Some(b),
                // j * (k * x) = (j * k) * x
                (_, Op::Mul, &[inner, rest]) => {
                    let factor = terms.number(sort, factor * terms.as_number(inner)?);
                    Some(terms.mul(factor, rest))
                }
                _ => None,
            }
        }
        // x / k = (1 / k) * x
        (Op::Div, &[a, b]) => {
            let divisor = terms.as_number(b).filter(|divisor| !divisor.is_zero())?;
            let factor = terms.number(sort, &Rational::ONE / divisor);
            Some(terms.mul(factor, a))
        }
        (Op::IntDiv, &[a, b]) => (*terms.as_number(b)? == Rational::ONE).then_some(a),
        (Op::Le, &[a, b]) => (a == b).then_some(Term::TRUE),
        (Op::ToInt, &[a]) => (terms.op(a) == Op::ToReal).then(|| terms.args(a)[0]),
        _ => None,
    }
}

/// `term` as something plus a constant.
fn split_offset(terms: &Terms, term: Term) -> (Term, Rational) {
    match (terms.op(term), terms.args(term)) {
        (Op::Add, &[base, last]) if let Some(offset) = terms.as_number(last) => (base, offset.clone()),
        _ => (term, Rational::ZERO),
    }
}

fn sum(terms: &mut Terms, args: &[Term], sort: Sort) -> Term {
    let mut constant = Rational::ZERO;
    let mut rest = Vec::with_capacity(args.len());
    for &arg in args {
        if let Some(value) = terms.as_number(arg) {
            constant += value;
        } else {
            let (base, offset) = split_offset(terms, arg);
            constant += &offset;
            rest.push(base);
        }
    }
    let base = if let [only] = rest[..] { only } else { terms.intern(Op::Add, &rest, sort) };
    if constant.is_zero() {
        return base;
    }
    let offset = terms.number(sort, constant);
    terms.intern(Op::Add, &[base, offset], sort)
}

pub(super) fn differ_by_constant(terms: &Terms, a: Term, b: Term) -> bool {
    let (a, b) = (split_offset(terms, a), split_offset(terms, b));
    a.0 == b.0 && a.1 != b.1
}
