//! Turns the journal of a search into an LRAT proof: unit propagation finds the clauses that each learnt one follows
//! from. That keeps the bookkeeping out of the search. Nothing here is trusted, since the hints are checked.

use super::{Basis, Lit};

/// A clause of the proof. Its position is its name.
pub(crate) struct Line {
    pub lits: Vec<Lit>,
    pub basis: Basis,
    /// For a learnt clause, the earlier lines that give a conflict once it is denied; none if there are no such.
    pub hints: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unproved,
    Supposed,
    /// This line has no other literal left. Outside a supposition, it has no other at all.
    Implied(usize),
}

#[derive(Default)]
pub(crate) struct Proof {
    pub lines: Vec<Line>,
    /// By literal.
    states: Vec<State>,
    /// By literal: the lines to visit when it becomes false, each with another of its literals.
    watches: Vec<Vec<(usize, Lit)>>,
    trail: Vec<Lit>,
    empty: Option<usize>,
}

impl Proof {
    /// Adds the next clause of the journal, and gives its line.
    pub fn add(&mut self, basis: Basis, mut lits: Vec<Lit>) -> usize {
        lits.sort_unstable();
        lits.dedup();
        let size = self.states.len().max(lits.last().map_or(0, |lit| 2 * lit.var() + 2));
        self.states.resize(size, State::Unproved);
        self.watches.resize(size, Vec::new());
        let hints = if basis == Basis::Learnt { self.justify(&lits) } else { Vec::new() };
        lits.sort_by_key(|&lit| self.is_true(!lit));
        let line = self.push(Line { lits, basis, hints });
        if self.empty.is_none() {
            self.watch(line);
        }
        line
    }

    fn push(&mut self, line: Line) -> usize {
        self.lines.push(line);
        self.lines.len() - 1
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.states[lit.index()] != State::Unproved
    }

    fn assign(&mut self, lit: Lit, state: State) {
        self.states[lit.index()] = state;
        self.trail.push(lit);
    }

    /// Puts a line to use. Each literal that then holds for good gets a line of its own, which keeps hints short.
    fn watch(&mut self, line: usize) {
        let conflict = match self.lines[line].lits[..] {
            ref lits if lits.iter().any(|&lit| self.is_true(lit)) => None,
            [first, second, ..] if !self.is_true(!second) => {
                self.watches[first.index()].push((line, second));
                self.watches[second.index()].push((line, first));
                None
            }
            [first, ..] if !self.is_true(!first) => {
                self.assign(first, State::Implied(line));
                self.propagate()
            }
            _ => Some(line),
        };
        for lit in std::mem::take(&mut self.trail) {
            if let State::Implied(reason) = self.states[lit.index()] {
                self.states[lit.index()] = State::Implied(self.shorten(reason, vec![lit]));
            }
        }
        self.empty = conflict.map(|line| self.shorten(line, Vec::new()));
    }

    /// A line with only `kept` of the literals of `line`, whose others are false for good.
    fn shorten(&mut self, line: usize, kept: Vec<Lit>) -> usize {
        if self.lines[line].lits == kept {
            return line;
        }
        let dropped = self.lines[line].lits.iter().filter(|lit| !kept.contains(lit));
        let hints = dropped.filter_map(|&lit| self.reason(!lit)).chain([line]).collect();
        self.push(Line { lits: kept, basis: Basis::Learnt, hints })
    }

    fn reason(&self, lit: Lit) -> Option<usize> {
        if let State::Implied(line) = self.states[lit.index()] { Some(line) } else { None }
    }

    fn justify(&mut self, lits: &[Lit]) -> Vec<usize> {
        if let Some(line) = self.empty.or_else(|| lits.iter().find_map(|&lit| self.reason(lit))) {
            return vec![line];
        }
        for &lit in lits {
            if !self.is_true(!lit) {
                self.assign(!lit, State::Supposed);
            }
        }
        let hints = self.propagate().map_or(Vec::new(), |conflict| self.leading_to(conflict));
        self.trail.drain(..).for_each(|lit| self.states[lit.index()] = State::Unproved);
        hints
    }

    /// The lines that make `conflict` false, each after those that it needs, and then that one.
    fn leading_to(&self, conflict: usize) -> Vec<usize> {
        let (mut hints, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut pending = vec![(conflict, false)];
        while let Some((line, is_ready)) = pending.pop() {
            if is_ready {
                hints.push(line);
            } else if seen.insert(line) {
                pending.push((line, true));
                pending.extend(self.lines[line].lits.iter().filter_map(|&lit| Some((self.reason(!lit)?, false))));
            }
        }
        hints
    }

    /// Assigns what follows from the trail, and gives a line that is false if it meets one.
    fn propagate(&mut self) -> Option<usize> {
        let (mut next, mut conflict) = (0, None);
        while let (Some(&lit), None) = (self.trail.get(next), conflict) {
            next += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
            watches.retain(|&(line, other)| {
                conflict.is_some() || self.is_true(other) || self.visit(line, !lit, &mut conflict)
            });
            self.watches[(!lit).index()] = watches;
        }
        conflict
    }

    /// Whether the line goes on watching `falsified`.
    fn visit(&mut self, line: usize, falsified: Lit, conflict: &mut Option<usize>) -> bool {
        let (states, lits) = (&self.states, &mut self.lines[line].lits);
        let is_true = |lit: Lit| states[lit.index()] != State::Unproved;
        if lits[0] == falsified {
            lits.swap(0, 1);
        }
        let first = lits[0];
        if is_true(first) {
            return true;
        }
        if let Some(spare) = (2..lits.len()).find(|&at| !is_true(!lits[at])) {
            lits.swap(1, spare);
            self.watches[lits[1].index()].push((line, first));
            return false;
        }
        if is_true(!first) {
            *conflict = Some(line);
        } else {
            self.assign(first, State::Implied(line));
        }
        true
    }
}
