//! Method lookup, in rustc's order: for each dereference of the receiver, by value, then by `&`, then by `&mut`; and
//! for each of those, inherent methods before those of traits.

use super::{Expect, Infer};
use crate::items::DefId;
use crate::name::Name;
use crate::traits::{Holds, Solver};
use crate::tree::ExprId;
use crate::ty::{Kind, Ty};

/// A member that a lookup may choose.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Candidate {
    member: DefId,
    /// For a trait's member that counts as inherent, the parameter or `dyn` type that has the trait as a bound.
    subject: Option<Ty>,
}

/// What a candidate must fit.
#[derive(Clone, Copy)]
enum Wanted {
    Receiver(Ty),
    Owner(Ty),
}

/// The answer for one receiver type.
enum Choice {
    Found(Candidate),
    /// Something that cannot be seen applies, or may.
    Unseen,
}

impl Infer<'_> {
    pub(super) fn method_call(&mut self, call: &syn::ExprMethodCall, expect: Expect) -> ExprId {
        let receiver = self.expr(&call.receiver, Expect::Nothing);
        let name = Name::of(&call.method);
        let segment = call.turbofish.clone().map(|written| {
            let arguments = syn::PathArguments::AngleBracketed(written);
            self.db.keep_segment(syn::PathSegment { ident: call.method.clone(), arguments })
        });
        let args: Vec<&syn::Expr> = call.args.iter().collect();
        let Some((receiver, candidate)) = self.probe_method(receiver, name) else {
            return self.unseen_method(receiver, segment, &args, name);
        };
        let outer = instantiate(&mut self.solver, candidate);
        let generic_args = self.read(|reader| reader.args(candidate.member, segment, &outer, true));
        let callee = self.solver.normalize(Ty::new(Kind::Item(candidate.member), &generic_args));
        self.call_item(callee, Some(receiver), &args, expect)
    }

    /// The method, and the receiver adjusted to what it takes.
    fn probe_method(&mut self, receiver: ExprId, name: Name) -> Option<(ExprId, Candidate)> {
        let ty = self.structure(self.ty(receiver));
        let steps = self.steps(ty);
        let types: Vec<Ty> = std::iter::once(ty).chain(steps.iter().map(|step| step.ty)).collect();
        let mut groups = self.candidates(&types, name);
        for group in &mut groups {
            group.retain(|it| self.db.def(it.member).is_method() || !self.is_modelled(it.member));
        }
        for (taken, &ty) in types.iter().enumerate() {
            let target = self.solver.table.resolve(ty).without_refs();
            if self.is_unseen(target) || self.solver.table.is_open(target) {
                return None;
            }
            for autoref in [None, Some(false), Some(true)] {
                if autoref.is_none() && (ty.is_unsized() || self.is_iterated_by_reference(ty, name)) {
                    continue;
                }
                let adjusted = autoref.map_or(ty, |mutable| ty.borrowed(mutable));
                let Some(choice) = self.choose(&groups, Wanted::Receiver(adjusted)) else { continue };
                let Choice::Found(candidate) = choice else { return None };
                let place = self.follow(receiver, &steps[..taken]);
                return Some((autoref.map_or(place, |mutable| self.borrow(place, mutable)), candidate));
            }
        }
        None
    }

    /// Earlier editions do not see `into_iter` on arrays and boxed slices by value.
    fn is_iterated_by_reference(&self, ty: Ty, name: Name) -> bool {
        let is_boxed_slice = self.db.std_type(ty) == "Box" && self.shallow(ty.arg(0)).kind() == Kind::Slice;
        let edition = self.db.edition(self.owner);
        name == "into_iter" && (ty.kind() == Kind::Array && edition < 2021 || is_boxed_slice && edition < 2024)
    }

    /// `Type::name`, with the generic arguments of its `impl` or trait.
    pub(super) fn probe_associated(&mut self, ty: Ty, name: Name) -> Option<(DefId, Vec<Ty>)> {
        if self.is_unseen(ty) {
            return None;
        }
        let groups = self.candidates(&[ty], name);
        let Choice::Found(candidate) = self.choose(&groups, Wanted::Owner(ty))? else { return None };
        let outer = instantiate(&mut self.solver, candidate);
        let owner = owner_type(&mut self.solver, candidate.member, &outer);
        self.demand(owner, ty);
        Some((candidate.member, outer))
    }

    /// The inherent members called `name` of any of `types`, and those of the traits in scope.
    pub(super) fn candidates(&mut self, types: &[Ty], name: Name) -> [Vec<Candidate>; 2] {
        let db = self.db;
        let mut inherent = Vec::new();
        for &ty in types {
            let visible = db
                .inherent_members(ty, name)
                .into_iter()
                .filter(|&it| db.is_visible(db.def(it).visibility, self.scope));
            inherent.extend(visible.map(|member| Candidate { member, subject: None }));
            let bounds = match ty.kind() {
                Kind::Param(..) => self.solver.assumptions().to_vec(),
                Kind::Dyn => self.solver.own_bounds(ty),
                _ => continue,
            };
            for bound in bounds.into_iter().filter(|bound| bound.arg(0) == ty) {
                let member = if let Kind::Implements(id) = bound.kind() { db.member(id, name) } else { None };
                inherent.extend(member.map(|member| Candidate { member, subject: Some(ty) }));
            }
        }
        let mut distinct = Vec::new();
        for candidate in inherent {
            if !distinct.contains(&candidate) {
                distinct.push(candidate);
            }
        }
        let traits = db.traits_with_member(name).into_iter().filter(|&id| db.is_trait_in_scope(self.scope, id));
        let of_traits = traits.filter_map(|id| db.member(id, name)).map(|member| Candidate { member, subject: None });
        [distinct, of_traits.collect()]
    }

    fn choose(&mut self, groups: &[Vec<Candidate>], wanted: Wanted) -> Option<Choice> {
        groups.iter().find_map(|group| {
            let mut fitting: Vec<_> = group.iter().map(|&it| (self.fits(it, wanted), it)).collect();
            let best = fitting.iter().map(|&(holds, _)| holds).max().filter(|&best| best != Holds::No)?;
            fitting.retain(|&(holds, _)| holds == best);
            Some(match fitting[..] {
                [(Holds::Yes | Holds::Maybe, only)] if self.is_modelled(only.member) => Choice::Found(only),
                _ => Choice::Unseen,
            })
        })
    }

    fn fits(&mut self, candidate: Candidate, wanted: Wanted) -> Holds {
        let (db, member) = (self.db, candidate.member);
        // How a method without a model takes `self` is not known.
        let wanted = match wanted {
            Wanted::Receiver(ty) if !self.is_modelled(member) && matches!(ty.kind(), Kind::Ref(_)) => {
                Wanted::Owner(ty.arg(0))
            }
            Wanted::Receiver(ty) if !self.is_modelled(member) => Wanted::Owner(ty),
            other => other,
        };
        let mut of_trait = Holds::Yes;
        let of_impl = self.solver.trial(|solver| {
            let outer = instantiate(solver, candidate);
            let (declared, given) = match wanted {
                Wanted::Owner(ty) => (owner_type(solver, member, &outer), ty),
                Wanted::Receiver(ty) => {
                    let args = solver.fresh_args(member, &outer);
                    (solver.normalize(db.type_of(member).arg(0).subst(&args)), ty)
                }
            };
            if !solver.table.unify(declared, given) {
                return false;
            }
            match db.trait_of(member) {
                Some(id) => of_trait = solver.evaluate(Ty::new(Kind::Implements(id), &outer)),
                None => solver.require_bounds(db.parent(member), &outer),
            }
            true
        });
        of_trait.min(if of_impl == Holds::Unseen { Holds::Maybe } else { of_impl })
    }

    /// A call of a method that is not in sight. The receiver is lent for writing if it can be.
    fn unseen_method(
        &mut self,
        receiver: ExprId,
        segment: Option<&syn::PathSegment>,
        args: &[&syn::Expr],
        name: Name,
    ) -> ExprId {
        let traits = self.db.unseen_traits(self.scope);
        let callee = self.read(|reader| reader.foreign(Name::new(&format!(".{name}{traits}")), &[], segment));
        let ty = self.known(self.ty(receiver));
        if traits.is_empty() {
            self.note_missing_member(ty, name);
        }
        let mentions = self.methods_behind(ty, name);
        let mut all = vec![self.lend(receiver)];
        all.extend(self.unseen_arguments(args));
        self.unseen_use(callee, true, all, mentions)
    }

    /// The crate's own methods that an unseen call on a `ty` may be, by way of a dereference that is not in sight.
    fn methods_behind(&mut self, ty: Ty, name: Name) -> Vec<DefId> {
        let last = self.steps(ty).last().map_or(ty, |step| step.ty);
        // A type of another crate can lead to one of this crate only through its generic arguments.
        let may_hold_own = |ty: Ty| match ty.kind() {
            Kind::Foreign(path) => path.as_str().contains(['#', '{', '!', ' ']) || !ty.args().is_empty(),
            Kind::Adt(_) => self.db.is_sealed(ty) && !ty.args().is_empty(),
            kind => self.is_unseen(ty) || matches!(kind, Kind::Param(..) | Kind::Projection(_)),
        };
        self.db.own_members_named(name, may_hold_own(last) || may_hold_own(ty.without_refs()))
    }
}

/// Generic arguments for the `impl` or the trait of a candidate.
fn instantiate(solver: &mut Solver<'_>, candidate: Candidate) -> Vec<Ty> {
    solver.fresh_args(solver.db.parent(candidate.member), candidate.subject.as_slice())
}

/// What `Self` is for a member whose `impl` or trait has the arguments `outer`.
fn owner_type(solver: &mut Solver<'_>, member: DefId, outer: &[Ty]) -> Ty {
    let db = solver.db;
    if db.trait_of(member).is_some() { outer[0] } else { solver.normalize(db.type_of(db.parent(member)).subst(outer)) }
}
