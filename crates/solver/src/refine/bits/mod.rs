//! The refinement loop at the level of bits.
//!
//! CaDiCaL gets the circuits of the cheap operators. Costly operators, applications and array reads are free. Each
//! model is checked against their real meaning, though only where the formulas' truth rests on them, and each term
//! that it got wrong gets a lemma. All lemmas are valid, so they are kept from one check to the next.

mod arithmetic;
mod array_model;
mod arrays;
mod assignment;
mod cases;
mod functions;
mod order;
mod relevance;

use rustc_hash::{FxHashMap, FxHashSet};

use self::arrays::Arrays;
use self::assignment::Assignment;
use self::relevance::Relevant;
use super::{Verdict, holds};
use crate::bv::circuit::{Bit, Gates, Sat};
use crate::bv::normal::Normalizer;
use crate::bv::{Blaster, is_costly, is_scaling};
use crate::certify::{Evidence, kind};
use crate::query::Query;
use crate::{Means, Model, Options, Reason, Refine, Step, Term, Terms};

/// What one round of the loop costs, in conflicts.
const ROUND_COST: u64 = 10;

/// How many cases the normal form may refute before it stops holding back other refinements.
const MAX_CASES: u32 = 200;

const ROUNDS_BEFORE_SCATTER: u32 = 2;

/// How much one call may do.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub conflicts: Option<u64>,
    /// Whether costly operators may get their circuits.
    pub circuits: bool,
}

/// What is learnt from a spurious model.
struct Refinement {
    rule: &'static str,
    about: Vec<Term>,
    /// Without one, the term that it is about gets its circuit.
    lemma: Option<Term>,
    evidence: Evidence,
}

impl Refinement {
    fn lemma(rule: &'static str, about: &[Term], lemma: Term, evidence: Evidence) -> Refinement {
        Refinement { rule, about: about.to_vec(), lemma: Some(lemma), evidence }
    }

    fn is_dear(&self, terms: &Terms) -> bool {
        self.lemma.is_none() && !is_scaling(terms, self.about[0])
    }
}

pub(super) struct BitSolver {
    blaster: Blaster,
    sat: Sat,
    /// For each equality of arrays, the formula that they differ at an index made for the purpose.
    witnesses: FxHashMap<Term, Term>,
    /// How often each abstract term has been paired with another.
    pairings: FxHashMap<Term, u32>,
    /// Lemmas of this check whose own terms must be right too, because they bring in new reads or equalities.
    standing: Vec<Term>,
    order: order::Order,
    asserted: FxHashSet<Term>,
    /// The lemmas that were added in normal form.
    tidied: FxHashSet<Term>,
    /// Whether the normal form is worth trying on the next model's case.
    tries_cases: bool,
    refuted_cases: u32,
    clashing_rounds: u32,
    /// For the lemmas that have not been checked, if proofs are.
    evidence: Vec<Evidence>,
    /// The last model that was wrong only about costly operators.
    pub near_miss: Model,
}

impl BitSolver {
    pub(super) fn new(Options { refine, certify, .. }: Options) -> BitSolver {
        BitSolver {
            blaster: Blaster::new(if refine == Refine::Eager { |_, _| false } else { is_costly }),
            sat: Sat::new(certify),
            witnesses: FxHashMap::default(),
            pairings: FxHashMap::default(),
            standing: Vec::new(),
            order: order::Order::default(),
            asserted: FxHashSet::default(),
            tidied: FxHashSet::default(),
            tries_cases: true,
            refuted_cases: 0,
            clashing_rounds: 0,
            evidence: Vec::new(),
            near_miss: Model::new(),
        }
    }

    /// Whether it is worth using again for `formulas`: a model must assign all that earlier checks left behind.
    pub(super) fn suits(&self, terms: &Terms, formulas: &[Term]) -> bool {
        let shared = terms.post_order(formulas).into_iter().filter(|&term| self.blaster.word(term).is_some()).count();
        self.asserted.is_empty() && self.blaster.term_count() <= 3 * shared
    }

    /// A measure of all the work done so far.
    pub(super) fn propagations(&self) -> u64 {
        self.sat.propagations()
    }

    /// Makes `formulas` true for good, which lets CaDiCaL simplify with them but ends the solver's reuse.
    pub(super) fn commit(&mut self, terms: &Terms, query: &mut Query, formulas: &[Term]) -> Result<(), Reason> {
        for &formula in formulas {
            if self.asserted.insert(formula) {
                self.assert(terms, query, formula)?;
            }
        }
        Ok(())
    }

    fn assert(&mut self, terms: &Terms, query: &mut Query, formula: Term) -> Result<(), Reason> {
        let bit = self.blaster.formula(terms, formula, query.deadline)?;
        self.with_sat(query, |sat, gates| sat.assert(gates, bit)).ok_or(Reason::Timeout)
    }

    /// The whole query gives up the time that it will take to free what CaDiCaL is given.
    fn with_sat<T>(&mut self, query: &mut Query, work: impl FnOnce(&mut Sat, &Gates) -> T) -> T {
        self.sat.deadline = query.deadline;
        let result = work(&mut self.sat, &self.blaster.gates);
        query.deadline = self.sat.deadline;
        result
    }

    /// Starts the next search from random inputs. Left to itself it moves indices apart one bit at a time, and they
    /// run into each other again.
    fn scatter(&mut self) {
        let mut rng = fastrand::Rng::with_seed(self.blaster.gates.len() as u64);
        let mut lanes = Vec::new();
        self.blaster.gates.simulate(&mut lanes, |_| rng.u64(..));
        self.sat.steer(&lanes);
    }

    /// Decides the conjunction of `formulas`; `None` if that takes more than is allowed.
    pub(super) fn solve(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        mut normalizer: Option<&mut Normalizer>,
        formulas: &[Term],
        Allowance { conflicts: mut budget, circuits }: Allowance,
    ) -> Result<Option<Verdict>, Reason> {
        let assumed: Vec<Term> = formulas.iter().copied().filter(|formula| !self.asserted.contains(formula)).collect();
        let bits = assumed.iter().map(|&formula| self.blaster.formula(terms, formula, query.deadline));
        let bits = bits.collect::<Result<Vec<Bit>, Reason>>()?;
        if let Some(normalizer) = &mut normalizer {
            let lemmas = self.order.lemmas(terms, normalizer, formulas);
            if !lemmas.is_empty() {
                query.trust(kind::OPERATORS);
            }
            lemmas.into_iter().try_for_each(|lemma| self.assert(terms, query, lemma))?;
        }
        self.standing.clear();
        self.tries_cases = true;
        while budget != Some(0) {
            query.check_deadline()?;
            let before = self.sat.conflicts();
            let satisfiable = self.with_sat(query, |sat, gates| sat.solve(gates, &bits, budget));
            let conflicts = self.sat.conflicts() - before;
            query.stats.conflicts += conflicts;
            budget = budget.map(|budget| budget.saturating_sub(conflicts + ROUND_COST));
            match satisfiable {
                None => break,
                Some(false) => {
                    let failed = assumed.into_iter().zip(bits).filter(|&(_, bit)| self.sat.failed(bit));
                    let (mut needed, failed): (Vec<Term>, Vec<Bit>) = failed.unzip();
                    self.certify(terms, query, &failed)?;
                    needed.extend(&self.asserted);
                    return Ok(Some(Verdict::Unsat(needed)));
                }
                Some(true) => match self.examine(terms, query, normalizer.as_deref_mut(), formulas) {
                    Ok(model) => return Ok(Some(Verdict::Sat(model))),
                    Err(refinements) if refinements.is_empty() => {
                        return query.check_deadline().and(Err(Reason::Unsupported));
                    }
                    Err(refinements) if !circuits && refinements.iter().any(|next| next.is_dear(terms)) => break,
                    Err(refinements) => {
                        let reads_clash = refinements.iter().any(|next| next.rule == arrays::CLASH);
                        refinements.into_iter().try_for_each(|next| self.learn(terms, query, next))?;
                        self.clashing_rounds += u32::from(reads_clash);
                        if reads_clash && self.clashing_rounds == ROUNDS_BEFORE_SCATTER {
                            self.scatter();
                        }
                    }
                },
            }
        }
        query.check_deadline().map(|()| None)
    }

    /// Checks CaDiCaL's proof that the `failed` assumptions cannot all hold, and the lemmas that it was given.
    fn certify(&mut self, terms: &Terms, query: &mut Query, failed: &[Bit]) -> Result<(), Reason> {
        query.trust(kind::CIRCUITS);
        query.trust(kind::CLAUSES);
        self.sat.certify(failed, query.certificate);
        query.check_evidence(terms, &mut self.evidence)
    }

    /// A real model of `formulas` made from CaDiCaL's, or else what rules that one out: nothing, if time is up.
    fn examine(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        mut normalizer: Option<&mut Normalizer>,
        formulas: &[Term],
    ) -> Result<Model, Vec<Refinement>> {
        let assignment = Assignment::new(&self.blaster, |input| self.sat.value(input));
        let roots = [formulas, &self.standing].concat();
        let relevant = Relevant::find(terms, &assignment, &roots, &self.witnesses);
        let mut found = Vec::new();
        let links = functions::check(terms, &assignment, &relevant.applications, &mut found);
        let arrays = Arrays::check(terms, query, &assignment, &relevant, links, &mut found).map_err(|_| Vec::new())?;
        if let Some(normalizer) = &mut normalizer {
            arrays.add_neighbours(terms, normalizer, &mut found);
            tidy(terms, normalizer, &mut self.tidied, &mut found);
        }
        found
            .extend(relevant.unwitnessed.iter().map(|&equality| arrays::witness(terms, equality, &mut self.witnesses)));
        let is_consistent = found.is_empty();
        if is_consistent {
            let candidate = array_model::build(terms, &assignment, &relevant, &arrays, &mut found);
            if holds(terms, &candidate, formulas) {
                return Ok(candidate);
            }
            stand(&mut self.standing, &mut found);
            self.near_miss = candidate;
        }
        let structural = found.len();
        arithmetic::check(terms, &assignment, &relevant.abstracted, &mut self.pairings, &mut found);
        if let Some(normalizer) = normalizer
            && found.get(structural).is_some_and(|next| self.tries_cases || next.lemma.is_none())
        {
            let refuted = cases::refute(terms, query, normalizer, &assignment, &relevant.atoms);
            self.tries_cases = refuted.is_some() && self.refuted_cases < MAX_CASES;
            if let Some(refuted) = refuted {
                // Too many cases can be alike in all that matters, so past a point the other refinements go in as well.
                self.refuted_cases += 1;
                found.truncate(if self.tries_cases { structural } else { found.len() });
                found.push(refuted);
            }
        }
        if is_consistent && found.is_empty() {
            found = array_model::unequal_links(terms, &self.near_miss, &arrays);
            stand(&mut self.standing, &mut found);
        }
        Err(found)
    }

    fn learn(&mut self, terms: &Terms, query: &mut Query, refinement: Refinement) -> Result<(), Reason> {
        let Refinement { rule, about, lemma, evidence } = refinement;
        query.check_deadline()?;
        self.evidence.extend(query.options.certify.then_some(evidence));
        match lemma {
            Some(lemma) => self.assert(terms, query, lemma)?,
            None => {
                let bits = self.blaster.define(terms, about[0], query.deadline)?;
                self.with_sat(query, |sat, gates| bits.into_iter().try_for_each(|bit| sat.assert(gates, bit)))
                    .ok_or(Reason::Timeout)?;
            }
        }
        query.stats.refinements += 1;
        let means = if lemma.is_some() { Means::Algebraic } else { Means::BitLevel };
        query.log(|| Step::Refine { rule, means, terms: about, lemma });
        Ok(())
    }
}

/// Adds the lemmas of `found` to the standing ones, and drops those that were there already.
fn stand(standing: &mut Vec<Term>, found: &mut Vec<Refinement>) {
    found.retain(|refinement| refinement.lemma.is_some_and(|lemma| !standing.contains(&lemma)));
    standing.extend(found.iter().filter_map(|refinement| refinement.lemma));
}

/// Puts lemmas in normal form, where `p + 1 = q + 1` and `p + 2 = q + 2` are one condition. That form may rest on what
/// the abstraction does not know, and so fail to exclude the model: a lemma that comes up again goes in as it is.
fn tidy(terms: &mut Terms, normalizer: &mut Normalizer, tidied: &mut FxHashSet<Term>, found: &mut [Refinement]) {
    for lemma in found.iter_mut().filter_map(|refinement| refinement.lemma.as_mut()) {
        if tidied.insert(*lemma) {
            *lemma = normalizer.normalize(terms, *lemma);
        }
    }
}
