//! Random formulas against a search over small values, which knows nothing but evaluation.
//!
//! A `sat` comes with a model that is evaluated here; an `unsat` is wrong if the search finds any model.

use std::time::{Duration, Instant};

use equiv_solver::{
    Answer, ArrayValue, BitVec, Evaluator, Model, Op, Options, Rational, Reduction, Solver, Sort, SortKind,
    Substitution, Term, Terms, Value,
};

use crate::formulas::{Generator, Logic};
use crate::run;

const FORMULAS_PER_LOGIC: u64 = 300;
const MAX_ASSIGNMENTS: usize = 3000;

fn small_values(terms: &Terms, sort: Sort, elements: u32) -> Vec<Value> {
    let of = |sort| small_values(terms, sort, elements);
    match terms.kind(sort) {
        SortKind::Bool => vec![false.into(), true.into()],
        SortKind::Int => (-2..=2).map(|n| Value::Number(n.into())).collect(),
        SortKind::Real => (-2..=3).map(|n| Value::Number(&Rational::from(n) / &2.into())).collect(),
        SortKind::BitVec(width) => (0..1 << width).map(|n| BitVec::new(width, n).into()).collect(),
        SortKind::Array(index, element) => {
            let mut arrays = vec![ArrayValue::new(Value::zero(terms, element))];
            for at in of(index).into_iter().take(2) {
                let cases = arrays.iter().flat_map(|array| of(element).into_iter().map(|value| (array.clone(), value)));
                arrays = cases.map(|(mut array, value)| (array.store(at.clone(), value), array).1).collect();
            }
            arrays.into_iter().map(Value::Array).collect()
        }
        SortKind::Datatype => {
            let cons = |head, tail: &Value| {
                Value::Datatype(terms.constructors(sort)[1], [Value::Element(head), tail.clone()].into())
            };
            let nil = Value::zero(terms, sort);
            vec![cons(0, &nil), cons(1, &nil), cons(0, &cons(0, &nil)), cons(0, &cons(1, &nil)), nil]
        }
        _ => (0..elements).map(Value::Element).collect(),
    }
}

/// Tries the choices that evaluation asks for, like an odometer.
fn has_small_model(terms: &Terms, formulas: &[Term], elements: u32) -> bool {
    let mut choices: Vec<Vec<Value>> = Vec::new();
    let mut evaluator = Evaluator::new();
    for _ in 0..MAX_ASSIGNMENTS {
        let (mut model, mut asked) = (Model::new(), 0);
        let mut choose = |term: Term, _: &[Value]| {
            if asked == choices.len() {
                choices.push(small_values(terms, terms.sort(term), elements));
            }
            asked += 1;
            choices[asked - 1].last().unwrap().clone()
        };
        evaluator.reset();
        if formulas.iter().all(|&formula| evaluator.eval_extending(terms, &mut model, formula, &mut choose).is_true()) {
            return true;
        }
        while choices.pop_if(|left| left.pop().is_some() && left.is_empty()).is_some() {}
        if choices.is_empty() {
            break;
        }
    }
    false
}

/// Checks some of the formulas as assertions and the rest as assumptions. Tells whether they are satisfiable.
fn check(terms: &mut Terms, formulas: &[Term], asserted: usize, reduction: Reduction, context: &str) -> bool {
    let mut options = Options::default();
    (options.reduction, options.certify) = (reduction, true);
    let mut solver = Solver::new(options);
    formulas[..asserted].iter().for_each(|&formula| solver.assert(formula));
    match solver.check(terms, &formulas[asserted..], None) {
        Answer::Sat(model) => {
            assert!(formulas.iter().all(|&formula| model.eval(terms, formula).is_true()), "{context}");
            true
        }
        Answer::Unsat => {
            assert!(!has_small_model(terms, &[solver.unsat_core(), &formulas[..asserted]].concat(), 3), "{context}");
            false
        }
        Answer::Unknown(reason) => panic!("{context}: {reason}"),
    }
}

#[test]
fn quantifier_free_answers_agree_with_brute_force() {
    for logic in [Logic::Functions, Logic::Reals, Logic::Integers, Logic::Arrays, Logic::Datatypes, Logic::BitVectors] {
        let mut satisfiable = 0;
        for seed in 0..FORMULAS_PER_LOGIC {
            let mut generator = Generator::new(logic, seed);
            let (formulas, terms) = (generator.formulas(), &mut generator.terms);
            let context = format!("{logic:?}, seed {seed}");
            let answer = check(terms, &formulas, formulas.len(), Reduction::Congruence, &context);
            let reduction = [Reduction::Congruence, Reduction::Ackermann, Reduction::Bryant][seed as usize % 3];
            assert_eq!(check(terms, &formulas, 2, reduction, &context), answer, "{context}");
            let printed = terms.to_smtlib(&formulas, "unknown");
            assert_eq!(run(&printed, Options::default()), if answer { "sat\n" } else { "unsat\n" }, "{printed}");
            satisfiable += u64::from(answer);
        }
        assert!((30..FORMULAS_PER_LOGIC - 30).contains(&satisfiable), "{logic:?} is lopsided: {satisfiable}");
    }
}

/// `formula` with each quantifier written out over two elements.
fn expand(terms: &mut Terms, formula: Term) -> Term {
    terms.transform(formula, &mut Substitution::new(), |terms, term, args| {
        let (Op::Forall, &[variable, body]) = (terms.op(term), args) else { return terms.with_args(term, args) };
        let cases = [0, 1].map(|n| {
            let element = terms.constant(terms.sort(variable), Value::Element(n));
            terms.substitute(body, &mut Substitution::from_iter([(variable, element)]))
        });
        terms.and_all(&cases)
    })
}

#[test]
fn a_quantified_formula_with_a_small_model_is_never_refuted() {
    let mut refuted = 0;
    for seed in 0..FORMULAS_PER_LOGIC {
        let mut generator = Generator::new(Logic::Quantifiers, seed);
        let (formulas, terms) = (generator.formulas(), &mut generator.terms);
        let deadline = Instant::now() + Duration::from_millis(20);
        if let Answer::Unsat = Solver::default().check(terms, &formulas, Some(deadline)) {
            let expanded: Vec<Term> = formulas.iter().map(|&formula| expand(terms, formula)).collect();
            assert!(!has_small_model(terms, &expanded, 2), "seed {seed}");
            refuted += 1;
        }
    }
    assert!(refuted > 0);
}
