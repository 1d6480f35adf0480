//! Where each local lives, for how long, and how it is initialised.

use equiv_ir::{self as ir, FaultKind, Op, Storage, Value, Variable};

use super::Frame;
use super::frame::Part;
use super::memory::{Memory, Root};
use super::places::Location;
use super::shapes::{Leaf, is_overlaid, leaves};
use crate::constant::Image;
use crate::tree::{Entry, ExprKind, LocalId, Node, ScopeId};
use crate::types::{Kind, Length, Type};

/// An aggregate with more leaves than this lives in memory.
const MAX_VARIABLES: usize = 64;

/// A leaf of a local that lives in SSA variables.
pub(super) struct Slot {
    pub leaf: Leaf,
    pub value: Variable,
    pub defined: Variable,
}

#[derive(Clone)]
pub(super) enum Home {
    Variables(std::rc::Rc<[Slot]>),
    /// An object that lasts for the whole call, or a constant table.
    Object(Value),
    /// An object that is made each time that its scope is entered, or for a variable array, its declaration is run.
    Scoped(Variable),
}

impl Frame<'_, '_> {
    fn home(&mut self, id: LocalId) -> Home {
        if let Some(home) = &self.homes[id.0] {
            return home.clone();
        }
        let local = &self.body.locals[id.0];
        let home = match (self.variable_leaves(id), self.program.records.size(&local.ty)) {
            (Some(leaves), _) => Home::Variables(leaves.into_iter().map(|leaf| self.slot(id, leaf)).collect()),
            (None, Some(size)) if !self.is_scoped(id) => {
                Home::Object(self.in_entry_block(|frame| frame.allocate(size)))
            }
            _ => {
                let ty = self.types().ptr();
                Home::Scoped(self.builder.variable(local.name.as_deref(), ty))
            }
        };
        self.homes[id.0].insert(home).clone()
    }

    /// The leaves of a local that need not live in memory.
    fn variable_leaves(&self, id: LocalId) -> Option<Vec<Leaf>> {
        let (local, records) = (&self.body.locals[id.0], &self.program.records);
        let size = records.size(&local.ty)?;
        if local.addressed || local.subscripted || size > 16 * MAX_VARIABLES as u64 || is_overlaid(records, &local.ty) {
            return None;
        }
        leaves(records, &local.ty).filter(|leaves| leaves.len() <= MAX_VARIABLES)
    }

    fn slot(&mut self, id: LocalId, leaf: Leaf) -> Slot {
        let name = self.body.locals[id.0].name.as_ref().map(|name| name.clone() + &leaf.path);
        let (ty, flag) = (self.lowering.scalar_type(&leaf.ty), self.types().bool());
        Slot { leaf, value: self.builder.variable(name.as_deref(), ty), defined: self.builder.variable(None, flag) }
    }

    /// Whether a pointer could outlive the local, so that the end of its life must be shown.
    fn is_scoped(&self, id: LocalId) -> bool {
        let local = &self.body.locals[id.0];
        local.addressed && local.scope != ScopeId(0) && self.program.records.size(&local.ty).is_some()
    }

    fn in_entry_block<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let current = self.builder.current();
        self.builder.switch_to(self.entry);
        let result = inside(self);
        self.builder.switch_to(current);
        result
    }

    fn allocate(&mut self, size: u64) -> Value {
        let size = self.size(size);
        self.pointer(Op::Alloc(Storage::Stack), &[size])
    }

    pub(super) fn local_location(&mut self, id: LocalId) -> Location {
        let root = Root::Local { id, addressed: self.body.locals[id.0].addressed };
        match self.home(id) {
            Home::Variables(slots) => Location::Variables { local: id, slots, bit_offset: 0 },
            Home::Object(pointer) => Location::Memory(Memory::at(pointer, root)),
            Home::Scoped(variable) => Location::Memory(Memory::at(self.builder.get(variable), root)),
        }
    }

    pub(super) fn enter_scope(&mut self, scope: ScopeId) {
        for id in self.locals_of_scope[scope.0].clone() {
            let local = &self.body.locals[id.0];
            match self.program.records.size(&local.ty) {
                Some(size) if self.is_scoped(id) => {
                    let pointer = self.allocate(size);
                    self.set_scoped(id, pointer);
                }
                Some(_) if local.skippable && !self.body.parameters.contains(&id) => {
                    self.forget(id, scope != ScopeId(0))
                }
                _ => {}
            }
        }
        self.scope = scope;
    }

    fn set_scoped(&mut self, id: LocalId, pointer: Value) {
        if let Home::Scoped(variable) = self.home(id) {
            self.builder.set(variable, pointer);
        }
    }

    /// Whether entering or leaving a scope takes any instruction.
    pub(super) fn scope_has_work(&self, scope: ScopeId) -> bool {
        self.locals_of_scope[scope.0].iter().any(|id| self.is_scoped(*id) || self.body.locals[id.0].skippable)
    }

    pub(super) fn leave_scope(&mut self, scope: ScopeId) {
        for id in self.locals_of_scope[scope.0].clone() {
            if self.is_scoped(id)
                && let Location::Memory(memory) = self.local_location(id)
            {
                self.builder.effect(Op::Free(Storage::Stack), &[memory.base]);
            }
        }
    }

    /// Makes a local indeterminate. An object that is not `reused` already is.
    fn forget(&mut self, id: LocalId, reused: bool) {
        let size = self.program.records.size(&self.body.locals[id.0].ty);
        match (self.local_location(id), size) {
            (Location::Variables { slots, .. }, _) => {
                for slot in slots.iter() {
                    let zero = self.zero(&slot.leaf.ty);
                    self.builder.set(slot.value, zero);
                    self.builder.set(slot.defined, self.flag(false));
                }
            }
            (Location::Memory(memory), Some(size)) if reused => self.fill_with_zeros(memory.base, size, false),
            _ => {}
        }
    }

    fn fill_with_zeros(&mut self, pointer: Value, size: u64, defined: bool) {
        let (byte, size) = (self.zero(&crate::types::Int::CHAR.into()), self.size(size));
        self.builder.effect(Op::MemSet, &[pointer, byte, size, byte][..if defined { 3 } else { 4 }]);
    }

    pub(super) fn set_local(&mut self, id: LocalId, parts: &[Part]) {
        let (location, ty) = (self.local_location(id), &self.body.locals[id.0].ty);
        self.store(&location, &ty.unqualified(), false, parts);
    }

    pub(super) fn declare_local(&mut self, id: LocalId, initializer: Option<&[Entry]>) {
        let local = &self.body.locals[id.0];
        if self.program.records.size(&local.ty).is_none() {
            let size = self.variable_size(&local.ty);
            let pointer = self.pointer(Op::Alloc(Storage::Stack), &[size]);
            return self.set_scoped(id, pointer);
        }
        if let Some(table) = initializer.and_then(|entries| self.constant_table(id, entries)) {
            self.homes[id.0] = Some(Home::Object(self.in_entry_block(|frame| frame.pointer(Op::Global(table), &[]))));
            return;
        }
        let reused = local.skippable || (local.scope != ScopeId(0) && !self.is_scoped(id));
        self.forget(id, reused && initializer.is_none());
        initializer.into_iter().for_each(|entries| self.initialize(id, entries));
    }

    fn variable_size(&mut self, ty: &Type) -> Value {
        let (element, length) = match &ty.kind {
            Kind::Array(element, Length::Fixed(length)) => (element, self.size(*length)),
            Kind::Array(element, Length::Variable(id)) => {
                let location = self.local_location(*id);
                let length = self.load_scalar(&location, &self.body.locals[id.0].ty, false);
                let is_empty = self.compare_with(ir::Compare::Sle, length, 0);
                let is_positive = self.not(is_empty);
                self.require(is_positive, "the length of a variable array is not positive");
                (element, length)
            }
            _ => return self.size(self.program.records.size(ty).unwrap_or(0)),
        };
        let each = self.variable_size(element);
        let overflows = self.test(Op::Overflows { op: ir::Arith::Mul, signed: false }, &[length, each]);
        let fits = self.not(overflows);
        self.builder.check(fits, FaultKind::Excluded, "an array larger than memory");
        self.binary(ir::Binary::Mul, length, each)
    }

    /// An array that is only ever read need not be built on each call.
    fn constant_table(&mut self, id: LocalId, entries: &[Entry]) -> Option<ir::GlobalId> {
        let local = &self.body.locals[id.0];
        if !local.subscripted || local.addressed || local.assigned || local.skippable || local.ty.qualifiers.volatile {
            return None;
        }
        let image = Some(self.lowering.image(&Image::of(entries)?));
        let data = ir::GlobalData::Memory { size: self.program.records.size(&local.ty), image };
        let module = &mut self.lowering.module;
        let name = format!("{}::{}#table{}", module.functions[self.id].name, local.name.as_ref()?, id.0);
        Some(module.globals.push(ir::Global::new(name, ir::Sharing::Constant, data)))
    }

    pub(super) fn initialize(&mut self, id: LocalId, entries: &[Entry]) {
        let ty = &self.body.locals[id.0].ty;
        let location = self.local_location(id);
        if let [Entry { value, .. }] = entries
            && value.ty.kind == ty.kind
        {
            match &value.kind {
                ExprKind::Read(source) if self.is_bulky(ty) => {
                    let source = self.location(source);
                    self.copy(&location, &source, ty);
                }
                _ => {
                    let parts = self.value(value);
                    self.store(&location, ty, false, &parts);
                }
            }
            return;
        }
        let operands: Vec<Node> = entries.iter().map(|entry| Node::Expr(&entry.value)).collect();
        let values = self.in_any_order(&operands, FaultKind::Unsupported);
        match &location {
            Location::Memory(memory) => {
                self.fill_with_zeros(memory.base, self.program.records.size(ty).unwrap_or(0), true)
            }
            Location::Variables { slots, .. } => {
                let zeros: Vec<Part> = slots.iter().map(|slot| self.zero(&slot.leaf.ty).into()).collect();
                self.store(&location, ty, false, &zeros);
            }
        }
        for (entry, value) in entries.iter().zip(values) {
            self.store(&location.moved(entry.bit_offset), &entry.value.ty, entry.is_bit_field, &value.parts());
        }
    }
}
