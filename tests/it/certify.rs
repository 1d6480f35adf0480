//! `--certify`: each proof says what was checked and what was trusted.

use serde_json::{Value, json};

use crate::diff::repository;
use crate::support::Scratch;

const OLD: &str = "
fn mask(x: u64) -> u64 { x & x.wrapping_sub(1) }
fn sum(xs: &[u32]) -> u32 { let mut s = 0u32; for x in xs { s = s.wrapping_add(*x) } s }
fn same(x: u64) -> u64 { x }
fn slip(x: u64) -> u64 { x }";
const NEW: &str = "
fn mask(x: u64) -> u64 { x ^ (x & x.wrapping_neg()) }
fn sum(xs: &[u32]) -> u32 {
    let (mut s, mut left) = (0u32, xs.len());
    while left > 0 { s = s.wrapping_add(xs[xs.len() - left]); left -= 1 }
    s
}
fn same(x: u64) -> u64 { x }
fn slip(x: u64) -> u64 { x | 1 }";

fn scratch() -> Scratch {
    Scratch::with(&[("old.rs", OLD), ("new.rs", NEW)])
}

fn certificate(findings: &Value, name: &str) -> Value {
    let mut results = findings["results"].as_array().unwrap().iter();
    results.find(|result| result["name"] == name).unwrap()["certificate"].clone()
}

fn trusts(certificate: &Value, kind: &str) -> bool {
    certificate["trusted"].as_array().unwrap().contains(&kind.into())
}

#[test]
fn each_proof_has_a_certificate_and_nothing_else_has() {
    let findings = scratch().equiv("check old.rs new.rs --certify --timeout 300 --format json").exits(1).json();
    let [mask, sum, same, slip] = ["mask", "sum", "same", "slip"].map(|name| certificate(&findings, name));
    assert!(mask["checked"]["LRAT steps"].as_u64() > Some(10) && trusts(&mask, "circuits"), "{mask}");
    for kind in ["invariant initiations", "invariant consecutions", "queries"] {
        assert!(sum["checked"][kind].as_u64() > Some(0) && trusts(&sum, "loop summaries"), "{sum}");
    }
    assert!(same["checked"] == json!({}) && trusts(&same, "comparison of identical code"), "{same}");
    assert_eq!(slip, Value::Null);
}

#[test]
fn there_is_none_without_the_flag() {
    let done = scratch().equiv("check old.rs new.rs --fn mask --fn same --timeout 300 --format json").exits(0);
    assert!(!done.out.contains("certificate"), "{}", done.out);
}

#[test]
fn people_are_told_the_same_as_saved_results_say() {
    let scratch = scratch();
    scratch
        .write("saved.json", scratch.equiv("check old.rs new.rs --fn mask --certify --timeout 300 --format json").out);
    let report = scratch.equiv("report saved.json").exits(0).out;
    assert!(report.contains("\n  checked: LRAT steps (") && report.contains("\n  trusted: circuits, "), "{report}");
}

#[test]
fn a_diff_is_certified() {
    let scratch = repository();
    scratch.edit("src/math.rs", "x % 16", "x & 15");
    let findings = scratch.equiv("diff --certify --format json").exits(0).json();
    assert!(certificate(&findings, "math::low")["checked"]["queries"].as_u64() > Some(0), "{findings}");
}

#[test]
fn both_kinds_of_rule_are_certified() {
    let rules = "rule set(X: Var, C: Const) { on X = C; then X == C; }
        rule lowest(x: u64) { from x & x.wrapping_sub(1); to x ^ (x & x.wrapping_neg()); }";
    let done = Scratch::with(&[("a.rules", rules)]).equiv("rules a.rules --certify --timeout 300 --format json");
    let findings = done.exits(0).json();
    for name in ["set", "lowest"] {
        assert!(certificate(&findings, name)["checked"]["LRAT steps"].as_u64() > Some(0), "{findings}");
    }
}

#[test]
fn the_solver_alone_reports_on_standard_error() {
    let script = "(declare-fun f (Real) Real) (declare-const x Real) (declare-const y Real)
        (assert (<= x y)) (assert (<= y x)) (assert (< (f x) (f y))) (check-sat)";
    let done = Scratch::with(&[("a.smt2", script)]).equiv("solve a.smt2 --certify").exits(0);
    assert_eq!(done.out, "unsat\n");
    assert!(done.err.contains("equality lemmas (") && done.err.contains("\ntrusted: "), "{}", done.err);
}
