//! What a check of one rule finds.

use crate::{Certificate, Method, Span};

/// The result of a check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The verdict.
    pub verdict: Verdict,
    /// The text that a verdict other than a proof concerns.
    pub span: Option<Span>,
    /// Remarks on the verdict, such as the types at which the rule holds.
    pub notes: Vec<String>,
    /// The work, in order, if [`Options::explain`](crate::Options::explain).
    pub steps: Vec<Step>,
    /// What was checked and trusted in the proof, if there is one and [`Options::certify`](crate::Options::certify).
    pub certificate: Certificate,
}

/// Whether a rule may be applied.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It holds wherever it applies, and it applies somewhere.
    Sound(Method),
    /// It was run on this example, and failed. The method is what found the example.
    Unsound(Counterexample, Method),
    /// Neither was shown, for this reason.
    Unknown(String),
}

/// Where a rule fails.
#[derive(Clone, Debug)]
pub enum Counterexample {
    /// The values on which a peephole rule does.
    Values {
        /// Each type parameter with its type, as in `T = u8`; empty if the rule has none.
        types: String,
        /// The two runs: `from` is the old side, and `to` the new.
        runs: Box<equiv_check::Counterexample>,
    },
    /// The store in which a dataflow rule does.
    Store(StoreExample),
}

/// A store and a meaning for each parameter, written in the rule language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoreExample {
    /// Each parameter, with the variable, constant or expression that it stands for.
    pub parameters: Vec<(String, String)>,
    /// The cells that matter, before the statement, each as `X = 1`.
    pub store: Vec<String>,
    /// What the statement does.
    pub effect: String,
    /// How the claim then fails.
    pub failure: String,
}

/// One step of the work, for people.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What was done.
    pub title: String,
    /// The details.
    pub lines: Vec<String>,
}

impl Step {
    pub(crate) fn new(title: impl Into<String>, lines: impl IntoIterator<Item = String>) -> Self {
        Self { title: title.into(), lines: lines.into_iter().collect() }
    }
}
