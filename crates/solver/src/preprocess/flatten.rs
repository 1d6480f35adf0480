//! Flattening of nested conjunctions and disjunctions, which saves the search a variable for each.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Problem;
use crate::{Op, Substitution, Term, Terms};

/// The formulas whose conjunction is that of `formulas`, none of them a conjunction or a negated disjunction.
pub(super) fn conjuncts(terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
    let mut all = operands(terms, Op::And, formulas, |_| true);
    all.retain(|&conjunct| conjunct != Term::TRUE);
    all
}

/// The operands of the junction `op` of `formulas`, after taking apart each formula that `opens` accepts.
pub(crate) fn operands(terms: &mut Terms, op: Op, formulas: &[Term], opens: impl Fn(Term) -> bool) -> Vec<Term> {
    let mut pending: Vec<(Term, bool)> = formulas.iter().rev().map(|&formula| (formula, true)).collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some((formula, positive)) = pending.pop() {
        if !seen.insert((formula, positive)) {
            continue;
        }
        match (terms.op(formula), terms.args(formula)) {
            (Op::Not, &[inner]) if opens(formula) => pending.push((inner, !positive)),
            (own @ (Op::And | Op::Or), args) if (own == op) == positive && opens(formula) => {
                pending.extend(args.iter().rev().map(|&arg| (arg, positive)));
            }
            _ => found.push(if positive { formula } else { terms.not(formula) }),
        }
    }
    found
}

/// Merges each junction that is used only once into its parent of the same kind.
pub(super) fn unshared(terms: &mut Terms, problem: &mut Problem) {
    let roots = problem.formulas();
    let mut uses: FxHashMap<Term, u32> = FxHashMap::default();
    let order =
        terms.post_order_where(&roots, |term| *uses.entry(term).and_modify(|count| *count += 1).or_insert(1) == 1);
    // From the top down, so that a long chain is taken apart once, and not again at each of its links.
    let mut flat: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    let mut needed: FxHashSet<Term> = roots.into_iter().collect();
    let mut kept = Vec::new();
    for &term in order.iter().rev() {
        if !needed.contains(&term) {
            continue;
        }
        kept.push(term);
        let (op, mut args) = (terms.op(term), terms.args(term).to_vec());
        if matches!(op, Op::And | Op::Or) && args.iter().any(|arg| uses[arg] == 1 && !terms.args(*arg).is_empty()) {
            args = operands(terms, op, &args, |inner| uses[&inner] == 1);
            flat.insert(term, args.clone());
        }
        needed.extend(
            args.into_iter().flat_map(|arg| [arg, if terms.op(arg) == Op::Not { terms.args(arg)[0] } else { arg }]),
        );
    }
    let mut images = Substitution::new();
    for term in kept.into_iter().rev() {
        let args = flat.remove(&term).unwrap_or_else(|| terms.args(term).to_vec());
        let args: Vec<Term> = args.into_iter().map(|arg| terms.substitute(arg, &mut images)).collect();
        images.insert(term, terms.with_args(term, &args));
    }
    problem.transform(terms, images, Terms::with_args);
}
