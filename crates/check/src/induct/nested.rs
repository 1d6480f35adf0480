//! Merges a loop into the one around it, where every outer turn starts with the inner loop.
//!
//! A `for` over a filtering iterator has this shape. As one loop it lines up with a loop that has an `if`.

use equiv_solver::{Substitution, Term, Terms};
use rustc_hash::FxHashSet;

use super::turn::{dependents, rewritten};
use crate::encode::{LoopSummary, LoopVariable, Scope};

pub(super) fn flatten(terms: &mut Terms, loops: &mut [Vec<LoopSummary>; 2], formulas: &mut [Term]) {
    loop {
        let mut outside: Vec<Term> = formulas.to_vec();
        loops.iter().flatten().for_each(|summary| collect_uses(summary, &mut outside));
        let Some(renaming) = loops.iter_mut().flatten().find_map(|summary| flatten_first(terms, summary, &outside))
        else {
            return;
        };
        let mut substitution: Substitution = renaming.into_iter().collect();
        formulas.iter_mut().for_each(|formula| *formula = terms.substitute(*formula, &mut substitution));
        loops.iter_mut().flatten().for_each(|summary| *summary = rewritten(terms, summary, &mut substitution));
    }
}

/// Every term of the loops, but for initial values that are plain variables.
fn collect_uses(summary: &LoopSummary, uses: &mut Vec<Term>) {
    uses.extend([summary.entered, summary.repeats, summary.voids].iter().chain(&summary.body.facts));
    uses.extend(summary.variables.iter().map(|variable| variable.next));
    let handed_over = summary.body.loops.first().filter(|_| summary.body.loops.len() == 1);
    for inner in &summary.body.loops {
        let is_own =
            |term: Term| handed_over.is_some() && summary.variables.iter().any(|variable| variable.term == term);
        collect_uses(
            &LoopSummary {
                variables: inner
                    .variables
                    .iter()
                    .map(|&variable| LoopVariable {
                        initial: if is_own(variable.initial) { Term::TRUE } else { variable.initial },
                        ..variable
                    })
                    .collect(),
                ..inner.clone()
            },
            uses,
        );
    }
    uses.extend(summary.variables.iter().map(|variable| variable.initial));
}

/// Merges the innermost nest that allows it, and gives what stands for the inner loop's results from now on.
fn flatten_first(terms: &mut Terms, outer: &mut LoopSummary, uses: &[Term]) -> Option<Vec<(Term, Term)>> {
    if let Some(renaming) = outer.body.loops.iter_mut().find_map(|inner| flatten_first(terms, inner, uses)) {
        return Some(renaming);
    }
    let [inner] = &outer.body.loops[..] else { return None };
    // The inner loop must take over variables of the outer one, whose values at the start of a turn are then unused.
    let taken: FxHashSet<Term> = inner.variables.iter().map(|variable| variable.initial).collect();
    let is_handed_over = taken.len() == inner.variables.len()
        && outer.variables.iter().filter(|variable| taken.contains(&variable.term)).count() == taken.len();
    let is_plain = inner.entered == Term::TRUE
        && inner.repeats != Term::FALSE
        && inner.body.loops.is_empty()
        && inner.endless_world == inner.world;
    if !is_plain || !is_handed_over || !dependents(terms, uses, &taken).is_empty() {
        return None;
    }
    let (again, done) = (inner.repeats, terms.not(inner.repeats));
    for variable in &mut outer.variables {
        let inner_next =
            inner.variables.iter().find(|own| own.initial == variable.term).map_or(variable.term, |own| own.next);
        variable.next = terms.ite(again, inner_next, variable.next);
    }
    (outer.repeats, outer.voids) = (terms.or(again, outer.repeats), terms.and(done, outer.voids));
    let facts = outer
        .body
        .facts
        .iter()
        .map(|&fact| terms.implies(done, fact))
        .chain(inner.body.facts.iter().copied())
        .collect();
    let renaming = inner
        .variables
        .iter()
        .map(|variable| (variable.term, variable.initial))
        .chain([(inner.ends, Term::TRUE)])
        .collect();
    outer.body = Scope { facts, loops: Vec::new(), choices: [&outer.body.choices[..], &inner.body.choices].concat() };
    Some(renaming)
}
