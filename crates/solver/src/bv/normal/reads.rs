//! Reads of arrays that were written to, or at an index that is a choice.
//!
//! Turning a read into a choice among the written values lets the two sides of a miter meet by structure. It can take
//! quadratic space, so there is a budget, and the reads beyond it are left to lemmas on demand.

use rustc_hash::FxHashMap;

use super::Context;
use super::choices::is_small_tree;
use crate::bv::formula;
use crate::{Op, Term, Terms};

/// How many choices, and how many steps in all, reads may be expanded into.
const MAX_CHOICES: usize = 1500;
const MAX_STEPS: usize = 300_000;
/// How far into an index to look for a choice.
const INDEX_DEPTH: u32 = 3;

#[derive(Default)]
pub(super) struct Reads {
    results: FxHashMap<(Term, Term), Term>,
    choices: usize,
}

/// An element that is known, or the array and index to find it at.
#[derive(Clone, Copy)]
enum Source {
    Element(Term),
    Read(Term, Term),
}

/// Whether `term` only places or offsets its operands, as the parts of an address are.
fn is_addressing(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Concat | Op::ZeroExtend(_) | Op::SignExtend(_) => true,
        Op::BvAdd => terms.value(terms.args(term)[1]).is_some(),
        _ => false,
    }
}

/// The condition of a choice among a few addresses that `index` is made from.
fn deciding_condition(terms: &Terms, index: Term, depth: u32) -> Option<Term> {
    if terms.op(index) == Op::Ite {
        return is_small_tree(terms, index, |_| true).then(|| terms.args(index)[0]);
    }
    let parts = terms.args(index).iter().filter(|_| depth > 0 && is_addressing(terms, index));
    parts.into_iter().find_map(|&part| deciding_condition(terms, part, depth - 1))
}

/// How many choices `index` is made from, as far as a small tree goes.
fn count_choices(terms: &Terms, index: Term, depth: u32) -> usize {
    match terms.op(index) {
        Op::Ite if is_small_tree(terms, index, |_| true) => {
            1 + terms.args(index)[1..].iter().map(|&branch| count_choices(terms, branch, 0)).sum::<usize>()
        }
        _ if depth > 0 && is_addressing(terms, index) => {
            terms.args(index).iter().map(|&part| count_choices(terms, part, depth - 1)).sum()
        }
        _ => 0,
    }
}

/// `index` where the choices on `condition` take the argument at `branch`.
fn in_branch(terms: &mut Terms, index: Term, condition: Term, branch: usize, depth: u32) -> Term {
    match (terms.op(index), terms.args(index).to_vec()) {
        (Op::Ite, args) if args[0] == condition => args[branch],
        (_, args) if depth > 0 && is_addressing(terms, index) => {
            let parts: Vec<Term> =
                args.into_iter().map(|part| in_branch(terms, part, condition, branch, depth - 1)).collect();
            terms.with_args(index, &parts)
        }
        _ => index,
    }
}

impl Context<'_> {
    /// `array[index]` as a choice between two sources.
    fn look_past(&mut self, array: Term, index: Term) -> Option<(Term, [Source; 2])> {
        // Only where the array is not written to, or the choices of index and of write would multiply.
        if !matches!(self.terms.op(array), Op::Store | Op::Splice | Op::Ite)
            && let Some(condition) = deciding_condition(self.terms, index, INDEX_DEPTH)
        {
            let indices = [1, 2].map(|branch| in_branch(self.terms, index, condition, branch, INDEX_DEPTH));
            let indices = indices.map(|index| self.normalize(index));
            // The normal form may lead back to a choice that is equal, and no simpler.
            if indices.iter().all(|&next| {
                count_choices(self.terms, next, INDEX_DEPTH) < count_choices(self.terms, index, INDEX_DEPTH)
            }) {
                return Some((condition, indices.map(|index| Source::Read(array, index))));
            }
        }
        let terms = &mut *self.terms;
        let (condition, sources) = match (terms.op(array), terms.args(array)) {
            (Op::Store, &[inner, written, value]) => {
                (terms.eq(index, written), [Source::Element(value), Source::Read(inner, index)])
            }
            (Op::Ite, &[condition, yes, no]) => (condition, [Source::Read(yes, index), Source::Read(no, index)]),
            (Op::Splice, &[target, start, source, from, length]) => {
                let offset = terms.bv_sub(index, start);
                let (inside, moved) = (terms.ult(offset, length), terms.bv_add(offset, from));
                (inside, [Source::Read(source, self.normalize(moved)), Source::Read(target, index)])
            }
            _ => return None,
        };
        Some(match self.normalize(condition) {
            Term::TRUE => (Term::TRUE, [sources[0]; 2]),
            Term::FALSE => (Term::TRUE, [sources[1]; 2]),
            condition => (condition, sources),
        })
    }
}

pub(super) fn read_past_writes(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    let mut pending = vec![(args[0], args[1], None)];
    while let Some((array, index, choice)) = pending.pop() {
        if let Some((condition, sources)) = choice {
            let results = &mut context.memo.reads.results;
            let [yes, no] = <[Source; 2]>::map(sources, |source| match source {
                Source::Element(element) => element,
                Source::Read(array, index) => results[&(array, index)],
            });
            results.insert((array, index), context.terms.ite(condition, yes, no));
            continue;
        }
        if context.memo.reads.results.contains_key(&(array, index)) {
            continue;
        }
        let choice = if context.memo.reads.results.len() < MAX_STEPS { context.look_past(array, index) } else { None };
        let reads = &mut context.memo.reads;
        match choice.filter(|choice| choice.0 == Term::TRUE || reads.choices < MAX_CHOICES) {
            Some((condition, sources)) => {
                reads.choices += usize::from(condition != Term::TRUE);
                pending.push((array, index, choice));
                pending.extend(sources.into_iter().filter_map(|source| match source {
                    Source::Read(array, index) => Some((array, index, None)),
                    Source::Element(_) => None,
                }));
            }
            None => drop(reads.results.insert((array, index), context.terms.select(array, index))),
        }
    }
    context.memo.reads.results.get(&(args[0], args[1])).copied()
}

/// `a[i := x] = a[i := y]` is `x = y`, and `a[i := x] = a` is `x = a[i]`.
pub(super) fn equal_writes(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    [(args[0], args[1]), (args[1], args[0])].into_iter().find_map(|(written, other)| {
        let (Op::Store, &[array, index, value]) = (terms.op(written), terms.args(written)) else { return None };
        let is_same_elsewhere =
            other == array || (terms.op(other) == Op::Store && terms.args(other)[..2] == [array, index]);
        is_same_elsewhere.then(|| formula!(terms, (eq value (select other index))))
    })
}
