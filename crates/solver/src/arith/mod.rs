//! Exact linear arithmetic over the reals and integers, by Dutertre and de Moura's simplex for DPLL(T).
//!
//! Each linear form gets a column of its own, so that every atom is a bound on one column.

mod cube;
mod delta;
mod farkas;
mod integer;
mod lattice;
mod propagate;
mod simplex;
mod tableau;
mod thin;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::Rational;
use crate::sat::{Basis, Conflict, Lit, Sat, Source, Trail};
use delta::Delta;

/// A variable of the tableau.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Column(u32);

impl Column {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Distinct columns in increasing order, with coefficients other than zero.
type Sum = Vec<(Column, Rational)>;

/// A sum of multiples of columns, and a constant. A column may occur more than once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Linear {
    pub parts: Vec<(Column, Rational)>,
    pub constant: Rational,
}

/// Merges the parts that have the same column.
fn collect(mut parts: Vec<(Column, Rational)>) -> Sum {
    parts.sort_by_key(|part| part.0);
    parts.dedup_by(|later, earlier| {
        let same = later.0 == earlier.0;
        if same {
            earlier.1 += &later.1;
        }
        same
    });
    parts.retain(|part| !part.1.is_zero());
    parts
}

const LOWER: usize = 0;
const UPPER: usize = 1;
const HAS_OPEN_ATOMS: u8 = 4;

#[derive(Clone, Debug)]
struct Bound {
    value: Delta,
    lit: Lit,
}

#[derive(Default)]
struct ColumnData {
    value: Delta,
    /// By [`LOWER`] and [`UPPER`].
    bounds: [Option<Bound>; 2],
    is_integer: bool,
    is_suspect: bool,
    /// How many of its atoms have not been read from the trail.
    open_atoms: u32,
    /// The literals `column <= limit`, by increasing limit.
    atoms: Vec<Bound>,
    /// What the column stands for, unless it is one of the caller's variables.
    definition: Sum,
}

impl ColumnData {
    /// Whether the value is strictly beyond the bound on this side.
    #[inline]
    fn violates(&self, side: usize) -> bool {
        self.bounds[side].as_ref().is_some_and(|bound| is_beyond(&self.value, &bound.value, side))
    }

    /// Whether the value is strictly within the bound on this side.
    #[inline]
    fn has_room(&self, side: usize) -> bool {
        self.bounds[side].as_ref().is_none_or(|bound| is_beyond(&bound.value, &self.value, side))
    }

    /// A bit for each side that has a bound, and [`HAS_OPEN_ATOMS`]: all that most rows need to be asked.
    fn summary(&self) -> u8 {
        let bounded = |side: usize| u8::from(self.bounds[side].is_some()) << side;
        bounded(LOWER) | bounded(UPPER) | if self.open_atoms > 0 { HAS_OPEN_ATOMS } else { 0 }
    }

    fn is_fixed(&self) -> bool {
        matches!(&self.bounds, [Some(lower), Some(upper)] if lower.value == upper.value)
    }

    /// The least value that is above `limit`.
    fn above(&self, limit: &Delta) -> Delta {
        let (real, infinitesimal) = if self.is_integer { (1, 0) } else { (0, 1) };
        limit + &Delta { real: real.into(), infinitesimal: infinitesimal.into() }
    }
}

#[inline]
fn is_beyond(value: &Delta, limit: &Delta, side: usize) -> bool {
    if side == UPPER { value > limit } else { value < limit }
}

/// A bound that was read from the trail.
struct Change {
    column: Column,
    side: usize,
    /// The bound that it replaced, if it was tighter.
    replaced: Option<Option<Bound>>,
}

#[derive(Default)]
pub(crate) struct Arith {
    columns: Vec<ColumnData>,
    /// By column, its [`ColumnData::summary`].
    summaries: Vec<u8>,
    tableau: tableau::Tableau,
    column_of_sum: FxHashMap<Sum, Column>,
    /// By Boolean variable: `column <= limit`.
    atoms: Vec<Option<(Column, Delta)>>,
    /// Basic variables that may be out of bounds.
    suspects: BinaryHeap<Reverse<Column>>,
    changes: Vec<Change>,
    levels: Vec<usize>,
    read: usize,
    propagator: propagate::Propagator,
    integer_rounds: u64,
    thin_directions: Vec<Sum>,
    /// The side of the newest branch to try first.
    branch: Option<Lit>,
    /// The cost of the pivots so far, in entries of machine size, and what it may reach.
    pub work: u64,
    pub work_limit: u64,
    work_when_on_time: u64,
    pub deadline: Option<Instant>,
    /// The deadline or the limit of work passed before the bounds were met.
    pub is_interrupted: bool,
}

impl Arith {
    pub fn new_column(&mut self, is_integer: bool) -> Column {
        self.columns.push(ColumnData { is_integer, ..ColumnData::default() });
        self.summaries.push(0);
        self.tableau.add_column();
        Column(self.columns.len() as u32 - 1)
    }

    /// The literal for `linear <= 0`.
    pub fn at_most_zero(&mut self, linear: Linear, sat: &mut Sat) -> Lit {
        let mut sum = collect(linear.parts);
        let Some((_, leading)) = sum.first() else { return Lit::TRUE.when(linear.constant <= Rational::ZERO) };
        let is_flipped = leading.is_negative();
        let content = sum.iter().fold(leading.abs(), |content, part| content.gcd(&part.1));
        let scale = if is_flipped { -&content } else { content };
        sum.iter_mut().for_each(|part| part.1 = &part.1 / &scale);
        let column = self.column_for(sum);
        // When flipped the atom is `column >= limit`: the negation of `column <= limit - δ`.
        let limit = Delta { real: -&(&linear.constant / &scale), infinitesimal: (-i64::from(is_flipped)).into() };
        self.atom(column, limit, sat).when(!is_flipped)
    }

    /// The column that equals a sum with whole coefficients that share no factor.
    fn column_for(&mut self, sum: Sum) -> Column {
        if let [(only, _)] = sum[..] {
            return only;
        }
        if let Some(&column) = self.column_of_sum.get(&sum) {
            return column;
        }
        let column = self.new_column(sum.iter().all(|part| self.columns[part.0.index()].is_integer));
        self.columns[column.index()].value = self.value_of(&sum);
        self.tableau.add_row(column, &sum);
        self.columns[column.index()].definition = sum.clone();
        self.column_of_sum.insert(sum, column);
        column
    }

    fn value_of(&self, sum: &[(Column, Rational)]) -> Delta {
        let mut value = Delta::default();
        sum.iter().for_each(|(column, factor)| value.add_scaled(factor, &self.columns[column.index()].value));
        value
    }

    /// The literal for `column <= limit`. A new one is chained to its neighbours by binary clauses.
    fn atom(&mut self, column: Column, limit: Delta, sat: &mut Sat) -> Lit {
        let data = &mut self.columns[column.index()];
        let limit = if data.is_integer { limit.floor().into() } else { limit };
        let at = match data.atoms.binary_search_by(|atom| atom.value.cmp(&limit)) {
            Ok(at) => return data.atoms[at].lit,
            Err(at) => at,
        };
        let lit = sat.new_lit();
        if let Some(tighter) = data.atoms[..at].last() {
            sat.add_lemma(Basis::Linear, &[!tighter.lit, lit]);
        }
        if let Some(looser) = data.atoms.get(at) {
            sat.add_lemma(Basis::Linear, &[!lit, looser.lit]);
        }
        data.atoms.insert(at, Bound { value: limit.clone(), lit });
        data.open_atoms += 1;
        self.summaries[column.index()] = data.summary();
        self.atoms.resize(lit.var() + 1, None);
        self.atoms[lit.var()] = Some((column, limit));
        lit
    }

    /// The truth of an atom at the current values: deciding it that way costs no pivot.
    pub fn phase(&self, var: usize) -> Option<bool> {
        let (column, limit) = self.atoms.get(var)?.as_ref()?;
        if let Some(branch) = self.branch.filter(|branch| branch.var() == var) {
            return Some(branch.is_positive());
        }
        Some(self.columns[column.index()].value <= *limit)
    }

    pub fn propagate(&mut self, trail: &mut Trail, premises: &mut Vec<Lit>) -> Result<(), Conflict> {
        if self.columns.is_empty() {
            self.read = trail.lits().len();
            return Ok(());
        }
        let first_change = self.changes.len();
        while let Some(&lit) = trail.lits().get(self.read) {
            self.read += 1;
            if let Some(Some((column, limit))) = self.atoms.get(lit.var()) {
                let (side, value) = if lit.is_positive() {
                    (UPPER, limit.clone())
                } else {
                    (LOWER, self.columns[column.index()].above(limit))
                };
                self.tighten(*column, side, Bound { value, lit }, premises)?;
            }
        }
        self.restore_feasibility(premises)?;
        self.propagate_bounds(first_change, trail);
        Ok(())
    }

    fn tighten(&mut self, column: Column, side: usize, bound: Bound, premises: &mut Vec<Lit>) -> Result<(), Conflict> {
        let data = &mut self.columns[column.index()];
        if let Some(other) = data.bounds[1 - side].as_ref().filter(|other| is_beyond(&other.value, &bound.value, side))
        {
            premises.extend([other.lit, bound.lit]);
            return Err(Conflict(Source::Arithmetic));
        }
        let is_tighter = data.bounds[side].as_ref().is_none_or(|old| is_beyond(&old.value, &bound.value, side));
        let replaced = is_tighter.then(|| data.bounds[side].replace(bound));
        data.open_atoms -= 1;
        self.summaries[column.index()] = data.summary();
        self.changes.push(Change { column, side, replaced });
        if is_tighter {
            self.enforce(column, side);
        }
        Ok(())
    }

    /// Moves a non-basic variable within its bound; a basic one is left to the simplex.
    fn enforce(&mut self, column: Column, side: usize) {
        if self.columns[column.index()].violates(side) {
            match self.tableau.row_of(column) {
                Some(_) => self.suspect(column),
                None => self.move_to_bound(column, side),
            }
        }
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.changes.len());
        self.propagator.open_level();
    }

    /// Loosens the bounds again. The values stay: they still satisfy every row.
    pub fn backtrack(&mut self, trail: &Trail) {
        for Change { column, side, replaced } in self.changes.drain(self.levels[trail.level()]..).rev() {
            let data = &mut self.columns[column.index()];
            data.open_atoms += 1;
            if let Some(old) = replaced {
                data.bounds[side] = old;
            }
            self.summaries[column.index()] = data.summary();
        }
        self.levels.truncate(trail.level());
        self.propagator.backtrack(trail.level());
        self.read = self.read.min(trail.lits().len());
    }

    /// The current values, with a real number for δ that keeps all of them within their bounds.
    pub fn solution(&self) -> Solution {
        let mut delta = Rational::ONE;
        for data in &self.columns {
            for bound in data.bounds.iter().flatten() {
                let gap = &data.value - &bound.value;
                if !gap.real.is_zero()
                    && !gap.infinitesimal.is_zero()
                    && gap.real.is_negative() != gap.infinitesimal.is_negative()
                {
                    delta = delta.min((&gap.real / &gap.infinitesimal).abs());
                }
            }
        }
        Solution(self.columns.iter().map(|data| data.value.at(&delta)).collect())
    }
}

/// A value for each column.
pub(crate) struct Solution(Vec<Rational>);

impl Solution {
    pub fn value(&self, column: Column) -> &Rational {
        &self.0[column.index()]
    }

    pub fn eval(&self, linear: &Linear) -> Rational {
        linear
            .parts
            .iter()
            .fold(linear.constant.clone(), |sum, (column, factor)| &sum + &(factor * self.value(*column)))
    }
}
