//! Calls of functions, constructors, closures and other callable values.

use super::expr::bare;
use super::path::Named;
use super::{Expect, Infer};
use crate::items::DefKind;
use crate::traits::Holds;
use crate::tree::{Access, ExprId, ExprKind};
use crate::ty::{Kind, Ty};

/// The traits of callable values, in the order in which a call tries them.
pub(super) const CALL_TRAITS: [(&str, Access); 3] =
    [("Fn", Access::Shared), ("FnMut", Access::Mutable), ("FnOnce", Access::Owned)];

impl Infer<'_> {
    pub(super) fn call(&mut self, call: &syn::ExprCall, expect: Expect) -> ExprId {
        let args: Vec<&syn::Expr> = call.args.iter().collect();
        let syn::Expr::Path(path) = bare(&call.func) else {
            let callee = self.expr(&call.func, Expect::Nothing);
            return self.call_value(callee, &args, expect);
        };
        if let Some(local) = self.path_local(path.qself.as_ref(), &path.path) {
            return self.call_value(local, &args, expect);
        }
        match self.resolve_value(path.qself.as_ref(), &path.path) {
            Named::Item(id, generic_args) if !matches!(self.db.def(id).kind, DefKind::Const { .. }) => {
                self.call_item(Ty::new(Kind::Item(id), generic_args), None, &args, expect)
            }
            Named::Unseen(callee) => {
                let args = self.unseen_arguments(&args);
                self.unseen_use(callee, true, args, self.members_behind(callee))
            }
            named => {
                let callee = self.named_value(named);
                self.call_value(callee, &args, expect)
            }
        }
    }

    /// A call of a function or a constructor, given as a type of kind `Item`.
    pub(super) fn call_item(
        &mut self,
        callee: Ty,
        receiver: Option<ExprId>,
        args: &[&syn::Expr],
        expect: Expect,
    ) -> ExprId {
        let Kind::Item(id) = callee.kind() else {
            return self.unsupported("a call of something that is not a function");
        };
        if let Some(receiver) = receiver {
            let declared = self.solver.normalize(self.db.type_of(id).arg(0).subst(callee.args()));
            self.demand(self.ty(receiver), declared);
            self.coerce(receiver, declared);
        }
        let Some(signature) = self.solver.signature(callee) else {
            return self.unsupported(format!("`{}`", self.db.path(id)));
        };
        self.solver.require_bounds(id, callee.args());
        let (inputs, output) = signature.split_last();
        let inputs = &inputs[usize::from(receiver.is_some())..];
        let args: Vec<ExprId> = receiver.into_iter().chain(self.arguments(args, inputs, output, expect)).collect();
        match self.as_constructor(Named::Item(id, callee.args())) {
            Some((ty, variant)) => self.construct(ty, variant, args),
            None => self.add(ExprKind::Call(callee, args), output),
        }
    }

    /// Checks closures last, as the other arguments may tell their signatures.
    fn arguments(&mut self, args: &[&syn::Expr], inputs: &[Ty], output: Ty, expect: Expect) -> Vec<ExprId> {
        if args.len() != inputs.len() {
            self.fail(format!("a call with {} arguments for {} parameters", args.len(), inputs.len()));
            return Vec::new();
        }
        // What the result should be says what the arguments should be coerced to, as in `Some(&array)`.
        let hints = match expect {
            Expect::Type(expected) => self.table().supposing(output, expected, inputs),
            _ => None,
        };
        let mut checked = vec![None; args.len()];
        for closures in [false, true] {
            for (index, &arg) in args.iter().enumerate() {
                if matches!(bare(arg), syn::Expr::Closure(_)) == closures {
                    let hint = hints.as_ref().map_or(inputs[index], |hints| hints[index]);
                    checked[index] = Some(self.argument(arg, inputs[index], hint));
                }
            }
        }
        checked.into_iter().flatten().collect()
    }

    fn argument(&mut self, arg: &syn::Expr, declared: Ty, hint: Ty) -> ExprId {
        let hint = if self.solver.table.is_open(hint) { declared } else { hint };
        let expect = self.expect_value(hint);
        let id = self.expr(arg, expect);
        if hint != declared && matches!(expect, Expect::Type(_)) && self.ty(id).kind() != Kind::Never {
            self.try_coerce(id, hint);
        }
        self.coerce(id, declared);
        id
    }

    fn call_value(&mut self, mut callee: ExprId, args: &[&syn::Expr], expect: Expect) -> ExprId {
        for taken in 0.. {
            let ty = self.structure(self.ty(callee));
            if let Some((signature, access)) = self.callable(ty, args.len()) {
                let (inputs, output) = signature.split_last();
                let args = self.arguments(args, inputs, output, expect);
                return self.add(ExprKind::Invoke { callee, access, args }, output);
            }
            let Some(step) = self.deref_step(ty, taken) else { break };
            callee = self.follow(callee, &[step]);
        }
        let mut all = vec![self.lend(callee)];
        all.extend(self.unseen_arguments(args));
        self.unseen_call(Kind::Foreign(crate::name::Name::new("()")).into(), all)
    }

    /// The signature of a value of type `ty`, and what a call needs of it.
    fn callable(&mut self, ty: Ty, arity: usize) -> Option<(Ty, Option<Access>)> {
        match ty.kind() {
            Kind::Closure(..) => return Some((self.solver.signature(ty)?, None)),
            Kind::Item(_) | Kind::FnPtr => return Some((self.solver.signature(ty)?, Some(Access::Shared))),
            Kind::Param(..) | Kind::Projection(_) | Kind::Hidden(_) | Kind::Dyn => {}
            _ => return None,
        }
        let inputs: Vec<Ty> = (0..arity).map(|_| self.table().fresh()).collect();
        let args = [ty, Ty::tuple(&inputs)];
        let (name, access) = CALL_TRAITS
            .into_iter()
            .find(|(name, _)| self.solver.evaluate(self.db.lang_trait(name, &args)) >= Holds::Maybe)?;
        self.solver.require(self.db.lang_trait(name, &args));
        let output = self.solver.normalize(self.db.lang_projection("FnOnce", "Output", &args));
        Some((self.known(Ty::function(&inputs, output)), Some(access)))
    }
}
