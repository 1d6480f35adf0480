//! Finds where a place is, and reads and writes it there.

use std::rc::Rc;

use equiv_ir::{Compare, FaultKind, Op, Value};

use super::Frame;
use super::frame::{Part, Parts};
use super::locals::Slot;
use super::memory::{Guard, Memory, Root};
use super::order::Target;
use super::shapes::{Leaf, contains, leaves};
use crate::constant::{Base, Constant};
use crate::tree::{Expr, LocalId, Node, Place, PlaceKind};
use crate::types::{Int, Kind, Length, Type};

/// A struct with more leaves than this is copied as a block of bytes.
const MAX_LEAVES_COPIED: usize = 256;

#[derive(Clone)]
pub(super) enum Location {
    Variables { local: LocalId, slots: Rc<[Slot]>, bit_offset: u64 },
    Memory(Memory),
}

impl Location {
    pub fn moved(&self, bits: u64) -> Self {
        let mut moved = self.clone();
        let (Self::Variables { bit_offset, .. } | Self::Memory(Memory { bit_offset, .. })) = &mut moved;
        *bit_offset += bits;
        moved
    }
}

impl Frame<'_, '_> {
    pub(super) fn location(&mut self, place: &Place) -> Location {
        self.at(place.span, |frame| frame.note_place(place));
        self.at(place.span, |frame| match &place.kind {
            PlaceKind::Local(id) => frame.local_location(*id),
            PlaceKind::Global(id) => {
                let start = frame.constant(Constant::Address(Base::Global(*id), 0), &place.ty.pointer());
                let guard = frame.program.globals[id.0].literal.then(|| frame.guard(start, &place.ty));
                Location::Memory(Memory { guard, is_static: true, ..Memory::at(start, Root::Global(*id)) })
            }
            PlaceKind::Deref(pointer) => {
                let pointer = frame.scalar(pointer);
                frame.pointed_at(pointer, &place.ty)
            }
            PlaceKind::Member { record, bit_offset, .. } => {
                // The module lists each layout in use, so that padding can be told from data.
                frame.lowering.declared_type(&record.ty);
                frame.location(record).moved(*bit_offset)
            }
            PlaceKind::Element(array, index) => frame.element(array, index, &place.ty),
            PlaceKind::Temporary(id, entries) => {
                frame.initialize(*id, entries);
                frame.local_location(*id)
            }
        })
    }

    pub(super) fn pointed_at(&self, pointer: Value, ty: &Type) -> Location {
        Location::Memory(Memory { guard: Some(self.guard(pointer, ty)), ..Memory::at(pointer, Root::Unknown) })
    }

    fn guard(&self, pointer: Value, ty: &Type) -> Guard {
        let records = &self.program.records;
        Guard { pointer, size: records.size(ty).unwrap_or(0), align: records.alignment(ty).min(16) }
    }

    fn element(&mut self, array: &Place, index: &Expr, element: &Type) -> Location {
        const OUT_OF_BOUNDS: &str = "array index out of bounds";
        let length = if let Kind::Array(_, Length::Fixed(length)) = array.ty.kind { length } else { 0 };
        let scale = self.program.records.size(element).unwrap_or(0);
        if let Some(constant) = index.integer() {
            let (whole, position) = (self.location(array), u64::try_from(constant).ok().filter(|at| *at < length));
            if position.is_none() {
                self.builder.fault(FaultKind::Undefined, OUT_OF_BOUNDS);
            }
            return whole.moved(position.unwrap_or(0) * scale * 8);
        }
        let (whole, position) = self.place_and_value(array, Node::Expr(index));
        let Location::Memory(memory) = whole else { return whole };
        let position = self.only(&position.parts(), &index.ty);
        let position = self.index(position, &index.ty, OUT_OF_BOUNDS);
        let in_bounds = self.compare_with(Compare::Ult, position, length.into());
        self.require(in_bounds, OUT_OF_BOUNDS);
        let first = self.address_in(&memory);
        let base = self.pointer(Op::PtrAdd { scale }, &[first, position]);
        Location::Memory(Memory { base, bit_offset: 0, is_static: false, ..memory })
    }

    /// An integer as a signed number of 64 bits. Behaviour is undefined if it does not fit, as no object is that large.
    pub(super) fn index(&mut self, value: Value, ty: &Type, message: &str) -> Value {
        let int = ty.int().unwrap_or(Int::LONG);
        let narrow = self.resize(value, int.signed, Int::LONG);
        if int.bits > 64 {
            let wide = self.resize(narrow, int.signed, int);
            let fits = self.test(Op::Compare(Compare::Eq), &[wide, value]);
            self.require(fits, message);
        }
        narrow
    }

    pub(super) fn address_of(&mut self, place: &Place) -> Value {
        let Location::Memory(memory) = self.location(place) else {
            self.unsupported("the address of a value that is not in memory");
            return self.pointer(Op::Const(0), &[]);
        };
        let address = self.address_in(&memory);
        if let Some(guard) = memory.guard.filter(|guard| guard.pointer != address) {
            let bytes = self.size(if memory.base == guard.pointer { memory.bit_offset / 8 } else { guard.size });
            let in_bounds = self.test(Op::InBounds { scale: 1 }, &[guard.pointer, bytes]);
            self.require(in_bounds, "the address of a member of something that is not an object");
        }
        address
    }

    fn leaves_at(&mut self, ty: &Type, is_bit_field: bool) -> Vec<Leaf> {
        self.leaves(ty)
            .into_iter()
            .map(|leaf| Leaf { is_bit_field: is_bit_field || leaf.is_bit_field, ..leaf })
            .collect()
    }

    /// Reads a scalar, which must be initialised.
    pub(super) fn load_scalar(&mut self, location: &Location, ty: &Type, is_bit_field: bool) -> Value {
        let parts = self.load(location, ty, is_bit_field);
        self.only(&parts, ty)
    }

    /// Reads a value, with no check that it is initialised.
    pub(super) fn load(&mut self, location: &Location, ty: &Type, is_bit_field: bool) -> Parts {
        let leaves = self.leaves_at(ty, is_bit_field);
        let (local, slots, start) = match location {
            Location::Memory(memory) => return self.load_memory(memory, &leaves),
            Location::Variables { local, slots, bit_offset } => (*local, slots, *bit_offset),
        };
        let read = |(leaf, slot): (&Leaf, &Slot)| {
            self.note(Target::Variable(local, slot.leaf.bit_offset), false);
            let value = self.builder.get(slot.value);
            self.note_volatile_variable("volatile read of a local", leaf, value);
            Part { value, defined: Some(self.builder.get(slot.defined)) }
        };
        leaves.iter().zip(slots_from(slots, start)).map(read).collect()
    }

    pub(super) fn store(&mut self, location: &Location, ty: &Type, is_bit_field: bool, parts: &[Part]) {
        let leaves = self.leaves_at(ty, is_bit_field);
        let (local, slots, start) = match location {
            Location::Memory(memory) => return self.store_memory(memory, &leaves, parts),
            Location::Variables { local, slots, bit_offset } => (*local, slots, *bit_offset),
        };
        for ((leaf, slot), part) in leaves.iter().zip(slots_from(slots, start)).zip(parts) {
            self.note(Target::Variable(local, slot.leaf.bit_offset), true);
            self.note_volatile_variable("volatile write of a local", leaf, part.value);
            self.builder.set(slot.value, part.value);
            self.builder.set(slot.defined, part.defined.unwrap_or(self.flag(true)));
        }
    }

    /// Nothing outside can change a local whose address is not taken, but its accesses still count.
    fn note_volatile_variable(&mut self, name: &str, leaf: &Leaf, value: Value) {
        if leaf.ty.qualifiers.volatile {
            let unit = self.types().unit();
            self.event(name, &[value], unit);
        }
    }

    /// Whether a type is better copied as bytes than as leaves. An object of such a type always lives in memory.
    pub(super) fn is_bulky(&self, ty: &Type) -> bool {
        let records = &self.program.records;
        ty.is_aggregate()
            && !contains(records, ty, &|part| part.qualifiers.volatile)
            && leaves(records, ty).is_none_or(|leaves| leaves.len() > MAX_LEAVES_COPIED)
    }

    pub(super) fn copy(&mut self, target: &Location, source: &Location, ty: &Type) {
        match (target, source) {
            (Location::Memory(target), Location::Memory(source)) => self.copy_memory(target, source, ty),
            _ => self.unsupported("a copy of this type"),
        }
    }
}

fn slots_from(slots: &[Slot], bit_offset: u64) -> impl Iterator<Item = &Slot> {
    slots.iter().skip_while(move |slot| slot.leaf.bit_offset < bit_offset)
}
