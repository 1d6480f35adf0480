//! From arithmetic terms to the simplex, and the equalities that it must share with the E-graph.
//!
//! This is Nelson and Oppen's combination in its delayed form: an equality between shared terms becomes an atom that
//! both theories see, and the search splits on it, which also serves the theories that are not convex.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Engine;
use super::encode::equal;
use crate::arith::{Column, Linear, Solution};
use crate::certify::kind;
use crate::egraph::Node;
use crate::sat::Lit;
use crate::term::Features;
use crate::{Op, Rational, Sort, Term, Terms};

/// Whether the root of a numeric term is understood by the simplex.
pub(super) fn is_linear_op(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Const(_) | Op::Add | Op::ToReal => true,
        Op::Mul => terms.value(terms.args(term)[0]).is_some(),
        _ => false,
    }
}

impl Engine {
    fn column(&mut self, terms: &Terms, term: Term) -> Column {
        *self.columns.entry(term).or_insert_with(|| {
            if let Some(&node) = self.nodes.get(&term) {
                self.theories.egraph.watch(node);
            }
            self.theories.arith.new_column(terms.sort(term) == Sort::INT)
        })
    }

    /// The linear form of a weighted sum of terms. Taking the youngest first visits a shared term only once.
    pub(super) fn linearise(&mut self, terms: &Terms, parts: &[(Term, i64)]) -> Linear {
        let mut linear = Linear::default();
        let mut pending: BTreeMap<Term, Rational> = BTreeMap::new();
        parts.iter().for_each(|&(term, weight)| *pending.entry(term).or_default() += &weight.into());
        while let Some((term, weight)) = pending.pop_last() {
            match (terms.as_number(term), terms.op(term), terms.args(term)) {
                (Some(value), ..) => linear.constant += &(&weight * value),
                (_, Op::Add | Op::ToReal, args) => {
                    args.iter().for_each(|&arg| *pending.entry(arg).or_default() += &weight)
                }
                (_, Op::Mul, &[factor, rest]) if let Some(factor) = terms.as_number(factor) => {
                    *pending.entry(rest).or_default() += &(&weight * factor);
                }
                _ => linear.parts.push((self.column(terms, term), weight)),
            }
        }
        linear
    }

    pub(super) fn at_most(&mut self, terms: &Terms, a: Term, b: Term) -> Lit {
        let difference = self.linearise(terms, &[(a, 1), (b, -1)]);
        self.theories.arith.at_most_zero(difference, &mut self.sat)
    }

    /// Whether the simplex hears of `a = b` from the start. Where numbers are passed to functions they are mostly plain
    /// objects, so there it may hear of an equality only when a candidate model shows the need.
    pub(super) fn links_at_once(&self, terms: &Terms, a: Term, b: Term) -> bool {
        let is_arithmetic = |term| is_linear_op(terms, term) && terms.value(term).is_none();
        let may_wait = self.features.intersects(Features::QUANTIFIER) || self.lazy_links > 0 && self.shares_numbers();
        !may_wait || is_arithmetic(a) || is_arithmetic(b)
    }

    /// Counts a disagreement. After too many, the equalities were arithmetic after all, and all of them are linked.
    fn spend_lazy_link(&mut self, terms: &Terms) {
        if self.lazy_links == 1 && !self.features.intersects(Features::QUANTIFIER) {
            let atoms = self.node_terms.iter().flatten().copied();
            let is_numeric = |&atom: &Term| terms.op(atom) == Op::Eq && terms.sort(terms.args(atom)[0]).is_number();
            for atom in atoms.filter(is_numeric).collect::<Vec<_>>() {
                self.link(terms, atom, self.lits[&atom]);
            }
        }
        self.lazy_links = self.lazy_links.saturating_sub(1);
    }

    /// Ties an equality to the two bounds that it means.
    pub(super) fn link(&mut self, terms: &Terms, atom: Term, lit: Lit) {
        if let (&[a, b], true) = (terms.args(atom), self.linked.insert(atom)) {
            let (below, above) = (self.at_most(terms, a, b), self.at_most(terms, b, a));
            self.sat.add_clause(&[!lit, below]);
            self.sat.add_clause(&[!lit, above]);
            self.sat.add_clause(&[lit, !below, !above]);
            self.progress += 1;
        }
    }

    /// Makes both theories agree on whether two numbers are equal.
    pub(super) fn share_equality(&mut self, terms: &mut Terms, a: Term, b: Term) {
        let (atom, lit) = (equal(terms, a, b), self.equality(terms, a, b));
        if terms.op(atom) == Op::Eq {
            self.link(terms, atom, lit);
            self.sat.prefer(lit);
        }
    }

    /// Tells the simplex of the applications that the E-graph has found congruent.
    pub(super) fn share_congruences(&mut self, terms: &mut Terms) {
        for (a, b) in std::mem::take(&mut self.theories.egraph.congruent) {
            if let (Some(a), Some(b)) = (self.term_of(a), self.term_of(b)) {
                self.share_equality(terms, a, b);
            }
        }
    }

    /// The value of a term that has a column, or that is a sum or constant with a node.
    pub(super) fn number_value(&self, term: Term, solution: &Solution) -> Option<Rational> {
        let of_column = self.columns.get(&term).map(|&column| solution.value(column).clone());
        of_column.or_else(|| Some(solution.eval(self.forms.get(&term)?)))
    }

    /// Checks that the simplex gives equal terms equal values. Gives a member and the value of each class that it knows.
    pub(super) fn check_numbers(
        &mut self,
        terms: &mut Terms,
        relevant: &[Term],
        solution: &Solution,
    ) -> FxHashMap<Node, (Term, Rational)> {
        let mut classes: FxHashMap<Node, (Term, Rational)> = FxHashMap::default();
        let mut disagreements = Vec::new();
        for &term in relevant.iter().filter(|&term| terms.sort(*term).is_number() && self.nodes.contains_key(term)) {
            if let Some(value) = self.number_value(term, solution) {
                let (first, expected) = classes.entry(self.class(term)).or_insert_with(|| (term, value.clone()));
                if *expected != value {
                    disagreements.push((*first, term));
                }
            }
        }
        if !disagreements.is_empty() {
            self.spend_lazy_link(terms);
        }
        disagreements.into_iter().for_each(|(a, b)| self.share_equality(terms, a, b));
        classes
    }

    /// Defines division, remainder and floor by multiplication, and a product by its mirror image.
    pub(super) fn define_arithmetic(&mut self, terms: &mut Terms, term: Term) {
        let args = terms.args(term);
        let (a, b, sort) = (args[0], args[args.len() - 1], terms.sort(term));
        for part in [term, a, b].into_iter().filter(|&part| !is_linear_op(terms, part)) {
            self.column(terms, part);
        }
        let zero = terms.number(sort, Rational::ZERO);
        let facts = match terms.op(term) {
            Op::Mul => {
                let mirrored = terms.mul(a.min(b), a.max(b));
                let fact = equal(terms, term, mirrored);
                return self.lemma(kind::OPERATORS, term, fact);
            }
            Op::ToInt => {
                let (floor, one) = (terms.make(Op::ToReal, &[term]), terms.number(Sort::REAL, Rational::ONE));
                let next = terms.add(floor, one);
                let bounds = [terms.le(floor, a), terms.lt(a, next)];
                return bounds.into_iter().for_each(|bound| self.lemma(kind::OPERATORS, term, bound));
            }
            Op::Div => {
                let product = terms.mul(b, term);
                vec![equal(terms, product, a)]
            }
            _ => {
                let (quotient, remainder) = (terms.make(Op::IntDiv, &[a, b]), terms.make(Op::Mod, &[a, b]));
                let (product, is_positive, negated) = (terms.mul(b, quotient), terms.le(zero, b), terms.neg(b));
                let (whole, magnitude) = (terms.add(product, remainder), terms.ite(is_positive, b, negated));
                vec![equal(terms, whole, a), terms.le(zero, remainder), terms.lt(remainder, magnitude)]
            }
        };
        let is_undefined = equal(terms, b, zero);
        for fact in facts {
            let guarded = terms.or(is_undefined, fact);
            self.lemma(kind::OPERATORS, term, guarded);
        }
    }
}
