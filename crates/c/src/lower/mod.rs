//! Lowers the typed tree to SSA, one function and all that it reaches at a time.
//!
//! Most code never lets an indeterminate value out of the variable that holds it. So lowering first assumes that, which
//! gives simpler code, and starts again with a fuller [`Plan`] if the result shows that the assumption was wrong.

mod arithmetic;
mod calls;
mod emit;
mod expressions;
mod format;
mod frame;
mod globals;
mod intrinsics;
mod locals;
mod memory;
mod order;
mod output;
mod places;
mod promises;
mod shapes;
mod statements;

use equiv_ir as ir;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Positions, Span};
use crate::tree::{Body, FunctionId, GlobalId, Program};
use crate::types::{RecordId, Signature};
use crate::{Lowered, Notation, Unit};
use frame::Frame;
pub(crate) use promises::distrust;

/// The reason given where a struct with indeterminate members goes somewhere that cannot say which they are.
const PARTLY_UNDEFINED: &str = "a struct that is copied out with some members uninitialised";

/// The same for the result of the compared function.
pub(crate) const PARTIAL_RESULT: &str = "a result with some members uninitialised";

/// The fault of a function that returns no value to a caller that wants one.
const NO_RESULT: &str = "the function ends without returning a value";

/// How much must be known about indeterminate values.
#[derive(Clone, Default, PartialEq, Eq)]
struct Plan {
    /// Memory may hold indeterminate bits, and structs are passed with a flag for each member.
    tracks_copies: bool,
    /// The functions that may end without a value, and whose result some caller ignores.
    optional_results: FxHashSet<FunctionId>,
}

pub(crate) fn lower(unit: &Unit, root: FunctionId, preconditions: &[&Body]) -> Lowered {
    let mut plan = Plan::default();
    loop {
        let mut lowering = Lowering::new(unit, plan.clone());
        let function = lowering.entry_point(root);
        let precondition = (!preconditions.is_empty()).then(|| lowering.precondition(root, preconditions));
        lowering.finish();
        let needed = lowering.needed_plan();
        if needed == plan {
            lowering.list_variables();
            let notation = Notation::new(&unit.program, root, &lowering.module);
            lowering.apply_dialect(function);
            return Lowered {
                function,
                precondition,
                notation,
                digest: lowering.is_incomplete().then(|| unit.digest(root)),
                callbacks: lowering.callbacks.iter().map(|&(id, entry)| (entry, unit.digest(id))).collect(),
                called_back: unit
                    .analysis
                    .called_back
                    .iter()
                    .map(|id| unit.program.globals[id.0].name.clone())
                    .collect(),
                padding: shapes::padding_behind(&unit.program.records, &unit.program.functions[root.0].signature),
                puns_bools: lowering.puns_bools,
                module: lowering.module,
            };
        }
        plan = needed;
    }
}

/// A module under construction.
struct Lowering<'a> {
    unit: &'a Unit,
    program: &'a Program,
    plan: Plan,
    module: ir::Module,
    positions: Positions<'a>,
    files: FxHashMap<u32, ir::FileId>,
    records: FxHashMap<RecordId, ir::TypeId>,
    externs: FxHashMap<String, ir::ExternId>,
    functions: FxHashMap<FunctionId, ir::FunctionId>,
    globals: FxHashMap<GlobalId, ir::GlobalId>,
    pending_functions: Vec<FunctionId>,
    pending_globals: Vec<GlobalId>,
    /// The functions whose address is taken, each with the global that stands for it.
    addressed: Vec<(FunctionId, ir::GlobalId)>,
    /// Those of them that have a body, each with its entry point.
    callbacks: Vec<(FunctionId, ir::FunctionId)>,
    pending_callbacks: Vec<FunctionId>,
    /// For each type of function that is called through a pointer, the function that makes such calls.
    dispatchers: Vec<(Signature, ir::FunctionId)>,
    results_ignored: FxHashSet<FunctionId>,
    /// Whether a `_Bool` may be read from bytes of another type.
    puns_bools: bool,
}

impl<'a> Lowering<'a> {
    fn new(unit: &'a Unit, plan: Plan) -> Self {
        Self {
            unit,
            program: &unit.program,
            plan,
            module: ir::Module::default(),
            positions: unit.sources.positions(&unit.tokens),
            files: FxHashMap::default(),
            records: FxHashMap::default(),
            externs: FxHashMap::default(),
            functions: FxHashMap::default(),
            globals: FxHashMap::default(),
            pending_functions: Vec::new(),
            pending_globals: Vec::new(),
            addressed: Vec::new(),
            callbacks: Vec::new(),
            pending_callbacks: Vec::new(),
            puns_bools: false,
            dispatchers: Vec::new(),
            results_ignored: FxHashSet::default(),
        }
    }

    /// Lowers all that has been asked for. Dispatchers come last, when every function that they may call is known.
    fn finish(&mut self) {
        let mut dispatched = (0, 0);
        loop {
            if let Some(id) = self.pending_functions.pop() {
                self.define_function(id);
            } else if let Some(id) = self.pending_globals.pop() {
                self.define_global(id);
            } else if let Some(id) = self.pending_callbacks.pop() {
                let entry = self.entry_point(id);
                self.callbacks.push((id, entry));
            } else if dispatched != (self.dispatchers.len(), self.addressed.len()) {
                dispatched = (self.dispatchers.len(), self.addressed.len());
                self.dispatchers.clone().iter().for_each(|(signature, id)| self.define_dispatcher(signature, *id));
            } else {
                return self.module.simplify();
            }
        }
    }

    /// Follows the compiler flags that change what the code means.
    fn apply_dialect(&mut self, root: ir::FunctionId) {
        let dialect = &self.unit.dialect;
        if let Some(flag) = &dialect.unmodelled {
            let mut builder = ir::Builder::new(&self.module, root);
            builder.set_span(self.module.functions[root].span);
            builder.fault(ir::FaultKind::Unsupported, format!("code that is compiled with `{flag}`"));
            builder.finish(&mut self.module);
        }
        let is_overflow =
            |op: &ir::Op| matches!(op, ir::Op::Check(fault) if fault.kind == ir::FaultKind::OverflowUndefined);
        for block in self.module.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
            block.insts.retain(|inst| !(dialect.wraps && is_overflow(&inst.op)));
        }
    }

    fn is_incomplete(&self) -> bool {
        let mut blocks = self.module.functions.values().flat_map(|function| function.blocks.values());
        promises::has_promises(&self.module) || blocks.any(|block| matches!(&block.terminator, ir::Terminator::Fault(fault) if fault.kind == ir::FaultKind::Unsupported))
    }

    fn needed_plan(&self) -> Plan {
        let mut plan = self.plan.clone();
        plan.tracks_copies |= self.module.functions.values().flat_map(ir::Function::insts).any(|inst| match &inst.op {
            ir::Op::Check(fault) => &*fault.message == PARTLY_UNDEFINED,
            op => matches!(op, ir::Op::Alloc(_)),
        });
        let may_lack_result = |id: &&FunctionId| {
            let mut ends = self.module.functions[self.functions[id]].blocks.values().map(|block| &block.terminator);
            ends.any(|end| matches!(end, ir::Terminator::Fault(fault) if &*fault.message == NO_RESULT))
        };
        plan.optional_results.extend(self.results_ignored.iter().filter(may_lack_result));
        plan
    }

    fn span(&mut self, span: Span) -> Option<ir::Span> {
        let (file, bytes) = self.positions.bytes(span)?;
        let file = *self.files.entry(file).or_insert_with(|| self.module.sources.push(self.unit.sources.source(file)));
        Some(ir::Span { file, start: bytes.start as u32, end: bytes.end as u32 })
    }
}
