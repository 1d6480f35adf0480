//! `async` code. A future is a value of an unknown type, and to await one is a call of unseen code.
//!
//! Only the function that is being checked runs its body at once; a call of any other `async fn` is unseen too.

use super::unseen::foreign;
use super::{Expect, Infer};
use crate::tree::{ExprId, ExprKind};
use crate::ty::{Kind, Ty};

impl Infer<'_> {
    /// An `async` block is unseen code that is given a closure.
    pub(super) fn async_block(&mut self, it: &syn::ExprAsync) -> ExprId {
        let signature = Ty::function(&[], self.table().fresh_unseen());
        let closure = self.make_closure(signature, &[], it.capture.is_some(), |this, output| {
            let block = this.block(&it.block, None, Expect::Type(output));
            this.coerce(block, output);
            block
        });
        self.unseen_call(foreign("async"), vec![closure])
    }

    /// The task may be cancelled here, and then drops its locals and leaves what it was lent as it is.
    pub(super) fn awaited(&mut self, it: &syn::ExprAwait) -> ExprId {
        let future = self.expr(&it.base, Expect::Nothing);
        let written = match self.body.expr(future).kind {
            ExprKind::Call(callee, _)
                if let Kind::Item(id) = callee.kind()
                    && self.db.is_async(id) =>
            {
                Some(self.db.awaited_type(id).subst(callee.args()))
            }
            _ => None,
        };
        let value = self.unseen_call(foreign("await"), vec![future]);
        if let Some(written) = written {
            let written = self.solver.normalize(written);
            self.demand(self.ty(value), written);
        }
        self.with_unseen_jumps(value, "the awaiting task", false)
    }
}
