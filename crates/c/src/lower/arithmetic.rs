//! Arithmetic, comparisons and conversions, each with the cases in which it is undefined.

use equiv_ir::{Arith, Binary, Compare, FaultKind, FloatCompare, FloatOp, Op, Unary, Value};

use super::Frame;
use crate::constant::Constant;
use crate::tree::{Expr, Operator, Relation};
use crate::types::{Float, Int, Kind, Rank, Type};

const OUT_OF_OBJECT: &str = "pointer arithmetic that leaves its object";

impl Frame<'_, '_> {
    pub(super) fn arithmetic(&mut self, operator: Operator, values: [Value; 2], operands: &[Expr; 2]) -> Value {
        let Some(int) = operands[0].ty.int() else {
            let op = match operator {
                Operator::Add => FloatOp::Add,
                Operator::Subtract => FloatOp::Sub,
                Operator::Multiply => FloatOp::Mul,
                _ => FloatOp::Div,
            };
            return self.like_first(Op::Float(op), &values);
        };
        let known = operands[1].integer();
        match operator {
            Operator::Add => self.exact(Arith::Add, int, values),
            Operator::Subtract => self.exact(Arith::Sub, int, values),
            Operator::Multiply => self.exact(Arith::Mul, int, values),
            Operator::Divide => self.divide([Binary::UDiv, Binary::SDiv], int, values, known),
            Operator::Remainder => self.divide([Binary::URem, Binary::SRem], int, values, known),
            Operator::ShiftLeft | Operator::ShiftRight => self.shift(operator, int, values, known),
            Operator::And => self.binary(Binary::And, values[0], values[1]),
            Operator::Or => self.binary(Binary::Or, values[0], values[1]),
            Operator::Xor if known == Some(int.wrap(-1)) => self.like_first(Op::Unary(Unary::Not), &values[..1]),
            Operator::Xor => self.binary(Binary::Xor, values[0], values[1]),
        }
    }

    fn exact(&mut self, op: Arith, int: Int, values: [Value; 2]) -> Value {
        let (binary, noun) = describe(op);
        if int.signed {
            let overflows = self.test(Op::Overflows { op, signed: true }, &values);
            let fits = self.not(overflows);
            self.builder.check(fits, FaultKind::OverflowUndefined, format!("signed {noun} overflows"));
        }
        self.binary(binary, values[0], values[1])
    }

    fn divide(&mut self, ops: [Binary; 2], int: Int, [left, right]: [Value; 2], known: Option<i128>) -> Value {
        if known.is_none_or(|divisor| divisor == 0) {
            let is_nonzero = self.compare_with(Compare::Ne, right, 0);
            self.require(is_nonzero, "division by zero");
        }
        if int.signed && known.is_none_or(|divisor| divisor == -1) {
            let not_least = self.compare_with(Compare::Ne, left, 1 << (int.bits - 1));
            let not_minus_one = self.compare_with(Compare::Ne, right, -1);
            let fits = self.binary(Binary::Or, not_least, not_minus_one);
            // It is an overflow, but `-fwrapv` does not define it.
            for kind in [FaultKind::OverflowUndefined, FaultKind::Undefined] {
                self.builder.check(fits, kind, "signed division overflows");
            }
        }
        self.binary(ops[usize::from(int.signed)], left, right)
    }

    fn shift(&mut self, operator: Operator, int: Int, [value, count]: [Value; 2], known: Option<i128>) -> Value {
        if known.is_none_or(|count| !(0..int.bits.into()).contains(&count)) {
            let in_range = self.compare_with(Compare::Ult, count, int.bits.into());
            self.require(in_range, "shift by a negative count, or by the width or more");
        }
        let count = self.resize(count, false, int);
        if operator == Operator::ShiftRight {
            return self.binary(if int.signed { Binary::AShr } else { Binary::LShr }, value, count);
        }
        if int.signed {
            let greatest = self.constant_like(i128::MAX >> (128 - int.bits), value);
            let limit = self.binary(Binary::LShr, greatest, count);
            let fits = self.test(Op::Compare(Compare::Ule), &[value, limit]);
            self.builder.check(
                fits,
                FaultKind::OverflowUndefined,
                "signed left shift overflows, or shifts a negative number",
            );
        }
        self.binary(Binary::Shl, value, count)
    }

    /// The wrapped result of an operation on integers of any types, and whether it differs from the exact one.
    pub(super) fn checked(&mut self, op: Arith, operands: [(Value, Int); 2], result: Int) -> (Value, Value) {
        let alike = operands.iter().all(|(_, int)| (int.bits, int.signed) == (result.bits, result.signed));
        let wide = if alike { result } else { Int::new(Rank::Int128, true) };
        let values = operands.map(|(value, int)| self.resize(value, int.signed, wide));
        let overflows = self.test(Op::Overflows { op, signed: wide.signed }, &values);
        let exact = self.binary(describe(op).0, values[0], values[1]);
        if alike {
            return (exact, overflows);
        }
        let wrapped = self.resize(exact, true, result);
        let again = self.resize(wrapped, result.signed, wide);
        let differs = self.test(Op::Compare(Compare::Ne), &[again, exact]);
        (wrapped, self.binary(Binary::Or, overflows, differs))
    }

    pub(super) fn compare(&mut self, relation: Relation, [left, right]: [Value; 2], ty: &Type) -> Value {
        let (strict, mut values) = match relation {
            Relation::Equal | Relation::NotEqual => {
                return self.equality(relation == Relation::Equal, [left, right], ty);
            }
            Relation::Less => (true, [left, right]),
            Relation::LessOrEqual => (false, [left, right]),
            Relation::Greater => (true, [right, left]),
            Relation::GreaterOrEqual => (false, [right, left]),
        };
        let op = match ty.kind {
            Kind::Float(_) => Op::FloatCompare(if strict { FloatCompare::Lt } else { FloatCompare::Le }),
            Kind::Int(Int { signed: true, .. }) => Op::Compare(if strict { Compare::Slt } else { Compare::Sle }),
            _ => Op::Compare(if strict { Compare::Ult } else { Compare::Ule }),
        };
        if ty.pointee().is_some() {
            values = self.offsets_in_one_object(values, "comparison of pointers into different objects");
        }
        self.test(op, &values)
    }

    fn equality(&mut self, equal: bool, values: [Value; 2], ty: &Type) -> Value {
        let same = match ty.kind {
            Kind::Int(_) => return self.test(Op::Compare(if equal { Compare::Eq } else { Compare::Ne }), &values),
            Kind::Float(_) => self.test(Op::FloatCompare(FloatCompare::Eq), &values),
            _ => self.test(Op::PtrEqual, &values),
        };
        if equal { same } else { self.not(same) }
    }

    fn offsets_in_one_object(&mut self, pointers: [Value; 2], message: &str) -> [Value; 2] {
        let same_object = self.test(Op::SameObject, &pointers);
        self.require(same_object, message);
        pointers.map(|pointer| self.measure(Op::PtrOffset, &[pointer]))
    }

    pub(super) fn offset(&mut self, [pointer, count]: [Value; 2], index: &Expr, scale: u64, backwards: bool) -> Value {
        let mut steps = self.index(count, &index.ty, OUT_OF_OBJECT);
        let is_small = index.integer().is_some_and(|count| Int::LONG.holds(count));
        if index.ty.int().is_some_and(|int| !int.signed && int.bits >= 64) && !is_small {
            let fits = self.compare_with(Compare::Ule, steps, i64::MAX.into());
            self.require(fits, OUT_OF_OBJECT);
        }
        if backwards {
            steps = self.like_first(Op::Unary(Unary::Neg), &[steps]);
        }
        let in_bounds = self.test(Op::InBounds { scale }, &[pointer, steps]);
        self.require(in_bounds, OUT_OF_OBJECT);
        self.pointer(Op::PtrAdd { scale }, &[pointer, steps])
    }

    pub(super) fn distance(&mut self, pointers: [Value; 2], scale: u64) -> Value {
        let [to, from] = self.offsets_in_one_object(pointers, "difference of pointers into different objects");
        let long = self.lowering.scalar_type(&Int::LONG.into());
        let bytes = self.builder.emit(Op::Binary(Binary::Sub), &[to, from], long);
        if scale == 1 {
            return bytes;
        }
        let size = self.size(scale);
        let (excess, steps) = if scale.is_power_of_two() {
            let (mask, shift) = (self.size(scale - 1), self.size(scale.ilog2().into()));
            (self.binary(Binary::And, bytes, mask), self.binary(Binary::AShr, bytes, shift))
        } else {
            (self.binary(Binary::SRem, bytes, size), self.binary(Binary::SDiv, bytes, size))
        };
        let is_whole = self.compare_with(Compare::Eq, excess, 0);
        self.require(is_whole, "difference of pointers that are not into one array");
        steps
    }

    pub(super) fn convert(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        let ty = self.lowering.scalar_type(to);
        match (&from.kind, &to.kind) {
            (a, b) if a == b => value,
            (_, Kind::Int(Int::BOOL)) => {
                let zero = self.zero(from);
                self.equality(false, [value, zero], from)
            }
            (Kind::Int(a), Kind::Int(b)) => self.resize(value, a.signed, *b),
            (Kind::Int(int), Kind::Float(_)) => self.builder.emit(Op::IntToFloat { signed: int.signed }, &[value], ty),
            (Kind::Float(_), Kind::Float(_)) => self.builder.emit(Op::FloatResize, &[value], ty),
            (Kind::Float(float), Kind::Int(int)) => {
                self.require_in_range(value, *float, *int);
                self.builder.emit(Op::FloatToInt { signed: int.signed }, &[value], ty)
            }
            (Kind::Int(int), Kind::Pointer(_)) => {
                let address = self.resize(value, int.signed, Int::SIZE);
                self.pointer(Op::IntToPtr, &[address])
            }
            (Kind::Pointer(_), Kind::Int(int)) => {
                let address = self.measure(Op::PtrToInt, &[value]);
                self.resize(address, true, *int)
            }
            _ => value,
        }
    }

    /// The whole part of a float must fit the integer that it is converted to (C11 6.3.1.4).
    fn require_in_range(&mut self, value: Value, float: Float, int: Int) {
        let above = 2f64.powi((int.bits - u32::from(int.signed)) as i32);
        let least = if int.signed { -above } else { 0.0 };
        let digits = if float == Float::Single { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
        // Where the number just below the least integer cannot be written, nothing lies between the two.
        let (bound, op) =
            if int.signed && int.bits > digits { (least, FloatCompare::Le) } else { (least - 1.0, FloatCompare::Lt) };
        let [low, high] = [bound, above].map(|bound| self.constant(Constant::Float(bound), &float.into()));
        let not_below = self.test(Op::FloatCompare(op), &[low, value]);
        let not_above = self.test(Op::FloatCompare(FloatCompare::Lt), &[value, high]);
        let fits = self.binary(Binary::And, not_below, not_above);
        self.require(fits, "conversion of a float that the integer type cannot hold");
    }
}

fn describe(op: Arith) -> (Binary, &'static str) {
    match op {
        Arith::Add => (Binary::Add, "addition"),
        Arith::Sub => (Binary::Sub, "subtraction"),
        Arith::Mul => (Binary::Mul, "multiplication"),
    }
}
