//! Numbers and strings as C writes them.

use equiv_ir as ir;

use crate::types::{Float, Int, Rank, Type};

pub(super) fn integer(bits: u128, width: u32, signed: bool) -> String {
    let int = Int { bits: width, signed, rank: Rank::BitField };
    let (value, greatest) = (int.wrap(bits as i128), (u128::MAX >> (128 - width) >> u32::from(signed)) as i128);
    let limit = match (width, signed) {
        (32, true) => Some("INT"),
        (32, false) => Some("UINT"),
        (64, true) => Some("LONG"),
        (64, false) => Some("ULONG"),
        _ => None,
    };
    match limit {
        Some(name) if value == greatest => format!("{name}_MAX"),
        Some(name) if value == !greatest => format!("{name}_MIN"),
        _ if i64::try_from(value).is_ok_and(|value| value != i64::MIN && (signed || value >= 0)) => value.to_string(),
        _ if width <= 64 => format!("{value:#x}u"),
        _ => format!("((unsigned __int128){:#x}u << 64 | {:#x}u)", (value >> 64) as u64, value as u64),
    }
}

pub(super) fn float(bits: u128, single: bool) -> String {
    let narrow = f32::from_bits(bits as u32);
    let value = if single { narrow.into() } else { f64::from_bits(bits as u64) };
    match value {
        _ if value.is_nan() => "NAN".into(),
        f64::INFINITY => "INFINITY".into(),
        f64::NEG_INFINITY => "-INFINITY".into(),
        _ if single => format!("{narrow:?}f"),
        _ => format!("{value:?}"),
    }
}

/// Escapes are octal and of full length, so that a digit after one is not part of it.
pub(super) fn string(bytes: impl Iterator<Item = u8>) -> String {
    let spell = |byte: u8| match byte {
        b'"' | b'\\' | b'\n' | b'\t' | b'\r' => byte.escape_ascii().to_string(),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", bytes.map(spell).collect::<String>())
}

/// The C type of a scalar of the IR.
pub(super) fn c_type(ty: &ir::Type) -> Option<Type> {
    match ty {
        ir::Type::Int(int) if int.bits >= 8 && int.bits.is_power_of_two() => {
            Some(Int { bits: int.bits, signed: int.kind == ir::IntKind::Signed, rank: Rank::BitField }.into())
        }
        ir::Type::Float(ir::FloatType::F32) => Some(Float::Single.into()),
        ir::Type::Float(ir::FloatType::F64) => Some(Float::Double.into()),
        ir::Type::Ptr(_) => Some(Type::void().pointer()),
        _ => None,
    }
}
