//! A second opinion on refutations. The checkers here share nothing with the search but terms and rational numbers.
//!
//! Whatever the search hands them is only a claim, with hints that make it quick to check. A step for which there is no
//! checker is named as trusted.

mod equality;
mod farkas;
mod lrat;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use equality::{contradict_with_arrays, contradict_with_equality};

pub(crate) use equality::Fact;
pub(crate) use farkas::{Inequality, Premise, sum_to_contradiction};
pub(crate) use lrat::Lrat;

use crate::Terms;

/// The names of the kinds of step.
pub(crate) mod kind {
    pub const LRAT: &str = "LRAT steps";
    pub const EQUALITY: &str = "equality lemmas";
    pub const READS: &str = "read-over-write lemmas";
    pub const LINEAR: &str = "linear arithmetic lemmas";

    pub const REWRITING: &str = "rewriting";
    pub const CLAUSES: &str = "encoding as clauses";
    pub const CIRCUITS: &str = "circuits";
    pub const OPERATORS: &str = "lemmas on operators";
    pub const ARRAYS: &str = "array copies and extensionality";
    pub const DATATYPES: &str = "datatype lemmas";
    pub const INSTANCES: &str = "quantifier instances";
    pub const CUTS: &str = "integer cuts";
    pub const INTEGERS: &str = "words as integers";
    pub const CASES: &str = "case splits";
    pub const DIAGRAMS: &str = "decision diagrams";
    pub const ENUMERATION: &str = "enumeration of inputs";
}

/// Which steps of a proof were checked, and which were trusted. A kind of step is named by a few words.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Certificate {
    /// How many steps of each kind were checked.
    pub checked: BTreeMap<&'static str, u64>,
    /// The kinds of step that were not.
    pub trusted: BTreeSet<&'static str>,
    /// The kind of the first step that failed its check. That is a bug, and there is then no proof.
    pub rejected: Option<&'static str>,
}

impl Certificate {
    /// Notes the result of checking one step.
    pub fn record(&mut self, kind: &'static str, is_valid: bool) {
        self.count(kind, is_valid.into());
        self.rejected = self.rejected.or((!is_valid).then_some(kind));
    }

    pub(crate) fn count(&mut self, kind: &'static str, steps: u64) {
        if steps > 0 {
            *self.checked.entry(kind).or_default() += steps;
        }
    }

    /// Adds the steps of another part of the same proof.
    pub fn merge(&mut self, other: &Certificate) {
        other.checked.iter().for_each(|(kind, &steps)| self.count(kind, steps));
        self.trusted.extend(&other.trusted);
        self.rejected = self.rejected.or(other.rejected);
    }
}

/// Why a lemma holds.
#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    /// These facts, its premises and the denial of its conclusion, contradict the laws of equality.
    Equality(Vec<Fact>),
    /// They contradict those laws together with what a read finds after a write.
    Reads(Vec<Fact>),
    /// It is of this kind, which has no checker.
    Trusted(&'static str),
}

impl Evidence {
    pub fn check(&self, terms: &Terms, certificate: &mut Certificate) {
        match self {
            Evidence::Equality(facts) => certificate.record(kind::EQUALITY, contradict_with_equality(terms, facts)),
            Evidence::Reads(facts) => certificate.record(kind::READS, contradict_with_arrays(terms, facts)),
            Evidence::Trusted(kind) => _ = certificate.trusted.insert(kind),
        }
    }
}
