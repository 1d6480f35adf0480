//! Float arithmetic for any format and rounding mode: work with unbounded integers, then round once.

use dashu_int::ops::{BitTest, DivRem, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Float, FloatFormat, RoundingMode};
use crate::{BitVec, Rational};

#[derive(Clone, Debug)]
pub(super) enum Exact {
    Nan,
    Infinite {
        negative: bool,
    },
    /// `digits * 2^scale`. Where a result is inexact, an odd digit far below the precision stands for the rest.
    Finite {
        negative: bool,
        digits: UBig,
        scale: i64,
    },
}

use Exact::{Finite, Infinite, Nan};

/// The scale of the last digit of a subnormal.
fn least_scale(format: FloatFormat) -> i64 {
    3 - (1 << (format.exponent - 1)) - i64::from(format.significand)
}

fn with_sign(negative: bool, digits: UBig) -> IBig {
    if negative { -IBig::from(digits) } else { digits.into() }
}

/// `digits * 2^shift`, rounded to an integer.
fn shift_rounding(digits: &UBig, shift: i64, negative: bool, mode: RoundingMode) -> UBig {
    let Ok(dropped @ 1..) = usize::try_from(-shift) else { return digits << shift as usize };
    let kept = digits >> dropped;
    let guard = digits.bit(dropped - 1);
    let sticky = digits.trailing_zeros().is_some_and(|zeros| zeros < dropped - 1);
    let increment = match mode {
        RoundingMode::NearestEven => guard && (sticky || kept.bit(0)),
        RoundingMode::NearestAway => guard,
        RoundingMode::TowardPositive => !negative && (guard || sticky),
        RoundingMode::TowardNegative => negative && (guard || sticky),
        RoundingMode::TowardZero => false,
    };
    kept + u8::from(increment)
}

impl Exact {
    pub(super) fn of(float: &Float) -> Exact {
        let (format, negative, biased) = (float.format(), float.is_negative(), float.biased_exponent());
        if biased.is_ones() {
            return if float.is_nan() { Nan } else { Infinite { negative } };
        }
        let digits = BitVec::new(1, (!biased.is_zero()).into()).concat(&float.fraction()).to_big();
        Finite { negative, digits, scale: least_scale(format) + (biased.to_u128() as i64 - 1).max(0) }
    }

    pub(super) fn integer(value: IBig) -> Exact {
        Finite { negative: value < IBig::ZERO, digits: value.unsigned_abs(), scale: 0 }
    }

    fn zero(negative: bool) -> Exact {
        Finite { negative, digits: UBig::ZERO, scale: 0 }
    }

    fn is_zero(&self) -> bool {
        matches!(self, Finite { digits, .. } if digits.is_zero())
    }

    fn is_negative(&self) -> bool {
        matches!(self, Finite { negative: true, .. } | Infinite { negative: true })
    }

    pub(super) fn negated(mut self) -> Exact {
        if let Finite { negative, .. } | Infinite { negative } = &mut self {
            *negative = !*negative;
        }
        self
    }

    pub(super) fn scaled(mut self, more: i64) -> Exact {
        if let Finite { scale, .. } = &mut self {
            *scale += more;
        }
        self
    }

    /// The digits of two finite numbers at one scale, and that scale.
    fn aligned(&self, other: &Exact) -> Option<(UBig, UBig, i64)> {
        let (Finite { digits: a, scale: i, .. }, Finite { digits: b, scale: j, .. }) = (self, other) else {
            return None;
        };
        let scale = *i.min(j);
        Some((a << (i - scale) as usize, b << (j - scale) as usize, scale))
    }

    pub(super) fn add(&self, other: &Exact, mode: RoundingMode) -> Exact {
        let (a_negative, b_negative) = (self.is_negative(), other.is_negative());
        let Some((a, b, scale)) = self.aligned(other) else {
            return match (self, other) {
                (Nan, _) | (_, Nan) => Nan,
                (Infinite { .. }, Infinite { .. }) if a_negative != b_negative => Nan,
                (Infinite { .. }, _) => self.clone(),
                _ => other.clone(),
            };
        };
        let sum = with_sign(a_negative, a) + with_sign(b_negative, b);
        if sum.is_zero() {
            return Exact::zero(if a_negative == b_negative {
                a_negative
            } else {
                mode == RoundingMode::TowardNegative
            });
        }
        Exact::integer(sum).scaled(scale)
    }

    pub(super) fn multiply(&self, other: &Exact) -> Exact {
        let negative = self.is_negative() != other.is_negative();
        match (self, other) {
            (Finite { digits: a, scale: i, .. }, Finite { digits: b, scale: j, .. }) => {
                Finite { negative, digits: a * b, scale: i + j }
            }
            (Nan, _) | (_, Nan) => Nan,
            _ if self.is_zero() || other.is_zero() => Nan,
            _ => Infinite { negative },
        }
    }

    pub(super) fn divide(&self, other: &Exact, format: FloatFormat) -> Exact {
        let negative = self.is_negative() != other.is_negative();
        match (self, other) {
            (Nan, _) | (_, Nan) | (Infinite { .. }, Infinite { .. }) => Nan,
            _ if self.is_zero() && other.is_zero() => Nan,
            (_, Infinite { .. }) => Exact::zero(negative),
            (Finite { digits: a, scale: i, .. }, Finite { digits: b, scale: j, .. }) if !b.is_zero() => {
                let extra = b.bit_len() + format.significand as usize + 2;
                let (quotient, rest) = (a << extra).div_rem(b);
                Finite {
                    negative,
                    digits: (quotient << 1) + u8::from(!rest.is_zero()),
                    scale: i - j - extra as i64 - 1,
                }
            }
            _ => Infinite { negative },
        }
    }

    pub(super) fn square_root(&self, format: FloatFormat) -> Exact {
        match self {
            _ if self.is_negative() && !self.is_zero() => Nan,
            Finite { negative, digits, scale } => {
                let extra = 2 * (i64::from(format.significand) + 2) + (scale & 1);
                let (root, rest) = (digits << extra as usize).sqrt_rem();
                let digits = (root << 1) + u8::from(!rest.is_zero());
                Finite { negative: *negative, digits, scale: (scale - extra) / 2 - 1 }
            }
            _ => self.clone(),
        }
    }

    pub(super) fn remainder(&self, other: &Exact) -> Exact {
        let Some((a, b, scale)) = self.aligned(other).filter(|_| !other.is_zero()) else {
            return if matches!((self, other), (Finite { .. }, Infinite { .. })) { self.clone() } else { Nan };
        };
        let (quotient, rest) = a.div_rem(&b);
        let other_way = b - &rest;
        let flip = other_way < rest || (other_way == rest && quotient.bit(0));
        Finite { negative: self.is_negative() != flip, digits: if flip { other_way } else { rest }, scale }
    }

    pub(super) fn reciprocal_of_power(&self) -> Option<Exact> {
        let Finite { negative, digits, scale } = self else { return None };
        let scale = -scale - digits.trailing_zeros()? as i64;
        (digits.count_ones() == 1).then_some(Finite { negative: *negative, digits: UBig::ONE, scale })
    }

    pub(super) fn to_integral(&self, mode: RoundingMode) -> Exact {
        match *self {
            Finite { negative, ref digits, scale } => {
                Finite { negative, digits: shift_rounding(digits, scale, negative, mode), scale: 0 }
            }
            _ => self.clone(),
        }
    }

    pub(super) fn to_integer(&self, mode: RoundingMode, least: IBig, greatest: IBig) -> IBig {
        match self.to_integral(mode) {
            Nan => IBig::ZERO,
            Infinite { negative: true } => least,
            Infinite { negative: false } => greatest,
            Finite { negative, digits, .. } => with_sign(negative, digits).clamp(least, greatest),
        }
    }

    pub(super) fn to_rational(&self) -> Option<Rational> {
        let (numerator, denominator, _) = self.aligned(&Exact::integer(IBig::ONE))?;
        Some(Rational::from_big(with_sign(self.is_negative(), numerator), denominator))
    }

    pub(super) fn round(&self, format: FloatFormat, mode: RoundingMode) -> Float {
        let fraction_bits = format.significand as usize - 1;
        let infinity = UBig::ones(format.exponent as usize) << fraction_bits;
        let magnitude = match self {
            Nan => infinity + 1u8,
            Infinite { .. } => infinity,
            Finite { digits, .. } if digits.is_zero() => UBig::ZERO,
            Finite { negative, digits, scale } => {
                let last = (scale + digits.bit_len() as i64 - i64::from(format.significand)).max(least_scale(format));
                // The hidden bit adds one to the exponent, as does a carry out of the rounding.
                let exponent = UBig::from((last - least_scale(format)) as u64) << fraction_bits;
                let rounded = exponent + shift_rounding(digits, scale - last, *negative, mode);
                let stops_short = shift_rounding(&UBig::from(3u8), -2, *negative, mode).is_zero();
                rounded.min(infinity - u8::from(stops_short))
            }
        };
        let sign = BitVec::new(1, self.is_negative().into());
        Float::from_bits(format, sign.concat(&BitVec::from_big(format.width() - 1, magnitude)))
    }
}
