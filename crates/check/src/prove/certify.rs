//! The second opinion on a proof: every query that it rests on is asked again, of a solver that checks its own proof.
//!
//! The search only notes what is owed, so it takes the same path with a certificate as without.

use std::time::Instant;

use equiv_solver::{Answer, Certificate, Reason, Term};
use rustc_hash::FxHashSet;

use super::{Session, share};
use crate::{Method, Unknown, induct};

/// The names of the kinds of step, beyond those of the solver.
pub(crate) mod kind {
    pub const QUERIES: &str = "queries";
    pub const INITIATION: &str = "invariant initiations";
    pub const CONSECUTION: &str = "invariant consecutions";

    pub const TRANSLATION: &str = "translation";
    pub const IDENTICAL: &str = "comparison of identical code";
    pub const RUNS: &str = "runs on every input";
    pub const LOOPS: &str = "loop summaries";
    pub const CALLEES: &str = "callees as functions";
    pub const CASES: &str = "case splits";
}

/// One step of a proof.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Obligation {
    /// All the implications must hold.
    Shown(&'static str, Vec<Implication>),
    Trusted(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Implication {
    pub facts: Vec<Term>,
    pub claims: Vec<Term>,
    /// Formulas that are worth splitting on.
    pub conditions: Vec<Term>,
}

impl Implication {
    pub fn new(facts: Vec<Term>, claims: Vec<Term>) -> Self {
        Self { facts, claims, conditions: Vec::new() }
    }

    /// Tries the claims together, and then one by one. The answer is `Unsat` if they follow.
    fn deny(&self, session: &mut Session, deadline: Instant) -> Answer {
        let mut deny = |claims: &[Term], deadline| {
            let all = session.values.terms.and_all(claims);
            let query = [&self.facts[..], &[session.values.terms.not(all)]].concat();
            induct::solve_by_cases(session, &query, &self.conditions, deadline)
        };
        let claims: Vec<Term> = self.claims.iter().copied().filter(|&claim| claim != Term::TRUE).collect();
        match claims.len() {
            0 => Answer::Unsat,
            1 => deny(&claims, deadline),
            _ => match deny(&claims, share(deadline, 4)) {
                Answer::Unknown(_) => {
                    let mut answers = claims.iter().map(|&claim| deny(&[claim], deadline));
                    answers.find(|answer| !matches!(answer, Answer::Unsat)).unwrap_or(Answer::Unsat)
                }
                answer => answer,
            },
        }
    }
}

/// Checks what the session's proof owes, if that is wanted, and leaves the certificate there.
pub(crate) fn certify(session: &mut Session, method: Method, deadline: Instant) -> Result<(), Unknown> {
    if !session.options.certify {
        return Ok(());
    }
    let (mut obligations, mut seen) = (std::mem::take(&mut session.obligations), FxHashSet::default());
    match method {
        Method::Identical => obligations = vec![Obligation::Trusted(kind::IDENTICAL)],
        Method::Testing => obligations = vec![Obligation::Trusted(kind::RUNS)],
        _ => obligations.retain(|obligation| seen.insert(obligation.clone())),
    }
    obligations.push(Obligation::Trusted(kind::TRANSLATION));
    session.is_certifying = true;
    let result = obligations.iter().try_for_each(|obligation| discharge(session, obligation, deadline));
    session.is_certifying = false;
    if let Some(unknown) = rejection(&session.certificate) {
        return Err(unknown);
    }
    result.map_err(|reason| Unknown {
        help: (reason == Reason::Timeout).then(|| "allow more time with --timeout".into()),
        ..Unknown::new(format!("a proof was found, but its check did not finish: {reason}"))
    })
}

fn discharge(session: &mut Session, obligation: &Obligation, deadline: Instant) -> Result<(), Reason> {
    match *obligation {
        Obligation::Trusted(kind) => session.owe(|| Obligation::Trusted(kind)),
        Obligation::Shown(kind, ref implications) => {
            let mut answers = implications.iter().map(|implication| implication.deny(session, deadline));
            match answers.find(|answer| !matches!(answer, Answer::Unsat)) {
                Some(Answer::Unknown(reason)) => return Err(reason),
                denial => session.certificate.record(kind, denial.is_none()),
            }
        }
    }
    Ok(())
}

/// Why there is no verdict, if a step has failed its check.
pub(crate) fn rejection(certificate: &Certificate) -> Option<Unknown> {
    certificate.rejected.map(|kind| Unknown::new(Reason::InvalidProof(kind).to_string()))
}
