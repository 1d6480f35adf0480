//! Products of unknowns. Each is one more unknown, tied to its factors by linear facts.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use dashu_int::ops::Abs;
use rustc_hash::{FxHashMap, FxHashSet};

use super::numbers::{Number, Numbers, Polynomial};
use crate::bv::formula;
use crate::bv::polynomial::{Interval, Monomial};
use crate::{Model, Op, Term, Value};

/// A factor with no more values than this is split into cases, which defines the product.
const MAX_CASES: u8 = 4;
/// How many earlier products with a common factor a product is compared with.
const MAX_COMPARISONS: usize = 4;
/// Two factors that are this close in a model may well be so in all.
const NEAR: u8 = 2;
/// With more products than this, they are not refined.
const MAX_REFINED: usize = 40;

#[derive(Default)]
pub(super) struct Products {
    unknowns: BTreeMap<Monomial<Term>, Term>,
    /// The guesses `unknown = polynomial` that have had their lemmas.
    guessed: FxHashSet<(Term, Polynomial)>,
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

    /// Adds constraints against a model with wrong products, if there are any to add. A factor is guessed to be another
    /// plus a constant, or failing that to have its value in the model; under that condition its products multiply out.
    pub(super) fn refine_products(&mut self, model: &Model) -> bool {
        let value = |unknown: Term| {
            model.get(unknown).and_then(Value::as_number).map_or(IBig::ZERO, |number| number.numerator())
        };
        let is_wrong = |(monomial, product): &(&Monomial<Term>, &Term)| {
            monomial.iter().map(|&factor| value(factor)).product::<IBig>() != value(**product)
        };
        let suspects: BTreeSet<Term> =
            self.products.unknowns.iter().filter(is_wrong).flat_map(|pair| pair.0.clone()).collect();
        let factors: BTreeSet<Term> = self.products.unknowns.keys().flatten().copied().collect();
        let pairs = factors.iter().flat_map(|&later| factors.range(..later).map(move |&earlier| (later, earlier)));
        let near = pairs.filter(|&(a, b)| {
            (suspects.contains(&a) || suspects.contains(&b)) && (value(a) - value(b)).abs() <= NEAR.into()
        });
        let offsets = near.map(|(a, b)| (a, Polynomial::atom(b).plus(value(a) - value(b))));
        let mut guesses: Vec<(Term, Polynomial)> =
            offsets.filter(|guess| !self.products.guessed.contains(guess)).take(MAX_COMPARISONS).collect();
        if guesses.is_empty() {
            guesses.extend(suspects.iter().map(|&factor| (factor, Polynomial::constant(value(factor)))));
        }
        guesses
            .retain(|guess| self.products.unknowns.len() <= MAX_REFINED && self.products.guessed.insert(guess.clone()));
        guesses.iter().for_each(|(factor, guess)| self.multiply_out(*factor, guess));
        !guesses.is_empty()
    }

    /// States what each product with `factor` comes to when that equals `guess`.
    fn multiply_out(&mut self, factor: Term, guess: &Polynomial) {
        let condition = self.compare_with_zero(Op::Eq, &Polynomial::atom(factor).subtract(guess));
        for (monomial, product) in self.products.unknowns.clone().into_iter().filter(|pair| pair.0.contains(&factor)) {
            let times = |so_far: Polynomial, &next: &Term| {
                so_far.multiply(&if next == factor { guess.clone() } else { Polynomial::atom(next) })
            };
            if let Some(expanded) = monomial.iter().try_fold(Polynomial::constant(IBig::ONE), times) {
                let result = self.compare_with_zero(Op::Eq, &Polynomial::atom(product).subtract(&expanded));
                self.constraints.push(self.terms.implies(condition, result));
            }
        }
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
