//! Enumeration of instances over the ground terms, which by Herbrand's theorem refutes whatever can be refuted in
//! pure first-order logic (Reynolds, Barbosa and Fontaine).

use rustc_hash::FxHashSet;

use super::{Ground, has_bound, open_terms};
use crate::{Op, Rational, Sort, Term, Terms};

pub(super) const INSTANCES_PER_QUANTIFIER: usize = 4;

/// For each variable the terms to try, the most promising first. None is empty.
pub(super) fn domains(terms: &mut Terms, ground: &Ground, quantifier: Term) -> Vec<Vec<Term>> {
    let (variables, _, body) = terms.quantifier_parts(quantifier);
    let (variables, open) = (variables.to_vec(), open_terms(terms, body));
    variables.into_iter().map(|variable| domain(terms, ground, &open, variable)).collect()
}

fn domain(terms: &mut Terms, ground: &Ground, open: &[Term], variable: Term) -> Vec<Term> {
    let sort = terms.sort(variable);
    let mut domain = Vec::new();
    for &parent in open {
        // What the same function is applied to elsewhere.
        for (at, _) in terms.args(parent).iter().enumerate().filter(|&(_, &arg)| arg == variable) {
            let others = ground.by_op.get(&terms.op(parent)).into_iter().flatten();
            domain
                .extend(others.filter_map(|&other| terms.args(other).get(at)).filter(|&&arg| terms.sort(arg) == sort));
        }
        if let (Op::Eq | Op::Le, &[a, b]) = (terms.op(parent), terms.args(parent)) {
            domain.extend(boundary(terms, variable, a, b));
        }
    }
    domain.extend(if sort == Sort::BOOL {
        &[Term::FALSE, Term::TRUE]
    } else {
        ground.by_sort.get(&sort).map_or(&[][..], |all| all)
    });
    if sort.is_number() {
        domain.push(terms.number(sort, Rational::ZERO));
    } else if domain.is_empty() {
        domain.push(terms.var("some", sort));
    }
    let mut seen = FxHashSet::default();
    domain.retain(|&term| seen.insert(ground.class(term)));
    domain
}

/// The values at which a comparison of `variable`, perhaps with ground terms added, changes its truth.
fn boundary(terms: &mut Terms, variable: Term, a: Term, b: Term) -> Vec<Term> {
    let (side, mut limit) = if has_bound(terms, a) { (a, b) } else { (b, a) };
    let mut parts = vec![side];
    let mut occurrences = 0;
    while let Some(part) = parts.pop().filter(|_| !has_bound(terms, limit) && occurrences < 2) {
        match terms.op(part) {
            _ if part == variable => occurrences += 1,
            _ if !has_bound(terms, part) => limit = terms.sub(limit, part),
            Op::Add if parts.len() < 16 => parts.extend(terms.args(part)),
            _ => return Vec::new(),
        }
    }
    match occurrences {
        1 if terms.sort(limit).is_number() => [0, 1, -1].map(|step| offset(terms, limit, step)).into(),
        1 => vec![limit],
        _ => Vec::new(),
    }
}

pub(super) fn offset(terms: &mut Terms, term: Term, step: i64) -> Term {
    let step = terms.number(terms.sort(term), step.into());
    terms.add(term, step)
}

/// Visits every tuple until `visit` returns false: first those of the first terms, then those that use a second one...
pub(super) fn tuples<T: Clone>(domains: &[Vec<T>], mut visit: impl FnMut(&[T]) -> bool) {
    let longest = domains.iter().map(Vec::len).max().unwrap_or(0);
    for last in 0..longest {
        // `fixed` is the first position that uses the term numbered `last`.
        for fixed in (0..domains.len()).filter(|&at| last < domains[at].len() && (last > 0 || at == 0)) {
            let range = |at: usize| {
                if at == fixed { last..last + 1 } else { 0..domains[at].len().min(last + usize::from(at > fixed)) }
            };
            let mut choice: Vec<usize> = (0..domains.len()).map(|at| range(at).start).collect();
            loop {
                if !visit(&choice.iter().zip(domains).map(|(&index, domain)| domain[index].clone()).collect::<Vec<T>>())
                {
                    return;
                }
                let Some(at) = (0..domains.len()).find(|&at| choice[at] + 1 < range(at).end) else { break };
                choice[at] += 1;
                (0..at).for_each(|earlier| choice[earlier] = range(earlier).start);
            }
        }
    }
}
