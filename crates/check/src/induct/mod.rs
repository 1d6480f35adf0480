//! Proofs of goals that may have loops.

use std::time::Instant;

use equiv_solver::Answer;

use crate::Method;
use crate::prove::{Goal, Session};

pub(crate) fn prove(session: &mut Session, goal: &Goal, deadline: Instant) -> Option<Method> {
    let differs = session.values.terms.not(goal.agrees);
    matches!(session.solve_shown("Can the two differ?", &goal.query(&[differs]), deadline), Answer::Unsat)
        .then_some(session.method)
}
