//! The functions of the library that become instructions.

use equiv_ir::{Binary, Compare, FaultKind, Op, Storage, Value};

use super::Frame;
use super::frame::Parts;
use crate::library::Intrinsic;
use crate::tree::Expr;
use crate::types::{Int, Signature};

impl Frame<'_, '_> {
    /// Lowers a call, unless its arguments put it beyond the model.
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        call: &Signature,
        arguments: &[Value],
        written: Option<&[Expr]>,
    ) -> Option<Parts> {
        let ty = self.lowering.scalar_type(&call.result);
        let result = match (intrinsic, arguments) {
            (Intrinsic::Float(op), _) => self.builder.emit(Op::Float(op), arguments, ty),
            (Intrinsic::Math(name), _) => self.builder.emit(Op::Math(name.into()), arguments, ty),
            (Intrinsic::Bitcast, _) => self.builder.emit(Op::Bitcast, arguments, ty),
            (Intrinsic::Bits(op), _) => {
                let result = self.like_first(Op::Unary(op), arguments);
                self.resize(result, false, call.result.int()?)
            }
            (Intrinsic::MemCopy | Intrinsic::MemMove, &[target, source, size]) => {
                self.require_bytes(source, size, false);
                self.require_bytes(target, size, true);
                if intrinsic == Intrinsic::MemCopy {
                    self.require_apart(target, source, size);
                }
                self.builder.effect(Op::MemCopy, arguments);
                target
            }
            (Intrinsic::MemSet, &[target, value, size]) => {
                self.require_bytes(target, size, true);
                let byte = self.resize(value, false, Int::CHAR);
                self.builder.effect(Op::MemSet, &[target, byte, size]);
                target
            }
            (Intrinsic::Malloc, _) => self.pointer(Op::Alloc(Storage::Heap), arguments),
            (Intrinsic::Alloca, _) => self.pointer(Op::Alloc(Storage::Stack), arguments),
            (Intrinsic::Readable, _) => self.test(Op::Accessible { align: 1, write: false }, arguments),
            (Intrinsic::Output(output), _) => self.output(output, arguments, written?)?,
            _ => {
                self.void_intrinsic(intrinsic, arguments, written.unwrap_or_default());
                return Some(Parts::new());
            }
        };
        Some(vec![result.into()])
    }

    fn void_intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[Value], written: &[Expr]) {
        match intrinsic {
            Intrinsic::Free => self.builder.effect(Op::Free(Storage::Heap), arguments),
            Intrinsic::Abort => self.builder.fault(FaultKind::Panic, "abort"),
            Intrinsic::AssertionFailed => {
                let text = written.first().and_then(|text| self.constant_string(text)).unwrap_or_default();
                self.builder.fault(FaultKind::Panic, format!("assertion failed: {}", String::from_utf8_lossy(&text)));
            }
            _ => self.builder.fault(FaultKind::Undefined, "a builtin or library function is used outside its domain"),
        }
    }

    /// As in C2y, an operation on no bytes takes any pointer, null included.
    pub(super) fn require_bytes(&mut self, pointer: Value, size: Value, write: bool) {
        let accessible = self.test(Op::Accessible { align: 1, write }, &[pointer, size]);
        let is_empty = self.compare_with(Compare::Eq, size, 0);
        let allowed = self.binary(Binary::Or, is_empty, accessible);
        self.require(
            allowed,
            if write { "a write of bytes outside an object" } else { "a read of bytes outside an object" },
        );
    }

    fn require_apart(&mut self, a: Value, b: Value, size: Value) {
        let same_object = self.test(Op::SameObject, &[a, b]);
        let [x, y] = [a, b].map(|pointer| self.measure(Op::PtrOffset, &[pointer]));
        let [forwards, backwards] = [(x, y), (y, x)].map(|(from, to)| {
            let distance = self.binary(Binary::Sub, to, from);
            self.test(Op::Compare(Compare::Ult), &[distance, size])
        });
        let near = self.binary(Binary::Or, forwards, backwards);
        let overlap = self.binary(Binary::And, same_object, near);
        let apart = self.not(overlap);
        self.require(apart, "a copy between bytes that overlap");
    }
}
