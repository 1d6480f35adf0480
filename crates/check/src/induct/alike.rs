//! Finds loops that are the same by structure, and gives them the same variables. No invariant is needed for those.
//!
//! Variables that start alike are taken to be equal until their updates differ. That is tried first on the variables in
//! the same places, and then on all at once, as in optimistic value numbering.

use equiv_solver::{Substitution, Term, Terms};

use super::counterparts::Counterparts;
use super::turn::rewritten;
use crate::encode::LoopSummary;

/// Rewrites the loops, and the formulas, so that a loop that repeats an earlier one has its results. Gives each
/// result that was replaced, with its replacement.
pub(super) fn merge_alike(
    terms: &mut Terms,
    loops: &mut [Vec<LoopSummary>; 2],
    formulas: &mut [Term],
) -> Vec<(Term, Term)> {
    let mut same = exact_copies(terms, loops);
    replace(terms, loops, formulas, &same);
    let is_shared = |summary: &LoopSummary| loops[0].iter().any(|model| model.variables == summary.variables);
    let mut more = Vec::new();
    if loops[0].len() != loops[1].len() || !loops[1].iter().all(is_shared) {
        merge_in_order(terms, loops.iter().flatten(), &mut more);
    }
    more.retain(|(from, to)| from != to);
    replace(terms, loops, formulas, &more);
    let mut later: Substitution = more.iter().copied().collect();
    same.iter_mut().for_each(|(_, to)| *to = terms.substitute(*to, &mut later));
    [same, more].concat()
}

/// The results of the new side's loops that are those of their counterparts in every variable.
fn exact_copies(terms: &mut Terms, [old, new]: &[Vec<LoopSummary>; 2]) -> Vec<(Term, Term)> {
    let mut same = Vec::new();
    for pair in Counterparts::guess(terms, old, new) {
        let extended: Vec<_> =
            same.iter().copied().chain(pair.results().into_iter().map(|(to, from)| (from, to))).collect();
        if is_exact_copy(terms, &pair, &mut extended.iter().copied().collect()) {
            same = extended;
        }
    }
    same
}

fn is_exact_copy(terms: &mut Terms, pair: &Counterparts, substitution: &mut Substitution) -> bool {
    let variables = pair.variables.iter();
    let mut claims = variables.flat_map(|(model, copy)| [(model.initial, copy.initial), (model.next, copy.next)]);
    let mut holds = |(model, copy)| terms.substitute(copy, substitution) == model;
    holds((pair.model.repeats, pair.copy.repeats))
        && claims.all(holds)
        && pair.inner.iter().all(|inner| is_exact_copy(terms, inner, substitution))
}

fn replace(terms: &mut Terms, loops: &mut [Vec<LoopSummary>; 2], formulas: &mut [Term], same: &[(Term, Term)]) {
    if same.is_empty() {
        return;
    }
    let mut substitution: Substitution = same.iter().copied().collect();
    for formula in formulas {
        *formula = terms.substitute(*formula, &mut substitution);
    }
    for summary in loops.iter_mut().flatten() {
        *summary = rewritten(terms, summary, &mut substitution);
        deduplicate(summary);
    }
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
