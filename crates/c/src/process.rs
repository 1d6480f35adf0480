//! Runs the compiler under limits, since a source can make it read a device, wait on a pipe or write without end.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const MAX_MEMORY_KIB: u64 = 2 << 20;
const MAX_OUTPUT_BYTES: u64 = 256 << 20;
const MAX_MESSAGE_BYTES: u64 = 1 << 20;

/// A command for `program`, whose processes have limited memory and can be ended together.
#[cfg(unix)]
pub(crate) fn limited(program: &Path) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(format!("ulimit -v {MAX_MEMORY_KIB} 2>/dev/null; exec \"$0\" \"$@\"")).arg(program);
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

#[cfg(not(unix))]
pub(crate) fn limited(program: &Path) -> Command {
    Command::new(program)
}

/// What a command writes for `input`. It fails with `TimedOut` past `timeout`, and `FileTooLarge` past the limit on output.
pub(crate) fn output(command: &mut Command, input: &[u8], timeout: Duration) -> io::Result<Output> {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (reading, finished) = channel::<()>();
    let (is_late, stdout, stderr) = std::thread::scope(|scope| {
        // A compiler that stops reading has failed, and its exit status says so.
        scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input)));
        let child = &mut child;
        let watch = move || (finished.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout)).then(|| end(child));
        let (watch, stderr) = (scope.spawn(watch), scope.spawn(|| head(stderr, MAX_MESSAGE_BYTES)));
        let (stdout, stderr) = (head(stdout, MAX_OUTPUT_BYTES), stderr.join().unwrap_or_default());
        drop(reading);
        (watch.join().is_ok_and(|ended| ended.is_some()), stdout, stderr)
    });
    match child.wait()? {
        _ if stdout.len() as u64 == MAX_OUTPUT_BYTES => {
            Err(io::Error::new(ErrorKind::FileTooLarge, format!("it wrote more than {} MiB", MAX_OUTPUT_BYTES >> 20)))
        }
        _ if is_late => Err(io::Error::new(ErrorKind::TimedOut, format!("it took more than {timeout:?}"))),
        // That is how the shell says so.
        status if status.code() == Some(127) => Err(io::Error::new(ErrorKind::NotFound, "there is no such program")),
        status => Ok(Output { status, stdout, stderr }),
    }
}

/// The start of what comes through a pipe, which is then closed.
fn head(pipe: Option<impl Read>, limit: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    drop(pipe.map(|pipe| pipe.take(limit).read_to_end(&mut bytes)));
    bytes
}

/// Ends a compiler's driver, and the programs that it has started.
fn end(child: &mut Child) {
    #[cfg(unix)]
    drop(Command::new("/bin/sh").arg("-c").arg(format!("kill -s KILL -- -{}", child.id())).output());
    drop(child.kill());
}
