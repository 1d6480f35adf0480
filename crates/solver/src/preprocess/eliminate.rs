//! Finding variables that can be replaced: by a definition, by a truth value, or by an element of their sort.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Problem;
use crate::term::Features;
use crate::{Op, Sort, SortKind, Substitution, Term, Terms, Value};

/// Breaking a cycle repeats some work; past this many steps the remaining definitions are dropped.
const MAX_STEPS: usize = 20_000_000;

fn is_variable(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Var(_))
}

/// The assertions of the forms `x = t`, `p` and `not p`; at most one for each variable.
pub(super) fn definitions(terms: &mut Terms, assertions: &[Term]) -> Vec<(Term, Term)> {
    let (mut defined, mut found) = (FxHashSet::default(), Vec::new());
    for &assertion in assertions {
        let is_negated = terms.op(assertion) == Op::Not;
        let atom = if is_negated { terms.args(assertion)[0] } else { assertion };
        let options = match (terms.op(atom), terms.args(atom)) {
            (Op::Var(_), _) => [(atom, Term::TRUE); 2],
            (Op::Eq, &[a, b]) if !is_negated || terms.sort(a) == Sort::BOOL => [(b, a), (a, b)],
            _ => continue,
        };
        if let Some((variable, value)) =
            options.into_iter().find(|&(side, _)| is_variable(terms, side) && defined.insert(side))
        {
            found.push((variable, if is_negated { terms.not(value) } else { value }));
        }
    }
    found
}

/// The Boolean variables that occur with one sign only, each with the value that can only help.
pub(super) fn pure_literals(terms: &Terms, problem: &Problem) -> Vec<(Term, Term)> {
    let mut pending: Vec<(Term, bool)> = problem.formulas().into_iter().map(|formula| (formula, true)).collect();
    let (mut seen, mut variables) = (FxHashSet::default(), Vec::new());
    while let Some((term, sign)) = pending.pop() {
        if !seen.insert((term, sign)) {
            continue;
        }
        let args = terms.args(term).iter();
        match terms.op(term) {
            Op::Var(_) if terms.sort(term) == Sort::BOOL => variables.push((term, sign)),
            Op::Not => pending.extend(args.map(|&arg| (arg, !sign))),
            Op::And | Op::Or => pending.extend(args.map(|&arg| (arg, sign))),
            _ => pending.extend(args.flat_map(|&arg| [(arg, true), (arg, terms.sort(arg) != Sort::BOOL)])),
        }
    }
    variables.retain(|&(variable, sign)| !seen.contains(&(variable, !sign)));
    variables.into_iter().map(|(variable, sign)| (variable, terms.bool(sign))).collect()
}

/// For each uninterpreted sort, a large set of variables that are asserted to differ, each with a constant of its own:
/// the E-graph tells constants apart for nothing.
pub(super) fn distinct_elements(terms: &mut Terms, problem: &Problem) -> Vec<(Term, Term)> {
    let mut unequal: BTreeMap<Term, BTreeSet<Term>> = BTreeMap::new();
    let negated = problem
        .assertions
        .iter()
        .filter(|&&assertion| terms.op(assertion) == Op::Not)
        .map(|&assertion| terms.args(assertion)[0]);
    for atom in negated
        .filter(|&atom| terms.op(atom) == Op::Eq && terms.features(atom).intersects(Features::UNINTERPRETED_SORT))
    {
        let (a, b) = (terms.args(atom)[0], terms.args(atom)[1]);
        if is_variable(terms, a) && is_variable(terms, b) && terms.kind(terms.sort(a)) == SortKind::Uninterpreted {
            unequal.entry(a).or_default().insert(b);
            unequal.entry(b).or_default().insert(a);
        }
    }
    let is_element = |&term: &Term| matches!(terms.value(term), Some(Value::Element(_)));
    if unequal.is_empty() || terms.post_order(&problem.formulas()).iter().any(is_element) {
        return Vec::new();
    }
    let mut variables: Vec<Term> = unequal.keys().copied().collect();
    variables.sort_by_key(|variable| std::cmp::Reverse(unequal[variable].len()));
    let (mut cliques, mut found) = (FxHashMap::<Sort, Vec<Term>>::default(), Vec::new());
    for variable in variables {
        let clique = cliques.entry(terms.sort(variable)).or_default();
        if clique.iter().all(|member| unequal[&variable].contains(member)) {
            found.push((variable, terms.constant(terms.sort(variable), Value::Element(clique.len() as u32))));
            clique.push(variable);
        }
    }
    found
}

/// Substitutes the definitions into each other, dropping one from each cycle. Gives the substitution, and the
/// definitions that were kept.
pub(super) fn resolve(terms: &mut Terms, definitions: Vec<(Term, Term)>) -> (Substitution, Vec<(Term, Term)>) {
    let mut defined: FxHashMap<Term, Term> = definitions.iter().copied().collect();
    let (mut images, mut open, mut steps) = (Substitution::new(), FxHashSet::default(), 0);
    let mut pending: Vec<(Term, bool)> = definitions.iter().rev().map(|&(variable, _)| (variable, false)).collect();
    while let Some((term, expanded)) = pending.pop() {
        steps += 1;
        if expanded {
            open.remove(&term);
            let image = terms.substitute(defined.get(&term).copied().unwrap_or(term), &mut images);
            images.insert(term, image);
        } else if open.contains(&term) {
            // The last variable that was entered lies on the cycle.
            while let Some((entered, expanded)) = pending.pop() {
                if expanded && open.remove(&entered) && defined.remove(&entered).is_some() {
                    break;
                }
            }
        } else if images.get(term).is_none() {
            if steps > MAX_STEPS {
                defined.remove(&term);
            }
            open.insert(term);
            pending.push((term, true));
            pending.extend(terms.args(term).iter().chain(defined.get(&term)).map(|&part| (part, false)));
        }
    }
    let kept = definitions.into_iter().filter(|(variable, _)| defined.contains_key(variable));
    let kept = kept.filter_map(|(variable, _)| Some((variable, images.get(variable)?))).collect();
    (images, kept)
}
