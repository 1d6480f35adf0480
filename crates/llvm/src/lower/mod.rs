//! Lowers one function and all that it reaches.

mod aggregates;
mod assumptions;
mod attributes;
mod bits;
mod calls;
mod casts;
mod control;
mod externs;
mod floats;
mod globals;
mod integers;
mod intrinsics;
mod lanes;
mod lifetimes;
mod marks;
mod memory;
mod operands;
mod pointers;
mod progress;
mod promises;
mod scopes;
mod signatures;

use std::ops::Range;

use equiv_ir as ir;
use rustc_hash::FxHashMap;

use crate::analysis::reachable;
use crate::ast::{File, Function};
use crate::{Error, Lowered, Role, Unit};
use control::Frame;
use marks::Undef;

/// The reason given where `undef` leaves a function.
const EXPOSED_UNDEF: &str = "`undef` that is returned, stored or passed on";

/// Why an instruction is not lowered.
enum Stop {
    /// It is valid, but not modelled.
    Unsupported(String),
    Invalid(String),
}

type Flow<T> = Result<T, Stop>;

fn unsupported<T>(what: impl Into<String>) -> Flow<T> {
    Err(Stop::Unsupported(what.into()))
}

fn invalid<T>(why: impl Into<String>) -> Flow<T> {
    Err(Stop::Invalid(why.into()))
}

/// What to do where a value leaves the function. The other side sees only whether it is poison, so `undef` is shown as
/// poison too. That would let NEW turn OLD's `undef` into real poison, which is not a refinement.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exposure {
    Free,
    /// Checks that it is not `undef`, to find out whether it can be.
    Probe,
    /// OLD can expose `undef`, so real poison is unsupported.
    NoPoison,
}

pub(crate) fn lower(unit: &Unit, name: &str, role: Role) -> Result<Lowered, Error> {
    let (mut exposure, mut marks_poison) = (Exposure::Free, false);
    if let Role::New { old: (old, old_name) } = role
        && let Ok(probe) = lower_with(old, old_name, Role::Old { new: (unit, name) }, Exposure::Probe, false)
    {
        if checks_for(&probe.module, EXPOSED_UNDEF) {
            exposure = Exposure::NoPoison;
        }
        marks_poison = probe.module.marks_poison;
    }
    lower_with(unit, name, role, exposure, marks_poison)
}

fn lower_with(unit: &Unit, name: &str, role: Role, exposure: Exposure, marks_poison: bool) -> Result<Lowered, Error> {
    let root = unit.file.function(name).filter(|function| !function.blocks.is_empty());
    let root = root.ok_or_else(|| Error { message: format!("no function `@{name}` is defined"), range: 0..0 })?;
    // What one attempt finds out about `undef` changes how all of the next is lowered. It only ever grows.
    let mut known = Undef::default();
    loop {
        let mut lowering = Lowering::new(unit, root, role, exposure, known);
        lowering.module.marks_poison = marks_poison || (lowering.is_old() && (known.strays || known.is_copied_out));
        let function = lowering.run()?;
        let (progress, called_back, mut module) = (lowering.progress(), lowering.called_back(), lowering.module);
        module.verify().map_err(|problem| Error {
            message: format!("`@{name}` or a function that it calls is ill-formed: {problem}"),
            range: root.name_range.clone(),
        })?;
        module.simplify();
        lowering.found.leaks |= checks_for(&module, marks::LEAK);
        if std::mem::replace(&mut known, lowering.found) == lowering.found {
            return Ok(Lowered { module, function, progress, callbacks: lowering.callbacks, called_back });
        }
    }
}

/// Whether a check with this message is left.
fn checks_for(module: &ir::Module, message: &str) -> bool {
    let mut insts = module.functions.values().flat_map(ir::Function::insts);
    insts.any(|inst| matches!(&inst.op, ir::Op::Check(fault) if &*fault.message == message))
}

/// A module under construction.
struct Lowering<'a> {
    unit: &'a Unit,
    file: &'a File,
    root: &'a Function,
    role: Role<'a>,
    exposure: Exposure,
    /// What earlier attempts found out about `undef`, and what this one has.
    known: Undef,
    found: Undef,
    /// Whether `free` may be called.
    frees: bool,
    /// How many loops there are, how many must make progress, and whether some whole function must.
    loops: usize,
    marked_loops: usize,
    has_marked_function: bool,
    module: ir::Module,
    source: ir::FileId,
    functions: FxHashMap<&'a str, ir::FunctionId>,
    globals: FxHashMap<&'a str, ir::GlobalId>,
    externs: FxHashMap<String, ir::ExternId>,
    callbacks: Vec<ir::FunctionId>,
    pending: Vec<&'a Function>,
}

impl<'a> Lowering<'a> {
    fn new(unit: &'a Unit, root: &'a Function, role: Role<'a>, exposure: Exposure, known: Undef) -> Self {
        let mut module = ir::Module::default();
        module.undefined_inputs = !matches!(role, Role::Compiled);
        Self {
            unit,
            file: &unit.file,
            root,
            role,
            exposure,
            known,
            found: known,
            frees: reachable(&unit.file, [root.name.as_str()]).contains("free"),
            callbacks: Vec::new(),
            loops: 0,
            marked_loops: 0,
            has_marked_function: false,
            source: module.sources.push(unit.source.clone()),
            module,
            functions: FxHashMap::default(),
            globals: FxHashMap::default(),
            externs: FxHashMap::default(),
            pending: Vec::new(),
        }
    }

    fn run(&mut self) -> Result<ir::FunctionId, Error> {
        let root = self.function(self.root);
        while let Some(function) = self.pending.pop() {
            Frame::define(self, function)?;
        }
        self.list_variables();
        Ok(root)
    }

    fn span(&self, range: &Range<usize>) -> Option<ir::Span> {
        Some(ir::Span { file: self.source, start: range.start as u32, end: range.end as u32 })
    }

    fn other_file(&self) -> Option<&'a File> {
        match self.role {
            Role::Old { new: (other, _) } | Role::New { old: (other, _) } => Some(&other.file),
            Role::Compiled => None,
        }
    }

    /// The other side's version of a function.
    fn counterpart(&self, function: &Function) -> Option<&'a Function> {
        match self.role {
            Role::Old { new: (other, name) } | Role::New { old: (other, name) } if function.name == self.root.name => {
                other.file.function(name)
            }
            _ => self.other_file()?.function(&function.name),
        }
    }

    fn is_old(&self) -> bool {
        matches!(self.role, Role::Old { .. })
    }

    fn is_compiled(&self) -> bool {
        matches!(self.role, Role::Compiled)
    }
}
