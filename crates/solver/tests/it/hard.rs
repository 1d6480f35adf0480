//! Families whose answers are known by construction, and that need restarts, clause deletion or a special technique.

use std::time::Instant;

use equiv_solver::{Answer, Options, Reason, Solver, Sort, Term, Terms};

/// Whether the formulas are satisfiable, and the conflicts that it took. A refutation must pass its check.
fn solve(terms: &mut Terms, formulas: &[Term]) -> (bool, u64) {
    let mut options = Options::default();
    options.certify = true;
    let mut solver = Solver::new(options);
    formulas.iter().for_each(|&formula| solver.assert(formula));
    match solver.check(terms, &[], None) {
        Answer::Unknown(reason) => panic!("{reason}"),
        answer => (matches!(answer, Answer::Sat(_)), solver.stats().conflicts),
    }
}

fn variables(terms: &mut Terms, sort: Sort, count: usize) -> Vec<Term> {
    (0..count).map(|_| terms.var("x", sort)).collect()
}

/// Distinct pigeons, each in one of the holes.
fn pigeonhole(terms: &mut Terms, pigeons: usize, holes: &[Term]) -> Vec<Term> {
    let pigeons = variables(terms, terms.sort(holes[0]), pigeons);
    let mut formulas = vec![terms.distinct(&pigeons), terms.distinct(holes)];
    for pigeon in pigeons {
        let cases: Vec<Term> = holes.iter().map(|&hole| terms.eq(pigeon, hole)).collect();
        formulas.push(terms.or_all(&cases));
    }
    formulas
}

#[test]
fn symmetry_makes_the_pigeonhole_principle_easy() {
    for (pigeons, fit) in [(20, true), (21, false)] {
        let mut terms = Terms::new();
        let sort = terms.uninterpreted_sort("U");
        let holes = variables(&mut terms, sort, 20);
        let formulas = pigeonhole(&mut terms, pigeons, &holes);
        let (answer, conflicts) = solve(&mut terms, &formulas);
        assert!(answer == fit && conflicts < 100);
    }
}

#[test]
fn symmetry_is_not_assumed_where_there_is_none() {
    let mut terms = Terms::new();
    let sort = terms.uninterpreted_sort("U");
    let holes = variables(&mut terms, sort, 4);
    for (at, &hole) in holes.iter().enumerate() {
        let mut formulas = pigeonhole(&mut terms, 1, &holes);
        let case = terms.args(formulas[2])[at];
        assert!(terms.args(case).contains(&hole));
        formulas.push(case);
        assert!(solve(&mut terms, &formulas).0);
    }
}

#[test]
fn a_long_search_survives_clause_deletion_and_obeys_its_deadline() {
    let mut terms = Terms::new();
    let holes: Vec<Term> = (0..7).map(|n| terms.int(n)).collect();
    let formulas = pigeonhole(&mut terms, 8, &holes);
    let (answer, conflicts) = solve(&mut terms, &formulas);
    assert!(!answer && conflicts > 2000, "{conflicts}");
    let late = Solver::default().check(&mut terms, &formulas, Some(Instant::now()));
    assert!(matches!(late, Answer::Unknown(Reason::Timeout)));
}

#[test]
fn learnt_transitivity_cuts_a_chain_of_diamonds_short() {
    let mut terms = Terms::new();
    let sort = terms.uninterpreted_sort("U");
    let joints = variables(&mut terms, sort, 60);
    let mut formulas = vec![terms.ne(joints[0], joints[59])];
    for pair in joints.windows(2) {
        let sides = [(); 2].map(|()| {
            let middle = terms.var("y", sort);
            let steps = [terms.eq(pair[0], middle), terms.eq(middle, pair[1])];
            terms.and_all(&steps)
        });
        formulas.push(terms.or_all(&sides));
    }
    let (answer, conflicts) = solve(&mut terms, &formulas);
    assert!(!answer && conflicts < 100_000);
}

#[test]
fn stores_at_distinct_indices_commute() {
    let mut terms = Terms::new();
    let sort = terms.array_sort(Sort::INT, Sort::INT);
    let (array, indices, values) =
        (terms.var("a", sort), variables(&mut terms, Sort::INT, 15), variables(&mut terms, Sort::INT, 15));
    let forward = (0..15).fold(array, |array, at| terms.store(array, indices[at], values[at]));
    let backward = (0..15).rfold(array, |array, at| terms.store(array, indices[at], values[at]));
    let differ = terms.ne(forward, backward);
    for (first, can_differ) in [(0, false), (1, true)] {
        let distinct = terms.distinct(&indices[first..]);
        assert_eq!(solve(&mut terms, &[differ, distinct]).0, can_differ);
    }
}
