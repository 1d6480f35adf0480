//! Bit-vectors: their normal form, the lemmas that stand in for the costly operators, and their circuits.

mod blast;
pub(crate) mod circuit;
mod facts;
mod formula;
pub(crate) mod lemmas;
pub(crate) mod normal;
pub(crate) mod polynomial;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;

pub(crate) use blast::{Blaster, commuting_operands, is_costly, is_scaling};
pub(crate) use formula::formula;

use crate::Term;

/// A rewrite with a name. It gives a term equal to `op(args)`, if it applies.
pub(crate) struct Rule<Function> {
    pub name: &'static str,
    pub apply: Function,
}

/// A list of [`Rule`]s, each with the name given, or else that of its function.
macro_rules! rules {
    ($($name:expr => $rule:ident),*) => { &[$($crate::bv::Rule { name: $name, apply: $rule }),*] };
    ($($rule:ident),*) => { &[$($crate::bv::Rule { name: stringify!($rule), apply: $rule }),*] };
}
pub(crate) use rules;

/// A fact about `result = op(args)` that is far cheaper than the operator's circuit.
pub(crate) struct Lemma {
    pub name: &'static str,
    pub state: fn(&mut crate::Terms, Application) -> Term,
}

/// An operator's result and its last two operands; a unary operator has its operand twice.
#[derive(Clone, Copy)]
pub(crate) struct Application {
    pub result: Term,
    pub a: Term,
    pub b: Term,
}

impl Application {
    pub(crate) fn of(terms: &crate::Terms, result: Term) -> Application {
        let args = terms.args(result);
        let operands = &args[usize::from(terms.sort(args[0]) == crate::Sort::ROUNDING_MODE)..];
        Application { result, a: operands[0], b: operands[1.min(operands.len() - 1)] }
    }

    pub(crate) fn swapped(self) -> Application {
        Application { a: self.b, b: self.a, ..self }
    }
}
