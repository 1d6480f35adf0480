//! When to restart: as soon as recent learnt clauses are worse than usual (after Glucose), but never within a number
//! of conflicts that follows Luby's sequence, because theories pay more for a restart than plain SAT does.

const UNIT: u64 = 50;
const FAST_WEIGHT: f64 = 1.0 / 32.0;

#[derive(Default)]
pub(super) struct Restarts {
    since_last: u64,
    conflicts: u64,
    recent_glue: f64,
    total_glue: f64,
    /// Knuth's "reluctant doubling" pair, less one in each part.
    luby: (u64, u64),
}

impl Restarts {
    pub fn record(&mut self, glue: u32) {
        self.since_last += 1;
        self.conflicts += 1;
        self.total_glue += f64::from(glue);
        self.recent_glue += (f64::from(glue) - self.recent_glue) * FAST_WEIGHT;
    }

    /// Whether to restart now; if so, starts the next interval.
    pub fn is_due(&mut self) -> bool {
        let (u, v) = (self.luby.0 + 1, self.luby.1 + 1);
        if self.since_last < UNIT * v || self.recent_glue * (self.conflicts as f64) < self.total_glue {
            return false;
        }
        self.since_last = 0;
        self.luby = if u & u.wrapping_neg() == v { (u, 0) } else { (u - 1, 2 * v - 1) };
        true
    }
}
