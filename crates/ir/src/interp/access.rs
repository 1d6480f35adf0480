//! The operations on pointers and memory.

use super::code::Operation;
use super::machine::Machine;
use super::object::{Byte, Class};
use super::run::{Flow, Stop};
use super::{Access, Datum, Pointer, Word, mask};
use crate::{FaultKind, Op, Storage, Type, TypeId};

impl Machine<'_, '_> {
    pub(super) fn memory_operation(&mut self, operation: &Operation<'_>) -> Flow<Datum> {
        let inst = operation.inst;
        let [first, second, third] = operation.args.map(|register| self.register(register).bits());
        let [at, other, _] = operation.args.map(|register| self.register(register).pointer());
        let size = second as u64;
        let result = self.type_of(inst.result);
        let undefined =
            |machine: &Self, position| inst.args.get(position).map_or(0, |&defined| !machine.value(defined).bits());
        Ok(match inst.op {
            Op::Alloc(storage) => Datum::Ptr(self.memory.allocate(first as u64, storage)?),
            Op::Free(storage) => self.memory.free(at, storage, self.environment).map(|()| Datum::tuple([]))?,
            Op::PtrAdd { scale } => Datum::Ptr(at.plus(size.wrapping_mul(scale))),
            Op::InBounds { scale } => self.in_bounds(at, i128::from(size as i64) * i128::from(scale)).into(),
            Op::Accessible { align, write } => (at.offset % align.max(1) == 0 && self.reaches(at, size, write)).into(),
            Op::SameObject => (at.object == other.object).into(),
            Op::PtrOffset => Datum::Bits(at.offset.into()),
            Op::PtrEqual => (at == other).into(),
            Op::PtrToInt => {
                self.memory.leak(at);
                Datum::Bits(first)
            }
            Op::IntToPtr => Datum::Ptr(self.memory.at_address(first as u64)?),
            Op::Load => self.load(at, result)?,
            Op::LoadDefined if !at.is_fresh() && !self.module.undefined_inputs && self.is_unwritten(at, operation) => {
                Datum::Bits(mask(operation.result_bits))
            }
            Op::LoadDefined => {
                let access = Access { at, len: operation.result_bits.div_ceil(8).into(), ty: None };
                Datum::Bits(!self.read_bytes(access)?.0.undefined & mask(operation.result_bits))
            }
            Op::Store => {
                let value = self.register(operation.args[1]).clone();
                self.store(at, self.type_of(inst.args[1]), &value, undefined(self, 2))?;
                Datum::tuple([])
            }
            Op::MemCopy => self.copy(at, other, third as u64).map(|()| Datum::tuple([]))?,
            Op::MemSet => {
                self.fill(at, Word { bits: second, undefined: undefined(self, 3) }, third as u64)?;
                Datum::tuple([])
            }
            Op::Expose => self.expose(operation)?,
            Op::Recover => self.recover(at, result)?,
            _ => return Err(Stop::unchecked()),
        })
    }

    fn reaches(&mut self, at: Pointer, len: u64, write: bool) -> bool {
        at.offset.checked_add(len).is_some_and(|end| self.memory.spans(at.object, end, write, self.environment))
    }

    fn in_bounds(&mut self, at: Pointer, distance: i128) -> bool {
        let Ok(moved) = u64::try_from(i128::from(at.offset).saturating_add(distance)) else { return false };
        (at == Pointer::NULL && distance == 0)
            || self.memory.spans(at.object, moved.max(at.offset), false, self.environment)
    }

    /// Whether the run has written none of the bytes. They are then not asked for until their type is known.
    fn is_unwritten(&mut self, at: Pointer, operation: &Operation<'_>) -> bool {
        let offsets = (0..operation.result_bits.div_ceil(8).into()).map(|index| at.plus(index).offset);
        let object = self.memory.object(at.object, self.environment);
        object.is_some_and(|(object, _)| offsets.into_iter().all(|offset| object.byte(offset).undefined == 0))
    }

    fn read_bytes(&mut self, access: Access) -> Flow<(Word, bool)> {
        let guarded = self.memory.promises.guards(access.at.object);
        let (object, events) = self.memory.object(access.at.object, self.environment).ok_or_else(Stop::unchecked)?;
        if !object.live || access.at.offset.saturating_add(access.len) > object.size {
            return Err(Stop::unchecked());
        }
        let (mut word, foreign) = object.read(access, events, self.environment);
        if guarded && !events.is_empty() && word != object.read(access, &[], self.environment).0 {
            return Err(Stop::fault(FaultKind::Excluded, "an extern changes what a `restrict` pointer reaches"));
        }
        self.fuel.spend(events.len() as u64)?;
        // Where memory may hold poison, the value of an undefined bit can mark it as that.
        let is_pointer = access.ty.is_some_and(|ty| matches!(self.module.types[ty], Type::Ptr(_)));
        let hidden = if self.module.undefined_inputs && !is_pointer { 0 } else { word.undefined };
        word.bits &= mask(8 * access.len as u32) & !hidden;
        Ok((word, foreign))
    }

    fn load(&mut self, at: Pointer, ty: TypeId) -> Flow<Datum> {
        let len = self.size_of(ty)?;
        let (word, foreign) = self.read_bytes(Access { at, len, ty: Some(ty) })?;
        self.memory.promises.access(at, len, false)?;
        Ok(match self.module.types[ty] {
            Type::Ptr(_) if foreign => Datum::Ptr(self.memory.import(Pointer::from_address(word.bits as u64))?),
            Type::Ptr(_) => Datum::Ptr(self.memory.at_address(word.bits as u64)?),
            _ => Datum::Bits(word.bits),
        })
    }

    fn size_of(&self, ty: TypeId) -> Flow<u64> {
        self.module.types.bits(ty).map(|bits| bits.div_ceil(8).into()).ok_or_else(Stop::unchecked)
    }

    /// Checks a write, and gives the object and the epoch.
    fn writable(&mut self, at: Pointer, len: u64) -> Flow<(&mut super::object::Object, u16)> {
        self.spend(len)?;
        self.memory.promises.access(at, len, true)?;
        let epoch = self.memory.epoch();
        let (object, _) = self.memory.object(at.object, self.environment).ok_or_else(Stop::unchecked)?;
        let fits = object.live && at.offset.saturating_add(len) <= object.size;
        if fits { Ok((object, epoch)) } else { Err(Stop::unchecked()) }
    }

    fn store(&mut self, at: Pointer, ty: TypeId, value: &Datum, undefined: u128) -> Flow<()> {
        let len = self.size_of(ty)?;
        let class = match self.module.types[ty] {
            Type::Ptr(_) => Class::Ptr,
            Type::Float(_) => Class::Float,
            _ => Class::Int,
        };
        if class == Class::Ptr {
            self.memory.leak(value.pointer());
        }
        let (object, epoch) = self.writable(at, len)?;
        object.write(at.offset, len, class, Word { bits: value.bits(), undefined }, epoch);
        Ok(())
    }

    fn fill(&mut self, at: Pointer, byte: Word, len: u64) -> Flow<()> {
        if len > 0 {
            let (object, epoch) = self.writable(at, len)?;
            (at.offset..at.offset + len).for_each(|offset| object.write(offset, 1, Class::Int, byte, epoch));
        }
        Ok(())
    }

    fn copy(&mut self, target: Pointer, source: Pointer, len: u64) -> Flow<()> {
        if len == 0 {
            return Ok(());
        }
        self.spend(len)?;
        let mut bytes = vec![Byte::default(); len as usize];
        let epoch = self.memory.epoch();
        for (start, chunk) in (0..).step_by(8).zip(bytes.chunks_mut(8)) {
            let at = source.plus(start);
            let (word, _) = self.read_bytes(Access { at, len: chunk.len() as u64, ty: None })?;
            if let Some((object, _)) = self.memory.object(at.object, self.environment) {
                object.bytes(at.offset, chunk);
            }
            for (index, byte) in (0..).zip(chunk) {
                let Word { bits, undefined } = word.byte(index);
                *byte = Byte { value: bits as u8, undefined: undefined as u8, len: byte.len.max(1), epoch, ..*byte };
            }
        }
        self.memory.promises.access(source, len, false)?;
        self.writable(target, len)?.0.set_bytes(target.offset, &bytes);
        Ok(())
    }

    fn element_of(&self, seq: TypeId) -> Flow<(TypeId, u64)> {
        let Type::Seq(seq) = self.module.types[seq] else { return Err(Stop::unchecked()) };
        Ok((seq.element, self.size_of(seq.element)?))
    }

    fn expose(&mut self, operation: &Operation<'_>) -> Flow<Datum> {
        let Datum::Seq(elements) = self.register(operation.args[0]).clone() else { return Err(Stop::unchecked()) };
        let (element, size) = self.element_of(self.type_of(operation.inst.args[0]))?;
        self.spend(elements.len())?;
        let start = self.memory.allocate(elements.len() * size, Storage::Stack)?;
        for (index, value) in (0..).zip(elements.iter()) {
            self.store(start.plus(index * size), element, value, 0)?;
        }
        Ok(Datum::Ptr(start))
    }

    fn recover(&mut self, start: Pointer, ty: TypeId) -> Flow<Datum> {
        let (element, size) = self.element_of(ty)?;
        let count = self.memory.object(start.object, self.environment).ok_or_else(Stop::unchecked)?.0.size / size;
        self.fuel.spend_on_elements(count)?;
        (0..count).map(|index| self.load(start.plus(index * size), element)).collect::<Flow<_>>().map(Datum::Seq)
    }
}
