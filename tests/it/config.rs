//! equiv.toml.

use crate::support::Scratch;

const OLD: &str = "pub struct Level { step: u8 }
impl Level {
    pub fn new(step: u8) -> Level { Level { step: step % 4 } }
    pub fn height(&self) -> u8 { self.step & 3 }
}
pub fn low(x: u8) -> u8 { x % 16 }
";

fn project(settings: &str, from: &str, to: &str) -> Scratch {
    Scratch::with(&[("old.rs", OLD), ("new.rs", &OLD.replace(from, to)), ("equiv.toml", settings)])
}

#[test]
fn a_precondition_applies_to_its_function_and_a_flag_overrides_it() {
    let scratch = project("[functions.low]\nassume = 'x < 16'", "x % 16", "x");
    assert!(scratch.equiv("check old.rs new.rs").exits(0).out.contains("low is equivalent under --assume 'x < 16'"));
    scratch.equiv("check old.rs new.rs --fn low --assume 'x < 17'").exits(1);
}

#[test]
fn a_private_value_is_flagged_and_an_invariant_rules_it_out() {
    let text = project("", "self.step & 3", "self.step").equiv("check old.rs new.rs --timeout 200").exits(1).out;
    assert!(
        text.contains("sets private fields of `Level`") && text.contains("types.Level.invariant = \"self.step != "),
        "{text}"
    );
    let text = project("types.Level.invariant = 'self.step < 4'", "self.step & 3", "self.step")
        .equiv("check old.rs new.rs")
        .exits(0)
        .out;
    assert!(text.contains("under --assume 'self.step < 4'"), "{text}");
}

#[test]
fn a_value_that_a_constructor_builds_is_preferred() {
    let scratch = project("", "self.step & 3", "if self.step == 2 { 0 } else { self.step }");
    let text = scratch.equiv("check old.rs new.rs --timeout 200").exits(1).out;
    assert!(text.contains("Level { step: 2 }") && text.contains("`self` is what `Level::new(2)` builds"), "{text}");
}

#[test]
fn an_intended_change_is_shown_and_passes() {
    let text =
        project("[functions.low]\nintended = 'wider'", "x % 16", "x % 32").equiv("check old.rs new.rs").exits(0).out;
    assert!(text.contains("× low differs") && text.contains("an intended change: wider"), "{text}");
}

#[test]
fn a_rename_pairs_two_names() {
    let done =
        project("[functions.low]\nrenamed-to = 'nibble'", "fn low", "fn nibble").equiv("check old.rs new.rs").exits(0);
    assert!(done.out.contains("low → nibble is equivalent"), "{done:?}");
}

#[test]
fn the_policy_for_unknown_can_be_overridden() {
    let scratch = project("unknown = 'pass'\n[functions.low]\ntimeout = 1e-9", "x % 16", "x & 15");
    scratch.equiv("check old.rs new.rs --fn low").exits(0);
    scratch.equiv("check old.rs new.rs --fn low --unknown fail").exits(3);
    scratch.equiv("check old.rs new.rs --fn low --unknown fail --timeout 100").exits(0);
}

#[test]
fn an_unknown_key_gets_a_suggestion() {
    insta::assert_snapshot!(project("[functions.low]\nasume = 'x < 16'", "", "").equiv("check old.rs new.rs").exits(2).err, @r"
    × equiv.toml: unknown key `asume`
       ╭─[equiv.toml:2:1]
     2 │ asume = 'x < 16'
       · ─────
       ╰────
      help: did you mean `assume`?
    ");
}
