//! Finds the impls and traits that may apply to a type, without reading the others.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{Db, DefId, DefKind, Namespace, Res};
use crate::model;
use crate::name::Name;
use crate::ty::{Kind, Ty};

/// What [`Db::head`] gives for the types that an impl is for; `None` if they may be anything.
type Head = Option<&'static str>;

/// The crate's own impls and traits.
#[derive(Default)]
pub(super) struct Index {
    /// Impls that are collected but not yet filed below.
    unfiled: RefCell<Vec<DefId>>,
    inherent: RefCell<FxHashMap<&'static str, Vec<DefId>>>,
    /// By trait, each with the head of its subject.
    of_trait: RefCell<FxHashMap<DefId, Vec<(Head, DefId)>>>,
    /// Impls of any trait, seen or not.
    of_any_trait: RefCell<Vec<DefId>>,
    traits_by_member: RefCell<FxHashMap<Name, Vec<DefId>>>,
}

impl Db {
    pub(super) fn register_impl(&self, id: DefId) {
        if !self.def(id).in_model || self.parent(id) != DefId::MODEL {
            self.impls.unfiled.borrow_mut().push(id);
        }
    }

    pub(super) fn register_trait(&self, id: DefId) {
        if !self.def(id).in_model {
            for member in self.def(id).children() {
                self.impls.traits_by_member.borrow_mut().entry(self.def(member).name).or_default().push(id);
            }
        }
    }

    fn index(&self) -> &Index {
        for id in self.impls.unfiled.take() {
            let DefKind::Impl { trait_path, self_ty } = &self.def(id).kind else { continue };
            let head = self.written_head(id, self_ty);
            let Some(path) = trait_path else {
                self.impls.inherent.borrow_mut().entry(head.unwrap_or("")).or_default().push(id);
                continue;
            };
            self.impls.of_any_trait.borrow_mut().push(id);
            if let Some(target) = self.resolve_trait(id, path) {
                self.impls.of_trait.borrow_mut().entry(target).or_default().push((head, id));
            }
        }
        &self.impls
    }

    /// The key under which impls for `ty` are filed. Different types may share one.
    pub(crate) fn head(&self, ty: Ty) -> &'static str {
        match ty.kind() {
            Kind::Bool => "bool",
            Kind::Char => "char",
            Kind::Int(int) => int.name(),
            Kind::Float(32) => "f32",
            Kind::Float(_) => "f64",
            Kind::Str => "str",
            Kind::Never => "!",
            Kind::Adt(id) => self.def(id).name.as_str(),
            Kind::Tuple => "()",
            Kind::Array => "[;]",
            Kind::Slice => "[]",
            Kind::Ref(false) => "&",
            Kind::Ref(true) => "&mut",
            Kind::Ptr(_) => "*",
            _ => "",
        }
    }

    /// [`Db::head`], from syntax alone: reading the whole type could need the index that is being built.
    fn written_head(&self, scope: DefId, ty: &syn::Type) -> Head {
        let path = match ty {
            syn::Type::Paren(it) => return self.written_head(scope, &it.elem),
            syn::Type::Group(it) => return self.written_head(scope, &it.elem),
            syn::Type::Reference(it) => return Some(if it.mutability.is_some() { "&mut" } else { "&" }),
            syn::Type::Tuple(_) => return Some("()"),
            syn::Type::Array(_) => return Some("[;]"),
            syn::Type::Slice(_) => return Some("[]"),
            syn::Type::TraitObject(_) => return Some(""),
            syn::Type::Path(it) if it.qself.is_none() => &it.path,
            _ => return None,
        };
        match self.resolve(scope, path, path.segments.len(), Namespace::Type) {
            (_, used) if used < path.segments.len() => None,
            (Res::Def(id), _) => match &self.def(id).kind {
                DefKind::Alias { value, .. } => self.nested(|| self.written_head(id, value.as_ref()?))?,
                DefKind::Struct(_) | DefKind::Enum(_) => Some(self.def(id).name.as_str()),
                _ => Some(""),
            },
            (Res::Type(ty), _) => Some(self.head(ty)).filter(|head| !head.is_empty()),
            (Res::StdModule(primitive), _) => Some(primitive),
            _ => Some(""),
        }
    }

    fn is_own_type(&self, ty: Ty) -> bool {
        matches!(ty.kind(), Kind::Adt(id) if !self.def(id).in_model)
    }

    /// The functions and constants called `name` in the inherent impls that may be for `ty`.
    pub(crate) fn inherent_members(&self, ty: Ty, name: Name) -> Vec<DefId> {
        let head = self.head(ty);
        let mut impls = self.index().inherent.borrow().get(head).cloned().unwrap_or_default();
        if !self.is_own_type(ty) {
            let items = model::inherent_impls(head).into_iter().filter(|&it| model::has_member(it, name.as_str()));
            impls.extend(items.map(|item| self.model_def(item)));
        }
        let unseen = |id| self.member(id, Name::new("!")).filter(|_| !self.def(id).in_model);
        let seen: Vec<DefId> = impls.iter().filter_map(|&id| self.member(id, name)).collect();
        if seen.is_empty() { impls.into_iter().filter_map(unseen).collect() } else { seen }
    }

    /// The impls of a trait that may be for a type with one of `heads`.
    pub(crate) fn trait_impls(&self, id: DefId, heads: &[&str]) -> Vec<DefId> {
        let own = self.index().of_trait.borrow();
        let own = own.get(&id).into_iter().flatten().filter(|(head, _)| head.is_none_or(|it| heads.contains(&it)));
        let mut impls: Vec<DefId> = own.map(|&(_, id)| id).collect();
        if let Some(item) = self.def(id).model_item {
            for found in heads.iter().flat_map(|head| model::trait_impls(item, Some(head))) {
                let found = self.model_def(found);
                if !impls.contains(&found) {
                    impls.push(found);
                }
            }
        }
        impls
    }

    /// The crate's members called `name` that an unseen use of that name may mean: those of its traits and of its impls
    /// for unseen types; and, if the type may be `any`, all others too.
    pub(crate) fn own_members_named(&self, name: Name, any: bool) -> Vec<DefId> {
        let may_apply = |&member: &DefId| match self.def(self.parent(member)).kind {
            DefKind::Impl { .. } => any || self.head(self.type_of(self.parent(member))).is_empty(),
            DefKind::Trait(_) => true,
            _ => false,
        };
        self.own_items_named(name).into_iter().filter(may_apply).collect()
    }

    /// The crate's own items called `name`, wherever they are, but for those within bodies.
    pub(crate) fn own_items_named(&self, name: Name) -> Vec<DefId> {
        let is_outer = |id| self.ancestors(id).all(|it| !matches!(self.def(it).kind, DefKind::Block(_)));
        self.all().filter(|&id| self.def(id).name == name && !self.def(id).in_model && is_outer(id)).collect()
    }

    /// The crate's impls of a trait.
    pub(crate) fn own_impls_of(&self, id: DefId) -> Vec<DefId> {
        self.index().of_trait.borrow().get(&id).into_iter().flatten().map(|&(_, id)| id).collect()
    }

    /// The crate's impls of other crates' traits that involve a type of this kind.
    pub(crate) fn outside_impls_for(&self, kind: Kind) -> Vec<DefId> {
        let mut impls: Vec<DefId> = self.index().of_any_trait.borrow().clone();
        impls.retain(|&id| {
            let (subject, bound) = (self.type_of(id), self.impl_trait(id));
            let is_own = bound.is_some_and(|it| matches!(it.kind(), Kind::Implements(id) if !self.def(id).in_model));
            // An impl for another of the crate's types is reached through that type.
            let involved = if self.is_own_type(subject) { Ty::from(subject.kind()) } else { bound.unwrap_or(subject) };
            !is_own && involved.find(&mut |ty| ty.kind() == kind).is_some()
        });
        impls
    }

    /// Whether `ty` is one of the types of std that have no model but are known to be `Copy`.
    pub(crate) fn is_plain_foreign(&self, ty: Ty) -> bool {
        const PLAIN: [&str; 4] = ["std::time::", "std::net::Ip", "std::net::SocketAddr", "std::alloc::Layout"];
        matches!(ty.kind(), Kind::Foreign(name) if PLAIN.iter().any(|prefix| name.as_str().starts_with(prefix)))
    }

    /// The `impl Drop` for a struct or an enum.
    pub(crate) fn destructor(&self, ty: Ty) -> Option<DefId> {
        let impls = self.trait_impls(self.lang("Drop"), &[self.head(ty)]);
        impls.into_iter().find(|&id| self.type_of(id).kind() == ty.kind())
    }

    /// The traits that have a function or a constant called `name`.
    pub(crate) fn traits_with_member(&self, name: Name) -> Vec<DefId> {
        let mut traits = self.impls.traits_by_member.borrow().get(&name).cloned().unwrap_or_default();
        traits.extend(model::traits_with_member(name.as_str()).into_iter().map(|item| self.model_def(item)));
        traits
    }
}
