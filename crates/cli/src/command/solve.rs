//! `equiv solve`: the solver alone.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use equiv_solver::Reason;
use equiv_solver::smtlib::Session;

use crate::args::Solve;
use crate::error::{Error, Result};
use crate::{input, report};

pub fn run(args: &Solve) -> Result<u8> {
    let mut session = Session::new(args.solving.options(), args.solving.timeout);
    let mut answers = Answers { out: io::stdout().lock(), line: Vec::new(), any: false };
    match input::open(&args.file).and_then(|script| session.run(decoded(script)?, &mut answers)) {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => return Ok(0),
        ended => ended.map_err(|cause| Error::io(format_args!("solve {}", args.file.display()), &cause))?,
    }
    if args.stats {
        eprintln!("{}", session.stats());
    }
    let certificate = session.certificate();
    if let Some(kind) = certificate.rejected {
        return Err(Error::new(Reason::InvalidProof(kind).to_string()).with_help(crate::guard::BUG_HELP));
    }
    if args.solving.certify {
        report::certified([&(&certificate).into()]).iter().for_each(|(title, kinds)| eprintln!("{title}: {kinds}"));
    }
    Ok(if session.errors() > 0 && !answers.any { 2 } else { 0 })
}

/// A script is read as it comes, so that a dialogue works, unless it first has to be decoded.
fn decoded(script: Box<dyn Read>) -> io::Result<Box<dyn BufRead>> {
    let mut script = BufReader::new(script);
    if !input::is_marked(script.fill_buf()?) {
        return Ok(Box::new(script));
    }
    let mut bytes = Vec::new();
    script.read_to_end(&mut bytes)?;
    Ok(Box::new(io::Cursor::new(input::normalise(&bytes))))
}

/// Passes responses on, and notes whether any answers a `check-sat`. The session flushes after each.
struct Answers<W> {
    out: W,
    line: Vec<u8>,
    any: bool,
}

impl<W: Write> Write for Answers<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.line.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let line = std::mem::take(&mut self.line);
        self.any |= matches!(&line[..], b"sat\n" | b"unsat\n" | b"unknown\n");
        self.out.write_all(&line).and_then(|()| self.out.flush())
    }
}
