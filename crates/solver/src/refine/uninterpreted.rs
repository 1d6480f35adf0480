//! The first rung: every bit-vector and float operator is an uninterpreted function.

use super::{Verdict, holds};
use crate::engine::{Engine, Outcome};
use crate::query::Query;
use crate::{Reason, Refine, Step, Terms};

/// When there are more rungs, a search that needs more than this is left to them.
const CONFLICTS: u64 = 2000;

/// `None` if the abstraction has a spurious model, or is hard to decide.
pub(super) fn decide(terms: &mut Terms, query: &mut Query) -> Result<Option<Verdict>, Reason> {
    let formulas = [query.assertions, query.assumptions].concat();
    query.log(|| Step::Abstract { formulas: formulas.clone() });
    let is_last = query.options.refine == Refine::None;
    let mut engine = Engine::new(query);
    query.assertions.iter().for_each(|&formula| engine.assert(formula));
    let reason = match engine.solve(terms, query, query.assumptions, (!is_last).then_some(CONFLICTS)) {
        Outcome::Unsat => return Ok(Some(Verdict::Unsat(engine.core()))),
        Outcome::Sat => match engine.model() {
            model if holds(terms, &model, &formulas) => return Ok(Some(Verdict::Sat(model))),
            _ => Reason::NotRefined,
        },
        Outcome::Unknown(reason) => reason,
    };
    if is_last { Err(reason) } else { Ok(None) }
}
