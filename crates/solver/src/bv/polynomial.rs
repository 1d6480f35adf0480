//! Polynomials with integer coefficients, and the intervals that bound them.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use smallvec::{SmallVec, smallvec};

/// The most monomials that a polynomial may have; multiplying out must stay cheap.
const MAX_MONOMIALS: usize = 96;
const MAX_DEGREE: usize = 16;

pub(crate) fn power_of_two(exponent: u32) -> IBig {
    IBig::ONE << exponent as usize
}

/// The integers from `low` to `high`, both included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub low: IBig,
    pub high: IBig,
}

impl Interval {
    pub(crate) fn new(low: impl Into<IBig>, high: impl Into<IBig>) -> Interval {
        Interval { low: low.into(), high: high.into() }
    }

    pub(crate) fn point(value: IBig) -> Interval {
        Interval { low: value.clone(), high: value }
    }

    /// All the values of a machine integer.
    pub(crate) fn of_type(width: u32, signed: bool) -> Interval {
        let low = if signed { -power_of_two(width - 1) } else { IBig::ZERO };
        Interval { high: &low + UBig::ones(width as usize), low }
    }

    pub(crate) fn as_point(&self) -> Option<&IBig> {
        (self.low == self.high).then_some(&self.low)
    }

    pub(crate) fn is_natural(&self) -> bool {
        self.low >= IBig::ZERO
    }

    pub(crate) fn contains(&self, other: &Interval) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub(crate) fn is_apart_from(&self, other: &Interval) -> bool {
        self.high < other.low || other.high < self.low
    }

    /// The greatest absolute value.
    pub(crate) fn reach(&self) -> IBig {
        (-&self.low).max(self.high.clone())
    }

    pub(crate) fn meet(&self, other: &Interval) -> Interval {
        Interval { low: (&self.low).max(&other.low).clone(), high: (&self.high).min(&other.high).clone() }
    }

    pub(crate) fn join(&self, other: &Interval) -> Interval {
        Interval { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
    }

    pub(crate) fn add(&self, other: &Interval) -> Interval {
        Interval { low: &self.low + &other.low, high: &self.high + &other.high }
    }

    pub(crate) fn negated(&self) -> Interval {
        Interval { low: -&self.high, high: -&self.low }
    }

    pub(crate) fn multiply(&self, other: &Interval) -> Interval {
        let mut corners =
            [&self.low * &other.low, &self.low * &other.high, &self.high * &other.low, &self.high * &other.high];
        corners.sort_unstable();
        let [low, .., high] = corners;
        Interval { low, high }
    }

    /// The image under a function that never decreases.
    pub(crate) fn map(&self, function: impl Fn(&IBig) -> IBig) -> Interval {
        Interval { low: function(&self.low), high: function(&self.high) }
    }

    /// What wrapping into a machine integer subtracts, if that is the same for all members.
    pub(crate) fn wrap_offset(&self, width: u32, signed: bool) -> Option<IBig> {
        let least = Interval::of_type(width, signed).low;
        Some(self.map(|end| (end - &least) >> width as usize).as_point()? << width as usize)
    }

    /// Bounds on the members after wrapping into a machine integer.
    pub(crate) fn wrapped(&self, width: u32, signed: bool) -> Interval {
        self.wrap_offset(width, signed)
            .map_or_else(|| Interval::of_type(width, signed), |offset| self.map(|end| end - &offset))
    }
}

/// A sorted product of atoms, with repeats.
pub(crate) type Monomial<Atom> = SmallVec<[Atom; 2]>;

/// Sorted by monomial, so the constant comes first; no coefficient is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Polynomial<Atom>(Vec<(Monomial<Atom>, IBig)>);

impl<Atom: Copy + Ord> FromIterator<(Monomial<Atom>, IBig)> for Polynomial<Atom> {
    fn from_iter<I: IntoIterator<Item = (Monomial<Atom>, IBig)>>(summands: I) -> Self {
        let mut summands: Vec<_> = summands.into_iter().collect();
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            if is_same {
                kept.1 += &later.1;
            }
            is_same
        });
        summands.retain(|summand| !summand.1.is_zero());
        Polynomial(summands)
    }
}

impl<Atom: Copy + Ord> Polynomial<Atom> {
    pub(crate) fn constant(value: IBig) -> Self {
        Self::from_iter([(Monomial::new(), value)])
    }

    pub(crate) fn atom(atom: Atom) -> Self {
        Polynomial(vec![(smallvec![atom], IBig::ONE)])
    }

    pub(crate) fn summands(&self) -> &[(Monomial<Atom>, IBig)] {
        &self.0
    }

    /// The constant summand, and the others.
    pub(crate) fn split(&self) -> (IBig, &[(Monomial<Atom>, IBig)]) {
        match &self.0[..] {
            [(monomial, constant), rest @ ..] if monomial.is_empty() => (constant.clone(), rest),
            all => (IBig::ZERO, all),
        }
    }

    pub(crate) fn as_constant(&self) -> Option<IBig> {
        let (constant, rest) = self.split();
        rest.is_empty().then_some(constant)
    }

    pub(crate) fn is_too_large(&self) -> bool {
        self.0.len() > MAX_MONOMIALS
    }

    pub(crate) fn add(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub(crate) fn subtract(&self, other: &Self) -> Self {
        self.add(&other.scaled(&IBig::NEG_ONE))
    }

    pub(crate) fn plus(&self, constant: IBig) -> Self {
        self.add(&Self::constant(constant))
    }

    pub(crate) fn scaled(&self, factor: &IBig) -> Self {
        self.map_coefficients(|coefficient| coefficient * factor)
    }

    pub(crate) fn map_coefficients(&self, function: impl Fn(&IBig) -> IBig) -> Self {
        let mapped = self.0.iter().map(|(monomial, coefficient)| (monomial.clone(), function(coefficient)));
        Polynomial(mapped.filter(|summand| !summand.1.is_zero()).collect())
    }

    /// `None` if it would be too large.
    pub(crate) fn multiply(&self, other: &Self) -> Option<Self> {
        let degree = |polynomial: &Self| polynomial.0.iter().map(|summand| summand.0.len()).max().unwrap_or(0);
        if self.0.len() * other.0.len() > 2 * MAX_MONOMIALS || degree(self) + degree(other) > MAX_DEGREE {
            return None;
        }
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        let products = pairs.map(|(a, b)| {
            let mut monomial: Monomial<Atom> = a.0.iter().chain(&b.0).copied().collect();
            monomial.sort_unstable();
            (monomial, &a.1 * &b.1)
        });
        Some(products.collect())
    }

    /// The same modulo `2^width`, with the coefficients nearest to zero.
    pub(crate) fn modulo(&self, width: u32) -> Self {
        let half = power_of_two(width - 1);
        self.map_coefficients(|coefficient| {
            if coefficient.bit_len() + 1 < width as usize {
                return coefficient.clone();
            }
            let residue = IBig::from(coefficient & UBig::ones(width as usize));
            if residue > half { residue - power_of_two(width) } else { residue }
        })
    }

    pub(crate) fn bounds(&self, mut of_atom: impl FnMut(Atom) -> Interval) -> Interval {
        self.0.iter().fold(Interval::point(IBig::ZERO), |sum, (monomial, coefficient)| {
            let start = Interval::point(coefficient.clone());
            sum.add(&monomial.iter().fold(start, |product, &atom| product.multiply(&of_atom(atom))))
        })
    }
}
