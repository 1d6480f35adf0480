//! Globals and their initial contents.

use std::hash::BuildHasher;

use equiv_ir::{self as ir, Op, Sharing};
use rustc_hash::FxBuildHasher;

use super::{Flow, Frame, Lowering, invalid, unsupported};
use crate::analysis::{address_taken, reachable, sharing};
use crate::ast::{File, Opcode, Operand, Symbol, Type, Value};

/// The initialised part of a global is kept as bytes, so it is limited to this many.
const MAX_IMAGE_BYTES: u64 = 1 << 24;

impl<'a> Lowering<'a> {
    pub(super) fn sharing(&self, name: &str) -> Sharing {
        self.unit.sharing.get_or_init(|| sharing(self.file)).get(name).copied().unwrap_or(Sharing::Public)
    }

    pub(super) fn list_variables(&mut self) {
        let names = self.file.globals.iter().map(|global| &global.name);
        self.module.variables = names.filter(|name| self.sharing(name) != Sharing::Constant).cloned().collect();
    }

    /// The private globals that unseen code may reach by calling a function whose address it has.
    pub(super) fn called_back(&self) -> Vec<String> {
        let names = reachable(self.file, address_taken(self.file)).into_iter();
        names.filter(|name| self.sharing(name) == Sharing::Private).map(Into::into).collect()
    }

    /// Adds a global, and all that its contents point at.
    fn global(&mut self, name: &'a str) -> Flow<ir::GlobalId> {
        let mut pending = Vec::new();
        let defined = self.declare_global(name, &mut pending).and_then(|id| {
            let mut next = 0;
            while let Some(&name) = pending.get(next) {
                self.define_global(name, &mut pending)?;
                next += 1;
            }
            Ok(id)
        });
        // A global that could not be finished must fail again at its next use.
        defined.inspect_err(|_| self.globals.retain(|name, _| !pending.contains(name)))
    }

    fn declare_global(&mut self, name: &'a str, pending: &mut Vec<&'a str>) -> Flow<ir::GlobalId> {
        if let Some(known) = self.globals.get(name) {
            return Ok(*known);
        }
        let (size, image) = match (self.file.symbols.get(name), self.file.global(name)) {
            (None, _) => return invalid(format!("`@{name}` is not defined")),
            (Some(Symbol::Alias(_)), _) => return unsupported(format!("the alias `@{name}`")),
            (_, Some(global)) if let Some(what) = &global.unsupported => {
                return unsupported(format!("the `{what}` global `@{name}`"));
            }
            (_, Some(global)) => {
                (self.file.layout.size(&global.ty).filter(|size| *size > 0 || global.initializer.is_some()), None)
            }
            _ if self.file.function(name).is_some_and(|f| f.result_attributes.has("extern_weak")) => {
                return unsupported(format!("the address of the weak function `@{name}`"));
            }
            _ => (Some(0), Some(ir::Image::default())),
        };
        let id =
            self.module.globals.push(ir::Global::new(name, self.sharing(name), ir::GlobalData::Memory { size, image }));
        self.globals.insert(name, id);
        if let Some(function) = self.file.function(name).filter(|function| !function.blocks.is_empty()) {
            let callback = self.function(function);
            self.callbacks.push(callback);
        }
        pending.push(name);
        Ok(id)
    }

    fn define_global(&mut self, name: &'a str, pending: &mut Vec<&'a str>) -> Flow<()> {
        let Some(initializer) = self.file.global(name).and_then(|global| global.initializer.as_ref()) else {
            return Ok(());
        };
        if initializer.holds_undef() {
            self.note_undef_in(name)?;
        }
        let mut contents = ir::Image::default();
        self.write(initializer, 0, &mut contents, pending)?;
        if let ir::GlobalData::Memory { image, .. } = &mut self.module.globals[self.globals[name]].data {
            *image = Some(contents);
        }
        Ok(())
    }

    /// A variable is read as if it held no `undef`, which does no harm only if its initialiser is never compared.
    fn note_undef_in(&mut self, name: &str) -> Flow<()> {
        let hash = |file: &File| FxBuildHasher.hash_one(file.global(name).map(|global| &global.initializer));
        if self.sharing(name) == Sharing::Constant {
            self.found.strays = true;
        } else if self.other_file().map(hash) != Some(hash(self.file)) {
            return unsupported(format!(
                "`undef` in the initialiser of `@{name}`, which the other version does not share"
            ));
        }
        Ok(())
    }

    fn write(&mut self, constant: &'a Operand, at: u64, image: &mut ir::Image, pending: &mut Vec<&'a str>) -> Flow<()> {
        let refused = || unsupported(format!("an initialiser of type `{}` that is not modelled", constant.ty));
        let bytes = match &constant.value {
            _ if !self.file.layout.is_modelled || at > MAX_IMAGE_BYTES => return refused(),
            Value::Zero => return Ok(()),
            Value::Undef if let Some(size) = self.file.layout.store_size(&constant.ty) => {
                image.undefined.push(at..at + size);
                return Ok(());
            }
            Value::Bytes(bytes) => bytes.clone(),
            Value::Bits(bits) if let Some(width @ ..=128) = constant.ty.bits() => {
                bits.to_le_bytes()[..width.div_ceil(8) as usize].to_vec()
            }
            Value::Aggregate(parts) => {
                for (position, part) in (0..).zip(parts) {
                    let Some(offset) = self.file.layout.offset(&constant.ty, position) else { return refused() };
                    self.write(part, at + offset, image, pending)?;
                }
                return Ok(());
            }
            _ => {
                let Some((name, offset)) = self.constant_address(constant) else { return refused() };
                image.pointers.push(ir::Relocation { at, target: self.declare_global(name, pending)?, offset });
                return Ok(());
            }
        };
        image.bytes.resize(at as usize, 0);
        image.bytes.extend(bytes);
        Ok(())
    }

    fn constant_address(&self, constant: &'a Operand) -> Option<(&'a str, u64)> {
        let Value::Expression(operation) = &constant.value else { return Some((constant.global()?, 0)) };
        let (base, indices) = operation.operands.split_first()?;
        let (name, mut offset) = self.constant_address(base)?;
        let mut ty = match &operation.opcode {
            Opcode::Cast("bitcast", Type::Ptr) => return Some((name, offset)),
            Opcode::GetElementPtr(ty) => ty,
            _ => return None,
        };
        for (position, index) in indices.iter().enumerate() {
            let index = ir::interp::signed(index.integer()?, index.ty.bits()?.min(128)) as u64;
            let (bytes, inner) = match ty {
                _ if position == 0 => (index.wrapping_mul(self.file.layout.size(ty)?), ty),
                Type::Array(_, element) => (index.wrapping_mul(self.file.layout.size(element)?), &**element),
                _ => (self.file.layout.offset(ty, index)?, ty.part(index)?),
            };
            (offset, ty) = (offset.wrapping_add(bytes), inner);
        }
        Some((name, offset))
    }
}

impl<'a> Frame<'a, '_> {
    pub(super) fn global_address(&mut self, name: &'a str) -> Flow<ir::Value> {
        let global = self.lowering.global(name)?;
        Ok(self.emit(Op::Global(global), &[], &Type::Ptr))
    }
}
