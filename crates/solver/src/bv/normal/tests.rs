//! Every rule of the normal form is proved on all values of the narrow terms that it fires on, and must fire.

use std::collections::BTreeMap;

use super::{Context, Normalizer, is_bit_vector, rules_for};
use crate::bv::formula;
use crate::bv::polynomial::Interval;
use crate::bv::testing::*;
use crate::{Evaluator, Model, Op, Sort, Term, Terms};

/// Whether each rule that was offered a term, told apart by its function, ever changed one.
#[derive(Default)]
struct Coverage(BTreeMap<usize, (&'static str, Op, bool)>);

impl Coverage {
    /// Tries every rule, not only the first that applies, on every subterm with its arguments normalised.
    fn check(&mut self, terms: &mut Terms, root: Term, prove: impl Fn(&Terms, &str, Term, Term)) {
        let mut normalizer = Normalizer::default();
        for term in terms.post_order(&[root]) {
            let args: Vec<Term> =
                terms.args(term).to_vec().into_iter().map(|arg| normalizer.normalize(terms, arg)).collect();
            let term = terms.with_args(term, &args);
            let (op, args) = (terms.op(term), terms.args(term).to_vec());
            args.iter().for_each(|&arg| _ = normalizer.normalize(terms, arg));
            for rule in rules_for(terms, op, &args) {
                let result = (rule.apply)(&mut Context { terms, memo: &mut normalizer, depth: 0 }, op, &args);
                let result = result.filter(|&result| result != term);
                self.0.entry(rule.apply as usize).or_insert((rule.name, op, false)).2 |= result.is_some();
                result.inspect(|&result| prove(terms, rule.name, term, result));
            }
        }
        let normal = normalizer.normalize(terms, root);
        prove(terms, "the whole normal form", root, normal);
    }

    fn assert_fired(&self, is_expected: impl Fn(Op) -> bool) {
        let idle: Vec<_> = self.0.values().filter(|(_, op, fired)| is_expected(*op) && !fired).collect();
        assert!(idle.is_empty(), "never fired: {idle:?}");
    }
}

#[test]
fn bit_vector_rules_keep_the_value() {
    use Op::*;
    let mut coverage = Coverage::default();
    let palettes: [&[Op]; 5] = [
        &BINARY,
        &[BvAdd, BvSub, BvMul],
        &[BvAnd, BvOr, BvXor, BvShl, BvLshr],
        &[BvUdiv, BvSdiv, BvUrem, BvSrem],
        &[BvUdiv, BvUrem, BvMul, BvSub],
    ];
    for seed in 0..15_000 {
        let widths: &[u32] = [&[3, 3][..], &[4, 2], &[6], &[1, 1, 2]][seed as usize / 5 % 4];
        let mut generator = Generator::new(seed, widths);
        generator.binary = palettes[seed as usize % 5];
        let root = generator.term(Sort::BOOL, 4);
        coverage.check(&mut generator.terms, root, assert_always_equal);
    }
    for op in palettes[3] {
        for (inner, outer) in (0..32).flat_map(|inner| (0..32).map(move |outer| (inner, outer))) {
            let Generator { mut terms, variables, .. } = Generator::new(0, &[5]);
            let root = [inner, outer].into_iter().fold(variables[0], |dividend, divisor| {
                let divisor = terms.bv(5, divisor);
                terms.make(*op, &[dividend, divisor])
            });
            coverage.check(&mut terms, root, assert_always_equal);
        }
    }
    for (op, signed, wide) in palettes[1]
        .iter()
        .flat_map(|&op| [false, true].map(|signed| [4, 6, 7].map(|wide| (op, signed, wide))))
        .flatten()
    {
        let Generator { mut terms, variables, .. } = Generator::new(0, &[3, 3]);
        let t = &mut terms;
        let [a, b, narrow] =
            [variables[0], variables[1], t.make(op, &variables)].map(|word| t.resize(word, wide, signed));
        let exact = t.make(op, &[a, b]);
        let root = formula!(t, (eq (eq narrow exact) (ult exact { t.bv(wide, 8) })));
        coverage.check(t, root, assert_always_equal);
    }
    for (high, low) in [(3, 1), (2, 2), (1, 0)] {
        let Generator { mut terms, variables, .. } = Generator::new(0, &[2, 2]);
        let (t, a, b) = (&mut terms, variables[0], variables[1]);
        let root = formula!(t, ([Extract(high, low)] ([Ite] (ult a b) (concat a b) (concat b a))));
        coverage.check(t, root, assert_always_equal);
    }
    for seed in 0..200 {
        let (mut terms, comparisons) = offset_comparisons(seed);
        let root = terms.and_all(&comparisons);
        coverage.check(&mut terms, root, assert_always_equal);
    }
    coverage.assert_fired(|op| op != Op::Eq);
}

#[test]
fn float_rules_keep_the_value() {
    let mut coverage = Coverage::default();
    for seed in 0..4000 {
        let mut generator = Generator::new(seed, &[]);
        let format = crate::FloatFormat { exponent: 2 + seed as u32 % 2, significand: 2 };
        let (float, bits) = (generator.terms.float_sort(format), generator.terms.bv_sort(format.width()));
        generator.extra_sorts.push(float);
        generator.variables =
            [float, if seed % 3 == 0 { bits } else { float }].map(|sort| generator.terms.var("x", sort)).to_vec();
        let root = generator.term(if seed % 4 < 2 { float } else { Sort::BOOL }, 3);
        coverage.check(&mut generator.terms, root, assert_always_equal);
    }
    coverage.assert_fired(Op::is_float);
}

#[test]
fn array_rules_keep_the_value() {
    let mut coverage = Coverage::default();
    for seed in 0..2000 {
        let mut generator = Generator::new(seed, &[2, 2]);
        let word = generator.any_sort();
        let array = generator.terms.array_sort(word, word);
        generator.extra_sorts.push(array);
        generator.variables.push(generator.terms.var("m", array));
        let root = generator.term(Sort::BOOL, 4);
        coverage.check(&mut generator.terms, root, |terms, rule, a, b| {
            let mut rng = fastrand::Rng::with_seed(seed);
            for _ in 0..20 {
                let (mut model, mut evaluator) = (Model::new(), Evaluator::new());
                let [a, b] = [a, b].map(|term| {
                    evaluator.eval_extending(terms, &mut model, term, |free, _| {
                        random_value(terms, &mut rng, terms.sort(free))
                    })
                });
                assert_eq!(a, b, "{rule}, seed {seed}");
            }
        });
    }
    coverage.assert_fired(|op| matches!(op, Op::Select | Op::Eq));
}

#[test]
fn facts_hold_of_every_value() {
    for seed in 0..4000 {
        let mut generator = Generator::new(seed, &[4, 2]);
        let root = generator.term(Sort::BOOL, 4);
        let (terms, mut normalizer) = (&generator.terms, Normalizer::default());
        let words = terms.post_order(&[root]).into_iter().filter(|&term| is_bit_vector(terms, term));
        let facts: Vec<_> = words.map(|term| (term, normalizer.facts(terms, term))).collect();
        for_all_models(terms, &[root], |model, evaluator| {
            for (term, facts) in &facts {
                let value = evaluator.eval(terms, model, *term).as_bv().unwrap().clone();
                let bits = value.to_big();
                let bounded = facts.unsigned.contains(&Interval::point(bits.clone().into()))
                    && facts.signed.contains(&Interval::point(value.to_signed()));
                let masked = &bits & &facts.may == bits && &bits & &facts.must == facts.must;
                assert!(bounded && masked, "{} is {value:?}, against {facts:?}", terms.show(*term));
            }
        });
    }
}

#[test]
fn wide_identities_meet_in_the_normal_form() {
    let Generator { mut terms, variables, .. } = Generator::new(0, &[64, 64, 64, 8, 8]);
    let [a, b, c, p, q] = variables[..] else { unreachable!() };
    let [one, three, nine, ten, rest] = [1, 3, 9, 10, 61].map(|value| terms.bv(64, value));
    let t = &mut terms;
    let pairs = [
        (formula!(t, (bv_mul a (bv_add b c))), formula!(t, (bv_add (bv_mul c a) (bv_mul a b)))),
        (formula!(t, (bv_mul a nine)), formula!(t, (bv_add a ([BvShl] a three)))),
        (formula!(t, (bv_sub a b)), formula!(t, (bv_add (bv_add (bv_not b) one) a))),
        (formula!(t, (bv_sub a (bv_mul ([BvUdiv] a ten) ten))), formula!(t, ([BvUrem] a ten))),
        (formula!(t, (bv_or ([BvShl] a three) ([BvLshr] a rest))), t.rotate_left(a, 3)),
        (formula!(t, (bv_xor (bv_xor a b) c)), formula!(t, (bv_xor b (bv_xor c a)))),
        (formula!(t, ([BvUmulo] a b)), formula!(t, ([BvUmulo] b a))),
        (formula!(t, ([Extract(7, 0)] (bv_mul ([SignExtend(24)] p) ([ZeroExtend(24)] q)))), formula!(t, (bv_mul q p))),
        (
            formula!(t, ([ZeroExtend(48)] (bv_mul ([ZeroExtend(8)] p) ([ZeroExtend(8)] q)))),
            formula!(t, (bv_mul ([ZeroExtend(56)] p) ([ZeroExtend(56)] q))),
        ),
        (
            formula!(t, ([Ite] (ult a b) (bv_add c one) c)),
            formula!(t, (bv_add c ([Ite] (ult a b) one { t.bv(64, 0) }))),
        ),
    ];
    let mut normalizer = Normalizer::default();
    for (x, y) in pairs {
        let (x, y) = (normalizer.normalize(t, x), normalizer.normalize(t, y));
        assert_eq!(x, y, "{} against {}", t.show(x), t.show(y));
    }
}
