//! Random formulas. A model is always checked by evaluation, so what is left to test is that `Unsat` is never wrong,
//! by planting a model or trying all of them, and that there is an answer at all.

use crate::bv::testing::*;
use crate::{Answer, Evaluator, Model, Options, Refine, Solver, Sort, Term};

fn solver(seed: u64) -> Solver {
    Solver::new(Options {
        refine: if seed.is_multiple_of(4) { Refine::Eager } else { Refine::Lazy },
        certify: seed.is_multiple_of(3),
        ..Options::default()
    })
}

/// Formulas that all hold in one random model.
fn planted(generator: &mut Generator, count: usize, depth: u32) -> Vec<Term> {
    let (mut model, mut evaluator) = (Model::new(), Evaluator::new());
    let mut formulas = Vec::new();
    for _ in 0..count {
        let formula = generator.term(Sort::BOOL, depth);
        let Generator { terms, rng, .. } = generator;
        let choose = |term, _: &[_]| random_value(terms, rng, terms.sort(term));
        let holds = evaluator.eval_extending(terms, &mut model, formula, choose).is_true();
        formulas.push(if holds { formula } else { terms.not(formula) });
    }
    formulas
}

/// One solver finds the planted model, and then answers with one formula after another negated.
fn check_planted(seed: u64, generator: &mut Generator, depth: u32) {
    let mut formulas = planted(generator, 6, depth);
    let terms = &mut generator.terms;
    let mut solver = solver(seed);
    formulas.drain(..3).for_each(|formula| solver.assert(formula));
    for flipped in 0..3 {
        let answer = solver.check(terms, &formulas, None);
        let is_right = matches!(answer, Answer::Sat(_)) || (flipped > 0 && matches!(answer, Answer::Unsat));
        let shown =
            || solver.assertions().iter().chain(&formulas).map(|&formula| terms.show(formula)).collect::<Vec<_>>();
        assert!(is_right, "seed {seed}: {answer:?} for {:#?}", shown());
        formulas[flipped] = terms.not(formulas[flipped]);
    }
}

#[test]
fn narrow_formulas_agree_with_brute_force_and_cores_suffice() {
    for seed in 0..1500 {
        let mut generator = Generator::new(seed, &[3, 3, 2]);
        let formulas = [(); 4].map(|()| generator.term(Sort::BOOL, 3));
        let terms = &mut generator.terms;
        let mut solver = solver(seed);
        solver.assert(formulas[0]);
        match solver.check(terms, &formulas[1..], None) {
            Answer::Sat(_) => {}
            Answer::Unsat => {
                let core = terms.and_all(&[&formulas[..1], solver.unsat_core()].concat());
                assert_always_equal(terms, &format!("seed {seed}"), core, Term::FALSE);
            }
            Answer::Unknown(reason) => panic!("seed {seed}: {reason}"),
        }
    }
}

#[test]
fn planted_models_of_abstracted_operators_are_found() {
    (0..300).for_each(|seed| check_planted(seed, &mut Generator::new(seed, &[10, 10, 10, 12]), 3));
}

#[test]
fn planted_models_of_floats_are_found() {
    for seed in 0..150 {
        let mut generator = Generator::new(seed, &[6]);
        let float = generator.terms.float_sort(TINY_FLOAT);
        generator.extra_sorts.push(float);
        for sort in [float, float, float, Sort::ROUNDING_MODE] {
            generator.variables.push(generator.terms.var("x", sort));
        }
        check_planted(seed, &mut generator, 3);
    }
}

#[test]
fn planted_models_of_arrays_and_functions_are_found() {
    for seed in 0..800 {
        let width = [1, 2, 3, 9][seed as usize / 4 % 4];
        let mut generator = Generator::new(seed, &[width, width]);
        let terms = &mut generator.terms;
        let (word, opaque) = (terms.bv_sort(width), terms.uninterpreted_sort("T"));
        let row = terms.array_sort(word, word);
        let table = terms.array_sort(word, row);
        generator.extra_sorts = vec![row, table];
        generator.variables.extend([row, row, table, opaque].map(|sort| terms.var("x", sort)));
        let signatures = [
            (vec![word], word),
            (vec![row, opaque], word),
            (vec![row], row),
            (vec![word], opaque),
            (vec![opaque], table),
        ];
        generator.functions = signatures.map(|(parameters, result)| terms.function("f", &parameters, result)).to_vec();
        check_planted(seed, &mut generator, 3);
    }
}
