//! Who can change each global, and which functions can be called through a pointer.

use std::collections::BTreeSet;

use equiv_ir::Sharing;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Origin, Origins};
use crate::ast::{File, Function, Opcode, Symbol};

pub(crate) type SharingTable = FxHashMap<String, Sharing>;

pub(crate) fn sharing(file: &File) -> SharingTable {
    let (mut written, mut leaked) = (FxHashSet::default(), FxHashSet::default());
    file.globals
        .iter()
        .flat_map(|global| &global.initializer)
        .for_each(|value| value.globals(&mut |name| leaked.extend([name])));
    for symbol in file.symbols.values() {
        if let Symbol::Alias(names) = symbol {
            leaked.extend(names.iter().map(String::as_str));
        }
    }
    let global = |origin: Origin<'_>| {
        if let Origin::Global(name) = origin { file.global(name).map(|g| g.name.as_str()) } else { None }
    };
    let has_private_variables = file.globals.iter().any(|global| global.internal && !global.constant);
    for function in file.functions.iter().filter(|_| has_private_variables) {
        let origins = Origins::new(function, file);
        leaked.extend(origins.captured.iter().copied().filter_map(global));
        for operation in function.insts().map(|inst| &inst.operation) {
            let (set, pointers) = match (&operation.opcode, operation.direct_call()) {
                (Opcode::Store, _) if origins.slot(&operation.operands[1]).is_none() => {
                    (&mut written, &operation.operands[1..])
                }
                (Opcode::Load(_), _) if operation.flags.has("volatile") => (&mut written, &operation.operands[..]),
                (_, Some((name, [target, ..]))) if name.starts_with("llvm.mem") => {
                    (&mut written, std::slice::from_ref(target))
                }
                // A callee may see the global under two names.
                (Opcode::Call(_), _) => (&mut leaked, &operation.operands[..]),
                _ => continue,
            };
            set.extend(pointers.iter().flat_map(|pointer| origins.of(pointer)).filter_map(global));
        }
    }
    let classify = |global: &crate::ast::Global| match global.name.as_str() {
        _ if global.constant => Sharing::Constant,
        name if !global.internal || leaked.contains(name) => Sharing::Public,
        name if written.contains(name) => Sharing::Private,
        _ => Sharing::Constant,
    };
    file.globals.iter().map(|global| (global.name.clone(), classify(global))).collect()
}

/// The names of some functions or globals, and of all that they mention, directly or not.
pub(crate) fn reachable<'a>(file: &'a File, roots: impl IntoIterator<Item = &'a str>) -> BTreeSet<&'a str> {
    let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
    while let Some(name) = pending.pop() {
        if found.insert(name) {
            let insts = file.function(name).into_iter().flat_map(Function::insts);
            let initializer = file.global(name).and_then(|global| global.initializer.as_ref());
            let operands = insts.flat_map(|inst| &inst.operation.operands).chain(initializer);
            operands.for_each(|operand| operand.globals(&mut |name| pending.push(name)));
        }
    }
    found
}

/// Whether a function may be called by what it calls.
pub(crate) fn is_recursive(file: &File, function: &Function) -> bool {
    let callees = function.insts().filter_map(|inst| Some(inst.operation.direct_call()?.0));
    reachable(file, callees).contains(function.name.as_str())
}

/// Whether a call may write, in code that has a body, through a pointer that it was not plainly given.
pub(crate) fn writes_through_loaded_pointer(file: &File, callee: &Function) -> bool {
    reachable(file, [callee.name.as_str()]).into_iter().filter_map(|name| file.function(name)).any(|function| {
        let origins = Origins::new(function, file);
        function.insts().map(|inst| &inst.operation).any(|operation| {
            let pointers = match (&operation.opcode, operation.direct_call()) {
                (Opcode::Store, _) if origins.slot(&operation.operands[1]).is_none() => &operation.operands[1..],
                (Opcode::Call(_), _) => &operation.operands[..],
                _ => &[],
            };
            pointers.iter().any(|pointer| origins.of(pointer).contains(&Origin::Unknown))
        })
    })
}

/// The functions that are mentioned other than as a callee.
pub(crate) fn address_taken(file: &File) -> Vec<&str> {
    let mut names = Vec::new();
    for operation in file.functions.iter().flat_map(|function| function.insts()).map(|inst| &inst.operation) {
        let operands = operation.direct_call().map_or(&operation.operands[..], |(_, arguments)| arguments);
        operands.iter().for_each(|operand| operand.globals(&mut |name| names.push(name)));
    }
    file.globals
        .iter()
        .flat_map(|global| &global.initializer)
        .for_each(|value| value.globals(&mut |name| names.push(name)));
    names.retain(|name| file.function(name).is_some());
    names
}
