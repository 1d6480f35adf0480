//! Functions by lemmas on demand: two applications with equal arguments must have equal results.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Refinement;
use super::arrays::Link;
use super::assignment::Assignment;
use crate::certify::{Evidence, Fact};
use crate::{Op, Term, Terms, Value};

/// Arrays have no value yet, so here an array equals only itself. Building the model catches the rest.
#[derive(PartialEq, Eq, Hash)]
enum Argument {
    Scalar(Value),
    Array(Term),
}

/// The equalities of corresponding arguments.
fn equal_arguments(terms: &Terms, a: Term, b: Term) -> Vec<Fact> {
    terms.args(a).iter().zip(terms.args(b)).map(|(&x, &y)| Fact::Equal(x, y)).collect()
}

pub(super) fn congruence(terms: &mut Terms, a: Term, b: Term) -> Refinement {
    let link = Link { a, b, conditions: equal_arguments(terms, a, b) };
    Refinement::lemma(
        "equal arguments give equal results",
        &[a, b],
        link.lemma(terms),
        Evidence::Equality(link.denial()),
    )
}

/// Adds a lemma for each clash to `found`, and gives the pairs of array results that must be equal.
pub(super) fn check(
    terms: &mut Terms,
    assignment: &Assignment,
    applications: &[Term],
    found: &mut Vec<Refinement>,
) -> Vec<Link> {
    let mut links = Vec::new();
    let mut first: FxHashMap<(Op, Vec<Argument>), Term> = FxHashMap::default();
    for &application in applications {
        let view = |term: Term| match terms.array_parts(terms.sort(term)) {
            Some(_) => Argument::Array(term),
            None => Argument::Scalar(assignment.value(terms, term)),
        };
        let key = (terms.op(application), terms.args(application).iter().map(|&arg| view(arg)).collect());
        match first.entry(key) {
            Entry::Vacant(entry) => drop(entry.insert(application)),
            Entry::Occupied(entry) => match (view(*entry.get()), view(application)) {
                (Argument::Array(a), Argument::Array(b)) => {
                    links.push(Link { a, b, conditions: equal_arguments(terms, a, b) });
                }
                (a, b) if a != b => found.push(congruence(terms, *entry.get(), application)),
                _ => {}
            },
        }
    }
    links
}
