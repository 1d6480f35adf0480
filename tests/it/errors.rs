//! Bad usage and bad files: each names its cause and exits with code 2.

use insta::assert_snapshot;

use crate::support::Scratch;

fn files() -> Scratch {
    Scratch::with(&[
        ("a.rs", "fn balance() {}\n"),
        ("other.rs", "fn balances() {}\n"),
        ("broken.rs", "fn f() {\n    let = 1;\n}\n"),
        ("a.c", "int f(int x) { return x; }\n"),
        ("broken.c", "int f(int x) {\n    return y;\n}\n"),
        ("notes.txt", ""),
    ])
}

#[test]
fn each_cause_is_named() {
    let scratch = files();
    let commands = [
        "check a.rs missing.rs",
        "check a.rs broken.rs",
        "check a.rs a.rs --fn blance",
        "check a.rs other.rs --fn balance",
        "check a.rs other.rs",
        "check a.rs",
        "check a.rs notes.txt",
        "check a.rs .",
        "-C nowhere check a.rs a.rs",
    ];
    let transcript: String =
        commands.iter().map(|line| format!("$ equiv {line}\n{}", scratch.equiv(line).exits(2).err)).collect();
    assert_snapshot!(transcript);
}

#[test]
fn invalid_c_is_quoted() {
    assert!(files().equiv("check a.c broken.c").exits(2).err.contains("2 │     return y;"));
}

#[test]
fn a_missing_c_compiler_is_named() {
    let done = files().shell("CC=no-such-cc equiv check a.c a.c").exits(2);
    assert!(done.err.contains("cannot run the C compiler `no-such-cc`"), "{done:?}");
}

#[test]
fn bad_values_of_flags_are_refused() {
    let scratch = files();
    for flags in
        ["--timeout 0", "--timeout nan", "--shard 0/2", "--shard 3/2", "--jobs 0", "--edition 2020", "--assume '1 +'"]
    {
        assert!(!scratch.equiv(&format!("check a.rs a.rs {flags}")).exits(2).err.is_empty(), "{flags}");
    }
}

#[test]
fn an_endless_file_is_refused() {
    assert!(files().equiv("check a.rs /dev/zero").exits(2).err.contains("larger than the limit"));
}

#[test]
fn running_out_of_time_is_unknown() {
    let scratch = Scratch::with(&[
        ("old.rs", "fn f(x: u64) -> u64 { x / 3 }"),
        ("new.rs", "fn f(x: u64) -> u64 { x / 6 * 2 + x % 6 / 3 }"),
    ]);
    assert_eq!(scratch.equiv("check old.rs new.rs --timeout 1e-9 --format json").exits(3).verdicts(), ["f unknown"]);
    scratch.equiv("check old.rs new.rs --timeout 1e-9 --unknown pass").exits(0);
}
