//! The ways in which a call can end without returning.

use std::sync::Arc;

/// Why a run stops.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    /// What the stop means for the comparison.
    pub kind: FaultKind,
    /// For reports, such as "attempt to add with overflow". It is never compared.
    pub message: Arc<str>,
}

impl Fault {
    /// A fault with its message.
    pub fn new(kind: FaultKind, message: impl Into<Arc<str>>) -> Self {
        Self { kind, message: message.into() }
    }
}

/// What a [`Fault`] means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// A panic or abort. The calls made before it are compared; the state is not.
    Panic,
    /// A panic in debug builds. Otherwise the check is skipped, and the arithmetic wraps.
    OverflowPanic,
    /// Undefined behaviour.
    Undefined,
    /// Undefined behaviour, unless [`Semantics::wrap_signed`] skips the check.
    OverflowUndefined,
    /// The process ends, after an extern call that does not return. Only the calls are compared.
    Exit,
    /// The input is outside the claim, on either side.
    Excluded,
    /// Valid code that equiv does not model. Nothing is known about a run that gets here.
    Unsupported,
}

/// The choices of a build that decide which checks are made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Semantics {
    /// Overflow checks and debug assertions are on.
    pub debug: bool,
    /// Signed overflow wraps, as under `-fwrapv`.
    pub wrap_signed: bool,
    /// Inputs that overflow, in either sense, are left out.
    pub ignore_overflow: bool,
}

impl Semantics {
    /// What a fault of this kind amounts to: never one of the overflow kinds, and `None` if the check is skipped.
    pub fn resolve(self, kind: FaultKind) -> Option<FaultKind> {
        match kind {
            FaultKind::OverflowPanic | FaultKind::OverflowUndefined if self.ignore_overflow => {
                Some(FaultKind::Excluded)
            }
            FaultKind::OverflowPanic => self.debug.then_some(FaultKind::Panic),
            FaultKind::OverflowUndefined => (!self.wrap_signed).then_some(FaultKind::Undefined),
            other => Some(other),
        }
    }
}
