//! Traversal and substitution, without recursion and at a cost that depends only on the terms visited.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Term, Terms};

/// Simultaneous replacements, together with a cache of the terms that they were applied to.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    images: FxHashMap<Term, Term>,
}

impl Substitution {
    /// The substitution that changes nothing.
    pub fn new() -> Substitution {
        Substitution::default()
    }

    /// Replaces `from`, which may be any term, by `to`. Terms already in the cache keep their image.
    pub fn insert(&mut self, from: Term, to: Term) {
        self.images.insert(from, to);
    }

    /// The image of `term`, if it was given or has been computed.
    pub fn get(&self, term: Term) -> Option<Term> {
        self.images.get(&term).copied()
    }
}

impl FromIterator<(Term, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Term, Term)>>(pairs: I) -> Self {
        Substitution { images: pairs.into_iter().collect() }
    }
}

impl Terms {
    /// Every term under `roots`, once, each after its arguments.
    pub fn post_order(&self, roots: &[Term]) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        self.post_order_where(roots, |term| seen.insert(term))
    }

    /// The terms under `roots` that `enter` accepts, each after its arguments. `enter` is asked each time a term is
    /// met, and must refuse it the second time; nothing under a refused term is visited.
    pub fn post_order_where(&self, roots: &[Term], mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut order = Vec::new();
        let mut stack: Vec<(Term, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, expanded)) = stack.pop() {
            if expanded {
                order.push(term);
            } else if enter(term) {
                stack.push((term, true));
                stack.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        order
    }

    /// `term` with the replacements made, simplified again. What is put in is not itself rewritten.
    pub fn substitute(&mut self, term: Term, substitution: &mut Substitution) -> Term {
        self.transform(term, substitution, |terms, old, args| terms.with_args(old, args))
    }

    /// Rebuilds `root` from the leaves up: `rebuild` gets each term that `cache` lacks, with its new arguments.
    pub fn transform(
        &mut self,
        root: Term,
        cache: &mut Substitution,
        mut rebuild: impl FnMut(&mut Terms, Term, &[Term]) -> Term,
    ) -> Term {
        let images = &mut cache.images;
        let mut stack: SmallVec<[(Term, bool); 32]> = SmallVec::new();
        stack.push((root, false));
        while let Some((term, expanded)) = stack.pop() {
            if expanded {
                let args: SmallVec<[Term; 8]> = self.args(term).iter().map(|arg| images[arg]).collect();
                images.insert(term, rebuild(self, term, &args));
            } else if !images.contains_key(&term) {
                stack.push((term, true));
                stack.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        images[&root]
    }

    /// The operator of `term` applied to other arguments.
    pub fn with_args(&mut self, term: Term, args: &[Term]) -> Term {
        if self.args(term) == args { term } else { self.make(self.op(term), args) }
    }
}
