//! Closed forms for arrays that a loop writes one element at a time.
//!
//! If turn `n` writes position `start + n`, and computes the value from counters and from that position alone, then
//! each element of the result is known without an invariant. The form is a universal fact, which is instantiated at the
//! indices that a query reads, as in the array property fragment.

use equiv_solver::{Op, Substitution, Term, Terms};
use rustc_hash::FxHashSet;

use super::turn::{dependents, results};
use crate::encode::{LoopSummary, LoopVariable};

/// The most indices at which the forms are instantiated.
const MOST_INDICES: usize = 24;

/// What an array holds at any index once its loop has ended.
struct ClosedForm {
    array: Term,
    /// A variable, and a fact about the element there.
    index: Term,
    fact: Term,
}

/// The instances of the closed forms at the indices that the formulas read.
pub(super) fn instances<'s>(
    terms: &mut Terms,
    loops: impl Iterator<Item = &'s LoopSummary>,
    formulas: &[Term],
) -> Vec<Term> {
    let loops = loops.filter(|summary| summary.body.loops.is_empty());
    let forms: Vec<ClosedForm> = loops
        .flat_map(|summary| {
            summary.variables.iter().filter_map(|variable| closed_form(terms, summary, variable)).collect::<Vec<_>>()
        })
        .collect();
    let (mut facts, mut pending, mut seen, mut done) =
        (Vec::new(), formulas.to_vec(), FxHashSet::default(), FxHashSet::default());
    while !forms.is_empty() && !pending.is_empty() {
        for read in terms.post_order_where(&std::mem::take(&mut pending), |term| seen.insert(term)) {
            let (Op::Select, &[array, index]) = (terms.op(read), terms.args(read)) else { continue };
            let under = terms.post_order(&[array]);
            for form in forms
                .iter()
                .filter(|form| under.contains(&form.array) && terms.sort(form.array) == terms.sort(array))
                .collect::<Vec<_>>()
            {
                if done.len() < MOST_INDICES && done.insert((form.array, index)) {
                    pending.push(
                        *facts.push_mut(terms.substitute(form.fact, &mut [(form.index, index)].into_iter().collect())),
                    );
                }
            }
        }
    }
    facts
}

/// The index that a turn writes and the value that it leaves there, if it writes just one.
fn write_of(terms: &Terms, array: Term, next: Term, depth: u32) -> Option<Term> {
    match (terms.op(next), terms.args(next)) {
        (Op::Store, &[inner, index, _])
            if inner == array || write_of(terms, array, inner, depth.checked_sub(1)?) == Some(index) =>
        {
            Some(index)
        }
        (Op::Ite, &[_, yes, no]) => {
            let mut indices = [yes, no]
                .into_iter()
                .filter(|&arm| arm != array)
                .map(|arm| write_of(terms, array, arm, depth.checked_sub(1)?));
            let first = indices.next()??;
            indices.all(|index| index == Some(first)).then_some(first)
        }
        _ => None,
    }
}

fn value_at(terms: &mut Terms, array: Term, index: Term) -> Term {
    let (Op::Ite, &[condition, yes, no]) = (terms.op(array), terms.args(array)) else {
        return terms.select(array, index);
    };
    let (yes, no) = (value_at(terms, yes, index), value_at(terms, no, index));
    terms.ite(condition, yes, no)
}

fn closed_form(terms: &mut Terms, summary: &LoopSummary, array: &LoopVariable) -> Option<ClosedForm> {
    let written = write_of(terms, array.term, array.next, 8).filter(|&index| terms.width(index) == 64)?;
    let one = terms.bv(64, 1);
    let is_counter = |terms: &mut Terms, variable: &LoopVariable| {
        terms.width(variable.term) == 64 && terms.bv_add(variable.term, one) == variable.next
    };
    let counters: Vec<&LoopVariable> =
        summary.variables.iter().filter(|variable| is_counter(terms, variable)).collect();
    let state: FxHashSet<Term> = results(summary).chain(summary.body.choices.iter().copied()).collect();
    let is_fixed = |terms: &Terms, term: Term| dependents(terms, &[term], &state).is_empty();
    let (counter, offset) = counters.iter().find_map(|counter| match (terms.op(written), terms.args(written)) {
        _ if written == counter.term => Some((counter, None)),
        (Op::BvAdd, &[own, offset] | &[offset, own]) if own == counter.term && is_fixed(terms, offset) => {
            Some((counter, Some(offset)))
        }
        _ => None,
    })?;
    // A counter that is below something on every turn cannot come round to a position again.
    let tests = conjuncts(terms, summary.repeats);
    counters
        .iter()
        .find(|counter| tests.iter().any(|&test| terms.op(test) == Op::BvUlt && terms.args(test)[0] == counter.term))?;

    let index = terms.bv_var("index", 64);
    let first = offset.map_or(counter.initial, |offset| terms.bv_add(counter.initial, offset));
    let (turn, turns) = (terms.bv_sub(index, first), terms.bv_sub(counter.term, counter.initial));
    let mut substitution: Substitution =
        counters.iter().map(|counter| (counter.term, terms.bv_add(counter.initial, turn))).collect();
    for other in &summary.variables {
        if write_of(terms, other.term, other.next, 8) == Some(written) {
            substitution.insert(terms.select(other.term, written), terms.select(other.initial, index));
        }
    }
    let value = value_at(terms, array.next, written);
    let value = Some(terms.substitute(value, &mut substitution)).filter(|&value| is_fixed(terms, value))?;
    let (is_done, untouched) = (terms.ult(turn, turns), terms.select(array.initial, index));
    let (element, expected) = (terms.select(array.term, index), terms.ite(is_done, value, untouched));
    let (has_last, same) = (terms.and(summary.entered, summary.ends), terms.eq(element, expected));
    Some(ClosedForm { array: array.term, index, fact: terms.implies(has_last, same) })
}

fn conjuncts(terms: &Terms, formula: Term) -> Vec<Term> {
    let mut seen = FxHashSet::default();
    let junctions = terms.post_order_where(&[formula], |term| terms.op(term) == Op::And && seen.insert(term));
    junctions.into_iter().flat_map(|junction| terms.args(junction)).copied().chain([formula]).collect()
}
