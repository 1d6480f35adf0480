//! From a real solution to an integer one: patching, branching, and Gomory's mixed-integer cuts.

use super::delta::Delta;
use super::{Arith, Column, LOWER, Linear, UPPER};
use crate::Rational;
use crate::certify::kind;
use crate::sat::{Basis, Lit, Sat};

/// One round in this many tries a cut, and one a branch along the lattice, instead of a plain branch.
const CUT_PERIOD: u64 = 4;
const FIRST_DEAR_ROUND: u64 = 8;
/// A cut with greater coefficients slows every later pivot more than it helps.
const MAX_CUT_COEFFICIENT: i64 = 1 << 20;
/// The greatest step by which patching moves a variable.
const MAX_PATCH_STEP: i64 = 16;

fn fraction(value: &Rational) -> Rational {
    value - &value.floor()
}

impl Arith {
    /// Whether every integer variable has a whole value. If not, adds an atom or clause that excludes these values.
    pub fn check_integers(&mut self, sat: &mut Sat) -> bool {
        for column in self.fractional() {
            self.patch(column);
        }
        let fractional = self.fractional();
        if fractional.is_empty() {
            return true;
        }
        self.integer_rounds += 1;
        let round = self.integer_rounds;
        if self.refute_equalities(sat) {
            return false;
        }
        // The dearer methods run ever more rarely.
        if round >= FIRST_DEAR_ROUND && round.is_power_of_two() {
            if self.round_cube() {
                return true;
            }
            self.thin_directions = self.thin_directions();
        }
        let mut random = fastrand::Rng::with_seed(round);
        let phase = round % CUT_PERIOD;
        // Other branches would undo the work of those along thin directions, so each kind gets a stretch of rounds.
        let is_thin_turn = round - (1 << round.ilog2()) < (1 << round.ilog2()) / 2;
        if is_thin_turn && self.branch_where_thin(sat) || phase == 2 && self.branch_on_lattice(sat) {
            return false;
        }
        let column = fractional[random.usize(..fractional.len())];
        if phase != 0 || !self.cut(column, sat) {
            let narrowest = fractional.iter().filter_map(|&column| Some((self.range(column)?, column))).min();
            let column = narrowest.filter(|_| random.bool()).map_or(column, |(_, column)| column);
            self.branch_on(vec![(column, Rational::ONE)], sat);
        }
        false
    }

    /// The caller's integer variables whose values are not whole. They are all basic.
    fn fractional(&self) -> Vec<Column> {
        let basics = (0..self.tableau.row_count()).map(|row| self.tableau.basic(row));
        let is_fractional = |column: &Column| {
            let data = &self.columns[column.index()];
            data.is_integer && data.definition.is_empty() && !data.value.is_integer()
        };
        basics.filter(is_fractional).collect()
    }

    fn branch_where_thin(&mut self, sat: &mut Sat) -> bool {
        let form = self.thin_directions.iter().find(|form| !self.value_of(form).is_integer()).cloned();
        form.map(|form| self.branch_on(form, sat)).is_some()
    }

    /// Adds the atom that cuts the fractional value of `form` out of its range.
    pub(super) fn branch_on(&mut self, form: super::Sum, sat: &mut Sat) {
        let floor = self.value_of(&form).floor();
        let below = self.at_most_zero(Linear { parts: form, constant: -&floor }, sat);
        // Going toward zero first keeps the search from drifting off along an unbounded direction.
        self.branch = Some(below.when(!floor.is_negative()));
    }

    pub(super) fn range(&self, column: Column) -> Option<Delta> {
        let [lower, upper] = &self.columns[column.index()].bounds;
        Some(&upper.as_ref()?.value - &lower.as_ref()?.value)
    }

    /// Tries to make `basic` whole by a small whole step of one variable of its row, spoiling nothing else.
    fn patch(&mut self, basic: Column) {
        let value = &self.columns[basic.index()].value;
        let Some(row) = self.tableau.row_of(basic).filter(|_| !value.is_integer()) else { return };
        let entries = self.tableau.row(row).iter().filter(|entry| !entry.coefficient.is_integer());
        let found = entries.filter(|entry| !self.columns[entry.column.index()].is_fixed()).find_map(|entry| {
            let steps = (1..=MAX_PATCH_STEP).flat_map(|size| [size, -size]).map(Rational::from);
            let mending = steps.filter(|step| (&value.real + &(step * &entry.coefficient)).is_integer());
            mending
                .take(2)
                .map(Delta::from)
                .find(|step| self.is_harmless(entry.column, step))
                .map(|step| (entry.column, step))
        });
        if let Some((column, step)) = found {
            self.shift(column, &step);
        }
    }

    /// Whether moving a non-basic variable by `step` keeps all bounds, and keeps whole integers whole.
    fn is_harmless(&self, column: Column, step: &Delta) -> bool {
        let stays_good = |column: Column, factor: &Rational| {
            let data = &self.columns[column.index()];
            let mut value = data.value.clone();
            value.add_scaled(factor, step);
            let [lower, upper] = &data.bounds;
            lower.as_ref().is_none_or(|lower| lower.value <= value)
                && upper.as_ref().is_none_or(|upper| value <= upper.value)
                && (!data.is_integer || value.is_integer() || !data.value.is_integer())
        };
        stays_good(column, &Rational::ONE)
            && self.tableau.column(column).all(|(row, factor)| stays_good(self.tableau.basic(row), factor))
    }

    /// Adds the Gomory cut of the row of `basic`, if its variables are at their bounds and the numbers stay small.
    fn cut(&mut self, basic: Column, sat: &mut Sat) -> bool {
        let Some((cut, mut clause)) = self.gomory(basic) else { return false };
        let content = cut
            .parts
            .iter()
            .fold(cut.parts.first().map_or(Rational::ONE, |part| part.1.abs()), |all, part| all.gcd(&part.1));
        if cut.parts.iter().any(|part| (&part.1 / &content).abs() > MAX_CUT_COEFFICIENT.into()) {
            return false;
        }
        clause.push(self.at_most_zero(cut, sat));
        sat.add_lemma(Basis::Trusted(kind::CUTS), &clause);
        true
    }

    /// A form that is at most zero in every integer solution but not now, and the negated bounds that it rests on.
    fn gomory(&self, basic: Column) -> Option<(Linear, Vec<Lit>)> {
        let value = &self.columns[basic.index()].value;
        let below = Some(fraction(&value.real)).filter(|below| !below.is_zero())?;
        let above = &Rational::ONE - &below;
        let mut cut = Linear { parts: Vec::new(), constant: Rational::ONE };
        let mut clause = Vec::new();
        for entry in self.tableau.row(self.tableau.row_of(basic)?) {
            let data = &self.columns[entry.column.index()];
            if data.is_integer && entry.coefficient.is_integer() {
                continue;
            }
            let side = [LOWER, UPPER].into_iter().find(|&side| !data.has_room(side))?;
            if !data.value.infinitesimal.is_zero() {
                return None;
            }
            clause.push(!data.bounds[side].as_ref()?.lit);
            if data.is_fixed() {
                clause.push(!data.bounds[UPPER].as_ref()?.lit);
                continue;
            }
            // `rate` is how fast the basic variable grows as this one leaves its bound.
            let direction = Rational::from(if side == LOWER { 1 } else { -1 });
            let rate = &entry.coefficient * &direction;
            let weight = if data.is_integer {
                (&fraction(&rate) / &above).min(&fraction(&-&rate) / &below)
            } else {
                (&rate / &above).max(&-&rate / &below)
            };
            let factor = &weight * &direction;
            cut.constant += &(&factor * &data.value.real);
            cut.parts
                .extend(self.expansion(entry.column).into_iter().map(|(column, part)| (column, -&(&part * &factor))));
        }
        cut.parts = super::collect(cut.parts);
        Some((cut, clause))
    }

    /// A column in terms of the caller's variables.
    pub(super) fn expansion(&self, column: Column) -> super::Sum {
        let definition = &self.columns[column.index()].definition;
        if definition.is_empty() { vec![(column, Rational::ONE)] } else { definition.clone() }
    }
}
