//! The public solver: a stack of assertions, sent to the procedure that suits their theories.

use std::time::Instant;

use crate::certify::kind;
use crate::query::Query;
use crate::term::Features;
use crate::{Answer, Certificate, Evaluator, Means, Options, Reason, Stats, Step, Term, Terms, engine, refine};

/// Decides whether formulas can hold together. It is cheap to make, whatever the size of the [`Terms`].
#[derive(Clone, Debug, Default)]
pub struct Solver {
    options: Options,
    assertions: Vec<Term>,
    scopes: Vec<usize>,
    stats: Stats,
    steps: Vec<Step>,
    certificate: Certificate,
    means: Means,
    core: Vec<Term>,
    refiner: refine::Refiner,
}

impl Solver {
    /// A solver with no assertions.
    pub fn new(options: Options) -> Solver {
        Solver { options, ..Solver::default() }
    }

    /// Adds a formula to the current scope.
    pub fn assert(&mut self, formula: Term) {
        self.assertions.push(formula);
    }

    /// The formulas of all open scopes.
    pub fn assertions(&self) -> &[Term] {
        &self.assertions
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
    }

    /// Drops the innermost scope with its assertions; does nothing if none is open.
    pub fn pop(&mut self) {
        if let Some(length) = self.scopes.pop() {
            self.assertions.truncate(length);
        }
    }

    /// Decides the assertions together with `assumptions`, which may be any formulas.
    pub fn check(&mut self, terms: &mut Terms, assumptions: &[Term], deadline: Option<Instant>) -> Answer {
        self.steps.clear();
        let mut query = Query {
            assertions: &self.assertions,
            assumptions,
            options: self.options,
            deadline,
            stats: &mut self.stats,
            steps: &mut self.steps,
            certificate: &mut self.certificate,
            means: Means::Uninterpreted,
            core: assumptions.to_vec(),
        };
        query.trust(kind::REWRITING);
        let formulas = || self.assertions.iter().chain(assumptions).copied();
        let answer = if self.assertions.contains(&Term::FALSE) {
            Answer::Unsat
        } else if formulas().any(|formula| terms.features(formula).intersects(Features::BIT_VECTOR | Features::FLOAT)) {
            self.refiner.check(terms, &mut query)
        } else {
            engine::check(terms, &mut query)
        };
        (self.means, self.core) = (query.means, query.core);
        if let (Answer::Unsat, Some(kind)) = (&answer, self.certificate.rejected) {
            return Answer::Unknown(Reason::InvalidProof(kind));
        }
        if let Answer::Sat(model) = &answer {
            let mut evaluator = Evaluator::new();
            if !formulas().all(|formula| evaluator.eval(terms, model, formula).is_true()) {
                return Answer::Unknown(Reason::InvalidModel);
            }
        }
        answer
    }

    /// After [`Answer::Unsat`]: some of the assumptions that contradict the assertions. It need not be minimal.
    pub fn unsat_core(&self) -> &[Term] {
        &self.core
    }

    /// The strongest means that the last check used.
    pub fn means(&self) -> Means {
        self.means
    }

    /// The stages of the last check, if [`Options::log`] is set.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// What has been checked and trusted in all refutations so far, if [`Options::certify`] is set.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        self.stats
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rejected_step_turns_a_refutation_into_no_answer() {
        let mut solver = Solver::new(Options { certify: true, ..Options::default() });
        assert!(matches!(solver.check(&mut Terms::new(), &[Term::FALSE], None), Answer::Unsat));
        solver.certificate.record(kind::LRAT, false);
        let answer = solver.check(&mut Terms::new(), &[Term::FALSE], None);
        assert!(matches!(answer, Answer::Unknown(Reason::InvalidProof(kind::LRAT))));
    }
}
