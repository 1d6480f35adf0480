//! Blocks, branches and loops.

use equiv_ir::{Block, Op};

use super::drop::ScopeKind;
use super::function::{Flow, Lowering, Meeting, Typed};
use crate::tree::{Access, ExprId, ExprKind, Label, Owner, Pat, Stmt};
use crate::ty::Ty;

/// A loop or a labelled block that is being lowered.
pub(super) struct Target {
    label: Label,
    /// How many scopes lie outside it.
    depth: usize,
    header: Option<Block>,
    exit: Meeting,
}

/// Where control goes when a condition fails.
pub(super) struct Failure {
    pub block: Option<Block>,
    /// How many scopes stay open there.
    depth: usize,
}

impl Lowering<'_, '_> {
    pub(super) fn block(&mut self, label: Option<Label>, stmts: &[Stmt], tail: Option<ExprId>, ty: Ty) -> Flow {
        let Some(label) = label else { return self.plain_block(stmts, tail, ty) };
        let (value, mut exit) = self.with_target(label, None, ty, |this| this.plain_block(stmts, tail, ty))?;
        self.arrive(&mut exit, value);
        self.meet(exit)
    }

    fn plain_block(&mut self, stmts: &[Stmt], tail: Option<ExprId>, ty: Ty) -> Flow {
        let drops_tail_first = self.unit.db.edition(self.owner) >= 2024;
        self.in_scope(ScopeKind::Variables, |this| {
            stmts.iter().try_for_each(|stmt| this.statement(stmt))?;
            match tail {
                Some(tail) if drops_tail_first => this.in_scope(ScopeKind::Temporaries, |this| this.value_as(tail, ty)),
                Some(tail) => this.value_as(tail, ty),
                None => Some(this.nothing),
            }
        })
    }

    fn statement(&mut self, stmt: &Stmt) -> Flow<()> {
        match *stmt {
            Stmt::Expr(id) => self.in_scope(ScopeKind::Temporaries, |this| {
                let typed = Typed { value: this.value(id)?, ty: this.ty(id) };
                this.at(id, |this| this.drop_value(typed));
                Some(())
            }),
            Stmt::Let { ref pat, value, otherwise } => {
                match value {
                    Some(value) => self.let_statement(pat, value, otherwise)?,
                    None => pat.locals().into_iter().for_each(|local| self.declare_empty(local)),
                }
                self.own_locals(pat);
                Some(())
            }
        }
    }

    fn let_statement(&mut self, pat: &Pat, value: ExprId, otherwise: Option<ExprId>) -> Flow<()> {
        let (depth, owned) = (self.scopes.len(), self.owned_count());
        self.extend_temporaries(value, depth - 1, pat.borrows(Access::Shared) || pat.borrows(Access::Mutable));
        let mut failure = self.failure();
        let bound = self.in_scope(ScopeKind::Temporaries, |this| {
            if otherwise.is_none() && pat.as_variable().is_some() {
                let typed = Typed { value: this.value(value)?, ty: this.ty(value) };
                return this.bind_value(pat, typed, Owner::Temporary(value), depth);
            }
            let place = this.place(value, pat.borrows(Access::Mutable))?;
            this.at(value, |this| this.match_place(pat, &place, None, otherwise.map(|_| &mut failure)))
        });
        let next = self.builder.current();
        if let (Some(otherwise), Some(())) = (otherwise, self.resume(failure.block)) {
            // Even the temporaries that would have lived on are gone by then.
            self.after_dropping_from(owned, |this| _ = this.in_branch(|this| this.value(otherwise)));
            self.builder.switch_to(next);
        }
        bound
    }

    /// A place to go on failure, outside all scopes that are opened from now on.
    pub(super) fn failure(&self) -> Failure {
        Failure { block: None, depth: self.scopes.len() }
    }

    /// Runs `test`, whose failures go to `failure` by way of the drops that they owe.
    pub(super) fn failing_to(
        &mut self,
        failure: &mut Failure,
        test: impl FnOnce(&mut Self, &mut Option<Block>) -> Flow<()>,
    ) -> Flow<()> {
        if !self.owns_any(failure.depth) {
            return test(self, &mut failure.block);
        }
        let mut failed = None;
        let passed = test(self, &mut failed);
        let next = self.builder.current();
        if self.resume(failed).is_some() {
            self.leave_scopes(failure.depth);
            let block = *failure.block.get_or_insert_with(|| self.builder.block());
            self.builder.jump(block);
            self.builder.switch_to(next);
        }
        passed
    }

    /// Goes on if a condition holds, with the variables of its `let`s in the innermost scope.
    pub(super) fn condition(&mut self, id: ExprId, failure: &mut Failure) -> Flow<()> {
        let body = self.body.clone();
        match body.expr(id).kind {
            ExprKind::And(left, right) => {
                self.condition(left, failure)?;
                self.condition(right, failure)
            }
            ExprKind::Let(ref pat, subject) => {
                let place = self.place(subject, pat.borrows(Access::Mutable))?;
                self.at(id, |this| this.match_place(pat, &place, None, Some(failure)))?;
                self.own_locals(pat);
                Some(())
            }
            _ => {
                let holds = self.in_branch(|this| this.value_as(id, Ty::bool()))?;
                self.failing_to(failure, |this, failed| this.require(holds, failed))
            }
        }
    }

    /// The value of `&&` or `||`.
    pub(super) fn condition_value(&mut self, id: ExprId) -> Flow {
        let (left, right, stop_on) = match self.body.expr(id).kind {
            ExprKind::And(left, right) => (left, right, false),
            ExprKind::Or(left, right) => (left, right, true),
            _ => return self.unsupported("a `let` outside a condition"),
        };
        let left = self.in_branch(|this| this.value_as(left, Ty::bool()))?;
        let right = |this: &mut Self| this.in_branch(|this| this.value_as(right, Ty::bool()));
        if let Some(&known) = self.integers.get(&left) {
            return if (known != 0) == stop_on { Some(left) } else { right(self) };
        }
        let (mut meeting, decided, undecided) = (self.meeting(Ty::bool()), self.builder.block(), self.builder.block());
        let [on_true, on_false] = if stop_on { [decided, undecided] } else { [undecided, decided] };
        self.builder.branch(left, on_true, on_false);
        self.builder.switch_to(undecided);
        let value = right(self);
        self.arrive(&mut meeting, value);
        self.builder.switch_to(decided);
        let value = self.emit(Op::Const(stop_on.into()), &[], Ty::bool());
        self.arrive(&mut meeting, Some(value));
        self.meet(meeting)
    }

    pub(super) fn if_else(&mut self, condition: ExprId, then: ExprId, otherwise: Option<ExprId>, ty: Ty) -> Flow {
        let (mut meeting, mut failure) = (self.meeting(ty), self.failure());
        // Until 2024, the temporaries of an `if let` outlive the `else`.
        let kind = if self.unit.db.edition(self.owner) >= 2024 { ScopeKind::Temporaries } else { ScopeKind::Variables };
        let value = self.in_scope(kind, |this| {
            this.condition(condition, &mut failure)?;
            this.in_branch(|this| this.value_as(then, ty))
        });
        if failure.block.is_none() {
            return value;
        }
        self.arrive(&mut meeting, value);
        self.resume(failure.block);
        let value = match otherwise {
            Some(otherwise) => self.in_branch(|this| this.value_as(otherwise, ty)),
            None => Some(self.nothing),
        };
        self.arrive(&mut meeting, value);
        self.meet(meeting)
    }

    fn with_target(
        &mut self,
        label: Label,
        header: Option<Block>,
        ty: Ty,
        lower: impl FnOnce(&mut Self) -> Flow,
    ) -> Option<(Flow, Meeting)> {
        let exit = self.meeting(ty);
        self.targets.push(Target { label, depth: self.scopes.len(), header, exit });
        let value = lower(self);
        Some((value, self.targets.pop()?.exit))
    }

    pub(super) fn endless_loop(&mut self, label: Label, body: ExprId, ty: Ty) -> Flow {
        let header = self.builder.loop_header();
        self.builder.jump(header);
        self.builder.switch_to(header);
        let (turn, exit) = self.with_target(label, Some(header), ty, |this| this.in_branch(|this| this.value(body)))?;
        if turn.is_some() {
            self.builder.jump(header);
        }
        self.meet(exit)
    }

    pub(super) fn break_out(&mut self, label: Label, value: Option<ExprId>) -> Flow {
        let index = self.targets.iter().rposition(|target| target.label == label)?;
        let value = match value {
            Some(value) => self.value_as(value, self.targets[index].exit.ty())?,
            None => self.nothing,
        };
        self.leave_scopes(self.targets[index].depth);
        let mut target = self.targets.remove(index);
        self.arrive(&mut target.exit, Some(value));
        self.targets.insert(index, target);
        None
    }

    pub(super) fn continue_loop(&mut self, label: Label) -> Flow {
        let &Target { depth, header, .. } = self.targets.iter().rfind(|target| target.label == label)?;
        self.leave_scopes(depth);
        self.builder.jump(header?);
        None
    }
}
