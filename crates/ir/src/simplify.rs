//! Removes what a frontend emitted in case it was needed: flags that never change, their checks, and unused values.
//!
//! Constants are propagated optimistically (Wegman and Zadeck), so that a flag that only ever merges with itself round
//! a loop is found constant. Only the logical operations that flags are made of are folded, and no block is removed.

use crate::interp::{mask, signed};
use crate::{Binary, Compare, Function, Inst, Module, Op, Table, Type, Types, Unary, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Known {
    NotYet,
    Constant(u128),
    Varies,
}

impl Known {
    fn meet(self, other: Self) -> Self {
        match (self, other) {
            (Self::NotYet, known) | (known, Self::NotYet) => known,
            _ if self == other => self,
            _ => Self::Varies,
        }
    }
}

impl Module {
    /// Folds constant flags, and drops the checks that always pass and the values that nothing uses.
    pub fn simplify(&mut self) {
        for function in self.functions.values_mut().filter(|function| !function.blocks.is_empty()) {
            let known = function.values.ids().map(|_| Known::NotYet).collect();
            let ones = function.values.values().map(|value| all_ones(&self.types, value.ty)).collect();
            let mut constants = Constants { known, ones };
            while constants.propagate(function) {}
            constants.rewrite(function);
            remove_unused(function);
        }
    }
}

fn all_ones(types: &Types, ty: crate::TypeId) -> Option<u128> {
    if let Type::Int(int) = types[ty] { Some(mask(int.bits)) } else { None }
}

struct Constants {
    known: Table<Value, Known>,
    /// For each integer, its value with every bit set.
    ones: Table<Value, Option<u128>>,
}

impl Constants {
    /// One pass over the function; says whether it learnt anything.
    fn propagate(&mut self, function: &Function) -> bool {
        let before = self.known.clone();
        function.blocks[function.entry()].params.iter().for_each(|&param| self.known[param] = Known::Varies);
        for block in function.blocks.values() {
            for inst in &block.insts {
                self.known[inst.result] = self.known[inst.result].meet(self.evaluate(inst));
            }
            for edge in block.terminator.edges() {
                for (&param, &argument) in function.blocks[edge.target].params.iter().zip(&edge.args) {
                    self.known[param] = self.known[param].meet(self.known[argument]);
                }
            }
        }
        before != self.known
    }

    fn is(&self, value: Value, bits: Option<u128>) -> bool {
        bits.is_some_and(|bits| self.known[value] == Known::Constant(bits))
    }

    /// The operand that an instruction is known to give.
    fn copied(&self, inst: &Inst) -> Option<Value> {
        let ones = self.ones[inst.result];
        let either = |a, b, test: Option<u128>| [(a, b), (b, a)].into_iter().find(|(a, _)| self.is(*a, test));
        match (&inst.op, &inst.args[..]) {
            (Op::Binary(Binary::And), &[a, b]) => {
                either(a, b, Some(0)).map(|p| p.0).or(either(a, b, ones).map(|p| p.1))
            }
            (Op::Binary(Binary::Or), &[a, b]) => either(a, b, ones).map(|p| p.0).or(either(a, b, Some(0)).map(|p| p.1)),
            (Op::Select, &[condition, then, _]) if self.is(condition, Some(1)) => Some(then),
            (Op::Select, &[condition, then, otherwise]) if self.is(condition, Some(0)) || then == otherwise => {
                Some(otherwise)
            }
            (Op::Freeze, &[value, poison]) if self.is(poison, Some(0)) => Some(value),
            _ => None,
        }
    }

    fn evaluate(&self, inst: &Inst) -> Known {
        use Known::Constant;
        let Some(ones) = self.ones[inst.result] else { return Known::Varies };
        if let Some(operand) = self.copied(inst) {
            return self.known[operand];
        }
        let operands: smallvec::SmallVec<[Known; 3]> = inst.args.iter().map(|&arg| self.known[arg]).collect();
        match (&inst.op, &operands[..]) {
            (Op::Const(bits), _) => Constant(*bits),
            (Op::Select, &[_, then, otherwise]) => then.meet(otherwise),
            (Op::Unary(Unary::Not), &[Constant(bits)]) => Constant(!bits & ones),
            (Op::Resize { signed: false }, &[Constant(bits)]) => Constant(bits & ones),
            (Op::Resize { signed: true }, &[Constant(bits)]) => {
                Constant(signed(bits, self.ones[inst.args[0]].map_or(128, u128::count_ones)) as u128 & ones)
            }
            (Op::Compare(Compare::Eq), &[Constant(a), Constant(b)]) => Constant((a == b).into()),
            (Op::Compare(Compare::Ne), &[Constant(a), Constant(b)]) => Constant((a != b).into()),
            _ => Known::Varies,
        }
    }

    fn rewrite(&self, function: &mut Function) {
        let mut replacement: Table<Value, Value> = function.values.ids().collect();
        for inst in function.insts() {
            replacement[inst.result] = self.copied(inst).map_or(inst.result, |operand| replacement[operand]);
        }
        let constant = |result: Value, span| match self.known[result] {
            Known::Constant(bits) => Some(Inst { op: Op::Const(bits), args: Default::default(), result, span }),
            _ => None,
        };
        let merged: Vec<Vec<Inst>> = function
            .blocks
            .values()
            .map(|block| block.params.iter().filter_map(|&param| constant(param, None)).collect())
            .collect();
        retain_params(function, |param| !matches!(self.known[param], Known::Constant(_)));
        for (block, merged) in function.blocks.values_mut().zip(merged) {
            block.insts.retain(|inst| !matches!(inst.op, Op::Check(_)) || !self.is(inst.args[0], Some(1)));
            for inst in &mut block.insts {
                if inst.op == Op::Store && inst.args.get(2).is_some_and(|&mask| self.is(mask, self.ones[mask])) {
                    inst.args.pop();
                }
                inst.args.iter_mut().for_each(|arg| *arg = replacement[*arg]);
                *inst = constant(inst.result, inst.span).unwrap_or_else(|| inst.clone());
            }
            block.insts.splice(0..0, merged);
            let passed = block.terminator.edges_mut().iter_mut().flat_map(|edge| &mut edge.args);
            passed.for_each(|arg| *arg = replacement[*arg]);
            if let crate::Terminator::Branch(value, _) | crate::Terminator::Return(value) = &mut block.terminator {
                *value = replacement[*value];
            }
        }
    }
}

fn retain_params(function: &mut Function, keep: impl Fn(Value) -> bool) {
    let kept: Table<crate::Block, Vec<bool>> =
        function.blocks.values().map(|block| block.params.iter().map(|&param| keep(param)).collect()).collect();
    for block in function.blocks.values_mut() {
        block.params.retain(|&param| keep(param));
        for edge in block.terminator.edges_mut() {
            let mut kept = kept[edge.target].iter();
            edge.args.retain(|_| kept.next() == Some(&true));
        }
    }
}

fn remove_unused(function: &mut Function) {
    let mut inputs: Table<Value, Vec<Value>> = function.values.ids().map(|_| Vec::new()).collect();
    let mut pending = function.blocks[function.entry()].params.clone();
    for block in function.blocks.values() {
        block.insts.iter().for_each(|inst| inputs[inst.result].extend(&inst.args));
        for edge in block.terminator.edges() {
            let params = &function.blocks[edge.target].params;
            params.iter().zip(&edge.args).for_each(|(&param, &argument)| inputs[param].push(argument));
        }
        pending.extend(block.insts.iter().filter(|inst| has_effect(&inst.op)).map(|inst| inst.result));
        pending.extend(block.terminator.operand());
    }
    let mut used: Table<Value, bool> = function.values.ids().map(|_| false).collect();
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut used[value], true) {
            pending.extend(&inputs[value]);
        }
    }
    retain_params(function, |param| used[param]);
    function.blocks.values_mut().for_each(|block| block.insts.retain(|inst| used[inst.result]));
}

fn has_effect(op: &Op) -> bool {
    matches!(op, Op::Check(_) | Op::Call(_) | Op::CallExtern(_) | Op::Print(_) | Op::Write)
        || matches!(op, Op::Alloc(_) | Op::Free(_) | Op::Store | Op::MemCopy | Op::MemSet)
}
