//! Checks lemmas of equality and of arrays, by applying their laws to every term again and again until nothing changes.
//!
//! It reads the terms themselves and not the E-graph, keeps nothing from one lemma to the next, and never backtracks.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Op, Sort, Term, Terms};

/// A premise. That a formula holds is its equality with `true`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fact {
    Equal(Term, Term),
    Differ(Term, Term),
    /// It says nothing, but names a term to which the laws should be applied.
    Mention(Term),
}

/// Whether the facts contradict the laws of equality, of negation and choice, and of distinct constants.
pub(super) fn contradict_with_equality(terms: &Terms, facts: &[Fact]) -> bool {
    contradict(terms, facts, |_, _| {})
}

/// The same, with the laws of reading and writing arrays.
pub(super) fn contradict_with_arrays(terms: &Terms, facts: &[Fact]) -> bool {
    contradict(terms, facts, |classes, scope| classes.apply_array_laws(scope))
}

/// Most lemmas need only the top of their terms, so it looks ever deeper.
fn contradict(terms: &Terms, facts: &[Fact], more_laws: fn(&mut Classes, &[Term])) -> bool {
    let mut classes = Classes::new(terms);
    let mut frontier = Vec::new();
    for &fact in facts {
        match fact {
            Fact::Equal(a, b) => classes.merge(a, b),
            Fact::Differ(a, b) => classes.apart.push((a, b)),
            Fact::Mention(_) => {}
        }
        frontier.extend(match fact {
            Fact::Equal(a, b) | Fact::Differ(a, b) => [a, b],
            Fact::Mention(term) => [term; 2],
        });
    }
    let (mut scope, mut seen, mut levels) = (Vec::new(), FxHashSet::default(), 1);
    loop {
        for _ in 0..levels {
            frontier.retain(|&term| seen.insert(term));
            scope.extend(&frontier);
            let open = frontier.iter().filter(|&&term| terms.op(term) != Op::Forall);
            frontier = open.flat_map(|&term| terms.args(term)).copied().collect();
        }
        scope.sort_unstable();
        classes.saturate(&scope, more_laws);
        if classes.is_absurd || frontier.is_empty() {
            return classes.is_absurd;
        }
        levels *= 2;
    }
}

/// Sets of terms, each known by its leader.
#[derive(Default)]
struct Partition(FxHashMap<Term, Term>);

impl Partition {
    fn leader(&mut self, term: Term) -> Term {
        let path: Vec<Term> = std::iter::successors(self.0.get(&term), |next| self.0.get(next)).copied().collect();
        let Some((&leader, followers)) = path.split_last() else { return term };
        self.0.extend(followers.iter().chain([&term]).map(|&follower| (follower, leader)));
        leader
    }

    /// The leader of `b` leads both.
    fn join(&mut self, a: Term, b: Term) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0.extend((a != b).then_some((a, b)));
    }
}

struct Classes<'t> {
    terms: &'t Terms,
    /// A constant or a constructor leads its class.
    equal: Partition,
    apart: Vec<(Term, Term)>,
    /// For a formula, one that has the other truth value.
    opposites: FxHashMap<Term, Term>,
    has_changed: bool,
    is_absurd: bool,
}

impl<'t> Classes<'t> {
    fn new(terms: &'t Terms) -> Self {
        let opposites = [(Term::TRUE, Term::FALSE), (Term::FALSE, Term::TRUE)].into_iter().collect();
        Self { terms, equal: Partition::default(), apart: Vec::new(), opposites, has_changed: false, is_absurd: false }
    }

    fn is_rigid(&self, term: Term) -> bool {
        matches!(self.terms.op(term), Op::Const(_) | Op::Construct(_))
    }

    fn clash(&self, a: Term, b: Term) -> bool {
        self.is_rigid(a) && self.is_rigid(b) && self.terms.op(a) != self.terms.op(b)
    }

    fn merge(&mut self, a: Term, b: Term) {
        let (a, b) = (self.equal.leader(a), self.equal.leader(b));
        self.has_changed |= a != b;
        self.is_absurd |= self.clash(a, b);
        if self.is_rigid(a) { self.equal.join(b, a) } else { self.equal.join(a, b) }
    }

    fn saturate(&mut self, scope: &[Term], more_laws: fn(&mut Classes, &[Term])) {
        loop {
            let (opposites, mut applications) = (self.opposites.len(), FxHashMap::default());
            scope.iter().for_each(|&term| self.apply_laws(term, &mut applications));
            more_laws(self, scope);
            self.is_absurd |= self.apart.iter().any(|&(a, b)| self.equal.leader(a) == self.equal.leader(b));
            if self.is_absurd || !std::mem::take(&mut self.has_changed) && opposites == self.opposites.len() {
                return;
            }
        }
    }

    fn apply_laws(&mut self, term: Term, applications: &mut FxHashMap<(Op, Vec<Term>), Term>) {
        let (op, own) = (self.terms.op(term), self.equal.leader(term));
        let mut args: Vec<Term> = self.terms.args(term).iter().map(|&arg| self.equal.leader(arg)).collect();
        match (op, &args[..]) {
            (Op::Forall, _) | (_, []) => return,
            (Op::Eq, &[a, b]) if a == b => self.merge(term, Term::TRUE),
            (Op::Eq, &[a, b]) if self.clash(a, b) => self.merge(term, Term::FALSE),
            (Op::Eq, &[a, b]) if own == Term::TRUE => self.merge(a, b),
            (Op::Eq, &[a, b]) if own == Term::FALSE && self.terms.sort(a) == Sort::BOOL => self.oppose(a, b),
            (Op::Not, &[a]) => self.oppose(own, a),
            (Op::Ite, &[Term::TRUE, taken, _] | &[Term::FALSE, _, taken]) => self.merge(term, taken),
            _ => {}
        }
        if op == Op::Eq {
            args.sort_unstable();
        }
        let twin = *applications.entry((op, args)).or_insert(term);
        self.merge(term, twin);
    }

    /// There are two truth values, so all that differ from a formula are equal.
    fn oppose(&mut self, a: Term, b: Term) {
        self.is_absurd |= a == b;
        for (own, other) in [(a, b), (b, a)] {
            let known = *self.opposites.entry(own).or_insert(other);
            self.merge(known, other);
        }
    }

    /// Arrays that only writes to other indices separate have the same element at an index.
    fn apply_array_laws(&mut self, scope: &[Term]) {
        let (mut accesses, mut writes, mut fills) =
            (BTreeMap::<Term, Vec<(Term, Term)>>::new(), Vec::new(), Vec::new());
        for &term in scope {
            match (self.terms.op(term), self.terms.args(term)) {
                (Op::Select, &[array, index]) => {
                    accesses.entry(self.equal.leader(index)).or_default().push((array, term))
                }
                (Op::Store, &[array, index, value]) => {
                    accesses.entry(self.equal.leader(index)).or_default().push((term, value));
                    writes.push([term, array, index].map(|part| self.equal.leader(part)));
                }
                (Op::ConstArray(_), &[value]) => fills.push((term, value)),
                _ => {}
            }
        }
        let apart = self.apart.iter().map(|&(a, b)| (self.equal.leader(a), self.equal.leader(b)));
        let apart: FxHashSet<(Term, Term)> = apart.flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        let mut equalities = Vec::new();
        for (index, accesses) in accesses.into_iter().filter(|(_, accesses)| accesses.len() + fills.len() > 1) {
            let (mut agreeing, mut elements) = (Partition::default(), FxHashMap::default());
            for &[after, before, _] in writes.iter().filter(|write| apart.contains(&(index, write[2]))) {
                agreeing.join(after, before);
            }
            for &(array, element) in accesses.iter().chain(&fills) {
                equalities
                    .push((element, *elements.entry(agreeing.leader(self.equal.leader(array))).or_insert(element)));
            }
        }
        equalities.into_iter().for_each(|(a, b)| self.merge(a, b));
    }
}
