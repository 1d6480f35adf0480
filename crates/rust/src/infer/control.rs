//! Control flow: branches, loops and the jumps out of them.

use super::{Expect, Infer};
use crate::items::is_undecided;
use crate::name::Name;
use crate::tree::{Arm, ExprId, ExprKind, Label};
use crate::ty::{Kind, Ty};

/// The common type of several branches.
pub(super) struct Join {
    ty: Option<Ty>,
    /// Whether `ty` comes from the context.
    imposed: bool,
    /// Whether unseen code may coerce each branch.
    is_for_unseen: bool,
    branches: Vec<ExprId>,
}

impl Join {
    pub(super) fn ty(&self) -> Option<Ty> {
        self.ty
    }

    pub(super) fn expectation(&self) -> Expect {
        self.ty.filter(|_| self.imposed).map_or(Expect::Nothing, Expect::Type)
    }

    /// Whether no branch gives a value.
    pub(super) fn is_empty(&self) -> bool {
        self.branches.is_empty()
    }

    pub(super) fn finish(self) -> Ty {
        self.ty.filter(|_| !self.is_empty()).unwrap_or(Ty::never())
    }
}

/// A loop or a labelled block that is being checked.
pub(super) struct Target {
    name: Option<Name>,
    pub label: Label,
    pub is_loop: bool,
    join: Join,
}

impl Infer<'_> {
    pub(super) fn join(&mut self, expect: Expect) -> Join {
        let ty = self.expected(expect).filter(|&ty| matches!(expect, Expect::Type(_)) && !self.is_unseen(ty));
        let is_for_unseen = matches!(expect, Expect::Type(ty) | Expect::Hint(ty) if self.is_unseen(ty));
        Join { ty, imposed: ty.is_some(), is_for_unseen, branches: Vec::new() }
    }

    pub(super) fn join_branch(&mut self, join: &mut Join, branch: ExprId) {
        let ty = self.ty(branch);
        if ty.kind() == Kind::Never {
            return;
        }
        let common = *join.ty.get_or_insert(ty);
        if !self.try_coerce(branch, common) {
            // Two functions have a pointer in common; otherwise the earlier branches must give way.
            let is_function = matches!(self.shallow(common).kind(), Kind::Item(_) | Kind::Closure(..));
            let wider = match self.solver.signature(ty) {
                Some(pointer) if is_function => pointer,
                _ if join.is_for_unseen => Kind::Unknown.into(),
                _ => ty,
            };
            join.branches.iter().chain([&branch]).for_each(|&earlier| self.coerce(earlier, wider));
            (join.ty, join.imposed) = (Some(wider), false);
        }
        join.branches.push(branch);
    }

    /// Checks code that may not run. Also says whether it never finishes.
    fn branch(&mut self, check: impl FnOnce(&mut Self) -> ExprId) -> (ExprId, bool) {
        let outer = std::mem::take(&mut self.diverges);
        let id = check(self);
        (id, std::mem::replace(&mut self.diverges, outer))
    }

    pub(super) fn let_condition(&mut self, condition: &syn::ExprLet) -> ExprId {
        let value = self.expr(&condition.expr, Expect::Nothing);
        let (value, ty) = self.matched(value, [&*condition.pat]);
        let pat = self.pattern(&condition.pat, ty);
        self.add(ExprKind::Let(Box::new(pat), value), Ty::bool())
    }

    pub(super) fn if_else(&mut self, it: &syn::ExprIf, expect: Expect) -> ExprId {
        let mut join = self.join(if it.else_branch.is_some() { expect } else { Expect::Type(Ty::unit()) });
        let (condition, (then, then_diverges)) = self.scoped(|this| {
            let condition = this.coerced(&it.cond, Ty::bool());
            (condition, this.branch(|this| this.block(&it.then_branch, None, join.expectation())))
        });
        self.join_branch(&mut join, then);
        let Some((_, otherwise)) = &it.else_branch else {
            return self.add(ExprKind::If(condition, then, None), Ty::unit());
        };
        let (otherwise, else_diverges) = self.branch(|this| this.expr(otherwise, join.expectation()));
        self.join_branch(&mut join, otherwise);
        self.diverges |= then_diverges && else_diverges;
        self.add(ExprKind::If(condition, then, Some(otherwise)), join.finish())
    }

    pub(super) fn match_arms(&mut self, it: &syn::ExprMatch, expect: Expect) -> ExprId {
        let subject = self.expr(&it.expr, Expect::Nothing);
        let (subject, ty) = self.matched(subject, it.arms.iter().map(|arm| &arm.pat));
        // All patterns come first, as any of them may tell the type of the subject.
        let mut patterns = Vec::new();
        for arm in &it.arms {
            if is_undecided(&arm.attrs) {
                self.fail("an arm that depends on the profile".into());
            }
            let outer = self.visible.len();
            patterns.push((self.pattern(&arm.pat, ty), self.visible.split_off(outer)));
        }
        let (mut join, mut arms, mut all_diverge) = (self.join(expect), Vec::new(), true);
        for (arm, (pat, locals)) in it.arms.iter().zip(patterns) {
            self.scoped(|this| {
                this.visible.extend(locals);
                let guard = arm.guard.as_ref().map(|(_, guard)| this.branch(|this| this.coerced(guard, Ty::bool())).0);
                let (value, diverges) = this.branch(|this| this.expr(&arm.body, join.expectation()));
                this.join_branch(&mut join, value);
                all_diverge &= diverges;
                arms.push(Arm { pat, guard, value });
            });
        }
        self.diverges |= all_diverge;
        self.add(ExprKind::Match(subject, arms), join.finish())
    }

    /// Checks the inside of a loop or a labelled block, and gives the values of the breaks out of it.
    pub(super) fn with_target(
        &mut self,
        name: Option<&syn::Label>,
        is_loop: bool,
        expect: Expect,
        check: impl FnOnce(&mut Self) -> ExprId,
    ) -> (Label, ExprId, Join) {
        let (label, join) = (Label(self.labels), self.join(expect));
        self.labels += 1;
        self.targets.push(Target { name: name.map(|it| Name::of(&it.name.ident)), label, is_loop, join });
        let inside = check(self);
        let join = self.targets.pop().map_or_else(|| self.join(expect), |target| target.join);
        (label, inside, join)
    }

    /// A loop around what `check` gives.
    pub(super) fn looped(
        &mut self,
        name: Option<&syn::Label>,
        expect: Expect,
        check: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let (label, inside, join) = self.with_target(name, true, expect, |this| this.branch(check).0);
        self.add(ExprKind::Loop(label, inside), join.finish())
    }

    pub(super) fn loop_body(&mut self, body: &syn::Block) -> ExprId {
        let body = self.block(body, None, Expect::Type(Ty::unit()));
        self.coerce(body, Ty::unit());
        body
    }

    pub(super) fn endless_loop(&mut self, it: &syn::ExprLoop, expect: Expect) -> ExprId {
        self.looped(it.label.as_ref(), expect, |this| this.loop_body(&it.body))
    }

    pub(super) fn while_loop(&mut self, it: &syn::ExprWhile) -> ExprId {
        self.looped(it.label.as_ref(), Expect::Nothing, |this| {
            let (condition, body) = this.scoped(|this| (this.coerced(&it.cond, Ty::bool()), this.loop_body(&it.body)));
            let exit = this.leave(this.targets.len() - 1, None);
            this.add(ExprKind::If(condition, body, Some(exit)), Ty::unit())
        })
    }

    fn find_target(&self, label: Option<&syn::Lifetime>) -> Option<usize> {
        let name = label.map(|label| Name::of(&label.ident));
        self.targets.iter().rposition(|target| if name.is_some() { target.name == name } else { target.is_loop })
    }

    /// A `break` out of the target at `index`.
    pub(super) fn leave(&mut self, index: usize, value: Option<ExprId>) -> ExprId {
        let given = value.unwrap_or_else(|| self.unit());
        let placeholder = self.join(Expect::Nothing);
        let mut join = std::mem::replace(&mut self.targets[index].join, placeholder);
        self.join_branch(&mut join, given);
        self.targets[index].join = join;
        self.add(ExprKind::Break(self.targets[index].label, value), Ty::never())
    }

    pub(super) fn break_out(&mut self, it: &syn::ExprBreak) -> ExprId {
        let Some(index) = self.find_target(it.label.as_ref()) else {
            return self.unsupported("a `break` with nothing to leave");
        };
        let value = it.expr.as_ref().map(|value| self.expr(value, self.targets[index].join.expectation()));
        self.leave(index, value)
    }

    pub(super) fn continue_loop(&mut self, it: &syn::ExprContinue) -> ExprId {
        match self.find_target(it.label.as_ref()) {
            Some(index) => self.add(ExprKind::Continue(self.targets[index].label), Ty::never()),
            None => self.unsupported("a `continue` outside a loop"),
        }
    }

    pub(super) fn return_value(&mut self, it: &syn::ExprReturn) -> ExprId {
        let value = match &it.expr {
            Some(value) => self.expr(value, Expect::Type(self.output)),
            None => self.unit(),
        };
        self.returned(value)
    }

    pub(super) fn returned(&mut self, value: ExprId) -> ExprId {
        self.coerce(value, self.output);
        self.add(ExprKind::Return(value), Ty::never())
    }
}
