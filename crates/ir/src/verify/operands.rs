//! The types of the operands and the result of each operation.

use super::{Checked, require};
use crate::{Field, FloatOp, FormatStyle, GlobalData, GlobalId, Module, Op, Type, TypeId, Types, Unary};

pub(super) fn all_agree(types: &Types, found: &[TypeId], expected: &[TypeId]) -> Checked {
    require(found.len() == expected.len(), || format!("expected {} operands, found {}", expected.len(), found.len()))?;
    found.iter().zip(expected).try_for_each(|(&found, &expected)| agree(types, found, expected))
}

fn agree(types: &Types, found: TypeId, expected: TypeId) -> Checked {
    require(types.agree(found, expected), || format!("expected {}, found {}", types.name(expected), types.name(found)))
}

pub(super) fn check(module: &Module, op: &Op, args: &[TypeId], result: TypeId) -> Checked {
    let inst = Typed { module, types: &module.types, args, result };
    let families = [Typed::scalar, Typed::aggregate, Typed::sequence, Typed::reference, Typed::memory, Typed::call];
    for family in families {
        if family(&inst, op)? == Rule::Met {
            return Ok(());
        }
    }
    Err("the verifier has no rule for this operation".into())
}

/// What one family of rules makes of an operation that it does not reject.
#[derive(PartialEq)]
enum Rule {
    Met,
    Elsewhere,
}

/// The types that an instruction has.
struct Typed<'a> {
    module: &'a Module,
    types: &'a Types,
    args: &'a [TypeId],
    result: TypeId,
}

impl Typed<'_> {
    fn scalar(&self, op: &Op) -> Checked<Rule> {
        let (flag, result) = (self.types.bool(), self.result);
        match op {
            Op::Const(bits) => {
                let width = if matches!(self.types[result], Type::Ptr(_)) { 0 } else { self.number(result)? };
                require(bits.checked_shr(width).unwrap_or(0) == 0, || "the constant is too wide".into())?;
                self.is(&[], result)
            }
            Op::Junk => self.is(&[], result),
            Op::DebugBuild => self.is(&[], flag),
            Op::Freeze => self.storable(result).and(self.is(&[result, flag], result)),
            Op::Select => self.is(&[flag, result, result], result),
            Op::Check(_) => self.is(&[flag], self.types.unit()),
            Op::Unary(Unary::SwapBytes) => self.whole_bytes(result).and(self.is(&[result], result)),
            Op::Unary(_) => self.is(&[self.int(result)?], result),
            Op::Binary(_) => self.is(&[self.int(result)?; 2], result),
            Op::Compare(_) | Op::Overflows { .. } => self.is(&[self.int(self.arg(0)?)?; 2], flag),
            Op::Resize { .. } => self.is(&[self.int(self.arg(0)?)?], self.int(result)?),
            Op::Bitcast => {
                require(self.number(self.arg(0)?)? == self.number(result)?, || "the widths differ".into())?;
                self.is(&[self.arg(0)?], result)
            }
            Op::Float(op) => self.is(&[self.float(result)?; 3][..float_arity(*op)], result),
            Op::FloatCompare(_) => self.is(&[self.float(self.arg(0)?)?; 2], flag),
            Op::FloatResize => self.is(&[self.float(self.arg(0)?)?], self.float(result)?),
            Op::IntToFloat { .. } => self.is(&[self.int(self.arg(0)?)?], self.float(result)?),
            Op::FloatToInt { .. } => self.is(&[self.float(self.arg(0)?)?], self.int(result)?),
            Op::Math(_) => self.args.iter().try_for_each(|&arg| self.number(arg).map(drop)).and(Ok(Rule::Met)),
            _ => Ok(Rule::Elsewhere),
        }
    }

    fn aggregate(&self, op: &Op) -> Checked<Rule> {
        let types_of = |fields: &[Field]| fields.iter().map(|field| field.ty).collect::<Vec<_>>();
        let result = self.result;
        match *op {
            Op::Struct => self.is(&types_of(self.fields(result)?), result),
            Op::Field(at) => self.is(&[self.arg(0)?], field(self.fields(self.arg(0)?)?, at)?),
            Op::WithField(at) => self.is(&[result, field(self.fields(result)?, at)?], result),
            Op::Variant(variant) => self.is(&types_of(self.variant(result, variant)?), result),
            Op::IsVariant(variant) => {
                self.variant(self.arg(0)?, variant).and(self.is(&[self.arg(0)?], self.types.bool()))
            }
            Op::VariantField { variant, field: at } => {
                self.is(&[self.arg(0)?], field(self.variant(self.arg(0)?, variant)?, at)?)
            }
            _ => Ok(Rule::Elsewhere),
        }
    }

    fn sequence(&self, op: &Op) -> Checked<Rule> {
        let (size, result) = (self.types.size(), self.result);
        match op {
            Op::Seq => self.is(&vec![self.element(result)?; self.args.len()], result),
            Op::Bytes(_) => self.is(&[], self.bytes(result)?),
            Op::SeqRepeat => self.is(&[self.element(result)?, size], result),
            Op::SeqLen => self.is(&[self.seq(self.arg(0)?)?], size),
            Op::SeqGet => self.is(&[self.arg(0)?, size], self.element(self.arg(0)?)?),
            Op::SeqSet => self.is(&[result, size, self.element(result)?], result),
            Op::SeqSlice => self.is(&[self.seq(result)?, size, size], result),
            Op::SeqPush => self.is(&[result, self.element(result)?], result),
            Op::SeqConcat => self.is(&[self.seq(result)?; 2], result),
            Op::SeqEqual => self.int(self.element(self.arg(0)?)?).and(self.is(&[self.arg(0)?; 2], self.types.bool())),
            _ => Ok(Rule::Elsewhere),
        }
    }

    fn reference(&self, op: &Op) -> Checked<Rule> {
        let (size, result) = (self.types.size(), self.result);
        let referent = || self.target(self.arg(0)?);
        match *op {
            Op::Slot => self.is(&[self.target(result)?], result),
            Op::Read => self.is(&[self.arg(0)?], referent()?),
            Op::Write => self.is(&[self.arg(0)?, referent()?], self.types.unit()),
            Op::RefField(at) => self.refers(&[self.arg(0)?], field(self.fields(referent()?)?, at)?),
            Op::RefVariantField { variant, field: at } => {
                self.refers(&[self.arg(0)?], field(self.variant(referent()?, variant)?, at)?)
            }
            Op::RefIndex => self.refers(&[self.arg(0)?, size], self.element(referent()?)?),
            Op::RefSlice => self.refers(&[self.arg(0)?, size, size], self.seq(referent()?)?),
            Op::Global(id) => self.global(id),
            _ => Ok(Rule::Elsewhere),
        }
    }

    fn global(&self, id: GlobalId) -> Checked<Rule> {
        match self.module.globals.get(id).ok_or("no such global")?.data {
            GlobalData::Value { ty, .. } => self.refers(&[], ty),
            GlobalData::Memory { .. } => self.is(&[], self.types.ptr()),
        }
    }

    fn memory(&self, op: &Op) -> Checked<Rule> {
        let (unit, flag, size, ptr) = (self.types.unit(), self.types.bool(), self.types.size(), self.types.ptr());
        match op {
            Op::Alloc(_) | Op::IntToPtr => self.is(&[size], ptr),
            Op::Free(_) => self.is(&[ptr], unit),
            Op::PtrAdd { .. } => self.is(&[ptr, size], ptr),
            Op::InBounds { .. } => self.is(&[ptr, size], flag),
            Op::Accessible { align, .. } => {
                require(align.is_power_of_two(), || "the alignment is not a power of two".into())?;
                self.is(&[ptr, size], flag)
            }
            Op::SameObject | Op::PtrEqual => self.is(&[ptr, ptr], flag),
            Op::PtrOffset | Op::PtrToInt => self.is(&[ptr], size),
            Op::Load => self.is(&[ptr], self.whole_bytes(self.result)?),
            Op::LoadDefined => self.is(&[ptr], self.int(self.whole_bytes(self.result)?)?),
            Op::Store => self.masked(&[ptr, self.whole_bytes(self.arg(1)?)?]),
            Op::MemCopy => self.is(&[ptr, ptr, size], unit),
            Op::MemSet => self.masked(&[ptr, self.int_of(8, self.arg(1)?)?, size]),
            Op::Expose => self.whole_bytes(self.element(self.arg(0)?)?).and(self.is(&[self.arg(0)?], ptr)),
            Op::Recover => self.whole_bytes(self.element(self.result)?).and(self.is(&[ptr], self.result)),
            _ => Ok(Rule::Elsewhere),
        }
    }

    /// An effect with these operands, and perhaps then a mask as wide as the second.
    fn masked(&self, operands: &[TypeId]) -> Checked<Rule> {
        let mask = self.args.get(operands.len()).map(|&mask| self.int_of(self.storable(operands[1])?, mask));
        self.is(&[operands, mask.transpose()?.as_slice()].concat(), self.types.unit())
    }

    fn call(&self, op: &Op) -> Checked<Rule> {
        match op {
            Op::Call(id) => {
                let signature = &self.module.functions.get(*id).ok_or("no such function")?.signature;
                self.is(&signature.params.iter().map(|param| param.ty).collect::<Vec<_>>(), signature.result)
            }
            Op::CallExtern(id) => self.module.externs.get(*id).map(|_| Rule::Met).ok_or("no such extern".into()),
            Op::Format(spec) => self.is(&[self.formatted(spec.style, self.arg(0)?)?], self.bytes(self.result)?),
            Op::Print(_) => self.is(&[self.bytes(self.arg(0)?)?], self.types.unit()),
            _ => Ok(Rule::Elsewhere),
        }
    }

    fn formatted(&self, style: FormatStyle, ty: TypeId) -> Checked<TypeId> {
        use FormatStyle::*;
        match style {
            Signed | Unsigned(_) | Char | QuotedChar => self.int(ty),
            Text | QuotedText => self.bytes(ty),
            Shortest | ShortestDebug | Fixed | Exponent | General => self.float(ty),
        }
    }

    fn is(&self, args: &[TypeId], result: TypeId) -> Checked<Rule> {
        all_agree(self.types, self.args, args)?;
        agree(self.types, self.result, result).map_err(|problem| format!("as the result, {problem}"))?;
        Ok(Rule::Met)
    }

    fn refers(&self, args: &[TypeId], target: TypeId) -> Checked<Rule> {
        agree(self.types, self.target(self.result)?, target).map_err(|problem| format!("as the target, {problem}"))?;
        self.is(args, self.result)
    }

    fn arg(&self, at: usize) -> Checked<TypeId> {
        self.args.get(at).copied().ok_or_else(|| "too few operands".into())
    }

    fn expect<T>(&self, found: Option<T>, what: &str, ty: TypeId) -> Checked<T> {
        found.ok_or_else(|| format!("expected {what}, found {}", self.types.name(ty)))
    }

    fn int(&self, ty: TypeId) -> Checked<TypeId> {
        let valid = matches!(self.types[ty], Type::Int(int) if (1..=128).contains(&int.bits));
        self.expect(valid.then_some(ty), "an integer", ty)
    }

    fn int_of(&self, bits: u32, ty: TypeId) -> Checked<TypeId> {
        self.expect((self.types.bits(self.int(ty)?) == Some(bits)).then_some(ty), &format!("{bits} bits"), ty)
    }

    fn float(&self, ty: TypeId) -> Checked<TypeId> {
        self.expect(matches!(self.types[ty], Type::Float(_)).then_some(ty), "a float", ty)
    }

    /// The width of an integer or float.
    fn number(&self, ty: TypeId) -> Checked<u32> {
        self.expect(self.types.bits(ty).filter(|_| !matches!(self.types[ty], Type::Ptr(_))), "a number", ty)
    }

    /// The width of an integer, float or pointer.
    fn storable(&self, ty: TypeId) -> Checked<u32> {
        self.expect(self.types.bits(ty), "a number or pointer", ty)
    }

    fn whole_bytes(&self, ty: TypeId) -> Checked<TypeId> {
        self.expect(self.storable(ty)?.is_multiple_of(8).then_some(ty), "whole bytes", ty)
    }

    fn fields(&self, ty: TypeId) -> Checked<&[Field]> {
        let Type::Struct(product) = &self.types[ty] else { return self.expect(None, "a struct", ty) };
        Ok(&product.fields)
    }

    fn variant(&self, ty: TypeId, at: u32) -> Checked<&[Field]> {
        let Type::Enum(sum) = &self.types[ty] else { return self.expect(None, "an enum", ty) };
        Ok(&sum.variants.get(at as usize).ok_or("no such variant")?.fields)
    }

    fn element(&self, ty: TypeId) -> Checked<TypeId> {
        let Type::Seq(seq) = &self.types[ty] else { return self.expect(None, "a sequence", ty) };
        Ok(seq.element)
    }

    fn seq(&self, ty: TypeId) -> Checked<TypeId> {
        self.element(ty).and(Ok(ty))
    }

    fn bytes(&self, ty: TypeId) -> Checked<TypeId> {
        self.int_of(8, self.element(ty)?).and(Ok(ty))
    }

    fn target(&self, ty: TypeId) -> Checked<TypeId> {
        let Type::Ref(target) = self.types[ty] else { return self.expect(None, "a reference", ty) };
        Ok(target)
    }
}

fn field(fields: &[Field], at: u32) -> Checked<TypeId> {
    Ok(fields.get(at as usize).ok_or("no such field")?.ty)
}

fn float_arity(op: FloatOp) -> usize {
    match op {
        FloatOp::MulAdd => 3,
        FloatOp::Add | FloatOp::Sub | FloatOp::Mul | FloatOp::Div => 2,
        _ => 1,
    }
}
