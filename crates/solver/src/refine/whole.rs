//! The whole circuit of the formulas, decided without clauses: by trying every input, or by decision diagrams.
//!
//! Reads, applications and wide products are free inputs here, so a solution is only a suggestion.

use std::cmp::Reverse;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::Finding;
use super::profile::{Profile, is_free};
use crate::bv::circuit::{Bit, Sat, Search, decide_by_diagram, decide_by_enumeration};
use crate::bv::{Blaster, is_costly};
use crate::certify::kind;
use crate::query::Query;
use crate::{Op, Sort, Term, Terms, Value};

/// Neither method copes with circuits of more gates than about this.
const MAX_ESTIMATE: usize = 300_000;

/// With no more inputs than this, even multipliers are built.
const FEW_BITS: u64 = 32;

/// How hard CaDiCaL tries to give a proof of what was decided without one: conflicts, and one part in so many of the time.
const PROOF_CONFLICTS: u64 = 20_000;
const PROOF_TIME_PARTS: u32 = 8;

pub(super) struct WholeCircuit {
    blaster: Blaster,
    formulas: Vec<Term>,
    roots: Vec<Bit>,
    /// The terms that are shift amounts or inside them.
    steering: FxHashSet<Term>,
}

/// Whether `term` is a costly operator other than a scaling by a plain constant.
fn defeats_diagrams(terms: &Terms, term: Term) -> bool {
    let constant = terms.args(term).last().and_then(|&arg| terms.as_bv(arg));
    is_costly(terms, term) && constant.is_none_or(|constant| constant.to_big().count_ones() > 8)
}

impl WholeCircuit {
    pub(super) fn new(terms: &Terms, query: &Query, formulas: &[Term]) -> Option<WholeCircuit> {
        let order = terms.post_order(formulas);
        let abstracts =
            if Profile::of(terms, formulas).free_bits <= FEW_BITS { |_: &Terms, _| false } else { defeats_diagrams };
        let is_quadratic = |term: Term| is_costly(terms, term) && !abstracts(terms, term);
        let size = |&term: &Term| (terms.width(term) as usize).pow(1 + u32::from(is_quadratic(term)));
        if order.iter().map(size).sum::<usize>() > MAX_ESTIMATE {
            return None;
        }
        let shifts = order.iter().filter(|&&term| matches!(terms.op(term), Op::BvShl | Op::BvLshr | Op::BvAshr));
        let amounts: Vec<Term> = shifts.map(|&shift| terms.args(shift)[1]).collect();
        let mut blaster = Blaster::new(abstracts);
        let roots = formulas
            .iter()
            .map(|&formula| blaster.formula(terms, formula, query.deadline).ok())
            .collect::<Option<_>>()?;
        Some(WholeCircuit {
            blaster,
            formulas: formulas.to_vec(),
            roots,
            steering: terms.post_order(&amounts).into_iter().collect(),
        })
    }

    pub(super) fn enumerate(&self, terms: &Terms, query: &Query, budget: u64) -> Option<Finding> {
        self.finding(terms, decide_by_enumeration(&self.blaster.gates, &self.roots, budget, query.deadline))
    }

    /// What steers the words is tested first, and then their bits side by side from the top.
    pub(super) fn draw_diagrams(&self, terms: &Terms, query: &Query, budget: u64) -> Option<Finding> {
        let rank = |input: Bit| {
            let (term, position) = self.blaster.source(input);
            (terms.sort(term) != Sort::BOOL && !self.steering.contains(&term), Reverse(position), term)
        };
        let search = decide_by_diagram(&self.blaster.gates, &self.roots, rank, budget, query.deadline);
        self.finding(terms, search)
    }

    /// Neither method leaves a proof, so CaDiCaL is asked for one. If that is too hard, the `method` is trusted.
    pub(super) fn certify(&self, query: &mut Query, method: &'static str) {
        let (mut sat, gates, now) = (Sat::new(true), &self.blaster.gates, Instant::now());
        sat.deadline = query.deadline.map(|end| now + end.saturating_duration_since(now) / PROOF_TIME_PARTS);
        let asserted = self.roots.iter().try_for_each(|&root| sat.assert(gates, root));
        query.trust(kind::CIRCUITS);
        match asserted.and_then(|()| sat.solve(gates, &[], Some(PROOF_CONFLICTS))) {
            Some(false) => {
                query.trust(kind::CLAUSES);
                sat.certify(&[], query.certificate);
            }
            Some(true) => query.certificate.record(method, false),
            None => query.trust(method),
        }
    }

    fn finding(&self, terms: &Terms, search: Search) -> Option<Finding> {
        let set: FxHashSet<Bit> = match search {
            Search::GaveUp => return None,
            Search::Impossible => return Some(Finding::Unsat(self.formulas.clone())),
            Search::Found(set) => set.into_iter().collect(),
        };
        let mut lanes = Vec::new();
        self.blaster.gates.simulate(&mut lanes, |input| set.contains(&input).into());
        let pin = |term: Term| {
            let value = self.blaster.value(terms, term, |bit| bit.lanes(&lanes) & 1 == 1);
            value.filter(|value| is_free(terms, term) && !matches!(value, Value::Element(_))).map(|value| (term, value))
        };
        Some(Finding::Suggestion(terms.post_order(&self.formulas).into_iter().filter_map(pin).collect()))
    }
}
