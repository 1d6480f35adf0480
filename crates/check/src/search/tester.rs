//! The search for a difference by running: random inputs, changes to those that did something new, and steering.
//!
//! Runs are sorted into tiers by their budget of steps, and each tier gets its share of the work, so that a few long
//! runs are made without starving the many short ones.

use std::ops::ControlFlow;

use equiv_ir::Semantics;
use equiv_ir::interp::Input;
use fastrand::Rng;

use super::generate::Generator;
use super::guide::Guide;
use super::moment::Moment;
use super::mutate::mutate;
use super::numbers::{pick, remember};
use super::survey::Survey;
use super::trial::{Case, Finding, Runner};
use crate::Side;

/// The budget of a run in each tier.
const TIERS: [u64; 5] = [2_000, 36_000, 400_000, 8_000_000, 32_000_000];
/// The trials before guidance starts. Most differences show in these, which cost least.
const BLIND_TRIALS: u64 = 200;
/// The steps that making an input is worth.
const INPUT_COST: u64 = 60;
/// The longest sequence for code with no loop, where length costs nothing.
const MAX_UNREAD: u64 = 1 << 33;
/// The longest for other code.
const MAX_READ: u64 = 500_000;
const MAX_STEPS_PER_ELEMENT: u64 = 200;

/// Breaks with a case on which the two differ.
pub(super) type Progress<T = ()> = ControlFlow<Box<Case>, T>;

pub(super) struct Tester {
    pub rng: Rng,
    pub guide: Guide,
    trials: u64,
    steps_per_element: u64,
    /// Some of the moments that calls have led to.
    moments: Vec<Moment>,
    /// The work done in each tier.
    spent: [u64; TIERS.len()],
    /// For each tier, a case that ran out of steps in the one below, and whether OLD finished.
    postponed: [Option<(Case, bool)>; TIERS.len()],
}

/// What the tester works with.
pub(super) struct Bench<'a, 'p> {
    pub runner: &'a mut Runner<'p>,
    pub survey: &'a Survey,
    pub profiles: &'a [Semantics],
}

impl Tester {
    pub fn new(runner: &Runner<'_>) -> Self {
        let guide = Guide::new(&runner.pair.module.types);
        Self {
            rng: Rng::with_seed(0),
            guide,
            trials: 0,
            steps_per_element: 40,
            moments: Vec::new(),
            spent: [0; TIERS.len()],
            postponed: Default::default(),
        }
    }

    pub fn generator<'a>(&mut self, bench: &Bench<'a, '_>, steps: u64, long: bool) -> Generator<'a> {
        let max_len = match bench.survey.repeats || !long {
            true => (steps / self.steps_per_element).clamp(8, MAX_READ),
            false => MAX_UNREAD >> self.rng.u32(..30),
        };
        Generator::new(bench.runner.pair, bench.survey, self.rng.fork(), max_len, long)
    }

    /// Learns how long an input can be and still fit a budget, from a trial that has read most of a long one.
    fn calibrate(&mut self, length: u64, steps: u64) {
        if length >= 32 && steps >= 4 * length {
            self.steps_per_element = self.steps_per_element.midpoint(steps * 5 / 4 / length).min(MAX_STEPS_PER_ELEMENT);
        }
    }

    /// Goes on for about this much work.
    pub fn test(&mut self, bench: &mut Bench<'_, '_>, work: u64) -> Progress {
        let end = bench.runner.work.saturating_add(work);
        while bench.runner.work < end && bench.runner.has_time() {
            let affordable = TIERS.iter().filter(|&&steps| steps <= work / 2).count().max(1);
            let tiers = if bench.survey.repeats { affordable } else { 1 };
            let share = |&tier: &usize| if tier == 0 { self.spent[0] / 2 } else { self.spent[tier] + TIERS[tier] / 8 };
            let tier = (0..tiers).min_by_key(share).unwrap_or(0);
            let before = bench.runner.work;
            self.round(bench, tier)?;
            self.spent[tier] += bench.runner.work - before;
        }
        Progress::Continue(())
    }

    fn round(&mut self, bench: &mut Bench<'_, '_>, tier: usize) -> Progress {
        let long = if bench.survey.repeats { self.rng.u8(..8) < [1, 4, 6, 7, 7][tier] } else { self.rng.u8(..16) == 0 };
        // Code with no loop may be large, but must not spend that budget on copying a long sequence.
        let steps = TIERS[if bench.survey.repeats { tier } else { usize::from(!long) * 2 }];
        let mut generator = self.generator(bench, steps, long);
        if let Some((case, _)) =
            self.postponed[tier].take_if(|(_, old_finished)| *old_finished || self.rng.u8(..4) == 0)
        {
            generator.resume(&case.input);
            return self.attempt(bench, Case { steps, ..case }, &mut generator);
        }
        let choice = if self.trials < BLIND_TRIALS || tier > 1 { 0 } else { self.rng.u8(..32) };
        let seed = self.guide.seed(&mut self.rng).filter(|seed| choice >= 16 && seed.steps <= steps);
        match seed {
            Some(_) if choice >= 30 => self.steer(bench, steps),
            Some(seed) => {
                let mut case = Case { steps, ..(*seed).clone() };
                generator.resume(&case.input);
                for _ in 0..=self.rng.u8(..3).min(self.rng.u8(..3)) {
                    mutate(bench.runner.pair, &mut case.input, &mut generator);
                }
                self.attempt(bench, case, &mut generator)
            }
            None => {
                let moment = self.moment(bench);
                let case = Case { input: Input::default(), moment, semantics: Semantics::default(), steps };
                self.attempt(bench, case, &mut generator)
            }
        }
    }

    fn moment(&mut self, bench: &mut Bench<'_, '_>) -> Moment {
        let pair = bench.runner.pair;
        if let Some(next) = bench.runner.next_moment.take() {
            remember(&mut self.rng, &mut self.moments, next);
        }
        if !pair.can_start() || !(pair.has_lone_global() || (pair.caveat.is_some() && self.rng.bool())) {
            return Moment::Any;
        }
        pick(&mut self.rng, &self.moments).filter(|_| self.rng.bool()).unwrap_or(Moment::First)
    }

    /// Tries a case in each profile, or if it may be long, in one.
    pub fn attempt(&mut self, bench: &mut Bench<'_, '_>, mut case: Case, generator: &mut Generator<'_>) -> Progress {
        self.trials += 1;
        let guided = self.trials > BLIND_TRIALS && (case.steps <= TIERS[1] || !bench.survey.repeats);
        let mut usable = false;
        self.guide.start();
        // Most differences show in every profile, so a long run is better spent on another input.
        let is_long = bench.survey.repeats && case.steps > TIERS[0];
        let only = self.rng.choice(bench.profiles).filter(|_| is_long);
        for &semantics in only.map_or(bench.profiles, std::slice::from_ref) {
            case.semantics = semantics;
            match bench.runner.judge(&mut case, generator, if guided { Some(&mut self.guide) } else { None }) {
                Finding::Differs(_) => return Progress::Break(Box::new(case)),
                Finding::OutOfBudget(Side::Old) => {
                    self.postpone(&case, false);
                    break;
                }
                Finding::OutOfBudget(Side::New) => self.postpone(&case, true),
                Finding::NotAdmitted => usable |= !bench.runner.admitted || self.rng.u8(..4) == 0,
                _ => usable = true,
            }
        }
        self.calibrate(generator.longest(), std::mem::take(&mut bench.runner.longest_run));
        bench.runner.work += INPUT_COST + 2 * std::mem::take(&mut generator.made);
        if guided && usable {
            self.guide.learn(&case, &mut self.rng);
        }
        Progress::Continue(())
    }

    fn postpone(&mut self, case: &Case, old_finished: bool) {
        if let Some(tier) = TIERS.iter().position(|&steps| steps > case.steps)
            && self.postponed[tier].as_ref().is_none_or(|(_, better)| old_finished || !better)
        {
            self.postponed[tier] = Some((case.clone(), old_finished));
        }
    }
}
