//! Evaluation of terms in a model: memoised, lazy in conditions, and without recursion.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{ArrayValue, Model, Op, Term, Terms, Value};

/// Evaluates terms of one [`Terms`], and remembers their values until [`Evaluator::reset`].
///
/// The terms that it has met stay compiled after a reset, so use one evaluator for many models. A quantified formula
/// is not evaluated: it is looked up in the model, like a variable.
#[derive(Clone, Debug, Default)]
pub struct Evaluator {
    slot_of: FxHashMap<Term, u32>,
    slots: Vec<Slot>,
    arg_slots: Vec<u32>,
    epoch: u64,
    /// Slots being evaluated, each with where to resume.
    stack: Vec<(u32, Option<u32>)>,
}

#[derive(Clone, Debug)]
struct Slot {
    term: Term,
    op: Op,
    /// Where the slots of the arguments lie in `arg_slots`, once they are needed.
    args: Option<(u32, u32)>,
    /// The value holds while the evaluator's epoch is below this.
    expires: u64,
    value: Value,
}

/// Another slot must be evaluated first.
struct Wait {
    needed: u32,
    /// The position of an argument or, in a chain of stores, the slot that was reached.
    resume: u32,
}

impl Evaluator {
    /// An evaluator that remembers nothing yet.
    pub fn new() -> Evaluator {
        Evaluator::default()
    }

    /// Forgets all values. Call it whenever the model changes.
    pub fn reset(&mut self) {
        self.epoch += 1;
    }

    /// The value of `term` in `model`.
    pub fn eval(&mut self, terms: &Terms, model: &Model, term: Term) -> Value {
        self.eval_by(terms, term, |term, args| {
            model.lookup(terms, term, args).cloned().unwrap_or_else(|| Value::zero(terms, terms.sort(term)))
        })
    }

    /// Like [`Evaluator::eval`], but where the model is silent `choose` is asked, with the variable or application
    /// and the values of its arguments. Its answers are added to the model, so that functions stay functions.
    pub fn eval_extending(
        &mut self,
        terms: &Terms,
        model: &mut Model,
        term: Term,
        mut choose: impl FnMut(Term, &[Value]) -> Value,
    ) -> Value {
        self.eval_by(terms, term, |term, args| {
            model.lookup(terms, term, args).cloned().unwrap_or_else(|| {
                let value = choose(term, args);
                model.record(terms, term, args, value.clone());
                value
            })
        })
    }

    /// The value of `term`, where `interpret` stands in for a model: it gets each variable or application that is
    /// needed, with the values of its arguments, and must give equal results for equal operators and arguments.
    pub(crate) fn eval_by(
        &mut self,
        terms: &Terms,
        term: Term,
        mut interpret: impl FnMut(Term, &[Value]) -> Value,
    ) -> Value {
        let root = self.slot(terms, term);
        if !self.is_known(root) {
            self.stack.push((root, None));
        }
        while let Some((slot, position)) = self.stack.pop() {
            let result = match self.slots[slot as usize].op {
                Op::Select => self.select(terms, slot, position),
                Op::Store => self.store(terms, slot, position),
                _ => {
                    let (start, end) = self.args_of(terms, slot);
                    self.step(slot, &self.arg_slots[start as usize..end as usize], position, &mut interpret)
                }
            };
            match result {
                Ok(value) => {
                    let slot = &mut self.slots[slot as usize];
                    (slot.value, slot.expires) = (value, self.epoch + 1);
                }
                Err(Wait { needed, resume }) => self.stack.extend([(slot, Some(resume)), (needed, None)]),
            }
        }
        self.value(root).clone()
    }

    /// Evaluates `slot`, whose arguments before `position` are known.
    fn step(
        &self,
        slot: u32,
        args: &[u32],
        position: Option<u32>,
        interpret: &mut impl FnMut(Term, &[Value]) -> Value,
    ) -> Result<Value, Wait> {
        let Slot { term, op, .. } = self.slots[slot as usize];
        let need = |at: usize| self.need(args[at], at as u32);
        if op == Op::Ite {
            return need(if need(0)?.is_true() { 1 } else { 2 }).cloned();
        }
        let is_junction = matches!(op, Op::And | Op::Or);
        for at in position.unwrap_or(0) as usize..args.len() {
            if need(at)?.is_true() == (op == Op::Or) && is_junction {
                return Ok(Value::Bool(op == Op::Or));
            }
        }
        let values: SmallVec<[&Value; 5]> = args.iter().map(|&arg| self.value(arg)).collect();
        Ok(Value::apply(op, &values)
            .unwrap_or_else(|| interpret(term, &values.into_iter().cloned().collect::<SmallVec<[Value; 4]>>())))
    }

    /// Reads down a chain of stores from `reached`, without building the arrays on the way.
    fn select(&mut self, terms: &Terms, slot: u32, reached: Option<u32>) -> Result<Value, Wait> {
        let first = self.args_of(terms, slot).0 as usize;
        let (mut array, index) = (reached.unwrap_or(self.arg_slots[first]), self.arg_slots[first + 1]);
        self.need(index, array)?;
        while let Some([base, written, value]) = self.open_store(terms, array) {
            if self.need(written, array)? == self.value(index) {
                return self.need(value, array).cloned();
            }
            array = base;
        }
        Ok(self.array(array)?.select(self.value(index)).clone())
    }

    /// Makes a whole chain of stores on one copy of the array under it. Their operands are known down to `reached`.
    fn store(&mut self, terms: &Terms, slot: u32, reached: Option<u32>) -> Result<Value, Wait> {
        let mut bottom = reached.unwrap_or(slot);
        while let Some([base, index, value]) = self.open_store(terms, bottom) {
            self.need(index, bottom).and(self.need(value, bottom))?;
            bottom = base;
        }
        self.array(bottom)?;
        let (mut writes, mut bottom) = (Vec::new(), slot);
        while let Some([base, index, value]) = self.open_store(terms, bottom) {
            writes.push((index, value));
            bottom = base;
        }
        let mut array = self.array(bottom)?.clone();
        writes
            .into_iter()
            .rev()
            .for_each(|(index, value)| array.store(self.value(index).clone(), self.value(value).clone()));
        Ok(Value::Array(array))
    }

    /// The arguments of a store whose value is not known.
    fn open_store(&mut self, terms: &Terms, slot: u32) -> Option<[u32; 3]> {
        if self.is_known(slot) || self.slots[slot as usize].op != Op::Store {
            return None;
        }
        let first = self.args_of(terms, slot).0 as usize;
        self.arg_slots[first..].first_chunk().copied()
    }

    fn array(&self, slot: u32) -> Result<&ArrayValue, Wait> {
        Ok(self.need(slot, slot)?.as_array().expect("the model gives each array an array"))
    }

    fn need(&self, needed: u32, resume: u32) -> Result<&Value, Wait> {
        if self.is_known(needed) { Ok(self.value(needed)) } else { Err(Wait { needed, resume }) }
    }

    fn is_known(&self, slot: u32) -> bool {
        self.epoch < self.slots[slot as usize].expires
    }

    fn value(&self, slot: u32) -> &Value {
        &self.slots[slot as usize].value
    }

    fn slot(&mut self, terms: &Terms, term: Term) -> u32 {
        *self.slot_of.entry(term).or_insert_with(|| {
            let (expires, value) = terms.value(term).map_or((0, Value::Bool(false)), |value| (u64::MAX, value.clone()));
            self.slots.push(Slot { term, op: terms.op(term), args: None, expires, value });
            self.slots.len() as u32 - 1
        })
    }

    fn args_of(&mut self, terms: &Terms, slot: u32) -> (u32, u32) {
        let Slot { term, op, args, .. } = self.slots[slot as usize];
        args.unwrap_or_else(|| {
            let start = self.arg_slots.len() as u32;
            for &arg in if op == Op::Forall { &[] } else { terms.args(term) } {
                let arg = self.slot(terms, arg);
                self.arg_slots.push(arg);
            }
            *self.slots[slot as usize].args.insert((start, self.arg_slots.len() as u32))
        })
    }
}
