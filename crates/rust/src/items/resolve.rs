//! Name resolution: what a path means in a scope.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{Db, DefId, DefKind, Visibility};
use crate::model::{self, Child};
use crate::name::Name;
use crate::ty::{Kind, Ty};

/// Types and modules are named apart from values.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Namespace {
    Type,
    Value,
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Res {
    Def(DefId),
    /// A module of std, by its path below `std`.
    StdModule(&'static str),
    /// A primitive type, a generic parameter, or a type that cannot be modelled.
    Type(Ty),
    /// `Self`, within an `impl` or the definition of a type.
    SelfOf(DefId),
    /// Something that cannot be seen, by its full path.
    Foreign(Name),
}

/// One leaf of a `use` tree.
#[derive(Clone)]
pub(super) struct Import {
    /// `None` for a glob.
    pub name: Option<Name>,
    pub path: Vec<Name>,
    pub absolute: bool,
    pub visibility: Visibility,
    pub undecided: bool,
}

type Binding = (Res, Visibility);

/// The names that a module or a block declares.
#[derive(Default)]
pub(crate) struct Scope {
    items: RefCell<FxHashMap<(Name, Namespace), DefId>>,
    imports: RefCell<Vec<Import>>,
    /// The crates that `extern crate` names, by their local names.
    crates: RefCell<FxHashMap<Name, Name>>,
    /// Macro calls that may declare any name.
    unexpanded: RefCell<Vec<String>>,
    resolved: RefCell<FxHashMap<(Name, Namespace), Option<Binding>>>,
    traits: RefCell<FxHashMap<DefId, bool>>,
}

impl Scope {
    pub(super) fn add_item(&self, name: Name, namespace: Namespace, id: DefId) {
        self.items.borrow_mut().insert((name, namespace), id);
    }

    pub(super) fn add_import(&self, import: Import) {
        self.imports.borrow_mut().push(import);
    }

    pub(super) fn add_crate(&self, local: Name, name: Name) {
        self.crates.borrow_mut().insert(local, name);
    }

    pub(super) fn add_unexpanded(&self, call: &syn::Macro) {
        self.unexpanded.borrow_mut().push(quote::quote!(#call).to_string());
    }
}

impl Db {
    /// Resolves the segments of `path` that name modules, and the one after them, or an enum's variant. Returns how
    /// many segments that took; the rest name associated items.
    pub(crate) fn resolve(&self, scope: DefId, path: &syn::Path, length: usize, namespace: Namespace) -> (Res, usize) {
        let names: Vec<Name> = path.segments.iter().take(length).map(|segment| Name::of(&segment.ident)).collect();
        let unresolved = || (Res::Foreign(names.iter().copied().reduce(Name::join).unwrap_or(Name::new(""))), length);
        self.resolve_names(scope, &names, path.leading_colon.is_some(), namespace).unwrap_or_else(unresolved)
    }

    /// Whether a path of a value starts with a name that nothing declares, or could declare out of sight.
    pub(crate) fn is_undeclared(&self, scope: DefId, path: &syn::Path) -> bool {
        let names: Vec<Name> = path.segments.iter().map(|segment| Name::of(&segment.ident)).collect();
        self.resolve_names(scope, &names, path.leading_colon.is_some(), Namespace::Value).is_none()
    }

    /// The trait that `path` names, if it can be seen.
    pub(crate) fn resolve_trait(&self, scope: DefId, path: &syn::Path) -> Option<DefId> {
        match self.resolve(scope, path, path.segments.len(), Namespace::Type) {
            (Res::Def(id), _) if matches!(self.def(id).kind, DefKind::Trait(_)) => Some(id),
            _ => None,
        }
    }

    fn resolve_names(&self, scope: DefId, names: &[Name], absolute: bool, last: Namespace) -> Option<(Res, usize)> {
        let namespace = |index: usize| if index + 1 == names.len() { last } else { Namespace::Type };
        let first = *names.first()?;
        let mut res = match first.as_str() {
            "crate" => Res::Def(self.root_of(scope)),
            "self" => Res::Def(self.module_of(scope)),
            "super" => Res::Def(self.module_of(self.parent(self.module_of(scope)))),
            "__std" => Res::Def(DefId::MODEL),
            _ if absolute && self.edition(scope) == 2015 => self
                .lookup_in(self.root_of(scope), first, namespace(0))
                .map_or_else(|| self.crate_named(scope, first), |(res, _)| res),
            _ if absolute => self.extern_crate(scope, first),
            _ => match self.lookup(scope, first, namespace(0)) {
                Some(res) => res,
                None if namespace(0) == Namespace::Value => self.unseen_name(scope, first)?,
                None if first.as_str().starts_with(char::is_uppercase) => self.unseen_name(scope, first)?,
                None => self.extern_crate(scope, first),
            },
        };
        for (index, &name) in names.iter().enumerate().skip(1) {
            res = match (res, self.lookup_child(res, name, namespace(index))) {
                (_, Some((child, _))) => child,
                // `std::u8::MAX` is `u8::MAX`.
                (Res::StdModule(module), None) => match Ty::primitive(module) {
                    Some(primitive) => return Some((Res::Type(primitive), index)),
                    None if module.is_empty() => Res::Foreign(Name::new("std").join(name)),
                    None => Res::Foreign(Name::new(&model::full_path(module)).join(name)),
                },
                (Res::Foreign(path), None) => Res::Foreign(path.join(name)),
                (Res::Def(id), None) if self.def(id).scope().is_some() => self.unseen_name(id, name)?,
                (_, None) => return Some((res, index)),
            };
        }
        Some((res, names.len()))
    }

    /// The full path of a macro that was not expanded, as far as the imports tell.
    pub(crate) fn macro_path(&self, scope: DefId, path: &syn::Path) -> String {
        match self.resolve(scope, path, path.segments.len(), Namespace::Value).0 {
            Res::Foreign(name) => name.to_string(),
            _ => quote::quote!(#path).to_string(),
        }
    }

    fn extern_crate(&self, scope: DefId, name: Name) -> Res {
        let renamed = self.def(self.root_of(scope)).scope().and_then(|root| root.crates.borrow().get(&name).copied());
        self.crate_named(scope, renamed.unwrap_or(name))
    }

    /// What `name`, which nothing in sight declares, may be: the product of a macro or of another crate's glob. It
    /// is named by all its possible sources.
    pub(crate) fn unseen_name(&self, scope: DefId, name: Name) -> Option<Res> {
        let mut sources = Vec::new();
        self.unseen_sources(scope, &mut Vec::new(), &mut sources);
        match sources.as_slice() {
            [] if self.def(scope).flaw.is_some() => Some(Res::Type(Kind::Invalid(self.def(scope).flaw?).into())),
            [] => None,
            [only] => Some(Res::Foreign(Name::new(only).join(name))),
            _ => Some(Res::Foreign(Name::new(&format!("{{{}}}::{name}", sources.join(", "))))),
        }
    }

    fn unseen_sources(&self, scope: DefId, visited: &mut Vec<DefId>, sources: &mut Vec<String>) {
        for (id, scope) in self.scopes(scope) {
            if visited.contains(&id) {
                return;
            }
            visited.push(id);
            let calls = scope.unexpanded.borrow();
            if !calls.is_empty() {
                sources.push(format!("{}#{:x}", self.path(self.module_of(id)), crate::digest::of(&*calls)));
            }
            for glob in scope.imports.borrow().iter().filter(|import| import.name.is_none()) {
                match self.resolve_import(id, glob, Namespace::Type) {
                    Some(Res::Foreign(path)) => sources.push(path.to_string()),
                    Some(Res::StdModule(module)) => sources.push(model::full_path(module)),
                    Some(Res::Def(inner)) if self.def(inner).scope().is_some() => {
                        self.unseen_sources(inner, visited, sources);
                    }
                    _ => {}
                }
            }
        }
    }

    /// The text of the macro calls among the items of modules that were not expanded and that mention `name`.
    pub(crate) fn unexpanded_calls_naming(&self, name: Name) -> Vec<String> {
        let modules = self.all().filter(|&id| matches!(self.def(id).kind, DefKind::Module(_)));
        let calls = modules.filter_map(|id| self.def(id).scope()).flat_map(|scope| scope.unexpanded.borrow().clone());
        calls.filter(|text| text.contains(name.as_str())).collect()
    }

    /// The blocks around `id`, from the inside out, and then its module.
    fn scopes(&self, id: DefId) -> impl Iterator<Item = (DefId, &Scope)> {
        let module = self.module_of(id);
        let inner = self.ancestors(id).take_while(move |&id| id != module);
        inner.chain([module]).filter_map(|id| Some((id, self.def(id).scope()?)))
    }

    /// What the lone `name` means in `scope`, local variables aside.
    pub(crate) fn lookup(&self, scope: DefId, name: Name, namespace: Namespace) -> Option<Res> {
        for id in self.ancestors(scope) {
            let def = self.def(id);
            let found = match def.kind {
                DefKind::Module(_) | DefKind::Block(_) => self.lookup_in(id, name, namespace).map(|(res, _)| res),
                DefKind::Impl { .. } | DefKind::Struct(_) | DefKind::Enum(_) if name == "Self" => Some(Res::SelfOf(id)),
                _ => self.generics(id).own_param(name, namespace).map(Res::Type),
            };
            if found.is_some() {
                return found;
            }
            if let DefKind::Module(_) = def.kind {
                break;
            }
        }
        self.lookup_prelude(name, namespace, self.edition(scope))
    }

    fn lookup_prelude(&self, name: Name, namespace: Namespace, edition: u16) -> Option<Res> {
        match name.as_str() {
            "Some" | "None" => self.member(self.lang("Option"), name).map(Res::Def),
            "Ok" | "Err" => self.member(self.lang("Result"), name).map(Res::Def),
            text => Ty::primitive(text)
                .filter(|_| namespace == Namespace::Type)
                .map(Res::Type)
                .or_else(|| self.in_namespace(self.model_def(model::prelude(text, edition)?), namespace)),
        }
    }

    fn in_namespace(&self, id: DefId, namespace: Namespace) -> Option<Res> {
        let fits = match &self.def(id).kind {
            DefKind::Fn { .. } | DefKind::Const { .. } => namespace == Namespace::Value,
            DefKind::Struct(syn::Fields::Unnamed(_) | syn::Fields::Unit) => true,
            _ => namespace == Namespace::Type,
        };
        fits.then_some(Res::Def(id))
    }

    fn lookup_child(&self, parent: Res, name: Name, namespace: Namespace) -> Option<Binding> {
        let public = |res| (res, None);
        match parent {
            Res::Def(id) => match self.def(id).kind {
                DefKind::Module(_) if name == "super" => Some(public(Res::Def(self.module_of(self.parent(id))))),
                DefKind::Module(_) => self.lookup_in(id, name, namespace),
                DefKind::Enum(_) => self.member(id, name).map(Res::Def).map(public),
                _ => None,
            },
            Res::StdModule(module) => match model::child(module, name.as_str()) {
                Some(Child::Item(item)) => self.in_namespace(self.model_def(item), namespace).map(public),
                Some(Child::Module(inner)) => (namespace == Namespace::Type).then_some(public(Res::StdModule(inner))),
                None if module.is_empty() && Ty::primitive(name.as_str()).is_some() => {
                    Some(public(Res::StdModule(name.as_str())))
                }
                None => None,
            },
            _ => None,
        }
    }

    /// What a module or a block declares or imports as `name`.
    fn lookup_in(&self, id: DefId, name: Name, namespace: Namespace) -> Option<Binding> {
        if id == DefId::MODEL {
            let item = model::named(name.as_str()).and_then(|item| self.in_namespace(self.model_def(item), namespace));
            return item.or_else(|| self.lookup_prelude(name, namespace, 2024)).map(|res| (res, None));
        }
        let scope = self.def(id).scope()?;
        if let Some(&item) = scope.items.borrow().get(&(name, namespace)) {
            return Some((Res::Def(item), self.def(item).visibility));
        }
        if let Some(&binding) = scope.resolved.borrow().get(&(name, namespace)) {
            return binding;
        }
        if self.lookups.borrow().contains(&(id, name, namespace)) {
            return None;
        }
        self.lookups.borrow_mut().push((id, name, namespace));
        let binding = self.lookup_imported(id, scope, name, namespace);
        self.lookups.borrow_mut().pop();
        // A failure within another lookup may only be due to that one being unfinished.
        if binding.is_some() || self.lookups.borrow().is_empty() {
            scope.resolved.borrow_mut().insert((name, namespace), binding);
        }
        binding
    }

    fn lookup_imported(&self, id: DefId, scope: &Scope, name: Name, namespace: Namespace) -> Option<Binding> {
        if let (Some(&krate), Namespace::Type) = (scope.crates.borrow().get(&name), namespace) {
            return Some((self.crate_named(id, krate), None));
        }
        let imports = scope.imports.borrow();
        let bind = |import: &Import, res| {
            let reason = || Res::Type(Ty::invalid(&format!("an import of `{name}` that depends on the profile")));
            (if import.undecided { reason() } else { res }, import.visibility)
        };
        let mut named = imports.iter().filter(|import| import.name == Some(name));
        named.find_map(|import| Some(bind(import, self.resolve_import(id, import, namespace)?))).or_else(|| {
            imports.iter().filter(|import| import.name.is_none()).find_map(|glob| {
                let (res, visibility) =
                    self.lookup_child(self.resolve_import(id, glob, Namespace::Type)?, name, namespace)?;
                self.is_visible(visibility, id).then(|| bind(glob, res))
            })
        })
    }

    fn resolve_import(&self, scope: DefId, import: &Import, namespace: Namespace) -> Option<Res> {
        let absolute = import.absolute || self.edition(scope) == 2015;
        if let [.., last] = import.path[..]
            && import.path.len() > 1
        {
            // An item that is in sight in one namespace is not some unseen thing in the other.
            let other = if namespace == Namespace::Type { Namespace::Value } else { Namespace::Type };
            let (parent, _) =
                self.resolve_names(scope, &import.path[..import.path.len() - 1], absolute, Namespace::Type)?;
            match self.lookup_child(parent, last, namespace) {
                Some((res, _)) => return Some(res),
                None if self.lookup_child(parent, last, other).is_some() => return None,
                None => {}
            }
        }
        match self.resolve_names(scope, &import.path, absolute, namespace)? {
            (res, used) if used == import.path.len() => Some(res),
            (Res::Type(primitive), _) => {
                Some(Res::Foreign(Name::new(&format!("std::{}::{}", self.show(primitive), import.path.last()?))))
            }
            _ => None,
        }
    }

    /// A tag for the imports in `scope` that may be traits which are not in sight; empty if there are none. They decide
    /// what an unseen method is.
    pub(crate) fn unseen_traits(&self, scope: DefId) -> String {
        const STD_TRAITS: [&str; 8] = ["Ext", "Read", "Write", "Seek", "Borrow", "BorrowMut", "Hasher", "Any"];
        let mut paths = Vec::new();
        for (id, scope) in self.scopes(scope) {
            for import in scope.imports.borrow().iter() {
                let path = match self.resolve_import(id, import, Namespace::Type) {
                    Some(Res::Foreign(path)) => path,
                    Some(Res::StdModule(module)) if import.name.is_none() && module.starts_with("crates::") => {
                        Name::new(module)
                    }
                    _ => continue,
                };
                let last = path.as_str().rsplit("::").next().unwrap_or_default();
                let is_std_type = path.as_str().starts_with("std::") && !STD_TRAITS.iter().any(|it| last.ends_with(it));
                let is_type_name = last.starts_with(char::is_uppercase) && last.contains(char::is_lowercase);
                if import.name.is_none() || is_type_name && !is_std_type {
                    paths.push(path);
                }
            }
        }
        paths.sort();
        paths.dedup();
        if paths.is_empty() { String::new() } else { format!("@{:x}", crate::digest::of(&paths) as u32) }
    }

    /// The traits that `scope` has imported, in sight or not.
    pub(crate) fn imported_traits(&self, scope: DefId) -> Vec<String> {
        let mut traits = vec![self.unseen_traits(scope)];
        for (id, scope) in self.scopes(scope) {
            for import in scope.imports.borrow().iter() {
                match self.resolve_import(id, import, Namespace::Type) {
                    Some(Res::Def(item))
                        if import.name.is_none() || matches!(self.def(item).kind, DefKind::Trait(_)) =>
                    {
                        traits.push(self.exact_path(item))
                    }
                    Some(Res::StdModule(module)) if import.name.is_none() => traits.push(module.to_owned()),
                    _ => {}
                }
            }
        }
        traits.sort();
        traits
    }

    /// Whether the methods of the trait `wanted` can be called in `scope`.
    pub(crate) fn is_trait_in_scope(&self, scope: DefId, wanted: DefId) -> bool {
        let in_prelude = |item| model::prelude_traits(self.crate_edition(scope)).contains(&item);
        let is_around = |id: DefId| match &self.def(id).kind {
            DefKind::Impl { trait_path: Some(path), .. } => self.resolve_trait(id, path) == Some(wanted),
            _ => id == wanted,
        };
        self.def(scope).in_model
            || self.def(wanted).model_item.is_some_and(in_prelude)
            || self.ancestors(scope).any(is_around)
            || self.scopes(scope).any(|(id, scope)| {
                let known = scope.traits.borrow().get(&wanted).copied();
                let found = known.unwrap_or_else(|| self.offers_trait(id, id, wanted, &mut Vec::new()));
                scope.traits.borrow_mut().insert(wanted, found);
                found
            })
    }

    /// Whether the scope `id` declares or imports the trait `wanted`, under any name, visibly to `user`.
    fn offers_trait(&self, id: DefId, user: DefId, wanted: DefId, visited: &mut Vec<DefId>) -> bool {
        let Some(scope) = self.def(id).scope().filter(|_| !visited.contains(&id)) else { return false };
        visited.push(id);
        let def = self.def(wanted);
        let imports = scope.imports.borrow();
        (def.parent == Some(id) && self.is_visible(def.visibility, user))
            || imports.iter().filter(|import| self.is_visible(import.visibility, user)).any(|import| {
                match (import.name, self.resolve_import(id, import, Namespace::Type)) {
                    (Some(_), res) => res == Some(Res::Def(wanted)),
                    (None, Some(Res::Def(module))) => self.offers_trait(module, id, wanted, visited),
                    (None, Some(Res::StdModule(module))) => model::children(module)
                        .into_iter()
                        .any(|(_, child)| matches!(child, Child::Item(item) if Some(item) == def.model_item)),
                    (None, _) => false,
                }
            })
    }
}
