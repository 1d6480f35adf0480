//! Calls an original that takes pointers with the slices and references of its port.

use equiv_ir::{
    Arith, Binary, Builder, Compare, FaultKind, Field, FunctionId, IntKind, Module, Op, Param, Pointee, SeqKind,
    SeqType, Signature, Storage, Type, TypeId, Types, Unary, Value,
};

use super::signature::referent;
use super::types::positions;

/// The most elements of an array that are copied one by one, where it is part of a struct.
const MAX_UNROLLED: u64 = 256;

/// Something to copy back into a reference after the call.
enum Loan {
    Sequence { reference: Value, pointer: Value, stored: Pointee },
    Single { reference: Value, pointer: Value, stored: TypeId },
}

struct Bridge<'a> {
    types: &'a Types,
    /// The type that a condition is stored as.
    byte: TypeId,
    builder: &'a mut Builder,
    loans: Vec<Loan>,
    /// Whether the original may write to memory.
    writes: bool,
}

/// Emits a call to `original` with the builder's parameters, which are those of `port`, and gives the converted result.
pub(super) fn call(
    module: &mut Module,
    builder: &mut Builder,
    original: FunctionId,
    port: &Signature,
    call: impl FnOnce(&mut Builder, &[Value]) -> Value,
) -> Result<Value, String> {
    let byte = module.types.int(8, false);
    let (types, own) = (&module.types, &module.functions[original].signature);
    let mut insts = module.reachable(original).into_iter().flat_map(|function| module.functions[function].insts());
    let writes = insts.any(|inst| matches!(inst.op, Op::Store | Op::MemCopy | Op::MemSet | Op::CallExtern(_)));
    let inputs = builder.params().to_vec();
    let mut bridge = Bridge { types, byte, builder, loans: Vec::new(), writes };
    let mut arguments = Vec::new();
    for (param, input) in port.params.iter().zip(inputs) {
        let passed = bridge.pass(input, &own.params[arguments.len()..]).filter(|_| !param.may_alias);
        let unpaired =
            || format!("the parameter `{}: {}` pairs with nothing in the original", param.name, types.name(param.ty));
        arguments.extend(passed.ok_or_else(unpaired)?);
    }
    if let Some(extra) = own.params.get(arguments.len()) {
        return Err(format!("the parameter `{}` pairs with nothing in the port", extra.name));
    }
    let result = call(bridge.builder, &arguments);
    bridge.take_back().ok_or("what the original leaves behind a pointer does not pair with the port's type")?;
    let unpaired =
        || format!("the results do not pair: `{}` and `{}`", types.name(own.result), types.name(port.result));
    bridge.convert(result, port.result).ok_or_else(unpaired)
}

impl Bridge<'_> {
    fn size(&mut self, size: u64) -> Value {
        self.builder.constant(size.into(), self.types.size())
    }

    /// The arguments for the first one or two of `params`.
    fn pass(&mut self, input: Value, params: &[Param]) -> Option<Vec<Value>> {
        let declared = self.builder.type_of(input);
        let ty = referent(self.types, declared);
        let Type::Ptr(pointee) = self.types[params.first()?.ty] else {
            return Some(vec![self.convert(input, params[0].ty)?]);
        };
        let bytes = Pointee { ty: self.byte, size: 1, constant: false };
        let (pointee, reference) = (pointee.unwrap_or(bytes), (ty != declared).then_some(input));
        if reference.is_none() && !pointee.constant && self.writes {
            return None;
        }
        let value = reference.map_or(input, |reference| self.builder.emit(Op::Read, &[reference], ty));
        match self.types[ty] {
            Type::Seq(seq) if !matches!(self.types[pointee.ty], Type::Seq(_)) => {
                let arguments = self.pass_sequence(value, seq, pointee, params.get(1))?;
                self.loans.extend(reference.map(|reference| Loan::Sequence {
                    reference,
                    pointer: arguments[0],
                    stored: pointee,
                }));
                Some(arguments)
            }
            _ => {
                let (size, stored) = (self.size(pointee.size), self.convert(value, pointee.ty)?);
                let pointer = self.builder.emit(Op::Alloc(Storage::Stack), &[size], self.types.ptr());
                self.store(pointer, stored)?;
                self.loans.extend(reference.map(|reference| Loan::Single { reference, pointer, stored: pointee.ty }));
                Some(vec![pointer])
            }
        }
    }

    fn pass_sequence(
        &mut self,
        value: Value,
        seq: SeqType,
        pointee: Pointee,
        next: Option<&Param>,
    ) -> Option<Vec<Value>> {
        let pointer = self.store_sequence(value, seq.element, pointee)?;
        if matches!(seq.kind, SeqKind::Array(_)) {
            return Some(vec![pointer]);
        }
        let length = next.filter(|length| self.types.agree(length.ty, self.types.size()))?;
        Some(vec![pointer, self.builder.emit(Op::SeqLen, &[value], length.ty)])
    }

    /// Whether elements have the same bytes in both languages.
    fn is_plain(&self, element: TypeId, pointee: Pointee) -> bool {
        let is_number = matches!(self.types[element], Type::Int(_) | Type::Float(_));
        is_number && self.types.bits(element).is_some_and(|bits| bits % 8 == 0) && self.types.agree(element, pointee.ty)
    }

    fn store_sequence(&mut self, elements: Value, element: TypeId, pointee: Pointee) -> Option<Value> {
        if self.is_plain(element, pointee) {
            return Some(self.builder.emit(Op::Expose, &[elements], self.types.ptr()));
        }
        let (size, each) = (self.types.size(), self.size(pointee.size));
        let count = self.builder.emit(Op::SeqLen, &[elements], size);
        let is_too_long =
            self.builder.emit(Op::Overflows { op: Arith::Mul, signed: false }, &[count, each], self.types.bool());
        let fits = self.builder.emit(Op::Unary(Unary::Not), &[is_too_long], self.types.bool());
        self.builder.check(fits, FaultKind::Excluded, "a slice that does not fit in memory");
        let bytes = self.builder.emit(Op::Binary(Binary::Mul), &[count, each], size);
        let start = self.builder.emit(Op::Alloc(Storage::Stack), &[bytes], self.types.ptr());
        self.each_element(start, count, pointee, |bridge, index, address| {
            let value = bridge.builder.emit(Op::SeqGet, &[elements, index], element);
            let stored = bridge.convert(value, pointee.ty)?;
            bridge.store(address, stored)
        })?;
        Some(start)
    }

    /// What the original has left of the sequence behind a reference.
    fn load_sequence(&mut self, reference: Value, start: Value, pointee: Pointee) -> Option<Value> {
        let ty = referent(self.types, self.builder.type_of(reference));
        let Type::Seq(SeqType { element, .. }) = self.types[ty] else { return None };
        if self.is_plain(element, pointee) {
            return Some(self.builder.emit(Op::Recover, &[start], ty));
        }
        let (elements, before) = (self.builder.variable(None, ty), self.builder.emit(Op::Read, &[reference], ty));
        self.builder.set(elements, before);
        let count = self.builder.emit(Op::SeqLen, &[before], self.types.size());
        self.each_element(start, count, pointee, |bridge, index, address| {
            let loaded = bridge.load(address, pointee.ty)?;
            let operands = [bridge.builder.get(elements), index, bridge.convert(loaded, element)?];
            let after = bridge.builder.emit(Op::SeqSet, &operands, ty);
            bridge.builder.set(elements, after);
            Some(())
        })?;
        Some(self.builder.get(elements))
    }

    /// Emits a loop over the index and address of each element of an array.
    fn each_element(
        &mut self,
        start: Value,
        count: Value,
        pointee: Pointee,
        body: impl FnOnce(&mut Self, Value, Value) -> Option<()>,
    ) -> Option<()> {
        let (counter, zero, one) = (self.builder.variable(None, self.types.size()), self.size(0), self.size(1));
        let [header, inside, exit] = [(); 3].map(|()| self.builder.block());
        self.builder.set(counter, zero);
        self.builder.jump(header);
        self.builder.switch_to(header);
        let index = self.builder.get(counter);
        let goes_on = self.builder.emit(Op::Compare(Compare::Ult), &[index, count], self.types.bool());
        self.builder.branch(goes_on, inside, exit);
        self.builder.switch_to(inside);
        let address = self.builder.emit(Op::PtrAdd { scale: pointee.size }, &[start, index], self.types.ptr());
        body(self, index, address)?;
        let next = self.builder.emit(Op::Binary(Binary::Add), &[index, one], self.types.size());
        self.builder.set(counter, next);
        self.builder.jump(header);
        self.builder.switch_to(exit);
        Some(())
    }

    fn take_back(&mut self) -> Option<()> {
        for loan in std::mem::take(&mut self.loans) {
            let (Loan::Sequence { reference, .. } | Loan::Single { reference, .. }) = loan;
            let ty = referent(self.types, self.builder.type_of(reference));
            let value = match loan {
                Loan::Sequence { pointer, stored, .. } => self.load_sequence(reference, pointer, stored)?,
                Loan::Single { pointer, stored, .. } => {
                    let loaded = self.load(pointer, stored)?;
                    self.convert(loaded, ty)?
                }
            };
            self.builder.effect(Op::Write, &[reference, value]);
        }
        Some(())
    }

    /// The same value in the other language's type: integers pair by width, and fields by name.
    fn convert(&mut self, value: Value, to: TypeId) -> Option<Value> {
        let types = self.types;
        match (&types[self.builder.type_of(value)], &types[to]) {
            (Type::Int(from), Type::Int(into)) if from.bits == into.bits => {
                (into.kind != IntKind::Bool || from.kind == IntKind::Bool).then_some(value)
            }
            (Type::Int(from), Type::Int(into)) if (from.kind, into.kind) == (IntKind::Bool, IntKind::Bool) => {
                Some(self.builder.emit(Op::Resize { signed: false }, &[value], to))
            }
            (Type::Float(from), Type::Float(into)) if from == into => Some(value),
            (Type::Struct(from), Type::Struct(into)) => {
                let positions = positions(&from.fields, &into.fields, |field| &field.name)?;
                let fields = positions.into_iter().zip(&into.fields).map(|(at, field)| {
                    let part = self.builder.emit(Op::Field(at), &[value], from.fields[at as usize].ty);
                    self.convert(part, field.ty)
                });
                let fields: Vec<Value> = fields.collect::<Option<_>>()?;
                Some(self.builder.emit(Op::Struct, &fields, to))
            }
            (Type::Seq(from), Type::Seq(into)) if from.kind == into.kind && types.bits(from.element).is_some() => {
                types.agree(from.element, into.element).then_some(value)
            }
            _ => None,
        }
    }

    /// The offset and type of each field or element, if the type is laid out in memory.
    fn layout(&self, ty: TypeId) -> Option<Vec<(u64, TypeId)>> {
        match &self.types[ty] {
            Type::Struct(product) => {
                product.fields.iter().map(|field: &Field| Some((field.offset?, field.ty))).collect()
            }
            &Type::Seq(SeqType { element, kind: SeqKind::Array(len @ ..=MAX_UNROLLED) }) => {
                let size = u64::from(self.types.bits(element)?.div_ceil(8));
                Some((0..len).map(|index| (index * size, element)).collect())
            }
            _ => None,
        }
    }

    fn offset(&mut self, pointer: Value, bytes: u64) -> Value {
        let bytes = self.size(bytes);
        self.builder.emit(Op::PtrAdd { scale: 1 }, &[pointer, bytes], self.types.ptr())
    }

    fn store(&mut self, pointer: Value, value: Value) -> Option<()> {
        let ty = self.builder.type_of(value);
        if let Some(bits) = self.types.bits(ty) {
            let stored =
                if bits == 1 { self.builder.emit(Op::Resize { signed: false }, &[value], self.byte) } else { value };
            self.builder.effect(Op::Store, &[pointer, stored]);
            return Some(());
        }
        for (at, (offset, part_ty)) in (0..).zip(self.layout(ty)?) {
            let part = if matches!(self.types[ty], Type::Seq(_)) {
                let index = self.size(u64::from(at));
                self.builder.emit(Op::SeqGet, &[value, index], part_ty)
            } else {
                self.builder.emit(Op::Field(at), &[value], part_ty)
            };
            let address = self.offset(pointer, offset);
            self.store(address, part)?;
        }
        Some(())
    }

    fn load(&mut self, pointer: Value, ty: TypeId) -> Option<Value> {
        if let Some(bits) = self.types.bits(ty) {
            let loaded = self.builder.emit(Op::Load, &[pointer], if bits == 1 { self.byte } else { ty });
            return Some(if bits == 1 {
                self.builder.emit(Op::Resize { signed: false }, &[loaded], ty)
            } else {
                loaded
            });
        }
        let parts = self.layout(ty)?.into_iter().map(|(offset, part)| {
            let address = self.offset(pointer, offset);
            self.load(address, part)
        });
        let parts: Vec<Value> = parts.collect::<Option<_>>()?;
        Some(self.builder.emit(if matches!(self.types[ty], Type::Seq(_)) { Op::Seq } else { Op::Struct }, &parts, ty))
    }
}
