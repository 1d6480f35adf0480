//! What it is for two runs to behave differently.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use equiv_ir::interp::{
    Access, Class, Datum, Environment, Event, ExternCall, MemoryView, Origin, Outcome, Output, Owner, Pointer, Run,
    Word, decode_float,
};
use equiv_ir::{FaultKind, FloatType, GlobalData, GlobalId, IntKind, IntType, Shape, Sharing, Type, TypeId};

use super::counterexample::{Difference, Leftover, Spot};
use super::heap::{Byte, Layouts, padding_lengths};
use super::moment::{Moment, Start};
use super::parts::{from_bits, through_refs, type_at, untyped};
use crate::Side;
use crate::pair::Pair;

/// The most differences in memory that are listed.
const MAX_LEFTOVERS: usize = 64;

/// The two differ in something that may not be behaviour, which the text names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Unsure(pub &'static str);

pub(super) const LONE_GLOBAL: Unsure = Unsure("a global that only one side has is changed");

/// Whether something differs.
type Differs = Result<bool, Unsure>;

pub(super) struct Comparison<'a> {
    pub pair: &'a Pair,
    pub moment: &'a Moment,
    /// Gives the answers that the runs got.
    pub environment: &'a mut dyn Environment,
    /// The sides that the two runs are of.
    pub sides: [Side; 2],
    pub layouts: Layouts,
    pub state: Vec<Leftover>,
    /// Whether the comparison has got to the end of both runs.
    pub at_end: bool,
}

impl Comparison<'_> {
    /// The first difference between two runs, of which OLD's is defined.
    pub fn runs(&mut self, old: &Run, new: &Run) -> Result<Option<Difference>, Unsure> {
        if [old, new].iter().any(|run| run.outcome == Outcome::OutOfBudget) {
            return self.unfinished_runs(old, new);
        }
        if new.outcome.fault() == Some(FaultKind::Undefined) {
            return Ok(Some(Difference::Outcome));
        }
        let same_end = std::mem::discriminant(&old.outcome) == std::mem::discriminant(&new.outcome)
            && old.outcome.fault() == new.outcome.fault();
        for (at, (old, new)) in old.events.iter().zip(&new.events).enumerate() {
            if self.events(old, new)? {
                return Ok(Some(Difference::Event(at)));
            }
        }
        if !same_end {
            return Ok(Some(Difference::Outcome));
        }
        if old.events.len() != new.events.len() {
            return Ok(Some(Difference::Event(old.events.len().min(new.events.len()))));
        }
        let (Outcome::Returns(_), Some(old_result), Some(new_result)) = (&old.outcome, &old.result, &new.result) else {
            return Ok(None);
        };
        self.at_end = true;
        let types = &self.pair.module.types;
        self.layouts.add_all(types, &types[old_result.ty], &old_result.value);
        let result = self.outputs(old_result, new_result)?;
        let state = self.cells(&old.cells, &new.cells).and_then(|()| self.memory(&old.memory, &new.memory));
        if result {
            return Ok(Some(Difference::Result));
        }
        if self.state.is_empty() { state.map(|()| None) } else { Ok(Some(Difference::State)) }
    }

    /// The first difference in what two runs have done so far, where one has more to do.
    fn unfinished_runs(&mut self, old: &Run, new: &Run) -> Result<Option<Difference>, Unsure> {
        let goes_on = |run: &Run, at: usize| run.outcome == Outcome::OutOfBudget && at + 1 >= run.events.len();
        for at in 0..old.events.len().max(new.events.len()) {
            let differs = match (old.events.get(at), new.events.get(at)) {
                (Some(Event::Print { text, .. }), Some(Event::Print { text: new_text, .. }))
                    if (goes_on(old, at) && new_text.starts_with(text))
                        || (goes_on(new, at) && text.starts_with(new_text)) =>
                {
                    break;
                }
                (Some(old), Some(new)) => self.events(old, new)?,
                (None, _) => !goes_on(old, at),
                (_, None) => !goes_on(new, at),
            };
            if differs {
                return Ok(Some(Difference::Event(at)));
            }
        }
        Ok(None)
    }

    fn start(&mut self, run: usize) -> Start<'_> {
        Start { pair: self.pair, side: self.sides[run], moment: self.moment, rest: self.environment }
    }

    fn events(&mut self, old: &Event, new: &Event) -> Differs {
        match (old, new) {
            (Event::Call(old), Event::Call(new)) => self.calls(old, new),
            (Event::Print { stream, text, .. }, Event::Print { stream: new_stream, text: new_text, .. }) => {
                Ok((stream, text) != (new_stream, new_text))
            }
            _ => Ok(true),
        }
    }

    fn calls(&mut self, old: &ExternCall, new: &ExternCall) -> Differs {
        let types = &self.pair.module.types;
        if old.callee != new.callee || old.arguments.len() != new.arguments.len() {
            return Ok(true);
        }
        for ((ty, old), (new_ty, new)) in old.arguments.iter().zip(&new.arguments) {
            if !types.agree(*ty, *new_ty) {
                return Err(Unsure("an extern is called at other types"));
            }
            self.layouts.add_all(types, &types[*ty], old);
            if self.values(*ty, old, new)? {
                return Ok(true);
            }
        }
        if !types.agree(old.result.0, new.result.0) {
            return Err(Unsure("an extern is called at other types"));
        }
        self.layouts.add_all(types, &types[old.result.0], &old.result.1);
        for ((&id, old), new) in old.globals.iter().zip(new.globals.values()) {
            if let GlobalData::Value { ty, .. } = self.pair.module.globals[id].data
                && self.values(ty, old, new)?
                && self.counts(Some(id))?
            {
                self.leave(Spot::Cell((Owner::Global(id), 0)), &types[ty], old.clone(), new.clone());
            }
        }
        self.memory(&old.memory, &new.memory)?;
        Ok(!self.state.is_empty())
    }

    fn leave(&mut self, spot: Spot, ty: &Type, old: Datum, new: Datum) {
        self.state.push(Leftover { spot, ty: through_refs(&self.pair.module.types, ty).clone(), old, new });
    }

    /// Whether a difference in this global, if it is one, can be seen from outside now.
    fn counts(&self, global: Option<GlobalId>) -> Differs {
        match global {
            Some(global) if self.pair.is_lone(global) => Err(LONE_GLOBAL),
            Some(global) if !self.at_end && self.pair.is_hidden(global) => {
                Err(Unsure("a private global differs at a call"))
            }
            _ => Ok(true),
        }
    }

    fn outputs(&self, old: &Output, new: &Output) -> Differs {
        let mut places = old.places.iter().zip(&new.places);
        Ok(self.values(old.ty, &old.value, &new.value)?
            || places.any(|(old, new)| old.is_some() && new.is_some() && old != new))
    }

    fn cells(&mut self, old: &BTreeMap<Origin, Output>, new: &BTreeMap<Origin, Output>) -> Result<(), Unsure> {
        let mut doubt = Ok(());
        for (&origin, used) in old.iter().chain(new.iter().filter(|(origin, _)| !old.contains_key(origin))) {
            let global = if let (Owner::Global(global), 0) = origin { Some(global) } else { None };
            let (differs, old, new) = match (old.get(&origin), new.get(&origin), global) {
                (Some(old), Some(new), _) => (self.outputs(old, new), old.value.clone(), new.value.clone()),
                (old, new, Some(global)) => {
                    let old = old.map_or_else(|| self.start(0).global(global, used.ty), |old| old.value.clone());
                    let new = new.map_or_else(|| self.start(1).global(global, used.ty), |new| new.value.clone());
                    (self.values(used.ty, &old, &new), old, new)
                }
                _ => continue,
            };
            match differs.and_then(|differs| Ok(differs && self.counts(global)?)) {
                Ok(true) => self.leave(Spot::Cell(origin), &self.pair.module.types[used.ty], old, new),
                Ok(false) => {}
                Err(unsure) => doubt = Err(unsure),
            }
        }
        doubt
    }

    /// Whether NEW's value is one that OLD's does not allow.
    fn values(&self, ty: TypeId, old: &Datum, new: &Datum) -> Differs {
        let types = &self.pair.module.types;
        let mut pending = Vec::new();
        let mut next = Some((ty, old, new));
        while let Some((ty, old, new)) = next {
            let ty = through_refs(types, &types[ty]);
            let differs = match (ty, old, new) {
                (_, Datum::Junk, _) => false,
                (_, _, Datum::Junk) => return Err(Unsure("a value is left unset")),
                (Type::Float(float), &Datum::Bits(old), &Datum::Bits(new)) => {
                    old != new && !both_nan(old, new, float.bits())
                }
                (_, &Datum::Ptr(old), &Datum::Ptr(new)) => self.pointers(old, new)?,
                (Type::Struct(product), ..) if product.shape == Shape::Poisonable && is_poison(old) => false,
                (Type::Struct(product), ..) if product.shape == Shape::Poisonable && is_poison(new) => true,
                (_, Datum::Variant(old, _), Datum::Variant(new, _)) if old != new => true,
                (_, Datum::Struct(_) | Datum::Variant(..), _) => {
                    let fields = (0..).zip(old.fields().iter().zip(new.fields()));
                    pending.extend(fields.filter_map(|(at, (left, right))| Some((type_at(ty, old, at)?, left, right))));
                    false
                }
                (Type::Seq(seq), Datum::Seq(old), Datum::Seq(new)) if old.len() == new.len() => {
                    let is_plain =
                        |pair: &(&Datum, &Datum)| matches!(pair, (Datum::Bits(old), Datum::Bits(new)) if old == new);
                    pending.extend(
                        old.unshared(new).filter(|pair| !is_plain(pair)).map(|(old, new)| (seq.element, old, new)),
                    );
                    false
                }
                _ => old != new,
            };
            if differs {
                return Ok(true);
            }
            next = pending.pop();
        }
        Ok(false)
    }

    fn pointers(&self, old: Pointer, new: Pointer) -> Differs {
        let module = &self.pair.module;
        let global = |pointer: Pointer| pointer.global(module.globals.len());
        let is_own = |pointer: Pointer| {
            let is_unpaired = |id| module.globals[id].sharing == Sharing::Constant || self.pair.is_lone(id);
            pointer.is_fresh() || global(pointer).is_some_and(is_unpaired)
        };
        let text = |pointer: Pointer| {
            let constant =
                Some(&module.globals[global(pointer)?]).filter(|global| global.sharing == Sharing::Constant)?;
            let GlobalData::Memory { size: Some(size), image: Some(image) } = &constant.data else { return None };
            let offsets = pointer.offset..*size.min(&pointer.offset.saturating_add(4096));
            image.pointers.is_empty().then(|| offsets.map(|offset| image.read(offset, 1)))
        };
        match (text(old), text(new)) {
            _ if old == new || !is_own(old) || !is_own(new) => Ok(old != new),
            _ if old.is_fresh() && new.is_fresh() && self.at_end => Ok(true),
            _ if old.object == new.object && !old.is_fresh() => Ok(true),
            (Some(old), Some(new))
                if old.clone().zip(new.clone()).any(|(old, new)| old.undefined == 0 && old != new) =>
            {
                Ok(true)
            }
            _ => Err(Unsure("pointers to different objects may stand for the same")),
        }
    }

    fn memory(&mut self, old: &MemoryView, new: &MemoryView) -> Result<(), Unsure> {
        let objects: BTreeSet<u16> = old.objects().chain(new.objects()).map(|(object, _)| object).collect();
        let size =
            |view: &MemoryView, object| view.objects().find(|(found, _)| *found == object).and_then(|(_, size)| size);
        let mut doubt = Ok(());
        for object in objects.into_iter().filter(|&object| !old.same_writes(new, object)) {
            let freed = [old, new].map(|view| view.is_freed(object));
            let is_fresh = Pointer::new(object, 0).is_fresh();
            let sizes = [old, new].map(|view| if is_fresh { size(view, object) } else { Some(u64::MAX) });
            match (freed, sizes) {
                ([true, true], _) => {}
                ([false, true], _) | ([true, false], _) if freed[1] || (self.at_end && !is_fresh) => {
                    let condition = Type::Int(IntType { bits: 1, kind: IntKind::Bool });
                    self.leave(Spot::Freed(object), &condition, freed[0].into(), freed[1].into());
                }
                ([false, false], [Some(old_size), Some(new_size)]) if old_size <= new_size => {
                    doubt = doubt.and(self.object(object, old_size, old, new));
                }
                ([false, false], [Some(old), Some(new)]) if self.at_end => {
                    self.leave(Spot::Size(object), untyped(8), Datum::Bits(old.into()), Datum::Bits(new.into()));
                }
                _ => doubt = Err(Unsure("an object has another size or life")),
            }
        }
        doubt
    }

    /// Compares the first `size` bytes of an object, wherever either run has stored.
    fn object(&mut self, object: u16, size: u64, old: &MemoryView, new: &MemoryView) -> Result<(), Unsure> {
        let module = &self.pair.module;
        let by_side = [old.stores(object), new.stores(object)];
        let mut stores = by_side.concat();
        stores.retain(|&(at, len, _)| at.offset + len <= size);
        stores.sort_by_key(|&(at, len, class)| (at.offset, class == Class::Int, std::cmp::Reverse(len)));
        let (mut settled, mut doubt, paddings) = (0, Ok(()), OnceCell::new());
        for (mut at, mut len, class) in stores {
            if at.offset + len <= settled || self.state.len() >= MAX_LEFTOVERS {
                continue;
            }
            let mut ty = match (class, len) {
                (Class::Ptr, 8) => &Type::Ptr(None),
                (Class::Float, 4) => &Type::Float(FloatType::F32),
                (Class::Float, 8) => &Type::Float(FloatType::F64),
                _ => untyped(len),
            };
            if let Byte::Scalar(declared, before) = self.layouts.byte(&module.types, at) {
                let declared_len = u64::from(module.types.bits(declared).unwrap_or(8).div_ceil(8));
                if class == Class::Int && before + len <= declared_len && at.offset - before + declared_len <= size {
                    (at, len, ty) = (at.plus(before.wrapping_neg()), declared_len, &module.types[declared]);
                }
            }
            let access = Access { at, len, ty: None };
            let words = [old.read(access, &mut self.start(0)), new.read(access, &mut self.start(1))];
            let differs = self.words(access, ty, words, settled)? && self.counts(at.global(module.globals.len()))?;
            let is_untyped_byte = len == 1 && self.layouts.byte(&module.types, at) == Byte::Unknown;
            let lengths = || paddings.get_or_init(|| padding_lengths(&module.types));
            if differs && is_untyped_byte && by_side.iter().any(|stores| may_be_padding(at, stores, lengths())) {
                doubt = Err(Unsure("bytes that may be padding differ"));
            } else if differs {
                let [old, new] =
                    words.map(|word| if word.undefined == 0 { from_bits(ty, word.bits) } else { Datum::Junk });
                self.leave(Spot::Memory(at), ty, old, new);
            }
            settled = at.offset + len;
        }
        doubt
    }

    /// Whether a scalar differs in a byte from the offset `settled` on that is not padding.
    fn words(&self, access: Access, ty: &Type, [old, new]: [Word; 2], settled: u64) -> Differs {
        let changed = Word::defined(((old.bits ^ new.bits) | new.undefined) & !old.undefined);
        let matters = |index: u64| {
            let at = access.at.plus(index);
            changed.byte(index).bits != 0
                && at.offset >= settled
                && self.layouts.byte(&self.pair.module.types, at) != Byte::Padding
        };
        match ty {
            _ if !(0..access.len).any(matters) => Ok(false),
            _ if old.undefined | new.undefined != 0 => Ok(true),
            Type::Float(float) => Ok(!both_nan(old.bits, new.bits, float.bits())),
            Type::Ptr(_) => {
                self.pointers(Pointer::from_address(old.bits as u64), Pointer::from_address(new.bits as u64))
            }
            _ => Ok(true),
        }
    }
}

/// Whether a byte lies in a gap after one of these stores, which is as long and as aligned as some padding.
fn may_be_padding(at: Pointer, stores: &[(Pointer, u64, Class)], lengths: &BTreeSet<u64>) -> bool {
    let earlier = &stores[..stores.partition_point(|(start, ..)| start.offset <= at.offset)];
    let Some(end) = earlier.last().map(|(start, len, _)| start.offset + len).filter(|&end| end <= at.offset) else {
        return false;
    };
    lengths.iter().any(|len| at.offset < end + len && (end + len).is_multiple_of((len + 1).next_power_of_two()))
}

fn both_nan(old: u128, new: u128, bits: u32) -> bool {
    decode_float(old, bits).is_nan() && decode_float(new, bits).is_nan()
}

fn is_poison(value: &Datum) -> bool {
    value.part(1).is_some_and(|flag| flag.bits() != 0)
}
