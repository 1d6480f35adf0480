//! What becomes of a callee that cannot be modelled in full: from the point where the model ends, it is unseen code.
//!
//! The rest of such a call is decided by the function's code, its arguments as they were at the start, and the answers
//! of the externs so far. So it can be one extern, named by a digest of that code, and a callee that has not changed
//! costs its callers nothing.

use equiv_ir::{FaultKind, FunctionId, Terminator};

use super::function::{Flow, Lowering, Typed};
use super::types::Property;
use super::{Instance, Unit, function};
use crate::name::Name;
use crate::tree::ExprKind;
use crate::ty::{Kind, Ty};

/// How much of a function is left to an extern.
#[derive(Clone)]
pub(super) enum Coverage {
    /// None: what cannot be modelled is a fault.
    Exact,
    /// Whatever follows something that cannot be modelled.
    Partial,
    /// All of it, for this reason.
    Opaque(String),
}

/// The extern that finishes a call.
pub(super) struct Fallback {
    callee: Ty,
    /// The arguments, and what the references among them referred to at the start.
    args: Vec<Typed>,
    /// How many places have used it, each of which is an operation of its own.
    uses: u32,
}

impl Unit<'_> {
    /// Gives a declared function its body.
    pub(super) fn define(&mut self, instance: Instance, id: FunctionId) {
        let may_fall_back =
            !matches!(instance, Instance::Assumption(_) | Instance::Drop(_)) && self.first != Some(instance);
        if may_fall_back && self.raw_pointers.are_hidden && self.wraps_unsafe_code(instance) {
            return function::lower(self, instance, id, Coverage::Opaque("unsafe code with raw pointers".into()));
        }
        function::lower(self, instance, id, Coverage::Exact);
        if self.dynamic.will_be_redone() {
            return;
        }
        // Types that inference took to be the same may turn out to differ, where unseen code is involved.
        let ill_formed = self.module.verify_function(id).is_err();
        let gap =
            if ill_formed { Some("code whose types could not be worked out".to_owned()) } else { self.first_gap(id) };
        // Where the model gives up, it is on state that it does not keep, so no extern could stand for the rest.
        let is_in_model = matches!(instance, Instance::Item(item) if matches!(item.kind(), Kind::Item(id) if self.db.def(id).in_model));
        match gap {
            Some(_) if is_in_model && !ill_formed => {}
            Some(reason) if may_fall_back => {
                let coverage =
                    if !ill_formed && self.can_resume(instance) { Coverage::Partial } else { Coverage::Opaque(reason) };
                function::lower(self, instance, id, coverage);
            }
            Some(_) if ill_formed => {
                let (name, span) = (self.module.functions[id].name.clone(), self.module.functions[id].span);
                self.give_up(id, &format!("`{name}`, whose types could not be worked out"), span);
            }
            _ => {}
        }
    }

    fn first_gap(&self, id: FunctionId) -> Option<String> {
        self.module.functions[id].blocks.values().find_map(|block| match &block.terminator {
            Terminator::Fault(fault) if fault.kind == FaultKind::Unsupported => Some(fault.message.to_string()),
            _ => None,
        })
    }

    /// Whether all that a call starts from can be handed to an extern later.
    fn can_resume(&mut self, instance: Instance) -> bool {
        let inputs = self.signature(instance).split_last().0;
        self.db.variables().is_empty()
            && inputs.iter().all(|&ty| {
                let held = if self.is_pointer(ty) { ty.arg(0) } else { ty };
                !self.has(held, Property::HoldsPointer)
            })
    }

    /// Whether an instance is a function of the crate with unsafe code, whose raw pointers are its own affair.
    fn wraps_unsafe_code(&mut self, instance: Instance) -> bool {
        let Instance::Item(item) = instance else { return false };
        let Kind::Item(id) = item.kind() else { return false };
        let is_safe = self.db.fn_signature(id).is_some_and(|signature| signature.unsafety.is_none());
        let has_block =
            || self.db.body(id).is_some_and(|body| body.exprs.iter().any(|it| matches!(it.kind, ExprKind::Unsafe(_))));
        if self.db.def(id).in_model || !has_block() {
            return false;
        }
        if is_safe {
            return true;
        }
        // An unsafe function may pass on a pointer into what it is lent, and may write through one that it is given.
        let signature = self.signature(instance);
        let is_lent = self.has(Ty::tuple(signature.split_last().0), Property::HoldsPointer);
        let may_leak = self.raw_pointers.may_travel || self.has(Ty::tuple(signature.args()), Property::HoldsOpaque);
        self.raw_pointers.written = true;
        !(is_lent && may_leak)
    }
}

impl Lowering<'_, '_> {
    /// Prepares the extern for `coverage`. The function ends here if that is all of it.
    pub(super) fn cover(&mut self, callee: Ty, params: &[Typed], coverage: Coverage) -> Flow<()> {
        let mut args = params.to_vec();
        match coverage {
            Coverage::Exact => return Some(()),
            Coverage::Partial => {
                for &param in params {
                    if self.unit.is_pointer(param.ty) {
                        let target = self.target(param);
                        args.push(Typed { value: self.read(&target), ty: target.ty });
                    }
                }
            }
            Coverage::Opaque(_) => {}
        }
        self.fallback = Some(Fallback { callee, args, uses: 0 });
        if let Coverage::Opaque(reason) = coverage { self.unsupported(&reason) } else { Some(()) }
    }

    /// Ends a path that cannot be modelled any further. Like all such reasons, `reason` completes "equiv does not model".
    pub(super) fn unsupported<T>(&mut self, reason: &str) -> Flow<T> {
        let Some(mut fallback) = self.fallback.take() else { return self.stop(FaultKind::Unsupported, reason) };
        fallback.uses += 1;
        self.unit.hides_own_code = true;
        let name = match fallback.callee.kind() {
            Kind::Item(id) => self.unit.db.path(id),
            _ => "a closure".to_owned(),
        };
        let name = Name::new(&format!("{name} ({}): fn(part {})", reason.replace(": fn(", " "), fallback.uses));
        let unsafe_depth = std::mem::take(&mut self.unsafe_depth);
        let rest = Ty::new(Kind::Foreign(name), &[fallback.callee]);
        let result = if self.unit.constants.iter().any(|it| it.function == self.id) {
            Some(self.unseen_constant(rest, &[], self.output))
        } else {
            self.call_extern(rest, None, &fallback.args, self.output)
        };
        if let Some(result) = result {
            self.builder.ret(result);
        }
        (self.fallback, self.unsafe_depth) = (Some(fallback), unsafe_depth);
        None
    }
}
