//! Finds loops that are the same by structure, and gives them the same variables. No invariant is needed for those.
//!
//! It is optimistic value numbering: variables that start alike are taken to be equal until their updates differ.

use equiv_solver::{Substitution, Term, Terms};

use super::turn::rewritten;
use crate::encode::LoopSummary;

/// Rewrites the loops, and the formulas, so that a loop that repeats an earlier one has its results. Gives each
/// result that was replaced, with its replacement.
pub(super) fn merge_alike(
    terms: &mut Terms,
    loops: &mut [Vec<LoopSummary>; 2],
    formulas: &mut [Term],
) -> Vec<(Term, Term)> {
    let mut same = Vec::new();
    merge_in_order(terms, loops.iter().flatten(), &mut same);
    if same.is_empty() {
        return same;
    }
    let mut substitution: Substitution = same.iter().copied().collect();
    for formula in formulas {
        *formula = terms.substitute(*formula, &mut substitution);
    }
    for summary in loops.iter_mut().flatten() {
        *summary = rewritten(terms, summary, &mut substitution);
        deduplicate(summary);
    }
    same
}

fn deduplicate(summary: &mut LoopSummary) {
    let mut seen = rustc_hash::FxHashSet::default();
    summary.variables.retain(|variable| seen.insert(variable.term));
    summary.body.loops.iter_mut().for_each(deduplicate);
}

/// Extends `same` with the results of each loop that repeats an earlier one.
fn merge_in_order<'s>(terms: &mut Terms, loops: impl Iterator<Item = &'s LoopSummary>, same: &mut Vec<(Term, Term)>) {
    let mut originals: Vec<&LoopSummary> = Vec::new();
    for summary in loops.filter(|summary| summary.repeats != Term::FALSE) {
        match originals.iter().find_map(|original| unify(terms, original, summary, same)) {
            Some(extended) => *same = extended,
            None => originals.push(summary),
        }
    }
}

/// `known`, and which results of `copy` are those of `original`, if the two make the same turns.
fn unify(
    terms: &mut Terms,
    original: &LoopSummary,
    copy: &LoopSummary,
    known: &[(Term, Term)],
) -> Option<Vec<(Term, Term)>> {
    let mut outer: Substitution = known.iter().copied().collect();
    let variables: Vec<_> = original.variables.iter().chain(&copy.variables).collect();
    let initial: Vec<Term> = variables.iter().map(|variable| terms.substitute(variable.initial, &mut outer)).collect();
    // Each variable's leader is the first that it is still taken to equal.
    let first_alike = |alike: &dyn Fn(usize, usize) -> bool| {
        (0..variables.len()).map(|at| (0..at).find(|&earlier| alike(earlier, at)).unwrap_or(at)).collect::<Vec<_>>()
    };
    let mut leaders = first_alike(&|a, b| initial[a] == initial[b]);
    loop {
        if leaders[original.variables.len()..].iter().all(|&leader| leader >= original.variables.len()) {
            return None;
        }
        let mut same = known.to_vec();
        let replaced =
            variables.iter().zip(&leaders).map(|(variable, &leader)| (variable.term, variables[leader].term));
        same.extend(replaced.filter(|(from, to)| from != to));
        merge_in_order(terms, original.body.loops.iter().chain(&copy.body.loops), &mut same);
        let mut substitution: Substitution = same.iter().copied().collect();
        let mut image = |term: Term| terms.substitute(term, &mut substitution);
        if image(original.repeats) != image(copy.repeats) {
            return None;
        }
        let next: Vec<Term> = variables.iter().map(|variable| image(variable.next)).collect();
        let refined = first_alike(&|a, b| leaders[a] == leaders[b] && next[a] == next[b]);
        if refined == leaders {
            same.push((copy.ends, original.ends));
            if copy.endless_world != copy.world && image(copy.world) == image(original.world) {
                same.push((copy.endless_world, original.endless_world));
            }
            return Some(same);
        }
        leaders = refined;
    }
}
