//! Copies NEW's module into OLD's. Its externs and globals stay apart from OLD's until they are unified.

use equiv_ir::{Function, FunctionId, GlobalData, Id, Module, Op, Span, Table, Type};

use super::types::TypeMap;

pub(super) struct Imported {
    pub types: TypeMap,
    pub functions: Table<FunctionId, FunctionId>,
    /// The number of globals that OLD has.
    pub first_global: usize,
}

/// How far each kind of id moves.
struct Offsets {
    functions: usize,
    externs: usize,
    globals: usize,
    files: usize,
}

fn shift<I: Id>(id: &mut I, by: usize) {
    *id = I::from_index(id.index() + by);
}

pub(super) fn import(module: &mut Module, new: &Module) -> Imported {
    let types = TypeMap::import(&mut module.types, &new.types);
    let offsets = Offsets {
        functions: module.functions.len(),
        externs: module.externs.len(),
        globals: module.globals.len(),
        files: module.sources.len(),
    };
    module.undefined_inputs |= new.undefined_inputs;
    new.sources.values().for_each(|source| _ = module.sources.push(source.clone()));
    new.externs.values().for_each(|declared| _ = module.externs.push(declared.clone()));
    for mut global in new.globals.values().cloned() {
        match &mut global.data {
            GlobalData::Value { ty, initialiser } => {
                *ty = types.get(*ty);
                initialiser.iter_mut().for_each(|function| shift(function, offsets.functions));
            }
            GlobalData::Memory { image, .. } => {
                let pointers = image.iter_mut().flat_map(|image| &mut image.pointers);
                pointers.for_each(|pointer| shift(&mut pointer.target, offsets.globals));
            }
        }
        module.globals.push(global);
    }
    let copies = new.functions.values().map(|function| module.functions.push(copy(function, new, &types, &offsets)));
    Imported { functions: copies.collect(), types, first_global: offsets.globals }
}

fn copy(original: &Function, new: &Module, types: &TypeMap, offsets: &Offsets) -> Function {
    let mut function = original.clone();
    let move_span = |span: &mut Option<Span>| span.iter_mut().for_each(|span| shift(&mut span.file, offsets.files));
    move_span(&mut function.span);
    function.signature.result = types.get(function.signature.result);
    function.signature.params.iter_mut().for_each(|param| param.ty = types.get(param.ty));
    function.values.values_mut().for_each(|value| value.ty = types.get(value.ty));
    for block in function.blocks.values_mut() {
        move_span(&mut block.span);
        move_span(&mut block.loop_span);
        for inst in &mut block.insts {
            move_span(&mut inst.span);
            match &mut inst.op {
                Op::Call(callee) => shift(callee, offsets.functions),
                Op::CallExtern(callee) => shift(callee, offsets.externs),
                Op::Global(global) => shift(global, offsets.globals),
                Op::Struct | Op::Variant(_) => types.reorder(inst, original.values[inst.result].ty),
                _ => {
                    let Some(ty) = inst.args.first().map(|&arg| original.values[arg].ty) else { continue };
                    types.reorder(inst, if let Type::Ref(target) = new.types[ty] { target } else { ty });
                }
            }
        }
    }
    function
}
