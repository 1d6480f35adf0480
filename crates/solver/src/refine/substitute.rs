//! What the conjuncts say of each other: an equation defines a variable, and a term whose value is asserted has that
//! value wherever else it occurs.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::simplify::Conjunct;
use crate::{Op, Term, Terms};

/// What replaces a term, on the word of one conjunct.
#[derive(Clone, Copy)]
struct Replacement {
    by: Term,
    source: Conjunct,
}

#[derive(Default)]
pub(super) struct Replacements {
    pending: FxHashMap<Term, Replacement>,
    images: FxHashMap<Term, Term>,
    /// The variables that are gone, each with a term free of them all.
    pub solved: Vec<(Term, Term)>,
    /// The assumptions that a replacement rested on.
    pub used: Vec<Term>,
}

fn is_variable(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Var(_))
}

/// The ways to read `formula` as `variable = definition`, younger variable first.
fn definitions(terms: &mut Terms, formula: Term, depth: u32) -> SmallVec<[(Term, Term); 2]> {
    match (terms.op(formula), terms.args(formula)) {
        (Op::Eq, &[a, b]) => {
            [(b, a), (a, b)].into_iter().filter_map(|(side, other)| isolate(terms, side, other)).collect()
        }
        (Op::Ite, &[condition, yes, no]) if depth > 0 => {
            let (yes, no) = (definitions(terms, yes, depth - 1), definitions(terms, no, depth - 1));
            let pairs = yes
                .iter()
                .filter_map(|&(variable, a)| Some((variable, a, no.iter().find(|other| other.0 == variable)?.1)));
            pairs.map(|(variable, a, b)| (variable, terms.ite(condition, a, b))).collect()
        }
        _ => SmallVec::new(),
    }
}

/// Solves `side = other` for a variable that `side` is, perhaps with a constant added or as a one-bit truth value.
fn isolate(terms: &mut Terms, side: Term, other: Term) -> Option<(Term, Term)> {
    match (terms.op(side), terms.args(side)) {
        (Op::Var(_), _) => Some((side, other)),
        (Op::BvAdd, &[variable, offset]) if is_variable(terms, variable) && terms.value(offset).is_some() => {
            Some((variable, terms.bv_sub(other, offset)))
        }
        (Op::Eq, &[variable, bit] | &[bit, variable])
            if is_variable(terms, variable) && terms.as_bv(bit).is_some_and(|bit| bit.width() == 1) =>
        {
            let flipped = terms.bv_not(bit);
            Some((variable, terms.ite(other, bit, flipped)))
        }
        _ => None,
    }
}

/// A formula as a term and the constant that it equals.
fn valued(terms: &Terms, formula: Term) -> (Term, Term) {
    match (terms.op(formula), terms.args(formula)) {
        (Op::Not, &[inner]) => (inner, Term::FALSE),
        (Op::Eq, &[term, constant] | &[constant, term]) if terms.value(constant).is_some() => (term, constant),
        _ => (formula, Term::TRUE),
    }
}

impl Replacements {
    pub(super) fn of(terms: &mut Terms, conjuncts: &[Conjunct]) -> Replacements {
        let mut pending = FxHashMap::default();
        for &source in conjuncts.iter().filter(|conjunct| conjunct.formula != Term::FALSE) {
            let definition =
                definitions(terms, source.formula, 4).into_iter().find(|pair| !pending.contains_key(&pair.0));
            let (term, by) = definition.unwrap_or_else(|| valued(terms, source.formula));
            pending.entry(term).or_insert(Replacement { by, source });
        }
        Replacements { pending, ..Replacements::default() }
    }

    pub(super) fn apply(&mut self, terms: &mut Terms, conjuncts: &[Conjunct]) -> Vec<Conjunct> {
        let defining: FxHashMap<Term, Term> =
            self.pending.iter().map(|(&term, it)| (it.source.formula, term)).collect();
        let mut kept = Vec::new();
        for &Conjunct { formula, origin } in conjuncts {
            let formula = match defining.get(&formula) {
                Some(&variable) if is_variable(terms, variable) => {
                    self.image(terms, variable);
                    if self.pending.contains_key(&variable) { Term::TRUE } else { self.image(terms, formula) }
                }
                // The conjunct that gives a term its value must keep the term. Only smaller terms are replaced in it,
                // so no two conjuncts can vouch for each other.
                Some(&term) => {
                    let args: SmallVec<[Term; 4]> = terms.args(term).into();
                    let args: SmallVec<[Term; 4]> = args.into_iter().map(|arg| self.image(terms, arg)).collect();
                    let rebuilt = terms.with_args(term, &args);
                    terms.eq(rebuilt, self.pending[&term].by)
                }
                None => self.image(terms, formula),
            };
            kept.push(Conjunct { formula, origin });
        }
        kept
    }

    /// `root` with all replacements made. A definition that leads back to its own variable is dropped.
    fn image(&mut self, terms: &mut Terms, root: Term) -> Term {
        let (mut stack, mut open) = (vec![(root, false)], FxHashSet::default());
        while let Some((term, expanded)) = stack.pop() {
            let replacement = self.pending.get(&term).copied();
            if expanded {
                open.remove(&term);
                self.finish(terms, term, replacement);
            } else if self.images.contains_key(&term) {
                continue;
            } else if open.insert(term) {
                stack.push((term, true));
                match replacement {
                    Some(replacement) => stack.push((replacement.by, false)),
                    None => stack.extend(terms.args(term).iter().map(|&arg| (arg, false))),
                }
            } else {
                while let Some((unwound, expanded)) = stack.pop() {
                    if expanded && open.remove(&unwound) && self.pending.remove(&unwound).is_some() {
                        stack.push((unwound, false));
                        break;
                    }
                }
            }
        }
        self.images[&root]
    }

    fn finish(&mut self, terms: &mut Terms, term: Term, replacement: Option<Replacement>) {
        let image = match replacement {
            Some(Replacement { by, source }) => {
                self.used.extend(source.origin);
                self.solved.extend(is_variable(terms, term).then(|| (term, self.images[&by])));
                self.images[&by]
            }
            None => {
                let args: SmallVec<[Term; 4]> = terms.args(term).iter().map(|arg| self.images[arg]).collect();
                terms.with_args(term, &args)
            }
        };
        self.images.insert(term, image);
    }
}
