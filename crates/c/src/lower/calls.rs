//! Calls: of functions with a body, of externs, and through pointers.

use equiv_ir::{self as ir, Arith, Chooser, FaultKind, Op, Value};

use super::frame::{Convention, Parts};
use super::order::Target;
use super::promises::Promise;
use super::{Frame, Lowering};
use crate::library::{Intrinsic, MODEL_PREFIX, is_environment};
use crate::tree::{Body, Callee, Expr, FunctionId};
use crate::types::{Int, Signature, Type};

impl Frame<'_, '_> {
    pub(super) fn call(&mut self, callee: &Callee, arguments: &[Expr], result: &Type, wanted: bool) -> Parts {
        let values = self.sequenced(|frame| frame.operands(arguments));
        let types = arguments.iter().map(|argument| argument.ty.clone());
        let call = Signature { result: result.clone(), parameters: types.collect(), variadic: false, prototyped: true };
        let effects = self.lowering.unit.analysis.of_callee(self.program, callee);
        if !effects.reads.is_empty() || !effects.writes.is_empty() {
            self.note(Target::Call(effects), false);
        }
        match callee {
            Callee::Checked(op) => self.call_checked(*op, &call.parameters, &values),
            Callee::Function(id) => {
                let target = self.program.resolve(*id);
                if !wanted && self.program.body(target).is_some() {
                    self.lowering.results_ignored.insert(target);
                }
                self.call_declared(*id, &call, values, Some(arguments))
            }
            Callee::Pointer => {
                let dispatcher = self.lowering.dispatcher(&call);
                self.call_with(&Convention::plain(&call), &values, |frame, arguments, ty| {
                    frame.builder.emit(Op::Call(dispatcher), arguments, ty)
                })
            }
        }
    }

    /// Calls whatever a declared function turns out to be. `written` is the arguments as the source has them.
    fn call_declared(
        &mut self,
        id: FunctionId,
        call: &Signature,
        values: Vec<Parts>,
        written: Option<&[Expr]>,
    ) -> Parts {
        let target = self.program.resolve(id);
        let function = &self.program.functions[target.0];
        let intrinsic = Intrinsic::of(function);
        if (function.body.is_some() || intrinsic.is_some()) && !call.suits(&function.signature) {
            match &function.body {
                Some(Err(refusal)) => self.refuse(refusal),
                _ => self.unsupported(&format!("a call that does not match the definition of `{}`", function.name)),
            }
            return Parts::new();
        }
        let traits = &self.program.functions[id.0].traits;
        for part in traits.non_null.iter().filter(|_| target == id).filter_map(|&at| values.get(at)?.first()) {
            let is_not_null = self.is_not_null(part.value);
            self.require(is_not_null, "a null pointer for a parameter that is declared `nonnull`");
        }
        if function.name == "__builtin_assume_aligned" {
            self.note_promise(Promise::Alignment);
        }
        if function.body.is_some() {
            let result = self.call_function(target, values);
            if traits.never_returns {
                self.builder.fault(FaultKind::Undefined, "a `_Noreturn` function returns");
            }
            return result;
        }
        let scalars: Vec<Value> = values.iter().filter_map(|parts| Some(parts.first()?.value)).collect();
        let modelled =
            intrinsic.filter(|_| call.parameters.iter().all(Type::is_scalar) && scalars.len() == values.len());
        modelled
            .and_then(|it| self.intrinsic(it, call, &scalars, written))
            .unwrap_or_else(|| self.call_unseen(id, call, &values))
    }

    pub(super) fn call_function(&mut self, id: FunctionId, arguments: Vec<Parts>) -> Parts {
        let (callee, convention) = (self.lowering.function(id), self.lowering.convention(id));
        self.call_with(&convention, &arguments, |frame, arguments, ty| {
            frame.builder.emit(Op::Call(callee), arguments, ty)
        })
    }

    fn call_with(
        &mut self,
        convention: &Convention,
        arguments: &[Parts],
        emit: impl FnOnce(&mut Self, &[Value], ir::TypeId) -> Value,
    ) -> Parts {
        let sent: Vec<Value> =
            convention.parameters.iter().zip(arguments).map(|(p, parts)| self.send(p, parts)).collect();
        let ty = self.lowering.passed_type(&convention.result);
        let result = emit(self, &sent, ty);
        self.receive(&convention.result, result)
    }

    fn call_unseen(&mut self, id: FunctionId, call: &Signature, arguments: &[Parts]) -> Parts {
        let function = &self.program.functions[id.0];
        let (name, traits) = (function.name.strip_prefix(MODEL_PREFIX).unwrap_or(&function.name), &function.traits);
        if ["setjmp", "longjmp", "vfork", "swapcontext", "setcontext"].iter().any(|word| name.ends_with(word)) {
            self.unsupported(&format!("a call of `{name}`"));
        }
        // The library's functions have meanings, and a function that is declared pure has one fixed by its arguments.
        let has_meaning =
            function.model.is_some() || traits.has_no_effect || (traits.in_system_header && !is_environment(name));
        let chooser = if has_meaning { Chooser::Unseen } else { Chooser::Caller };
        let mut callee = ir::Extern::new(traits.symbol.as_deref().unwrap_or(name), chooser);
        (callee.pure, callee.isolated) = (traits.ignores_memory, traits.ignores_memory);
        let is_partial = callee.pure && function.model.is_none() && !traits.in_system_header;
        let result = self.call_with(&Convention::plain(call), arguments, |frame, sent, ty| {
            if is_partial {
                frame.require_in_domain(&callee, sent);
            }
            frame.call_extern(callee, sent, ty)
        });
        if traits.returns_non_null {
            self.require_non_null_result(&result);
        }
        if traits.never_returns || matches!(name, "exit" | "_exit" | "_Exit") {
            self.builder.fault(FaultKind::Exit, format!("`{name}` does not return"));
        }
        result
    }

    fn require_in_domain(&mut self, callee: &ir::Extern, arguments: &[Value]) {
        let condition = self.types().bool();
        let is_defined = self.call_extern(callee.domain(), arguments, condition);
        self.builder.check(is_defined, FaultKind::Undefined, format!("`{}` is undefined here", callee.name));
    }

    pub(super) fn require_non_null_result(&mut self, result: &Parts) {
        if let [part] = result[..]
            && let ty = self.builder.type_of(part.value)
            && matches!(self.types()[ty], ir::Type::Ptr(_))
        {
            let is_not_null = self.is_not_null(part.value);
            self.require(is_not_null, "a null result of a function that is declared `returns_nonnull`");
        }
    }

    fn call_checked(&mut self, op: Arith, types: &[Type], values: &[Parts]) -> Parts {
        let [left, right, pointer] = [0, 1, 2].map(|at| self.only(&values[at], &types[at]));
        let stored = types[2].pointee().cloned().unwrap_or(Int::INT.into());
        let [a, b, result] = [&types[0], &types[1], &stored].map(|ty| ty.int().unwrap_or(Int::INT));
        let (wrapped, overflows) = self.checked(op, [(left, a), (right, b)], result);
        let target = self.pointed_at(pointer, &stored);
        self.sequenced(|frame| frame.store(&target, &stored, false, &[wrapped.into()]));
        vec![overflows.into()]
    }

    /// Calls a function whose address the module takes if the pointer is that address, and otherwise an extern.
    fn dispatch(&mut self, signature: &Signature, arguments: Vec<Parts>) {
        let pointer = self.builder.params()[0];
        let call = Signature { parameters: signature.parameters[1..].to_vec(), ..signature.clone() };
        let is_not_null = self.is_not_null(pointer);
        self.require(is_not_null, "a call through a null pointer");
        for (id, global) in self.lowering.addressed.clone() {
            let address = self.pointer(Op::Global(global), &[]);
            let is_this = self.test(Op::PtrEqual, &[pointer, address]);
            let declared = &self.program.functions[id.0].signature;
            self.when(is_this, |frame| {
                if declared.prototyped && !call.suits(declared) {
                    return frame.builder.fault(FaultKind::Undefined, "a call through a pointer of the wrong type");
                }
                let result = frame.call_declared(id, &call, arguments[1..].to_vec(), None);
                frame.finish_with(result);
            });
        }
        let callee = ir::Extern::new("call through a pointer", Chooser::Caller);
        let result = self.call_with(&Convention::plain(signature), &arguments, |frame, sent, ty| {
            frame.call_extern(callee, sent, ty)
        });
        self.finish_with(result);
    }
}

impl Lowering<'_> {
    /// The function that makes calls through pointers. The pointer is the first of the call's parameters.
    fn dispatcher(&mut self, call: &Signature) -> ir::FunctionId {
        self.dispatchers.iter().find(|(known, _)| known == call).map(|(_, id)| *id).unwrap_or_else(|| {
            let convention = Convention::plain(call);
            let id =
                self.declare(&format!("call through a pointer #{}", self.dispatchers.len() + 1), &convention, None);
            self.dispatchers.push((call.clone(), id));
            id
        })
    }

    pub(super) fn define_dispatcher(&mut self, call: &Signature, id: ir::FunctionId) {
        self.build(id, &Convention::plain(call), &Body::default(), |frame, arguments| frame.dispatch(call, arguments));
    }
}
