//! The functions of the model that are lowered by name. `model/intrinsics.rs` declares them.

use equiv_ir::{Arith, Binary, FaultKind, FloatOp, Op, Stream, Unary, Value};

use super::Unit;
use super::function::{Flow, Lowering, Typed};
use super::place::Step;
use crate::name::Name;
use crate::traits::{Holds, Selection};
use crate::ty::{Kind, Ty};

/// How many types within one are looked at.
const MAX_PARTS: usize = 256;

/// The one operation that an intrinsic stands for, at a type that is `signed` or not.
fn operation(name: &str, signed: bool) -> Option<Op> {
    let by_sign = |unsigned, if_signed| Op::Binary(if signed { if_signed } else { unsigned });
    Some(match name {
        "debug_assertions" => Op::DebugBuild,
        "wrapping_add" => Op::Binary(Binary::Add),
        "wrapping_sub" => Op::Binary(Binary::Sub),
        "wrapping_mul" => Op::Binary(Binary::Mul),
        "add_overflows" => Op::Overflows { op: Arith::Add, signed },
        "sub_overflows" => Op::Overflows { op: Arith::Sub, signed },
        "mul_overflows" => Op::Overflows { op: Arith::Mul, signed },
        "unchecked_div" => by_sign(Binary::UDiv, Binary::SDiv),
        "unchecked_rem" => by_sign(Binary::URem, Binary::SRem),
        "unchecked_shl" => Op::Binary(Binary::Shl),
        "unchecked_shr" => by_sign(Binary::LShr, Binary::AShr),
        "rotate_left" => Op::Binary(Binary::RotateLeft),
        "rotate_right" => Op::Binary(Binary::RotateRight),
        "count_ones" => Op::Unary(Unary::CountOnes),
        "leading_zeros" => Op::Unary(Unary::LeadingZeros),
        "trailing_zeros" => Op::Unary(Unary::TrailingZeros),
        "swap_bytes" => Op::Unary(Unary::SwapBytes),
        "reverse_bits" => Op::Unary(Unary::ReverseBits),
        "bitcast" => Op::Bitcast,
        "float_abs" => Op::Float(FloatOp::Abs),
        "float_sqrt" => Op::Float(FloatOp::Sqrt),
        "float_floor" => Op::Float(FloatOp::Floor),
        "float_ceil" => Op::Float(FloatOp::Ceil),
        "float_trunc" => Op::Float(FloatOp::Trunc),
        "float_round_away" => Op::Float(FloatOp::RoundAway),
        "float_round_even" => Op::Float(FloatOp::RoundEven),
        "float_mul_add" => Op::Float(FloatOp::MulAdd),
        "seq_empty" => Op::Seq,
        "seq_push" => Op::SeqPush,
        "seq_repeat" => Op::SeqRepeat,
        "print" => Op::Print(Stream::Out),
        "eprint" => Op::Print(Stream::Err),
        _ => return None,
    })
}

impl Lowering<'_, '_> {
    pub(super) fn intrinsic(&mut self, name: &str, generics: &[Ty], args: &[Typed], output: Ty) -> Flow {
        let subject = generics.first().copied().unwrap_or(Ty::unit());
        let values: Vec<Value> = args.iter().map(|arg| arg.value).collect();
        if let Some(op) = operation(name, subject.is_signed()) {
            return Some(self.emit(op, &values, output));
        }
        let text = values.last().and_then(|last| self.strings.get(last));
        let text = text.map_or("explicit panic".into(), |bytes| String::from_utf8_lossy(bytes).into_owned());
        let answer = match name {
            "panic" => return self.stop(FaultKind::Panic, &text),
            "undefined" => return self.stop(FaultKind::Undefined, &text),
            "unsupported" => return self.unsupported(&text),
            "transmute" => return self.transmute(*args.first()?, output),
            "retype" => return values.first().copied(),
            "forget" => return Some(self.builder.unit()),
            "libm" | "libm2" => return Some(self.emit(Op::Math(text.into()), values.split_last()?.1, output)),
            "overflow_check" => {
                let holds = self.not(*values.first()?);
                self.builder.check(holds, FaultKind::OverflowPanic, text);
                return Some(self.builder.unit());
            }
            "size_of" => match size_of(subject) {
                Some(size) => return Some(self.size(size)),
                None if self.unit.is_thin_pointer(subject) => return Some(self.size(8)),
                None => {
                    return Some(self.unseen_constant(
                        Ty::new(Kind::Foreign(Name::new("size_of")), &[subject]),
                        &[],
                        output,
                    ));
                }
            },
            "needs_drop" => self.unit.needs_drop(subject),
            "is_plain" => matches!(subject.kind(), Kind::Int(_) | Kind::Bool | Kind::Char),
            "implements" => self.unit.solver.evaluate(self.unit.db.lang_trait(&text, &[subject])) == Holds::Yes,
            "clones_plainly" => self.unit.clones_plainly(subject),
            "is_scalar" => self.unit.has_scalar_text(subject),
            "format_scalar" => return self.format_scalar(*args.first()?, &text, output),
            _ => return self.reference_intrinsic(name, args, output),
        };
        Some(self.boolean(answer))
    }

    /// An intrinsic whose first argument is a reference.
    fn reference_intrinsic(&mut self, name: &str, args: &[Typed], output: Ty) -> Flow {
        let Some((&first, rest)) = args.split_first() else {
            return self.unsupported(&format!("`{name}`"));
        };
        let place = self.target(first);
        let step = match (name, rest) {
            ("read", []) => return Some(self.read(&place)),
            ("seq_len", []) => return self.length(&place),
            ("discriminant", []) => {
                let value = self.read(&place);
                return self.discriminant(Typed { value, ty: place.ty }, output);
            }
            ("write", [value]) => return self.write(&place, value.value).map(|()| self.builder.unit()),
            ("seq_write" | "seq_concat" | "seq_equal", &[other]) => {
                let other = self.target(other);
                let other = self.read(&other);
                if name == "seq_write" {
                    return self.write(&place, other).map(|()| self.builder.unit());
                }
                let operands = [self.read(&place), other];
                return Some(self.emit(
                    if name == "seq_concat" { Op::SeqConcat } else { Op::SeqEqual },
                    &operands,
                    output,
                ));
            }
            ("seq_get" | "seq_get_mut", [index]) => Step::Index(index.value),
            ("seq_slice" | "seq_slice_mut", [start, length]) => Step::Range(start.value, length.value),
            _ => return self.unsupported(&format!("`{name}`")),
        };
        let part = self.project(&place, step, output.arg(0));
        Some(self.borrow(&part, output.kind() == Kind::Ref(true))?.value)
    }
}

impl Unit<'_> {
    /// Whether a clone is known to be an equal value, made without running any code that the user wrote.
    fn clones_plainly(&mut self, ty: Ty) -> bool {
        let (mut parts, mut next) = (vec![ty], 0);
        while let Some(&part) = parts.get(next).filter(|_| next < MAX_PARTS) {
            next += 1;
            if part.is_scalar() || part.kind() == Kind::Ref(false) {
                continue;
            }
            let is_structural = match self.solver.select(self.db.lang_trait("Clone", &[part])) {
                Selection::Impl(id, _) => self.db.def(id).in_model || self.db.def(id).has_attr("automatically_derived"),
                _ => false,
            };
            if !is_structural {
                return false;
            }
            let unseen: Vec<Ty> = self.parts(part).into_iter().filter(|inner| !parts.contains(inner)).collect();
            parts.extend(unseen);
        }
        next == parts.len() && !self.needs_drop(ty)
    }
}

/// The size of a type whose layout the language fixes.
fn size_of(ty: Ty) -> Option<usize> {
    match (ty.kind(), ty.args()) {
        (Kind::Bool, _) => Some(1),
        (Kind::Char, _) => Some(4),
        (Kind::Int(int), _) => Some(usize::from(int.bits / 8)),
        (Kind::Float(bits), _) => Some(usize::from(bits / 8)),
        (Kind::Tuple, []) => Some(0),
        (Kind::Array, &[element, length]) if let Kind::Const(length) = length.kind() => {
            size_of(element)?.checked_mul(length as usize)
        }
        _ => None,
    }
}
