//! Costly operators by lemmas on demand. A term with a wrong value gets the cheapest fact that this value breaks, and
//! its circuit only when it breaks none.

use rustc_hash::FxHashMap;

use super::Refinement;
use super::arrays::Link;
use super::assignment::Assignment;
use crate::bv::Application;
use crate::certify::{Evidence, Fact, kind};
use crate::{Op, Term, Terms, Value, bv, float};

/// Values can coincide by chance, so pairing every term with every other would never end.
const MAX_PAIRINGS: u32 = 6;

pub(super) fn check(
    terms: &mut Terms,
    assignment: &Assignment,
    abstracted: &[Term],
    pairings: &mut FxHashMap<Term, u32>,
    found: &mut Vec<Refinement>,
) {
    let mut alike: FxHashMap<(Op, Vec<Value>), Vec<Term>> = FxHashMap::default();
    let key = |terms: &Terms, term| {
        let values = operands(terms, assignment, term).into_iter().map(|arg| assignment.value(terms, arg));
        (terms.op(term), values.collect())
    };
    abstracted.iter().for_each(|&term| alike.entry(key(terms, term)).or_default().push(term));
    let mut circuits = Vec::new();
    for &term in abstracted {
        let value = assignment.value(terms, term);
        if assignment.real_value(terms, term).as_ref() == Some(&value) {
            continue;
        }
        let twin = alike[&key(terms, term)].iter().copied().find(|&twin| assignment.value(terms, twin) != value);
        let paired = pairings.entry(term).or_default();
        if let Some(refinement) =
            (!bv::is_scaling(terms, term)).then(|| broken_lemma(terms, assignment, term)).flatten()
        {
            found.push(refinement);
        } else if let Some(twin) = twin.filter(|_| *paired < MAX_PAIRINGS) {
            *paired += 1;
            found.push(congruence(terms, assignment, term.min(twin), term.max(twin)));
        } else {
            let evidence = Evidence::Trusted(kind::CIRCUITS);
            circuits.push(Refinement { rule: "its circuit", about: vec![term], lemma: None, evidence });
        }
    }
    if found.is_empty() {
        // Scalings are nearly free, and may be all that is needed.
        let has_cheap = circuits.iter().any(|circuit| !circuit.is_dear(terms));
        found.extend(circuits.into_iter().filter(|circuit| circuit.is_dear(terms) != has_cheap));
    }
}

/// The arguments of `term`, ordered by value where their order does not matter.
fn operands(terms: &Terms, assignment: &Assignment, term: Term) -> Vec<Term> {
    let mut args = terms.args(term).to_vec();
    args[bv::commuting_operands(terms.op(term))].sort_by_cached_key(|&arg| assignment.value(terms, arg));
    args
}

fn congruence(terms: &mut Terms, assignment: &Assignment, a: Term, b: Term) -> Refinement {
    let pairs = operands(terms, assignment, a).into_iter().zip(operands(terms, assignment, b));
    let lemma = Link { a, b, conditions: pairs.map(|(x, y)| Fact::Equal(x, y)).collect() }.lemma(terms);
    Refinement::lemma("equal operands give equal results", &[a, b], lemma, Evidence::Trusted(kind::OPERATORS))
}

fn broken_lemma(terms: &mut Terms, assignment: &Assignment, term: Term) -> Option<Refinement> {
    let op = terms.op(term);
    let application = Application::of(terms, term);
    let lemmas = if op.is_float() { float::lemmas::lemmas_for(op) } else { bv::lemmas::lemmas_for(op) };
    lemmas.iter().find_map(|lemma| {
        let formula = (lemma.state)(terms, application);
        (!assignment.value(terms, formula).is_true())
            .then(|| Refinement::lemma(lemma.name, &[term], formula, Evidence::Trusted(kind::OPERATORS)))
    })
}
