//! Feeds CaDiCaL's proof to the LRAT checker as it is made.
//!
//! CaDiCaL is not asked what the problem is: it only names the clauses that it was given.

use cadical_sys::ProofTracer;
use rustc_hash::FxHashSet;

use crate::certify::{Certificate, Lrat, kind};

#[derive(Default)]
pub(super) struct Trace {
    lrat: Lrat,
    /// The clause that is being given, until CaDiCaL names it.
    pub unnamed: Option<Vec<i32>>,
    /// Clauses that variable elimination has set aside, and that may come back.
    set_aside: FxHashSet<i64>,
    /// The empty clause, or else the last one that denied assumptions.
    conclusion: i64,
    steps: u64,
    has_failed: bool,
}

impl Trace {
    /// Reports the steps since last time, which must have shown that the assumptions cannot all hold.
    pub(super) fn conclude(&mut self, assumptions: &[i32], certificate: &mut Certificate) {
        certificate.count(kind::LRAT, std::mem::take(&mut self.steps));
        certificate.record(kind::LRAT, !self.has_failed && self.lrat.refutes(self.conclusion, assumptions));
    }

    fn derive(&mut self, id: i64, clause: &[i32], hints: &[i64]) {
        self.has_failed |= !self.lrat.derive(id, clause, hints);
        self.steps += 1;
    }
}

impl ProofTracer for Trace {
    fn add_original_clause(&mut self, id: i64, _: bool, _: &[i32], is_restored: bool) {
        if let Some(clause) = self.unnamed.take_if(|_| !is_restored) {
            self.lrat.give(id, &clause);
        }
    }

    fn add_derived_clause(&mut self, id: i64, _: bool, _: i32, clause: &[i32], hints: &[i64]) {
        self.derive(id, clause, hints);
        if clause.is_empty() {
            self.conclusion = id;
        }
    }

    fn add_assumption_clause(&mut self, id: i64, clause: &[i32], hints: &[i64]) {
        self.derive(id, clause, hints);
        self.conclusion = id;
    }

    fn weaken_minus(&mut self, id: i64, _: &[i32]) {
        self.set_aside.insert(id);
    }

    fn delete_clause(&mut self, id: i64, _: bool, _: &[i32]) {
        if !self.set_aside.remove(&id) {
            self.lrat.forget(id);
        }
    }

    fn strengthen(&mut self, _: i64) {}
    fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
    fn add_assumption(&mut self, _: i32) {}
    fn add_constraint(&mut self, _: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
    fn conclude_unsat(&mut self, _: i32, _: &[i64]) {}
    fn conclude_unknown(&mut self, _: &[i32]) {}
}
