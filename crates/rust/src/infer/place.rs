//! Places: dereferencing, written or automatic, fields and indexing.

use super::{Expect, Infer};
use crate::name::Name;
use crate::traits::{Class, Holds};
use crate::tree::{ExprId, ExprKind};
use crate::ty::{Kind, Ty};

/// How many times a type is dereferenced before giving up.
const MAX_STEPS: usize = 32;

/// One automatic dereference, and the type that it gives.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub ty: Ty,
    is_builtin: bool,
}

impl Infer<'_> {
    /// The dereference of `ty`, which `taken` others led to.
    pub(super) fn deref_step(&mut self, ty: Ty, taken: usize) -> Option<Step> {
        let ty = self.shallow(ty);
        let target = match (ty.kind(), self.db.std_type(ty)) {
            _ if taken > MAX_STEPS => return None,
            (Kind::Ref(_), _) | (_, "Box") => ty.arg(0),
            (_, "Vec") => Ty::new(Kind::Slice, ty.args()),
            (_, "String") => Kind::Str.into(),
            (Kind::Adt(_) | Kind::Param(..) | Kind::Projection(_) | Kind::Hidden(_) | Kind::Dyn, _) => {
                if self.solver.evaluate(self.db.lang_trait("Deref", &[ty])) < Holds::Maybe {
                    return None;
                }
                let target = self.solver.normalize(self.db.lang_projection("Deref", "Target", &[ty]));
                return Some(Step { ty: self.known(target), is_builtin: false });
            }
            _ => return None,
        };
        Some(Step { ty: self.shallow(target), is_builtin: true })
    }

    /// Every automatic dereference of `ty`, and at last that of an array to a slice.
    pub(super) fn steps(&mut self, mut ty: Ty) -> Vec<Step> {
        let mut steps = Vec::new();
        while let Some(step) = self.deref_step(ty, steps.len()) {
            ty = step.ty;
            steps.push(step);
        }
        if ty.kind() == Kind::Array {
            steps.push(Step { ty: Ty::new(Kind::Slice, &[ty.arg(0)]), is_builtin: true });
        }
        steps
    }

    pub(super) fn follow(&mut self, place: ExprId, steps: &[Step]) -> ExprId {
        steps.iter().fold(place, |place, step| {
            self.add(if step.is_builtin { ExprKind::Deref(place) } else { ExprKind::OverloadedDeref(place) }, step.ty)
        })
    }

    /// Dereferences `base` until `select` makes something of it. Otherwise gives the last place that was tried.
    fn search(
        &mut self,
        mut base: ExprId,
        mut select: impl FnMut(&mut Self, ExprId, Ty) -> Option<ExprId>,
    ) -> Result<ExprId, ExprId> {
        for taken in 0.. {
            let ty = self.structure(self.ty(base));
            if self.is_unseen(ty) {
                break;
            }
            if let Some(found) = select(self, base, ty) {
                return Ok(found);
            }
            let Some(step) = self.deref_step(ty, taken) else { break };
            base = self.follow(base, &[step]);
        }
        Err(base)
    }

    pub(super) fn dereference(&mut self, operand: &syn::Expr) -> ExprId {
        let base = self.expr(operand, Expect::Nothing);
        let ty = self.structure(self.ty(base));
        match self.deref_step(ty, 0) {
            Some(step) => self.follow(base, &[step]),
            None => {
                let place = self.unseen_place("*", base, None);
                if let Kind::Ptr(_) = ty.kind() {
                    self.demand(self.ty(place), ty.arg(0));
                }
                place
            }
        }
    }

    pub(super) fn field(&mut self, it: &syn::ExprField) -> ExprId {
        let base = self.expr(&it.base, Expect::Nothing);
        let name = Name::of_member(&it.member);
        let found = self.search(base, |this, base, ty| {
            let (index, field_ty) = match (ty.kind(), &it.member) {
                (Kind::Tuple, syn::Member::Unnamed(at)) => (at.index, *ty.args().get(at.index as usize)?),
                (Kind::Adt(adt), _) if !this.db.is_enum(ty) => {
                    let index = this.field_index(ty, 0, name)?;
                    let field = &this.db.variants(adt)[0].fields[index as usize];
                    this.db.is_visible(field.visibility, this.scope).then_some(())?;
                    (index, this.solver.normalize(field.ty.subst(ty.args())))
                }
                _ => return None,
            };
            Some(this.add(ExprKind::Field(base, index), field_ty))
        });
        found.unwrap_or_else(|last| {
            self.note_missing_member(self.ty(last), name);
            self.unseen_place(&format!(".{name}"), last, None)
        })
    }

    pub(super) fn index(&mut self, it: &syn::ExprIndex) -> ExprId {
        let base = self.expr(&it.expr, Expect::Nothing);
        let index = self.expr(&it.index, Expect::Nothing);
        let index_ty = self.known(self.ty(index));
        let is_integer = self.solver.table.number_class(index_ty) == Some(Class::Int);
        let found = self.search(base, |this, mut base, mut ty| {
            let is_sequence = matches!(ty.kind(), Kind::Array | Kind::Slice) || this.db.std_type(ty) == "Vec";
            if is_sequence && is_integer && this.table().unify(index_ty, Ty::usize()) {
                return Some(this.add(ExprKind::Index(base, index), ty.arg(0)));
            }
            let wanted = this.table().fresh();
            let is_std_index = !matches!(index_ty.kind(), Kind::Adt(id) if !this.db.def(id).in_model);
            if is_sequence && ty.kind() != Kind::Slice && is_std_index {
                ty = Ty::new(Kind::Slice, &[ty.arg(0)]);
                base = this.add(ExprKind::Deref(base), ty);
            }
            let bound = this.db.lang_trait("Index", &[ty, wanted]);
            if this.solver.evaluate(bound) == Holds::No {
                return None;
            }
            // The impl may say what the index is coerced to; with several, the index chooses.
            let exact = this.db.lang_trait("Index", &[ty, index_ty]);
            if this.solver.evaluate(exact) != Holds::No {
                this.demand(wanted, index_ty);
            }
            this.solver.require(bound);
            this.coerce(index, wanted);
            let output = this.solver.normalize(this.db.lang_projection("Index", "Output", &[ty, wanted]));
            Some(this.add(ExprKind::OverloadedIndex(base, index), output))
        });
        found.unwrap_or_else(|last| self.unseen_place("[]", last, Some(index)))
    }

    /// Whether a place could be borrowed mutably.
    pub(super) fn is_writable(&mut self, id: ExprId) -> bool {
        self.allows_writing(id, false)
    }

    /// `behind_reference` is whether the write goes through a `&mut` that the place holds.
    fn allows_writing(&mut self, id: ExprId, behind_reference: bool) -> bool {
        match self.body.expr(id).kind {
            ExprKind::Local(local) => behind_reference || self.body.local(local).mutable,
            ExprKind::Static(_) => false,
            ExprKind::Field(base, _) | ExprKind::Index(base, _) => self.allows_writing(base, behind_reference),
            ExprKind::Deref(base) => match self.ty(base).kind() {
                Kind::Ref(mutable) => mutable && self.allows_writing(base, true),
                _ => self.allows_writing(base, behind_reference),
            },
            ExprKind::OverloadedDeref(base) => {
                let bound = self.db.lang_trait("DerefMut", &[self.ty(base)]);
                self.solver.evaluate(bound) != Holds::No && self.allows_writing(base, false)
            }
            ExprKind::OverloadedIndex(base, index) => {
                let bound = self.db.lang_trait("IndexMut", &[self.ty(base), self.ty(index)]);
                self.solver.evaluate(bound) != Holds::No && self.allows_writing(base, false)
            }
            ExprKind::UnseenPlace { writable, .. } => writable,
            _ => behind_reference,
        }
    }
}
