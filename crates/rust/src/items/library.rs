//! Items of the std model, which are parsed one at a time as they are needed, and the members of traits and impls.

use super::{Db, DefId, DefKind};
use crate::model::{self, ItemId, Member};
use crate::name::Name;
use crate::ty::{Kind, Predicate, Ty};

impl Db {
    pub(crate) fn model_def(&self, item: ItemId) -> DefId {
        if let Some(&id) = self.model_defs.borrow().get(&item) {
            return id;
        }
        let id = self.collect_item(DefId::MODEL, model::parse(item), Some(item));
        let id = id.unwrap_or_else(|| self.unmodelled(DefId::MODEL, Name::new(model::name(item))));
        self.model_defs.borrow_mut().insert(item, id);
        id
    }

    fn unmodelled(&self, parent: DefId, name: Name) -> DefId {
        self.add(self.draft(name, Some(parent), DefKind::Unmodelled))
    }

    /// The item of the model that is called `name`.
    pub(crate) fn lang(&self, name: &str) -> DefId {
        model::named(name).map_or_else(|| self.unmodelled(DefId::MODEL, Name::new(name)), |item| self.model_def(item))
    }

    /// The model's struct or enum `name`.
    pub(crate) fn lang_type(&self, name: &str, args: &[Ty]) -> Ty {
        Ty::new(Kind::Adt(self.lang(name)), args)
    }

    /// The predicate that `args[0]` implements the model's trait `name`.
    pub(crate) fn lang_trait(&self, name: &str, args: &[Ty]) -> Predicate {
        Ty::new(Kind::Implements(self.lang(name)), args)
    }

    /// The function `method` of the model's trait `name`.
    pub(crate) fn lang_method(&self, name: &str, method: &str, args: &[Ty]) -> Ty {
        let (owner, method) = (self.lang(name), Name::new(method));
        Ty::new(Kind::Item(self.member(owner, method).unwrap_or_else(|| self.unmodelled(owner, method))), args)
    }

    /// The associated type `member` of the model's trait `name`.
    pub(crate) fn lang_projection(&self, name: &str, member: &str, args: &[Ty]) -> Ty {
        match self.member_type(self.lang(name), Name::new(member)) {
            Some(member) => Ty::new(Kind::Projection(member), args),
            None => Ty::invalid(&format!("`{name}::{member}`")),
        }
    }

    fn child(&self, owner: DefId, name: Name, is_type: bool) -> Option<DefId> {
        self.def(owner).children.borrow().iter().copied().find(|&child| {
            let child = self.def(child);
            child.name == name && matches!(child.kind, DefKind::Alias { .. }) == is_type
        })
    }

    /// The associated type `name` of a trait or an `impl`.
    pub(crate) fn member_type(&self, owner: DefId, name: Name) -> Option<DefId> {
        self.child(owner, name, true)
    }

    /// The function or constant `name` of a trait or an `impl`, or the variant `name` of an enum.
    pub(crate) fn member(&self, owner: DefId, name: Name) -> Option<DefId> {
        self.child(owner, name, false).or_else(|| {
            let def = self.def(owner);
            let item = def.model_item.filter(|_| matches!(def.kind, DefKind::Trait(_) | DefKind::Impl { .. }))?;
            match model::member(item, name.as_str())? {
                Member::Impl(member) => self.collect_impl_member(owner, member),
                Member::Trait(member) => self.collect_trait_member(owner, member),
                Member::Unmodelled => self.adopt(owner, self.unmodelled(owner, name)),
            }
            self.child(owner, name, false)
        })
    }

    /// Whether a macro that could not be expanded may define members of `owner`.
    pub(crate) fn has_unseen_members(&self, owner: DefId) -> bool {
        self.child(owner, Name::new("!"), false).is_some()
    }
}
