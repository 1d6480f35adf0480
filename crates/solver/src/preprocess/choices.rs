//! Comparisons of if-then-else trees whose leaves are constants, turned into Boolean formulas over their conditions.
//!
//! Encodings of program counters and state machines are full of these, and the simplex has nothing to add to them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Problem;
use crate::term::Features;
use crate::{Op, Substitution, Term, Terms};

const MAX_LEAVES: usize = 1024;
/// How many comparisons with inner nodes may be made in all.
const MAX_COMPARISONS: usize = 1_000_000;

/// A comparison with a constant, and whether the constant comes first.
type Test = (Op, Term, bool);

#[derive(Default)]
struct Lifter {
    /// The sorted leaves of each constant, and of each tree that has only constants for leaves.
    leaves: FxHashMap<Term, Rc<[Term]>>,
    results: FxHashMap<(Term, Test), Term>,
}

pub(super) fn lift(terms: &mut Terms, problem: &mut Problem) {
    if problem.formulas().iter().any(|&formula| terms.features(formula).intersects(Features::INT | Features::REAL)) {
        let mut lifter = Lifter::default();
        problem.transform(terms, Substitution::new(), |terms, term, args| {
            let term = terms.with_args(term, args);
            lifter.visit(terms, term).unwrap_or(term)
        });
    }
}

impl Lifter {
    fn visit(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        let leaves: Rc<[Term]> = match (terms.op(term), terms.args(term)) {
            (Op::Const(_), _) if terms.sort(term).is_number() => [term].into(),
            (Op::Ite, [_, yes, no]) => {
                let mut leaves = [&self.leaves.get(yes)?[..], self.leaves.get(no)?].concat();
                leaves.sort();
                leaves.dedup();
                (leaves.len() <= MAX_LEAVES).then_some(leaves)?.into()
            }
            (op @ (Op::Eq | Op::Le), &[a, b]) if self.results.len() < MAX_COMPARISONS => {
                return self.compare(terms, op, a, b);
            }
            _ => return None,
        };
        self.leaves.insert(term, leaves);
        None
    }

    fn compare(&mut self, terms: &mut Terms, op: Op, a: Term, b: Term) -> Option<Term> {
        let (left, right) = (self.leaves.get(&a)?.clone(), self.leaves.get(&b)?.clone());
        match (&left[..], &right[..]) {
            (_, &[constant]) => Some(self.test(terms, a, (op, constant, false))),
            (&[constant], _) => Some(self.test(terms, b, (op, constant, op == Op::Le))),
            _ if op == Op::Eq => {
                let common = left.iter().filter(|leaf| right.binary_search(leaf).is_ok());
                let both = common.map(|&leaf| {
                    let sides = [a, b].map(|side| self.test(terms, side, (op, leaf, false)));
                    terms.and_all(&sides)
                });
                let cases: Vec<Term> = both.collect();
                Some(terms.or_all(&cases))
            }
            _ => None,
        }
    }

    /// The formula that says that the leaf which `tree` chooses passes `test`.
    fn test(&mut self, terms: &mut Terms, tree: Term, test: Test) -> Term {
        let (op, constant, is_first) = test;
        let mut pending = vec![(tree, false)];
        while let Some((node, expanded)) = pending.pop() {
            let result = match *terms.args(node) {
                _ if self.results.contains_key(&(node, test)) => continue,
                _ if op == Op::Eq && self.leaves[&node].binary_search(&constant).is_err() => Term::FALSE,
                [condition, yes, no] if expanded => {
                    terms.ite(condition, self.results[&(yes, test)], self.results[&(no, test)])
                }
                [_, yes, no] => {
                    pending.extend([(node, true), (yes, false), (no, false)]);
                    continue;
                }
                _ => terms.make(op, &if is_first { [constant, node] } else { [node, constant] }),
            };
            self.results.insert((node, test), result);
        }
        self.results[&(tree, test)]
    }
}
