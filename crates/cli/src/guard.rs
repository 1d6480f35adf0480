//! Runs work on threads with large stacks, so that a panic or an overrun costs only that work.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Instant;

/// Only address space until it is used.
const STACK_BYTES: usize = 512 << 20;

pub const BUG_HELP: &str = "this is a bug in equiv; please report it, with the input";

/// Why guarded work gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// It was still running at its deadline, and was left behind.
    Overran,
    /// It panicked, or broke one of equiv's own rules.
    Bug(String),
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

/// Runs `work` here, and turns a panic into a failure.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| Failure::Bug(LAST_PANIC.take().unwrap_or("a panic".into())))
}

/// Starts a thread that nobody waits for. If it cannot start, the channels that `work` holds are closed.
pub fn detach(work: impl FnOnce() + Send + 'static) {
    drop(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work));
}

/// Waits for what a detached thread sends.
pub fn wait<T>(answer: &Receiver<Result<T, Failure>>, deadline: Option<Instant>) -> Result<T, Failure> {
    let received = match deadline {
        Some(deadline) => answer.recv_timeout(deadline.saturating_duration_since(Instant::now())),
        None => answer.recv().map_err(RecvTimeoutError::from),
    };
    received.unwrap_or_else(|error| match error {
        RecvTimeoutError::Timeout => Err(Failure::Overran),
        RecvTimeoutError::Disconnected => Err(Failure::Bug("a thread could not be started".into())),
    })
}

/// Runs `work` on its own thread, and waits for it until the deadline.
pub fn run<T: Send + 'static>(
    deadline: Option<Instant>,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Failure> {
    let (reply, answer) = channel();
    detach(move || drop(reply.send(catch(work))));
    wait(&answer, deadline)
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
}
