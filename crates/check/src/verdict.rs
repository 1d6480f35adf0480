//! What a check finds.

use equiv_ir::{Source, Span};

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
