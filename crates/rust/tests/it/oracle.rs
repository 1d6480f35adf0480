//! Runs functions in the interpreter and natively, on the same inputs, and lists where they part.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use equiv_ir::interp::{Datum, Event, Interpreter, Outcome, Owner, Run, Settings};
use equiv_ir::{FaultKind, FunctionId, Module, Semantics, Stream, Type};
use equiv_rust::{Config, Crate, Files};

use crate::{inputs, native, wire};

const STEPS: u64 = 200_000;
const MAX_ARITY: usize = 8;

struct OneFile<'a>(&'a str);

impl Files for OneFile<'_> {
    fn read(&self, path: &Path) -> Option<String> {
        (path == "lib.rs").then(|| self.0.to_owned())
    }
}

pub fn load(source: &str, edition: u16) -> Result<Crate, equiv_rust::SourceError> {
    let mut config = Config::default();
    config.edition = edition;
    Crate::load(&OneFile(source), Path::new("lib.rs"), &config)
}

/// One function, lowered.
pub struct Subject {
    /// What to call it in a report.
    pub label: String,
    /// How the native program names it.
    pub path: String,
    pub module: Module,
    pub function: FunctionId,
    /// Chooses its inputs.
    pub seed: u64,
}

/// One file of Rust, with the functions to run.
pub struct Program {
    pub source: String,
    /// The structs and enums that may be inputs and results.
    pub own_types: Vec<String>,
    pub subjects: Vec<Subject>,
}

/// The calls of one profile, and what the interpreter made of each.
#[derive(Default)]
struct Calls {
    lines: String,
    expected: Vec<(String, String)>,
}

#[derive(Default)]
pub struct Findings {
    /// How many functions were run natively.
    pub functions: usize,
    /// How many calls that was, and how many of them ended in a panic.
    pub calls: usize,
    pub panics: usize,
    /// By label, the first input on which the two differ.
    pub differences: BTreeMap<String, String>,
    /// By label, why the interpreter could not finish a call.
    pub gaps: BTreeMap<String, String>,
}

/// Lowering recurses as deeply as the code nests.
pub fn on_large_stack(work: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(1 << 27).spawn(work).unwrap();
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

pub fn assert_none(findings: &BTreeMap<String, String>) {
    let report: String = findings.iter().map(|(label, finding)| format!("{label}\n    {finding}\n")).collect();
    assert!(findings.is_empty(), "{} functions:\n{report}", findings.len());
}

/// Fails with what rustc said, if that refuses a program.
pub fn compare(name: &str, programs: &[Program], edition: u16, samples: usize) -> Result<Findings, String> {
    let mut findings = Findings::default();
    let mut calls = [Calls::default(), Calls::default()];
    let mut modules = Vec::new();
    for program in programs {
        let (mut impls, mut arms) = (BTreeMap::new(), String::new());
        for (number, subject) in program.subjects.iter().enumerate() {
            let Some(needed) = subject.wire_impls(&program.own_types) else {
                findings.gaps.insert(subject.label.clone(), "its values cannot be passed".into());
                continue;
            };
            if subject.interpret(&format!("{} {number}", modules.len()), samples, &mut calls, &mut findings) {
                let arity = subject.module.functions[subject.function].signature.params.len();
                writeln!(arms, "{number} => crate::call{arity}(input, {}),", subject.path).unwrap();
                impls.extend(needed);
                findings.functions += 1;
            }
        }
        if !arms.is_empty() {
            modules.push(program.native_source(modules.len(), &impls, &arms));
        }
    }
    let printed = std::thread::scope(|scope| {
        let (modules, calls) = (&modules, &calls);
        let run =
            |debug| scope.spawn(move || native::run(name, modules, edition, debug, &calls[usize::from(debug)].lines));
        [false, true].map(run).map(|thread| thread.join().unwrap())
    });
    for (calls, printed) in calls.iter().zip(printed) {
        let printed = printed?;
        findings.calls += printed.len();
        findings.panics += printed.iter().filter(|text| text.ends_with("panics")).count();
        assert_eq!(calls.expected.len(), printed.len());
        for ((line, (label, ours)), theirs) in calls.lines.lines().zip(&calls.expected).zip(printed) {
            if *ours != theirs {
                let input = line.splitn(3, ' ').last().unwrap();
                let finding = || format!("on {input}\n    equiv: {ours:?}\n    rustc: {theirs:?}");
                findings.differences.entry(label.clone()).or_insert_with(finding);
            }
        }
    }
    Ok(findings)
}

impl Program {
    fn native_source(&self, number: usize, impls: &BTreeMap<String, String>, arms: &str) -> String {
        let source = self.source.replace("crate::", &format!("crate::module{number}::"));
        let impls: String = impls.values().map(String::as_str).collect();
        let dispatch = "pub fn call_by_number(number: u128, input: &mut crate::Input)";
        format!("{source}\n{impls}\n{dispatch} {{ match number {{ {arms} _ => {{}} }} }}\n")
    }
}

impl Subject {
    fn wire_impls(&self, own_types: &[String]) -> Option<BTreeMap<String, String>> {
        let signature = &self.module.functions[self.function].signature;
        let mut impls = BTreeMap::new();
        let mut types = signature.params.iter().map(|param| param.ty).chain([signature.result]);
        types.try_for_each(|ty| wire::add_impls(&self.module.types, ty, own_types, &mut impls))?;
        (signature.params.len() <= MAX_ARITY).then_some(impls)
    }

    /// Adds the calls that the interpreter can finish, and says whether there were any.
    fn interpret(&self, address: &str, samples: usize, calls: &mut [Calls; 2], findings: &mut Findings) -> bool {
        let (types, params) = (&self.module.types, &self.module.functions[self.function].signature.params);
        let interpreter = Interpreter::new(&self.module);
        let mut rng = fastrand::Rng::with_seed(self.seed);
        let mut finished = false;
        for _ in 0..samples {
            let arguments: Vec<Datum> =
                params.iter().map(|param| inputs::sample(types, param.ty, &mut rng, 0)).collect();
            let mut line = format!("{address} ");
            params.iter().zip(&arguments).for_each(|(param, value)| wire::encode(types, param.ty, value, &mut line));
            for (debug, calls) in [false, true].into_iter().zip(&mut *calls) {
                let mut semantics = Semantics::default();
                semantics.debug = debug;
                match self.transcript(&interpreter.call(self.function, &arguments, Settings::new(semantics, STEPS))) {
                    Ok(transcript) => {
                        writeln!(calls.lines, "{line}").unwrap();
                        calls.expected.push((self.label.clone(), transcript));
                        finished = true;
                    }
                    Err(reason) => drop(findings.gaps.entry(self.label.clone()).or_insert(reason)),
                }
            }
        }
        finished
    }

    /// What the native program should print for a run.
    fn transcript(&self, run: &Run) -> Result<String, String> {
        if let Some((name, _)) = &run.unseen {
            return Err(format!("calls {name}"));
        }
        let mut text = String::new();
        for event in &run.events {
            match event {
                Event::Print { stream: Stream::Out, text: bytes, .. } => text += &String::from_utf8_lossy(bytes),
                Event::Print { .. } => {}
                Event::Call(call) => return Err(format!("calls {}", self.module.externs[call.callee].name)),
            }
        }
        text.push(native::OUTCOME);
        let (types, signature) = (&self.module.types, &self.module.functions[self.function].signature);
        match &run.outcome {
            Outcome::Faults(fault) if fault.kind == FaultKind::Panic => text += "panics",
            Outcome::Returns(result) => {
                text += "returns ";
                wire::encode(types, signature.result, result, &mut text);
                for (at, param) in signature.params.iter().enumerate() {
                    if let Type::Ref(_) = types[param.ty] {
                        wire::encode(types, param.ty, &run.cells[&(Owner::Argument(at), 0)].value, &mut text);
                    }
                }
            }
            other => return Err(format!("{other:?}")),
        }
        Ok(text)
    }
}
