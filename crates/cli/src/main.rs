//! The `equiv` binary: flags, configuration, git and reports.

mod args;
mod command;
mod compare;
mod config;
mod error;
mod frontend;
mod guard;
mod input;
mod interrupt;
mod jobs;
mod meter;
mod outcome;
mod pairing;
mod passes;
mod project;
mod report;
mod value;

use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

use anstream::stream::RawStream;
use clap::{ColorChoice, Parser};

fn main() -> ExitCode {
    let cli = args::Cli::parse();
    let choice = cli.color;
    meter::set_limit(cli.memory);
    guard::capture_panics();
    let ended = guard::run(None, move || command::run(cli, in_colour(choice, &std::io::stdout())));
    let error = match ended {
        Ok(Ok(code)) => return ExitCode::from(code),
        Ok(Err(error)) => error,
        Err(failure) => failure.error("", Duration::MAX),
    };
    let mut stream = std::io::stderr();
    // With standard error gone too, the exit code is all that is left.
    drop(stream.write_all(report::Human::new(in_colour(choice, &stream)).error(&error).as_bytes()));
    ExitCode::from(2)
}

/// Whether a stream gets colour. `auto` heeds `NO_COLOR`, `CLICOLOR_FORCE` and `TERM`.
fn in_colour(choice: ColorChoice, stream: &impl RawStream) -> bool {
    match choice {
        ColorChoice::Auto => anstream::AutoStream::choice(stream) != anstream::ColorChoice::Never,
        ColorChoice::Always => true,
        ColorChoice::Never => false,
    }
}
