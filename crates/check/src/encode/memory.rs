//! Loads and stores. A region is an array of bytes, and one that says which of their bits are defined.
//!
//! A load looks through the stores that plainly are, or plainly are not, to its own bytes. Past any other it reads the
//! array, and the solver decides the aliasing only if the proof needs that.

use std::rc::Rc;

use equiv_ir::{Op, Type, TypeId};
use equiv_solver::{Op as Smt, SortKind, Term};
use rustc_hash::FxHashMap;

use super::objects::{FIRST_STACK_OBJECT, OBJECT_BITS};
use super::{Executor, State};
use crate::symbolic::{CellId, Pointer, Sym, Unmodelled, Values};

/// An object's name above an offset into it.
const KEY_BITS: u32 = OBJECT_BITS + 64;
/// The most elements that a copy or fill writes one by one.
const LONGEST_SPELLED: u128 = 64;
/// How many merges of paths a load looks through.
const DEEPEST_CHOICE: u32 = 200;

/// Where a few bytes go and come from, and how many they are.
type Piece = ([Pointer; 2], u64);

/// The contents of shared memory, or of one object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub bytes: Term,
    pub defined: Term,
    /// The number of elements of a single object.
    pub size: Term,
    /// Where an exposed sequence starts in its array, whose keys are plain indices.
    pub start: Term,
}

/// A key of a region's arrays: an offset, as a term and a constant, into an object.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key {
    object: Term,
    base: Option<Term>,
    distance: u128,
}

impl Region {
    pub(super) fn of(value: &Sym) -> Option<Self> {
        let &[Sym::Scalar(bytes), Sym::Scalar(defined), Sym::Scalar(size), Sym::Scalar(start)] = value.parts() else {
            return None;
        };
        Some(Self { bytes, defined, size, start })
    }

    pub(super) fn sym(self, values: &Values) -> Sym {
        Sym::Struct(values.types.unit(), Rc::new([self.bytes, self.defined, self.size, self.start].map(Sym::Scalar)))
    }

    /// A region in which no bit is defined.
    pub(super) fn undefined(values: &mut Values) -> Self {
        let (keys, zero, none) = (values.terms.bv_sort(KEY_BITS), values.terms.bv(8, 0), values.size(0));
        let zeros = values.terms.const_array(keys, zero);
        Self { bytes: zeros, defined: zeros, size: none, start: none }
    }

    /// A region that holds anything.
    pub(super) fn unknown(values: &mut Values, name: &str, may_be_undefined: bool) -> Self {
        let (blank, keys, ones) = (Self::undefined(values), values.terms.bv_sort(KEY_BITS), values.terms.bv(8, 0xFF));
        let sort = values.terms.sort(blank.bytes);
        let defined =
            if may_be_undefined { values.terms.var("defined", sort) } else { values.terms.const_array(keys, ones) };
        Self { bytes: values.terms.var(name, sort), defined, ..blank }
    }
}

impl Executor<'_, '_> {
    pub(super) fn memory_op(
        &mut self,
        state: &mut State,
        op: &Op,
        args: &[Sym],
        ty: TypeId,
    ) -> Result<Option<Sym>, Unmodelled> {
        match (op, args) {
            (Op::Load | Op::LoadDefined, [pointer]) => {
                return self.load_scalar(state, pointer, ty, *op == Op::Load).map(Some);
            }
            (Op::Store, [Sym::Ptr(pointers), value, mask @ ..]) => {
                let (mut leaves, value) = (Vec::new(), self.escape(value)?);
                let ty = if matches!(value, Sym::Ptr(_)) { self.values.types.ptr() } else { self.values.types.size() };
                self.values.flatten(ty, &value, &mut leaves)?;
                let bits = leaves[0];
                let mask = if let [Sym::Scalar(mask)] = mask {
                    *mask
                } else {
                    self.values.terms.bv(self.values.terms.width(bits), u128::MAX)
                };
                for (condition, pointer) in self.values.exclusive(pointers) {
                    let size = self.values.size((self.values.terms.width(bits) / 8).into());
                    self.note_access(state, condition, pointer, size, true);
                    self.store(state, condition, pointer, [bits, mask])?;
                }
            }
            (Op::MemSet, [Sym::Ptr(pointers), Sym::Scalar(byte), Sym::Scalar(size), mask @ ..]) => {
                let mask = if let [Sym::Scalar(mask)] = mask { *mask } else { self.values.terms.bv(8, 0xFF) };
                for (condition, pointer) in self.values.exclusive(pointers) {
                    self.note_access(state, condition, pointer, *size, true);
                    self.fill(state, condition, pointer, *size, [*byte, mask])?;
                }
            }
            (Op::MemCopy, [Sym::Ptr(targets), Sym::Ptr(sources), Sym::Scalar(size)]) => {
                let sources = self.values.exclusive(sources);
                for (to_target, target) in self.values.exclusive(targets) {
                    for &(from_source, source) in &sources {
                        let condition = self.values.terms.and(to_target, from_source);
                        self.note_access(state, condition, source, *size, false);
                        self.note_access(state, condition, target, *size, true);
                        self.copy(state, condition, target, source, *size)?;
                    }
                }
            }
            _ => return Ok(None),
        }
        Ok(Some(Sym::Junk))
    }

    pub(super) fn region(&self, state: &State, pointer: Pointer) -> Option<Region> {
        state.cells.get(&pointer.region).and_then(Region::of)
    }

    /// The widths of the keys and of the elements of the pointer's region.
    fn widths(&self, state: &State, pointer: Pointer) -> (u32, u32) {
        let terms = &self.values.terms;
        let width = |sort| if let SortKind::BitVec(width) = terms.kind(sort) { width } else { 8 };
        match self.region(state, pointer).map(|region| terms.kind(terms.sort(region.bytes))) {
            Some(SortKind::Array(key, element)) => (width(key), width(element)),
            _ => (KEY_BITS, 8),
        }
    }

    /// The bytes in an element of the pointer's region.
    pub(super) fn unit(&self, state: &State, pointer: Pointer) -> u64 {
        (self.widths(state, pointer).1 / 8).into()
    }

    pub(super) fn is_exposed(&self, state: &State, pointer: Pointer) -> bool {
        self.widths(state, pointer).0 != KEY_BITS
    }

    pub(super) fn count_in_units(&mut self, state: &State, pointer: Pointer, bytes: Term) -> Result<Term, Unmodelled> {
        match (self.unit(state, pointer), self.values.constant(bytes)) {
            (1, _) => Ok(bytes),
            (_, Some(bytes)) => Ok(self.values.size(self.in_units(state, pointer, bytes as u64)?)),
            _ => Err("an unknown number of bytes of a slice of wider elements"),
        }
    }

    /// The key of the element `distance` after the pointer.
    fn key(&mut self, state: &State, pointer: Pointer, distance: u64) -> Term {
        let (distance, exposed) = (self.values.size(distance), self.is_exposed(state, pointer));
        let start = self.region(state, pointer).map_or(distance, |region| region.start);
        let terms = &mut self.values.terms;
        let offset = if exposed { terms.bv_add(start, pointer.offset) } else { pointer.offset };
        let offset = terms.bv_add(offset, distance);
        let key = if exposed { offset } else { terms.concat(pointer.object, offset) };
        let constant = |term| terms.as_bv(term).map(|value| value.to_u128());
        let (base, distance) = match (terms.op(offset), terms.args(offset)) {
            (Smt::BvAdd, &[a, b]) if let Some(distance) = constant(b) => (Some(a), distance),
            (Smt::BvAdd, &[a, b]) if let Some(distance) = constant(a) => (Some(b), distance),
            _ => constant(offset).map_or((Some(offset), 0), |distance| (None, distance)),
        };
        self.keys.insert(key, Key { object: pointer.object, base, distance });
        key
    }

    fn are_apart(&self, a: Term, b: Term) -> bool {
        let (Some(a), Some(b)) = (self.keys.get(&a), self.keys.get(&b)) else { return false };
        let terms = &self.values.terms;
        if a.object == b.object {
            return a.base == b.base && a.distance != b.distance;
        }
        let is_input = |object| self.inputs.is_argument_object(object);
        let is_fresh = |object| self.values.constant(object).is_some_and(|id| id >= FIRST_STACK_OBJECT.into());
        terms.value(a.object).and(terms.value(b.object)).is_some()
            || (is_input(a.object) && is_fresh(b.object))
            || (is_fresh(a.object) && is_input(b.object))
    }

    /// The elements at these keys, the first lowest, as one term.
    fn gather(&mut self, mut array: Term, keys: &[Term], depth: u32, known: &mut FxHashMap<Term, Term>) -> Term {
        let (whole, mut found) = (array, vec![None; keys.len()]);
        if let Some(&word) = known.get(&whole) {
            return word;
        }
        while found.contains(&None) {
            match (self.values.terms.op(array), self.values.terms.args(array)) {
                (Smt::Store, &[inner, key, value]) => {
                    let open = |&at: &usize| found[at].is_none() && keys[at] != key;
                    if !(0..keys.len()).filter(open).all(|at| self.are_apart(keys[at], key)) {
                        break;
                    }
                    if let Some(at) = keys.iter().position(|&wanted| wanted == key) {
                        found[at].get_or_insert(value);
                    }
                    array = inner;
                }
                (Smt::Ite, &[condition, yes, no]) if depth < DEEPEST_CHOICE && found.iter().all(Option::is_none) => {
                    let (yes, no) = (self.gather(yes, keys, depth + 1, known), self.gather(no, keys, depth + 1, known));
                    return *known.entry(whole).or_insert(self.values.terms.ite(condition, yes, no));
                }
                _ => break,
            }
        }
        let terms = &mut self.values.terms;
        let parts: Vec<Term> =
            found.iter().zip(keys).map(|(found, &key)| found.unwrap_or_else(|| terms.select(array, key))).collect();
        let word = parts[1..].iter().fold(parts[0], |low, &high| terms.concat(high, low));
        *known.entry(whole).or_insert(word)
    }

    /// The contents of some bytes, or which of their bits are defined.
    fn load(&mut self, state: &State, pointer: Pointer, bytes: u64, contents: bool) -> Result<Term, Unmodelled> {
        if let Some(word) = self.load_constant(state, pointer, bytes, contents)? {
            return Ok(word);
        }
        let Some(region) = self.region(state, pointer) else { return Ok(self.values.terms.bv(bytes as u32 * 8, 0)) };
        let keys: Vec<Term> =
            (0..self.in_units(state, pointer, bytes)?).map(|at| self.key(state, pointer, at)).collect();
        let array = if contents { region.bytes } else { region.defined };
        let word = self.gather(array, &keys, 0, &mut FxHashMap::default());
        // `restrict` says that whole accesses are apart, so the load is put in the same words for it to apply at once.
        let (mut apart, mut older) = (Term::TRUE, array);
        while let Some(&(before, written, size)) =
            self.restricted_stores.get(&older).filter(|(_, written, _)| written.based_on != pointer.based_on)
        {
            let own = self.values.size(bytes);
            let overlap = self.overlap(state, (pointer, own), (written, size));
            let clear = self.values.terms.not(overlap);
            (apart, older) = (self.values.terms.and(apart, clear), before);
        }
        if older == array {
            return Ok(word);
        }
        let earlier = self.gather(older, &keys, 0, &mut FxHashMap::default());
        Ok(self.values.terms.ite(apart, earlier, word))
    }

    /// Loads through a pointer whose object is a choice that includes a constant global, case by case.
    fn load_constant(
        &mut self,
        state: &State,
        pointer: Pointer,
        bytes: u64,
        contents: bool,
    ) -> Result<Option<Term>, Unmodelled> {
        if let Some(global) = self.constant_global(pointer) {
            return Ok(Some(self.constant_bytes(global, pointer.offset, bytes, contents)));
        }
        let terms = &self.values.terms;
        let (Smt::Ite, &[condition, yes, no]) = (terms.op(pointer.object), terms.args(pointer.object)) else {
            return Ok(None);
        };
        let [yes, no] = [yes, no].map(|object| Pointer { object, ..pointer });
        if self.constant_global(yes).or(self.constant_global(no)).is_none() {
            return Ok(None);
        }
        let (yes, no) = (self.load(state, yes, bytes, contents)?, self.load(state, no, bytes, contents)?);
        Ok(Some(self.values.terms.ite(condition, yes, no)))
    }

    fn load_scalar(&mut self, state: &mut State, pointer: &Sym, ty: TypeId, contents: bool) -> Result<Sym, Unmodelled> {
        let bytes =
            u64::from(self.values.types.bits(ty).filter(|bits| bits % 8 == 0).ok_or("a load of part of a byte")? / 8);
        if let (Sym::Ptr(pointers), true) = (pointer, contents) {
            for (condition, pointer) in self.values.exclusive(pointers) {
                let size = self.values.size(bytes);
                self.note_access(state, condition, pointer, size, false);
            }
        }
        let word = self.test_pointer(pointer, |executor, pointer| executor.load(state, pointer, bytes, contents))?;
        let (&Sym::Scalar(address), Type::Ptr(_)) = (&word, &self.values.types[ty]) else { return Ok(word) };
        let loaded = self.values.pointer_at(address);
        if self.is_initial(loaded.object) {
            let fact = self.values.within(loaded.object, 0, u128::from(FIRST_STACK_OBJECT) - 1);
            self.values.facts.push(fact);
        }
        Ok(Sym::pointer(loaded))
    }

    /// Whether a term is made of bytes of the caller's memory, which can point at nothing that the call has made.
    fn is_initial(&self, term: Term) -> bool {
        let terms = &self.values.terms;
        match terms.op(term) {
            Smt::Concat | Smt::Extract(..) => terms.args(term).iter().all(|&part| self.is_initial(part)),
            Smt::Select => {
                self.inputs.initial_bytes(CellId::MEMORY).is_some_and(|memory| memory.bytes == terms.args(term)[0])
            }
            _ => false,
        }
    }

    /// Changes both arrays of the pointer's region, if `condition` holds.
    fn update(
        &mut self,
        state: &mut State,
        condition: Term,
        pointer: Pointer,
        mut change: impl FnMut(&mut Self, usize, Term) -> Term,
    ) {
        let Some(region) = self.region(state, pointer) else { return };
        let [bytes, defined] = [0, 1].map(|which| {
            let before = [region.bytes, region.defined][which];
            let after = change(self, which, before);
            self.values.terms.ite(condition, after, before)
        });
        state.cells.insert(pointer.region, Region { bytes, defined, ..region }.sym(self.values));
    }

    /// Writes contents and their mask.
    fn store(
        &mut self,
        state: &mut State,
        condition: Term,
        pointer: Pointer,
        words: [Term; 2],
    ) -> Result<(), Unmodelled> {
        let (width, unit) = (self.values.terms.width(words[0]), self.widths(state, pointer).1);
        if width == 0 || width % 8 != 0 {
            return Err("a store of part of a byte");
        }
        let keys: Vec<Term> =
            (0..self.in_units(state, pointer, (width / 8).into())?).map(|at| self.key(state, pointer, at)).collect();
        self.update(state, condition, pointer, |executor, which, before| {
            let after = (0..).zip(&keys).fold(before, |array, (at, &key)| {
                let element = executor.values.terms.extract(words[which], (at + 1) * unit - 1, at * unit);
                executor.values.terms.store(array, key, element)
            });
            if !executor.restricted.is_empty() && before < after {
                let size = executor.values.size((width / 8).into());
                executor.restricted_stores.insert(after, (before, pointer, size));
            }
            after
        });
        Ok(())
    }

    /// The pointer and size of each piece of a short run of bytes.
    fn pieces(&mut self, state: &State, pointers: [Pointer; 2], size: Term) -> Result<Option<Vec<Piece>>, Unmodelled> {
        let Some(size @ ..=LONGEST_SPELLED) = self.values.constant(size) else { return Ok(None) };
        let pieces = (0..size as u64).step_by(16).map(|at| {
            let mut moved = pointers;
            for pointer in &mut moved {
                let distance = self.values.size(self.in_units(state, *pointer, at)?);
                pointer.offset = self.values.terms.bv_add(pointer.offset, distance);
            }
            Ok((moved, (size as u64 - at).min(16)))
        });
        pieces.collect::<Result<_, _>>().map(Some)
    }

    /// Replaces `size` bytes by those of two arrays, which start at `from`.
    fn splice(
        &mut self,
        state: &mut State,
        condition: Term,
        pointer: Pointer,
        size: Term,
        sources: [Term; 2],
        from: Term,
    ) -> Result<(), Unmodelled> {
        let (to, count) = (self.key(state, pointer, 0), self.count_in_units(state, pointer, size)?);
        let count = self.values.terms.resize(count, self.widths(state, pointer).0, false);
        self.update(state, condition, pointer, |executor, which, array| {
            executor.values.terms.splice(array, to, sources[which], from, count)
        });
        Ok(())
    }

    /// Writes one byte, with its mask, many times.
    pub(super) fn fill(
        &mut self,
        state: &mut State,
        condition: Term,
        pointer: Pointer,
        size: Term,
        byte: [Term; 2],
    ) -> Result<(), Unmodelled> {
        let repeated = |values: &mut Values, count: u64| {
            byte.map(|byte| (1..count).fold(byte, |low, _| values.terms.concat(byte, low)))
        };
        let Some(pieces) = self.pieces(state, [pointer; 2], size)? else {
            let (keys, unit) = (self.values.terms.bv_sort(self.widths(state, pointer).0), self.unit(state, pointer));
            let sources = repeated(self.values, unit).map(|element| self.values.terms.const_array(keys, element));
            let from = self.values.zero(keys);
            return self.splice(state, condition, pointer, size, sources, from);
        };
        for ([pointer, _], bytes) in pieces {
            let words = repeated(self.values, bytes);
            self.store(state, condition, pointer, words)?;
        }
        Ok(())
    }

    fn copy(
        &mut self,
        state: &mut State,
        condition: Term,
        target: Pointer,
        source: Pointer,
        size: Term,
    ) -> Result<(), Unmodelled> {
        let Some(pieces) = self.pieces(state, [target, source], size)? else {
            if self.widths(state, target) != self.widths(state, source) {
                return Err("a long copy between a slice and other memory");
            }
            let Some(mut region) = self.region(state, source) else { return Ok(()) };
            if let Some(global) = self.constant_global(source) {
                region = self.constant_region(global, source.object);
            }
            let from = self.key(state, source, 0);
            return self.splice(state, condition, target, size, [region.bytes, region.defined], from);
        };
        let before = state.clone();
        for ([target, source], bytes) in pieces {
            let words = [self.load(&before, source, bytes, true)?, self.load(&before, source, bytes, false)?];
            self.store(state, condition, target, words)?;
        }
        Ok(())
    }
}
