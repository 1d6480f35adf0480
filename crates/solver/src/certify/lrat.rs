//! Checks a propositional proof in the style of LRAT (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp): each new
//! clause lists the earlier ones that, once it is denied, become units in turn until one is false.
//!
//! Steps that only keep satisfiability (RAT) are refused, so each clause follows from the given ones, and more may be
//! given at any time. A literal is a number other than zero, and its negation is its negative.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Lrat {
    clauses: FxHashMap<i64, Box<[i32]>>,
    /// By [`slot`]; all false between two steps.
    is_true: Vec<bool>,
    assigned: Vec<i32>,
}

fn slot(literal: i32) -> usize {
    2 * literal.unsigned_abs() as usize + usize::from(literal < 0)
}

impl Lrat {
    /// Adds a clause of the problem.
    pub fn give(&mut self, id: i64, clause: &[i32]) {
        self.make_room(clause);
        self.clauses.insert(id, clause.into());
    }

    /// Adds a clause if the hints show that it follows, and says whether they do.
    pub fn derive(&mut self, id: i64, clause: &[i32], hints: &[i64]) -> bool {
        self.make_room(clause);
        let follows = self.reaches_conflict(clause, hints);
        self.assigned.drain(..).for_each(|literal| self.is_true[slot(literal)] = false);
        if follows {
            self.clauses.insert(id, clause.into());
        }
        follows
    }

    pub fn forget(&mut self, id: i64) {
        self.clauses.remove(&id);
    }

    /// Whether this clause is known, and is false when all the assumptions hold.
    pub fn refutes(&self, id: i64, assumptions: &[i32]) -> bool {
        self.clauses.get(&id).is_some_and(|clause| clause.iter().all(|literal| assumptions.contains(&-literal)))
    }

    fn make_room(&mut self, clause: &[i32]) {
        let needed = clause.iter().map(|&literal| (slot(literal) | 1) + 1).max().unwrap_or(0);
        self.is_true.resize(self.is_true.len().max(needed), false);
    }

    fn reaches_conflict(&mut self, clause: &[i32], hints: &[i64]) -> bool {
        for &literal in clause {
            if self.is_true[slot(literal)] {
                return true;
            }
            self.assign(-literal);
        }
        for hint in hints {
            let Some(literals) = self.clauses.get(hint) else { return false };
            let mut open = literals.iter().copied().filter(|&literal| !self.is_true[slot(-literal)]);
            let Some(unit) = open.next() else { return true };
            if open.any(|other| other != unit) {
                return false;
            }
            self.assign(unit);
        }
        false
    }

    fn assign(&mut self, literal: i32) {
        self.is_true[slot(literal)] = true;
        self.assigned.push(literal);
    }
}
