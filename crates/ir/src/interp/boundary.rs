//! What passes between a run and the outside: arguments, globals, calls to externs, printing and results.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::code::Operation;
use super::machine::Machine;
use super::place::{Cell, Place};
use super::run::{Flow, Stop};
use super::{Datum, Event, ExternCall, MemoryView, Origin, Output, Owner, Request};
use crate::{Chooser, ExternId, Field, GlobalData, GlobalId, SeqKind, Sharing, Signature, Stream, Type, TypeId};

/// How deep inside a value that crosses the boundary a reference or pointer may be.
const MAX_DEPTH: usize = 256;
/// The steps that recording an event is worth.
const EVENT_COST: u64 = 32;

/// A cell that outlives the run.
#[derive(Clone)]
pub(super) struct OuterCell {
    pub origin: Origin,
    pub ty: TypeId,
    pub value: Datum,
}

/// Which way a value crosses the boundary.
enum Crossing<'a> {
    /// Inwards. Each reference gets a new cell, with the next origin.
    In(&'a mut Origin),
    /// Outwards. Each reference is added to the list, with the type that it refers to.
    Out(&'a mut Vec<(Arc<Place>, TypeId)>),
}

impl Machine<'_, '_> {
    /// Gives the references and pointers in a value the form that they have on the other side.
    fn cross(&mut self, mut value: Datum, ty: TypeId, way: &mut Crossing<'_>, depth: usize) -> Flow<Datum> {
        if !self.program.holds_addresses[ty] || matches!(value, Datum::Junk) {
            return Ok(value);
        }
        if depth > MAX_DEPTH {
            return Err(Stop::out_of_budget());
        }
        let field_types = |fields: &[Field]| fields.iter().map(|field| field.ty).collect();
        let part_types: Vec<TypeId> = match (&self.module.types[ty], &value, &mut *way) {
            (Type::Ptr(_), _, Crossing::In(_)) => return self.memory.import(value.pointer()).map(Datum::Ptr),
            (Type::Ptr(_), _, Crossing::Out(_)) => return Ok(Datum::Ptr(self.memory.export(value.pointer()))),
            (&Type::Ref(target), _, Crossing::In(next)) => {
                let (index, origin) = (self.outer.len(), **next);
                next.1 += 1;
                self.outer.push(OuterCell { origin, ty: target, value: Datum::Junk });
                self.outer[index].value = self.cross(value, target, way, depth + 1)?;
                return Ok(Datum::Ref(Arc::new(Place::whole(Cell::Outer(index)))));
            }
            (&Type::Ref(target), Datum::Ref(place), Crossing::Out(places)) => {
                places.push((place.clone(), target));
                return self.cross(self.read(place)?, target, way, depth + 1);
            }
            (Type::Struct(product), ..) => field_types(&product.fields),
            (Type::Enum(sum), Datum::Variant(variant, _), _) => {
                field_types(&sum.variants.get(*variant as usize).ok_or_else(Stop::unchecked)?.fields)
            }
            (Type::Seq(seq), Datum::Seq(elements), _) => {
                self.fuel.spend_on_elements(elements.len())?;
                vec![seq.element; elements.len() as usize]
            }
            _ => return Err(Stop::unchecked()),
        };
        for (at, ty) in (0..).zip(part_types) {
            let part = value.part_mut(at).ok_or_else(Stop::unchecked)?;
            *part = self.cross(std::mem::take(part), ty, way, depth + 1)?;
        }
        Ok(value)
    }

    fn import(&mut self, value: Datum, ty: TypeId, mut origin: Origin) -> Flow<Datum> {
        self.cross(value, ty, &mut Crossing::In(&mut origin), 0)
    }

    pub(super) fn arguments(&mut self, signature: &Signature) -> Flow<Vec<Datum>> {
        let mut arguments: Vec<Datum> = Vec::with_capacity(signature.params.len());
        for (index, param) in signature.params.iter().enumerate() {
            let value = self.environment.argument(index, param.ty);
            let can_be = |&earlier: &usize| {
                let other = signature.params[..index].get(earlier);
                other.is_some_and(|other| other.may_alias && self.module.types.agree(other.ty, param.ty))
            };
            let alias = if param.may_alias { self.environment.alias(index).filter(can_be) } else { None };
            arguments.push(match alias {
                Some(earlier) => arguments[earlier].clone(),
                None => self.import(value, param.ty, (Owner::Argument(index), 0))?,
            });
        }
        Ok(arguments)
    }

    /// The place of a value global that has been used.
    pub(super) fn global_place(&self, global: GlobalId) -> Option<Place> {
        let index = self.outer.iter().position(|cell| cell.origin == (Owner::Global(global), 0))?;
        Some(Place::whole(Cell::Outer(index)))
    }

    pub(super) fn set_global(&mut self, global: GlobalId, ty: TypeId, value: Datum) -> Place {
        self.outer.push(OuterCell { origin: (Owner::Global(global), 0), ty, value });
        Place::whole(Cell::Outer(self.outer.len() - 1))
    }

    /// The place of a value global that the environment decides.
    pub(super) fn input_global(&mut self, global: GlobalId, ty: TypeId) -> Flow<Place> {
        if let Some(place) = self.global_place(global) {
            return Ok(place);
        }
        let value = self.environment.global(global, ty);
        let value = self.import(value, ty, (Owner::Global(global), 1))?;
        Ok(self.set_global(global, ty, value))
    }

    pub(super) fn note_unseen(&mut self, name: &str) {
        if self.unseen.is_none() {
            self.unseen = Some((name.to_owned(), self.span()));
        }
    }

    pub(super) fn call_extern(&mut self, callee: ExternId, operation: &Operation<'_>) -> Flow<Datum> {
        let declared = &self.module.externs[callee];
        if declared.chooser == Chooser::Unseen {
            self.note_unseen(&declared.name);
        }
        self.spend(EVENT_COST)?;
        let (mut arguments, mut lent) = (Vec::new(), Vec::new());
        for &arg in &operation.inst.args {
            let ty = self.type_of(arg);
            arguments.push((ty, self.cross(self.value(arg).clone(), ty, &mut Crossing::Out(&mut lent), 0)?));
        }
        let ty = self.type_of(operation.inst.result);
        let event = (!declared.pure).then_some(self.calls);
        let result = self.environment.result(Request { event, callee, arguments: &arguments, result: ty });
        if let Some(event) = event {
            let (globals, memory) = if declared.isolated { Default::default() } else { self.share(event, &mut lent)? };
            let (result, span) = ((ty, result.clone()), self.span());
            self.events.push(Event::Call(ExternCall { callee, arguments, result, globals, memory, span }));
            self.calls += 1;
            self.effects += 1;
            for (position, (place, ty)) in lent.iter().enumerate() {
                self.take_back(event, position, place, *ty)?;
            }
        }
        let owner = Owner::Reply(self.calls);
        let earlier = self.outer.iter().filter(|cell| cell.origin.0 == owner).count();
        self.import(result, ty, (owner, earlier))
    }

    /// Lets an event see the public globals and memory.
    fn share(
        &mut self,
        event: usize,
        lent: &mut Vec<(Arc<Place>, TypeId)>,
    ) -> Flow<(BTreeMap<GlobalId, Datum>, MemoryView)> {
        let mut globals = BTreeMap::new();
        for (id, global) in self.module.globals.iter() {
            if let (Sharing::Public, &GlobalData::Value { ty, .. }) = (global.sharing, &global.data) {
                let place = self.input_global(id, ty)?;
                globals.insert(id, self.cross(self.read(&place)?, ty, &mut Crossing::Out(&mut Vec::new()), 0)?);
                lent.push((Arc::new(place), ty));
            }
        }
        if self.memory.epoch() == u16::MAX {
            return Err(Stop::out_of_budget());
        }
        self.spend(4 * self.memory.objects.weight() + u64::from(self.memory.epoch()) / 4)?;
        let view = self.memory.view(false);
        self.memory.events.push(event);
        Ok((globals, view))
    }

    /// Updates a place that an event was lent. A value that holds references stays, since those are lent too.
    fn take_back(&mut self, event: usize, position: usize, place: &Place, ty: TypeId) -> Flow<()> {
        if self.program.holds_addresses[ty] {
            return Ok(());
        }
        let before = self.read(place)?;
        let Some(after) = self.environment.lent(event, position, ty, &before) else { return Ok(()) };
        let can_grow =
            matches!(&self.module.types[ty], Type::Seq(seq) if matches!(seq.kind, SeqKind::Vec | SeqKind::String));
        let resized = matches!((&before, &after), (Datum::Seq(old), Datum::Seq(new)) if old.len() != new.len());
        if !resized || (can_grow && place.window.is_none()) {
            self.replace(place, after)?;
        }
        Ok(())
    }

    pub(super) fn print(&mut self, to: Stream, operation: &Operation<'_>) -> Flow<Datum> {
        let Datum::Seq(bytes) = self.take(operation, 0) else { return Err(Stop::unchecked()) };
        self.spend(bytes.len())?;
        self.effects += u64::from(!bytes.is_empty());
        match self.events.last_mut() {
            Some(Event::Print { stream, text, .. }) if *stream == to => text.extend(bytes.to_bytes()),
            _ if bytes.is_empty() => {}
            _ => self.events.push(Event::Print { stream: to, text: bytes.to_bytes(), span: self.span() }),
        }
        Ok(Datum::tuple([]))
    }

    pub(super) fn output(&mut self, value: Datum, ty: TypeId) -> Flow<Output> {
        let mut places = Vec::new();
        let value = self.cross(value, ty, &mut Crossing::Out(&mut places), 0)?;
        let places = places.iter().map(|(place, _)| self.locate(place)).collect();
        Ok(Output { ty, value, places })
    }

    /// Where a reference leads, if the caller can tell.
    fn locate(&self, place: &Place) -> Option<(Origin, Vec<u64>)> {
        let Cell::Outer(index) = place.cell else { return None };
        let origin = self.outer.get(index).filter(|cell| !self.is_constant(cell))?.origin;
        let start = match self.read(place).ok()? {
            Datum::Seq(elements) if elements.is_empty() => return None,
            Datum::Struct(fields) if fields.is_empty() => return None,
            Datum::Seq(_) => Some(place.window.map_or(0, |(start, _)| start)),
            _ => None,
        };
        Some((origin, place.path.iter().copied().chain(start).collect()))
    }

    fn is_constant(&self, cell: &OuterCell) -> bool {
        matches!(cell.origin.0, Owner::Global(global) if self.module.globals[global].sharing == Sharing::Constant)
    }

    pub(super) fn final_cells(&mut self) -> Flow<BTreeMap<Origin, Output>> {
        let mut cells: Vec<OuterCell> = self.outer.iter().filter(|cell| !self.is_constant(cell)).cloned().collect();
        cells.sort_by_key(|cell| cell.origin);
        cells.into_iter().map(|cell| Ok((cell.origin, self.output(cell.value, cell.ty)?))).collect()
    }
}
