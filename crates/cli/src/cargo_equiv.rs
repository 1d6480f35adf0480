//! `cargo equiv`: runs the `equiv` that is installed beside it. With no command, it runs `equiv diff`.

use std::ffi::OsString;
use std::process::{Command, ExitCode};

const COMMANDS: &[&str] = &["check", "completions", "diff", "explain", "help", "passes", "report", "rules", "solve"];
const ROOT_FLAGS: &[&str] = &["-h", "--help", "-V", "--version"];

fn main() -> ExitCode {
    let mut args: Vec<OsString> = std::env::args_os().skip(1).collect();
    // Cargo repeats the subcommand's name.
    if args.first().is_some_and(|first| first == "equiv") {
        args.remove(0);
    }
    if !args.first().is_some_and(|first| COMMANDS.iter().chain(ROOT_FLAGS).any(|word| first == word)) {
        args.insert(0, "diff".into());
    }
    let name = format!("equiv{}", std::env::consts::EXE_SUFFIX);
    let beside = std::env::current_exe().ok().map(|own| own.with_file_name(&name)).filter(|path| path.is_file());
    match Command::new(beside.unwrap_or(name.into())).args(args).status() {
        Ok(status) => ExitCode::from(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(2)),
        Err(cause) => {
            eprintln!("× cannot run equiv: {cause}");
            ExitCode::from(2)
        }
    }
}
