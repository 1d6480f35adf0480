//! The values that terms take in a model, and what each operator does to them.

mod array;
mod bit_vec;
mod float;
mod rational;

use std::sync::Arc;

pub use array::ArrayValue;
pub use bit_vec::BitVec;
pub use float::{Float, FloatFormat, RoundingMode};
pub use rational::Rational;

use crate::{Constructor, Op, Sort, SortKind, Terms};

/// A member of some sort. Two values of one sort are the same exactly when they compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// A bit-vector.
    BitVec(BitVec),
    /// A float.
    Float(Float),
    /// A rounding mode.
    RoundingMode(RoundingMode),
    /// An integer or a real.
    Number(Rational),
    /// An array.
    Array(ArrayValue),
    /// A member of an uninterpreted sort, by number.
    Element(u32),
    /// A constructor with its fields.
    Datatype(Constructor, Arc<[Value]>),
}

impl Value {
    /// The simplest value of a sort: false, zero, or an array of those.
    pub fn zero(terms: &Terms, sort: Sort) -> Value {
        Value::simplest(terms, sort, &mut Vec::new()).expect("every datatype has a finite value")
    }

    /// `None` if every value of `sort` contains one of the `enclosing` datatypes.
    pub(crate) fn simplest(terms: &Terms, sort: Sort, enclosing: &mut Vec<Sort>) -> Option<Value> {
        Some(match terms.kind(sort) {
            SortKind::Bool => Value::Bool(false),
            SortKind::Int | SortKind::Real => Value::Number(Rational::ZERO),
            SortKind::RoundingMode => Value::RoundingMode(RoundingMode::NearestEven),
            SortKind::BitVec(width) => Value::BitVec(BitVec::new(width, 0)),
            SortKind::Float(format) => Value::Float(Float::from_bits(format, BitVec::new(format.width(), 0))),
            SortKind::Array(_, element) => Value::Array(ArrayValue::new(Value::simplest(terms, element, enclosing)?)),
            SortKind::Uninterpreted => Value::Element(0),
            SortKind::Datatype if enclosing.contains(&sort) => return None,
            SortKind::Datatype => {
                enclosing.push(sort);
                let value = terms.constructors(sort).iter().find_map(|&constructor| {
                    let fields = terms.fields(constructor).iter().map(|f| Value::simplest(terms, f.1, enclosing));
                    Some(Value::Datatype(constructor, fields.collect::<Option<_>>()?))
                });
                enclosing.pop();
                value?
            }
        })
    }

    /// Whether this is the truth value `true`.
    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// The bit-vector, if this is one.
    pub fn as_bv(&self) -> Option<&BitVec> {
        if let Value::BitVec(value) = self { Some(value) } else { None }
    }

    /// The float, if this is one.
    pub fn as_float(&self) -> Option<&Float> {
        if let Value::Float(value) = self { Some(value) } else { None }
    }

    /// The integer or real, if this is one.
    pub fn as_number(&self) -> Option<&Rational> {
        if let Value::Number(value) = self { Some(value) } else { None }
    }

    /// The array, if this is one.
    pub fn as_array(&self) -> Option<&ArrayValue> {
        if let Value::Array(value) = self { Some(value) } else { None }
    }

    /// The result of `op` on well-sorted arguments; `None` where it is up to the model.
    pub(crate) fn apply(op: Op, args: &[&Value]) -> Option<Value> {
        if op.is_bit_vector() {
            return bit_vec::apply(op, args);
        }
        if op.is_float() {
            return float::apply(op, args);
        }
        Some(match (op, args) {
            (Op::Not, [a]) => Value::Bool(!a.is_true()),
            (Op::And, _) => Value::Bool(args.iter().all(|arg| arg.is_true())),
            (Op::Or, _) => Value::Bool(args.iter().any(|arg| arg.is_true())),
            (Op::Eq, [a, b]) => Value::Bool(a == b),
            (Op::Ite, &[condition, yes, no]) => if condition.is_true() { yes } else { no }.clone(),
            (Op::Add, _) => {
                Value::Number(args.iter().try_fold(Rational::ZERO, |sum, arg| Some(&sum + arg.as_number()?))?)
            }
            (Op::Le, [a, b]) => Value::Bool(a <= b),
            (Op::ToReal, &[a]) => a.clone(),
            (Op::ToInt, [Value::Number(a)]) => Value::Number(a.floor()),
            (Op::Mul, [Value::Number(a), Value::Number(b)]) => Value::Number(a * b),
            (Op::Div | Op::IntDiv | Op::Mod, [Value::Number(a), Value::Number(b)]) if !b.is_zero() => {
                Value::Number(match op {
                    Op::Div => a / b,
                    Op::IntDiv => a.div_euclid(b),
                    _ => a - &(b * &a.div_euclid(b)),
                })
            }
            (Op::Select, [Value::Array(array), index]) => array.select(index).clone(),
            (Op::Store, &[Value::Array(array), index, value]) => {
                let mut array = array.clone();
                array.store(index.clone(), value.clone());
                Value::Array(array)
            }
            (Op::ConstArray(_), &[value]) => Value::Array(ArrayValue::new(value.clone())),
            (Op::Splice, [Value::Array(target), start, Value::Array(source), from, length]) => {
                Value::Array(target.splice(start.as_bv()?, source, from.as_bv()?, length.as_bv()?))
            }
            (Op::Construct(constructor), _) => Value::Datatype(constructor, args.iter().copied().cloned().collect()),
            (Op::Field(wanted, field), [Value::Datatype(actual, fields)]) if wanted == *actual => {
                fields[field as usize].clone()
            }
            (Op::Is(wanted), [Value::Datatype(actual, _)]) => Value::Bool(wanted == *actual),
            _ => return None,
        })
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value::Bool(value)
    }
}

impl From<BitVec> for Value {
    fn from(value: BitVec) -> Value {
        Value::BitVec(value)
    }
}
