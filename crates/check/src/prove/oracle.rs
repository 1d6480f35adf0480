//! Tests the encoder against the interpreter: on random inputs, the terms of each function of the fixtures evaluate to
//! what a run computes.
//!
//! `ENCODER_INPUTS` sets the number of inputs for each function and build, and `CASE` narrows the files.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use equiv_ir::interp::{
    Access, Class, Datum, Event, Interpreter, Outcome, Owner, Pointer, Run, Settings, decode_float,
};
use equiv_ir::{FaultKind, Field, Module, Op, Semantics, Shape, Type, TypeId, Types};
use equiv_solver::{Answer, Model, Op as Smt, Solver, Sort, Term, Terms};
use fastrand::Rng;

use super::{Goal, Realism, Witness};
use crate::encode::{FIRST_STACK_OBJECT, Inputs, Loops, Plan, Program, Stop};
use crate::pair::{Pair, link};
use crate::symbolic::{CellId, Root, Sym, Values};
use crate::{Options, Version};

const TURNS: u32 = 3;
const STEPS: u64 = 1_000_000;
/// An input that takes longer to find is skipped.
const PATIENCE: Duration = Duration::from_secs(2);

struct Disk;

impl equiv_rust::Files for Disk {
    fn read(&self, path: &Path) -> Option<String> {
        std::fs::read_to_string(path).ok()
    }
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(&path) else {
        return Vec::from_iter(path.file_stem().is_some_and(|stem| stem == "old" || stem == "new").then_some(path));
    };
    let mut paths: Vec<PathBuf> = entries.flat_map(|entry| sources(entry.unwrap().path())).collect();
    paths.sort();
    paths
}

/// The functions of a file that loads with no flags.
fn functions(path: &Path) -> Option<Vec<Version>> {
    Some(match path.extension()?.to_str()? {
        "rs" => {
            let mut unit = equiv_rust::Crate::load(&Disk, path, &Default::default()).ok()?;
            let lowered = unit.functions().to_vec().into_iter().filter_map(|function| unit.lower(&function, &[]).ok());
            lowered.map(|lowered| Version::new(lowered.module, lowered.function)).collect()
        }
        "c" => {
            let unit = equiv_c::Unit::from_source(path, &std::fs::read(path).ok()?, &Default::default()).ok()?;
            let lowered = unit.functions().iter().filter_map(|function| unit.lower(&function.name).ok());
            lowered.map(|lowered| Version::new(lowered.module, lowered.function)).collect()
        }
        _ => {
            let unit = equiv_llvm::Unit::parse("ir", &std::fs::read_to_string(path).ok()?).ok()?;
            let lower = |name: &str| unit.lower(name, equiv_llvm::Role::Old { new: (&unit, name) }).ok();
            let lowered = unit.functions().iter().filter_map(|function| lower(&function.name));
            lowered.map(|lowered| Version::new(lowered.module, lowered.function)).collect()
        }
    })
}

/// Whether the terms are meant to leave some of the behaviour open.
fn is_left_open(module: &Module) -> bool {
    let has = |test: &dyn Fn(&Op) -> bool| {
        module.functions.values().flat_map(|function| function.insts()).any(|inst| test(&inst.op))
    };
    let shows_computed_nan = has(&|op| matches!(op, Op::Bitcast)) && has(&|op| matches!(op, Op::Float(_)));
    // A model does not say how much of a local an extern fills.
    let may_lend_local = has(&|op| matches!(op, Op::CallExtern(_))) && has(&|op| matches!(op, Op::Alloc(_)));
    // Nor what is behind a reference that an extern returns, or which objects its pointers may reach.
    let gets_address = module.functions.values().any(|function| {
        let results = function.insts().filter(|inst| matches!(inst.op, Op::CallExtern(_))).map(|inst| inst.result);
        results.map(|result| function.values[result].ty).any(|ty| holds_address(&module.types, ty))
    });
    shows_computed_nan
        || gets_address
        || may_lend_local
        || has(&|op| match op {
            Op::Math(_) | Op::Format(_) | Op::Freeze | Op::PtrToInt => true,
            Op::CallExtern(id) => module.externs[*id].pure,
            _ => false,
        })
}

fn holds_address(types: &Types, ty: TypeId) -> bool {
    match &types[ty] {
        Type::Struct(product) if product.shape == Shape::Poisonable => holds_address(types, product.fields[0].ty),
        ty => matches!(ty, Type::Ref(_) | Type::Ptr(_)),
    }
}

/// Random values for the numbers that the formulas start from, and random outcomes for some of their conditions.
fn wishes(terms: &mut Terms, formulas: &[Term], rng: &mut Rng) -> Vec<Term> {
    let all = terms.post_order(formulas);
    let mut wishes = Vec::new();
    for &term in &all {
        let is_input = matches!(terms.op(term), Smt::Var(_) | Smt::Select | Smt::Apply(_));
        if let (true, width @ 1..=128) = (is_input, terms.width(term)) {
            let near = [0, 1 << (width - 1), 1 << rng.u32(..width), rng.u128(..), rng.u128(..)][rng.usize(..5)];
            let value = terms.bv(width, near.wrapping_add_signed(rng.i128(-2..=5)) & u128::MAX >> (128 - width));
            wishes.push(terms.eq(term, value));
        }
    }
    let conditions: Vec<Term> = all.into_iter().filter(|&term| terms.sort(term) == Sort::BOOL).collect();
    for condition in rng.choose_multiple(conditions, 3) {
        wishes.push(if rng.bool() { condition } else { terms.not(condition) });
    }
    wishes
}

/// A model of the formulas that grants most of the wishes.
fn granting(terms: &mut Terms, formulas: &[Term], mut wishes: Vec<Term>, rng: &mut Rng) -> Option<Model> {
    let (mut solver, deadline) = (Solver::new(Default::default()), Instant::now() + PATIENCE);
    formulas.iter().for_each(|&formula| solver.assert(formula));
    loop {
        match solver.check(terms, &wishes, Some(deadline)) {
            Answer::Sat(model) => return Some(model),
            Answer::Unsat if !solver.unsat_core().is_empty() => {
                let core = solver.unsat_core();
                let dropped = rng.choose_multiple(core.iter().copied(), core.len().div_ceil(2));
                wishes.retain(|wish| !dropped.contains(wish));
            }
            _ => return None,
        }
    }
}

/// Whether a value of the model is the run's, but for what the run leaves undefined and the addresses that it picks.
fn is_alike(types: &Types, ty: TypeId, run: &Datum, model: &Datum) -> bool {
    let fields = |fields: &[Field]| {
        let values = run.fields().iter().zip(model.fields());
        fields.iter().zip(values).all(|(field, (run, model))| is_alike(types, field.ty, run, model))
    };
    match (&types[ty], run, model) {
        (_, Datum::Junk, _) | (Type::Ref(_), ..) => true,
        (_, Datum::Ptr(pointer), _) if !is_callers(pointer.object) => true,
        (Type::Float(float), &Datum::Bits(run), &Datum::Bits(model)) => {
            run == model || [run, model].iter().all(|&bits| decode_float(bits, float.bits()).is_nan())
        }
        (Type::Struct(product), ..) if product.shape == Shape::Poisonable && run.fields()[1].bits() == 1 => {
            model.fields()[1].bits() == 1
        }
        (Type::Struct(product), ..) => fields(&product.fields),
        (Type::Enum(sum), Datum::Variant(run, _), Datum::Variant(model, _)) => {
            run == model && fields(&sum.variants[*run as usize].fields)
        }
        (Type::Seq(seq), Datum::Seq(run), Datum::Seq(model)) => {
            run.len() == model.len()
                && run.iter().zip(model.iter()).all(|(run, model)| is_alike(types, seq.element, run, model))
        }
        _ => run == model,
    }
}

fn is_callers(object: u16) -> bool {
    u32::from(object) < FIRST_STACK_OBJECT
}

/// One function in one build, with the model of one input.
struct Trial<'t, 'a> {
    types: &'t Types,
    inputs: &'t Inputs,
    goal: &'t Goal,
    witness: Witness<'t, 'a>,
}

impl Trial<'_, '_> {
    fn compare(&mut self, run: &Run) -> Result<(), String> {
        let claimed = Stop::ALL.into_iter().find(|&stop| self.witness.bits(self.goal.old.stops.by(stop)) == 1);
        let actual = run.outcome.fault().map(|kind| match kind {
            FaultKind::Panic => Stop::Panic,
            FaultKind::Exit => Stop::Exit,
            FaultKind::Excluded => Stop::Excluded,
            _ => Stop::Undefined,
        });
        if claimed != actual {
            return Err(format!("the terms stop with {claimed:?}, and the run with {:?}", run.outcome));
        }
        let Some(result) = &run.result else { return Ok(()) };
        let calls = run.events.iter().filter(|event| matches!(event, Event::Call(_))).count();
        let replies = self.goal.old.replies.iter().filter(|reply| self.witness.bits(reply.reached) == 1).count();
        if calls != replies {
            return Err(format!("the terms make {replies} calls, and the run {calls}"));
        }
        self.value("the result", result.ty, &result.value, &self.goal.old.result)?;
        for (&(owner, position), output) in &run.cells {
            if let Some(cell) = self.cell(owner).filter(|_| position == 0) {
                self.value(&format!("{owner:?}"), output.ty, &output.value, &self.goal.old.cells[&cell])?;
            }
        }
        self.memory(run)
    }

    fn cell(&self, owner: Owner) -> Option<CellId> {
        match owner {
            Owner::Global(id) => self.inputs.global_cell(id),
            Owner::Argument(at) => match &self.inputs.args[at] {
                Sym::Ref(places) if places.len() == 1 => match places[0].1.root {
                    Root::Cell(cell) => Some(cell),
                    _ => None,
                },
                _ => None,
            },
            Owner::Reply(_) => None,
        }
    }

    fn value(&mut self, what: &str, ty: TypeId, run: &Datum, value: &Sym) -> Result<(), String> {
        let model = self.witness.valid(ty, value, 0);
        match is_alike(self.types, ty, run, &model) {
            true => Ok(()),
            false => Err(format!("{what} is {model:?} by the terms, and {run:?} by the run")),
        }
    }

    /// Compares the integers that the run has stored in the caller's objects.
    fn memory(&mut self, run: &Run) -> Result<(), String> {
        for (object, _) in run.memory.objects().filter(|&(object, size)| is_callers(object) && size.is_some()) {
            let private = Pointer::new(object, 0).global(usize::MAX).and_then(|id| self.inputs.global_cell(id));
            let Some(region) = self.goal.old.region(private.unwrap_or(CellId::MEMORY)) else { continue };
            for (at, len, _) in run.memory.stores(object).into_iter().filter(|&(.., class)| class == Class::Int) {
                let access = Access { at, len, ty: None };
                let (word, model) =
                    (run.memory.read(access, &mut self.witness), self.witness.bytes(region.bytes, access));
                if (word.bits ^ model) & !word.undefined != 0 {
                    return Err(format!("{at:?} holds {model:#x} by the terms, and {:#x} by the run", word.bits));
                }
            }
        }
        Ok(())
    }
}

/// The outcome of each comparison that could be made.
fn compare(pair: &Pair, program: &Program, semantics: Semantics, count: u64) -> Vec<Result<(), String>> {
    let types = &pair.module.types;
    let mut values = Values::new(types);
    let inputs = Inputs::new(&mut values, program, pair.old, pair.old);
    let (loops, abstracted, deadline) = (Loops::Unroll(TURNS), Default::default(), Instant::now() + PATIENCE);
    let plan = Plan { semantics, partial: false, loops, abstracted, unfold: [0; 2], deadline };
    let Ok(goal) = Goal::new(&mut values, program, &inputs, &plan, [pair.old; 2]) else { return Vec::new() };
    let stops = goal.old.stops.any(&mut values.terms);
    let observed = [goal.facts.clone(), goal.old.terms(&mut values)].concat();
    let runnable = Realism::new(&mut values, &pair.module, &observed).levels(&mut values).into_iter().take(1);
    let required: Vec<Term> =
        goal.facts.iter().copied().chain(runnable).chain([values.terms.not(goal.beyond)]).collect();
    let trial = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        // Most random inputs fault at once, so three in four are asked to return.
        let returns = if seed % 4 == 1 { Term::TRUE } else { values.terms.not(stops) };
        let wishes = wishes(&mut values.terms, &observed, &mut rng);
        let model = granting(&mut values.terms, &[&required[..], &[returns]].concat(), wishes, &mut rng)?;
        let mut witness = Witness::new(&mut values, &inputs, &goal, &model);
        let run = Interpreter::new(&pair.module).run(pair.old, &mut witness, Settings::new(semantics, STEPS));
        let has_answer = run.outcome != Outcome::OutOfBudget && run.outcome.fault() != Some(FaultKind::Unsupported);
        let compared = has_answer.then(|| Trial { types, inputs: &inputs, goal: &goal, witness }.compare(&run));
        compared.map(|outcome| outcome.map_err(|fault| format!("seed {seed}, {semantics:?}: {fault}")))
    };
    (0..count).filter_map(trial).collect()
}

fn compare_fixtures(count: u64, wanted: &str) -> (usize, Vec<String>) {
    let (mut compared, mut faults) = (0, Vec::new());
    let paths = sources(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures"));
    for path in paths.into_iter().filter(|path| path.to_string_lossy().contains(wanted)) {
        for version in functions(&path).into_iter().flatten().filter(|version| !is_left_open(&version.module)) {
            let Ok(pair) = link(version.clone(), version) else { continue };
            let (program, name) = (Program::new(&pair.module), &pair.module.functions[pair.old].name);
            for semantics in Options::default().builds(program.effects(pair.old).profiles) {
                let outcomes = compare(&pair, &program, semantics, count);
                compared += outcomes.len();
                let fault = outcomes.into_iter().find_map(Result::err);
                faults.extend(fault.map(|fault| format!("{} {name}: {fault}", path.display())));
            }
        }
    }
    (compared, faults)
}

#[test]
fn the_terms_evaluate_to_what_the_interpreter_computes() {
    let count = std::env::var("ENCODER_INPUTS").map_or(2, |count| count.parse().unwrap());
    let wanted = std::env::var("CASE").unwrap_or_default();
    let least = if wanted.is_empty() { 500 } else { 1 };
    let worker = std::thread::Builder::new().stack_size(1 << 28).spawn(move || compare_fixtures(count, &wanted));
    let (compared, faults) = worker.unwrap().join().unwrap();
    println!("{compared} inputs were compared");
    assert!(faults.is_empty(), "{} functions disagree:\n{}", faults.len(), faults.join("\n"));
    assert!(compared >= least, "only {compared} inputs were compared");
}
