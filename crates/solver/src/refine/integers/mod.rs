//! The integer rung: read words as bounded integers, and ask the linear arithmetic of the engine.
//!
//! Division by constants, multiplication by reciprocals and bounds on 64-bit indices are a few linear constraints
//! here, and very hard on bits. What has no arithmetic meaning becomes an unknown, so a contradiction is a proof, but
//! a model is only a suggestion.

mod numbers;
mod products;
mod translate;

use self::translate::Translator;
use super::Finding;
use crate::bv::normal::Normalizer;
use crate::engine::{Engine, Outcome};
use crate::query::Query;
use crate::{BitVec, Term, Terms, Value};

/// Simplex is too slow on more terms than this.
const MAX_TERMS: usize = 4000;

pub(super) struct IntegerSolver {
    engine: Engine,
    /// Each formula, with its translation.
    formulas: Vec<(Term, Term)>,
    /// Each free term, with the integer or formula that stands for it.
    leaves: Vec<(Term, Term)>,
    relied_on: Vec<Term>,
}

impl IntegerSolver {
    /// `None` if the formulas are too large.
    pub(super) fn new(
        terms: &mut Terms,
        normalizer: &mut Normalizer,
        query: &Query,
        formulas: &[Term],
    ) -> Option<IntegerSolver> {
        let order = terms.post_order(formulas);
        if order.len() > MAX_TERMS {
            return None;
        }
        let mut translator = Translator::new(terms, normalizer, &order, formulas);
        let formulas = formulas.iter().map(|&formula| (formula, translator.formula(formula))).collect();
        let relied_on = std::mem::take(&mut translator.relied_on);
        let (constraints, leaves) = translator.finish();
        let mut engine = Engine::new(query);
        constraints.into_iter().for_each(|constraint| engine.assert(constraint));
        Some(IntegerSolver { engine, formulas, leaves, relied_on })
    }

    pub(super) fn solve(&mut self, terms: &mut Terms, query: &mut Query, conflicts: u64) -> Option<Finding> {
        let translated: Vec<Term> = self.formulas.iter().map(|pair| pair.1).collect();
        match self.engine.solve(terms, query, &translated, Some(conflicts)) {
            Outcome::Unsat => {
                let core = self.engine.core();
                let needed = self.formulas.iter().filter(|pair| core.contains(&pair.1)).map(|pair| pair.0);
                Some(Finding::Unsat(needed.chain(self.relied_on.iter().copied()).collect()))
            }
            Outcome::Sat => {
                let model = self.engine.model();
                let pin = |&(leaf, stand_in): &(Term, Term)| {
                    let value = match model.get(stand_in)? {
                        Value::Number(number) => BitVec::from_signed(terms.width(leaf), number.numerator()).into(),
                        truth => truth.clone(),
                    };
                    Some((leaf, value))
                };
                Some(Finding::Suggestion(self.leaves.iter().filter_map(pin).collect()))
            }
            Outcome::Unknown(_) => None,
        }
    }
}
