//! Input past a limit gets a clear refusal, and a fault in one function costs only its verdict.

use crate::support::Scratch;

const DEPTH: usize = 200_000;

/// Runs equiv under caps on its address space and its processor time.
fn capped(scratch: &Scratch, arguments: &str) -> crate::support::Done {
    scratch.shell(&format!("ulimit -v 12000000 -t 120; equiv {arguments}"))
}

fn nested(open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(DEPTH), close.repeat(DEPTH))
}

#[test]
fn deep_nesting_is_refused() {
    let rust =
        [("(", ")"), ("-", ""), ("", " + x"), ("", ".f()"), ("|a, b| ", ""), ("if x {x} else ", ""), ("x = ", "")];
    let c = [("(", ")"), ("- ", ""), ("", " + x"), ("x ? x : ", ""), ("(int)", "")];
    let mut files =
        Vec::from_iter(rust.map(|(open, close)| ("a.rs", format!("fn f(x: i8) {{ {} }}", nested(open, "x", close)))));
    files.extend(c.map(|(open, close)| ("a.c", format!("int f(int x) {{ return {}; }}", nested(open, "x", close)))));
    files.push(("a.rs", format!("fn f(x: {}) {{}}", nested("A<u8, ", "u8", ">"))));
    files.push(("a.ll", format!("define void @f({} %x) {{\n ret void\n}}", nested("[1 x ", "i8", "]"))));
    for (name, text) in files {
        let done =
            capped(&Scratch::with(&[(name, &text)]), &format!("check {name} {name} --no-shortcut --timeout 200"));
        let said = format!("{}{}", done.out, done.err);
        let is_clear = ["limit", "deep", "long", "nest"].iter().any(|word| said.contains(word));
        assert!(matches!(done.code, Some(2 | 3)) && is_clear, "{}: {done:?}", &text[..60]);
    }
}

#[test]
fn code_that_explodes_is_unknown() {
    for source in [
        "macro_rules! grow { ($($x:tt)*) => { grow!($($x)* + $($x)*) }; } fn f(x: u8) -> u8 { grow!(x) ^ SIDE }",
        "fn g<T: Copy>(x: T, n: u8) -> u8 { if n == 0 { 0 } else { g((x, x), n - 1) + g([x; 1], n - 1) } }
         fn f(x: u8) -> u8 { g(x, x | 128) ^ SIDE }",
        "fn f(mut x: u64) -> u64 { for i in 0..1 << 40 { x = x.wrapping_mul(i) ^ (i >> 39) * SIDE; } x }",
    ] {
        let [old, new] = ["0", "(x / 2)"].map(|side| source.replace("SIDE", side));
        let done =
            capped(&Scratch::with(&[("old.rs", &old), ("new.rs", &new)]), "check old.rs new.rs --fn f --timeout 1");
        assert!(!done.exits(3).out.contains("internal error"));
    }
}

#[test]
fn long_tables_are_not_nesting() {
    let table = format!("const A: u32 = 1; const T: &[u32] = &[{}]; fn f() {{}}", "A << 1 | A, ".repeat(8000));
    Scratch::with(&[("a.rs", &table)]).equiv("check a.rs a.rs --timeout 200").exits(0);
}

#[test]
fn a_deep_formula_is_solved() {
    let script = format!("(declare-const p Bool) (assert {}) (check-sat)", nested("(not ", "p", ")"));
    assert_eq!(capped(&Scratch::with(&[("a.smt2", &script)]), "solve a.smt2").exits(0).out, "sat\n");
}

#[test]
fn a_header_that_never_ends_is_refused() {
    let scratch = Scratch::with(&[("a.c", "#include \"pipe\"\nint f(void) { return 0; }\n")]);
    assert!(scratch.shell("mkfifo pipe; equiv check a.c a.c").exits(2).err.contains("the C compiler was stopped"));
}

#[test]
fn running_out_of_memory_is_said() {
    let scratch = Scratch::with(&[("a.rs", &"fn f(x: u8) -> u8 { x + 1 }\n".repeat(200_000))]);
    let done = capped(&scratch, "check a.rs a.rs --memory 64 --timeout 200").exits(2);
    assert!(done.err.contains("the memory ran out") && done.err.contains("--memory"), "{done:?}");
}

#[test]
fn a_panic_costs_one_verdict_and_never_passes() {
    let settings = "unknown = 'pass'\nfunctions.g.intended = 'anything'";
    let scratch = Scratch::with(&[("a.rs", "fn f() {} fn g() {} fn h() {}"), ("equiv.toml", settings)]);
    let done = scratch.equiv("check a.rs a.rs --panic-in g --format json").exits(3);
    assert_eq!(done.verdicts(), ["f equivalent", "g unknown", "h equivalent"]);
    scratch.write("saved.json", done.out);
    assert!(scratch.equiv("report saved.json").exits(3).out.contains("this is a bug in equiv"));
}
