//! Checks that the index agrees with a real parse of the model.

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
    let db = Db::new(syn::parse_quote!(), 2024, 0);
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
