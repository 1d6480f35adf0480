//! What a check finds.

use equiv_ir::{Source, Span};

use crate::{Certificate, Counterexample};

/// The result of a check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The verdict.
    pub verdict: Verdict,
    /// Each query as an SMT-LIB script with its answer, if [`Options::keep_queries`](crate::Options::keep_queries).
    pub queries: Vec<String>,
    /// The work, in order, if [`Options::explain`](crate::Options::explain).
    pub notes: Vec<Note>,
    /// What was checked and trusted in the proof, if there is one and [`Options::certify`](crate::Options::certify).
    pub certificate: Certificate,
}

impl Report {
    pub(crate) fn new(verdict: Verdict) -> Self {
        Self { verdict, queries: Vec::new(), notes: Vec::new(), certificate: Certificate::default() }
    }
}

/// Whether the two versions agree.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// They do, on every input.
    Equivalent(Method),
    /// They were run on this input, and did not. The method is what found it.
    Different(Box<Counterexample>, Method),
    /// Neither was shown.
    Unknown(Unknown),
}

/// One step of the work, for people.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What was done.
    pub title: String,
    /// The details.
    pub lines: Vec<String>,
}

/// One of the two versions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The version that is refined.
    Old,
    /// The version that must agree with it.
    New,
}

/// The strongest means that a verdict needed, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Method {
    /// Both sides are the same code.
    Identical,
    /// Concrete runs.
    Testing,
    /// No fact about arithmetic.
    Uninterpreted,
    /// Algebraic facts about arithmetic.
    Algebraic,
    /// Reasoning about single bits.
    BitLevel,
    /// Induction over loops or recursion.
    Induction,
}

/// A place in one side's source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file.
    pub source: Source,
    /// The bytes in it.
    pub span: Span,
}

/// Why neither a proof nor a counterexample was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unknown {
    /// The cause, as a clause with no capital and no full stop.
    pub reason: String,
    /// The source that it concerns.
    pub locations: Vec<Location>,
    /// What was covered all the same, such as "no difference within 64 turns of the loop".
    pub covered: Option<String>,
    /// What to try.
    pub help: Option<String>,
}

impl Unknown {
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), locations: Vec::new(), covered: None, help: None }
    }
}
