//! Operations on structs, enums and sequences.

use std::rc::Rc;

use equiv_ir::{Op, SeqKind, Type, TypeId};

use super::Executor;
use crate::symbolic::{Projection, Sym, Unmodelled};

/// The longest array of junk that is spelled out when it is filled in.
const LONGEST_JUNK: u64 = 1024;

impl Executor<'_, '_> {
    pub(super) fn aggregate_op(&mut self, op: &Op, args: &[Sym], ty: TypeId) -> Result<Option<Sym>, Unmodelled> {
        let types = self.values.types;
        let element = if let Type::Seq(seq) = types[ty] { seq.element } else { types.unit() };
        Ok(Some(match (op, args) {
            (Op::Struct, _) => Sym::Struct(ty, args.into()),
            (&Op::Field(field), [whole]) => self.part(whole, Projection::Field(field))?,
            (&Op::WithField(field), [whole, part]) => {
                let whole = self.filled_in(whole, ty)?;
                self.with_part(&whole, Projection::Field(field), part.clone())?
            }
            (&Op::Variant(variant), _) => {
                let Type::Enum(sum) = &types[ty] else { return Ok(None) };
                let mut payloads = vec![Sym::Junk; sum.variants.len()];
                payloads[variant as usize] = Sym::Struct(types.unit(), args.into());
                Sym::Enum(ty, self.values.tag(variant as usize), payloads.into())
            }
            (&Op::IsVariant(variant), [value]) => Sym::Scalar(match self.opened(value) {
                Sym::Enum(_, tag, payloads) => self.values.is_variant(tag, &payloads, variant as usize),
                _ => equiv_solver::Term::FALSE,
            }),
            (&Op::VariantField { variant, field }, [value]) => {
                self.part(value, Projection::VariantField(variant, field))?
            }
            (Op::Seq, _) => Sym::List(element, Rc::new(args.to_vec())),
            (Op::Bytes(bytes), _) => {
                let items = bytes.iter().map(|&byte| Sym::Scalar(self.values.terms.bv(8, byte.into())));
                Sym::List(element, Rc::new(items.collect()))
            }
            (Op::SeqRepeat, [item, Sym::Scalar(count)]) => self.values.repeat(element, item, *count)?,
            (Op::SeqLen, [seq]) => Sym::Scalar(self.values.len(seq)),
            (Op::SeqGet, [seq, Sym::Scalar(index)]) => self.values.element(seq, *index)?,
            (Op::SeqSet, [seq, Sym::Scalar(index), item]) => {
                let seq = self.filled_in(seq, ty)?;
                self.values.with_element(&seq, *index, item.clone())?
            }
            (Op::SeqSlice, [seq, Sym::Scalar(start), Sym::Scalar(len)]) => self.values.slice(seq, *start, *len)?,
            (Op::SeqPush, [seq, item]) => self.values.concat(seq, &Sym::List(element, Rc::new(vec![item.clone()])))?,
            (Op::SeqConcat, [front, back]) => self.values.concat(front, back)?,
            (Op::SeqEqual, [left, right]) => Sym::Scalar(self.values.same_elements(left, right)?),
            _ => return Ok(None),
        }))
    }

    /// A struct or array of junk in place of plain junk, so that parts of it can be set.
    pub(super) fn filled_in(&mut self, value: &Sym, ty: TypeId) -> Result<Sym, Unmodelled> {
        Ok(match (value, &self.values.types[ty]) {
            (Sym::Junk, Type::Struct(product)) => Sym::Struct(
                ty,
                product.fields.iter().map(|field| self.filled_in(&Sym::Junk, field.ty)).collect::<Result<_, _>>()?,
            ),
            (Sym::Junk, &Type::Seq(seq)) => match seq.kind {
                SeqKind::Array(count) => {
                    let item = if count <= LONGEST_JUNK { self.filled_in(&Sym::Junk, seq.element)? } else { Sym::Junk };
                    let count = self.values.size(count);
                    self.values.repeat(seq.element, &item, count)?
                }
                _ => Sym::Junk,
            },
            _ => value.clone(),
        })
    }

    /// The value, with a handle replaced by its fields, which are valid since the value is.
    fn opened(&mut self, value: &Sym) -> Sym {
        let opened = self.values.open(value);
        if let Sym::Handle(ty, _) = *value {
            let valid = self.values.validity(ty, &opened);
            self.values.facts.push(valid);
        }
        opened
    }

    pub(super) fn part(&mut self, whole: &Sym, step: Projection) -> Result<Sym, Unmodelled> {
        let nth = |value: &Sym, at: u32| value.parts().get(at as usize).cloned().unwrap_or(Sym::Junk);
        match step {
            _ if *whole == Sym::Junk => Ok(Sym::Junk),
            Projection::Field(field) => Ok(nth(&self.opened(whole), field)),
            Projection::VariantField(variant, field) => Ok(nth(&nth(&self.opened(whole), variant), field)),
            Projection::Index(index) => self.values.element(whole, index),
            Projection::Range(start, len) => self.values.slice(whole, start, len),
        }
    }

    pub(super) fn with_part(&mut self, whole: &Sym, step: Projection, part: Sym) -> Result<Sym, Unmodelled> {
        let replace = |parts: &[Sym], at: u32, part: Sym| -> Rc<[Sym]> {
            parts
                .iter()
                .enumerate()
                .map(|(here, old)| if here == at as usize { part.clone() } else { old.clone() })
                .collect()
        };
        Ok(match (self.opened(whole), step) {
            (Sym::Struct(ty, fields), Projection::Field(field)) => Sym::Struct(ty, replace(&fields, field, part)),
            (Sym::Enum(ty, tag, payloads), Projection::VariantField(variant, field)) => {
                match &payloads[variant as usize] {
                    Sym::Struct(unit, fields) => {
                        let payload = Sym::Struct(*unit, replace(fields, field, part));
                        Sym::Enum(ty, tag, replace(&payloads, variant, payload))
                    }
                    // The variant cannot occur, so no run makes this write.
                    _ => whole.clone(),
                }
            }
            (whole, Projection::Index(index)) => self.values.with_element(&whole, index, part)?,
            (whole, Projection::Range(start, _)) => self.values.with_slice(&whole, start, &part)?,
            _ => return Err("a write into a value that was never initialised"),
        })
    }
}
