//! The conditions under which a run stops, and for which reason.

use std::sync::Arc;

use equiv_ir::{Fault, FaultKind, Span};
use equiv_solver::{Term, Terms};

use super::{Executor, State};
use crate::symbolic::CellId;

/// Why a run does not return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Panic,
    Exit,
    Endless,
    Undefined,
    Excluded,
    /// It reaches what is not modelled.
    Unsupported,
    /// It needs more turns or calls than were unrolled.
    Cut,
}

impl Stop {
    pub const ALL: [Self; 7] =
        [Self::Panic, Self::Exit, Self::Endless, Self::Undefined, Self::Excluded, Self::Unsupported, Self::Cut];
}

/// A place beyond which the encoding says nothing.
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    pub stop: Stop,
    pub reached: Term,
    pub reason: Arc<str>,
    pub span: Option<Span>,
}

/// For each reason, when it is the first that applies.
#[derive(Clone, Debug)]
pub(crate) struct Stops {
    first: [Term; Stop::ALL.len()],
    /// The history of events when the run stopped, if it can.
    pub world: Option<Term>,
    pub gaps: Vec<Gap>,
}

impl Default for Stops {
    fn default() -> Self {
        Self { first: [Term::FALSE; Stop::ALL.len()], world: None, gaps: Vec::new() }
    }
}

impl Stops {
    pub fn by(&self, stop: Stop) -> Term {
        self.first[stop as usize]
    }

    pub fn any(&self, terms: &mut Terms) -> Term {
        terms.or_all(&self.first)
    }

    /// Records a stop, which counts unless one of another kind came before.
    pub(super) fn add(&mut self, terms: &mut Terms, stop: Stop, condition: Term, world: Term) {
        if condition == Term::FALSE {
            return;
        }
        self.world = Some(match self.world {
            Some(earlier) if earlier != world => {
                let stopped = self.any(terms);
                terms.ite(stopped, earlier, world)
            }
            _ => world,
        });
        let own = std::mem::replace(&mut self.first[stop as usize], Term::FALSE);
        let other = self.any(terms);
        let no_other = terms.not(other);
        let comes_first = terms.and(condition, no_other);
        self.first[stop as usize] = terms.or(own, comes_first);
    }
}

impl Executor<'_, '_> {
    /// Stops the run at this point if `condition` holds.
    pub(super) fn stop(&mut self, state: &State, stop: Stop, condition: Term) -> Term {
        let terms = &mut self.values.terms;
        let reached = terms.and(self.paths.condition(state.path), condition);
        self.record.stops.add(terms, stop, reached, state.term(CellId::WORLD));
        reached
    }

    /// Stops where the encoding can say no more.
    pub(super) fn gap(&mut self, state: &State, stop: Stop, condition: Term, reason: impl Into<Arc<str>>) {
        let running = self.running(state);
        if self.stop(state, stop, condition) != Term::FALSE {
            let reached = self.values.terms.and(running, condition);
            self.record.stops.gaps.push(Gap { stop, reached, reason: reason.into(), span: self.span });
        }
    }

    /// Stops with a fault of the IR if `condition` holds, and says whether this build makes that check.
    pub(super) fn fault(&mut self, state: &State, fault: &Fault, condition: Term) -> bool {
        let stop = match self.plan.semantics.resolve(fault.kind) {
            None => return false,
            Some(FaultKind::Panic) => Stop::Panic,
            Some(FaultKind::Undefined) => Stop::Undefined,
            Some(FaultKind::Exit) => Stop::Exit,
            Some(FaultKind::Excluded) => Stop::Excluded,
            Some(_) => {
                self.gap(state, Stop::Unsupported, condition, fault.message.clone());
                return true;
            }
        };
        self.stop(state, stop, condition);
        true
    }

    /// Whether a run that has entered the scope gets to this point.
    pub(super) fn running(&mut self, state: &State) -> Term {
        let terms = &mut self.values.terms;
        let stopped = self.record.stops.any(terms);
        let going = terms.not(stopped);
        terms.and(self.paths.condition(state.path), going)
    }

    /// Takes the facts that have been made, as holding at this point.
    pub(super) fn keep_facts(&mut self, state: &State) {
        self.values.facts.retain(|&fact| fact != Term::TRUE);
        if self.values.facts.is_empty() {
            return;
        }
        let (facts, running) = (std::mem::take(&mut self.values.facts), self.running(state));
        let facts = self.values.terms.and_all(&facts);
        self.record.scope.facts.push(self.values.terms.implies(running, facts));
    }
}
