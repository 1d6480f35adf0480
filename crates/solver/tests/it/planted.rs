//! Harder random problems that are built around a solution, so that any unsound cut, lemma or symmetry shows as
//! `unsat`.

use equiv_solver::{Answer, Model, Op, Rational, Solver, Sort, Substitution, Term, Terms, Value};
use fastrand::Rng;

fn is_satisfiable(terms: &mut Terms, assertions: &[Term], assumptions: &[Term], solver: &mut Solver) -> bool {
    solver.push();
    assertions.iter().for_each(|&formula| solver.assert(formula));
    let answer = solver.check(terms, assumptions, None);
    solver.pop();
    assert!(!matches!(answer, Answer::Unknown(_)), "{answer:?}: {}", terms.to_smtlib(assertions, "sat"));
    matches!(answer, Answer::Sat(_))
}

/// Bounds on a random sum that leave little room around its value in `model`.
fn slab(terms: &mut Terms, variables: &[Term], model: &Model, random: &mut Rng) -> [Term; 2] {
    let mut scaled = |&variable: &Term| {
        let factor = terms.number(Sort::REAL, (random.i64(-12..=12) * i64::from(random.u8(..4) > 0)).into());
        terms.mul(factor, variable)
    };
    let parts: Vec<Term> = variables.iter().map(&mut scaled).collect();
    let sum = terms.make(Op::Add, &parts);
    let value = model.eval(terms, sum).as_number().unwrap().clone();
    let [low, high] = [random.i64(-3..=0), random.i64(1..=3)].map(|gap| terms.number(Sort::REAL, &value + &gap.into()));
    [terms.le(low, sum), terms.lt(sum, high)]
}

#[test]
fn integer_search_never_cuts_off_the_solution() {
    let mut solver = Solver::default();
    for seed in 0..300 {
        let (mut terms, mut model, mut random) = (Terms::new(), Model::new(), Rng::with_seed(seed));
        let mut variable = |at: u64| {
            let is_real = at == 0 && seed % 3 == 0;
            let variable = terms.var("x", if is_real { Sort::REAL } else { Sort::INT });
            let value = &Rational::from(random.i64(-50..50)) / &(if is_real { 7 } else { 1 }).into();
            model.set(variable, Value::Number(value));
            if is_real { variable } else { terms.make(Op::ToReal, &[variable]) }
        };
        let variables: Vec<Term> = (0..3 + seed % 4).map(&mut variable).collect();
        let count = random.usize(2..=variables.len());
        let formulas: Vec<Term> = (0..count).flat_map(|_| slab(&mut terms, &variables, &model, &mut random)).collect();
        assert!(is_satisfiable(&mut terms, &formulas, &[], &mut solver), "seed {seed}");
    }
    assert!(solver.stats().lemmas > 500, "{}", solver.stats());
}

#[test]
fn learning_about_equality_never_excludes_the_solution() {
    let mut solver = Solver::default();
    for seed in 0..10 {
        let (mut terms, mut model, mut random) = (Terms::new(), Model::new(), Rng::with_seed(seed));
        let sort = if seed % 2 == 0 { Sort::INT } else { terms.uninterpreted_sort("U") };
        let function = terms.function("f", &[sort], sort);
        let value = |n: u32| if sort == Sort::INT { Value::Number(i64::from(n).into()) } else { Value::Element(n) };
        (0..3).for_each(|n| model.set_result(Op::Apply(function), vec![value(n)], value(random.u32(..3))));
        let mut pool: Vec<Term> = (0..12).map(|_| terms.var("x", sort)).collect();
        pool.iter().for_each(|&variable| model.set(variable, value(random.u32(..3))));
        pool.extend(pool.clone().into_iter().map(|variable| terms.apply(function, &[variable])));
        let mut clauses = Vec::new();
        while clauses.len() < 420 {
            let literals = [(); 3].map(|()| {
                let [a, b] = [(); 2].map(|()| pool[random.usize(..pool.len())]);
                if random.u8(..3) > 0 { terms.eq(a, b) } else { terms.ne(a, b) }
            });
            clauses.extend(Some(terms.or_all(&literals)).filter(|&clause| model.eval(&terms, clause).is_true()));
        }
        // Without this, making everything equal would nearly be a solution.
        let first = model.eval(&terms, pool[0]);
        let others: Vec<Term> = pool.iter().copied().filter(|&other| model.eval(&terms, other) != first).collect();
        clauses.extend(others.into_iter().take(3).map(|other| terms.ne(pool[0], other)));
        assert!(is_satisfiable(&mut terms, &clauses, &[], &mut solver), "seed {seed}");
    }
    assert!(solver.stats().conflicts > 300, "{}", solver.stats());
}

/// Symmetry is broken only among assertions, so the same formulas as assumptions give the answer to expect.
#[test]
fn breaking_symmetry_keeps_the_answer() {
    let (mut solver, mut satisfiable) = (Solver::default(), 0);
    for seed in 0..200 {
        let (mut terms, mut random) = (Terms::new(), Rng::with_seed(seed));
        let sort = terms.uninterpreted_sort("U");
        let function = terms.function("f", &[sort], sort);
        let domain = [(); 3].map(|()| terms.var("e", sort));
        let mut members = vec![terms.var("x", sort), terms.var("y", sort)];
        members.extend(domain.map(|element| terms.apply(function, &[element])));
        let mut formulas = vec![terms.distinct(&domain)];
        for &member in &members {
            let cases = domain.map(|element| terms.eq(member, element));
            formulas.push(terms.or_all(&cases));
        }
        members.extend(domain);
        for _ in 0..3 {
            let [a, b, c, d] = [(); 4].map(|()| members[random.usize(..members.len())]);
            let image = terms.apply(function, &[a]);
            let literals = [terms.eq(image, b), terms.ne(c, d)];
            let clause = terms.or_all(&literals[random.usize(..2)..]);
            for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
                let mut permutation: Substitution = domain.into_iter().zip(order.map(|at| domain[at])).collect();
                formulas.push(terms.substitute(clause, &mut permutation));
            }
        }
        let expected = is_satisfiable(&mut terms, &[], &formulas, &mut solver);
        assert_eq!(is_satisfiable(&mut terms, &formulas, &[], &mut solver), expected, "seed {seed}");
        satisfiable += u32::from(expected);
    }
    assert!((20..180).contains(&satisfiable), "{satisfiable}");
}
