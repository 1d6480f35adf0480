//! Symmetry breaking, after Déharbe, Fontaine, Merz and Woltzenlogel Paleo.
//!
//! If the formula is unchanged by every permutation of some variables, and says that a term equals one of them, then
//! among those not yet mentioned it does not matter which: the term may as well equal the first.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::flatten::{conjuncts, operands};
use crate::term::Features;
use crate::{Op, Substitution, Term, Terms};

/// How many sets of variables are tried.
const MAX_CANDIDATES: usize = 4;
/// How many operands the normal form may have in all.
const MAX_NORMAL_SIZE: usize = 2_000_000;

pub(super) fn break_symmetries(terms: &mut Terms, assertions: &mut Vec<Term>) {
    let mut ranges: BTreeMap<Vec<Term>, Vec<Term>> = BTreeMap::new();
    for &assertion in assertions.iter() {
        if let Some((term, range)) = range_of(terms, assertion) {
            ranges.entry(range).or_default().push(term);
        }
    }
    let mut ranges: Vec<_> = ranges.into_iter().collect();
    ranges.sort_by_key(|(range, members)| std::cmp::Reverse(range.len() * members.len()));
    for (range, members) in ranges.into_iter().take(MAX_CANDIDATES) {
        if is_symmetric(terms, assertions, &range) {
            assertions.extend(breaking_clauses(terms, range, members));
        }
    }
}

/// Reads `t = x1 or t = x2 or ...` as the term and the sorted variables.
fn range_of(terms: &mut Terms, assertion: Term) -> Option<(Term, Vec<Term>)> {
    if terms.op(assertion) != Op::Or || !terms.features(assertion).intersects(Features::UNINTERPRETED_SORT) {
        return None;
    }
    let cases = operands(terms, Op::Or, &[assertion], |_| true);
    let sides =
        |case: Term| if let (Op::Eq, &[a, b]) = (terms.op(case), terms.args(case)) { Some([a, b]) } else { None };
    let (first, second) = (sides(cases[0])?, sides(*cases.get(1)?)?);
    let term = first.into_iter().find(|side| second.contains(side))?;
    let other = |&case: &Term| {
        let [a, b] = sides(case).filter(|sides| sides.contains(&term))?;
        Some(if a == term { b } else { a }).filter(|&other| matches!(terms.op(other), Op::Var(_)))
    };
    let mut range = cases.iter().map(other).collect::<Option<Vec<Term>>>()?;
    range.sort_unstable();
    Some((term, range))
}

/// One swap and one rotation generate all permutations.
fn is_symmetric(terms: &mut Terms, assertions: &[Term], range: &[Term]) -> bool {
    let Some(normal) = normal_form(terms, assertions) else { return false };
    let known: FxHashSet<Term> = normal.iter().copied().collect();
    [&range[..2], range].into_iter().all(|cycle| {
        let mut permutation: Substitution = cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)).collect();
        normal.iter().all(|&conjunct| known.contains(&terms.substitute(conjunct, &mut permutation)))
    })
}

/// The conjuncts, with all junctions flat, so that the order of their operands plays no part.
fn normal_form(terms: &mut Terms, assertions: &[Term]) -> Option<Vec<Term>> {
    let (mut cache, mut size) = (Substitution::new(), 0);
    let mut flatten = |terms: &mut Terms, term: Term, args: &[Term]| match terms.op(term) {
        op @ (Op::And | Op::Or) if size < MAX_NORMAL_SIZE => {
            let inner = |arg: &'_ Term| if terms.op(*arg) == op { terms.args(*arg).to_vec() } else { vec![*arg] };
            let flat: Vec<Term> = args.iter().flat_map(inner).collect();
            size += flat.len();
            terms.make(op, &flat)
        }
        _ => terms.with_args(term, args),
    };
    let flat: Vec<Term> =
        assertions.iter().map(|&assertion| terms.transform(assertion, &mut cache, &mut flatten)).collect();
    (size < MAX_NORMAL_SIZE).then(|| conjuncts(terms, &flat))
}

fn breaking_clauses(terms: &mut Terms, mut unused: Vec<Term>, members: Vec<Term>) -> Vec<Term> {
    let mentioned =
        |member: Term| terms.post_order(&[member]).into_iter().filter(|part| unused.contains(part)).collect();
    let mut members: Vec<(Term, Vec<Term>)> = members.into_iter().map(|member| (member, mentioned(member))).collect();
    let (mut used, mut clauses) = (Vec::new(), Vec::new());
    // The best term is the one that spends the fewest variables by mentioning them.
    while let Some(best) =
        (0..members.len()).min_by_key(|&at| members[at].1.iter().filter(|part| unused.contains(part)).count())
    {
        let (member, mentioned) = members.remove(best);
        used.extend(unused.extract_if(.., |variable| mentioned.contains(variable)));
        if unused.len() < 2 {
            break;
        }
        used.push(unused.remove(0));
        let cases: Vec<Term> = used.iter().map(|&variable| terms.eq(member, variable)).collect();
        clauses.push(terms.or_all(&cases));
    }
    clauses
}
