//! Choosing triggers: sets of terms that mention all the variables of a quantifier (after Simplify).
//!
//! The best are the smallest single terms that do not match a larger term of the same body, which would loop.

use rustc_hash::FxHashMap;

use super::{has_bound, open_terms};
use crate::{Op, Term, Terms};

const MAX_SINGLE_TRIGGERS: usize = 12;
const MAX_MULTIPLE_TRIGGERS: usize = 3;
/// Only this many terms of a body are compared with each other.
const MAX_CANDIDATES: usize = 200;
pub(super) const MAX_TRIGGER_SIZE: usize = 200;

type Trigger = Vec<Term>;

/// A term that can be matched.
#[derive(Clone, Copy)]
struct Candidate {
    term: Term,
    /// One bit for each variable of the quantifier.
    variables: u128,
    size: usize,
    /// Whether a smaller candidate inside it has the same variables.
    is_redundant: bool,
}

/// The triggers to use, and others for when those find nothing.
pub(super) fn choose(terms: &Terms, quantifier: Term) -> (Vec<Trigger>, Vec<Trigger>) {
    let (variables, patterns, body) = terms.quantifier_parts(quantifier);
    let given: Vec<Trigger> = patterns.iter().map(|&pattern| terms.args(pattern).to_vec()).collect();
    let Some(all) = 1u128.checked_shl(variables.len() as u32).map(|bit| bit - 1) else { return (given, Vec::new()) };
    let mut candidates = candidates(terms, variables, body);
    candidates.truncate(MAX_CANDIDATES);
    let loops =
        |pattern: Term| candidates.iter().any(|other| other.term != pattern && grows(terms, pattern, other.term));
    let (mut best, mut spare, mut partial) = (Vec::new(), Vec::new(), Vec::new());
    let mut chosen: Vec<Term> = Vec::new();
    for candidate in &candidates {
        if candidate.variables != all {
            partial.extend((!candidate.is_redundant).then_some((loops(candidate.term), *candidate)));
        } else if open_terms(terms, candidate.term).iter().any(|part| chosen.contains(part)) {
            continue;
        } else if loops(candidate.term) || best.len() >= MAX_SINGLE_TRIGGERS {
            spare.push(vec![candidate.term]);
        } else {
            chosen.push(candidate.term);
            best.push(vec![candidate.term]);
        }
    }
    partial.sort_by_key(|(loops, candidate)| (*loops, candidate.variables.count_zeros(), candidate.size));
    let multiple = multiple_triggers(&partial.into_iter().map(|(_, candidate)| candidate).collect::<Vec<_>>(), all);
    if best.is_empty() { &mut best } else { &mut spare }.extend(multiple);
    if best.is_empty() {
        best = std::mem::take(&mut spare);
    }
    if given.is_empty() { (best, spare) } else { (given, best) }
}

fn candidates(terms: &Terms, variables: &[Term], body: Term) -> Vec<Candidate> {
    let as_candidate = |(at, &term)| (term, Candidate { term, variables: 1u128 << at, size: 1, is_redundant: false });
    let mut known: FxHashMap<Term, Candidate> = variables.iter().enumerate().map(as_candidate).collect();
    let mut found = Vec::new();
    for term in open_terms(terms, body) {
        let op = terms.op(term);
        if !matches!(
            op,
            Op::Apply(_) | Op::Select | Op::Store | Op::Field(..) | Op::Construct(_) | Op::IntDiv | Op::Mod
        ) && !op.is_bit_vector()
        {
            continue;
        }
        let open_args = terms.args(term).iter().filter(|&&arg| has_bound(terms, arg));
        let Some(parts) = open_args.map(|arg| known.get(arg).copied()).collect::<Option<Vec<_>>>() else { continue };
        let (variables, size) = parts
            .iter()
            .fold((0, terms.args(term).len()), |(all, size), part| (all | part.variables, size + part.size));
        let is_redundant = parts.iter().any(|part| part.variables == variables && part.size > 1);
        if size <= MAX_TRIGGER_SIZE {
            let candidate = Candidate { term, variables, size, is_redundant };
            known.insert(term, candidate);
            found.push(candidate);
        }
    }
    found
}

/// Whether `other` is `pattern` with some variable replaced by a larger term that has variables.
fn grows(terms: &Terms, pattern: Term, other: Term) -> bool {
    let mut binding: Vec<(Term, Term)> = Vec::new();
    let mut pending = vec![(pattern, other)];
    while let Some((pattern, other)) = pending.pop() {
        if let Op::Bound(_) = terms.op(pattern) {
            if binding.iter().any(|&(variable, value)| variable == pattern && value != other) {
                return false;
            }
            binding.push((pattern, other));
        } else if has_bound(terms, pattern) && terms.op(pattern) == terms.op(other) {
            pending.extend(terms.args(pattern).iter().copied().zip(terms.args(other).iter().copied()));
        } else if pattern != other {
            return false;
        }
    }
    binding.iter().any(|&(_, value)| has_bound(terms, value) && !terms.args(value).is_empty())
}

/// Covers the variables greedily, from each of the first few candidates.
fn multiple_triggers(candidates: &[Candidate], all: u128) -> Vec<Trigger> {
    let mut triggers: Vec<Trigger> = Vec::new();
    for first in candidates {
        let (mut trigger, mut covered) = (vec![first.term], first.variables);
        while covered != all {
            // One that shares a variable narrows the matches down instead of multiplying them.
            let useful = candidates.iter().filter(|candidate| candidate.variables & !covered != 0);
            let Some(next) =
                useful.min_by_key(|next| ((next.variables & !covered).count_zeros(), next.variables & covered == 0))
            else {
                return triggers;
            };
            trigger.push(next.term);
            covered |= next.variables;
        }
        if !triggers.iter().any(|known| known.iter().all(|term| trigger.contains(term))) {
            triggers.push(trigger);
        }
        if triggers.len() == MAX_MULTIPLE_TRIGGERS {
            break;
        }
    }
    triggers
}
