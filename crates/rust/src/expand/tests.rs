//! Each test gives source, and source without macros that must mean the same.

use std::path::Path;

use quote::ToTokens;

use super::{Expanded, format, load_crate};
use crate::source::{Config, Files, SourceError, Sources};

struct Table<'a>(&'a [(&'a str, &'a str)]);

impl Files for Table<'_> {
    fn read(&self, path: &Path) -> Option<String> {
        self.0.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| (*text).to_owned())
    }
}

fn load(files: &[(&str, &str)]) -> Result<Expanded, SourceError> {
    let config = Config { features: vec!["on".into()], cfgs: vec!["level=\"2\"".into()], ..Config::default() };
    load_crate(&mut Sources::default(), &Table(files), Path::new(files[0].0), &config)
}

#[track_caller]
fn check_files(files: &[(&str, &str)], expected: &str) {
    let text = |file: syn::File| file.to_token_stream().to_string().replace(' ', "");
    assert_eq!(text(load(files).unwrap().file), text(syn::parse_file(expected).unwrap()));
}

#[track_caller]
fn check(source: &str, expected: &str) {
    check_files(&[("lib.rs", source)], expected);
}

#[test]
fn fragments_keep_their_grouping() {
    check("macro_rules! m { ($e:expr) => { $e * 2 } } const C: u8 = m!(1 + 2);", "const C: u8 = (1 + 2) * 2;");
    check("macro_rules! m { ($($t:tt)*) => { $($t)* * 2 } } const C: u8 = m!(1 + 2);", "const C: u8 = 1 + 2 * 2;");
    check("macro_rules! m { ($p:pat) => { fn f(&$p: T) {} } } m!(1 | 2);", "fn f(&(1 | 2): T) {}");
}

#[test]
fn a_forwarded_fragment_is_opaque() {
    let inner = "macro_rules! inner { (x) => { 1 }; ($t:ty) => { 2 }; ($e:expr) => { 3 } }";
    for (kind, value) in [("ident", 1), ("tt", 1), ("ty", 2), ("expr", 3)] {
        let source =
            format!("{inner} macro_rules! outer {{ ($a:{kind}) => {{ inner!($a) }} }} const C: u8 = outer!(x);");
        check(&source, &format!("const C: u8 = {value};"));
    }
}

#[test]
fn repetitions_nest() {
    check(
        "macro_rules! m { ($($v:vis $n:ident => $($x:literal),*);+ $(;)?) => { $($v const $n: T = [$(($n, $x)),*];)+ } }
         m!(pub A => 1, -2; B =>;);",
        "pub const A: T = [(A, 1), (A, -2)]; const B: T = [];",
    );
}

#[test]
fn locals_and_labels_are_hygienic() {
    check(
        "macro_rules! m { ($e:expr) => {{ let x = 1; S { x, y: $e } }} } fn f(x: u8) -> S { m!(x) }",
        "fn f(x: u8) -> S { { let x·2 = 1; S { x: x·2, y: x } } }",
    );
    check(
        "fn f(x: u8) -> u8 { macro_rules! m { () => { x } } let x = 2; m!() + x }",
        "fn f(x: u8) -> u8 { let x·2 = 2; x + x·2 }",
    );
    check("macro_rules! m { () => { g() } } fn f(g: u8) -> u8 { m!() + g }", "fn f(g·1: u8) -> u8 { g() + g·1 }");
    check(
        "macro_rules! m { ($e:expr) => { 'a: loop { $e } } } fn f() { 'a: loop { m!(break 'a) } }",
        "fn f() { 'a: loop { 'a·2: loop { break 'a } } }",
    );
}

#[test]
fn macros_are_found_by_text_and_by_path() {
    check(
        "const A: u8 = crate::late!(); mod a { #[macro_export] macro_rules! late { () => { $crate::B } } }",
        "const A: u8 = crate::B; mod a {}",
    );
    check("mod a { macro_rules! m { () => { 1 } } } const A: u8 = m!();", "mod a {} const A: u8 = m!();");
    check("use other::vec; const A: T = vec![];", "use other::vec; const A: T = vec![];");
}

#[test]
fn runaway_macros_stay_unexpanded() {
    for rule in ["($($t:tt)*) => { m!($($t)*) }", "($($t:tt)*) => { m!(($($t)* $($t)*)) }", "($()*) => { 1 }"] {
        let expanded = load(&[("lib.rs", &format!("macro_rules! m {{ {rule} }} const C: u8 = m!(x);"))]).unwrap();
        assert!(matches!(&expanded.file.items[0], syn::Item::Const(item) if matches!(*item.expr, syn::Expr::Macro(_))));
    }
}

#[test]
fn cfg_follows_the_configuration() {
    check(
        r#"#[cfg(all(unix, feature = "on", level = "2"))] struct S { #[cfg(windows)] a: u8, #[cfg_attr(unix, cfg(test))] b: u8 }
           #[cfg(feature = "off")] fn gone() {}"#,
        "struct S {}",
    );
    let excluded = load(&[("lib.rs", "mod a { impl T { #[cfg(windows)] fn f() {} } }")]).unwrap().excluded;
    assert_eq!(excluded[0].path, "a::T::f");
}

#[test]
fn the_profile_is_never_decided() {
    check("#[cfg(debug_assertions)] fn f() {}", "#[equiv_undecided] fn f() {}");
    check("fn f() { #[cfg(not(debug_assertions))] g(); }", "fn f() { if !__std::debug_assertions() { g(); } }");
    check(
        "fn f() -> u8 { #[cfg(debug_assertions)] { 1 } #[cfg(not(debug_assertions))] { 2 } }",
        "fn f() -> u8 { if __std::debug_assertions() { { 1 } } else { { 2 } } }",
    );
}

#[test]
fn module_files_are_found_as_rustc_finds_them() {
    check_files(
        &[
            ("src/lib.rs", "mod a; mod b { mod c; } mod missing;"),
            ("src/a.rs", "mod d; #[path = \"../e.rs\"] mod e;"),
            ("src/a/d.rs", "struct D;"),
            ("e.rs", "struct E;"),
            ("src/b/c/mod.rs", "struct C;"),
        ],
        "mod a { mod d { struct D; } #[path = \"../e.rs\"] mod e { struct E; } } mod b { mod c { struct C; } }
         #[equiv_undecided] mod missing {}",
    );
}

#[test]
fn parameters_of_traits_need_no_names() {
    check(
        "trait T { fn f<F: Fn(u8) -> u8>(&self, &mut a::B<C, D>, x: F, u8); }",
        "trait T { fn f<F: Fn(u8) -> u8>(&self, _: &mut a::B<C, D>, x: F, _: u8); }",
    );
    assert!(load(&[("lib.rs", "fn f(&u8) {}")]).is_err());
}

#[test]
fn a_syntax_error_points_at_its_token() {
    let Err(SourceError::Syntax { range, .. }) = load(&[("lib.rs", "#!/bin/run\nfn é() { let = 1; }")]) else {
        panic!()
    };
    assert_eq!(range, 25..26);
    assert!(load(&[("lib.rs", &format!("const C: u8 = {}1{};", "(".repeat(9999), ")".repeat(9999)))]).is_err());
}

#[test]
fn a_star_precision_takes_its_argument_first() {
    let pieces = format::parse("{{{:*^+#08.*x}}}").unwrap();
    let format::Piece::Value(argument, spec, _) = &pieces[1] else { panic!() };
    assert_eq!(*argument, format::Argument::Position(1));
    assert_eq!(spec.precision, Some(format::Count::Given(format::Argument::Position(0))));
    assert_eq!((spec.fill, spec.zero, &spec.width), (Some('*'), true, &Some(format::Count::Fixed(8))));
    assert_eq!(format::parse("}"), None);
}
