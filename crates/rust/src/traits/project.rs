//! Normalisation: replaces associated types with what they stand for.

use super::{Holds, MAX_DEPTH, Pending, Selection, Solver};
use crate::items::{DefId, DefKind};
use crate::ty::{Kind, Ty, has};

impl Solver<'_> {
    /// `ty` with each associated type replaced by its value, or by a variable that will become it. Those of generic
    /// parameters stay.
    pub(crate) fn normalize(&mut self, ty: Ty) -> Ty {
        if !ty.has(has::ALIAS) {
            return ty;
        }
        let ty = ty.map_args(|arg| self.normalize(arg));
        self.depth += 1;
        let normal = match ty.kind() {
            _ if self.depth > MAX_DEPTH => Ty::invalid("associated types that nest this deeply"),
            Kind::Projection(_) if ty.arg(0).kind() == Kind::Erased => ty,
            Kind::Projection(_) => self.normalize_projection(self.table.resolve(ty)),
            Kind::Hidden(id) if self.reveal => self.revealed(id, ty.args()),
            _ => ty,
        };
        self.depth -= 1;
        normal
    }

    fn normalize_projection(&mut self, projection: Ty) -> Ty {
        if let Some(&known) = self.projections.get(&projection) {
            return known;
        }
        let value = match self.project(projection) {
            Ok(value) => value,
            Err(_) => {
                let value = self.table.fresh();
                let predicate = Ty::equals(projection, value);
                self.spread_taint(predicate);
                self.pending.push(Pending { predicate, depth: self.depth, stalled: false });
                value
            }
        };
        // Two unknown types may differ, and so may their associated types.
        if self.trial.is_none() && !projection.has(has::UNKNOWN) {
            self.projections.insert(projection, value);
        }
        value
    }

    fn revealed(&mut self, hidden: DefId, args: &[Ty]) -> Ty {
        let db = self.db;
        let owner = db.ancestors(hidden).find(|&id| matches!(db.def(id).kind, DefKind::Fn { .. }));
        if let Some(overridden) =
            owner.and_then(|owner| self.revealed_by_impl(owner, Ty::new(Kind::Hidden(hidden), args)))
        {
            return overridden;
        }
        let body = owner.and_then(|owner| db.body(owner));
        let found = body.filter(|body| body.failure.is_none()).and_then(|body| {
            let &(_, ty) = body.hidden.iter().find(|&&(id, _)| id == hidden)?;
            Some(body.resolve(ty).subst(args))
        });
        match found {
            Some(ty) => self.normalize(ty),
            None => Ty::invalid(&format!("the type that `{}` returns", db.path(db.parent(hidden)))),
        }
    }

    /// What the `impl Trait` of a trait's `method` is, unless the method's own body says.
    fn revealed_by_impl(&mut self, method: DefId, hidden: Ty) -> Option<Ty> {
        let (db, owner) = (self.db, self.db.trait_of(method)?);
        let (outer, own) = hidden.args().split_at_checked(db.generics(owner).params.len())?;
        let Selection::Impl(id, args) = self.select(self.table.resolve(Ty::new(Kind::Implements(owner), outer))) else {
            return Some(hidden);
        };
        let actual = db.type_of(db.member(id, db.def(method).name)?).split_last().1.subst(&[&args, own].concat());
        let (actual, value) = (self.normalize(actual), self.table.fresh());
        let declared =
            db.type_of(method).split_last().1.subst(hidden.args()).replace(has::ALIAS, &mut |ty| match ty.kind() {
                Kind::Hidden(_) | Kind::Projection(_) => Some(if ty == hidden { value } else { self.table.fresh() }),
                _ => None,
            });
        self.table.unify(declared, actual);
        Some(value)
    }

    /// The value of a resolved projection whose arguments are normal.
    pub(super) fn project(&mut self, projection: Ty) -> Result<Ty, Holds> {
        let Kind::Projection(member) = projection.kind() else { return Err(Holds::Unseen) };
        if self.table.is_open(projection.arg(0)) {
            return Err(Holds::Maybe);
        }
        let key = |bound: Ty| if bound.kind() == Kind::Equals { bound.arg(0) } else { bound };
        if let Some(bound) = self.assumed(projection, key)? {
            return Ok(self.normalize(bound.arg(1)));
        }
        let inherited = self.db.generics(member).inherited().min(projection.args().len());
        let (outer, own) = projection.args().split_at(inherited);
        match self.select(Ty::new(Kind::Implements(self.db.parent(member)), outer)) {
            Selection::Impl(id, args) => {
                let value = self.db.member_type(id, self.db.def(member).name).ok_or(Holds::Unseen)?;
                Ok(self.normalize(self.db.type_of(value).subst(&[&args, own].concat())))
            }
            Selection::Assumed => Ok(projection),
            Selection::Builtin(output) => output.ok_or(Holds::Unseen),
            Selection::None(holds) => Err(holds),
        }
    }
}
