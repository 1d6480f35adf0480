//! Rewrites each side to look like the other, so that a small edit does not make all the code after it differ.
//!
//! The loops are paired by a guess, which only supplies patterns: one side's terms, in the other side's variables.
//! Each rewrite is an equality that holds for all values, so a wrong guess costs nothing but time.

use std::time::Instant;

use equiv_solver::{Substitution, Term};

use super::counterparts::Counterparts;
use super::resubstitute::resubstitute;
use super::turn::{rewritten, with_inner};
use crate::encode::LoopSummary;
use crate::prove::{Session, share};

/// The number of terms from which an invariant costs more to find than these rewrites.
const LARGE: usize = 100;

/// Rewrites the loops and the formulas, and says whether anything changed. `outcomes` are each side's other terms.
pub(super) fn make_alike(
    session: &mut Session,
    loops: &mut [Vec<LoopSummary>; 2],
    mut outcomes: [Vec<Term>; 2],
    formulas: &mut [Term],
    deadline: Instant,
) -> bool {
    let mut has_changed = false;
    for (model, copy, parts) in [(0, 1, 2), (1, 0, 1)] {
        let terms = &mut session.values.terms;
        let pairs: Vec<(Term, Term)> =
            Counterparts::guess(terms, &loops[model], &loops[copy]).iter().flat_map(Counterparts::results).collect();
        let [patterns, roots] = [model, copy].map(|side| [own_terms(&loops[side]), outcomes[side].clone()].concat());
        if pairs.is_empty() || terms.post_order(&roots).len() < LARGE {
            break;
        }
        let mut renaming: Substitution = pairs.into_iter().collect();
        let patterns: Vec<Term> = patterns.iter().map(|&term| terms.substitute(term, &mut renaming)).collect();
        let Some(mut rewrites) = resubstitute(session, &patterns, &roots, share(deadline, parts)) else { continue };
        let terms = &mut session.values.terms;
        for term in formulas.iter_mut().chain(outcomes.iter_mut().flatten()) {
            *term = terms.substitute(*term, &mut rewrites);
        }
        loops.iter_mut().flatten().for_each(|summary| *summary = rewritten(terms, summary, &mut rewrites));
        has_changed = true;
    }
    has_changed
}

fn own_terms(loops: &[LoopSummary]) -> Vec<Term> {
    let mut found = Vec::new();
    for summary in with_inner(loops) {
        found.extend([summary.entered, summary.repeats, summary.voids].iter().chain(&summary.body.facts));
        found.extend(summary.variables.iter().flat_map(|variable| [variable.initial, variable.next]));
    }
    found
}
