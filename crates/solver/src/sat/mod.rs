//! Conflict-driven clause learning, with a theory that follows the assignment (Nieuwenhuis, Oliveras and Tinelli's
//! DPLL(T)). Variables and clauses may be added whenever the search has stopped, without losing the assignment.

mod analyze;
mod clauses;
mod hints;
mod order;
mod restart;
mod trail;

pub(crate) use hints::Proof;
pub(crate) use trail::{Lit, Source, Trail};

use crate::Stats;
use analyze::Mark;
use trail::{Assignment, Cause};

/// A theory found its literals inconsistent.
pub(crate) struct Conflict(pub Source);

/// Why a clause holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    /// It is part of the encoding of the formulas.
    Given,
    /// It follows from earlier ones by unit propagation.
    Learnt,
    Equality,
    Linear,
    /// It is a lemma of this kind, which has no checker.
    Trusted(&'static str),
}

impl From<Source> for Basis {
    fn from(source: Source) -> Basis {
        match source {
            Source::Equality => Basis::Equality,
            Source::Arithmetic => Basis::Linear,
        }
    }
}

/// Every clause that a search has been given or has found, in order.
type Journal = Vec<(Basis, Vec<Lit>)>;

fn record(journal: &mut Option<Journal>, basis: Basis, lits: impl IntoIterator<Item = Lit>) {
    if let Some(journal) = journal {
        journal.push((basis, lits.into_iter().collect()));
    }
}

/// What gives meaning to some of the variables.
pub(crate) trait Theory {
    /// Reads the new literals of the trail, and may imply more. On a conflict, `premises` gets true literals that
    /// cannot hold together.
    fn propagate(&mut self, trail: &mut Trail, premises: &mut Vec<Lit>) -> Result<(), Conflict>;
    /// Gives earlier literals that imply `lit`.
    fn explain(&mut self, lit: Lit, source: Source, trail: &Trail, premises: &mut Vec<Lit>);
    fn open_level(&mut self);
    /// The trail has been cut back.
    fn backtrack(&mut self, trail: &Trail);
    /// The value that the theory would rather `var` had.
    fn phase(&self, var: usize) -> Option<bool>;
    /// Whether the search should stop before its next decision.
    fn wants_pause(&self) -> bool;
}

/// Why [`Sat::search`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Every variable has a value, and the theory has not objected.
    Assigned,
    Unsat,
    /// The search can be resumed, once the caller has looked at the clock and added what it likes.
    Paused,
}

const STEPS_BETWEEN_PAUSES: u32 = 256;
const FIRST_CLAUSE_LIMIT: usize = 2000;

pub(crate) struct Sat {
    pub trail: Trail,
    /// Work done since the caller last took it.
    pub counts: Stats,
    /// After [`Stop::Unsat`], the assumptions to blame.
    pub core: Vec<Lit>,
    pub journal: Option<Journal>,
    clauses: clauses::Clauses,
    order: order::Order,
    restarts: restart::Restarts,
    phases: Vec<bool>,
    propagated: usize,
    clause_limit: usize,
    is_refuted: bool,
    /// Clauses that could not be watched when they came.
    waiting: Vec<Vec<Lit>>,
    conflict: Vec<Lit>,
    explanations: Vec<Vec<Lit>>,
    marks: Vec<Mark>,
    marked: Vec<Lit>,
    level_stamps: Vec<u64>,
    stamp: u64,
}

impl Sat {
    pub fn new(keeps_journal: bool) -> Sat {
        let mut sat = Sat {
            trail: Trail::default(),
            counts: Stats::default(),
            core: Vec::new(),
            journal: keeps_journal.then(|| vec![(Basis::Given, vec![Lit::TRUE])]),
            clauses: clauses::Clauses::new(),
            order: order::Order::new(),
            restarts: restart::Restarts::default(),
            phases: Vec::new(),
            propagated: 0,
            clause_limit: FIRST_CLAUSE_LIMIT,
            is_refuted: false,
            waiting: Vec::new(),
            conflict: Vec::new(),
            explanations: Vec::new(),
            marks: Vec::new(),
            marked: Vec::new(),
            level_stamps: Vec::new(),
            stamp: 0,
        };
        let truth = sat.new_lit();
        sat.trail.assign(truth, Cause::Decision);
        sat
    }

    /// The positive literal of a new variable.
    pub fn new_lit(&mut self) -> Lit {
        self.trail.values.extend([0, 0]);
        self.trail.assignments.push(Assignment { level: 0, position: 0, cause: Cause::Decision });
        self.clauses.add_var();
        self.order.add_var();
        self.phases.push(false);
        self.explanations.push(Vec::new());
        self.marks.push(Mark::None);
        Lit::new(self.phases.len() - 1, true)
    }

    /// Makes the next decision on this variable try `lit`.
    pub fn prefer(&mut self, lit: Lit) {
        self.phases[lit.var()] = lit.is_positive();
    }

    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.add_lemma(Basis::Given, lits);
    }

    pub fn add_lemma(&mut self, basis: Basis, lits: &[Lit]) {
        record(&mut self.journal, basis, lits.iter().copied());
        let mut clause = std::mem::take(&mut self.conflict);
        clause.clear();
        clause.extend_from_slice(lits);
        if self.normalise(&mut clause) {
            match clause[..] {
                [_, second, ..] if !self.trail.is_false(second) => _ = self.clauses.attach(&clause, 0),
                [only] if self.trail.level() == 0 => self.trail.assign(only, Cause::Decision),
                _ => self.waiting.push(clause.clone()),
            }
        }
        clause.clear();
        self.conflict = clause;
    }

    /// Drops what is settled for good, and puts the best literals to watch first. False if the clause always holds.
    fn normalise(&self, clause: &mut Vec<Lit>) -> bool {
        let trail = &self.trail;
        clause.retain(|&lit| !trail.is_false(lit) || trail.level_of(lit) > 0);
        clause.sort_unstable();
        clause.dedup();
        let is_fact = |&lit: &Lit| trail.is_true(lit) && trail.level_of(lit) == 0;
        if clause.iter().any(is_fact) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            return false;
        }
        if trail.level() > 0 {
            clause.sort_by_key(|&lit| if trail.is_false(lit) { usize::MAX - trail.position(lit) } else { 0 });
        }
        true
    }

    /// Adds a clause that may be unit or false. A unit is implied at the current level, not at the lowest possible:
    /// if it is lost in a backjump, its watch still catches any conflict.
    fn integrate(&mut self, mut clause: Vec<Lit>, theory: &mut impl Theory) {
        if !self.normalise(&mut clause) {
            return;
        }
        let cause = match clause.len() {
            0 => return self.is_refuted = true,
            1 => {
                self.backtrack(0, theory);
                Cause::Decision
            }
            _ => self.clauses.attach(&clause, 0),
        };
        if self.trail.is_false(clause[0]) {
            self.conflict = clause;
            self.resolve_conflict(theory);
        } else if self.trail.is_open(clause[0]) && clause.get(1).is_none_or(|&second| self.trail.is_false(second)) {
            self.trail.assign(clause[0], cause);
        }
    }

    pub fn backtrack(&mut self, level: usize, theory: &mut impl Theory) {
        let Some(&start) = self.trail.starts.get(level) else { return };
        for lit in self.trail.lits.drain(start..).rev() {
            self.trail.values[lit.index()] = 0;
            self.trail.values[(!lit).index()] = 0;
            self.phases[lit.var()] = lit.is_positive();
            self.order.insert(lit.var());
        }
        self.trail.starts.truncate(level);
        self.propagated = self.propagated.min(start);
        theory.backtrack(&self.trail);
    }

    /// Runs clauses and theory to a fixed point. False on a conflict, whose clause is then in `self.conflict`.
    fn propagate(&mut self, theory: &mut impl Theory) -> bool {
        self.conflict.clear();
        loop {
            while let Some(&lit) = self.trail.lits.get(self.propagated) {
                self.propagated += 1;
                self.counts.propagations += 1;
                if !self.clauses.propagate(!lit, &mut self.trail, &mut self.conflict) {
                    return false;
                }
            }
            let result = theory.propagate(&mut self.trail, &mut self.conflict);
            if self.journal.is_some() && self.trail.level() == 0 {
                self.explain_facts(theory);
            }
            if let Err(Conflict(source)) = result {
                self.conflict.iter_mut().for_each(|premise| *premise = !*premise);
                record(&mut self.journal, source.into(), self.conflict.iter().copied());
                return false;
            }
            if self.propagated == self.trail.lits.len() {
                return true;
            }
        }
    }

    /// Continues the search. The assumptions must be the same as last time, unless the level is zero.
    pub fn search(&mut self, theory: &mut impl Theory, assumptions: &[Lit]) -> Stop {
        for clause in std::mem::take(&mut self.waiting) {
            self.integrate(clause, theory);
        }
        for _ in 0..STEPS_BETWEEN_PAUSES {
            if self.is_refuted {
                self.core.clear();
                return Stop::Unsat;
            }
            if !self.propagate(theory) {
                self.resolve_conflict(theory);
            } else if theory.wants_pause() || self.restart(theory) {
                break;
            } else if let Some(stop) = self.decide(theory, assumptions) {
                return stop;
            }
        }
        Stop::Paused
    }

    fn restart(&mut self, theory: &mut impl Theory) -> bool {
        let is_crowded = self.clauses.deletable > self.clause_limit;
        if !self.restarts.is_due() && self.clauses.deletable <= 2 * self.clause_limit {
            return false;
        }
        self.counts.restarts += 1;
        self.backtrack(0, theory);
        if is_crowded {
            self.clauses.reduce(&self.trail, &mut self.waiting);
            self.clause_limit += FIRST_CLAUSE_LIMIT / 8;
        }
        true
    }

    fn decide(&mut self, theory: &mut impl Theory, assumptions: &[Lit]) -> Option<Stop> {
        let lit = match assumptions.get(self.trail.level()) {
            Some(&assumption) if self.trail.is_false(assumption) => {
                self.blame(assumption, theory);
                return Some(Stop::Unsat);
            }
            Some(&assumption) => assumption,
            None => loop {
                let Some(var) = self.order.pop() else { return Some(Stop::Assigned) };
                if self.trail.is_open(Lit::new(var, true)) {
                    self.counts.decisions += 1;
                    break Lit::new(var, theory.phase(var).unwrap_or(self.phases[var]));
                }
            },
        };
        self.trail.starts.push(self.trail.lits.len());
        theory.open_level();
        if self.trail.is_open(lit) {
            self.trail.assign(lit, Cause::Decision);
        }
        None
    }
}
