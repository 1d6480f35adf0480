//! Places: where a value lives, and how it is read, written and borrowed.

use std::rc::Rc;

use equiv_ir::{Compare, FaultKind, Op, Value, Variable};

use super::drop::Flags;
use super::function::{Flow, Lowering, Typed};
use crate::tree::{ExprId, ExprKind, LocalId, Member, Owner, Path};
use crate::ty::{Kind, Ty};

/// A place, with what tracks whether its value has been moved out.
#[derive(Clone)]
pub(super) struct Place {
    pub root: Root,
    pub ty: Ty,
    pub flags: Option<Rc<Flags>>,
}

#[derive(Clone)]
pub(super) enum Root {
    /// A value that does not change.
    Value(Value),
    /// The target of a reference of the IR.
    Pointer(Value),
    /// A part of a variable: each step into it, with the type that the step leads to.
    Variable(Variable, Vec<(Step, Ty)>),
    /// The target of a `&mut dyn`, which is one of several references.
    Dynamic(Value),
    /// A part of a local outside this closure, of which only some parts are captured.
    Uncaptured(LocalId, Path),
}

/// The way into a part of a value.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Field(u32),
    VariantField(Member),
    Index(Value),
    /// The start and the length.
    Range(Value, Value),
}

impl Step {
    /// The operations that take this step into a value and into a reference, and their further operands.
    fn ops(self) -> (Op, Op, Vec<Value>) {
        match self {
            Step::Field(field) => (Op::Field(field), Op::RefField(field), Vec::new()),
            Step::VariantField(Member { variant, field }) => {
                (Op::VariantField { variant, field }, Op::RefVariantField { variant, field }, Vec::new())
            }
            Step::Index(index) => (Op::SeqGet, Op::RefIndex, vec![index]),
            Step::Range(start, length) => (Op::SeqSlice, Op::RefSlice, vec![start, length]),
        }
    }
}

impl Lowering<'_, '_> {
    /// A place that holds `value` and that nothing owns.
    pub(super) fn place_of(&mut self, typed: Typed) -> Place {
        self.store(typed, false)
    }

    /// A new place that holds a value. Only one that is `lendable` may be borrowed mutably.
    pub(super) fn store(&mut self, Typed { value, ty }: Typed, lendable: bool) -> Place {
        let root =
            if lendable || self.unit.holds_cell(ty) { Root::Pointer(self.slot(value, ty)) } else { Root::Value(value) };
        Place { root, ty, flags: None }
    }

    fn reference_op(&mut self, op: Op, args: &[Value], target: Ty) -> Value {
        let target = self.unit.ir_type(target);
        let ty = self.unit.module.types.intern(equiv_ir::Type::Ref(target));
        self.builder.emit(op, args, ty)
    }

    pub(super) fn slot(&mut self, value: Value, ty: Ty) -> Value {
        self.reference_op(Op::Slot, &[value], ty)
    }

    /// Evaluates an expression as a place, which will be written to if `mutable`.
    pub(super) fn place(&mut self, id: ExprId, mutable: bool) -> Flow<Place> {
        let (body, ty) = (self.body.clone(), self.ty(id));
        match body.expr(id).kind {
            ExprKind::Local(local) => Some(self.local(local, Vec::new(), ty)),
            ExprKind::Static(item) => self.static_place(item, ty),
            ExprKind::Field(base, field) => {
                let base = self.place(base, mutable)?;
                Some(self.member(&base, Member { variant: 0, field }, ty))
            }
            ExprKind::Index(base, index) => {
                let (base, index) = (self.place(base, mutable)?, self.value(index)?);
                self.at(id, |this| {
                    let length = this.length(&base)?;
                    let holds = this.compare(Compare::Ult, index, length);
                    this.builder.check(holds, FaultKind::Panic, "index out of bounds");
                    Some(this.project(&base, Step::Index(index), ty))
                })
            }
            ExprKind::Deref(base) => {
                let base = self.place(base, mutable)?;
                Some(self.deref(&base, ty))
            }
            ExprKind::OverloadedDeref(base) => {
                let method = if mutable { ("DerefMut", "deref_mut") } else { ("Deref", "deref") };
                self.overloaded_place(id, method, base, None, mutable)
            }
            ExprKind::OverloadedIndex(base, index) => {
                let method = if mutable { ("IndexMut", "index_mut") } else { ("Index", "index") };
                self.overloaded_place(id, method, base, Some(index), mutable)
            }
            ExprKind::UnseenPlace { name, base, index, writable } => {
                let args = self.place_operands(base, index, mutable && writable)?;
                let reference = self.at(id, |this| this.unseen_place(name, &args, ty.borrowed(mutable)))?;
                Some(self.target(reference))
            }
            _ => {
                let value = self.value(id)?;
                self.temporary(id, Typed { value, ty }, mutable)
            }
        }
    }

    fn temporary(&mut self, id: ExprId, typed: Typed, mutable: bool) -> Flow<Place> {
        let place = self.store(typed, mutable);
        let scope = self.extended.get(&id).copied().unwrap_or_else(|| self.temporary_scope());
        if self.scopes[scope + 1..].iter().any(|inner| inner.is_conditional) && self.unit.needs_drop(typed.ty) {
            return self.unsupported("a temporary that outlives its branch and must be dropped");
        }
        let place = self.tracked(place, Owner::Temporary(id), &[]);
        self.scopes[scope].own(&place);
        Some(place)
    }

    fn place_operands(&mut self, base: ExprId, index: Option<ExprId>, mutable: bool) -> Flow<Vec<Typed>> {
        let base = self.place(base, mutable)?;
        let mut args = vec![self.borrow(&base, mutable)?];
        args.extend(self.operands(index.as_slice())?);
        Some(args)
    }

    fn overloaded_place(
        &mut self,
        id: ExprId,
        method: (&str, &str),
        base: ExprId,
        index: Option<ExprId>,
        mutable: bool,
    ) -> Flow<Place> {
        let args = self.place_operands(base, index, mutable)?;
        let mut trait_args = vec![args[0].ty.arg(0)];
        trait_args.extend(args.get(1).map(|index| index.ty));
        let (callee, ty) = (self.unit.db.lang_method(method.0, method.1, &trait_args), self.ty(id).borrowed(mutable));
        let value = self.at(id, |this| this.call(callee, &args, ty))?;
        Some(self.target(Typed { value, ty }))
    }

    /// The part of a local at the end of `path`.
    pub(super) fn local(&mut self, local: LocalId, path: Path, ty: Ty) -> Place {
        let own = self.locals.get(&local).filter(|_| path.is_empty());
        let captured = || self.captured.iter().find(|it| it.0 == local && it.1 == path).map(|it| &it.2);
        own.or_else(captured).cloned().unwrap_or(Place { root: Root::Uncaptured(local, path), ty, flags: None })
    }

    /// A field of a struct, a tuple, a closure or a variant.
    pub(super) fn member(&mut self, base: &Place, member: Member, ty: Ty) -> Place {
        if let Root::Uncaptured(local, path) = &base.root {
            return self.local(*local, [&path[..], &[member]].concat(), ty);
        }
        let flags = base.flags.as_ref().and_then(|flags| flags.part(member));
        if self.unit.is_transparent(base.ty) {
            return Place { root: base.root.clone(), ty, flags };
        }
        let step = if self.unit.db.is_enum(base.ty) { Step::VariantField(member) } else { Step::Field(member.field) };
        Place { flags, ..self.project(base, step, ty) }
    }

    pub(super) fn project(&mut self, base: &Place, step: Step, ty: Ty) -> Place {
        let root = match (&base.root, step) {
            (&Root::Pointer(reference), _) => {
                let (_, op, operands) = step.ops();
                Root::Pointer(self.reference_op(op, &[&[reference], &operands[..]].concat(), ty))
            }
            (Root::Variable(variable, path), Step::Field(_) | Step::Index(_)) => {
                Root::Variable(*variable, [&path[..], &[(step, ty)]].concat())
            }
            _ => {
                let whole = self.read(base);
                Root::Value(self.extract(whole, step, ty))
            }
        };
        Place { root, ty, flags: None }
    }

    fn extract(&mut self, whole: Value, step: Step, ty: Ty) -> Value {
        let (op, _, operands) = step.ops();
        self.emit(op, &[&[whole], &operands[..]].concat(), ty)
    }

    /// What a reference or a box holds, or a sequence as a slice.
    pub(super) fn deref(&mut self, base: &Place, ty: Ty) -> Place {
        if let Kind::Ref(_) = base.ty.kind() {
            let value = self.read(base);
            return self.target(Typed { value, ty: base.ty });
        }
        self.unsize(base);
        Place { ty, ..base.clone() }
    }

    /// What a reference refers to.
    pub(super) fn target(&mut self, reference: Typed) -> Place {
        let ty = reference.ty.arg(0);
        let root = match self.unit.is_pointer(reference.ty) {
            true if ty.kind() == Kind::Dyn && self.unit.members(ty).is_some() => Root::Dynamic(reference.value),
            true => Root::Pointer(reference.value),
            false => Root::Value(reference.value),
        };
        Place { root, ty, flags: None }
    }

    /// A copy of the value in a place.
    pub(super) fn read(&mut self, place: &Place) -> Value {
        let value = match &place.root {
            &Root::Value(value) => Some(value),
            &Root::Pointer(reference) => Some(self.emit(Op::Read, &[reference], place.ty)),
            Root::Variable(variable, path) => {
                let whole = self.builder.get(*variable);
                Some(path.iter().fold(whole, |whole, &(step, ty)| self.extract(whole, step, ty)))
            }
            Root::Dynamic(_) => self.for_each_member(place, place.ty, |this, variant, member| {
                let value = this.read(&member);
                Some(this.emit(Op::Variant(variant), &[value], place.ty))
            }),
            Root::Uncaptured(..) => self.unsupported("a closure that uses something that it does not capture"),
        };
        value.unwrap_or_else(|| self.emit(Op::Junk, &[], place.ty))
    }

    /// Replaces the value in a place, without dropping the old one.
    pub(super) fn write(&mut self, place: &Place, value: Value) -> Flow<()> {
        match &place.root {
            &Root::Pointer(reference) => self.builder.effect(Op::Write, &[reference, value]),
            Root::Variable(variable, path) if path.is_empty() => self.builder.set(*variable, value),
            Root::Variable(variable, path) => {
                let whole = self.builder.get(*variable);
                let updated = self.updated(whole, path, value);
                self.builder.set(*variable, updated);
            }
            _ => return self.unsupported("an assignment to a place that is not mutable"),
        }
        Some(())
    }

    fn updated(&mut self, whole: Value, path: &[(Step, Ty)], value: Value) -> Value {
        let Some((&(step, ty), rest)) = path.split_first() else { return value };
        let part = if rest.is_empty() {
            value
        } else {
            let old = self.extract(whole, step, ty);
            self.updated(old, rest, value)
        };
        let whole_ty = self.builder.type_of(whole);
        match step {
            Step::Index(index) => self.builder.emit(Op::SeqSet, &[whole, index, part], whole_ty),
            Step::Field(field) => self.builder.emit(Op::WithField(field), &[whole, part], whole_ty),
            Step::VariantField(_) | Step::Range(..) => whole,
        }
    }

    pub(super) fn borrow(&mut self, place: &Place, mutable: bool) -> Flow<Typed> {
        let ty = place.ty.borrowed(mutable);
        let value = match place.root {
            _ if !self.unit.is_pointer(ty) => self.read(place),
            Root::Dynamic(references) => references,
            _ if place.ty.kind() == Kind::Dyn && self.unit.members(place.ty).is_some() => {
                self.for_each_member(place, ty, |this, variant, member| {
                    let reference = this.borrow(&member, true)?.value;
                    Some(this.emit(Op::Variant(variant), &[reference], ty))
                })?
            }
            Root::Pointer(reference) => reference,
            _ => return self.unsupported("a mutable borrow of a place that is not mutable"),
        };
        Some(Typed { value, ty })
    }
}
