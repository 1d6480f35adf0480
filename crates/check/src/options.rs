//! What a check claims, and how hard it tries.

use std::time::Duration;

use equiv_ir::Semantics;
use equiv_solver::{Reduction, Refine};

/// Which builds are compared, and what overflow means in them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overflow {
    /// Debug and release builds must both agree; signed overflow is undefined where the language says so.
    #[default]
    Strict,
    /// Release builds only; signed overflow wraps.
    Wrap,
    /// Debug builds only.
    Panic,
    /// Inputs on which either side overflows are left out.
    Ignore,
}

/// The settings of a check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The treatment of overflow.
    pub overflow: Overflow,
    /// Whether inputs on which either side never finishes are left out.
    pub partial: bool,
    /// The time after which the verdict is unknown.
    pub timeout: Duration,
    /// How much of that time the caller has already used.
    pub spent: Duration,
    /// How much the solver may learn about arithmetic.
    pub refine: Refine,
    /// How the solver decides uninterpreted functions.
    pub reduction: Reduction,
    /// Whether code that is the same on both sides is accepted without being encoded.
    pub trust_identical: bool,
    /// Whether concrete runs look for a difference. Without them every verdict rests on the prover, which tests it.
    pub testing: bool,
    /// Whether the report keeps each query.
    pub keep_queries: bool,
    /// Whether the report shows the work.
    pub explain: bool,
    /// Whether a proof counts only once it has been checked again, as far as there are checkers.
    pub certify: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            overflow: Overflow::default(),
            partial: false,
            timeout: Duration::from_secs(10),
            spent: Duration::ZERO,
            refine: Refine::default(),
            reduction: Reduction::default(),
            trust_identical: true,
            testing: true,
            keep_queries: false,
            explain: false,
            certify: false,
        }
    }
}

impl Options {
    /// The builds that must agree, for code that does or does not depend on the profile.
    pub(crate) fn builds(&self, has_profiles: bool) -> Vec<Semantics> {
        let profiles: &[bool] = match self.overflow {
            Overflow::Wrap => &[false],
            Overflow::Panic => &[true],
            _ if has_profiles => &[false, true],
            _ => &[false],
        };
        let build = |&debug: &bool| {
            let mut semantics = Semantics::default();
            semantics.debug = debug;
            semantics.wrap_signed = self.overflow == Overflow::Wrap;
            semantics.ignore_overflow = self.overflow == Overflow::Ignore;
            semantics
        };
        profiles.iter().map(build).collect()
    }
}
