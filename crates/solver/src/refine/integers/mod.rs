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
use crate::certify::kind;
use crate::engine::{Engine, Outcome};
use crate::query::Query;
use crate::{BitVec, Term, Terms, Value};

/// Simplex is too slow on more terms than this.
const MAX_TERMS: usize = 4000;

/// How often a model with wrong products may be refined.
const MAX_ROUNDS: usize = 8;

/// `None` if the formulas are too large, or the conflicts run out.
pub(super) fn decide(
    terms: &mut Terms,
    normalizer: &mut Normalizer,
    query: &mut Query,
    formulas: &[Term],
    conflicts: u64,
) -> Option<Finding> {
    let order = terms.post_order(formulas);
    if order.len() > MAX_TERMS {
        return None;
    }
    let translator = Translator::new(terms, normalizer, &order, formulas);
    let translated: Vec<Term> = formulas.iter().map(|&formula| translator.formula(formula)).collect();
    let Translator { mut numbers, leaves, relied_on, .. } = translator;
    let mut engine = Engine::new(query);
    for round in 1.. {
        numbers.constraints.drain(..).for_each(|constraint| engine.assert(constraint));
        match engine.solve(numbers.terms, query, &translated, Some(conflicts)) {
            Outcome::Unsat => {
                query.trust(kind::INTEGERS);
                let core = engine.core();
                let needed = formulas.iter().zip(&translated).filter(|pair| core.contains(pair.1)).map(|pair| *pair.0);
                return Some(Finding::Unsat(needed.chain(relied_on).collect()));
            }
            Outcome::Sat if round < MAX_ROUNDS && numbers.refine_products(&engine.model()) => {}
            Outcome::Sat => break,
            Outcome::Unknown(_) => return None,
        }
    }
    let model = engine.model();
    let value_of = |(leaf, stand_in): (Term, Term)| match model.get(stand_in)? {
        Value::Number(number) => {
            Some((leaf, BitVec::from_signed(numbers.terms.width(leaf), number.numerator()).into()))
        }
        truth => Some((leaf, truth.clone())),
    };
    Some(Finding::Suggestion(leaves.into_iter().filter_map(value_of).collect()))
}
