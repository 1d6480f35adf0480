//! Conflict analysis: learning the clause of the first unique implication point, minimising it, and finding the
//! assumptions to blame. Theories explain their literals only when the analysis reaches them.

use super::trail::{Cause, Lit};
use super::{Basis, Sat, Theory, record};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    None,
    /// In the learnt clause, or implied by it.
    Seen,
    /// Known not to be implied by the learnt clause.
    Needed,
}

const MAX_MINIMISE_DEPTH: u32 = 100;

impl Sat {
    /// Learns from the false clause in `self.conflict`, jumps back and asserts the new clause.
    pub(super) fn resolve_conflict(&mut self, theory: &mut impl Theory) {
        self.counts.conflicts += 1;
        let level = self.conflict.iter().map(|&lit| self.trail.level_of(lit)).max().unwrap_or(0);
        if level == 0 {
            self.is_refuted = true;
            return;
        }
        self.backtrack(level, theory);
        let mut learnt = self.first_uip(theory);
        self.minimise(&mut learnt, theory);
        self.clear_marks();
        record(&mut self.journal, Basis::Learnt, learnt.iter().copied());
        let glue = self.glue(&learnt);
        if let Some(second) = (1..learnt.len()).max_by_key(|&at| self.trail.level_of(learnt[at])) {
            learnt.swap(1, second);
            self.backtrack(self.trail.level_of(learnt[1]), theory);
            let cause = self.clauses.attach(&learnt, glue);
            self.trail.assign(learnt[0], cause);
        } else {
            self.backtrack(0, theory);
            self.trail.assign(learnt[0], Cause::Decision);
        }
        self.restarts.record(glue);
        self.order.decay();
        self.clauses.decay();
    }

    fn first_uip(&mut self, theory: &mut impl Theory) -> Vec<Lit> {
        let mut learnt = vec![Lit::TRUE];
        let mut resolvent = std::mem::take(&mut self.conflict);
        let (mut open, mut position) = (0, self.trail.lits.len());
        loop {
            for lit in resolvent.drain(..) {
                let level = self.trail.level_of(lit);
                if level > 0 && self.marks[lit.var()] == Mark::None {
                    self.mark(lit, Mark::Seen);
                    self.order.bump(lit.var());
                    if level == self.trail.level() { open += 1 } else { learnt.push(lit) }
                }
            }
            position -= 1;
            while self.marks[self.trail.lits[position].var()] == Mark::None {
                position -= 1;
            }
            let pivot = self.trail.lits[position];
            open -= 1;
            if open == 0 {
                learnt[0] = !pivot;
                self.conflict = resolvent;
                return learnt;
            }
            if let Cause::Clause(clause) = self.trail.assignments[pivot.var()].cause {
                self.clauses.bump(clause);
            }
            self.antecedents(pivot, theory, &mut resolvent);
        }
    }

    /// Appends the false literals that forced the true `lit`.
    fn antecedents(&mut self, lit: Lit, theory: &mut impl Theory, out: &mut Vec<Lit>) {
        match self.trail.assignments[lit.var()].cause {
            Cause::Decision => {}
            Cause::Binary(other) => out.push(other),
            Cause::Clause(clause) => out.extend(self.clauses.lits(clause).iter().filter(|&&other| other != lit)),
            Cause::Explained => out.extend(self.explanations[lit.var()].iter().map(|&premise| !premise)),
            Cause::Theory(source) => {
                let premises = &mut self.explanations[lit.var()];
                premises.clear();
                theory.explain(lit, source, &self.trail, premises);
                out.extend(premises.iter().map(|&premise| !premise));
                record(&mut self.journal, source.into(), premises.iter().map(|&premise| !premise).chain([lit]));
                self.trail.assignments[lit.var()].cause = Cause::Explained;
            }
        }
    }

    /// Puts in the journal why the theory has just implied literals at level zero, which no analysis will ask.
    pub(super) fn explain_facts(&mut self, theory: &mut impl Theory) {
        for at in self.propagated..self.trail.lits.len() {
            self.antecedents(self.trail.lits[at], theory, &mut Vec::new());
        }
    }

    /// Drops the literals that the others imply.
    fn minimise(&mut self, learnt: &mut Vec<Lit>, theory: &mut impl Theory) {
        self.glue(&learnt[1..]);
        let mut scratch = std::mem::take(&mut self.conflict);
        let asserted = learnt[0];
        learnt.retain(|&lit| lit == asserted || !self.is_implied(lit, 0, &mut scratch, theory));
        self.conflict = scratch;
    }

    fn is_implied(&mut self, lit: Lit, depth: u32, scratch: &mut Vec<Lit>, theory: &mut impl Theory) -> bool {
        let level = self.trail.level_of(lit);
        if level == 0 || depth > 0 && self.marks[lit.var()] != Mark::None {
            return self.marks[lit.var()] != Mark::Needed;
        }
        let is_decision = self.trail.assignments[lit.var()].cause == Cause::Decision;
        if is_decision || depth > MAX_MINIMISE_DEPTH || self.level_stamps[level] != self.stamp {
            return false;
        }
        let start = scratch.len();
        self.antecedents(!lit, theory, scratch);
        let implied = (start..scratch.len()).all(|at| self.is_implied(scratch[at], depth + 1, scratch, theory));
        scratch.truncate(start);
        if depth > 0 {
            self.mark(lit, if implied { Mark::Seen } else { Mark::Needed });
        }
        implied
    }

    /// Stamps the decision levels of `lits`, and counts them.
    fn glue(&mut self, lits: &[Lit]) -> u32 {
        self.stamp += 1;
        self.level_stamps.resize(self.level_stamps.len().max(self.trail.level() + 1), 0);
        let stamps =
            lits.iter().map(|&lit| std::mem::replace(&mut self.level_stamps[self.trail.level_of(lit)], self.stamp));
        stamps.filter(|&old| old != self.stamp).count() as u32
    }

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.var()] = mark;
        self.marked.push(lit);
    }

    fn clear_marks(&mut self) {
        for lit in self.marked.drain(..) {
            self.marks[lit.var()] = Mark::None;
        }
    }

    /// Sets `self.core` to the assumption `failed` and those that made it false.
    pub(super) fn blame(&mut self, failed: Lit, theory: &mut impl Theory) {
        self.core = vec![failed];
        let mut pending = vec![failed];
        while let Some(lit) = pending.pop() {
            if self.trail.level_of(lit) > 0 && self.marks[lit.var()] == Mark::None {
                self.mark(lit, Mark::Seen);
                if self.trail.assignments[lit.var()].cause == Cause::Decision {
                    self.core.push(!lit);
                }
                self.antecedents(!lit, theory, &mut pending);
            }
        }
        self.clear_marks();
    }
}
