//! The light simplification that every term gets as it is built.
//!
//! No rule here commutes, regroups or distributes arithmetic on non-constants: those facts are refinements.

mod arith;
mod array;
pub(crate) mod bit_vec;
mod boolean;
mod float;

use smallvec::SmallVec;

use crate::{Op, Sort, Term, Terms, Value};

/// A simpler term for the well-sorted `op(args)`, if a rule applies.
pub(crate) fn simplify(terms: &mut Terms, op: Op, args: &[Term], sort: Sort) -> Option<Term> {
    if let Some(value) = fold_constants(terms, op, args) {
        return Some(terms.constant(sort, value));
    }
    match op {
        Op::Not => boolean::not(terms, args[0]),
        Op::And | Op::Or => Some(boolean::junction(terms, op, args)),
        Op::Eq => Some(boolean::eq(terms, args[0], args[1])),
        Op::Ite => boolean::ite(terms, args[0], args[1], args[2]),
        Op::Forall => args.last().copied().filter(|&body| terms.value(body).is_some()),
        Op::Select | Op::Store | Op::Splice => array::simplify(terms, op, args),
        Op::Add | Op::Mul | Op::Div | Op::IntDiv | Op::Le | Op::ToInt => arith::simplify(terms, op, args, sort),
        Op::Field(wanted, field) => {
            (terms.op(args[0]) == Op::Construct(wanted)).then(|| terms.args(args[0])[field as usize])
        }
        Op::Is(wanted) => match terms.op(args[0]) {
            Op::Construct(actual) => Some(terms.bool(actual == wanted)),
            _ => (terms.constructors(terms.sort(args[0])).len() == 1).then_some(Term::TRUE),
        },
        _ if op.is_bit_vector() => bit_vec::simplify(terms, op, args),
        _ if op.is_float() => float::simplify(terms, op, args),
        _ => None,
    }
}

fn fold_constants(terms: &Terms, op: Op, args: &[Term]) -> Option<Value> {
    if matches!(op, Op::ConstArray(_) | Op::Construct(_)) {
        return None;
    }
    let values: SmallVec<[&Value; 4]> = args.iter().map(|&arg| terms.value(arg)).collect::<Option<_>>()?;
    Value::apply(op, &values)
}

/// Whether `a` and `b` plainly differ in every model.
pub(crate) fn are_distinct(terms: &Terms, a: Term, b: Term) -> bool {
    match (terms.op(a), terms.op(b)) {
        (Op::Const(x), Op::Const(y)) => x != y,
        (Op::Construct(x), Op::Construct(y)) => x != y,
        (Op::Add, _) | (_, Op::Add) => arith::differ_by_constant(terms, a, b),
        (Op::BvAdd, _) | (_, Op::BvAdd) => bit_vec::difference(terms, a, b).is_some_and(|gap| !gap.is_zero()),
        _ => false,
    }
}
