//! Integer reasoning about the constraints that are tight, after Dillig, Dillig and Aiken's "cuts from proofs".
//!
//! Euclid's algorithm changes variables, keeping the lattice, until each equation fixes one of them. If that one's
//! value is not whole, the equations have no integer solution. When they are only bounds that happen to be tight, the
//! variable is still a good one to branch on, even where branching on the original ones would never end.

use rustc_hash::FxHashMap;

use super::{Arith, Column, LOWER, Sum, UPPER, collect};
use crate::Rational;
use crate::certify::kind;
use crate::sat::{Basis, Lit, Sat};

/// How many entries one elimination may rewrite.
const WORK_LIMIT: usize = 200_000;
const MAX_BRANCH_COEFFICIENT: i64 = 1 << 40;

struct Equation {
    sum: Sum,
    /// The tight columns that it rests on.
    sources: Vec<Column>,
}

impl Equation {
    fn rest_on(&mut self, sources: &[Column]) {
        self.sources.extend(sources);
        self.sources.sort_unstable();
        self.sources.dedup();
    }
}

pub(super) fn coefficient(sum: &Sum, column: Column) -> Option<&Rational> {
    sum.binary_search_by_key(&column, |part| part.0).ok().map(|at| &sum[at].1)
}

pub(super) fn add_scaled(sum: &mut Sum, factor: &Rational, other: &[(Column, Rational)]) {
    sum.extend(other.iter().map(|(column, part)| (*column, factor * part)));
    *sum = collect(std::mem::take(sum));
}

impl Arith {
    /// Adds a conflict if the fixed columns alone have no integer solution.
    pub(super) fn refute_equalities(&mut self, sat: &mut Sat) -> bool {
        let Some((_, sources)) = self.fractional_form(self.columns_where(|data| data.is_fixed())) else { return false };
        let bounds = sources.iter().flat_map(|column| self.columns[column.index()].bounds.iter().flatten());
        sat.add_lemma(Basis::Trusted(kind::CUTS), &bounds.map(|bound| !bound.lit).collect::<Vec<Lit>>());
        true
    }

    /// Branches on a form that the tight columns fix at a fraction.
    pub(super) fn branch_on_lattice(&mut self, sat: &mut Sat) -> bool {
        let mut tight = self.columns_where(|data| !data.has_room(LOWER) || !data.has_room(UPPER));
        // The narrowest directions come first: few branches exhaust them.
        tight.sort_by_cached_key(|column| match &self.columns[column.index()].bounds {
            [Some(lower), Some(upper)] => (false, &upper.value.real - &lower.value.real),
            _ => (true, Rational::ZERO),
        });
        let Some((parts, _)) = self.fractional_form(tight) else { return false };
        if parts.iter().any(|part| part.1.abs() > MAX_BRANCH_COEFFICIENT.into()) {
            return false;
        }
        self.branch_on(parts, sat);
        true
    }

    pub(super) fn columns_where(&self, keep: impl Fn(&super::ColumnData) -> bool) -> Vec<Column> {
        let all = (0..self.columns.len() as u32).map(Column);
        all.filter(|column| keep(&self.columns[column.index()])).collect()
    }

    /// A form with whole coefficients that is not whole while `tight` keep their values, and the columns that fix it.
    fn fractional_form(&self, tight: Vec<Column>) -> Option<(Sum, Vec<Column>)> {
        let equation = |column| Equation { sum: self.expansion(column), sources: vec![column] };
        let mut equations: Vec<Equation> = tight.into_iter().rev().map(equation).collect();
        // What each changed variable stands for, in the original ones.
        let mut meanings: FxHashMap<Column, Sum> = FxHashMap::default();
        let meaning = |meanings: &FxHashMap<Column, Sum>, column| {
            meanings.get(&column).cloned().unwrap_or_else(|| vec![(column, Rational::ONE)])
        };
        let mut work = 0;
        while let Some(Equation { mut sum, sources }) = equations.pop() {
            // An equation with a real variable only defines that variable.
            if let Some((real, own)) = sum.iter().find(|part| !self.columns[part.0.index()].is_integer) {
                for other in &mut equations {
                    if let Some(factor) = coefficient(&other.sum, *real).map(|factor| -&(factor / own)) {
                        add_scaled(&mut other.sum, &factor, &sum);
                        other.rest_on(&sources);
                        work += other.sum.len();
                    }
                }
                sum.clear();
            }
            while sum.len() > 1 && work <= WORK_LIMIT {
                // The pivot takes in the whole multiples of the other variables, and leaves them the remainders.
                let (pivot, least) = sum.iter().min_by_key(|part| part.1.abs())?.clone();
                let others = sum.iter().filter(|part| part.0 != pivot);
                let quotients: Sum = others.map(|(column, part)| (*column, part.div_euclid(&least))).collect();
                let mut widened = meaning(&meanings, pivot);
                quotients
                    .iter()
                    .for_each(|(column, times)| add_scaled(&mut widened, times, &meaning(&meanings, *column)));
                work += widened.len() * quotients.len() + equations.len() / 8;
                meanings.insert(pivot, widened);
                for sum in equations.iter_mut().map(|equation| &mut equation.sum).chain([&mut sum]) {
                    if let Some(factor) = coefficient(sum, pivot) {
                        add_scaled(sum, &-factor, &quotients);
                        work += sum.len();
                    }
                }
            }
            work += equations.len() / 8;
            if work > WORK_LIMIT {
                return None;
            }
            let Some(&(fixed, _)) = sum.first() else { continue };
            let form = meaning(&meanings, fixed);
            if !self.value_of(&form).is_integer() {
                return Some((form, sources));
            }
            for other in equations.iter_mut().filter(|other| coefficient(&other.sum, fixed).is_some()) {
                other.sum.retain(|part| part.0 != fixed);
                other.rest_on(&sources);
            }
        }
        None
    }
}
