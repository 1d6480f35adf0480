//! Compiles programs with rustc, many at a time, and runs calls to them.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

/// What the runner prints before the outcome of a call, and after it.
pub const OUTCOME: char = '\u{1}';
const END: &str = "\u{2}\u{3}";
/// What it prints as a panic starts.
const PANIC: &str = "\u{4}\u{5}";

/// Builds one binary of all the modules, gives it the lines of `calls`, and returns what each call printed.
pub fn run(name: &str, modules: &[String], edition: u16, debug: bool, calls: &str) -> Result<Vec<String>, String> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{debug}"));
    fs::create_dir_all(&folder).unwrap();
    let mut root = include_str!("../cases/runner.rs").to_owned();
    for (at, source) in modules.iter().enumerate() {
        fs::write(folder.join(format!("module{at}.rs")), source).unwrap();
        root += &format!("mod module{at};\n");
    }
    let entries: String = (0..modules.len()).map(|at| format!("module{at}::call_by_number,")).collect();
    fs::write(folder.join("main.rs"), root + &format!("const MODULES: &[fn(u128, &mut Input)] = &[{entries}];"))
        .unwrap();
    fs::write(folder.join("calls"), calls).unwrap();

    let checks = format!("-Cdebug-assertions={}", if debug { "on" } else { "off" });
    let mut rustc = Command::new("rustc");
    rustc.args(["main.rs", "--error-format=short", "--cap-lints=allow", &checks, &format!("--edition={edition}")]);
    succeed(rustc.current_dir(&folder))?;
    let printed = succeed(Command::new(folder.join("main")).stdin(File::open(folder.join("calls")).unwrap()))?;
    Ok(printed.split_terminator(END).map(without_unwinding).collect())
}

/// What destructors print after a panic is not compared.
fn without_unwinding(printed: &str) -> String {
    match (printed.find(PANIC), printed.rfind(OUTCOME)) {
        (Some(panic), Some(outcome)) if panic < outcome => [&printed[..panic], &printed[outcome..]].concat(),
        _ => printed.to_owned(),
    }
}

fn succeed(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap();
    if !output.status.success() {
        return Err(format!("{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
