//! The evaluator against `rustc_apfloat` and the processor; circuits and lemmas against the evaluator.

use rustc_apfloat::ieee::{Double, Half, Single};
use rustc_apfloat::{Float as Reference, FloatConvert, Round};

use super::lemmas::lemmas_for;
use crate::Op::*;
use crate::bv::Application;
use crate::bv::testing::*;
use crate::{BitVec, Float, FloatFormat, Model, Op, Sort, Term, Terms, Value};

const ROUNDS: [Round; 5] = [
    Round::NearestTiesToEven,
    Round::NearestTiesToAway,
    Round::TowardPositive,
    Round::TowardNegative,
    Round::TowardZero,
];

fn float(format: FloatFormat, bits: u128) -> Value {
    Value::Float(Float::from_bits(format, BitVec::new(format.width(), bits)))
}

/// Operands that are often close to each other, so that sums cancel and ties occur.
fn operands(rng: &mut fastrand::Rng, format: FloatFormat) -> [u128; 3] {
    let mut next = || random_bits(rng, format.width()).to_u128();
    let (first, near) = (next(), next() & 1 == 1);
    let low = ((1 << (format.significand + 1)) - 1) | 1 << (format.width() - 1);
    [first, if near { first ^ (next() & low) } else { next() }, next()]
}

fn agrees_with_reference<F: Reference + FloatConvert<Half>>(format: FloatFormat) {
    let mut rng = fastrand::Rng::with_seed(1);
    for case in 0..5000 {
        let (mode, round) = (Value::RoundingMode(MODES[case % 5]), ROUNDS[case % 5]);
        let bits = operands(&mut rng, format);
        let ([a, b, c], [x, y, z]) = (bits.map(|bits| float(format, bits)), bits.map(F::from_bits));
        let integer = random_bits(&mut rng, 64).to_u128();
        let word = Value::from(BitVec::new(64, integer));
        let expect = |op: Op, args: &[&Value], wanted: Value| {
            assert_eq!(Value::apply(op, args), Some(wanted), "{op:?} {args:?}")
        };
        let same = |wanted: F| float(format, wanted.to_bits());
        expect(FpAdd, &[&mode, &a, &b], same(x.add_r(y, round).value));
        expect(FpSub, &[&mode, &a, &b], same(x.sub_r(y, round).value));
        expect(FpMul, &[&mode, &a, &b], same(x.mul_r(y, round).value));
        expect(FpDiv, &[&mode, &a, &b], same(x.div_r(y, round).value));
        expect(FpFma, &[&mode, &a, &b, &c], same(x.mul_add_r(y, z, round).value));
        expect(FpRem, &[&a, &b], same(x.ieee_rem(y).value));
        expect(FpRoundToIntegral, &[&mode, &a], same(x.round_to_integral(round).value));
        expect(FpFromUnsigned(format), &[&mode, &word], same(F::from_u128_r(integer, round).value));
        expect(FpFromSigned(format), &[&mode, &word], same(F::from_i128_r((integer as i64).into(), round).value));
        expect(FpToSbv(16), &[&mode, &a], BitVec::new(16, x.to_i128_r(16, round, &mut false).value as u128).into());
        expect(FpToUbv(16), &[&mode, &a], BitVec::new(16, x.to_u128_r(16, round, &mut false).value).into());
        let half = FloatFormat { exponent: 5, significand: 11 };
        expect(FpToFp(half), &[&mode, &a], float(half, x.convert_r(round, &mut false).value.to_bits()));
        expect(FpLt, &[&a, &b], (x < y).into());
        expect(FpLe, &[&a, &b], (x <= y).into());
        expect(FpEq, &[&a, &b], (x == y).into());
    }
}

#[test]
fn the_evaluator_agrees_with_apfloat() {
    agrees_with_reference::<Half>(FloatFormat { exponent: 5, significand: 11 });
    agrees_with_reference::<Single>(FloatFormat::F32);
    agrees_with_reference::<Double>(FloatFormat::F64);
}

#[test]
fn square_roots_agree_with_the_processor() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..5000 {
        let bits = random_bits(&mut rng, 64).to_u128();
        let root = Value::apply(FpSqrt, &[&Value::RoundingMode(MODES[0]), &float(FloatFormat::F64, bits)]);
        assert_eq!(root, Some(float(FloatFormat::F64, f64::from_bits(bits as u64).sqrt().to_bits().into())));
    }
}

/// Every operator over variables of one format, the fused multiply-add last.
fn applications(terms: &mut Terms, format: FloatFormat) -> Vec<Term> {
    let sort = terms.float_sort(format);
    let [a, b, c] = ["a", "b", "c"].map(|name| terms.var(name, sort));
    let (mode, word) = (terms.var("mode", Sort::ROUNDING_MODE), terms.bv_var("word", format.width()));
    let others =
        [(2, 2), (2, 6), (5, 2), (8, 24)].map(|(exponent, significand)| FpToFp(FloatFormat { exponent, significand }));
    let rounded = [FpSqrt, FpRoundToIntegral, FpToUbv(1), FpToSbv(1), FpToUbv(3), FpToSbv(3), FpToUbv(32), FpToSbv(32)];
    let unary = [
        FpToBits,
        FpAbs,
        FpNeg,
        FpIsNormal,
        FpIsSubnormal,
        FpIsZero,
        FpIsInfinite,
        FpIsNan,
        FpIsNegative,
        FpIsPositive,
    ];
    let mut all = vec![terms.make(FpFromBits(format), &[word])];
    all.extend(unary.map(|op| terms.make(op, &[a])));
    all.extend([FpRem, FpMin, FpMax, FpEq, FpLt, FpLe, Eq].map(|op| terms.make(op, &[a, b])));
    all.extend(rounded.iter().chain(&others).map(|&op| terms.make(op, &[mode, a])));
    all.extend([FpFromSigned(format), FpFromUnsigned(format)].map(|op| terms.make(op, &[mode, word])));
    all.extend([FpAdd, FpSub, FpMul, FpDiv].map(|op| terms.make(op, &[mode, a, b])));
    all.push(terms.make(FpFma, &[mode, a, b, c]));
    all
}

#[test]
fn circuits_are_right_on_all_tiny_floats() {
    for format in [FloatFormat { exponent: 2, significand: 2 }, TINY_FLOAT] {
        let mut terms = Terms::new();
        let mut all = applications(&mut terms, format);
        if format == TINY_FLOAT {
            all.pop();
        }
        for term in all {
            let blaster = blast(&terms, term);
            for_all_models(&terms, &[term], |model, _| assert_circuit_agrees(&terms, &blaster, term, model));
        }
    }
}

#[test]
fn circuits_are_right_on_larger_floats() {
    let mut rng = fastrand::Rng::with_seed(3);
    let odd = FloatFormat { exponent: 3, significand: 9 };
    for (format, cases) in [(TINY_FLOAT, 2000), (odd, 1000), (FloatFormat::F32, 200), (FloatFormat::F64, 30)] {
        let mut terms = Terms::new();
        for term in applications(&mut terms, format) {
            let blaster = blast(&terms, term);
            for _ in 0..cases {
                let mut model = Model::new();
                let mut floats = operands(&mut rng, format).into_iter().map(|bits| float(format, bits));
                for &arg in terms.args(term) {
                    let is_float = matches!(terms.kind(terms.sort(arg)), crate::SortKind::Float(_));
                    let close = if is_float { floats.next() } else { None };
                    model.set(arg, close.unwrap_or_else(|| random_value(&terms, &mut rng, terms.sort(arg))));
                }
                assert_circuit_agrees(&terms, &blaster, term, &model);
            }
        }
    }
}

#[test]
fn lemmas_hold_on_all_tiny_floats() {
    for format in [FloatFormat { exponent: 2, significand: 2 }, TINY_FLOAT] {
        let mut terms = Terms::new();
        for term in applications(&mut terms, format) {
            for lemma in lemmas_for(terms.op(term)) {
                let application = Application::of(&terms, term);
                let formula = (lemma.state)(&mut terms, application);
                assert_always_equal(&terms, lemma.name, formula, Term::TRUE);
            }
        }
    }
}
