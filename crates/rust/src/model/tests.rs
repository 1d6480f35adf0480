//! Checks that the index agrees with a real parse of the model, and that the model is typed, tested and listed.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::items::Db;
use crate::name::Name;
use crate::tree::ExprKind;
use crate::ty::has;

fn all_items() -> impl Iterator<Item = ItemId> {
    let instances = |(entry, text): (u16, &Entry)| {
        (0..text.template.values_of("").len() as u16).map(move |instance| ItemId { entry, instance })
    };
    (0..).zip(&Index::get().entries).flat_map(instances)
}

fn members(item: ItemId) -> Vec<&'static str> {
    item.entry().members().iter().filter(|member| !member.is_type).map(|member| member.name).collect()
}

#[test]
fn the_index_finds_every_item_and_member() {
    let items = FILES.iter().flat_map(|(name, text)| syn::parse_file(text).expect(name).items);
    let member_count = |item| match item {
        syn::Item::Impl(block) => block.items.len(),
        syn::Item::Trait(definition) => definition.items.len(),
        _ => 0,
    };
    let written = Index::get().entries.iter().filter(|entry| entry.kind != Kind::Derived);
    let indexed = written.map(|entry| entry.members().iter().filter(|member| !member.text.is_empty()).count());
    assert_eq!(items.map(member_count).collect::<Vec<_>>(), indexed.collect::<Vec<_>>());
}

#[test]
fn every_instance_and_member_parses() {
    for item in all_items() {
        if let syn::Item::Impl(block) = parse(item) {
            let trait_name = block.trait_.map(|(_, path, _)| path.segments.last().unwrap().ident.to_string());
            assert_eq!(trait_name.unwrap_or_default(), name(item));
            assert!(name(item).is_empty() || named(name(item)).is_some(), "no trait {}", name(item));
        }
        for name in members(item) {
            assert!(member(item, name).is_some());
        }
    }
}

#[test]
fn impls_are_indexed_by_trait_and_head() {
    let cases = [
        ("<T> [T] {", ("", "[]")),
        ("<T, const N: usize> [[T; N]] {", ("", "[]")),
        ("<'a, T, const N: usize> IntoIterator for &'a mut [T; N] {", ("IntoIterator", "&mut")),
        ("<T: Copy, const N: usize> Copy for [T; N] {}", ("Copy", "[;]")),
        ("<T, U: From<T>> Into<U> for T {", ("Into", "")),
        ("<B, F: FnMut(u8) -> B> Iterator\n    for Map<F> {", ("Iterator", "Map")),
    ];
    for (text, expected) in cases {
        assert_eq!(header::implementation(text), expected);
    }
}

#[test]
fn instances_are_numbered_alike_in_both_directions() {
    let template = template::Template { clauses: vec!["A in u8 | i8, B in floats", "A in bool, B in signed"] };
    for (number, value) in (0..).zip(template.values_of("B")) {
        assert_eq!(template.instance(number)[1], ("B", value));
    }
    assert_eq!(
        template::substitute("A: AMin..=AMax, AUnsigned, Add", &template.instance(1)),
        "i8: -128..=127, u8, Add"
    );
}

/// The frontend would otherwise take a slip in the model for a call to code that it cannot see.
#[test]
fn every_body_is_fully_typed() {
    let db = Db::new(syn::parse_quote!(), 2024, 0, Default::default());
    let mut faults = Vec::new();
    for item in all_items().filter(|item| item.instance % 5 == 0) {
        let owner = db.model_def(item);
        let own_members = members(item).into_iter().filter_map(|name| db.member(owner, Name::new(name)));
        for id in own_members.chain([owner]).filter(|&id| !db.def(id).has_attr("intrinsic")) {
            let Some(body) = db.body(id) else { continue };
            let gaps = body.exprs.iter().filter_map(|expr| match &expr.kind {
                ExprKind::Unseen { callee, .. } => Some(format!("{} is unseen", db.show(*callee))),
                ExprKind::Unsupported(reason) => Some(reason.clone()),
                _ => body.resolve(expr.ty).has(has::UNKNOWN | has::FOREIGN).then(|| "a type is unknown".to_owned()),
            });
            let fault = body.failure.iter().map(|(reason, _)| reason.clone()).chain(gaps).next();
            faults.extend(
                fault.map(|fault| format!("{} {}::{}: {fault}", name(item), item.entry().head, db.def(id).name)),
            );
        }
    }
    faults.dedup();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Whether a function of the model does no more than give a signature, or admit that it has no model.
fn is_placeholder(text: &str) -> bool {
    text.split_once(" {\n")
        .is_some_and(|(_, body)| ["opaque()", "unsupported("].iter().any(|it| body.trim().starts_with(it)))
}

/// The functions and constants that users can call by name: each with its owner, and whether it has a model.
fn public_members() -> Vec<(&'static str, &'static str, bool)> {
    let mut found = Vec::new();
    let is_sealed = |entry: &&Entry| {
        let mut sealed = FILES.iter().filter(|(name, _)| name.starts_with("sealed/"));
        sealed.any(|(_, text)| text.as_bytes().as_ptr_range().contains(&entry.text.as_ptr()))
    };
    for entry in Index::get().entries.iter().filter(|entry| !is_sealed(entry)) {
        let is_inherent = entry.kind == Kind::Impl && entry.name.is_empty();
        let is_iterator_trait = entry.kind == Kind::Trait && entry.name.ends_with("Iterator");
        let members = entry.members().iter().filter(|member| !member.is_type && !member.text.is_empty());
        let visible = members.filter(|member| !member.name.starts_with("__") && (is_inherent || is_iterator_trait));
        found.extend(visible.map(|member| (entry.head, member.name, !is_placeholder(member.text))));
        let is_function = entry.kind == Kind::Other && entry.text.contains("fn ");
        found.extend(
            entry
                .paths()
                .filter(|_| is_function)
                .filter_map(|path| path.rsplit_once("::"))
                .map(|(module, name)| (module, name, true)),
        );
    }
    found
}

#[test]
fn every_public_function_has_a_case() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap();
    let cases: String = folder.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let words: Vec<&str> = cases.split(|it: char| !it.is_alphanumeric() && it != '_').collect();
    let mut missing = public_members();
    missing.retain(|(_, name, is_modelled)| *is_modelled && !words.contains(name));
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn the_manual_lists_what_is_modelled() {
    let mut modules: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for entry in Index::get().entries.iter().filter(|entry| entry.template.clauses.is_empty()) {
        for (module, name) in entry.paths().filter_map(|path| path.rsplit_once("::")) {
            modules.entry(module).or_default().insert(name);
        }
    }
    let list = |names: BTreeSet<&str>| names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" ");
    let rows: String =
        modules.into_iter().map(|(module, names)| format!("| `{module}` | {} |\n", list(names))).collect();
    let placeholders = public_members().into_iter().filter(|(_, _, is_modelled)| !is_modelled).map(|(_, name, _)| name);
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/rust.md")).unwrap();
    for expected in [format!("|---|---|\n{rows}\n"), format!("\n{}\n", list(placeholders.collect()))] {
        assert!(manual.contains(&expected), "docs/rust.md should have:\n{expected}");
    }
}
