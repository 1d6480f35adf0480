//! Blocks and their statements.

use super::{Expect, Infer};
use crate::items::is_undecided;
use crate::tree::{ExprId, ExprKind, LocalId, Stmt};
use crate::ty::Ty;

impl Infer<'_> {
    pub(super) fn block(&mut self, block: &syn::Block, label: Option<&syn::Label>, expect: Expect) -> ExprId {
        if label.is_none() {
            return self.scoped(|this| this.plain_block(block, expect));
        }
        let (label, value, mut join) =
            self.with_target(label, false, expect, |this| this.scoped(|this| this.plain_block(block, expect)));
        self.diverges &= join.is_empty();
        self.join_branch(&mut join, value);
        let tail = Some(self.add(ExprKind::Statement(value), self.ty(value)));
        self.add(ExprKind::Block { label: Some(label), stmts: Vec::new(), tail }, join.finish())
    }

    fn plain_block(&mut self, block: &syn::Block, expect: Expect) -> ExprId {
        let item = |stmt: &syn::Stmt| if let syn::Stmt::Item(item) = stmt { Some(item.clone()) } else { None };
        let items: Vec<syn::Item> = block.stmts.iter().filter_map(item).collect();
        if !items.is_empty() {
            self.scope = self.db.collect_block(self.scope, items);
            self.blocks.push((self.scope, LocalId(self.body.locals.len() as u32)));
        }
        let outer_diverges = std::mem::take(&mut self.diverges);
        let (mut stmts, mut tail) = (Vec::new(), None);
        for (index, stmt) in block.stmts.iter().enumerate() {
            let is_last = index + 1 == block.stmts.len();
            match stmt {
                syn::Stmt::Item(_) => {}
                syn::Stmt::Local(local) => stmts.push(self.let_statement(local)),
                syn::Stmt::Expr(expr, None) if is_last => tail = Some(self.expr(expr, expect)),
                syn::Stmt::Expr(expr, None) => stmts.push(Stmt::Expr(self.coerced(expr, Ty::unit()))),
                syn::Stmt::Expr(expr, Some(_)) => {
                    let discarded = self.expr(expr, Expect::Nothing);
                    self.assume_result(discarded, Ty::unit());
                    stmts.push(Stmt::Expr(discarded));
                }
                syn::Stmt::Macro(it) if is_last && it.semi_token.is_none() => tail = Some(self.unseen_macro(&it.mac)),
                syn::Stmt::Macro(it) => stmts.push(Stmt::Expr(self.unseen_macro(&it.mac))),
            }
        }
        let ty = match tail {
            Some(tail) => self.tail_type(tail, expect),
            None if self.diverges => Ty::never(),
            None => return self.block_without_value(stmts, block, expect, outer_diverges),
        };
        self.diverges |= outer_diverges;
        self.add(ExprKind::Block { label: None, stmts, tail }, ty)
    }

    fn tail_type(&mut self, tail: ExprId, expect: Expect) -> Ty {
        if let (Expect::Type(_), Some(expected)) = (expect, self.expected(expect)) {
            self.try_coerce(tail, expected);
        }
        self.ty(tail)
    }

    /// A block that ends in a statement. If it must have a value, an unseen macro or call in it must never finish.
    fn block_without_value(&mut self, stmts: Vec<Stmt>, block: &syn::Block, expect: Expect, diverged: bool) -> ExprId {
        self.diverges = diverged;
        let ends_unseen = matches!(block.stmts.last(), Some(syn::Stmt::Macro(_)))
            || matches!(stmts.last(), Some(&Stmt::Expr(last)) if self.is_unseen(self.ty(last)) || matches!(self.body.expr(last).kind, ExprKind::Unseen { .. }));
        let needs_value = self.expected(expect).is_some_and(|ty| ty != Ty::unit() && !self.is_unseen(ty));
        if ends_unseen && needs_value && matches!(expect, Expect::Type(_)) {
            let tail = self.never_reached();
            return self.add(ExprKind::Block { label: None, stmts, tail: Some(tail) }, Ty::never());
        }
        self.add(ExprKind::Block { label: None, stmts, tail: None }, Ty::unit())
    }

    fn let_statement(&mut self, local: &syn::Local) -> Stmt {
        if is_undecided(&local.attrs) {
            self.fail("a `let` that depends on the profile".into());
        }
        let (pat, written) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, Some(self.written_type(&typed.ty))),
            pat => (pat, None),
        };
        let Some(init) = &local.init else {
            let ty = written.unwrap_or_else(|| self.table().fresh());
            return Stmt::Let { pat: self.pattern(pat, ty), value: None, otherwise: None };
        };
        let ty = written.unwrap_or_else(|| self.table().fresh());
        let value = self.coerced(&init.expr, ty);
        if matches!(pat, syn::Pat::Wild(_)) && written.is_none() {
            self.assume_result(value, Ty::unit());
        }
        let (value, ty) = if self.ty(value) == Ty::never() { (value, ty) } else { self.matched(value, [pat]) };
        let otherwise = init.diverge.as_ref().map(|(_, otherwise)| {
            let diverges = self.diverges;
            let otherwise = self.coerced(otherwise, Ty::never());
            self.diverges = diverges;
            otherwise
        });
        Stmt::Let { pat: self.pattern(pat, ty), value: Some(value), otherwise }
    }
}
