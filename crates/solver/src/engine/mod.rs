//! CDCL(T) over every theory but bit-vectors and floats, whose operators it reads as uninterpreted functions and
//! whose constants it reads as distinct values.

use crate::query::Query;
use crate::{Answer, Model, Reason, Term, Terms, Value};

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Sat,
    Unsat,
    Unknown(Reason),
}

/// An incremental search. Formulas may be added between calls to [`Engine::solve`].
pub(crate) struct Engine {}

impl Engine {
    /// An engine with no formulas, that follows the query's options.
    pub fn new(_query: &Query) -> Engine {
        Engine {}
    }

    /// Adds a formula or a lemma for good.
    pub fn assert(&mut self, _formula: Term) {}

    /// Searches under `assumptions` until the query's deadline, or for at most `conflicts` conflicts (then the reason
    /// is a timeout). Adds to the query's counts and log. It reads neither the query's assertions nor its assumptions.
    pub fn solve(&mut self, _: &mut Terms, _: &mut Query, _assumptions: &[Term], _conflicts: Option<u64>) -> Outcome {
        Outcome::Unknown(Reason::Unsupported)
    }

    /// After `Unsat`: the assumptions that were needed.
    pub fn core(&self) -> Vec<Term> {
        Vec::new()
    }

    /// After `Sat`: the value of a term of the formulas in the abstract model. Bit-vectors and floats that are equal
    /// to no constant get values that differ from all others, as far as their width allows.
    pub fn value(&self, _term: Term) -> Option<Value> {
        None
    }

    /// After `Sat`: the variables and functions of the abstract model.
    pub fn model(&self) -> Model {
        Model::new()
    }
}

/// Decides a query without refinement.
pub(crate) fn check(terms: &mut Terms, query: &mut Query) -> Answer {
    let mut engine = Engine::new(query);
    query.assertions.iter().for_each(|&formula| engine.assert(formula));
    match engine.solve(terms, query, query.assumptions, None) {
        Outcome::Sat => Answer::Sat(engine.model()),
        Outcome::Unsat => {
            query.core = engine.core();
            Answer::Unsat
        }
        Outcome::Unknown(reason) => Answer::Unknown(reason),
    }
}
