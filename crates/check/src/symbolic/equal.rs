//! Whether NEW's value is one that OLD's allows.
//!
//! The result is for goals only: sequences are compared at one arbitrary index, so it may be refuted but not assumed.

use equiv_ir::{Field, FloatType, Shape, Type, TypeId};
use equiv_solver::{FloatFormat, Op, Term};

use super::zip::same_route;
use super::{Place, Projection, Root, Sym, Unmodelled, Values};

impl Values<'_> {
    /// The float that has these bits.
    pub fn float_of(&mut self, bits: Term) -> Term {
        let format = if self.terms.width(bits) == FloatType::F32.bits() { FloatFormat::F32 } else { FloatFormat::F64 };
        self.terms.make(Op::FpFromBits(format), &[bits])
    }

    pub fn refines(&mut self, ty: TypeId, old: &Sym, new: &Sym) -> Result<Term, Unmodelled> {
        self.refines_at(ty, old, new, 0)
    }

    /// `depth` counts the sequences around the values, each of which has its own arbitrary index.
    fn refines_at(&mut self, ty: TypeId, old: &Sym, new: &Sym, depth: u32) -> Result<Term, Unmodelled> {
        let types = self.types;
        Ok(match (old, new, &types[ty]) {
            (Sym::Junk, ..) => Term::TRUE,
            _ if old == new => Term::TRUE,
            (_, Sym::Junk, _) => {
                if self.zero_leaves(ty).is_empty() {
                    Term::TRUE
                } else {
                    Term::FALSE
                }
            }
            (&Sym::Scalar(old), &Sym::Scalar(new), Type::Float(_)) => {
                let (old, new) = (self.float_of(old), self.float_of(new));
                self.terms.eq(old, new)
            }
            (&Sym::Scalar(old), &Sym::Scalar(new), _) | (&Sym::Handle(_, old), &Sym::Handle(_, new), _) => {
                self.terms.eq(old, new)
            }
            (Sym::Handle(..), ..) | (_, Sym::Handle(..), _) => {
                let (old, new) = (self.open(old), self.open(new));
                self.refines_at(ty, &old, &new, depth)?
            }
            (Sym::Struct(..), _, Type::Struct(product)) => {
                let same = self.fields_refine(&product.fields, old, new, depth)?;
                match (product.shape, old.parts()) {
                    (Shape::Poisonable, &[_, Sym::Scalar(poison)]) => self.terms.or(poison, same),
                    _ => same,
                }
            }
            (Sym::Enum(_, old_tag, old), Sym::Enum(_, new_tag, new), Type::Enum(sum)) => {
                let mut parts = Vec::new();
                for (at, variant) in sum.variants.iter().enumerate() {
                    let (in_old, in_new) = (self.is_variant(*old_tag, old, at), self.is_variant(*new_tag, new, at));
                    let same = self.fields_refine(&variant.fields, &old[at], &new[at], depth)?;
                    let both = self.terms.and(in_new, same);
                    parts.push(self.terms.implies(in_old, both));
                }
                self.terms.and_all(&parts)
            }
            (_, _, Type::Seq(seq)) => self.elements_refine(seq.element, old, new, depth)?,
            (Sym::Ref(old), Sym::Ref(new), _) => self.any_pair(old, new, Self::same_place),
            (Sym::Ptr(old), Sym::Ptr(new), _) => self.any_pair(old, new, |values, old, new| {
                let parts = [values.terms.eq(old.object, new.object), values.terms.eq(old.offset, new.offset)];
                if old.region == new.region { values.terms.and_all(&parts) } else { Term::FALSE }
            }),
            _ => return Err("a value that does not fit its type"),
        })
    }

    fn fields_refine(&mut self, fields: &[Field], old: &Sym, new: &Sym, depth: u32) -> Result<Term, Unmodelled> {
        let pairs = fields.iter().zip(old.parts().iter().zip(new.parts()));
        let parts = pairs.map(|(field, (old, new))| self.refines_at(field.ty, old, new, depth));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        Ok(self.terms.and_all(&parts))
    }

    fn elements_refine(&mut self, element: TypeId, old: &Sym, new: &Sym, depth: u32) -> Result<Term, Unmodelled> {
        let (old_len, new_len) = (self.len(old), self.len(new));
        let mut parts = vec![self.terms.eq(old_len, new_len)];
        if let (Sym::List(_, old), Sym::List(_, new)) = (old, new) {
            for (old, new) in old.iter().zip(new.iter()) {
                parts.push(self.refines_at(element, old, new, depth)?);
            }
        } else {
            let sort = self.terms.bv_sort(64);
            let index = self.apply(&format!("index{depth}"), &[], sort);
            let (old, new) = (self.raw_element(old, index)?, self.raw_element(new, index)?);
            let (in_range, same) = (self.terms.ult(index, old_len), self.refines_at(element, &old, &new, depth + 1)?);
            parts.push(self.terms.implies(in_range, same));
        }
        Ok(self.terms.and_all(&parts))
    }

    /// Whether `test` holds of the alternatives that are meant.
    pub fn any_pair<T: Clone>(
        &mut self,
        left: &[(Term, T)],
        right: &[(Term, T)],
        test: impl Fn(&mut Self, &T, &T) -> Term,
    ) -> Term {
        let (mut cases, right) = (Vec::new(), self.exclusive(right));
        for (in_left, a) in self.exclusive(left) {
            for (in_right, b) in &right {
                let holds = test(self, &a, b);
                cases.push(self.terms.and_all(&[in_left, *in_right, holds]));
            }
        }
        self.terms.or_all(&cases)
    }

    fn same_place(&mut self, old: &Place, new: &Place) -> Term {
        if !same_route(old, new) {
            return Term::FALSE;
        }
        let mut pairs = Vec::new();
        if let (Root::Foreign(_, old), Root::Foreign(_, new)) = (old.root, new.root) {
            pairs.push((old, new));
        }
        for (&old, &new) in old.path.iter().zip(&new.path) {
            match (old, new) {
                (Projection::Index(old), Projection::Index(new)) => pairs.push((old, new)),
                (Projection::Range(old, old_len), Projection::Range(new, new_len)) => {
                    pairs.extend([(old, new), (old_len, new_len)]);
                }
                _ => {}
            }
        }
        let parts: Vec<Term> = pairs.into_iter().map(|(old, new)| self.terms.eq(old, new)).collect();
        self.terms.and_all(&parts)
    }
}
