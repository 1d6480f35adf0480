//! Integers of which only some bits are `undef`, as when a bit-field is read or set beside others that are not.
//!
//! They are followed from a load through masks, shifts and changes of width, until those bits are gone or stored.

use equiv_ir::{Binary, Compare, Op, Unary, Value};

use super::lanes::Lane;
use super::{Flow, Frame};
use crate::ast::{Opcode, Operand, Operation, Type};

/// Why a lane is tainted.
#[derive(Clone, Copy)]
pub(super) struct Partial {
    /// The bits that are each `undef`, and zero in the lane's value.
    pub mask: Value,
    /// Whether it is tainted for another reason.
    pub is_spoilt: Value,
}

impl<'a> Frame<'a, '_> {
    pub(super) fn partial(&self, operand: &Operand) -> Option<Partial> {
        self.partials.get(operand.local()?).copied()
    }

    /// Narrows the taint of an instruction's integer result to the bits that are `undef`.
    pub(super) fn follow_bits(&mut self, name: &'a str, operation: &'a Operation, lane: Lane) -> Flow<Lane> {
        let found = match &operation.opcode {
            _ if lane.tainted == self.no => None,
            Opcode::Load(ty) => return self.note_partial_load(name, operation, ty).map(|()| lane),
            _ if operation.operands.iter().all(|operand| self.partial(operand).is_none()) => None,
            Opcode::Arithmetic(kind @ ("and" | "or")) => Some(self.combined_bits(kind, operation)?),
            _ => self.moved_bits(operation, lane.value),
        };
        let Some(partial) = found else { return Ok(lane) };
        self.lowering.found.is_masked = true;
        // Copies of one `undef` bit are not each `undef`.
        if !matches!(operation.opcode, Opcode::Arithmetic("ashr") | Opcode::Cast("sext", _)) {
            self.partials.insert(name, partial);
        }
        let has_undef = self.compare_with(Compare::Ne, partial.mask, 0);
        let tainted = self.or(partial.is_spoilt, has_undef);
        Ok(Lane { tainted: self.unless(tainted, lane.poison), ..lane })
    }

    fn note_partial_load(&mut self, name: &'a str, load: &'a Operation, ty: &Type) -> Flow<()> {
        let is_plain = load.flags.0.iter().all(|flag| flag.name == "align");
        if is_plain && self.origins.slot(&load.operands[0]).is_none() && ty.bits().is_some_and(|bits| bits % 8 == 0) {
            let address = self.scalar(&load.operands[0])?.value;
            let defined = self.emit(Op::LoadDefined, &[address], ty);
            let mask = self.apply(Op::Unary(Unary::Not), &[defined]);
            self.partials.insert(name, Partial { mask, is_spoilt: self.no });
        }
        Ok(())
    }

    fn value_and_bits(&mut self, operand: &'a Operand) -> Flow<(Value, Partial)> {
        let lane = self.scalar(operand)?;
        let whole = Partial { mask: self.like(lane.value, 0), is_spoilt: self.or(lane.undef, lane.tainted) };
        Ok((lane.value, self.partial(operand).unwrap_or(whole)))
    }

    fn combined_bits(&mut self, kind: &str, operation: &'a Operation) -> Flow<Partial> {
        let (a, left) = self.value_and_bits(&operation.operands[0])?;
        let (b, right) = self.value_and_bits(&operation.operands[1])?;
        let [may_a, may_b] = [(a, left), (b, right)].map(|(value, own)| self.binary(Binary::Or, value, own.mask));
        let (may_both, mut is_spoilt) =
            (self.binary(Binary::And, may_a, may_b), self.or(left.is_spoilt, right.is_spoilt));
        if operation.flags.has("disjoint") {
            let may_overlap = self.compare_with(Compare::Ne, may_both, 0);
            is_spoilt = self.or(is_spoilt, may_overlap);
        }
        // A bit is `undef` if it may be set and need not be.
        let (may, must) = match kind {
            "and" => (may_both, self.binary(Binary::And, a, b)),
            _ => (self.binary(Binary::Or, may_a, may_b), self.binary(Binary::Or, a, b)),
        };
        Ok(Partial { mask: self.binary(Binary::Xor, may, must), is_spoilt })
    }

    /// For a change of width, or a shift by a constant, that cannot make poison.
    fn moved_bits(&mut self, operation: &Operation, result: Value) -> Option<Partial> {
        let partial = self.partial(operation.operands.first()?).filter(|_| operation.flags.0.is_empty())?;
        let op = match operation.opcode {
            Opcode::Cast(kind @ ("trunc" | "zext" | "sext"), _) => {
                return Some(Partial {
                    mask: self.resize(partial.mask, kind == "sext", self.width(result)),
                    ..partial
                });
            }
            Opcode::Arithmetic("shl") => Binary::Shl,
            Opcode::Arithmetic("lshr") => Binary::LShr,
            Opcode::Arithmetic("ashr") => Binary::AShr,
            _ => return None,
        };
        let count = operation.operands[1].integer().filter(|count| *count < self.width(result).into())?;
        let count = self.like(result, count as i128);
        Some(Partial { mask: self.binary(op, partial.mask, count), ..partial })
    }
}
