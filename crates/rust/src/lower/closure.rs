//! Closures, and calls of values. A closure is a struct of what it captures, and a function that takes that struct.

use std::rc::Rc;

use equiv_ir::Op;

use super::function::{Flow, Lowering, Typed};
use super::place::Place;
use super::{Instance, Unit};
use crate::name::Name;
use crate::traits::Holds;
use crate::tree::{Access, Body, ExprId, Member, Owner};
use crate::ty::{Kind, Ty};

impl Unit<'_> {
    /// The body that holds a closure, and the closure's position in it.
    fn closure_source(&self, closure: Ty) -> Option<(Rc<Body>, usize)> {
        let Kind::Closure(owner, index) = closure.kind() else { return None };
        Some((self.db.body(owner)?, index as usize))
    }

    /// The type of each part that a closure captures, and how.
    pub(super) fn captures(&mut self, closure: Ty) -> Vec<(Ty, Access)> {
        let Some((body, index)) = self.closure_source(closure) else { return Vec::new() };
        let captures = body.closures[index].captures.iter();
        captures.map(|it| (self.normalize(body.resolve(it.ty).subst(closure.split_last().0)), it.access)).collect()
    }

    /// The least that a call needs of a value of this type.
    fn call_access(&mut self, callee: Ty, inputs: Ty) -> Access {
        if let Some((body, index)) = self.closure_source(callee) {
            return body.closures[index].access;
        }
        let mut implements = |name| self.solver.evaluate(self.db.lang_trait(name, &[callee, inputs])) == Holds::Yes;
        [("Fn", Access::Shared), ("FnMut", Access::Mutable)]
            .into_iter()
            .find(|it| implements(it.0))
            .map_or(Access::Owned, |it| it.1)
    }

    /// The type of the first parameter of a closure's function.
    pub(super) fn closure_receiver(&mut self, closure: Ty) -> Ty {
        match self.call_access(closure, Ty::unit()) {
            Access::Owned => closure,
            access => closure.borrowed(access == Access::Mutable),
        }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn make_closure(&mut self, index: u32, ty: Ty) -> Flow {
        let (body, mut fields) = (self.body.clone(), Vec::new());
        for capture in &body.closures[index as usize].captures {
            let whole = self.mono(body.local(capture.local).ty);
            let mut place = self.local(capture.local, Vec::new(), whole);
            for &member in &capture.path {
                let ty = *self.unit.layout(place.ty).first()?.get(member.field as usize)?;
                place = self.member(&place, member, ty);
            }
            fields.push(match capture.access {
                Access::Owned => self.take(&place),
                access => self.borrow(&place, access == Access::Mutable)?.value,
            });
        }
        Some(self.emit(Op::Struct, &fields, ty))
    }

    /// Clones what a closure captures, in order.
    pub(super) fn clone_closure(&mut self, reference: Typed) -> Flow {
        let (original, mut fields) = (self.target(reference), Vec::new());
        for (ty, field) in self.unit.layout(original.ty).concat().into_iter().zip(0..) {
            let part = self.member(&original, Member { variant: 0, field }, ty);
            let part = self.borrow(&part, false)?;
            fields.push(self.call(self.unit.db.lang_method("Clone", "clone", &[ty]), &[part], ty)?);
        }
        Some(self.emit(Op::Struct, &fields, original.ty))
    }

    pub(super) fn closure_body(&mut self, ty: Ty, params: &[Typed]) -> Flow {
        let Kind::Closure(owner, index) = ty.kind() else { return None };
        self.enter(owner, ty.split_last().0)?;
        let body = self.body.clone();
        let closure = &body.closures[index as usize];
        let is_owned = closure.access == Access::Owned;
        let may_write = closure.captures.iter().any(|it| it.access == Access::Owned && body.local(it.local).mutable);
        let environment = if is_owned { self.store(params[0], may_write) } else { self.target(params[0]) };
        let types = self.unit.layout(ty).concat();
        for (field, capture) in closure.captures.iter().enumerate().rev() {
            let mut place = self.member(&environment, Member { variant: 0, field: field as u32 }, types[field]);
            if capture.access != Access::Owned {
                place = self.deref(&place, place.ty.arg(0));
            } else if is_owned {
                place = self.tracked(place, Owner::Local(capture.local), &capture.path);
                self.scopes[0].own(&place);
            }
            self.captured.push((capture.local, capture.path.clone(), place));
        }
        self.bind_params(&closure.params, &params[1..], Some(index))?;
        self.run(closure.value)
    }

    /// A call of a value, to which the source has `access`.
    pub(super) fn invoke(&mut self, callee: ExprId, access: Option<Access>, args: &[ExprId], output: Ty) -> Flow {
        let ty = self.ty(callee);
        let access = access.unwrap_or_else(|| self.unit.call_access(ty, Ty::unit()));
        if access != Access::Owned {
            let mut place = self.place(callee, access == Access::Mutable)?;
            if access == Access::Shared {
                let reference = self.borrow(&place, false)?;
                place = self.target(reference);
            }
            let args = self.operands(args)?;
            return self.invoke_place(place, false, &args, output);
        }
        let value = self.value(callee)?;
        let operands = self.operands_after(Some(Typed { value, ty }), args)?;
        let inputs = Ty::tuple(&operands[1..].iter().map(|arg| arg.ty).collect::<Vec<_>>());
        let is_changed = !matches!(ty.kind(), Kind::Closure(..) | Kind::Param(..) | Kind::Item(_) | Kind::Ref(_))
            || ty.kind() != Kind::Ref(true) && self.unit.call_access(ty, inputs) == Access::Mutable;
        let place = self.store(operands[0], is_changed);
        self.invoke_place(place, true, &operands[1..], output)
    }

    /// Calls the value in a place with the least access that it needs. One that `is_owned` is gone afterwards.
    fn invoke_place(&mut self, place: Place, is_owned: bool, args: &[Typed], output: Ty) -> Flow {
        let ty = place.ty;
        let is_box = self.unit.db.std_type(ty) == "Box";
        if is_box || matches!(ty.kind(), Kind::Ref(_)) {
            let target = self.deref(&place, ty.arg(0));
            return self.invoke_place(target, is_owned && is_box, args, output);
        }
        if let Kind::Item(_) = ty.kind() {
            return self.call(ty, args, output);
        }
        if matches!(ty.kind(), Kind::Dyn | Kind::FnPtr) && self.unit.members(ty).is_some() {
            return self
                .for_each_member(&place, output, |this, _, member| this.invoke_place(member, is_owned, args, output));
        }
        let inputs = Ty::tuple(&args.iter().map(|arg| arg.ty).collect::<Vec<_>>());
        let access = match self.unit.call_access(ty, inputs) {
            Access::Owned if !is_owned && !matches!(ty.kind(), Kind::Closure(..)) => Access::Shared,
            access => access,
        };
        let receiver = match access {
            Access::Owned => Typed { value: self.read(&place), ty },
            _ => self.borrow(&place, access == Access::Mutable)?,
        };
        let args = [&[receiver], args].concat();
        let result = match ty.kind() {
            Kind::Closure(..) => self.call_instance(Instance::Closure(ty), &args, output),
            _ => self.call_extern(Kind::Foreign(Name::new("call")).into(), Some(ty), &args, output),
        }?;
        if is_owned && access != Access::Owned {
            self.drop_place(&place);
        }
        Some(result)
    }
}
