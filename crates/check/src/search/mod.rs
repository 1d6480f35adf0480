//! Looks for a difference by running both versions, and confirms those that a model suggests.
//!
//! Every counterexample comes from here: it has been run by the interpreter, judged by [`compare`], and shrunk.

mod compare;
mod counterexample;
mod exhaust;
mod generate;
mod guide;
mod heap;
mod moment;
mod mutate;
mod numbers;
mod parts;
mod shrink;
mod simpler;
mod steer;
mod survey;
mod tester;
mod trial;

use std::time::{Duration, Instant};

use equiv_ir::interp::{Environment, Input, Outcome, Run};
use equiv_ir::{Module, Semantics};

pub use counterexample::{Behaviour, Counterexample, Difference, Leftover, Spot};

use crate::Unknown;
pub(crate) use heap::pointee_alignment;

use crate::pair::Pair;
use exhaust::Space;
use moment::Moment;
use survey::Survey;
use tester::{Bench, Tester};
use trial::{Case, Doubt, Finding, Runner};

/// The budget of a run on an input that a model gives, or that is one of all.
const REPLAY_STEPS: u64 = 20_000_000;
/// How long confirming and shrinking a difference may go on past the deadline.
const GRACE: Duration = Duration::from_millis(50);

/// Why an input shows no difference.
#[derive(Clone, Debug)]
pub(crate) enum Inconclusive {
    Agrees,
    /// OLD is undefined on it, or it is outside the claim.
    NotAdmitted,
    OutOfBudget,
    /// The runs meet something unseen or unsupported.
    Doubtful(Unknown),
}

/// How far trying every input has got.
#[derive(Debug)]
pub(crate) enum Exhaustion {
    /// The two agree on every input, and one is admitted.
    Proved,
    Different(Box<Counterexample>),
    /// More work may settle it.
    Unfinished,
    /// No amount will.
    Impossible,
}

/// The state of the search for one pair. It is the same for the same calls, unless the deadline cuts one short.
pub(crate) struct Search<'p> {
    runner: Runner<'p>,
    survey: Survey,
    profiles: Vec<Semantics>,
    tester: Tester,
    /// All inputs and the number of the next, while trying them all may be a proof.
    remaining: Option<(Space, u64)>,
}

impl<'p> Search<'p> {
    pub fn new(pair: &'p Pair, profiles: &[Semantics], partial: bool, deadline: Instant) -> Self {
        let (runner, survey) = (Runner::new(pair, profiles, partial, deadline), Survey::new(pair));
        let params = &pair.module.functions[pair.old].signature.params;
        let is_closed = !survey.open_ended && pair.globals.is_empty() && !params.iter().any(|param| param.may_alias);
        let space = Space::product(&pair.module.types, params.iter().map(|param| param.ty), 0).filter(|_| is_closed);
        let (tester, remaining) = (Tester::new(&runner), space.map(|space| (space, 0)));
        Self { runner, survey, profiles: profiles.to_vec(), tester, remaining }
    }

    /// Tests for about `work` more steps of the interpreter.
    pub fn test(&mut self, work: u64) -> Option<Counterexample> {
        let mut bench = Bench { runner: &mut self.runner, survey: &self.survey, profiles: &self.profiles };
        let case = self.tester.test(&mut bench, work).break_value()?;
        self.report(*case)
    }

    /// Runs both versions on what an environment gives.
    pub fn replay(
        &mut self,
        environment: &mut dyn Environment,
        semantics: Semantics,
    ) -> Result<Counterexample, Inconclusive> {
        let pair = self.runner.pair;
        let moment = if pair.can_start() && pair.has_lone_global() { Moment::First } else { Moment::Any };
        let mut case = Case { input: Input::default(), moment, semantics, steps: REPLAY_STEPS };
        Err(match self.runner.judge(&mut case, environment, None) {
            Finding::Differs(_) => return self.report(case).ok_or(Inconclusive::Agrees),
            Finding::Agrees => Inconclusive::Agrees,
            Finding::NotAdmitted => Inconclusive::NotAdmitted,
            Finding::OutOfBudget(_) => Inconclusive::OutOfBudget,
            Finding::Doubtful(doubt) => Inconclusive::Doubtful(self.explain(&doubt)),
        })
    }

    /// What has kept runs from showing a difference, if anything has.
    pub fn doubt(&self) -> Option<Unknown> {
        self.runner.doubt.as_ref().map(|doubt| self.explain(doubt))
    }

    fn explain(&self, doubt: &Doubt) -> Unknown {
        let locations = doubt.spans.iter().map(|&span| self.runner.pair.locate(span)).collect();
        Unknown { locations, ..Unknown::new(doubt.reason.clone()) }
    }

    /// Whether OLD has been seen to be defined on an input that is inside the claim.
    pub fn has_admitted_run(&self) -> bool {
        self.runner.admitted
    }

    /// The number of inputs, if trying them all may be a proof.
    pub fn space(&self) -> Option<u64> {
        self.remaining.as_ref().map(|(space, _)| space.count)
    }

    /// Goes on trying every input, for about `work` more steps.
    pub fn exhaust(&mut self, work: u64) -> Exhaustion {
        let Some((space, mut next)) = self.remaining.take() else { return Exhaustion::Impossible };
        let end = self.runner.work.saturating_add(work);
        while next < space.count && self.runner.work < end && self.runner.has_time() {
            let input = Input::new(space.value(next).fields().to_vec());
            let mut case = Case { input, moment: Moment::Any, semantics: Semantics::default(), steps: REPLAY_STEPS };
            for index in 0..self.profiles.len() {
                case.semantics = self.profiles[index];
                let finding = self.runner.judge_closed(&mut case);
                let is_closed =
                    case.input.memory.is_empty() && case.input.sizes.is_empty() && case.input.globals.is_empty();
                match finding {
                    Finding::Agrees | Finding::NotAdmitted if is_closed => {}
                    Finding::Differs(_) => {
                        return self
                            .report(case)
                            .map_or(Exhaustion::Impossible, |found| Exhaustion::Different(Box::new(found)));
                    }
                    _ => return Exhaustion::Impossible,
                }
            }
            next += 1;
        }
        if next < space.count {
            self.remaining = Some((space, next));
            return Exhaustion::Unfinished;
        }
        if self.runner.admitted { Exhaustion::Proved } else { Exhaustion::Impossible }
    }

    /// Runs a case again from its record alone, shrinks it, and describes the result.
    fn report(&mut self, mut case: Case) -> Option<Counterexample> {
        self.runner.deadline += GRACE;
        let Finding::Differs(divergence) = self.runner.judge_closed(&mut case) else { return None };
        let (mut case, divergence) = shrink::shrink(&mut self.runner, &self.survey, case, divergence);
        let mut others = self.profiles.iter().filter(|&&semantics| semantics != case.semantics).peekable();
        let agrees = |&semantics: &Semantics| {
            matches!(self.runner.judge_closed(&mut Case { semantics, ..case.clone() }), Finding::Agrees)
        };
        let other_profiles_agree = others.peek().is_some() && others.all(agrees);
        let pair = self.runner.pair;
        let behaviour = |mut run: Run| {
            if let (Outcome::OutOfBudget, Difference::Event(at)) = (&run.outcome, divergence.difference) {
                run.events.truncate(at + 1);
            }
            Behaviour { outcome: run.outcome, location: run.span.map(|span| pair.locate(span)), events: run.events }
        };
        let ([mut old, mut new], mut state) = (divergence.runs.map(behaviour), divergence.state);
        if pair.reversed {
            std::mem::swap(&mut old, &mut new);
            state.iter_mut().for_each(|leftover| std::mem::swap(&mut leftover.old, &mut leftover.new));
        }
        if let Moment::Later(changed) = &case.moment {
            case.input.globals.extend(changed.globals.clone());
            case.input.memory.extend(&changed.memory);
        }
        Some(Counterexample {
            module: without_functions(&pair.module),
            signature: pair.module.functions[pair.old].signature.clone(),
            input: case.input,
            first_call: matches!(case.moment, Moment::First),
            semantics: case.semantics,
            other_profiles_agree,
            old,
            new,
            difference: divergence.difference,
            state,
        })
    }
}

fn without_functions(module: &Module) -> Module {
    let mut copy = Module::default();
    (copy.types, copy.sources) = (module.types.clone(), module.sources.clone());
    (copy.globals, copy.externs) = (module.globals.clone(), module.externs.clone());
    copy
}
