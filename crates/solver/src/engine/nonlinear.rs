//! Products of two unknowns, by incremental linearisation (Cimatti et al.): a product is an uninterpreted function,
//! refined by lemmas on zero and sign and by tangent planes wherever a model gets it wrong.

use super::encode::equal;
use super::{Engine, Objection};
use crate::arith::Solution;
use crate::certify::kind;
use crate::{Op, Rational, Reason, Term, Terms};

/// Tangents may close in on an irrational solution for ever.
const MAX_ROUNDS: u32 = 400;
/// Tangent planes touch at multiples of one over this, or else the size of the numbers doubles in every round.
const GRID: i64 = 1 << 12;

impl Engine {
    pub(super) fn check_products(
        &mut self,
        terms: &mut Terms,
        relevant: &[Term],
        solution: &Solution,
    ) -> Result<(), Objection> {
        let mut wrong = Vec::new();
        for &product in relevant.iter().filter(|&&term| terms.op(term) == Op::Mul && self.columns.contains_key(&term)) {
            let parts = [terms.args(product)[0], terms.args(product)[1], product];
            if let [Some(a), Some(b), Some(value)] = parts.map(|part| self.number_value(part, solution))
                && &a * &b != value
            {
                wrong.push((product, [a, b]));
            }
        }
        if wrong.is_empty() {
            return Ok(());
        }
        self.nonlinear_rounds += 1;
        if self.nonlinear_rounds <= MAX_ROUNDS {
            self.attempt(|engine| wrong.iter().for_each(|(product, _)| engine.add_sign_lemmas(terms, *product)))?;
            let on_grid = |value: &Rational| &(value * &GRID.into()).floor() / &GRID.into();
            for (product, point) in wrong {
                self.add_tangent_lemmas(terms, product, point.each_ref().map(on_grid));
            }
        }
        // The caller goes on if a lemma was new.
        Err(Objection::GiveUp(Reason::NonLinear))
    }

    fn add_sign_lemmas(&mut self, terms: &mut Terms, product: Term) {
        self.add_tangent_lemmas(terms, product, [Rational::ZERO, Rational::ZERO]);
    }

    /// `(a - x) * (b - y)` is linear in `a * b`, and its sign follows from the signs of its factors.
    fn add_tangent_lemmas(&mut self, terms: &mut Terms, product: Term, point: [Rational; 2]) {
        let (a, b, sort) = (terms.args(product)[0], terms.args(product)[1], terms.sort(product));
        let offset = terms.number(sort, -&(&point[0] * &point[1]));
        let [x, y] = point.map(|coordinate| terms.number(sort, coordinate));
        let parts = [terms.mul(x, b), terms.mul(y, a), offset];
        let plane = terms.make(Op::Add, &parts);
        let is_on_plane = equal(terms, product, plane);
        let mut clauses = Vec::new();
        for (factor, coordinate) in [(a, x), (b, y)] {
            let touches = equal(terms, factor, coordinate);
            // Fixing one factor makes the product linear, which is the quickest way to a true model.
            let lit = self.literal(terms, touches);
            self.sat.prefer(lit);
            clauses.push(vec![terms.not(touches), is_on_plane]);
        }
        for (a_side, a_is_above) in [(terms.le(a, x), true), (terms.le(x, a), false)] {
            for (b_side, b_is_above) in [(terms.le(b, y), true), (terms.le(y, b), false)] {
                let bound = if a_is_above == b_is_above { terms.lt(plane, product) } else { terms.lt(product, plane) };
                clauses.push(vec![a_side, b_side, bound]);
            }
        }
        for clause in clauses {
            let lemma = terms.or_all(&clause);
            self.lemma(kind::OPERATORS, product, lemma);
        }
    }
}
