//! What comparisons of the same two quantities say of each other.
//!
//! `i + 1 < n` implies `i < n`, but clause learning has to find that out again at every bit of both comparators.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bv::normal::{Bound, Gap, Normalizer};
use crate::{Term, Terms};

/// How many earlier comparisons each one is related to.
const MAX_RELATIVES: usize = 6;

#[derive(Default)]
pub(super) struct Order {
    seen: FxHashSet<Term>,
    by_gap: FxHashMap<Gap, Vec<(Term, Bound)>>,
}

impl Order {
    /// The clauses that relate the new comparisons in `formulas` to those met before.
    pub(super) fn lemmas(&mut self, terms: &mut Terms, normalizer: &mut Normalizer, formulas: &[Term]) -> Vec<Term> {
        let mut lemmas = Vec::new();
        for atom in terms.post_order_where(formulas, |term| self.seen.insert(term)) {
            let Some((gap, bound)) = normalizer.as_bound(terms, atom) else { continue };
            let new = (atom, bound);
            let earlier = self.by_gap.entry(gap).or_default();
            let mut relatives: Vec<&(Term, Bound)> = earlier.iter().rev().take(8 * MAX_RELATIVES).collect();
            relatives.sort_by_cached_key(|other| other.1.distance(&new.1));
            relatives.truncate(MAX_RELATIVES);
            for (at, &other) in relatives.iter().enumerate() {
                lemmas.extend(exclusions(terms, &[&new, other]));
                // An equality follows from two bounds that meet.
                for &third in relatives[..at].iter().filter(|third| Bound::pin_down([&new.1, &other.1, &third.1])) {
                    lemmas.extend(exclusions(terms, &[&new, other, third]));
                }
            }
            earlier.push(new);
        }
        lemmas
    }
}

/// A clause for each combination of truth values that no gap gives to the atoms.
fn exclusions(terms: &mut Terms, atoms: &[&(Term, Bound)]) -> Vec<Term> {
    let samples = atoms.iter().flat_map(|atom| [-1, 0, 1].map(|step| &atom.1.limit + step));
    let combination = |gap| atoms.iter().rev().fold(0, |bits, atom| bits << 1 | u8::from(atom.1.holds_of(&gap)));
    let possible: Vec<u8> = samples.map(combination).collect();
    let clause = |bits: u8| {
        let literal =
            |(at, atom): (usize, &&(Term, Bound))| if bits >> at & 1 == 1 { terms.not(atom.0) } else { atom.0 };
        let literals: Vec<Term> = atoms.iter().enumerate().map(literal).collect();
        terms.or_all(&literals)
    };
    (0..1 << atoms.len()).filter(|bits| !possible.contains(bits)).map(clause).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bv::testing::{assert_always_equal, offset_comparisons};

    #[test]
    fn the_lemmas_are_valid() {
        let mut count = 0;
        for seed in 0..500 {
            let (mut terms, comparisons) = offset_comparisons(seed);
            for lemma in Order::default().lemmas(&mut terms, &mut Normalizer::default(), &comparisons) {
                assert_always_equal(&terms, "a lemma of order", lemma, Term::TRUE);
                count += 1;
            }
        }
        assert!(count > 500, "only {count} lemmas");
    }
}
