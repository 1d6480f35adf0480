//! Globals, the addresses of functions, externs and constants.

use equiv_ir::{self as ir, Op, Value};

use super::{Frame, Lowering};
use crate::constant::{Base, Constant, Image};
use crate::tree::{FunctionId, GlobalId};
use crate::types::Type;

impl Lowering<'_> {
    fn global(&mut self, id: GlobalId) -> ir::GlobalId {
        *self.globals.entry(id).or_insert_with(|| {
            self.pending_globals.push(id);
            let (global, sharing) = (&self.program.globals[id.0], self.unit.analysis.exposure[id.0].sharing);
            let data = ir::GlobalData::Memory { size: self.program.records.size(&global.ty), image: None };
            self.module.globals.push(ir::Global::new(global.name.trim_start_matches("__equiv_"), sharing, data))
        })
    }

    pub(super) fn list_variables(&mut self) {
        let globals = self.program.globals.iter().zip(&self.unit.analysis.exposure);
        let variables = globals.filter(|(_, exposure)| exposure.sharing != ir::Sharing::Constant);
        self.module.variables = variables.map(|(global, _)| global.name.clone()).collect();
    }

    pub(super) fn define_global(&mut self, id: GlobalId) {
        let global = &self.program.globals[id.0];
        let contents = global.image.as_ref().filter(|_| global.refusal.is_none()).map(|image| self.image(image));
        if let ir::GlobalData::Memory { image, .. } = &mut self.module.globals[self.globals[&id]].data {
            *image = contents;
        }
    }

    pub(super) fn image(&mut self, image: &Image) -> ir::Image {
        let mut relocate = |&(at, base, offset): &(u64, Base, i64)| {
            Some(ir::Relocation { at, target: self.base(base)?, offset: offset as u64 })
        };
        let mut lowered = ir::Image::default();
        (lowered.bytes, lowered.pointers) =
            (image.bytes.clone(), image.pointers.iter().filter_map(&mut relocate).collect());
        lowered
    }

    fn base(&mut self, base: Base) -> Option<ir::GlobalId> {
        match base {
            Base::Null => None,
            Base::Global(id) => Some(self.global(id)),
            Base::Function(id) => Some(self.function_address(id)),
        }
    }

    fn function_address(&mut self, id: FunctionId) -> ir::GlobalId {
        self.addressed.iter().find(|(known, _)| *known == id).map(|(_, global)| *global).unwrap_or_else(|| {
            let data = ir::GlobalData::Memory { size: Some(0), image: Some(ir::Image::default()) };
            let name = &self.program.functions[id.0].name;
            let global = self.module.globals.push(ir::Global::new(name, ir::Sharing::Public, data));
            self.addressed.push((id, global));
            self.pending_callbacks.extend(self.program.functions[id.0].body.is_some().then_some(id));
            global
        })
    }

    /// Why a global, or one that its initial contents point at, cannot be modelled.
    fn refusal_of(&self, id: GlobalId) -> Option<crate::syntax::Refusal> {
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![id]);
        while let Some(global) = pending.pop().map(|id| &self.program.globals[id.0]) {
            if global.refusal.is_some() {
                return global.refusal.clone();
            }
            for (_, base, _) in global.image.iter().flat_map(|image| &image.pointers) {
                pending.extend(if let Base::Global(target) = *base {
                    seen.insert(target).then_some(target)
                } else {
                    None
                });
            }
        }
        None
    }
}

impl Frame<'_, '_> {
    pub(super) fn constant(&mut self, constant: Constant, ty: &Type) -> Value {
        let Constant::Address(base, offset) = constant else {
            let scalar = self.lowering.scalar_type(ty);
            return self.builder.constant(constant.bits(ty), scalar);
        };
        if let Base::Global(id) = base
            && let Some(refusal) = self.lowering.refusal_of(id)
        {
            self.refuse(&refusal);
        }
        match self.lowering.base(base) {
            Some(global) => {
                let start = self.pointer(Op::Global(global), &[]);
                self.add_bytes(start, offset as u64)
            }
            None if offset == 0 => self.pointer(Op::Const(0), &[]),
            None => {
                let address = self.size(offset as u64);
                self.pointer(Op::IntToPtr, &[address])
            }
        }
    }

    pub(super) fn call_extern(&mut self, callee: ir::Extern, arguments: &[Value], result: ir::TypeId) -> Value {
        let externs = &mut self.lowering.module.externs;
        let id = *self.lowering.externs.entry(callee.name.clone()).or_insert_with(|| externs.push(callee));
        self.builder.emit(Op::CallExtern(id), arguments, result)
    }

    /// An event of the trace that touches no memory, and whose result the caller chooses.
    pub(super) fn event(&mut self, name: &str, arguments: &[Value], result: ir::TypeId) -> Value {
        let mut event = ir::Extern::new(name, ir::Chooser::Caller);
        event.isolated = true;
        self.call_extern(event, arguments, result)
    }
}
