//! A function under construction, and the way that arguments and results are passed.
//!
//! Copying a struct whose members are not all initialised is defined; only using such a member is not. So when the
//! [`Plan`](super::Plan) asks for it, a struct travels with a tuple of flags that say which of its leaves are defined.

use equiv_ir::{self as ir, Builder, FaultKind, Op, Value};

use super::locals::Home;
use super::order::Access;
use super::shapes::leaves;
use super::{Lowering, NO_RESULT, PARTIAL_RESULT, PARTLY_UNDEFINED};
use crate::library::MODEL_PREFIX;
use crate::tree::{Body, FunctionId, LocalId, Program, ScopeId};
use crate::types::{Int, Signature, Type};

/// One leaf of a value.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub value: Value,
    /// A condition; `None` if the leaf is sure to be defined.
    pub defined: Option<Value>,
}

impl From<Value> for Part {
    fn from(value: Value) -> Self {
        Self { value, defined: None }
    }
}

/// A value: no leaves for `void`, and one for a scalar.
pub(super) type Parts = Vec<Part>;

/// A type, and whether its values travel with flags.
#[derive(Clone)]
pub(super) struct Passed {
    pub ty: Type,
    pub flagged: bool,
}

impl Passed {
    pub fn plain(ty: &Type) -> Self {
        Self { ty: ty.clone(), flagged: false }
    }
}

pub(super) struct Convention {
    pub parameters: Vec<Passed>,
    pub result: Passed,
}

impl Convention {
    pub fn plain(signature: &Signature) -> Self {
        Self {
            parameters: signature.parameters.iter().map(Passed::plain).collect(),
            result: Passed::plain(&signature.result),
        }
    }
}

pub(super) struct Frame<'a, 'b> {
    pub lowering: &'b mut Lowering<'a>,
    pub program: &'a Program,
    pub builder: Builder,
    pub id: ir::FunctionId,
    pub entry: ir::Block,
    pub body: &'b Body,
    pub result: Passed,
    /// False and true.
    pub flags: [Value; 2],
    pub homes: Vec<Option<Home>>,
    pub locals_of_scope: Vec<Vec<LocalId>>,
    pub scope: ScopeId,
    pub labels: Vec<Option<ir::Block>>,
    pub returns_non_null: bool,
    /// The old value and the operand of the compound assignment whose new value is being computed.
    pub update: Option<[Value; 2]>,
    /// What the current full expression has read, written and called.
    pub accesses: Vec<Access>,
}

impl<'a> Lowering<'a> {
    pub(super) fn convention(&self, id: FunctionId) -> Convention {
        let signature = &self.program.functions[id.0].signature;
        let passed = |ty: &Type| Passed { ty: ty.clone(), flagged: self.plan.tracks_copies && ty.is_aggregate() };
        let mut result = passed(&signature.result);
        result.flagged |= self.plan.optional_results.contains(&id);
        Convention { parameters: signature.parameters.iter().map(passed).collect(), result }
    }

    pub(super) fn passed_type(&mut self, passed: &Passed) -> ir::TypeId {
        let declared = self.declared_type(&passed.ty);
        if !passed.flagged {
            return declared;
        }
        let count = leaves(&self.program.records, &passed.ty).map_or(0, |leaves| leaves.len());
        let types = &mut self.module.types;
        let fields: Vec<_> = std::iter::once(declared).chain(std::iter::repeat_n(types.bool(), count)).collect();
        types.tuple(&fields)
    }

    /// Declares a function whose parameters are named as those of `like`.
    pub(super) fn declare(&mut self, name: &str, convention: &Convention, like: Option<FunctionId>) -> ir::FunctionId {
        let body = like.and_then(|id| self.program.body(id));
        let describe = |(position, passed): (usize, &Passed)| {
            let name = body.and_then(|body| body.locals[body.parameters[position].0].name.clone());
            let mut param = ir::Param::new(name.unwrap_or_else(|| format!("arg{position}")), self.passed_type(passed));
            param.restrict = passed.ty.qualifiers.restrict;
            param
        };
        let params = convention.parameters.iter().enumerate().map(describe).collect();
        let signature = ir::Signature { params, result: self.passed_type(&convention.result) };
        let span = like.and_then(|id| self.span(self.program.functions[id.0].span));
        self.module.declare(name, signature, span)
    }

    /// The function that calls from inside the module go to.
    pub(super) fn function(&mut self, id: FunctionId) -> ir::FunctionId {
        if let Some(known) = self.functions.get(&id) {
            return *known;
        }
        let (convention, name) = (self.convention(id), &self.program.functions[id.0].name);
        let name = name.strip_prefix(MODEL_PREFIX).unwrap_or(name);
        let name = if is_flagged(&convention) { format!("{name} (with flags)") } else { name.to_owned() };
        let declared = self.declare(&name, &convention, Some(id));
        self.functions.insert(id, declared);
        self.pending_functions.push(id);
        declared
    }

    /// The function as a caller outside sees it, with no flags.
    pub(super) fn entry_point(&mut self, id: FunctionId) -> ir::FunctionId {
        if !is_flagged(&self.convention(id)) {
            return self.function(id);
        }
        let function = &self.program.functions[id.0];
        let convention = Convention::plain(&function.signature);
        let declared = self.declare(&function.name, &convention, Some(id));
        self.build(declared, &convention, &Body::default(), |frame, arguments| {
            let mut result = frame.call_function(id, arguments);
            for defined in result
                .iter_mut()
                .filter(|_| function.signature.result.is_aggregate())
                .filter_map(|part| part.defined.take())
            {
                frame.builder.check(defined, FaultKind::Unsupported, PARTIAL_RESULT);
            }
            frame.finish_with(result);
        });
        declared
    }

    pub(super) fn precondition(&mut self, root: FunctionId, bodies: &[&Body]) -> ir::FunctionId {
        let parameters = Convention::plain(&self.program.functions[root.0].signature).parameters;
        let convention = Convention { parameters, result: Passed::plain(&Int::BOOL.into()) };
        let mut define = |body: &&Body| {
            let declared = self.declare("assumption", &convention, Some(root));
            self.build(declared, &convention, body, |frame, arguments| frame.run_body(arguments));
            declared
        };
        let parts: Vec<_> = bodies.iter().map(&mut define).collect();
        if let [only] = parts[..] {
            return only;
        }
        let all = self.declare("assumptions", &convention, Some(root));
        self.build(all, &convention, &Body::default(), |frame, _| {
            let arguments = frame.builder.params().to_vec();
            for part in parts {
                let holds = frame.test(Op::Call(part), &arguments);
                let fails = frame.not(holds);
                frame.when(fails, |frame| frame.builder.ret(holds));
            }
            frame.builder.ret(frame.flag(true));
        });
        all
    }

    pub(super) fn define_function(&mut self, id: FunctionId) {
        let (declared, convention, function) =
            (self.functions[&id], self.convention(id), &self.program.functions[id.0]);
        match &function.body {
            Some(Ok(body)) => self.build(declared, &convention, body, |frame, arguments| {
                frame.note_purity(id);
                frame.returns_non_null = function.traits.returns_non_null;
                frame.run_body(arguments);
                let zero = (function.name == "main" && frame.result.ty.int() == Some(Int::INT))
                    .then(|| frame.zero(&Int::INT.into()));
                frame.at(body.end, |frame| match zero {
                    Some(zero) => frame.finish_with(vec![zero.into()]),
                    None => frame.finish_without_value(),
                });
            }),
            Some(Err(refusal)) => self.build(declared, &convention, &Body::default(), |frame, _| frame.refuse(refusal)),
            None => {}
        }
    }

    /// Gives a declared function the body that `fill` emits from its arguments.
    pub(super) fn build(
        &mut self,
        id: ir::FunctionId,
        convention: &Convention,
        body: &Body,
        fill: impl FnOnce(&mut Frame<'a, '_>, Vec<Parts>),
    ) {
        let mut builder = Builder::new(&self.module, id);
        builder.set_span(self.module.functions[id].span);
        let flags = [0, 1].map(|bit| builder.constant(bit, self.module.types.bool()));
        let mut locals_of_scope = vec![Vec::new(); body.scopes.len().max(1)];
        body.locals.iter().enumerate().for_each(|(index, local)| locals_of_scope[local.scope.0].push(LocalId(index)));
        let mut frame = Frame {
            program: self.program,
            lowering: self,
            entry: builder.current(),
            builder,
            id,
            body,
            result: convention.result.clone(),
            flags,
            homes: vec![None; body.locals.len()],
            locals_of_scope,
            scope: ScopeId(0),
            labels: vec![None; body.labels.len()],
            update: None,
            returns_non_null: false,
            accesses: Vec::new(),
        };
        let received = frame.builder.params().to_vec().into_iter().zip(&convention.parameters);
        let arguments = received.map(|(value, passed)| frame.receive(passed, value)).collect();
        fill(&mut frame, arguments);
        frame.builder.finish(&mut self.module);
    }
}

fn is_flagged(convention: &Convention) -> bool {
    convention.parameters.iter().chain([&convention.result]).any(|passed| passed.flagged)
}

impl Frame<'_, '_> {
    fn run_body(&mut self, arguments: Vec<Parts>) {
        let body = self.body;
        self.enter_scope(ScopeId(0));
        for (local, parts) in body.parameters.iter().zip(arguments) {
            if let Some((bytes, pointer)) = body.locals[local.0].promised_bytes.zip(parts.first()) {
                let bytes = self.size(bytes);
                let is_there = self.test(Op::Accessible { align: 1, write: false }, &[pointer.value, bytes]);
                self.require(is_there, "an array shorter than its parameter's `static` length");
            }
            self.set_local(*local, &parts);
        }
        self.statements(&body.statements, 0);
    }

    /// Makes the one value that stands for `parts` in a call or a return.
    pub(super) fn send(&mut self, passed: &Passed, parts: &[Part]) -> Value {
        if self.leaves(&passed.ty).len() != parts.len() {
            let ty = self.lowering.passed_type(passed);
            return self.builder.emit(Op::Junk, &[], ty);
        }
        let value = self.pack(&passed.ty, &mut parts.iter().map(|part| part.value));
        if !passed.flagged {
            let (kind, message) = if passed.ty.is_scalar() {
                (FaultKind::Undefined, NO_RESULT)
            } else {
                (FaultKind::Unsupported, PARTLY_UNDEFINED)
            };
            parts.iter().filter_map(|part| part.defined).for_each(|defined| self.builder.check(defined, kind, message));
            return value;
        }
        let flags = parts.iter().map(|part| part.defined.unwrap_or(self.flag(true)));
        let fields: Vec<Value> = std::iter::once(value).chain(flags).collect();
        let ty = self.lowering.passed_type(passed);
        self.builder.emit(Op::Struct, &fields, ty)
    }

    /// The reverse of [`Frame::send`].
    pub(super) fn receive(&mut self, passed: &Passed, sent: Value) -> Parts {
        let (mut values, declared) = (Vec::new(), self.lowering.declared_type(&passed.ty));
        if !self.leaves(&passed.ty).is_empty() {
            let value = if passed.flagged { self.builder.emit(Op::Field(0), &[sent], declared) } else { sent };
            self.unpack(&passed.ty, value, &mut values);
        }
        let part = |(at, value)| Part { value, defined: passed.flagged.then(|| self.test(Op::Field(at), &[sent])) };
        (1..).zip(values).map(part).collect()
    }

    pub(super) fn finish_with(&mut self, result: Parts) {
        let value = self.send(&self.result.clone(), &result);
        self.builder.ret(value);
    }

    /// Returning no value is undefined only if the caller wants one.
    pub(super) fn finish_without_value(&mut self) {
        if !self.result.ty.is_void() && !self.result.flagged {
            return self.builder.fault(FaultKind::Undefined, NO_RESULT);
        }
        let parts = self.indeterminate(&self.result.ty.clone());
        self.finish_with(parts);
    }

    pub(super) fn indeterminate(&mut self, ty: &Type) -> Parts {
        self.leaves(ty)
            .iter()
            .map(|leaf| Part { value: self.zero(&leaf.ty), defined: Some(self.flag(false)) })
            .collect()
    }

    pub(super) fn zero(&mut self, ty: &Type) -> Value {
        let ty = self.lowering.scalar_type(ty);
        self.builder.constant(0, ty)
    }
}
