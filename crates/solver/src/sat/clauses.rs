//! The clause database: storage, two watched literals, unit propagation and the deletion of learnt clauses.

use super::trail::{Cause, Lit, Trail};

/// Stands for the clause in the watch of a binary clause, which is stored nowhere else.
const BINARY: u32 = u32::MAX;
/// The words before a clause's literals: its length, its glue (zero unless learnt) and its activity.
const HEADER: usize = 3;
/// Learnt clauses that span at most this many decision levels are kept for good.
const LASTING_GLUE: u32 = 2;
const ACTIVITY_DECAY: f32 = 0.999;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause: if it is true the clause need not be read.
    blocker: Lit,
    clause: u32,
}

pub(super) struct Clauses {
    arena: Vec<Lit>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    increment: f32,
    /// How many clauses [`Clauses::reduce`] could delete.
    pub deletable: usize,
}

impl Clauses {
    pub fn new() -> Clauses {
        Clauses { arena: Vec::new(), watches: Vec::new(), increment: 1.0, deletable: 0 }
    }

    pub fn add_var(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    #[inline]
    pub fn lits(&self, clause: u32) -> &[Lit] {
        &self.arena[clause as usize + HEADER..][..self.arena[clause as usize].index()]
    }

    fn glue(&self, clause: u32) -> u32 {
        self.arena[clause as usize + 1].0
    }

    fn activity(&self, clause: u32) -> f32 {
        f32::from_bits(self.arena[clause as usize + 2].0)
    }

    fn set_activity(&mut self, clause: u32, activity: f32) {
        self.arena[clause as usize + 2] = Lit(activity.to_bits());
    }

    fn all(&self) -> Vec<u32> {
        let next = |&clause: &u32| Some(clause + HEADER as u32 + self.arena.get(clause as usize)?.0);
        std::iter::successors(Some(0), next).take_while(|&clause| (clause as usize) < self.arena.len()).collect()
    }

    /// Stores a clause and watches its first two literals. Gives the cause for the first, should it be implied.
    pub fn attach(&mut self, lits: &[Lit], glue: u32) -> Cause {
        let clause = if lits.len() == 2 { BINARY } else { self.arena.len() as u32 };
        self.watches[lits[0].index()].push(Watch { blocker: lits[1], clause });
        self.watches[lits[1].index()].push(Watch { blocker: lits[0], clause });
        if clause == BINARY {
            return Cause::Binary(lits[1]);
        }
        self.deletable += usize::from(glue > LASTING_GLUE);
        self.arena.extend([Lit(lits.len() as u32), Lit(glue), Lit(self.increment.to_bits())]);
        self.arena.extend_from_slice(lits);
        Cause::Clause(clause)
    }

    pub fn bump(&mut self, clause: u32) {
        self.set_activity(clause, self.activity(clause) + self.increment);
    }

    pub fn decay(&mut self) {
        self.increment /= ACTIVITY_DECAY;
        if self.increment > 1e20 {
            for clause in self.all() {
                self.set_activity(clause, self.activity(clause) / self.increment);
            }
            self.increment = 1.0;
        }
    }

    /// Assigns what follows from `falsified` being false. On a conflict, puts the false clause in `conflict`.
    #[inline]
    pub fn propagate(&mut self, falsified: Lit, trail: &mut Trail, conflict: &mut Vec<Lit>) -> bool {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let (mut read, mut kept, mut consistent) = (0, 0, true);
        while read < watches.len() {
            let Watch { blocker, clause } = watches[read];
            watches[kept] = Watch { blocker, clause };
            (read, kept) = (read + 1, kept + 1);
            if trail.is_true(blocker) {
                continue;
            }
            if clause == BINARY {
                if trail.is_false(blocker) {
                    conflict.extend([blocker, falsified]);
                    consistent = false;
                    break;
                }
                trail.assign(blocker, Cause::Binary(falsified));
                continue;
            }
            let length = self.arena[clause as usize].index();
            let lits = &mut self.arena[clause as usize + HEADER..][..length];
            let other = Lit(lits[0].0 ^ lits[1].0 ^ falsified.0);
            watches[kept - 1].blocker = other;
            if trail.is_true(other) {
                continue;
            }
            (lits[0], lits[1]) = (other, falsified);
            if let Some(found) = lits[2..].iter().position(|&lit| !trail.is_false(lit)) {
                lits.swap(1, found + 2);
                self.watches[lits[1].index()].push(Watch { blocker: other, clause });
                kept -= 1;
            } else if trail.is_false(other) {
                conflict.extend_from_slice(lits);
                self.bump(clause);
                consistent = false;
                break;
            } else {
                trail.assign(other, Cause::Clause(clause));
            }
        }
        watches.drain(kept..read);
        self.watches[falsified.index()] = watches;
        consistent
    }

    /// Deletes satisfied clauses and the less active half of the learnt ones. Only at level zero, where no clause is
    /// needed as a cause. Clauses that turn out to be unit or empty go to `short`.
    pub fn reduce(&mut self, trail: &Trail, short: &mut Vec<Vec<Lit>>) {
        let all = self.all();
        let learnt = all.iter().filter(|&&clause| self.glue(clause) > LASTING_GLUE);
        let mut activities: Vec<f32> = learnt.map(|&clause| self.activity(clause)).collect();
        activities.sort_unstable_by(f32::total_cmp);
        let median = activities.get(activities.len() / 2).copied().unwrap_or(0.0);
        let old = Clauses { arena: std::mem::take(&mut self.arena), ..Clauses::new() };
        for watches in &mut self.watches {
            watches.retain(|watch| watch.clause == BINARY && !trail.is_true(watch.blocker));
        }
        self.deletable = 0;
        let mut lits = Vec::new();
        for clause in all {
            let is_stale = old.glue(clause) > LASTING_GLUE && old.activity(clause) <= median;
            if is_stale || old.lits(clause).iter().any(|&lit| trail.is_true(lit)) {
                continue;
            }
            lits.clear();
            lits.extend(old.lits(clause).iter().filter(|&&lit| trail.is_open(lit)));
            if lits.len() < 2 {
                short.push(lits.clone());
            } else if let Cause::Clause(moved) = self.attach(&lits, old.glue(clause)) {
                self.set_activity(moved, old.activity(clause));
            }
        }
    }
}
