//! Integer operations, on bits that are zero above their width.

use crate::{Arith, Binary, Compare, Unary};

/// The integer of this width, from 1 to 128, with every bit set.
#[inline]
pub fn mask(bits: u32) -> u128 {
    u128::MAX >> (128 - bits)
}

/// The value of an integer of this width in two's complement.
#[inline]
pub fn signed(value: u128, bits: u32) -> i128 {
    ((value << (128 - bits)) as i128) >> (128 - bits)
}

pub(super) fn unary(op: Unary, value: u128, bits: u32) -> u128 {
    let result = match op {
        Unary::Not => !value,
        Unary::Neg => value.wrapping_neg(),
        Unary::CountOnes => value.count_ones().into(),
        Unary::LeadingZeros => (value.leading_zeros() + bits).saturating_sub(128).into(),
        Unary::TrailingZeros => value.trailing_zeros().min(bits).into(),
        Unary::SwapBytes => value.swap_bytes() >> (128 - bits),
        Unary::ReverseBits => value.reverse_bits() >> (128 - bits),
    };
    result & mask(bits)
}

#[inline]
pub(super) fn binary(op: Binary, left: u128, right: u128, bits: u32) -> u128 {
    let in_range = right < u128::from(bits);
    let result = match op {
        Binary::Add => left.wrapping_add(right),
        Binary::Sub => left.wrapping_sub(right),
        Binary::Mul => left.wrapping_mul(right),
        Binary::UDiv => left.checked_div(right).unwrap_or(u128::MAX),
        Binary::URem => left.checked_rem(right).unwrap_or(left),
        Binary::SDiv if right == 0 && signed(left, bits) < 0 => 1,
        Binary::SDiv if right == 0 => u128::MAX,
        Binary::SDiv => signed(left, bits).wrapping_div(signed(right, bits)) as u128,
        Binary::SRem if right == 0 => left,
        Binary::SRem => signed(left, bits).wrapping_rem(signed(right, bits)) as u128,
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::Shl if in_range => left << right,
        Binary::LShr if in_range => left >> right,
        Binary::Shl | Binary::LShr => 0,
        Binary::AShr => (signed(left, bits) >> right.min(127)) as u128,
        Binary::RotateLeft => rotate_left(left, (right % u128::from(bits)) as u32, bits),
        Binary::RotateRight => rotate_left(left, bits - (right % u128::from(bits)) as u32, bits),
    };
    result & mask(bits)
}

fn rotate_left(value: u128, amount: u32, bits: u32) -> u128 {
    value.unbounded_shl(amount) | value.unbounded_shr(bits - amount)
}

#[inline]
pub(super) fn compare(op: Compare, left: u128, right: u128, bits: u32) -> bool {
    match op {
        Compare::Eq => left == right,
        Compare::Ne => left != right,
        Compare::Ult => left < right,
        Compare::Ule => left <= right,
        Compare::Slt => signed(left, bits) < signed(right, bits),
        Compare::Sle => signed(left, bits) <= signed(right, bits),
    }
}

#[inline]
pub(super) fn overflows(op: Arith, is_signed: bool, left: u128, right: u128, bits: u32) -> bool {
    if is_signed {
        let (left, right) = (signed(left, bits), signed(right, bits));
        let exact = match op {
            Arith::Add => left.checked_add(right),
            Arith::Sub => left.checked_sub(right),
            Arith::Mul => left.checked_mul(right),
        };
        exact.is_none_or(|exact| signed(exact as u128, bits) != exact)
    } else {
        let exact = match op {
            Arith::Add => left.checked_add(right),
            Arith::Sub => left.checked_sub(right),
            Arith::Mul => left.checked_mul(right),
        };
        exact.is_none_or(|exact| exact > mask(bits))
    }
}

#[inline]
pub(super) fn resize(is_signed: bool, value: u128, from: u32, to: u32) -> u128 {
    (if is_signed { signed(value, from) as u128 } else { value }) & mask(to)
}
