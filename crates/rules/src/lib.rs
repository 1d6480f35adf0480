//! Proves the rules of an optimiser sound, or shows where they fail.
//!
//! ```
//! use equiv_rules::{Options, Verdict};
//!
//! let rules = equiv_rules::parse("rule set(X: Var, C: Const) { on X = C; then X == C; }")?;
//! assert!(matches!(rules[0].check(&Options::default())?.verdict, Verdict::Sound(_)));
//! # Ok::<(), equiv_rules::Error>(())
//! ```

mod dataflow;
mod parse;
mod peephole;
mod report;

use std::ops::Range;
use std::time::{Duration, Instant};

pub use equiv_check::{Certificate, Method};
pub use parse::parse;
pub use report::{Counterexample, Report, Step, StoreExample, Verdict};

/// A range of bytes in the text that was parsed.
pub type Span = Range<usize>;

/// A longer timeout is cut to this, so that the deadline fits the clock.
const MAX_TIMEOUT: Duration = Duration::from_secs(u32::MAX as u64);

/// Why a text is not a valid list of rules.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// The cause, with no capital and no full stop.
    pub message: String,
    /// The text at fault.
    pub span: Span,
}

impl Error {
    fn new(message: impl Into<String>, span: &Span) -> Self {
        Self { message: message.into(), span: span.clone() }
    }
}

/// The settings of a check. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The time for one rule, at all of its types together.
    pub timeout: Duration,
    /// Whether the report shows the work.
    pub explain: bool,
    /// Whether a proof counts only once it has been checked again, as far as there are checkers.
    pub certify: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { timeout: Duration::from_secs(10), explain: false, certify: false }
    }
}

/// One rule, with the facts that it uses expanded.
#[derive(Clone, Debug)]
pub struct Rule {
    name: Excerpt,
    body: Body,
}

#[derive(Clone, Debug)]
enum Body {
    Peephole(peephole::Rule),
    Dataflow(dataflow::Rule),
}

/// A part of the text, with its place.
#[derive(Clone, Debug)]
struct Excerpt {
    text: String,
    span: Span,
}

impl Rule {
    /// Its name, which no other rule of the text has.
    pub fn name(&self) -> &str {
        &self.name.text
    }

    /// Where its name is written.
    pub fn span(&self) -> Span {
        self.name.span.clone()
    }

    /// The keywords of the two clauses that a counterexample sets against each other, such as `from` and `to`.
    pub fn keywords(&self) -> [&'static str; 2] {
        match &self.body {
            Body::Peephole(_) => ["from", "to"],
            Body::Dataflow(rule) => ["on", rule.claim.keyword()],
        }
    }

    /// Decides whether the rule is sound. For a peephole rule, the thread should have a large stack.
    ///
    /// # Errors
    /// If an expression of a peephole rule is not in Rust's syntax.
    pub fn check(&self, options: &Options) -> Result<Report, Error> {
        let deadline = Instant::now() + options.timeout.min(MAX_TIMEOUT);
        match &self.body {
            Body::Peephole(rule) => peephole::check(rule, deadline, options),
            Body::Dataflow(rule) => Ok(dataflow::check(rule, deadline, options)),
        }
    }
}

/// The moment at which one of `parts` equal shares of the remaining time has passed.
fn share(deadline: Instant, parts: usize) -> Instant {
    let now = Instant::now();
    now + deadline.saturating_duration_since(now).div_f64(parts as f64)
}
