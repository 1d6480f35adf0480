//! Each mistake gets its message, at its place.

use equiv_rules::{Error, Options, parse};

fn first_error(text: &str) -> Option<Error> {
    parse(text).and_then(|rules| rules.iter().try_for_each(|rule| rule.check(&Options::default()).map(drop))).err()
}

/// The text at fault stands between `«` and `»`.
#[track_caller]
fn check(marked: &str, message: &str) {
    let error = first_error(&marked.replace(['«', '»'], "")).expect("an error");
    let span = marked.find('«').unwrap()..marked.find('»').unwrap() - '«'.len_utf8();
    assert!(error.message.contains(message) && error.span == span, "{marked}: {error:?}, and not {span:?}");
}

#[test]
fn outlines() {
    check("// é\n«rul» a() {}", "expected `rule` or `fact`, found `rul`");
    check("rule a() «{» on skip;", "never closed");
    check("rule a(x: u8) { from x; to x«» }", "expected `;`");
    check("rule a(x: u8) { from «;» to x; }", "expected an expression");
    check("rule a(x: u8) { «when» x; }", "expected `if`, `from`");
    check("rule «a»(x: u8) { from x; }", "`a` has no `to` clause");
    check("rule a(x: u8) { from x; to x; to «1»; }", "only one `to`");
    check("rule a(x: u8) { from x; «then» x; }", "no place in a peephole rule");
    check("rule a(x: u8, «x»: u8) {}", "already a parameter");
    check("rule a() {} rule «a»() {}", "already a rule");
    check("rule a<T: u8 | «u7»>() {}", "expected an integer type");
    check("rule a(x: «T») { from x; to x; }", "neither a type parameter");
    check("rule a<«T»: u8>() { on skip; becomes skip; }", "no type parameters");
    check("rule a(X: «u8») { on skip; becomes skip; }", "expected `Var`, `Const` or `Expr`");
    check("rule «a»() { on skip; }", "no `then` or `becomes` clause");
    check("rule a(x: u8) { from x; to x + «/» 2; }", "expected");
}

#[test]
fn dataflow_clauses() {
    let clauses = [
        ("on «C» = X; then true;", "has no cell"),
        ("on X = &«E»; then true;", "has no cell"),
        ("on X = «Y»; then true;", "`Y` is not a parameter"),
        ("on X = «1.5»; then true;", "expected an integer"),
        ("on X = «18446744073709551616»; then true;", "at most 64 bits"),
        ("on X = C «then» true;", "expected an operator or `;`"),
        ("on skip; then «X + 1»;", "expected a condition"),
        ("on skip; then true && «X»;", "expected a condition"),
        ("on skip; then 0 < X «<» 9;", "cannot be chained"),
        ("on skip; then «was(X)»;", "no fact named `was`"),
        ("on skip; then «is(X)»;", "number of arguments for `is(X, C)`"),
        ("on skip; then is(«C», C);", "expected a `Var`"),
        ("on skip; then is(X, «C + X»);", "expected a constant"),
        ("on skip; then reads(«E + 1», X);", "one parameter"),
    ];
    for (clauses, message) in clauses {
        check(
            &format!("rule a(X: Var, C: Const, E: Expr) {{ {clauses} }} fact is(X: Var, C: Const) means X == C;"),
            message,
        );
    }
    check("fact a() means «a()»;", "defined by itself");
    check("fact «reads»() means true;", "built in");
}

#[test]
fn large_input_is_refused() {
    let message = |text: &str| first_error(text).unwrap().message;
    let (open, close) = ("(".repeat(20_000), ")".repeat(20_000));
    assert!(message(&format!("fact a() means {open}true{close};")).contains("nested"));
    assert!(message(&format!("fact a() means true{};", " && true".repeat(20_000))).contains("parts"));
    let doubling: String = (0..40).map(|at| format!("fact f{}() means f{at}() && f{at}();", at + 1)).collect();
    assert!(message(&format!("fact f0() means true; {doubling}")).contains("parts"));
}

#[test]
fn damaged_files_are_read_or_refused_at_a_real_place() {
    let (text, mut random) = (include_str!("../rules/dataflow.rules"), fastrand::Rng::with_seed(1));
    for _ in 0..300 {
        let start = random.usize(..text.len() - 8);
        let mut damaged = text.to_owned();
        let junk = ["", "é", "(", ";", "&", "'", "/*", "///", "\"", "-", "fact"];
        damaged.replace_range(start..start + random.usize(..8), random.choice(junk).unwrap());
        if let Err(error) = parse(&damaged) {
            assert!(damaged.get(error.span.clone()).is_some(), "{error:?}");
        }
    }
}
