//! Whether two functions are the same code.

use equiv_ir::{Block, Edge, Fault, FaultKind, Function, FunctionId, GlobalData, GlobalId, Inst, Module, Op};
use equiv_ir::{Sharing, Terminator, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Pair;

/// Whether the two, and all that they call, differ only in names, spans and messages, and hold nothing unsupported.
pub(crate) fn identical(pair: &Pair, old: FunctionId, new: FunctionId) -> bool {
    let module = &pair.module;
    let (mut pending, mut assumed) = (vec![(old, new)], FxHashSet::default());
    while let Some((old, new)) = pending.pop() {
        let (old_body, new_body) = (&module.functions[old], &module.functions[new]);
        let (values, blocks) = Default::default();
        let mut matcher = Matcher { module, old: old_body, new: new_body, values, blocks, callees: &mut pending };
        if assumed.insert((old, new)) && !matcher.functions() {
            return false;
        }
    }
    true
}

struct Matcher<'a> {
    module: &'a Module,
    old: &'a Function,
    new: &'a Function,
    values: FxHashMap<Value, Value>,
    blocks: FxHashMap<Block, Block>,
    /// The pairs of functions that must be the same too.
    callees: &'a mut Vec<(FunctionId, FunctionId)>,
}

fn same_fault(old: &Fault, new: &Fault) -> bool {
    old.kind == new.kind && old.kind != FaultKind::Unsupported
}

impl Matcher<'_> {
    /// Visits each block after one that leads to it, and so after every block that dominates it.
    fn functions(&mut self) -> bool {
        let (old, new) = (self.old, self.new);
        let mut params = old.signature.params.iter().zip(&new.signature.params);
        if old.blocks.is_empty()
            || old.blocks.len() != new.blocks.len()
            || params.any(|(old, new)| old.restrict != new.restrict)
        {
            return false;
        }
        let mut pending = vec![(old.entry(), new.entry())];
        let mut claimed = FxHashSet::default();
        while let Some((old_block, new_block)) = pending.pop() {
            match self.blocks.insert(old_block, new_block) {
                Some(earlier) if earlier == new_block => continue,
                None if claimed.insert(new_block) => {}
                _ => return false,
            }
            let (old, new) = (&old.blocks[old_block], &new.blocks[new_block]);
            let same = (old.params.len(), old.insts.len()) == (new.params.len(), new.insts.len())
                && old.params.iter().zip(&new.params).all(|(&old, &new)| self.define(old, new))
                && old.insts.iter().zip(&new.insts).all(|(old, new)| self.insts(old, new))
                && self.terminators(&old.terminator, &new.terminator);
            if !same {
                return false;
            }
            pending.extend(
                old.terminator.edges().iter().zip(new.terminator.edges()).map(|(old, new)| (old.target, new.target)),
            );
        }
        true
    }

    fn define(&mut self, old: Value, new: Value) -> bool {
        self.values.insert(old, new);
        let (old, new) = (self.old.values[old].ty, self.new.values[new].ty);
        old == new || self.module.types.agree(old, new)
    }

    fn uses(&self, old: &[Value], new: &[Value]) -> bool {
        old.len() == new.len() && old.iter().zip(new).all(|(old, new)| self.values.get(old) == Some(new))
    }

    fn insts(&mut self, old: &Inst, new: &Inst) -> bool {
        let same_op = match (&old.op, &new.op) {
            (Op::Check(old), Op::Check(new)) => same_fault(old, new),
            (&Op::Call(old), &Op::Call(new)) => {
                self.callees.push((old, new));
                true
            }
            (&Op::Global(old), &Op::Global(new)) if old != new => {
                let initialisers = self.constant_initialiser(old).zip(self.constant_initialiser(new));
                self.callees.extend(initialisers);
                initialisers.is_some()
            }
            // The length of an array of junk is only in its type.
            (Op::Junk, Op::Junk) => {
                let (old, new) = (self.old.values[old.result].ty, self.new.values[new.result].ty);
                super::line_up::mismatch(&self.module.types, old, new).is_none()
            }
            (old, new) => old == new,
        };
        same_op && self.uses(&old.args, &new.args) && self.define(old.result, new.result)
    }

    fn constant_initialiser(&self, id: GlobalId) -> Option<FunctionId> {
        let global = &self.module.globals[id];
        match (global.sharing, &global.data) {
            (Sharing::Constant, GlobalData::Value { initialiser, .. }) => *initialiser,
            _ => None,
        }
    }

    fn terminators(&self, old: &Terminator, new: &Terminator) -> bool {
        let same_edge = |(old, new): (&Edge, &Edge)| self.uses(&old.args, &new.args);
        match (old, new) {
            (Terminator::Fault(old), Terminator::Fault(new)) => same_fault(old, new),
            _ => {
                std::mem::discriminant(old) == std::mem::discriminant(new)
                    && self.uses(old.operand().as_slice(), new.operand().as_slice())
                    && old.edges().iter().zip(new.edges()).all(same_edge)
            }
        }
    }
}
