//! The upper rungs take turns, each with a budget that grows from one level to the next. None of them can tell
//! beforehand whether a formula suits it, and budgets count steps, not time, so that every run is the same.

use rustc_hash::FxHashSet;

use super::bits::{Allowance, BitSolver};
use super::profile::Profile;
use super::whole::WholeCircuit;
use super::{Finding, Verdict, guess, holds, integers, split, sweep};
use crate::bv::normal::Normalizer;
use crate::certify::kind;
use crate::engine::{Engine, Outcome};
use crate::query::Query;
use crate::{Means, Reason, Step, Term, Terms};

/// The budgets of the first level: conflicts, evaluations of a term, passes through a gate, and diagram operations.
const BIT_CONFLICTS: u64 = 250;
const INTEGER_CONFLICTS: u64 = 120;
const EVALUATIONS: u64 = 4_000;
const GATE_PASSES: u64 = 1_000_000;
const DIAGRAM_STEPS: u64 = 30_000;
/// How many terms the cases of a split may have in all, were it made at the first level.
const SPLIT_TERMS: usize = 3_000;
/// With no more free bits than this, trying them all comes first.
const ENUMERABLE_BITS: u64 = 16;
/// With more free bits than this, decision diagrams have no chance.
const DIAGRAM_BITS: u64 = 400;
/// On no more terms than this, a try over the integers costs less than the first lemmas do.
const FEW_TERMS: usize = 150;
/// The propagations that the first level's conflicts usually take.
const PROPAGATIONS: u64 = 30_000;
const GROWTH: u64 = 4;
/// After this many levels only the bit-level loop goes on.
const LEVELS: u32 = 6;

type Attempt = Result<Option<Verdict>, Reason>;
type Procedure<'a> = fn(&mut Rungs<'a>, &mut Terms, &mut Query, u64) -> Attempt;

/// A procedure that is set up on first use, and dropped when it has no more to give.
enum Slot<T> {
    Unused,
    Ready(T),
    Spent,
}

impl<T> Slot<T> {
    fn get(&mut self, make: impl FnOnce() -> Option<T>) -> Option<&mut T> {
        if matches!(self, Slot::Unused) {
            *self = make().map_or(Slot::Spent, Slot::Ready);
        }
        if let Slot::Ready(procedure) = self { Some(procedure) } else { None }
    }
}

pub(super) struct Rungs<'a> {
    normalizer: &'a mut Normalizer,
    bits: &'a mut BitSolver,
    formulas: Vec<Term>,
    profile: Profile,
    congruence: Slot<Engine>,
    integers_are_spent: bool,
    whole: Slot<WholeCircuit>,
}

impl<'a> Rungs<'a> {
    pub(super) fn new(
        terms: &Terms,
        normalizer: &'a mut Normalizer,
        bits: &'a mut BitSolver,
        formulas: &[Term],
    ) -> Rungs<'a> {
        Rungs {
            normalizer,
            bits,
            formulas: formulas.to_vec(),
            profile: Profile::of(terms, formulas),
            congruence: Slot::Unused,
            integers_are_spent: false,
            whole: Slot::Unused,
        }
    }

    pub(super) fn decide(mut self, terms: &mut Terms, query: &mut Query) -> Result<Verdict, Reason> {
        let original = self.formulas.clone();
        for level in 0..LEVELS {
            if (level == 1 && self.profile.costly_gates > 0) || level == 3 {
                let swept = sweep::sweep(terms, query, self.normalizer, &self.formulas, level.div_ceil(2) + 1)?;
                if swept != self.formulas {
                    (self.congruence, self.integers_are_spent, self.whole) = (Slot::Unused, false, Slot::Unused);
                    (self.profile, self.formulas) = (Profile::of(terms, &swept), swept);
                    *self.bits = BitSolver::new(query.options);
                }
            }
            if level > 0 {
                self.bits.commit(terms, query, &self.formulas)?;
            }
            let mut verdict = self.try_level(terms, query, level)?;
            if verdict.is_none() && level % 2 == 1 {
                verdict = self.try_splitting(terms, query, level)?;
            }
            if let Some(verdict) = verdict {
                return Ok(self.in_terms_of(&original, verdict));
            }
        }
        let verdict = self.try_bits(terms, query, Allowance { conflicts: None, circuits: true })?;
        Ok(self.in_terms_of(&original, verdict.ok_or(Reason::Timeout)?))
    }

    fn in_terms_of(&self, original: &[Term], verdict: Verdict) -> Verdict {
        let Verdict::Unsat(needed) = verdict else { return verdict };
        let needed: FxHashSet<Term> = needed.into_iter().collect();
        Verdict::Unsat(
            original.iter().zip(&self.formulas).filter(|pair| needed.contains(pair.1)).map(|pair| *pair.0).collect(),
        )
    }

    pub(super) fn try_levels(mut self, terms: &mut Terms, query: &mut Query, levels: u32) -> Attempt {
        if self.formulas == [Term::FALSE] {
            return Ok(Some(Verdict::Unsat(self.formulas)));
        }
        // Float circuits are too dear for a side question.
        let levels = if self.profile.has_float_arithmetic { 1 } else { levels };
        (0..levels).find_map(|level| self.try_level(terms, query, level).transpose()).transpose()
    }

    fn try_level(&mut self, terms: &mut Terms, query: &mut Query, level: u32) -> Attempt {
        let effort = GROWTH.pow(level);
        self.order(level)
            .into_iter()
            .find_map(|procedure| procedure(self, terms, query, effort).transpose())
            .transpose()
    }

    /// The rungs of one level, the likeliest first.
    fn order(&self, level: u32) -> Vec<Procedure<'a>> {
        let profile = &self.profile;
        let is_tiny = profile.free_bits <= ENUMERABLE_BITS;
        let uses_integers = !self.integers_are_spent && profile.is_arithmetic();
        let integers_first =
            uses_integers && profile.non_linear > 0 && profile.is_plainly_arithmetic() && profile.terms <= FEW_TERMS;
        let candidates: [(bool, Procedure); 8] = [
            (is_tiny, Self::try_whole_circuit),
            (level == 0 && profile.costly_gates > 0, Self::try_quick_guess),
            (integers_first, Self::try_integers),
            (true, Self::try_refining),
            (true, Self::try_guessing),
            (profile.has_functions, Self::try_congruence),
            (
                !is_tiny
                    && profile.free_bits <= DIAGRAM_BITS
                    && (level > 1 || profile.bitwise > 0 || !profile.has_functions),
                Self::try_whole_circuit,
            ),
            (
                uses_integers
                    && !integers_first
                    && (level > 0 || (profile.is_plainly_arithmetic() && profile.terms <= FEW_TERMS)),
                Self::try_integers,
            ),
        ];
        candidates.into_iter().filter(|candidate| candidate.0).map(|candidate| candidate.1).collect()
    }

    /// `effort`, or more if the conflicts of the bit-level loop have been dear, so that the others keep their share.
    fn matched(&self, effort: u64) -> u64 {
        (self.bits.propagations() / PROPAGATIONS).clamp(effort, GROWTH * effort)
    }

    fn try_splitting(&mut self, terms: &mut Terms, query: &mut Query, level: u32) -> Attempt {
        let budget = SPLIT_TERMS * GROWTH.pow(level) as usize;
        let verdict =
            query.quietly(|query| split::decide(terms, query, self.normalizer, &self.formulas, budget, level + 1))?;
        if let Some(Verdict::Unsat(needed)) = &verdict {
            query.trust(kind::CASES);
            conclude(query, "one case for each path", Means::Algebraic, needed);
        }
        Ok(verdict)
    }

    /// At the first level, no costly operator gets its circuit.
    fn try_refining(&mut self, terms: &mut Terms, query: &mut Query, effort: u64) -> Attempt {
        self.try_bits(terms, query, Allowance { conflicts: Some(BIT_CONFLICTS * effort), circuits: effort > 1 })
    }

    fn try_bits(&mut self, terms: &mut Terms, query: &mut Query, allowance: Allowance) -> Attempt {
        let verdict = self.bits.solve(terms, query, Some(self.normalizer), &self.formulas, allowance)?;
        if let Some(Verdict::Unsat(needed)) = &verdict {
            conclude(query, "the circuits of the cheap operators", Means::BitLevel, needed);
        }
        Ok(verdict)
    }

    fn try_quick_guess(&mut self, terms: &mut Terms, query: &mut Query, _: u64) -> Attempt {
        Ok(guess::search(terms, query, &self.formulas, &self.bits.near_miss, EVALUATIONS).map(Verdict::Sat))
    }

    /// Building a gate takes as long as several evaluations, so circuits that a guess would save pay for it.
    fn try_guessing(&mut self, terms: &mut Terms, query: &mut Query, effort: u64) -> Attempt {
        let budget = EVALUATIONS * self.matched(effort) + self.profile.costly_gates.min(100 * EVALUATIONS * effort);
        Ok(guess::search(terms, query, &self.formulas, &self.bits.near_miss, budget).map(Verdict::Sat))
    }

    /// The first rung again: the normal form may have made it enough, and it is the best at equalities.
    fn try_congruence(&mut self, terms: &mut Terms, query: &mut Query, effort: u64) -> Attempt {
        let Some(engine) = self.congruence.get(|| Some(Engine::new(query))) else { return Ok(None) };
        match query.quietly(|query| engine.solve(terms, query, &self.formulas, Some(BIT_CONFLICTS * effort))) {
            Outcome::Unsat => {
                let needed = engine.core();
                return self.follow(
                    terms,
                    query,
                    Finding::Unsat(needed),
                    ("uninterpreted functions again", Means::Algebraic),
                );
            }
            Outcome::Unknown(Reason::Timeout) => {}
            _ => self.congruence = Slot::Spent,
        }
        Ok(None)
    }

    fn try_integers(&mut self, terms: &mut Terms, query: &mut Query, effort: u64) -> Attempt {
        let conflicts = INTEGER_CONFLICTS * self.matched(effort);
        let decide = |query: &mut Query| integers::decide(terms, self.normalizer, query, &self.formulas, conflicts);
        let Some(finding) = query.quietly(decide) else { return Ok(None) };
        self.integers_are_spent = true;
        self.follow(terms, query, finding, ("words as bounded integers", Means::Algebraic))
    }

    fn try_whole_circuit(&mut self, terms: &mut Terms, query: &mut Query, effort: u64) -> Attempt {
        let Some(whole) = self.whole.get(|| WholeCircuit::new(terms, query, &self.formulas)) else { return Ok(None) };
        let passes = GATE_PASSES * effort * if self.profile.free_bits <= ENUMERABLE_BITS { GROWTH * GROWTH } else { 1 };
        let enumerated =
            whole.enumerate(terms, query, passes).map(|found| (found, "every input, tried", kind::ENUMERATION));
        let drawn =
            || Some((whole.draw_diagrams(terms, query, DIAGRAM_STEPS * effort)?, "decision diagrams", kind::DIAGRAMS));
        let Some((finding, rule, method)) = enumerated.or_else(drawn) else { return Ok(None) };
        if query.options.certify && matches!(finding, Finding::Unsat(_)) {
            whole.certify(query, method);
        }
        self.whole = Slot::Spent;
        self.follow(terms, query, finding, (rule, Means::BitLevel))
    }

    /// Takes a contradiction as it is, and tries to complete a suggestion to a model.
    fn follow(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        finding: Finding,
        (rule, means): (&'static str, Means),
    ) -> Attempt {
        let values = match finding {
            Finding::Suggestion(values) => values,
            Finding::Unsat(needed) => {
                conclude(query, rule, means, &needed);
                return Ok(Some(Verdict::Unsat(needed)));
            }
        };
        let model = guess::model_from(terms, &values);
        if holds(terms, &model, &self.formulas) {
            return Ok(Some(Verdict::Sat(model)));
        }
        if !self.profile.has_functions {
            return Ok(None);
        }
        let mut pinned = self.formulas.clone();
        for (term, value) in values {
            let constant = terms.constant(terms.sort(term), value);
            pinned.push(terms.eq(term, constant));
        }
        let verdict = self.bits.solve(
            terms,
            query,
            Some(self.normalizer),
            &pinned,
            Allowance { conflicts: Some(BIT_CONFLICTS), circuits: false },
        )?;
        Ok(verdict.filter(|verdict| matches!(verdict, Verdict::Sat(_))))
    }
}

/// Records what showed that `formulas` contradict each other.
fn conclude(query: &mut Query, rule: &'static str, means: Means, formulas: &[Term]) {
    query.means = query.means.max(means);
    query.log(|| Step::Refine { rule, means, terms: formulas.to_vec(), lemma: None });
}
