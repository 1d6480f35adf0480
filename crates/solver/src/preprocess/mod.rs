//! Simplification of a whole quantifier-free query before the search. It keeps satisfiability but not equivalence,
//! so nothing may be asserted afterwards.

mod choices;
mod eliminate;
mod flatten;
mod symmetry;

pub(crate) use flatten::operands;

use crate::query::Query;
use crate::{Evaluator, Model, Reason, Substitution, Term, Terms};

/// Each round of elimination can expose more, but seldom much after the first few.
const MAX_ROUNDS: usize = 6;

pub(crate) struct Problem {
    pub assertions: Vec<Term>,
    /// In the order given.
    pub assumptions: Vec<Term>,
    /// For each round, the variables that it removed, in terms of those that it left.
    removed: Vec<Vec<(Term, Term)>>,
}

impl Problem {
    pub fn new(assertions: &[Term], assumptions: &[Term]) -> Problem {
        Problem { assertions: assertions.to_vec(), assumptions: assumptions.to_vec(), removed: Vec::new() }
    }

    pub fn simplify(&mut self, terms: &mut Terms, query: &Query) -> Result<(), Reason> {
        self.split_conjunctions(terms);
        if self.assumptions.is_empty() {
            symmetry::break_symmetries(terms, &mut self.assertions);
        }
        query.check_deadline()?;
        let elements = eliminate::distinct_elements(terms, self);
        self.eliminate(terms, elements);
        for _ in 0..MAX_ROUNDS {
            query.check_deadline()?;
            let definitions = eliminate::definitions(terms, &self.assertions);
            if !self.eliminate(terms, definitions) && !self.eliminate(terms, eliminate::pure_literals(terms, self)) {
                break;
            }
        }
        for pass in [choices::lift, flatten::unshared] {
            query.check_deadline()?;
            pass(terms, self);
        }
        Ok(())
    }

    fn formulas(&self) -> Vec<Term> {
        [&self.assertions[..], &self.assumptions].concat()
    }

    /// Rebuilds every formula from the leaves up.
    fn transform(
        &mut self,
        terms: &mut Terms,
        mut cache: Substitution,
        mut rebuild: impl FnMut(&mut Terms, Term, &[Term]) -> Term,
    ) {
        for formula in self.assertions.iter_mut().chain(&mut self.assumptions) {
            *formula = terms.transform(*formula, &mut cache, &mut rebuild);
        }
    }

    fn split_conjunctions(&mut self, terms: &mut Terms) {
        self.assertions = flatten::conjuncts(terms, &self.assertions);
    }

    /// Replaces variables by their definitions, as far as those are not circular. Tells whether any went.
    fn eliminate(&mut self, terms: &mut Terms, definitions: Vec<(Term, Term)>) -> bool {
        let (cache, removed) = eliminate::resolve(terms, definitions);
        if removed.is_empty() {
            return false;
        }
        self.removed.push(removed);
        self.transform(terms, cache, Terms::with_args);
        self.split_conjunctions(terms);
        true
    }

    /// Extends a model of the simplified problem to the original one.
    pub fn complete(&self, terms: &Terms, model: &mut Model) {
        // No definition mentions a variable of its own round or an earlier one, so no cached value goes stale.
        let mut evaluator = Evaluator::new();
        for &(variable, definition) in self.removed.iter().rev().flatten() {
            let value = evaluator.eval(terms, model, definition);
            model.set(variable, value);
        }
    }
}
