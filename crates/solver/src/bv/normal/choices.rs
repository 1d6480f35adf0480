//! If-then-else, and one-bit words, which are choices between zero and one.

use super::Context;
use crate::bv::formula;
use crate::{Op, Term, Terms};

/// The most leaves in a tree of choices that an operator is pushed into.
const MAX_LEAVES: usize = 8;

fn branches(terms: &Terms, term: Term) -> Option<[Term; 3]> {
    (terms.op(term) == Op::Ite).then(|| terms.args(term).try_into().ok())?
}

fn is_tree_of_constants(terms: &Terms, term: Term) -> bool {
    is_small_tree(terms, term, |leaf| terms.value(leaf).is_some())
}

/// Whether `term` is a choice among a few leaves.
pub(super) fn is_small_tree(terms: &Terms, term: Term, is_leaf: impl Fn(Term) -> bool) -> bool {
    let mut pending = vec![term];
    for _ in 0..2 * MAX_LEAVES {
        match pending.pop() {
            None => return true,
            Some(next) if terms.op(next) == Op::Ite => pending.extend(&terms.args(next)[1..]),
            Some(next) if is_leaf(next) => {}
            Some(_) => return false,
        }
    }
    false
}

/// `op(ite c j k, l) = ite c op(j, l) op(k, l)` for constants. A costly operator, or a choice of masks, goes in even if `l` is no constant.
pub(super) fn lift_choice(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let at = args.iter().position(|&arg| terms.op(arg) == Op::Ite && is_tree_of_constants(terms, arg))?;
    let [condition, yes, no] = branches(terms, args[at])?;
    let is_settled = |(index, &arg): (usize, &Term)| {
        index == at || is_tree_of_constants(terms, arg) && (op == Op::Eq || terms.value(arg).is_some())
    };
    let scales = matches!(op, Op::BvMul | Op::BvUmulo | Op::BvSmulo)
        || (op == Op::BvAnd && [yes, no].iter().all(|&mask| terms.as_bv(mask).is_some_and(|mask| !mask.is_zero())))
        || (at == 1 && matches!(op, Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem));
    if !scales && !args.iter().enumerate().all(is_settled) {
        return None;
    }
    let [yes, no] = [yes, no].map(|branch| terms.make(op, &[&args[..at], &[branch], &args[at + 1..]].concat()));
    Some(terms.ite(condition, yes, no))
}

/// `(ite c a b) ++ (ite c x y) = ite c (a ++ x) (b ++ y)`, which puts a word read byte by byte together again.
pub(super) fn join_choices(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let ([condition, a, b], [other, x, y]) = (branches(terms, args[0])?, branches(terms, *args.get(1)?)?);
    (condition == other)
        .then(|| formula!(terms, ([Ite] condition { terms.make(op, &[a, x]) } { terms.make(op, &[b, y]) })))
}

/// A slice of a choice among joined words is a choice among slices, if that takes each of them apart.
pub(super) fn slice_of_choice(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let (Op::Extract(..), Some([condition, yes, no])) = (op, branches(terms, args[0])) else { return None };
    is_small_tree(terms, args[0], |leaf| matches!(terms.op(leaf), Op::Concat | Op::Const(_))).then(|| {
        let [yes, no] = [yes, no].map(|branch| terms.make(op, &[branch]));
        terms.ite(condition, yes, no)
    })
}

/// `ite c (ite d x y) y = ite (c and d) x y`, and its three mirror images.
pub(super) fn nested_choice(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    [(1, 2), (2, 1)].into_iter().find_map(|(nested, plain)| {
        let (inner, shared) = (branches(terms, args[nested])?, args[plain]);
        let rare = [(1, 2), (2, 1)].into_iter().find(|&(_, other)| inner[other] == shared)?.0;
        let mut taken = |condition: Term, branch: usize| if branch == 1 { condition } else { terms.not(condition) };
        let (outer, within) = (taken(args[0], nested), taken(inner[0], rare));
        Some(formula!(terms, ([Ite] (and outer within) { inner[rare] } shared)))
    })
}

/// Logic on one-bit words is logic on formulas.
pub(super) fn one_bit(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let (a, b) = (args[usize::from(op == Op::Ite)], args[args.len() - 1]);
    if terms.width(a) != 1 {
        return None;
    }
    let (zero, one) = (terms.bv(1, 0), terms.bv(1, 1));
    let (a, b) = (terms.eq(a, one), terms.eq(b, one));
    let truth = match op {
        Op::Eq => return Some(terms.eq(a, b)),
        Op::BvNot => terms.not(a),
        Op::BvAnd => terms.and(a, b),
        Op::BvOr => terms.or(a, b),
        Op::BvXor => terms.ne(a, b),
        Op::Ite => terms.ite(args[0], a, b),
        _ => a,
    };
    Some(match (terms.op(truth), terms.args(truth)) {
        (Op::Eq, &[bit, other] | &[other, bit]) if other == one => bit,
        _ => terms.ite(truth, one, zero),
    })
}
