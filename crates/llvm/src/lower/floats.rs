//! Floating-point operations, their fast-math flags, and the floating-point intrinsics.
//!
//! `nnan` and `ninf` make poison. The other flags let an operation give any of several results; it is then an
//! uninterpreted function, which agrees only with the same operation under the same flags.

use equiv_ir::{Binary, Compare, FaultKind, FloatCompare, FloatOp, Op, Value};

use super::lanes::{Lane, Lanes, lane_types};
use super::{Flow, Frame, invalid, unsupported};
use crate::ast::{Attributes, Type};

const LOOSE_FLAGS: [&str; 6] = ["fast", "nsz", "arcp", "contract", "afn", "reassoc"];

/// The operations that IEEE-754 specifies exactly, by the name of the instruction, the intrinsic or libm's function.
const EXACT: [(&str, FloatOp, usize); 15] = [
    ("fadd", FloatOp::Add, 2),
    ("fsub", FloatOp::Sub, 2),
    ("fmul", FloatOp::Mul, 2),
    ("fdiv", FloatOp::Div, 2),
    ("fneg", FloatOp::Neg, 1),
    ("fma", FloatOp::MulAdd, 3),
    ("fabs", FloatOp::Abs, 1),
    ("sqrt", FloatOp::Sqrt, 1),
    ("floor", FloatOp::Floor, 1),
    ("ceil", FloatOp::Ceil, 1),
    ("trunc", FloatOp::Trunc, 1),
    ("round", FloatOp::RoundAway, 1),
    ("roundeven", FloatOp::RoundEven, 1),
    ("rint", FloatOp::RoundEven, 1),
    ("nearbyint", FloatOp::RoundEven, 1),
];

/// The functions of libm, with one parameter and with two.
const LIBM: [&str; 2] = [
    "sin cos tan asin acos atan sinh cosh tanh exp exp2 expm1 log log2 log10 log1p cbrt",
    "pow atan2 hypot fmod fmin fmax copysign",
];

/// The operation of this name and number of operands.
pub(super) fn float_operation(name: &str, operands: usize) -> Option<Op> {
    let name = [("frem", "fmod"), ("minnum", "fmin"), ("maxnum", "fmax")]
        .into_iter()
        .find(|pair| pair.0 == name)
        .map_or(name, |pair| pair.1);
    let exact = EXACT.into_iter().find(|(known, _, count)| (*known, *count) == (name, operands));
    let is_libm =
        || LIBM.get(operands.wrapping_sub(1)).is_some_and(|names| names.split(' ').any(|known| known == name));
    exact.map(|(_, op, _)| Op::Float(op)).or_else(|| is_libm().then(|| Op::Math(name.into())))
}

impl Frame<'_, '_> {
    pub(super) fn float_arithmetic(&mut self, name: &str, lanes: &[Lane], flags: &Attributes) -> Flow<Lane> {
        let values: Vec<Value> = lanes.iter().map(|lane| lane.value).collect();
        let loose: Vec<&str> = LOOSE_FLAGS.into_iter().filter(|flag| flags.has(flag)).collect();
        let op = float_operation(name, values.len());
        let value = match (name, op, values.as_slice()) {
            // Whether `fmuladd` rounds once or twice is up to the code generator.
            (_, op, &[first, ..]) if name == "fmuladd" || (op.is_some() && !loose.is_empty()) => {
                let label = format!("{name} {} f{}", loose.join(" "), self.width(first));
                self.uninterpreted(&label, &values, self.builder.type_of(first))
            }
            ("minnum" | "fmin", _, &[a, b]) if !self.lowering.is_compiled() => self.numeric_extremum(true, a, b),
            ("maxnum" | "fmax", _, &[a, b]) if !self.lowering.is_compiled() => self.numeric_extremum(false, a, b),
            ("copysign", _, &[magnitude, sign]) => {
                let (positive, bits) = (self.apply(Op::Float(FloatOp::Abs), &[magnitude]), self.bits_of(sign));
                let (is_negative, negative) =
                    (self.is_negative(bits), self.apply(Op::Float(FloatOp::Neg), &[positive]));
                self.select(is_negative, negative, positive)
            }
            ("minimum" | "maximum", _, &[a, b]) if loose.is_empty() => self.extremum(name == "minimum", a, b),
            (_, Some(op), _) => self.apply(op, &values),
            _ => return unsupported(format!("the intrinsic `llvm.{name}`")),
        };
        let lane = self.derived(value, lanes);
        Ok(self.with_float_flags(lane, &[&values[..], &[value]].concat(), flags))
    }

    /// `minnum` or `maxnum`, which prefer a number to a NaN, and may give either of two zeros with different signs.
    fn numeric_extremum(&mut self, least: bool, a: Value, b: Value) -> Value {
        let (is_better, is_nan) =
            (self.test(Op::FloatCompare(FloatCompare::Lt), &if least { [a, b] } else { [b, a] }), self.is_nan(b));
        let takes_first = self.or(is_better, is_nan);
        let (ordinary, equal) =
            (self.select(takes_first, a, b), self.test(Op::FloatCompare(FloatCompare::Eq), &[a, b]));
        let [left, right] = [a, b].map(|operand| self.bits_of(operand));
        let differ = self.compare(Compare::Ne, left, right);
        let (is_open, is_negative) = (self.and(equal, differ), self.flag(false));
        let (then, after) = (self.builder.block(), self.builder.block());
        self.builder.branch(is_open, then, after);
        self.builder.switch_to(then);
        let choice = self.uninterpreted(
            if least { "the lesser zero" } else { "the greater zero" },
            &[],
            self.lowering.module.types.bool(),
        );
        self.builder.set(is_negative, choice);
        self.builder.jump(after);
        self.builder.switch_to(after);
        let (is_negative, negative, positive) =
            (self.builder.get(is_negative), self.float_like(a, -0.0), self.float_like(a, 0.0));
        let zero = self.select(is_negative, negative, positive);
        self.select(is_open, zero, ordinary)
    }

    /// Unlike `minnum`, it passes a NaN on, and puts -0.0 below +0.0.
    fn extremum(&mut self, least: bool, a: Value, b: Value) -> Value {
        let [less, equal] = [FloatCompare::Lt, FloatCompare::Eq].map(|op| self.test(Op::FloatCompare(op), &[a, b]));
        let bits = self.bits_of(a);
        let is_negative = self.is_negative(bits);
        let is_lower = self.select(equal, is_negative, less);
        let chosen = if least { self.select(is_lower, a, b) } else { self.select(is_lower, b, a) };
        let (is_unordered, nan) = (self.is_unordered(a, b), self.apply(Op::Float(FloatOp::Add), &[a, b]));
        self.select(is_unordered, nan, chosen)
    }

    fn bits_of(&mut self, float: Value) -> Value {
        self.emit(Op::Bitcast, &[float], &Type::Int(self.width(float)))
    }

    pub(super) fn float_like(&mut self, float: Value, value: f64) -> Value {
        self.like(float, if self.width(float) == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() })
    }

    fn is_nan(&mut self, value: Value) -> Value {
        let is_number = self.test(Op::FloatCompare(FloatCompare::Eq), &[value, value]);
        self.not(is_number)
    }

    fn is_unordered(&mut self, a: Value, b: Value) -> Value {
        let [a, b] = [a, b].map(|value| self.is_nan(value));
        self.or(a, b)
    }

    /// Makes a lane poison if one of `floats` is what `nnan` or `ninf` rules out.
    pub(super) fn with_float_flags(&mut self, mut lane: Lane, floats: &[Value], flags: &Attributes) -> Lane {
        for &value in floats {
            if flags.has("nnan") || flags.has("fast") {
                let is_nan = self.is_nan(value);
                lane = self.poison_if(lane, is_nan);
            }
            if flags.has("ninf") || flags.has("fast") {
                let (magnitude, infinity) =
                    (self.apply(Op::Float(FloatOp::Abs), &[value]), self.float_like(value, f64::INFINITY));
                let is_infinite = self.test(Op::FloatCompare(FloatCompare::Eq), &[magnitude, infinity]);
                lane = self.poison_if(lane, is_infinite);
            }
        }
        lane
    }

    /// Applies fast-math flags to a value that is only passed on: by `phi`, `select`, a cast or a call.
    pub(super) fn restrict_floats(&mut self, ty: &Type, lanes: Lanes, flags: &Attributes) -> Flow<Lanes> {
        let restrict = |(ty, mut lane): (&Type, Lane)| {
            if ty.is_float() && (flags.has("nsz") || flags.has("fast")) {
                let zero = self.like(lane.value, 0);
                let is_zero = self.test(Op::FloatCompare(FloatCompare::Eq), &[lane.value, zero]);
                let label = format!("the sign of an nsz zero f{}", self.width(zero));
                let (is_negative, negative) = (
                    self.uninterpreted(&label, &[lane.value], self.builder.type_of(is_zero)),
                    self.float_like(zero, -0.0),
                );
                let either = self.select(is_negative, negative, zero);
                lane.value = self.select(is_zero, either, lane.value);
            }
            if ty.is_float() { self.with_float_flags(lane, &[lane.value], flags) } else { lane }
        };
        Ok(lane_types(ty)?.into_iter().zip(lanes).map(restrict).collect())
    }

    pub(super) fn float_comparison(&mut self, predicate: &str, lanes: &[Lane], flags: &Attributes) -> Flow<Lane> {
        let (a, b) = (lanes[0].value, lanes[1].value);
        // Each unordered predicate is the negation of an ordered one.
        let opposites = [
            ("une", "oeq"),
            ("ugt", "ole"),
            ("uge", "olt"),
            ("ult", "oge"),
            ("ule", "ogt"),
            ("ueq", "one"),
            ("ord", "uno"),
            ("true", "false"),
        ];
        let opposite = opposites.into_iter().find(|pair| pair.0 == predicate).map(|pair| pair.1);
        let mut test = |op, a, b| self.test(Op::FloatCompare(op), &[a, b]);
        let holds = match opposite.unwrap_or(predicate) {
            "oeq" => test(FloatCompare::Eq, a, b),
            "olt" => test(FloatCompare::Lt, a, b),
            "ole" => test(FloatCompare::Le, a, b),
            "ogt" => test(FloatCompare::Lt, b, a),
            "oge" => test(FloatCompare::Le, b, a),
            "one" => {
                let (less, greater) = (test(FloatCompare::Lt, a, b), test(FloatCompare::Lt, b, a));
                self.or(less, greater)
            }
            "uno" => self.is_unordered(a, b),
            "false" => self.no,
            _ => return invalid(format!("`{predicate}` is not a predicate for floats")),
        };
        let holds = if opposite.is_some() { self.not(holds) } else { holds };
        let lane = self.derived(holds, lanes);
        Ok(self.with_float_flags(lane, &[a, b], flags))
    }

    /// Whether a float is in one of the classes of a mask, as `llvm.is.fpclass` numbers them.
    pub(super) fn is_in_class(&mut self, value: Value, mask: u64) -> Value {
        let is_nan = self.is_nan(value);
        if matches!(mask & 3, 1 | 2) {
            self.forbid(is_nan, FaultKind::Unsupported, "a test that tells signalling from quiet NaNs");
        }
        let (bits, fraction) = (self.bits_of(value), if self.width(value) == 32 { 23 } else { 52 });
        let greatest = i128::MAX >> (128 - self.width(value));
        let (infinity, all_but_sign) = (greatest >> fraction << fraction, self.like(bits, greatest));
        let (magnitude, is_negative) = (self.binary(Binary::And, bits, all_but_sign), self.is_negative(bits));
        // Zeros, subnormals, normals and infinities have the bits 5 down to 2 if negative, and 6 up to 9 if not.
        let ranges = [(0, 0), (1, (1 << fraction) - 1), (1 << fraction, infinity - 1), (infinity, infinity)];
        let mut found = if mask & 3 == 0 { self.no } else { is_nan };
        for (step, (low, high)) in ranges.into_iter().enumerate() {
            let [negative, positive] =
                [5 - step, 6 + step].map(|bit| if mask >> bit & 1 == 1 { self.yes } else { self.no });
            let (is_wanted, first) = (self.select(is_negative, negative, positive), self.like(bits, low));
            let past_first = self.binary(Binary::Sub, magnitude, first);
            let in_range = self.compare_with(Compare::Ule, past_first, high - low);
            let matches = self.and(is_wanted, in_range);
            found = self.or(found, matches);
        }
        found
    }
}
