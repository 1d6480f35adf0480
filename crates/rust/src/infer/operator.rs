//! Unary and binary operators. Whether one is built in or a call is left to lowering, which knows the final types.

use syn::BinOp;

use super::expr::bare;
use super::{Expect, Infer};
use crate::traits::Holds;
use crate::tree::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::ty::{Kind, Ty};

/// The operator, and whether it also assigns. `None` for `&&` and `||`.
fn binary_op(op: &BinOp) -> Option<(BinaryOp, bool)> {
    let plain = match op {
        BinOp::Add(_) | BinOp::AddAssign(_) => BinaryOp::Add,
        BinOp::Sub(_) | BinOp::SubAssign(_) => BinaryOp::Sub,
        BinOp::Mul(_) | BinOp::MulAssign(_) => BinaryOp::Mul,
        BinOp::Div(_) | BinOp::DivAssign(_) => BinaryOp::Div,
        BinOp::Rem(_) | BinOp::RemAssign(_) => BinaryOp::Rem,
        BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => BinaryOp::BitAnd,
        BinOp::BitOr(_) | BinOp::BitOrAssign(_) => BinaryOp::BitOr,
        BinOp::BitXor(_) | BinOp::BitXorAssign(_) => BinaryOp::BitXor,
        BinOp::Shl(_) | BinOp::ShlAssign(_) => BinaryOp::Shl,
        BinOp::Shr(_) | BinOp::ShrAssign(_) => BinaryOp::Shr,
        BinOp::Eq(_) => BinaryOp::Eq,
        BinOp::Ne(_) => BinaryOp::Ne,
        BinOp::Lt(_) => BinaryOp::Lt,
        BinOp::Le(_) => BinaryOp::Le,
        BinOp::Gt(_) => BinaryOp::Gt,
        BinOp::Ge(_) => BinaryOp::Ge,
        _ => return None,
    };
    let assigns = matches!(
        op,
        BinOp::AddAssign(_)
            | BinOp::SubAssign(_)
            | BinOp::MulAssign(_)
            | BinOp::DivAssign(_)
            | BinOp::RemAssign(_)
            | BinOp::BitAndAssign(_)
            | BinOp::BitOrAssign(_)
            | BinOp::BitXorAssign(_)
            | BinOp::ShlAssign(_)
            | BinOp::ShrAssign(_)
    );
    Some((plain, assigns))
}

impl Infer<'_> {
    pub(super) fn unary(&mut self, it: &syn::ExprUnary, expect: Expect) -> ExprId {
        let op = match it.op {
            syn::UnOp::Neg(_) => UnaryOp::Neg,
            syn::UnOp::Not(_) => UnaryOp::Not,
            _ => return self.dereference(&it.expr),
        };
        let operand = self.expr(&it.expr, expect);
        if op == UnaryOp::Not && matches!(expect, Expect::Type(ty) if self.shallow(ty) == Ty::bool()) {
            self.assume_result(operand, Ty::bool());
        }
        let ty = self.structure(self.ty(operand));
        // `-128i8` is one literal, not the negation of a number that is out of range.
        if let (UnaryOp::Neg, syn::Expr::Lit(_), &ExprKind::Int(value)) =
            (op, bare(&it.expr), &self.body.expr(operand).kind)
        {
            return self.add(ExprKind::Int(value.wrapping_neg()), ty);
        }
        let output = match self.scalar_operand(ty) {
            Some(scalar) => scalar,
            None if ty.kind() == Kind::Never => ty,
            None => self.solver.normalize(self.db.lang_projection(op.overload().0, "Output", &[ty])),
        };
        self.add(ExprKind::Unary(op, operand), output)
    }

    /// The scalar that `ty` is, or is a shared reference to.
    fn scalar_operand(&self, ty: Ty) -> Option<Ty> {
        Some(self.shallow(self.shallow(ty).without_shared_ref())).filter(|&ty| self.solver.table.is_scalar(ty))
    }

    pub(super) fn binary(&mut self, it: &syn::ExprBinary) -> ExprId {
        let Some((op, assigns)) = binary_op(&it.op) else { return self.logical(it) };
        let left = self.operand(&it.left, Expect::Nothing);
        let left_ty = self.known(self.ty(left));
        // A scalar compares only with its own type, which rustc knows before it looks at the right side.
        let expect = if op.is_comparison() && left_ty.is_scalar() { Expect::Type(left_ty) } else { Expect::Nothing };
        let right = self.operand(&it.right, expect);
        let (left_ty, right_ty) = (self.known(left_ty), self.known(self.ty(right)));
        let output = match (self.scalar_operand(left_ty), self.scalar_operand(right_ty)) {
            (Some(left), Some(right)) => {
                if !op.is_shift() {
                    self.demand(right, left);
                }
                left
            }
            _ => self.overloaded(op, assigns, left_ty, right),
        };
        if assigns {
            return self.add(ExprKind::AssignOp(op, left, right), Ty::unit());
        }
        self.add(ExprKind::Binary(op, left, right), if op.is_comparison() { Ty::bool() } else { output })
    }

    fn operand(&mut self, operand: &syn::Expr, expect: Expect) -> ExprId {
        let id = self.expr(operand, expect);
        if self.ty(id).kind() != Kind::Never {
            return id;
        }
        let ty = self.table().fresh();
        self.coerce(id, ty);
        self.add(ExprKind::Statement(id), ty)
    }

    /// Requires the operator's trait, and gives its output if it has one.
    fn overloaded(&mut self, op: BinaryOp, assigns: bool, left: Ty, right: ExprId) -> Ty {
        let name = if assigns { op.assign_overload().0 } else { op.overload().0.to_owned() };
        let mut args = [left, self.ty(right)];
        if self.solver.evaluate(self.db.lang_trait(&name, &args)) == Holds::No {
            // The right side is coerced if the left one has only one impl, as in `string + &other_string`.
            args[1] = self.table().fresh();
            self.solver.require(self.db.lang_trait(&name, &args));
            self.solver.progress();
            self.coerce(right, args[1]);
        }
        self.solver.require(self.db.lang_trait(&name, &args));
        if assigns || op.is_comparison() {
            return Ty::unit();
        }
        self.solver.normalize(self.db.lang_projection(&name, "Output", &args))
    }

    fn logical(&mut self, it: &syn::ExprBinary) -> ExprId {
        let left = self.coerced(&it.left, Ty::bool());
        let diverges = self.diverges;
        let right = self.coerced(&it.right, Ty::bool());
        self.diverges = diverges;
        let kind = if matches!(it.op, BinOp::And(_)) { ExprKind::And(left, right) } else { ExprKind::Or(left, right) };
        self.add(kind, Ty::bool())
    }
}
