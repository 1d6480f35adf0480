//! From formulas over words to formulas over integers.

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use rustc_hash::{FxHashMap, FxHashSet};

use super::numbers::{Number, Numbers};
use crate::bv::normal::{Normalizer, is_bit_vector, tested_operator};
use crate::bv::polynomial::{Interval, power_of_two};
use crate::{Op, Sort, Term, Terms};

/// How many earlier applications of a function each one is compared with.
const MAX_RIVALS: usize = 4;
/// How many times wider than its word a number may grow.
const MAX_GROWTH: usize = 5;

pub(super) struct Translator<'a> {
    pub numbers: Numbers<'a>,
    normalizer: &'a mut Normalizer,
    /// For each word, a number that it equals modulo two to its width.
    congruent: FxHashMap<Term, Number>,
    readings: FxHashMap<(Term, bool), Number>,
    /// What stands for each term that is not a word. Of floats, arrays and the like, only equality and choice are kept.
    formulas: FxHashMap<Term, Term>,
    /// The reads and applications so far, by operator.
    applications: FxHashMap<Op, Vec<Term>>,
    /// The words that are read as signed. Starting from that reading saves a case split on their sign.
    signed: FxHashSet<Term>,
    /// The formulas that are asserted to be false.
    denied: FxHashSet<Term>,
    /// Each free term, with the unknown or formula that stands for it.
    pub leaves: Vec<(Term, Term)>,
    /// The formulas that the translation of others rests on.
    pub relied_on: Vec<Term>,
}

fn reads_signed(op: Op) -> bool {
    use Op::*;
    matches!(op, BvSlt | BvSaddo | BvSsubo | BvSmulo | BvSdiv | BvSrem | BvSmod | SignExtend(_))
}

fn signed_words(terms: &Terms, order: &[Term]) -> FxHashSet<Term> {
    let mut signed = FxHashSet::default();
    for &term in order.iter().rev() {
        let passes_on = matches!(terms.op(term), Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvNeg | Op::Ite);
        if reads_signed(terms.op(term)) || (passes_on && signed.contains(&term)) {
            signed.extend(terms.args(term));
        }
    }
    signed
}

impl<'a> Translator<'a> {
    /// Translates all of `order`, the subterms of `formulas` with arguments first.
    pub(super) fn new(terms: &'a mut Terms, normalizer: &'a mut Normalizer, order: &[Term], formulas: &[Term]) -> Self {
        let signed = signed_words(terms, order);
        let negations = formulas.iter().filter(|&&formula| terms.op(formula) == Op::Not);
        let denied = negations.map(|&formula| terms.args(formula)[0]).collect();
        let (congruent, readings, formulas, applications, leaves, relied_on) = Default::default();
        let numbers = Numbers::new(terms);
        let mut translator = Translator {
            numbers,
            normalizer,
            congruent,
            readings,
            formulas,
            applications,
            signed,
            denied,
            leaves,
            relied_on,
        };
        order.iter().for_each(|&term| translator.translate(term));
        translator
    }

    pub(super) fn formula(&self, formula: Term) -> Term {
        self.formulas[&formula]
    }

    fn translate(&mut self, term: Term) {
        let terms = &*self.numbers.terms;
        let (op, args) = (terms.op(term), terms.args(term).to_vec());
        let is_leaf = matches!(op, Op::Var(_) | Op::Apply(_) | Op::Select);
        if !is_bit_vector(terms, term) {
            let sort = terms.sort(term);
            let formula = self.predicate(term, op, &args).unwrap_or_else(|| self.numbers.terms.var("p", sort));
            self.leaves.extend((is_leaf && sort == Sort::BOOL).then_some((term, formula)));
            self.formulas.insert(term, formula);
        } else {
            // Repeated squaring doubles the digits each time, so past a point the word is simply unknown.
            let digits = MAX_GROWTH * terms.width(term).max(32) as usize;
            let number = match self.word(term, op, &args).filter(|number| number.bounds.reach().bit_len() <= digits) {
                Some(number) if number.polynomial.is_too_large() => self.numbers.named(&number),
                Some(number) => number,
                None => {
                    let signed = self.signed.contains(&term);
                    let unknown =
                        self.numbers.unknown(self.normalizer.facts(self.numbers.terms, term).bounds(signed).clone());
                    self.leaves.extend(is_leaf.then_some((term, unknown)));
                    self.numbers.of_unknown(unknown)
                }
            };
            self.congruent.insert(term, number);
            self.bound_bitwise(term, op, &args);
        }
        if matches!(op, Op::Apply(_) | Op::Select) {
            self.keep_functional(term, op, &args);
        }
    }

    /// Ackermann's constraints between `term` and the last few terms like it.
    fn keep_functional(&mut self, term: Term, op: Op, args: &[Term]) {
        let terms = &*self.numbers.terms;
        let earlier = self.applications.entry(op).or_default();
        let is_alike = |&other: &Term| op != Op::Select || terms.args(other)[0] == args[0];
        let rivals: Vec<Term> = earlier.iter().rev().copied().filter(is_alike).take(MAX_RIVALS).collect();
        earlier.push(term);
        for rival in rivals {
            let pairs = self.numbers.terms.args(rival).to_vec().into_iter().zip(args);
            let conditions: Vec<Term> = pairs.map(|(a, &b)| self.equal(a, b)).collect();
            let condition = self.numbers.terms.and_all(&conditions);
            if condition != Term::FALSE {
                let same = self.equal(rival, term);
                self.numbers.constraints.push(self.numbers.terms.implies(condition, same));
            }
        }
    }

    /// The signed or unsigned value of a word.
    fn read(&mut self, word: Term, signed: bool) -> Number {
        if !self.readings.contains_key(&(word, signed)) {
            let wrapped = self.numbers.wrap(&self.congruent[&word], self.numbers.terms.width(word), signed);
            let facts = self.normalizer.facts(self.numbers.terms, word);
            self.readings.insert((word, signed), wrapped.within(facts.bounds(signed)));
        }
        self.readings[&(word, signed)].clone()
    }

    fn predicate(&mut self, term: Term, op: Op, args: &[Term]) -> Option<Term> {
        if let Some((tested, signed)) = tested_operator(op) {
            let (a, b) = (self.read(args[0], signed), self.read(args[1], signed));
            let exact = self.ring(tested, &a, &b);
            let Interval { low, high } = Interval::of_type(self.numbers.terms.width(args[0]), signed);
            let (under, over) =
                (self.numbers.less(&exact, &Number::constant(low)), self.numbers.less(&Number::constant(high), &exact));
            return Some(self.numbers.terms.or(under, over));
        }
        match op {
            Op::Const(_) => Some(term),
            Op::BvUlt | Op::BvSlt => {
                let (a, b) = (self.read(args[0], op == Op::BvSlt), self.read(args[1], op == Op::BvSlt));
                Some(self.numbers.less(&a, &b))
            }
            Op::Eq => Some(self.equal(args[0], args[1])),
            Op::Not | Op::And | Op::Or | Op::Ite => {
                let args: Vec<Term> = args.iter().map(|arg| self.formulas.get(arg).copied()).collect::<Option<_>>()?;
                Some(self.numbers.terms.make(op, &args))
            }
            _ => None,
        }
    }

    fn equal(&mut self, a: Term, b: Term) -> Term {
        if !is_bit_vector(self.numbers.terms, a) {
            return self.numbers.terms.eq(self.formulas[&a], self.formulas[&b]);
        }
        let width = self.numbers.terms.width(a);
        let gap = self.congruent[&a].subtract(&self.congruent[&b]);
        if let Some(constant) = gap.polynomial.modulo(width).as_constant() {
            return self.numbers.terms.bool(constant.is_zero());
        }
        if gap.bounds.reach() < power_of_two(width) {
            return self.numbers.equal(&gap, &Number::constant(0));
        }
        let signed = self.signed.contains(&a) || self.signed.contains(&b);
        let (a, b) = (self.read(a, signed), self.read(b, signed));
        self.numbers.equal(&a, &b)
    }

    fn ring(&mut self, op: Op, a: &Number, b: &Number) -> Number {
        match op {
            Op::BvAdd => a.add(b),
            Op::BvSub => a.subtract(b),
            _ => self.numbers.multiply(a, b),
        }
    }

    /// A sum, difference or product. If its overflow test is denied, the exact result is its value.
    fn arithmetic(&mut self, term: Term, op: Op, a: Term, b: Term) -> Number {
        let tests = match op {
            Op::BvAdd => [(Op::BvSaddo, true), (Op::BvUaddo, false)],
            Op::BvSub => [(Op::BvSsubo, true), (Op::BvUlt, false)],
            _ => [(Op::BvSmulo, true), (Op::BvUmulo, false)],
        };
        let terms = &mut *self.numbers.terms;
        let Some((test, signed)) =
            tests.into_iter().find(|&(test, _)| self.denied.contains(&terms.make(test, &[a, b])))
        else {
            let (a, b) = (self.congruent[&a].clone(), self.congruent[&b].clone());
            return self.ring(op, &a, &b);
        };
        let (x, y) = (self.read(a, signed), self.read(b, signed));
        let exact = self.ring(op, &x, &y);
        // The test is stated before the bounds that it justifies are on record, or they would decide it.
        let test_term = self.numbers.terms.make(test, &[a, b]);
        if let Some(overflows) = self.predicate(test_term, test, &[a, b]) {
            self.numbers.constraints.push(self.numbers.terms.not(overflows));
            self.relied_on.push(self.numbers.terms.not(test_term));
        }
        exact.within(&Interval::of_type(self.numbers.terms.width(term), signed))
    }

    fn word(&mut self, term: Term, op: Op, args: &[Term]) -> Option<Number> {
        if let Some(value) = self.numbers.terms.as_bv(term) {
            return Some(Number::constant(value.to_signed()));
        }
        let (a, b) = (*args.first()?, *args.last()?);
        Some(match op {
            Op::BvAdd | Op::BvSub | Op::BvMul => self.arithmetic(term, op, a, b),
            Op::BvNeg => self.congruent[&a].scaled(&IBig::NEG_ONE),
            Op::BvNot => Number::constant(-1).subtract(&self.congruent[&a]),
            Op::ZeroExtend(_) => self.read(a, false),
            Op::SignExtend(_) => self.read(a, true),
            Op::Concat => {
                let low = self.read(b, false);
                self.congruent[&a].scaled(&power_of_two(self.numbers.terms.width(b))).add(&low)
            }
            Op::Extract(_, 0) => self.congruent[&a].clone(),
            Op::Extract(_, low) => self.numbers.floor(&self.congruent[&a], &power_of_two(low)),
            Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem | Op::BvSmod => self.division(op, a, b),
            Op::Ite => {
                let signed = self.signed.contains(&term);
                let (yes, no) = (&self.congruent[&args[1]], &self.congruent[&b]);
                let is_step =
                    yes.polynomial.as_constant().is_none() && yes.subtract(no).polynomial.as_constant().is_some();
                let (yes, no) = if is_step {
                    (yes.clone(), no.clone())
                } else {
                    (self.read(args[1], signed), self.read(b, signed))
                };
                self.numbers.choose(self.formulas[&a], &yes, &no)
            }
            _ => return None,
        })
    }

    fn division(&mut self, op: Op, a: Term, b: Term) -> Number {
        let (a, b) = (self.read(a, reads_signed(op)), self.read(b, reads_signed(op)));
        let zero = Number::constant(0);
        let negative = self.numbers.less(&a, &zero);
        let by_zero = self.numbers.choose(negative, &Number::constant(1), &Number::constant(-1));
        let (quotient, remainder) = self.numbers.divide(&a, &b, &by_zero);
        match op {
            Op::BvUdiv | Op::BvSdiv => quotient,
            Op::BvSmod => {
                let cases = [
                    self.numbers.less(&b, &zero),
                    self.numbers.less(&zero, &remainder),
                    self.numbers.less(&remainder, &zero),
                ];
                let against = self.numbers.terms.make(Op::Ite, &cases);
                self.numbers.choose(against, &remainder.add(&b), &remainder)
            }
            _ => remainder,
        }
    }

    /// The little that arithmetic can say of bitwise operators and of shifts by a variable.
    fn bound_bitwise(&mut self, term: Term, op: Op, args: &[Term]) {
        if !matches!(op, Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvLshr) {
            return;
        }
        let [result, a, b] = [term, args[0], args[1]].map(|word| self.read(word, false));
        let sum = a.add(&b);
        let at_most = match op {
            Op::BvAnd => vec![(&result, &a), (&result, &b)],
            Op::BvOr => vec![(&a, &result), (&b, &result), (&result, &sum)],
            Op::BvXor => vec![(&result, &sum)],
            _ => vec![(&result, &a)],
        };
        for (lesser, greater) in at_most {
            let exceeds = self.numbers.less(greater, lesser);
            self.numbers.constraints.push(self.numbers.terms.not(exceeds));
        }
    }
}
