//! Decides a query case by case.
//!
//! A lemma's equalities hold only under its conditions, where the solver cannot substitute them. Within one case they
//! are plain facts, and the two sides' terms collapse into one.

use std::time::Instant;

use equiv_solver::{Answer, Substitution, Term};

use crate::prove::{Session, share};

/// The most conditions that are split on.
const MOST_SPLITS: usize = 8;

/// Solves the formulas, splitting on the conditions in order as far as that is needed.
pub(super) fn solve(session: &mut Session, formulas: &[Term], conditions: &[Term], deadline: Instant) -> Answer {
    let conditions = &conditions[conditions.len().saturating_sub(MOST_SPLITS)..];
    let Some((&condition, rest)) = conditions.split_first() else { return session.solve(formulas, deadline) };
    if session.values.terms.value(condition).is_some() {
        return solve(session, formulas, rest, deadline);
    }
    match session.solve(formulas, share(deadline, 24)) {
        Answer::Unknown(_) if Instant::now() < deadline => {}
        answer => return answer,
    }
    for holds in [false, true] {
        let terms = &mut session.values.terms;
        let (atom, negated) = if terms.op(condition) == equiv_solver::Op::Not {
            (terms.args(condition)[0], true)
        } else {
            (condition, false)
        };
        let mut substitution: Substitution = [(atom, terms.bool(holds != negated))].into_iter().collect();
        let [mut case, rest] = [formulas, rest]
            .map(|list| list.iter().map(|&term| terms.substitute(term, &mut substitution)).collect::<Vec<_>>());
        case.push(if holds { condition } else { terms.not(condition) });
        match solve(session, &case, &rest, deadline) {
            Answer::Unsat => {}
            answer => return answer,
        }
    }
    Answer::Unsat
}
