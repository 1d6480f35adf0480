//! `equiv rules`: its reports and exit codes.

use crate::support::{Scratch, root};

const RULES: &str = "\
fact is(X: Var, C: Const) means X == C;
rule set(X: Var, C: Const) { on X = C; then is(X, C); }
rule keep(X: Var, P: Var) { on *P = 1; if is(X, 0); then is(X, 0); }
rule pad<T: u8>(x: T) { from x; to x + 1 - 1; }
rule never(X: Var) { on skip; if X != X; then false; }
";

fn run(flags: &str) -> crate::support::Done {
    Scratch::with(&[("a.rules", RULES)]).equiv(&format!("rules a.rules --timeout 120 {flags}"))
}

#[test]
fn each_verdict_has_its_word_and_exit_code() {
    assert_eq!(run("--format json").exits(1).verdicts(), ["set sound", "keep unsound", "pad unsound", "never unknown"]);
    assert_eq!(run("--rule set").exits(0).timeless(), "✓ set is sound (uninterpreted functions, TIME)\n");
    assert!(run("--rule set --rule never").exits(3).out.ends_with("1 sound, 1 unknown\n"));
    assert!(run("--format junit").exits(1).out.contains(r#"tests="4" failures="2" errors="1""#));
}

#[test]
fn an_unsound_rule_gets_a_store_or_values() {
    let store = run("--rule keep").exits(1).out;
    for line in ["keep(X: x, P: p)", "with p = &x", "on    `*P = 1` leaves x = 1", "then  `is(X, 0)` is false"] {
        assert!(store.contains(line), "{store}");
    }
    let values = run("--rule pad").exits(1).out;
    for line in ["a.rules:4:", "pad(x: 255)", "with T = u8", "to    panics: attempt to add with overflow"] {
        assert!(values.contains(line), "{values}");
    }
}

#[test]
fn explain_shows_the_condition() {
    let shown = run("--rule set --explain").exits(0).out;
    for part in ["Axioms", "(forall", "(step ", "Negated and Skolemised", "E-matching refutes"] {
        assert!(shown.contains(part), "{shown}");
    }
    assert!(run("--rule set --explain --format json").json()["results"][0]["notes"].to_string().contains("Axioms"));
}

#[test]
fn bad_input_is_an_error() {
    assert!(run("--rule kep").exits(2).err.contains("did you mean `keep`?"));
    let scratch = Scratch::with(&[("empty.rules", "// nothing\n"), ("bad.rules", "rule a() {\n  on X = 1; }\n")]);
    assert!(scratch.equiv("rules empty.rules").exits(2).err.contains("has no rule"));
    assert!(scratch.equiv("rules bad.rules").exits(2).err.contains("`X` is not a parameter"));
    assert!(scratch.equiv("rules missing.rules").exits(2).err.contains("cannot read"));
}

#[test]
fn input_is_decoded() {
    let scratch = Scratch::with(&[]);
    let text = format!("\u{feff}{}", RULES.replace('\n', "\r\n"));
    scratch.write("wide.rules", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    scratch.equiv("rules wide.rules --rule set --timeout 120").exits(0);
}

#[test]
fn the_manual_s_examples_get_their_verdicts() {
    let manual = std::fs::read_to_string(root().join("docs/rules.md")).unwrap();
    let examples: String = manual.split("```rust").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let done = Scratch::with(&[("a.rules", &examples)]).equiv("rules a.rules --format json --timeout 120");
    assert_eq!(done.verdicts(), ["divide_by_shift sound", "forward_store sound", "survives_store unsound"]);
}
