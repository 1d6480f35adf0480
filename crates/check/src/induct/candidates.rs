//! Guesses at what holds before every step of a product, drawn from the terms of its own turns.

use equiv_solver::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use super::Node;
use super::product::{Product, STEPS, Variable};
use super::turn::{dependents, results, with_inner};

/// The most terms of the turns that a variable is compared with, and the most comparisons that suggest bounds.
const MOST_SUBTERMS: usize = 160;
const MOST_ATOMS: usize = 40;
/// The most variables for which all pairs are tried in more ways than plain equality.
const MOST_RELATED: usize = 16;

/// How a guess came about. A variable is replaced by the first of its definitions in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// It never changes, or moves by a constant.
    Counter,
    /// It equals another variable.
    Copy,
    /// It is some other function of the state.
    Derived,
    /// It moves by an amount that is not a constant.
    Progression,
    /// A counter does not wrap, so it can be widened.
    Widened,
    /// A comparison that the code makes, or one that keeps counters exact.
    Bound,
    /// An order between variables that are not counters.
    Order,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub formula: Term,
    pub kind: Kind,
    /// What it says that a term is equal to.
    pub definition: Option<(Term, Term)>,
    /// The variable whose definition by a counter or a copy would make this one needless.
    pub subject: Option<Term>,
}

struct Guesser<'g> {
    terms: &'g mut Terms,
    product: &'g Product,
    found: Vec<Candidate>,
    seen: FxHashSet<Term>,
    /// The terms of a first turn that depend on the state and on nothing that happens within the turn.
    subterms: Vec<Term>,
    state: FxHashSet<Term>,
    /// The comparisons among them that decide whether a step is made.
    atoms: Vec<Term>,
}

pub(super) fn guess(terms: &mut Terms, product: &Product, nodes: &[Node], goal: &[Term]) -> Vec<Candidate> {
    let first_turns = || product.members.iter().map(|member| &member.turns[0]);
    let inner = with_inner(first_turns().flat_map(|turn| &turn.loops));
    let tests: Vec<Term> =
        first_turns().map(|turn| turn.repeats).chain(inner.iter().map(|summary| summary.repeats)).collect();
    let mut roots = tests.clone();
    roots.extend(first_turns().flat_map(|turn| turn.next.iter().copied()));
    roots.extend(
        inner.iter().flat_map(|summary| &summary.variables).flat_map(|variable| [variable.initial, variable.next]),
    );
    let state = dependents(terms, &roots, &product.variables.iter().map(|variable| variable.term).collect());
    let local = product.turn_locals(terms, &roots);
    let usable = |roots: &[Term]| {
        terms.post_order(roots).into_iter().filter(|term| state.contains(term) && !local.contains(term))
    };
    let is_atom =
        |&term: &Term| matches!(terms.op(term), Op::BvUlt | Op::BvSlt | Op::Eq) && terms.width(terms.args(term)[0]) > 1;
    let atoms = usable(&tests).filter(is_atom).take(MOST_ATOMS).collect();
    let subterms = usable(&roots).filter(|&term| !terms.args(term).is_empty()).take(MOST_SUBTERMS).collect();
    let mut guesser = Guesser { terms, product, found: Vec::new(), seen: FxHashSet::default(), subterms, state, atoms };
    for (at, variable) in product.variables.iter().enumerate() {
        guesser.define(Kind::Counter, variable.term, variable.initial);
        guesser.progressions(variable, &local);
        product.variables[..at].iter().for_each(|earlier| guesser.relations(variable, earlier));
        guesser.derivations(variable);
        guesser.orders(variable);
    }
    guesser.bounds();
    if let [node] = nodes {
        guesser.closed_forms(goal, &results(&node.summary).collect());
    } else {
        guesser.write_backs(nodes, goal);
    }
    guesser.found.sort_by_key(|candidate| candidate.kind);
    guesser.found
}

impl Guesser<'_> {
    fn add(&mut self, candidate: Candidate) {
        if self.terms.value(candidate.formula).is_none() && self.seen.insert(candidate.formula) {
            self.found.push(candidate);
        }
    }

    fn claim(&mut self, kind: Kind, formula: Term, subject: Option<Term>) {
        self.add(Candidate { formula, kind, definition: None, subject });
    }

    fn define(&mut self, kind: Kind, term: Term, value: Term) {
        let subject = matches!(kind, Kind::Derived | Kind::Progression).then_some(term);
        let formula = self.terms.eq(term, value);
        self.add(Candidate { formula, kind, definition: Some((term, value)), subject });
    }

    fn is_number(&self, term: Term) -> bool {
        self.terms.width(term) > 1
    }

    /// The amounts that one turn may add to a variable, whichever way its branches go.
    fn increments(&mut self, variable: &Variable, local: &FxHashSet<Term>) -> Vec<Term> {
        let zero = self.terms.bv(self.terms.width(variable.term), 0);
        let (mut pending, mut found, mut budget) = (vec![(variable.after_turn, zero)], Vec::new(), 64);
        while let (Some((term, added)), 1..) = (pending.pop(), budget) {
            budget -= 1;
            let is_fixed = |term: &Term| !self.state.contains(term) && !local.contains(term);
            match (self.terms.op(term), self.terms.args(term)) {
                _ if term == variable.term => found.extend((added != zero && !found.contains(&added)).then_some(added)),
                (Op::Ite, &[_, yes, no]) => pending.extend([(yes, added), (no, added)]),
                (Op::BvAdd, &[rest, amount]) | (Op::BvAdd, &[amount, rest]) if is_fixed(&amount) => {
                    pending.push((rest, self.terms.bv_add(added, amount)))
                }
                (Op::BvSub, &[rest, amount]) if is_fixed(&amount) => {
                    pending.push((rest, self.terms.bv_sub(added, amount)))
                }
                // Narrow arithmetic is often done in a wider type.
                (Op::Extract(_, 0) | Op::ZeroExtend(_) | Op::SignExtend(_), _) => {
                    let one = self.terms.bv(self.terms.width(variable.term), 1);
                    found.extend([one, self.terms.bv_neg(one)]);
                }
                _ => {}
            }
        }
        found
    }

    /// That a variable is its initial value plus a multiple of the number of steps.
    fn progressions(&mut self, variable: &Variable, local: &FxHashSet<Term>) {
        let (width, count) = (self.terms.width(variable.term), self.product.count);
        for increment in if width > 1 { self.increments(variable, local) } else { Vec::new() } {
            let stride = self.terms.bv(width, self.product.members[variable.member].stride as u128);
            let step = self.terms.bv_mul(increment, stride);
            let Some(size) =
                self.terms.as_bv(step).map(|step| (step.to_u128() << (128 - width)) as i128 >> (128 - width))
            else {
                let value = self.moved(variable.initial, step);
                self.define(Kind::Progression, variable.term, value);
                continue;
            };
            let value = self.moved(variable.initial, step);
            self.define(Kind::Counter, variable.term, value);
            let most = self.terms.bv(64, i64::MAX as u128 / size.unsigned_abs().max(1));
            let exact = self.terms.ule(count, most);
            self.claim(Kind::Bound, exact, None);
            if width < 64 {
                self.narrow_count(width);
            }
            for signed in [false, true] {
                if width < 64 {
                    let [wide, initial] =
                        [variable.term, variable.initial].map(|term| self.terms.resize(term, 64, signed));
                    let step = self.terms.resize(step, 64, true);
                    let value = self.moved(initial, step);
                    self.define(Kind::Widened, wide, value);
                } else if !signed || self.has_signed_test() {
                    let (low, high) =
                        if size > 0 { (variable.initial, variable.term) } else { (variable.term, variable.initial) };
                    let monotone = self.at_most(low, high, signed);
                    self.claim(Kind::Bound, monotone, None);
                }
            }
        }
    }

    /// That the number of steps fits a counter's width, so that a variable of that width can stand for it.
    fn narrow_count(&mut self, width: u32) {
        let (count, narrow) = (self.product.count, self.terms.bv_var(STEPS, width));
        let high = self.terms.extract(count, 63, width);
        let (zero, value) = (self.terms.bv(64 - width, 0), self.terms.resize(narrow, 64, false));
        let formula = self.terms.eq(high, zero);
        self.add(Candidate { formula, kind: Kind::Counter, definition: Some((count, value)), subject: None });
    }

    fn moved(&mut self, initial: Term, step: Term) -> Term {
        let (count, back) =
            (self.terms.resize(self.product.count, self.terms.width(step), false), self.terms.bv_neg(step));
        if self.terms.as_bv(step).is_some_and(|step| step.bit(step.width() - 1)) {
            let distance = self.terms.bv_mul(count, back);
            return self.terms.bv_sub(initial, distance);
        }
        let distance = self.terms.bv_mul(count, step);
        self.terms.bv_add(initial, distance)
    }

    fn has_signed_test(&self) -> bool {
        self.subterms.iter().any(|&term| matches!(self.terms.op(term), Op::BvSlt | Op::BvSaddo | Op::BvSsubo))
    }

    fn at_most(&mut self, low: Term, high: Term, signed: bool) -> Term {
        if signed { self.terms.sle(low, high) } else { self.terms.ule(low, high) }
    }

    /// That a term is another, possibly at a different width.
    fn matches(&mut self, kind: Kind, term: Term, other: Term) {
        let widths = [term, other].map(|term| self.terms.width(term));
        if self.terms.sort(term) == self.terms.sort(other) {
            self.define(kind, term, other);
        } else if self.is_number(term) && self.is_number(other) {
            let (wide, narrow) = if widths[0] > widths[1] { (term, other) } else { (other, term) };
            for signed in [false, true] {
                let extended = self.terms.resize(narrow, widths[0].max(widths[1]), signed);
                self.define(kind.max(Kind::Derived), wide, extended);
            }
            if kind == Kind::Copy {
                let cut = self.terms.resize(wide, widths[0].min(widths[1]), false);
                self.define(Kind::Derived, narrow, cut);
            }
        }
    }

    fn relations(&mut self, later: &Variable, earlier: &Variable) {
        let (a, b) = (later.term, earlier.term);
        let same_sort = self.terms.sort(a) == self.terms.sort(b);
        if self.product.variables.len() > MOST_RELATED {
            if same_sort {
                self.define(Kind::Copy, a, b);
            }
            return;
        }
        self.matches(Kind::Copy, a, b);
        if same_sort && self.is_number(a) {
            let (gap, sum) =
                (self.terms.bv_sub(later.initial, earlier.initial), self.terms.bv_add(later.initial, earlier.initial));
            for value in [self.terms.bv_add(b, gap), self.terms.bv_sub(sum, b), self.terms.bv_not(b)] {
                self.define(Kind::Derived, a, value);
            }
        }
        for (flag, other) in
            [(a, b), (b, a)].into_iter().filter(|&(flag, _)| self.terms.sort(flag) == Sort::BOOL).collect::<Vec<_>>()
        {
            let truth = match self.terms.width(other) {
                0 if same_sort => other,
                0 => continue,
                width => {
                    let zero = self.terms.bv(width, 0);
                    self.terms.ne(other, zero)
                }
            };
            for value in [truth, self.terms.not(truth)] {
                self.define(Kind::Derived, flag, value);
            }
        }
    }

    /// That a variable keeps what some turn computes afresh.
    fn derivations(&mut self, variable: &Variable) {
        if self.product.variables.len() <= MOST_RELATED {
            for term in self.subterms.clone() {
                if self.terms.sort(term) == self.terms.sort(variable.term) {
                    self.define(Kind::Derived, variable.term, term);
                }
            }
        }
    }

    /// That a variable stays below a count, another variable, or a limit that the code uses.
    fn orders(&mut self, variable: &Variable) {
        let (term, width) = (variable.term, self.terms.width(variable.term));
        if width <= 1 || self.product.variables.len() > MOST_RELATED {
            return;
        }
        let fixed = |term: &Term| !self.state.contains(term);
        let is_limit = |op| matches!(op, Op::BvUrem | Op::BvSrem | Op::BvUlt | Op::BvSlt | Op::Eq | Op::BvAnd);
        let operands =
            self.subterms.iter().filter(|&&term| is_limit(self.terms.op(term))).flat_map(|&term| self.terms.args(term));
        let limits: Vec<Term> =
            operands.copied().filter(|limit| fixed(limit) && self.is_number(*limit)).take(MOST_ATOMS / 4).collect();
        let mut formulas = Vec::new();
        for limit in limits {
            if self.terms.width(limit) == width || self.terms.value(limit).is_some() {
                let limit = self.terms.resize(limit, width, false);
                formulas.extend([self.terms.ult(term, limit), self.terms.ule(term, limit)]);
            }
        }
        let siblings = self
            .product
            .variables
            .iter()
            .filter(|other| other.member == variable.member && self.terms.width(other.term) == width);
        let siblings: Vec<Term> = siblings.map(|other| other.term).collect();
        for signed in if self.has_signed_test() { &[false, true][..] } else { &[false] } {
            formulas
                .extend([self.at_most(variable.initial, term, *signed), self.at_most(term, variable.initial, *signed)]);
            formulas.extend(siblings.iter().map(|&other| self.at_most(term, other, *signed)));
        }
        let zero = self.terms.bv(width, 0);
        formulas.push(self.terms.ne(term, zero));
        if self.product.members.len() == 1 {
            let none = self.terms.bv(64, 0);
            let (is_first, unchanged) =
                (self.terms.eq(self.product.count, none), self.terms.eq(term, variable.initial));
            formulas.push(self.terms.implies(is_first, unchanged));
        }
        let gained = self.terms.bv_sub(term, variable.initial);
        let gained = self.terms.resize(gained, 64, false);
        formulas.push(self.terms.ule(gained, self.product.count));
        formulas.into_iter().for_each(|formula| self.claim(Kind::Order, formula, Some(term)));
    }

    /// That the comparisons of the code hold, or only just fail.
    fn bounds(&mut self) {
        for atom in self.atoms.clone() {
            let (op, a, b) = (self.terms.op(atom), self.terms.args(atom)[0], self.terms.args(atom)[1]);
            let mut formulas = vec![atom, self.terms.not(atom), self.at_most(a, b, op == Op::BvSlt)];
            if op == Op::Eq {
                formulas.push(self.at_most(b, a, false));
            } else {
                // The test may be `a <= b`, which the last turn passes by one.
                let one = self.terms.bv(self.terms.width(a), 1);
                let before = self.terms.bv_sub(b, one);
                formulas.push(self.at_most(before, a, op == Op::BvSlt));
            }
            let start = self.terms.bv(64, 0);
            let is_first = self.terms.eq(self.product.count, start);
            for formula in formulas {
                let later = self.terms.or(is_first, formula);
                self.claim(Kind::Bound, formula, None);
                self.claim(Kind::Bound, later, None);
            }
        }
    }

    /// That one side's array is what the other side makes of its own after the loop, as when a store is sunk.
    fn write_backs(&mut self, nodes: &[Node], goal: &[Term]) {
        for (member, node) in nodes.iter().enumerate() {
            let own = self
                .product
                .variables
                .iter()
                .filter(|variable| variable.member == member)
                .map(|variable| variable.term);
            let renaming: Vec<(Term, Term)> =
                node.summary.variables.iter().map(|variable| variable.term).zip(own).collect();
            let after = dependents(self.terms, goal, &renaming.iter().map(|&(result, _)| result).collect());
            let stores = self
                .terms
                .post_order(goal)
                .into_iter()
                .filter(|term| after.contains(term) && self.terms.op(*term) == Op::Store);
            let mut substitution = renaming.into_iter().collect();
            for store in stores.take(MOST_ATOMS).collect::<Vec<_>>() {
                let value = self.terms.substitute(store, &mut substitution);
                for variable in self.product.variables.iter().filter(|variable| variable.member != member) {
                    self.matches(Kind::Derived, variable.term, value);
                }
            }
        }
    }

    /// That a variable is what the other side computes without a loop, at the counter in place of its limit.
    fn closed_forms(&mut self, goal: &[Term], foreign: &FxHashSet<Term>) {
        let (of_loops, all) = (dependents(self.terms, goal, foreign), self.terms.post_order(goal));
        let joins = all.iter().filter(|term| of_loops.contains(term)).flat_map(|&term| self.terms.args(term));
        let formulas: Vec<Term> = joins
            .copied()
            .filter(|&term| !of_loops.contains(&term) && self.is_number(term) && !self.terms.args(term).is_empty())
            .take(MOST_ATOMS)
            .collect();
        for atom in self.atoms.clone() {
            let [a, b] = [0, 1].map(|at| self.terms.args(atom)[at]);
            let (counter, mut limit) = if self.state.contains(&a) { (a, b) } else { (b, a) };
            while matches!(self.terms.op(limit), Op::ZeroExtend(_) | Op::SignExtend(_)) {
                limit = self.terms.args(limit)[0];
            }
            if self.terms.name(limit).is_none() || self.state.contains(&limit) {
                continue;
            }
            for shift in [0, u128::MAX, 1] {
                let (counter, shift) = (
                    self.terms.resize(counter, self.terms.width(limit), false),
                    self.terms.bv(self.terms.width(limit), shift),
                );
                let mut substitution = [(limit, self.terms.bv_add(counter, shift))].into_iter().collect();
                for &formula in &formulas {
                    let value = self.terms.substitute(formula, &mut substitution);
                    for variable in self.product.variables.iter().filter(|_| value != formula) {
                        self.matches(Kind::Derived, variable.term, value);
                    }
                }
            }
        }
    }
}
