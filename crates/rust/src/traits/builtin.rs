//! The impls that the language itself provides: operators on scalars, calls, and copies of functions.

use super::{Class, Holds, Selection, Solver};
use crate::items::DefId;
use crate::tree::{Access, BinaryOp};
use crate::ty::{Kind, Predicate, Ty};

impl Solver<'_> {
    /// `None` if the answer is up to the impls that are written.
    pub(super) fn select_builtin(&mut self, id: DefId, goal: Predicate) -> Option<Selection> {
        let subject = goal.arg(0);
        match self.db.std_name(id) {
            "" => None,
            "Sized" | "Send" | "Sync" | "Unpin" => Some(Selection::Builtin(None)),
            "Copy" | "Clone" => self.select_copy(id, subject),
            "Fn" | "FnMut" | "FnOnce" => self.select_call(id, goal),
            "Neg" | "Not" => {
                let operand = subject.without_shared_ref();
                self.table.is_scalar(operand).then_some(Selection::Builtin(Some(operand)))
            }
            name => {
                let op = BinaryOp::of_trait(name)?;
                let left = if name.ends_with("Assign") { subject } else { subject.without_shared_ref() };
                self.select_operator(op, left, goal.arg(1).without_shared_ref())
            }
        }
    }

    fn select_operator(&mut self, op: BinaryOp, left: Ty, right: Ty) -> Option<Selection> {
        let (left_is_scalar, right_is_scalar) = (self.table.is_scalar(left), self.table.is_scalar(right));
        if self.table.is_open(left) || left_is_scalar && self.table.is_open(right) {
            return Some(Selection::None(Holds::Maybe));
        }
        if !left_is_scalar || !right_is_scalar {
            return None;
        }
        let fits = if op.is_shift() {
            self.table.number_class(right) == Some(Class::Int)
        } else {
            self.table.unify(left, right)
        };
        Some(if fits { Selection::Builtin(Some(left)) } else { Selection::None(Holds::No) })
    }

    fn select_copy(&mut self, id: DefId, subject: Ty) -> Option<Selection> {
        match subject.kind() {
            // What a closure captures is known only once its body is typed.
            Kind::Closure(owner, index) if self.reveal => {
                let body = self.db.body(owner)?;
                for capture in &body.closures.get(index as usize)?.captures {
                    let ty = body.resolve(capture.ty).subst(subject.split_last().0);
                    match capture.access {
                        Access::Shared => {}
                        Access::Mutable => return Some(Selection::None(Holds::No)),
                        Access::Owned => self.require(Ty::new(Kind::Implements(id), &[ty])),
                    }
                }
            }
            Kind::Closure(..) | Kind::Item(_) | Kind::FnPtr | Kind::Ptr(_) | Kind::Never => {}
            _ => return None,
        }
        Some(Selection::Builtin(None))
    }

    /// The signature of a closure, a function or a function pointer.
    pub(crate) fn signature(&mut self, callee: Ty) -> Option<Ty> {
        let signature = match callee.kind() {
            Kind::Closure(..) => callee.split_last().1,
            Kind::Item(id) => self.normalize(self.db.type_of(id).subst(callee.args())),
            _ => callee,
        };
        (signature.kind() == Kind::FnPtr).then_some(signature)
    }

    fn select_call(&mut self, id: DefId, goal: Predicate) -> Option<Selection> {
        let (callee, args) = (goal.arg(0), goal.arg(1));
        if matches!(callee.kind(), Kind::Ref(_)) || self.db.std_type(callee) == "Box" {
            let inner = [callee.arg(0), args];
            self.require(Ty::new(Kind::Implements(id), &inner));
            return Some(Selection::Builtin(Some(self.normalize(self.db.lang_projection("FnOnce", "Output", &inner)))));
        }
        let (inputs, output) = self.signature(callee)?.split_last();
        let holds = self.equate(Ty::tuple(inputs), args);
        Some(if holds == Holds::No { Selection::None(holds) } else { Selection::Builtin(Some(output)) })
    }
}
