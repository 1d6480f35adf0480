//! The operators that terms are made of.

use super::{Constructor, Function, Sort};
use crate::FloatFormat;

/// What a term does with its arguments. Unless noted, the meaning is that of SMT-LIB.
///
/// Operators that are another one with the arguments swapped or the result negated (`xor`, `bvuge`, `<`) have a
/// constructor on [`Terms`](crate::Terms) but no variant here. Bit-vector operators are never n-ary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Op {
    /// A constant; [`Terms::value`](crate::Terms::value) gives it.
    Const(u32),
    /// A free variable; [`Terms::name`](crate::Terms::name) names it.
    Var(u32),
    /// A variable that a quantifier binds.
    Bound(u32),
    /// An uninterpreted function, applied.
    Apply(Function),

    /// `not a`.
    Not,
    /// The conjunction of any number of formulas.
    And,
    /// The disjunction of any number of formulas.
    Or,
    /// `a = b`, at any sort. On floats this is identity: NaN equals NaN, and the two zeros differ.
    Eq,
    /// `if a then b else c`, at any sort.
    Ite,
    /// The bound variables, then any [`Op::Pattern`]s, then the body.
    Forall,
    /// Terms that trigger an instance of a quantifier when all of them match.
    Pattern,

    /// The sum of any number of integers or reals.
    Add,
    /// The product of two integers or reals.
    Mul,
    /// Real division; unspecified for a zero divisor.
    Div,
    /// Euclidean division; unspecified for a zero divisor.
    IntDiv,
    /// Euclidean remainder; unspecified for a zero divisor.
    Mod,
    /// `a <= b`.
    Le,
    /// An integer as a real.
    ToReal,
    /// The floor of a real.
    ToInt,

    /// `array[index]`.
    Select,
    /// `array` with `index` set to `value`.
    Store,
    /// The array of this sort that holds the argument everywhere.
    ConstArray(Sort),
    /// `(target, target_start, source, source_start, length)`, over bit-vector indices: index `i` reads
    /// `source[i - target_start + source_start]` when `i - target_start <u length`, and `target[i]` otherwise.
    Splice,

    /// A datatype's constructor, applied.
    Construct(Constructor),
    /// One field of a constructor; unspecified on values that another constructor made.
    Field(Constructor, u32),
    /// Whether this constructor made the argument.
    Is(Constructor),

    /// `bvnot`.
    BvNot,
    /// `bvneg`.
    BvNeg,
    /// `bvand`.
    BvAnd,
    /// `bvor`.
    BvOr,
    /// `bvxor`.
    BvXor,
    /// `bvadd`.
    BvAdd,
    /// `bvsub`.
    BvSub,
    /// `bvmul`.
    BvMul,
    /// `bvudiv`: all ones for a zero divisor.
    BvUdiv,
    /// `bvurem`: the dividend for a zero divisor.
    BvUrem,
    /// `bvsdiv`.
    BvSdiv,
    /// `bvsrem`: has the sign of the dividend.
    BvSrem,
    /// `bvsmod`: has the sign of the divisor.
    BvSmod,
    /// `bvshl`: zero when shifted by the width or more.
    BvShl,
    /// `bvlshr`.
    BvLshr,
    /// `bvashr`.
    BvAshr,
    /// `bvult`.
    BvUlt,
    /// `bvslt`.
    BvSlt,
    /// `(high bits, low bits)` joined.
    Concat,
    /// The bits from the first position down to the second, both included.
    Extract(u32, u32),
    /// This many more bits, all zero.
    ZeroExtend(u32),
    /// This many more bits, copies of the sign.
    SignExtend(u32),
    /// Whether unsigned addition overflows.
    BvUaddo,
    /// Whether signed addition overflows.
    BvSaddo,
    /// Whether unsigned subtraction overflows.
    BvUsubo,
    /// Whether signed subtraction overflows.
    BvSsubo,
    /// Whether unsigned multiplication overflows.
    BvUmulo,
    /// Whether signed multiplication overflows.
    BvSmulo,
    /// The number of ones, at the argument's width.
    BvPopcount,
    /// The number of leading zeros, at the argument's width; the width for zero.
    BvClz,
    /// The number of trailing zeros, at the argument's width; the width for zero.
    BvCtz,
    /// A bit-vector as a natural number.
    BvToNat,
    /// An integer modulo two to this width.
    IntToBv(u32),

    /// The float that has these IEEE-754 bits.
    FpFromBits(FloatFormat),
    /// The IEEE-754 bits of a float; NaN gives the positive quiet NaN with no payload.
    FpToBits,
    /// `fp.abs`.
    FpAbs,
    /// `fp.neg`.
    FpNeg,
    /// `(mode, a, b)`.
    FpAdd,
    /// `(mode, a, b)`.
    FpSub,
    /// `(mode, a, b)`.
    FpMul,
    /// `(mode, a, b)`.
    FpDiv,
    /// `(mode, a, b, c)`: `a * b + c`, rounded once.
    FpFma,
    /// `(mode, a)`.
    FpSqrt,
    /// `(mode, a)`.
    FpRoundToIntegral,
    /// The IEEE-754 remainder, which is not C's `fmod`.
    FpRem,
    /// `fp.min`, made total: -0 is below +0.
    FpMin,
    /// `fp.max`, made total: +0 is above -0.
    FpMax,
    /// IEEE-754 equality.
    FpEq,
    /// `fp.lt`.
    FpLt,
    /// `fp.leq`.
    FpLe,
    /// `fp.isNormal`.
    FpIsNormal,
    /// `fp.isSubnormal`.
    FpIsSubnormal,
    /// `fp.isZero`.
    FpIsZero,
    /// `fp.isInfinite`.
    FpIsInfinite,
    /// `fp.isNaN`.
    FpIsNan,
    /// `fp.isNegative`: false of NaN.
    FpIsNegative,
    /// `fp.isPositive`: false of NaN.
    FpIsPositive,
    /// `(mode, float)`.
    FpToFp(FloatFormat),
    /// `(mode, signed bit-vector)`.
    FpFromSigned(FloatFormat),
    /// `(mode, unsigned bit-vector)`.
    FpFromUnsigned(FloatFormat),
    /// `(mode, real)`.
    FpFromReal(FloatFormat),
    /// `(mode, float)` to this width, made total: it saturates, and NaN gives zero.
    FpToUbv(u32),
    /// `(mode, float)` to this width, made total: it saturates, and NaN gives zero.
    FpToSbv(u32),
    /// `fp.to_real`; unspecified for infinities and NaN.
    FpToReal,
}

impl Op {
    /// Whether this is an operator of the theory of bit-vectors.
    pub(crate) fn is_bit_vector(self) -> bool {
        (Op::BvNot..=Op::IntToBv(u32::MAX)).contains(&self)
    }

    /// Whether this is an operator of the theory of floats.
    pub(crate) fn is_float(self) -> bool {
        self > Op::IntToBv(u32::MAX)
    }
}
