//! Exact rationals that stay in machine words for as long as they fit.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use dashu_int::ops::{DivEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Always in lowest terms with a positive denominator, and `Small` whenever that fits.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// The numerator is never `i64::MIN`, so that it can be negated.
    Small(i64, NonZeroI64),
    Big(Box<(IBig, UBig)>),
}
use Repr::{Big, Small};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    if a == 1 || b == 1 {
        return 1;
    }
    let shift = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << shift
}

fn small_gcd(a: i64, b: i64) -> i64 {
    gcd(a.unsigned_abs(), b.unsigned_abs()) as i64
}

impl Rational {
    /// Zero.
    pub const ZERO: Rational = Rational(Small(0, UNIT));
    /// One.
    pub const ONE: Rational = Rational(Small(1, UNIT));

    /// From a fraction already in lowest terms.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Rational {
        match (i64::try_from(numerator), i64::try_from(denominator).ok().and_then(NonZeroI64::new)) {
            (Ok(n), Some(d)) if n != i64::MIN => Rational(Small(n, d)),
            _ => Rational(Big(Box::new((numerator.into(), denominator.unsigned_abs().into())))),
        }
    }

    pub(crate) fn from_big(mut numerator: IBig, mut denominator: UBig) -> Rational {
        if !denominator.is_one() {
            let common = (&numerator).gcd(&denominator);
            if !common.is_one() {
                numerator /= &common;
                denominator /= common;
            }
        }
        match (i64::try_from(&numerator), i64::try_from(&denominator)) {
            (Ok(n), Ok(d)) => Rational::reduced(n.into(), d.into()),
            _ => Rational(Big(Box::new((numerator, denominator)))),
        }
    }

    pub(crate) fn numerator(&self) -> IBig {
        match &self.0 {
            Small(n, _) => (*n).into(),
            Big(big) => big.0.clone(),
        }
    }

    pub(crate) fn denominator(&self) -> UBig {
        match &self.0 {
            Small(_, d) => d.get().unsigned_abs().into(),
            Big(big) => big.1.clone(),
        }
    }

    /// The value, if it is an integer whose magnitude fits.
    #[inline]
    pub(crate) fn to_i64(&self) -> Option<i64> {
        if let Small(n, UNIT) = self.0 { Some(n) } else { None }
    }

    /// Whether this is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    /// Whether this is below zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n < 0,
            Big(big) => big.0 < IBig::ZERO,
        }
    }

    /// Whether this is a whole number.
    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == UNIT,
            Big(big) => big.1.is_one(),
        }
    }

    /// Roughly what arithmetic on this number costs, where one is for a machine word.
    pub(crate) fn cost(&self) -> u64 {
        match &self.0 {
            Small(..) => 1,
            Big(big) => 10 * (big.0.as_sign_words().1.len() + big.1.as_words().len()) as u64,
        }
    }

    /// An approximation, for heuristics.
    pub(crate) fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n, d) => *n as f64 / d.get() as f64,
            Big(big) => big.0.to_f64().value() / big.1.to_f64().value(),
        }
    }

    pub(crate) fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub(crate) fn floor(&self) -> Rational {
        match &self.0 {
            Small(n, d) => n.div_euclid(d.get()).into(),
            Big(big) => Rational::from_big((&big.0).div_euclid(big.1.as_ibig()), UBig::ONE),
        }
    }

    pub(crate) fn ceil(&self) -> Rational {
        -&(-self).floor()
    }

    /// The quotient that leaves a remainder of at least zero.
    pub(crate) fn div_euclid(&self, divisor: &Rational) -> Rational {
        let exact = self / divisor;
        if divisor.is_negative() { exact.ceil() } else { exact.floor() }
    }

    /// The greatest rational of which both are whole multiples.
    pub(crate) fn gcd(&self, other: &Rational) -> Rational {
        if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64()) {
            return small_gcd(a, b).into();
        }
        let (a, b) = (self.numerator() * other.denominator(), other.numerator() * self.denominator());
        Rational::from_big(a.gcd(b).into(), self.denominator() * other.denominator())
    }

    fn recip(&self) -> Rational {
        assert!(!self.is_zero(), "division by zero");
        match &self.0 {
            Small(n, d) => Rational::reduced((d.get() * n.signum()).into(), n.abs().into()),
            Big(big) => Rational::from_big(big.0.signum() * &big.1, (&big.0).unsigned_abs()),
        }
    }

    fn add_fractions(&self, other: &Rational) -> Rational {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            let (b, d) = (b.get(), d.get());
            let common = small_gcd(b, d);
            if common == 1 {
                return Rational::reduced(a as i128 * d as i128 + c as i128 * b as i128, b as i128 * d as i128);
            }
            let sum = a as i128 * (d / common) as i128 + c as i128 * (b / common) as i128;
            return match i64::try_from(sum) {
                Ok(0) => Rational::ZERO,
                Ok(sum) => {
                    let shared = small_gcd(sum, common);
                    Rational::reduced((sum / shared).into(), (b / common) as i128 * (d / shared) as i128)
                }
                Err(_) => {
                    let shared = small_gcd((sum % common as i128) as i64, common);
                    Rational::reduced(sum / shared as i128, (b / common) as i128 * (d / shared) as i128)
                }
            };
        }
        let sum = self.numerator() * other.denominator() + other.numerator() * self.denominator();
        Rational::from_big(sum, self.denominator() * other.denominator())
    }

    fn mul_fractions(&self, other: &Rational) -> Rational {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            let cancel = |n: i64, d: i64| match small_gcd(n, d) {
                1 => (n as i128, d as i128),
                common => ((n / common) as i128, (d / common) as i128),
            };
            let ((a, d), (c, b)) = (cancel(a, d.get()), cancel(c, b.get()));
            return Rational::reduced(a * c, b * d);
        }
        Rational::from_big(self.numerator() * other.numerator(), self.denominator() * other.denominator())
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Rational {
        Rational::reduced(value.into(), 1)
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl Add for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (&Small(a, UNIT), &Small(b, UNIT)) => Rational::reduced(a as i128 + b as i128, 1),
            _ => self.add_fractions(other),
        }
    }
}

impl AddAssign<&Rational> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Rational) {
        *self = &*self + other;
    }
}

impl Sub for &Rational {
    type Output = Rational;
    #[inline]
    fn sub(self, other: &Rational) -> Rational {
        self.add(&-other)
    }
}

impl Mul for &Rational {
    type Output = Rational;
    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (&Small(a, UNIT), &Small(b, UNIT)) => Rational::reduced(a as i128 * b as i128, 1),
            _ => self.mul_fractions(other),
        }
    }
}

impl Div for &Rational {
    type Output = Rational;
    /// # Panics
    /// If `other` is zero.
    fn div(self, other: &Rational) -> Rational {
        self.mul(&other.recip())
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(big) => Rational(Big(Box::new((-&big.0, big.1.clone())))),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) => (a as i128 * d.get() as i128).cmp(&(c as i128 * b.get() as i128)),
            _ => (self.numerator() * other.denominator()).cmp(&(other.numerator() * self.denominator())),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.numerator())?;
        if self.is_integer() { Ok(()) } else { write!(f, "/{}", self.denominator()) }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
