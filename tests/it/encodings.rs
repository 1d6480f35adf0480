//! Files as people save them give the same verdict, on the same line.

use crate::support::Scratch;

const RUST: [&str; 2] =
    ["// café\nfn f(x: u8) -> u8 {\n\t7 / (x | 1)\n}\n", "// café\nfn f(x: u8) -> u8 {\n\t7 / x\n}\n"];
const C: [&str; 2] = [
    "// café\nint f(int x) {\n\treturn 7 / (x | 1);\n}\n",
    "// café\nint f(int x) {\n\treturn 7 / (x ? x | 1 : 0);\n}\n",
];

const LLVM: [&str; 2] = [
    "; café\ndefine i8 @f(i8 noundef %x) {\n\tret i8 0\n}\n",
    "; café\ndefine i8 @f(i8 noundef %x) {\n\t%y = udiv i8 0, %x\n\tret i8 %y\n}\n",
];

fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("Latin-1", text.chars().map(|letter| letter as u8).collect()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16 with no mark", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-32", marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect()),
    ]
}

#[track_caller]
fn stops_on_line_three(scratch: &Scratch, line: &str, what: &str) {
    let done = scratch.shell(&format!("{line} --format json")).exits(1);
    assert_eq!(done.json()["results"][0]["locations"][0]["line"], 3, "{what}: {done:?}");
}

#[test]
fn every_encoding_is_read() {
    for (extension, [old, new]) in [("rs", RUST), ("c", C)] {
        let scratch = Scratch::with(&[(&format!("old.{extension}"), old)]);
        for (name, bytes) in encodings(new) {
            scratch.write(&format!("new.{extension}"), bytes);
            stops_on_line_three(
                &scratch,
                &format!("equiv check old.{extension} new.{extension} --fn f --assume 'x < 2' --assume 'x >= 0'"),
                name,
            );
        }
    }
}

#[test]
fn llvm_and_rules_are_read_in_every_encoding() {
    let scratch = Scratch::with(&[("old.ll", LLVM[0])]);
    let rules = encodings("// café\n\nrule half(x: u8) {\n\tfrom x / 2;\n\tto x >> 1;\n}\n");
    for ((name, llvm), (_, rule)) in encodings(LLVM[1]).into_iter().zip(rules) {
        scratch.write("new.ll", llvm);
        scratch.write("a.rules", rule);
        stops_on_line_three(&scratch, "equiv check old.ll new.ll", name);
        assert_eq!(scratch.equiv("rules a.rules --format json").exits(0).json()["results"][0]["line"], 3, "{name}");
    }
}

#[test]
fn odd_names_and_pipes_are_read() {
    let shebang = RUST[1].replace("// café", "#!/usr/bin/env cargo");
    let scratch = Scratch::with(&[("-old one.RS", RUST[0]), ("né.rs", &shebang), ("old.H", C[0]), ("new.h", C[1])]);
    for line in [
        "equiv check './-old one.RS' né.rs",
        "equiv check <(cat -- '-old one.RS') <(cat né.rs) --lang rust",
        "equiv check - né.rs < '-old one.RS'",
        "equiv check old.H <(cat new.h)",
    ] {
        stops_on_line_three(&scratch, &format!("{line} --assume 'x == 0'"), line);
    }
}

#[test]
fn scripts_and_settings_are_decoded_too() {
    let scratch = Scratch::with(&[("old.rs", RUST[0]), ("new.rs", RUST[1])]);
    let scripts = encodings("; café\n(assert false)\n(check-sat)\n").into_iter();
    for ((name, script), (_, settings)) in scripts.zip(encodings("# café\n[functions.f]\nassume = \"x == 1\"\n")) {
        scratch.write("script.smt2", script);
        scratch.write("equiv.toml", settings);
        assert_eq!(scratch.equiv("solve script.smt2").out, "unsat\n", "{name}");
        scratch.equiv("check old.rs new.rs").exits(0);
    }
}
