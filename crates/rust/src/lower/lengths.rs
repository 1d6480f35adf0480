//! Arrays whose length is a const parameter, or a constant that cannot be evaluated.
//!
//! In the IR such an array is a sequence of any length, and its declared length is an extern. That they agree is a
//! check for undefined behaviour: the old side may assume it, and the new side must live up to it.

use equiv_ir::{Compare, FaultKind, Op, Value};

use super::Unit;
use super::function::{Flow, Lowering};
use super::place::Place;
use super::types::Property;
use crate::tree::Member;
use crate::ty::{Kind, Ty};

pub(super) fn has_open_length(ty: Ty) -> bool {
    ty.kind() == Kind::Array && !matches!(ty.arg(1).kind(), Kind::Const(_))
}

impl Unit<'_> {
    /// The fields of a struct or a tuple, or the target of a reference or a box: the parts that every value has.
    fn certain_parts(&mut self, ty: Ty) -> Option<Vec<Ty>> {
        match ty.kind() {
            Kind::Ref(_) => Some(vec![ty.arg(0)]),
            Kind::Adt(_) | Kind::Tuple if !self.db.is_enum(ty) && self.element(ty).is_none() => Some(self.parts(ty)),
            _ => None,
        }
    }

    /// Whether [`Lowering::assume_lengths`] reaches every such array in a value of `ty`.
    pub(super) fn can_assume_lengths(&mut self, ty: Ty, depth: u32) -> bool {
        if has_open_length(ty) {
            return !self.has(ty.arg(0), Property::HoldsOpenLength);
        }
        !self.has(ty, Property::HoldsOpenLength)
            || depth > 0
                && self
                    .certain_parts(ty)
                    .is_some_and(|parts| parts.into_iter().all(|part| self.can_assume_lengths(part, depth - 1)))
    }
}

impl Lowering<'_, '_> {
    /// Checks the lengths of the arrays in an input, as far as `depth` fields down.
    pub(super) fn assume_lengths(&mut self, place: &Place, depth: u32) {
        self.unsize(place);
        let parts = self.unit.certain_parts(place.ty).filter(|_| depth > 0).unwrap_or_default();
        for (ty, field) in parts.into_iter().zip(0..) {
            if self.unit.has(ty, Property::HoldsOpenLength) {
                let is_reference = matches!(place.ty.kind(), Kind::Ref(_));
                let part = if is_reference {
                    self.deref(place, ty)
                } else {
                    self.member(place, Member { variant: 0, field }, ty)
                };
                self.assume_lengths(&part, depth - 1);
            }
        }
    }

    pub(super) fn length(&mut self, sequence: &Place) -> Flow {
        let declared = (sequence.ty.kind() == Kind::Array).then(|| sequence.ty.arg(1));
        if let Some(Kind::Const(length)) = declared.map(Ty::kind) {
            return Some(self.size(length as usize));
        }
        let items = self.read(sequence);
        let actual = self.emit(Op::SeqLen, &[items], Ty::usize());
        if let Some(declared) = declared.filter(|declared| declared.kind() != Kind::Unknown) {
            let declared = self.const_argument(declared, Ty::usize());
            let holds = self.compare(Compare::Eq, actual, declared);
            self.builder.check(holds, FaultKind::Undefined, "an array is not as long as its type says");
        }
        Some(actual)
    }

    /// To be called when a place is taken as a slice, which forgets the length in the type of an array.
    pub(super) fn unsize(&mut self, array: &Place) {
        if has_open_length(array.ty) {
            self.length(array);
        }
    }

    /// The value of a const argument. The caller chooses that of a parameter, unless an input might then be invalid.
    pub(super) fn const_argument(&mut self, argument: Ty, ty: Ty) -> Value {
        match argument.kind() {
            Kind::Const(value) => self.integer(value as u128, ty),
            Kind::Param(..) if self.unit.lengths_are_assumed => self.chosen_constant(argument, ty),
            _ => self.unseen_constant(argument, &[], ty),
        }
    }
}
