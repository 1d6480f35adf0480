//! Loads and stores: the checks that they need, bit-fields, `_Bool` and volatile objects.

use equiv_ir::{self as ir, Binary, Compare, FaultKind, Op, Sharing, Value};

use super::frame::{Part, Parts};
use super::order::Target;
use super::promises::INVALID_BOOL;
use super::shapes::Leaf;
use super::{Frame, PARTLY_UNDEFINED};
use crate::constant::Constant;
use crate::tree::{GlobalId, LocalId};
use crate::types::{Int, Rank, Type};

/// Which object an access is to, as far as its expression shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Root {
    Local { id: LocalId, addressed: bool },
    Global(GlobalId),
    Unknown,
}

/// The object that must be there when any part of it is accessed. Asking for the whole of a struct keeps reads of
/// its members equivalent in any order.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub pointer: Value,
    pub size: u64,
    pub align: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Memory {
    pub base: Value,
    pub bit_offset: u64,
    pub guard: Option<Guard>,
    pub root: Root,
    /// Whether `base` is the start of the root.
    pub is_static: bool,
}

impl Memory {
    pub fn at(base: Value, root: Root) -> Self {
        Self { base, bit_offset: 0, guard: None, root, is_static: false }
    }
}

/// The whole bytes that hold a leaf.
struct Cell {
    pointer: Value,
    bytes: u64,
    /// An unsigned integer that wide.
    raw: Int,
    /// The first bit of a bit-field.
    shift: u64,
    is_volatile: bool,
}

impl Frame<'_, '_> {
    pub(super) fn add_bytes(&mut self, pointer: Value, bytes: u64) -> Value {
        if bytes == 0 {
            return pointer;
        }
        let bytes = self.size(bytes);
        self.pointer(Op::PtrAdd { scale: 1 }, &[pointer, bytes])
    }

    pub(super) fn address_in(&mut self, memory: &Memory) -> Value {
        self.add_bytes(memory.base, memory.bit_offset / 8)
    }

    fn check_access(&mut self, memory: &Memory, write: bool) {
        if let Some(Guard { pointer, size, align }) = memory.guard {
            let size = self.size(size);
            let accessible = self.test(Op::Accessible { align, write }, &[pointer, size]);
            let verb = if write { "write" } else { "read" };
            self.require(
                accessible,
                &format!("{verb} through a pointer that is null, dangling, misaligned or out of bounds"),
            );
        }
    }

    /// A device's registers are not objects, so an access to volatile leaves alone is not checked.
    fn check_leaves(&mut self, memory: &Memory, leaves: &[Leaf], write: bool) {
        if leaves.iter().any(|leaf| !leaf.ty.qualifiers.volatile) {
            self.check_access(memory, write);
        }
    }

    fn cell(&mut self, memory: &Memory, leaf: &Leaf) -> Cell {
        let start = memory.bit_offset + leaf.bit_offset;
        let bytes = match leaf.ty.int() {
            Some(int) if leaf.is_bit_field => (start % 8 + u64::from(int.bits)).div_ceil(8),
            _ => self.program.records.size(&leaf.ty).unwrap_or(1),
        };
        let raw = Int { bits: bytes as u32 * 8, signed: false, rank: Rank::BitField };
        let pointer = self.add_bytes(memory.base, start / 8);
        Cell { pointer, bytes, raw, shift: start % 8, is_volatile: leaf.ty.qualifiers.volatile }
    }

    pub(super) fn load_memory(&mut self, memory: &Memory, leaves: &[Leaf]) -> Parts {
        self.check_leaves(memory, leaves, false);
        let load = |leaf: &Leaf| match self.known_contents(memory, leaf) {
            Some(constant) => self.constant(constant, &leaf.ty).into(),
            None => self.load_leaf(memory, leaf),
        };
        leaves.iter().map(load).collect()
    }

    fn known_contents(&self, memory: &Memory, leaf: &Leaf) -> Option<Constant> {
        let (Root::Global(id), true, false) = (memory.root, memory.is_static, leaf.is_bit_field) else { return None };
        let is_fixed =
            self.lowering.unit.analysis.exposure[id.0].sharing == Sharing::Constant && !leaf.ty.qualifiers.volatile;
        let image = self.program.globals[id.0].image.as_ref().filter(|_| is_fixed)?;
        image.read((memory.bit_offset + leaf.bit_offset) / 8, self.program.records.size(&leaf.ty)?, &leaf.ty)
    }

    fn load_leaf(&mut self, memory: &Memory, leaf: &Leaf) -> Part {
        let cell = self.cell(memory, leaf);
        let narrow = leaf.ty.int().filter(|int| leaf.is_bit_field || int.is_bool());
        let stored: Type = if narrow.is_some() { cell.raw.into() } else { leaf.ty.clone() };
        let whole = self.load_cell(&cell, &stored);
        if !cell.is_volatile {
            self.note(
                Target::Memory {
                    pointer: cell.pointer,
                    bits: bit_range(&cell, leaf),
                    root: memory.root,
                    loaded: Some(whole),
                },
                false,
            );
        }
        let extract = |frame: &mut Self, bits: Value| match narrow {
            Some(int) => {
                let shift = frame.constant_like(cell.shift.into(), bits);
                let low = if cell.shift == 0 { bits } else { frame.binary(Binary::LShr, bits, shift) };
                frame.resize(low, false, int)
            }
            None => bits,
        };
        let defined = self.defined_bits(&cell).map(|mask| {
            let mask = extract(self, mask);
            self.compare_with(Compare::Eq, mask, -1)
        });
        if narrow.is_some() && !leaf.is_bit_field {
            self.check_bool(whole, defined, memory.root);
        }
        Part { value: extract(self, whole), defined }
    }

    /// The caller's objects are taken to hold values of their types; a local's bytes are the function's own doing.
    fn check_bool(&mut self, byte: Value, defined: Option<Value>, root: Root) {
        let valid = self.compare_with(Compare::Ule, byte, 1);
        let holds = defined.map_or(valid, |defined| self.select(defined, valid, self.flag(true)));
        let kind = if matches!(root, Root::Local { .. }) { FaultKind::Undefined } else { FaultKind::Excluded };
        self.builder.check(holds, kind, INVALID_BOOL);
    }

    fn load_cell(&mut self, cell: &Cell, ty: &Type) -> Value {
        let ty = self.lowering.declared_type(ty);
        if cell.is_volatile {
            return self.event(&format!("volatile read of {} bytes", cell.bytes), &[cell.pointer], ty);
        }
        self.builder.emit(Op::Load, &[cell.pointer], ty)
    }

    /// Which bits of a cell are defined, if any might not be.
    fn defined_bits(&mut self, cell: &Cell) -> Option<Value> {
        let ty = self.lowering.scalar_type(&cell.raw.into());
        (self.lowering.plan.tracks_copies && !cell.is_volatile)
            .then(|| self.builder.emit(Op::LoadDefined, &[cell.pointer], ty))
    }

    pub(super) fn store_memory(&mut self, memory: &Memory, leaves: &[Leaf], parts: &[Part]) {
        self.check_leaves(memory, leaves, true);
        for (leaf, part) in leaves.iter().zip(parts) {
            let cell = self.cell(memory, leaf);
            self.note(
                Target::Memory { pointer: cell.pointer, bits: bit_range(&cell, leaf), root: memory.root, loaded: None },
                true,
            );
            let defined = match part.defined {
                Some(defined) if !self.lowering.plan.tracks_copies || cell.is_volatile => {
                    self.builder.check(defined, FaultKind::Unsupported, PARTLY_UNDEFINED);
                    None
                }
                defined => defined,
            };
            let (value, mask) = match leaf.ty.int() {
                Some(int) if leaf.is_bit_field => self.merge_bit_field(&cell, int, Part { defined, ..*part }),
                int => {
                    let value =
                        if int == Some(Int::BOOL) { self.resize(part.value, false, cell.raw) } else { part.value };
                    (value, defined.map(|defined| self.resize(defined, true, cell.raw)))
                }
            };
            self.store_cell(&cell, value, mask, memory.guard.is_some());
        }
    }

    /// The cell's new value and mask, with a bit-field replaced.
    fn merge_bit_field(&mut self, cell: &Cell, int: Int, part: Part) -> (Value, Option<Value>) {
        let merge = |frame: &mut Self, old: Value, field: Value| {
            let others = frame.constant_like(!(((1i128 << int.bits) - 1) << cell.shift), old);
            let (field, shift) = (frame.resize(field, false, cell.raw), frame.constant_like(cell.shift.into(), old));
            let (kept, placed) = (frame.binary(Binary::And, old, others), frame.binary(Binary::Shl, field, shift));
            frame.binary(Binary::Or, kept, placed)
        };
        let old = self.load_cell(cell, &cell.raw.into());
        let mask = self.defined_bits(cell).map(|old| {
            let field = self.resize(part.defined.unwrap_or(self.flag(true)), true, int);
            merge(self, old, field)
        });
        (merge(self, old, part.value), mask)
    }

    fn store_cell(&mut self, cell: &Cell, value: Value, mask: Option<Value>, may_be_device: bool) {
        let operands: Vec<Value> = [cell.pointer, value].into_iter().chain(mask).collect();
        let mut is_object = self.flag(true);
        if cell.is_volatile {
            let (unit, size) = (self.types().unit(), self.size(cell.bytes));
            self.event(&format!("volatile write of {} bytes", cell.bytes), &operands, unit);
            if may_be_device {
                is_object = self.test(Op::Accessible { align: 1, write: true }, &[cell.pointer, size]);
            }
        }
        self.when(is_object, |frame| frame.builder.effect(ir::Op::Store, &operands));
    }

    pub(super) fn copy_memory(&mut self, target: &Memory, source: &Memory, ty: &Type) {
        let bytes = self.program.records.size(ty).unwrap_or(0);
        let [source, target] = [(source, false), (target, true)].map(|(memory, write)| {
            self.check_access(memory, write);
            let pointer = self.address_in(memory);
            self.note(Target::Memory { pointer, bits: 0..bytes * 8, root: memory.root, loaded: None }, write);
            pointer
        });
        let size = self.size(bytes);
        self.builder.effect(Op::MemCopy, &[target, source, size]);
    }
}

/// The bits of a cell that belong to its leaf.
fn bit_range(cell: &Cell, leaf: &Leaf) -> std::ops::Range<u64> {
    match leaf.ty.int() {
        Some(int) if leaf.is_bit_field => cell.shift..cell.shift + u64::from(int.bits),
        _ => 0..cell.bytes * 8,
    }
}
