//! Shares of the time before a deadline.

use std::time::Instant;

/// The end of one of `parts` equal shares of the time that is left.
pub(crate) fn share(deadline: Instant, parts: u32) -> Instant {
    let now = Instant::now();
    now + deadline.saturating_duration_since(now) / parts
}

/// The end of three quarters of the time that is left.
pub(crate) fn most_of(deadline: Instant) -> Instant {
    deadline - deadline.saturating_duration_since(Instant::now()) / 4
}
