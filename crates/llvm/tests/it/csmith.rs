//! Runs clang's IR for the programs that `just csmith` generates, against what the native programs printed.

use std::path::Path;

use equiv_ir::interp::{Event, Input, Interpreter, Outcome, Pointer, Recorder, Scalar, Settings, Word, Zeros};
use equiv_ir::{FaultKind, GlobalData, Module, Semantics};
use equiv_llvm::{Role, Unit};

/// An input in which every global has its initial value.
fn program_start(module: &Module) -> Input {
    let mut input = Input::new(Vec::new());
    for (id, global) in module.globals.iter() {
        let GlobalData::Memory { image: Some(image), .. } = &global.data else { continue };
        let addresses = image
            .pointers
            .iter()
            .flat_map(|to| (to.at..).zip(Pointer::into_global(to.target, to.offset).address().to_le_bytes()));
        for (offset, byte) in (0..).zip(image.bytes.iter().copied()).chain(addresses) {
            let scalar = Scalar { len: 1, ty: None, word: Some(Word::defined(byte.into())) };
            input.memory.insert(Pointer::into_global(id, offset).address(), scalar);
        }
    }
    input
}

/// What the program prints, or else how it ends.
fn output(path: &Path) -> Result<String, Outcome> {
    let unit = Unit::parse("program.ll", &std::fs::read_to_string(path).unwrap()).unwrap();
    let lowered = unit.lower("main", Role::Old { new: (&unit, "main") }).unwrap();
    let (types, input) = (&lowered.module.types, &mut program_start(&lowered.module));
    let start = &mut Recorder { types, input, source: &mut Zeros(types) };
    let run =
        Interpreter::new(&lowered.module).run(lowered.function, start, Settings::new(Semantics::default(), 5_000_000));
    match (&run.outcome, run.events.last()) {
        (Outcome::Returns(_), Some(Event::Call(print))) => {
            Ok(format!("checksum = {:X}\n", print.arguments[1].1.fields()[0].bits()))
        }
        _ => Err(run.outcome),
    }
}

#[test]
#[ignore = "needs the programs of `just csmith`"]
fn csmith_programs() {
    let paths =
        std::fs::read_dir(std::env::var("CSMITH_PROGRAMS").unwrap()).unwrap().map(|entry| entry.unwrap().path());
    let (mut agreed, mut failures) = (0, Vec::new());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "ll")) {
        match output(&path) {
            Ok(printed) if printed == std::fs::read_to_string(path.with_extension("out")).unwrap() => agreed += 1,
            Err(end) if end == Outcome::OutOfBudget || end.fault() == Some(FaultKind::Unsupported) => {
                println!("{}: {end:?}", path.display())
            }
            other => failures.push(format!("{}: {other:?}", path.display())),
        }
    }
    println!("{agreed} agree");
    assert!(agreed > 0 && failures.is_empty(), "{}", failures.join("\n"));
}
