//! Dataflow rules: what a statement does to the facts that hold of a store.

mod describe;
mod encode;
mod prove;
mod replay;
mod search;
mod syntax;
#[cfg(test)]
mod tests;

use std::time::Instant;

use equiv_solver::{Means, Reason};

use crate::{Certificate, Counterexample, Method, Options, Report, Step, Verdict, share};
use prove::Obligation;
use search::Search;
pub use syntax::{Claim, Condition, Expr, Kind, Operator, Rule, Statement};

const NOT_REPLAYED: &str = "the axioms do not prove it, and no store was found in which it fails";

/// A counterexample is sought first: matching need not end on a condition that is not valid.
pub fn check(rule: &Rule, deadline: Instant, &Options { explain, certify, .. }: &Options) -> Report {
    let (mut obligation, mut search) = (Obligation::new(rule, certify), Search::new(rule));
    let steps = if explain { obligation.show() } else { Vec::new() };
    if let Some(report) = refute(rule, &mut search, share(deadline, 3)) {
        return Report { steps, ..report };
    }
    let unknown = |reason: &str| Verdict::Unknown(reason.into());
    let (proof, certificate) = (obligation.prove(deadline), obligation.certificate);
    let mut report = Report { verdict: unknown(NOT_REPLAYED), span: None, notes: Vec::new(), steps, certificate };
    match proof {
        Ok((means, account)) => {
            report.steps.extend(explain.then(|| Step::new("The proof", [account])));
            report.verdict = match search.applies(deadline) {
                Ok(true) => Verdict::Sound(method(means)),
                Ok(false) => {
                    report.span = rule.conditions.first().map(|condition| condition.source.span.clone());
                    unknown("the precondition admits no store, so the rule never applies")
                }
                Err(_) => unknown("no store was found to which the rule applies"),
            };
        }
        Err(None) => {
            if let Some(refuted) = refute(rule, &mut search, deadline) {
                return Report { steps: report.steps, ..refuted };
            }
        }
        Err(Some(Reason::Timeout)) => report.verdict = unknown("the time ran out"),
        Err(Some(reason)) => report.verdict = unknown(&format!("the solver gave up: {reason}")),
    }
    report
}

fn refute(rule: &Rule, search: &mut Search, deadline: Instant) -> Option<Report> {
    let (world, means) = search.failure(deadline).ok()??;
    let (example, span) = describe::describe(rule, &world, &replay::replay(rule, &world)?);
    Some(Report {
        verdict: Verdict::Unsound(Counterexample::Store(example), method(means)),
        span: Some(span),
        notes: Vec::from_iter(describe::layout(rule, &world)),
        steps: Vec::new(),
        certificate: Certificate::default(),
    })
}

fn method(means: Means) -> Method {
    match means {
        Means::Uninterpreted => Method::Uninterpreted,
        Means::Algebraic => Method::Algebraic,
        Means::BitLevel => Method::BitLevel,
    }
}
