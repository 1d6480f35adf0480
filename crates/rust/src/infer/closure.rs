//! Closures: their signatures, from what is written and from the bounds that they must meet.

use super::call::CALL_TRAITS;
use super::{Expect, Infer};
use crate::tree::{Access, Closure, ExprId, ExprKind, LocalId};
use crate::ty::{Kind, Ty};

impl Infer<'_> {
    pub(super) fn closure(&mut self, closure: &syn::ExprClosure, expect: Expect) -> ExprId {
        if closure.asyncness.is_some() {
            return self.unsupported("an `async` closure");
        }
        let signature = self.closure_signature(closure, expect);
        let params: Vec<&syn::Pat> = closure.inputs.iter().collect();
        self.make_closure(signature, &params, closure.capture.is_some(), |this, output| {
            this.coerced(&closure.body, output)
        })
    }

    /// A `const` block is a body of its own, like a closure, whose types are inferred with those around it.
    pub(super) fn inline_constant(&mut self, block: &syn::Block, expect: Expect) -> ExprId {
        let output = self.table().fresh();
        let id = self.make_closure(Ty::function(&[], output), &[], false, |this, output| {
            let value = this.block(block, None, expect);
            this.coerce(value, output);
            value
        });
        let expr = &mut self.body.exprs[id.0 as usize];
        (expr.kind, expr.ty) = (ExprKind::Const(expr.ty), output);
        id
    }

    /// A closure whose body `check` gives, for the type of its result.
    pub(super) fn make_closure(
        &mut self,
        signature: Ty,
        params: &[&syn::Pat],
        is_move: bool,
        check: impl FnOnce(&mut Self, Ty) -> ExprId,
    ) -> ExprId {
        let (inputs, output) = signature.split_last();
        let first_local = LocalId(self.body.locals.len() as u32);
        let outer = (std::mem::take(&mut self.targets), std::mem::replace(&mut self.output, output), self.diverges);
        let (params, value) = self.scoped(|this| {
            let params = params.iter().zip(inputs).map(|(pat, &ty)| this.pattern(pat, ty)).collect();
            (params, check(this, output))
        });
        (self.targets, self.output, self.diverges) = outer;
        let index = self.body.closures.len() as u32;
        self.body.closures.push(Closure {
            params,
            value,
            is_move,
            first_local,
            captures: Vec::new(),
            access: Access::Shared,
        });
        let args = [&self.db.generics(self.owner).params[..], &[signature]].concat();
        self.add(ExprKind::Closure(index), Ty::new(Kind::Closure(self.owner, index), &args))
    }

    fn closure_signature(&mut self, closure: &syn::ExprClosure, expect: Expect) -> Ty {
        let inputs: Vec<Ty> = closure.inputs.iter().map(|_| self.table().fresh()).collect();
        let output = match &closure.output {
            syn::ReturnType::Type(_, ty) => self.written_type(ty),
            syn::ReturnType::Default => self.table().fresh(),
        };
        for (input, &ty) in closure.inputs.iter().zip(&inputs) {
            if let syn::Pat::Type(typed) = input {
                let written = self.written_type(&typed.ty);
                self.demand(written, ty);
            }
        }
        let signature = Ty::function(&inputs, output);
        let (Expect::Type(expected) | Expect::Hint(expected)) = expect else { return signature };
        let (expected_inputs, expected_output) = self.expected_signature(expected);
        for (expected, own) in [(expected_inputs, Ty::tuple(&inputs)), (expected_output, output)] {
            if let Some(expected) = expected {
                self.table().unify(expected, own);
            }
        }
        if self.is_unseen(expected) {
            self.table().taint(signature);
        }
        signature
    }

    /// The parameters, as a tuple, and the result of a function that will be used as a `ty`, as far as its bounds tell.
    fn expected_signature(&mut self, ty: Ty) -> (Option<Ty>, Option<Ty>) {
        let ty = self.known(ty);
        let bounds = match ty.kind() {
            Kind::FnPtr => return (Some(Ty::tuple(ty.split_last().0)), Some(ty.split_last().1)),
            Kind::Var(_) => self.db.elaborate(self.solver.undecided()),
            _ => self.solver.own_bounds(ty),
        };
        let (mut inputs, mut output) = (None, None);
        for bound in bounds {
            let subject = if bound.kind() == Kind::Equals { bound.arg(0) } else { bound };
            let owner = match subject.kind() {
                Kind::Implements(id) => id,
                Kind::Projection(member) => self.db.parent(member),
                _ => continue,
            };
            if subject.arg(0) == ty && CALL_TRAITS.iter().any(|&(name, _)| self.db.std_name(owner) == name) {
                inputs = inputs.or(Some(subject.arg(1)));
                output = output.or((bound.kind() == Kind::Equals).then(|| bound.arg(1)));
            }
        }
        (inputs, output)
    }

    /// `|a, b| callee(a, b)`, for an unseen path that is passed where a generic function is expected.
    pub(super) fn forwarding_closure(&mut self, callee: Ty, expect: Expect) -> Option<ExprId> {
        let Expect::Type(expected) = expect else { return None };
        let (inputs, output) = self.solver.table.is_open(expected).then(|| self.expected_signature(expected))?;
        let inputs = self.shallow(inputs?);
        let signature = Ty::function(inputs.args(), output.unwrap_or_else(|| self.table().fresh()));
        let names: Vec<syn::Ident> =
            (0..inputs.args().len()).map(|at| quote::format_ident!("__argument{at}")).collect();
        let params: Vec<syn::Pat> = names.iter().map(|name| syn::parse_quote!(#name)).collect();
        let args: Vec<syn::Expr> = names.iter().map(|name| syn::parse_quote!(#name)).collect();
        (inputs.kind() == Kind::Tuple).then(|| {
            self.make_closure(signature, &params.iter().collect::<Vec<_>>(), false, |this, output| {
                let args = this.unseen_arguments(&args.iter().collect::<Vec<_>>());
                let call = this.unseen_use(callee, true, args, this.members_behind(callee));
                this.coerce(call, output);
                call
            })
        })
    }
}
