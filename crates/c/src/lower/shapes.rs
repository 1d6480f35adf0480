//! How C's types look in the IR. An aggregate value is held as its scalar leaves, so that padding is never compared.

use std::ops::Range;

use equiv_ir::{self as ir, Op};

use super::{Frame, Lowering};
use crate::layout::{Field, Records};
use crate::types::{Float, Int, Kind, Length, Rank, Signature, Type};

/// No value is held in more leaves than this.
const MAX_LEAVES: usize = 4096;

/// A scalar part of a type.
#[derive(Clone)]
pub(super) struct Leaf {
    /// As written after the name of the whole, such as `.origin.x`.
    pub path: String,
    pub ty: Type,
    pub bit_offset: u64,
    pub is_bit_field: bool,
}

enum Shape<'a> {
    Empty,
    Scalar,
    Struct(&'a [Field]),
    /// An array; or a union or an opaque type, as equal chunks that no member splits.
    Repeat(Type, u64),
}

fn shape<'a>(records: &'a Records, ty: &Type) -> Shape<'a> {
    match &ty.kind {
        Kind::Void | Kind::Function(_) => Shape::Empty,
        Kind::Int(_) | Kind::Float(_) | Kind::Pointer(_) => Shape::Scalar,
        Kind::Array(element, Length::Fixed(length)) => Shape::Repeat((**element).clone(), *length),
        Kind::Array(element, _) => Shape::Repeat((**element).clone(), 0),
        Kind::Record(_) if !records.is_union(ty) => Shape::Struct(records.fields(ty)),
        Kind::Record(_) | Kind::Opaque { .. } => {
            let bytes = chunk_size(records, ty);
            let rank = [Rank::Char, Rank::Short, Rank::Int, Rank::Long][bytes.ilog2() as usize];
            let chunk = Type::from(Int::new(rank, false)).qualified(ty.qualifiers);
            Shape::Repeat(chunk, records.size(ty).unwrap_or(0) / bytes)
        }
    }
}

/// The largest power of two, up to 8, that divides the offset and size of every scalar in a type.
fn chunk_size(records: &Records, ty: &Type) -> u64 {
    let divisor = |bytes: u64| 1 << (bytes | 8).trailing_zeros();
    let of_field = |field: &Field| {
        if field.is_bit_field { 1 } else { chunk_size(records, &field.ty).min(divisor(field.bit_offset / 8)) }
    };
    let parts = records.fields(ty).iter().map(of_field).chain(ty.element().map(|e| chunk_size(records, e)));
    parts.fold(divisor(records.size(ty).unwrap_or(0)), u64::min)
}

/// Whether a type is, or has a part that is, as `test` wants.
pub(super) fn contains(records: &Records, ty: &Type, test: &dyn Fn(&Type) -> bool) -> bool {
    test(ty) || records.fields(ty).iter().map(|f| &f.ty).chain(ty.element()).any(|part| contains(records, part, test))
}

/// Whether some bytes of a type can be read as more than one thing.
pub(super) fn is_overlaid(records: &Records, ty: &Type) -> bool {
    contains(records, ty, &|part| records.is_union(part) || matches!(part.kind, Kind::Opaque { .. }))
}

/// The leaves of a type, unless there are too many.
pub(super) fn leaves(records: &Records, ty: &Type) -> Option<Vec<Leaf>> {
    let mut found = Vec::new();
    let mut pending = vec![Leaf { path: String::new(), ty: ty.clone(), bit_offset: 0, is_bit_field: false }];
    for _ in 0..4 * MAX_LEAVES {
        let Some(whole) = pending.pop() else { return (found.len() <= MAX_LEAVES).then_some(found) };
        let part = |step: String, ty: &Type, bit_offset: u64, is_bit_field| Leaf {
            path: whole.path.clone() + &step,
            ty: ty.qualified(whole.ty.qualifiers),
            bit_offset: whole.bit_offset + bit_offset,
            is_bit_field,
        };
        match shape(records, &whole.ty) {
            Shape::Empty => {}
            Shape::Scalar => found.push(whole),
            Shape::Struct(fields) => pending.extend(fields.iter().rev().map(|field| {
                let step = field.name.as_ref().map_or(String::new(), |name| format!(".{name}"));
                part(step, &field.ty, field.bit_offset, field.is_bit_field)
            })),
            Shape::Repeat(_, count) if count > MAX_LEAVES as u64 => return None,
            Shape::Repeat(element, count) => {
                let stride = records.size(&element)? * 8;
                pending.extend((0..count).rev().map(|at| part(format!("[{at}]"), &element, at * stride, false)));
            }
        }
    }
    None
}

/// For each parameter that points at a struct which it may write: its position, the size, and the bytes of padding.
pub(super) fn padding_behind(records: &Records, signature: &Signature) -> Vec<(usize, u64, Vec<Range<u64>>)> {
    // A flexible array may start in what looks like padding.
    let is_flexible = |ty: &Type| matches!(&ty.kind, Kind::Array(_, length) if !matches!(length, Length::Fixed(2..)));
    let describe = |(position, parameter): (usize, &Type)| {
        let ty = parameter.pointee().filter(|ty| !ty.qualifiers.constant && !contains(records, ty, &is_flexible))?;
        let (size, mut end, mut gaps) = (records.size(ty)?, 0, Vec::new());
        for leaf in leaves(records, ty)? {
            let width = leaf.ty.int().filter(|_| leaf.is_bit_field).map(|int| u64::from(int.bits));
            gaps.push(end..leaf.bit_offset / 8);
            end = (leaf.bit_offset + width.or(records.size(&leaf.ty).map(|bytes| bytes * 8))?).div_ceil(8);
        }
        gaps.push(end..size);
        gaps.retain(|gap| !gap.is_empty());
        (!gaps.is_empty()).then_some((position, size, gaps))
    };
    signature.parameters.iter().enumerate().filter_map(describe).collect()
}

impl Lowering<'_> {
    /// The type of a scalar inside a function.
    pub(super) fn scalar_type(&mut self, ty: &Type) -> ir::TypeId {
        let types = &mut self.module.types;
        match ty.kind {
            Kind::Int(Int::BOOL) => types.bool(),
            Kind::Int(int) => types.int(int.bits, int.signed),
            Kind::Float(Float::Single) => types.intern(ir::Type::Float(ir::FloatType::F32)),
            Kind::Float(Float::Double) => types.intern(ir::Type::Float(ir::FloatType::F64)),
            _ => types.ptr(),
        }
    }

    /// A type as a signature shows it, with its names and what its pointers point at.
    pub(super) fn declared_type(&mut self, ty: &Type) -> ir::TypeId {
        let records = &self.program.records;
        let described = match (shape(records, ty), &ty.kind) {
            (Shape::Empty, _) => return self.module.types.unit(),
            (_, Kind::Pointer(to)) => ir::Type::Ptr(records.size(to).map(|size| ir::Pointee {
                ty: self.declared_type(to),
                size,
                constant: to.qualifiers.constant,
            })),
            (Shape::Struct(fields), Kind::Record(id)) => return self.struct_type(*id, fields),
            (Shape::Repeat(element, count), _) => {
                ir::Type::Seq(ir::SeqType { element: self.declared_type(&element), kind: ir::SeqKind::Array(count) })
            }
            _ => return self.scalar_type(ty),
        };
        self.module.types.intern(described)
    }

    fn struct_type(&mut self, id: crate::types::RecordId, fields: &[Field]) -> ir::TypeId {
        if let Some(known) = self.records.get(&id) {
            return *known;
        }
        let name = self.program.records[id].name.clone().unwrap_or_else(|| "(anonymous)".into());
        let declared = self.module.types.declare(&name);
        self.records.insert(id, declared);
        let describe = |(position, field): (usize, &Field)| {
            let name = field.name.clone().unwrap_or_else(|| position.to_string());
            let mut described = ir::Field::new(name, self.declared_type(&field.ty));
            described.offset = (!field.is_bit_field).then_some(field.bit_offset / 8);
            described
        };
        let fields = fields.iter().enumerate().map(describe).collect();
        self.module.types.define(declared, ir::Type::Struct(ir::StructType { name, shape: ir::Shape::Named, fields }));
        declared
    }
}

impl Frame<'_, '_> {
    /// The leaves of a type. If it has none that can be listed, the path ends here.
    pub(super) fn leaves(&mut self, ty: &Type) -> Vec<Leaf> {
        leaves(&self.program.records, ty).unwrap_or_else(|| {
            self.unsupported("a value of a very large type");
            Vec::new()
        })
    }

    /// Makes one value of the IR from the next leaves.
    pub(super) fn pack(&mut self, ty: &Type, leaves: &mut dyn Iterator<Item = ir::Value>) -> ir::Value {
        let declared = self.lowering.declared_type(ty);
        let (op, parts): (_, Vec<_>) = match shape(&self.program.records, ty) {
            Shape::Empty => (Op::Struct, Vec::new()),
            Shape::Scalar => return leaves.next().unwrap_or_else(|| self.builder.emit(Op::Junk, &[], declared)),
            Shape::Struct(fields) => (Op::Struct, fields.iter().map(|field| self.pack(&field.ty, leaves)).collect()),
            Shape::Repeat(_, count) if count > MAX_LEAVES as u64 => (Op::Junk, Vec::new()),
            Shape::Repeat(element, count) => (Op::Seq, (0..count).map(|_| self.pack(&element, leaves)).collect()),
        };
        self.builder.emit(op, &parts, declared)
    }

    /// Takes a value of the IR apart into its leaves, which the type must have.
    pub(super) fn unpack(&mut self, ty: &Type, value: ir::Value, leaves: &mut Vec<ir::Value>) {
        match shape(&self.program.records, ty) {
            Shape::Empty => {}
            Shape::Scalar => leaves.push(value),
            Shape::Struct(fields) => {
                for (position, field) in (0..).zip(fields) {
                    let declared = self.lowering.declared_type(&field.ty);
                    let part = self.builder.emit(Op::Field(position), &[value], declared);
                    self.unpack(&field.ty, part, leaves);
                }
            }
            Shape::Repeat(element, count) => {
                let declared = self.lowering.declared_type(&element);
                for position in 0..count {
                    let index = self.size(position);
                    let part = self.builder.emit(Op::SeqGet, &[value, index], declared);
                    self.unpack(&element, part, leaves);
                }
            }
        }
    }
}
