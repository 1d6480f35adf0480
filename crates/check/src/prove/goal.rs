//! The claim that two functions agree, as formulas.

use equiv_ir::FunctionId;
use equiv_solver::Term;

use crate::Side;
use crate::encode::{Abort, Behaviour, Gap, Inputs, Plan, Program, Reply, encode};
use crate::symbolic::Values;

/// The claim holds if `facts` and `admitted` together imply `agrees`.
pub(crate) struct Goal {
    pub old: Behaviour,
    pub new: Behaviour,
    pub facts: Vec<Term>,
    /// Whether the input is inside the claim.
    pub admitted: Term,
    /// Whether either run goes beyond what was encoded, in which case the two do not count as agreeing.
    pub beyond: Term,
    pub agrees: Term,
}

impl Goal {
    pub fn new<'a>(
        values: &mut Values<'a>,
        program: &Program<'a>,
        inputs: &Inputs,
        plan: &Plan,
        [old, new]: [FunctionId; 2],
    ) -> Result<Self, Abort> {
        let result = program.module.functions[old].signature.result;
        let entry = (Side::Old, old);
        let mut old = encode(values, program, inputs, plan, entry, &[])?;
        let new = encode(values, program, inputs, plan, (Side::New, new), &[])?;
        let may_refine =
            |call: &Reply| call.has_poison && new.replies.iter().all(|own| own.arguments != call.arguments);
        if old.scope.loops.is_empty() && new.scope.loops.is_empty() && old.replies.iter().any(may_refine) {
            old = encode(values, program, inputs, plan, entry, &new.replies)?;
        }
        let voids = [old.voids_as_old(values, plan.partial), new.voids_as_new(values, plan.partial)];
        let (void, beyond) = (values.terms.or_all(&voids), [old.is_beyond(values), new.is_beyond(values)]);
        let agrees = old.allows(&new, values, inputs, result).unwrap_or(Term::FALSE);
        let facts =
            [&inputs.facts[..], &old.scope.facts, &new.scope.facts, &std::mem::take(&mut values.facts)].concat();
        Ok(Self { admitted: values.terms.not(void), beyond: values.terms.or_all(&beyond), agrees, facts, old, new })
    }

    /// The facts, that the input is admitted, and `more`.
    pub fn query(&self, more: &[Term]) -> Vec<Term> {
        [&self.facts[..], &[self.admitted], more].concat()
    }

    pub fn has_loops(&self) -> bool {
        !self.old.scope.loops.is_empty() || !self.new.scope.loops.is_empty()
    }

    /// Whether the formulas say exactly what the functions do, short of the gaps.
    pub fn is_exact(&self) -> bool {
        !self.has_loops() && self.old.abstracted_calls.is_empty() && self.new.abstracted_calls.is_empty()
    }

    pub fn gaps(&self) -> impl Iterator<Item = &Gap> {
        self.old.stops.gaps.iter().chain(&self.new.stops.gaps)
    }
}
