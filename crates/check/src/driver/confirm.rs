//! What a proof must still pass before it is the verdict.

use std::ops::ControlFlow::{Break, Continue};

use equiv_solver::Answer;

use super::{DEPTHS, Driver};
use crate::encode::Loops;
use crate::obstacle::{Obstacle, Obstacles};
use crate::prove::{certify, share};
use crate::{Method, Verdict};

impl Driver<'_, '_> {
    /// A proof is the verdict unless it is empty, holds only for equal globals, or fails its check.
    pub(super) fn confirm(&mut self, method: Method) -> Verdict {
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
