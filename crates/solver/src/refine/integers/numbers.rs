//! Bounded integers as polynomials over unknowns, with quotients in a normal form.
//!
//! A quotient is one unknown for each dividend and divisor, after multiples of the divisor have been taken out and
//! nested quotients flattened. That alone makes `t % 3600 / 60` and `t / 60 - t / 3600 * 60` the same polynomial.

use dashu_int::IBig;
use dashu_int::ops::{DivEuclid, Gcd, RemEuclid};
use rustc_hash::FxHashMap;

use super::products::Products;
use crate::bv::formula;
use crate::bv::polynomial::{self, Interval, power_of_two};
use crate::{Op, Rational, Sort, Term, Terms};

pub(super) type Polynomial = polynomial::Polynomial<Term>;

/// A polynomial, with bounds that may be tighter than those of its unknowns imply.
#[derive(Clone)]
pub(super) struct Number {
    pub polynomial: Polynomial,
    pub bounds: Interval,
}

impl Number {
    pub(super) fn constant(value: impl Into<IBig>) -> Number {
        let value = value.into();
        Number { polynomial: Polynomial::constant(value.clone()), bounds: Interval::point(value) }
    }

    pub(super) fn add(&self, other: &Number) -> Number {
        Number { polynomial: self.polynomial.add(&other.polynomial), bounds: self.bounds.add(&other.bounds) }
    }

    pub(super) fn subtract(&self, other: &Number) -> Number {
        self.add(&other.scaled(&IBig::NEG_ONE))
    }

    pub(super) fn scaled(&self, factor: &IBig) -> Number {
        Number {
            polynomial: self.polynomial.scaled(factor),
            bounds: self.bounds.multiply(&Interval::point(factor.clone())),
        }
    }

    pub(super) fn within(self, bounds: &Interval) -> Number {
        // Bounds that exclude each other mean that there is no model, which the constraints will show.
        if self.bounds.is_apart_from(bounds) { self } else { Number { bounds: self.bounds.meet(bounds), ..self } }
    }
}

pub(super) struct Numbers<'a> {
    pub terms: &'a mut Terms,
    pub constraints: Vec<Term>,
    pub bounds: FxHashMap<Term, Interval>,
    pub products: Products,
    quotients: FxHashMap<(Polynomial, Polynomial, bool), Term>,
    /// The dividend and divisor of each quotient that is rounded down.
    floors: FxHashMap<Term, (Number, IBig)>,
    indicators: FxHashMap<Term, Number>,
}

impl<'a> Numbers<'a> {
    pub(super) fn new(terms: &'a mut Terms) -> Numbers<'a> {
        let (constraints, bounds, products, quotients, floors, indicators) = Default::default();
        Numbers { terms, constraints, bounds, products, quotients, floors, indicators }
    }

    pub(super) fn literal(&mut self, value: IBig) -> Term {
        self.terms.number(Sort::INT, Rational::from_big(value, 1u8.into()))
    }

    pub(super) fn unknown(&mut self, bounds: Interval) -> Term {
        let unknown = self.terms.var("n", Sort::INT);
        let (low, high) = (self.literal(bounds.low.clone()), self.literal(bounds.high.clone()));
        self.constraints.extend([self.terms.le(low, unknown), self.terms.le(unknown, high)]);
        self.bounds.insert(unknown, bounds);
        unknown
    }

    pub(super) fn of_unknown(&self, unknown: Term) -> Number {
        Number { polynomial: Polynomial::atom(unknown), bounds: self.bounds[&unknown].clone() }
    }

    pub(super) fn fresh(&mut self, bounds: Interval) -> Number {
        let unknown = self.unknown(bounds);
        self.of_unknown(unknown)
    }

    /// The same number with whatever its polynomial adds to its bounds.
    fn tightened(&self, number: Number) -> Number {
        let implied = number.polynomial.bounds(|unknown| self.bounds[&unknown].clone());
        number.within(&implied)
    }

    /// The same number as one unknown.
    pub(super) fn named(&mut self, number: &Number) -> Number {
        let name = self.fresh(number.bounds.clone());
        let same = self.equal(&name, number);
        self.constraints.push(same);
        name
    }

    /// `polynomial <= 0`, or with `Op::Eq` `polynomial = 0`.
    pub(super) fn compare_with_zero(&mut self, op: Op, polynomial: &Polynomial) -> Term {
        let (constant, summands) = polynomial.split();
        let mut scaled = vec![self.literal(IBig::ZERO)];
        for (monomial, coefficient) in summands {
            let (coefficient, product) = (self.literal(coefficient.clone()), self.monomial(monomial));
            scaled.push(self.terms.mul(coefficient, product));
        }
        let sides = [self.terms.make(Op::Add, &scaled), self.literal(-constant)];
        self.terms.make(op, &sides)
    }

    pub(super) fn less(&mut self, a: &Number, b: &Number) -> Term {
        let gap = self.tightened(a.subtract(b));
        if gap.bounds.is_natural() || gap.bounds.high < IBig::ZERO {
            return self.terms.bool(!gap.bounds.is_natural());
        }
        self.compare_with_zero(Op::Le, &gap.polynomial.plus(IBig::ONE))
    }

    pub(super) fn equal(&mut self, a: &Number, b: &Number) -> Term {
        self.compare_with_zero(Op::Eq, &a.polynomial.subtract(&b.polynomial))
    }

    /// The formula that `low <= number < high`, whatever the bounds on record say.
    fn between(&mut self, low: &Polynomial, number: &Polynomial, high: &Polynomial) -> Term {
        let sides = [low.subtract(number), number.subtract(high).plus(IBig::ONE)];
        let sides = sides.map(|side| self.compare_with_zero(Op::Le, &side));
        self.terms.and_all(&sides)
    }

    pub(super) fn multiply(&mut self, a: &Number, b: &Number) -> Number {
        let mut bounds = a.bounds.multiply(&b.bounds);
        if a.polynomial == b.polynomial {
            bounds.low = bounds.low.max(IBig::ZERO);
        }
        match a.polynomial.multiply(&b.polynomial).filter(|product| !product.is_too_large()) {
            Some(polynomial) => Number { polynomial, bounds },
            None => {
                let (a, b) = (self.named(a), self.named(b));
                self.multiply(&a, &b)
            }
        }
    }

    pub(super) fn choose(&mut self, condition: Term, yes: &Number, no: &Number) -> Number {
        let bounds = yes.bounds.join(&no.bounds);
        match (condition, yes.polynomial.subtract(&no.polynomial).as_constant()) {
            (Term::TRUE, _) => yes.clone(),
            (Term::FALSE, _) => no.clone(),
            (_, Some(gap)) => Number { bounds, ..self.indicator(condition).scaled(&gap).add(no) },
            (_, None) => self.choice(condition, yes, no, bounds),
        }
    }

    fn choice(&mut self, condition: Term, yes: &Number, no: &Number, bounds: Interval) -> Number {
        let result = self.fresh(bounds);
        let (yes, no) = (self.equal(&result, yes), self.equal(&result, no));
        self.constraints.push(self.terms.ite(condition, yes, no));
        result
    }

    fn indicator(&mut self, condition: Term) -> Number {
        if !self.indicators.contains_key(&condition) {
            let indicator = self.fresh(Interval::new(0, 1));
            let is_set = self.less(&Number::constant(0), &indicator);
            self.constraints.push(self.terms.eq(condition, is_set));
            self.indicators.insert(condition, indicator);
        }
        self.indicators[&condition].clone()
    }

    /// The machine integer that is congruent to `number`.
    pub(super) fn wrap(&mut self, number: &Number, width: u32, signed: bool) -> Number {
        let range = Interval::of_type(width, signed);
        let reduced = number.polynomial.modulo(width);
        let number = match self.tightened(number.clone()) {
            fits if range.contains(&fits.bounds) => return fits,
            same if same.polynomial == reduced => same,
            _ => Number { bounds: reduced.bounds(|unknown| self.bounds[&unknown].clone()), polynomial: reduced },
        };
        let turns = self.floor(&number.subtract(&Number::constant(range.low.clone())), &power_of_two(width));
        number.subtract(&turns.scaled(&power_of_two(width))).within(&range)
    }

    /// `dividend / divisor` rounded down, for a positive divisor.
    pub(super) fn floor(&mut self, dividend: &Number, divisor: &IBig) -> Number {
        let bounds = self.tightened(dividend.clone()).bounds.map(|end| end.div_euclid(divisor));
        if let Some(only) = bounds.as_point() {
            return Number::constant(only.clone());
        }
        let (constant, summands) = dividend.polynomial.split();
        let is_multiple = |coefficient: &IBig| (coefficient % divisor).is_zero();
        let multiples: Polynomial = summands.iter().filter(|summand| is_multiple(&summand.1)).cloned().collect();
        let whole =
            multiples.map_coefficients(|coefficient| coefficient / divisor).plus((&constant).div_euclid(divisor));
        let rest: Polynomial = summands.iter().filter(|summand| !is_multiple(&summand.1)).cloned().collect();
        let common: IBig =
            rest.summands().iter().fold(divisor.clone(), |common, summand| common.gcd(&summand.1).into());
        let rest =
            rest.map_coefficients(|coefficient| coefficient / &common).plus(constant.rem_euclid(divisor) / &common);
        let whole_bounds = whole.bounds(|unknown| self.bounds[&unknown].clone());
        let polynomial = self.reduced_floor(rest, divisor / common, &bounds.add(&whole_bounds.negated())).add(&whole);
        Number { polynomial, bounds }
    }

    /// As `floor`, for a dividend with no multiples of the divisor in it and a result known to be `within` bounds.
    fn reduced_floor(&mut self, dividend: Polynomial, divisor: IBig, within: &Interval) -> Polynomial {
        let dividend =
            Number { bounds: dividend.bounds(|unknown| self.bounds[&unknown].clone()), polynomial: dividend };
        let bounds = dividend.bounds.map(|end| end.div_euclid(&divisor));
        let bounds = if bounds.is_apart_from(within) { bounds } else { bounds.meet(within) };
        if let Some(only) = bounds.as_point() {
            return Polynomial::constant(only.clone());
        }
        // (floor(x / j) + k) / divisor = (x + j * k) / (j * divisor)
        if let (constant, [(monomial, one)]) = dividend.polynomial.split()
            && let (&[inner], true) = (&monomial[..], one.is_one())
            && let Some((inner_dividend, inner_divisor)) = self.floors.get(&inner).cloned()
        {
            let flattened = inner_dividend.add(&Number::constant(constant * &inner_divisor));
            return self.floor(&flattened, &(inner_divisor * divisor)).polynomial;
        }
        let key = (dividend.polynomial.clone(), Polynomial::constant(divisor.clone()), false);
        if !self.quotients.contains_key(&key) {
            let quotient = self.unknown(bounds);
            let below = Polynomial::atom(quotient).scaled(&divisor);
            let definition = self.between(&below, &dividend.polynomial, &below.plus(divisor.clone()));
            self.constraints.push(definition);
            self.quotients.insert(key.clone(), quotient);
            self.floors.insert(quotient, (dividend, divisor));
        }
        Polynomial::atom(self.quotients[&key])
    }

    /// The quotient rounded towards zero and the remainder. A zero divisor gives `by_zero` and the dividend.
    pub(super) fn divide(&mut self, dividend: &Number, divisor: &Number, by_zero: &Number) -> (Number, Number) {
        let zero = Interval::point(IBig::ZERO);
        let constant = divisor.polynomial.as_constant().filter(|constant| *constant > IBig::ZERO);
        let quotient = match &constant {
            Some(constant) if dividend.bounds.is_natural() => self.floor(dividend, constant),
            _ => self.truncated(dividend, divisor),
        };
        let mut bounds = dividend.bounds.join(&zero);
        if divisor.bounds.is_apart_from(&zero) {
            bounds = bounds.meet(&Interval::new(1 - divisor.bounds.reach(), divisor.bounds.reach() - 1));
        }
        let remainder = dividend.subtract(&self.multiply(&quotient, divisor)).within(&bounds);
        let is_zero = self.is_zero(divisor);
        let special = self.choose(is_zero, by_zero, &Number::constant(0));
        (Number { bounds: quotient.bounds.join(&special.bounds), ..quotient.add(&special) }, remainder)
    }

    fn is_zero(&mut self, number: &Number) -> Term {
        let zero = Number::constant(0);
        if number.bounds.is_apart_from(&zero.bounds) { Term::FALSE } else { self.equal(number, &zero) }
    }

    /// The quotient rounded towards zero, and zero for a zero divisor.
    fn truncated(&mut self, dividend: &Number, divisor: &Number) -> Number {
        let key = (dividend.polynomial.clone(), divisor.polynomial.clone(), true);
        let zero = Number::constant(0);
        let is_zero = self.is_zero(divisor);
        if !self.quotients.contains_key(&key) {
            let scaled = dividend.bounds.join(&zero.bounds).map(|end| end / (&divisor.bounds.low).max(&IBig::ONE));
            let bounds = if divisor.bounds.is_natural() { scaled } else { scaled.join(&scaled.negated()) };
            let quotient = self.unknown(bounds);
            self.quotients.insert(key.clone(), quotient);
            let remainder = dividend.subtract(&self.multiply(&self.of_unknown(quotient), divisor));
            let [negative_dividend, negative_divisor] = [dividend, divisor].map(|number| self.less(number, &zero));
            let [[a, b], [c, d]] = [IBig::NEG_ONE, IBig::ONE].map(|dividend_sign| {
                let size = remainder.polynomial.scaled(&dividend_sign);
                [IBig::NEG_ONE, IBig::ONE]
                    .map(|sign| self.between(&zero.polynomial, &size, &divisor.polynomial.scaled(&sign)))
            });
            let terms = &mut *self.terms;
            self.constraints.push(formula!(terms, (or is_zero
                ([Ite] negative_dividend ([Ite] negative_divisor a b) ([Ite] negative_divisor c d)))));
            let vanishes = self.equal(&self.of_unknown(quotient), &zero);
            self.constraints.push(self.terms.implies(is_zero, vanishes));
        }
        self.of_unknown(self.quotients[&key])
    }
}
