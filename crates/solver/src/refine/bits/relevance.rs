//! The terms on which the truth of the formulas rests in one assignment. The others may be wrong at no cost.

use rustc_hash::{FxHashMap, FxHashSet};

use super::assignment::Assignment;
use crate::{Op, Sort, Term, Terms};

/// Each list is in the order of the terms' age, so that arguments come first.
#[derive(Default)]
pub(super) struct Relevant {
    pub variables: Vec<Term>,
    /// The formulas that are not made of other formulas.
    pub atoms: Vec<Term>,
    pub applications: Vec<Term>,
    pub abstracted: Vec<Term>,
    pub reads: Vec<Term>,
    pub arrays: Vec<Term>,
    /// The equalities of arrays that are true.
    pub equalities: Vec<Term>,
    /// Those that are false, with no index yet at which the arrays differ.
    pub unwitnessed: Vec<Term>,
}

impl Relevant {
    pub(super) fn find(
        terms: &Terms,
        assignment: &Assignment,
        roots: &[Term],
        witnesses: &FxHashMap<Term, Term>,
    ) -> Relevant {
        let mut relevant = Relevant::default();
        let mut seen = FxHashSet::default();
        let mut order = Vec::new();
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            order.push(term);
            let args = terms.args(term);
            match terms.op(term) {
                Op::Ite => pending.extend([args[0], args[if assignment.is_true(args[0]) { 1 } else { 2 }]]),
                op @ (Op::And | Op::Or) if assignment.is_true(term) == (op == Op::Or) => {
                    let deciding = args.iter().filter(|&&arg| assignment.is_true(arg) == (op == Op::Or));
                    pending.extend(deciding.min_by_key(|&arg| !seen.contains(arg)));
                }
                Op::Eq if terms.array_parts(terms.sort(args[0])).is_some() => {
                    if assignment.is_true(term) {
                        relevant.equalities.push(term);
                        pending.extend(args);
                    } else if let Some(&witness) = witnesses.get(&term) {
                        pending.push(witness);
                    } else {
                        relevant.unwitnessed.push(term);
                    }
                }
                _ => pending.extend(args),
            }
        }
        order.sort_unstable();
        order.into_iter().for_each(|term| relevant.classify(terms, assignment, term));
        relevant
    }

    fn classify(&mut self, terms: &Terms, assignment: &Assignment, term: Term) {
        match terms.op(term) {
            Op::Var(_) => self.variables.push(term),
            Op::Apply(_) => self.applications.push(term),
            Op::Select => self.reads.push(term),
            _ if assignment.blaster.is_abstract(term) => self.abstracted.push(term),
            _ => {}
        }
        let is_formula = |&term: &Term| terms.sort(term) == Sort::BOOL;
        let is_connective = matches!(terms.op(term), Op::Const(_) | Op::Not | Op::And | Op::Or | Op::Eq | Op::Ite)
            && terms.args(term).iter().all(is_formula);
        if is_formula(&term) && !is_connective {
            self.atoms.push(term);
        }
        if terms.array_parts(terms.sort(term)).is_some() {
            self.arrays.push(term);
        }
    }
}
