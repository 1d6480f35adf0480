//! Which objects each pointer of a function may be based on, whatever the order of the instructions.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{keeps_no_copy, promotable_slots};
use crate::ast::{File, Function, Opcode, Operand, Operation, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin<'a> {
    Param(usize),
    Stack(&'a str),
    Global(&'a str),
    /// Loaded, returned by a call or made from an integer. It may be any of the others that has been captured.
    Unknown,
}

type Set<'a> = BTreeSet<Origin<'a>>;

pub(crate) struct Origins<'a> {
    /// The slots that are variables, each with the type that it holds.
    pub slots: FxHashMap<&'a str, Option<&'a Type>>,
    /// For each pointer; and for a slot, for the pointers that it holds.
    of_local: FxHashMap<&'a str, Set<'a>>,
    /// The objects of which a pointer may be stored, returned, or kept by a callee.
    pub captured: Set<'a>,
}

impl<'a> Origins<'a> {
    pub fn new(function: &'a Function, file: &'a File) -> Self {
        let of_local = function.params.iter().enumerate().map(|(at, param)| (&*param.name, [Origin::Param(at)].into()));
        let slots = promotable_slots(function, &file.layout);
        let mut origins = Self { slots, of_local: of_local.collect(), captured: Set::new() };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for inst in function.insts() {
                let Some((name, found)) = origins.flow(inst.name.as_deref(), &inst.operation) else { continue };
                let known = origins.of_local.entry(name).or_default();
                changed |= !found.is_subset(known);
                known.extend(found);
            }
        }
        for operation in function.insts().map(|inst| &inst.operation) {
            let captured = origins.captured_by(operation, file);
            origins.captured.extend(captured);
        }
        origins
    }

    pub fn slot(&self, pointer: &'a Operand) -> Option<&'a str> {
        pointer.local().filter(|name| self.slots.contains_key(name))
    }

    /// The local that an instruction gives pointers to, and their origins.
    fn flow(&self, result: Option<&'a str>, operation: &'a Operation) -> Option<(&'a str, Set<'a>)> {
        let operands = &operation.operands;
        match &operation.opcode {
            Opcode::Store => Some((self.slot(&operands[1])?, self.of(&operands[0]))),
            Opcode::Alloca(_) => {
                result.filter(|name| !self.slots.contains_key(name)).map(|name| (name, [Origin::Stack(name)].into()))
            }
            Opcode::Load(_) if self.slot(&operands[0]).is_some() => Some((result?, self.of(&operands[0]))),
            _ => Some((result?, self.of_operation(operation))),
        }
    }

    fn of_operation(&self, operation: &'a Operation) -> Set<'a> {
        if passes_on(operation) {
            operation.operands.iter().flat_map(|operand| self.of(operand)).collect()
        } else {
            [Origin::Unknown].into()
        }
    }

    pub fn of(&self, operand: &'a Operand) -> Set<'a> {
        match &operand.value {
            _ if operand.ty.scalar().is_int() || operand.ty.scalar().is_float() => Set::new(),
            Value::Local(name) => self.of_local.get(name.as_str()).cloned().unwrap_or_default(),
            Value::Expression(operation) => self.of_operation(operation),
            _ => {
                let mut found = Set::new();
                operand.globals(&mut |name| found.extend([Origin::Global(name)]));
                found
            }
        }
    }

    pub fn captured_by(&self, operation: &'a Operation, file: &File) -> Set<'a> {
        let mut captured = Set::new();
        for (position, operand) in operation.operands.iter().enumerate() {
            let is_kept = match &operation.opcode {
                Opcode::Store => position == 0 && self.slot(&operation.operands[1]).is_none(),
                Opcode::Load(_) | Opcode::Compare { .. } => false,
                Opcode::Call(_) => !keeps_no_copy(operation, position, file),
                _ => !passes_on(operation),
            };
            if is_kept {
                captured.extend(self.of(operand));
            }
            // An address inside an integer constant, or inside a constant that does not pass it on.
            let passed = self.of(operand);
            operand.globals(&mut |name| captured.extend(Some(Origin::Global(name)).filter(|g| !passed.contains(g))));
        }
        captured
    }
}

/// Whether any pointer in the result is based on one in the operands.
fn passes_on(operation: &Operation) -> bool {
    use Opcode::*;
    matches!(operation.opcode, GetElementPtr(_) | Phi(..) | Select | Freeze | Cast("bitcast", _))
        || matches!(operation.opcode, ExtractElement | InsertElement | ShuffleVector | ExtractValue(_) | InsertValue(_))
}
