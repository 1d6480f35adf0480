//! Objects of memory and pointers into them: allocation, bounds, addresses, and which objects escape.
//!
//! A stack object has arrays of its own until a pointer to it is stored, returned or passed to unseen code. Then the
//! function is encoded again with that object in shared memory, where any pointer may reach it.

use std::rc::Rc;

use equiv_ir::{FunctionId, GlobalData, GlobalId, Id, Inst, Op, Sharing, Storage, Type, TypeId, Value};
use equiv_solver::{Sort, Term};

use super::flow::{CellKind, Halt};
use super::memory::Region;
use super::{Executor, State, Stop};
use crate::symbolic::{CellId, Pointer, Root, Seq, Sym, Unmodelled, Values};

pub(crate) const OBJECT_BITS: u32 = 16;
/// An object is smaller than the address space of a process.
pub(super) const SIZE_BITS: u32 = 47;
/// An entry of the table of sizes is zero for a dead object. One more bit keeps an object of no bytes alive.
pub(crate) const ENTRY_BITS: u32 = SIZE_BITS + 1;
pub(crate) const FIRST_STACK_OBJECT: u32 = 0x8000;
pub(super) const FIRST_HEAP_OBJECT: u32 = 0xC000;
/// The bits of an object's address that are taken to be zero, so that an offset decides alignment.
const ALIGNED_BITS: u32 = 12;

/// The instruction that makes an object, or a `restrict` parameter.
pub(super) type Origin = (FunctionId, Value);

impl Executor<'_, '_> {
    pub(super) fn object_op(
        &mut self,
        state: &mut State,
        inst: &Inst,
        args: &[Sym],
        ty: TypeId,
    ) -> Result<Option<Sym>, Halt> {
        Ok(Some(match (&inst.op, args) {
            (&Op::Global(id), _) => self.global(state, inst, id)?,
            (&Op::Alloc(storage), &[Sym::Scalar(size)]) => {
                Sym::pointer(self.allocate(state, inst.result, storage, size)?)
            }
            (&Op::Free(storage), [Sym::Ptr(pointers)]) => {
                for (condition, pointer) in self.values.exclusive(pointers) {
                    self.free(state, storage, condition, pointer);
                }
                Sym::Junk
            }
            (&Op::PtrAdd { scale }, [Sym::Ptr(pointers), Sym::Scalar(index)]) => {
                let moved = pointers
                    .iter()
                    .map(|&(condition, pointer)| Ok((condition, self.moved(state, pointer, *index, scale)?)));
                Sym::Ptr(moved.collect::<Result<_, Unmodelled>>()?)
            }
            (&Op::InBounds { scale }, [pointer, Sym::Scalar(index)]) => {
                self.test_pointer(pointer, |executor, pointer| executor.in_bounds(state, pointer, *index, scale))?
            }
            (&Op::Accessible { align, write }, [pointer, Sym::Scalar(size)]) => self
                .test_pointer(pointer, |executor, pointer| executor.accessible(state, pointer, *size, align, write))?,
            (Op::SameObject | Op::PtrEqual, [Sym::Ptr(left), Sym::Ptr(right)]) => {
                Sym::Scalar(self.values.any_pair(left, right, |values, a, b| {
                    let offsets =
                        if inst.op == Op::PtrEqual { values.terms.eq(a.offset, b.offset) } else { Term::TRUE };
                    let parts = [values.terms.bool(a.region == b.region), values.terms.eq(a.object, b.object), offsets];
                    values.terms.and_all(&parts)
                }))
            }
            (Op::PtrOffset, [pointer]) => self.test_pointer(pointer, |executor, pointer| {
                let unit = executor.values.size(executor.unit(state, pointer));
                Ok(executor.values.terms.bv_mul(pointer.offset, unit))
            })?,
            (Op::PtrToInt, [pointer]) => {
                let pointer = self.escape(pointer)?;
                self.test_pointer(&pointer, |executor, pointer| Ok(executor.integer_of(state, pointer)))?
            }
            (Op::IntToPtr, &[Sym::Scalar(address)]) => Sym::pointer(self.pointer_from(address)),
            (Op::Expose, [seq]) => self.expose(state, inst.result, seq)?,
            (Op::Recover, [Sym::Ptr(pointers)]) => {
                let (Some(region), &Type::Seq(seq)) = (self.region(state, pointers[0].1), &self.values.types[ty])
                else {
                    return Ok(None);
                };
                Sym::Seq(Seq {
                    element: seq.element,
                    start: region.start,
                    len: region.size,
                    columns: Rc::new([region.bytes]),
                })
            }
            _ => return Ok(None),
        }))
    }

    /// A scalar that is computed from whichever alternative of a pointer is meant.
    pub(super) fn test_pointer(
        &mut self,
        pointer: &Sym,
        mut test: impl FnMut(&mut Self, Pointer) -> Result<Term, Unmodelled>,
    ) -> Result<Sym, Unmodelled> {
        let Sym::Ptr(pointers) = pointer else { return Err("a pointer that was never given a value") };
        let mut result = Sym::Junk;
        for (condition, pointer) in self.values.exclusive(pointers).into_iter().rev() {
            let own = Sym::Scalar(self.provided(condition, |executor| test(executor, pointer))?);
            result = self.values.choose(condition, &own, &result)?;
        }
        Ok(result)
    }

    fn object(&mut self, id: u32) -> Term {
        self.values.terms.bv(OBJECT_BITS, id.into())
    }

    fn start_of(&mut self, region: CellId, object: Term) -> Pointer {
        Pointer { region, object, offset: self.values.size(0), based_on: 0 }
    }

    fn global(&mut self, state: &mut State, inst: &Inst, id: GlobalId) -> Result<Sym, Halt> {
        let cell = self.inputs.global_cell(id);
        let GlobalData::Value { initialiser, .. } = self.program.module.globals[id].data else {
            let object = self.object(id.index() as u32 + 1);
            return Ok(Sym::pointer(self.start_of(cell.unwrap_or(CellId::MEMORY), object)));
        };
        let cell = match cell {
            Some(cell) => cell,
            None => {
                let value =
                    self.inline(state, initialiser.ok_or("a constant whose value is not known")?, Vec::new())?;
                let cell = CellId { depth: 0, index: u32::MAX - id.index() as u32 };
                state.cells.insert(cell, self.filled_in(&value, self.function().values[inst.result].ty)?);
                cell
            }
        };
        Ok(Sym::place(Root::Cell(cell), Vec::new()))
    }

    fn allocate(
        &mut self,
        state: &mut State,
        made_by: Value,
        storage: Storage,
        size: Term,
    ) -> Result<Pointer, Unmodelled> {
        let fits = self.values.within(size, 0, (1 << SIZE_BITS) - 1);
        let too_large = self.values.terms.not(fits);
        self.stop(state, Stop::Excluded, too_large);
        if storage == Storage::Stack && self.is_made_repeatedly(made_by) {
            return Err("a stack object that outlives its turn of a loop");
        } else if storage == Storage::Stack && !self.escaped.contains(&(self.function_id(), made_by)) {
            let region = Region { size, ..Region::undefined(self.values) };
            return Ok(self.local_object(state, made_by, region));
        }
        let object = if storage == Storage::Heap {
            self.next_heap_object(state)
        } else if FIRST_STACK_OBJECT + self.stack_height + 1 < FIRST_HEAP_OBJECT {
            self.stack_height += 1;
            self.object(FIRST_STACK_OBJECT + self.stack_height)
        } else {
            return Err("so many stack objects");
        };
        let (live, bytes) = (self.values.terms.bv(1, 1), self.values.terms.resize(size, SIZE_BITS, false));
        let entry = self.values.terms.concat(live, bytes);
        self.set_entry(state, object, entry);
        let pointer = self.start_of(CellId::MEMORY, object);
        let nothing = self.values.terms.bv(8, 0);
        self.fill(state, Term::TRUE, pointer, size, [nothing; 2])?;
        Ok(pointer)
    }

    /// Whether an object is made on every turn of a loop, and not freed.
    fn is_made_repeatedly(&self, made_by: Value) -> bool {
        let (function, cfg) = (self.function(), &self.shape().cfg);
        let in_loop = |block| cfg.loops.ids().any(|id| cfg.contains(id, block));
        function
            .blocks
            .iter()
            .any(|(block, data)| in_loop(block) && data.insts.iter().any(|inst| inst.result == made_by))
            && !function.insts().any(|inst| inst.op == Op::Free(Storage::Stack) && inst.args[0] == made_by)
    }

    fn local_object(&mut self, state: &mut State, made_by: Value, region: Region) -> Pointer {
        let cell = self.cell(CellKind::Made, made_by);
        state.cells.insert(cell, region.sym(self.values));
        // The region tells such objects apart, so they can share a name that no other object has.
        let object = self.object(FIRST_STACK_OBJECT);
        self.start_of(cell, object)
    }

    fn expose(&mut self, state: &mut State, made_by: Value, seq: &Sym) -> Result<Sym, Unmodelled> {
        let seq = self.values.columns_of(seq)?;
        let &[bytes] = &seq.columns[..] else { return Err("a pointer to elements that are not numbers") };
        let (index, width) =
            (self.values.terms.bv_sort(64), self.values.types.bits(seq.element).filter(|bits| bits % 8 == 0));
        let ones = self.values.terms.bv(width.ok_or("a pointer to elements that are not whole bytes")?, u128::MAX);
        let region =
            Region { bytes, defined: self.values.terms.const_array(index, ones), size: seq.len, start: seq.start };
        Ok(Sym::pointer(self.local_object(state, made_by, region)))
    }

    /// Heap objects are numbered in order, so that two sides that allocate alike name them alike.
    fn next_heap_object(&mut self, state: &mut State) -> Term {
        let (count, one) = (state.term(CellId::ALLOCATIONS), self.values.size(1));
        state.set_term(CellId::ALLOCATIONS, self.values.terms.bv_add(count, one));
        let (first, sort) = (self.object(FIRST_HEAP_OBJECT), self.values.terms.bv_sort(OBJECT_BITS));
        if !self.allocates_freely && self.steps < u64::from(FIRST_HEAP_OBJECT - FIRST_STACK_OBJECT) {
            let rank = self.values.terms.resize(count, OBJECT_BITS, false);
            return self.values.terms.bv_add(first, rank);
        }
        let object = self.values.apply("allocation", &[count], sort);
        let (size, dead) =
            (self.values.terms.select(state.term(CellId::SIZES), object), self.values.terms.bv(ENTRY_BITS, 0));
        let facts = [self.values.terms.ule(first, object), self.values.terms.eq(size, dead)];
        self.values.facts.extend(facts);
        object
    }

    fn set_entry(&mut self, state: &mut State, object: Term, entry: Term) {
        state.set_term(CellId::SIZES, self.values.terms.store(state.term(CellId::SIZES), object, entry));
    }

    fn free(&mut self, state: &mut State, storage: Storage, condition: Term, pointer: Pointer) {
        let entry = self.values.terms.select(state.term(CellId::SIZES), pointer.object);
        if storage == Storage::Heap {
            let allowed = self.may_free(pointer, entry);
            let forbidden = self.values.terms.not(allowed);
            let wrong = self.values.terms.and(condition, forbidden);
            self.stop(state, Stop::Undefined, wrong);
        }
        if pointer.region == CellId::MEMORY {
            let dead = self.values.terms.bv(ENTRY_BITS, 0);
            let entry = self.values.terms.ite(condition, dead, entry);
            self.set_entry(state, pointer.object, entry);
        } else if let Some(region) = self.region(state, pointer) {
            let zero = self.values.size(0);
            let size = self.values.terms.ite(condition, zero, region.size);
            state.cells.insert(pointer.region, Region { size, ..region }.sym(self.values));
        }
    }

    fn may_free(&mut self, pointer: Pointer, entry: Term) -> Term {
        if pointer.region != CellId::MEMORY {
            return Term::FALSE;
        }
        let (zero, globals) = (self.values.size(0), self.program.module.globals.len() as u128);
        let is_null = self.values.within(pointer.object, 0, 0);
        let is_input = self.values.within(pointer.object, globals + 1, u128::from(FIRST_STACK_OBJECT) - 1);
        let is_fresh = self.values.within(pointer.object, FIRST_HEAP_OBJECT.into(), u16::MAX.into());
        let given = self.values.apply("on_heap", &[pointer.object], Sort::BOOL);
        let is_dead = self.values.within(entry, 0, 0);
        let terms = &mut self.values.terms;
        let (given, at_start) = (terms.and(is_input, given), terms.eq(pointer.offset, zero));
        let (on_heap, live) = (terms.or(given, is_fresh), terms.not(is_dead));
        let freeable = terms.and(on_heap, live);
        let allowed = terms.or(is_null, freeable);
        terms.and(at_start, allowed)
    }

    /// Ends the stack objects in shared memory that a returning call made.
    pub(super) fn pop_stack(&mut self, state: &mut State, height: u32) {
        for rank in height..self.stack_height {
            let (object, zero) = (self.object(FIRST_STACK_OBJECT + rank + 1), self.values.terms.bv(ENTRY_BITS, 0));
            self.set_entry(state, object, zero);
        }
    }

    /// The size of the pointer's object, in its region's elements; 0 if it is not live.
    pub(super) fn size_of(&mut self, state: &State, pointer: Pointer) -> Term {
        if pointer.region != CellId::MEMORY {
            return self.region(state, pointer).map_or_else(|| self.values.size(0), |region| region.size);
        }
        size_in(self.values, state.term(CellId::SIZES), pointer.object)
    }

    /// A number of bytes as a number of the region's elements.
    pub(super) fn in_units(&self, state: &State, pointer: Pointer, bytes: u64) -> Result<u64, Unmodelled> {
        let unit = self.unit(state, pointer);
        if bytes.is_multiple_of(unit) { Ok(bytes / unit) } else { Err("an access to part of an element of a slice") }
    }

    fn moved(&mut self, state: &State, pointer: Pointer, index: Term, scale: u64) -> Result<Pointer, Unmodelled> {
        let scale = self.values.size(self.in_units(state, pointer, scale)?);
        let distance = self.values.terms.bv_mul(index, scale);
        Ok(Pointer { offset: self.values.terms.bv_add(pointer.offset, distance), ..pointer })
    }

    fn in_bounds(&mut self, state: &State, pointer: Pointer, index: Term, scale: u64) -> Result<Term, Unmodelled> {
        let (size, moved) = (self.size_of(state, pointer), self.moved(state, pointer, index, scale)?);
        let mut parts = vec![self.values.terms.ule(pointer.offset, size), self.values.terms.ule(moved.offset, size)];
        if let scale @ 2.. = self.in_units(state, pointer, scale)? {
            // Within this range the product is exact, and beyond it the pointer leaves any object.
            let limit = (1 << 62) / scale.next_power_of_two();
            let (low, high) = (self.values.size(limit.wrapping_neg()), self.values.size(limit));
            parts.extend([self.values.terms.sle(low, index), self.values.terms.slt(index, high)]);
        }
        Ok(self.values.terms.and_all(&parts))
    }

    fn accessible(
        &mut self,
        state: &State,
        pointer: Pointer,
        bytes: Term,
        align: u64,
        write: bool,
    ) -> Result<Term, Unmodelled> {
        let (size, count) = (self.size_of(state, pointer), self.count_in_units(state, pointer, bytes)?);
        let mut parts = match self.values.constant(count) {
            Some(count @ 1..=0xFFFF_FFFF) => {
                let rest = self.values.size(count as u64 - 1);
                let last = self.values.terms.bv_add(pointer.offset, rest);
                vec![self.values.terms.ult(pointer.offset, size), self.values.terms.ult(last, size)]
            }
            _ => {
                let room = self.values.terms.bv_sub(size, pointer.offset);
                vec![self.values.terms.ule(pointer.offset, size), self.values.terms.ule(count, room)]
            }
        };
        if align > self.unit(state, pointer) {
            if self.unit(state, pointer) > 1 || self.is_exposed(state, pointer) {
                return Err("an access that is more aligned than the elements of a slice");
            }
            let low = self.values.terms.extract(pointer.offset, align.ilog2() - 1, 0);
            parts.push(self.values.within(low, 0, 0));
        }
        if write && pointer.region == CellId::MEMORY {
            for (id, _) in self.program.module.globals.iter().filter(|(_, global)| global.sharing == Sharing::Constant)
            {
                let constant = self.object(id.index() as u32 + 1);
                parts.push(self.values.terms.ne(pointer.object, constant));
            }
        }
        Ok(self.values.terms.and_all(&parts))
    }

    /// Where an object lies is unknown, but aligned, and not at null.
    fn base_of(&mut self, object: Term) -> Term {
        let (sort, zero) =
            (self.values.terms.bv_sort(SIZE_BITS + 16 - ALIGNED_BITS), self.values.terms.bv(ALIGNED_BITS, 0));
        let page = self.values.apply(BASE, &[object], sort);
        let (is_null, at_null) = (self.values.within(object, 0, 0), self.values.within(page, 0, 0));
        let fact = self.values.terms.eq(is_null, at_null);
        self.values.facts.push(fact);
        let base = self.values.terms.concat(page, zero);
        self.values.terms.resize(base, 64, false)
    }

    fn object_at(&mut self, address: Term) -> Term {
        let sort = self.values.terms.bv_sort(OBJECT_BITS);
        self.values.apply(OBJECT_AT, &[address], sort)
    }

    fn integer_of(&mut self, state: &State, pointer: Pointer) -> Term {
        let (base, size) = (self.base_of(pointer.object), self.size_of(state, pointer));
        let address = self.values.terms.bv_add(base, pointer.offset);
        let found = self.object_at(address);
        let terms = &mut self.values.terms;
        let (inside, same) = (terms.ult(pointer.offset, size), terms.eq(found, pointer.object));
        let fact = terms.implies(inside, same);
        self.values.facts.push(fact);
        address
    }

    fn pointer_from(&mut self, address: Term) -> Pointer {
        let (is_null, found, null) = (self.values.within(address, 0, 0), self.object_at(address), self.object(0));
        let object = self.values.terms.ite(is_null, null, found);
        let base = self.base_of(object);
        Pointer { region: CellId::MEMORY, object, offset: self.values.terms.bv_sub(address, base), based_on: 0 }
    }

    /// The value as unseen code or memory gets it. Its pointers must be into shared memory.
    pub(super) fn escape(&mut self, value: &Sym) -> Result<Sym, Unmodelled> {
        let Sym::Ptr(pointers) = value else { return Ok(value.clone()) };
        let mut shared = Vec::new();
        for &(condition, pointer) in pointers.iter() {
            self.lose_restrict(pointer.based_on);
            if pointer.region != CellId::MEMORY {
                let origin = self.origin(pointer.region).ok_or("a stored pointer to a private global")?;
                if !self.escaped.insert(origin) && self.is_exposure(origin) {
                    return Err("a stored pointer into a slice");
                }
            }
            shared.push((condition, Pointer { region: CellId::MEMORY, based_on: 0, ..pointer }));
        }
        Ok(Sym::Ptr(shared.into()))
    }

    fn is_exposure(&self, (function, value): Origin) -> bool {
        self.program.module.functions[function].insts().any(|inst| inst.result == value && inst.op == Op::Expose)
    }

    /// A call's result as its caller sees it: without the call's `restrict` parameters, or its own arrays.
    pub(super) fn returned(&mut self, value: &Sym, restricted: usize) -> Sym {
        match value {
            Sym::Ptr(pointers) => {
                let depth = self.frames.len() as u32;
                let own = pointers.iter().filter(|(_, pointer)| pointer.region.depth >= depth);
                let own: Vec<Origin> = own.filter_map(|(_, pointer)| self.origin(pointer.region)).collect();
                self.escaped.extend(own);
                let outer = (1u64 << restricted) - 1;
                let cleared = pointers.iter().map(|&(condition, pointer)| {
                    (condition, Sym::pointer(Pointer { based_on: pointer.based_on & outer as u32, ..pointer }))
                });
                // Alternatives that have become alike must be merged.
                cleared.rev().fold(Sym::Junk, |rest, (condition, own)| match rest {
                    Sym::Junk => own,
                    _ => self.values.choose(condition, &own, &rest).unwrap_or(rest),
                })
            }
            Sym::Struct(ty, fields) if self.program.uses_memory => {
                Sym::Struct(*ty, fields.iter().map(|field| self.returned(field, restricted)).collect())
            }
            Sym::List(ty, items) if self.program.uses_memory => {
                Sym::List(*ty, Rc::new(items.iter().map(|item| self.returned(item, restricted)).collect()))
            }
            _ => value.clone(),
        }
    }
}

/// The size that a table of sizes gives an object.
pub(crate) fn size_in(values: &mut Values, sizes: Term, object: Term) -> Term {
    let entry = values.terms.select(sizes, object);
    let size = values.terms.resize(entry, SIZE_BITS, false);
    values.terms.resize(size, 64, false)
}

/// The names of the functions that give the page of an object, and the object at an address.
pub(crate) const BASE: &str = "page_of";
pub(crate) const OBJECT_AT: &str = "object_at";
