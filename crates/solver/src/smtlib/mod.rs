//! SMT-LIB 2.6: a session that reads commands from a file or a pipe, and answers each as it comes.
//!
//! ```
//! use equiv_solver::smtlib::Session;
//!
//! let script = "(declare-const x Int) (assert (< 2 (* 2 x) 6)) (check-sat) (get-value (x))";
//! let mut output = Vec::new();
//! Session::new(Default::default(), None).run(script.as_bytes(), &mut output)?;
//! assert_eq!(output, b"sat\n((x 2))\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod builtin;
mod commands;
mod read;
mod report;
mod scope;
mod sorts;
mod term;

use std::io::{self, BufRead, Write};
use std::time::Duration;

use crate::{Certificate, Options, Stats};
use commands::{Response, State};
use read::{Expr, Reader, Tree, Word};

/// What was wrong with a command, for `(error "...")`.
type Failure = String;

/// An SMT-LIB interpreter. A bad command gets `(error "...")` and has no effect; the session goes on.
pub struct Session {
    state: State,
    tree: Tree,
    errors: usize,
    on_check: Box<dyn FnMut(Option<Duration>)>,
}

impl Session {
    /// A session in which each `check-sat` may take `timeout`.
    pub fn new(options: Options, timeout: Option<Duration>) -> Session {
        Session { state: State::new(options, timeout), tree: Tree::default(), errors: 0, on_check: Box::new(drop) }
    }

    /// Has `notify` called as each `check-sat` or `check-sat-assuming` starts, with the time that it may take.
    pub fn on_check(&mut self, notify: impl FnMut(Option<Duration>) + 'static) {
        self.on_check = Box::new(notify);
    }

    /// Runs the commands of `input` up to its end or to `(exit)`, flushing `output` after each answer.
    pub fn run(&mut self, input: impl BufRead, mut output: impl Write) -> io::Result<()> {
        let mut reader = Reader::new(input);
        while let Some(command) = reader.next(&mut self.tree)? {
            let response = command.map_err(Failure::from).and_then(|command| {
                if command.items().next().is_some_and(|name| matches!(name.text(), "check-sat" | "check-sat-assuming"))
                {
                    (self.on_check)(self.state.timeout());
                }
                self.state.execute(command)
            });
            match &response {
                Ok(Response::Text(text)) => writeln!(output, "{text}")?,
                Ok(Response::Success | Response::Exit) if self.state.prints_success => writeln!(output, "success")?,
                Ok(Response::Success) => continue,
                Ok(Response::Exit) => {}
                Err(failure) => {
                    self.errors += 1;
                    writeln!(output, "(error \"line {}: {}\")", reader.first_line, failure.replace('"', "\"\""))?;
                }
            }
            output.flush()?;
            if let Ok(Response::Exit) = response {
                break;
            }
        }
        Ok(())
    }

    /// How many commands were answered with an error.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// The work done by all checks so far.
    pub fn stats(&self) -> Stats {
        self.state.stats()
    }

    /// What has been checked and trusted in all refutations so far, if [`Options::certify`] is set.
    pub fn certificate(&self) -> Certificate {
        self.state.certificate()
    }
}

/// The members of a list that must have just so many.
fn parts<'a, const N: usize>(expr: Expr<'a>, shape: &str) -> Result<[Expr<'a>; N], Failure> {
    let mut items = expr.items();
    let parts: [Option<Expr>; N] = std::array::from_fn(|_| items.next());
    if parts.iter().any(Option::is_none) || items.next().is_some() {
        return Err(format!("expected {shape}, found {}", expr.excerpt()));
    }
    Ok(parts.map(|part| part.unwrap_or(expr)))
}

fn symbol(expr: Expr) -> Result<Word, Failure> {
    expr.symbol().ok_or_else(|| format!("expected a symbol, found {}", expr.excerpt()))
}

fn index(expr: Expr) -> Result<u32, Failure> {
    expr.text().parse().map_err(|_| format!("expected a numeral below 2^32, found {}", expr.excerpt()))
}
