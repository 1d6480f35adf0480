//! Runs both versions on one input, and judges the result.

use std::time::Instant;

use equiv_ir::interp::{Environment, Event, Input, Interpreter, Observer, Outcome, Recorder, Run, Settings, Zeros};
use equiv_ir::{Chooser, Fault, FaultKind, Module, Op, Semantics, Span, Terminator};

use super::compare::{Comparison, LONE_GLOBAL, Unsure};
use super::counterexample::{Difference, Leftover};
use super::heap::{Layouts, is_aligned};
use super::moment::{Moment, Start};
use super::parts::{self, Root};
use crate::Side;
use crate::pair::Pair;

/// The steps that the fixed cost of a run is worth.
const RUN_COST: u64 = 40;

/// An input with all else that decides the two runs.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub input: Input,
    pub moment: Moment,
    pub semantics: Semantics,
    /// The budget of each run.
    pub steps: u64,
}

/// Two runs that differ.
#[derive(Debug)]
pub(super) struct Divergence {
    pub runs: [Run; 2],
    pub difference: Difference,
    pub state: Vec<Leftover>,
}

#[derive(Debug)]
pub(super) enum Finding {
    Agrees,
    /// OLD is undefined, or the input is outside the claim.
    NotAdmitted,
    /// This side ran out of steps.
    OutOfBudget(Side),
    Doubtful(Doubt),
    Differs(Box<Divergence>),
}

/// Why nothing follows from two runs.
#[derive(Clone, Debug)]
pub(super) struct Doubt {
    pub reason: String,
    pub spans: Vec<Span>,
    /// Whether the runs did differ.
    parted: bool,
}

pub(super) struct Runner<'p> {
    pub pair: &'p Pair,
    interpreter: Interpreter<'p>,
    partial: bool,
    /// For each side, whether nothing can put an input outside the claim, so that an unfinished run's events count.
    stays_admitted: [bool; 2],
    pub deadline: Instant,
    /// The steps taken so far.
    pub work: u64,
    /// The most steps that one run has taken, since this was last cleared.
    pub longest_run: u64,
    /// Whether OLD has been seen to be defined on an input that is inside the claim.
    pub admitted: bool,
    /// Why the first inconclusive trial was so, or the first whose runs parted, and the source of that.
    pub doubt: Option<Doubt>,
    /// A moment that a trial has reached, for the search to go on from.
    pub next_moment: Option<Moment>,
}

impl<'p> Runner<'p> {
    pub fn new(pair: &'p Pair, profiles: &[Semantics], partial: bool, deadline: Instant) -> Self {
        let stays_admitted = [Side::Old, Side::New].map(|side| !partial && !can_void(pair, side, profiles));
        Self {
            pair,
            interpreter: Interpreter::new(&pair.module),
            partial,
            stays_admitted,
            deadline,
            work: 0,
            longest_run: 0,
            admitted: false,
            doubt: None,
            next_moment: None,
        }
    }

    pub fn has_time(&self) -> bool {
        Instant::now() < self.deadline
    }

    /// Runs one side, extending the input from `source`.
    pub fn run(
        &mut self,
        side: Side,
        case: &mut Case,
        source: &mut dyn Environment,
        observer: Option<&mut (dyn Observer + 'static)>,
        relocated: bool,
    ) -> Run {
        let mut settings = Settings::new(case.semantics, case.steps);
        (settings.relocated, settings.deadline) = (relocated, Some(self.deadline));
        let rest = &mut Recorder { types: &self.pair.module.types, input: &mut case.input, source };
        let environment = &mut Start { pair: self.pair, side, moment: &case.moment, rest };
        let run = match observer {
            Some(observer) => self.interpreter.observe(self.pair.entry(side), environment, settings, observer),
            None => self.interpreter.run(self.pair.entry(side), environment, settings),
        };
        self.work += run.steps + RUN_COST;
        self.longest_run = self.longest_run.max(run.steps);
        run
    }

    /// Judges a case whose input needs nothing more that matters.
    pub fn judge_closed(&mut self, case: &mut Case) -> Finding {
        self.judge(case, &mut Zeros(&self.pair.module.types), None)
    }

    /// Runs both sides. If they agree but NEW needs larger objects, it cuts those down to what OLD needs and tries again.
    pub fn judge(
        &mut self,
        case: &mut Case,
        source: &mut dyn Environment,
        mut observer: Option<&mut (dyn Observer + 'static)>,
    ) -> Finding {
        let old = self.run(Side::Old, case, source, observer.as_deref_mut(), false);
        if let Some(finding) = self.unusable(&old, Side::Old) {
            return finding;
        }
        let new = self.run(Side::New, case, source, observer, false);
        if let Some(finding) = self.unusable(&new, Side::New) {
            return finding;
        }
        let runs = [old, new];
        let unfinished = runs.iter().position(|run| run.outcome == Outcome::OutOfBudget);
        self.admitted |= unfinished.is_none();
        let compared = self.compare(case, source, &runs, [Side::Old, Side::New]);
        if compared.0 == Err(LONE_GLOBAL) {
            self.next_moment = self.moment_after(case, source, &runs);
        }
        let (difference, state) = match compared {
            (Ok(None), _) if let Some(at) = unfinished => return Finding::OutOfBudget([Side::Old, Side::New][at]),
            (Ok(None), _) if self.trim(&mut case.input, &runs) => return self.judge(case, source, None),
            (Ok(None), _) if runs[1].froze => {
                return self.doubtful("a frozen value may be another".into(), Vec::new(), false);
            }
            (Ok(None), _) => return Finding::Agrees,
            (Ok(Some(difference)), state) => (difference, state),
            (Err(Unsure(reason)), _) => return self.doubtful(reason.into(), Vec::new(), true),
        };
        let divergence = Divergence { runs, difference, state };
        match self.objection(case, source, &divergence) {
            Some(reason) => self.doubtful(reason, divergence.spans(), true),
            None => Finding::Differs(Box::new(divergence)),
        }
    }

    /// The moment after runs that differ only in globals that one side lacks, if nothing outside has had a hand in it.
    fn moment_after(&self, case: &mut Case, source: &mut dyn Environment, runs: &[Run; 2]) -> Option<Moment> {
        let is_plain = |run: &Run| run.result.is_some() && run.unseen.is_none() && !run.froze;
        if !runs.iter().all(is_plain) || !case.input.writes.is_empty() || self.pair.caveat.is_some() {
            return None;
        }
        case.moment.after(
            self.pair,
            runs,
            &mut Recorder { types: &self.pair.module.types, input: &mut case.input, source },
        )
    }

    fn doubtful(&mut self, reason: String, spans: Vec<Span>, parted: bool) -> Finding {
        let doubt = Doubt { reason, spans, parted };
        if self.doubt.as_ref().is_none_or(|earlier| parted && !earlier.parted) {
            self.doubt = Some(doubt.clone());
        }
        Finding::Doubtful(doubt)
    }

    fn unusable(&mut self, run: &Run, side: Side) -> Option<Finding> {
        match &run.outcome {
            Outcome::OutOfBudget if run.events.is_empty() || !self.stays_admitted[side as usize] => {
                Some(Finding::OutOfBudget(side))
            }
            Outcome::NeverFinishes if self.partial => Some(Finding::NotAdmitted),
            Outcome::Faults(fault) => match fault.kind {
                FaultKind::Excluded => Some(Finding::NotAdmitted),
                FaultKind::Undefined if side == Side::Old => Some(Finding::NotAdmitted),
                FaultKind::Unsupported => Some(self.doubtful(
                    format!("equiv does not model {}", fault.message),
                    Vec::from_iter(run.span),
                    false,
                )),
                _ => None,
            },
            _ => None,
        }
    }

    fn compare(
        &mut self,
        case: &mut Case,
        source: &mut dyn Environment,
        [old, new]: &[Run; 2],
        sides: [Side; 2],
    ) -> (Result<Option<Difference>, Unsure>, Vec<Leftover>) {
        let pair = self.pair;
        let layouts =
            if case.input.sizes.is_empty() { Layouts::default() } else { Layouts::of_input(pair, &case.input) };
        let environment = &mut Recorder { types: &pair.module.types, input: &mut case.input, source };
        let moment = &case.moment;
        let mut comparison = Comparison { pair, moment, environment, sides, layouts, state: Vec::new(), at_end: false };
        (comparison.runs(old, new), comparison.state)
    }

    /// Cuts each object down to what OLD needs, if NEW needs more of one.
    fn trim(&self, input: &mut Input, [old, new]: &[Run; 2]) -> bool {
        let needs = |object: &u16| old.extents.get(object).copied().unwrap_or(0);
        let greedy = || {
            new.extents.iter().filter(|&(object, &extent)| extent > needs(object) && input.sizes.contains_key(object))
        };
        if greedy().next().is_none() {
            return false;
        }
        let layouts = Layouts::of_input(self.pair, input);
        let exceeds = greedy().any(|(object, &extent)| extent > layouts.round_up(*object, needs(object)));
        if exceeds {
            input
                .sizes
                .iter_mut()
                .for_each(|(object, size)| *size = layouts.round_up(*object, needs(object)).min(*size));
        }
        exceeds
    }

    /// Why a difference between the runs may not be one between the programs.
    fn objection(&mut self, case: &mut Case, source: &mut dyn Environment, divergence: &Divergence) -> Option<String> {
        let runs = &divergence.runs;
        if let Some(name) = divergence.unseen(&self.pair.module) {
            let question = divergence.lone_fault().map_or("they differ".to_owned(), |(side, run)| {
                let side = if (side == Side::Old) != self.pair.reversed { "old" } else { "new" };
                let ending = if run.outcome.fault() == Some(FaultKind::Panic) { "panic" } else { "fail" };
                format!("only the {side} version can {ending} here")
            });
            return Some(format!("whether {question} depends on `{name}`, which equiv cannot see into"));
        }
        if runs[0].froze {
            return Some("whether they differ depends on the value that frozen poison takes".into());
        }
        if matches!(case.moment, Moment::Any) && self.pair.has_lone_global() {
            return Some(
                "they differ only if a global that one side lacks holds a value that it may never hold".into(),
            );
        }
        if !self.is_possible(&case.input) {
            return Some("they differ only on an input that no caller can pass".into());
        }
        for (run, side) in runs.iter().zip([Side::Old, Side::New]).filter(|(run, _)| run.allocated) {
            let moved = [run.clone(), self.run(side, case, source, None, true)];
            let same = match run.outcome.fault() {
                Some(FaultKind::Undefined) => moved[1].outcome == run.outcome,
                _ => self.compare(case, source, &moved, [side; 2]).0 == Ok(None),
            };
            if !same {
                return Some("whether they differ depends on the addresses of objects".into());
            }
        }
        None
    }

    /// Whether each value is valid, and each pointer is aligned and leads to no global whose address stays private.
    fn is_possible(&self, input: &Input) -> bool {
        let module = &self.pair.module;
        let mut values = Root::all(input).into_iter().filter_map(|root| root.get(self.pair, input));
        values.all(|(ty, value)| {
            let mut pointers_fit = true;
            parts::visit(&module.types, ty, &value, &mut |_, ty, part| {
                let is_hidden = part.pointer().global(module.globals.len()).is_some_and(|id| self.pair.is_hidden(id));
                pointers_fit &= !is_hidden && is_aligned(&module.types, ty, part.pointer());
            });
            pointers_fit && parts::is_valid(&module.types, ty, &value)
        })
    }
}

/// Whether a side has a fault that puts an input outside the claim.
fn can_void(pair: &Pair, side: Side, profiles: &[Semantics]) -> bool {
    let voids = |fault: &Fault| {
        profiles.iter().any(|semantics| match semantics.resolve(fault.kind) {
            Some(FaultKind::Undefined | FaultKind::Unsupported) => side == Side::Old,
            kind => kind == Some(FaultKind::Excluded),
        })
    };
    let functions = pair.module.reachable(pair.entry(side)).into_iter().map(|id| &pair.module.functions[id]);
    functions.flat_map(|function| function.blocks.values()).any(|block| {
        matches!(&block.terminator, Terminator::Fault(fault) if voids(fault))
            || block.insts.iter().any(|inst| matches!(&inst.op, Op::Check(fault) if voids(fault)))
    })
}

impl Divergence {
    /// Where the two part.
    fn spans(&self) -> Vec<Span> {
        let span = |run: &Run| match self.difference {
            Difference::Event(at) => match run.events.get(at) {
                Some(Event::Call(call)) => call.span,
                Some(Event::Print { span, .. }) => *span,
                None => run.span,
            },
            _ => run.span,
        };
        match self.lone_fault() {
            Some((_, run)) => Vec::from_iter(run.span),
            None => self.runs.iter().filter_map(span).collect(),
        }
    }

    /// The run that faults, if that is the difference and the other returns.
    fn lone_fault(&self) -> Option<(Side, &Run)> {
        match (self.difference, &self.runs[0].outcome, &self.runs[1].outcome) {
            (Difference::Outcome, Outcome::Faults(_), Outcome::Returns(_)) => Some((Side::Old, &self.runs[0])),
            (Difference::Outcome, Outcome::Returns(_), Outcome::Faults(_)) => Some((Side::New, &self.runs[1])),
            _ => None,
        }
    }

    /// The unseen code that the difference may rest on: the call at which the two part, or else the first.
    fn unseen<'a>(&'a self, module: &'a Module) -> Option<&'a str> {
        let (first, _) = self.runs.iter().find_map(|run| run.unseen.as_ref())?;
        let parting = self.runs.iter().find_map(|run| match self.difference {
            Difference::Event(at) if let Some(Event::Call(call)) = run.events.get(at) => {
                Some(&module.externs[call.callee]).filter(|callee| callee.chooser != Chooser::Caller)
            }
            _ => None,
        });
        Some(parting.map_or(first, |callee| &callee.name))
    }
}
