//! Integer and float operations. A float is held as its bits, and a 1-bit integer as a condition.

use equiv_ir::{Arith, Binary, Compare, FloatCompare, FloatOp, Op, Type, TypeId, Unary};
use equiv_solver::{FloatFormat, Op as Smt, RoundingMode, Term};
use smallvec::SmallVec;

use super::Executor;
use crate::Side;
use crate::symbolic::{Sym, Unmodelled, Values};

impl Executor<'_, '_> {
    /// What junk is taken to be when an operation does use it.
    pub(super) fn junk(&mut self, ty: TypeId) -> Sym {
        match self.values.types[ty] {
            Type::Int(_) | Type::Float(_) | Type::Ptr(_) => self.values.unflatten(ty, &[]),
            _ => Sym::Junk,
        }
    }

    pub(super) fn scalar_op(&mut self, op: &Op, args: &[Sym], ty: TypeId) -> Result<Option<Sym>, Unmodelled> {
        match (op, args) {
            (Op::Const(_), _) if matches!(self.values.types[ty], Type::Ptr(_)) => return Ok(Some(self.junk(ty))),
            (Op::Freeze, [value, Sym::Scalar(poison)]) => return self.freeze(value, *poison, ty).map(Some),
            (Op::Bitcast, &[Sym::Scalar(bits)]) if matches!(self.values.types[ty], Type::Int(_)) => {
                return Ok(Some(Sym::Scalar(observed(self.values, bits))));
            }
            (Op::DebugBuild, _) => return Ok(Some(Sym::Scalar(self.values.terms.bool(self.plan.semantics.debug)))),
            _ => {}
        }
        let terms = args.iter().map(|arg| if let Sym::Scalar(term) = arg { Some(*term) } else { None });
        let (Some(args), Some(width)) = (terms.collect::<Option<SmallVec<[Term; 3]>>>(), self.values.types.bits(ty))
        else {
            return Ok(None);
        };
        let values = &mut *self.values;
        Ok(condition_op(values, op, &args)
            .or_else(|| int_op(values, op, &args, width))
            .or_else(|| float_op(values, op, &args, width))
            .map(Sym::Scalar))
    }

    /// NEW may choose any value. OLD need only have some choice that matches, so any fixed one is sound: it copies
    /// NEW's choice of the same rank if there may be one, and otherwise keeps the bits that it has.
    fn freeze(&mut self, value: &Sym, poison: Term, ty: TypeId) -> Result<Sym, Unmodelled> {
        let in_loop = self.summary_depth > 0;
        if poison == Term::FALSE || (self.side == Side::Old && (in_loop || !self.inputs.new_freezes)) {
            return Ok(value.clone());
        }
        self.freezes += 1;
        let (name, sort) = (format!("frozen{}", self.freezes), self.values.sort_of(ty));
        let choice = if in_loop { self.values.terms.var(&name, sort) } else { self.values.apply(&name, &[], sort) };
        self.record.scope.choices.extend(in_loop.then_some(choice));
        let choice = self.values.unflatten(ty, &[choice]);
        self.values.choose(poison, &choice, value)
    }
}

/// The bits of a float as a program sees them. Which NaN arithmetic gives is up to the machine.
fn observed(values: &mut Values, bits: Term) -> Term {
    let width = values.terms.width(bits);
    if !matches!((values.terms.op(bits), width), (Smt::FpToBits | Smt::Ite, 32 | 64)) {
        return bits;
    }
    let (quiet, sort) =
        (values.terms.bv(width, if width == 32 { 0x7FC << 20 } else { 0x7FF8 << 48 }), values.terms.sort(bits));
    let rest = values.apply("nan", &[], sort);
    let (is_computed_nan, any_nan) = (values.terms.eq(bits, quiet), values.terms.bv_or(quiet, rest));
    values.terms.ite(is_computed_nan, any_nan, bits)
}

/// The operations on conditions that have a Boolean form.
fn condition_op(values: &mut Values, op: &Op, args: &[Term]) -> Option<Term> {
    let terms = &mut values.terms;
    if args.is_empty() || args.iter().any(|&arg| terms.width(arg) != 0) {
        return None;
    }
    Some(match (op, args) {
        (Op::Unary(Unary::Not), &[a]) => terms.not(a),
        (Op::Binary(Binary::And), &[a, b]) => terms.and(a, b),
        (Op::Binary(Binary::Or), &[a, b]) => terms.or(a, b),
        (Op::Binary(Binary::Xor) | Op::Compare(Compare::Ne), &[a, b]) => terms.ne(a, b),
        (Op::Compare(Compare::Eq), &[a, b]) => terms.eq(a, b),
        _ => return None,
    })
}

fn int_op(values: &mut Values, op: &Op, args: &[Term], width: u32) -> Option<Term> {
    if let (&Op::Resize { signed }, &[condition], 2..) = (op, args, width)
        && values.terms.width(condition) == 0
    {
        let (set, clear) = (values.terms.bv(width, if signed { u128::MAX } else { 1 }), values.terms.bv(width, 0));
        return Some(values.terms.ite(condition, set, clear));
    }
    if !matches!(
        op,
        Op::Const(_)
            | Op::Unary(_)
            | Op::Binary(_)
            | Op::Compare(_)
            | Op::Overflows { .. }
            | Op::Resize { .. }
            | Op::Bitcast
    ) {
        return None;
    }
    let args: SmallVec<[Term; 2]> = args.iter().map(|&arg| values.bits_of(arg)).collect();
    let terms = &mut values.terms;
    let result = match (op, &args[..]) {
        (&Op::Const(bits), _) => terms.bv(width, bits),
        (&Op::Unary(op), &[a]) => unary(values, op, a),
        (&Op::Binary(op), &[a, b]) => binary(values, op, a, b),
        (Op::Compare(op), &[a, b]) => match op {
            Compare::Eq => terms.eq(a, b),
            Compare::Ne => terms.ne(a, b),
            Compare::Ult => terms.ult(a, b),
            Compare::Ule => terms.ule(a, b),
            Compare::Slt => terms.slt(a, b),
            Compare::Sle => terms.sle(a, b),
        },
        (&Op::Overflows { op, signed }, _) => {
            let both = match op {
                Arith::Add => [Smt::BvUaddo, Smt::BvSaddo],
                Arith::Sub => [Smt::BvUsubo, Smt::BvSsubo],
                Arith::Mul => [Smt::BvUmulo, Smt::BvSmulo],
            };
            terms.make(both[usize::from(signed)], &args)
        }
        (&Op::Resize { signed }, &[a]) => terms.resize(a, width, signed),
        (Op::Bitcast, &[a]) => a,
        _ => return None,
    };
    Some(values.scalar_of(result))
}

fn unary(values: &mut Values, op: Unary, a: Term) -> Term {
    let terms = &mut values.terms;
    let piece = match op {
        Unary::Not => return terms.bv_not(a),
        Unary::Neg => return terms.bv_neg(a),
        Unary::CountOnes => return terms.make(Smt::BvPopcount, &[a]),
        Unary::LeadingZeros => return terms.make(Smt::BvClz, &[a]),
        Unary::TrailingZeros => return terms.make(Smt::BvCtz, &[a]),
        Unary::SwapBytes => 8,
        Unary::ReverseBits => 1,
    };
    let pieces: Vec<Term> =
        (0..terms.width(a) / piece).map(|at| terms.extract(a, (at + 1) * piece - 1, at * piece)).collect();
    pieces.into_iter().reduce(|high, low| terms.concat(high, low)).unwrap_or(a)
}

fn binary(values: &mut Values, op: Binary, a: Term, b: Term) -> Term {
    let op = match op {
        Binary::Add => Smt::BvAdd,
        Binary::Sub => Smt::BvSub,
        Binary::Mul => Smt::BvMul,
        Binary::UDiv => Smt::BvUdiv,
        Binary::SDiv => Smt::BvSdiv,
        Binary::URem => Smt::BvUrem,
        Binary::SRem => Smt::BvSrem,
        Binary::And => Smt::BvAnd,
        Binary::Or => Smt::BvOr,
        Binary::Xor => Smt::BvXor,
        Binary::Shl => Smt::BvShl,
        Binary::LShr => Smt::BvLshr,
        Binary::AShr => Smt::BvAshr,
        Binary::RotateLeft | Binary::RotateRight => return rotate(values, a, b, op == Binary::RotateLeft),
    };
    values.terms.make(op, &[a, b])
}

fn rotate(values: &mut Values, a: Term, amount: Term, left: bool) -> Term {
    let width = values.terms.width(a);
    if let Some(amount) = values.constant(amount) {
        let amount = (amount % u128::from(width)) as u32;
        return values.terms.rotate_left(a, if left { amount } else { width - amount });
    }
    let terms = &mut values.terms;
    let (whole, mask) = (terms.bv(width, width.into()), terms.bv(width, (width - 1).into()));
    let amount =
        if width.is_power_of_two() { terms.bv_and(amount, mask) } else { terms.make(Smt::BvUrem, &[amount, whole]) };
    let rest = terms.bv_sub(whole, amount);
    let (up, down) = if left { (amount, rest) } else { (rest, amount) };
    let (high, low) = (terms.make(Smt::BvShl, &[a, up]), terms.make(Smt::BvLshr, &[a, down]));
    terms.bv_or(high, low)
}

fn float_op(values: &mut Values, op: &Op, args: &[Term], width: u32) -> Option<Term> {
    let format = if width == FloatFormat::F32.width() { FloatFormat::F32 } else { FloatFormat::F64 };
    let nearest = Some(RoundingMode::NearestEven);
    let (smt, mode) = match *op {
        Op::Math(ref name) => {
            let sort = values.terms.bv_sort(width);
            return Some(values.apply(name, args, sort));
        }
        Op::IntToFloat { signed } => {
            let (mode, bits) = (values.terms.rounding_mode(nearest?), values.bits_of(*args.first()?));
            let op = if signed { Smt::FpFromSigned(format) } else { Smt::FpFromUnsigned(format) };
            let float = values.terms.make(op, &[mode, bits]);
            return Some(values.terms.make(Smt::FpToBits, &[float]));
        }
        Op::FloatToInt { signed } => {
            (if signed { Smt::FpToSbv(width) } else { Smt::FpToUbv(width) }, Some(RoundingMode::TowardZero))
        }
        Op::FloatResize => (Smt::FpToFp(format), nearest),
        Op::FloatCompare(FloatCompare::Eq) => (Smt::FpEq, None),
        Op::FloatCompare(FloatCompare::Lt) => (Smt::FpLt, None),
        Op::FloatCompare(FloatCompare::Le) => (Smt::FpLe, None),
        Op::Float(op) => arithmetic(op),
        _ => return None,
    };
    let mut operands: SmallVec<[Term; 4]> = mode.map(|mode| values.terms.rounding_mode(mode)).into_iter().collect();
    operands.extend(args.iter().map(|&arg| values.float_of(arg)));
    let result = values.terms.make(smt, &operands);
    let is_float = matches!(op, Op::Float(_) | Op::FloatResize);
    Some(if is_float { values.terms.make(Smt::FpToBits, &[result]) } else { values.scalar_of(result) })
}

fn arithmetic(op: FloatOp) -> (Smt, Option<RoundingMode>) {
    let nearest = Some(RoundingMode::NearestEven);
    match op {
        FloatOp::Add => (Smt::FpAdd, nearest),
        FloatOp::Sub => (Smt::FpSub, nearest),
        FloatOp::Mul => (Smt::FpMul, nearest),
        FloatOp::Div => (Smt::FpDiv, nearest),
        FloatOp::MulAdd => (Smt::FpFma, nearest),
        FloatOp::Sqrt => (Smt::FpSqrt, nearest),
        FloatOp::Neg => (Smt::FpNeg, None),
        FloatOp::Abs => (Smt::FpAbs, None),
        FloatOp::Floor => (Smt::FpRoundToIntegral, Some(RoundingMode::TowardNegative)),
        FloatOp::Ceil => (Smt::FpRoundToIntegral, Some(RoundingMode::TowardPositive)),
        FloatOp::Trunc => (Smt::FpRoundToIntegral, Some(RoundingMode::TowardZero)),
        FloatOp::RoundAway => (Smt::FpRoundToIntegral, Some(RoundingMode::NearestAway)),
        FloatOp::RoundEven => (Smt::FpRoundToIntegral, nearest),
    }
}
