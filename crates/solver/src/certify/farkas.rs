//! Checks a lemma of linear arithmetic by Farkas's lemma: a weighted sum of its premises says that 0 is below 0.

use std::collections::BTreeMap;

use crate::{Rational, Sort, Term, Terms};

/// `sum <= limit`, or `sum < limit` if it is strict.
#[derive(Clone, Debug)]
pub(crate) struct Inequality {
    pub sum: Vec<(Term, Rational)>,
    pub limit: Rational,
    pub is_strict: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Premise {
    pub atom: Inequality,
    /// Whether the premise is the atom, or else its negation.
    pub holds: bool,
    pub weight: Rational,
}

impl Inequality {
    fn negated(&self) -> Inequality {
        let sum = self.sum.iter().map(|(term, factor)| (*term, -factor)).collect();
        Inequality { sum, limit: -&self.limit, is_strict: !self.is_strict }
    }

    /// A sum that is always whole is at most the greatest whole number that the limit allows.
    fn rounded(self, terms: &Terms) -> Inequality {
        if !self.sum.iter().all(|(term, factor)| terms.sort(*term) == Sort::INT && factor.is_integer()) {
            return self;
        }
        let limit = if self.is_strict { &self.limit.ceil() - &Rational::ONE } else { self.limit.floor() };
        Inequality { sum: self.sum, limit, is_strict: false }
    }
}

pub(crate) fn sum_to_contradiction(terms: &Terms, premises: &[Premise]) -> bool {
    let (mut sum, mut limit, mut is_strict) = (BTreeMap::<Term, Rational>::new(), Rational::ZERO, false);
    for Premise { atom, holds, weight } in premises.iter().filter(|premise| premise.weight > Rational::ZERO) {
        let premise = if *holds { atom.clone() } else { atom.negated() }.rounded(terms);
        premise.sum.iter().for_each(|(term, factor)| *sum.entry(*term).or_default() += &(weight * factor));
        limit += &(weight * &premise.limit);
        is_strict |= premise.is_strict;
    }
    sum.values().all(Rational::is_zero) && (limit.is_negative() || is_strict && limit.is_zero())
}
