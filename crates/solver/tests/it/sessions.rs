//! SMT-LIB scripts from `fixtures`, in which each line that starts with `;> ` is an answer that is expected.

use std::path::{Path, PathBuf};
use std::time::Duration;

use equiv_solver::smtlib::Session;
use equiv_solver::{Options, Reduction};

use crate::run;

fn scripts(folder: &str) -> Vec<(PathBuf, String)> {
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(folder).read_dir().unwrap();
    let mut scripts: Vec<_> = files
        .map(|file| file.unwrap().path())
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect();
    scripts.sort();
    assert!(!scripts.is_empty());
    scripts
}

fn check(folder: &str, options: Options) {
    for (path, script) in scripts(folder) {
        let expected: String =
            script.lines().filter_map(|line| line.strip_prefix(";> ")).map(|line| format!("{line}\n")).collect();
        assert_eq!(run(&script, options), expected, "{} with {options:?}", path.display());
    }
}

#[test]
fn sessions_get_the_expected_answers() {
    check("sessions", Options::default());
}

#[test]
fn textbook_formulas_are_decided_under_each_reduction() {
    for reduction in [Reduction::Congruence, Reduction::Ackermann, Reduction::Bryant] {
        let mut options = Options::default();
        options.reduction = reduction;
        check("formulas", options);
    }
}

#[test]
fn deep_terms_need_no_stack() {
    let nest = |open: &str, inner: &str| format!("{}{inner}{}", open.repeat(20_000), ")".repeat(20_000));
    let declarations = "(declare-const x Int) (declare-const p Bool) (declare-const q Bool) (declare-fun f (Int) Int)";
    for formula in [
        format!("(< 5 {})", nest("(f ", "x")),
        format!("(< 5 {})", nest("(+ x ", "x")),
        nest("(let ((x (- 1 x))) ", "(< 0 x)"),
        nest("(xor p ", "q"),
        format!("{}p{}", "(and p (or q ".repeat(10_000), "))".repeat(10_000)),
    ] {
        assert_eq!(run(&format!("{declarations} (assert {formula}) (check-sat)"), Options::default()), "sat\n");
    }
}

#[test]
fn damaged_scripts_cause_no_panic() {
    let scripts = [scripts("sessions"), scripts("formulas")].concat();
    let (mut random, mut errors) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..1500 {
        let text = scripts[random.usize(..scripts.len())].1.replace('(', "( ").replace(')', " )");
        let mut words: Vec<&str> =
            text.lines().filter(|line| !line.starts_with(';')).flat_map(str::split_whitespace).collect();
        for _ in 0..random.usize(1..4) {
            let (from, to) = (random.usize(..words.len()), random.usize(..words.len()));
            words[to] = if random.bool() { words[from] } else { "" };
        }
        let mut session = Session::new(Options::default(), Some(Duration::from_millis(20)));
        session.run(words.join(" ").as_bytes(), std::io::sink()).unwrap();
        errors += session.errors();
    }
    assert!(errors > 1000);
}

#[test]
fn each_check_is_announced_with_its_timeout() {
    let (sender, timeouts) = std::sync::mpsc::channel();
    let mut session = equiv_solver::smtlib::Session::new(Default::default(), None);
    session.on_check(move |timeout| sender.send(timeout.map(|time| time.as_millis())).unwrap());
    let script = "(check-sat) (reset) (set-option :timeout 9000) (assert true) (check-sat-assuming ())";
    session.run(script.as_bytes(), std::io::sink()).unwrap();
    assert_eq!(timeouts.try_iter().collect::<Vec<_>>(), [None, Some(9000)]);
}
