//! `printf` and its kin, as the text that they make. Writing to a stream is taken to succeed.

use equiv_ir::{self as ir, Binary, Compare, FormatSpec, FormatStyle, Op, Sharing, Stream, Value};

use super::Frame;
use super::format::{self, Piece};
use crate::constant::{Base, Constant};
use crate::library::Output;
use crate::tree::{Expr, ExprKind, PlaceKind};
use crate::types::{Float, Int, Kind, Rank};

/// Arguments, each with the expression that gave it.
type Arguments<'a> = [(Value, &'a Expr)];

impl Frame<'_, '_> {
    /// Lowers a call and returns its result, unless its stream or format is not known.
    pub(super) fn output(&mut self, output: Output, values: &[Value], written: &[Expr]) -> Option<Value> {
        let arguments: Vec<(Value, &Expr)> = values.iter().copied().zip(written).collect();
        let stream = match output {
            Output::Fprintf => self.stream(written.first()?)?,
            Output::Fputs | Output::Fputc | Output::Fwrite => self.stream(written.last()?)?,
            _ => Stream::Out,
        };
        let plain = FormatSpec::new(FormatStyle::Text);
        let texts = match output {
            Output::Printf => self.formatted(&arguments)?,
            Output::Fprintf | Output::Sprintf => self.formatted(&arguments[1..])?,
            Output::Snprintf => self.formatted(&arguments[2..])?,
            Output::Puts => self.pieces(vec![Piece::String(plain, None), Piece::Text(b"\n".into())], &arguments)?,
            Output::Fputs => self.pieces(vec![Piece::String(plain, None)], &arguments)?,
            Output::Putchar | Output::Fputc => self.pieces(vec![Piece::Byte(plain)], &arguments)?,
            Output::Fwrite => {
                let size = self.binary(Binary::Mul, values[1], values[2]);
                vec![self.read_text(values[0], Some(size), false)]
            }
        };
        match output {
            Output::Sprintf => self.write_text(&texts, values[0], None),
            Output::Snprintf => self.write_text(&texts, values[0], Some(values[1])),
            _ => texts.iter().for_each(|text| self.builder.effect(Op::Print(stream), &[*text])),
        }
        Some(self.output_result(output, &texts, values))
    }

    fn output_result(&mut self, output: Output, texts: &[Value], values: &[Value]) -> Value {
        match output {
            Output::Putchar | Output::Fputc => {
                let mask = self.constant_like(0xff, values[0]);
                self.binary(Binary::And, values[0], mask)
            }
            Output::Fputs => self.constant(Constant::Int(1), &Int::INT.into()),
            Output::Fwrite => {
                let is_empty = self.compare_with(Compare::Eq, values[1], 0);
                self.select(is_empty, values[1], values[2])
            }
            _ => {
                let mut total = self.size(0);
                for text in texts {
                    let length = self.measure(Op::SeqLen, &[*text]);
                    total = self.binary(Binary::Add, total, length);
                }
                self.resize(total, false, Int::INT)
            }
        }
    }

    fn stream(&self, expr: &Expr) -> Option<Stream> {
        match &expr.kind {
            ExprKind::Convert(inner) => self.stream(inner),
            ExprKind::Read(place) if let PlaceKind::Global(id) = place.kind => {
                match &*self.program.globals[id.0].name {
                    "stdout" => Some(Stream::Out),
                    "stderr" => Some(Stream::Err),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The text of a pointer into a constant, up to its terminator.
    pub(super) fn constant_string(&self, pointer: &Expr) -> Option<Vec<u8>> {
        let Constant::Address(Base::Global(id), offset) = pointer.constant()? else { return None };
        let global = &self.program.globals[id.0];
        let is_fixed = self.lowering.unit.analysis.exposure[id.0].sharing == Sharing::Constant;
        let image = global.image.as_ref().filter(|image| is_fixed && image.pointers.is_empty())?;
        let start = usize::try_from(offset).ok()?;
        let text: Vec<u8> = image.bytes.iter().skip(start).copied().take_while(|byte| *byte != 0).collect();
        (((start + text.len()) as u64) < self.program.records.size(&global.ty)?).then_some(text)
    }

    fn formatted(&mut self, arguments: &Arguments) -> Option<Vec<Value>> {
        let ((_, format), rest) = arguments.split_first()?;
        self.pieces(format::parse(&self.constant_string(format)?)?, rest)
    }

    fn pieces(&mut self, pieces: Vec<Piece>, arguments: &Arguments) -> Option<Vec<Value>> {
        let mut arguments = arguments.iter();
        let mut pair = |piece| match piece {
            Piece::Text(_) => Some((piece, None)),
            _ => arguments.next().filter(|(_, expr)| takes(&piece, expr)).map(|argument| (piece, Some(*argument))),
        };
        let pairs: Vec<_> = pieces.into_iter().map(&mut pair).collect::<Option<_>>()?;
        pairs.into_iter().map(|(piece, argument)| self.piece(piece, argument)).collect()
    }

    fn piece(&mut self, piece: Piece, argument: Option<(Value, &Expr)>) -> Option<Value> {
        let (spec, value) = match (piece, argument) {
            (Piece::Text(text), _) => return Some(self.text(Op::Bytes(text.into()), &[])),
            (Piece::Integer(spec, bits), Some((value, _))) => (
                spec,
                self.resize(
                    value,
                    false,
                    Int { bits, signed: spec.style == FormatStyle::Signed, rank: Rank::BitField },
                ),
            ),
            (Piece::Float(spec), Some((value, _))) => (spec, value),
            (Piece::Byte(spec), Some((value, expr))) => (
                spec,
                match expr.integer() {
                    Some(byte) => self.text(Op::Bytes([byte as u8].into()), &[]),
                    None => {
                        let byte = self.resize(value, false, BYTE);
                        self.text(Op::Seq, &[byte])
                    }
                },
            ),
            (Piece::String(spec, most), Some((pointer, expr))) => (
                spec,
                match self.constant_string(expr) {
                    Some(text) => {
                        self.text(Op::Bytes(text.into_iter().take(most.unwrap_or(u32::MAX) as usize).collect()), &[])
                    }
                    None => {
                        let most = most.map(|most| self.size(most.into()));
                        self.read_text(pointer, most, true)
                    }
                },
            ),
            _ => return None,
        };
        Some(if spec == FormatSpec::new(FormatStyle::Text) { value } else { self.text(Op::Format(spec), &[value]) })
    }

    fn text(&mut self, op: Op, operands: &[Value]) -> Value {
        let element = self.types().int(8, false);
        let ty = self.types().intern(ir::Type::Seq(ir::SeqType { element, kind: ir::SeqKind::Vec }));
        self.builder.emit(op, operands, ty)
    }

    /// The bytes at a pointer, up to a count or a terminator.
    fn read_text(&mut self, pointer: Value, most: Option<Value>, terminated: bool) -> Value {
        let starts = [self.text(Op::Bytes([].into()), &[]), self.size(0)];
        let [text, count] = starts.map(|start| {
            let variable = self.builder.variable(None, self.builder.type_of(start));
            self.builder.set(variable, start);
            variable
        });
        let (header, end) = (self.builder.loop_header(), self.builder.block());
        self.continue_in(header);
        let position = self.builder.get(count);
        let leave_if = |frame: &mut Self, done| frame.when(done, |frame| frame.builder.jump(end));
        if let Some(most) = most {
            let done = self.test(Op::Compare(Compare::Eq), &[position, most]);
            leave_if(self, done);
        }
        let at = self.pointer(Op::PtrAdd { scale: 1 }, &[pointer, position]);
        let byte = self.load_scalar(&self.pointed_at(at, &BYTE.into()), &BYTE.into(), false);
        self.accesses.pop();
        if terminated {
            let done = self.compare_with(Compare::Eq, byte, 0);
            leave_if(self, done);
        }
        let (so_far, one) = (self.builder.get(text), self.size(1));
        let (longer, next) = (self.text(Op::SeqPush, &[so_far, byte]), self.binary(Binary::Add, position, one));
        self.builder.set(text, longer);
        self.builder.set(count, next);
        self.builder.jump(header);
        self.builder.switch_to(end);
        self.builder.get(text)
    }

    /// Writes text and a terminator, in at most `room` bytes.
    fn write_text(&mut self, texts: &[Value], target: Value, room: Option<Value>) {
        let empty = self.text(Op::Bytes([].into()), &[]);
        let whole = texts.iter().copied().reduce(|a, b| self.text(Op::SeqConcat, &[a, b])).unwrap_or(empty);
        let (mut length, one) = (self.measure(Op::SeqLen, &[whole]), self.size(1));
        let has_room = room.map_or(self.flag(true), |room| self.compare_with(Compare::Ne, room, 0));
        self.when(has_room, |frame| {
            if let Some(room) = room {
                let (fits, most) =
                    (frame.test(Op::Compare(Compare::Ult), &[length, room]), frame.binary(Binary::Sub, room, one));
                length = frame.select(fits, length, most);
            }
            let size = frame.binary(Binary::Add, length, one);
            frame.require_bytes(target, size, true);
            let source = frame.pointer(Op::Expose, &[whole]);
            frame.builder.effect(Op::MemCopy, &[target, source, length]);
            let (end, zero) = (frame.pointer(Op::PtrAdd { scale: 1 }, &[target, length]), frame.zero(&BYTE.into()));
            frame.builder.effect(Op::Store, &[end, zero]);
        });
    }
}

const BYTE: Int = Int::new(Rank::Char, false);

/// Whether an argument has the type that its conversion reads.
fn takes(piece: &Piece, argument: &Expr) -> bool {
    match (piece, &argument.ty.kind) {
        (Piece::Integer(_, bits), Kind::Int(int)) => int.bits == (*bits).max(32),
        (Piece::Byte(_), Kind::Int(int)) => int.bits == 32,
        (Piece::Float(_), Kind::Float(Float::Double)) | (Piece::String(..), Kind::Pointer(_)) => true,
        _ => false,
    }
}
