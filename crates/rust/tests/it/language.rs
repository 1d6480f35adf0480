//! Each file of `tests/language` is a set of `#[test]` functions. They must pass under rustc, which shows that their
//! assertions are right, and in the interpreter.

use std::path::Path;
use std::process::Command;

use equiv_ir::Semantics;
use equiv_ir::interp::{Interpreter, Outcome, Settings};
use equiv_rust::{Config, Crate, Files};

/// The files on disk, with their tests turned into plain functions.
struct TestsAsFunctions {
    is_edited: bool,
}

impl Files for TestsAsFunctions {
    fn read(&self, path: &Path) -> Option<String> {
        Some(std::fs::read_to_string(path).ok()?.replace("#[test]\nfn ", "\nfn test_"))
    }

    fn is_edited(&self, _: &Path) -> bool {
        self.is_edited
    }
}

fn passes_natively(path: &Path, config: &Config) {
    let name = format!("{}-{}", path.file_stem().unwrap().display(), config.edition);
    let binary = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mut rustc = Command::new("rustc");
    rustc.arg(path).args(["--test", "--cap-lints=allow", &format!("--edition={}", config.edition), "-o"]).arg(&binary);
    rustc.args(config.cfgs.iter().map(|cfg| format!("--cfg={cfg}")));
    for mut command in [rustc, Command::new(binary)] {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
    }
}

fn interpreted_failures(path: &Path, config: &Config) -> Vec<String> {
    let [mut krate, mut skimmed] =
        [true, false].map(|is_edited| Crate::load(&TestsAsFunctions { is_edited }, path, config).unwrap());
    let tests: Vec<_> = krate.functions().iter().filter(|it| it.path.starts_with("test_")).cloned().collect();
    assert!(!tests.is_empty());
    let mut failures = Vec::new();
    for test in tests {
        let lowered = krate.lower(&test, &[]).unwrap();
        let twin = skimmed.functions().iter().find(|it| it.path == test.path).cloned().unwrap();
        let twin = skimmed.lower(&twin, &[]).unwrap();
        assert!(lowered.module.functions == twin.module.functions, "{} lowers otherwise when skimmed", test.path);
        let mut semantics = Semantics::default();
        semantics.debug = true;
        let run = Interpreter::new(&lowered.module).call(lowered.function, &[], Settings::new(semantics, 1_000_000));
        if !matches!(run.outcome, Outcome::Returns(_)) || run.unseen.is_some() {
            let line = run.span.map(|span| lowered.module.sources[span.file].line_of(span.start));
            failures.push(format!("{}, line {line:?}: {:?} {:?}", test.path, run.outcome, run.unseen));
        }
    }
    failures
}

fn check(name: &str, edition: u16) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/language/{name}.rs"));
    let mut config = Config::default();
    config.edition = edition;
    config.cfgs = [2021, 2024].iter().filter(|&&year| edition < year).map(|year| format!("before_{year}")).collect();
    passes_natively(&path, &config);
    let failures = interpreted_failures(&path, &config);
    assert!(failures.is_empty(), "{name}, edition {edition}:\n{}", failures.join("\n"));
}

#[test]
fn patterns() {
    check("patterns", 2024);
}

#[test]
fn inference() {
    check("inference", 2024);
}

#[test]
fn traits() {
    check("traits", 2024);
}

#[test]
fn closures() {
    check("closures", 2021);
}

#[test]
fn drops() {
    [2018, 2021, 2024].into_iter().for_each(|edition| check("drops", edition));
}

#[test]
fn corners() {
    check("corners", 2021);
}

#[test]
fn edition_2015() {
    check("edition_2015", 2015);
}

#[test]
fn macros() {
    check("macros", 2021);
}
