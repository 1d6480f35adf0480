//! Chooses the reason why a type implements a trait.

use super::{Class, Holds, MAX_DEPTH, Solver};
use crate::items::{DefId, DefKind};
use crate::ty::{IntTy, Kind, Predicate, Ty, has};

/// The traits that a sealed type has only if the model says so.
const LISTED_IN_FULL: [&str; 8] =
    ["Copy", "Deref", "DerefMut", "DoubleEndedIterator", "ExactSizeIterator", "Index", "IndexMut", "Iterator"];

/// Why a type implements a trait.
pub(crate) enum Selection {
    /// An impl, with its generic arguments.
    Impl(DefId, Vec<Ty>),
    /// A bound says so: one of the item's, or that of a `dyn`, an `impl Trait` or an associated type.
    Assumed,
    /// The language says so. For an operator or a call, this is the type of the result.
    Builtin(Option<Ty>),
    /// No reason was found.
    None(Holds),
}

impl Selection {
    pub(crate) fn holds(&self) -> Holds {
        if let Selection::None(holds) = self { *holds } else { Holds::Yes }
    }
}

impl Solver<'_> {
    /// Selects for a resolved predicate, and requires what that choice needs.
    pub(crate) fn select(&mut self, goal: Predicate) -> Selection {
        let Kind::Implements(id) = goal.kind() else { return Selection::None(Holds::Unseen) };
        self.fuel = self.fuel.saturating_sub(1);
        if self.depth > MAX_DEPTH || self.fuel == 0 || !matches!(self.db.def(id).kind, DefKind::Trait(_)) {
            return Selection::None(Holds::Unseen);
        }
        let is_waiting = |ty: Ty| self.table.is_open(ty) && self.table.is_unseen(ty);
        if self.table.is_open(goal.arg(0)) || goal.args().iter().any(|arg| is_waiting(arg.without_refs())) {
            return Selection::None(Holds::Maybe);
        }
        match self.assumed(goal, |bound| bound) {
            Ok(Some(_)) => Selection::Assumed,
            Err(holds) => Selection::None(holds),
            Ok(None) => self.select_builtin(id, goal).unwrap_or_else(|| self.select_impl(id, goal)),
        }
    }

    /// The bounds that a type carries with it.
    pub(crate) fn own_bounds(&mut self, ty: Ty) -> Vec<Predicate> {
        let bounds = match ty.kind() {
            Kind::Dyn => ty.args().iter().map(|bound| bound.with_subject(ty)).collect(),
            Kind::Projection(id) | Kind::Hidden(id) => {
                self.db.implied_bounds(id).iter().map(|bound| bound.subst(ty.args())).collect()
            }
            _ => return Vec::new(),
        };
        self.db.elaborate(bounds)
    }

    /// The one bound in force whose `key` matches `goal`, a predicate or a projection.
    pub(super) fn assumed(&mut self, goal: Ty, key: fn(Predicate) -> Ty) -> Result<Option<Predicate>, Holds> {
        let is_alike = |bound: &Predicate| key(*bound).kind() == goal.kind();
        let mut bounds: Vec<Predicate> = self.assumptions.iter().copied().filter(is_alike).collect();
        bounds.retain(|&bound| self.table.can_unify(key(bound), goal));
        if bounds.is_empty() {
            let subject = goal.arg(0);
            for bound in self.own_bounds(subject).into_iter().filter(is_alike) {
                // The subject is normal already, and to normalise it again would lead back here.
                let normal = key(bound).map_args(|arg| if arg == subject { arg } else { self.normalize(arg) });
                if self.table.can_unify(normal, goal) {
                    bounds.push(if key(bound) == bound { normal } else { Ty::equals(normal, bound.arg(1)) });
                }
            }
        }
        bounds.dedup();
        match bounds[..] {
            [] => Ok(None),
            [_, _, ..] if goal.has(has::VAR) => Err(Holds::Maybe),
            [bound, ..] => Ok(self.table.unify(key(bound), goal).then_some(bound)),
        }
    }

    fn select_impl(&mut self, id: DefId, goal: Predicate) -> Selection {
        let subject = goal.arg(0);
        let heads = match self.table.var(subject).map(|var| var.class) {
            // Every such trait of std is implemented for several numbers, and it is slow to find that out.
            Some(_) if self.db.def(id).in_model && goal.args().len() == 1 && self.is_for_numbers(id) => {
                return Selection::None(Holds::Maybe);
            }
            Some(Class::Float) => vec!["f32", "f64"],
            Some(_) => IntTy::NAMES.to_vec(),
            None => vec![self.db.head(subject)],
        };
        let mut impls = self.db.trait_impls(id, &heads);
        impls.retain(|&candidate| self.header_fits(candidate, goal));
        let mut unseen = self.may_have_unseen_impl(goal);
        let several = impls.len() > 1;
        impls.retain(|&candidate| {
            let is_blanket = matches!(self.db.type_of(candidate).without_refs().kind(), Kind::Param(..));
            if !several && !is_blanket {
                return true;
            }
            let holds = self.trial(|solver| {
                solver.depth += 1;
                let fits = solver.apply_impl(candidate, goal).is_some();
                solver.depth -= 1;
                fits
            });
            // An impl for every type that meets a bound says nothing of a type that cannot be seen to meet it.
            let is_doubtful = holds == Holds::Unseen && is_blanket && self.may_have_unseen_impl(goal);
            unseen |= is_doubtful;
            holds != Holds::No && !is_doubtful
        });
        match impls[..] {
            [] => Selection::None(if unseen { Holds::Unseen } else { Holds::No }),
            [only] => {
                self.apply_impl(only, goal).map_or(Selection::None(Holds::No), |args| Selection::Impl(only, args))
            }
            _ => Selection::None(if goal.has(has::VAR) { Holds::Maybe } else { Holds::Unseen }),
        }
    }

    fn is_for_numbers(&self, id: DefId) -> bool {
        let is_specific = |&candidate: &DefId| self.db.type_of(candidate).is_scalar();
        self.db.trait_impls(id, &["i32"]).iter().any(is_specific)
    }

    fn may_have_unseen_impl(&mut self, goal: Predicate) -> bool {
        let subject = goal.arg(0).without_refs();
        let is_foreign_bound = |bound: &Predicate| matches!(bound.kind(), Kind::Foreign(_)) && bound.arg(0) == subject;
        let is_unlisted = self.db.is_sealed(subject)
            && matches!(goal.kind(), Kind::Implements(id) if self.db.def(id).in_model && !LISTED_IN_FULL.contains(&self.db.std_name(id)));
        is_unlisted
            || goal.args().iter().any(|arg| self.table.is_unseen(arg.without_refs()))
            || self.assumptions.iter().any(is_foreign_bound)
            || self.own_bounds(subject).iter().any(is_foreign_bound)
    }

    fn header_fits(&mut self, id: DefId, goal: Predicate) -> bool {
        self.trial(|solver| solver.match_header(id, goal).is_some()) != Holds::No
    }

    fn match_header(&mut self, id: DefId, goal: Predicate) -> Option<Vec<Ty>> {
        let header = self.db.impl_trait(id)?;
        let args = self.fresh_args(id, &[]);
        let header = self.normalize(header.subst(&args));
        let fits = self.table.unify_strictly(header, goal);
        let breaks_sized =
            |(index, &arg): (usize, &Ty)| self.table.shallow(arg).is_unsized() && self.db.must_be_sized(id, index);
        (fits && !args.iter().enumerate().any(breaks_sized)).then_some(args)
    }

    fn apply_impl(&mut self, id: DefId, goal: Predicate) -> Option<Vec<Ty>> {
        let args = self.match_header(id, goal)?;
        self.require_bounds(id, &args);
        Some(args)
    }
}
