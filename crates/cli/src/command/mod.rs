//! The commands.

mod check;
mod diff;
mod explain;
mod merge;
mod rules;
mod solve;

use clap::CommandFactory;

use crate::args::{Cli, Command};
use crate::error::{Error, Result};
use crate::report::{self, Detail};

/// Runs a command, and returns its exit code.
pub fn run(cli: Cli, colour: bool) -> Result<u8> {
    for folder in &cli.directory {
        std::env::set_current_dir(folder)
            .map_err(|cause| Error::io(format_args!("enter {}", folder.display()), &cause))?;
    }
    match cli.command {
        Command::Check(args) => {
            let detail = if args.sides.old.is_dir() { Detail::Summary } else { Detail::Full };
            report::write(check::run(&args)?, &args.output, detail, colour)
        }
        Command::Diff(args) => report::write(diff::run(&args)?, &args.output, Detail::Summary, colour),
        Command::Explain(args) => explain::run(&args, colour),
        Command::Report(args) => report::write(merge::run(&args.files)?, &args.output, Detail::Summary, colour),
        Command::Passes(args) => report::write(crate::passes::run(&args)?, &args.output, Detail::Summary, colour),
        Command::Rules(args) => rules::run(&args, colour),
        Command::Solve(args) => solve::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "equiv", &mut script);
            report::print(&String::from_utf8_lossy(&script)).map(|()| 0)
        }
    }
}
