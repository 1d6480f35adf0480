//! `getelementptr`, and the flags that make its result poison.

use equiv_ir::{Arith, Binary, Compare, FaultKind, Op, Value};

use super::lanes::{Lane, Lanes};
use super::{Flow, Frame, invalid, unsupported};
use crate::analysis::is_only_accessed;
use crate::ast::{self, Attributes, Operand, Operation, Type};

/// What one index adds.
#[derive(Clone, Copy)]
enum Step {
    Bytes(u64),
    /// The index, times this many bytes.
    Scaled(u64),
}

impl<'a> Frame<'a, '_> {
    pub(super) fn element_pointer(
        &mut self,
        ty: &Type,
        operands: &'a [Operand],
        flags: &Attributes,
    ) -> Flow<(Type, Lanes)> {
        let Some((_, indices)) = operands
            .split_first()
            .filter(|(base, _)| *base.ty.scalar() == Type::Ptr || base.ty.scalar().bits().is_none())
        else {
            return invalid("expected a pointer");
        };
        let steps = self.steps(ty, indices)?;
        let vector = operands.iter().map(|operand| &operand.ty).find(|ty| matches!(ty, Type::Vector(..)));
        let lanes = self.lanewise(operands, |frame, lanes| Ok(frame.walk(lanes, &steps, flags)))?;
        Ok((vector.map_or(Type::Ptr, |vector| vector.with_scalar(Type::Ptr)), lanes))
    }

    /// A step for each index, or `None` where it is a constant that adds nothing.
    fn steps(&self, mut ty: &Type, indices: &[Operand]) -> Flow<Vec<Option<Step>>> {
        let layout = self.layout()?;
        let mut steps = Vec::new();
        for (position, index) in indices.iter().enumerate() {
            let constant = if let ast::Value::Splat(lane) = &index.value { lane.integer() } else { index.integer() };
            let (step, inner) = match ty {
                _ if position == 0 => (layout.size(ty).map(Step::Scaled), ty),
                Type::Array(_, element) | Type::Vector(_, element) => {
                    (layout.offset(ty, 1).map(Step::Scaled), &**element)
                }
                _ => match constant.and_then(|field| Some((field as u64, ty.part(field as u64)?))) {
                    Some((field, inner)) => (layout.offset(ty, field).map(Step::Bytes), inner),
                    None => return unsupported(format!("this index into `{ty}`")),
                },
            };
            let Some(step) = step else { return unsupported(format!("the size of `{ty}`")) };
            steps.push((constant != Some(0)).then_some(step));
            ty = inner;
        }
        Ok(steps)
    }

    fn walk(&mut self, lanes: &[Lane], steps: &[Option<Step>], flags: &Attributes) -> Lane {
        let (mut pointer, mut is_poison, mut total) = (lanes[0].value, self.no, None);
        for (step, index) in steps.iter().zip(&lanes[1..]).filter_map(|(step, index)| Some(((*step)?, index.value))) {
            let (count, scale) = match step {
                Step::Bytes(bytes) => (self.size(bytes), 1),
                Step::Scaled(scale) => (self.resize(index, true, 64), scale),
            };
            for flag in &flags.0 {
                let broken = self.breaks_step(&flag.name, flags, pointer, count, scale);
                is_poison = self.or(is_poison, broken);
                if self.width(index) > 64 && matches!(flag.name.as_str(), "inbounds" | "nusw" | "nuw") {
                    let again = self.resize(count, flag.name != "nuw", self.width(index));
                    let is_cut = self.compare(Compare::Ne, again, index);
                    is_poison = self.or(is_poison, is_cut);
                }
            }
            if flags.has("nusw") && !flags.has("inbounds") {
                let scale = self.size(scale);
                let mut sum = self.binary(Binary::Mul, count, scale);
                if let Some(before) = total {
                    let wraps = self.test(Op::Overflows { op: Arith::Add, signed: true }, &[before, sum]);
                    (is_poison, sum) = (self.or(is_poison, wraps), self.binary(Binary::Add, before, sum));
                }
                total = Some(sum);
            }
            pointer = self.emit(Op::PtrAdd { scale }, &[pointer, count], &Type::Ptr);
        }
        let lane = self.derived(pointer, lanes);
        self.poison_if(lane, is_poison)
    }

    /// An object that has been freed still has bounds, but they are forgotten. Any access is undefined all the same.
    pub(super) fn check_freed_base(&mut self, name: &str, operation: &'a Operation, result: Lane) -> Flow<()> {
        let is_bounded = operation.flags.has("inbounds") && operation.operands[0].ty == Type::Ptr;
        if !self.lowering.frees || !is_bounded || is_only_accessed(self.function, name, 3) {
            return Ok(());
        }
        let (base, byte) = (self.scalar(&operation.operands[0])?, self.size(1));
        let is_live = self.test(Op::Accessible { align: 1, write: false }, &[base.value, byte]);
        let (has_freed, is_null) = (self.builder.get(self.has_freed), self.is_null(base.value));
        let doubt = self.and(has_freed, result.poison);
        let doubt = [base.poison, is_live, is_null].into_iter().fold(doubt, |doubt, clear| self.unless(doubt, clear));
        self.forbid(doubt, FaultKind::Unsupported, "`inbounds` on an object that may have been freed");
        Ok(())
    }

    fn breaks_step(&mut self, flag: &str, flags: &Attributes, pointer: Value, count: Value, scale: u64) -> Value {
        match flag {
            // With every index zero, any pointer is in bounds.
            "inbounds" => {
                let (moves, in_bounds) =
                    (self.compare_with(Compare::Ne, count, 0), self.test(Op::InBounds { scale }, &[pointer, count]));
                self.unless(moves, in_bounds)
            }
            "nuw" if flags.has("inbounds") && scale > 0 => self.is_negative(count),
            "nuw" | "nusw" => {
                let (address, scale) = (self.emit(Op::PtrToInt, &[pointer], &Type::Int(64)), self.size(scale));
                let too_far = self.test(Op::Overflows { op: Arith::Mul, signed: flag == "nusw" }, &[count, scale]);
                let bytes = self.binary(Binary::Mul, count, scale);
                let carries = self.test(Op::Overflows { op: Arith::Add, signed: false }, &[address, bytes]);
                // Adding a negative number carries exactly when it does not wrap.
                let is_backwards = if flag == "nusw" { self.is_negative(bytes) } else { self.no };
                let wraps = self.binary(Binary::Xor, carries, is_backwards);
                self.or(too_far, wraps)
            }
            _ => self.no,
        }
    }
}
