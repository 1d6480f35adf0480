//! The values that an assignment of the circuit's inputs gives to terms.

use smallvec::SmallVec;

use crate::bv::Blaster;
use crate::bv::circuit::Bit;
use crate::{Term, Terms, Value};

pub(super) struct Assignment<'a> {
    pub blaster: &'a Blaster,
    lanes: Vec<u64>,
}

impl<'a> Assignment<'a> {
    pub(super) fn new(blaster: &'a Blaster, mut is_set: impl FnMut(Bit) -> bool) -> Assignment<'a> {
        let mut lanes = Vec::with_capacity(blaster.gates.len());
        blaster.gates.simulate(&mut lanes, |input| is_set(input).into());
        Assignment { blaster, lanes }
    }

    fn is_set(&self, bit: Bit) -> bool {
        bit.lanes(&self.lanes) & 1 == 1
    }

    /// Whether a formula that has been blasted is true.
    pub(super) fn is_true(&self, formula: Term) -> bool {
        self.blaster.word(formula).is_some_and(|word| self.is_set(word[0]))
    }

    /// The value of a term that is not an array: one that has been blasted, or a shallow one over such terms.
    pub(super) fn value(&self, terms: &Terms, term: Term) -> Value {
        let known = terms.value(term).cloned().or_else(|| self.blaster.value(terms, term, |bit| self.is_set(bit)));
        known.or_else(|| self.real_value(terms, term)).unwrap_or_else(|| Value::zero(terms, terms.sort(term)))
    }

    /// What the operator of `term` really gives on the values of its arguments.
    pub(super) fn real_value(&self, terms: &Terms, term: Term) -> Option<Value> {
        let args: SmallVec<[Value; 3]> = terms.args(term).iter().map(|&arg| self.value(terms, arg)).collect();
        Value::apply(terms.op(term), &args.iter().collect::<SmallVec<[&Value; 3]>>())
    }
}
