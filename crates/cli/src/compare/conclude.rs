//! Calls the checker on one pair, and turns its report into an outcome and the files that were asked for.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use equiv_check::{Counterexample, Note, Options, Report, Unknown, Version};
use equiv_llvm::Progress;

use super::constructed::{self, Maker, Pools};
use crate::args::{Flags, Overflow};
use crate::config::Terms;
use crate::error::{Error, Result};
use crate::frontend::Item;
use crate::guard::Failure;
use crate::input::Language;
use crate::outcome::{Certificate, Method, Outcome, Place, Verdict};
use crate::value::{Notation, Writer};

/// All that the thread which checks a pair needs.
pub struct Task {
    pub versions: [Version; 2],
    pub deadline: Instant,
    pub items: [Item; 2],
    pub languages: [Language; 2],
    pub notation: Notation,
    pub terms: Terms,
    pub flags: Flags,
    pub in_project: bool,
    pub is_same_source: bool,
    pub progress: [Progress; 2],
    pub explains: bool,
}

pub struct Conclusion {
    pub outcome: Outcome,
    pub steps: Vec<Note>,
    files: Vec<(PathBuf, String)>,
}

impl Conclusion {
    pub fn save_files(&self) -> Result<()> {
        self.files.iter().try_for_each(|(path, text)| {
            // A link must not be written through.
            drop(std::fs::remove_file(path));
            std::fs::create_dir_all(path.parent().unwrap_or(Path::new("")))
                .and_then(|()| std::fs::write(path, text))
                .map_err(|cause| Error::io(format_args!("write {}", path.display()), &cause))
        })
    }
}

impl Task {
    /// Checks the pair. There is no report if the source is the same.
    pub fn decide(&self) -> Result<Option<Report>, Failure> {
        let is_planted = self.flags.search.panic_in.as_ref().is_some_and(|name| self.items[0].is_named(name));
        assert!(!is_planted, "--panic-in asked for it");
        if self.is_same_source && !self.flags.search.no_shortcut {
            return Ok(None);
        }
        for version in &self.versions {
            version.module.verify().map_err(|ill_formed| Failure::Bug(ill_formed.to_string()))?;
        }
        let [old, new] = self.versions.clone();
        Ok(Some(equiv_check::check(old, new, &self.options())))
    }

    /// Fills in `outcome` from a report. `makers` are the constructors of a counterexample's private parameters.
    pub fn describe(&self, report: Option<Report>, makers: &[Maker], outcome: Outcome) -> Conclusion {
        let Some(report) = report else {
            let trusting =
                || Certificate { trusted: ["comparison of identical code".into()].into(), ..Default::default() };
            let certificate = self.flags.search.solving.certify.then(trusting);
            let outcome =
                Outcome { verdict: Verdict::Equivalent, method: Some(Method::Identical), certificate, ..outcome };
            return Conclusion { outcome, steps: Vec::new(), files: Vec::new() };
        };
        let files = self.flags.search.emit_smt2.iter().flat_map(|folder| {
            let stem = self.file_stem(&outcome);
            (1..).zip(&report.queries).map(move |(at, text)| (folder.join(format!("{stem}-{at}.smt2")), text.clone()))
        });
        let mut conclusion = Conclusion { files: files.collect(), outcome, steps: report.notes };
        match report.verdict {
            equiv_check::Verdict::Equivalent(means) => {
                (conclusion.outcome.verdict, conclusion.outcome.method) = (Verdict::Equivalent, Some(method(means)));
            }
            equiv_check::Verdict::Different(example, _) if self.may_be_undefined(&example) => {
                conclusion.outcome.reason = Some(
                    "they differ where the old version never finishes, which `mustprogress` may make undefined".into(),
                );
                conclusion.outcome.help = Some("leave out such inputs with --partial".into());
            }
            equiv_check::Verdict::Different(example, means) => {
                let pools = constructed::pools(&example, makers);
                let example = self.among(&example, &pools).unwrap_or(example);
                conclusion.outcome.method = Some(method(means));
                self.different(&example, &mut conclusion.outcome);
                constructed::report(&example, &pools, self.in_project, &mut conclusion.outcome);
                self.emit_test(&example, &mut conclusion);
            }
            equiv_check::Verdict::Unknown(cause) => unknown(cause, &mut conclusion.outcome),
        }
        conclusion.outcome.certify(&report.certificate);
        conclusion
    }

    /// Another counterexample, whose parameters are in their pools, unless this one's are.
    fn among(&self, example: &Counterexample, pools: &Pools) -> Option<Box<Counterexample>> {
        if pools.iter().all(|(&at, pool)| constructed::call_for(example, at, pool).is_some()) {
            return None;
        }
        let [mut old, new] = self.versions.clone();
        pools.iter().for_each(|(&at, pool)| constructed::confine(&mut old, at, pool));
        match equiv_check::check(old, new, &self.brief_options()).verdict {
            equiv_check::Verdict::Different(example, _) => Some(example),
            _ => None,
        }
    }

    /// The options of a check that only improves the report.
    fn brief_options(&self) -> Options {
        let mut options = self.options();
        (options.timeout, options.spent) = ((options.timeout - options.spent) / 20, Duration::ZERO);
        (options.keep_queries, options.explain, options.certify) = (false, false, false);
        options
    }

    fn may_be_undefined(&self, example: &Counterexample) -> bool {
        matches!(self.progress[0], Progress::Required | Progress::PartlyRequired)
            && example.old.outcome == equiv_ir::interp::Outcome::NeverFinishes
    }

    /// Says in which profile a counterexample shows, after a short check of the other.
    fn builds(&self, debug: bool) -> String {
        let ([old, new], mut options) = (self.versions.clone(), self.brief_options());
        options.overflow = if debug { equiv_check::Overflow::Wrap } else { equiv_check::Overflow::Panic };
        let (own, other, flag) = if debug { ("debug", "release", "wrap") } else { ("release", "debug", "panic") };
        let finding = match equiv_check::check(old, new, &options).verdict {
            equiv_check::Verdict::Equivalent(_) => "equivalent in",
            equiv_check::Verdict::Different(..) => "and on another input in",
            equiv_check::Verdict::Unknown(_) => "this input agrees in",
        };
        format!("in {own} builds ({finding} {other}: --overflow {flag})")
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.overflow = match self.terms.overflow {
            Overflow::Strict => equiv_check::Overflow::Strict,
            Overflow::Wrap => equiv_check::Overflow::Wrap,
            Overflow::Panic => equiv_check::Overflow::Panic,
            Overflow::Ignore => equiv_check::Overflow::Ignore,
        };
        (options.partial, options.timeout) = (self.terms.partial, self.terms.timeout);
        options.spent = options.timeout.saturating_sub(self.deadline.saturating_duration_since(Instant::now()));
        // Where the old side never finishes it is undefined, and the new side always finishes.
        options.partial |= self.progress == [Progress::Required, Progress::Finishes];
        let (search, solver) = (&self.flags.search, self.flags.search.solving.options());
        (options.refine, options.reduction, options.certify) = (solver.refine, solver.reduction, solver.certify);
        (options.trust_identical, options.keep_queries) = (!search.no_shortcut, search.emit_smt2.is_some());
        (options.testing, options.explain) = (!search.no_testing, self.explains);
        options
    }

    fn different(&self, example: &Counterexample, outcome: &mut Outcome) {
        let writer = Writer::new(example, &self.notation);
        (outcome.verdict, outcome.locations) = (Verdict::Different, writer.places());
        outcome.counterexample = Some(writer.story());
        outcome.builds = example.other_profiles_agree.then(|| self.builds(example.semantics.debug));
        let sides =
            self.versions.iter().zip([&example.old, &example.new]).filter(|_| self.languages[0] == self.languages[1]);
        for (definition, (version, behaviour)) in outcome.definitions.iter_mut().flatten().zip(sides) {
            definition.run = writer.trace(version, behaviour, &self.notation);
        }
    }

    fn emit_test(&self, example: &Counterexample, Conclusion { outcome, files, .. }: &mut Conclusion) {
        let Some(folder) = &self.flags.emit_test else { return };
        let test = match self.languages {
            [old, new] if old == new => Writer::new(example, &self.notation).test(&self.items, !self.in_project),
            _ => Err("the two sides are in different languages"),
        };
        match test {
            Ok((extension, text)) => {
                let path = folder.join(format!("{}_test.{extension}", self.file_stem(outcome)));
                outcome.notes.push(format!("wrote a test to {}", path.display()));
                files.push((path, text));
            }
            Err(reason) => outcome.notes.push(format!("wrote no test: {reason}")),
        }
    }

    /// A name for the files about a function, which rustc accepts as a crate's.
    fn file_stem(&self, outcome: &Outcome) -> String {
        let file = outcome.file.rsplit_once('.').filter(|_| self.in_project).map_or("", |(stem, _)| stem);
        let words = [file, &outcome.name]
            .into_iter()
            .flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
        let stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        stem[stem.ceil_char_boundary(stem.len().saturating_sub(MAX_STEM))..].to_owned()
    }
}

/// File systems limit the length of a name.
const MAX_STEM: usize = 200;

fn unknown(unknown: Unknown, outcome: &mut Outcome) {
    let place = |at: &equiv_check::Location| {
        Place::new(&at.source.name, &at.source.text, at.span.start as usize..at.span.end as usize)
    };
    outcome.locations = unknown.locations.iter().map(place).collect();
    outcome.locations.dedup();
    (outcome.reason, outcome.covered, outcome.help) = (Some(unknown.reason), unknown.covered, unknown.help);
}

pub fn method(method: equiv_check::Method) -> Method {
    match method {
        equiv_check::Method::Identical => Method::Identical,
        equiv_check::Method::Testing => Method::Testing,
        equiv_check::Method::Uninterpreted => Method::Uninterpreted,
        equiv_check::Method::Algebraic => Method::Algebraic,
        equiv_check::Method::BitLevel => Method::BitLevel,
        _ => Method::Induction,
    }
}
