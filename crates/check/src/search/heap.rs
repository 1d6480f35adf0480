//! What the declared types of pointers say about the objects that they point into.

use std::collections::{BTreeMap, BTreeSet};

use equiv_ir::interp::{Datum, Input, Pointer};
use equiv_ir::{Pointee, SeqKind, Type, TypeId, Types};

use super::parts::{self, Root};
use crate::pair::Pair;

/// How deep the layout of a type is followed.
const MAX_NESTING: u32 = 16;

/// For each object, the offset of the first typed pointer into it, and what that points at.
#[derive(Debug, Default)]
pub(super) struct Layouts(BTreeMap<u16, (u64, Pointee)>);

/// What lies at an offset of an object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Byte {
    Padding,
    /// A part of the scalar of this type that starts so many bytes before.
    Scalar(TypeId, u64),
    Unknown,
}

impl Layouts {
    pub fn of_input(pair: &Pair, input: &Input) -> Self {
        let mut layouts = Self::default();
        for root in Root::all(input) {
            if let Some((ty, value)) = root.get(pair, input) {
                layouts.add_all(&pair.module.types, ty, &value);
            }
        }
        layouts
    }

    pub fn add_all(&mut self, types: &Types, ty: &Type, value: &Datum) {
        parts::visit(types, ty, value, &mut |_, ty, value| self.add(ty, value.pointer()));
    }

    pub fn add(&mut self, ty: &Type, pointer: Pointer) {
        if let &Type::Ptr(Some(pointee @ Pointee { size: 1.., .. })) = ty {
            let known = self.0.entry(pointer.object).or_insert((pointer.offset, pointee));
            if pointee.size > known.1.size {
                *known = (pointer.offset, pointee);
            }
        }
    }

    /// The least size from `needed` on at which the object holds whole values.
    pub fn round_up(&self, object: u16, needed: u64) -> u64 {
        match self.0.get(&object) {
            Some(&(start, pointee)) if needed > start => start + (needed - start).next_multiple_of(pointee.size),
            _ => needed,
        }
    }

    pub fn byte(&self, types: &Types, at: Pointer) -> Byte {
        match self.0.get(&at.object) {
            Some(&(start, Pointee { ty, size, .. })) => {
                byte_of(types, ty, (at.offset % size + size - start % size) % size, 0)
            }
            None => Byte::Unknown,
        }
    }
}

fn byte_of(types: &Types, ty: TypeId, offset: u64, depth: u32) -> Byte {
    match &types[ty] {
        _ if depth > MAX_NESTING => Byte::Unknown,
        Type::Struct(product) if !product.fields.is_empty() => {
            let bytes = product.fields.iter().map(|field| match field.offset {
                Some(start) if start <= offset => byte_of(types, field.ty, offset - start, depth + 1),
                Some(_) => Byte::Padding,
                None => Byte::Unknown,
            });
            bytes.min_by_key(|byte| (*byte == Byte::Padding, *byte == Byte::Unknown)).unwrap_or(Byte::Unknown)
        }
        Type::Seq(seq) => match (seq.kind, natural_layout(types, seq.element, depth)) {
            (SeqKind::Array(len @ 1..), Some((size @ 1.., _))) if offset / size >= len => Byte::Padding,
            (_, Some((size @ 1.., _))) => byte_of(types, seq.element, offset % size, depth + 1),
            _ => Byte::Unknown,
        },
        _ => match types.bits(ty) {
            Some(bits) if offset < u64::from(bits.div_ceil(8)) => Byte::Scalar(ty, offset),
            Some(_) => Byte::Padding,
            None => Byte::Unknown,
        },
    }
}

/// The lengths of the runs of padding in the module's structs.
pub(super) fn padding_lengths(types: &Types) -> BTreeSet<u64> {
    let mut lengths = BTreeSet::new();
    for (id, ty) in types.iter() {
        let Type::Struct(product) = ty else { continue };
        let starts = product.fields.iter().filter_map(|field| field.offset);
        let limits: Vec<u64> = starts.chain(natural_layout(types, id, 0).map(|(size, _)| size)).collect();
        let ends =
            product.fields.iter().filter_map(|field| field.offset?.checked_add(natural_layout(types, field.ty, 1)?.0));
        lengths.extend(ends.filter_map(|end| limits.iter().filter_map(|limit| limit.checked_sub(end)).min()));
    }
    lengths.remove(&0);
    lengths
}

/// Whether a pointer is aligned for what its type says that it points at.
pub(super) fn is_aligned(types: &Types, ty: &Type, pointer: Pointer) -> bool {
    pointer.offset.is_multiple_of(pointee_alignment(types, ty))
}

/// The alignment that a pointer of this type is known to have.
pub(crate) fn pointee_alignment(types: &Types, ty: &Type) -> u64 {
    let Type::Ptr(Some(pointee)) = ty else { return 1 };
    natural_layout(types, pointee.ty, 0).filter(|&(size, _)| size == pointee.size).map_or(1, |(_, align)| align)
}

/// The size and alignment of a type, if every scalar is aligned to its own size.
fn natural_layout(types: &Types, ty: TypeId, depth: u32) -> Option<(u64, u64)> {
    match &types[ty] {
        _ if depth > MAX_NESTING => None,
        Type::Struct(product) => {
            let (mut end, mut align) = (0, 1);
            for field in &product.fields {
                let (size, field_align) = natural_layout(types, field.ty, depth + 1)?;
                let offset = field.offset.filter(|offset| offset % field_align == 0)?;
                (end, align) = (offset.checked_add(size)?.max(end), field_align.max(align));
            }
            Some((end.checked_next_multiple_of(align)?, align))
        }
        Type::Seq(seq) => {
            let SeqKind::Array(len) = seq.kind else { return None };
            let (size, align) = natural_layout(types, seq.element, depth + 1)?;
            Some((size.checked_mul(len)?, align))
        }
        _ => types.bits(ty).map(|bits| u64::from(bits.div_ceil(8))).map(|size| (size, size)),
    }
}
