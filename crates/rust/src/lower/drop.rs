//! Ownership: the scopes that drop values, the flags that say which are still there, and what dropping one does.
//!
//! Only drops that can be observed are lowered: those that reach a `Drop` impl or a type that is not in sight.

use std::rc::Rc;

use equiv_ir::{Op, Value, Variable};

use super::Instance;
use super::function::{Flow, Lowering, Typed};
use super::place::Place;
use crate::name::Name;
use crate::tree::{ExprId, ExprKind, Member, Owner, Pat, Path};
use crate::ty::{Kind, Ty};

/// Whether a value is still in its place, and the same for each part that is ever moved out alone.
pub(super) struct Flags {
    present: Variable,
    parts: Vec<(Member, Rc<Flags>)>,
}

impl Flags {
    pub(super) fn part(&self, member: Member) -> Option<Rc<Flags>> {
        self.parts.iter().find(|(other, _)| *other == member).map(|(_, flags)| flags.clone())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ScopeKind {
    /// Holds only what is put there on purpose.
    Variables,
    /// Also holds the temporaries that are made within it.
    Temporaries,
}

/// What is dropped, last first, when control leaves some piece of code.
pub(super) struct Scope {
    kind: ScopeKind,
    /// Whether the code around it may finish without running it.
    pub is_conditional: bool,
    owned: Vec<Place>,
}

impl Scope {
    pub(super) fn new(kind: ScopeKind) -> Scope {
        Scope { kind, is_conditional: false, owned: Vec::new() }
    }

    pub(super) fn own(&mut self, place: &Place) {
        if place.flags.is_some() {
            self.owned.push(place.clone());
        }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn in_scope<T>(&mut self, kind: ScopeKind, lower: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.scopes.push(Scope::new(kind));
        let result = lower(self);
        if result.is_some() {
            self.leave_scopes(self.scopes.len() - 1);
        }
        self.scopes.pop();
        result
    }

    /// Lowers code that may be skipped, with its own temporaries.
    pub(super) fn in_branch<T>(&mut self, lower: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.in_scope(ScopeKind::Temporaries, |this| {
            this.scopes.last_mut()?.is_conditional = true;
            lower(this)
        })
    }

    /// The index of the scope that takes a temporary made here.
    pub(super) fn temporary_scope(&self) -> usize {
        self.scopes.iter().rposition(|scope| scope.kind == ScopeKind::Temporaries).unwrap_or(0)
    }

    /// Whether leaving the scopes from `depth` on drops anything.
    pub(super) fn owns_any(&self, depth: usize) -> bool {
        self.scopes[depth..].iter().any(|scope| !scope.owned.is_empty())
    }

    /// Drops what the scopes from `depth` on hold, for a path that leaves them.
    pub(super) fn leave_scopes(&mut self, depth: usize) {
        let owned: Vec<Place> = self.scopes[depth..].iter().flat_map(|scope| scope.owned.clone()).collect();
        owned.iter().rev().for_each(|place| self.drop_place(place));
    }

    /// Puts the variables of a pattern in the innermost scope.
    pub(super) fn own_locals(&mut self, pat: &Pat) {
        for local in pat.locals() {
            if let (Some(place), Some(scope)) = (self.locals.get(&local), self.scopes.last_mut()) {
                scope.own(place);
            }
        }
    }

    /// Evaluates operands from left to right. If one jumps away, those before it are dropped.
    pub(super) fn operands(&mut self, ids: &[ExprId]) -> Flow<Vec<Typed>> {
        self.operands_after(None, ids)
    }

    pub(super) fn operands_after(&mut self, first: Option<Typed>, ids: &[ExprId]) -> Flow<Vec<Typed>> {
        self.after_operands(&[], |this| {
            let mut values: Vec<Typed> = first.into_iter().collect();
            for &id in ids {
                values.last().into_iter().for_each(|&earlier| this.hold(earlier));
                values.push(Typed { value: this.value(id)?, ty: this.ty(id) });
            }
            Some(values)
        })
    }

    /// Leaves an operand to the innermost scope, for the paths that jump away before it is used.
    fn hold(&mut self, operand: Typed) {
        if self.unit.needs_drop(operand.ty) {
            let (place, innermost) = (self.place_of(operand), self.scopes.len() - 1);
            self.scopes[innermost].owned.push(place);
        }
    }

    /// Lowers code that comes after some operands. If it jumps away, they are dropped.
    pub(super) fn after_operands<T>(
        &mut self,
        operands: &[Typed],
        lower: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<T> {
        self.scopes.push(Scope::new(ScopeKind::Variables));
        operands.iter().for_each(|&operand| self.hold(operand));
        let result = lower(self);
        self.scopes.pop();
        result
    }

    /// How many values the innermost scope holds.
    pub(super) fn owned_count(&self) -> usize {
        self.scopes.last().map_or(0, |scope| scope.owned.len())
    }

    /// Lowers a path that first drops all but the first `count` of them, and does not come back.
    pub(super) fn after_dropping_from(&mut self, count: usize, lower: impl FnOnce(&mut Self)) {
        let innermost = self.scopes.len() - 1;
        let later = self.scopes[innermost].owned.split_off(count);
        later.iter().rev().for_each(|place| self.drop_place(place));
        lower(self);
        self.scopes[innermost].owned.extend(later);
    }

    /// Makes the temporaries that the initialiser of a `let` borrows live as long as the scope at `depth`.
    pub(super) fn extend_temporaries(&mut self, id: ExprId, depth: usize, is_borrowed: bool) {
        let body = self.body.clone();
        let kind = &body.expr(id).kind;
        if is_borrowed && !kind.is_place() {
            self.extended.insert(id, depth);
        }
        let parts = match *kind {
            ExprKind::Borrow { place, .. } => return self.extend_temporaries(place, depth, true),
            ExprKind::Field(base, _) | ExprKind::Index(base, _) | ExprKind::Deref(base) if is_borrowed => {
                return self.extend_temporaries(base, depth, true);
            }
            ExprKind::OverloadedDeref(base)
            | ExprKind::OverloadedIndex(base, _)
            | ExprKind::UnseenPlace { base, .. }
                if is_borrowed =>
            {
                return self.extend_temporaries(base, depth, true);
            }
            ExprKind::Construct { .. }
            | ExprKind::Array(_)
            | ExprKind::Cast(_)
            | ExprKind::Convert(_)
            | ExprKind::Unsafe(_) => kind.operands(),
            ExprKind::Block { tail, .. } => tail.into_iter().collect(),
            ExprKind::If(_, then, otherwise) => [then].into_iter().chain(otherwise).collect(),
            ExprKind::Match(_, ref arms) => arms.iter().map(|arm| arm.value).collect(),
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|part| self.extend_temporaries(part, depth, false));
    }

    /// `place`, which holds the part of `owner` at `path`, with flags that say it is all there.
    pub(super) fn tracked(&mut self, place: Place, owner: Owner, path: &[Member]) -> Place {
        if !self.unit.needs_drop(place.ty) {
            return place;
        }
        let body = self.body.clone();
        let moves = body.moves.get(&owner).into_iter().flatten();
        let moves: Vec<&[Member]> = moves.filter_map(|moved: &Path| moved.strip_prefix(path)).collect();
        let place = Place { flags: Some(self.flags(&moves)), ..place };
        self.set_present(&place, true);
        place
    }

    fn flags(&mut self, moves: &[&[Member]]) -> Rc<Flags> {
        let mut parts: Vec<(Member, Rc<Flags>)> = Vec::new();
        for &first in moves.iter().filter_map(|path| path.first()) {
            if parts.iter().all(|&(member, _)| member != first) {
                let within: Vec<&[Member]> = moves.iter().filter_map(|path| path.strip_prefix(&[first])).collect();
                parts.push((first, self.flags(&within)));
            }
        }
        Rc::new(Flags { present: self.variable(None, Ty::bool()), parts })
    }

    pub(super) fn set_present(&mut self, place: &Place, present: bool) {
        let mut pending: Vec<&Flags> = place.flags.as_deref().into_iter().collect();
        while let Some(flags) = pending.pop() {
            let value = self.boolean(present);
            self.builder.set(flags.present, value);
            pending.extend(flags.parts.iter().map(|(_, part)| &**part));
        }
    }

    /// Moves or copies the value out of a place.
    pub(super) fn take(&mut self, place: &Place) -> Value {
        let value = self.read(place);
        self.mark_moved(place);
        value
    }

    pub(super) fn mark_moved(&mut self, place: &Place) {
        if place.flags.is_some() && self.unit.needs_drop(place.ty) {
            self.set_present(place, false);
        }
    }

    /// Drops what is left of the value in a place.
    pub(super) fn drop_place(&mut self, place: &Place) {
        if !self.unit.needs_drop(place.ty) {
            return;
        }
        let Some(flags) = &place.flags else {
            let value = self.read(place);
            return self.drop_value(Typed { value, ty: place.ty });
        };
        let (present, mut absent, mut meeting) = (self.builder.get(flags.present), None, self.meeting(Ty::unit()));
        let dropped = self.require(present, &mut absent).and_then(|()| {
            let mut inner = place.clone();
            while self.unit.db.std_type(inner.ty) == "Box" {
                inner.ty = inner.ty.arg(0);
            }
            // Nothing is moved out of a type with a destructor, though a field of an unseen type may be copied.
            if flags.parts.is_empty() || self.unit.db.destructor(inner.ty).is_some() {
                self.drop_place(&Place { flags: None, ..inner });
                return Some(present);
            }
            self.drop_fields(&inner)
        });
        self.arrive(&mut meeting, dropped);
        let skipped = self.resume(absent).map(|()| present);
        self.arrive(&mut meeting, skipped);
        self.meet(meeting);
    }

    pub(super) fn drop_value(&mut self, typed: Typed) {
        if self.unit.needs_drop(typed.ty) {
            let glue = self.unit.function(Instance::Drop(typed.ty));
            self.builder.effect(Op::Call(glue), &[typed.value]);
        }
    }

    fn drop_fields(&mut self, place: &Place) -> Flow {
        let layout = self.unit.layout(place.ty);
        let subject = self.read(place);
        self.switch(subject, layout.len(), Ty::unit(), |this, variant| {
            for (&ty, field) in layout[variant as usize].iter().zip(0..) {
                if this.unit.needs_drop(ty) {
                    let part = this.member(place, Member { variant, field }, ty);
                    this.drop_place(&part);
                }
            }
            Some(subject)
        })
    }

    /// The body of the function that drops a value.
    pub(super) fn drop_glue(&mut self, typed: Typed) -> Flow {
        let (db, ty) = (self.unit.db, typed.ty);
        let has_destructor = matches!(ty.kind(), Kind::Adt(_)) && db.destructor(ty).is_some();
        let element = self.unit.element(ty);
        let place = self.store(typed, has_destructor || element.is_some());
        if has_destructor {
            let reference = self.borrow(&place, true)?;
            self.call(db.lang_method("Drop", "drop", &[ty]), &[reference], Ty::unit())?;
        }
        match (element, ty.kind()) {
            (Some(element), _) => {
                let items = self.borrow(&Place { ty: Ty::new(Kind::Slice, &[element]), ..place }, true)?;
                self.call(Ty::new(Kind::Item(db.lang("drop_elements")), &[element]), &[items], Ty::unit())
            }
            _ if self.unit.is_transparent(ty) => {
                self.drop_place(&Place { ty: ty.arg(0), ..place });
                Some(self.nothing)
            }
            (_, Kind::Adt(_) | Kind::Tuple | Kind::Closure(..)) if !db.is_sealed(ty) => self.drop_fields(&place),
            (_, Kind::Dyn) if self.unit.members(ty).is_some() => {
                self.for_each_member(&place, Ty::unit(), |this, _, member| {
                    this.drop_place(&member);
                    Some(typed.value)
                })
            }
            _ => self.call_extern(Ty::new(Kind::Foreign(Name::new("drop")), &[]), Some(ty), &[typed], Ty::unit()),
        }
    }
}
