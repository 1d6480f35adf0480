//! Closures: their signatures, from what is written and from the bounds that they must meet.

use super::call::CALL_TRAITS;
use super::{Expect, Infer};
use crate::tree::{Access, Closure, ExprId, ExprKind, LocalId};
use crate::ty::{Kind, Ty};

impl Infer<'_> {
    pub(super) fn closure(&mut self, closure: &syn::ExprClosure, expect: Expect) -> ExprId {
        if closure.asyncness.is_some() {
            return self.unsupported("`async` closures have no model");
        }
        let signature = self.closure_signature(closure, expect);
        let params: Vec<&syn::Pat> = closure.inputs.iter().collect();
        self.make_closure(signature, &params, closure.capture.is_some(), |this, output| {
            this.coerced(&closure.body, output)
        })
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
        let expected = self.known(expected);
        let bounds = match expected.kind() {
            Kind::FnPtr => {
                self.table().unify(expected, signature);
                return signature;
            }
            Kind::Var(_) => self.db.elaborate(self.solver.undecided()),
            _ => self.solver.own_bounds(expected),
        };
        for bound in bounds {
            let subject = if bound.kind() == Kind::Equals { bound.arg(0) } else { bound };
            let owner = match subject.kind() {
                Kind::Implements(id) => id,
                Kind::Projection(member) => self.db.parent(member),
                _ => continue,
            };
            if subject.arg(0) == expected && CALL_TRAITS.iter().any(|&(name, _)| self.db.std_name(owner) == name) {
                self.table().unify(subject.arg(1), Ty::tuple(&inputs));
                if bound.kind() == Kind::Equals {
                    self.table().unify(bound.arg(1), output);
                }
            }
        }
        if self.is_unseen(expected) {
            self.table().taint(signature);
        }
        signature
    }
}
