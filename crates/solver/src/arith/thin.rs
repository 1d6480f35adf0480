//! Directions in which the polyhedron is thin, found by LLL basis reduction (after Lenstra, and Krishnamoorthy and
//! Pataki). A few branches along them cover a shape that may be astronomically long along every axis.
//!
//! Floats only steer the reduction. Each direction is an exact form with whole coefficients, so any is sound.

use super::{Arith, Column, Sum};
use crate::Rational;

const MAX_VARIABLES: usize = 64;
const MAX_CONSTRAINTS: usize = 256;
const MAX_STEPS: usize = 4000;
const LOVASZ: f64 = 0.9;
/// The width that an equation counts as having.
const LEAST_WIDTH: f64 = 0.01;

/// A basis of the integer points, as the constraints see it.
struct Basis {
    /// For each vector, the exact value of each constraint.
    vectors: Vec<Vec<Rational>>,
    /// For each constraint, one over its width.
    weights: Vec<f64>,
    /// For each vector, the form that gives a point's coordinate along it.
    forms: Vec<Vec<Rational>>,
    /// Orthogonal directions in which real variables move freely. They are projected out.
    slides: Vec<Vec<f64>>,
    /// The Gram-Schmidt vectors so far.
    orthogonal: Vec<Vec<f64>>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn add_multiple(rows: &mut [Vec<Rational>], target: usize, factor: &Rational, source: usize) {
    for at in 0..rows[target].len() {
        let step = factor * &rows[source][at];
        rows[target][at] += &step;
    }
}

impl Basis {
    /// A vector as the reduction sees it.
    fn scaled(&self, vector: &[Rational]) -> Vec<f64> {
        let mut scaled: Vec<f64> =
            vector.iter().zip(&self.weights).map(|(value, weight)| value.to_f64() * weight).collect();
        for slide in &self.slides {
            let share = dot(&scaled, slide) / dot(slide, slide);
            scaled.iter_mut().zip(slide).for_each(|(x, y)| *x -= share * y);
        }
        scaled
    }

    fn reduce(&mut self) {
        for _ in 0..MAX_STEPS {
            let next = self.orthogonal.len();
            if next == self.vectors.len() {
                return;
            }
            let Some((rest, last_share)) = self.shorten(next) else { continue };
            if self
                .orthogonal
                .last()
                .is_some_and(|last| dot(&rest, &rest) < (LOVASZ - last_share * last_share) * dot(last, last))
            {
                self.vectors.swap(next - 1, next);
                self.forms.swap(next - 1, next);
                self.orthogonal.pop();
            } else {
                self.orthogonal.push(rest);
            }
        }
    }

    /// The part of a vector that is orthogonal to the earlier ones, and its share of the last of them. `None` if it
    /// was shortened by so much that rounding errors call for another pass.
    fn shorten(&mut self, at: usize) -> Option<(Vec<f64>, f64)> {
        let (mut rest, mut shares, mut is_exact) = (self.scaled(&self.vectors[at]), Vec::new(), true);
        for earlier in (0..at).rev() {
            let share =
                dot(&rest, &self.orthogonal[earlier]) / dot(&self.orthogonal[earlier], &self.orthogonal[earlier]);
            let times = if share.abs() > 0.51 { share.round() as i64 } else { 0 };
            if times != 0 {
                add_multiple(&mut self.vectors, at, &-&Rational::from(times), earlier);
                add_multiple(&mut self.forms, earlier, &times.into(), at);
                rest = self.scaled(&self.vectors[at]);
                is_exact &= times.unsigned_abs() < 1 << 10;
            }
            shares.push(share - times as f64);
        }
        for (other, share) in self.orthogonal.iter().rev().zip(&shares) {
            rest.iter_mut().zip(other).for_each(|(x, y)| *x -= share * y);
        }
        is_exact.then(|| (rest, shares.first().copied().unwrap_or(0.0)))
    }
}

impl Arith {
    /// Forms over the integer variables that are bounded together, the thinnest first. None if there are too many.
    pub(super) fn thin_directions(&self) -> Vec<Sum> {
        let is_free = |part: &(Column, Rational)| !self.columns[part.0.index()].is_fixed();
        let bounded = self.columns_where(|_| true).into_iter().filter_map(|column| {
            let sum: Sum = self.expansion(column).into_iter().filter(is_free).collect();
            Some((sum, 1.0 / (self.range(column)?.real.to_f64() + LEAST_WIDTH)))
        });
        let mut constraints: Vec<(Sum, f64)> = bounded.collect();
        let joint = constraints.iter().filter(|(sum, _)| sum.len() > 1);
        let mut variables: Vec<Column> = joint.flat_map(|(sum, _)| sum.iter().map(|part| part.0)).collect();
        variables.sort_unstable();
        variables.dedup();
        constraints.retain(|(sum, _)| sum.first().is_some_and(|part| variables.binary_search(&part.0).is_ok()));
        if variables.len() > MAX_VARIABLES || constraints.len() > MAX_CONSTRAINTS {
            return Vec::new();
        }
        // Very wide bounds on each variable keep the vectors independent.
        let greatest =
            constraints.iter().flat_map(|(sum, _)| sum).map(|part| part.1.abs().to_f64()).fold(1.0, f64::max);
        constraints.extend(variables.iter().map(|&variable| (vec![(variable, Rational::ONE)], 1e-3 / greatest)));
        let column = |&variable: &Column| -> Vec<Rational> {
            constraints
                .iter()
                .map(|(sum, _)| super::lattice::coefficient(sum, variable).cloned().unwrap_or_default())
                .collect()
        };
        let (variables, reals): (Vec<Column>, Vec<Column>) =
            variables.iter().partition(|variable| self.columns[variable.index()].is_integer);
        let mut basis = Basis {
            vectors: variables.iter().map(column).collect(),
            weights: constraints.iter().map(|constraint| constraint.1).collect(),
            forms: variables
                .iter()
                .map(|own| variables.iter().map(|other| i64::from(own == other).into()).collect())
                .collect(),
            slides: Vec::new(),
            orthogonal: Vec::new(),
        };
        for vector in reals.iter().map(column) {
            basis.slides.push(basis.scaled(&vector));
        }
        basis.reduce();
        basis
            .forms
            .into_iter()
            .rev()
            .map(|form| super::collect(variables.iter().copied().zip(form).collect()))
            .collect()
    }
}
