//! The crates whose source is in sight: the one that is checked, and its dependencies.

use super::{Db, DefId, DefKind, Res, Scope};
use crate::name::Name;

/// One crate. A dependency's root hangs under [`DefId::ROOT`], whose scope does not list it.
pub(super) struct Linked {
    pub root: DefId,
    pub edition: u16,
    /// The roots of its dependencies, by the names that it knows them by.
    pub externs: Vec<(Name, DefId)>,
}

impl Db {
    /// Adds a dependency, and returns its root.
    pub(crate) fn add_crate(&self, name: &str, file: syn::File, edition: u16) -> DefId {
        let root = self.add(self.draft(Name::new(name), Some(DefId::ROOT), DefKind::Module(Scope::default())));
        self.crates.borrow_mut().push(Linked { root, edition, externs: Vec::new() });
        self.collect_items(root, file.items);
        root
    }

    /// Lets the crate `user` name the crate `root`.
    pub(crate) fn link(&self, user: DefId, name: &str, root: DefId) {
        let mut crates = self.crates.borrow_mut();
        crates
            .iter_mut()
            .filter(|linked| linked.root == user)
            .for_each(|linked| linked.externs.push((Name::new(name), root)));
    }

    fn with_crate<T>(&self, id: DefId, ask: impl FnOnce(&Linked) -> T) -> T {
        let crates = self.crates.borrow();
        let is_around = |linked: &&Linked| self.ancestors(id).any(|outer| outer == linked.root);
        ask(crates[1..].iter().find(is_around).unwrap_or(&crates[0]))
    }

    /// The root module of the crate that holds `id`.
    pub(crate) fn root_of(&self, id: DefId) -> DefId {
        self.with_crate(id, |linked| linked.root)
    }

    /// The edition of the crate that holds `id`; for the std model, that of the crate which is checked.
    pub(super) fn crate_edition(&self, id: DefId) -> u16 {
        self.with_crate(id, |linked| linked.edition)
    }

    /// What the name of a crate means in `scope`.
    pub(super) fn crate_named(&self, scope: DefId, name: Name) -> Res {
        self.with_crate(scope, |linked| match name.as_str() {
            "std" | "core" | "alloc" => Res::StdModule(""),
            "self" => Res::Def(linked.root),
            _ => linked
                .externs
                .iter()
                .find(|(known, _)| *known == name)
                .map(|&(_, root)| Res::Def(root))
                .or_else(|| crate::model::other_crate(name.as_str()).map(Res::StdModule))
                .unwrap_or(Res::Foreign(name)),
        })
    }
}
