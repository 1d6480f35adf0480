//! Inference variables and unification.

use crate::ty::{Kind, Ty, has};

/// What a variable may become.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Class {
    Any,
    Int,
    Float,
}

/// What is known of an inference variable.
#[derive(Clone, Copy)]
pub(crate) struct Var {
    value: Option<Ty>,
    pub class: Class,
    /// Unseen code may be what decides it, so it has no fallback.
    pub unseen: bool,
    /// It is the type of an expression that never finishes.
    pub diverging: bool,
}

/// A state of the table that can be returned to.
#[derive(Clone, Copy)]
pub(super) struct Snapshot {
    vars: usize,
    changes: usize,
}

/// The inference variables of one body.
#[derive(Default)]
pub(crate) struct Table {
    vars: Vec<Var>,
    /// Each variable that changed, as it was before.
    changes: Vec<(u32, Var)>,
}

impl Table {
    pub(crate) fn fresh_of(&mut self, class: Class) -> Ty {
        self.vars.push(Var { value: None, class, unseen: false, diverging: false });
        Kind::Var(self.vars.len() as u32 - 1).into()
    }

    pub(crate) fn fresh(&mut self) -> Ty {
        self.fresh_of(Class::Any)
    }

    /// A variable for a type that unseen code decides.
    pub(crate) fn fresh_unseen(&mut self) -> Ty {
        let ty = self.fresh();
        self.taint(ty);
        ty
    }

    /// Every variable.
    pub(crate) fn all(&self) -> impl Iterator<Item = Ty> + use<> {
        (0..self.vars.len() as u32).map(|index| Kind::Var(index).into())
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        Snapshot { vars: self.vars.len(), changes: self.changes.len() }
    }

    /// A count that grows whenever something is learnt.
    pub(super) fn revision(&self) -> usize {
        self.changes.len()
    }

    pub(super) fn roll_back(&mut self, snapshot: Snapshot) {
        for (index, before) in self.changes.drain(snapshot.changes..).rev() {
            self.vars[index as usize] = before;
        }
        self.vars.truncate(snapshot.vars);
    }

    fn change(&mut self, index: u32, edit: impl FnOnce(&mut Var)) {
        self.changes.push((index, self.vars[index as usize]));
        edit(&mut self.vars[index as usize]);
    }

    /// `ty`, or what it is known to be if it is a variable.
    pub(crate) fn shallow(&self, mut ty: Ty) -> Ty {
        while let Kind::Var(index) = ty.kind()
            && let Some(value) = self.vars[index as usize].value
        {
            ty = value;
        }
        ty
    }

    /// `ty` with all that is known of its variables put in.
    pub(crate) fn resolve(&self, ty: Ty) -> Ty {
        ty.replace(has::VAR, &mut |ty| match ty.kind() {
            Kind::Var(index) => Some(self.vars[index as usize].value.map_or(ty, |value| self.resolve(value))),
            _ => None,
        })
    }

    /// The variable that `ty` is, if it is still open.
    pub(crate) fn var(&self, ty: Ty) -> Option<Var> {
        if let Kind::Var(index) = self.shallow(ty).kind() { Some(self.vars[index as usize]) } else { None }
    }

    /// Whether nothing at all is known of `ty`.
    pub(crate) fn is_open(&self, ty: Ty) -> bool {
        self.var(ty).is_some_and(|var| var.class == Class::Any)
    }

    /// Whether only unseen code knows what `ty` is.
    pub(crate) fn is_unseen(&self, ty: Ty) -> bool {
        matches!(self.shallow(ty).kind(), Kind::Foreign(_) | Kind::Unknown)
            || self.var(ty).is_some_and(|var| var.class == Class::Any && var.unseen)
    }

    /// Whether `ty` is an integer or a float, if perhaps not yet which.
    pub(crate) fn number_class(&self, ty: Ty) -> Option<Class> {
        match self.shallow(ty).kind() {
            Kind::Int(_) => Some(Class::Int),
            Kind::Float(_) => Some(Class::Float),
            _ => self.var(ty).map(|var| var.class).filter(|&class| class != Class::Any),
        }
    }

    pub(crate) fn is_scalar(&self, ty: Ty) -> bool {
        self.shallow(ty).is_scalar() || self.number_class(ty).is_some()
    }

    /// Notes that unseen code may decide the variables in `ty`.
    pub(crate) fn taint(&mut self, ty: Ty) {
        let ty = self.shallow(ty);
        match ty.kind() {
            Kind::Var(index) if !self.vars[index as usize].unseen => self.change(index, |var| var.unseen = true),
            _ if ty.has(has::VAR) => ty.args().iter().for_each(|&arg| self.taint(arg)),
            _ => {}
        }
    }

    pub(crate) fn mark_diverging(&mut self, ty: Ty) {
        if let Kind::Var(index) = self.shallow(ty).kind() {
            self.change(index, |var| var.diverging = true);
        }
    }

    /// Makes two types equal, or changes nothing.
    pub(crate) fn unify(&mut self, left: Ty, right: Ty) -> bool {
        self.relate_or_undo(left, right, false)
    }

    /// [`Table::unify`], without taking two unknown types to be the same.
    pub(super) fn unify_strictly(&mut self, left: Ty, right: Ty) -> bool {
        self.relate_or_undo(left, right, true)
    }

    pub(crate) fn can_unify(&mut self, left: Ty, right: Ty) -> bool {
        let snapshot = self.snapshot();
        let fits = self.relate(left, right, false);
        self.roll_back(snapshot);
        fits
    }

    /// What `types` would be if `left` and `right` were equal.
    pub(crate) fn supposing(&mut self, left: Ty, right: Ty, types: &[Ty]) -> Option<Vec<Ty>> {
        let snapshot = self.snapshot();
        let resolved = self.relate(left, right, false).then(|| types.iter().map(|&ty| self.resolve(ty)).collect());
        self.roll_back(snapshot);
        resolved
    }

    fn relate_or_undo(&mut self, left: Ty, right: Ty, strict: bool) -> bool {
        let snapshot = self.snapshot();
        let fits = self.relate(left, right, strict);
        if !fits {
            self.roll_back(snapshot);
        }
        fits
    }

    fn relate(&mut self, left: Ty, right: Ty, strict: bool) -> bool {
        let (left, right) = (self.shallow(left), self.shallow(right));
        if left == right {
            return !(strict && left.has(has::UNKNOWN));
        }
        match (left.kind(), right.kind()) {
            (Kind::Var(index), _) if self.is_open(left) || !self.is_open(right) => self.bind(index, right),
            (_, Kind::Var(index)) => self.bind(index, left),
            (a, b) => {
                let (left, right) = (left.args(), right.args());
                a == b && left.len() == right.len() && left.iter().zip(right).all(|(&a, &b)| self.relate(a, b, strict))
            }
        }
    }

    fn bind(&mut self, index: u32, value: Ty) -> bool {
        let var = self.vars[index as usize];
        let fits = var.class == Class::Any || self.number_class(value) == Some(var.class);
        if !fits || self.occurs(index, value) {
            return false;
        }
        self.change(index, |var| var.value = Some(value));
        if var.unseen {
            self.taint(value);
        }
        if var.diverging {
            self.mark_diverging(value);
        }
        true
    }

    fn occurs(&self, index: u32, ty: Ty) -> bool {
        let ty = self.shallow(ty);
        ty.kind() == Kind::Var(index) || ty.has(has::VAR) && ty.args().iter().any(|&arg| self.occurs(index, arg))
    }

    /// Settles an open variable, whatever its class.
    pub(crate) fn settle(&mut self, ty: Ty, value: Ty) {
        if let Kind::Var(index) = self.shallow(ty).kind() {
            self.change(index, |var| var.value = Some(value));
        }
    }
}
