//! Peephole rules: at each listed type, `to` must agree with `from` wherever that does not panic.
//!
//! The two become Rust functions, which the checker compares in a debug build and replays in its interpreter.

mod lower;

use std::time::Instant;

use equiv_check::{Overflow, Version};

use crate::{Certificate, Counterexample, Error, Excerpt, Method, Options, Report, Span, Step, Verdict, share};
use lower::{Instance, Refusal};

/// In the first round, all types together get about one part in this many of the time. A type that is hard to prove
/// then cannot hide a counterexample at a later one.
const FIRST_ROUND_PARTS: usize = 3;

#[derive(Clone, Debug)]
pub struct Rule {
    /// Each type parameter, with the types that it ranges over.
    pub types: Vec<(String, Vec<String>)>,
    /// Each parameter, with its type.
    pub parameters: Vec<(Excerpt, String)>,
    pub conditions: Vec<Excerpt>,
    pub from: Excerpt,
    pub to: Excerpt,
}

/// One type for each type parameter, and what is known of the rule there.
struct Case<'a> {
    aliases: Vec<(&'a str, &'a str)>,
    finding: Finding,
    steps: Vec<Step>,
    certificate: Certificate,
}

enum Finding {
    Proved(Method),
    Refuted(Box<equiv_check::Counterexample>, Method, Span),
    /// No input meets the conditions.
    Empty,
    /// More time may help.
    Open(String, Option<Span>),
    /// It will not.
    Refused(String, Option<Span>),
}

pub fn check(rule: &Rule, deadline: Instant, options: &Options) -> Result<Report, Error> {
    let mut cases = cases(rule);
    let count = cases.len();
    'rounds: for is_first in [true, false] {
        for (at, case) in cases.iter_mut().enumerate().filter(|(_, case)| matches!(case.finding, Finding::Open(..))) {
            if Instant::now() >= deadline {
                break 'rounds;
            }
            case.decide(
                rule,
                if is_first { share(deadline, FIRST_ROUND_PARTS * (count - at)) } else { deadline },
                options,
            )?;
            if matches!(case.finding, Finding::Refuted(..)) {
                break 'rounds;
            }
        }
    }
    Ok(conclude(rule, cases))
}

fn cases(rule: &Rule) -> Vec<Case<'_>> {
    let mut choices = vec![Vec::new()];
    for (name, types) in &rule.types {
        let extend =
            |chosen: Vec<_>| types.iter().map(move |ty| [&chosen[..], &[(name.as_str(), ty.as_str())]].concat());
        choices = choices.into_iter().flat_map(extend).collect();
    }
    let open = |aliases| Case {
        aliases,
        finding: Finding::Open("the time ran out".into(), None),
        steps: Vec::new(),
        certificate: Certificate::default(),
    };
    choices.into_iter().map(open).collect()
}

impl Case<'_> {
    fn types(&self) -> String {
        self.aliases.iter().map(|(name, ty)| format!("{name} = {ty}")).collect::<Vec<_>>().join(", ")
    }

    /// `text`, after the types if there are any.
    fn titled(&self, text: &str) -> String {
        if self.aliases.is_empty() { text.into() } else { format!("at {}: {text}", self.types()) }
    }

    fn decide(&mut self, rule: &Rule, deadline: Instant, options: &Options) -> Result<(), Error> {
        let Instance { sides, admission, source } = match Instance::new(rule, &self.aliases) {
            Ok(instance) => instance,
            Err(Refusal::Invalid(error)) => return Err(error),
            Err(Refusal::Unknown(reason, span)) => {
                self.finding = Finding::Refused(reason, span);
                return Ok(());
            }
        };
        let quiet = Options { explain: false, ..*options };
        if !rule.conditions.is_empty()
            && let equiv_check::Verdict::Equivalent(_) = self.compare(admission, share(deadline, 4), &quiet).verdict
        {
            self.finding = Finding::Empty;
            return Ok(());
        }
        let report = self.compare(sides, deadline, options);
        let work = report.notes.into_iter().map(|note| Step::new(self.titled(&note.title), note.lines));
        self.steps = options.explain.then(|| self.condition(rule)).into_iter().chain(work).collect();
        self.finding = match report.verdict {
            equiv_check::Verdict::Equivalent(method) => Finding::Proved(method),
            equiv_check::Verdict::Different(runs, method) => {
                let panic = runs.new.location.as_ref().filter(|_| runs.new.outcome.fault().is_some());
                let span = panic.and_then(|location| source.origin(location.span)).unwrap_or(rule.to.span.clone());
                Finding::Refuted(runs, method, span)
            }
            equiv_check::Verdict::Unknown(unknown) => {
                let span = unknown.locations.iter().find_map(|location| source.origin(location.span));
                Finding::Open(
                    unknown.reason.replace("the old version", "`from`").replace("the new version", "`to`"),
                    span,
                )
            }
        };
        Ok(())
    }

    fn condition(&self, rule: &Rule) -> Step {
        let parameters: Vec<String> = rule.parameters.iter().map(|(name, ty)| format!("{}: {ty}", name.text)).collect();
        let lines = [format!("for all ({})", parameters.join(", "))]
            .into_iter()
            .chain(rule.conditions.iter().map(|condition| format!("where `{}`", condition.text)))
            .chain([format!("where old, `{}`, does not panic,", rule.from.text)])
            .chain([format!("new, `{}`, does not panic and gives the same value", rule.to.text)]);
        Step::new(self.titled("The verification condition"), lines)
    }

    fn compare(&mut self, [old, new]: [Version; 2], deadline: Instant, options: &Options) -> equiv_check::Report {
        let mut settings = equiv_check::Options::default();
        (settings.overflow, settings.explain, settings.certify) = (Overflow::Panic, options.explain, options.certify);
        settings.timeout = deadline.saturating_duration_since(Instant::now());
        let report = equiv_check::check(old, new, &settings);
        self.certificate.merge(&report.certificate);
        report
    }
}

/// One counterexample refutes the rule. A proof needs every type, and an input at one of them.
fn conclude(rule: &Rule, cases: Vec<Case>) -> Report {
    let listed = |title: &str, is_listed: fn(&Finding) -> bool| {
        let types: Vec<String> = cases.iter().filter(|case| is_listed(&case.finding)).map(Case::types).collect();
        (!types.is_empty() && types.len() < cases.len()).then(|| format!("{title} {}", types.join("; ")))
    };
    let notes = [
        listed("it is sound at", |finding| matches!(finding, Finding::Proved(_))),
        listed("it never applies at", |finding| matches!(finding, Finding::Empty)),
    ];
    let mut report = Report {
        verdict: Verdict::Unknown("the precondition admits no input, so the rule never applies".into()),
        span: rule.conditions.first().map(|condition| condition.span.clone()),
        notes: notes.into_iter().flatten().collect(),
        steps: cases.iter().flat_map(|case| case.steps.clone()).collect(),
        certificate: Certificate::default(),
    };
    cases.iter().for_each(|case| report.certificate.merge(&case.certificate));
    let weight = |case: &Case| match case.finding {
        Finding::Empty => (0, None),
        Finding::Proved(method) => (1, Some(method)),
        Finding::Open(..) => (2, None),
        Finding::Refused(..) => (3, None),
        Finding::Refuted(..) => (4, None),
    };
    let Some(decisive) = cases.into_iter().rev().max_by_key(weight) else { return report };
    let types = decisive.types();
    (report.verdict, report.span) = match decisive.finding {
        Finding::Empty => return report,
        Finding::Proved(_) if let Some(kind) = report.certificate.rejected => {
            (Verdict::Unknown(equiv_solver::Reason::InvalidProof(kind).to_string()), None)
        }
        Finding::Proved(method) => (Verdict::Sound(method), None),
        Finding::Refuted(runs, method, span) => {
            (Verdict::Unsound(Counterexample::Values { types, runs }, method), Some(span))
        }
        Finding::Open(ref reason, ref span) | Finding::Refused(ref reason, ref span) => {
            (Verdict::Unknown(decisive.titled(reason)), span.clone())
        }
    };
    report
}
