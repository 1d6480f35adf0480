//! Constants that may fail. rustc evaluates each constant that an instance mentions, on whatever path, so a failure is
//! no panic: that instance does not compile.
//!
//! Such constants are evaluated at the start of the entry, where a failure is unsupported. The old version also gets a
//! precondition that leaves out the instances in which one fails.

use equiv_ir::{
    Binary, Builder, Cfg, Fault, FaultKind, FunctionId, Inst, Module, Op, Signature, Terminator, Unary, Value,
    ValueData,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::call::Callee;
use super::function::Lowering;
use super::{Instance, Unit};
use crate::tree::{ExprId, ExprKind};
use crate::ty::{Kind, Ty, has};

/// A function that computes a constant.
#[derive(Clone, Copy)]
pub(super) struct Constant {
    pub function: FunctionId,
    /// Whether the caller's choice of generic arguments may decide its value.
    pub is_generic: bool,
    /// Whether it was run, and failed.
    pub has_failed: bool,
}

fn is_failure(fault: &Fault) -> bool {
    !matches!(fault.kind, FaultKind::Excluded | FaultKind::Unsupported)
}

fn may_fail(module: &Module, root: FunctionId) -> bool {
    module.reachable(root).into_iter().flat_map(|id| module.functions[id].blocks.values()).any(|block| {
        matches!(&block.terminator, Terminator::Fault(fault) if is_failure(fault))
            || block.insts.iter().any(|inst| matches!(&inst.op, Op::Check(fault) if is_failure(fault)))
    })
}

fn may_never_finish(module: &Module, root: FunctionId) -> bool {
    module.reachable(root).into_iter().any(|id| {
        let function = &module.functions[id];
        let recurs = |inst: &Inst| matches!(inst.op, Op::Call(callee) if module.reachable(callee).contains(&id));
        !Cfg::new(function).loops.is_empty() || function.insts().any(recurs)
    })
}

fn has_events(module: &Module, root: FunctionId) -> bool {
    let mut insts = module.reachable(root).into_iter().flat_map(|id| module.functions[id].insts());
    insts.any(|inst| matches!(inst.op, Op::CallExtern(id) if !module.externs[id].pure))
}

/// Sends the calls of a function to other callees.
fn redirect(module: &mut Module, id: FunctionId, callees: &FxHashMap<FunctionId, FunctionId>) {
    for inst in module.functions[id].blocks.values_mut().flat_map(|block| &mut block.insts) {
        if let Op::Call(callee) = &mut inst.op {
            *callee = callees.get(callee).copied().unwrap_or(*callee);
        }
    }
}

/// Makes the overflow checks of a function hold in release builds, so that they can be faults of any kind.
fn spell_out_profile(module: &mut Module, id: FunctionId) {
    let ty = module.types.bool();
    let function = &mut module.functions[id];
    for block in function.blocks.values_mut() {
        for mut inst in std::mem::take(&mut block.insts) {
            if matches!(&inst.op, Op::Check(fault) if fault.kind == FaultKind::OverflowPanic) {
                let mut emit = |op, args: &[Value]| {
                    let result = function.values.push(ValueData { ty, name: None });
                    block.insts.push(Inst { op, args: args.into(), result, span: inst.span });
                    result
                };
                let debug = emit(Op::DebugBuild, &[]);
                let release = emit(Op::Unary(Unary::Not), &[debug]);
                inst.args[0] = emit(Op::Binary(Binary::Or), &[inst.args[0], release]);
            }
            block.insts.push(inst);
        }
    }
}

impl Unit<'_> {
    /// Takes every failure of a constant out of the code that runs. Gives the new entry, and the precondition.
    pub(super) fn settle_constants(&mut self, mut entry: FunctionId) -> (FunctionId, Option<FunctionId>) {
        let compiled = self.compiled_with(entry);
        let (module, constants) = (&self.module, self.constants.iter());
        let is_doubtful = |it: &Constant| {
            compiled.contains(&it.function)
                && it.is_generic
                && (has_events(module, it.function) || may_never_finish(module, it.function))
        };
        let is_doubtful = self.constants.iter().any(is_doubtful);
        let fallible: Vec<Constant> = constants.filter(|it| may_fail(module, it.function)).copied().collect();
        let early = fallible.iter().filter(|it| {
            compiled.contains(&it.function) && (it.has_failed || it.is_generic && !has_events(module, it.function))
        });
        let early: Vec<Constant> = early.copied().collect();

        let running = self.module.functions.ids();
        let checked = self.with_failures_as(FaultKind::Unsupported, &early);
        let trusted = self.with_failures_as(FaultKind::Excluded, &fallible);
        let uses = fallible.iter().map(|it| it.function).zip(trusted).collect();
        running.for_each(|id| redirect(&mut self.module, id, &uses));
        if is_doubtful || !checked.is_empty() {
            entry = self.entry_after(&checked, is_doubtful, entry);
        }
        let assumed: Vec<FunctionId> = early.iter().filter(|it| !it.has_failed).map(|it| uses[&it.function]).collect();
        (entry, (!assumed.is_empty()).then(|| self.precondition_of(&assumed, entry)))
    }

    /// The functions that are instantiated along with `entry`, whether or not they can run.
    fn compiled_with(&self, entry: FunctionId) -> FxHashSet<FunctionId> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![entry]);
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                let calls = self.module.functions[id].insts();
                pending
                    .extend(calls.filter_map(|inst| if let Op::Call(callee) = inst.op { Some(callee) } else { None }));
                pending.extend(self.mentions.get(&id).into_iter().flatten());
            }
        }
        found
    }

    /// Copies of `constants`, and of all that they call, whose failures are faults of this kind.
    fn with_failures_as(&mut self, kind: FaultKind, constants: &[Constant]) -> Vec<FunctionId> {
        let (module, mut copies) = (&mut self.module, FxHashMap::default());
        let reached: Vec<FunctionId> = constants.iter().flat_map(|it| module.reachable(it.function)).collect();
        for original in reached {
            copies.entry(original).or_insert_with(|| module.functions.push(module.functions[original].clone()));
        }
        let convert = |fault: &mut Fault| {
            if is_failure(fault) {
                *fault = Fault::new(
                    kind,
                    format!("an instance that does not compile, as a constant fails: {}", fault.message),
                );
            }
        };
        for (&original, &copy) in &copies {
            // Overflow is always checked in a constant itself, but in a `const fn` only as the profile says.
            if self.constants.iter().all(|it| it.function != original) {
                spell_out_profile(module, copy);
            }
            redirect(module, copy, &copies);
            let function = &mut module.functions[copy];
            function.name.push_str(if kind == FaultKind::Excluded { " (compiled)" } else { " (compiling)" });
            for block in function.blocks.values_mut() {
                for inst in &mut block.insts {
                    if let Op::Check(fault) = &mut inst.op {
                        convert(fault);
                    }
                }
                if let Terminator::Fault(fault) = &mut block.terminator {
                    convert(fault);
                }
            }
        }
        constants.iter().map(|it| copies[&it.function]).collect()
    }

    /// A function that evaluates `constants` and then calls `entry`.
    fn entry_after(&mut self, constants: &[FunctionId], is_doubtful: bool, entry: FunctionId) -> FunctionId {
        let inner = &self.module.functions[entry];
        let (name, signature, span) = (format!("{} (constants)", inner.name), inner.signature.clone(), inner.span);
        let result = signature.result;
        let id = self.module.declare(name, signature, span);
        let mut lowering = Lowering::without_body(self, id, Ty::unit());
        lowering.builder.set_span(span);
        evaluate(&lowering.unit.module, &mut lowering.builder, constants);
        if is_doubtful {
            // This keeps a counterexample from being trusted.
            lowering.unseen_literal("whether the constants of this instance compile", Ty::unit());
        }
        let args = lowering.builder.params().to_vec();
        let value = lowering.builder.emit(Op::Call(entry), &args, result);
        lowering.builder.ret(value);
        lowering.finish();
        id
    }

    /// A precondition of `entry` that evaluates `constants`, and then holds.
    fn precondition_of(&mut self, constants: &[FunctionId], entry: FunctionId) -> FunctionId {
        let (params, result) = (self.module.functions[entry].signature.params.clone(), self.module.types.bool());
        let id = self.module.declare("{compiles}", Signature { params, result }, None);
        let mut builder = Builder::new(&self.module, id);
        evaluate(&self.module, &mut builder, constants);
        let holds = builder.constant(1, result);
        builder.ret(holds);
        builder.finish(&mut self.module);
        id
    }
}

fn evaluate(module: &Module, builder: &mut Builder, constants: &[FunctionId]) {
    for &constant in constants {
        builder.emit(Op::Call(constant), &[], module.functions[constant].signature.result);
    }
}

impl Lowering<'_, '_> {
    /// Notes the generic code that is instantiated along with the body `root`, since lowering skips what cannot run.
    pub(super) fn note_mentions(&mut self, root: ExprId) {
        let (body, mut pending) = (self.body.clone(), vec![root]);
        if self.unit.db.def(self.owner).in_model || !Ty::tuple(self.args).has(has::PARAM) {
            return;
        }
        while let Some(id) = pending.pop() {
            let kind = &body.expr(id).kind;
            pending.extend(kind.operands());
            let (code, is_call) = match *kind {
                ExprKind::Const(code) => (code, false),
                ExprKind::Call(code, _) => (code, true),
                ExprKind::Invoke { callee, .. } => (body.expr(callee).ty, true),
                ExprKind::Convert(operand) if self.ty(id).kind() == Kind::FnPtr => (body.expr(operand).ty, true),
                _ => continue,
            };
            let code = self.mono(code);
            let instance = match code.kind() {
                _ if !code.has(has::PARAM) => continue,
                Kind::Closure(..) if is_call => Instance::Closure(code),
                Kind::Closure(..) => Instance::InlineConstant(code),
                Kind::Item(_)
                    if let Callee::Body(item) = self.unit.callee(code)
                        && matches!(item.kind(), Kind::Item(id) if !self.unit.db.def(id).in_model) =>
                {
                    Instance::Item(item)
                }
                _ => continue,
            };
            let function = self.unit.function(instance);
            self.unit.mentions.entry(self.id).or_default().push(function);
        }
    }
}
