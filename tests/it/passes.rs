//! `equiv passes`, with a script in place of `opt`, and files that hold both `@src` and `@tgt`.

use std::os::unix::fs::PermissionsExt;

use crate::support::Scratch;

const INPUT: &str = "define i8 @double(i8 %x) {\n  %y = mul i8 %x, 2\n  ret i8 %y\n}\n";

/// `reduce` is right, `harden` plants a fault, and `crash` fails.
const OPT: &str = r#"#!/bin/sh
case "$*" in
  *-print-pipeline-passes*) echo 'function<eager>(idle,reduce,harden,crash),verify' ;;
  *reduce*) sed 's/mul i8 %x, 2/shl i8 %x, 1/' ;;
  *harden*) sed 's/shl i8/shl nsw i8/' ;;
  *crash*) echo 'out of luck' >&2; exit 1 ;;
  *) cat ;;
esac
"#;

fn scratch() -> Scratch {
    let scratch = Scratch::with(&[("input.ll", INPUT), ("opt", OPT)]);
    std::fs::set_permissions(scratch.path("opt"), std::fs::Permissions::from_mode(0o755)).unwrap();
    scratch
}

#[test]
fn the_first_pass_that_breaks_a_function_is_named_and_saved() {
    let scratch = scratch();
    let done = scratch.equiv("passes input.ll --passes 'default<O2>' --opt ./opt --save broken --format json").exits(1);
    assert_eq!(done.verdicts(), ["double after reduce (step 2) equivalent", "double after harden (step 3) different"]);
    let broken = &done.json()["results"][1];
    assert_eq!(
        (&broken["pass"], &broken["counterexample"]["new"]),
        (&"function<eager>(harden)".into(), &"returns poison".into())
    );
    scratch.equiv("check broken/before.ll broken/after.ll").exits(1);
    let certified = scratch.equiv("passes input.ll --passes idle,reduce --opt ./opt --certify").exits(0);
    assert!(certified.out.contains("checked: "), "{}", certified.out);
}

#[test]
fn bad_usage_and_a_failing_opt_are_errors() {
    let scratch = scratch();
    for (arguments, cause) in [
        ("--passes crash --opt ./opt", "out of luck"),
        ("--passes idle --opt ./absent", "cannot run ./absent"),
        ("--passes 'function(idle' --opt ./opt", "not a list of passes"),
        ("--passes idle --opt ./opt --fn triple", "no function `triple`"),
    ] {
        let done = scratch.equiv(&format!("passes input.ll {arguments}")).exits(2);
        assert!(done.err.contains(cause), "{}", done.err);
    }
}

#[test]
fn src_and_tgt_pair_with_no_flag() {
    let version = |name: &str, factor: &str| INPUT.replace("double", name).replace('2', factor);
    let text = [version("src", "2"), version("tgt", "2"), version("src_b", "2"), version("tgt_b", "3")].concat();
    let scratch = Scratch::with(&[("pair.ll", &text), ("alone.ll", INPUT)]);
    assert_eq!(scratch.equiv("check pair.ll --format json").exits(1).verdicts(), ["src equivalent", "src_b different"]);
    scratch.equiv("check alone.ll").exits(2);
}
