//! Abstraction refinement for bit-vectors and floats: a ladder of procedures, from the one that knows least about
//! the operators to the one that knows all.

mod bits;
#[cfg(test)]
mod tests;
mod uninterpreted;

use std::fmt;

use self::bits::BitSolver;
use crate::bv::formula;
use crate::query::Query;
use crate::{Answer, Evaluator, Means, Model, Reason, Refine, Term, Terms};

enum Verdict {
    Sat(Model),
    /// These formulas are enough for the contradiction.
    Unsat(Vec<Term>),
}

/// What one check leaves for the next. It is only a cache, so a clone starts empty.
#[derive(Default)]
pub(crate) struct Refiner {
    bits: Option<BitSolver>,
}

impl Clone for Refiner {
    fn clone(&self) -> Refiner {
        Refiner::default()
    }
}

impl fmt::Debug for Refiner {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Refiner").finish_non_exhaustive()
    }
}

impl Refiner {
    /// Decides a query that has bit-vectors or floats.
    pub(crate) fn check(&mut self, terms: &mut Terms, query: &mut Query) -> Answer {
        match self.climb(terms, query) {
            Ok(Verdict::Sat(model)) => Answer::Sat(model),
            Ok(Verdict::Unsat(needed)) => {
                query.core.retain(|assumption| needed.contains(assumption));
                Answer::Unsat
            }
            Err(reason) => {
                self.bits = None;
                Answer::Unknown(reason)
            }
        }
    }

    fn climb(&mut self, terms: &mut Terms, query: &mut Query) -> Result<Verdict, Reason> {
        let formulas = [query.assertions, query.assumptions].concat();
        if query.options.refine != Refine::Eager
            && let Some(verdict) = uninterpreted::decide(terms, query)?
        {
            return Ok(verdict);
        }
        query.means = Means::BitLevel;
        let reusable = self.bits.take().filter(|bits| bits.suits(terms, &formulas));
        let bits = self.bits.insert(reusable.unwrap_or_else(|| BitSolver::new(query.options.refine)));
        if let Some(verdict) = bits.solve(terms, query, &formulas, Some(1000))? {
            return Ok(verdict);
        }
        bits.commit(terms, query, query.assertions)?;
        bits.solve(terms, query, &formulas, None)?.ok_or(Reason::Timeout)
    }
}

fn holds(terms: &Terms, model: &Model, formulas: &[Term]) -> bool {
    let mut evaluator = Evaluator::new();
    formulas.iter().all(|&formula| evaluator.eval(terms, model, formula).is_true())
}

/// The formula that the two arrays of an equality differ at a new index.
fn differ_somewhere(terms: &mut Terms, equality: Term) -> Term {
    let (a, b) = (terms.args(equality)[0], terms.args(equality)[1]);
    let Some((index, _)) = terms.array_parts(terms.sort(a)) else { return terms.not(equality) };
    let index = terms.var("index", index);
    formula!(terms, (ne (select a index) (select b index)))
}
