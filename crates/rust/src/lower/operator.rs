//! Operators and casts, with the panics that Rust gives them.

use equiv_ir::{Arith, Binary, Compare, FaultKind, FloatCompare, FloatOp, Op, Unary, Value};

use super::function::{Flow, Lowering, Typed};
use super::place::Place;
use crate::name::Name;
use crate::tree::{BinaryOp, ExprId, UnaryOp};
use crate::ty::{IntTy, Kind, Ty};

/// A scalar, or a shared reference to one, which the IR holds in the same way.
fn scalar(typed: Typed) -> Option<Typed> {
    Some(Typed { ty: typed.ty.without_shared_ref(), ..typed }).filter(|it| it.ty.is_scalar())
}

impl Lowering<'_, '_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: Typed, output: Ty) -> Flow {
        let Some(Typed { value, ty }) = scalar(operand) else {
            let (name, method) = op.overload();
            return self.call(self.unit.db.lang_method(name, method, &[operand.ty]), &[operand], output);
        };
        let value = match (op, ty.kind()) {
            (UnaryOp::Not, Kind::Bool) => self.not(value),
            (UnaryOp::Not, _) => self.emit(Op::Unary(Unary::Not), &[value], ty),
            (UnaryOp::Neg, Kind::Int(int)) => {
                let least = self.integer(1 << (int.bits - 1), ty);
                let holds = self.compare(Compare::Ne, value, least);
                self.builder.check(holds, FaultKind::OverflowPanic, "attempt to negate with overflow");
                self.emit(Op::Unary(Unary::Neg), &[value], ty)
            }
            (UnaryOp::Neg, _) => self.emit(Op::Float(FloatOp::Neg), &[value], ty),
        };
        Some(self.adapt(Typed { value, ty }, output))
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Typed, right: Typed, output: Ty) -> Flow {
        let (Some(left), Some(right)) = (scalar(left), scalar(right)) else {
            let (name, method) = op.overload();
            return self.call(self.unit.db.lang_method(name, method, &[left.ty, right.ty]), &[left, right], output);
        };
        let ty = left.ty;
        let operands = [left.value, right.value];
        let value = match (op, ty.kind()) {
            (BinaryOp::BitAnd, _) => self.emit(Op::Binary(Binary::And), &operands, ty),
            (BinaryOp::BitOr, _) => self.emit(Op::Binary(Binary::Or), &operands, ty),
            (BinaryOp::BitXor, _) => self.emit(Op::Binary(Binary::Xor), &operands, ty),
            (BinaryOp::Shl | BinaryOp::Shr, Kind::Int(int)) => self.shift(op, int, left.value, right),
            (BinaryOp::Div | BinaryOp::Rem, Kind::Int(int)) => self.divide(op, int, operands),
            (BinaryOp::Add, Kind::Int(_)) => self.checked((Arith::Add, Binary::Add, "add"), ty, operands),
            (BinaryOp::Sub, Kind::Int(_)) => self.checked((Arith::Sub, Binary::Sub, "subtract"), ty, operands),
            (BinaryOp::Mul, Kind::Int(_)) => self.checked((Arith::Mul, Binary::Mul, "multiply"), ty, operands),
            (BinaryOp::Add, Kind::Float(_)) => self.emit(Op::Float(FloatOp::Add), &operands, ty),
            (BinaryOp::Sub, Kind::Float(_)) => self.emit(Op::Float(FloatOp::Sub), &operands, ty),
            (BinaryOp::Mul, Kind::Float(_)) => self.emit(Op::Float(FloatOp::Mul), &operands, ty),
            (BinaryOp::Div, Kind::Float(_)) => self.emit(Op::Float(FloatOp::Div), &operands, ty),
            (BinaryOp::Rem, Kind::Float(_)) => self.emit(Op::Math("fmod".into()), &operands, ty),
            _ => return self.unsupported("this operator on these operands"),
        };
        Some(self.adapt(Typed { value, ty }, output))
    }

    fn checked(&mut self, (op, wrapping, verb): (Arith, Binary, &str), ty: Ty, operands: [Value; 2]) -> Value {
        let overflows = self.emit(Op::Overflows { op, signed: ty.is_signed() }, &operands, Ty::bool());
        let holds = self.not(overflows);
        self.builder.check(holds, FaultKind::OverflowPanic, format!("attempt to {verb} with overflow"));
        self.emit(Op::Binary(wrapping), &operands, ty)
    }

    /// Unlike other overflows, that of a division panics in every profile.
    fn divide(&mut self, op: BinaryOp, int: IntTy, [left, right]: [Value; 2]) -> Value {
        let (ty, known) = (Ty::from(Kind::Int(int)), self.integers.get(&right).copied());
        let (by_zero, overflow, ops) = match op {
            BinaryOp::Div => {
                ("attempt to divide by zero", "attempt to divide with overflow", [Binary::UDiv, Binary::SDiv])
            }
            _ => (
                "attempt to calculate the remainder with a divisor of zero",
                "attempt to calculate the remainder with overflow",
                [Binary::URem, Binary::SRem],
            ),
        };
        if known.is_none_or(|divisor| divisor == 0) {
            let zero = self.integer(0, ty);
            let holds = self.compare(Compare::Ne, right, zero);
            self.builder.check(holds, FaultKind::Panic, by_zero);
        }
        if int.signed && known.is_none_or(|divisor| divisor.count_ones() == u32::from(int.bits)) {
            let (least, minus_one) = (self.integer(1 << (int.bits - 1), ty), self.integer(u128::MAX, ty));
            let either = [self.compare(Compare::Ne, left, least), self.compare(Compare::Ne, right, minus_one)];
            let holds = self.emit(Op::Binary(Binary::Or), &either, Ty::bool());
            self.builder.check(holds, FaultKind::Panic, overflow);
        }
        self.emit(Op::Binary(ops[usize::from(int.signed)]), &[left, right], ty)
    }

    /// Without overflow checks, the amount is taken modulo the width.
    fn shift(&mut self, op: BinaryOp, int: IntTy, value: Value, amount: Typed) -> Value {
        let (ty, bits) = (Ty::from(Kind::Int(int)), u128::from(int.bits));
        let (op, message) = match op {
            BinaryOp::Shl => (Binary::Shl, "attempt to shift left with overflow"),
            _ => (if int.signed { Binary::AShr } else { Binary::LShr }, "attempt to shift right with overflow"),
        };
        let amount = match self.integers.get(&amount.value) {
            Some(&known) if known < bits => self.integer(known, ty),
            _ => {
                let width = self.integer(bits, amount.ty);
                let holds = self.compare(Compare::Ult, amount.value, width);
                self.builder.check(holds, FaultKind::OverflowPanic, message);
                let operands = [self.resize(amount.value, false, ty), self.integer(bits - 1, ty)];
                self.emit(Op::Binary(Binary::And), &operands, ty)
            }
        };
        self.emit(Op::Binary(op), &[value, amount], ty)
    }

    fn resize(&mut self, value: Value, signed: bool, ty: Ty) -> Value {
        let (from, to) = (self.builder.type_of(value), self.unit.ir_type(ty));
        if from == to { value } else { self.builder.emit(Op::Resize { signed }, &[value], to) }
    }

    pub(super) fn comparison(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Flow {
        // The left side is read before the right side can change it.
        let left = self.place(left, false)?;
        let left = self.borrow(&left, false)?;
        let (left, right) = (self.target(left), self.place(right, false)?);
        self.compare_places(op, left, right)
    }

    pub(super) fn compare_places(&mut self, op: BinaryOp, mut left: Place, mut right: Place) -> Flow {
        while let (Kind::Ref(_), Kind::Ref(_)) = (left.ty.kind(), right.ty.kind()) {
            (left, right) = (self.deref(&left, left.ty.arg(0)), self.deref(&right, right.ty.arg(0)));
        }
        let args = [self.borrow(&left, false)?, self.borrow(&right, false)?];
        if !left.ty.is_scalar() || !right.ty.is_scalar() {
            let (name, method) = op.overload();
            return self.call(self.unit.db.lang_method(name, method, &[left.ty, right.ty]), &args, Ty::bool());
        }
        let [a, b] = args.map(|arg| arg.value);
        let operands = if matches!(op, BinaryOp::Gt | BinaryOp::Ge) { [b, a] } else { [a, b] };
        let (is_float, signed) = (matches!(left.ty.kind(), Kind::Float(_)), left.ty.is_signed());
        let ir = match op {
            BinaryOp::Eq | BinaryOp::Ne if is_float => Op::FloatCompare(FloatCompare::Eq),
            BinaryOp::Lt | BinaryOp::Gt if is_float => Op::FloatCompare(FloatCompare::Lt),
            _ if is_float => Op::FloatCompare(FloatCompare::Le),
            BinaryOp::Eq => Op::Compare(Compare::Eq),
            BinaryOp::Ne => Op::Compare(Compare::Ne),
            BinaryOp::Lt | BinaryOp::Gt => Op::Compare(if signed { Compare::Slt } else { Compare::Ult }),
            _ => Op::Compare(if signed { Compare::Sle } else { Compare::Ule }),
        };
        let holds = self.emit(ir, &operands, Ty::bool());
        Some(if is_float && op == BinaryOp::Ne { self.not(holds) } else { holds })
    }

    pub(super) fn assign_op(&mut self, op: BinaryOp, place: ExprId, value: ExprId) -> Flow {
        let [place_ty, value_ty] = [place, value].map(|id| self.body.resolve(self.body.expr(id).ty));
        // Only between primitive types, as written, does the right side come first.
        let (place, right) = if place_ty.is_scalar() && value_ty.is_scalar() {
            let right = self.operands(&[value])?;
            (self.place(place, true)?, right[0])
        } else {
            (self.place(place, true)?, self.operands(&[value])?[0])
        };
        self.update(op, &place, right)
    }

    /// `place op= right`.
    pub(super) fn update(&mut self, op: BinaryOp, place: &Place, right: Typed) -> Flow {
        if !place.ty.is_scalar() || scalar(right).is_none() {
            let (left, (name, method)) = (self.borrow(place, true)?, op.assign_overload());
            return self.call(
                self.unit.db.lang_method(&name, &method, &[place.ty, right.ty]),
                &[left, right],
                Ty::unit(),
            );
        }
        let left = Typed { value: self.read(place), ty: place.ty };
        let value = self.binary(op, left, right, place.ty)?;
        self.write(place, value)?;
        Some(self.nothing)
    }

    pub(super) fn cast(&mut self, operand: Typed, ty: Ty) -> Flow {
        let Typed { value, ty: from } = operand;
        Some(match (from.kind(), ty.kind()) {
            _ if from == ty && from.kind() != Kind::Unknown => value,
            (Kind::Int(_) | Kind::Bool | Kind::Char, Kind::Int(_) | Kind::Char) => {
                self.resize(value, from.is_signed(), ty)
            }
            (Kind::Int(int), Kind::Float(_)) => self.emit(Op::IntToFloat { signed: int.signed }, &[value], ty),
            (Kind::Float(_), Kind::Int(int)) => self.emit(Op::FloatToInt { signed: int.signed }, &[value], ty),
            (Kind::Float(_), Kind::Float(_)) => self.emit(Op::FloatResize, &[value], ty),
            (Kind::Adt(_), Kind::Int(_)) => self.discriminant(operand, ty)?,
            _ => self.cast_unseen(operand, ty),
        })
    }

    /// Only between numbers is every bit pattern known to be valid.
    pub(super) fn transmute(&mut self, operand: Typed, ty: Ty) -> Flow {
        match (operand.ty.kind(), ty.kind()) {
            (Kind::Int(_), Kind::Int(_)) => Some(operand.value),
            (Kind::Int(_), Kind::Float(_)) | (Kind::Float(_), Kind::Int(_)) => {
                Some(self.emit(Op::Bitcast, &[operand.value], ty))
            }
            _ => self.call_extern(Kind::Foreign(Name::new("std::mem::transmute")).into(), None, &[operand], ty),
        }
    }

    /// The number that stands for the variant of an enum, as an integer of type `ty`.
    pub(super) fn discriminant(&mut self, operand: Typed, ty: Ty) -> Flow {
        let numbers = match operand.ty.kind() {
            Kind::Adt(adt) => self.unit.db.discriminants(adt),
            _ => None,
        };
        let Some(numbers) = numbers else { return self.unsupported("discriminants that cannot be evaluated") };
        let Some((&last, others)) = numbers.split_last() else { return self.unreachable() };
        let mut result = self.integer(last as u128, ty);
        for (variant, &number) in others.iter().enumerate().rev() {
            let holds = self.emit(Op::IsVariant(variant as u32), &[operand.value], Ty::bool());
            let number = self.integer(number as u128, ty);
            result = self.emit(Op::Select, &[holds, number, result], ty);
        }
        Some(result)
    }
}
