//! What every value of a type satisfies. The facts about a sequence's elements are made where one is read.

use equiv_ir::{Field, IntKind, SeqKind, Type, TypeId};
use equiv_solver::{Op, Term};

use super::{Seq, Sym, Values};

/// The size of a reference, which the IR shows as the value that it refers to.
const REFERENCE_BYTES: u64 = 8;

impl Values<'_> {
    /// Whether the value is one of its type, not looking into handles, references or arrays.
    pub fn validity(&mut self, ty: TypeId, value: &Sym) -> Term {
        let types = self.types;
        match (value, &types[ty]) {
            (&Sym::Scalar(term), Type::Int(int)) if int.bits > 1 => self.int_validity(term, int.kind),
            (Sym::Struct(..), Type::Struct(product)) => self.fields_validity(&product.fields, value),
            (Sym::Enum(_, tag, payloads), Type::Enum(sum)) => {
                let count = self.tag(payloads.len());
                let mut parts = vec![self.terms.ult(*tag, count)];
                for (at, (variant, payload)) in sum.variants.iter().zip(payloads.iter()).enumerate() {
                    let present = self.is_variant(*tag, payloads, at);
                    let valid = self.fields_validity(&variant.fields, payload);
                    parts.push(self.terms.implies(present, valid));
                }
                self.terms.and_all(&parts)
            }
            (Sym::List(element, items), _) => {
                let parts: Vec<Term> = items.iter().map(|item| self.validity(*element, item)).collect();
                self.terms.and_all(&parts)
            }
            (Sym::Seq(seq), Type::Seq(of)) => {
                // Only an array that has not been written to is known to be text as a whole.
                if let (SeqKind::Str | SeqKind::String, &[bytes]) = (of.kind, &seq.columns[..])
                    && matches!(self.terms.op(bytes), Op::Var(_) | Op::Apply(_) | Op::Select)
                {
                    self.texts.entry(bytes).or_insert((seq.start, seq.len));
                }
                self.fits_in_memory(seq)
            }
            _ => Term::TRUE,
        }
    }

    fn fields_validity(&mut self, fields: &[Field], value: &Sym) -> Term {
        let parts: Vec<Term> =
            fields.iter().zip(value.parts()).map(|(field, part)| self.validity(field.ty, part)).collect();
        self.terms.and_all(&parts)
    }

    fn int_validity(&mut self, term: Term, kind: IntKind) -> Term {
        match kind {
            IntKind::Bool => self.within(term, 0, 1),
            IntKind::Char => {
                let (below, above) = (self.within(term, 0, 0xD7FF), self.within(term, 0xE000, 0x10_FFFF));
                self.terms.or(below, above)
            }
            IntKind::NonZero { .. } => {
                let zero = self.zero(self.terms.sort(term));
                self.terms.ne(term, zero)
            }
            _ => Term::TRUE,
        }
    }

    /// Whether `low <= term <= high`, unsigned.
    pub fn within(&mut self, term: Term, low: u128, high: u128) -> Term {
        let width = self.terms.width(term);
        let (low, high) = (self.terms.bv(width, low), self.terms.bv(width, high));
        let (above, below) = (self.terms.ule(low, term), self.terms.ule(term, high));
        self.terms.and(above, below)
    }

    pub fn fits_in_memory(&mut self, seq: &Seq) -> Term {
        match self.least_size(seq.element, 0) {
            0 => Term::TRUE,
            bytes => self.within(seq.len, 0, (i64::MAX as u64 / bytes).into()),
        }
    }

    /// A lower bound on the bytes that a value takes, whether it is held directly or by reference.
    fn least_size(&self, ty: TypeId, depth: u32) -> u64 {
        let bytes = match &self.types[ty] {
            _ if depth > 4 => 0,
            Type::Struct(product) => product.fields.iter().map(|field| self.least_size(field.ty, depth + 1)).sum(),
            Type::Enum(sum) => u64::from(sum.variants.iter().filter(|variant| variant.fields.is_empty()).count() > 1),
            Type::Seq(seq) => match seq.kind {
                SeqKind::Array(count) => self.least_size(seq.element, depth + 1).saturating_mul(count),
                _ => REFERENCE_BYTES,
            },
            Type::Ref(_) => REFERENCE_BYTES,
            _ => self.types.bits(ty).map_or(0, |bits| u64::from(bits.div_ceil(8))),
        };
        bytes.min(REFERENCE_BYTES)
    }

    /// What well-formed UTF-8 (Unicode, table 3-7) says of the byte at `at` and its neighbours.
    pub(super) fn text_validity(&mut self, seq: &Seq, at: Term) -> Term {
        let Some((bytes, &(start, len))) =
            seq.columns.first().and_then(|&bytes| Some((bytes, self.texts.get(&bytes)?)))
        else {
            return Term::TRUE;
        };
        let byte_in = |values: &mut Self, distance: i64, low: u128, high: u128| {
            let distance = values.size(distance as u64);
            let index = values.terms.bv_add(at, distance);
            let (byte, position) = (values.terms.select(bytes, index), values.terms.bv_sub(index, start));
            let (exists, matches) = (values.terms.ult(position, len), values.within(byte, low, high));
            values.terms.and(exists, matches)
        };
        let continues = |values: &mut Self, distance: i64| byte_in(values, distance, 0x80, 0xBF);
        const LEADS: [(u128, u128, u128, u128, i64); 9] = [
            (0x00, 0x7F, 0, 0, 1),
            (0xC2, 0xDF, 0x80, 0xBF, 2),
            (0xE0, 0xE0, 0xA0, 0xBF, 3),
            (0xE1, 0xEC, 0x80, 0xBF, 3),
            (0xED, 0xED, 0x80, 0x9F, 3),
            (0xEE, 0xEF, 0x80, 0xBF, 3),
            (0xF0, 0xF0, 0x90, 0xBF, 4),
            (0xF1, 0xF3, 0x80, 0xBF, 4),
            (0xF4, 0xF4, 0x80, 0x8F, 4),
        ];
        let mut cases = Vec::new();
        for (low, high, second_low, second_high, count) in LEADS {
            let runs_on = continues(self, count);
            let mut parts = vec![byte_in(self, 0, low, high), self.terms.not(runs_on)];
            parts.extend((count > 1).then(|| byte_in(self, 1, second_low, second_high)));
            parts.extend((2..count).map(|distance| continues(self, distance)));
            cases.push(self.terms.and_all(&parts));
        }
        for (back, least_lead) in [(1, 0xC2), (2, 0xE0), (3, 0xF0)] {
            let mut parts = vec![byte_in(self, -back, least_lead, 0xF4)];
            parts.extend((0..back).map(|distance| continues(self, -distance)));
            cases.push(self.terms.and_all(&parts));
        }
        let (exists, well_formed) = (byte_in(self, 0, 0, 0xFF), self.terms.or_all(&cases));
        self.terms.implies(exists, well_formed)
    }
}
