//! The SMT-LIB spelling of operators and symbols.

use super::{Named, Printer};
use crate::Op;

/// The operators that are written as one fixed symbol. The last five are extensions.
pub(crate) const PLAIN_OPS: &[(&str, Op)] = &[
    ("not", Op::Not),
    ("and", Op::And),
    ("or", Op::Or),
    ("=", Op::Eq),
    ("ite", Op::Ite),
    ("+", Op::Add),
    ("*", Op::Mul),
    ("/", Op::Div),
    ("div", Op::IntDiv),
    ("mod", Op::Mod),
    ("<=", Op::Le),
    ("to_real", Op::ToReal),
    ("to_int", Op::ToInt),
    ("select", Op::Select),
    ("store", Op::Store),
    ("concat", Op::Concat),
    ("bv2nat", Op::BvToNat),
    ("fp.leq", Op::FpLe),
    ("fp.isNaN", Op::FpIsNan),
    ("fp.to_real", Op::FpToReal),
    ("bvnot", Op::BvNot),
    ("bvneg", Op::BvNeg),
    ("bvand", Op::BvAnd),
    ("bvor", Op::BvOr),
    ("bvxor", Op::BvXor),
    ("bvadd", Op::BvAdd),
    ("bvsub", Op::BvSub),
    ("bvmul", Op::BvMul),
    ("bvudiv", Op::BvUdiv),
    ("bvurem", Op::BvUrem),
    ("bvsdiv", Op::BvSdiv),
    ("bvsrem", Op::BvSrem),
    ("bvsmod", Op::BvSmod),
    ("bvshl", Op::BvShl),
    ("bvlshr", Op::BvLshr),
    ("bvashr", Op::BvAshr),
    ("bvult", Op::BvUlt),
    ("bvslt", Op::BvSlt),
    ("bvuaddo", Op::BvUaddo),
    ("bvsaddo", Op::BvSaddo),
    ("bvusubo", Op::BvUsubo),
    ("bvssubo", Op::BvSsubo),
    ("bvumulo", Op::BvUmulo),
    ("bvsmulo", Op::BvSmulo),
    ("fp.abs", Op::FpAbs),
    ("fp.neg", Op::FpNeg),
    ("fp.add", Op::FpAdd),
    ("fp.sub", Op::FpSub),
    ("fp.mul", Op::FpMul),
    ("fp.div", Op::FpDiv),
    ("fp.fma", Op::FpFma),
    ("fp.sqrt", Op::FpSqrt),
    ("fp.roundToIntegral", Op::FpRoundToIntegral),
    ("fp.rem", Op::FpRem),
    ("fp.min", Op::FpMin),
    ("fp.max", Op::FpMax),
    ("fp.eq", Op::FpEq),
    ("fp.lt", Op::FpLt),
    ("fp.isNormal", Op::FpIsNormal),
    ("fp.isSubnormal", Op::FpIsSubnormal),
    ("fp.isZero", Op::FpIsZero),
    ("fp.isInfinite", Op::FpIsInfinite),
    ("fp.isNegative", Op::FpIsNegative),
    ("fp.isPositive", Op::FpIsPositive),
    ("splice", Op::Splice),
    ("bvpopcount", Op::BvPopcount),
    ("bvclz", Op::BvClz),
    ("bvctz", Op::BvCtz),
    ("fp.to_ieee_bv", Op::FpToBits),
];

/// `name` as a symbol, between bars if it needs them.
pub(crate) fn quote(name: &str) -> String {
    let is_simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    if name.chars().all(is_simple) && name.starts_with(|c: char| !c.is_ascii_digit()) {
        name.to_owned()
    } else {
        format!("|{}|", name.replace(['|', '\\'], "_"))
    }
}

impl Printer<'_> {
    pub(super) fn op(&self, op: Op) -> String {
        let terms = self.terms;
        match op {
            Op::Apply(function) => self.name(Named::Op(op), terms.function_name(function)),
            Op::Construct(constructor) => self.name(Named::Op(op), terms.constructor_name(constructor)),
            Op::Field(constructor, field) => {
                self.name(Named::Op(op), terms.fields(constructor).get(field as usize).map_or("?", |field| &field.0))
            }
            Op::Is(constructor) => format!("(_ is {})", self.op(Op::Construct(constructor))),
            Op::ConstArray(sort) => format!("(as const {})", self.sort(sort)),
            Op::Extract(high, low) => format!("(_ extract {high} {low})"),
            Op::ZeroExtend(more) => format!("(_ zero_extend {more})"),
            Op::SignExtend(more) => format!("(_ sign_extend {more})"),
            Op::IntToBv(width) => format!("(_ int2bv {width})"),
            Op::FpToUbv(width) => format!("(_ fp.to_ubv {width})"),
            Op::FpToSbv(width) => format!("(_ fp.to_sbv {width})"),
            Op::FpFromUnsigned(to) => format!("(_ to_fp_unsigned {} {})", to.exponent, to.significand),
            Op::FpFromBits(to) | Op::FpToFp(to) | Op::FpFromSigned(to) | Op::FpFromReal(to) => {
                format!("(_ to_fp {} {})", to.exponent, to.significand)
            }
            _ => match PLAIN_OPS.iter().find(|entry| entry.1 == op) {
                Some((name, _)) => (*name).to_owned(),
                None => format!("{op:?}").to_lowercase(),
            },
        }
    }
}
