//! Theory propagation: when all but one variable of a row are bounded, so is the last, and that may decide an atom.

use std::ops::Range;

use super::delta::Delta;
use super::simplex::side_for;
use super::{Arith, HAS_OPEN_ATOMS, LOWER, UPPER};
use crate::sat::{Lit, Source, Trail};

/// Longer rows seldom give a bound, and their explanations make poor clauses.
const MAX_ROW_LENGTH: usize = 30;

#[derive(Default)]
pub(super) struct Propagator {
    /// By Boolean variable: where its premises lie in `premises`.
    spans: Vec<(u32, u32)>,
    premises: Vec<Lit>,
    levels: Vec<usize>,
    /// By row: a bit for each side that has a new bound. The rows with any are in `rows`.
    sides: Vec<u8>,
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
        propagator.sides.resize(self.tableau.row_count(), 0);
        propagator.spans.resize(self.atoms.len(), (0, 0));
        for change in self.changes[first_change..].iter().filter(|change| change.replaced.is_some()) {
            // A bound that came from the variable's only row has nothing to give back to it.
            let bound = self.columns[change.column.index()].bounds[change.side].as_ref();
            if self.tableau.row_of(change.column).is_some()
                && bound.is_some_and(|bound| trail.is_from(bound.lit, Source::Arithmetic))
            {
                continue;
            }
            for (row, coefficient) in self.tableau.column(change.column) {
                if self.tableau.row(row).len() <= MAX_ROW_LENGTH {
                    propagator.rows.extend((propagator.sides[row] == 0).then_some(row));
                    propagator.sides[row] |= 1 << (change.side ^ usize::from(coefficient.is_negative()));
                }
            }
        }
        while let Some(row) = self.propagator.rows.pop() {
            let sides = std::mem::take(&mut self.propagator.sides[row]);
            for side in [LOWER, UPPER].into_iter().filter(|side| sides >> side & 1 == 1) {
                if let Some(candidates) = self.candidates(row, side) {
                    self.propagate_row(row, side, candidates, trail);
                }
            }
        }
    }

    /// The positions in `row` of the variables that the others' bounds on this side limit, if that can matter.
    #[inline]
    fn candidates(&self, row: usize, side: usize) -> Option<Range<usize>> {
        let (entries, mut unbounded, mut any) = (self.tableau.row(row), None, 0);
        for (at, entry) in entries.iter().enumerate() {
            let summary = self.summaries[entry.column.index()];
            any |= summary;
            if summary >> side_for(entry, side) & 1 == 0
                && (summary & HAS_OPEN_ATOMS == 0 || unbounded.replace(at).is_some())
            {
                return None;
            }
        }
        (any & HAS_OPEN_ATOMS != 0).then(|| unbounded.map_or(0..entries.len(), |only| only..only + 1))
    }

    /// Uses the bounds that limit the sum of `row` on this side.
    fn propagate_row(&mut self, row: usize, side: usize, candidates: Range<usize>, trail: &mut Trail) {
        let (entries, columns) = (self.tableau.row(row), &self.columns);
        let bound = |at: usize| columns[entries[at].column.index()].bounds[side_for(&entries[at], side)].as_ref();
        let is_open = |&at: &usize| columns[entries[at].column.index()].open_atoms > 0;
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
