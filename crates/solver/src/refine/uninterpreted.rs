//! The first rung: every bit-vector and float operator is an uninterpreted function.

use smallvec::SmallVec;

use super::{Verdict, holds};
use crate::engine::{Engine, Outcome};
use crate::query::Query;
use crate::{Mistake, Reason, Refine, Step, Term, Terms, Value};

/// When there are more rungs, a search that needs more than this is left to them.
const CONFLICTS: u64 = 1000;

/// `None` if the abstraction has a spurious model, or is hard to decide.
pub(super) fn decide(terms: &mut Terms, query: &mut Query) -> Result<Option<Verdict>, Reason> {
    let formulas = [query.assertions, query.assumptions].concat();
    query.log(|| Step::Abstract { formulas: formulas.clone() });
    let is_last = query.options.refine == Refine::None;
    let mut engine = Engine::new(query);
    query.assertions.iter().for_each(|&formula| engine.assert(formula));
    let reason = match engine.solve(terms, query, query.assumptions, (!is_last).then_some(CONFLICTS)) {
        Outcome::Unsat => return Ok(Some(Verdict::Unsat(engine.core()))),
        Outcome::Sat => match engine.model() {
            model if holds(terms, &model, &formulas) => return Ok(Some(Verdict::Sat(model))),
            _ => {
                query.log(|| spurious(terms, &terms.post_order(&formulas), |term| engine.value(term)));
                Reason::NotRefined
            }
        },
        Outcome::Unknown(reason) => reason,
    };
    if is_last { Err(reason) } else { Ok(None) }
}

/// The step that shows which of `suspects` have a `value` that their operator does not give.
pub(super) fn spurious(terms: &Terms, suspects: &[Term], value: impl Fn(Term) -> Option<Value>) -> Step {
    let mistake = |&term: &Term| {
        let args: Vec<Value> = terms.args(term).iter().map(|&arg| value(arg)).collect::<Option<_>>()?;
        let (claimed, real) = (value(term)?, Value::apply(terms.op(term), &args.iter().collect::<SmallVec<[_; 4]>>())?);
        (claimed != real).then_some(Mistake { term, args, claimed, real })
    };
    let operators = suspects.iter().filter(|&&term| terms.op(term).is_bit_vector() || terms.op(term).is_float());
    Step::Spurious { mistakes: operators.filter_map(mistake).collect() }
}
