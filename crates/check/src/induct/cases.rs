//! Decides a query case by case.
//!
//! A lemma's equalities hold only under its conditions, where the solver cannot substitute them. Within one case they
//! are plain facts, and the two sides' terms collapse into one.

use std::time::Instant;

use equiv_solver::{Answer, Op, Substitution, Term, Terms};

use crate::prove::{Obligation, Session, kind, share};

/// The most conditions that are split on.
const MOST_SPLITS: usize = 8;

/// Solves the formulas, splitting on the conditions in order if a moment is not enough.
pub(crate) fn solve(session: &mut Session, formulas: &[Term], conditions: &[Term], deadline: Instant) -> Answer {
    match session.solve(formulas, if conditions.is_empty() { deadline } else { share(deadline, 24) }) {
        Answer::Unknown(_) if !conditions.is_empty() => {
            session.owe(|| Obligation::Trusted(kind::CASES));
            split(session, formulas, &conditions[conditions.len().saturating_sub(MOST_SPLITS)..], deadline)
        }
        answer => answer,
    }
}

/// Where a condition fails the query is often easy. Where it holds, the later ones matter too.
fn split(session: &mut Session, formulas: &[Term], conditions: &[Term], deadline: Instant) -> Answer {
    let Some((&condition, rest)) = conditions.split_first().filter(|_| Instant::now() < deadline) else {
        return session.solve(formulas, deadline);
    };
    if session.values.terms.value(condition).is_some() {
        return split(session, formulas, rest, deadline);
    }
    let (case, others) = assuming(&mut session.values.terms, formulas, rest, condition, true);
    match split(session, &case, &others, deadline) {
        Answer::Unsat => {}
        answer => return answer,
    }
    let (case, others) = assuming(&mut session.values.terms, formulas, rest, condition, false);
    solve(session, &case, &others, deadline)
}

/// The formulas and the other conditions, in the case that a condition holds or fails.
fn assuming(
    terms: &mut Terms,
    formulas: &[Term],
    others: &[Term],
    condition: Term,
    holds: bool,
) -> (Vec<Term>, Vec<Term>) {
    let literal = if holds { condition } else { terms.not(condition) };
    let value =
        if terms.op(literal) == Op::Not { (terms.args(literal)[0], Term::FALSE) } else { (literal, Term::TRUE) };
    let mut substitution: Substitution = [value].into_iter().collect();
    let [mut case, others] = [formulas, others]
        .map(|list| list.iter().map(|&term| terms.substitute(term, &mut substitution)).collect::<Vec<_>>());
    case.push(literal);
    (case, others)
}
