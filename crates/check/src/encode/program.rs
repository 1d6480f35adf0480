//! What the encoder needs to know of each function, worked out once.

use std::cell::OnceCell;

use equiv_ir::interp::Datum;
use equiv_ir::{
    Cfg, Chooser, Extern, FaultKind, FunctionId, Id, Inst, Module, Op, Table, Terminator, Type, TypeId, Types, Value,
};
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

fn may_be_undefined(inst: &Inst) -> bool {
    matches!(&inst.op, Op::Check(fault) if matches!(fault.kind, FaultKind::Undefined | FaultKind::OverflowUndefined))
}

/// What a call may do, counting the functions that it calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    pub reads_memory: bool,
    pub writes_memory: bool,
    pub events: bool,
    pub globals: bool,
    pub panics: bool,
    pub undefined: bool,
    pub exits: bool,
    pub excludes: bool,
    /// It has a loop or recursion.
    pub repeats: bool,
    /// It behaves differently in debug and release builds.
    pub profiles: bool,
    /// It makes a free choice.
    pub freezes: bool,
    pub unsupported: bool,
}

impl Effects {
    pub fn with(self, other: Self) -> Self {
        Self {
            reads_memory: self.reads_memory | other.reads_memory,
            writes_memory: self.writes_memory | other.writes_memory,
            events: self.events | other.events,
            globals: self.globals | other.globals,
            panics: self.panics | other.panics,
            undefined: self.undefined | other.undefined,
            exits: self.exits | other.exits,
            excludes: self.excludes | other.excludes,
            repeats: self.repeats | other.repeats,
            profiles: self.profiles | other.profiles,
            freezes: self.freezes | other.freezes,
            unsupported: self.unsupported | other.unsupported,
        }
    }

    fn note_fault(&mut self, kind: FaultKind) {
        match kind {
            FaultKind::Panic => self.panics = true,
            FaultKind::OverflowPanic => (self.panics, self.profiles) = (true, true),
            FaultKind::Undefined | FaultKind::OverflowUndefined => self.undefined = true,
            FaultKind::Exit => self.exits = true,
            FaultKind::Excluded => self.excludes = true,
            _ => self.unsupported = true,
        }
    }

    fn note(&mut self, module: &Module, op: &Op) {
        match op {
            Op::Check(fault) => self.note_fault(fault.kind),
            Op::DebugBuild => self.profiles = true,
            Op::Freeze => self.freezes = true,
            Op::Global(id) => self.globals |= module.globals[*id].sharing != equiv_ir::Sharing::Constant,
            Op::Load | Op::LoadDefined | Op::InBounds { .. } | Op::Accessible { .. } | Op::PtrToInt => {
                self.reads_memory = true;
            }
            Op::Store | Op::MemCopy | Op::MemSet | Op::Alloc(_) | Op::Free(_) => {
                (self.reads_memory, self.writes_memory) = (true, true);
                self.undefined |= matches!(op, Op::Free(_));
            }
            Op::Print(_) => self.events = true,
            Op::CallExtern(id) if !module.externs[*id].pure => {
                self.events = true;
                if !module.externs[*id].isolated {
                    (self.reads_memory, self.writes_memory, self.globals) = (true, true, true);
                }
            }
            _ => {}
        }
    }
}

/// Whether a type has any value. An extern whose result has none cannot return.
pub(super) fn is_inhabited(types: &Types, ty: TypeId) -> bool {
    !matches!(Datum::zero(types, ty), Datum::Junk)
}

/// Whether a value of the type can have a `&mut` in it.
pub(crate) fn holds_reference(types: &Types, ty: TypeId) -> bool {
    let (mut seen, mut next) = (vec![ty], 0);
    while let Some(&ty) = seen.get(next) {
        let unseen: Vec<TypeId> = types.parts(ty).into_iter().filter(|part| !seen.contains(part)).collect();
        seen.extend(unseen);
        next += 1;
    }
    seen.into_iter().any(|ty| matches!(types[ty], Type::Ref(_)))
}

/// A function's control flow.
pub(super) struct Shape {
    pub cfg: Cfg,
    /// Whether each value is used after the loop that defines it, and so depends on how that was left.
    pub outlives_loop: Table<Value, bool>,
}

#[derive(Clone, Copy, Default)]
struct Summary {
    effects: Effects,
    recursive: bool,
    /// The number of instructions once every call is inlined.
    size: u64,
}

/// A module with its analyses.
pub(crate) struct Program<'a> {
    pub module: &'a Module,
    /// Whether any function works with pointers.
    pub uses_memory: bool,
    has_undefined: bool,
    shapes: Table<FunctionId, OnceCell<Shape>>,
    summaries: Table<FunctionId, Summary>,
}

impl<'a> Program<'a> {
    pub fn new(module: &'a Module) -> Self {
        let is_pointer = |ty| matches!(module.types[ty], Type::Ptr(_));
        let mut program = Self {
            module,
            uses_memory: module
                .functions
                .values()
                .flat_map(|function| function.values.values())
                .any(|value| is_pointer(value.ty))
                || module.globals.values().any(|global| matches!(global.data, equiv_ir::GlobalData::Memory { .. })),
            has_undefined: module.functions.values().flat_map(|function| function.insts()).any(may_be_undefined),
            shapes: module.functions.ids().map(|_| OnceCell::new()).collect(),
            summaries: module.functions.ids().map(|_| Summary::default()).collect(),
        };
        let mut calls = DiGraph::<(), ()>::new();
        module.functions.ids().for_each(|_| _ = calls.add_node(()));
        for id in module.functions.ids() {
            for callee in program.callees(id) {
                calls.add_edge(NodeIndex::new(id.index()), NodeIndex::new(callee.index()), ());
            }
        }
        for component in tarjan_scc(&calls) {
            let members: Vec<FunctionId> = component.iter().map(|node| FunctionId::from_index(node.index())).collect();
            program.summarise(&members);
        }
        program
    }

    /// Whether it matters that an extern need not return. Without undefined behaviour, equal events already imply equal ends.
    pub fn may_exit(&self, callee: &Extern) -> bool {
        let returns = callee.returns.unwrap_or(callee.chooser != Chooser::Caller || callee.isolated);
        self.has_undefined && !callee.pure && !returns
    }

    /// The target of each call in a function.
    pub fn callees(&self, id: FunctionId) -> impl Iterator<Item = FunctionId> + use<'a> {
        self.module.functions[id]
            .insts()
            .filter_map(|inst| if let Op::Call(callee) = inst.op { Some(callee) } else { None })
    }

    /// Summarises functions that call one another, once all else that they call has been.
    fn summarise(&mut self, members: &[FunctionId]) {
        let mut all = Summary::default();
        for &id in members {
            let function = &self.module.functions[id];
            all.effects.unsupported |= function.blocks.is_empty();
            all.effects.undefined |= function.signature.params.iter().any(|param| param.restrict);
            for (block, data) in function.blocks.iter() {
                data.insts.iter().for_each(|inst| all.effects.note(self.module, &inst.op));
                let never_returns = |inst: &Inst| {
                    matches!(inst.op, Op::CallExtern(_))
                        && !is_inhabited(&self.module.types, function.values[inst.result].ty)
                };
                all.effects.exits |= data
                    .insts
                    .iter()
                    .any(|inst| matches!(inst.op, Op::CallExtern(id) if self.may_exit(&self.module.externs[id])));
                if data.insts.iter().any(never_returns) {
                    (all.effects.exits, all.effects.events) = (true, true);
                }
                all.size = all.size.saturating_add(data.insts.len() as u64);
                // Whatever the order of the blocks, every cycle has an edge that does not go forwards.
                all.effects.repeats |= data.terminator.edges().iter().any(|edge| edge.target <= block);
                if let Terminator::Fault(fault) = &data.terminator {
                    all.effects.note_fault(fault.kind);
                }
            }
            for callee in self.callees(id) {
                all.recursive |= members.contains(&callee);
                all.effects = all.effects.with(self.summaries[callee].effects);
                all.size = all.size.saturating_add(self.summaries[callee].size);
            }
        }
        all.effects.repeats |= all.recursive;
        members.iter().for_each(|&id| self.summaries[id] = all);
    }

    pub fn effects(&self, id: FunctionId) -> Effects {
        self.summaries[id].effects
    }

    /// Whether an argument, or what it refers to, can have a `&mut` in it.
    pub fn takes_inner_references(&self, id: FunctionId) -> bool {
        let types = &self.module.types;
        let referent = |ty: TypeId| if let Type::Ref(target) = types[ty] { target } else { ty };
        self.module.functions[id].signature.params.iter().any(|param| holds_reference(types, referent(param.ty)))
    }

    /// Whether the function can call itself, directly or not.
    pub fn is_recursive(&self, id: FunctionId) -> bool {
        self.summaries[id].recursive
    }

    /// The number of instructions once every call is inlined.
    pub fn size(&self, id: FunctionId) -> u64 {
        self.summaries[id].size
    }

    pub(super) fn shape(&self, id: FunctionId) -> &Shape {
        self.shapes[id].get_or_init(|| {
            let function = &self.module.functions[id];
            let cfg = Cfg::new(function);
            let mut outlives_loop: Table<Value, bool> = function.values.ids().map(|_| false).collect();
            cfg.loops.values().flat_map(|data| &data.live_out).for_each(|&value| outlives_loop[value] = true);
            Shape { cfg, outlives_loop }
        })
    }
}
