//! Cuts what two terms share out of the question of their equality. What is left is small, and mostly still true.

use std::collections::BTreeMap;

use crate::{Op, Substitution, Term, Terms};

const UNDER_BOTH: u8 = 0b11;

/// Whether `term` only rearranges one operand. Cutting there would hide how its bits relate to the operand's.
fn is_wiring(terms: &Terms, term: Term) -> bool {
    let varying = terms.args(term).iter().filter(|&&arg| terms.value(arg).is_none()).count();
    let op = terms.op(term);
    varying == 1
        && matches!(
            op,
            Op::Not
                | Op::Eq
                | Op::BvNot
                | Op::BvAnd
                | Op::Concat
                | Op::Extract(..)
                | Op::ZeroExtend(_)
                | Op::SignExtend(_)
        )
}

/// `a` and `b` with a new variable for each greatest common subterm; `None` if they share only variables.
pub(super) fn generalize(terms: &mut Terms, a: Term, b: Term) -> Option<[Term; 2]> {
    // Youngest first, so a term's marks are complete when its turn comes, and the walk ends at the cut.
    let mut marks = BTreeMap::from([(a, 0b01), (b, 0b10)]);
    let mut cut = Vec::new();
    while let Some((term, mark)) = marks.pop_last() {
        if mark == UNDER_BOTH && !terms.args(term).is_empty() && !is_wiring(terms, term) {
            cut.push(term);
        } else {
            terms.args(term).iter().for_each(|&arg| *marks.entry(arg).or_default() |= mark);
        }
    }
    let mut variables: Substitution = cut.iter().map(|&term| (term, terms.var("shared", terms.sort(term)))).collect();
    (!cut.is_empty()).then(|| [a, b].map(|side| terms.substitute(side, &mut variables)))
}
