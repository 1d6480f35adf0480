//! Finds the members and elements at an offset in a type, and spells types.

use std::ops::Range;

use crate::layout::{Field, Records};
use crate::types::{Float, Int, Kind, Length, Rank, Type};

/// A scalar inside an object.
pub(super) struct Part {
    /// As written after the object's name, such as `[2].next`.
    pub path: String,
    pub ty: Type,
    pub bits: Range<u64>,
}

fn step(field: &Field) -> String {
    field.name.as_ref().map_or(String::new(), |name| format!(".{name}"))
}

/// The scalars that overlap some bits. A union is shown by the member that covers most of them.
pub(super) fn parts_in(records: &Records, ty: &Type, wanted: Range<u64>) -> Vec<Part> {
    let size = records.size(ty).map_or(u64::MAX, |size| size * 8);
    collect(records, Part { path: String::new(), ty: ty.clone(), bits: 0..size }, &wanted)
}

fn collect(records: &Records, whole: Part, wanted: &Range<u64>) -> Vec<Part> {
    if whole.bits.end <= wanted.start || wanted.end <= whole.bits.start {
        return Vec::new();
    }
    let inner = |step: String, ty: &Type, offset: u64, width: u64| {
        let start = whole.bits.start + offset;
        collect(
            records,
            Part { path: whole.path.clone() + &step, ty: ty.clone(), bits: start..start.saturating_add(width) },
            wanted,
        )
    };
    if let Some(element) = whole.ty.element() {
        let stride = records.size(element).unwrap_or(1).max(1) * 8;
        let [first, end] =
            [wanted.start.max(whole.bits.start), wanted.end.min(whole.bits.end)].map(|bit| bit - whole.bits.start);
        return (first / stride..end.div_ceil(stride))
            .flat_map(|at| inner(format!("[{at}]"), element, at * stride, stride))
            .collect();
    }
    let members = records.fields(&whole.ty).iter().map(|field| {
        let width = field.ty.int().filter(|_| field.is_bit_field).map(|int| int.bits.into());
        inner(
            step(field),
            &field.ty,
            field.bit_offset,
            width.or(records.size(&field.ty).map(|size| size * 8)).unwrap_or(u64::MAX),
        )
    });
    if records.is_union(&whole.ty) {
        let covered = |part: &Part| part.bits.end.min(wanted.end) - part.bits.start.max(wanted.start);
        return members.rev().max_by_key(|parts| parts.iter().map(covered).sum::<u64>()).unwrap_or_default();
    }
    let parts = members.flatten().collect();
    if whole.ty.is_scalar() { vec![whole] } else { parts }
}

/// The path of the part that starts at `offset` and has `size` bytes, or any size.
pub(super) fn path_to(records: &Records, ty: &Type, offset: u64, size: Option<u64>) -> Option<String> {
    if let Some(element) = ty.element() {
        let stride =
            records.size(element).filter(|stride| *stride > 0 && offset <= records.size(ty).unwrap_or(1 << 48))?;
        return Some(format!("[{}]{}", offset / stride, path_to(records, element, offset % stride, size)?));
    }
    if offset == 0 && !ty.is_void() && size.is_none_or(|size| records.size(ty) == Some(size)) {
        return Some(String::new());
    }
    records.fields(ty).iter().filter(|field| !field.is_bit_field).find_map(|field| {
        let within =
            offset.checked_sub(field.bit_offset / 8).filter(|within| Some(*within) < records.size(&field.ty))?;
        Some(step(field) + &path_to(records, &field.ty, within, size)?)
    })
}

/// Declares `name` to have a type.
pub(super) fn declaration(records: &Records, ty: &Type, name: &str) -> String {
    let base = match &ty.kind {
        Kind::Pointer(to) if to.element().is_some() => return declaration(records, to, &format!("(*{name})")),
        Kind::Pointer(to) => return declaration(records, to, &format!("*{name}")),
        Kind::Array(element, Length::Fixed(length)) => {
            return declaration(records, element, &format!("{name}[{length}]"));
        }
        Kind::Array(element, _) => return declaration(records, element, &format!("{name}[]")),
        Kind::Void | Kind::Function(_) => "void".into(),
        Kind::Int(int) => integer_name(*int),
        Kind::Float(Float::Single) => "float".into(),
        Kind::Float(Float::Double) => "double".into(),
        Kind::Opaque { name, .. } => (*name).into(),
        Kind::Record(id) => {
            let record = &records[*id];
            let keyword = [(!record.has_tag, ""), (record.is_union, "union ")].into_iter().find(|(holds, _)| *holds);
            format!(
                "{}{}",
                keyword.map_or("struct ", |(_, word)| word),
                record.name.as_deref().unwrap_or("struct {...}")
            )
        }
    };
    format!("{base} {name}")
}

fn integer_name(int: Int) -> String {
    let name = match (int.rank, int.bits) {
        (Rank::Bool, _) => return "_Bool".into(),
        (Rank::PlainChar, _) => return "char".into(),
        (Rank::LongLong, _) => "long long",
        (_, ..=8) if int.signed => "signed char",
        (_, ..=8) => "char",
        (_, ..=16) => "short",
        (_, ..=32) => "int",
        (_, ..=64) => "long",
        _ => "__int128",
    };
    format!("{}{name}", if int.signed { "" } else { "unsigned " })
}
