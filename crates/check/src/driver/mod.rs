//! The order in which the means of deciding are tried, and the share of the time that each gets.

mod confirm;
mod means;

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;
use std::time::{Duration, Instant};

use equiv_ir::{Module, Semantics};
use equiv_solver::Refine;

use crate::encode::{Inputs, Loops, Program};
use crate::obstacle::{Obstacle, Obstacles};
use crate::pair::{Pair, identical, link};
use crate::prove::{Goal, Session, as_loops};
use crate::search::{Exhaustion, Search};
use crate::{Method, Options, Report, Verdict, Version};

/// The number of instructions, once calls are inlined, from which callees are first tried as uninterpreted functions.
const LARGE_FUNCTION: u64 = 3_000;
/// The most time that the first round of attempts shares out, and how much more each later round gets.
const FIRST_ROUND: Duration = Duration::from_secs(10);
const ROUND_GROWTH: u32 = 6;
/// About half of what the interpreter runs.
const STEPS_PER_SECOND: f64 = 20e6;
/// The share of the timeout that the search gets. The rest is for winding up.
const USABLE_TIME: f64 = 0.95;
/// The numbers of turns to which loops are unrolled: each covers a loop over the bits or digits of a common type.
const DEPTHS: [u32; 8] = [2, 5, 11, 17, 33, 66, 130, 258];

/// Decides whether two versions of a function agree.
pub fn check(old: Version, new: Version, options: &Options) -> Report {
    let start = Instant::now();
    let pair = match link(old, new) {
        Ok(pair) => pair,
        Err(unknown) => return Report::new(Verdict::Unknown(unknown)),
    };
    let program = Program::new(&pair.module);
    let effects = program.effects(pair.old).with(program.effects(pair.new));
    let builds = options.builds(effects.profiles);
    let deadline = start
        .checked_add(options.timeout.mul_f64(USABLE_TIME).saturating_sub(options.spent))
        .unwrap_or(start + Duration::from_secs(u32::MAX.into()));
    let looped: Vec<Option<Module>> = builds.iter().map(|&semantics| as_loops(&pair, &program, semantics)).collect();
    let looped: Vec<Option<Program>> = looped.iter().map(|module| module.as_ref().map(Program::new)).collect();
    let mut session = Session::new(&pair.module.types, options);
    let inputs = Inputs::new(&mut session.values, &program, pair.old, pair.new);
    let mut driver = Driver {
        pair: &pair,
        program: &program,
        looped: &looped,
        search: Search::new(&pair, &builds, options.partial, deadline),
        builds: builds.into_iter().map(|semantics| Build { semantics, ..Build::default() }).collect(),
        session,
        inputs,
        obstacles: Obstacles::default(),
        start,
        deadline,
        horizon: FIRST_ROUND.min(deadline - start),
    };
    let verdict = match driver.decide() {
        Break(Verdict::Equivalent(method)) => driver.confirm(method),
        Break(verdict) => verdict,
        Continue(()) => {
            driver.search.doubt().into_iter().for_each(|doubt| driver.obstacles.add(Obstacle::Doubt(doubt)));
            let depth = driver.builds.iter().filter(|build| build.proof.is_none()).map(|build| build.depth).min();
            Verdict::Unknown(driver.obstacles.explain(&pair, options, depth.unwrap_or(0)))
        }
    };
    let Session { queries, notes, certificate, .. } = driver.session;
    Report { verdict, queries, notes, certificate }
}

/// What is known of one build.
#[derive(Default)]
struct Build {
    semantics: Semantics,
    /// The goal with its loops summarised, which several means start from.
    summary: Option<Rc<Goal>>,
    proof: Option<Method>,
    /// Whether inlining and unrolling by constants describe all of it.
    is_loop_free: bool,
    /// Whether the solver has found a way to fail that no proof can get round.
    is_stuck: bool,
    /// The number of turns within which there is no difference.
    depth: u32,
}

struct Driver<'d, 'a> {
    pair: &'d Pair,
    program: &'d Program<'a>,
    /// For each build, the program with its one-sided recursion as loops, where that can be done.
    looped: &'d [Option<Program<'a>>],
    session: Session<'a>,
    inputs: Inputs,
    search: Search<'d>,
    builds: Vec<Build>,
    obstacles: Obstacles,
    start: Instant,
    deadline: Instant,
    /// The time that the current round shares out.
    horizon: Duration,
}

type Flow = ControlFlow<Verdict>;

impl Driver<'_, '_> {
    fn decide(&mut self) -> Flow {
        self.test(10_000)?;
        if self.session.options.trust_identical
            && !self.session.options.explain
            && identical(self.pair, self.pair.old, self.pair.new)
        {
            self.test(if self.pair.caveat.is_some() { 1_000_000 } else { 0 })?;
            return Break(Verdict::Equivalent(Method::Identical));
        }
        // A long timeout adds rounds, and does not slow down what the first can decide.
        while self.round()? && Instant::now() < self.deadline && self.horizon < self.deadline - self.start {
            self.horizon = (self.horizon * ROUND_GROWTH).min(self.deadline - self.start);
        }
        Continue(())
    }

    /// Tries every means once, and says whether more time could help.
    fn round(&mut self) -> ControlFlow<Verdict, bool> {
        let is_large = self.program.size(self.pair.old) >= LARGE_FUNCTION || self.program.is_recursive(self.pair.old);
        if is_large {
            self.test(400_000)?;
            self.each_build(0.4, Self::modular)?;
        }
        self.each_build(0.04, Self::direct)?;
        // One run of large code can take a million steps.
        self.test(if is_large { 30_000_000 } else { 400_000 })?;
        self.each_build(0.03, |driver, build, deadline| driver.unroll(build, 2, deadline))?;
        self.exhaust(1_000_000)?;
        self.each_build(0.45, |driver, build, deadline| driver.induct(build, Loops::Summarise, deadline))?;
        self.each_build(0.15, |driver, build, deadline| driver.unroll(build, 2, deadline))?;
        if !is_large {
            self.each_build(0.15, Self::modular)?;
        }
        self.test(5_000_000)?;
        if self.builds.iter().all(|build| build.is_stuck || build.proof.is_some())
            && !self.obstacles.may_yield_to_testing()
        {
            return Continue(false);
        }
        self.exhaust(40_000_000)?;
        self.each_build(0.3, Self::bounded)?;
        self.each_build(0.1, |driver, build, deadline| driver.induct(build, Loops::SummariseAll, deadline))?;
        self.test(30_000_000)?;
        self.each_build(0.2, |driver, build, deadline| driver.unroll(build, u32::MAX, deadline))?;
        self.each_build(0.65, Self::direct)?;
        let work = (self.horizon.as_secs_f64() * STEPS_PER_SECOND) as u64;
        self.exhaust(work.saturating_mul(2))?;
        self.test(work)?;
        Continue(self.builds.iter().any(|build| !build.is_stuck && build.proof.is_none()))
    }

    /// Whether every build may yet be proved. If not, only a counterexample is worth looking for.
    fn may_prove(&self) -> bool {
        self.builds.iter().all(|build| !build.is_stuck)
    }

    /// Gives the builds that are still open a share of the round's time.
    fn each_build(&mut self, share_of_all: f64, mut tactic: impl FnMut(&mut Self, usize, Instant) -> Flow) -> Flow {
        let slice = self.deadline.min(Instant::now() + self.horizon.mul_f64(share_of_all));
        for build in 0..self.builds.len() {
            if self.builds[build].proof.is_none() && !self.builds[build].is_stuck && Instant::now() < slice {
                let owed = self.session.obligations.len();
                tactic(self, build, slice)?;
                if self.builds[build].proof.is_none() {
                    self.session.obligations.truncate(owed);
                }
            }
        }
        let proofs: Option<Vec<Method>> = self.builds.iter().map(|build| build.proof).collect();
        proofs
            .and_then(|proofs| proofs.into_iter().max())
            .map_or(Continue(()), |method| Break(Verdict::Equivalent(method)))
    }

    fn test(&mut self, work: u64) -> Flow {
        let work = if self.session.options.testing { work } else { 0 };
        self.search.test(work).map_or(Continue(()), |found| Break(Verdict::Different(Box::new(found), Method::Testing)))
    }

    /// Tries every input, if about this much work could be enough.
    fn exhaust(&mut self, work: u64) -> Flow {
        let options = self.session.options;
        if !options.testing
            || options.refine == Refine::None
            // A run does not tell poison from other undefined bits.
            || self.pair.module.marks_poison
            || self.search.space().is_none_or(|count| count > work / 16)
        {
            return Continue(());
        }
        match self.search.exhaust(work) {
            Exhaustion::Proved => Break(Verdict::Equivalent(Method::Testing)),
            Exhaustion::Different(found) => Break(Verdict::Different(found, Method::Testing)),
            Exhaustion::Unfinished | Exhaustion::Impossible => Continue(()),
        }
    }
}
