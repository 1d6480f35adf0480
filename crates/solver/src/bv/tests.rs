//! Circuits, lemmas and the rules of term construction, against the evaluator.

use std::collections::BTreeSet;

use super::testing::*;
use super::{Application, lemmas};
use crate::rewrite::bit_vec::rules_for;
use crate::{Model, Op, Term, Terms};

fn applications(terms: &mut Terms, a: Term, b: Term) -> Vec<Term> {
    let mut all = UNARY.map(|op| terms.make(op, &[a])).to_vec();
    all.extend(BINARY.iter().chain(&PREDICATES).map(|&op| terms.make(op, &[a, b])));
    all
}

#[test]
fn circuits_are_right_on_all_narrow_operands() {
    for width in 1..=5 {
        let Generator { mut terms, variables, .. } = Generator::new(0, &[width, width]);
        let constants: Vec<Term> = (0..1 << width).map(|value| terms.bv(width, value)).collect();
        for b in constants.into_iter().chain([variables[1]]) {
            for term in applications(&mut terms, variables[0], b) {
                let blaster = blast(&terms, term);
                for_all_models(&terms, &[term], |model, _| assert_circuit_agrees(&terms, &blaster, term, model));
            }
        }
    }
}

#[test]
fn circuits_are_right_on_wide_operands() {
    for width in [13, 32, 65] {
        let Generator { mut terms, variables, mut rng, .. } = Generator::new(1, &[width, width, 5]);
        let constant = terms.bv_const(random_bits(&mut rng, width));
        for b in [variables[1], constant, terms.resize(variables[2], width, false)] {
            for term in applications(&mut terms, variables[0], b) {
                let blaster = blast(&terms, term);
                for _ in 0..30 {
                    let mut model = Model::new();
                    variables.iter().for_each(|&v| model.set(v, random_value(&terms, &mut rng, terms.sort(v))));
                    assert_circuit_agrees(&terms, &blaster, term, &model);
                }
            }
        }
    }
}

#[test]
fn lemmas_hold_on_all_narrow_operands() {
    for width in [2, 3, 6] {
        let Generator { mut terms, variables, .. } = Generator::new(0, &[width, width]);
        for term in applications(&mut terms, variables[0], variables[1]) {
            for lemma in lemmas::lemmas_for(terms.op(term)) {
                let application = Application::of(&terms, term);
                let formula = (lemma.state)(&mut terms, application);
                assert_always_equal(&terms, lemma.name, formula, Term::TRUE);
            }
        }
    }
}

#[test]
fn every_rule_of_construction_fires_and_keeps_the_value() {
    let (mut offered, mut fired) = (BTreeSet::new(), BTreeSet::new());
    for seed in 0..30_000 {
        let mut generator = Generator::new(seed, &[3, 3]);
        let sort = if seed % 4 == 0 { crate::Sort::BOOL } else { generator.terms.bv_sort(seed as u32 % 5 + 1) };
        let (op, mut args) = generator.application(sort, 2);
        let terms = &mut generator.terms;
        if op == Op::Concat && seed % 2 == 0 {
            let (width, low) = (terms.width(args[0]) + terms.width(args[1]), terms.width(args[1]));
            let whole = terms.bv_var("whole", width + 1);
            args = vec![terms.extract(whole, width, low + 1), terms.extract(whole, low, 1)];
        }
        for rule in rules_for(op) {
            offered.insert(rule.name);
            if let Some(result) = (rule.apply)(terms, op, &args) {
                fired.insert(rule.name);
                let original = terms.intern(op, &args, sort);
                assert_always_equal(terms, rule.name, original, result);
                break;
            }
        }
    }
    assert_eq!(offered, fired);
}

#[test]
fn a_circuit_that_the_deadline_cuts_short_is_never_used() {
    let mut terms = crate::Terms::new();
    let [a, b] = ["a", "b"].map(|name| terms.bv_var(name, 200));
    let product = terms.bv_mul(a, b);
    let (formula, mut blaster) = (terms.eq(product, a), super::Blaster::new(|_, _| false));
    assert_eq!(blaster.formula(&terms, formula, Some(std::time::Instant::now())), Err(crate::Reason::Timeout));
    assert!(blaster.gates.len() < 5000 && blaster.word(product).is_none());
    assert_eq!(blaster.formula(&terms, formula, None), Err(crate::Reason::Timeout));
}
