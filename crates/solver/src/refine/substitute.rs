//! What the conjuncts say of each other: an equation defines a variable, and a term whose value is asserted has that
//! value wherever else it occurs.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::simplify::{Conjunct, Origins};
use crate::{Float, Op, Term, Terms};

/// What replaces a term, on the word of one conjunct.
#[derive(Clone, Copy)]
struct Replacement {
    by: Term,
    source: Conjunct,
}

#[derive(Default)]
pub(super) struct Replacements {
    pending: FxHashMap<Term, Replacement>,
    /// Each term with the replacements made, and the assumptions behind those.
    images: FxHashMap<Term, (Term, Origins)>,
    /// The variables that are gone, each with a term free of them all.
    pub solved: Vec<(Term, Term)>,
}

fn is_variable(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Var(_))
}

/// The ways to read `formula` as `variable = definition`, younger variable first.
fn definitions(terms: &mut Terms, formula: Term, depth: u32) -> SmallVec<[(Term, Term); 2]> {
    match (terms.op(formula), &terms.args(formula).to_vec()[..]) {
        (Op::Eq, &[a, b]) => {
            [(b, a), (a, b)].into_iter().filter_map(|(side, other)| isolate(terms, side, other)).collect()
        }
        (Op::Ite, _) if let Some(definition) = bits_of_float(terms, formula) => [definition].into_iter().collect(),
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

/// SMT-LIB has no operator for the bits of a float. It says: if `x` is NaN then `v` is the quiet NaN, else `v` encodes `x`.
fn bits_of_float(terms: &mut Terms, formula: Term) -> Option<(Term, Term)> {
    let &[is_nan, when_nan, otherwise] = terms.args(formula) else { return None };
    let (Op::Eq, &[a, b]) = (terms.op(otherwise), terms.args(otherwise)) else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(decoded, float)| {
        let (Op::FpFromBits(format), &[variable]) = (terms.op(decoded), terms.args(decoded)) else { return None };
        let unsigned = if matches!(terms.op(float), Op::FpNeg | Op::FpAbs) { terms.args(float)[0] } else { float };
        let nan = terms.bv_const(Float::nan(format).to_bits());
        let fits = is_nan == terms.make(Op::FpIsNan, &[unsigned]) && when_nan == terms.eq(variable, nan);
        (fits && is_variable(terms, variable)).then(|| (variable, terms.make(Op::FpToBits, &[float])))
    })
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
        for &Conjunct { formula, origins } in conjuncts {
            let (formula, more) = match defining.get(&formula) {
                Some(&variable) if is_variable(terms, variable) => {
                    self.image(terms, variable);
                    if self.pending.contains_key(&variable) { (Term::TRUE, 0) } else { self.image(terms, formula) }
                }
                // The conjunct that gives a term its value must keep the term. Only smaller terms are replaced in it,
                // so no two conjuncts can vouch for each other.
                Some(&term) => {
                    terms.args(term).to_vec().into_iter().for_each(|arg| _ = self.image(terms, arg));
                    let (rebuilt, more) = self.rebuild(terms, term);
                    (terms.eq(rebuilt, self.pending[&term].by), more)
                }
                None => self.image(terms, formula),
            };
            kept.push(Conjunct { formula, origins: origins | more });
        }
        kept
    }

    /// `root` with all replacements made. A definition that leads back to its own variable is dropped.
    fn image(&mut self, terms: &mut Terms, root: Term) -> (Term, Origins) {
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
                let (image, origins) = self.images[&by];
                self.solved.extend(is_variable(terms, term).then_some((term, image)));
                (image, origins | source.origins)
            }
            None => self.rebuild(terms, term),
        };
        self.images.insert(term, image);
    }

    fn rebuild(&self, terms: &mut Terms, term: Term) -> (Term, Origins) {
        let (args, origins): (SmallVec<[Term; 4]>, SmallVec<[Origins; 4]>) =
            terms.args(term).iter().map(|arg| self.images[arg]).unzip();
        // A constant condition leaves one branch, and what was replaced in the other does not matter.
        let dropped = match (terms.op(term), args.first()) {
            (Op::Ite, Some(&Term::TRUE)) => Some(2),
            (Op::Ite, Some(&Term::FALSE)) => Some(1),
            _ => None,
        };
        let origins =
            origins.into_iter().enumerate().filter(|&(at, _)| Some(at) != dropped).fold(0, |all, (_, more)| all | more);
        (terms.with_args(term, &args), origins)
    }
}
