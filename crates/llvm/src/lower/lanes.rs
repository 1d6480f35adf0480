//! A value as its scalar lanes, each with its flags, and short ways to emit instructions.
//!
//! `undef` may be another value at each use, which the SSA form cannot say. It is followed exactly while it is only
//! moved about. Whatever is computed from it is tainted, and a tainted value is unsupported once it matters.

use equiv_ir::{self as ir, Binary, Compare, FaultKind, Op, Unary, Value};

use super::{EXPOSED_UNDEF, Exposure, Flow, Frame, unsupported};
use crate::ast::Type;

/// No value has more lanes than this.
const MAX_LANES: u64 = 1024;

/// A scalar. At most one of its flags is set.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub value: Value,
    pub poison: Value,
    pub undef: Value,
    pub tainted: Value,
}

pub(super) type Lanes = Vec<Lane>;

impl Lane {
    pub fn parts(self) -> [Value; 4] {
        [self.value, self.poison, self.undef, self.tainted]
    }

    pub fn from_parts([value, poison, undef, tainted]: [Value; 4]) -> Self {
        Self { value, poison, undef, tainted }
    }
}

/// The type of each lane of a type.
pub(super) fn lane_types(ty: &Type) -> Flow<Vec<&Type>> {
    if ty.lanes() > MAX_LANES {
        return unsupported(format!("a value of more than {MAX_LANES} scalars"));
    }
    match ty {
        _ if ty.lanes() == 0 => Ok(Vec::new()),
        Type::Int(129..) | Type::Other(..) => unsupported(format!("the type `{ty}`")),
        _ if ty.bits().is_some() => Ok(vec![ty]),
        _ => Ok(ty.parts().map(lane_types).collect::<Flow<Vec<_>>>()?.concat()),
    }
}

/// The IR's type for a scalar.
pub(super) fn scalar_type(types: &mut ir::Types, ty: &Type) -> ir::TypeId {
    match ty {
        Type::Int(1) => types.bool(),
        Type::Int(bits) => types.int(*bits, true),
        Type::Float => types.intern(ir::Type::Float(ir::FloatType::F32)),
        Type::Double => types.intern(ir::Type::Float(ir::FloatType::F64)),
        _ => types.ptr(),
    }
}

impl Frame<'_, '_> {
    pub(super) fn emit(&mut self, op: Op, operands: &[Value], ty: &Type) -> Value {
        let ty = scalar_type(&mut self.lowering.module.types, ty);
        self.builder.emit(op, operands, ty)
    }

    /// An operation whose result has the type of its first operand.
    pub(super) fn apply(&mut self, op: Op, operands: &[Value]) -> Value {
        self.builder.emit(op, operands, self.builder.type_of(operands[0]))
    }

    pub(super) fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.apply(Op::Binary(op), &[left, right])
    }

    pub(super) fn test(&mut self, op: Op, operands: &[Value]) -> Value {
        self.emit(op, operands, &Type::Int(1))
    }

    pub(super) fn compare(&mut self, op: Compare, left: Value, right: Value) -> Value {
        self.test(Op::Compare(op), &[left, right])
    }

    pub(super) fn compare_with(&mut self, op: Compare, value: Value, constant: i128) -> Value {
        let constant = self.like(value, constant);
        self.compare(op, value, constant)
    }

    pub(super) fn width(&self, value: Value) -> u32 {
        self.lowering.module.types.bits(self.builder.type_of(value)).unwrap_or(1)
    }

    /// A constant of the same type as `value`.
    pub(super) fn like(&mut self, value: Value, bits: i128) -> Value {
        self.builder.constant(bits as u128 & ir::interp::mask(self.width(value)), self.builder.type_of(value))
    }

    pub(super) fn size(&mut self, bytes: u64) -> Value {
        self.emit(Op::Const(bytes.into()), &[], &Type::Int(64))
    }

    pub(super) fn resize(&mut self, value: Value, signed: bool, bits: u32) -> Value {
        if self.width(value) == bits { value } else { self.emit(Op::Resize { signed }, &[value], &Type::Int(bits)) }
    }

    pub(super) fn or(&mut self, a: Value, b: Value) -> Value {
        match (a == self.no || b == self.yes, b == self.no || a == self.yes || a == b) {
            (true, _) => b,
            (_, true) => a,
            _ => self.binary(Binary::Or, a, b),
        }
    }

    pub(super) fn and(&mut self, a: Value, b: Value) -> Value {
        match (a == self.yes || b == self.no, b == self.yes || a == self.no) {
            (true, _) => b,
            (_, true) => a,
            _ => self.binary(Binary::And, a, b),
        }
    }

    pub(super) fn not(&mut self, a: Value) -> Value {
        match a {
            _ if a == self.no => self.yes,
            _ if a == self.yes => self.no,
            _ => self.apply(Op::Unary(Unary::Not), &[a]),
        }
    }

    /// `a` and not `b`.
    pub(super) fn unless(&mut self, a: Value, b: Value) -> Value {
        if a == self.no {
            return a;
        }
        let not_b = self.not(b);
        self.and(a, not_b)
    }

    pub(super) fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        if then == otherwise || condition == self.no {
            return otherwise;
        }
        self.builder.emit(Op::Select, &[condition, then, otherwise], self.builder.type_of(then))
    }

    /// A condition that changes as the function runs.
    pub(super) fn flag(&mut self, initial: bool) -> ir::Variable {
        let flag = self.builder.variable(None, self.lowering.module.types.bool());
        self.builder.set(flag, if initial { self.yes } else { self.no });
        flag
    }

    /// Sets a flag if the condition holds.
    pub(super) fn raise(&mut self, flag: ir::Variable, condition: Value) {
        let before = self.builder.get(flag);
        let after = self.or(before, condition);
        self.builder.set(flag, after);
    }

    /// Stops with a fault if the condition holds.
    pub(super) fn forbid(&mut self, condition: Value, kind: FaultKind, message: &str) {
        if condition != self.no {
            let holds = self.not(condition);
            self.builder.check(holds, kind, message);
        }
    }

    pub(super) fn plain(&self, value: Value) -> Lane {
        Lane { value, poison: self.no, undef: self.no, tainted: self.no }
    }

    /// A value that is computed from some lanes, and so is poison if any is.
    pub(super) fn derived(&mut self, value: Value, inputs: &[Lane]) -> Lane {
        let poison = inputs.iter().fold(self.no, |any, input| self.or(any, input.poison));
        let tainted =
            inputs.iter().flat_map(|input| [input.undef, input.tainted]).fold(self.no, |any, flag| self.or(any, flag));
        Lane { value, poison, undef: self.no, tainted: self.unless(tainted, poison) }
    }

    /// Makes a lane poison if a condition on it, or on what it was computed from, holds. With `undef` among those
    /// the condition is not settled, and neither is the result.
    pub(super) fn poison_if(&mut self, lane: Lane, condition: Value) -> Lane {
        let tainted = self.or(lane.tainted, lane.undef);
        let settled = self.unless(condition, tainted);
        Lane { poison: self.or(lane.poison, settled), undef: self.no, tainted, ..lane }
    }

    /// The value of a lane for which poison and `undef` are undefined. `what` names its use.
    pub(super) fn defined(&mut self, lane: Lane, what: &str) -> Value {
        self.forbid(lane.poison, FaultKind::Undefined, &format!("{what} is poison"));
        self.forbid(lane.undef, FaultKind::Undefined, &format!("{what} is undef"));
        self.forbid_taint(lane);
        lane.value
    }

    pub(super) fn forbid_taint(&mut self, lane: Lane) {
        self.forbid(
            lane.tainted,
            FaultKind::Unsupported,
            "a value that is computed from `undef` or uninitialised memory",
        );
    }

    /// Whether a lane that leaves the function counts as poison.
    pub(super) fn expose(&mut self, lane: Lane) -> Value {
        self.forbid_taint(lane);
        match self.lowering.exposure {
            Exposure::Free => {}
            Exposure::Probe => self.forbid(lane.undef, FaultKind::Unsupported, EXPOSED_UNDEF),
            Exposure::NoPoison => {
                self.forbid(lane.poison, FaultKind::Unsupported, "poison where the other version may give `undef`")
            }
        }
        self.or(lane.poison, lane.undef)
    }

    pub(super) fn call_extern(&mut self, callee: ir::Extern, arguments: &[Value], result: ir::TypeId) -> Value {
        let key = format!("{callee:?}");
        let id = *self.lowering.externs.entry(key).or_insert_with(|| self.lowering.module.externs.push(callee));
        self.builder.emit(Op::CallExtern(id), arguments, result)
    }

    /// A function that is the same on both sides, but on whose value no counterexample may rest.
    pub(super) fn uninterpreted(&mut self, name: &str, arguments: &[Value], result: ir::TypeId) -> Value {
        let mut callee = ir::Extern::new(name, ir::Chooser::Unseen);
        (callee.pure, callee.isolated) = (true, true);
        self.call_extern(callee, arguments, result)
    }
}
