//! The solver as a check uses it: one store of terms, with a record of what was asked.

use std::time::Instant;

use equiv_ir::{Semantics, Types};
use equiv_solver::{Answer, Certificate, Means, Reason, Solver, Term};

use super::{Goal, Implication, Obligation, explain, kind};
use crate::symbolic::Values;
use crate::{Method, Note, Options};

pub(crate) struct Session<'a> {
    pub values: Values<'a>,
    pub options: &'a Options,
    pub queries: Vec<String>,
    pub notes: Vec<Note>,
    /// Queries, left by failed proofs, whose models may be counterexamples.
    pub leads: Vec<Vec<Term>>,
    /// What the latest query needed.
    pub method: Method,
    /// What the proof so far rests on, if it is to be certified. Every query with no model adds itself, so that
    /// none can be forgotten; a search takes back those that lead nowhere.
    pub obligations: Vec<Obligation>,
    /// Whether the search is over, and queries have their proofs checked.
    pub is_certifying: bool,
    pub certificate: Certificate,
}

impl<'a> Session<'a> {
    pub fn new(types: &'a Types, options: &'a Options) -> Self {
        Self {
            values: Values::new(types),
            options,
            queries: Vec::new(),
            notes: Vec::new(),
            leads: Vec::new(),
            method: Method::Uninterpreted,
            obligations: Vec::new(),
            is_certifying: false,
            certificate: Certificate::default(),
        }
    }

    /// Whether the formulas can all hold.
    pub fn solve(&mut self, formulas: &[Term], deadline: Instant) -> Answer {
        self.solve_logged(formulas, deadline, false).0
    }

    /// The same, for a query that `explain` shows under this title.
    pub fn solve_shown(&mut self, title: &str, formulas: &[Term], deadline: Instant) -> Answer {
        let (answer, solver) = self.solve_logged(formulas, deadline, self.options.explain);
        if self.options.explain {
            self.notes.extend(explain::query(&self.values.terms, title, &solver, &answer));
        }
        answer
    }

    /// Shows what each side of a goal returns, if an explanation is wanted. `semantics` tells one build from another.
    pub fn show_goal(&mut self, goal: &Goal, semantics: Option<Semantics>, deadline: Instant) {
        if self.options.explain {
            self.notes.extend(explain::goal(&self.values.terms, goal, semantics, self.options, deadline));
        }
    }

    fn solve_logged(&mut self, formulas: &[Term], deadline: Instant, log: bool) -> (Answer, Solver) {
        let mut options = equiv_solver::Options::default();
        (options.refine, options.reduction, options.log) = (self.options.refine, self.options.reduction, log);
        options.certify = self.is_certifying;
        let mut solver = Solver::new(options);
        if Instant::now() >= deadline {
            return (Answer::Unknown(Reason::Timeout), solver);
        }
        formulas.iter().filter(|&&formula| formula != Term::TRUE).for_each(|&formula| solver.assert(formula));
        let answer = solver.check(&mut self.values.terms, &[], Some(deadline));
        self.method = match solver.means() {
            Means::Uninterpreted => Method::Uninterpreted,
            Means::Algebraic => Method::Algebraic,
            Means::BitLevel => Method::BitLevel,
        };
        if self.options.keep_queries {
            self.queries.push(self.values.terms.to_smtlib(solver.assertions(), explain::status(&answer)));
        }
        match answer {
            Answer::Unsat | Answer::Unknown(Reason::InvalidProof(_)) if self.is_certifying => {
                self.certificate.merge(solver.certificate());
            }
            Answer::Unsat => {
                self.owe(|| {
                    Obligation::Shown(kind::QUERIES, vec![Implication::new(formulas.into(), vec![Term::FALSE])])
                });
            }
            _ => {}
        }
        (answer, solver)
    }

    /// Notes a step of the proof, if that is to be certified.
    pub fn owe(&mut self, obligation: impl FnOnce() -> Obligation) {
        match self.options.certify.then(obligation) {
            Some(Obligation::Trusted(kind)) if self.is_certifying => _ = self.certificate.trusted.insert(kind),
            obligation => self.obligations.extend(obligation),
        }
    }

    /// Adds to the explanation, if one is wanted.
    pub fn note(&mut self, note: impl FnOnce(&Values) -> (String, Vec<String>)) {
        if self.options.explain {
            let (title, lines) = note(&self.values);
            self.notes.push(Note { title, lines });
        }
    }
}
