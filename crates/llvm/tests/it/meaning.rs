//! Runs small functions in the interpreter. Each line of `meaning.txt` is an outcome, `=`, and a function's body, with
//! `|` between its instructions. The expected outcomes follow the Language Reference.

use equiv_ir::interp::{Datum, Interpreter, Outcome, Settings, signed};
use equiv_ir::{FaultKind, Semantics};
use equiv_llvm::{Role, Unit};

const PRELUDE: &str = "
@table = constant [2 x i16] [i16 1, i16 -2]
@link = constant { i8, ptr } { i8 1, ptr getelementptr (i16, ptr @table, i64 1) }
declare void @stop() noreturn
declare i32 @strict(i32 noundef)
define i32 @twice(i32 %x) {\n %y = add nsw i32 %x, %x\n ret i32 %y\n}
define void @spoil(ptr readonly %p) {\n store i8 0, ptr %p\n ret void\n}
define void @own(ptr byval(i32) %p) {\n store i32 0, ptr %p\n ret void\n}
";

/// The body defines `%r`, whose type stands before the `=`.
fn outcome(ty: &str, body: &str) -> String {
    let text = format!("{PRELUDE}define {ty} @f() {{\n{}\nret {ty} %r\n}}", body.replace('|', "\n"));
    let unit = Unit::parse("test.ll", &text).unwrap_or_else(|error| panic!("{body}: {error}"));
    let lowered = unit.lower("f", Role::Old { new: (&unit, "f") }).unwrap_or_else(|error| panic!("{body}: {error}"));
    lowered.module.verify().unwrap();
    let run =
        Interpreter::new(&lowered.module).call(lowered.function, &[], Settings::new(Semantics::default(), 10_000));
    match (&run.outcome, run.outcome.fault()) {
        (Outcome::Returns(result), _) => match (result.fields(), ty) {
            ([_, Datum::Bits(1)], _) => "poison".into(),
            ([value, _], "float") => format!("{:?}", f32::from_bits(value.bits() as u32)),
            ([value, _], "i1") => value.bits().to_string(),
            (fields, _) => signed(fields[0].bits(), ty[1..].parse().unwrap()).to_string(),
        },
        (_, Some(FaultKind::Undefined)) => "undefined".into(),
        (_, Some(FaultKind::Unsupported)) => "unsupported".into(),
        (_, Some(FaultKind::Exit)) => "exits".into(),
        (other, _) => format!("{other:?}"),
    }
}

#[test]
fn each_body_gives_its_outcome() {
    let lines = include_str!("meaning.txt").lines().filter(|line| !line.is_empty() && !line.starts_with(';'));
    let wrong = lines.filter_map(|line| {
        let (head, body) = line.split_once(" = ").unwrap();
        let (ty, expected) = head.split_once(' ').unwrap();
        let found = outcome(ty, &if body.contains("%r =") { body.to_owned() } else { format!("%r = {body}") });
        (found != expected).then(|| format!("{line}\n    gives {found}"))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
