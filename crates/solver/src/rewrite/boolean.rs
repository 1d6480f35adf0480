//! Rules for the connectives, equality and if-then-else.

use smallvec::SmallVec;

use super::{are_distinct, bit_vec};
use crate::{Op, Sort, Term, Terms};

fn negated(terms: &Terms, term: Term) -> Option<Term> {
    (terms.op(term) == Op::Not).then(|| terms.args(term)[0])
}

fn branches(terms: &Terms, term: Term) -> Option<[Term; 3]> {
    if terms.op(term) == Op::Ite { terms.args(term).try_into().ok() } else { None }
}

/// not not a = a
pub(super) fn not(terms: &Terms, a: Term) -> Option<Term> {
    negated(terms, a)
}

/// Sorts the operands, and drops repeated and neutral ones. Nested junctions stay nested: flattening a chain of path
/// conditions would take quadratic space.
pub(super) fn junction(terms: &mut Terms, op: Op, args: &[Term]) -> Term {
    let (neutral, absorbing) = if op == Op::And { (Term::TRUE, Term::FALSE) } else { (Term::FALSE, Term::TRUE) };
    let mut args: SmallVec<[Term; 8]> = args.iter().copied().filter(|&arg| arg != neutral).collect();
    args.sort_unstable();
    args.dedup();
    let has_complement = |&arg: &Term| negated(terms, arg).is_some_and(|inner| args.binary_search(&inner).is_ok());
    if args.first() == Some(&absorbing) || args.iter().any(has_complement) {
        return absorbing;
    }
    match args[..] {
        [] => neutral,
        [only] => only,
        [a, b] if let Some(simpler) = pair(terms, op, a, b, absorbing) => simpler,
        _ => terms.intern(op, &args, Sort::BOOL),
    }
}

/// Rules that look one level into `b`, the younger operand. They are shown for `and`; those for `or` are dual.
fn pair(terms: &Terms, op: Op, a: Term, b: Term, absorbing: Term) -> Option<Term> {
    let opposite = |x: Term, y: Term| negated(terms, x) == Some(y) || negated(terms, y) == Some(x);
    let is_small_junction = |x: Term| matches!(terms.op(x), Op::And | Op::Or) && terms.args(x).len() <= 8;
    if is_small_junction(b) && terms.args(b).contains(&a) {
        // a and (a and c) = a and c;  a and (a or c) = a
        return Some(if terms.op(b) == op { b } else { a });
    }
    for (x, y) in [(a, b), (b, a)] {
        // not c and (c and d) = false
        if terms.op(y) == op && is_small_junction(y) && terms.args(y).iter().any(|&inner| opposite(inner, x)) {
            return Some(absorbing);
        }
    }
    // (p or c) and (p or not c) = p
    if is_small_junction(a) && terms.op(a) != op && terms.op(a) == terms.op(b) {
        let (&[p, q], &[r, s]) = (terms.args(a), terms.args(b)) else { return None };
        let orders = [(p, q, r, s), (p, q, s, r), (q, p, r, s), (q, p, s, r)];
        return orders.into_iter().find(|&(p, c, q, d)| p == q && opposite(c, d)).map(|order| order.0);
    }
    None
}

pub(super) fn eq(terms: &mut Terms, a: Term, b: Term) -> Term {
    let (a, b) = (a.min(b), a.max(b));
    if a == b {
        return Term::TRUE;
    }
    if are_distinct(terms, a, b) {
        return Term::FALSE;
    }
    if terms.sort(a) == Sort::BOOL {
        return match (a, negated(terms, a), negated(terms, b)) {
            (Term::TRUE, ..) => b,
            (Term::FALSE, ..) => terms.not(b),
            (_, Some(x), Some(y)) => terms.eq(x, y),
            (_, Some(x), None) => terms.ne(x, b),
            (_, None, Some(y)) => terms.ne(a, y),
            _ => terms.intern(Op::Eq, &[a, b], Sort::BOOL),
        };
    }
    let simpler = choice_equals(terms, a, b).or_else(|| choice_equals(terms, b, a));
    simpler.or_else(|| bit_vec::eq(terms, a, b)).unwrap_or_else(|| terms.intern(Op::Eq, &[a, b], Sort::BOOL))
}

/// (ite c x y) = z is c, not c or false, when x and y are each plainly z or plainly not.
fn choice_equals(terms: &mut Terms, choice: Term, other: Term) -> Option<Term> {
    let [condition, yes, no] = branches(terms, choice)?;
    let decide = |x: Term| (x == other || are_distinct(terms, x, other)).then(|| terms.bool(x == other));
    let (yes, no) = (decide(yes)?, decide(no)?);
    Some(terms.ite(condition, yes, no))
}

pub(super) fn ite(terms: &mut Terms, condition: Term, yes: Term, no: Term) -> Option<Term> {
    if condition == Term::TRUE || yes == no {
        return Some(yes);
    }
    if condition == Term::FALSE {
        return Some(no);
    }
    if let Some(positive) = negated(terms, condition) {
        return Some(terms.ite(positive, no, yes));
    }
    // ite c (ite c x y) z = ite c x z, and likewise on the other side
    if let Some([_, inner, _]) = branches(terms, yes).filter(|inner| inner[0] == condition) {
        return Some(terms.ite(condition, inner, no));
    }
    if let Some([_, _, inner]) = branches(terms, no).filter(|inner| inner[0] == condition) {
        return Some(terms.ite(condition, yes, inner));
    }
    // ite (x = y) x y = y
    if terms.op(condition) == Op::Eq && terms.args(condition) == [yes.min(no), yes.max(no)] {
        return Some(no);
    }
    if yes == Term::TRUE || yes == condition {
        Some(terms.or(condition, no))
    } else if no == Term::FALSE || no == condition {
        Some(terms.and(condition, yes))
    } else if no == Term::TRUE {
        Some(terms.implies(condition, yes))
    } else if yes == Term::FALSE {
        let otherwise = terms.not(condition);
        Some(terms.and(otherwise, no))
    } else {
        None
    }
}
