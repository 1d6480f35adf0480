//! Runs work on threads with large stacks, so that a panic, an overrun or a lack of memory costs only that work.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::meter::{self, Meter, STACK_BYTES, Shortage};

/// How often a thread that waits looks whether the work was stopped.
const POLL: Duration = Duration::from_millis(50);

pub const BUG_HELP: &str = "this is a bug in equiv; please report it, with the input";

/// Why guarded work gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// It was still running at its deadline, and was left behind.
    Overran,
    /// It panicked, or broke one of equiv's own rules.
    Bug(String),
    /// It asked for more memory than is left under the limit, and was stopped.
    OutOfMemory,
}

impl Failure {
    /// What happened to work that was allowed `time`, and what to do about it.
    pub fn describe(&self, time: Duration) -> (String, &'static str) {
        match self {
            Self::Overran => (format!("the time ran out after {time:?}"), "allow more with --timeout"),
            Self::Bug(bug) => (format!("internal error: {bug}"), BUG_HELP),
            Self::OutOfMemory => (
                format!("the memory ran out, under a limit of {} MiB", meter::limit_in_mebibytes()),
                "allow more with --memory",
            ),
        }
    }

    /// The same, as an error that ends the command. `context` starts its message.
    pub fn error(&self, context: &str, time: Duration) -> Error {
        let (reason, help) = self.describe(time);
        Error::new(format!("{context}{reason}")).with_help(help)
    }
}

thread_local! {
    static LAST_PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

/// Makes a panic leave its message for [`catch`] instead of printing it, unless a backtrace is asked for.
pub fn capture_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(|place| format!(" at {}:{}", place.file(), place.line()));
        LAST_PANIC.set(Some(format!("{}{}", panic.payload_as_str().unwrap_or("a panic"), place.unwrap_or_default())));
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            print(panic);
        }
    }));
}

/// Runs `work` here, under a meter, and turns a panic into a failure.
pub fn catch<T>(meter: &Arc<Meter>, work: impl FnOnce() -> T) -> Result<T, Failure> {
    let ended = meter.charge(|| catch_unwind(AssertUnwindSafe(work)));
    ended.map_err(|_| Failure::Bug(LAST_PANIC.take().unwrap_or("a panic".into())))
}

/// Starts a thread that nobody waits for. If it cannot start, the channels that `work` holds are closed.
pub fn detach(work: impl FnOnce() + Send + 'static) {
    drop(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work));
}

/// Waits for what a detached thread sends, and abandons that thread at the deadline.
pub fn wait<T>(answer: &Receiver<Result<T, Failure>>, meter: &Meter, deadline: Option<Instant>) -> Result<T, Failure> {
    loop {
        let left = deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
        match answer.recv_timeout(left.min(POLL)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => return Err(Failure::Bug("a thread could not be started".into())),
            Err(_) if meter.shortage() == Some(Shortage::Memory) => return Err(Failure::OutOfMemory),
            Err(_) if meter.shortage().is_some() => return Err(Failure::Bug("a recursion has no end".into())),
            Err(_) if left <= POLL => {
                meter.abandon();
                return Err(Failure::Overran);
            }
            Err(_) => {}
        }
    }
}

/// Runs `work` on its own thread, and waits for it until the deadline.
pub fn run<T: Send + 'static>(
    deadline: Option<Instant>,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Failure> {
    let ((reply, answer), meter) = (channel(), Arc::new(Meter::default()));
    let own = meter.clone();
    detach(move || drop(reply.send(catch(&own, work))));
    wait(&answer, &meter, deadline)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_a_failure() {
        assert!(matches!(run::<()>(None, || panic!("planted")), Err(Failure::Bug(_))));
    }

    #[test]
    fn work_that_overruns_is_left_behind() {
        let (_keep_open, never) = channel::<()>();
        assert_eq!(run(Some(Instant::now()), move || never.recv()), Err(Failure::Overran));
    }

    #[test]
    fn endless_recursion_is_a_failure() {
        fn deeper(depth: u64) -> u64 {
            let frame = std::hint::black_box(([depth; 4096], vec![0_u8; 1024]));
            if depth == u64::MAX { 0 } else { deeper(depth + 1) + frame.0[7] }
        }
        assert_eq!(run(None, || deeper(0)), Err(Failure::Bug("a recursion has no end".into())));
    }

    #[test]
    fn work_that_is_left_behind_is_stopped() {
        let (ticks, heard) = std::sync::mpsc::sync_channel(0);
        let endless = move || while ticks.send(vec![0_u8; 2 << 20]).is_ok() {};
        assert_eq!(run(Some(Instant::now()), endless), Err(Failure::Overran));
        let paced = || heard.recv_timeout(Duration::from_millis(500)).inspect(|_| std::thread::sleep(POLL)).err();
        assert_eq!(std::iter::repeat_with(paced).take(200).flatten().next(), Some(RecvTimeoutError::Timeout));
    }
}
