//! Integer arithmetic and comparison, with the flags that make a result poison, and the integer intrinsics.

use equiv_ir::{Arith, Binary, Compare, FaultKind, Op, Unary, Value};

use super::lanes::Lane;
use super::{Flow, Frame, invalid};
use crate::ast::{Attributes, Type};

const ARITHMETIC: [(&str, Arith, Binary); 3] =
    [("add", Arith::Add, Binary::Add), ("sub", Arith::Sub, Binary::Sub), ("mul", Arith::Mul, Binary::Mul)];

fn arithmetic(name: &str) -> Option<(Arith, Binary)> {
    ARITHMETIC.into_iter().find(|(known, ..)| *known == name).map(|(_, arith, binary)| (arith, binary))
}

impl Frame<'_, '_> {
    pub(super) fn integer_arithmetic(&mut self, name: &str, lanes: &[Lane], flags: &Attributes) -> Lane {
        let (a, b) = (lanes[0].value, lanes[1].value);
        let op = match name {
            "udiv" => Binary::UDiv,
            "sdiv" => Binary::SDiv,
            "urem" => Binary::URem,
            "srem" => Binary::SRem,
            "shl" => Binary::Shl,
            "lshr" => Binary::LShr,
            "ashr" => Binary::AShr,
            "and" => Binary::And,
            "or" => Binary::Or,
            _ => arithmetic(name).map_or(Binary::Xor, |(_, binary)| binary),
        };
        if matches!(op, Binary::UDiv | Binary::SDiv | Binary::URem | Binary::SRem) {
            self.check_division(lanes[0], lanes[1], matches!(op, Binary::SDiv | Binary::SRem));
        }
        let result = self.binary(op, a, b);
        let mut is_poison = self.no;
        if matches!(op, Binary::Shl | Binary::LShr | Binary::AShr) {
            is_poison = self.is_long_shift(b);
        }
        for flag in &flags.0 {
            let broken = self.breaks(&flag.name, (name, op), [a, b, result]);
            is_poison = self.or(is_poison, broken);
        }
        let lane = self.derived(result, lanes);
        self.poison_if(lane, is_poison)
    }

    fn is_long_shift(&mut self, count: Value) -> Value {
        let last = self.like(count, (self.width(count) - 1).into());
        self.compare(Compare::Ult, last, count)
    }

    fn check_division(&mut self, dividend: Lane, divisor: Lane, signed: bool) {
        let divisor = self.defined(divisor, "a divisor");
        let is_zero = self.compare_with(Compare::Eq, divisor, 0);
        self.forbid(is_zero, FaultKind::Undefined, "division by zero");
        if signed {
            let is_minus_one = self.compare_with(Compare::Eq, divisor, -1);
            let is_least = self.compare_with(Compare::Eq, dividend.value, 1 << (self.width(divisor) - 1));
            let is_unsettled = self.and(dividend.tainted, is_minus_one);
            self.forbid_taint(Lane { tainted: is_unsettled, ..dividend });
            let may_be_least =
                [dividend.poison, dividend.undef].into_iter().fold(is_least, |any, flag| self.or(any, flag));
            let overflows = self.and(may_be_least, is_minus_one);
            self.forbid(overflows, FaultKind::Undefined, "signed division overflows");
        }
    }

    /// Whether an operation breaks the promise of a flag.
    fn breaks(&mut self, flag: &str, (name, op): (&str, Binary), [a, b, result]: [Value; 3]) -> Value {
        let (undo, operands, expected) = match (flag, op) {
            ("nsw" | "nuw", _) if let Some((op, _)) = arithmetic(name) => {
                return self.test(Op::Overflows { op, signed: flag == "nsw" }, &[a, b]);
            }
            ("nsw", Binary::Shl) => (Binary::AShr, [result, b], Some(a)),
            ("nuw", Binary::Shl) => (Binary::LShr, [result, b], Some(a)),
            ("exact", Binary::LShr | Binary::AShr) => (Binary::Shl, [result, b], Some(a)),
            ("exact", Binary::UDiv) => (Binary::URem, [a, b], None),
            ("exact", Binary::SDiv) => (Binary::SRem, [a, b], None),
            ("disjoint", Binary::Or) => (Binary::And, [a, b], None),
            _ => return self.no,
        };
        let (undone, expected) =
            (self.binary(undo, operands[0], operands[1]), expected.unwrap_or_else(|| self.like(a, 0)));
        self.compare(Compare::Ne, undone, expected)
    }

    pub(super) fn integer_comparison(
        &mut self,
        predicate: &str,
        ty: &Type,
        lanes: &[Lane],
        flags: &Attributes,
    ) -> Flow<Lane> {
        let (op, swapped) = match predicate {
            "eq" => (Compare::Eq, false),
            "ne" => (Compare::Ne, false),
            "ult" | "ugt" => (Compare::Ult, predicate == "ugt"),
            "ule" | "uge" => (Compare::Ule, predicate == "uge"),
            "slt" | "sgt" => (Compare::Slt, predicate == "sgt"),
            "sle" | "sge" => (Compare::Sle, predicate == "sge"),
            _ => return invalid(format!("`{predicate}` is not a predicate for `{ty}`")),
        };
        let mut values = if swapped { [lanes[1].value, lanes[0].value] } else { [lanes[0].value, lanes[1].value] };
        if *ty == Type::Ptr && matches!(op, Compare::Eq | Compare::Ne) && !flags.has("samesign") {
            let same = self.test(Op::PtrEqual, &values);
            let holds = if op == Compare::Eq { same } else { self.not(same) };
            return Ok(self.derived(holds, lanes));
        }
        if *ty == Type::Ptr {
            values = values.map(|pointer| self.emit(Op::PtrToInt, &[pointer], &Type::Int(64)));
        }
        let holds = self.compare(op, values[0], values[1]);
        let lane = self.derived(holds, lanes);
        if !flags.has("samesign") {
            return Ok(lane);
        }
        let difference = self.binary(Binary::Xor, values[0], values[1]);
        let signs_differ = self.is_negative(difference);
        Ok(self.poison_if(lane, signs_differ))
    }

    pub(super) fn is_negative(&mut self, value: Value) -> Value {
        self.compare_with(Compare::Slt, value, 0)
    }

    /// An intrinsic that works lane by lane. `words` is its name, split at the dots.
    pub(super) fn integer_intrinsic(&mut self, words: &[&str], lanes: &[Lane], result: &Type) -> Option<Lane> {
        let values: Vec<Value> = lanes.iter().map(|lane| lane.value).collect();
        let mut is_poison = self.no;
        let value = match (words, values.as_slice()) {
            (["ctpop", ..], &[a]) => self.apply(Op::Unary(Unary::CountOnes), &[a]),
            (["bswap", ..], &[a]) => self.apply(Op::Unary(Unary::SwapBytes), &[a]),
            (["bitreverse", ..], &[a]) => self.apply(Op::Unary(Unary::ReverseBits), &[a]),
            ([name @ ("ctlz" | "cttz"), ..], &[a, zero_is_poison]) => {
                let is_zero = self.compare_with(Compare::Eq, a, 0);
                is_poison = self.and(is_zero, zero_is_poison);
                self.apply(Op::Unary(if *name == "ctlz" { Unary::LeadingZeros } else { Unary::TrailingZeros }), &[a])
            }
            (["abs", ..], &[a, least_is_poison]) => {
                let is_least = self.compare_with(Compare::Eq, a, 1 << (self.width(a) - 1));
                is_poison = self.and(is_least, least_is_poison);
                let (is_negative, negated) = (self.is_negative(a), self.apply(Op::Unary(Unary::Neg), &[a]));
                self.select(is_negative, negated, a)
            }
            ([name @ ("smin" | "smax" | "umin" | "umax"), ..], &[a, b]) => {
                let is_less = self.compare(less_than(name), a, b);
                if name.ends_with("min") { self.select(is_less, a, b) } else { self.select(is_less, b, a) }
            }
            ([name @ ("scmp" | "ucmp"), ..], &[a, b]) => {
                let [less, greater] = [(a, b), (b, a)].map(|(a, b)| self.compare(less_than(name), a, b));
                let [less, greater] =
                    [less, greater].map(|holds| self.resize(holds, false, result.bits().unwrap_or(2)));
                self.binary(Binary::Sub, greater, less)
            }
            ([name @ ("fshl" | "fshr"), ..], &[high, low, count]) => {
                self.funnel_shift(*name == "fshl", high, low, count)
            }
            ([name @ ("sshl" | "ushl"), "sat", ..], &[a, count]) => {
                is_poison = self.is_long_shift(count);
                let shifted = self.binary(Binary::Shl, a, count);
                let overflows =
                    self.breaks(if *name == "sshl" { "nsw" } else { "nuw" }, ("shl", Binary::Shl), [a, count, shifted]);
                self.saturate(overflows, shifted, (*name == "sshl").then_some(a), -1)
            }
            ([name, "sat", ..], &[a, b]) => {
                let (wrapped, overflows) = self.with_overflow(name, a, b).filter(|_| !name.ends_with("mul"))?;
                self.saturate(
                    overflows,
                    wrapped,
                    name.starts_with('s').then_some(a),
                    if *name == "uadd" { -1 } else { 0 },
                )
            }
            _ => return None,
        };
        let lane = self.derived(value, lanes);
        Some(self.poison_if(lane, is_poison))
    }

    /// The result of `sadd`, `umul` or the like, and whether it wrapped.
    pub(super) fn with_overflow(&mut self, name: &str, a: Value, b: Value) -> Option<(Value, Value)> {
        let (op, binary) = arithmetic(name.strip_prefix(['s', 'u'])?)?;
        Some((self.binary(binary, a, b), self.test(Op::Overflows { op, signed: name.starts_with('s') }, &[a, b])))
    }

    /// On overflow, the signed limit on the side of `sign`, or else the unsigned `limit`.
    fn saturate(&mut self, overflows: Value, wrapped: Value, sign: Option<Value>, limit: i128) -> Value {
        let limit = match sign {
            Some(sign) => {
                let least = 1i128 << (self.width(sign) - 1);
                let (is_negative, [least, greatest]) =
                    (self.is_negative(sign), [least, !least].map(|bits| self.like(sign, bits)));
                self.select(is_negative, least, greatest)
            }
            None => self.like(wrapped, limit),
        };
        self.select(overflows, limit, wrapped)
    }

    fn funnel_shift(&mut self, left: bool, high: Value, low: Value, count: Value) -> Value {
        if high == low {
            return self.binary(if left { Binary::RotateLeft } else { Binary::RotateRight }, high, count);
        }
        let width = self.like(count, self.width(count).into());
        let count = self.binary(Binary::URem, count, width);
        let rest = self.binary(Binary::Sub, width, count);
        let (up, down) = if left { (count, rest) } else { (rest, count) };
        let (high, low) = (self.binary(Binary::Shl, high, up), self.binary(Binary::LShr, low, down));
        self.binary(Binary::Or, high, low)
    }
}

fn less_than(name: &str) -> Compare {
    if name.starts_with('s') { Compare::Slt } else { Compare::Ult }
}
