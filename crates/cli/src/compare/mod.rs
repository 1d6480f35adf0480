//! Takes one pair of functions from source to an outcome: lowers both, checks them in time, and words the result.

mod conclude;
mod constructed;
mod invariants;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use equiv_check::{Counterexample, Note, Version};
use equiv_ir::Module;

use crate::args::Overflow;
use crate::config::{Settings, Terms};
use crate::error::Result;
use crate::frontend::{Frontend, Item, Listing};
use crate::guard::{self, Failure};
use crate::input::Language;
use crate::outcome::{Outcome, Verdict};
use crate::pairing::{self, Pair};
use crate::value::Notation;
pub use conclude::method;
use conclude::{Conclusion, Task};
use constructed::Maker;

/// The checker is abandoned when it runs past its time by this share of it.
pub const GRACE: f64 = 0.05;
const WORDING_TIME: Duration = Duration::from_millis(500);
const DEPENDENT_SHARE: f64 = 0.02;

/// Compares functions of two loaded programs.
pub struct Comparer<'a> {
    sides: [&'a Frontend; 2],
    settings: &'a Settings,
    in_project: bool,
}

/// A pair that is ready to be checked.
pub struct Prepared {
    pair: Pair,
    terms: Terms,
    start: Instant,
    pub lowered: Result<[Version; 2], Failure>,
    /// Whether the frontend vouches that both are the same code, though it could not model all of that.
    pub is_same_source: bool,
    progress: [equiv_llvm::Progress; 2],
    notation: Notation,
}

/// A pair with its outcome.
pub struct Judged {
    pub pair: Pair,
    pub outcome: Outcome,
    /// Whether it is proved under no terms of its own, so that no caller can tell the sides apart.
    pub holds_for_callers: bool,
    /// The work, if it was asked for.
    pub steps: Vec<Note>,
    /// The items that each side may call, directly or not.
    reach: [Vec<usize>; 2],
}

impl<'a> Comparer<'a> {
    pub fn new(sides: [&'a Frontend; 2], settings: &'a Settings) -> Self {
        Self { sides, settings, in_project: false }
    }

    pub fn in_project(self) -> Self {
        Self { in_project: true, ..self }
    }

    pub fn listings(&self) -> [&'a Listing; 2] {
        self.sides.map(|side| &side.listing)
    }

    pub fn language(&self) -> Language {
        self.sides[0].language
    }

    pub fn title(&self, pair: Pair) -> String {
        pairing::title(&self.sides[0].listing.items, pair[0])
    }

    fn items(&self, pair: Pair) -> [&'a Item; 2] {
        [0, 1].map(|side| &self.sides[side].listing.items[pair[side]])
    }

    /// Lowers both sides, with the preconditions of the old one.
    pub fn prepare(&self, pair: Pair) -> Result<Prepared> {
        let mut prepared = self.lower(pair, self.settings.terms(self.items(pair)[0]))?;
        if let Ok([old, _]) = &prepared.lowered {
            let invariants = invariants::of_parameters(old, self.language(), self.settings);
            if !invariants.is_empty() {
                prepared.terms.assume.extend(invariants);
                return self.lower(pair, prepared.terms);
            }
        }
        Ok(prepared)
    }

    fn lower(&self, pair: Pair, terms: Terms) -> Result<Prepared> {
        let requests = [(self.sides[0], pair[0], &terms.assume[..]), (self.sides[1], pair[1], &[])];
        let (start, replies) = Frontend::lower(requests, terms.timeout);
        let (mut notation, mut is_same_source) = (Notation::Rust, false);
        let mut progress = Default::default();
        let lowered = match replies {
            [Ok(Err(error)), _] | [_, Ok(Err(error))]
                if error.help.is_none() && self.settings.flags.functions.is_empty() =>
            {
                return Err(error.with_help("--assume applies to every function, unless --fn picks some"));
            }
            [Ok(old), Ok(new)] => {
                let [mut old, mut new] = [old?, new?];
                let [old_is_rust, new_is_rust] = self.sides.map(|side| side.language == Language::Rust);
                (old.version.is_port, new.version.is_port) = (old_is_rust && !new_is_rust, new_is_rust && !old_is_rust);
                crate::frontend::llvm::fit_to_source(
                    self.sides.map(|side| side.language),
                    [&mut old.version, &mut new.version],
                );
                progress = [old.progress, new.progress];
                is_same_source = old.digest.is_some() && old.digest == new.digest && terms.assume.is_empty();
                // A port's types decide the inputs.
                notation = if new.version.is_port { new.notation } else { old.notation };
                Ok([old.version, new.version])
            }
            [Err(failure), _] | [_, Err(failure)] => Err(failure),
        };
        Ok(Prepared { progress, pair, terms, start, lowered, is_same_source, notation })
    }

    /// Checks a function that is suspected only because it may call others, whose verdicts are `known`, by item of the
    /// new side. If those that it calls are unknown, it most likely is too, so it gets a share of the time.
    pub fn judge_dependent(&self, mut prepared: Prepared, known: &BTreeMap<usize, &Outcome>) -> Result<Judged> {
        let reach = prepared.lowered.as_ref().map_or(Vec::new(), |[_, new]| self.reach(1, &new.module));
        let callees = || reach.iter().filter_map(|item| known.get(item));
        let cause = callees().rfind(|callee| callee.verdict == Verdict::Unknown);
        let cause = cause.filter(|_| callees().all(|callee| callee.verdict != Verdict::Different));
        if cause.is_some() {
            prepared.terms.timeout = prepared.terms.timeout.mul_f64(DEPENDENT_SHARE) + prepared.start.elapsed();
        }
        let mut judged = self.judge(prepared)?;
        if let Some(cause) = cause.filter(|_| judged.outcome.verdict == Verdict::Unknown && !judged.outcome.bug) {
            let outcome = &mut judged.outcome;
            outcome.reason = Some(format!("a callee, `{}`, is not proved", cause.name));
            (outcome.locations, outcome.help) =
                (Vec::new(), Some("a function that --fn names gets the whole time".into()));
        }
        Ok(judged)
    }

    pub fn judge(&self, prepared: Prepared) -> Result<Judged> {
        self.conclude(prepared, false)
    }

    /// Checks a pair, and keeps the steps if `explains`. It fails only if a file that was asked for cannot be written.
    pub fn conclude(
        &self,
        Prepared { progress, pair, terms, start, lowered, is_same_source, notation }: Prepared,
        explains: bool,
    ) -> Result<Judged> {
        let blank = self.blank_outcome(pair, &terms);
        let mut judged = Judged {
            pair,
            outcome: blank.clone(),
            holds_for_callers: false,
            steps: Vec::new(),
            reach: Default::default(),
        };
        let concluded = lowered.and_then(|versions| {
            judged.reach = [0, 1].map(|side| self.reach(side, &versions[side].module));
            let task = Task {
                versions,
                deadline: start + terms.timeout,
                notation,
                items: self.items(pair).map(Item::clone),
                languages: self.sides.map(|side| side.language),
                terms: terms.clone(),
                flags: self.settings.flags.clone(),
                in_project: self.in_project,
                is_same_source,
                progress,
                explains,
            };
            self.run(Arc::new(task), blank)
        });
        match concluded {
            Ok(conclusion) => {
                conclusion.save_files()?;
                (judged.outcome, judged.steps) = (conclusion.outcome, conclusion.steps);
            }
            Err(failure) => give_up(&mut judged.outcome, failure, terms.timeout),
        }
        let outcome = &mut judged.outcome;
        outcome.seconds = start.elapsed().as_micros() as f64 / 1e6;
        judged.holds_for_callers = outcome.verdict == Verdict::Equivalent && self.settings.are_common(&terms);
        judged.outcome = judged.outcome.accepted_under(terms.unknown, terms.intended.as_deref());
        Ok(judged)
    }

    fn run(&self, task: Arc<Task>, blank: Outcome) -> Result<Conclusion, Failure> {
        let (limit, checker) = (task.deadline + task.terms.timeout.mul_f64(GRACE), task.clone());
        let report = guard::run(Some(limit), move || checker.decide())??;
        let makers = match report.as_ref().map(|report| &report.verdict) {
            Some(equiv_check::Verdict::Different(example, _)) if task.languages == [Language::Rust; 2] => {
                self.makers(example, task.deadline)
            }
            _ => Vec::new(),
        };
        // A verdict that came in time is not lost for want of time to word it.
        let limit = (limit + task.terms.timeout.mul_f64(GRACE)).max(Instant::now() + WORDING_TIME);
        guard::run(Some(limit), move || task.describe(report, &makers, blank))
    }

    /// The constructors, on both sides, of the counterexample's parameters that have private fields.
    fn makers(&self, example: &Counterexample, deadline: Instant) -> Vec<Maker> {
        let [old, new] = self.listings().map(|listing| &listing.items);
        let lower = |parameter, at: usize| {
            let other = new.iter().position(|item| item.qualified_path() == old[at].qualified_path())?;
            let time = deadline.checked_duration_since(Instant::now())?;
            let [Ok(Ok(before)), Ok(Ok(after))] =
                Frontend::lower([(self.sides[0], at, &[]), (self.sides[1], other, &[])], time).1
            else {
                return None;
            };
            Some(Maker { parameter, name: old[at].name.clone(), versions: [before.version, after.version] })
        };
        let parameters = constructed::private_parameters(example).into_iter();
        let found = parameters.flat_map(|(parameter, product)| {
            constructed::constructors(old, product).into_iter().map(move |at| (parameter, at))
        });
        found.filter_map(|(parameter, at)| lower(parameter, at)).collect()
    }

    /// An outcome with all that is known before the check.
    fn blank_outcome(&self, pair: Pair, terms: &Terms) -> Outcome {
        let [old, new] = self.items(pair);
        let definitions = [old.definition(), new.definition()];
        Outcome {
            name: self.title(pair),
            new_name: (old.path() != new.path()).then(|| new.path()),
            file: definitions[1].file.clone(),
            line: definitions[1].line,
            assumptions: assumptions(terms),
            definitions: Some(definitions),
            ..Outcome::default()
        }
    }

    fn reach(&self, side: usize, module: &Module) -> Vec<usize> {
        module.functions.values().flat_map(|function| self.sides[side].listing.items_of(module, function)).collect()
    }

    /// Says of each private function that differs whether all of its callers are proved all the same.
    pub fn note_proved_callers(&self, judged: &mut [Judged], pairs: &[Pair]) {
        let listing = self.listings()[1];
        let has_no_partner = |item: &usize| pairs.iter().all(|pair| pair[1] != *item);
        for at in 0..judged.len() {
            let (pair, helper) = (judged[at].pair, self.items(judged[at].pair)[1]);
            if judged[at].outcome.verdict != Verdict::Different || helper.public || helper.qualifier.is_some() {
                continue;
            }
            let calls = |other: &&Judged| {
                other.pair != pair && [0, 1].iter().any(|&side| other.reach[side].contains(&pair[side]))
            };
            // A function that could not be lowered, or that is new, may call it unseen.
            let is_doubtful = |item: usize| listing.items[item].text().contains(helper.last_name());
            let mut unproved = judged.iter().filter(|other| other.pair != pair && !other.holds_for_callers);
            if unproved.any(|other| calls(&other) || is_doubtful(other.pair[1]))
                || (0..listing.items.len()).filter(has_no_partner).any(is_doubtful)
            {
                continue;
            }
            let callers: Vec<String> = judged.iter().filter(calls).map(|caller| caller.outcome.name.clone()).collect();
            if !callers.is_empty() {
                let callers = crate::report::shortened(callers);
                judged[at]
                    .outcome
                    .notes
                    .push(format!("it is a private helper, and all its callers are proved equivalent: {callers}"));
            }
        }
    }
}

/// The flags that narrow the claim, as they would be typed.
fn assumptions(terms: &Terms) -> Vec<String> {
    let overflow = match terms.overflow {
        Overflow::Strict => None,
        Overflow::Wrap => Some("--overflow wrap"),
        Overflow::Panic => Some("--overflow panic"),
        Overflow::Ignore => Some("--overflow ignore"),
    };
    let flags = overflow.into_iter().chain(terms.partial.then_some("--partial")).map(str::to_owned);
    flags.chain(terms.assume.iter().map(|expression| format!("--assume '{expression}'"))).collect()
}

pub fn give_up(outcome: &mut Outcome, failure: Failure, timeout: Duration) {
    let (reason, help) = failure.describe(timeout);
    outcome.bug = matches!(failure, Failure::Bug(_));
    (outcome.reason, outcome.help) = (Some(reason), Some(help.into()));
}
