//! Gives both entry functions one signature, by wrapping each that needs it.

use equiv_ir::{
    Builder, Fault, FaultKind, FunctionId, Module, Op, Param, SeqKind, Signature, Terminator, Type, TypeId, Types,
    Value,
};
use rustc_hash::FxHashMap;

use super::{Padding, line_up, port};

pub(super) struct Entry {
    pub function: FunctionId,
    pub preconditions: Vec<FunctionId>,
    pub padding: Vec<Padding>,
}

/// The signature that both sides are checked under.
pub(super) fn plan(module: &Module, old: FunctionId, new: FunctionId, is_port: bool) -> Result<Signature, String> {
    let (types, old, new) = (&module.types, &module.functions[old].signature, &module.functions[new].signature);
    if is_port {
        return Ok(new.clone());
    }
    if old.params.len() != new.params.len() {
        return Err(format!("the number of parameters has changed from {} to {}", old.params.len(), new.params.len()));
    }
    if let Some(name) = line_up::moved_parameter(old, new) {
        return Err(format!("the parameter `{name}` has moved"));
    }
    if let Some(parts) = line_up::mismatch(types, old.result, new.result) {
        return Err(format!("the results do not line up: {}", line_up::describe(types, parts)));
    }
    let params = old.params.iter().zip(&new.params).map(|(old, new)| {
        shared_param(types, old, new).map_err(|why| format!("the parameter `{}` does not line up: {why}", old.name))
    });
    Ok(Signature { params: params.collect::<Result<_, _>>()?, result: old.result })
}

/// OLD's parameter, unless only NEW's is a reference.
fn shared_param(types: &Types, old: &Param, new: &Param) -> Result<Param, String> {
    if old.may_alias != new.may_alias {
        return Err("it may be shared on one side only".into());
    }
    let (shared, old, new) = match (&types[old.ty], &types[new.ty]) {
        (Type::Ref(_), Type::Ref(_)) => (old, old.ty, new.ty),
        (&Type::Ref(target), _) => (old, target, new.ty),
        (_, &Type::Ref(target)) => (new, old.ty, target),
        _ => (old, old.ty, new.ty),
    };
    let is_unsized = |old: TypeId, new: TypeId| match (&types[old], &types[new]) {
        (Type::Seq(old), Type::Seq(new)) if matches!((old.kind, new.kind), (SeqKind::Array(_), SeqKind::Slice)) => {
            line_up::mismatch(types, old.element, new.element).is_none()
        }
        _ => false,
    };
    match line_up::mismatch(types, old, new) {
        Some(parts)
            if !(parts == (referent(types, shared.ty), referent(types, new)) && is_unsized(parts.0, parts.1)) =>
        {
            Err(line_up::describe(types, parts))
        }
        _ => Ok(shared.clone()),
    }
}

/// What a reference refers to, or the type itself.
pub(super) fn referent(types: &Types, ty: TypeId) -> TypeId {
    if let Type::Ref(target) = types[ty] { target } else { ty }
}

/// The entry as a function with the planned signature. `is_original` says that the plan is that of its port.
pub(super) fn adapt(
    module: &mut Module,
    entry: &Entry,
    plan: &Signature,
    is_original: bool,
) -> Result<FunctionId, String> {
    let inner = &module.functions[entry.function];
    let (name, span, own) = (format!("{} (entry)", inner.name), inner.span, inner.signature.clone());
    let is_ref = |param: &Param| matches!(module.types[param.ty], Type::Ref(_));
    let by_value: Vec<bool> =
        plan.params.iter().zip(&own.params).map(|(plan, own)| is_ref(plan) && !is_ref(own)).collect();
    if !is_original && entry.preconditions.is_empty() && entry.padding.is_empty() && !by_value.contains(&true) {
        return Ok(entry.function);
    }
    let mut signature = plan.clone();
    signature.params.iter_mut().for_each(|param| param.restrict = false);
    let wrapper = module.declare(name, signature, span);
    let mut builder = Builder::new(module, wrapper);
    builder.set_span(span);
    let preconditions: Vec<FunctionId> =
        entry.preconditions.iter().map(|&root| excluding_faults(module, root)).collect();
    let condition = module.types.bool();
    let call = |builder: &mut Builder, arguments: &[Value]| {
        for &precondition in &preconditions {
            let holds = builder.emit(Op::Call(precondition), arguments, condition);
            builder.check(holds, FaultKind::Excluded, "the precondition does not hold");
        }
        builder.emit(Op::Call(entry.function), arguments, own.result)
    };
    let result = if is_original {
        port::call(module, &mut builder, entry.function, plan, call)?
    } else {
        let mut arguments = builder.params().to_vec();
        for (at, argument) in arguments.iter_mut().enumerate().filter(|&(at, _)| by_value[at]) {
            *argument = builder.emit(Op::Read, &[*argument], own.params[at].ty);
        }
        call(&mut builder, &arguments)
    };
    entry.padding.iter().for_each(|padding| padding.erase(module, &mut builder));
    builder.ret(result);
    builder.finish(module);
    Ok(wrapper)
}

/// A copy of a precondition that leaves out the inputs on which it cannot be evaluated.
fn excluding_faults(module: &mut Module, root: FunctionId) -> FunctionId {
    let originals = module.reachable(root);
    let copy = |original| (original, module.functions.push(module.functions[original].clone()));
    let copies: FxHashMap<FunctionId, FunctionId> = originals.into_iter().map(copy).collect();
    let exclude = |fault: &mut Fault| {
        if fault.kind != FaultKind::Unsupported {
            fault.kind = FaultKind::Excluded;
        }
    };
    for &copy in copies.values() {
        let function = &mut module.functions[copy];
        function.name.push_str(" (precondition)");
        for block in function.blocks.values_mut() {
            for inst in &mut block.insts {
                match &mut inst.op {
                    Op::Check(fault) => exclude(fault),
                    Op::Call(callee) => *callee = copies[callee],
                    _ => {}
                }
            }
            if let Terminator::Fault(fault) = &mut block.terminator {
                exclude(fault);
            }
        }
    }
    copies[&root]
}
