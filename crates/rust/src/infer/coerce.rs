//! Coercions. Each rewrites its expression in place, so that whatever refers to it sees the coerced value.

use super::Infer;
use crate::tree::{Expr, ExprId, ExprKind};
use crate::ty::{Kind, Ty, has};

impl Infer<'_> {
    pub(super) fn coerce(&mut self, id: ExprId, target: Ty) {
        if !self.try_coerce(id, target) {
            let outer = std::mem::replace(&mut self.extent, self.body.expr(id).extent);
            self.mismatch(self.ty(id), target);
            self.extent = outer;
        }
    }

    pub(super) fn try_coerce(&mut self, id: ExprId, target: Ty) -> bool {
        if self.ty(id).kind() == Kind::Never {
            self.table().mark_diverging(target);
            return true;
        }
        if self.solver.table.is_open(self.ty(id)) || self.solver.table.is_open(target) {
            self.solver.progress();
        }
        let (source, target) = (self.ty(id), self.shallow(target));
        let is_box = |ty| self.db.std_type(ty) == "Box";
        let is_pointer = matches!(target.kind(), Kind::Ref(_) | Kind::Ptr(_) | Kind::FnPtr) || is_box(target);
        let done = match (source.kind(), target.kind()) {
            (Kind::Ref(from), Kind::Ref(to)) if from || !to => self.coerce_reference(id, target, to),
            (Kind::Ref(from) | Kind::Ptr(from), Kind::Ptr(to)) if (from || !to) && source.kind() != target.kind() => {
                self.table().unify(source.arg(0), target.arg(0));
                self.convert(id, target)
            }
            (Kind::Item(_) | Kind::Closure(..), Kind::FnPtr) => {
                self.solver.signature(source).is_some_and(|it| self.table().unify(it, target))
                    && self.convert(id, target)
            }
            _ if (is_box(source) || self.db.is_sealed(source))
                && source.kind() == target.kind()
                && self.unsizes(source.arg(0), target.arg(0)) =>
            {
                self.convert(id, target)
            }
            // It may be some other pointer that coerces to this one. The result of a call has no other use to get wrong.
            (Kind::Var(_), _)
                if (is_pointer || self.db.is_sealed(target))
                    && self.is_unseen(source)
                    && self.body.expr(id).kind.is_place() =>
            {
                self.convert(id, target)
            }
            _ => self.table().unify(source, target),
        };
        done || self.coerce_unseen(id, target)
    }

    /// An unseen type may be an alias of anything, or coerce to it.
    fn coerce_unseen(&mut self, id: ExprId, target: Ty) -> bool {
        let both = self.solver.table.resolve(Ty::tuple(&[self.ty(id), target]));
        let is_sealed = both.find(&mut |ty| self.db.is_sealed(ty)).is_some();
        if !is_sealed && !both.has(has::FOREIGN | has::UNKNOWN) && !self.is_unseen(both.arg(0).without_refs()) {
            return false;
        }
        self.table().taint(both);
        self.convert(id, target)
    }

    /// Replaces an expression with what `wrap` makes of it.
    pub(super) fn rewrite(&mut self, id: ExprId, wrap: impl FnOnce(&mut Self, ExprId) -> ExprId) {
        let original = self.body.expr(id).clone();
        let outer = std::mem::replace(&mut self.extent, original.extent);
        let moved = self.add(original.kind, original.ty);
        let wrapped = wrap(self, moved);
        let placeholder = Expr { kind: ExprKind::Function, ty: Ty::unit(), extent: None };
        self.body.exprs[id.0 as usize] = std::mem::replace(&mut self.body.exprs[wrapped.0 as usize], placeholder);
        self.extent = outer;
    }

    fn convert(&mut self, id: ExprId, target: Ty) -> bool {
        self.rewrite(id, |this, inner| this.add(ExprKind::Convert(inner), target));
        true
    }

    /// Whether `source` unsizes to `target`, which is then required of it.
    fn unsizes(&mut self, source: Ty, target: Ty) -> bool {
        let (source, target) = (self.shallow(source), self.shallow(target));
        match (source.kind(), target.kind()) {
            (Kind::Array, Kind::Slice) => self.table().unify(source.arg(0), target.arg(0)),
            (Kind::Dyn, Kind::Dyn) => !self.table().can_unify(source, target),
            (_, Kind::Dyn) if !self.solver.table.is_open(source) || self.is_unseen(source) => {
                target.args().iter().for_each(|bound| self.solver.require(bound.with_subject(source)));
                true
            }
            _ => false,
        }
    }

    fn coerce_reference(&mut self, id: ExprId, target: Ty, mutable: bool) -> bool {
        let source = self.known(self.ty(id));
        let wanted = self.shallow(target.arg(0));
        if self.unsizes(source.arg(0), wanted) {
            self.reborrow(id, &[], mutable);
            return self.convert(id, target);
        }
        let (mut ty, mut steps) = (source.arg(0), Vec::new());
        loop {
            if self.is_unseen(ty) && self.solver.table.is_open(ty) && !self.solver.table.is_open(wanted) {
                return false;
            }
            if self.table().unify(ty, wanted) {
                self.reborrow(id, &steps, mutable);
                return true;
            }
            let Some(step) = self.deref_step(ty, steps.len()) else { return false };
            ty = step.ty;
            steps.push(step);
        }
    }

    /// Turns the reference `id` into a new one, to what lies `steps` beyond its target.
    fn reborrow(&mut self, id: ExprId, steps: &[super::place::Step], mutable: bool) {
        let source = self.ty(id);
        if source.kind() == Kind::Ref(false) && steps.is_empty() {
            return;
        }
        self.rewrite(id, |this, inner| {
            let target = this.add(ExprKind::Deref(inner), source.arg(0));
            let place = this.follow(target, steps);
            this.borrow(place, mutable)
        });
    }
}
