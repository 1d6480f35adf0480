//! Each checker accepts a right step, and rejects it once any part is corrupted.

use super::*;
use crate::bv::testing::{Generator, random_value};
use crate::{Evaluator, Model, Op, Rational, Sort, Term};

/// Whether the steps refute the four clauses over two variables, which are numbered from 1.
fn refutes(steps: &[(&[i32], &[i64])]) -> bool {
    let mut lrat = Lrat::default();
    (1..).zip([[1, 2], [1, -2], [-1, 2], [-1, -2]]).for_each(|(id, clause)| lrat.give(id, &clause));
    let accepted = (5..).zip(steps).filter(|&(id, (clause, hints))| lrat.derive(id, clause, hints)).count();
    accepted == steps.len() && lrat.refutes(4 + steps.len() as i64, &[])
}

#[test]
fn lrat_needs_every_hint_in_its_place() {
    assert!(refutes(&[(&[1], &[1, 2]), (&[], &[5, 3, 4])]));
    assert!(!refutes(&[(&[1], &[1]), (&[], &[5, 3, 4])]), "a hint is missing");
    assert!(!refutes(&[(&[1], &[1, 2]), (&[], &[3, 5, 4])]), "a hint is not a unit");
    assert!(!refutes(&[(&[-1], &[1, 2]), (&[], &[5, 1, 2])]), "a literal is flipped");
    assert!(!refutes(&[(&[1], &[1, 2]), (&[], &[6])]), "a clause is its own hint");
    assert!(!refutes(&[(&[1], &[1, 2])]), "the proof stops short");
}

#[test]
fn lrat_refutes_only_the_assumptions_that_a_known_clause_denies() {
    let mut lrat = Lrat::default();
    lrat.give(1, &[-1, -2]);
    assert!(lrat.refutes(1, &[2, 3, 1]) && !lrat.refutes(1, &[1]) && !lrat.refutes(1, &[1, -2]));
    lrat.forget(1);
    assert!(!lrat.refutes(1, &[1, 2]));
}

#[track_caller]
fn assert_needs_every_fact(terms: &Terms, evidence: fn(Vec<Fact>) -> Evidence, facts: &[Fact]) {
    for dropped in 0..=facts.len() {
        let mut certificate = Certificate::default();
        let kept = facts.iter().enumerate().filter(|&(at, _)| at != dropped).map(|(_, &fact)| fact);
        evidence(kept.collect()).check(terms, &mut certificate);
        assert_eq!(certificate.rejected.is_none(), dropped == facts.len(), "without fact {dropped}");
    }
}

#[test]
fn an_equality_lemma_needs_every_premise() {
    let mut terms = Terms::new();
    let ([a, b, c], condition) = (["a", "b", "c"].map(|name| terms.bv_var(name, 8)), terms.var("p", Sort::BOOL));
    let f = terms.function("f", &[terms.sort(a)], terms.sort(a));
    let (choice, zero, one) = (terms.ite(condition, b, a), terms.bv(8, 0), terms.bv(8, 1));
    let [left, right] = [choice, c].map(|start| (0..9).fold(start, |inner, _| terms.apply(f, &[inner])));
    let (same, is_other) = (terms.eq(b, c), terms.not(condition));
    let premises = [(same, Term::TRUE), (is_other, Term::FALSE), (left, zero), (right, one)];
    assert_needs_every_fact(&terms, Evidence::Equality, &premises.map(|(a, b)| Fact::Equal(a, b)));
}

#[test]
fn a_read_over_writes_needs_every_premise() {
    let mut terms = Terms::new();
    let [i, j, k, v] = ["i", "j", "k", "v"].map(|name| terms.bv_var(name, 8));
    let sort = terms.array_sort(terms.sort(i), terms.sort(v));
    let [a, b] = ["a", "b"].map(|name| terms.var(name, sort));
    let first = terms.store(a, i, v);
    let (second, read) = (terms.store(first, j, j), terms.select(b, k));
    let facts = [Fact::Equal(second, b), Fact::Differ(k, j), Fact::Equal(k, i), Fact::Differ(read, v)];
    assert_needs_every_fact(&terms, Evidence::Reads, &facts);
    assert!(!contradict_with_equality(&terms, &facts));
}

#[test]
fn facts_that_hold_in_a_model_are_never_contradictory() {
    for seed in 0..500 {
        let mut generator = Generator::new(seed, &[1, 1]);
        let word = generator.terms.bv_sort(1);
        let row = generator.terms.array_sort(word, word);
        generator.extra_sorts = vec![row];
        generator.variables.push(generator.terms.var("a", row));
        generator.functions.push(generator.terms.function("f", &[word, Sort::BOOL], word));
        let roots = [Sort::BOOL, word, row, word].map(|sort| generator.term(sort, 4));
        let (Generator { terms, rng, .. }, mut model, mut evaluator) = (&mut generator, Model::new(), Evaluator::new());
        let mut scalars = terms.post_order(&roots);
        scalars.retain(|&term| terms.sort(term) != row);
        let mut choose = |term, _: &[_]| random_value(terms, rng, terms.sort(term));
        let values: Vec<_> =
            scalars.iter().map(|&it| evaluator.eval_extending(terms, &mut model, it, &mut choose)).collect();
        let pairs = (0..scalars.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let facts = pairs
            .filter(|&(a, b)| terms.sort(scalars[a]) == terms.sort(scalars[b]) && rng.bool())
            .map(|(a, b)| (if values[a] == values[b] { Fact::Equal } else { Fact::Differ })(scalars[a], scalars[b]));
        let facts: Vec<Fact> = facts.chain(roots.map(Fact::Mention)).collect();
        assert!(!contradict_with_arrays(terms, &facts), "seed {seed}");
    }
}

#[test]
fn a_quantifier_is_not_congruent_to_another() {
    let mut terms = Terms::new();
    let (x, p) = (terms.bound_var("x", Sort::BOOL), terms.var("p", Sort::BOOL));
    let bodies = [terms.or(x, p), terms.and(x, p)];
    let [a, b] = bodies.map(|body| terms.make(Op::Forall, &[x, body]));
    assert!(!contradict_with_equality(&terms, &[Fact::Equal(bodies[0], bodies[1]), Fact::Differ(a, b)]));
}

/// Whether `not x + y <= 0`, `x <= 0` and `2y <= limit` add up to a contradiction with these weights.
fn adds_up(sort: Sort, limit: i64, weights: [i64; 3]) -> bool {
    let mut terms = Terms::new();
    let [x, y] = ["x", "y"].map(|name| terms.var(name, sort));
    let atoms = [(vec![(x, 1), (y, 1)], 0, false), (vec![(x, 1)], 0, true), (vec![(y, 2)], limit, true)];
    let premises = atoms.into_iter().zip(weights).map(|((sum, limit, holds), weight)| {
        let sum = sum.into_iter().map(|(term, factor)| (term, Rational::from(factor))).collect();
        Premise { atom: Inequality { sum, limit: limit.into(), is_strict: false }, holds, weight: weight.into() }
    });
    sum_to_contradiction(&terms, &premises.collect::<Vec<_>>())
}

#[test]
fn a_farkas_sum_needs_its_weights_and_limits() {
    assert!(adds_up(Sort::REAL, 0, [2, 2, 1]) && adds_up(Sort::INT, 1, [2, 2, 1]));
    assert!(!adds_up(Sort::REAL, 1, [2, 2, 1]) && !adds_up(Sort::INT, 2, [2, 2, 1]));
    assert!(!adds_up(Sort::REAL, 0, [2, 1, 1]) && !adds_up(Sort::REAL, 0, [0, 0, 0]));
    assert!(!adds_up(Sort::REAL, 1, [-2, -2, -1]));
}
