//! The normal form, applied to the one case that a model is in.
//!
//! An identity often holds only under conditions: in one branch, or once two variables are equal. The atoms on which
//! a model rests are a conjunction, so substitution can use all of them. If they come to `false`, no model is like it.

use super::Refinement;
use super::assignment::Assignment;
use crate::bv::formula;
use crate::bv::normal::Normalizer;
use crate::certify::{Evidence, kind};
use crate::query::Query;
use crate::refine::simplify::simplify;
use crate::{Term, Terms};

pub(super) fn refute(
    terms: &mut Terms,
    query: &mut Query,
    normalizer: &mut Normalizer,
    assignment: &Assignment,
    atoms: &[Term],
) -> Option<Refinement> {
    let case: Vec<Term> =
        atoms.iter().map(|&atom| if assignment.is_true(atom) { atom } else { terms.not(atom) }).collect();
    let simplified = query.quietly(|query| simplify(terms, query, normalizer, &[], &case)).ok()?;
    (simplified.formulas() == [Term::FALSE]).then(|| {
        let needed = simplified.assumptions(&case, &[Term::FALSE]);
        let lemma = formula!(terms, (not { terms.and_all(&needed) }));
        Refinement::lemma("the normal form, in one case", &needed, lemma, Evidence::Trusted(kind::REWRITING))
    })
}
