//! The model of std: Rust source in the crate's `model` folder, embedded here and parsed only when it is asked for.
//!
//! The model is one flat namespace, in which every item has a name of its own. Attributes say how an item is seen from
//! outside; docs/rust.md lists them.

mod header;
mod index;
mod template;
#[cfg(test)]
mod tests;

use proc_macro2::Span;

use index::{Entry, Index, Kind};

macro_rules! embed {
    ($($file:literal)*) => {
        /// Each file's name and text.
        static FILES: &[(&str, &str)] = &[$(($file, include_str!(concat!("../../model/", $file, ".rs")))),*];
    };
}

embed! {
    "boxed" "cmp" "convert" "crates/byteorder" "crates/libc" "error" "float" "float_consts" "flow"
    "int/arithmetic" "int/bits" "int/nonzero"
    "int/parse" "int/saturating" "int/signed" "int/unsigned" "int/wrapping" "intrinsics" "iter/collect" "iter/counted" "iter/each"
    "iter/iterator" "iter/joined" "iter/ranges" "iter/sources" "iter/special" "iter/stateful" "iter/traits" "marker"
    "mem" "net" "ops" "option" "range" "result" "sealed/borrow" "sealed/buffers" "sealed/clock"
    "sealed/collections" "sealed/io" "sealed/pointers"
    "sealed/shared" "slice/array" "slice/compare" "slice/index" "slice/iter" "slice/parts" "slice/read" "slice/sort" "slice/vec"
    "slice/write" "text/ascii" "text/case" "text/char" "text/cow" "text/display" "text/format" "text/pattern" "text/split"
    "text/str" "text/string" "time" "tuple" "unmodelled"
}

/// An item of the model, or one instance of an item that is written once for several types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ItemId {
    entry: u16,
    instance: u16,
}

/// What a name in a module of std stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Child {
    /// A module, by its path from the root.
    Module(&'static str),
    Item(ItemId),
}

/// A function or constant of a trait or impl.
pub(crate) enum Member {
    Impl(syn::ImplItem),
    Trait(syn::TraitItem),
    /// The real std has a member of this name here, and the model does not.
    Unmodelled,
}

impl ItemId {
    fn entry(self) -> &'static Entry {
        &Index::get().entries[usize::from(self.entry)]
    }

    /// Parses text of this item. A test parses all of the model, so this cannot fail.
    fn parse<T: syn::parse::Parse>(self, text: &str) -> T {
        let text = template::substitute(text, &self.entry().template.instance(self.instance));
        syn::parse_str(&text).unwrap_or_else(|error| panic!("the std model does not parse: {error}\n{text}"))
    }

    fn derive(self, name: &str) -> syn::ItemImpl {
        let derived = crate::expand::derive(&self.parse(self.entry().text), name, false, Span::call_site());
        derived.unwrap_or_else(|| panic!("the std model cannot derive {name}"))
    }
}

/// The item with this name in the model's own namespace.
pub(crate) fn named(name: &str) -> Option<ItemId> {
    Index::get().named.get(name).map(|&entry| ItemId { entry, instance: 0 })
}

/// An item's name in the model's own namespace; for an impl, the name of its trait, if any.
pub(crate) fn name(item: ItemId) -> &'static str {
    item.entry().name
}

/// The path by which users know an item, such as `std::slice::Iter`.
pub(crate) fn public_path(item: ItemId) -> String {
    let entry = item.entry();
    let path = entry.paths().next().unwrap_or(entry.name);
    full_path(&template::substitute(path, &entry.template.instance(item.instance)))
}

/// A path of the model, from the name of its crate on. Crates other than std lie in the module `crates`.
pub(crate) fn full_path(path: &str) -> String {
    path.strip_prefix("crates::").map_or_else(|| format!("std::{path}"), str::to_owned)
}

/// The module of the model that stands for a crate other than std, if a part of that has a model.
pub(crate) fn other_crate(name: &str) -> Option<&'static str> {
    if let Some(Child::Module(module)) = child("crates", name) { Some(module) } else { None }
}

/// A name in a module of std, whose root is the module `""`; `None` if it has no model.
pub(crate) fn child(module: &str, name: &str) -> Option<Child> {
    let path = if module.is_empty() { name.to_owned() } else { format!("{module}::{name}") };
    Index::get().public().get_key_value(&path).map(|(path, item)| item.map_or(Child::Module(path), Child::Item))
}

/// Every modelled name in a module of std, in alphabetical order.
pub(crate) fn children(module: &str) -> Vec<(&'static str, Child)> {
    let split = |path: &'static String| path.rsplit_once("::").unwrap_or(("", path));
    let names = Index::get().public().keys().map(split).filter(|(parent, _)| *parent == module);
    let mut found: Vec<_> = names.filter_map(|(_, name)| Some((name, child(module, name)?))).collect();
    found.sort_unstable_by_key(|&(name, _)| name);
    found
}

fn prelude_items(edition: u16) -> impl Iterator<Item = (&'static str, ItemId)> {
    let visible = Index::get().prelude.iter().filter(move |&&(_, since, _)| since <= edition);
    visible.map(|&(name, _, entry)| (name, ItemId { entry, instance: 0 }))
}

/// The item that a name means when nothing else defines it.
pub(crate) fn prelude(name: &str, edition: u16) -> Option<ItemId> {
    prelude_items(edition).find(|&(found, _)| found == name).map(|(_, item)| item)
}

/// The traits that are always in scope.
pub(crate) fn prelude_traits(edition: u16) -> Vec<ItemId> {
    prelude_items(edition).map(|(_, item)| item).filter(|item| item.entry().kind == Kind::Trait).collect()
}

/// The inherent impls for types with this head: a primitive's or a model type's name, or one of `[]`, `[;]`, `()`,
/// `&`, `&mut` and `!`.
pub(crate) fn inherent_impls(head: &str) -> Vec<ItemId> {
    Index::get().impls("", Some(head))
}

/// The impls of a trait that may apply to types with this head, or to any type.
pub(crate) fn trait_impls(trait_: ItemId, head: Option<&str>) -> Vec<ItemId> {
    Index::get().impls(name(trait_), head)
}

/// The traits that have a member with this name.
pub(crate) fn traits_with_member(name: &str) -> Vec<ItemId> {
    let traits = Index::get().traits.iter().map(|&entry| ItemId { entry, instance: 0 });
    traits.filter(|&item| has_member(item, name)).collect()
}

/// An item's syntax. A trait or impl comes with its associated types, but with no other member.
pub(crate) fn parse(item: ItemId) -> syn::Item {
    let entry = item.entry();
    match entry.kind {
        Kind::Derived => syn::Item::Impl(syn::ItemImpl { items: Vec::new(), ..item.derive(entry.name) }),
        Kind::Trait | Kind::Impl => item.parse(&entry.outline()),
        Kind::Other => item.parse(entry.text),
    }
}

/// Whether a trait or impl has a function or constant with this name, modelled or not.
pub(crate) fn has_member(item: ItemId, name: &str) -> bool {
    item.entry().member(name).is_some()
}

/// A function or constant of a trait or impl.
pub(crate) fn member(item: ItemId, name: &str) -> Option<Member> {
    let entry = item.entry();
    let text = entry.member(name)?.text;
    match entry.kind {
        Kind::Derived => item.derive(entry.name).items.pop().map(Member::Impl),
        _ if text.is_empty() => Some(Member::Unmodelled),
        Kind::Trait => Some(Member::Trait(item.parse(text))),
        Kind::Impl | Kind::Other => Some(Member::Impl(item.parse(text))),
    }
}
