//! Shares of the time before a deadline.

use std::time::{Duration, Instant};

/// A share is at least this long, if there is that much time: shorter ones would cut off even easy queries.
const SHORTEST_SHARE: Duration = Duration::from_millis(100);

/// The end of one of `parts` equal shares of the time that is left.
pub(crate) fn share(deadline: Instant, parts: u32) -> Instant {
    let now = Instant::now();
    deadline.min(now + SHORTEST_SHARE.max(deadline.saturating_duration_since(now) / parts))
}

/// The end of three quarters of the time that is left.
pub(crate) fn most_of(deadline: Instant) -> Instant {
    deadline - deadline.saturating_duration_since(Instant::now()) / 4
}
