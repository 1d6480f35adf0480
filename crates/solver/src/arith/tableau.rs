//! The sparse simplex tableau. Each row says that its entries sum to zero, and has one basic variable, whose
//! coefficient is -1 and which occurs in no other row.

use super::Column;
use crate::Rational;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub coefficient: Rational,
    pub column: Column,
    /// Where this entry is listed in its column.
    slot: u32,
}

#[derive(Clone, Default)]
pub(super) struct Tableau {
    rows: Vec<Vec<Entry>>,
    basics: Vec<Column>,
    /// By column: the rows that have it, each with the position there.
    occurrences: Vec<Vec<(u32, u32)>>,
    row_of: Vec<u32>,
    /// By column: its position in the row being added to other rows.
    positions: Vec<u32>,
    matched: Vec<bool>,
}

impl Tableau {
    pub fn add_column(&mut self) {
        self.occurrences.push(Vec::new());
        self.row_of.push(ABSENT);
        self.positions.push(ABSENT);
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[Entry] {
        &self.rows[row]
    }

    #[inline]
    pub fn basic(&self, row: usize) -> Column {
        self.basics[row]
    }

    /// The row of a basic variable.
    #[inline]
    pub fn row_of(&self, column: Column) -> Option<usize> {
        Some(self.row_of[column.index()]).filter(|&row| row != ABSENT).map(|row| row as usize)
    }

    /// The rows in which `column` occurs, with its coefficients.
    #[inline]
    pub fn column(&self, column: Column) -> impl ExactSizeIterator<Item = (usize, &Rational)> {
        let occurrences = self.occurrences[column.index()].iter();
        occurrences.map(|&(row, at)| (row as usize, &self.rows[row as usize][at as usize].coefficient))
    }

    /// Adds the row `basic = sum`, for a column that is new.
    pub fn add_row(&mut self, basic: Column, sum: &[(Column, Rational)]) {
        let row = self.rows.len();
        self.rows.push(Vec::with_capacity(sum.len() + 1));
        self.basics.push(basic);
        self.row_of[basic.index()] = row as u32;
        self.push(row, basic, Rational::from(-1));
        for (column, coefficient) in sum {
            self.push(row, *column, coefficient.clone());
        }
        for (column, coefficient) in sum {
            if let Some(source) = self.row_of(*column) {
                self.add_to_rows(source, &[(row, coefficient.clone())]);
            }
        }
    }

    /// Makes the variable at `position` the basic one of `row`. Gives a measure of the work.
    pub fn pivot(&mut self, row: usize, position: usize) -> u64 {
        let Entry { column: entering, coefficient, .. } = self.rows[row][position].clone();
        let scale = &Rational::from(-1) / &coefficient;
        if scale != Rational::ONE {
            self.rows[row].iter_mut().for_each(|entry| entry.coefficient = &entry.coefficient * &scale);
        }
        self.row_of[self.basics[row].index()] = ABSENT;
        self.row_of[entering.index()] = row as u32;
        self.basics[row] = entering;
        let others = self.column(entering).filter(|&(other, _)| other != row);
        let targets: Vec<(usize, Rational)> = others.map(|(other, factor)| (other, factor.clone())).collect();
        self.add_to_rows(row, &targets);
        self.rows[row].iter().map(|entry| entry.coefficient.cost()).sum::<u64>() * (targets.len() as u64 + 1)
    }

    /// Adds a multiple of `source` to each of some other rows.
    fn add_to_rows(&mut self, source: usize, targets: &[(usize, Rational)]) {
        for (position, entry) in self.rows[source].iter().enumerate() {
            self.positions[entry.column.index()] = position as u32;
        }
        let added: Vec<Entry> = self.rows[source].clone();
        self.matched.clear();
        self.matched.resize(added.len(), false);
        for (target, factor) in targets {
            for at in (0..self.rows[*target].len()).rev() {
                let entry = &mut self.rows[*target][at];
                let position = self.positions[entry.column.index()];
                if position != ABSENT {
                    self.matched[position as usize] = true;
                    entry.coefficient += &(factor * &added[position as usize].coefficient);
                    if entry.coefficient.is_zero() {
                        self.remove(*target, at);
                    }
                }
            }
            for (position, entry) in added.iter().enumerate() {
                if !std::mem::take(&mut self.matched[position]) {
                    self.push(*target, entry.column, factor * &entry.coefficient);
                }
            }
        }
        added.iter().for_each(|entry| self.positions[entry.column.index()] = ABSENT);
    }

    #[inline]
    fn push(&mut self, row: usize, column: Column, coefficient: Rational) {
        let occurrences = &mut self.occurrences[column.index()];
        occurrences.push((row as u32, self.rows[row].len() as u32));
        self.rows[row].push(Entry { coefficient, column, slot: occurrences.len() as u32 - 1 });
    }

    #[inline]
    fn remove(&mut self, row: usize, position: usize) {
        let Entry { column, slot, .. } = self.rows[row].swap_remove(position);
        if let Some(moved) = self.rows[row].get(position) {
            self.occurrences[moved.column.index()][moved.slot as usize].1 = position as u32;
        }
        let occurrences = &mut self.occurrences[column.index()];
        occurrences.swap_remove(slot as usize);
        if let Some(&(other_row, other_position)) = occurrences.get(slot as usize) {
            self.rows[other_row as usize][other_position as usize].slot = slot;
        }
    }
}
