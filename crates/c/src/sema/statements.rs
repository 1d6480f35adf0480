//! Statements (C11 6.8). Loops, `break`, `continue` and `case` all become labels and jumps.

use lang_c::ast::{
    self, AsmStatement, BlockItem, Declaration, Expression, ForInitializer, ForStatement, LabeledStatement, Statement,
    SwitchStatement,
};
use lang_c::span::Node;

use super::{Result, Sema, refuse};
use crate::syntax::{Refusal, Span};
use crate::tree::{Case, Expr, ExprKind, Label, LabelId, Stmt};
use crate::types::{Int, Type};

/// The innermost `switch`.
pub(super) struct Switch {
    int: Int,
    cases: Vec<Case>,
    default: Option<LabelId>,
    /// The locals from this one on are declared inside it.
    first_local: usize,
    refusal: Option<Refusal>,
}

/// The parts of any of the three loops.
struct Loop<'a> {
    head: Span,
    test_before: Option<&'a Node<Expression>>,
    body: &'a Node<Statement>,
    step: Option<&'a Node<Expression>>,
    test_after: Option<&'a Node<Expression>>,
}

impl Sema<'_> {
    pub(super) fn block_items(&mut self, items: &[Node<BlockItem>]) -> Vec<Stmt> {
        let mut out = Vec::new();
        for item in items {
            match &item.node {
                BlockItem::Declaration(declaration) => self.local_declaration(declaration, &mut out),
                BlockItem::StaticAssert(assertion) => {
                    self.recover(self.span(item), &mut out, |sema, _| sema.static_assertion(assertion));
                }
                BlockItem::Statement(statement) => self.statement(statement, &mut out),
            }
        }
        out
    }

    fn recover(&mut self, span: Span, out: &mut Vec<Stmt>, run: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<()>) {
        if let Err(refusal) = run(self, out) {
            self.refused.push(span);
            out.push(Stmt::Unsupported(refusal));
        }
    }

    fn local_declaration(&mut self, declaration: &Node<Declaration>, out: &mut Vec<Stmt>) {
        self.recover(self.span(declaration), out, |sema, out| {
            let statements = sema.declaration(declaration);
            out.extend(statements.inspect_err(|refusal| sema.refuse_declaration(&declaration.node, refusal))?);
            Ok(())
        });
    }

    /// Analyses an expression and finishes it; if either fails, an unsupported expression of type `ty` stands in.
    fn full_expression(
        &mut self,
        expression: &Node<Expression>,
        ty: Int,
        finish: impl FnOnce(&mut Self, Expr) -> Result<Expr>,
    ) -> Expr {
        let span = self.span(expression);
        self.value(expression).and_then(|value| finish(self, value)).unwrap_or_else(|refusal| {
            self.refused.push(span);
            Expr { kind: ExprKind::Unsupported(refusal.into()), ty: ty.into(), span }
        })
    }

    fn test(&mut self, expression: &Node<Expression>) -> Expr {
        self.full_expression(expression, Int::BOOL, |sema, value| sema.condition(value))
    }

    fn effect(&mut self, expression: &Node<Expression>) -> Stmt {
        Stmt::Expr(self.full_expression(expression, Int::INT, |_, value| Ok(value)))
    }

    fn substatement(&mut self, statement: &Node<Statement>) -> Vec<Stmt> {
        let mut out = Vec::new();
        self.statement(statement, &mut out);
        out
    }

    fn statement(&mut self, statement: &Node<Statement>, out: &mut Vec<Stmt>) {
        let span = self.span(statement);
        self.recover(span, out, |sema, out| sema.try_statement(&statement.node, span, out));
    }

    fn try_statement(&mut self, statement: &Statement, span: Span, out: &mut Vec<Stmt>) -> Result<()> {
        let jump = |label: Option<LabelId>| label.map_or_else(|| refuse(span, "a stray jump"), |l| Ok(Stmt::Goto(l)));
        match statement {
            Statement::Labeled(labeled) => self.labeled(&labeled.node, out)?,
            Statement::Compound(items) => {
                let (scope, statements) = self.scoped(|sema| sema.block_items(items));
                out.push(Stmt::Block(scope, statements));
            }
            Statement::Expression(expression) => out.extend(expression.as_ref().map(|e| self.effect(e))),
            Statement::If(Node { node, .. }) => {
                let (condition, then) = (self.test(&node.condition), self.substatement(&node.then_statement));
                let otherwise = node.else_statement.as_ref().map(|s| self.substatement(s)).unwrap_or_default();
                out.push(Stmt::If(condition, then, otherwise));
            }
            Statement::Switch(switch) => self.switch(&switch.node, out)?,
            Statement::While(Node { node, .. }) => {
                let head = self.head(span, &node.statement);
                let test_before = Some(&*node.expression);
                self.any_loop(&Loop { head, test_before, body: &node.statement, step: None, test_after: None }, out);
            }
            Statement::DoWhile(Node { node, .. }) => {
                let (head, test_after) = (self.head(span, &node.statement), Some(&*node.expression));
                self.any_loop(&Loop { head, test_before: None, body: &node.statement, step: None, test_after }, out);
            }
            Statement::For(Node { node, .. }) => {
                let (scope, statements) = self.scoped(|sema| sema.for_loop(node, span));
                out.push(Stmt::Block(scope, statements));
            }
            Statement::Goto(name) => out.push(Stmt::Goto(self.named_label(&name.node.name))),
            Statement::Continue => out.push(jump(self.frame.continue_label)?),
            Statement::Break => out.push(jump(self.frame.break_label)?),
            Statement::Return(value) => out.push(Stmt::Return(self.returned(value.as_deref())?, span)),
            Statement::Asm(asm) if self.is_barrier(&asm.node) => {}
            Statement::Asm(_) => return refuse(span, "inline assembly"),
        }
        Ok(())
    }

    /// Assembly with no text and no operands only restrains the optimiser.
    fn is_barrier(&self, asm: &AsmStatement) -> bool {
        let template = match asm {
            AsmStatement::GnuBasic(template) => template,
            AsmStatement::GnuExtended(asm) if asm.outputs.is_empty() && asm.inputs.is_empty() => &asm.template,
            AsmStatement::GnuExtended(_) => return false,
        };
        self.string_units(self.span(template)).is_ok_and(|(units, _)| units.is_empty())
    }

    fn returned(&mut self, value: Option<&Node<Expression>>) -> Result<Option<Expr>> {
        let result = self.frame.id.map_or(Type::void(), |id| self.program.functions[id.0].signature.result.clone());
        value.map(|value| self.value(value).and_then(|value| self.convert(value, &result))).transpose()
    }

    fn new_label(&mut self) -> LabelId {
        self.frame.body.labels.push(Label::default());
        LabelId(self.frame.body.labels.len() - 1)
    }

    fn named_label(&mut self, name: &str) -> LabelId {
        let label = self.frame.named_labels.get(name).copied().unwrap_or_else(|| self.new_label());
        *self.frame.named_labels.entry(name.to_owned()).or_insert(label)
    }

    fn place_label(&mut self, label: LabelId) -> Stmt {
        self.frame.body.labels[label.0].scope = Some(self.frame.scope);
        Stmt::Label(label)
    }

    fn labeled(&mut self, labeled: &LabeledStatement, out: &mut Vec<Stmt>) -> Result<()> {
        let span = self.span(&labeled.label);
        let (label, first_skipped) = match &labeled.label.node {
            ast::Label::Identifier(name) => (self.named_label(&name.node.name), 0),
            case => self.case(case, span)?,
        };
        if self.frame.body.labels[label.0].scope.is_some() {
            return refuse(span, "a label that is defined twice");
        }
        self.frame.body.locals[first_skipped..].iter_mut().for_each(|local| local.skippable = true);
        out.push(self.place_label(label));
        self.statement(&labeled.statement, out);
        Ok(())
    }

    /// Adds a case to the switch. Returns its label, and the first local that a jump to it may pass.
    fn case(&mut self, case: &ast::Label, span: Span) -> Result<(LabelId, usize)> {
        let label = self.new_label();
        let mut bounds = |low, high| Ok(Some((self.integer_constant(low)?.0, self.integer_constant(high)?.0)));
        let range = match case {
            ast::Label::Case(value) => bounds(value, value),
            ast::Label::CaseRange(range) => bounds(&range.node.low, &range.node.high),
            _ => Ok(None),
        };
        let Some(switch) = &mut self.frame.switch else { return refuse(span, "a case outside a switch") };
        let repeated = match range {
            Ok(Some((low, high))) => {
                let (low, high) = (switch.int.wrap(low), switch.int.wrap(high));
                let repeated = switch.cases.iter().any(|case| case.low <= high && low <= case.high);
                switch.cases.extend((low <= high).then_some(Case { low, high, label }));
                repeated
            }
            Ok(None) => switch.default.replace(label).is_some(),
            Err(refusal) => switch.refusal.replace(refusal).is_some(),
        };
        if repeated {
            switch.refusal.get_or_insert(Refusal { reason: "a repeated case".into(), span });
        }
        Ok((label, switch.first_local))
    }

    fn switch(&mut self, statement: &SwitchStatement, out: &mut Vec<Stmt>) -> Result<()> {
        let value = self.full_expression(&statement.expression, Int::LONG, |sema, value| sema.promote_integer(value));
        let (int, first_local) = (value.ty.int().unwrap_or(Int::LONG), self.frame.body.locals.len());
        let switch = Switch { int, cases: Vec::new(), default: None, first_local, refusal: None };
        let end = self.new_label();
        let outer = (self.frame.switch.replace(switch), self.frame.break_label.replace(end));
        let body = self.substatement(&statement.statement);
        let switch = std::mem::replace(&mut self.frame.switch, outer.0);
        self.frame.break_label = outer.1;
        let Some(Switch { cases, default, refusal, .. }) = switch else { return Ok(()) };
        let default = default.unwrap_or(end);
        self.recover(value.span, out, |_, out| {
            refusal.map_or(Ok(()), Err)?;
            out.push(Stmt::Switch { value, cases, default });
            Ok(())
        });
        out.extend(body);
        out.push(self.place_label(end));
        Ok(())
    }

    /// The part of a statement before its body.
    fn head(&self, statement: Span, body: &Node<Statement>) -> Span {
        Span { last: self.span(body).first.saturating_sub(1).max(statement.first), ..statement }
    }

    fn for_loop(&mut self, statement: &ForStatement, span: Span) -> Vec<Stmt> {
        let mut out = Vec::new();
        match &statement.initializer.node {
            ForInitializer::Expression(expression) => out.push(self.effect(expression)),
            ForInitializer::Declaration(declaration) => self.local_declaration(declaration, &mut out),
            ForInitializer::Empty | ForInitializer::StaticAssert(_) => {}
        }
        let (test_before, step, body) =
            (statement.condition.as_deref(), statement.step.as_deref(), &statement.statement);
        self.any_loop(&Loop { head: self.head(span, body), test_before, body, step, test_after: None }, &mut out);
        out
    }

    fn any_loop(&mut self, parts: &Loop, out: &mut Vec<Stmt>) {
        let [start, next, end] = [(); 3].map(|()| self.new_label());
        let leave_unless = |sema: &mut Self, test| Stmt::If(sema.test(test), Vec::new(), vec![Stmt::Goto(end)]);
        self.frame.body.labels[start.0].starts_loop = Some(parts.head);
        out.push(self.place_label(start));
        out.extend(parts.test_before.map(|test| leave_unless(self, test)));
        let outer = (self.frame.break_label.replace(end), self.frame.continue_label.replace(next));
        self.statement(parts.body, out);
        (self.frame.break_label, self.frame.continue_label) = outer;
        out.push(self.place_label(next));
        out.extend(parts.step.map(|step| self.effect(step)));
        out.extend(parts.test_after.map(|test| leave_unless(self, test)));
        out.extend([Stmt::Goto(start), self.place_label(end)]);
    }

    /// A GNU statement expression, whose value is that of its last statement.
    pub(super) fn statement_expression(&mut self, statement: &Node<Statement>, span: Span) -> Result<Expr> {
        let (Statement::Compound(items), false) = (&statement.node, self.at_file_scope()) else {
            return refuse(span, "a statement expression outside a function");
        };
        let inside = |sema: &mut Self| sema.scoped(|sema| sema.block_items(items));
        let (scope, mut statements) = self.with(|sema| &mut sema.wants_constant, false, inside).0;
        let ends_empty = matches!(
            items.last().map(|item| &item.node),
            Some(BlockItem::Statement(Node { node: Statement::Expression(None), .. }) | BlockItem::Declaration(_))
        );
        let result = match statements.pop_if(|last| matches!(last, Stmt::Expr(_)) && !ends_empty) {
            Some(Stmt::Expr(Expr { kind: ExprKind::Unsupported(refusal), .. })) => return Err(*refusal),
            Some(Stmt::Expr(result)) => Some(Box::new(result)),
            _ => None,
        };
        let ty = result.as_ref().map_or(Type::void(), |result| result.ty.clone());
        Ok(Expr { kind: ExprKind::Block(scope, statements, result), ty, span })
    }
}
