//! What a check claims, and how hard it tries.

use std::time::Duration;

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
}

impl Default for Options {
    fn default() -> Self {
        Self { overflow: Overflow::default(), partial: false, timeout: Duration::from_secs(10) }
    }
}
