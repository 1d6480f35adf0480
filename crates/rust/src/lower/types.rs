//! The IR types of monomorphic Rust types, and what else lowering needs to know of them.

use equiv_ir::{EnumType, Field, FloatType, IntKind, IntType, SeqKind, SeqType, Shape, StructType, Type, TypeId};

use super::{MAX_TYPE_SIZE, Unit};
use crate::items::{DefId, Variant};
use crate::tree::Access;
use crate::ty::{Kind, Ty};

/// Something that a type has if any value within it does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Property {
    /// It can change behind a shared reference.
    HoldsCell,
    /// Dropping it may be observed.
    NeedsDrop,
    /// Only externs can look into it.
    HoldsOpaque,
    /// It refers to something that can change.
    HoldsPointer,
    /// It holds a shared reference through which something can change.
    SharesCell,
    /// It holds a type of the model, such as an iterator, whose fields can differ where no program could tell.
    HoldsModelState,
    /// It holds a type of the model whose fields can have values that no program could give them.
    HoldsModelInvariant,
    /// Comparing or hashing it may run code other than that of std and its derives.
    RunsOwnCode,
    /// It holds an array whose length is not a known number.
    HoldsOpenLength,
}

impl Unit<'_> {
    /// Whether `ty` is one of std's wrappers, which the IR leaves out.
    pub(super) fn is_transparent(&self, ty: Ty) -> bool {
        matches!(self.db.std_type(ty), "Box" | "Cell" | "ManuallyDrop" | "NonZero")
    }

    /// Whether a reference type is a reference in the IR, rather than a copy of its target.
    pub(super) fn is_pointer(&mut self, reference: Ty) -> bool {
        matches!(reference.kind(), Kind::Ref(mutable) if mutable || self.holds_cell(reference.arg(0)))
    }

    /// Whether `ty` is one address, of something that is known to be sized.
    pub(super) fn is_thin_pointer(&self, ty: Ty) -> bool {
        let is_pointer =
            matches!(ty.kind(), Kind::Ref(_) | Kind::Ptr(_)) || matches!(self.db.std_type(ty), "Box" | "NonNull");
        is_pointer && (ty.arg(0).is_scalar() || ty.arg(0).kind() == Kind::Array || ty.arg(0) == Ty::unit())
    }

    /// The source text around a value of `ty` that the IR has no trace of.
    pub(super) fn wrapper(&mut self, ty: Ty) -> Option<(String, String)> {
        let (before, after) = match (ty.kind(), self.db.std_type(ty)) {
            (Kind::Ref(false), _) => ("&", ""),
            (_, "Box") if ty.arg(0).is_unsized() => ("Box::from(", ")"),
            (_, "Box") => ("Box::new(", ")"),
            (_, "Cell") => ("std::cell::Cell::new(", ")"),
            _ => return None,
        };
        let (inner_before, inner_after) = self.wrapper(ty.arg(0)).unwrap_or_default();
        Some((format!("{before}{inner_before}"), format!("{inner_after}{after}")))
    }

    /// The types of the fields of each variant of a struct, an enum, a tuple or a closure.
    pub(super) fn layout(&mut self, ty: Ty) -> Vec<Vec<Ty>> {
        match ty.kind() {
            Kind::Adt(adt) => {
                let variants = self.db.variants(adt).iter();
                variants
                    .map(|it| it.fields.iter().map(|field| self.normalize(field.ty.subst(ty.args()))).collect())
                    .collect()
            }
            Kind::Tuple => vec![ty.args().to_vec()],
            Kind::Closure(..) => {
                let field = |(ty, access): (Ty, Access)| {
                    if access == Access::Owned { ty } else { ty.borrowed(access == Access::Mutable) }
                };
                vec![self.captures(ty).into_iter().map(field).collect()]
            }
            _ => Vec::new(),
        }
    }

    /// The type of the elements of a sequence.
    pub(super) fn element(&self, ty: Ty) -> Option<Ty> {
        match (ty.kind(), self.db.std_type(ty)) {
            (Kind::Array | Kind::Slice, _) | (_, "Vec") => Some(ty.arg(0)),
            (Kind::Str, _) | (_, "String") => Some(Ty::int(8, false)),
            _ => None,
        }
    }

    /// The types of the values directly within a value of `ty`.
    pub(super) fn parts(&mut self, ty: Ty) -> Vec<Ty> {
        match ty.kind() {
            _ if self.is_transparent(ty) => vec![ty.arg(0)],
            _ if self.db.is_sealed(ty) => ty.args().to_vec(),
            Kind::Dyn => self.members(ty).unwrap_or_default(),
            _ => self.element(ty).map_or_else(|| self.layout(ty).concat(), |element| vec![element]),
        }
    }

    pub(super) fn holds_cell(&mut self, ty: Ty) -> bool {
        self.has(ty, Property::HoldsCell)
    }

    /// Whether an exchange of such values with the caller could show a difference that is only in the model.
    pub(super) fn exposes_model(&mut self, received: &[Ty], given: &[Ty]) -> bool {
        received.iter().any(|&ty| self.has(ty, Property::HoldsModelInvariant))
            || given.iter().any(|&ty| self.has(ty, Property::HoldsModelState))
    }

    pub(super) fn needs_drop(&mut self, ty: Ty) -> bool {
        self.has(ty, Property::NeedsDrop)
    }

    pub(super) fn has(&mut self, ty: Ty, property: Property) -> bool {
        if ty.is_scalar() {
            return false;
        }
        if let Some(&known) = self.properties.get(&(ty, property)) {
            return known;
        }
        let (mut seen, mut next) = (vec![ty], 0);
        let mut found = false;
        while let Some(&part) = seen.get(next).filter(|_| !found && next < MAX_TYPE_SIZE) {
            next += 1;
            let known = self.properties.get(&(part, property)).copied();
            match known.or_else(|| self.has_directly(part, property)) {
                Some(answer) => found = answer,
                None => {
                    let parts = if let Kind::Ref(_) = part.kind() { vec![part.arg(0)] } else { self.parts(part) };
                    for inner in parts {
                        if !inner.is_scalar() && !seen.contains(&inner) {
                            seen.push(inner);
                        }
                    }
                }
            }
        }
        self.properties.insert((ty, property), found);
        found
    }

    /// `None` if it depends on the parts of `ty`.
    fn has_directly(&mut self, ty: Ty, property: Property) -> Option<bool> {
        let is_opaque = match ty.kind() {
            Kind::Dyn | Kind::FnPtr => self.members(ty).is_none(),
            kind => {
                matches!(
                    kind,
                    Kind::Param(..)
                        | Kind::Projection(_)
                        | Kind::Hidden(_)
                        | Kind::Foreign(_)
                        | Kind::Unknown
                        | Kind::Ptr(_)
                )
            }
        };
        match (property, ty.kind()) {
            (Property::RunsOwnCode, Kind::Adt(adt)) if !self.db.def(adt).in_model => {
                let is_written = |&id: &DefId| !self.db.def(id).has_attr("automatically_derived");
                let compares = |id| {
                    self.db
                        .written_trait(id)
                        .is_some_and(|it| ["Hash", "Eq", "Ord", "Borrow"].iter().any(|name| it.contains(name)))
                };
                self.db.outside_impls_for(ty.kind()).into_iter().filter(is_written).any(compares).then_some(true)
            }
            (Property::HoldsOpenLength, _) if !self.db.is_sealed(ty) => {
                super::lengths::has_open_length(ty).then_some(true)
            }
            (Property::RunsOwnCode, _) => is_opaque.then_some(true),
            (Property::NeedsDrop, Kind::Adt(adt)) if self.db.is_sealed(ty) => {
                if self.solver.is_copy(ty) {
                    Some(false)
                } else {
                    self.db.def(adt).has_attr("guard").then_some(true)
                }
            }
            (_, _) if self.db.is_sealed(ty) => Some(property == Property::HoldsOpaque),
            (Property::HoldsCell | Property::NeedsDrop, Kind::Ref(_)) => Some(false),
            (Property::HoldsOpenLength, _) => None,
            (Property::HoldsCell, _) => (self.db.std_type(ty) == "Cell").then_some(true),
            (Property::HoldsOpaque, _) => is_opaque.then_some(true),
            (Property::SharesCell, kind) => (kind == Kind::Ref(false) && self.is_pointer(ty)).then_some(true),
            (Property::HoldsModelState | Property::HoldsModelInvariant, Kind::Adt(adt)) => {
                let def = self.db.def(adt);
                let mut fields = self.db.variants(adt).iter().flat_map(|variant| &variant.fields);
                let is_exempt =
                    def.has_attr("faithful") || property == Property::HoldsModelState && def.has_attr("canonical");
                (def.in_model && !is_exempt && fields.any(|field| field.visibility.is_some())).then_some(true)
            }
            (Property::HoldsModelState | Property::HoldsModelInvariant, _) => None,
            (Property::HoldsPointer, _) => self.is_pointer(ty).then_some(true),
            (Property::NeedsDrop, _) if self.db.std_type(ty) == "ManuallyDrop" => Some(false),
            (Property::NeedsDrop, Kind::Adt(_)) if self.db.destructor(ty).is_some() => Some(true),
            (Property::NeedsDrop, Kind::Adt(adt)) if !self.db.def(adt).in_model && self.solver.is_copy(ty) => {
                Some(false)
            }
            (Property::NeedsDrop, _) => is_opaque.then(|| !self.solver.is_copy(ty) && !self.db.is_plain_foreign(ty)),
        }
    }

    pub(super) fn ir_type(&mut self, ty: Ty) -> TypeId {
        if let Some(&id) = self.types.get(&ty) {
            return id;
        }
        let id = if ty.is_larger_than(MAX_TYPE_SIZE / 4) {
            self.spoil("a type that contains ever larger types");
            self.module.types.unit()
        } else {
            self.new_ir_type(ty)
        };
        self.types.insert(ty, id);
        id
    }

    fn new_ir_type(&mut self, ty: Ty) -> TypeId {
        let int = |bits, kind| Type::Int(IntType { bits, kind });
        let sequence = |this: &mut Self, kind| {
            Type::Seq(SeqType { element: this.ir_type(this.element(ty).unwrap_or(Ty::unit())), kind })
        };
        let ir = match (ty.kind(), self.db.std_type(ty)) {
            (Kind::Bool, _) => int(1, IntKind::Bool),
            (Kind::Char, _) => int(32, IntKind::Char),
            (Kind::Int(it), _) => return self.module.types.int(it.bits.into(), it.signed),
            (Kind::Float(bits), _) => Type::Float(if bits == 32 { FloatType::F32 } else { FloatType::F64 }),
            (Kind::Never, _) => Type::Enum(EnumType { name: "!".into(), variants: Vec::new() }),
            (Kind::Item(_), _) => return self.module.types.unit(),
            (Kind::Str, _) => sequence(self, SeqKind::Str),
            (Kind::Slice, _) => sequence(self, SeqKind::Slice),
            (_, "String") => sequence(self, SeqKind::String),
            (_, "Vec") => sequence(self, SeqKind::Vec),
            (Kind::Array, _) if let Kind::Const(length) = ty.arg(1).kind() => {
                sequence(self, SeqKind::Array(length as u64))
            }
            (Kind::Array, _) if ty.flaw().is_none() => sequence(self, SeqKind::Slice),
            (_, "NonZero") if let Kind::Int(it) = ty.arg(0).kind() => {
                int(it.bits.into(), IntKind::NonZero { signed: it.signed })
            }
            _ if self.is_transparent(ty) => return self.ir_type(ty.arg(0)),
            (Kind::Ref(true), _) if ty.arg(0).kind() == Kind::Dyn && self.members(ty.arg(0)).is_some() => {
                return self.nominal(ty);
            }
            (Kind::Ref(_), _) if self.is_pointer(ty) => Type::Ref(self.ir_type(ty.arg(0))),
            (Kind::Ref(_), _) => return self.ir_type(ty.arg(0)),
            (Kind::Tuple, _) => Type::Struct(self.product(String::new(), ty.args(), None)),
            (Kind::Adt(_) | Kind::Closure(..), _) if !self.db.is_sealed(ty) => return self.nominal(ty),
            (Kind::Dyn | Kind::FnPtr, _) if self.members(ty).is_some() => return self.nominal(ty),
            _ => {
                ty.flaw().into_iter().for_each(|reason| self.spoil(reason.as_str()));
                Type::Opaque(self.db.show_exactly(ty))
            }
        };
        self.module.types.intern(ir)
    }

    /// A type that may contain itself.
    fn nominal(&mut self, ty: Ty) -> TypeId {
        let name = if let Kind::Adt(adt) = ty.kind() { self.db.path(adt) } else { self.db.show(ty) };
        let id = self.module.types.declare(&name);
        self.types.insert(ty, id);
        let layout = self.layout(ty);
        let ir = match ty.kind() {
            Kind::Adt(adt) => {
                self.db.def(adt).flaw.into_iter().for_each(|reason| self.spoil(reason.as_str()));
                let written = self.db.variants(adt);
                if self.db.is_enum(ty) {
                    let variant =
                        |(it, fields): (&Variant, &Vec<Ty>)| self.product(it.name.to_string(), fields, Some(it));
                    Type::Enum(EnumType { name, variants: written.iter().zip(&layout).map(variant).collect() })
                } else {
                    Type::Struct(self.product(name, &layout[0], written.first()))
                }
            }
            Kind::Closure(..) => Type::Struct(self.product(name, &layout[0], None)),
            _ => {
                let is_reference = ty.kind() == Kind::Ref(true);
                let members = self.members(if is_reference { ty.arg(0) } else { ty }).unwrap_or_default();
                let variant = |member: Ty| {
                    self.product(
                        self.db.show(member),
                        &[if is_reference { member.borrowed(true) } else { member }],
                        None,
                    )
                };
                Type::Enum(EnumType { name, variants: members.into_iter().map(variant).collect() })
            }
        };
        self.module.types.define(id, ir);
        id
    }

    fn product(&mut self, name: String, types: &[Ty], written: Option<&Variant>) -> StructType {
        let mut fields = Vec::new();
        for (index, &ty) in types.iter().enumerate() {
            let declared = written.map(|variant| &variant.fields[index]);
            let mut field = Field::new(declared.map_or(index.to_string(), |it| it.name.to_string()), self.ir_type(ty));
            field.private = declared.is_some_and(|it| it.visibility.is_some());
            field.wrapper = self.wrapper(ty);
            fields.push(field);
        }
        let shape = match written {
            Some(variant) if variant.is_unit => Shape::Unit,
            Some(_) if fields.first().is_none_or(|first| first.name != "0") => Shape::Named,
            _ => Shape::Tuple,
        };
        StructType { name, shape, fields }
    }
}
