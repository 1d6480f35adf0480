//! The signatures of std's clocks.

#[at(time::Instant)]
#[sealed]
pub struct Instant;

impl Copy for Instant {}

impl Clone for Instant {
    fn clone(&self) -> Instant {
        *self
    }
}

impl Instant {
    pub fn now() -> Instant {
        opaque()
    }

    pub fn elapsed(&self) -> Duration {
        opaque()
    }

    #[pure]
    pub fn duration_since(&self, earlier: Instant) -> Duration {
        opaque()
    }
}
