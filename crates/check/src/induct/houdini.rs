//! Keeps the largest inductive part of a set of guesses, after Flanagan and Leino's Houdini.
//!
//! Sample runs remove most guesses before the solver is asked. The equalities that are left are substituted into the
//! step, so that what the two loops share is again one term.

use std::time::Instant;

use equiv_solver::{Answer, Model, Op, Substitution, Term, Terms};
use rustc_hash::FxHashSet;

use super::Problem;
use super::alike::merge_alike;
use super::candidates::{Candidate, Kind};
use super::product::{Product, STEPS};
use super::sample::{self, MOST_TURNS, Simulation};
use super::turn::{dependents, goes_on, rewritten};
use crate::prove::{Notation, Session, most_of, share};

/// The most steps that a run can be expected to replay.
const LATEST_LEAD: u128 = 1 << 20;

/// What holds before every step.
pub(super) struct Invariant {
    pub candidates: Vec<Candidate>,
    /// The variables that it defines, in terms of the others.
    definitions: Vec<(Term, Term)>,
    /// Those, and the terms that are known to have a simpler form.
    pub equalities: Vec<(Term, Term)>,
    /// The results of inner loops that repeat others, each with the one that stands for it.
    pub merged: Vec<(Term, Term)>,
    /// Makes those replacements.
    pub substitution: Substitution,
    /// The rest of the invariant.
    pub formulas: Vec<Term>,
    /// The context, the invariant, and what is known of the turns of a step and of the loops in them.
    pub step: Problem,
}

pub(super) struct Houdini<'h> {
    product: &'h Product,
    /// What holds when the product starts.
    context: Vec<Term>,
    candidates: Vec<Candidate>,
    /// Guesses that no run has refuted, but that are not being proved.
    dormant: Vec<Candidate>,
    depth: u32,
    simulation: Simulation,
}

impl<'h> Houdini<'h> {
    pub fn new(product: &'h Product, context: Vec<Term>, candidates: Vec<Candidate>, depth: u32) -> Self {
        Self { product, context, candidates, dormant: Vec::new(), depth, simulation: Simulation::new() }
    }

    pub fn run(mut self, session: &mut Session, deadline: Instant) -> Option<Invariant> {
        self.sample(session, deadline)?;
        self.set_aside_needless();
        self.hold_initially(session, deadline)?;
        loop {
            while self.set_aside_needless() {
                self.hold_initially(session, deadline)?;
            }
            let mut invariant = self.assume(session);
            if self.is_preserved(session, &mut invariant, deadline)? {
                return Some(invariant);
            }
        }
    }

    fn sample(&mut self, session: &mut Session, deadline: Instant) -> Option<()> {
        let terms = &mut session.values.terms;
        let (start, step) = (self.product.start(terms), self.product.step(terms));
        let (mut at_start, mut after_step): (Substitution, Substitution) =
            (start.iter().copied().collect(), step.iter().copied().collect());
        let inner = self.product.inner_loops().concat();
        let mut wishes: Vec<Term> = inner.iter().flat_map(|summary| goes_on(terms, summary)).collect();
        wishes.push(terms.or_all(&inner.iter().map(|summary| summary.entered).collect::<Vec<_>>()));
        if inner.is_empty() {
            let first = [vec![self.product.steps], self.product.step_facts()].concat();
            wishes = first.iter().flat_map(|&wish| [wish, terms.substitute(wish, &mut after_step)]).collect();
        }
        let mut opening = |terms: &mut Terms, roots: &[Term]| {
            roots.iter().map(|&root| terms.substitute(root, &mut at_start)).collect::<Vec<_>>()
        };
        let (wishes, updates) =
            (opening(terms, &wishes), opening(terms, &step.iter().map(|&(_, next)| next).collect::<Vec<_>>()));
        for model in sample::inputs(session, &self.context, &wishes, &updates, share(deadline, 16))? {
            self.simulate(&mut session.values.terms, model, &start, deadline);
        }
        Some(())
    }

    /// Drops the guesses that fail in a state, or in those that follow it.
    fn simulate(&mut self, terms: &mut Terms, model: Model, state: &[(Term, Term)], deadline: Instant) {
        let (step, loops) = (self.product.step(terms), self.product.inner_loops().concat());
        let continues = terms.and_all(&[vec![self.product.steps], self.product.step_facts()].concat());
        self.simulation.restart(model);
        self.simulation.assign(terms, state.iter().copied());
        for _ in 0..MOST_TURNS / 2 {
            self.candidates.retain(|candidate| self.simulation.holds(terms, candidate.formula));
            self.dormant.retain(|candidate| self.simulation.holds(terms, candidate.formula));
            if self.simulation.settle(terms, &loops).is_none()
                || !self.simulation.holds(terms, continues)
                || Instant::now() > deadline
            {
                break;
            }
            self.simulation.assign(terms, step.iter().copied());
        }
    }

    /// Sets aside what is costly to prove and, given the simpler guesses that are left, unlikely to be needed. Says
    /// whether any guess has come back, because the one that made it needless has failed.
    fn set_aside_needless(&mut self) -> bool {
        let all = || self.candidates.iter().chain(&self.dormant);
        let defined = |kind: Kind| {
            all().filter(move |candidate| candidate.kind == kind).filter_map(|candidate| candidate.definition)
        };
        let subjects = |kind: Kind| defined(kind).map(|(variable, _)| variable).collect::<FxHashSet<Term>>();
        let (counters, copies, progressions) =
            (subjects(Kind::Counter), subjects(Kind::Copy), subjects(Kind::Progression));
        let member = |term: Term| {
            self.product.variables.iter().find(|variable| variable.term == term).map(|variable| variable.member)
        };
        let across: FxHashSet<Term> =
            defined(Kind::Copy).filter(|&(a, b)| member(a) != member(b)).flat_map(|(a, b)| [a, b]).collect();
        let is_needless = |candidate: &Candidate| match (candidate.subject, candidate.kind) {
            (None, _) => false,
            (Some(subject), _) if counters.contains(&subject) => true,
            (Some(subject), Kind::Progression) => across.contains(&subject),
            (Some(subject), Kind::Order) => {
                copies.contains(&subject) || (progressions.contains(&subject) && !across.contains(&subject))
            }
            (Some(_), _) => false,
        };
        let woken: Vec<Candidate> = self.dormant.extract_if(.., |candidate| !is_needless(candidate)).collect();
        self.dormant.extend(self.candidates.extract_if(.., |candidate| is_needless(candidate)));
        self.candidates.extend(&woken);
        self.candidates.sort_by_key(|candidate| candidate.kind);
        !woken.is_empty()
    }

    fn hold_initially(&mut self, session: &mut Session, deadline: Instant) -> Option<()> {
        let start = self.product.start(&mut session.values.terms);
        loop {
            let (terms, mut substitution) = (&mut session.values.terms, start.iter().copied().collect());
            let claims: Vec<Term> = self
                .candidates
                .iter()
                .map(|candidate| terms.substitute(candidate.formula, &mut substitution))
                .collect();
            let all = terms.and_all(&claims);
            let query = [&self.context[..], &[terms.not(all)]].concat();
            match session.solve(&query, share(deadline, 5)) {
                Answer::Unsat => return Some(()),
                Answer::Sat(model) => self.reject(session, &claims, model, &start, deadline),
                Answer::Unknown(_) => {
                    return self.check_singly(session, &self.context.clone(), &claims, deadline).map(drop);
                }
            }
        }
    }

    /// Drops the guesses whose claims fail in a model, and those that fail on the run from the state that it gives.
    fn reject(
        &mut self,
        session: &mut Session,
        claims: &[Term],
        mut model: Model,
        state: &[(Term, Term)],
        deadline: Instant,
    ) {
        Simulation::pin(&mut model, &session.values.terms, &[claims, &self.context].concat());
        let (terms, mut evaluator, mut claims) =
            (&mut session.values.terms, equiv_solver::Evaluator::new(), claims.iter());
        self.candidates.retain(|_| claims.next().is_some_and(|&claim| evaluator.eval(terms, &model, claim).is_true()));
        self.simulate(terms, model, state, deadline);
    }

    /// Keeps the guesses whose claims the solver proves one by one, and says whether that is all of them.
    fn check_singly(
        &mut self,
        session: &mut Session,
        facts: &[Term],
        claims: &[Term],
        deadline: Instant,
    ) -> Option<bool> {
        let mut open: Vec<Term> = claims.iter().copied().filter(|&claim| claim != Term::TRUE).collect();
        let mut failed = FxHashSet::default();
        open.reverse();
        while let Some(claim) = open.pop() {
            let slice = share(deadline, (open.len() as u32).clamp(2, 6));
            let fails = session.values.terms.not(claim);
            match session.solve(&[facts, &[fails]].concat(), Some(slice).filter(|_| Instant::now() < deadline)?) {
                Answer::Unsat => open.retain(|&other| other != claim),
                Answer::Unknown(_) => _ = failed.insert(claim),
                Answer::Sat(model) => {
                    failed.insert(claim);
                    failed.extend(open.extract_if(.., |other| !model.eval(&session.values.terms, *other).is_true()));
                }
            }
        }
        let mut claims = claims.iter();
        self.candidates.retain(|_| claims.next().is_some_and(|claim| !failed.contains(claim)));
        Some(failed.is_empty())
    }

    /// The guesses as a hypothesis.
    fn assume(&self, session: &mut Session) -> Invariant {
        let terms = &mut session.values.terms;
        let definitions = self.definitions(terms);
        let mut substitution: Substitution = definitions.iter().copied().collect();
        let mut formulas: Vec<Term> =
            self.candidates.iter().map(|candidate| terms.substitute(candidate.formula, &mut substitution)).collect();
        let mut seen = FxHashSet::default();
        formulas.retain(|&formula| formula != Term::TRUE && seen.insert(formula));
        formulas.retain(|&formula| {
            terms.op(formula) != Op::Or || !terms.args(formula).iter().any(|part| seen.contains(part))
        });

        let widened = self
            .candidates
            .iter()
            .filter(|candidate| candidate.kind == Kind::Widened)
            .filter_map(|candidate| candidate.definition);
        let widened = widened.map(|(wide, value)| (wide, terms.substitute(value, &mut substitution)));
        let equalities: Vec<(Term, Term)> = definitions.iter().copied().chain(widened).collect();
        let mut substitution: Substitution = equalities.iter().copied().collect();
        let mut facts = [&self.context[..], &formulas].concat();
        facts.extend(self.product.step_facts().into_iter().map(|fact| terms.substitute(fact, &mut substitution)));
        let mut loops = self
            .product
            .inner_loops()
            .map(|loops| loops.iter().map(|inner| rewritten(terms, inner, &mut substitution)).collect());
        let merged = merge_alike(terms, &mut loops, &mut facts);
        if !merged.is_empty() {
            substitution = definitions.iter().chain(&merged).copied().collect();
        }
        let step = Problem::new(session, facts, loops, self.depth + 1);
        Invariant { candidates: self.candidates.clone(), definitions, equalities, merged, substitution, formulas, step }
    }

    /// A value for as many variables as the guesses allow, with no cycle.
    fn definitions(&self, terms: &mut Terms) -> Vec<(Term, Term)> {
        let mut chosen: Vec<(Term, Term)> = Vec::new();
        let is_variable = |term: Term| {
            term == self.product.count || self.product.variables.iter().any(|variable| variable.term == term)
        };
        for (variable, value) in self.candidates.iter().filter_map(|candidate| candidate.definition) {
            if !is_variable(variable) || chosen.iter().any(|&(defined, _)| defined == variable) {
                continue;
            }
            let value = terms.substitute(value, &mut chosen.iter().copied().collect());
            if dependents(terms, &[value], &[variable].into_iter().collect()).is_empty() {
                let mut substitution: Substitution = [(variable, value)].into_iter().collect();
                chosen.iter_mut().for_each(|(_, earlier)| *earlier = terms.substitute(*earlier, &mut substitution));
                chosen.push((variable, value));
            }
        }
        chosen
    }

    /// Notes a query whose models are inputs on which two variables that were equal part, and the loops then end. It
    /// solves for the turn, however late that is.
    fn leave_lead(&self, session: &mut Session, invariant: &mut Invariant, claims: &[Term], model: &Model) {
        let terms = &mut session.values.terms;
        let mut copies = self.candidates.iter().zip(claims).filter(|(candidate, _)| candidate.kind == Kind::Copy);
        let (0, Some((_, &claim))) = (self.depth, copies.find(|&(_, &claim)| !model.eval(terms, claim).is_true()))
        else {
            return;
        };
        let (mut after_step, latest) = (self.product.step(terms).into_iter().collect(), terms.bv(64, LATEST_LEAD));
        let continues = terms.substitute(self.product.steps, &mut after_step);
        let wishes = [self.product.steps, terms.not(continues), terms.ule(self.product.count, latest)];
        let wishes = wishes.map(|wish| terms.substitute(wish, &mut invariant.substitution));
        session.leads.push([&invariant.step.facts[..], &wishes, &[terms.not(claim)]].concat());
    }

    /// Brings back the definitions that were set aside and that rule out this state, if there are any.
    fn wake_violated(&mut self, terms: &mut Terms, invariant: &mut Invariant, model: &Model) -> bool {
        let (known, mut evaluator) = (self.candidates.len(), equiv_solver::Evaluator::new());
        let is_violated = |candidate: &mut Candidate| {
            let formula = terms.substitute(candidate.formula, &mut invariant.substitution);
            matches!(candidate.kind, Kind::Derived | Kind::Progression)
                && !evaluator.eval(terms, model, formula).is_true()
        };
        self.candidates
            .extend(self.dormant.extract_if(.., is_violated).map(|candidate| Candidate { subject: None, ..candidate }));
        self.candidates.len() > known
    }

    /// Whether a step keeps all the guesses; if not, some are dropped.
    fn is_preserved(&mut self, session: &mut Session, invariant: &mut Invariant, deadline: Instant) -> Option<bool> {
        let terms = &mut session.values.terms;
        let step = self.product.step(terms);
        let mut after_step: Substitution = step.iter().copied().collect();
        let mut claim = |candidate: &Candidate| {
            let after = terms.substitute(candidate.formula, &mut after_step);
            terms.substitute(after, &mut invariant.substitution)
        };
        let claims: Vec<Term> = self.candidates.iter().map(&mut claim).collect();
        let (steps, all) = (terms.substitute(self.product.steps, &mut invariant.substitution), terms.and_all(&claims));
        let query = [steps, terms.not(all)];
        let slice = if invariant.step.nodes.is_empty() { share(deadline, 3) } else { most_of(deadline) };
        match invariant.step.refute(session, &query, slice) {
            Answer::Unsat => Some(true),
            _ if Instant::now() >= deadline => None,
            Answer::Sat(model) if self.wake_violated(&mut session.values.terms, invariant, &model) => {
                self.hold_initially(session, deadline).map(|()| false)
            }
            Answer::Sat(model) => {
                let terms = &mut session.values.terms;
                let state: Vec<(Term, Term)> = step
                    .iter()
                    .map(|&(variable, next)| (variable, terms.substitute(next, &mut invariant.substitution)))
                    .collect();
                self.leave_lead(session, invariant, &claims, &model);
                // The run from this state need not be a real one, so it says nothing of what was not assumed.
                let dormant = std::mem::take(&mut self.dormant);
                self.reject(session, &claims, model, &state, deadline);
                self.dormant = dormant;
                Some(false)
            }
            Answer::Unknown(_) => {
                self.check_singly(session, &[&invariant.step.facts[..], &[steps]].concat(), &claims, deadline)
            }
        }
    }
}

impl Invariant {
    /// The invariant for people.
    pub fn describe(&self, terms: &Terms) -> Vec<String> {
        let definitions = self.definitions.iter().filter(|&&(variable, _)| terms.name(variable) != Some(STEPS));
        let definitions =
            definitions.map(|&(variable, value)| (format!("{} = ", terms.name(variable).unwrap_or_default()), value));
        let formulas = self.formulas.iter().map(|&formula| (String::new(), formula));
        Notation::new(terms, false).lines(&definitions.chain(formulas).collect::<Vec<_>>())
    }
}
