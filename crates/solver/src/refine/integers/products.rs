//! Products of unknowns. Each is one more unknown, tied to its factors by linear facts.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::numbers::{Number, Numbers, Polynomial};
use crate::bv::formula;
use crate::bv::polynomial::{Interval, Monomial};
use crate::{Op, Term};

/// A factor with no more values than this is split into cases, which defines the product.
const MAX_CASES: u8 = 4;
/// How many earlier products with a common factor a product is compared with.
const MAX_COMPARISONS: usize = 4;

#[derive(Default)]
pub(super) struct Products {
    unknowns: FxHashMap<Monomial<Term>, Term>,
    /// For each factor, the other factors that it was multiplied by, each with the product.
    multiples: FxHashMap<Term, Vec<(Term, Term)>>,
}

impl Numbers<'_> {
    /// The unknown that stands for a monomial that is not constant.
    pub(super) fn monomial(&mut self, monomial: &[Term]) -> Term {
        if let [only] = monomial {
            return *only;
        }
        if let Some(&product) = self.products.unknowns.get(monomial) {
            return product;
        }
        let spread = |unknown: Term| &self.bounds[&unknown].high - &self.bounds[&unknown].low;
        let narrowest = (0..monomial.len()).min_by_key(|&at| spread(monomial[at])).unwrap_or(0);
        let has_few_values = spread(monomial[narrowest]) < IBig::from(MAX_CASES);
        let (a, b) =
            (monomial[narrowest], self.monomial(&[&monomial[..narrowest], &monomial[narrowest + 1..]].concat()));
        let mut bounds = self.bounds[&a].multiply(&self.bounds[&b]);
        if a == b {
            bounds.low = bounds.low.max(IBig::ZERO);
        }
        let product = self.unknown(bounds);
        self.products.unknowns.insert(monomial.into(), product);
        if has_few_values {
            self.define_by_cases(product, a, b);
        } else {
            for (factor, other) in [(a, b), (b, a)] {
                self.order_multiples(factor, other, product);
            }
        }
        product
    }

    fn define_by_cases(&mut self, product: Term, a: Term, b: Term) {
        let Interval { low: mut value, high } = self.bounds[&a].clone();
        let [product, a, b] = [product, a, b].map(|unknown| self.of_unknown(unknown));
        while value <= high {
            let (case, result) =
                (self.equal(&a, &Number::constant(value.clone())), self.equal(&product, &b.scaled(&value)));
            self.constraints.push(self.terms.implies(case, result));
            value += 1;
        }
    }

    /// Compares `factor * other` with `factor` times constants, and times what it was multiplied by before.
    fn order_multiples(&mut self, factor: Term, other: Term, product: Term) {
        let Interval { low, high } = self.bounds[&other].clone();
        let [whole, other_number, product_number] = [factor, other, product].map(Polynomial::atom);
        for constant in [low, IBig::ZERO, high] {
            let excess = product_number.subtract(&whole.scaled(&constant));
            self.order(factor, &other_number.plus(-constant), &excess);
        }
        let earlier = self.products.multiples.entry(factor).or_default();
        let rivals: Vec<(Term, Term)> = earlier.iter().rev().take(MAX_COMPARISONS).copied().collect();
        earlier.push((other, product));
        for (rival, rival_product) in rivals {
            let gap = other_number.subtract(&Polynomial::atom(rival));
            let excess = product_number.subtract(&Polynomial::atom(rival_product));
            // Rounding makes quotients differ by one, so those two cases are exact.
            for step in [IBig::NEG_ONE, IBig::ONE] {
                self.order(factor, &gap.plus(step.clone()), &excess.add(&whole.scaled(&step)));
            }
        }
    }

    /// What follows from `excess = factor * gap`: zero when the gap is, and otherwise at least as large as the factor.
    fn order(&mut self, factor: Term, gap: &Polynomial, excess: &Polynomial) {
        let natural = self.less(&Number::constant(-1), &self.of_unknown(factor));
        let factor = Polynomial::atom(factor);
        let [level, none] = [gap, excess].map(|polynomial| self.compare_with_zero(Op::Eq, polynomial));
        self.constraints.push(self.terms.implies(level, none));
        for sign in [IBig::ONE, IBig::NEG_ONE] {
            let (gap, excess) = (gap.scaled(&sign), excess.scaled(&sign));
            let at_most_zero = [gap, factor.subtract(&excess), excess.subtract(&factor)];
            let [not_above, grows, falls] = at_most_zero.map(|polynomial| self.compare_with_zero(Op::Le, &polynomial));
            let terms = &mut *self.terms;
            self.constraints.push(formula!(terms, (or not_above ([Ite] natural grows falls))));
        }
    }
}
