//! `equiv rules`: proves the rules of an optimiser sound.

use std::time::Instant;

use equiv_rules::{Counterexample, Options, Report, Rule, Span, Step};

use super::explain;
use crate::args::{Format, Rules};
use crate::compare;
use crate::error::{Error, Result, nearest};
use crate::guard;
use crate::input;
use crate::jobs::Jobs;
use crate::outcome::{self, Binding, Findings, Outcome, Place, Verdict};
use crate::report::{self, Detail};
use crate::value::{Notation, Writer};

pub fn run(args: &Rules, colour: bool) -> Result<u8> {
    let file = File { name: args.file.display().to_string(), text: input::read_text(&args.file)? };
    let rules = equiv_rules::parse(&file.text).map_err(|error| file.error(error))?;
    let rules = file.select(&rules, &args.rules)?;
    let mut options = Options::default();
    (options.timeout, options.explain) = (args.timeout.unwrap_or(options.timeout), args.explain);
    options.certify = args.certify;
    let jobs = Jobs::new(args.jobs, args.output.quiet);
    let judged = jobs.map(&rules, |rule| rule.name().into(), |rule| file.judge(rule, &options));
    let mut findings = Findings::new();
    for (mut outcome, steps) in judged.into_iter().collect::<Result<Vec<_>>>()? {
        for Step { title, lines, .. } in steps {
            if args.output.format == Format::Human {
                report::print(&report::printable(&explain::step(&format!("{}: {title}", outcome.name), &lines)))?;
            } else {
                outcome.notes.push(format!("{title}\n{}", lines.join("\n")));
            }
        }
        findings.results.push(outcome);
    }
    report::write(findings, &args.output, Detail::Full, colour)
}

struct File {
    name: String,
    text: String,
}

impl File {
    fn place(&self, span: Span) -> Place {
        Place::new(&self.name, &self.text, span)
    }

    fn error(&self, error: equiv_rules::Error) -> Error {
        Error::new(format!("{}: {error}", self.name)).at(self.place(error.span))
    }

    /// The rules that are named, or all of them.
    fn select<'a>(&self, rules: &'a [Rule], wanted: &[String]) -> Result<Vec<&'a Rule>> {
        if let Some(missing) = wanted.iter().find(|&name| rules.iter().all(|rule| rule.name() != name)) {
            let help = nearest(missing, rules.iter().map(Rule::name)).map(|meant| format!("did you mean `{meant}`?"));
            return Err(Error { help, ..Error::new(format!("{} has no rule named `{missing}`", self.name)) });
        }
        if rules.is_empty() {
            return Err(Error::new(format!("nothing to check: {} has no rule", self.name)));
        }
        Ok(rules.iter().filter(|rule| wanted.is_empty() || wanted.iter().any(|name| name == rule.name())).collect())
    }

    fn judge(&self, rule: &Rule, options: &Options) -> Result<(Outcome, Vec<Step>)> {
        let mut outcome = Outcome {
            name: rule.name().into(),
            file: self.name.clone(),
            line: self.place(rule.span()).line,
            clauses: Some(rule.keywords().map(String::from)),
            ..Outcome::default()
        };
        let (start, timeout, rule, options) = (Instant::now(), options.timeout, rule.clone(), options.clone());
        let mut steps = Vec::new();
        match guard::run(Some(start + timeout.mul_f64(1.0 + compare::GRACE)), move || rule.check(&options)) {
            Ok(report) => steps = self.describe(report.map_err(|error| self.error(error))?, &mut outcome),
            Err(failure) => compare::give_up(&mut outcome, failure, timeout),
        }
        outcome.seconds = start.elapsed().as_micros() as f64 / 1e6;
        Ok((outcome, steps))
    }

    /// Fills in `outcome`, and hands back the work.
    fn describe(&self, report: Report, outcome: &mut Outcome) -> Vec<Step> {
        (outcome.notes, outcome.locations) = (report.notes, Vec::from_iter(report.span.map(|span| self.place(span))));
        match report.verdict {
            equiv_rules::Verdict::Sound(means) => {
                (outcome.verdict, outcome.method) = (Verdict::Sound, Some(compare::method(means)));
            }
            equiv_rules::Verdict::Unsound(example, means) => {
                (outcome.verdict, outcome.method) = (Verdict::Unsound, Some(compare::method(means)));
                outcome.counterexample = Some(story(example));
            }
            equiv_rules::Verdict::Unknown(reason) => outcome.reason = Some(reason),
        }
        outcome.certify(&report.certificate);
        report.steps
    }
}

fn story(example: Counterexample) -> outcome::Counterexample {
    match example {
        Counterexample::Values { types, runs } => {
            let mut story = Writer::new(&runs, &Notation::Rust).story();
            story.given.extend((!types.is_empty()).then_some(types));
            story
        }
        Counterexample::Store(example) => outcome::Counterexample {
            inputs: example.parameters.into_iter().map(|(name, value)| Binding { name, value }).collect(),
            given: example.store,
            old: example.effect,
            new: example.failure,
        },
    }
}
