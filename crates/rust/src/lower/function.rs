//! The state of lowering one function, and its start and end.

use std::rc::Rc;
use std::sync::Arc;

use equiv_ir::{Block, Builder, Compare, FaultKind, FunctionId, Op, Value, Variable};
use rustc_hash::FxHashMap;

use super::control::Target;
use super::drop::{Scope, ScopeKind};
use super::fallback::{Coverage, Fallback};
use super::place::Place;
use super::{Instance, Unit};
use crate::items::{DefId, DefKind};
use crate::tree::{Body, ExprId, LocalId, Owner, Pat, Path};
use crate::ty::{Kind, Ty};

/// The outcome of lowering some code: `None` if control never gets past it.
pub(super) type Flow<T = Value> = Option<T>;

/// A value with its monomorphic Rust type.
#[derive(Clone, Copy)]
pub(super) struct Typed {
    pub value: Value,
    pub ty: Ty,
}

/// Where several paths meet, each with a value.
pub(super) struct Meeting {
    block: Option<Block>,
    variable: Variable,
    ty: Ty,
}

pub(super) struct Lowering<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    pub id: FunctionId,
    pub builder: Builder,
    /// The one value of type `()`.
    pub nothing: Value,
    pub body: Rc<Body>,
    pub owner: DefId,
    /// The generic arguments of this instance.
    pub args: &'static [Ty],
    pub output: Ty,
    monomorphic: FxHashMap<Ty, Ty>,
    pub locals: FxHashMap<LocalId, Place>,
    /// In a closure, the parts of outer locals that it captures.
    pub captured: Vec<(LocalId, Path, Place)>,
    pub scopes: Vec<Scope>,
    /// The temporaries that outlive their statement, each with the index of its scope.
    pub extended: FxHashMap<ExprId, usize>,
    pub targets: Vec<Target>,
    /// The values that are known integers or byte strings.
    pub integers: FxHashMap<Value, u128>,
    pub strings: FxHashMap<Value, Arc<[u8]>>,
    pub fallback: Option<Fallback>,
    /// How many `unsafe` blocks are open.
    pub unsafe_depth: u32,
}

/// Gives the declared function `id` its body.
pub(super) fn lower(unit: &mut Unit<'_>, instance: Instance, id: FunctionId, coverage: Coverage) {
    let (inputs, output) = unit.signature(instance).split_last();
    let mut lowering = Lowering::without_body(unit, id, output);
    let params = lowering.params(inputs);
    let result = match instance {
        Instance::Drop(_) => lowering.drop_glue(params[0]),
        Instance::Closure(closure) => {
            lowering.cover(closure, &params, coverage).and_then(|()| lowering.closure_body(closure, &params))
        }
        Instance::InlineConstant(block) => {
            lowering.cover(block, &params, coverage).and_then(|()| lowering.inline_constant_body(block))
        }
        Instance::Item(item) => {
            lowering.cover(item, &params, coverage).and_then(|()| lowering.item_body(item, &params, true))
        }
        Instance::Assumption(item) => lowering.item_body(item, &params, false),
    };
    if let Some(value) = result {
        lowering.builder.ret(value);
    }
    lowering.finish();
}

impl<'u, 'a> Lowering<'u, 'a> {
    pub(super) fn without_body(unit: &'u mut Unit<'a>, id: FunctionId, output: Ty) -> Self {
        let mut builder = Builder::new(&unit.module, id);
        Lowering {
            nothing: builder.unit(),
            id,
            builder,
            unit,
            body: Rc::default(),
            owner: DefId::MODEL,
            args: &[],
            output,
            monomorphic: FxHashMap::default(),
            locals: FxHashMap::default(),
            captured: Vec::new(),
            scopes: vec![Scope::new(ScopeKind::Temporaries)],
            extended: FxHashMap::default(),
            targets: Vec::new(),
            integers: FxHashMap::default(),
            strings: FxHashMap::default(),
            fallback: None,
            unsafe_depth: 0,
        }
    }

    pub(super) fn params(&self, types: &[Ty]) -> Vec<Typed> {
        self.builder.params().iter().zip(types).map(|(&value, &ty)| Typed { value, ty }).collect()
    }

    pub(super) fn finish(self) {
        self.builder.finish(&mut self.unit.module);
    }

    /// Takes up the body of `owner`, if it can be trusted.
    pub(super) fn enter(&mut self, owner: DefId, args: &'static [Ty]) -> Flow<()> {
        let db = self.unit.db;
        let name = db.fn_signature(owner).map(|signature| (signature.ident.span(), signature.ident.span()));
        let span = self.unit.span(name);
        self.builder.set_span(span);
        if let Some(reason) = db.def(owner).flaw {
            return self.unsupported(reason.as_str());
        }
        let Some(body) = db.body(owner) else {
            return self.unsupported(&format!("`{}`, which is defined in terms of itself", db.path(owner)));
        };
        if let Some((reason, extent)) = &body.failure {
            let span = self.unit.span(*extent);
            self.builder.set_span(span);
            let place =
                if db.def(owner).in_model { format!(" (in the model of `{}`)", db.path(owner)) } else { String::new() };
            return self.unsupported(&format!("{reason}{place}"));
        }
        (self.body, self.owner, self.args) = (body, owner, args);
        Some(())
    }

    fn item_body(&mut self, item: Ty, params: &[Typed], owns_arguments: bool) -> Flow {
        let Kind::Item(id) = item.kind() else { return self.unsupported("a call of something that is not a function") };
        self.enter(id, item.args())?;
        let body = self.body.clone();
        let Some(value) = body.value else { return self.unsupported("a function without a body") };
        if let DefKind::Const { .. } = self.unit.db.def(id).kind {
            return self.constant_body(value);
        }
        self.bind_params(&body.params, params, None)?;
        if !owns_arguments {
            self.scopes[0] = Scope::new(ScopeKind::Temporaries);
        }
        self.run(value)
    }

    pub(super) fn bind_params(&mut self, pats: &[Pat], params: &[Typed], closure: Option<u32>) -> Flow<()> {
        for ((pat, &param), index) in pats.iter().zip(params).zip(0..) {
            self.bind_value(pat, param, Owner::Parameter(closure, index), 0)?;
            self.own_locals(pat);
        }
        Some(())
    }

    /// Evaluates a function's body, and drops its parameters.
    pub(super) fn run(&mut self, value: ExprId) -> Flow {
        self.note_mentions(value);
        // One such move changes the order in which rustc drops the array's elements, on every path.
        let moved = self.mono(Ty::tuple(&self.body.moved_elements));
        if self.unit.needs_drop(moved) {
            return self.unsupported("moving elements that must be dropped out of an array");
        }
        let result = self.in_scope(ScopeKind::Temporaries, |this| this.value_as(value, this.output))?;
        self.leave_scopes(0);
        Some(result)
    }

    /// A type of the body, as it is in this instance.
    pub(super) fn mono(&mut self, ty: Ty) -> Ty {
        if ty.is_scalar() {
            return ty;
        }
        if let Some(&known) = self.monomorphic.get(&ty) {
            return known;
        }
        let mono = self.unit.normalize(self.body.resolve(ty).subst(self.args));
        self.monomorphic.insert(ty, mono);
        mono
    }

    pub(super) fn ty(&mut self, id: ExprId) -> Ty {
        self.mono(self.body.expr(id).ty)
    }

    /// Runs `lower` with the span of an expression.
    pub(super) fn at<T>(&mut self, id: ExprId, lower: impl FnOnce(&mut Self) -> T) -> T {
        let span = self.unit.span(self.body.expr(id).extent);
        let outer = self.builder.set_span(span);
        let result = lower(self);
        self.builder.set_span(outer);
        result
    }

    pub(super) fn emit(&mut self, op: Op, args: &[Value], ty: Ty) -> Value {
        let ty = self.unit.ir_type(ty);
        self.builder.emit(op, args, ty)
    }

    /// An integer, a `bool` or a `char`; the bits beyond its width are dropped.
    pub(super) fn integer(&mut self, bits: u128, ty: Ty) -> Value {
        let ty = self.unit.ir_type(ty);
        let bits = bits & equiv_ir::interp::mask(self.unit.module.types.bits(ty).unwrap_or(128));
        let value = self.builder.constant(bits, ty);
        self.integers.insert(value, bits);
        value
    }

    pub(super) fn boolean(&mut self, holds: bool) -> Value {
        self.integer(holds.into(), Ty::bool())
    }

    pub(super) fn size(&mut self, size: usize) -> Value {
        self.integer(size as u128, Ty::usize())
    }

    pub(super) fn compare(&mut self, how: Compare, left: Value, right: Value) -> Value {
        self.emit(Op::Compare(how), &[left, right], Ty::bool())
    }

    pub(super) fn not(&mut self, condition: Value) -> Value {
        match self.integers.get(&condition) {
            Some(&known) => self.boolean(known == 0),
            None => self.emit(Op::Unary(equiv_ir::Unary::Not), &[condition], Ty::bool()),
        }
    }

    pub(super) fn variable(&mut self, name: Option<&str>, ty: Ty) -> Variable {
        let ty = self.unit.ir_type(ty);
        self.builder.variable(name, ty)
    }

    pub(super) fn stop<T>(&mut self, kind: FaultKind, message: &str) -> Flow<T> {
        self.builder.fault(kind, message);
        None
    }

    /// Ends a path that would need a value of a type that has none.
    pub(super) fn unreachable<T>(&mut self) -> Flow<T> {
        self.stop(FaultKind::Excluded, "a value of a type that has no values")
    }

    /// Goes on if `condition` holds, and otherwise to `failed`, which is made when first needed.
    pub(super) fn require(&mut self, condition: Value, failed: &mut Option<Block>) -> Flow<()> {
        let known = self.integers.get(&condition).copied();
        if known == Some(1) {
            return Some(());
        }
        let failed = *failed.get_or_insert_with(|| self.builder.block());
        if known == Some(0) {
            self.builder.jump(failed);
            return None;
        }
        let next = self.builder.block();
        self.builder.branch(condition, next, failed);
        self.builder.switch_to(next);
        Some(())
    }

    /// Goes on in `block`, if anything leads there.
    pub(super) fn resume(&mut self, block: Option<Block>) -> Flow<()> {
        self.builder.switch_to(block?);
        Some(())
    }

    pub(super) fn meeting(&mut self, ty: Ty) -> Meeting {
        Meeting { block: None, variable: self.variable(None, ty), ty }
    }

    /// Ends a path at a meeting, if the path has not ended already.
    pub(super) fn arrive(&mut self, meeting: &mut Meeting, value: Flow) {
        let Some(value) = value else { return };
        if meeting.ty != Ty::unit() {
            self.builder.set(meeting.variable, value);
        }
        let block = *meeting.block.get_or_insert_with(|| self.builder.block());
        self.builder.jump(block);
    }

    /// Goes on from a meeting, with the value that was brought there.
    pub(super) fn meet(&mut self, meeting: Meeting) -> Flow {
        self.resume(meeting.block)?;
        Some(if meeting.ty == Ty::unit() { self.nothing } else { self.builder.get(meeting.variable) })
    }

    /// Does `case` for whichever of its `count` variants an enum has.
    pub(super) fn switch(
        &mut self,
        subject: Value,
        count: usize,
        ty: Ty,
        mut case: impl FnMut(&mut Self, u32) -> Flow,
    ) -> Flow {
        let Some(last) = (count as u32).checked_sub(1) else { return self.unreachable() };
        let mut meeting = self.meeting(ty);
        for variant in 0..last {
            let (holds, mut other) = (self.emit(Op::IsVariant(variant), &[subject], Ty::bool()), None);
            let value = self.require(holds, &mut other).and_then(|()| case(self, variant));
            self.arrive(&mut meeting, value);
            self.resume(other)?;
        }
        let value = case(self, last);
        self.arrive(&mut meeting, value);
        self.meet(meeting)
    }
}

impl Meeting {
    pub(super) fn ty(&self) -> Ty {
        self.ty
    }
}
