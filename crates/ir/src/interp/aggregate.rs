//! The operations on structs, enums, sequences and references.

use std::sync::Arc;

use super::code::{Note, Operation};
use super::machine::Machine;
use super::place::{Cell, Place};
use super::run::{Flow, Stop};
use super::{Datum, Sequence, text};
use crate::Op;

impl Machine<'_, '_> {
    /// The operand at a position, which is moved out of its register if this is its last use.
    #[inline]
    pub(super) fn take(&mut self, operation: &Operation<'_>, position: usize) -> Datum {
        let register = self.value_mut(operation.inst.args[position]);
        if operation.last_uses.unbounded_shr(position as u32) & 1 == 1 {
            std::mem::take(register)
        } else {
            register.clone()
        }
    }

    fn take_all(&mut self, operation: &Operation<'_>) -> impl Iterator<Item = Datum> {
        (0..operation.inst.args.len()).map(move |position| self.take(operation, position))
    }

    fn take_seq(&mut self, operation: &Operation<'_>, position: usize) -> Flow<Sequence> {
        if let Datum::Seq(elements) = self.take(operation, position) { Ok(elements) } else { Err(Stop::unchecked()) }
    }

    fn size(&self, operation: &Operation<'_>, position: usize) -> u64 {
        self.register(operation.args[position]).bits() as u64
    }

    pub(super) fn aggregate_operation(&mut self, operation: &Operation<'_>) -> Flow<Datum> {
        let first = self.register(operation.args[0]);
        Ok(match operation.inst.op {
            Op::Struct => Datum::tuple(self.take_all(operation)),
            Op::Variant(variant) => Datum::variant(variant, self.take_all(operation)),
            Op::Field(_) | Op::VariantField { .. } if matches!(first, Datum::Junk) => Datum::Junk,
            Op::Field(field) => first.part(field.into()).ok_or_else(Stop::unchecked)?.clone(),
            Op::IsVariant(variant) => matches!(first, Datum::Variant(found, _) if *found == variant).into(),
            Op::VariantField { variant, field } => match first {
                Datum::Variant(found, fields) if *found == variant => {
                    fields.get(field as usize).ok_or_else(Stop::unchecked)?.clone()
                }
                _ => return Err(Stop::unchecked()),
            },
            Op::WithField(field) => {
                let mut product = self.take(operation, 0);
                *product.part_mut(field.into()).ok_or_else(Stop::unchecked)? = self.take(operation, 1);
                product
            }
            _ => return Err(Stop::unchecked()),
        })
    }

    pub(super) fn sequence_operation(&mut self, operation: &Operation<'_>) -> Flow<Datum> {
        let size = self.size(operation, 1);
        let result = match (&operation.inst.op, self.register(operation.args[0])) {
            (Op::Seq, _) => return Ok(Datum::seq(self.take_all(operation))),
            (Op::SeqLen, Datum::Seq(elements)) => return Ok(Datum::Bits(elements.len().into())),
            (Op::SeqGet, Datum::Seq(elements)) => return elements.get(size).cloned().ok_or_else(Stop::unchecked),
            (Op::SeqRepeat, _) if i64::try_from(size).is_err() => return Err(Stop::out_of_budget()),
            (Op::SeqRepeat, element) => Sequence::repeat(element.clone(), size),
            (Op::SeqSlice, Datum::Seq(elements)) => {
                elements.slice(size, self.size(operation, 2)).ok_or_else(Stop::unchecked)?
            }
            (Op::SeqSet, _) => {
                let mut elements = self.take_seq(operation, 0)?;
                self.fuel.spend_on_elements(elements.cost_of_changing(size))?;
                *elements.get_mut(size).ok_or_else(Stop::unchecked)? = self.take(operation, 2);
                elements
            }
            (Op::SeqPush, _) => {
                let mut elements = self.take_seq(operation, 0)?;
                self.fuel.spend_on_elements(elements.cost_of_changing(elements.len()))?;
                elements.push(self.take(operation, 1));
                elements
            }
            (Op::SeqConcat, _) => {
                let (mut elements, rest) = (self.take_seq(operation, 0)?, self.take_seq(operation, 1)?);
                self.fuel.spend_on_elements(elements.cost_of_changing(elements.len()).saturating_add(rest.len()))?;
                rest.iter().for_each(|element| elements.push(element.clone()));
                elements
            }
            (Op::SeqEqual, left) => {
                let mut work = 0;
                let equal = left.same(self.register(operation.args[1]), &mut work);
                return self.spend(work).map(|()| equal.into());
            }
            (Op::Format(spec), value) => {
                let value = value.clone();
                let length = if let Datum::Seq(elements) = &value { elements.len() } else { 16 };
                self.fuel.spend_on_elements(
                    length.saturating_add(u64::from(spec.width) + u64::from(spec.precision.unwrap_or(0))),
                )?;
                return Ok(Datum::bytes(&text::format(spec, &value, operation.bits).ok_or_else(Stop::unchecked)?));
            }
            _ => return Err(Stop::unchecked()),
        };
        Ok(Datum::Seq(result))
    }

    pub(super) fn reference_operation(&mut self, operation: &Operation<'_>) -> Flow<Datum> {
        if let Note::Cell(position) = operation.note {
            let height = self.cell_base + position;
            self.cells[height] = self.take(operation, 0);
            return Ok(Datum::Ref(Arc::new(Place::whole(Cell::Local(height)))));
        }
        if let (Op::Read, Note::None, Datum::Ref(place)) =
            (&operation.inst.op, &operation.note, self.register(operation.args[0]))
        {
            return self.read(place);
        }
        let Datum::Ref(mut place) = self.take(operation, 0) else { return Err(Stop::unchecked()) };
        match operation.inst.op {
            Op::Read if place.window.is_none() => return self.replace(&place, Datum::Junk),
            Op::Read => return self.read(&place),
            Op::Write => {
                let value = self.take(operation, 1);
                return self.replace(&place, value).map(|_| Datum::tuple([]));
            }
            Op::RefField(field) | Op::RefVariantField { field, .. } => Arc::make_mut(&mut place).enter(field.into()),
            Op::RefIndex => Arc::make_mut(&mut place).enter(self.size(operation, 1)),
            Op::RefSlice => Arc::make_mut(&mut place).narrow(self.size(operation, 1), self.size(operation, 2)),
            _ => return Err(Stop::unchecked()),
        }
        if place.path.spilled() {
            self.spend(place.path.len() as u64)?;
        }
        Ok(Datum::Ref(place))
    }

    pub(super) fn read(&self, place: &Place) -> Flow<Datum> {
        let root = match place.cell {
            Cell::Outer(index) => self.outer.get(index).map(|cell| &cell.value),
            Cell::Local(height) => self.cells.get(height),
        };
        root.and_then(|root| place.read(root)).ok_or_else(Stop::unchecked)
    }

    pub(super) fn replace(&mut self, place: &Place, value: Datum) -> Flow<Datum> {
        let root = match place.cell {
            Cell::Outer(index) => self.outer.get_mut(index).map(|cell| &mut cell.value),
            Cell::Local(height) => self.cells.get_mut(height),
        };
        place.replace(root.ok_or_else(Stop::unchecked)?, value, &mut self.fuel)
    }
}
