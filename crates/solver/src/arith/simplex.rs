//! Pivoting until every variable is within its bounds, or one row shows that it cannot be.

use std::cmp::Reverse;
use std::time::Instant;

use super::delta::Delta;
use super::tableau::Entry;
use super::{Arith, Column, LOWER, UPPER};
use crate::sat::{Conflict, Lit, Source};

/// After this many pivots in one repair, beyond one for each row, Bland's rule takes over, which cannot cycle.
const PIVOTS_BEFORE_BLAND: usize = 200;
const WORK_BETWEEN_CLOCKS: u64 = 1000;

/// The side toward which `entry` must move for the sum of its row to move toward `side`.
#[inline]
pub(super) fn side_for(entry: &Entry, side: usize) -> usize {
    side ^ usize::from(entry.coefficient.is_negative())
}

impl Arith {
    pub(super) fn suspect(&mut self, column: Column) {
        if !std::mem::replace(&mut self.columns[column.index()].is_suspect, true) {
            self.suspects.push(Reverse(column));
        }
    }

    /// Adds `step` to a non-basic variable, and keeps the rows true.
    pub(super) fn shift(&mut self, column: Column, step: &Delta) {
        let data = &mut self.columns[column.index()];
        data.value = &data.value + step;
        for (row, coefficient) in self.tableau.column(column) {
            let basic = self.tableau.basic(row);
            let data = &mut self.columns[basic.index()];
            data.value.add_scaled(coefficient, step);
            if !data.is_suspect && (data.violates(LOWER) || data.violates(UPPER)) {
                data.is_suspect = true;
                self.suspects.push(Reverse(basic));
            }
        }
    }

    pub(super) fn move_to_bound(&mut self, column: Column, side: usize) {
        let data = &self.columns[column.index()];
        if let Some(bound) = &data.bounds[side] {
            self.shift(column, &(&bound.value - &data.value));
        }
    }

    pub(super) fn restore_feasibility(&mut self, premises: &mut Vec<Lit>) -> Result<(), Conflict> {
        let mut pivots = 0;
        self.is_interrupted = false;
        while let Some(Reverse(basic)) = self.suspects.pop() {
            let data = &mut self.columns[basic.index()];
            data.is_suspect = false;
            let Some(violated) = [LOWER, UPPER].into_iter().find(|&side| data.violates(side)) else { continue };
            let Some(row) = self.tableau.row_of(basic) else { continue };
            pivots += 1;
            if self.work > self.work_limit || self.is_late() {
                self.is_interrupted = true;
                self.suspect(basic);
                break;
            }
            let use_bland = pivots > PIVOTS_BEFORE_BLAND + self.tableau.row_count();
            let Some(position) = self.entering(row, 1 - violated, use_bland) else {
                let bounds = self
                    .tableau
                    .row(row)
                    .iter()
                    .map(|e| &self.columns[e.column.index()].bounds[side_for(e, 1 - violated)]);
                premises.extend(bounds.flatten().map(|bound| bound.lit));
                self.suspect(basic);
                return Err(Conflict(Source::Arithmetic));
            };
            self.work += self.tableau.pivot(row, position);
            self.move_to_bound(basic, violated);
        }
        Ok(())
    }

    /// One pivot on long numbers can outlast thousands on short ones, so the clock is read by the work done.
    fn is_late(&mut self) -> bool {
        let is_due = self.work.abs_diff(self.work_when_on_time) > WORK_BETWEEN_CLOCKS;
        let is_late = is_due && self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_due && !is_late {
            self.work_when_on_time = self.work;
        }
        is_late
    }

    /// The position in `row` of a variable that can move the basic one toward `side`. Unless Bland's rule is in force,
    /// it is one whose pivot changes few rows and, by preference, that has no bounds to break.
    fn entering(&self, row: usize, side: usize, use_bland: bool) -> Option<usize> {
        let entries = self.tableau.row(row).iter().enumerate();
        let movable = entries.filter(|(_, entry)| self.columns[entry.column.index()].has_room(side_for(entry, side)));
        let cost = |entry: &Entry| {
            let is_bounded = self.columns[entry.column.index()].bounds.iter().any(Option::is_some);
            if use_bland {
                (false, 0, entry.column)
            } else {
                (is_bounded, self.tableau.column(entry.column).len(), entry.column)
            }
        };
        movable.min_by_key(|(_, entry)| cost(entry)).map(|(position, _)| position)
    }
}
