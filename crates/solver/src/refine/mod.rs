//! Abstraction refinement for bit-vectors and floats: a ladder of procedures, from the one that knows least about
//! the operators to the one that knows all.

mod bits;
mod generalize;
mod guess;
mod integers;
mod mixed;
mod profile;
mod rungs;
mod simplify;
mod split;
mod substitute;
mod sweep;
#[cfg(test)]
mod tests;
mod uninterpreted;
mod whole;

use std::fmt;

use rustc_hash::FxHashSet;

use self::bits::{Allowance, BitSolver};
use self::rungs::Rungs;
use crate::bv::formula;
use crate::bv::normal::Normalizer;
use crate::query::Query;
use crate::{Answer, Evaluator, Means, Model, Reason, Refine, Term, Terms, Value};

enum Verdict {
    Sat(Model),
    /// These formulas are enough for the contradiction.
    Unsat(Vec<Term>),
}

/// The result of a procedure that sees only part of what the formulas mean.
enum Finding {
    /// These formulas are enough for a contradiction.
    Unsat(Vec<Term>),
    /// Values for variables, reads and applications that may make a model.
    Suggestion(Vec<(Term, Value)>),
}

/// What one check leaves for the next. It is only a cache, so a clone starts empty.
#[derive(Default)]
pub(crate) struct Refiner {
    normalizer: Normalizer,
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
                let needed: FxHashSet<Term> = needed.into_iter().collect();
                query.core.retain(|assumption| needed.contains(assumption));
                Answer::Unsat
            }
            Err(reason) => {
                *self = Refiner::default();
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
        if mixed::is_mixed(terms, &formulas) {
            return mixed::decide(terms, query);
        }
        self.decide_words(terms, query, query.assertions, query.assumptions)
    }

    /// Decides formulas with no integers, reals or datatypes; a contradiction names at least the assumptions it needs.
    fn decide_words(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        assertions: &[Term],
        assumptions: &[Term],
    ) -> Result<Verdict, Reason> {
        if query.options.refine == Refine::Eager {
            return self.blast(terms, query, &[assertions, assumptions].concat());
        }
        query.means = query.means.max(Means::Algebraic);
        let simplified = simplify::simplify(terms, query, &mut self.normalizer, assertions, assumptions)?;
        let formulas = simplified.formulas();
        Ok(match self.decide(terms, query, &formulas)? {
            Verdict::Unsat(needed) => Verdict::Unsat(simplified.assumptions(assumptions, &needed)),
            Verdict::Sat(mut model) => {
                simplified.extend(terms, &mut model);
                Verdict::Sat(model)
            }
        })
    }

    /// Decides formulas that are in normal form.
    fn decide(&mut self, terms: &mut Terms, query: &mut Query, formulas: &[Term]) -> Result<Verdict, Reason> {
        match formulas {
            [] => return Ok(Verdict::Sat(Model::new())),
            [Term::FALSE] => return Ok(Verdict::Unsat(formulas.to_vec())),
            _ => {}
        }
        let bits = reuse(&mut self.bits, terms, query, formulas);
        Rungs::new(terms, &mut self.normalizer, bits, formulas).decide(terms, query)
    }

    fn blast(&mut self, terms: &mut Terms, query: &mut Query, formulas: &[Term]) -> Result<Verdict, Reason> {
        query.means = Means::BitLevel;
        let bits = reuse(&mut self.bits, terms, query, formulas);
        if let Some(verdict) =
            bits.solve(terms, query, None, formulas, Allowance { conflicts: Some(300), circuits: true })?
        {
            return Ok(verdict);
        }
        bits.commit(terms, query, formulas)?;
        bits.solve(terms, query, None, formulas, Allowance { conflicts: None, circuits: true })?.ok_or(Reason::Timeout)
    }
}

fn reuse<'a>(kept: &'a mut Option<BitSolver>, terms: &Terms, query: &Query, formulas: &[Term]) -> &'a mut BitSolver {
    kept.take_if(|bits| !bits.suits(terms, formulas));
    kept.get_or_insert_with(|| BitSolver::new(query.options))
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
