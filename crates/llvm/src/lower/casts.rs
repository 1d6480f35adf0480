//! The conversions.

use equiv_ir::{Binary, Compare, FloatCompare, FloatOp, Op, Value};

use super::lanes::{Lane, Lanes, lane_types};
use super::{Flow, Frame, invalid, unsupported};
use crate::ast::{Attributes, Operand, Type};

impl<'a> Frame<'a, '_> {
    pub(super) fn cast(&mut self, name: &str, operand: &'a Operand, to: &Type, flags: &Attributes) -> Flow<Lanes> {
        lane_types(to)?;
        if name == "bitcast" {
            let lanes = self.operand(operand)?;
            return self.reinterpret(&operand.ty, lanes, to);
        }
        let lanes = self.lanewise(std::slice::from_ref(operand), |frame, lanes| {
            frame.convert(name, lanes[0], to.scalar(), flags)
        })?;
        self.restrict_floats(to, lanes, flags)
    }

    fn convert(&mut self, name: &str, lane: Lane, to: &Type, flags: &Attributes) -> Flow<Lane> {
        let (value, bits, mut is_poison) = (lane.value, to.bits().unwrap_or(1), self.no);
        let result = match name {
            "trunc" | "zext" | "sext" => self.emit(Op::Resize { signed: name == "sext" }, &[value], to),
            "fptrunc" | "fpext" => self.emit(Op::FloatResize, &[value], to),
            "uitofp" | "sitofp" => self.emit(Op::IntToFloat { signed: name == "sitofp" }, &[value], to),
            "fptoui" | "fptosi" => {
                is_poison = self.is_out_of_range(value, name == "fptosi", bits);
                self.emit(Op::FloatToInt { signed: name == "fptosi" }, &[value], to)
            }
            "ptrtoint" | "ptrtoaddr" => {
                let address = self.emit(Op::PtrToInt, &[value], &Type::Int(64));
                self.resize(address, false, bits)
            }
            "inttoptr" => {
                let address = self.resize(value, false, 64);
                self.emit(Op::IntToPtr, &[address], to)
            }
            _ => return unsupported(format!("the instruction `{name}`")),
        };
        for flag in &flags.0 {
            let broken = match flag.name.as_str() {
                "nneg" => self.is_negative(value),
                "nsw" | "nuw" => {
                    let again = self.resize(result, flag.name == "nsw", self.width(value));
                    self.compare(Compare::Ne, again, value)
                }
                _ => self.no,
            };
            is_poison = self.or(is_poison, broken);
        }
        let converted = self.derived(result, &[lane]);
        Ok(self.poison_if(converted, is_poison))
    }

    fn is_out_of_range(&mut self, float: Value, signed: bool, bits: u32) -> Value {
        let above = 2f64.powi((bits - u32::from(signed)) as i32);
        let whole = self.apply(Op::Float(FloatOp::Trunc), &[float]);
        let [least, above] = [if signed { -above } else { 0.0 }, above].map(|bound| self.float_like(float, bound));
        let not_below = self.test(Op::FloatCompare(FloatCompare::Le), &[least, whole]);
        let not_above = self.test(Op::FloatCompare(FloatCompare::Lt), &[whole, above]);
        let fits = self.and(not_below, not_above);
        self.not(fits)
    }

    /// The same bits as another type. A lane is poison if any lane that it overlaps is.
    pub(super) fn reinterpret(&mut self, from: &Type, lanes: Lanes, to: &Type) -> Flow<Lanes> {
        let (source, target) = (from.scalar(), to.scalar());
        let (Some(each), Some(wanted)) = (source.bits().map(u64::from), target.bits().map(u64::from)) else {
            return invalid(format!("`{from}` cannot be cast to `{to}`"));
        };
        if from.lanes() * each != to.lanes() * wanted || (*source == Type::Ptr) != (*target == Type::Ptr) {
            return invalid(format!("`{from}` cannot be cast to `{to}`"));
        }
        let mut as_type = |lane: Lane, own: &Type, ty: &Type| Lane {
            value: if own == ty { lane.value } else { self.emit(Op::Bitcast, &[lane.value], ty) },
            ..lane
        };
        if each == wanted {
            return Ok(lanes.into_iter().map(|lane| as_type(lane, source, target)).collect());
        }
        let integers: Lanes = lanes.into_iter().map(|lane| as_type(lane, source, &Type::Int(each as u32))).collect();
        let gather = |start: u64| {
            let (first, last) = (start / each, (start + wanted - 1) / each);
            let overlapped = &integers[first as usize..=last as usize];
            let pieces: Vec<Value> = (first..)
                .zip(overlapped)
                .map(|(at, lane)| self.piece(lane.value, at * each, start, wanted as u32))
                .collect();
            let mut value = pieces[1..].iter().fold(pieces[0], |all, piece| self.binary(Binary::Or, all, *piece));
            if target.is_float() {
                value = self.emit(Op::Bitcast, &[value], target);
            }
            if let [only] = overlapped { Lane { value, ..*only } } else { self.derived(value, overlapped) }
        };
        Ok((0..to.lanes()).map(|at| at * wanted).map(gather).collect())
    }

    /// What an integer that starts at bit `own` puts in one of `bits` bits that starts at bit `start`.
    fn piece(&mut self, mut value: Value, own: u64, start: u64, bits: u32) -> Value {
        if own < start {
            let count = self.like(value, (start - own).into());
            value = self.binary(Binary::LShr, value, count);
        }
        value = self.resize(value, false, bits);
        if own > start {
            let count = self.like(value, (own - start).into());
            value = self.binary(Binary::Shl, value, count);
        }
        value
    }
}
