//! Operands, and the dispatch of each operation that gives a value.

use equiv_ir::Op;

use super::lanes::{Lane, Lanes, lane_types};
use super::{Flow, Frame, invalid, unsupported};
use crate::ast::{Opcode, Operand, Operation, Type, Value};

impl<'a> Frame<'a, '_> {
    pub(super) fn operand(&mut self, operand: &'a Operand) -> Flow<Lanes> {
        let types = lane_types(&operand.ty)?;
        let (ty, lanes) = match &operand.value {
            Value::Local(name) => self
                .values
                .get(name.as_str())
                .cloned()
                .map_or_else(|| invalid(format!("`%{name}` is not defined here")), Ok)?,
            Value::Global(name) => (Type::Ptr, self.global_address(name).map(|address| vec![self.plain(address)])?),
            Value::Expression(operation) => self.operation(operation)?,
            Value::Bits(bits) => return Ok(vec![self.constant(*bits, &operand.ty)]),
            Value::Zero => return Ok(types.into_iter().map(|ty| self.constant(0, ty)).collect()),
            Value::Poison => return self.poison(&operand.ty),
            Value::Undef => return self.undef(&operand.ty),
            Value::Aggregate(parts) => {
                return Ok(parts.iter().map(|part| self.operand(part)).collect::<Flow<Vec<_>>>()?.concat());
            }
            Value::Bytes(bytes) => {
                let lanes =
                    bytes.iter().take(types.len()).map(|byte| self.constant((*byte).into(), &Type::Int(8))).collect();
                (Type::Array(bytes.len() as u64, Type::Int(8).into()), lanes)
            }
            Value::Splat(lane) => (operand.ty.with_scalar(lane.ty.clone()), vec![self.scalar(lane)?; types.len()]),
            Value::Scopes(_) => return unsupported("metadata as a value"),
            Value::Other(what, _) => return unsupported(what),
        };
        if ty == operand.ty {
            Ok(lanes)
        } else {
            invalid(format!("a value of type `{ty}` is used as `{}`", operand.ty))
        }
    }

    pub(super) fn scalar(&mut self, operand: &'a Operand) -> Flow<Lane> {
        match self.operand(operand)?[..] {
            [lane] if operand.ty.bits().is_some() => Ok(lane),
            _ => invalid(format!("expected a scalar, found `{}`", operand.ty)),
        }
    }

    pub(super) fn constant(&mut self, bits: u128, ty: &Type) -> Lane {
        let value = self.emit(Op::Const(bits), &[], ty);
        self.plain(value)
    }

    pub(super) fn poison(&mut self, ty: &Type) -> Flow<Lanes> {
        Ok(lane_types(ty)?.into_iter().map(|ty| Lane { poison: self.yes, ..self.constant(0, ty) }).collect())
    }

    pub(super) fn undef(&mut self, ty: &Type) -> Flow<Lanes> {
        Ok(lane_types(ty)?.into_iter().map(|ty| Lane { undef: self.yes, ..self.constant(0, ty) }).collect())
    }

    /// Applies `each` to corresponding lanes of the operands, of which a scalar stands for all lanes.
    pub(super) fn lanewise(
        &mut self,
        operands: &'a [Operand],
        mut each: impl FnMut(&mut Self, &[Lane]) -> Flow<Lane>,
    ) -> Flow<Lanes> {
        let all = operands.iter().map(|operand| self.operand(operand)).collect::<Flow<Vec<_>>>()?;
        let count = all.iter().map(Vec::len).max().unwrap_or(0);
        if all.iter().any(|lanes| lanes.len() != 1 && lanes.len() != count) {
            return invalid("the operands have different numbers of lanes");
        }
        (0..count).map(|at| each(self, &all.iter().map(|lanes| lanes[at % lanes.len()]).collect::<Lanes>())).collect()
    }

    pub(super) fn operation(&mut self, operation: &'a Operation) -> Flow<(Type, Lanes)> {
        let Operation { opcode, operands, flags } = operation;
        let first = operands.first().map_or(Type::Void, |first| first.ty.clone());
        let is_float = first.scalar().is_float();
        Ok(match opcode {
            Opcode::Arithmetic(name) if name.starts_with('f') => {
                let lanes = self.lanewise(operands, |frame, lanes| frame.float_arithmetic(name, lanes, flags))?;
                (first, lanes)
            }
            Opcode::Arithmetic(name) => {
                (first, self.lanewise(operands, |frame, lanes| Ok(frame.integer_arithmetic(name, lanes, flags)))?)
            }
            Opcode::Compare { float, predicate } => {
                let lanes = self.lanewise(operands, |frame, lanes| match float {
                    true if is_float => frame.float_comparison(predicate, lanes, flags),
                    _ => frame.integer_comparison(predicate, first.scalar(), lanes, flags),
                })?;
                (first.with_scalar(Type::Int(1)), lanes)
            }
            Opcode::Cast(name, to) => (to.clone(), self.cast(name, &operands[0], to, flags)?),
            Opcode::Select => {
                let lanes = self.lanewise(operands, |frame, lanes| Ok(frame.choose(lanes[0], lanes[1], lanes[2])))?;
                (operands[1].ty.clone(), self.restrict_floats(&operands[1].ty, lanes, flags)?)
            }
            Opcode::Freeze => (first, self.lanewise(operands, |frame, lanes| Ok(frame.freeze(lanes[0])))?),
            Opcode::ExtractElement => (first.scalar().clone(), vec![self.extract_element(&operands[0], &operands[1])?]),
            Opcode::InsertElement => (first, self.insert_element(operands)?),
            Opcode::ShuffleVector => (operands[2].ty.with_scalar(first.scalar().clone()), self.shuffle(operands)?),
            Opcode::ExtractValue(path) => self.extract_value(&operands[0], path)?,
            Opcode::InsertValue(path) => (first, self.insert_value(&operands[0], &operands[1], path)?),
            Opcode::Alloca(ty) => (Type::Ptr, vec![self.alloca(ty, operands.first(), flags)?]),
            Opcode::Load(ty) => (ty.clone(), self.load(ty, &operands[0], flags)?),
            Opcode::Store => (Type::Void, self.store(&operands[0], &operands[1], flags).map(|()| Lanes::new())?),
            Opcode::GetElementPtr(ty) => self.element_pointer(ty, operands, flags)?,
            Opcode::Call(call) => (call.result.clone(), self.call(operation, call)?),
            Opcode::Unsupported(name) => return unsupported(format!("the instruction `{name}`")),
            _ => return invalid("this instruction gives no value"),
        })
    }

    /// `select`: poison in the arm that is not chosen does not matter.
    pub(super) fn choose(&mut self, condition: Lane, then: Lane, otherwise: Lane) -> Lane {
        let [value, poison, undef, tainted] =
            [0, 1, 2, 3].map(|at| self.select(condition.value, then.parts()[at], otherwise.parts()[at]));
        let own = self.derived(value, &[condition]);
        let is_overruled = self.or(own.poison, own.tainted);
        let [poison, undef, tainted] = [poison, undef, tainted].map(|flag| self.unless(flag, is_overruled));
        Lane { value, poison: self.or(own.poison, poison), undef, tainted: self.or(own.tainted, tainted) }
    }

    fn freeze(&mut self, lane: Lane) -> Lane {
        self.forbid_taint(lane);
        let is_arbitrary = self.or(lane.poison, lane.undef);
        let value = self.apply(Op::Freeze, &[lane.value, is_arbitrary]);
        self.plain(value)
    }
}
