//! Each upper rung alone. In the ladder the first one settles all narrow formulas, so the others would go untested.

use crate::bv::normal::Normalizer;
use crate::bv::testing::*;
use crate::query::with_query;
use crate::refine::whole::WholeCircuit;
use crate::refine::{Finding, Verdict, holds, integers, split, sweep};
use crate::{Model, Op, Sort, Term, Terms};

const ARITHMETIC: [Op; 10] =
    [Op::BvAdd, Op::BvAdd, Op::BvSub, Op::BvMul, Op::BvUdiv, Op::BvUrem, Op::BvSdiv, Op::BvSrem, Op::BvSmod, Op::BvAnd];

fn assert_contradictory(terms: &mut Terms, seed: u64, formulas: &[Term]) {
    let all = terms.and_all(formulas);
    assert_always_equal(terms, &format!("seed {seed}"), all, Term::FALSE);
}

#[test]
fn a_contradiction_over_the_integers_is_one_over_words() {
    let mut proofs = 0;
    for seed in 0..1000 {
        let mut generator = Generator::new(seed, [&[4, 4][..], &[5, 2], &[3, 3, 3]][seed as usize % 3]);
        generator.binary = if seed % 4 == 0 { &BINARY } else { &ARITHMETIC };
        let mut formulas = [(); 3].map(|()| generator.term(Sort::BOOL, 3)).to_vec();
        let sort = generator.any_sort();
        let (a, b, c) = (generator.term(sort, 1), generator.term(sort, 1), generator.term(sort, 2));
        let tests =
            [(Op::BvSaddo, Op::BvAdd), (Op::BvUlt, Op::BvSub), (Op::BvUmulo, Op::BvMul), (Op::BvSmulo, Op::BvMul)];
        let (test, op) = generator.pick(&tests);
        let terms = &mut generator.terms;
        let (overflows, result) = (terms.make(test, &[a, b]), terms.make(op, &[a, b]));
        formulas.extend([terms.not(overflows), terms.slt(result, c)].iter().take(seed as usize % 2 * 2));
        let finding = with_query(|query| integers::decide(terms, &mut Normalizer::default(), query, &formulas, 100));
        if let Some(Finding::Unsat(needed)) = finding {
            assert_contradictory(terms, seed, &needed);
            proofs += 1;
        }
    }
    assert!(proofs > 120, "only {proofs} proofs");
}

#[test]
fn whole_circuits_are_decided_exactly() {
    for seed in 0..600 {
        let mut generator = Generator::new(seed, &[4, 4, 3]);
        let formulas = [(); 3].map(|()| generator.term(Sort::BOOL, 3));
        let terms = &mut generator.terms;
        let method = if seed % 2 == 0 { WholeCircuit::enumerate } else { WholeCircuit::draw_diagrams };
        match with_query(|query| method(&WholeCircuit::new(terms, query, &formulas)?, terms, query, 1 << 24)).unwrap() {
            Finding::Unsat(needed) => assert_contradictory(terms, seed, &needed),
            Finding::Suggestion(values) => {
                let mut model = Model::new();
                values.into_iter().for_each(|(variable, value)| model.set(variable, value));
                assert!(holds(terms, &model, &formulas), "seed {seed}");
            }
        }
    }
}

#[test]
fn sweeping_keeps_the_value() {
    let mut changed = 0;
    for seed in 0..500 {
        let mut generator = Generator::new(seed, &[3, 3]);
        let formula = generator.term(Sort::BOOL, 6);
        let terms = &mut generator.terms;
        let swept = with_query(|query| sweep::sweep(terms, query, &mut Normalizer::default(), &[formula], 2)).unwrap();
        assert_always_equal(terms, &format!("seed {seed}"), formula, swept[0]);
        changed += usize::from(swept[0] != formula);
    }
    assert!(changed > 5, "only {changed} formulas changed");
}

#[test]
fn splitting_keeps_the_answer() {
    let mut decided = 0;
    for seed in 0..300 {
        let mut generator = Generator::new(seed, &[3, 3]);
        generator.binary = &[Op::BvAdd, Op::BvXor];
        let wide = generator.terms.bv_sort(32);
        let formulas = [(); 2].map(|()| {
            let (condition, [a, b, c]) = (generator.term(Sort::BOOL, 2), [(); 3].map(|()| generator.term(wide, 1)));
            let choice = generator.terms.ite(condition, a, b);
            generator.terms.make([Op::Eq, Op::BvUlt][seed as usize % 2], &[choice, c])
        });
        let terms = &mut generator.terms;
        match with_query(|query| split::decide(terms, query, &mut Normalizer::default(), &formulas, 10_000, 2)).unwrap()
        {
            Some(Verdict::Unsat(needed)) => assert_contradictory(terms, seed, &needed),
            Some(Verdict::Sat(model)) => assert!(holds(terms, &model, &formulas), "seed {seed}"),
            None => continue,
        }
        decided += 1;
    }
    assert!(decided > 100, "only {decided} were split");
}
