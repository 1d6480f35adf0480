//! Finds the stack slots that can be variables: those that are only loaded and stored whole, at one type.

use rustc_hash::FxHashMap;

use crate::ast::{Function, Opcode, Operation, Type};
use crate::layout::DataLayout;

pub(crate) fn is_lifetime_marker(operation: &Operation) -> bool {
    operation.direct_call().is_some_and(|(name, _)| name.starts_with("llvm.lifetime."))
}

struct Slot<'a> {
    size: u64,
    align: u64,
    ty: Option<&'a Type>,
}

/// Each such slot's name, with the type that it is accessed at, if it ever is.
pub(crate) fn promotable_slots<'a>(
    function: &'a Function,
    layout: &DataLayout,
) -> FxHashMap<&'a str, Option<&'a Type>> {
    let align =
        |operation: &Operation, ty| operation.flags.get("align").map_or_else(|| layout.alignment(ty), |a| a.number());
    let mut slots = FxHashMap::default();
    for inst in function.blocks.iter().take(1).flat_map(|entry| &entry.insts) {
        if let (Opcode::Alloca(ty), Some(name)) = (&inst.operation.opcode, &inst.name)
            && inst.operation.operands.iter().all(|count| count.integer() == Some(1))
            && let Some(size) = layout.size(ty)
        {
            slots.insert(name.as_str(), Slot { size, align: align(&inst.operation, ty), ty: None });
        }
    }
    for operation in function.insts().map(|inst| &inst.operation).filter(|operation| !is_lifetime_marker(operation)) {
        let bundled = if let Opcode::Call(call) = &operation.opcode { call.bundles.as_slice() } else { &[] };
        for (position, operand) in operation.operands.iter().chain(bundled.iter().flat_map(|(_, all)| all)).enumerate()
        {
            let Some((name, slot)) = operand.local().and_then(|name| Some((name, slots.get_mut(name)?))) else {
                continue;
            };
            let accessed = match (&operation.opcode, position) {
                (Opcode::Load(ty), 0) => Some(ty),
                (Opcode::Store, 1) => Some(&operation.operands[0].ty),
                _ => None,
            };
            let is_whole = accessed.is_some_and(|ty| {
                *slot.ty.get_or_insert(ty) == ty
                    && layout.store_size(ty).is_some_and(|size| size <= slot.size)
                    && align(operation, ty) <= slot.align
            });
            if !is_whole || operation.flags.has("volatile") {
                slots.remove(name);
            }
        }
    }
    slots.into_iter().map(|(name, slot)| (name, slot.ty)).collect()
}
