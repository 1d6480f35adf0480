//! Polynomials modulo `2^width`.
//!
//! An atom is the integer that some term stands for, at whatever width, so one polynomial sees through truncations,
//! shifts by constants, and the extensions that bounds show to be exact.

use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::compare::fits;
use super::{Context, is_bit_vector};
use crate::bv::formula;
use crate::bv::polynomial::{self, Interval, Monomial, power_of_two};
use crate::{BitVec, Op, Sort, Term};

/// A bit-vector in one of its readings, shifted right; or a formula, as zero or one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Atom {
    term: Term,
    shift: u32,
    signed: bool,
}

type Polynomial = polynomial::Polynomial<Atom>;

#[derive(Default)]
pub(super) struct Ring {
    polynomials: FxHashMap<Term, Rc<Polynomial>>,
    representatives: FxHashMap<(u32, Rc<Polynomial>), Term>,
    /// The equalities that say that a polynomial is zero.
    equations: FxHashMap<(u32, Polynomial), Term>,
}

fn whole(term: Term, signed: bool) -> Polynomial {
    Polynomial::atom(Atom { term, shift: 0, signed })
}

impl Context<'_> {
    /// A polynomial congruent to a bit-vector term.
    pub(super) fn polynomial(&mut self, term: Term) -> Rc<Polynomial> {
        if let Some(polynomial) = self.memo.ring.polynomials.get(&term) {
            return polynomial.clone();
        }
        let expanded = self.expand(term).map(|polynomial| polynomial.modulo(self.terms.width(term)));
        let polynomial = expanded.filter(|polynomial| !polynomial.is_too_large()).unwrap_or_else(|| whole(term, false));
        self.memo.ring.polynomials.entry(term).or_insert(Rc::new(polynomial)).clone()
    }

    /// `a - b`, for two bit-vector terms of one width.
    pub(super) fn difference(&mut self, a: Term, b: Term) -> Polynomial {
        self.polynomial(a).subtract(&self.polynomial(b)).modulo(self.terms.width(a))
    }

    fn expand(&mut self, term: Term) -> Option<Polynomial> {
        if let Some(value) = self.terms.as_bv(term) {
            return Some(Polynomial::constant(value.to_signed()));
        }
        let (op, args) = (self.terms.op(term), SmallVec::<[Term; 4]>::from(self.terms.args(term)));
        let (a, b) = (*args.first()?, *args.last()?);
        Some(match op {
            Op::BvAdd => self.polynomial(a).add(&self.polynomial(b)),
            Op::BvOr | Op::BvXor if (&self.facts(a).may & &self.facts(b).may).is_zero() => {
                self.polynomial(a).add(&self.polynomial(b))
            }
            Op::BvSub => self.difference(a, b),
            Op::BvMul => self.polynomial(a).multiply(&self.polynomial(b))?,
            Op::BvNeg => self.polynomial(a).scaled(&IBig::NEG_ONE),
            Op::BvNot => Polynomial::constant(IBig::NEG_ONE).subtract(&self.polynomial(a)),
            Op::Concat => self.polynomial(a).scaled(&power_of_two(self.terms.width(b))).add(&self.exact(b, false)),
            Op::ZeroExtend(_) => self.exact(a, false),
            Op::SignExtend(_) => self.exact(a, true),
            Op::Extract(high, 0) => self.truncated(a, high + 1)?,
            Op::Extract(_, shift) => Polynomial::atom(Atom { term: a, shift, signed: false }),
            Op::BvUdiv | Op::BvSdiv => return self.register_remainder(term, a, b).and(None),
            Op::BvUrem | Op::BvSrem => {
                let quotient = self.terms.make(if op == Op::BvUrem { Op::BvUdiv } else { Op::BvSdiv }, &[a, b]);
                let quotient = self.normalize(quotient);
                self.remainder(a, b, &whole(quotient, false)).filter(|_| self.terms.args(quotient) == [a, b])?
            }
            Op::Ite => {
                let gap = self.difference(args[1], b).as_constant()?;
                self.indicator(a).scaled(&gap).add(&self.polynomial(b))
            }
            _ => return None,
        })
    }

    fn remainder(&mut self, a: Term, b: Term, quotient: &Polynomial) -> Option<Polynomial> {
        Some(self.polynomial(a).subtract(&self.polynomial(b).multiply(quotient)?).modulo(self.terms.width(a)))
    }

    /// Makes `a % b`, of which more is known, stand for any `a - b * (a / b)` that comes later.
    fn register_remainder(&mut self, quotient: Term, a: Term, b: Term) -> Option<()> {
        let polynomial = self.remainder(a, b, &whole(quotient, false))?;
        let remainder =
            self.terms.make(if self.terms.op(quotient) == Op::BvUdiv { Op::BvUrem } else { Op::BvSrem }, &[a, b]);
        self.memo.ring.representatives.entry((self.terms.width(a), Rc::new(polynomial))).or_insert(remainder);
        Some(())
    }

    fn indicator(&mut self, formula: Term) -> Polynomial {
        let one = self.terms.bv(1, 1);
        match (self.terms.op(formula), self.terms.args(formula)) {
            (Op::Eq, &[bit, other] | &[other, bit]) if other == one => self.exact(bit, false),
            _ => whole(formula, false),
        }
    }

    /// A polynomial equal, not merely congruent, to one reading of `term`.
    pub(super) fn exact(&mut self, term: Term, signed: bool) -> Polynomial {
        let polynomial = self.polynomial(term);
        let bounds = polynomial.bounds(|atom| self.atom_bounds(atom));
        match bounds.wrap_offset(self.terms.width(term), signed) {
            Some(offset) => polynomial.plus(-offset),
            None => whole(term, signed),
        }
    }

    fn atom_bounds(&mut self, atom: Atom) -> Interval {
        if !is_bit_vector(self.terms, atom.term) {
            return Interval::new(0, 1);
        }
        self.facts(atom.term).bounds(atom.signed).map(|end| end >> atom.shift as usize)
    }

    /// The polynomial of `term` at a lesser width, where the atoms that are at least as wide open up again.
    fn truncated(&mut self, term: Term, width: u32) -> Option<Polynomial> {
        let mut sum = Polynomial::constant(IBig::ZERO);
        for (monomial, coefficient) in self.polynomial(term).modulo(width).summands() {
            let mut product = Polynomial::constant(coefficient.clone());
            for &atom in monomial {
                let opens = atom.shift == 0 && (width..self.terms.width(term)).contains(&self.terms.width(atom.term));
                product = product.multiply(&if opens {
                    self.truncated(atom.term, width)?
                } else {
                    Polynomial::atom(atom)
                })?;
            }
            sum = sum.add(&product);
        }
        Some(sum)
    }

    fn number(&mut self, width: u32, value: IBig) -> Term {
        self.terms.bv_const(BitVec::from_signed(width, value))
    }

    /// `constant` plus summands that are each one atom times a coefficient.
    fn linear_term(&mut self, width: u32, constant: IBig, summands: &[(Monomial<Atom>, IBig)]) -> Option<Term> {
        let mut sum = self.number(width, IBig::ZERO);
        let (added, subtracted): (Vec<_>, Vec<_>) = summands.iter().partition(|summand| summand.1 > IBig::ZERO);
        for (monomial, coefficient) in added.into_iter().chain(subtracted) {
            let &[Atom { term, shift, signed }] = &monomial[..] else { return None };
            let (op, size) =
                if *coefficient > IBig::ZERO { (Op::BvAdd, coefficient.clone()) } else { (Op::BvSub, -coefficient) };
            let (size, zero) = (self.number(width, size), self.number(width, IBig::ZERO));
            let terms = &mut *self.terms;
            let summand = if terms.sort(term) == Sort::BOOL {
                terms.ite(term, size, zero)
            } else {
                let slice = terms.extract(term, terms.width(term) - 1, shift);
                formula!(terms, (bv_mul { terms.resize(slice, width, signed) } size))
            };
            sum = terms.make(op, &[sum, summand]);
        }
        let constant = self.number(width, constant);
        Some(self.terms.bv_add(sum, constant))
    }
}

/// The older operand goes first, and a constant last.
pub(super) fn commute(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let commutes = matches!(op, Op::BvAdd | Op::BvMul | Op::BvUaddo | Op::BvSaddo | Op::BvUmulo | Op::BvSmulo);
    (commutes && args[0] > args[1] && context.terms.value(args[1]).is_none())
        .then(|| context.terms.make(op, &[args[1], args[0]]))
}

/// A polynomial of one atom, or a short linear one left by cancellation, is written out.
pub(super) fn simple_polynomial(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let term = context.terms.make(op, args);
    let polynomial = context.polynomial(term);
    let (constant, summands) = polynomial.split();
    let mut operands = args.iter().map(|&arg| context.polynomial(arg).split().1.len());
    let cancelled = summands.len() <= 3 && operands.any(|count| count > summands.len());
    (summands.len() <= 1 || cancelled).then(|| context.linear_term(context.terms.width(term), constant, summands))?
}

/// The first term with each polynomial stands for the others.
pub(super) fn same_polynomial(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let term = context.terms.make(op, args);
    let (width, polynomial) = (context.terms.width(term), context.polynomial(term));
    match polynomial.split() {
        (constant, []) => Some(context.number(width, constant)),
        (constant, [(monomial, coefficient)])
            if let [Atom { term: only, shift: 0, .. }] = monomial[..]
                && constant.is_zero()
                && coefficient.is_one()
                && context.terms.width(only) == width =>
        {
            Some(only)
        }
        _ => Some(*context.memo.ring.representatives.entry((width, polynomial)).or_insert(term)),
    }
}

/// `a = b` says that `a - b` is zero: it may be decided, be about only one or two atoms, or have been said before.
pub(super) fn equal_polynomials(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    let width = context.terms.width(args[0]);
    let difference = context.difference(args[0], args[1]).max(context.difference(args[1], args[0]));
    let (constant, summands) = difference.split();
    let common_zeros = summands.iter().filter_map(|summand| summand.1.trailing_zeros()).min().unwrap_or(usize::MAX);
    if summands.is_empty() || constant.trailing_zeros().is_some_and(|zeros| zeros < common_zeros) {
        return Some(context.terms.bool(constant.is_zero()));
    }
    let is_unit =
        |summand: &(Monomial<Atom>, IBig)| summand.0.len() == 1 && (summand.1.is_one() || summand.1 == IBig::NEG_ONE);
    let (left, right) = match summands {
        [(monomial, odd)] if monomial.len() == 1 && odd.bit(0) => {
            let atom = context.linear_term(width, IBig::ZERO, &[(monomial.clone(), IBig::ONE)])?;
            (atom, context.number(width, -constant * inverse(odd, width)))
        }
        [other, unit] if is_unit(other) && is_unit(unit) => {
            let atom = context.linear_term(width, IBig::ZERO, &[(unit.0.clone(), IBig::ONE)])?;
            (atom, context.linear_term(width, -constant * &unit.1, &[(other.0.clone(), -&other.1 * &unit.1)])?)
        }
        _ => {
            let equality = context.terms.eq(args[0], args[1]);
            return Some(*context.memo.ring.equations.entry((width, difference)).or_insert(equality));
        }
    };
    Some(context.terms.eq(left, right))
}

/// A word that equals the extension of its own low bits is one that fits in them. This is how overflow is tested in a
/// wider type: `ext(a + b) = ext(a) + ext(b)`.
pub(super) fn fits_narrower(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    [(args[0], args[1]), (args[1], args[0])].into_iter().find_map(|(extended, wide)| {
        let signed = match context.terms.op(extended) {
            Op::ZeroExtend(_) => false,
            Op::SignExtend(_) => true,
            _ => return None,
        };
        let narrow = context.terms.args(extended)[0];
        let width = context.terms.width(narrow);
        let low_bits = context.truncated(wide, width)?.modulo(width);
        (low_bits == *context.polynomial(narrow)).then(|| fits(context.terms, wide, width, signed))
    })
}

/// The inverse of an odd number modulo `2^width`, by Newton's iteration.
fn inverse(odd: &IBig, width: u32) -> IBig {
    let mask = power_of_two(width) - 1;
    (0..=width.ilog2()).fold(IBig::ONE, |inverse, _| (&inverse * (2 - odd * &inverse)) & &mask)
}
