//! The trait solver: which impl applies, and what an associated type is.
//!
//! Programs are taken to be valid, so predicates are proved only for what they tell about inference variables, and to
//! choose between candidates. A predicate that cannot be proved is put down to code that cannot be seen.

mod builtin;
mod project;
mod select;
mod table;

use rustc_hash::FxHashMap;

pub(crate) use self::select::Selection;
pub(crate) use self::table::{Class, Table};
use crate::items::{Db, DefId};
use crate::ty::{Kind, Predicate, Ty, has};

/// How many predicates may lead to one another.
const MAX_DEPTH: u32 = 48;
/// How many impls one solver may select.
const FUEL: u32 = 2_000_000;

/// Whether a predicate holds, from the worst answer to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Holds {
    No,
    /// Only unseen code could tell.
    Unseen,
    /// It depends on variables that are still open.
    Maybe,
    Yes,
}

struct Pending {
    predicate: Predicate,
    depth: u32,
    /// Whether it was tried, just as it stands, without an answer.
    stalled: bool,
}

/// Solves predicates under the bounds of one item.
pub(crate) struct Solver<'a> {
    pub db: &'a Db,
    pub table: Table,
    assumptions: Vec<Predicate>,
    /// Whether to look behind `impl Trait`, as lowering does.
    reveal: bool,
    pending: Vec<Pending>,
    projections: FxHashMap<Ty, Ty>,
    /// Within a trial, the worst answer so far.
    trial: Option<Holds>,
    depth: u32,
    fuel: u32,
    /// Two types that an associated type was both required to be.
    pub conflict: Option<(Ty, Ty)>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(db: &'a Db, owner: DefId, reveal: bool) -> Self {
        let mut assumptions = db.elaborate(db.predicates(owner));
        assumptions.retain(|predicate| predicate.has(has::PARAM));
        let mut solver = Solver {
            db,
            table: Table::default(),
            assumptions,
            reveal,
            pending: Vec::new(),
            projections: FxHashMap::default(),
            trial: None,
            depth: 0,
            fuel: FUEL,
            conflict: None,
        };
        for index in 0..solver.assumptions.len() {
            let normal = solver.normalize_predicate(solver.assumptions[index]);
            solver.progress();
            if !solver.table.resolve(normal).has(has::VAR) {
                solver.assumptions[index] = solver.table.resolve(normal);
            }
        }
        solver.projections.clear();
        solver
    }

    /// Whether the solver gave up on some predicate for lack of time.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.fuel == 0
    }

    pub(crate) fn assumptions(&self) -> &[Predicate] {
        &self.assumptions
    }

    /// The predicates that are still undecided.
    pub(crate) fn undecided(&self) -> Vec<Predicate> {
        self.pending.iter().map(|pending| self.table.resolve(pending.predicate)).collect()
    }

    /// A new variable for each generic parameter of `id`, after `leading`.
    pub(crate) fn fresh_args(&mut self, id: DefId, leading: &[Ty]) -> Vec<Ty> {
        let fresh = (leading.len()..self.db.generics(id).params.len()).map(|_| self.table.fresh());
        leading.iter().copied().chain(fresh).collect()
    }

    pub(crate) fn require(&mut self, predicate: Predicate) {
        if self.trial.is_some() || self.table.resolve(predicate).has(has::VAR) {
            let predicate = self.normalize_predicate(predicate);
            self.pending.push(Pending { predicate, depth: self.depth, stalled: false });
        }
    }

    /// Requires the bounds of the item `id` to hold of `args`.
    pub(crate) fn require_bounds(&mut self, id: DefId, args: &[Ty]) {
        if self.trial.is_some() || args.iter().any(|&arg| self.table.resolve(arg).has(has::VAR)) {
            self.db.predicates(id).into_iter().for_each(|predicate| self.require(predicate.subst(args)));
        }
    }

    fn normalize_predicate(&mut self, predicate: Predicate) -> Predicate {
        if predicate.kind() != Kind::Equals {
            return self.normalize(predicate);
        }
        Ty::equals(predicate.arg(0).map_args(|arg| self.normalize(arg)), self.normalize(predicate.arg(1)))
    }

    /// Works on the pending predicates until none tells anything more.
    pub(crate) fn progress(&mut self) {
        let outer_depth = self.depth;
        loop {
            let revision = self.table.revision();
            for Pending { predicate: before, depth, stalled } in std::mem::take(&mut self.pending) {
                let predicate = self.table.resolve(before);
                self.depth = depth + 1;
                if stalled && predicate == before || !self.decide(predicate) {
                    self.spread_taint(predicate);
                    self.pending.push(Pending { predicate, depth, stalled: true });
                }
            }
            if self.table.revision() == revision && self.pending.iter().all(|pending| pending.stalled) {
                break;
            }
        }
        self.depth = outer_depth;
    }

    /// A predicate that waits on an unseen type may be what decides its other variables.
    fn spread_taint(&mut self, predicate: Predicate) {
        let subject = if predicate.kind() == Kind::Equals { predicate.arg(0) } else { predicate };
        if subject.args().iter().any(|arg| self.table.is_unseen(arg.without_refs())) {
            self.table.taint(predicate);
        }
    }

    /// Whether the predicate is done with.
    fn decide(&mut self, predicate: Predicate) -> bool {
        let holds = match predicate.kind() {
            Kind::Implements(_) if self.trial.is_none() && !predicate.has(has::VAR) => Holds::Yes,
            Kind::Implements(_) => self.select(predicate).holds(),
            Kind::Equals => match self.project(predicate.arg(0)) {
                Ok(value) => self.equate(value, predicate.arg(1)),
                Err(holds) => holds,
            },
            _ => Holds::Unseen,
        };
        if holds < Holds::Maybe {
            self.table.taint(predicate);
            self.trial = self.trial.map(|worst| worst.min(holds));
        }
        holds != Holds::Maybe
    }

    fn equate(&mut self, value: Ty, wanted: Ty) -> Holds {
        if self.table.unify(value, wanted) {
            return Holds::Yes;
        }
        let (value, wanted) = (self.table.resolve(value), self.table.resolve(wanted));
        if Ty::tuple(&[value, wanted]).has(has::FOREIGN | has::UNKNOWN) {
            return Holds::Unseen;
        }
        if self.trial.is_none() {
            self.conflict.get_or_insert((value, wanted));
        }
        Holds::No
    }

    /// Whether all that `attempt` requires holds, if it succeeds. Nothing that it does is kept.
    pub(crate) fn trial(&mut self, attempt: impl FnOnce(&mut Self) -> bool) -> Holds {
        let snapshot = self.table.snapshot();
        let outer = (std::mem::take(&mut self.pending), self.trial.replace(Holds::Yes));
        let mut holds = Holds::No;
        if attempt(self) {
            self.progress();
            holds =
                self.trial.unwrap_or(Holds::No).min(if self.pending.is_empty() { Holds::Yes } else { Holds::Maybe });
        }
        (self.pending, self.trial) = outer;
        self.table.roll_back(snapshot);
        holds
    }

    /// Whether a trait is implemented. An impl that is in sight counts even if its own bounds are about unseen types.
    pub(crate) fn evaluate(&mut self, goal: Predicate) -> Holds {
        let mut selected = Holds::No;
        let nested = self.trial(|solver| {
            selected = solver.select(solver.table.resolve(goal)).holds();
            true
        });
        selected.min(if nested == Holds::Unseen { Holds::Maybe } else { nested })
    }

    pub(crate) fn is_copy(&mut self, ty: Ty) -> bool {
        match ty.kind() {
            Kind::Ref(mutable) => !mutable,
            Kind::Tuple => ty.args().iter().all(|&field| self.is_copy(field)),
            Kind::Array => self.is_copy(ty.arg(0)),
            _ => ty.is_scalar() || self.evaluate(self.db.lang_trait("Copy", &[ty])) == Holds::Yes,
        }
    }

    /// Finishes the pending predicates, and gives `ty` with whatever stays open as unknown.
    pub(crate) fn conclude(&mut self, ty: Ty) -> Ty {
        self.progress();
        self.pending.clear();
        self.table
            .resolve(ty)
            .replace(has::VAR, &mut |ty| matches!(ty.kind(), Kind::Var(_)).then(|| Kind::Unknown.into()))
    }
}
