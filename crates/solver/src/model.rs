//! Models: the meaning of variables and uninterpreted functions.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::{Evaluator, Op, Term, Terms, Value};

/// Values for variables, and tables for functions. Whatever it leaves out is [`Value::zero`].
///
/// An operator that is unspecified on some arguments, such as division by zero, has a table for those as well.
#[derive(Clone, Debug, Default)]
pub struct Model {
    variables: FxHashMap<Term, Value>,
    tables: FxHashMap<Op, BTreeMap<Box<[Value]>, Value>>,
}

impl Model {
    /// The model that says nothing.
    pub fn new() -> Model {
        Model::default()
    }

    /// Gives a variable its value.
    pub fn set(&mut self, variable: Term, value: Value) {
        self.variables.insert(variable, value);
    }

    /// The value of a variable, if it was given one.
    pub fn get(&self, variable: Term) -> Option<&Value> {
        self.variables.get(&variable)
    }

    /// Every variable that has a value, in no particular order.
    pub fn variables(&self) -> impl Iterator<Item = (Term, &Value)> {
        self.variables.iter().map(|(&variable, value)| (variable, value))
    }

    /// Sets the result of `op`, usually an [`Op::Apply`], on these arguments.
    pub fn set_result(&mut self, op: Op, args: Vec<Value>, result: Value) {
        self.tables.entry(op).or_default().insert(args.into(), result);
    }

    /// The result of `op` on these arguments, if it was given one.
    pub fn result(&self, op: Op, args: &[Value]) -> Option<&Value> {
        self.tables.get(&op)?.get(args)
    }

    /// Every result that `op` was given, ordered by arguments.
    pub fn results(&self, op: Op) -> impl Iterator<Item = (&[Value], &Value)> {
        self.tables.get(&op).into_iter().flatten().map(|(args, result)| (&**args, result))
    }

    /// The value of one term. For many terms, an [`Evaluator`] shares the work.
    pub fn eval(&self, terms: &Terms, term: Term) -> Value {
        Evaluator::new().eval(terms, self, term)
    }

    /// What the model says of `term`, a variable or an application to `args`.
    pub(crate) fn lookup(&self, terms: &Terms, term: Term, args: &[Value]) -> Option<&Value> {
        match terms.op(term) {
            Op::Var(_) | Op::Bound(_) | Op::Forall => self.get(term),
            op => self.result(op, args),
        }
    }

    pub(crate) fn record(&mut self, terms: &Terms, term: Term, args: &[Value], value: Value) {
        match terms.op(term) {
            Op::Var(_) | Op::Bound(_) | Op::Forall => self.set(term, value),
            op => self.set_result(op, args.to_vec(), value),
        }
    }
}
