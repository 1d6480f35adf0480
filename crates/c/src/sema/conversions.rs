//! Conversions (C11 6.3): of places to values and addresses, and between types.

use super::{Result, Sema, refuse};
use crate::constant::{Base, Constant};
use crate::syntax::Span;
use crate::tree::{Expr, ExprKind, Place, PlaceKind};
use crate::types::{Int, Kind, Type};

impl Sema<'_> {
    /// Fails for the types whose values equiv cannot hold.
    pub(super) fn require_modelled(&self, ty: &Type, span: Span) -> Result<()> {
        match ty.kind {
            Kind::Opaque { name, .. } => refuse(span, format!("a value of type `{name}`")),
            _ if ty.qualifiers.atomic => refuse(span, "an atomic object"),
            _ => self.size_of(ty, span).map(drop),
        }
    }

    /// The value of a place: an array or a function gives its address.
    pub(super) fn read(&mut self, place: Place) -> Result<Expr> {
        let (span, ty) = (place.span, place.ty.clone());
        match &ty.kind {
            Kind::Array(element, _) => Ok(Expr { ty: element.pointer(), ..self.address_of(place)? }),
            Kind::Function(_) => self.address_of(place),
            Kind::Void => self.address_of(place).and_then(|address| self.convert(address, &ty)),
            _ => {
                self.require_modelled(&ty, span)?;
                let known = self.wants_constant.then(|| self.constant_in(&place)).flatten();
                let kind = known.map_or_else(|| ExprKind::Read(place.into()), ExprKind::Constant);
                Ok(Expr { kind, ty: ty.unqualified(), span })
            }
        }
    }

    fn constant_in(&self, place: &Place) -> Option<Constant> {
        if let PlaceKind::Local(local) = place.kind {
            return self.frame.body.locals[local.0].constant;
        }
        let Constant::Address(Base::Global(id), offset) = self.constant_address(place)? else { return None };
        let (global, size) = (&self.program.globals[id.0], self.program.records.size(&place.ty)?);
        let is_fixed = (global.literal || global.ty.qualifiers.constant) && !place.ty.qualifiers.volatile;
        let fits = u64::try_from(offset).ok()? + size <= self.program.records.size(&global.ty)?;
        let image = global.image.as_ref().filter(|_| is_fixed && fits && place.ty.is_scalar())?;
        image.read(offset as u64, size, &place.ty)
    }

    pub(super) fn address_of(&mut self, place: Place) -> Result<Expr> {
        let (span, ty) = (place.span, place.ty.pointer());
        if let Some(address) = self.constant_address(&place) {
            return Ok(Expr { kind: ExprKind::Constant(address), ty, span });
        }
        match place.kind {
            PlaceKind::Member { is_bit_field: true, .. } => refuse(span, "the address of a bit-field"),
            PlaceKind::Deref(pointer) => Ok(Expr { ty, span, ..self.convert(pointer, &place.ty.pointer())? }),
            // `&a[i]` is `a + i`, which may be one past the end.
            PlaceKind::Element(array, index) => {
                let first = self.read(*array)?;
                self.offset(first, index, false, span)
            }
            _ => {
                if let Some(local) = place.local().filter(|_| !self.unevaluated) {
                    self.frame.body.locals[local.0].addressed = true;
                }
                Ok(Expr { kind: ExprKind::AddressOf(place.into()), ty, span })
            }
        }
    }

    fn constant_address(&self, place: &Place) -> Option<Constant> {
        match &place.kind {
            PlaceKind::Global(id) => Some(Constant::Address(Base::Global(*id), 0)),
            PlaceKind::Deref(pointer) => pointer.constant(),
            PlaceKind::Member { record, bit_offset, is_bit_field: false } => {
                self.move_address(self.constant_address(record)?, (bit_offset / 8).into())
            }
            PlaceKind::Element(array, index) => {
                let index = index.integer()?;
                let in_range = matches!(array.ty.kind, Kind::Array(_, crate::types::Length::Fixed(n)) if (0..=n.into()).contains(&index));
                let bytes = index.checked_mul(self.program.records.size(&place.ty).filter(|_| in_range)?.into())?;
                self.move_address(self.constant_address(array)?, bytes)
            }
            _ => None,
        }
    }

    /// A constant address moved by some bytes, if that is sure to be defined, or must be constant.
    pub(super) fn move_address(&self, address: Constant, bytes: i128) -> Option<Constant> {
        let Constant::Address(base, offset) = address else { return None };
        let moved = i64::try_from(bytes.checked_add(offset.into())?).ok()?;
        let in_bounds = match base {
            Base::Global(id) => {
                let size = self.program.records.size(&self.program.globals[id.0].ty);
                u64::try_from(moved).is_ok_and(|moved| moved <= size.unwrap_or(0))
            }
            // Hand-written `offsetof`, and device registers.
            Base::Null => true,
            Base::Function(_) => false,
        };
        (in_bounds || self.wants_constant).then_some(Constant::Address(base, moved))
    }

    /// Converts as a cast does. Assignments allow the same, as gcc only warns of the rest.
    pub(super) fn convert(&mut self, value: Expr, to: &Type) -> Result<Expr> {
        let (span, ty) = (value.span, to.unqualified());
        match (&value.ty.kind, &to.kind) {
            (from, to) if from == to => return Ok(value),
            (_, Kind::Void)
            | (Kind::Int(_), Kind::Pointer(_))
            | (Kind::Pointer(_), Kind::Int(_) | Kind::Pointer(_)) => {}
            (_, Kind::Opaque { .. }) => self.require_modelled(to, span)?,
            _ if value.ty.is_arithmetic() && to.is_arithmetic() => {}
            _ => return refuse(span, "a conversion between these types"),
        }
        let kind = match (value.constant().and_then(|constant| constant.convert(&value.ty, &ty)), value.kind) {
            (Some(constant), _) => ExprKind::Constant(constant),
            // A comparison is a `_Bool` widened to `int`; testing it again needs no instruction.
            (None, ExprKind::Convert(inner)) if inner.ty == Int::BOOL.into() && ty == inner.ty => inner.kind,
            (None, kind) => ExprKind::Convert(Expr { kind, ..value }.into()),
        };
        Ok(Expr { kind, ty, span })
    }

    pub(super) fn condition(&mut self, value: Expr) -> Result<Expr> {
        self.convert(value, &Int::BOOL.into())
    }

    pub(super) fn promote_integer(&mut self, value: Expr) -> Result<Expr> {
        match value.ty.int() {
            Some(int) => self.convert(value, &int.promoted().into()),
            None => refuse(value.span, "an operand that is not an integer"),
        }
    }

    /// The usual arithmetic conversions (C11 6.3.1.8).
    pub(super) fn balance(&mut self, left: Expr, right: Expr, span: Span) -> Result<[Expr; 2]> {
        let common: Type = match (&left.ty.kind, &right.ty.kind) {
            (Kind::Int(a), Kind::Int(b)) => a.common(*b).into(),
            (Kind::Float(a), Kind::Float(b)) => (*a.max(b)).into(),
            (Kind::Float(float), Kind::Int(_)) | (Kind::Int(_), Kind::Float(float)) => (*float).into(),
            _ => return refuse(span, "an operand that is not a number"),
        };
        Ok([self.convert(left, &common)?, self.convert(right, &common)?])
    }
}
