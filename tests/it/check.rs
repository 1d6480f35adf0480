//! `equiv check`, `explain` and `solve` on files.

use insta::assert_snapshot;

use crate::support::{Scratch, equiv_in, root};

const CHECKOUT: &str = "check fixtures/readme/checkout/old.rs fixtures/readme/checkout/new.rs --timeout 200";

fn pair(extension: &str, old: &str, new: &str) -> Scratch {
    Scratch::with(&[(&format!("old.{extension}"), old), (&format!("new.{extension}"), new)])
}

#[test]
fn a_difference_reads_like_a_compiler_error() {
    let old = "fn half(x: u8) -> u8 {\n    (x + 1) / 2\n}\nfn gone() {}\n";
    let scratch = pair("rs", old, "fn half(x: u8) -> u8 {\n    x.wrapping_add(1) / 2\n}\nfn come() {}\n");
    assert_snapshot!(scratch.equiv("check old.rs new.rs --timeout 200").exits(1).out, @r"
    × half differs in debug builds (equivalent in release: --overflow wrap)
       ╭─[old.rs:2:6]
     2 │     (x + 1) / 2
       ·      ──┬──
       ·        ╰── overflows here
       ╰────
      half(x: 255)
        old  panics: attempt to add with overflow
        new  returns 0

    + added: come
    - removed: gone
    ");
}

#[test]
fn each_function_gets_a_verdict() {
    let done = equiv_in(root(), &format!("{CHECKOUT} --format json")).exits(1);
    let proved = ["discount_percent", "boxes_needed", "take_stock", "volume"].map(|name| format!("{name} equivalent"));
    assert_eq!(done.verdicts(), [&proved[..], &["balance different".to_owned()]].concat());
    let balance = &done.json()["results"][4];
    assert_eq!(balance["counterexample"]["inputs"][0]["name"], "opening");
    assert!(balance["reason"].is_null() && balance["seconds"].is_number());
}

#[test]
fn flags_that_narrow_the_claim_are_repeated() {
    let scratch = pair("rs", "fn f(x: u8) -> u8 { x % 16 }", "fn f(x: u8) -> u8 { x }");
    scratch.equiv("check old.rs new.rs").exits(1);
    let done = scratch.equiv("check old.rs new.rs --assume 'x < 16' --overflow wrap --partial --format json").exits(0);
    assert_eq!(
        done.json()["results"][0]["assumptions"],
        serde_json::json!(["--overflow wrap", "--partial", "--assume 'x < 16'"])
    );
}

#[test]
fn a_misspelt_name_in_a_rust_precondition_is_an_error() {
    let source = "const TOP: u8 = 9; pub struct S { n: u8 } pub fn f(x: u8, s: S) -> u8 { x ^ s.n }";
    let scratch = pair("rs", source, source);
    scratch.equiv("check old.rs new.rs --assume 'x < TOP && s.n.is_power_of_two() && x != u8::MAX'").exits(0);
    let slips =
        [("y < 9", "y"), ("x < TPO", "TPO"), ("s.m > 0", "m"), ("x.is_odd()", "is_odd"), ("x < u8::MAXX", "MAXX")];
    for (precondition, name) in slips {
        let done = scratch.equiv(&format!("check old.rs new.rs --assume '{precondition}'")).exits(2);
        assert!(done.err.contains(&format!("cannot find `{name}`")), "{}", done.err);
    }
}

#[test]
fn a_c_precondition_may_use_macros() {
    let scratch = pair("c", "int f(int x) { return x < LIMIT; }", "int f(int x) { return 1; }");
    scratch.equiv("check old.c new.c -DLIMIT=9").exits(1);
    scratch.equiv("check old.c new.c -DLIMIT=9 --assume 'x < LIMIT'").exits(0);
}

#[test]
fn a_name_selects_in_every_module_but_no_method() {
    let source = "fn f() {} mod a { pub fn f() {} pub struct T; impl T { fn f() {} } } mod ba { fn f() {} }";
    let scratch = pair("rs", source, source);
    let selected = |name: &str| {
        scratch.equiv(&format!("check old.rs new.rs --format json --fn {name}")).exits(0).verdicts().join(", ")
    };
    assert_eq!(selected("f"), "f equivalent, a::f equivalent, ba::f equivalent");
    assert_eq!(selected("a::f"), "a::f equivalent");
    assert_eq!(selected("crate::f"), "f equivalent");
    assert_eq!(selected("T::f"), "a::T::f equivalent");
}

#[test]
fn methods_of_one_name_pair_by_trait_and_type() {
    let impls = [
        "impl From<u8> for T { fn from(x: u8) -> T { T(x as u32) } }",
        "impl From<bool> for T { fn from(_: bool) -> T { T(7) } }",
    ];
    let source = |order: [usize; 2]| format!("pub struct T(pub u32); {} {}", impls[order[0]], impls[order[1]]);
    let done = pair("rs", &source([0, 1]), &source([1, 0])).equiv("check old.rs new.rs --format json").exits(0);
    assert_eq!(done.verdicts(), ["<T as From<bool>>::from equivalent", "<T as From<u8>>::from equivalent"]);
}

#[test]
fn two_functions_of_one_file_can_be_compared() {
    let scratch = Scratch::with(&[("both.c", "int a(int x) { return x & 0; } int b(int x) { return 0; }")]);
    assert!(scratch.equiv("check both.c --fn a=b").exits(0).timeless().starts_with("✓ a → b is equivalent"));
}

#[test]
fn what_a_call_leaves_behind_is_shown() {
    let source = |value| format!("pub struct P {{ pub x: u8, pub y: bool }} fn set(p: &mut P) {{ p.y = {value}; }}");
    let example = &pair("rs", &source(true), &source(false)).equiv("check old.rs new.rs --format json").exits(1).json()
        ["results"][0]["counterexample"];
    assert_eq!(example["inputs"][0]["value"], "&mut P { x: 0, y: false }");
    assert_eq!([&example["old"], &example["new"]], ["returns, leaving p.y = true", "returns, leaving p.y = false"]);
}

#[test]
fn a_port_that_differs_is_shown_in_rust() {
    let c = "int first(const int *items, unsigned long count) { return count ? items[0] : 0; }";
    let scratch = Scratch::with(&[("old.c", c), ("new.rs", "fn first(items: &[i32]) -> i32 { items[0] }")]);
    assert!(scratch.equiv("check old.c new.rs").exits(1).out.contains("first(items: &[])"));
}

#[test]
fn shards_share_out_every_function_once() {
    let source: String = (0..12).map(|at| format!("fn f{at}() {{}}\n")).collect();
    let scratch = pair("rs", &source, &source);
    scratch.shell("for k in 1 2 3; do equiv check old.rs new.rs --shard $k/3 --format json > $k.json; done").exits(0);
    assert_eq!(
        scratch.equiv("report 1.json 2.json 3.json --format json").verdicts(),
        scratch.equiv("check old.rs new.rs --format json").verdicts()
    );
    assert!(scratch.equiv("report 1.json").exits(2).err.contains("shard 2/3 is missing"));
    assert!(scratch.equiv("report 1.json 1.json").exits(2).err.contains("given twice"));
}

#[test]
fn emitted_queries_get_their_recorded_answers() {
    let scratch = pair(
        "rs",
        "fn f(a: u64, b: u64) -> u64 { a.wrapping_mul(b) }",
        "fn f(a: u64, b: u64) -> u64 { b.wrapping_mul(a) }",
    );
    scratch.equiv("check old.rs new.rs --emit-smt2 queries").exits(0);
    assert!(scratch.read("queries/f-1.smt2").contains(":status unsat"));
    assert_eq!(scratch.equiv("solve queries/f-1.smt2").exits(0).out, "unsat\n");
}

#[test]
fn explain_shows_each_stage() {
    let scratch = pair(
        "rs",
        "fn f(a: u64, b: u64) -> u64 { a.wrapping_mul(b) }",
        "fn f(a: u64, b: u64) -> u64 { b.wrapping_mul(a) }",
    );
    let text = scratch.equiv("explain old.rs new.rs --reduction ackermann").exits(0).out;
    for stage in [
        "old, in SSA form",
        "old = a * b",
        "mul(a, b) ≠ mul(b, a)",
        "Ackermann's reduction",
        "commutativity",
        "Answer: unsat",
    ] {
        assert!(text.contains(stage), "no {stage} in\n{text}");
    }
    assert!(scratch.equiv("explain old.rs new.rs --dot").exits(0).out.starts_with("digraph {"));
}

#[test]
fn explain_spells_out_a_proof_by_sharing() {
    let scratch = pair("c", "int f(int x) { int y = x * x; return y * x; }", "int f(int x) { return x * x * x; }");
    let text = scratch.equiv("explain old.c new.c").exits(0).out;
    assert!(text.contains("old2 = mul(old1, x)") && text.contains("old1 = new1"), "{text}");
}

#[test]
fn solve_reads_standard_input() {
    let scratch = Scratch::with(&[]);
    assert_eq!(
        scratch.shell("echo '(declare-const p Bool) (assert p) (check-sat)' | equiv solve -").exits(0).out,
        "sat\n"
    );
    assert!(scratch.shell("echo '(assert p)' | equiv solve -").exits(2).out.starts_with("(error"));
}

#[test]
fn a_closed_pipe_keeps_the_exit_code() {
    let scratch = pair("rs", "fn f() -> u8 { 1 }", "fn f() -> u8 { 2 }");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let done = crate::support::Done::of(scratch.script("equiv check old.rs new.rs").stdout(writer)).exits(1);
    assert_eq!(done.err, "");
}

#[test]
fn colour_follows_the_flag_and_the_environment() {
    let scratch = pair("rs", "fn f() {}", "fn f() {}");
    let is_coloured = |line: &str| scratch.shell(line).exits(0).out.contains('\x1b');
    assert!(!is_coloured("equiv check old.rs new.rs"));
    assert!(is_coloured("NO_COLOR=1 equiv check old.rs new.rs --color always"));
    assert!(is_coloured("CLICOLOR_FORCE=1 equiv check old.rs new.rs"));
    assert!(!is_coloured("CLICOLOR_FORCE=1 NO_COLOR=1 equiv check old.rs new.rs"));
    assert_eq!(scratch.equiv("check old.rs new.rs --quiet").exits(0).out, "");
}
