//! Tries every input, where there are few enough.

use equiv_ir::interp::{Datum, mask};
use equiv_ir::{Field, IntKind, SeqKind, Type, TypeId, Types};

/// The most inputs that are worth trying one by one.
const MAX_INPUTS: u64 = 1 << 24;
const MAX_NESTING: u32 = 16;
const SURROGATES: std::ops::Range<u64> = 0xd800..0xe000;

/// The valid values of a type, numbered from 0.
#[derive(Debug)]
pub(super) struct Space {
    pub count: u64,
    shape: Shape,
}

#[derive(Debug)]
enum Shape {
    Integers(IntKind),
    Product(Vec<Space>),
    Sum(Vec<Space>),
    Array(Box<Space>, u64),
}

impl Space {
    /// The tuples of values of these types, if there are few enough.
    pub fn product(types: &Types, parts: impl IntoIterator<Item = TypeId>, depth: u32) -> Option<Self> {
        let parts: Vec<Self> = parts.into_iter().map(|part| Self::of(types, part, depth + 1)).collect::<Option<_>>()?;
        Self::limited(parts.iter().try_fold(1u64, |count, part| count.checked_mul(part.count))?, Shape::Product(parts))
    }

    fn limited(count: u64, shape: Shape) -> Option<Self> {
        (count <= MAX_INPUTS).then_some(Self { count, shape })
    }

    fn of(types: &Types, ty: TypeId, depth: u32) -> Option<Self> {
        let fields = |fields: &[Field]| Self::product(types, fields.iter().map(|field| field.ty), depth);
        match &types[ty] {
            _ if depth > MAX_NESTING => None,
            Type::Int(int) => {
                let count = match int.kind {
                    IntKind::Bool => 2,
                    IntKind::Char => u64::from(char::MAX) + 1 - (SURROGATES.end - SURROGATES.start),
                    IntKind::NonZero { .. } => u64::try_from(mask(int.bits)).ok()?,
                    _ => 1u64.checked_shl(int.bits)?,
                };
                Self::limited(count, Shape::Integers(int.kind))
            }
            Type::Struct(product) => fields(&product.fields),
            Type::Enum(sum) => {
                let variants: Vec<Self> =
                    sum.variants.iter().map(|variant| fields(&variant.fields)).collect::<Option<_>>()?;
                Self::limited(variants.iter().map(|variant| variant.count).sum(), Shape::Sum(variants))
            }
            Type::Seq(seq) => {
                let SeqKind::Array(len @ ..=24) = seq.kind else { return None };
                let element = Self::of(types, seq.element, depth + 1)?;
                Self::limited(element.count.checked_pow(len as u32)?, Shape::Array(Box::new(element), len))
            }
            &Type::Ref(target) => Self::of(types, target, depth + 1),
            _ => None,
        }
    }

    /// The value with this number, which must be below the count.
    pub fn value(&self, mut number: u64) -> Datum {
        let mut next = |part: &Self| {
            let value = part.value(number % part.count);
            number /= part.count;
            value
        };
        match &self.shape {
            Shape::Product(parts) => Datum::tuple(parts.iter().map(next)),
            Shape::Array(element, len) => Datum::seq((0..*len).map(|_| next(element))),
            Shape::Integers(IntKind::NonZero { .. }) => Datum::Bits((number + 1).into()),
            Shape::Integers(IntKind::Char) if number >= SURROGATES.start => {
                Datum::Bits((number - SURROGATES.start + SURROGATES.end).into())
            }
            Shape::Integers(_) => Datum::Bits(number.into()),
            Shape::Sum(variants) => {
                for (at, variant) in (0..).zip(variants) {
                    match number.checked_sub(variant.count) {
                        Some(rest) => number = rest,
                        None => return Datum::variant(at, variant.value(number).fields().iter().cloned()),
                    }
                }
                Datum::Junk
            }
        }
    }
}
