//! Theory propagation: when all but one variable of a row are bounded, so is the last, and that may decide an atom.

use super::delta::Delta;
use super::simplex::side_for;
use super::{Arith, LOWER, UPPER};
use crate::sat::{Lit, Source, Trail};

/// Longer rows seldom give a bound, and their explanations make poor clauses.
const MAX_ROW_LENGTH: usize = 30;

#[derive(Default)]
pub(super) struct Propagator {
    /// By Boolean variable: where its premises lie in `premises`.
    spans: Vec<(u32, u32)>,
    premises: Vec<Lit>,
    levels: Vec<usize>,
    /// By row: whether it is in `rows`.
    is_listed: Vec<bool>,
    rows: Vec<usize>,
}

impl Propagator {
    pub fn open_level(&mut self) {
        self.levels.push(self.premises.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        self.premises.truncate(self.levels[level]);
        self.levels.truncate(level);
    }
}

impl Arith {
    /// Gives the literals from which this theory implied `lit`.
    pub fn explain(&self, lit: Lit, premises: &mut Vec<Lit>) {
        let (start, end) = self.propagator.spans[lit.var()];
        premises.extend_from_slice(&self.propagator.premises[start as usize..end as usize]);
    }

    /// Looks at each row that has a bound from `first_change` on.
    pub(super) fn propagate_bounds(&mut self, first_change: usize, trail: &mut Trail) {
        let propagator = &mut self.propagator;
        propagator.is_listed.resize(self.tableau.row_count(), false);
        propagator.spans.resize(self.atoms.len(), (0, 0));
        for change in self.changes[first_change..].iter().filter(|change| change.replaced.is_some()) {
            for row in self.tableau.rows_with(change.column) {
                if !propagator.is_listed[row] && self.tableau.row(row).len() <= MAX_ROW_LENGTH {
                    propagator.is_listed[row] = true;
                    propagator.rows.push(row);
                }
            }
        }
        while let Some(row) = self.propagator.rows.pop() {
            self.propagator.is_listed[row] = false;
            self.propagate_row(row, LOWER, trail);
            self.propagate_row(row, UPPER, trail);
        }
    }

    /// Uses the bounds that limit the sum of `row` on this side.
    fn propagate_row(&mut self, row: usize, side: usize, trail: &mut Trail) {
        let (entries, columns) = (self.tableau.row(row), &self.columns);
        let bound = |at: usize| columns[entries[at].column.index()].bounds[side_for(&entries[at], side)].as_ref();
        let is_open = |&at: &usize| columns[entries[at].column.index()].open_atoms > 0;
        let mut unbounded = (0..entries.len()).filter(|&at| bound(at).is_none());
        let candidates = match (unbounded.next(), unbounded.next()) {
            (None, _) => 0..entries.len(),
            (Some(only), None) => only..only + 1,
            _ => return,
        };
        if !candidates.clone().any(|at| is_open(&at)) {
            return;
        }
        let mut total = Delta::default();
        for (at, entry) in entries.iter().enumerate() {
            if let Some(bound) = bound(at) {
                total.add_scaled(&entry.coefficient, &bound.value);
            }
        }
        for at in candidates.filter(is_open) {
            let (entry, data) = (&entries[at], &columns[entries[at].column.index()]);
            let slack = total.divided(&-&entry.coefficient);
            let limit = bound(at).map_or_else(|| slack.clone(), |own| &own.value + &slack);
            // The atoms are `column <= value`: an upper limit proves those above it, a lower one refutes those below.
            let implied = if side_for(entry, side) == LOWER {
                let first = data.atoms.partition_point(|atom| data.above(&atom.value) <= limit);
                data.atoms.get(first).map(|atom| atom.lit)
            } else {
                data.atoms[..data.atoms.partition_point(|atom| atom.value < limit)].last().map(|atom| !atom.lit)
            };
            if let Some(lit) = implied.filter(|&lit| trail.is_open(lit)) {
                let premises = &mut self.propagator.premises;
                let start = premises.len() as u32;
                premises
                    .extend((0..entries.len()).filter(|&other| other != at).filter_map(bound).map(|bound| bound.lit));
                self.propagator.spans[lit.var()] = (start, premises.len() as u32);
                trail.imply(lit, Source::Arithmetic);
            }
        }
    }
}
