//! Quantifiers: negation normal form and Skolemisation, then instances.
//!
//! Instances come from E-matching on triggers, from a finite check of the candidate model where the fragment allows
//! one, and, when both run dry, from enumerating the Herbrand universe. Each instance has a generation, one more than
//! that of the terms that it was made from, and the oldest go first: so no matching loop starves the rest.

mod enumerate;
mod finite;
mod ground;
mod matching;
mod normalise;
mod trigger;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(crate) use finite::{Finding, check_model};
pub(crate) use ground::Ground;
pub(crate) use normalise::Normaliser;

use crate::term::Features;
use crate::{Op, Substitution, Term, Terms};
use ground::Body;
use matching::Program;

/// The most instances that one round adds.
const MAX_INSTANCES_PER_ROUND: usize = 400;
/// The most matches of one quantifier that one round looks at.
const MAX_MATCHES: usize = 20_000;

type Binding = SmallVec<[Term; 4]>;

/// Where instances come from; later ones are less likely to help.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    Triggers,
    SpareTriggers,
    Enumeration,
}

/// Terms for the variables of a quantifier.
pub(crate) struct Instance {
    pub quantifier: Term,
    /// The term that called for the instance. While that does not matter, nor does the instance.
    pub owner: Term,
    pub generation: u32,
    binding: Binding,
    /// Whether the assignment makes the instance false.
    is_conflicting: bool,
}

struct Quantifier {
    variables: Vec<Term>,
    body: Body,
    triggers: Vec<Program>,
    spare_triggers: Vec<Program>,
    /// The instances made so far, each with its owner.
    made: Vec<(Term, Binding)>,
}

#[derive(Default)]
pub(crate) struct Instantiator {
    quantifiers: FxHashMap<Term, Quantifier>,
    /// Zero for the terms that are not here.
    generations: FxHashMap<Term, u32>,
}

impl Instantiator {
    pub fn generation(&self, term: Term) -> u32 {
        self.generations.get(&term).copied().unwrap_or(0)
    }

    /// The best new instances of the `active` quantifiers that `effort` finds.
    pub fn find(&mut self, terms: &mut Terms, ground: &Ground, active: &[Term], effort: Effort) -> Vec<Instance> {
        let mut found = Vec::new();
        for &quantifier in active {
            self.quantifiers.entry(quantifier).or_insert_with(|| Quantifier::new(terms, quantifier));
            self.find_for(terms, ground, quantifier, effort, &mut found);
        }
        if found.iter().any(|instance| instance.is_conflicting) {
            found.retain(|instance| instance.is_conflicting);
        }
        found.sort_by_key(|instance| instance.generation);
        let oldest = found.first().map_or(0, |instance| instance.generation);
        found.retain(|instance| instance.generation <= oldest + 1);
        found.truncate(MAX_INSTANCES_PER_ROUND);
        found
    }

    fn find_for(&self, terms: &mut Terms, ground: &Ground, term: Term, effort: Effort, found: &mut Vec<Instance>) {
        let quantifier = &self.quantifiers[&term];
        let domains = if effort == Effort::Enumeration { enumerate::domains(terms, ground, term) } else { Vec::new() };
        let classes = |binding: &[Term]| binding.iter().map(|&value| ground.class(value)).collect::<Binding>();
        let in_force = quantifier.made.iter().filter(|(owner, _)| ground.contains(*owner));
        let mut seen: FxHashSet<Binding> = in_force.map(|(_, binding)| classes(binding)).collect();
        let (mut budget, mut scratch, first) = (MAX_MATCHES, Vec::new(), found.len());
        let wanted = if effort == Effort::Enumeration { enumerate::INSTANCES_PER_QUANTIFIER } else { MAX_MATCHES };
        let mut offer = |binding: &[Term], matched: &[Term]| {
            let binding = classes(binding);
            let is_plain = binding.iter().all(|&value| !terms.features(value).intersects(Features::QUANTIFIER));
            if is_plain && seen.insert(binding.clone()) {
                let truth = quantifier.body.truth(terms, ground, &binding, &mut scratch);
                if truth != Some(true) {
                    let age = |&term: &Term| self.generation(term);
                    let generation = 1 + matched.iter().chain(&binding).chain([&term]).map(age).max().unwrap_or(0);
                    let owner = matched.iter().copied().max().unwrap_or(term);
                    found.push(Instance {
                        quantifier: term,
                        owner,
                        generation,
                        binding,
                        is_conflicting: truth.is_some(),
                    });
                }
            }
            budget = budget.saturating_sub(1);
            budget > 0 && found.len() - first < wanted
        };
        match effort {
            Effort::Triggers => quantifier.triggers.iter().for_each(|trigger| trigger.run(terms, ground, &mut offer)),
            Effort::SpareTriggers => {
                quantifier.spare_triggers.iter().for_each(|trigger| trigger.run(terms, ground, &mut offer))
            }
            Effort::Enumeration => enumerate::tuples(&domains, |binding| offer(binding, &[])),
        }
    }

    /// The body of the quantifier at this instance. Its new terms get the instance's generation.
    pub fn instantiate(&mut self, terms: &mut Terms, instance: Instance) -> Term {
        let quantifier =
            self.quantifiers.entry(instance.quantifier).or_insert_with(|| Quantifier::new(terms, instance.quantifier));
        let mut substitution: Substitution =
            quantifier.variables.iter().copied().zip(instance.binding.iter().copied()).collect();
        quantifier.made.push((instance.owner, instance.binding));
        let first_new = terms.count();
        let body = terms.substitute(terms.quantifier_parts(instance.quantifier).2, &mut substitution);
        terms.post_order_where(&[body], |term| {
            term.index() >= first_new && self.generations.insert(term, instance.generation).is_none()
        });
        body
    }
}

impl Quantifier {
    fn new(terms: &Terms, quantifier: Term) -> Quantifier {
        let (variables, _, body) = terms.quantifier_parts(quantifier);
        let compile = |triggers: Vec<Vec<Term>>| {
            triggers.iter().filter_map(|trigger| Program::compile(terms, variables, trigger)).collect()
        };
        let (triggers, spare_triggers) = trigger::choose(terms, quantifier);
        Quantifier {
            variables: variables.to_vec(),
            body: Body::new(terms, variables, body),
            triggers: compile(triggers),
            spare_triggers: compile(spare_triggers),
            made: Vec::new(),
        }
    }
}

fn has_bound(terms: &Terms, term: Term) -> bool {
    terms.features(term).intersects(Features::BOUND)
}

/// The terms under `root` that contain bound variables, each after its arguments.
fn open_terms(terms: &Terms, root: Term) -> Vec<Term> {
    let mut seen = FxHashSet::default();
    terms.post_order_where(&[root], |term| has_bound(terms, term) && seen.insert(term))
}

/// The bound variables of `root` whose quantifier is not inside it.
fn free_variables(terms: &Terms, root: Term) -> Vec<Term> {
    let mut open = open_terms(terms, root);
    let quantifiers = open.iter().filter(|&&term| terms.op(term) == Op::Forall);
    let bound: FxHashSet<Term> =
        quantifiers.flat_map(|&quantifier| terms.quantifier_parts(quantifier).0).copied().collect();
    open.retain(|term| matches!(terms.op(*term), Op::Bound(_)) && !bound.contains(term));
    open
}
