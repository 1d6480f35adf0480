//! Concrete values. They are cheap to clone, and copied only when a shared one is changed.

use std::sync::Arc;

use super::{Place, Pointer, Sequence};
use crate::{SeqKind, Type, TypeId, Types};

/// How deep [`Datum::zero`] follows a type that contains itself.
const MAX_TYPE_DEPTH: usize = 48;

/// A concrete value. It does not know its type.
///
/// Outside a run, a reference stands as the value that it refers to.
#[derive(Clone, Debug, Default)]
pub enum Datum {
    /// A placeholder on which behaviour does not depend.
    #[default]
    Junk,
    /// An integer or a float, zero above its width.
    Bits(u128),
    /// A pointer into memory.
    Ptr(Pointer),
    /// A struct's fields.
    Struct(Fields),
    /// A variant's position and its fields.
    Variant(u32, Fields),
    /// A sequence.
    Seq(Sequence),
    /// A value of an opaque type. Two are the same exactly when their tokens are.
    Opaque(u64),
    /// A reference, inside a run.
    Ref(Arc<Place>),
}

impl Datum {
    /// A struct or tuple.
    pub fn tuple(fields: impl IntoIterator<Item = Datum>) -> Self {
        Self::Struct(fields.into_iter().collect())
    }

    /// An enum.
    pub fn variant(variant: u32, fields: impl IntoIterator<Item = Datum>) -> Self {
        Self::Variant(variant, fields.into_iter().collect())
    }

    /// A sequence.
    pub fn seq(elements: impl IntoIterator<Item = Datum>) -> Self {
        Self::Seq(elements.into_iter().collect())
    }

    /// A sequence of bytes.
    pub fn bytes(bytes: &[u8]) -> Self {
        Self::seq(bytes.iter().map(|&byte| Self::Bits(byte.into())))
    }

    /// The simplest valid value of a type, or junk where it has none.
    pub fn zero(types: &Types, ty: TypeId) -> Self {
        Self::zero_within(types, ty, &mut Vec::new()).unwrap_or_default()
    }

    fn zero_within(types: &Types, ty: TypeId, enclosing: &mut Vec<TypeId>) -> Option<Self> {
        if enclosing.contains(&ty) || enclosing.len() > MAX_TYPE_DEPTH {
            return None;
        }
        enclosing.push(ty);
        let mut zeros = |fields: &[crate::Field]| -> Option<Fields> {
            fields.iter().map(|field| Self::zero_within(types, field.ty, enclosing)).collect()
        };
        let zero = match &types[ty] {
            Type::Int(int) => Some(Self::Bits(matches!(int.kind, crate::IntKind::NonZero { .. }).into())),
            Type::Float(_) => Some(Self::Bits(0)),
            Type::Ptr(_) => Some(Self::Ptr(Pointer::NULL)),
            Type::Opaque(_) => Some(Self::Opaque(0)),
            Type::Struct(product) => zeros(&product.fields).map(Self::Struct),
            Type::Enum(sum) => {
                let mut variants: Vec<_> = (0..).zip(&sum.variants).collect();
                variants.sort_by_key(|(_, variant)| variant.fields.len());
                variants.into_iter().find_map(|(at, variant)| Some(Self::Variant(at, zeros(&variant.fields)?)))
            }
            Type::Seq(seq) => match seq.kind {
                SeqKind::Array(len @ 1..) => {
                    Self::zero_within(types, seq.element, enclosing).map(|zero| Self::Seq(Sequence::repeat(zero, len)))
                }
                _ => Some(Self::seq([])),
            },
            Type::Ref(target) => Self::zero_within(types, *target, enclosing),
        };
        enclosing.pop();
        zero
    }

    /// The bits of an integer or float, the address of a pointer, and otherwise 0.
    #[inline]
    pub fn bits(&self) -> u128 {
        match self {
            Self::Bits(bits) => *bits,
            Self::Ptr(pointer) => pointer.address().into(),
            _ => 0,
        }
    }

    /// The pointer that this is, and otherwise null.
    #[inline]
    pub fn pointer(&self) -> Pointer {
        match self {
            Self::Ptr(pointer) => *pointer,
            _ => Pointer::NULL,
        }
    }

    /// The fields of a struct or enum, and otherwise none.
    #[inline]
    pub fn fields(&self) -> &[Datum] {
        match self {
            Self::Struct(fields) | Self::Variant(_, fields) => fields,
            _ => &[],
        }
    }

    /// The field or element at a position.
    #[inline]
    pub fn part(&self, at: u64) -> Option<&Datum> {
        match self {
            Self::Seq(elements) => elements.get(at),
            _ => self.fields().get(at as usize),
        }
    }

    /// The field or element at a position, for changing.
    pub fn part_mut(&mut self, at: u64) -> Option<&mut Datum> {
        match self {
            Self::Seq(elements) => elements.get_mut(at),
            Self::Struct(fields) | Self::Variant(_, fields) => Arc::make_mut(fields.0.as_mut()?).get_mut(at as usize),
            _ => None,
        }
    }

    /// Whether the two are the same bit for bit. Adds the number of parts compared to `work`.
    pub(super) fn same(&self, other: &Self, work: &mut u64) -> bool {
        let mut pending = Vec::new();
        let mut next = Some((self, other));
        while let Some(pair) = next {
            let mut visit = |pair| {
                *work += 1;
                match pair {
                    (&Self::Bits(left), &Self::Bits(right)) => left == right,
                    _ => {
                        pending.push(pair);
                        true
                    }
                }
            };
            let alike = match pair {
                (Self::Junk, Self::Junk) => true,
                (Self::Bits(left), Self::Bits(right)) => left == right,
                (Self::Ptr(left), Self::Ptr(right)) => left == right,
                (Self::Opaque(left), Self::Opaque(right)) => left == right,
                (Self::Ref(left), Self::Ref(right)) => left == right,
                (Self::Variant(left, _), Self::Variant(right, _)) if left != right => false,
                (Self::Struct(left), Self::Struct(right)) | (Self::Variant(_, left), Self::Variant(_, right)) => {
                    std::ptr::eq(&**left, &**right)
                        || (left.len() == right.len() && left.iter().zip(&**right).all(visit))
                }
                (Self::Seq(left), Self::Seq(right)) => {
                    left.len() == right.len() && left.unshared(right).all(&mut visit)
                }
                _ => false,
            };
            if !alike {
                return false;
            }
            next = pending.pop();
        }
        true
    }

    /// The parts that would be dropped with this value.
    fn owned_parts(&mut self) -> &mut [Datum] {
        match self {
            Self::Struct(fields) | Self::Variant(_, fields) => fields.owned(),
            Self::Seq(elements) => elements.owned(),
            _ => &mut [],
        }
    }

    fn has_parts(&self) -> bool {
        matches!(self, Self::Seq(_)) || !self.fields().is_empty()
    }
}

impl PartialEq for Datum {
    fn eq(&self, other: &Self) -> bool {
        self.same(other, &mut 0)
    }
}

impl Eq for Datum {}

impl From<bool> for Datum {
    fn from(condition: bool) -> Self {
        Self::Bits(condition.into())
    }
}

/// The fields of a struct or variant.
#[derive(Clone, Debug, Default)]
pub struct Fields(Option<Arc<[Datum]>>);

impl Fields {
    fn owned(&mut self) -> &mut [Datum] {
        self.0.as_mut().and_then(Arc::get_mut).unwrap_or_default()
    }
}

impl std::ops::Deref for Fields {
    type Target = [Datum];

    #[inline]
    fn deref(&self) -> &[Datum] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl FromIterator<Datum> for Fields {
    fn from_iter<I: IntoIterator<Item = Datum>>(fields: I) -> Self {
        let fields = fields.into_iter();
        Self((fields.size_hint().1 != Some(0)).then(|| fields.collect()))
    }
}

impl Drop for Fields {
    /// Takes a long list apart in a loop, where the default would recurse once for each node.
    fn drop(&mut self) {
        if !self.iter().any(|field| field.fields().iter().any(Datum::has_parts) || matches!(field, Datum::Seq(_))) {
            return;
        }
        let mut pending = Vec::new();
        let detach = |parts: &mut [Datum], pending: &mut Vec<Datum>| {
            pending.extend(parts.iter_mut().filter(|part| part.has_parts()).map(std::mem::take));
        };
        detach(self.owned(), &mut pending);
        while let Some(mut next) = pending.pop() {
            detach(next.owned_parts(), &mut pending);
        }
    }
}
