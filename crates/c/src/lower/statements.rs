//! Statements, and jumps that enter and leave scopes.

use equiv_ir::{self as ir, Binary, Compare, Op, Value};

use super::Frame;
use crate::tree::{Case, Expr, LabelId, ScopeId, Stmt};

impl Frame<'_, '_> {
    /// `kept` is how many accesses belong to an enclosing expression; `usize::MAX` inside a statement expression.
    pub(super) fn statements(&mut self, statements: &[Stmt], kept: usize) {
        for statement in statements {
            self.sequenced(|frame| frame.statement(statement, kept));
            self.accesses.truncate(kept);
        }
    }

    fn statement(&mut self, statement: &Stmt, kept: usize) {
        match statement {
            Stmt::Expr(value) => self.discard(value),
            Stmt::Declare(local, entries, span) => {
                self.at(*span, |frame| frame.declare_local(*local, entries.as_deref()))
            }
            Stmt::Block(scope, statements) => self.in_scope(*scope, |frame| frame.statements(statements, kept)),
            Stmt::If(condition, then, otherwise) => {
                let arms = [then, otherwise].map(|statements| (statements, self.shortcut(statements)));
                let blocks = arms.map(|(_, shortcut)| shortcut.unwrap_or_else(|| self.builder.block()));
                self.branch(condition, blocks[0], blocks[1]);
                let after = self.builder.block();
                for ((statements, _), block) in arms.into_iter().zip(blocks).filter(|((_, jump), _)| jump.is_none()) {
                    self.builder.switch_to(block);
                    self.statements(statements, kept);
                    self.builder.jump(after);
                }
                self.builder.switch_to(after);
            }
            Stmt::Label(label) => {
                let block = self.label(*label);
                self.continue_in(block);
            }
            Stmt::Goto(label) => {
                let target = self.edge_to(*label);
                self.builder.jump(target);
            }
            Stmt::Switch { value, cases, default } => self.at(value.span, |frame| frame.switch(value, cases, *default)),
            Stmt::Return(value, span) => self.at(*span, |frame| match value {
                Some(value) => {
                    let parts = frame.value(value);
                    if frame.returns_non_null {
                        frame.require_non_null_result(&parts);
                    }
                    frame.finish_with(parts);
                }
                None => frame.finish_without_value(),
            }),
            Stmt::Unsupported(refusal) => self.refuse(refusal),
        }
    }

    pub(super) fn in_scope<T>(&mut self, scope: ScopeId, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope;
        self.enter_scope(scope);
        let result = inside(self);
        self.leave_scope(scope);
        self.scope = outer;
        result
    }

    /// Where statements go, if they are only a jump.
    fn shortcut(&mut self, statements: &[Stmt]) -> Option<ir::Block> {
        if let [Stmt::Goto(label)] = statements { Some(self.edge_to(*label)) } else { None }
    }

    fn label(&mut self, id: LabelId) -> ir::Block {
        let block = self.labels[id.0].unwrap_or_else(|| match self.body.labels[id.0].starts_loop {
            Some(head) => self.at(head, |frame| frame.builder.loop_header()),
            None => self.builder.block(),
        });
        *self.labels[id.0].insert(block)
    }

    /// The block that a jump from here to a label goes to, which first leaves and enters the scopes between.
    fn edge_to(&mut self, label: LabelId) -> ir::Block {
        let chain =
            |scope: ScopeId| std::iter::successors(Some(scope), |scope| self.body.scopes[scope.0]).collect::<Vec<_>>();
        let (mut left, mut entered) = (chain(self.scope), chain(self.body.labels[label.0].scope.unwrap_or_default()));
        while !left.is_empty() && left.last() == entered.last() {
            left.pop();
            entered.pop();
        }
        let target = self.label(label);
        if !left.iter().chain(&entered).any(|scope| self.scope_has_work(*scope)) {
            return target;
        }
        let (here, scope, edge) = (self.builder.current(), self.scope, self.builder.block());
        self.builder.switch_to(edge);
        left.into_iter().for_each(|scope| self.leave_scope(scope));
        entered.into_iter().rev().for_each(|scope| self.enter_scope(scope));
        self.builder.jump(target);
        self.builder.switch_to(here);
        self.scope = scope;
        edge
    }

    fn switch(&mut self, value: &Expr, cases: &[Case], default: LabelId) {
        let value = self.scalar(value);
        for case in cases {
            let matches = self.matches(value, case);
            let (target, next) = (self.edge_to(case.label), self.builder.block());
            self.builder.branch(matches, target, next);
            self.builder.switch_to(next);
        }
        let target = self.edge_to(default);
        self.builder.jump(target);
    }

    fn matches(&mut self, value: Value, case: &Case) -> Value {
        let low = self.constant_like(case.low, value);
        if case.low == case.high {
            return self.test(Op::Compare(Compare::Eq), &[value, low]);
        }
        let past_low = self.binary(Binary::Sub, value, low);
        self.compare_with(Compare::Ule, past_low, case.high.wrapping_sub(case.low))
    }
}
