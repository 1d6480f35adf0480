//! Finds the values that cannot be poison without the run being undefined soon after.
//!
//! Checking such a value where it is made means that its flag need not be carried, above all round a loop, where the
//! prover would have to discover that it stays clear.

use rustc_hash::FxHashSet;

use crate::ast::{Block, Function, Opcode, Operand, Operation};

/// How many instructions are looked at.
const HORIZON: usize = 48;

/// Whether the run is sure to be undefined if the scalar that instruction `index` of `block` defines is poison.
pub(crate) fn is_demanded<'a>(
    function: &'a Function,
    mut block: &'a Block,
    index: usize,
    find: impl Fn(&str) -> Option<&'a Block>,
) -> bool {
    let mut poisoned: FxHashSet<&str> = block.insts[index].name.as_deref().into_iter().collect();
    let mut insts = block.insts[index + 1..].iter();
    for _ in 0..HORIZON {
        let Some(inst) = insts.next() else { return false };
        let operation = &inst.operation;
        let is_poisoned = |operand: &Operand| operand.local().is_some_and(|name| poisoned.contains(name));
        if demanded_operands(operation, function).into_iter().any(is_poisoned) {
            return true;
        }
        let spreads = match &operation.opcode {
            Opcode::Arithmetic(_) | Opcode::Compare { .. } | Opcode::GetElementPtr(_) => {
                operation.operands.iter().any(is_poisoned)
            }
            Opcode::Cast(_, to) => to.bits().is_some() && is_poisoned(&operation.operands[0]),
            Opcode::Select => is_poisoned(&operation.operands[0]),
            Opcode::Phi(..) => continue,
            Opcode::Br(targets) if let [target] = targets.as_slice() => {
                let Some(next) = find(target) else { return false };
                let merged: Vec<_> = next
                    .insts
                    .iter()
                    .filter_map(|phi| Some((phi.name.as_deref()?, is_poisoned(incoming(&phi.operation, &block.name)?))))
                    .collect();
                merged.into_iter().for_each(|(name, is_poison)| set(&mut poisoned, name, is_poison));
                (block, insts) = (next, next.insts.iter());
                continue;
            }
            // A call may never return, and neither may a volatile access.
            Opcode::Call(_) | Opcode::Unsupported(_) if !super::is_lifetime_marker(operation) => return false,
            _ if operation.flags.has("volatile") => return false,
            _ => false,
        };
        inst.name.iter().for_each(|name| set(&mut poisoned, name, spreads));
    }
    false
}

/// Whether a pointer is used only as the address of loads and stores, directly or after a few more offsets.
pub(crate) fn is_only_accessed(function: &Function, name: &str, offsets: u32) -> bool {
    function.insts().all(|inst| {
        let uses = inst.operation.operands.iter().enumerate().filter(|(_, operand)| operand.local() == Some(name));
        uses.map(|(position, _)| position).all(|position| match (&inst.operation.opcode, &inst.name) {
            (Opcode::Load(_), _) => true,
            (Opcode::Store, _) => position == 1,
            (Opcode::GetElementPtr(_), Some(next)) => offsets > 0 && is_only_accessed(function, next, offsets - 1),
            _ => false,
        })
    })
}

fn set<'a>(names: &mut FxHashSet<&'a str>, name: &'a str, member: bool) {
    if member {
        names.insert(name)
    } else {
        names.remove(name)
    };
}

fn incoming<'a>(phi: &'a Operation, from: &str) -> Option<&'a Operand> {
    let Opcode::Phi(_, blocks) = &phi.opcode else { return None };
    phi.operands.get(blocks.iter().position(|block| block == from)?)
}

/// The operands for which poison is undefined.
fn demanded_operands<'a>(operation: &'a Operation, function: &Function) -> Vec<&'a Operand> {
    let operands = operation.operands.iter();
    match &operation.opcode {
        Opcode::Br(_) | Opcode::Switch(_) | Opcode::Load(_) => operands.collect(),
        Opcode::Ret if function.result_attributes.forbid_poison() => operands.collect(),
        Opcode::Store | Opcode::Arithmetic("udiv" | "sdiv" | "urem" | "srem") => operands.skip(1).collect(),
        Opcode::Call(call) => {
            operands.zip(&call.argument_attributes).filter(|(_, a)| a.forbid_poison()).map(|p| p.0).collect()
        }
        _ => Vec::new(),
    }
}
