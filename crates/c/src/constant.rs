//! Constants: their arithmetic (C11 6.6), and their bytes in the initial contents of an object.

use std::cmp::Ordering;

use crate::tree::{Entry, FunctionId, GlobalId, Operator, Relation};
use crate::types::{Float, Int, Kind, Type};

/// The initialised part of an object is kept as bytes, so it is limited to this many.
const MAX_IMAGE_BYTES: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Constant {
    /// As [`Int::wrap`] gives it.
    Int(i128),
    /// Exactly representable in its type.
    Float(f64),
    Address(Base, i64),
}

/// What an address constant is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base {
    Null,
    Global(GlobalId),
    Function(FunctionId),
}

impl Constant {
    pub const NULL: Self = Self::Address(Base::Null, 0);

    /// The scalar that is stored as `bits`.
    pub fn from_bits(bits: u128, ty: &Type) -> Self {
        match ty.kind {
            Kind::Int(int) => Self::Int(int.wrap(bits as i128)),
            Kind::Float(Float::Single) => Self::Float(f32::from_bits(bits as u32).into()),
            Kind::Float(Float::Double) => Self::Float(f64::from_bits(bits as u64)),
            _ => Self::Address(Base::Null, bits as i64),
        }
    }

    /// The bits that store it, zero above the type's width; for an address, those of its offset.
    pub fn bits(self, ty: &Type) -> u128 {
        match (self, &ty.kind) {
            (Self::Int(value), Kind::Int(int)) => Int { signed: false, ..*int }.wrap(value) as u128,
            (Self::Int(value), _) => value as u128,
            (Self::Float(value), Kind::Float(Float::Single)) => (value as f32).to_bits().into(),
            (Self::Float(value), _) => value.to_bits().into(),
            (Self::Address(_, offset), _) => (offset as u64).into(),
        }
    }

    pub fn is_true(self) -> bool {
        self != Self::Int(0) && self != Self::Float(0.0) && self != Self::NULL
    }

    /// The conversion, unless it is undefined or its result is not known until the program is linked.
    pub fn convert(self, from: &Type, to: &Type) -> Option<Self> {
        let signed = from.int().is_some_and(|int| int.signed);
        Some(match (self, &to.kind) {
            (_, Kind::Int(Int::BOOL)) => Self::Int(self.is_true().into()),
            (Self::Int(value), Kind::Int(int)) => Self::Int(int.wrap(value)),
            (Self::Int(value), Kind::Float(Float::Single)) => {
                Self::Float(if signed { value as f32 } else { value as u128 as f32 }.into())
            }
            (Self::Int(value), Kind::Float(_)) => Self::Float(if signed { value as f64 } else { value as u128 as f64 }),
            (Self::Int(value), Kind::Pointer(_)) => Self::Address(Base::Null, value as i64),
            (Self::Float(value), Kind::Float(float)) => Self::Float(round(value, *float)),
            (Self::Float(value), Kind::Int(int)) if value.abs() < 1e38 && int.holds(value as i128) => {
                Self::Int(value as i128)
            }
            (Self::Address(Base::Null, offset), Kind::Int(int)) => Self::Int(int.wrap(offset.into())),
            (Self::Address(..), Kind::Pointer(_)) => self,
            _ => return None,
        })
    }

    /// The result, unless it is undefined. With `wraps`, signed overflow is not.
    pub fn apply(self, operator: Operator, other: Self, ty: &Type, wraps: bool) -> Option<Self> {
        match (self, other, &ty.kind) {
            (Self::Int(a), Self::Int(b), Kind::Int(int)) => {
                let (result, overflows) = integer_arithmetic(operator, a, b, *int)?;
                (wraps || !int.signed || (!overflows && int.holds(result))).then(|| Self::Int(int.wrap(result)))
            }
            (Self::Float(a), Self::Float(b), Kind::Float(float)) => {
                let exact = match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply => a * b,
                    _ => a / b,
                };
                // A double has over twice a float's precision, so rounding twice gives the same as rounding once.
                Some(Self::Float(if exact.is_nan() { f64::NAN } else { round(exact, *float) }))
            }
            _ => None,
        }
    }

    pub fn compare(self, relation: Relation, other: Self, ty: &Type) -> Option<bool> {
        let order = match (self, other) {
            (Self::Int(a), Self::Int(b)) if ty.int()?.signed => Some(a.cmp(&b)),
            (Self::Int(a), Self::Int(b)) => Some((a as u128).cmp(&(b as u128))),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(&b),
            (Self::Address(a, x), Self::Address(b, y)) if a == b => Some((x as u64).cmp(&(y as u64))),
            _ => return None,
        };
        Some(match relation {
            Relation::Equal => order == Some(Ordering::Equal),
            Relation::NotEqual => order != Some(Ordering::Equal),
            Relation::Less => order.is_some_and(Ordering::is_lt),
            Relation::LessOrEqual => order.is_some_and(Ordering::is_le),
            Relation::Greater => order.is_some_and(Ordering::is_gt),
            Relation::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        })
    }
}

fn round(value: f64, float: Float) -> f64 {
    if float == Float::Single { (value as f32).into() } else { value }
}

/// The result modulo 2^128, and whether it overflowed even that, were the operands signed.
fn integer_arithmetic(operator: Operator, a: i128, b: i128, int: Int) -> Option<(i128, bool)> {
    let count = || u32::try_from(b).ok().filter(|count| *count < int.bits);
    Some(match operator {
        Operator::Add => a.overflowing_add(b),
        Operator::Subtract => a.overflowing_sub(b),
        Operator::Multiply => a.overflowing_mul(b),
        Operator::Divide if int.signed => (a.checked_div(b)?, false),
        Operator::Remainder if int.signed => (a.checked_rem(b)?, !int.holds(a.checked_div(b)?)),
        Operator::Divide => ((a as u128).checked_div(b as u128)? as i128, false),
        Operator::Remainder => ((a as u128).checked_rem(b as u128)? as i128, false),
        Operator::ShiftLeft => (a << count()?, a < 0 || a << count()? >> count()? != a),
        Operator::ShiftRight if int.signed => (a >> count()?, false),
        Operator::ShiftRight => ((a as u128 >> count()?) as i128, false),
        Operator::And => (a & b, false),
        Operator::Or => (a | b, false),
        Operator::Xor => (a ^ b, false),
    })
}

/// The initial contents of an object.
#[derive(Clone, Debug, Default)]
pub(crate) struct Image {
    /// The first bytes; the rest are zero.
    pub bytes: Vec<u8>,
    /// Where addresses stand, each with its base and offset.
    pub pointers: Vec<(u64, Base, i64)>,
}

impl Image {
    /// Fails unless every entry is constant.
    pub fn of(entries: &[Entry]) -> Option<Self> {
        let mut image = Self::default();
        for entry in entries {
            let (constant, ty) = (entry.value.constant()?, &entry.value.ty);
            if let Constant::Address(base @ (Base::Global(_) | Base::Function(_)), offset) = constant {
                image.pointers.push((entry.bit_offset / 8, base, offset));
                continue;
            }
            let bits = constant.bits(ty);
            for bit in (0..128 - bits.leading_zeros()).filter(|bit| bits >> bit & 1 == 1) {
                let at = entry.bit_offset + u64::from(bit);
                let byte = usize::try_from(at / 8).ok().filter(|byte| *byte < MAX_IMAGE_BYTES)?;
                image.bytes.resize(image.bytes.len().max(byte + 1), 0);
                image.bytes[byte] |= 1 << (at % 8);
            }
        }
        Some(image)
    }

    /// The scalar of `size` bytes at `offset`, unless it is part of an address.
    pub fn read(&self, offset: u64, size: u64, ty: &Type) -> Option<Constant> {
        if let Some(&(at, base, delta)) = self.pointers.iter().find(|(at, ..)| *at < offset + size && offset < at + 8) {
            return (at == offset && ty.pointee().is_some()).then_some(Constant::Address(base, delta));
        }
        let byte = |at: u64| self.bytes.get(at as usize).copied().unwrap_or(0);
        let bits = (offset..offset + size).rev().fold(0, |bits, at| bits << 8 | u128::from(byte(at)));
        (ty.int() != Some(Int::BOOL) || bits <= 1).then(|| Constant::from_bits(bits, ty))
    }
}
