//! CDCL(T) over every theory but bit-vectors and floats, whose operators it reads as uninterpreted functions and
//! whose constants it reads as distinct values.
//!
//! The E-graph and the simplex follow the search. Everything else waits for a full assignment, looks at the terms
//! that matter in it, and adds lemmas where they are wrong.

mod arrays;
mod candidate;
mod certify;
mod datatypes;
mod encode;
mod nonlinear;
mod numbers;
mod quantifiers;
mod reduction;
mod relevancy;
mod theories;

use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::{Column, Linear};
use crate::certify::Evidence;
use crate::egraph::{Habit, Node, Symbol};
use crate::preprocess::Problem;
use crate::quantifier::{Instantiator, Normaliser};
use crate::query::Query;
use crate::sat::{Basis, Lit, Sat, Stop};
use crate::term::Features;
use crate::{Answer, Model, Op, Reason, Sort, Term, Terms, Value};
use theories::Theories;

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Sat,
    Unsat,
    Unknown(Reason),
}

/// Why a full assignment is not the end of the search.
enum Objection {
    /// Lemmas or atoms have been added.
    Refined,
    GiveUp(Reason),
}

/// What a round of lemmas takes from a budget of conflicts: rounds can go on for ever without one.
const CONFLICTS_PER_ROUND: u64 = 4;
/// How many entries of the tableau can be updated in the time of a conflict.
const SIMPLEX_WORK_PER_CONFLICT: u64 = 300;
const LAZY_LINK_ROUNDS: u32 = 200;
/// One lemma for a habit of the E-graph is allowed for this many conflicts.
const CONFLICTS_PER_HABIT: u64 = 10;

/// An incremental search. Formulas may be added between calls to [`Engine::solve`].
pub(crate) struct Engine {
    sat: Sat,
    theories: Theories,
    reducer: reduction::Reducer,
    normaliser: Normaliser,
    instantiator: Instantiator,
    /// Formulas that the caller has added since the last search.
    fresh: Vec<Term>,
    /// The formulas that were asserted, as they were encoded.
    roots: Vec<Term>,
    /// The assumptions of the last search: as given, as reduced, and as literals.
    assumptions: Vec<(Term, Term, Lit)>,
    features: Features,
    /// Formulas that are waiting to become clauses.
    queue: Vec<Term>,
    /// The lemmas that matter whenever a term does.
    lemmas: FxHashMap<Term, Vec<Term>>,
    known_lemmas: FxHashSet<(Term, Term)>,
    /// Counts lemmas and splits, to tell whether a check found anything new.
    progress: u64,
    defined: FxHashSet<Term>,
    lits: FxHashMap<Term, Lit>,
    nodes: FxHashMap<Term, Node>,
    node_terms: Vec<Option<Term>>,
    symbols: FxHashMap<Op, Symbol>,
    columns: FxHashMap<Term, Column>,
    /// The linear forms of the sums and constants that have nodes.
    forms: FxHashMap<Term, Linear>,
    /// The equalities that the simplex has been told about.
    linked: FxHashSet<Term>,
    /// How many more rounds may go to telling it of equalities one by one.
    lazy_links: u32,
    /// Array equalities whose failure has a witness, and paths between constant arrays that have a spare index.
    witnesses: FxHashMap<Term, Term>,
    habit_credit: u64,
    nonlinear_rounds: u32,
    candidate: candidate::Candidate,
    certifier: Option<certify::Certifier>,
}

impl Engine {
    /// An engine with no formulas, that follows the query's options.
    pub fn new(query: &Query) -> Engine {
        Engine {
            sat: Sat::new(query.options.certify),
            theories: Theories::new(),
            reducer: reduction::Reducer::new(query.options.reduction),
            normaliser: Normaliser::default(),
            instantiator: Instantiator::default(),
            fresh: Vec::new(),
            roots: Vec::new(),
            assumptions: Vec::new(),
            features: Features::NONE,
            queue: Vec::new(),
            lemmas: FxHashMap::default(),
            known_lemmas: FxHashSet::default(),
            progress: 0,
            defined: FxHashSet::default(),
            lits: FxHashMap::default(),
            nodes: FxHashMap::default(),
            node_terms: Vec::new(),
            symbols: FxHashMap::default(),
            columns: FxHashMap::default(),
            forms: FxHashMap::default(),
            linked: FxHashSet::default(),
            lazy_links: 0,
            witnesses: FxHashMap::default(),
            habit_credit: 0,
            nonlinear_rounds: 0,
            candidate: candidate::Candidate::default(),
            certifier: query.options.certify.then(certify::Certifier::default),
        }
    }

    /// Adds a formula or a lemma for good.
    pub fn assert(&mut self, formula: Term) {
        self.fresh.push(formula);
    }

    /// Searches under `assumptions` until the query's deadline, or for about `conflicts` conflicts (then the reason
    /// is a timeout). Adds to the query's counts and log. It reads neither the query's assertions nor its assumptions.
    pub fn solve(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        assumptions: &[Term],
        conflicts: Option<u64>,
    ) -> Outcome {
        self.sat.backtrack(0, &mut self.theories);
        self.theories.arith.deadline = query.deadline;
        if let Err(reason) = self.take_in(terms, query, assumptions) {
            return Outcome::Unknown(reason);
        }
        let outcome = self.search(terms, conflicts.unwrap_or(u64::MAX));
        query.stats.add(&std::mem::take(&mut self.sat.counts));
        if outcome == Outcome::Unsat
            && let Err(reason) = self.certify(terms, query)
        {
            return Outcome::Unknown(reason);
        }
        if outcome == Outcome::Sat {
            self.reducer.complete(terms, &mut self.candidate);
            self.normaliser.complete(terms, &mut self.candidate.model);
        }
        outcome
    }

    fn take_in(&mut self, terms: &mut Terms, query: &mut Query, assumptions: &[Term]) -> Result<(), Reason> {
        // An earlier search that ran out of time may have left the encoding unfinished.
        query.check_deadline()?;
        let (mut formulas, mut reduced) = self.reducer.reduce(terms, query, &self.fresh, assumptions)?;
        self.fresh.clear();
        for formula in formulas.iter_mut().chain(&mut reduced) {
            *formula = self.normaliser.normalise(terms, *formula);
        }
        self.features =
            formulas.iter().chain(&reduced).fold(self.features, |all, &formula| all | terms.features(formula));
        self.queue.extend(&formulas);
        self.roots.extend(formulas);
        let encode = |(&given, term)| Ok((given, term, self.literal_in_time(terms, term)?));
        self.assumptions = assumptions.iter().zip(reduced).map(encode).collect::<Result<_, Reason>>()?;
        Ok(())
    }

    fn search(&mut self, terms: &mut Terms, mut conflicts: u64) -> Outcome {
        (self.theories.arith.work, self.theories.arith.work_limit) =
            (0, conflicts.saturating_mul(SIMPLEX_WORK_PER_CONFLICT));
        let assumptions: Vec<Lit> = self.assumptions.iter().map(|assumption| assumption.2).collect();
        loop {
            if let Err(reason) = self.flush(terms) {
                return Outcome::Unknown(reason);
            }
            let before = self.sat.counts.conflicts;
            match self.sat.search(&mut self.theories, &assumptions) {
                Stop::Unsat => return Outcome::Unsat,
                Stop::Paused => {
                    self.habit_credit += self.sat.counts.conflicts - before;
                    self.share_congruences(terms);
                    self.learn_habits(terms);
                }
                Stop::Assigned => match self.final_check(terms) {
                    Ok(()) => return Outcome::Sat,
                    Err(Objection::GiveUp(reason)) => return Outcome::Unknown(reason),
                    Err(Objection::Refined) => conflicts = conflicts.saturating_sub(CONFLICTS_PER_ROUND),
                },
            }
            let spent = self.sat.counts.conflicts + self.theories.arith.work / SIMPLEX_WORK_PER_CONFLICT;
            if spent >= conflicts || self.is_late() {
                return Outcome::Unknown(Reason::Timeout);
            }
        }
    }

    /// Asks each theory about a full assignment, the cheapest first.
    fn final_check(&mut self, terms: &mut Terms) -> Result<(), Objection> {
        if !self.theories.arith.check_integers(&mut self.sat) {
            self.sat.counts.lemmas += 1;
            return Err(Objection::Refined);
        }
        let relevant = self.relevant(terms);
        self.attempt(|engine| engine.check_datatypes(terms, &relevant))?;
        let reads = self.attempt(|engine| engine.check_arrays(terms, &relevant))??;
        let solution = self.theories.arith.solution();
        let numbers = self.attempt(|engine| engine.check_numbers(terms, &relevant, &solution))?;
        let round = self.attempt(|engine| engine.match_triggers(terms, &relevant))?;
        let products = self.attempt(|engine| engine.check_products(terms, &relevant, &solution))?;
        // Instances may still refute what the lemmas on products could not.
        products.or_else(|objection| if round.is_some() { Ok(()) } else { Err(objection) })?;
        self.candidate =
            self.attempt(|engine| engine.check_candidate(terms, &relevant, numbers, &reads, &solution))??;
        round.map_or(Ok(()), |round| self.check_quantifiers(terms, &relevant, round))
    }

    /// Runs one check, and objects if it added anything.
    fn attempt<T>(&mut self, check: impl FnOnce(&mut Engine) -> T) -> Result<T, Objection> {
        let before = self.progress;
        let result = check(self);
        if self.progress == before { Ok(result) } else { Err(Objection::Refined) }
    }

    /// Adds a valid formula of a kind that has no checker.
    fn lemma(&mut self, kind: &'static str, owner: Term, formula: Term) {
        self.lemma_with(owner, formula, || Evidence::Trusted(kind));
    }

    /// Adds a valid formula, which a model must be seen to satisfy whenever `owner` matters.
    fn lemma_with(&mut self, owner: Term, formula: Term, evidence: impl FnOnce() -> Evidence) {
        if formula != Term::TRUE && self.known_lemmas.insert((owner, formula)) {
            self.lemmas.entry(owner).or_default().push(formula);
            // `true` owns no lemma, so it serves to record that the clauses exist.
            if self.known_lemmas.insert((Term::TRUE, formula)) {
                self.queue.push(formula);
                if let Some(certifier) = &mut self.certifier {
                    certifier.evidence.push(evidence());
                }
            }
            self.note_lemma();
        }
    }

    fn note_lemma(&mut self) {
        self.progress += 1;
        self.sat.counts.lemmas += 1;
    }

    fn learn_habits(&mut self, terms: &mut Terms) {
        while self.habit_credit >= CONFLICTS_PER_HABIT
            && let Some(habit) = self.theories.egraph.take_habit()
        {
            self.habit_credit -= CONFLICTS_PER_HABIT;
            self.learn_habit(terms, habit);
        }
    }

    fn learn_habit(&mut self, terms: &mut Terms, habit: Habit) -> Option<()> {
        let (Habit::Congruence(first, last) | Habit::Transitivity(first, _, last)) = habit;
        let (a, b) = (self.term_of(first)?, self.term_of(last)?);
        let premises: Vec<(Term, Term)> = match habit {
            Habit::Congruence(..) => terms.args(a).iter().copied().zip(terms.args(b).iter().copied()).collect(),
            Habit::Transitivity(_, middle, _) => vec![(a, self.term_of(middle)?), (self.term_of(middle)?, b)],
        };
        let mut clause: Vec<Lit> = premises.into_iter().map(|(x, y)| !self.equality(terms, x, y)).collect();
        let conclusion = self.equality(terms, a, b);
        if terms.sort(a) != Sort::BOOL {
            self.theories.egraph.add_shortcut(first, last, conclusion);
        }
        clause.push(conclusion);
        self.sat.add_lemma(Basis::Equality, &clause);
        self.note_lemma();
        Some(())
    }

    /// The formulas that a model must make true.
    fn goals(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.roots.iter().copied().chain(self.assumptions.iter().map(|assumption| assumption.1))
    }

    fn is_late(&self) -> bool {
        self.theories.arith.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn term_of(&self, node: Node) -> Option<Term> {
        *self.node_terms.get(node.index())?
    }

    /// The root of the class of a term that has a node.
    fn class(&self, term: Term) -> Node {
        self.theories.egraph.root(self.nodes[&term])
    }

    /// After `Unsat`: the assumptions that were needed.
    pub fn core(&self) -> Vec<Term> {
        let blamed: FxHashSet<Lit> = self.sat.core.iter().copied().collect();
        self.assumptions
            .iter()
            .filter(|assumption| blamed.contains(&assumption.2))
            .map(|assumption| assumption.0)
            .collect()
    }

    /// After `Sat`: the value of a term in the abstract model; `None` if the formulas hold whatever it is. Bit-vectors
    /// and floats that are equal to no constant get values that differ from all others, as far as their width allows.
    pub fn value(&self, term: Term) -> Option<Value> {
        self.candidate.values.get(&term).cloned()
    }

    /// After `Sat`: the variables and functions of the abstract model.
    pub fn model(&self) -> Model {
        self.candidate.model.clone()
    }
}

/// Decides a query that has no bit-vectors or floats.
pub(crate) fn check(terms: &mut Terms, query: &mut Query) -> Answer {
    let mut problem = Problem::new(query.assertions, query.assumptions);
    let is_quantified = |&formula: &Term| terms.features(formula).intersects(Features::QUANTIFIER);
    // A log should show the formulas that were given.
    if !query.options.log
        && !query.assertions.iter().chain(query.assumptions).any(is_quantified)
        && let Err(reason) = problem.simplify(terms, query)
    {
        return Answer::Unknown(reason);
    }
    let mut engine = Engine { lazy_links: LAZY_LINK_ROUNDS, ..Engine::new(query) };
    problem.assertions.iter().for_each(|&formula| engine.assert(formula));
    match engine.solve(terms, query, &problem.assumptions, None) {
        Outcome::Sat => {
            let mut model = engine.candidate.model;
            problem.complete(terms, &mut model);
            Answer::Sat(model)
        }
        Outcome::Unsat => {
            let blamed: FxHashSet<Term> = engine.core().into_iter().collect();
            let pairs = query.assumptions.iter().zip(&problem.assumptions);
            query.core = pairs.filter(|(_, simplified)| blamed.contains(simplified)).map(|(&given, _)| given).collect();
            Answer::Unsat
        }
        Outcome::Unknown(reason) => Answer::Unknown(reason),
    }
}
