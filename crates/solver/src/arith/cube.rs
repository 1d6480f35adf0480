//! The unit cube test of Bromberger and Weidenbach: if the polyhedron holds a cube of edge one, then rounding the
//! cube's centre gives an integer solution. It settles at once the roomy problems in which branching wanders.

use super::delta::Delta;
use super::{Arith, Column, LOWER, UPPER};
use crate::Rational;

impl Arith {
    /// Moves to an integer solution if the test finds one; otherwise changes nothing.
    pub(super) fn round_cube(&mut self) -> bool {
        let half = &Rational::ONE / &2.into();
        let Some(shrunk) = self.columns.iter().map(|data| self.shrunk_bounds(data, &half)).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let tableau = self.tableau.clone();
        let saved: Vec<_> = self
            .columns
            .iter_mut()
            .zip(shrunk)
            .map(|(data, bounds)| (data.value.clone(), std::mem::replace(&mut data.bounds, bounds)))
            .collect();
        for column in (0..self.columns.len() as u32).map(Column) {
            [LOWER, UPPER].into_iter().for_each(|side| self.enforce(column, side));
        }
        let has_centre = self.restore_feasibility(&mut Vec::new()).is_ok() && !self.is_interrupted;
        let mut values = Vec::new();
        for (at, (value, bounds)) in saved.into_iter().enumerate() {
            // A sum is younger than its variables, so they have been rounded.
            let data = &self.columns[at];
            self.columns[at].value = match (&data.definition[..], data.is_integer) {
                ([], true) => (&data.value.real + &half).floor().into(),
                ([], false) => data.value.clone(),
                (sum, _) => self.value_of(sum),
            };
            self.columns[at].bounds = bounds;
            values.push(value);
        }
        if has_centre && !self.columns.iter().any(|data| data.violates(LOWER) || data.violates(UPPER)) {
            return true;
        }
        self.tableau = tableau;
        self.columns.iter_mut().zip(values).for_each(|(data, value)| data.value = value);
        false
    }

    /// The bounds, moved inward by as much as rounding can move the column. `None` if they cross.
    fn shrunk_bounds(&self, data: &super::ColumnData, half: &Rational) -> Option<[Option<super::Bound>; 2]> {
        let rounded = data
            .definition
            .iter()
            .filter(|(part, _)| self.columns[part.index()].is_integer && !self.columns[part.index()].is_fixed());
        let error = &rounded.fold(Rational::ZERO, |sum, (_, factor)| &sum + &factor.abs()) * half;
        // A whole number that is less than one beyond a whole bound is within it.
        let margin = Delta::from((&error - &i64::from(data.is_integer).into()).max(Rational::ZERO));
        let [mut lower, mut upper] = data.bounds.clone();
        lower.iter_mut().for_each(|bound| bound.value = &bound.value + &margin);
        upper.iter_mut().for_each(|bound| bound.value = &bound.value - &margin);
        lower
            .as_ref()
            .zip(upper.as_ref())
            .is_none_or(|(lower, upper)| lower.value <= upper.value)
            .then_some([lower, upper])
    }
}
