//! Short ways to emit the commonest instructions.

use equiv_ir::{self as ir, Binary, Compare, FaultKind, Op, Value};

use super::Frame;
use crate::syntax::{Refusal, Span};
use crate::types::Int;

impl Frame<'_, '_> {
    /// Runs `inside` with the span that its instructions get.
    pub(super) fn at<T>(&mut self, span: Span, inside: impl FnOnce(&mut Self) -> T) -> T {
        let span = self.lowering.span(span);
        let outer = self.builder.set_span(span);
        let result = inside(self);
        self.builder.set_span(outer);
        result
    }

    pub(super) fn types(&mut self) -> &mut ir::Types {
        &mut self.lowering.module.types
    }

    /// A constant condition. Each is one value, so that merging equal flags needs no block parameter.
    pub(super) fn flag(&self, holds: bool) -> Value {
        self.flags[usize::from(holds)]
    }

    pub(super) fn size(&mut self, value: u64) -> Value {
        let ty = self.types().size();
        self.builder.constant(value.into(), ty)
    }

    /// A constant of the same type as `like`, which is an integer.
    pub(super) fn constant_like(&mut self, value: i128, like: Value) -> Value {
        let ty = self.builder.type_of(like);
        let unused = 128 - self.types().bits(ty).unwrap_or(128);
        self.builder.constant((value as u128) << unused >> unused, ty)
    }

    /// An operation whose result has the type of its first operand.
    pub(super) fn like_first(&mut self, op: Op, operands: &[Value]) -> Value {
        self.builder.emit(op, operands, self.builder.type_of(operands[0]))
    }

    pub(super) fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.like_first(Op::Binary(op), &[left, right])
    }

    /// An operation whose result is a condition.
    pub(super) fn test(&mut self, op: Op, operands: &[Value]) -> Value {
        let ty = self.types().bool();
        self.builder.emit(op, operands, ty)
    }

    pub(super) fn compare_with(&mut self, op: Compare, value: Value, constant: i128) -> Value {
        let constant = self.constant_like(constant, value);
        self.test(Op::Compare(op), &[value, constant])
    }

    pub(super) fn not(&mut self, value: Value) -> Value {
        self.like_first(Op::Unary(ir::Unary::Not), &[value])
    }

    pub(super) fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.builder.emit(Op::Select, &[condition, then, otherwise], self.builder.type_of(then))
    }

    /// Truncates or extends an integer; `signed` is its own signedness.
    pub(super) fn resize(&mut self, value: Value, signed: bool, to: Int) -> Value {
        let (from, ty) = (self.builder.type_of(value), self.lowering.scalar_type(&to.into()));
        if self.types().bits(from) == Some(to.bits) {
            value
        } else {
            self.builder.emit(Op::Resize { signed }, &[value], ty)
        }
    }

    /// An operation whose result is a pointer.
    pub(super) fn pointer(&mut self, op: Op, operands: &[Value]) -> Value {
        let ty = self.types().ptr();
        self.builder.emit(op, operands, ty)
    }

    /// An operation whose result is a size.
    pub(super) fn measure(&mut self, op: Op, operands: &[Value]) -> Value {
        let ty = self.types().size();
        self.builder.emit(op, operands, ty)
    }

    pub(super) fn is_not_null(&mut self, pointer: Value) -> Value {
        let null = self.pointer(Op::Const(0), &[]);
        let is_null = self.test(Op::PtrEqual, &[pointer, null]);
        self.not(is_null)
    }

    /// Behaviour is undefined unless the condition holds.
    pub(super) fn require(&mut self, holds: Value, message: &str) {
        self.builder.check(holds, FaultKind::Undefined, message);
    }

    pub(super) fn unsupported(&mut self, reason: &str) {
        self.builder.fault(FaultKind::Unsupported, reason);
    }

    pub(super) fn refuse(&mut self, refusal: &Refusal) {
        self.at(refusal.span, |frame| frame.unsupported(&refusal.reason));
    }

    /// Runs what `inside` emits only if the condition holds.
    pub(super) fn when(&mut self, condition: Value, inside: impl FnOnce(&mut Self)) {
        if condition == self.flag(true) {
            return inside(self);
        }
        let (then, after) = (self.builder.block(), self.builder.block());
        self.builder.branch(condition, then, after);
        self.builder.switch_to(then);
        inside(self);
        self.continue_in(after);
    }

    /// Falls through into a block.
    pub(super) fn continue_in(&mut self, block: ir::Block) {
        self.builder.jump(block);
        self.builder.switch_to(block);
    }
}
