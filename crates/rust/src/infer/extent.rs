//! Where an expression starts and ends. Asking syn would print the whole expression to find out.

use proc_macro2::Span;
use syn::Expr;
use syn::spanned::Spanned;

use super::Infer;
use crate::tree::Extent;

impl Infer<'_> {
    pub(super) fn extent_of(&self, first: Span, last: Span) -> Extent {
        (!self.db.def(self.owner).in_model).then_some((first, last))
    }

    pub(super) fn extent_of_expr(&self, expr: &Expr) -> Extent {
        (!self.db.def(self.owner).in_model).then(|| (first(expr), last(expr)))
    }
}

fn first(expr: &Expr) -> Span {
    let path = |path: &syn::Path| path.segments.first().map_or_else(Span::call_site, |segment| segment.ident.span());
    match expr {
        Expr::Assign(it) => first(&it.left),
        Expr::Binary(it) => first(&it.left),
        Expr::Call(it) => first(&it.func),
        Expr::Cast(it) => first(&it.expr),
        Expr::Field(it) => first(&it.base),
        Expr::Group(it) => first(&it.expr),
        Expr::Index(it) => first(&it.expr),
        Expr::MethodCall(it) => first(&it.receiver),
        Expr::Try(it) => first(&it.expr),
        Expr::Array(it) => it.bracket_token.span.join(),
        Expr::Block(it) => it.block.brace_token.span.join(),
        Expr::Closure(it) => it.or1_token.span,
        Expr::ForLoop(it) => it.for_token.span,
        Expr::If(it) => it.if_token.span,
        Expr::Let(it) => it.let_token.span,
        Expr::Lit(it) => it.lit.span(),
        Expr::Loop(it) => it.loop_token.span,
        Expr::Match(it) => it.match_token.span,
        Expr::Paren(it) => it.paren_token.span.join(),
        Expr::Path(it) => path(&it.path),
        Expr::Reference(it) => it.and_token.span,
        Expr::Return(it) => it.return_token.span,
        Expr::Struct(it) => path(&it.path),
        Expr::Tuple(it) => it.paren_token.span.join(),
        Expr::Unary(it) => it.op.span(),
        Expr::While(it) => it.while_token.span,
        _ => expr.span(),
    }
}

/// The last token; for a construct with a body, that of its heading.
fn last(expr: &Expr) -> Span {
    match expr {
        Expr::Assign(it) => last(&it.right),
        Expr::Binary(it) => last(&it.right),
        Expr::Closure(it) => last(&it.body),
        Expr::ForLoop(it) => last(&it.expr),
        Expr::Group(it) => last(&it.expr),
        Expr::If(it) => last(&it.cond),
        Expr::Let(it) => last(&it.expr),
        Expr::Match(it) => last(&it.expr),
        Expr::Reference(it) => last(&it.expr),
        Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => last(value),
        Expr::Unary(it) => last(&it.expr),
        Expr::While(it) => last(&it.cond),
        Expr::Call(it) => it.paren_token.span.join(),
        Expr::Cast(it) => it.ty.span(),
        Expr::Field(it) => it.member.span(),
        Expr::Index(it) => it.bracket_token.span.join(),
        Expr::MethodCall(it) => it.paren_token.span.join(),
        Expr::Path(it) => it.path.segments.last().map_or_else(Span::call_site, |segment| segment.ident.span()),
        Expr::Struct(it) => it.brace_token.span.join(),
        Expr::Try(it) => it.question_token.span,
        _ => first(expr),
    }
}
