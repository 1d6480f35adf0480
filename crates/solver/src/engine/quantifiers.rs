//! The quantifiers of a full assignment: a false one gets a witness, a true one gets instances.

use rustc_hash::FxHashMap;

use super::{Engine, Objection};
use crate::certify::kind;
use crate::egraph::Node;
use crate::preprocess::operands;
use crate::quantifier::{Effort, Finding, Ground, Instance, check_model};
use crate::{Evaluator, Op, Reason, Sort, Term, Terms};

/// Matches up to this generation are used before the candidate model is even built.
const EAGER_GENERATION: u32 = 2;
/// Each weaker source of instances counts as this many generations older.
const EFFORT_PENALTY: u32 = 3;
/// Past this many instances the search would run out of memory before it ran out of terms.
const MAX_INSTANCES: u64 = 500_000;

/// The true quantifiers of an assignment, and what matching found for them.
pub(super) struct Round {
    active: Vec<Term>,
    ground: Ground,
    matches: Vec<Instance>,
}

impl Engine {
    /// Adds witnesses and the youngest instances. `None` if no true quantifier matters.
    pub(super) fn match_triggers(&mut self, terms: &mut Terms, relevant: &[Term]) -> Option<Round> {
        let quantifiers = relevant.iter().filter(|&&term| terms.op(term) == Op::Forall);
        let (active, refuted): (Vec<Term>, Vec<Term>) = quantifiers.partition(|&&quantifier| self.holds(quantifier));
        for quantifier in refuted {
            let witnessed = self.normaliser.signed(terms, (quantifier, false));
            let lemma = terms.or(quantifier, witnessed);
            self.lemma(kind::INSTANCES, quantifier, lemma);
        }
        if active.is_empty() {
            return None;
        }
        let ground = self.snapshot(terms, relevant);
        let mut matches = self.instantiator.find(terms, &ground, &active, Effort::Triggers);
        if matches.first().is_some_and(|oldest| oldest.generation <= EAGER_GENERATION) {
            self.add_instances(terms, std::mem::take(&mut matches));
        }
        Some(Round { active, ground, matches })
    }

    /// Accepts the candidate model if the quantifiers hold in it, and otherwise looks harder for instances.
    pub(super) fn check_quantifiers(
        &mut self,
        terms: &mut Terms,
        relevant: &[Term],
        round: Round,
    ) -> Result<(), Objection> {
        if self.sat.counts.instances > MAX_INSTANCES {
            return Err(Objection::GiveUp(Reason::Quantifiers));
        }
        let Round { active, ground, matches } = round;
        let flat: Vec<Term> = active.iter().map(|&quantifier| self.normaliser.prenex(terms, quantifier)).collect();
        let before = self.progress;
        let is_flat = flat.iter().all(|&form| terms.op(form) == Op::Forall);
        match if is_flat {
            check_model(terms, &flat, relevant, &self.candidate.model, self.theories.arith.deadline)
        } else {
            Finding::Undecided
        } {
            Finding::Holds(mut model) => {
                active.iter().for_each(|&quantifier| model.set(quantifier, true.into()));
                let mut evaluator = Evaluator::new();
                if self.goals().all(|goal| evaluator.eval(terms, &model, goal).is_true()) {
                    self.candidate.model = model;
                    return Ok(());
                }
            }
            Finding::Fails(instances) => {
                self.add_prenex_forms(terms, &active, &flat);
                self.add_instances(terms, instances);
            }
            Finding::Undecided => {}
        }
        let mut oldest = matches.first().map(|instance| instance.generation);
        self.add_instances(terms, matches);
        for (effort, penalty) in [(Effort::SpareTriggers, EFFORT_PENALTY), (Effort::Enumeration, 2 * EFFORT_PENALTY)] {
            if self.progress == before || oldest.is_some_and(|oldest| oldest > penalty) {
                let mut found = self.instantiator.find(terms, &ground, &active, effort);
                found.retain(|instance| {
                    self.progress == before || oldest.is_none_or(|oldest| instance.generation + penalty <= oldest)
                });
                oldest = oldest.or(found.first().map(|instance| instance.generation + penalty));
                self.add_instances(terms, found);
                if effort == Effort::Enumeration {
                    self.add_prenex_forms(terms, &active, &flat);
                }
            }
        }
        Err(if self.progress == before { Objection::GiveUp(Reason::Quantifiers) } else { Objection::Refined })
    }

    fn add_prenex_forms(&mut self, terms: &mut Terms, quantifiers: &[Term], forms: &[Term]) {
        for (&quantifier, &form) in quantifiers.iter().zip(forms) {
            let lemma = terms.implies(quantifier, form);
            self.lemma(kind::INSTANCES, quantifier, lemma);
        }
    }

    fn add_instances(&mut self, terms: &mut Terms, instances: Vec<Instance>) {
        for instance in instances {
            let (inactive, owner) = (terms.not(instance.quantifier), instance.owner);
            let body = self.instantiator.instantiate(terms, instance);
            for conjunct in operands(terms, Op::And, &[body], |_| true) {
                let clause = operands(terms, Op::Or, &[inactive, conjunct], |_| true);
                let lemma = terms.or_all(&clause);
                self.lemma(kind::INSTANCES, owner, lemma);
            }
            self.sat.counts.instances += 1;
        }
    }

    /// Names each class by its constant or else its oldest member, which keeps instances small.
    fn snapshot(&self, terms: &Terms, relevant: &[Term]) -> Ground {
        let mut sorted = relevant.to_vec();
        sorted.sort_by_cached_key(|&term| (terms.value(term).is_none(), self.instantiator.generation(term), term));
        let mut names: FxHashMap<Node, Term> = FxHashMap::default();
        let class = |term: Term| match self.nodes.get(&term) {
            _ if terms.sort(term) == Sort::BOOL => (term, terms.bool(self.holds(term))),
            Some(&node) => (term, *names.entry(self.theories.egraph.root(node)).or_insert(term)),
            None => (term, term),
        };
        Ground::new(terms, &sorted.into_iter().map(class).collect::<Vec<_>>(), self.theories.arith.deadline)
    }
}
