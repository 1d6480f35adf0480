//! Rationals with an infinitesimal part, which turn strict bounds into weak ones.

use std::ops::{Add, Sub};

use crate::Rational;

/// `real + infinitesimal * δ`, for a positive δ as small as need be.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delta {
    pub real: Rational,
    pub infinitesimal: Rational,
}

impl Delta {
    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.infinitesimal.is_zero()
    }

    pub fn floor(&self) -> Rational {
        if self.real.is_integer() && self.infinitesimal.is_negative() {
            &self.real - &Rational::ONE
        } else {
            self.real.floor()
        }
    }

    /// Adds `factor * other`.
    #[inline]
    pub fn add_scaled(&mut self, factor: &Rational, other: &Delta) {
        if !other.real.is_zero() {
            self.real += &(factor * &other.real);
        }
        if !other.infinitesimal.is_zero() {
            self.infinitesimal += &(factor * &other.infinitesimal);
        }
    }

    pub fn divided(&self, divisor: &Rational) -> Delta {
        if *divisor == Rational::ONE {
            return self.clone();
        }
        let mut quotient = Delta::default();
        quotient.add_scaled(&(&Rational::ONE / divisor), self);
        quotient
    }

    pub fn at(&self, delta: &Rational) -> Rational {
        &self.real + &(&self.infinitesimal * delta)
    }
}

impl From<Rational> for Delta {
    fn from(real: Rational) -> Delta {
        Delta { real, infinitesimal: Rational::ZERO }
    }
}

impl Add for &Delta {
    type Output = Delta;
    fn add(self, other: &Delta) -> Delta {
        Delta { real: &self.real + &other.real, infinitesimal: &self.infinitesimal + &other.infinitesimal }
    }
}

impl Sub for &Delta {
    type Output = Delta;
    fn sub(self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, infinitesimal: &self.infinitesimal - &other.infinitesimal }
    }
}
