//! `dyn` types and function pointers.
//!
//! One whose values are all made within the module is *closed*: it is an enum of the types that are coerced to it, and
//! a call is a match. One whose values may come from the caller or from unseen code is *open*, and opaque.

use equiv_ir::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use super::function::{Flow, Lowering, Typed};
use super::place::{Place, Root, Step};
use crate::tree::Member;
use crate::ty::{Kind, Ty};

/// How many times lowering starts again before all such types are taken to be open.
const MAX_ROUNDS: u32 = 12;

/// What is known of the module's `dyn` types and function pointers. It outlasts a round of lowering.
#[derive(Default)]
pub(super) struct Dynamic {
    members: FxHashMap<Ty, Vec<Ty>>,
    /// The open types, and all others that were searched for them.
    open: FxHashSet<Ty>,
    from_caller: FxHashSet<Ty>,
    /// The types whose members this round has asked for.
    consulted: FxHashSet<Ty>,
    is_stale: bool,
    rounds: u32,
}

impl Dynamic {
    pub(super) fn needs_another_round(&mut self) -> bool {
        let again = self.will_be_redone();
        self.consulted.clear();
        self.rounds += 1;
        self.is_stale = false;
        again
    }

    /// Whether this round has used a list of members that is out of date.
    pub(super) fn will_be_redone(&self) -> bool {
        self.is_stale && self.rounds < MAX_ROUNDS
    }

    fn add_member(&mut self, ty: Ty, member: Ty) -> u32 {
        let members = self.members.entry(ty).or_default();
        let position = members.iter().position(|&known| known == member).unwrap_or_else(|| {
            members.push(member);
            self.is_stale = true;
            members.len() - 1
        });
        position as u32
    }
}

impl Unit<'_> {
    /// The types that a `dyn` type or a function pointer stands for; `None` if it is open.
    pub(super) fn members(&mut self, ty: Ty) -> Option<Vec<Ty>> {
        if self.dynamic.open.contains(&ty) || self.dynamic.rounds >= MAX_ROUNDS {
            return None;
        }
        self.dynamic.consulted.insert(ty);
        Some(self.dynamic.members.get(&ty).cloned().unwrap_or_default())
    }

    /// Whether only the caller supplies values of an open type.
    pub(super) fn is_from_caller(&self, ty: Ty) -> bool {
        !self.dynamic.members.contains_key(&ty) && self.dynamic.from_caller.contains(&ty)
    }

    /// Notes the types in the signature of the first function.
    pub(super) fn open_signature(&mut self, types: &[Ty]) {
        self.open_dynamic_types(Ty::tuple(types));
        if self.dynamic.rounds == 0 {
            self.dynamic.from_caller = self.dynamic.open.clone();
        }
    }

    /// Notes that a value of `ty` comes from outside, or goes there.
    pub(super) fn open_dynamic_types(&mut self, ty: Ty) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if ty.is_scalar() || ty.is_larger_than(super::MAX_TYPE_SIZE / 4) || !self.dynamic.open.insert(ty) {
                continue;
            }
            self.dynamic.is_stale |= self.dynamic.consulted.contains(&ty);
            pending.extend(ty.args());
            pending.extend(self.layout(ty).concat());
        }
    }
}

impl Lowering<'_, '_> {
    /// Does `case` with the value of a closed type that is in `place`, as whichever member it is.
    pub(super) fn for_each_member(
        &mut self,
        place: &Place,
        output: Ty,
        mut case: impl FnMut(&mut Self, u32, Place) -> Flow,
    ) -> Flow {
        let members = self.unit.members(place.ty).unwrap_or_default();
        let subject = if let Root::Dynamic(references) = place.root { references } else { self.read(place) };
        self.switch(subject, members.len(), output, |this, variant| {
            let (ty, field) = (members[variant as usize], 0);
            let member = if let Root::Dynamic(_) = place.root {
                let value = this.emit(Op::VariantField { variant, field }, &[subject], ty.borrowed(true));
                this.target(Typed { value, ty: ty.borrowed(true) })
            } else {
                this.project(place, Step::VariantField(Member { variant, field }), ty)
            };
            case(this, variant, member)
        })
    }

    /// Calls a method of a closed `dyn` type.
    pub(super) fn call_virtual(&mut self, method: Ty, args: &[Typed], output: Ty) -> Flow {
        let (subject, receiver) = (method.arg(0), *args.first()?);
        if receiver.ty.args().first() != Some(&subject) {
            return self.unsupported("this kind of receiver on a `dyn` type");
        }
        let members = self.unit.members(subject).unwrap_or_default();
        self.switch(receiver.value, members.len(), output, |this, variant| {
            let member = members[variant as usize];
            let ty = Ty::new(receiver.ty.kind(), &[member]);
            let value = this.emit(Op::VariantField { variant, field: 0 }, &[receiver.value], ty);
            let method = Ty::new(method.kind(), &[&[member], &method.args()[1..]].concat());
            this.call(method, &[&[Typed { value, ty }], &args[1..]].concat(), output)
        })
    }

    /// A coercion.
    pub(super) fn convert(&mut self, operand: Typed, ty: Ty) -> Flow {
        if let (Kind::Ref(_) | Kind::Ptr(_), Kind::Ptr(_)) = (operand.ty.kind(), ty.kind()) {
            return self.cast(operand, ty);
        }
        let is_pointer = |ty: Ty| matches!(ty.kind(), Kind::Ref(_)) || self.unit.db.std_type(ty) == "Box";
        let (member, target) = match operand.ty.kind() {
            Kind::Item(_) | Kind::Closure(..) => (operand.ty, ty),
            _ if is_pointer(operand.ty) && operand.ty.kind() == ty.kind() => (operand.ty.arg(0), ty.arg(0)),
            _ => return Some(self.convert_unseen(operand, ty)),
        };
        // A `dyn` type that stands for a pointer to itself would have no end of cases.
        let referent = std::iter::successors(Some(member), |&ty| is_pointer(ty).then(|| ty.arg(0))).skip(1).last();
        if referent.is_some_and(|referent| referent.kind() == Kind::Dyn) && target.kind() == Kind::Dyn {
            self.unit.open_dynamic_types(target);
        }
        match (member.kind(), target.kind()) {
            (Kind::Array, Kind::Slice) if member.arg(0) == target.arg(0) => {
                let pointer = self.place_of(operand);
                let array = self.deref(&pointer, member);
                self.unsize(&array);
                Some(operand.value)
            }
            (Kind::Dyn, Kind::Dyn) => match (self.unit.members(member), self.unit.members(target)) {
                (Some(members), Some(_)) => self.switch(operand.value, members.len(), ty, |this, variant| {
                    let pointer = Ty::new(ty.kind(), &[members[variant as usize]]);
                    let value = this.emit(Op::VariantField { variant, field: 0 }, &[operand.value], pointer);
                    this.convert(Typed { value, ty: pointer }, ty)
                }),
                _ => Some(self.convert_unseen(operand, ty)),
            },
            (_, Kind::Dyn) | (Kind::Item(_) | Kind::Closure(..), Kind::FnPtr) => {
                if self.unit.holds_cell(member) {
                    return self.unsupported("a `Cell` behind `dyn`");
                }
                let variant = self.unit.dynamic.add_member(target, member);
                match self.unit.members(target) {
                    Some(_) => Some(self.emit(Op::Variant(variant), &[operand.value], ty)),
                    None => Some(self.convert_unseen(operand, ty)),
                }
            }
            _ => Some(self.convert_unseen(operand, ty)),
        }
    }
}
