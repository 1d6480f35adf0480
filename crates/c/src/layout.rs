//! Sizes, alignments and the placing of members, as gcc does them for the x86-64 System V ABI.

use std::sync::Arc;

use crate::types::{Float, Int, Kind, Length, Rank, RecordId, Type};

/// No object is larger, so offsets in bits cannot overflow.
pub(crate) const MAX_OBJECT_SIZE: u64 = 1 << 56;

/// A struct or a union.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// The tag, or else the first typedef name.
    pub name: Option<String>,
    pub has_tag: bool,
    pub is_union: bool,
    pub layout: Option<Layout>,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// Unnamed bit-fields are padding, and are left out.
    pub fields: Vec<Field>,
    pub size: u64,
    pub alignment: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// `None` for an anonymous struct or union.
    pub name: Option<String>,
    /// For a bit-field, a type of its width.
    pub ty: Type,
    pub bit_offset: u64,
    pub is_bit_field: bool,
}

/// A member as it is declared.
pub(crate) struct Member {
    pub name: Option<String>,
    pub ty: Type,
    pub width: Option<u32>,
    pub packed: bool,
    pub alignment: Option<u64>,
}

/// What attributes and pragmas say about a whole record.
pub(crate) struct LayoutRules {
    pub is_union: bool,
    pub packed: bool,
    pub alignment: Option<u64>,
    /// From `#pragma pack`.
    pub max_member_alignment: Option<u64>,
}

/// All the records of a translation unit. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Records(Arc<Vec<Record>>);

impl std::ops::Index<RecordId> for Records {
    type Output = Record;

    fn index(&self, id: RecordId) -> &Record {
        &self.0[id.0]
    }
}

impl std::ops::IndexMut<RecordId> for Records {
    fn index_mut(&mut self, id: RecordId) -> &mut Record {
        &mut Arc::make_mut(&mut self.0)[id.0]
    }
}

impl Records {
    pub fn declare(&mut self, name: Option<String>, is_union: bool) -> RecordId {
        Arc::make_mut(&mut self.0).push(Record { has_tag: name.is_some(), name, is_union, layout: None });
        RecordId(self.0.len() - 1)
    }

    /// The fields of a complete record; none for any other type.
    pub fn fields(&self, ty: &Type) -> &[Field] {
        match ty.kind {
            Kind::Record(id) => self[id].layout.as_ref().map_or(&[], |layout| &layout.fields),
            _ => &[],
        }
    }

    pub fn is_union(&self, ty: &Type) -> bool {
        matches!(ty.kind, Kind::Record(id) if self[id].is_union)
    }

    /// The indices of the fields that lead to `name`, through anonymous members.
    pub fn find_field(&self, ty: &Type, name: &str) -> Option<Vec<usize>> {
        self.fields(ty).iter().enumerate().find_map(|(index, field)| {
            let mut path = match &field.name {
                Some(own) => (own == name).then(Vec::new)?,
                None => self.find_field(&field.ty, name)?,
            };
            path.insert(0, index);
            Some(path)
        })
    }

    /// The size in bytes, if the type is complete and its size is fixed.
    pub fn size(&self, ty: &Type) -> Option<u64> {
        match &ty.kind {
            Kind::Void | Kind::Function(_) => None,
            Kind::Int(int) => Some(int.bytes()),
            Kind::Float(Float::Single) => Some(4),
            Kind::Float(Float::Double) | Kind::Pointer(_) => Some(8),
            Kind::Array(element, Length::Fixed(length)) => {
                self.size(element)?.checked_mul(*length).filter(|size| *size <= MAX_OBJECT_SIZE)
            }
            Kind::Array(..) => None,
            Kind::Record(id) => Some(self[*id].layout.as_ref()?.size),
            Kind::Opaque { size, .. } => Some(*size),
        }
    }

    pub fn alignment(&self, ty: &Type) -> u64 {
        ty.alignment.unwrap_or_else(|| match &ty.kind {
            Kind::Array(element, _) => self.alignment(element),
            Kind::Record(id) => self[*id].layout.as_ref().map_or(1, |layout| layout.alignment),
            Kind::Opaque { alignment, .. } => *alignment,
            _ => self.size(ty).unwrap_or(1),
        })
    }

    /// Places members, all complete but for a flexible array. Fails if the record is too large.
    pub fn lay_out(&self, members: Vec<Member>, rules: &LayoutRules) -> Option<Layout> {
        let mut layout = Layout { fields: Vec::new(), size: 0, alignment: rules.alignment.unwrap_or(1) };
        let mut end = 0;
        for member in members {
            let (bit_offset, alignment) = self.place(&member, if rules.is_union { 0 } else { end }, rules);
            let bits = member.width.map_or(self.size(&member.ty).unwrap_or(0) * 8, u64::from);
            end = Some(end.max(bit_offset + bits)).filter(|end| end / 8 <= MAX_OBJECT_SIZE)?;
            if member.name.is_some() || member.width.is_none() {
                layout.alignment = layout.alignment.max(alignment);
                let ty = bit_field_type(&member);
                layout.fields.push(Field { name: member.name, ty, bit_offset, is_bit_field: member.width.is_some() });
            }
        }
        layout.size = end.div_ceil(8).next_multiple_of(layout.alignment);
        Some(layout)
    }

    /// The bit at which a member starts when `free` is the first free one, and the alignment that it gives the record.
    fn place(&self, member: &Member, free: u64, rules: &LayoutRules) -> (u64, u64) {
        let natural = self.alignment(&member.ty);
        let packed = member.packed || rules.packed;
        let limit = rules.max_member_alignment.unwrap_or(u64::MAX);
        let alignment = if packed { 1 } else { natural }.max(member.alignment.unwrap_or(1)).min(limit);
        let Some(width) = member.width else { return (free.next_multiple_of(alignment * 8), alignment) };
        let start = member.alignment.map_or(free, |asked| free.next_multiple_of(asked.min(limit) * 8));
        let unit = self.size(&member.ty).unwrap_or(1) * 8;
        let straddles = start % (natural * 8) + u64::from(width) > unit;
        let pragma = rules.max_member_alignment.is_some();
        // Under the pragma, a bit-field's type counts towards the record's alignment even when it is packed.
        let alignment = if pragma { alignment.max(natural.min(limit)) } else { alignment };
        let moves = width == 0 || (straddles && !packed && !pragma);
        (if moves { start.next_multiple_of(natural * 8) } else { start }, alignment)
    }
}

fn bit_field_type(member: &Member) -> Type {
    match (member.ty.int(), member.width) {
        (Some(int), Some(bits)) if bits != int.bits => {
            Type::from(Int { bits, signed: int.signed, rank: Rank::BitField }).qualified(member.ty.qualifiers)
        }
        _ => member.ty.clone(),
    }
}
