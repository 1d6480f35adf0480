//! Errors, encodings, positions, flags, and who can change each global.

use equiv_c::{Error, Options, Unit};
use equiv_ir::interp::{Datum, Interpreter, Outcome, Settings};
use equiv_ir::{Op, Semantics, Sharing};

use crate::running::{line, lower, run, unit};

fn error(source: &str) -> Error {
    Unit::from_source("bad.c".as_ref(), source.as_bytes(), &Options::default()).err().expect(source)
}

fn result(unit: &Unit) -> Outcome {
    run(&lower(unit, "f"), 1000).outcome
}

#[test]
fn invalid_code_is_an_error_at_its_line() {
    for body in [
        "return 1 +;",
        "return missing;",
        "const int k = 1; k = 2;",
        "struct s { int a; } v; return v.b;",
        "goto nowhere;",
        "return f(1);",
        "switch (0) { case 1: case 1: ; }",
        "int x; int x;",
        "break;",
        "return *1;",
        "_Static_assert(0, \"no\");",
        "\"unterminated",
    ] {
        let location = error(&format!("int f(void) {{\n{body}\n}}")).location.expect(body);
        assert_eq!((location.file.to_str(), location.line), (Some("bad.c"), 2), "{body}");
    }
}

#[test]
fn a_missing_header_says_what_to_try() {
    assert!(error("#include \"absent.h\"").help.unwrap().contains("-I"));
}

#[test]
fn deep_nesting_is_refused_and_does_not_overflow_the_stack() {
    for body in [format!("{}1{}", "(".repeat(300), ")".repeat(300)), "1+".repeat(5000) + "1"] {
        let outcome = result(&unit(&format!("int f(void) {{ return {body}; }}")));
        assert!(matches!(outcome, Outcome::Faults(fault) if fault.message.contains("nested")));
    }
}

#[test]
fn encodings_change_neither_meaning_nor_lines() {
    let text = "/* é */\r\nint f(int z) {\r\n\treturn 1 / z;\r\n}\r\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let latin1 = text.chars().map(|c| c as u8).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin1] {
        let lowered = lower(&Unit::from_source("-odd name.c".as_ref(), &bytes, &Options::default()).unwrap(), "f");
        assert_eq!(line(&lowered, &run(&lowered, 1000)), 3);
    }
}

#[test]
fn spans_point_into_the_source_through_macros() {
    let source = "#define HALF(x) ((x) / 2)\nint größe(int a,   int b) {\n  return  HALF(a)  +  a /* c */ %  b;\n}";
    let unit = unit(source);
    let module = lower(&unit, "größe").module;
    let checks = module.functions.values().flat_map(|f| f.insts()).filter(|inst| matches!(inst.op, Op::Check(_)));
    let mut quoted: Vec<&str> =
        checks.filter_map(|inst| inst.span).map(|s| &source[s.start as usize..s.end as usize]).collect();
    quoted.dedup();
    assert_eq!(quoted, ["a /* c */ %  b", "HALF(a)  +  a /* c */ %  b"]);
    let function = &unit.functions()[0];
    assert_eq!((function.location.line, function.location.column, function.text.clone()), (2, 5, 26..source.len()));
}

#[test]
fn flags_come_from_a_compilation_database() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(&path, text)).unwrap();
        path
    };
    write("the headers/far.h", "enum { FAR = 100 };");
    write("src/near.h", "static inline int near(void) { return 20; }");
    let source = write("src/f.c", "#include <far.h>\n#include \"near.h\"\nint f(void) { return FAR + near() + N; }");
    let database = r#"[{"directory": ".", "file": "other/f.c", "arguments": ["cc", "-DN=9"]},
        {"directory": ".", "file": "src/f.c", "command": "false -fplugin=x -I 'the headers' -DN=3 -c src/f.c"}]"#;
    let mut options = Options::default();
    options.add_compile_commands(&write("compile_commands.json", database), &source).unwrap();
    assert_eq!(result(&Unit::load(&source, &options).unwrap()), Outcome::Returns(Datum::Bits(123)));
}

#[test]
fn a_compilation_database_gives_the_dialect() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("most.h"), "#define MOST 2147483647\n").unwrap();
    let outcome = |flags: &str| {
        let (database, source) = (folder.path().join("compile_commands.json"), folder.path().join("f.c"));
        let entry = format!(r#"[{{"directory": ".", "file": "f.c", "command": "cc -include most.h {flags} f.c"}}]"#);
        std::fs::write(&database, entry).unwrap();
        let mut options = Options::default();
        options.add_compile_commands(&database, &source).unwrap();
        result(&Unit::from_source(&source, b"int f(void) { int x = MOST; return x + 1; }", &options).unwrap())
    };
    assert_eq!(outcome("-O2").fault(), Some(equiv_ir::FaultKind::Undefined));
    assert_eq!(outcome("-fwrapv"), Outcome::Returns(Datum::Bits(1 << 31)));
    assert_eq!(outcome("-funsigned-char").fault(), Some(equiv_ir::FaultKind::Unsupported));
}

#[test]
fn assumptions_see_parameters_and_macros() {
    let mut options = Options::default();
    options.assumptions = vec!["x < LIMIT".into(), "x != INT_MIN".into()];
    let source = b"#define LIMIT 5\nint f(int x) { return x; }\nint g(int y) { return y; }";
    let unit = Unit::from_source("f.c".as_ref(), source, &options).unwrap();
    let lowered = lower(&unit, "f");
    for (x, holds) in [(4, true), (5, false), (1 << 31, false)] {
        let settings = Settings::new(Semantics::default(), 100);
        let run = Interpreter::new(&lowered.module).call(lowered.precondition.unwrap(), &[Datum::Bits(x)], settings);
        assert_eq!(run.outcome, Outcome::Returns(holds.into()));
    }
    assert!(unit.lower("g").unwrap_err().message.contains("`x`"));
    assert_eq!(unit.functions().len(), 2);
}

#[test]
fn sharing_follows_the_address_of_a_global() {
    for (other, expected) in [
        ("", Sharing::Constant),
        ("static int at(int *p) { return p[1]; } int g(void) { return at(t); }", Sharing::Constant),
        ("int g(void) { return !strchr((char *)t, 1) + sizeof(t[0]++); }", Sharing::Constant),
        ("void g(void) { t[0]++; }", Sharing::Private),
        ("void g(void) { int *p = t, *q; q = p + 1; *q = 1; }", Sharing::Private),
        ("void g(void) { memset(t, 0, 4); }", Sharing::Private),
        ("void g(void) { *strchr((char *)t, 1) = 0; }", Sharing::Private),
        ("static void set(int *p) { *p = 1; } void g(void) { set(t); }", Sharing::Public),
        ("int *g(void) { return t; }", Sharing::Public),
        ("void h(const int *); void g(void) { h(t); }", Sharing::Public),
        ("int *kept = t;", Sharing::Public),
        ("long g(void) { return (long)t; }", Sharing::Public),
        ("void g(void) { t[0] = 1.5L * t[1]; }", Sharing::Public),
    ] {
        let source =
            format!("#include <string.h>\nstatic int t[2] = {{1, 2}}; int f(int i) {{ return t[i]; }} {other}");
        let module = lower(&unit(&source), "f").module;
        assert_eq!(module.globals.values().next().unwrap().sharing, expected, "{other}");
    }
}
