//! `equiv diff`, and `equiv check` on folders.

use crate::support::Scratch;

const MANIFEST: &str =
    "[package]\nname = 'shop'\nedition = '2021'\n[features]\ndefault = ['tax']\ntax = []\nextra = []\n";
const LIB: &str = "pub mod math;
const LIMIT: u8 = 10;
macro_rules! twice { ($x:expr) => { $x.wrapping_mul(2) } }
pub struct Cents(pub u8);
impl std::ops::Neg for Cents { type Output = u8; fn neg(self) -> u8 { self.0 ^ 1 } }
fn price() -> Cents { Cents(3) }
pub fn refund() -> u8 { -price() }
pub fn capped(x: u8) -> u8 { x.min(LIMIT) }
pub fn doubled(x: u8) -> u8 { twice!(x) }
pub fn total(x: u8) -> u8 { math::low(x) }
#[cfg(feature = \"tax\")]
pub fn tax(x: u8) -> u8 { x / 5 }
#[cfg(feature = \"extra\")]
pub fn extra(x: u8) -> u8 { x / 7 }
";
const MATH: &str = "pub fn low(x: u8) -> u8 { x % 16 }
fn clamp(x: u8) -> u8 { if x > 100 { 100 } else { x } }
pub fn small(x: u8) -> u8 { clamp(x / 4) }
";

pub fn repository() -> Scratch {
    let scratch = Scratch::with(&[("Cargo.toml", MANIFEST), ("src/lib.rs", LIB), ("src/math.rs", MATH)]);
    scratch.commit();
    scratch
}

#[track_caller]
fn listed(scratch: &Scratch, arguments: &str) -> String {
    scratch.equiv(&format!("diff --format json --timeout 200 {arguments}")).verdicts().join(", ")
}

#[test]
fn a_change_is_followed_to_the_functions_that_it_affects() {
    let changes = [
        ("src/math.rs", "x % 16", "x & 15", "math::low equivalent"),
        ("src/math.rs", "x % 16", "x % 17", "total different, math::low different"),
        ("src/math.rs", "x % 16", "x /* the same */ % 16", ""),
        ("src/lib.rs", "= 10", "= 11", "capped different"),
        ("src/lib.rs", "= 10", "= 5 + 5", ""),
        ("src/lib.rs", "mul(2)", "mul(3)", "doubled different"),
        ("src/lib.rs", "wrapping_mul(2)", "wrapping_shl(1)", ""),
        ("src/lib.rs", "self.0 ^ 1", "self.0 ^ 2", "Cents::neg different, refund different"),
    ];
    let scratch = repository();
    for (file, from, to, expected) in changes {
        scratch.edit(file, from, to);
        assert_eq!(listed(&scratch, ""), expected, "{from} to {to}");
        scratch.shell("git checkout -q .").exits(0);
    }
}

#[test]
fn a_helper_whose_callers_are_proved_is_reported_as_that() {
    let scratch = repository();
    scratch.edit("src/math.rs", "x > 100 { 100 }", "x > 90 { 90 }");
    let text = scratch.equiv("diff").exits(1).out;
    assert!(text.contains("all its callers are proved equivalent: math::small"), "{text}");
}

#[test]
fn code_that_cfg_leaves_out_is_not_checked() {
    let scratch = repository();
    scratch.edit("src/lib.rs", "x / 7", "x / 8");
    scratch.edit("src/lib.rs", "x / 5", "x / 5 + 0");
    scratch.write("tests/more.rs", "fn unread() {}");
    let done = scratch.equiv("diff --format json").exits(0);
    assert_eq!(done.verdicts(), ["tax equivalent"]);
    let unchecked = &done.json()["not_checked"];
    assert_eq!([&unchecked[0]["name"], &unchecked[1]["file"]], ["extra", "tests/more.rs"]);
    assert_eq!(listed(&scratch, "--all-features"), "tax equivalent, extra different");
    assert_eq!(listed(&scratch, "--no-default-features --features extra"), "extra different");
    assert!(scratch.equiv("diff --features extr").exits(2).err.contains("did you mean `extra`?"));
}

#[test]
fn a_statement_that_cfg_leaves_out_is_not_proved() {
    let scratch = repository();
    scratch.edit("src/math.rs", "{ x % 16 }", "{ #[cfg(windows)] let x = x + 1; x % 16 }");
    let done = scratch.equiv("diff --format json").exits(0);
    assert!(done.verdicts().is_empty() && done.json()["not_checked"][0]["name"] == "math::low", "{done:?}");
}

#[test]
fn revisions_the_index_and_paths_choose_the_sides() {
    let scratch = repository();
    scratch.shell("git checkout -qb topic").exits(0);
    scratch.edit("src/math.rs", "x % 16", "x & 15");
    scratch.commit();
    scratch.shell("git checkout -q main").exits(0);
    scratch.edit("src/lib.rs", "= 10", "= 11");
    scratch.commit();
    assert_eq!(listed(&scratch, "main...topic"), "math::low equivalent");
    assert_eq!(listed(&scratch, "main..topic"), "capped different, math::low equivalent");
    assert_eq!(listed(&scratch, "main topic -- src/math.rs"), "math::low equivalent");
    assert_eq!(listed(&scratch, "-C src main topic lib.rs"), "capped different");
    assert_eq!(listed(&scratch, "main topic --fn capped"), "capped different");
    scratch.edit("src/lib.rs", "x / 5", "x / 6");
    scratch.shell("git add .").exits(0);
    scratch.edit("src/lib.rs", "x / 6", "x / 5");
    assert_eq!([listed(&scratch, "--staged"), listed(&scratch, "")], ["tax different", ""]);
    assert_eq!(scratch.shell("git status --short").out, "MM src/lib.rs\n");
}

#[test]
fn bare_and_shallow_clones_work_or_say_why() {
    let scratch = repository();
    scratch.edit("src/math.rs", "x % 16", "x & 15");
    scratch.commit();
    scratch.shell("git clone -q --bare . bare.git; git clone -q --depth 1 file://$PWD shallow").exits(0);
    assert_eq!(listed(&scratch, "-C bare.git HEAD^ HEAD"), "math::low equivalent");
    assert!(scratch.equiv("diff -C bare.git").exits(2).err.contains("no work tree"));
    assert!(scratch.equiv("diff -C shallow HEAD^ HEAD").exits(2).err.contains("git fetch --deepen"));
    assert!(scratch.equiv("diff nothing").exits(2).err.contains("no revision `nothing`"));
    assert!(scratch.equiv("diff HEAD^ --fn lwo").exits(2).err.contains("no function `lwo`"));
}

#[test]
fn moved_and_renamed_functions_are_paired() {
    let scratch = repository();
    scratch.shell("git mv src/math.rs src/sums.rs").exits(0);
    scratch.edit("src/lib.rs", "math", "sums");
    scratch.edit("src/sums.rs", "clamp", "limit");
    scratch.edit("src/lib.rs", "pub fn capped(x: u8) -> u8 { x.min(LIMIT) }", "pub fn fresh() {}");
    let done = scratch.equiv("diff --format json").exits(0);
    assert_eq!(
        done.verdicts(),
        ["total", "math::low", "math::clamp", "math::small"].map(|name| format!("{name} equivalent"))
    );
    let json = done.json();
    assert_eq!([&json["results"][2]["new_name"], &json["results"][2]["file"]], ["sums::limit", "src/sums.rs"]);
    assert_eq!([&json["added"][0], &json["removed"][0]], ["fresh", "capped"]);
}

#[test]
fn a_difference_is_followed_into_other_crates_of_the_workspace() {
    let scratch = Scratch::with(&[
        ("Cargo.toml", "[workspace]\nmembers = ['app', 'base']\npackage.edition = '2021'"),
        ("app/Cargo.toml", "[package]\nname = 'app'\nedition.workspace = true\n[dependencies]\nbase.path = '../base'"),
        ("app/src/main.rs", "fn main() {} fn ask() -> u8 { base::answer() }"),
        ("base/Cargo.toml", "[package]\nname = 'base'"),
        (
            "base/src/lib.rs",
            "mod inner { pub const N: u8 = 0; } use inner::N; trait Old { fn f(&u8, Vec<u8>); } pub fn answer() -> u8 { N + ::inner::N + 42 }",
        ),
    ]);
    scratch.commit();
    scratch.edit("base/src/lib.rs", "42", "6 * 7");
    assert_eq!(listed(&scratch, ""), "answer equivalent");
    scratch.edit("base/src/lib.rs", "6 * 7", "43");
    assert_eq!(listed(&scratch, ""), "ask different, answer different");
}

#[test]
fn c_files_get_the_headers_of_their_own_revision() {
    let source =
        "#include \"limit.h\"\nint capped(int x) { return x < LIMIT ? x : LIMIT; }\nint same(int x) { return x; }\n";
    let scratch = Scratch::with(&[("api/limit.h", "#define LIMIT 10\n"), ("src/a.c", source)]);
    scratch.commit();
    scratch.edit("api/limit.h", "10", "11");
    assert_eq!(listed(&scratch, "-I api"), "capped different");
    assert_eq!(listed(&scratch, ""), "src/a.c unknown");
    scratch.shell("git checkout -q .; git mv src/a.c src/b.c").exits(0);
    scratch.edit("src/b.c", "return x;", "return -x;");
    assert_eq!(listed(&scratch, "-I api"), "same different");
}

#[test]
fn a_macro_of_a_path_dependency_is_followed_to_its_users() {
    let base = "#[macro_export] macro_rules! step { () => { $crate::inner!() + $crate::unit() } }
        #[macro_export] macro_rules! inner { () => { 1 } }
        pub fn unit() -> u8 { 10 }";
    let scratch = Scratch::with(&[
        ("app/Cargo.toml", "[package]\nname = 'app'\nedition = '2021'\n[dependencies]\nbase.path = '../base'"),
        (
            "app/src/lib.rs",
            "use base::step as stride; fn a() -> u8 { base::step!() } fn b() -> u8 { stride!() } fn c() {}",
        ),
        ("base/Cargo.toml", "[package]\nname = 'base'\nedition = '2021'"),
        ("base/src/lib.rs", base),
    ]);
    scratch.commit();
    for (from, to, expected) in [
        ("{ 1 }", "{ 2 }", "a unknown, b unknown"),
        ("10", "11", "a unknown, b unknown, unit different"),
        ("10", "5 + 5", "unit equivalent"),
    ] {
        scratch.write("base/src/lib.rs", base.replace(from, to));
        assert_eq!(listed(&scratch, ""), expected);
    }
}

#[test]
fn a_change_to_included_data_is_followed() {
    let source = r#"fn text() -> usize { include_str!("../data/a.txt").len() }
        fn byte() -> u8 { include_bytes!(concat!("../data/", "b.bin"))[0] }
        fn code() -> u8 { include!("c.in") }
        fn far() -> &'static str { include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/d.txt")) }"#;
    let table = "int cell(void) { return\n#include \"e.tbl\"\n; }";
    let scratch = Scratch::with(&[("Cargo.toml", MANIFEST), ("src/lib.rs", source), ("src/e.c", table)]);
    let data = ["data/a.txt", "data/b.bin", "src/c.in", "data/d.txt", "src/e.tbl", "notes.txt"];
    data.iter().for_each(|path| scratch.write(path, "1\n"));
    scratch.commit();
    scratch.write("data/a.txt", "1\r\n");
    data[1..].iter().for_each(|path| scratch.write(path, "2\n"));
    let expected = "cell different, text different, byte different, code different";
    assert_eq!(listed(&scratch, ""), expected);
    scratch.commit();
    let done = scratch.equiv("diff HEAD^ HEAD --format json");
    let unchecked = done.json()["not_checked"].as_array().unwrap().clone();
    assert_eq!(done.verdicts().join(", "), expected);
    assert!(matches!(&unchecked[..], [only] if only["file"] == "data/d.txt"), "{done:?}");
}

#[test]
fn a_change_of_edition_or_of_the_order_of_variants_is_followed() {
    let source = "mod e; fn first() -> e::E { e::E::A } fn code() -> u8 { first() as u8 }
        struct D; impl Drop for D { fn drop(&mut self) { println!(\"d\") } } impl D { fn get(&self) -> Option<u8> { None } }
        fn order() { if let Some(_) = D.get() {} else { println!(\"else\") } }";
    let scratch = Scratch::with(&[
        ("Cargo.toml", "[workspace]\npackage.edition = '2021'"),
        ("a/Cargo.toml", "[package]\nname = 'a'\nedition.workspace = true"),
        ("a/src/lib.rs", source),
        ("a/src/e.rs", "pub enum E { A, B }"),
    ]);
    scratch.commit();
    scratch.edit("a/src/e.rs", "A, B", "B, A");
    assert_eq!(listed(&scratch, ""), "code different");
    scratch.commit();
    scratch.edit("Cargo.toml", "2021", "2024");
    assert_eq!(listed(&scratch, ""), "order different");
}

#[test]
fn two_folders_are_compared_whole() {
    let scratch = repository();
    scratch.shell("mkdir old new; cp -r src Cargo.toml old; cp -r src Cargo.toml new").exits(0);
    scratch.edit("new/src/lib.rs", "= 10", "= 11");
    let text = scratch.equiv("check old new").exits(1).out;
    assert!(text.starts_with("× capped differs") && text.ends_with("9 equivalent, 1 different\n"), "{text}");
}

#[test]
fn shards_of_a_commit_add_up_to_it() {
    let scratch = repository();
    scratch.edit("src/math.rs", "x % 16", "x % 17");
    scratch.edit("src/lib.rs", "= 10", "= 11");
    scratch.shell("for k in 1 2 3; do equiv diff --shard $k/3 --format json > $k.json || true; done");
    assert_eq!(
        scratch.equiv("report 1.json 2.json 3.json --format json").exits(1).verdicts().join(", "),
        listed(&scratch, "")
    );
}
