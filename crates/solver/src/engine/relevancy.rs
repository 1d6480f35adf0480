//! The terms that matter in a full assignment: one true operand is enough for a disjunction, and only the branch
//! that is taken counts in an if-then-else. Lemmas, instances and models are made for these terms alone.

use rustc_hash::FxHashSet;

use super::Engine;
use crate::{Op, Term, Terms};

impl Engine {
    /// Whether an encoded formula is true in the assignment.
    pub(super) fn holds(&self, formula: Term) -> bool {
        self.sat.trail.is_true(self.lits[&formula])
    }

    /// The atoms and other terms that justify the roots; connectives are left out unless they are arguments.
    pub(super) fn relevant(&self, terms: &Terms) -> Vec<Term> {
        // The outer connectives of roots and lemmas have no literal, so their value is handed down.
        let mut pending: Vec<(Term, Option<bool>)> = self.goals().rev().map(|root| (root, Some(true))).collect();
        let mut seen = FxHashSet::with_capacity_and_hasher(self.defined.len() / 2, Default::default());
        let mut relevant = Vec::new();
        while let Some((term, known)) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            let (op, args) = (terms.op(term), terms.args(term));
            let value = || known.unwrap_or_else(|| self.holds(term));
            match op {
                Op::Not => pending.push((args[0], Some(!value()))),
                Op::And | Op::Or if value() == (op == Op::And) => {
                    pending.extend(args.iter().map(|&arg| (arg, Some(op == Op::And))))
                }
                Op::And | Op::Or => {
                    let mut deciding = args.iter().filter(|&&arg| self.holds(arg) == (op == Op::Or));
                    if !deciding.clone().any(|arg| seen.contains(arg)) {
                        pending.extend(deciding.next().map(|&arg| (arg, None)));
                    }
                }
                Op::Ite => pending.extend([(args[0], None), (args[if self.holds(args[0]) { 1 } else { 2 }], None)]),
                Op::Forall => {}
                _ => pending.extend(args.iter().map(|&arg| (arg, None))),
            }
            let node = self.nodes.get(&term);
            if node.is_some() || !matches!(op, Op::Not | Op::And | Op::Or) {
                relevant.push(term);
            }
            // A constant or constructor in the class gives it its value.
            let root =
                node.map(|&node| self.theories.egraph.root(node)).filter(|&root| self.theories.egraph.is_tagged(root));
            pending.extend(root.and_then(|root| self.term_of(root)).map(|term| (term, None)));
            pending.extend(self.lemmas.get(&term).into_iter().flatten().map(|&lemma| (lemma, Some(true))));
        }
        relevant
    }
}
