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

#[at(time::SystemTime)]
#[sealed]
pub struct SystemTime;

#[at(time::SystemTimeError)]
#[sealed]
pub struct SystemTimeError;

#[at(time::UNIX_EPOCH)]
pub const UNIX_EPOCH: SystemTime = SystemTime::__epoch();

impl Copy for SystemTime {}

impl Clone for SystemTime {
    fn clone(&self) -> SystemTime {
        *self
    }
}

impl SystemTime {
    pub const UNIX_EPOCH: SystemTime = SystemTime::__epoch();

    #[pure]
    fn __epoch() -> SystemTime {
        opaque()
    }

    pub fn now() -> SystemTime {
        opaque()
    }

    pub fn elapsed(&self) -> Result<Duration, SystemTimeError> {
        opaque()
    }

    #[pure]
    pub fn duration_since(&self, earlier: SystemTime) -> Result<Duration, SystemTimeError> {
        opaque()
    }
}
