//! How runs end: each function of `faults.c` is named for the outcome that it must have.

use equiv_ir::FaultKind;

use crate::running::{line, lower, run, unit};

#[test]
fn each_function_ends_as_its_name_says() {
    let unit = unit(include_str!("faults.c"));
    let outcomes = [
        ("defined_", None),
        ("undefined_", Some(FaultKind::Undefined)),
        ("unsupported_", Some(FaultKind::Unsupported)),
        ("panics_", Some(FaultKind::Panic)),
        ("exits_", Some(FaultKind::Exit)),
    ];
    let (mut checked, mut failures) = (0, Vec::new());
    for function in unit.functions() {
        let Some((_, expected)) = outcomes.iter().find(|(prefix, _)| function.name.starts_with(prefix)) else {
            continue;
        };
        let lowered = lower(&unit, &function.name);
        let run = run(&lowered, 100_000);
        if run.outcome.fault() != *expected || line(&lowered, &run) == 0 {
            failures.push(format!("{}, line {}: {:?}", function.name, line(&lowered, &run), run.outcome));
        }
        checked += 1;
    }
    assert!(checked > 100 && failures.is_empty(), "{checked} checked\n{}", failures.join("\n"));
}
