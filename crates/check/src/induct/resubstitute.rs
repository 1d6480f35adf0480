//! Replaces terms by equal ones from a set of patterns, looking only at a small window around each.
//!
//! This is resubstitution, from logic synthesis. A window's leaves become free variables; the patterns that are
//! functions of those leaves are candidates; simulation rules out most, and the solver proves the rest. Terms are taken
//! from the leaves up, so once an edit is replaced, all that is built on it is a pattern again by hash-consing.

use std::time::{Duration, Instant};

use equiv_solver::{Answer, Model, Op, Sort, Substitution, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sample::Simulation;
use crate::prove::Session;

/// The most terms that are not patterns in one window, and the most leaves and candidates.
const MOST_UNMATCHED: usize = 48;
const MOST_LEAVES: usize = 48;
const MOST_CANDIDATES: usize = 300;
/// How many levels of patterns each successive window takes in.
const GROWTH: [u32; 4] = [0, 1, 2, 4];
/// The number of random inputs, and of all inputs once the solver's counterexamples are added.
const RANDOM_SAMPLES: usize = 12;
const MOST_SAMPLES: usize = 64;
/// The most candidates that may prove false or too hard, before the search ends.
const MOST_FAILURES: u32 = 400;
const LONGEST_QUERY: Duration = Duration::from_millis(200);

/// Valid rewrites of the terms under `roots`, if any are found.
pub(super) fn resubstitute(
    session: &mut Session,
    patterns: &[Term],
    roots: &[Term],
    deadline: Instant,
) -> Option<Substitution> {
    let mut search = Search::new(&session.values.terms, patterns, deadline);
    let mut seen = FxHashSet::default();
    let open =
        session.values.terms.post_order_where(roots, |term| !search.patterns.contains(&term) && seen.insert(term));
    let mut images: FxHashMap<Term, Term> = FxHashMap::default();
    for term in open {
        let terms = &mut session.values.terms;
        let args: Vec<Term> = terms.args(term).iter().map(|arg| *images.get(arg).unwrap_or(arg)).collect();
        let rebuilt = if args == terms.args(term) { term } else { terms.with_args(term, &args) };
        let image = search.equal_pattern(session, rebuilt).unwrap_or(rebuilt);
        if image != term {
            images.insert(term, image);
        }
    }
    (!images.is_empty()).then(|| images.into_iter().collect())
}

struct Search {
    patterns: FxHashSet<Term>,
    /// For each pattern, those that it is an argument of.
    users: FxHashMap<Term, Vec<Term>>,
    /// The variable that stands for each leaf, in every window.
    variables: FxHashMap<Term, Term>,
    samples: Vec<Simulation>,
    failures: u32,
    deadline: Instant,
}

impl Search {
    fn new(terms: &Terms, roots: &[Term], deadline: Instant) -> Self {
        let (patterns, mut users) = (terms.post_order(roots), FxHashMap::<Term, Vec<Term>>::default());
        for &pattern in &patterns {
            terms.args(pattern).iter().for_each(|&arg| users.entry(arg).or_default().push(pattern));
        }
        let samples = (0..RANDOM_SAMPLES as u64).map(Simulation::with_seed).collect();
        Self {
            patterns: patterns.into_iter().collect(),
            users,
            variables: Default::default(),
            samples,
            failures: 0,
            deadline,
        }
    }

    fn is_spent(&self) -> bool {
        self.failures >= MOST_FAILURES || Instant::now() >= self.deadline
    }

    fn equal_pattern(&mut self, session: &mut Session, term: Term) -> Option<Term> {
        if self.patterns.contains(&term) || is_atom(&session.values.terms, term) {
            return None;
        }
        let (mut leaves, mut inner) = (self.frontier(&session.values.terms, term)?, Vec::new());
        for levels in GROWTH {
            let known = inner.len();
            (0..levels).for_each(|_| deepen(&session.values.terms, &mut leaves, &mut inner));
            if self.is_spent() || (levels > 0 && inner.len() == known) {
                break;
            }
            let candidates = self.candidates(&session.values.terms, &leaves, &inner, term);
            if let Some(found) = self.first_equal(session, &leaves, term, &candidates) {
                return Some(found);
            }
        }
        None
    }

    /// The nearest patterns and variables under a term, unless they are far.
    fn frontier(&self, terms: &Terms, term: Term) -> Option<Vec<Term>> {
        let (mut seen, mut leaves) = (FxHashSet::default(), Vec::new());
        let mut unmatched = 0;
        terms.post_order_where(&[term], |part| {
            if terms.value(part).is_some() || !seen.insert(part) {
                return false;
            }
            let is_leaf = self.patterns.contains(&part) || terms.args(part).is_empty();
            leaves.extend(is_leaf.then_some(part));
            unmatched += usize::from(!is_leaf);
            !is_leaf && unmatched <= MOST_UNMATCHED
        });
        (unmatched <= MOST_UNMATCHED).then_some(leaves)
    }

    /// The terms of the window, and the patterns built from those alone, that have the sort of `term`.
    fn candidates(&self, terms: &Terms, leaves: &[Term], inner: &[Term], term: Term) -> Vec<Term> {
        let mut found = [leaves, inner].concat();
        let (mut known, mut next): (FxHashSet<Term>, _) = (found.iter().copied().collect(), 0);
        while let Some(users) = found.get(next).map(|part| self.users.get(part).map_or(&[][..], Vec::as_slice)) {
            for &user in users {
                let is_supported =
                    terms.args(user).iter().all(|arg| known.contains(arg) || terms.value(*arg).is_some());
                if is_supported && found.len() < MOST_CANDIDATES && known.insert(user) {
                    found.push(user);
                }
            }
            next += 1;
        }
        found.retain(|&candidate| terms.sort(candidate) == terms.sort(term));
        if terms.sort(term) == Sort::BOOL {
            found.extend([Term::FALSE, Term::TRUE]);
        }
        found
    }

    /// The first candidate that equals `term`, whatever values the leaves have.
    fn first_equal(&mut self, session: &mut Session, leaves: &[Term], term: Term, candidates: &[Term]) -> Option<Term> {
        let terms = &mut session.values.terms;
        let mut free =
            |&leaf: &Term| (leaf, *self.variables.entry(leaf).or_insert_with(|| terms.var("leaf", terms.sort(leaf))));
        let mut freed: Substitution = leaves.iter().map(&mut free).collect();
        let own = terms.substitute(term, &mut freed);
        for &candidate in candidates {
            let terms = &mut session.values.terms;
            let other = terms.substitute(candidate, &mut freed);
            let same = terms.eq(own, other);
            if !self.samples.iter_mut().rev().all(|sample| sample.holds(terms, same)) || self.is_spent() {
                continue;
            }
            let differs = terms.not(same);
            match session.solve(&[differs], self.deadline.min(Instant::now() + LONGEST_QUERY)) {
                Answer::Unsat => return Some(candidate),
                Answer::Sat(model) => self.remember(&session.values.terms, model, differs),
                Answer::Unknown(_) => self.failures += MOST_FAILURES / 4,
            }
        }
        None
    }

    /// Keeps a counterexample, which is likely to tell the terms above these apart too.
    fn remember(&mut self, terms: &Terms, mut model: Model, differs: Term) {
        self.failures += 1;
        Simulation::pin(&mut model, terms, &[differs]);
        let mut sample = Simulation::with_seed(u64::from(self.failures) << 32);
        sample.restart(model);
        if self.samples.len() == MOST_SAMPLES {
            self.samples.remove(RANDOM_SAMPLES);
        }
        self.samples.push(sample);
    }
}

/// Whether the term can equal another only through its arguments.
fn is_atom(terms: &Terms, term: Term) -> bool {
    terms.args(term).is_empty() || matches!(terms.op(term), Op::Apply(_))
}

/// Moves the leaves of a window one level down, as far as their number allows.
fn deepen(terms: &Terms, leaves: &mut Vec<Term>, inner: &mut Vec<Term>) {
    for leaf in leaves.clone().into_iter().filter(|&leaf| !is_atom(terms, leaf)) {
        if leaves.len() + terms.args(leaf).len() > MOST_LEAVES {
            continue;
        }
        leaves.retain(|&other| other != leaf);
        inner.push(leaf);
        for &arg in terms.args(leaf) {
            if terms.value(arg).is_none() && !leaves.contains(&arg) && !inner.contains(&arg) {
                leaves.push(arg);
            }
        }
    }
}
