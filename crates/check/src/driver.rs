//! The order in which the means of deciding are tried, and the share of the time that each gets.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::{Duration, Instant};

use equiv_ir::{Module, Semantics};
use equiv_solver::{Answer, Model, Reason, Refine, Term};

use crate::encode::{Abort, Inputs, Loops, Plan, Program, Stop};
use crate::obstacle::{Obstacle, Obstacles};
use crate::pair::{Pair, identical, link};
use crate::prove::{Goal, Modular, Realism, Session, Witness, as_loops, certify, share};
use crate::search::{Exhaustion, Inconclusive, Search};
use crate::{Method, Options, Report, Verdict, Version, induct};

/// The number of instructions, once calls are inlined, from which callees are first tried as uninterpreted functions.
const LARGE_FUNCTION: u64 = 3_000;
/// The most time that the first round of attempts shares out, and how much more each later round gets.
const FIRST_ROUND: Duration = Duration::from_secs(10);
const ROUND_GROWTH: u32 = 6;
/// About half of what the interpreter runs.
const STEPS_PER_SECOND: f64 = 20e6;
/// How many of the places where an induction failed are tried as counterexamples.
const MOST_LEADS: usize = 4;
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
        builds: builds
            .into_iter()
            .map(|semantics| Build { semantics, proof: None, is_loop_free: false, is_stuck: false, depth: 0 })
            .collect(),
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
struct Build {
    semantics: Semantics,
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
            // One run of large code can take a million steps.
            self.test(30_000_000)?;
        }
        self.each_build(0.04, Self::direct)?;
        self.test(400_000)?;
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

    fn goal(&mut self, build: usize, loops: Loops, deadline: Instant) -> Option<Goal> {
        let (semantics, partial) = (self.builds[build].semantics, self.session.options.partial);
        let plan = Plan { semantics, partial, loops, abstracted: Default::default(), unfold: [0; 2], deadline };
        let looped = self.looped[build].as_ref().filter(|_| !matches!(loops, Loops::Unroll(_)));
        let goal = Goal::new(
            &mut self.session.values,
            looped.unwrap_or(self.program),
            &self.inputs,
            &plan,
            [self.pair.old, self.pair.new],
        );
        goal.map_err(|abort| {
            self.obstacles.add(if abort == Abort::Timeout {
                Obstacle::Solver(Reason::Timeout)
            } else {
                Obstacle::TooLarge
            })
        })
        .ok()
    }

    fn modular(&mut self, build: usize, deadline: Instant) -> Flow {
        let mut modular = Modular::new(self.pair, self.program, self.builds[build].semantics);
        if self.may_prove() && modular.applies() {
            self.builds[build].proof = modular.prove(&mut self.session, &self.inputs, deadline);
        }
        Continue(())
    }

    /// One query, for code in which constants bound every loop.
    fn direct(&mut self, build: usize, deadline: Instant) -> Flow {
        let Some(goal) = self.goal(build, Loops::Summarise, deadline) else { return Continue(()) };
        self.obstacles.note_loops(&goal);
        self.builds[build].is_loop_free =
            self.looped[build].is_none() && goal.is_exact() && goal.gaps().all(|gap| gap.stop != Stop::Cut);
        if self.builds[build].is_loop_free && self.has_no_difference(build, &goal, deadline)? {
            self.close_gaps(build, &goal, deadline);
        }
        Continue(())
    }

    fn induct(&mut self, build: usize, loops: Loops, deadline: Instant) -> Flow {
        let applies =
            if loops == Loops::Summarise { !self.builds[build].is_loop_free } else { self.obstacles.has_no_loop() };
        if applies
            && self.may_prove()
            && let Some(goal) = self.goal(build, loops, deadline).filter(Goal::has_loops)
        {
            self.session.leads.clear();
            self.builds[build].proof = induct::prove(&mut self.session, &goal, deadline);
            if self.builds[build].proof.is_none() {
                self.follow_leads(build, &goal)?;
            }
        }
        Continue(())
    }

    /// Replays the inputs on which a failed induction saw the loops part.
    fn follow_leads(&mut self, build: usize, goal: &Goal) -> Flow {
        let deadline = self.deadline.min(Instant::now() + self.horizon / 8);
        for lead in std::mem::take(&mut self.session.leads).into_iter().take(MOST_LEADS) {
            let levels =
                Realism::new(&mut self.session.values, &self.pair.module, &lead).levels(&mut self.session.values);
            let query = [&lead[..], &self.inputs.facts, levels.last().copied().as_slice()].concat();
            if let Answer::Sat(model) = self.session.solve(&query, share(deadline, 2)) {
                self.replay(build, goal, &model, Method::Induction)?;
            }
        }
        Continue(())
    }

    /// Looks for a difference within ever more turns, up to `deepest`.
    fn unroll(&mut self, build: usize, deepest: u32, deadline: Instant) -> Flow {
        let searched = self.builds[build].depth;
        for depth in DEPTHS.into_iter().filter(|&depth| searched < depth && depth <= deepest) {
            if self.builds[build].is_loop_free || self.builds[build].is_stuck || self.builds[build].proof.is_some() {
                break;
            }
            let Some(goal) = self.goal(build, Loops::Unroll(depth), deadline) else { break };
            if !self.has_no_difference(build, &goal, deadline)? {
                break;
            }
            self.builds[build].depth = depth;
            self.close_gaps(build, &goal, share(deadline, 4));
        }
        Continue(())
    }

    /// Looks for a number of turns that no run exceeds, and compares the runs at that depth.
    fn bounded(&mut self, build: usize, deadline: Instant) -> Flow {
        for depth in DEPTHS.into_iter().filter(|_| !self.builds[build].is_loop_free).collect::<Vec<_>>() {
            let Some(goal) = self.goal(build, Loops::Unroll(depth), share(deadline, 4)) else { break };
            match self.session.solve(&goal.query(&[goal.beyond]), share(deadline, 6)) {
                Answer::Sat(_) => continue,
                Answer::Unknown(_) => break,
                Answer::Unsat => {}
            }
            let method = self.session.method;
            if self.has_no_difference(build, &goal, deadline)? {
                self.builds[build].proof = Some(self.session.method.max(method));
            }
            break;
        }
        Continue(())
    }

    /// Whether the two agree wherever the goal describes them. A difference that replays ends the check.
    fn has_no_difference(&mut self, build: usize, goal: &Goal, deadline: Instant) -> ControlFlow<Verdict, bool> {
        let terms = &mut self.session.values.terms;
        let query = goal.query(&[terms.not(goal.beyond), terms.not(goal.agrees)]);
        self.session.show_goal(goal, (self.builds.len() > 1).then_some(self.builds[build].semantics), deadline);
        match self.session.solve_shown("Can the two differ?", &query, deadline) {
            Answer::Unsat => return Continue(true),
            Answer::Unknown(reason) => {
                self.builds[build].is_stuck |= reason == Reason::NotRefined && self.builds[build].is_loop_free;
                self.obstacles.add(Obstacle::Solver(reason));
            }
            Answer::Sat(model) => self.refute(build, goal, query, model, deadline)?,
        }
        Continue(false)
    }

    /// Replays a model, and then ones that are easier to run.
    fn refute(&mut self, build: usize, goal: &Goal, query: Vec<Term>, model: Model, deadline: Instant) -> Flow {
        let method = self.session.method;
        let mut failure = self.replay(build, goal, &model, method)?;
        let realism = Realism::new(&mut self.session.values, &self.pair.module, &query);
        for level in realism.levels(&mut self.session.values) {
            if let Answer::Sat(model) =
                self.session.solve(&[&query[..], &[level]].concat(), deadline.max(share(self.deadline, 8)))
            {
                failure = self.replay(build, goal, &model, method)?;
                break;
            }
        }
        // The query is exact up to what is uninterpreted, so no other proof can succeed.
        self.builds[build].is_stuck = true;
        self.obstacles.add(match failure {
            Inconclusive::Doubtful(unknown) => Obstacle::Doubt(unknown),
            _ => Obstacle::Unconfirmed,
        });
        Continue(())
    }

    fn replay(
        &mut self,
        build: usize,
        goal: &Goal,
        model: &Model,
        method: Method,
    ) -> ControlFlow<Verdict, Inconclusive> {
        let mut witness = Witness::new(&mut self.session.values, &self.inputs, goal, model);
        match self.search.replay(&mut witness, self.builds[build].semantics) {
            Ok(found) => Break(Verdict::Different(Box::new(found), method)),
            Err(inconclusive) => Continue(inconclusive),
        }
    }

    /// Completes the proof if no run goes beyond a goal on which the two agree.
    fn close_gaps(&mut self, build: usize, goal: &Goal, deadline: Instant) {
        let method = self.session.method;
        if goal.beyond == Term::FALSE {
            self.builds[build].proof = Some(method);
            return;
        }
        match self.session.solve(&goal.query(&[goal.beyond]), deadline) {
            Answer::Unsat => self.builds[build].proof = Some(method.max(self.session.method)),
            Answer::Unknown(reason) => self.obstacles.add(Obstacle::Solver(reason)),
            Answer::Sat(model) => {
                if let Some(gap) = goal.gaps().find(|gap| model.eval(&self.session.values.terms, gap.reached).is_true())
                {
                    self.builds[build].is_stuck |= gap.stop == Stop::Unsupported;
                    self.obstacles.add(Obstacle::Gap(gap.clone()));
                }
            }
        }
    }

    /// A proof is the verdict unless it is empty, holds only for equal globals, or fails its check.
    fn confirm(&mut self, method: Method) -> Verdict {
        if let Some(caveat) = &self.pair.caveat {
            return match self.test(2_000_000) {
                Break(verdict) => verdict,
                Continue(()) => Verdict::Unknown(caveat.clone()),
            };
        }
        if let Err(unknown) = certify(&mut self.session, method, self.deadline) {
            return Verdict::Unknown(unknown);
        }
        match self.admits_an_input() {
            Ok(()) => Verdict::Equivalent(method),
            Err(obstacle) => Verdict::Unknown(Obstacles::from(obstacle).explain(self.pair, self.session.options, 0)),
        }
    }

    fn admits_an_input(&mut self) -> Result<(), Obstacle> {
        let effects = self.program.effects(self.pair.old).with(self.program.effects(self.pair.new));
        let options = self.session.options;
        let may_void = effects.undefined
            || effects.excludes
            || options.overflow == crate::Overflow::Ignore
            || (options.partial && effects.repeats);
        if !may_void || self.search.has_admitted_run() {
            return Ok(());
        }
        for depth in DEPTHS {
            let goal = self.goal(0, Loops::Unroll(depth), self.deadline).ok_or(Obstacle::NoInputFound)?;
            let within = self.session.values.terms.not(goal.beyond);
            match self.session.solve(&goal.query(&[within]), share(self.deadline, 2)) {
                Answer::Sat(_) => return Ok(()),
                Answer::Unsat if matches!(self.session.solve(&goal.query(&[]), self.deadline), Answer::Unsat) => {
                    return Err(Obstacle::NoInput);
                }
                _ => {}
            }
            if self.test(2_000_000).is_continue() && self.search.has_admitted_run() {
                return Ok(());
            }
        }
        Err(Obstacle::NoInputFound)
    }
}
