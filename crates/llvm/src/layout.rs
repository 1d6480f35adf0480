//! Sizes and alignments, as a module's data layout string gives them.

use std::collections::BTreeMap;

use crate::ast::Type;

/// No type is larger, so that offsets cannot overflow.
const MAX_SIZE: u64 = 1 << 56;

pub(crate) struct DataLayout {
    /// Alignments in bytes, by the letter of the kind of type and its width in bits.
    alignments: BTreeMap<(char, u64), u64>,
    /// Whether memory is as equiv models it: little-endian, with pointers and indices of 64 bits.
    pub is_modelled: bool,
}

impl Default for DataLayout {
    fn default() -> Self {
        let integers = [(1, 1), (8, 1), (16, 2), (32, 4), (64, 4)].map(|(bits, bytes)| (('i', bits), bytes));
        Self { alignments: integers.into_iter().chain([(('p', 64), 8)]).collect(), is_modelled: true }
    }
}

impl DataLayout {
    pub fn parse(text: &str) -> Self {
        let mut layout = Self::default();
        for entry in text.split('-') {
            let Some(letter) = entry.chars().next() else { continue };
            let numbers: Vec<u64> =
                entry[letter.len_utf8()..].split(':').map(|number| number.parse().unwrap_or(0)).collect();
            let bytes = |bits: u64| (bits / 8).clamp(1, 1 << 32).next_power_of_two();
            match (letter, numbers.as_slice()) {
                ('E', _) => layout.is_modelled = false,
                ('p', &[0, size, alignment, ref rest @ ..]) => {
                    layout.is_modelled &= size == 64 && rest.get(1).is_none_or(|index| *index == 64);
                    layout.alignments.insert(('p', 64), bytes(alignment));
                }
                ('i' | 'f' | 'v' | 'a', &[size, alignment, ..]) => {
                    layout.alignments.extend([((letter, size), bytes(alignment))])
                }
                _ => {}
            }
        }
        layout
    }

    pub fn alignment(&self, ty: &Type) -> u64 {
        let listed = |letter, bits: u64| self.alignments.get(&(letter, bits)).copied();
        let natural = || self.store_size(ty).unwrap_or(1).max(1).next_power_of_two();
        match ty {
            Type::Int(bits) => {
                // The next wider integer that is listed, or else the widest.
                let integers = || self.alignments.range(('i', 0)..=('i', u64::MAX));
                let wider = integers().find(|((_, width), _)| *width >= u64::from(*bits));
                wider.or(integers().next_back()).map_or(1, |(_, bytes)| *bytes)
            }
            Type::Ptr => listed('p', 64).unwrap_or(8),
            Type::Vector(count, lane) => {
                listed('v', count.saturating_mul(lane.bits().unwrap_or(0).into())).unwrap_or_else(natural)
            }
            Type::Array(_, element) => self.alignment(element),
            Type::Struct { packed: true, .. } => 1,
            Type::Struct { .. } => self.field_alignment(ty).max(listed('a', 0).unwrap_or(1)),
            _ => listed('f', ty.bits().unwrap_or(0).into()).unwrap_or_else(natural),
        }
    }

    fn field_alignment(&self, ty: &Type) -> u64 {
        match ty {
            Type::Struct { fields, packed: false } => {
                fields.iter().map(|field| self.alignment(field)).max().unwrap_or(1)
            }
            _ => 1,
        }
    }

    /// The bytes that a store of the type may write.
    pub fn store_size(&self, ty: &Type) -> Option<u64> {
        let size = match ty {
            Type::Vector(count, lane) => count.checked_mul(lane.bits()?.into())?.div_ceil(8),
            Type::Array(count, element) => count.checked_mul(self.size(element)?)?,
            Type::Struct { fields, .. } => {
                self.offset(ty, fields.len() as u64)?.next_multiple_of(self.field_alignment(ty))
            }
            _ => ty.bits()?.div_ceil(8).into(),
        };
        (size <= MAX_SIZE).then_some(size)
    }

    /// The distance between the elements of an array of the type.
    pub fn size(&self, ty: &Type) -> Option<u64> {
        Some(self.store_size(ty)?.next_multiple_of(self.alignment(ty)))
    }

    /// Where a field or an element starts; one past a struct's last field, where that ends.
    pub fn offset(&self, ty: &Type, position: u64) -> Option<u64> {
        match ty {
            Type::Struct { fields, packed } => {
                let mut end = 0u64;
                for (at, field) in (0..).zip(fields.iter()) {
                    let start = end.next_multiple_of(if *packed { 1 } else { self.alignment(field) });
                    if at == position {
                        return Some(start);
                    }
                    end = Some(start + self.size(field)?).filter(|end| *end <= MAX_SIZE)?;
                }
                Some(end)
            }
            Type::Array(_, element) => position.checked_mul(self.size(element)?),
            Type::Vector(_, lane) => {
                position.checked_mul(lane.bits().filter(|bits| bits % 8 == 0).map(|bits| bits / 8)?.into())
            }
            _ => None,
        }
    }
}
