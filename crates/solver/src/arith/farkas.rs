//! What the atoms of a lemma say, and the weights with which they add up to a contradiction.
//!
//! A lemma comes from one row of the tableau, so its sums have just one linear dependence. Gaussian elimination finds
//! that again, and the search need not keep the row.

use super::lattice::{add_scaled, coefficient};
use super::{Arith, Column, Sum};
use crate::certify::{Inequality, Premise};
use crate::sat::Lit;
use crate::{Rational, Term};

impl Arith {
    /// The literals as weighted premises, if all are bounds and their sums depend on each other.
    pub fn premises(&self, lits: &[Lit], term_of: impl Fn(Column) -> Option<Term>) -> Option<Vec<Premise>> {
        let atoms = lits.iter().map(|lit| self.atoms.get(lit.var())?.as_ref()).collect::<Option<Vec<_>>>()?;
        let sums: Vec<Sum> = atoms.iter().map(|(column, _)| self.expansion(*column)).collect();
        let premise = |(Column(at), weight): (Column, Rational)| {
            let (at, limit) = (at as usize, &atoms[at as usize].1);
            let sum = sums[at].iter().map(|(column, factor)| Some((term_of(*column)?, factor.clone())));
            let (limit, is_strict) = (limit.real.clone(), limit.infinitesimal.is_negative());
            let atom = Inequality { sum: sum.collect::<Option<_>>()?, limit, is_strict };
            Some(Premise { atom, holds: lits[at].is_positive(), weight: weight.abs() })
        };
        dependence(&sums)?.into_iter().map(premise).collect()
    }
}

/// A combination of the sums that is zero, with their positions as its columns.
fn dependence(sums: &[Sum]) -> Option<Sum> {
    let mut rows: Vec<(Sum, Sum)> =
        (0..).zip(sums).map(|(at, sum)| (sum.clone(), vec![(Column(at), Rational::ONE)])).collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.0.len()));
    while let Some((sum, origin)) = rows.pop() {
        let Some((pivot, own)) = sum.first() else { return Some(origin) };
        for row in &mut rows {
            if let Some(factor) = coefficient(&row.0, *pivot).map(|factor| -&(factor / own)) {
                add_scaled(&mut row.0, &factor, &sum);
                add_scaled(&mut row.1, &factor, &origin);
            }
        }
    }
    None
}
