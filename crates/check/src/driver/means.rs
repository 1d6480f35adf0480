//! The means of deciding that ask the solver. Each works on one build, until a deadline.

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;
use std::time::Instant;

use equiv_solver::{Answer, Model, Reason, Term};

use super::{DEPTHS, Driver, Flow};
use crate::encode::{Abort, Loops, Plan, Stop};
use crate::obstacle::Obstacle;
use crate::prove::{Goal, Modular, Realism, Witness, share};
use crate::search::Inconclusive;
use crate::{Method, Verdict, induct};

/// How many of the places where an induction failed are tried as counterexamples.
const MOST_LEADS: usize = 4;

impl Driver<'_, '_> {
    pub(super) fn goal(&mut self, build: usize, loops: Loops, deadline: Instant) -> Option<Rc<Goal>> {
        if loops == Loops::Summarise && self.builds[build].summary.is_some() {
            return self.builds[build].summary.clone();
        }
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
        let obstacle =
            |abort| if abort == Abort::Timeout { Obstacle::Solver(Reason::Timeout) } else { Obstacle::TooLarge };
        let goal = goal.map(Rc::new).map_err(|abort| self.obstacles.add(obstacle(abort))).ok();
        if loops == Loops::Summarise {
            self.builds[build].summary.clone_from(&goal);
        }
        goal
    }

    pub(super) fn modular(&mut self, build: usize, deadline: Instant) -> Flow {
        let mut modular = Modular::new(self.pair, self.program, self.builds[build].semantics);
        if self.may_prove() && modular.applies() {
            self.builds[build].proof = modular.prove(&mut self.session, &self.inputs, deadline);
        }
        Continue(())
    }

    /// One query, for code in which constants bound every loop.
    pub(super) fn direct(&mut self, build: usize, deadline: Instant) -> Flow {
        let Some(goal) = self.goal(build, Loops::Summarise, deadline) else { return Continue(()) };
        self.obstacles.note_loops(&goal);
        self.builds[build].is_loop_free =
            self.looped[build].is_none() && goal.is_exact() && goal.gaps().all(|gap| gap.stop != Stop::Cut);
        if self.builds[build].is_loop_free && self.has_no_difference(build, &goal, deadline)? {
            self.close_gaps(build, &goal, deadline);
        }
        Continue(())
    }

    pub(super) fn induct(&mut self, build: usize, loops: Loops, deadline: Instant) -> Flow {
        let applies =
            if loops == Loops::Summarise { !self.builds[build].is_loop_free } else { self.obstacles.has_no_loop() };
        if applies
            && self.may_prove()
            && let Some(goal) = self.goal(build, loops, deadline).filter(|goal| goal.has_loops())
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
    pub(super) fn unroll(&mut self, build: usize, deepest: u32, deadline: Instant) -> Flow {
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
    pub(super) fn bounded(&mut self, build: usize, deadline: Instant) -> Flow {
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
}
