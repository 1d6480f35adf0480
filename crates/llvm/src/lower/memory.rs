//! Stack objects, loads and stores.

use equiv_ir::{self as ir, Arith, Binary, Compare, FaultKind, Op, Storage, Value};

use super::bits::Partial;
use super::lanes::{Lane, Lanes, lane_types, scalar_type};
use super::{Flow, Frame, unsupported};
use crate::analysis::{Access, Origin};
use crate::ast::{Attributes, Opcode, Operand, Type};
use crate::layout::DataLayout;

const MALLOC_ALIGNMENT: u64 = 16;

impl<'a> Frame<'a, '_> {
    pub(super) fn layout(&self) -> Flow<&'a DataLayout> {
        let layout = &self.lowering.file.layout;
        if layout.is_modelled {
            Ok(layout)
        } else {
            unsupported("memory that is big-endian, or whose pointers are not 64 bits")
        }
    }

    pub(super) fn size_of(&self, ty: &Type) -> Flow<u64> {
        self.layout()?.size(ty).map_or_else(|| unsupported(format!("the size of `{ty}`")), Ok)
    }

    pub(super) fn reset_slot(&mut self, name: &'a str, to_poison: bool) -> Flow<()> {
        match self.origins.slots[name].filter(|ty| lane_types(ty).is_ok()) {
            Some(ty) => {
                let lanes = if to_poison { self.poison(ty)? } else { self.undef(ty)? };
                self.write_holder(name, ty, &lanes)
            }
            None => Ok(()),
        }
    }

    pub(super) fn alloca(&mut self, ty: &Type, count: Option<&'a Operand>, flags: &Attributes) -> Flow<Lane> {
        if flags.has("addrspace") || flags.has("inalloca") {
            return unsupported("this kind of `alloca`");
        }
        let mut size = self.size_of(ty).map(|each| self.size(each))?;
        if let Some(count) = count {
            let count = self.scalar(count).map(|count| self.defined(count, "the length of an `alloca`"))?;
            let count = self.resize(count, false, 64);
            let is_huge = self.test(Op::Overflows { op: Arith::Mul, signed: false }, &[size, count]);
            self.forbid(is_huge, FaultKind::Excluded, "an object larger than memory");
            size = self.binary(Binary::Mul, size, count);
        }
        Ok(self.allocate(Storage::Stack, size))
    }

    pub(super) fn allocate(&mut self, storage: Storage, size: Value) -> Lane {
        let pointer = self.emit(Op::Alloc(storage), &[size], &Type::Ptr);
        self.fill_undefined(pointer, size, false);
        self.plain(pointer)
    }

    pub(super) fn fill_undefined(&mut self, pointer: Value, size: Value, with_poison: bool) {
        let [mark, mask] = [if with_poison { 0xff } else { 0 }, 0].map(|byte| self.constant(byte, &Type::Int(8)).value);
        self.builder.effect(Op::MemSet, &[pointer, mark, size, mask]);
    }

    /// A `byval` parameter points at a copy of the argument.
    pub(super) fn copy_if_by_value(&mut self, lanes: Lanes, attributes: &Attributes) -> Flow<Lanes> {
        let (Some(ty), &[lane]) = (attributes.get("byval").and_then(|byval| byval.ty.as_ref()), &lanes[..]) else {
            return Ok(lanes);
        };
        let (source, size) = (self.defined(lane, "a `byval` pointer"), self.size_of(ty).map(|size| self.size(size))?);
        self.require_accessible(source, size, 1, false);
        let copy = self.emit(Op::Alloc(Storage::Stack), &[size], &Type::Ptr);
        self.builder.effect(Op::MemCopy, &[copy, source, size]);
        Ok(vec![self.plain(copy)])
    }

    pub(super) fn require_accessible(&mut self, pointer: Value, size: Value, align: u64, write: bool) {
        let accessible = self.test(Op::Accessible { align, write }, &[pointer, size]);
        let is_empty = self.compare_with(Compare::Eq, size, 0);
        let (allowed, verb) = (self.or(is_empty, accessible), if write { "write" } else { "read" });
        self.builder.check(
            allowed,
            FaultKind::Undefined,
            format!("{verb} through a pointer that is null, dangling, misaligned or out of bounds"),
        );
    }

    /// Objects are modelled as aligned for any access, which must not hide an access that assumes too much.
    pub(super) fn check_declared_alignment(&self, pointer: &'a Operand, align: u64) -> Flow<()> {
        let (file, layout) = (self.lowering.file, self.layout()?);
        let declared = |origin| match origin {
            Origin::Global(name) => {
                file.global(name).map(|global| global.align.unwrap_or_else(|| layout.alignment(&global.ty)))
            }
            Origin::Stack(name) => {
                let operation = &self.function.insts().find(|inst| inst.name.as_deref() == Some(name))?.operation;
                let Opcode::Alloca(ty) = &operation.opcode else { return None };
                Some(operation.flags.get("align").map_or_else(|| layout.alignment(ty), |align| align.number()))
            }
            Origin::Param(at) => {
                let attributes = &self.function.params[at].attributes;
                let ty = attributes.get("byval")?.ty.as_ref()?;
                Some(attributes.get("align").map_or_else(|| layout.alignment(ty), |align| align.number()))
            }
            Origin::Unknown => file.function("malloc").map(|_| MALLOC_ALIGNMENT),
        };
        if self.origins.of(pointer).into_iter().filter_map(declared).any(|declared| declared < align) {
            return unsupported("an access that is more aligned than its object is declared to be");
        }
        Ok(())
    }

    /// Checks an access, and returns its address.
    fn access(&mut self, ty: &Type, pointer: &'a Operand, flags: &Attributes, access: Access) -> Flow<Value> {
        let layout = self.layout()?;
        let address = self.scalar(pointer).map(|lane| self.defined(lane, "an address"))?;
        self.check_promises_of_access(pointer, access, self.yes)?;
        let size = self.size(layout.store_size(ty).unwrap_or(0));
        self.trace_scopes(flags, access, address, size);
        if access.write {
            self.require_live(pointer, address, self.yes);
        }
        if !flags.has("volatile") {
            let align = flags.get("align").map_or_else(|| layout.alignment(ty), |align| align.number());
            self.check_declared_alignment(pointer, align)?;
            self.require_accessible(address, size, align, access.write);
        }
        Ok(address)
    }

    /// The scalars that memory holds a type as, each with its offset.
    fn cells(&self, ty: &Type, start: u64, cells: &mut Vec<(u64, Type, Type)>) -> Flow<()> {
        lane_types(ty)?;
        match ty {
            _ if ty.lanes() == 0 => {}
            Type::Vector(count, lane) if let Some(bits) = lane.bits().filter(|bits| bits % 8 != 0) => {
                cells.push((start, ty.clone(), Type::Int(*count as u32 * bits)));
            }
            _ if ty.bits().is_some() => cells.push((start, ty.clone(), ty.clone())),
            _ => {
                for (position, part) in (0..).zip(ty.parts()) {
                    self.cells(part, start + self.layout()?.offset(ty, position).unwrap_or(0), cells)?;
                }
            }
        }
        Ok(())
    }

    fn at_offset(&mut self, pointer: Value, offset: u64) -> Value {
        if offset == 0 {
            return pointer;
        }
        let offset = self.size(offset);
        self.emit(Op::PtrAdd { scale: 1 }, &[pointer, offset], &Type::Ptr)
    }

    pub(super) fn load(&mut self, ty: &Type, pointer: &'a Operand, flags: &Attributes) -> Flow<Lanes> {
        let mut lanes = Lanes::new();
        if let Some(slot) = self.origins.slot(pointer) {
            lanes = self.read_holder(slot, ty)?;
        } else {
            let (address, mut cells) = (self.access(ty, pointer, flags, Access::READ)?, Vec::new());
            self.cells(ty, 0, &mut cells)?;
            for (offset, own, stored) in cells {
                lane_types(&stored)?;
                let address = self.at_offset(address, offset);
                let lane = if flags.has("volatile") {
                    self.volatile_load(address, &stored)
                } else {
                    let marked = self.marks_hold(pointer);
                    self.load_cell(address, &stored, marked)
                };
                lanes.extend(self.reinterpret(&stored, vec![lane], &own)?);
            }
        }
        let promised = Attributes(flags.0.iter().filter(|flag| flag.name != "align").cloned().collect());
        if promised.forbid_poison() && self.origins.slot(pointer).is_none() {
            // Any undefined bit is enough, so there is no need to know which.
            lanes.iter_mut().for_each(|lane| (lane.undef, lane.tainted) = (lane.tainted, self.no));
        }
        self.constrain(ty, lanes, &promised, "a loaded value")
    }

    fn load_cell(&mut self, address: Value, ty: &Type, marked: Value) -> Lane {
        let bits = ty.bits().unwrap_or(8);
        let raw = Type::Int(bits.next_multiple_of(8));
        let whole = self.emit(Op::Load, &[address], if ty.is_int() { &raw } else { ty });
        let value = if ty.is_int() { self.resize(whole, false, bits) } else { whole };
        let defined = self.emit(Op::LoadDefined, &[address], &raw);
        let is_foreign = self.has_extra_bits(whole, defined, bits);
        let defined = self.resize(defined, false, bits);
        if marked == self.no {
            let is_undefined = self.compare_with(Compare::Ne, defined, -1);
            return Lane { poison: self.or(is_undefined, is_foreign), ..self.plain(value) };
        }
        let marks = if ty.is_int() { value } else { self.emit(Op::Load, &[address], &raw) };
        let unmarked = self.apply(Op::Unary(ir::Unary::Not), &[marks]);
        let sound = self.binary(Binary::Or, defined, unmarked);
        let (poison, is_undefined) =
            (self.compare_with(Compare::Ne, sound, -1), self.compare_with(Compare::Ne, defined, -1));
        let poison = if marked == self.yes { poison } else { self.select(marked, poison, is_undefined) };
        let poison = self.or(poison, is_foreign);
        Lane { poison, tainted: self.unless(is_undefined, poison), ..self.plain(value) }
    }

    /// A type such as `i20` must be read from bytes that were written as that type, which set no bit beyond it.
    fn has_extra_bits(&mut self, whole: Value, defined: Value, bits: u32) -> Value {
        if bits.is_multiple_of(8) {
            return self.no;
        }
        let (set, last) = (self.binary(Binary::And, whole, defined), self.like(whole, ir::interp::mask(bits) as i128));
        self.compare(Compare::Ult, last, set)
    }

    fn volatile_event(&mut self, verb: &str, arguments: &[Value], ty: &Type, result: ir::TypeId) -> Value {
        let bytes = ty.bits().unwrap_or(8).div_ceil(8);
        let mut event = ir::Extern::new(format!("volatile {verb} of {bytes} bytes"), ir::Chooser::Caller);
        event.isolated = true;
        // Only a write may be the last thing that a run does.
        event.returns = (!self.lowering.is_compiled()).then_some(verb == "read");
        self.call_extern(event, arguments, result)
    }

    fn volatile_load(&mut self, address: Value, ty: &Type) -> Lane {
        let result = scalar_type(&mut self.lowering.module.types, ty);
        let value = self.volatile_event("read", &[address], ty, result);
        self.plain(value)
    }

    pub(super) fn store(&mut self, value: &'a Operand, pointer: &'a Operand, flags: &Attributes) -> Flow<()> {
        let lanes = self.operand(value)?;
        if let Some(slot) = self.origins.slot(pointer) {
            self.require_live_slot(slot);
            return self.write_holder(slot, &value.ty, &lanes);
        }
        let (address, mut cells, mut rest) =
            (self.access(&value.ty, pointer, flags, Access::WRITE)?, Vec::new(), &lanes[..]);
        self.cells(&value.ty, 0, &mut cells)?;
        if !flags.has("volatile") {
            self.clear_padding(pointer, address, &value.ty, &cells)?;
        }
        for (offset, own, stored) in cells {
            lane_types(&stored)?;
            let lanes = rest.split_off(..own.lanes() as usize).unwrap_or_default().to_vec();
            let (lane, address) = (self.reinterpret(&own, lanes, &stored)?[0], self.at_offset(address, offset));
            if flags.has("volatile") {
                self.note_undef_at(pointer, lane.undef);
                self.volatile_store(address, lane, &stored);
            } else if let Some(partial) = self.storable_bits(value, pointer) {
                self.store_bits(pointer, address, lane, partial);
            } else {
                self.note_undef_at(pointer, lane.undef);
                self.store_cell(address, lane, &stored, self.is_marked(pointer));
            }
        }
        Ok(())
    }

    /// A store of an aggregate fills its padding with `undef`.
    fn clear_padding(
        &mut self,
        pointer: &'a Operand,
        address: Value,
        ty: &Type,
        cells: &[(u64, Type, Type)],
    ) -> Flow<()> {
        let layout = self.layout()?;
        let size = |ty| layout.store_size(ty).unwrap_or(0);
        let ends = cells.iter().map(|(offset, _, stored)| offset + size(stored));
        let next_starts = cells.iter().skip(1).map(|cell| cell.0).chain([size(ty)]);
        for (end, next) in ends.zip(next_starts).filter(|(end, next)| end < next) {
            let (gap, bytes) = (self.at_offset(address, end), self.size(next - end));
            self.fill_undefined(gap, bytes, false);
            self.note_copy_of_undef(pointer);
        }
        Ok(())
    }

    fn store_cell(&mut self, address: Value, lane: Lane, ty: &Type, marked: bool) {
        let bits = ty.bits().unwrap_or(8).next_multiple_of(8);
        let mut value = if ty.is_int() { self.resize(lane.value, false, bits) } else { lane.value };
        let is_undefined = if marked { self.or(lane.poison, lane.undef) } else { self.expose(lane) };
        if marked || self.marks_everywhere() {
            self.forbid_taint(lane);
            let (zeros, ones) = (self.like(value, 0), self.constant(ir::interp::mask(bits), &Type::Int(bits)).value);
            let ones = if ty.is_int() {
                ones
            } else {
                self.emit(if ty.is_float() { Op::Bitcast } else { Op::IntToPtr }, &[ones], ty)
            };
            let mark = self.select(lane.poison, ones, zeros);
            value = self.select(is_undefined, mark, value);
        }
        let is_defined = self.not(is_undefined);
        // What a type such as `i20` leaves in the rest of its last byte is not specified.
        let mask = self.resize(is_defined, true, ty.bits().unwrap_or(8));
        let mask = self.resize(mask, false, bits);
        self.builder.effect(Op::Store, &[address, value, mask]);
    }

    /// The `undef` bits of a value, if they can be stored as they are.
    fn storable_bits(&self, value: &Operand, pointer: &'a Operand) -> Option<Partial> {
        let keeps_marks = self.is_on_stack(pointer) || (self.lowering.known.strays && self.lowering.known.is_masked);
        self.partial(value).filter(|_| keeps_marks && value.ty.bits().is_some_and(|bits| bits % 8 == 0))
    }

    fn store_bits(&mut self, pointer: &'a Operand, address: Value, lane: Lane, partial: Partial) {
        let is_spoilt = self.unless(partial.is_spoilt, lane.poison);
        self.forbid_taint(Lane { tainted: is_spoilt, ..lane });
        self.note_undef_at(pointer, lane.tainted);
        let ones = self.like(lane.value, -1);
        let [value, undefined] = [lane.value, partial.mask].map(|own| self.select(lane.poison, ones, own));
        let defined = self.binary(Binary::Xor, undefined, ones);
        self.builder.effect(Op::Store, &[address, value, defined]);
    }

    /// A device's registers are not objects, so the value is also stored only if there is one.
    fn volatile_store(&mut self, address: Value, lane: Lane, ty: &Type) {
        let (unit, is_undefined) = (self.lowering.module.types.unit(), self.expose(lane));
        let arguments = if self.lowering.is_compiled() {
            vec![address, lane.value]
        } else {
            vec![
                address,
                self.send(
                    ty,
                    &[Lane { poison: is_undefined, ..self.plain(lane.value) }],
                    true,
                    super::signatures::Receiver::Inside,
                ),
            ]
        };
        self.volatile_event("write", &arguments, ty, unit);
        let size = self.size(ty.bits().unwrap_or(8).div_ceil(8).into());
        let is_object = self.test(Op::Accessible { align: 1, write: true }, &[address, size]);
        let (then, after) = (self.builder.block(), self.builder.block());
        self.builder.branch(is_object, then, after);
        self.builder.switch_to(then);
        self.store_cell(address, lane, ty, false);
        self.builder.jump(after);
        self.builder.switch_to(after);
    }
}
