//! Universal facts about loops that work through arrays one position at a time.
//!
//! If all that a turn does follows from its number, then every turn before the last is known to have repeated, and
//! every element that was written is known, with no invariant. Such a fact is instantiated at the indices that a
//! query reads, which is how the array property fragment is decided.

use equiv_solver::{Op, Substitution, Term, Terms};
use rustc_hash::FxHashSet;

use super::turn::{conjuncts, dependents, results};
use crate::encode::{LoopSummary, LoopVariable};

const MOST_INSTANCES: usize = 32;
/// How many conditions and stores a turn's write to an array may be under.
const DEEPEST_WRITE: u32 = 8;

/// A fact for every value of `index`, which is wanted wherever `array` is read.
struct Universal {
    array: Term,
    index: Term,
    fact: Term,
}

/// The instances of the loops' universal facts at the indices that the formulas read.
pub(super) fn instances<'s>(
    terms: &mut Terms,
    loops: impl Iterator<Item = &'s LoopSummary>,
    formulas: &[Term],
) -> Vec<Term> {
    let universals: Vec<Universal> =
        loops.flat_map(|summary| Counted::new(terms, summary).map_or(Vec::new(), Counted::universals)).collect();
    let (mut facts, mut pending, mut seen, mut done) =
        (Vec::new(), formulas.to_vec(), FxHashSet::default(), FxHashSet::default());
    // Two rounds reach the elements that one loop reads of another's result; more would chase shifted indices.
    for _ in 0..if universals.is_empty() { 0 } else { 2 } {
        for read in terms.post_order_where(&std::mem::take(&mut pending), |term| seen.insert(term)) {
            let (Op::Select, &[array, index]) = (terms.op(read), terms.args(read)) else { continue };
            let under = terms.post_order(&[array]);
            for (at, universal) in
                universals.iter().enumerate().filter(|(_, universal)| under.contains(&universal.array))
            {
                if terms.sort(index) == terms.sort(universal.index)
                    && done.len() < MOST_INSTANCES
                    && done.insert((at, index))
                {
                    let mut substitution = [(universal.index, index)].into_iter().collect();
                    pending.push(*facts.push_mut(terms.substitute(universal.fact, &mut substitution)));
                }
            }
        }
    }
    facts
}

/// A loop whose turns are counted by a variable that cannot wrap.
struct Counted<'c> {
    terms: &'c mut Terms,
    summary: &'c LoopSummary,
    /// The variables that move by one, and whether they rise.
    counters: Vec<(LoopVariable, bool)>,
    /// The number of turns before the last.
    turns: Term,
    state: FxHashSet<Term>,
}

impl<'c> Counted<'c> {
    fn new(terms: &'c mut Terms, summary: &'c LoopSummary) -> Option<Self> {
        let mut counters = Vec::new();
        for variable in summary.variables.iter().filter(|_| summary.body.loops.is_empty()) {
            let width @ 2..=64 = terms.width(variable.term) else { continue };
            let one = terms.bv(width, 1);
            let moves = [terms.bv_sub(variable.term, one), terms.bv_add(variable.term, one)];
            counters.extend(moves.iter().position(|&next| next == variable.next).map(|rises| (*variable, rises == 1)));
        }
        // A counter that is short of some limit on every turn does not come round again.
        let tests = conjuncts(terms, summary.repeats);
        let is_bounded = |(counter, rises): &&(LoopVariable, bool)| {
            tests.iter().any(|&test| match (terms.op(test), terms.args(test)) {
                (Op::BvUlt | Op::BvSlt, &[low, high]) => counter.term == if *rises { low } else { high },
                (Op::Not, &[equal]) if terms.op(equal) == Op::Eq => {
                    terms.args(equal).contains(&counter.term)
                        && terms.args(equal).iter().any(|&limit| terms.value(limit).is_some())
                }
                _ => false,
            })
        };
        let &(counter, rises) = counters.iter().find(is_bounded)?;
        let distance = if rises {
            terms.bv_sub(counter.term, counter.initial)
        } else {
            terms.bv_sub(counter.initial, counter.term)
        };
        let state = results(summary).chain(summary.body.choices.iter().copied()).collect();
        Some(Self { turns: terms.resize(distance, 64, false), terms, summary, counters, state })
    }

    fn universals(mut self) -> Vec<Universal> {
        let summary = self.summary;
        let mut found: Vec<Universal> = summary.variables.iter().filter_map(|array| self.contents(array)).collect();
        for read in self.terms.post_order(&[summary.repeats]) {
            if let (Op::Select, &[array, position]) = (self.terms.op(read), self.terms.args(read)) {
                let array = summary
                    .variables
                    .iter()
                    .find(|variable| variable.term == array)
                    .map_or(array, |variable| variable.initial);
                found.extend(self.passed(array, position));
            }
        }
        found
    }

    fn is_fixed(&self, term: Term) -> bool {
        dependents(self.terms, &[term], &self.state).is_empty()
    }

    /// The turn in which `position`, a counter and a fixed offset, is `index`.
    fn turn_of(&mut self, position: Term, index: Term) -> Option<Term> {
        if let (Op::Concat, &[object, offset]) = (self.terms.op(position), self.terms.args(position))
            && self.terms.width(offset) == 64
            && self.is_fixed(object)
        {
            let (high, low) =
                (self.terms.extract(index, self.terms.width(index) - 1, 64), self.terms.extract(index, 63, 0));
            let (is_inside, turn, never) =
                (self.terms.eq(high, object), self.turn_of(offset, low)?, self.terms.bv(64, u128::MAX));
            return Some(self.terms.ite(is_inside, turn, never));
        }
        let (counter, index) = match (self.terms.op(position), self.terms.args(position)) {
            (Op::BvAdd, &[own, offset] | &[offset, own]) if self.is_fixed(offset) => {
                (own, self.terms.bv_sub(index, offset))
            }
            _ => (position, index),
        };
        let &(counter, rises) =
            self.counters.iter().find(|(variable, _)| variable.term == counter && self.terms.width(counter) == 64)?;
        Some(if rises { self.terms.bv_sub(index, counter.initial) } else { self.terms.bv_sub(counter.initial, index) })
    }

    /// A term as it is in a turn that visits `position`, if that depends on nothing but the turn's number.
    fn in_turn(&mut self, term: Term, turn: Term, position: Term, index: Term) -> Option<Term> {
        let mut substitution = Substitution::new();
        for &(counter, rises) in &self.counters {
            let moved = self.terms.resize(turn, self.terms.width(counter.term), false);
            substitution.insert(
                counter.term,
                self.terms.make(if rises { Op::BvAdd } else { Op::BvSub }, &[counter.initial, moved]),
            );
        }
        substitution.insert(position, index);
        // No earlier turn has written the position that this one writes.
        for array in &self.summary.variables {
            if write_of(self.terms, array.term, array.next, DEEPEST_WRITE) == Some(position) {
                substitution.insert(self.terms.select(array.term, position), self.terms.select(array.initial, index));
            }
        }
        Some(self.terms.substitute(term, &mut substitution)).filter(|&value| self.is_fixed(value))
    }

    fn universal(&mut self, array: Term, index: Term, claim: Term) -> Universal {
        let has_last = self.terms.and(self.summary.entered, self.summary.ends);
        Universal { array, index, fact: self.terms.implies(has_last, claim) }
    }

    /// What each element of an array is at the start of the last turn.
    fn contents(&mut self, array: &LoopVariable) -> Option<Universal> {
        let position = write_of(self.terms, array.term, array.next, DEEPEST_WRITE)?;
        let index = self.terms.var("index", self.terms.sort(position));
        let (turn, value) = (self.turn_of(position, index)?, value_at(self.terms, array.next, position));
        let value = self.in_turn(value, turn, position, index)?;
        let (is_done, untouched) = (self.terms.ult(turn, self.turns), self.terms.select(array.initial, index));
        let (element, expected) = (self.terms.select(array.term, index), self.terms.ite(is_done, value, untouched));
        let claim = self.terms.eq(element, expected);
        Some(self.universal(array.term, index, claim))
    }

    /// That the turn which read an element passed its tests, if it came before the last.
    fn passed(&mut self, array: Term, position: Term) -> Option<Universal> {
        let index = self.terms.var("index", self.terms.sort(position));
        let turn = self.turn_of(position, index)?;
        let tests = conjuncts(self.terms, self.summary.repeats).into_iter();
        let tests: Vec<Term> = tests.filter_map(|test| self.in_turn(test, turn, position, index)).collect();
        let (is_done, passed) = (self.terms.ult(turn, self.turns), self.terms.and_all(&tests));
        let claim = self.terms.implies(is_done, passed);
        Some(self.universal(array, index, claim))
    }
}

/// The index that a turn writes, if it writes just one.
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
