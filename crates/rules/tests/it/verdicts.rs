//! Every rule under tests/rules gets the verdict that its name starts with.

use std::time::Duration;

use equiv_rules::{Options, Verdict};

fn verdicts(text: &str) -> Vec<(String, &'static str)> {
    let mut options = Options::default();
    options.timeout = Duration::from_secs(120);
    let judge = |rule: &equiv_rules::Rule| match rule.check(&options).unwrap().verdict {
        Verdict::Sound(_) => "sound",
        Verdict::Unsound(..) => "unsound",
        Verdict::Unknown(_) => "unknown",
    };
    equiv_rules::parse(text).unwrap().iter().map(|rule| (rule.name().into(), judge(rule))).collect()
}

#[track_caller]
fn check(text: &str) {
    let mut found = verdicts(text);
    assert_eq!(found.len(), text.matches("\nrule ").count());
    found.retain(|(name, verdict)| !name.starts_with(verdict));
    assert_eq!(found, []);
}

#[test]
fn peephole_rules() {
    let work = || check(include_str!("../rules/peephole.rules"));
    std::thread::Builder::new().stack_size(256 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn dataflow_rules() {
    check(include_str!("../rules/dataflow.rules"));
}

/// The sound rule tests the prover's meaning of the operator, and the unsound one the evaluator's.
#[test]
fn operators_have_their_documented_values() {
    let cases = [
        ("1 + 2 * 3 - 4", 3),
        ("10 - 3 - 2", 5),
        ("1 | 6 ^ 3 & 5 << 1", 5),
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("7 / 0", 0),
        ("-7 % 0", -7),
        ("0x8000_0000_0000_0000 / -1", i64::MIN),
        ("0x8000_0000_0000_0000 % -1", 0),
        ("-8 >> 1", -4),
        ("1 << 65", 2),
        ("1 << -1", i64::MIN),
        ("!0b101", -6),
        ("(-1 < 0) + (0 <= 0) + (0 > 0) + (0 >= 1)", 2),
        ("true || false && false", 1),
        ("!(1 == 1)", 0),
    ];
    for (expression, value) in cases {
        check(&format!("\nrule sound(X: Var) {{ on X = {expression}; then X == {value}; }}"));
        check(&format!("\nrule unsound(X: Var) {{ on X = {expression}; then X != {value}; }}"));
    }
}
