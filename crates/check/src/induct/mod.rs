//! Proofs of goals that have loops.
//!
//! A goal speaks of each loop's last turn, about which nothing is known at first. Each failed attempt gives a model;
//! the loops that it enters get one more lemma, from an invariant of one loop or of two run side by side; and the goal
//! is tried again. The loops inside a turn are treated in the same way, with the invariant as their goal.

mod align;
mod alike;
mod candidates;
mod cases;
mod counterparts;
mod houdini;
mod lemma;
mod nested;
mod obligations;
mod pointwise;
mod problem;
mod product;
mod resemble;
mod resubstitute;
mod sample;
mod turn;

use std::time::Instant;

use equiv_solver::{Answer, Substitution, Term};

use crate::Method;
use crate::encode::LoopSummary;
use crate::prove::{Goal, Obligation, Session, kind, share};
use alike::merge_alike;
pub(crate) use cases::solve as solve_by_cases;
use problem::{Node, Problem};

/// Proves a goal, if it can before the deadline.
pub(crate) fn prove(session: &mut Session, goal: &Goal, deadline: Instant) -> Option<Method> {
    let differs = session.values.terms.not(goal.agrees);
    let mut formulas = goal.query(&[differs]);
    let mut loops = [goal.old.scope.loops.clone(), goal.new.scope.loops.clone()];
    if !goal.has_loops() {
        return matches!(session.solve_shown("Can the two differ?", &formulas, deadline), Answer::Unsat)
            .then_some(session.method);
    }
    session.owe(|| Obligation::Trusted(kind::LOOPS));
    loops.iter_mut().flatten().for_each(|summary| turn::assume_repeating(&mut session.values.terms, summary));
    turn::drop_dead_variables(&session.values.terms, &mut loops, &formulas[goal.facts.len()..]);
    nested::flatten(&mut session.values.terms, &mut loops, &mut formulas);
    if merge_shared(session, goal, &mut loops, &mut formulas, share(deadline, 2)) {
        session.note(|_| ("Loops with the same structure have the same results".to_owned(), Vec::new()));
    }
    let goal = formulas.split_off(goal.facts.len());
    let mut problem = Problem::new(session, formulas, loops, 0);
    problem.add_closed_forms(&mut session.values.terms, &goal);
    matches!(problem.refute(session, &goal, deadline), Answer::Unsat).then_some(Method::Induction)
}

/// Gives the same variables to loops that are the same but for local edits, and says whether there are any.
fn merge_shared(
    session: &mut Session,
    goal: &Goal,
    loops: &mut [Vec<LoopSummary>; 2],
    formulas: &mut [Term],
    deadline: Instant,
) -> bool {
    let merged = merge_alike(&mut session.values.terms, loops, formulas);
    let mut substitution: Substitution = merged.iter().copied().collect();
    let outcomes = [&goal.old, &goal.new].map(|side| {
        let own = side.terms(&mut session.values).into_iter();
        own.map(|term| session.values.terms.substitute(term, &mut substitution)).collect()
    });
    let has_changed = resemble::make_alike(session, loops, outcomes, formulas, deadline);
    (has_changed && !merge_alike(&mut session.values.terms, loops, formulas).is_empty()) || !merged.is_empty()
}
