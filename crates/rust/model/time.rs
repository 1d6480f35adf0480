//! `Duration`.

const NANOS_PER_SECOND: u32 = 1_000_000_000;

#[at(time::Duration)]
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[canonical]
pub struct Duration {
    seconds: u64,
    nanos: u32,
}

/// So many parts of a second, of which one has `nanos` nanoseconds.
fn duration_of(parts: u64, nanos: u32) -> Duration {
    let per_second = (NANOS_PER_SECOND / nanos) as u64;
    Duration { seconds: parts / per_second, nanos: wrapping_mul((parts % per_second) as u32, nanos) }
}

impl Duration {
    pub const ZERO: Duration = Duration { seconds: 0, nanos: 0 };
    pub const MAX: Duration = Duration { seconds: u64::MAX, nanos: NANOS_PER_SECOND - 1 };

    fn __carried(seconds: u64, nanos: u64) -> Option<Duration> {
        let carried = duration_of(nanos, 1);
        Some(Duration { seconds: seconds.checked_add(carried.seconds)?, nanos: carried.nanos })
    }

    pub fn new(seconds: u64, nanos: u32) -> Duration {
        or_overflow(Duration::__carried(seconds, nanos as u64))
    }

    pub fn from_secs(seconds: u64) -> Duration {
        Duration { seconds, nanos: 0 }
    }

    pub fn from_millis(millis: u64) -> Duration {
        duration_of(millis, 1_000_000)
    }

    pub fn from_micros(micros: u64) -> Duration {
        duration_of(micros, 1_000)
    }

    pub fn from_nanos(nanos: u64) -> Duration {
        duration_of(nanos, 1)
    }

    pub fn is_zero(&self) -> bool {
        self.seconds == 0 && self.subsec_nanos() == 0
    }

    pub fn as_secs(&self) -> u64 {
        self.seconds
    }

    pub fn subsec_nanos(&self) -> u32 {
        self.nanos
    }

    pub fn subsec_micros(&self) -> u32 {
        self.nanos / 1_000
    }

    pub fn subsec_millis(&self) -> u32 {
        self.nanos / 1_000_000
    }

    pub fn as_millis(&self) -> u128 {
        wrapping_add(wrapping_mul(self.seconds as u128, 1_000), self.subsec_millis() as u128)
    }

    pub fn as_micros(&self) -> u128 {
        wrapping_add(wrapping_mul(self.seconds as u128, 1_000_000), self.subsec_micros() as u128)
    }

    pub fn as_nanos(&self) -> u128 {
        wrapping_add(wrapping_mul(self.seconds as u128, 1_000_000_000), self.nanos as u128)
    }

    pub fn as_secs_f64(&self) -> f64 {
        self.seconds as f64 + self.nanos as f64 / 1e9
    }

    pub fn as_secs_f32(&self) -> f32 {
        self.seconds as f32 + self.nanos as f32 / 1e9
    }

    pub fn checked_add(self, rhs: Duration) -> Option<Duration> {
        Duration::__carried(self.seconds.checked_add(rhs.seconds)?, wrapping_add(self.nanos as u64, rhs.nanos as u64))
    }

    pub fn checked_sub(self, rhs: Duration) -> Option<Duration> {
        let (nanos, borrows) = self.nanos.overflowing_sub(rhs.nanos);
        let seconds = self.seconds.checked_sub(rhs.seconds)?.checked_sub(borrows as u64)?;
        Some(Duration { seconds, nanos: if borrows { wrapping_add(nanos, NANOS_PER_SECOND) } else { nanos } })
    }

    pub fn checked_mul(self, rhs: u32) -> Option<Duration> {
        Duration::__carried(self.seconds.checked_mul(rhs as u64)?, wrapping_mul(self.nanos as u64, rhs as u64))
    }

    pub fn checked_div(self, rhs: u32) -> Option<Duration> {
        let seconds = self.seconds.checked_div(rhs as u64)?;
        let nanos = wrapping_add(wrapping_mul(self.seconds % rhs as u64, NANOS_PER_SECOND as u64), self.nanos as u64);
        Some(Duration { seconds, nanos: (nanos / rhs as u64) as u32 })
    }

    pub fn saturating_add(self, rhs: Duration) -> Duration {
        self.checked_add(rhs).unwrap_or(Duration::MAX)
    }

    pub fn saturating_sub(self, rhs: Duration) -> Duration {
        self.checked_sub(rhs).unwrap_or(Duration::ZERO)
    }

    pub fn saturating_mul(self, rhs: u32) -> Duration {
        self.checked_mul(rhs).unwrap_or(Duration::MAX)
    }
}

impl Add<Duration> for Duration {
    type Output = Duration;

    fn add(self, rhs: Duration) -> Duration {
        or_overflow(self.checked_add(rhs))
    }
}

impl AddAssign<Duration> for Duration {
    fn add_assign(&mut self, rhs: Duration) {
        *self = Add::add(*self, rhs);
    }
}

impl Sub<Duration> for Duration {
    type Output = Duration;

    fn sub(self, rhs: Duration) -> Duration {
        or_overflow(self.checked_sub(rhs))
    }
}

impl SubAssign<Duration> for Duration {
    fn sub_assign(&mut self, rhs: Duration) {
        *self = Sub::sub(*self, rhs);
    }
}

impl Mul<u32> for Duration {
    type Output = Duration;

    fn mul(self, rhs: u32) -> Duration {
        or_overflow(self.checked_mul(rhs))
    }
}

impl MulAssign<u32> for Duration {
    fn mul_assign(&mut self, rhs: u32) {
        *self = Mul::mul(*self, rhs);
    }
}

impl Div<u32> for Duration {
    type Output = Duration;

    fn div(self, rhs: u32) -> Duration {
        or_overflow(self.checked_div(rhs))
    }
}

impl DivAssign<u32> for Duration {
    fn div_assign(&mut self, rhs: u32) {
        *self = Div::div(*self, rhs);
    }
}

impl Mul<Duration> for u32 {
    type Output = Duration;

    fn mul(self, rhs: Duration) -> Duration {
        rhs * self
    }
}
