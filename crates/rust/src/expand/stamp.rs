//! Ties each call that was not expanded to the definitions in sight that it may use, such as a path dependency's.
//!
//! An opaque call is known by its tokens. So it is given more: a digest of those definitions, and the names of the items
//! that they use. A change to either then makes it another call.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::visit::Visit;
use syn::visit_mut::VisitMut;

/// The macros of a crate and of its dependencies.
#[derive(Default)]
pub struct Macros {
    /// The rules of each definition of a name. `use a as b` counts as a `b` that calls `a`.
    definitions: BTreeMap<String, Vec<TokenStream>>,
}

impl Macros {
    pub fn add(&mut self, definitions: &[(String, TokenStream)]) {
        for (name, rules) in definitions {
            self.definitions.entry(name.clone()).or_default().push(rules.clone());
        }
    }

    /// Stamps the calls in a crate, whose own macros and whose dependencies' have been added.
    pub fn stamp(&mut self, file: &mut syn::File) {
        if !self.definitions.is_empty() {
            self.visit_file(file);
            self.visit_file_mut(file);
        }
    }
}

impl Visit<'_> for Macros {
    fn visit_use_rename(&mut self, syn::UseRename { ident, rename, .. }: &syn::UseRename) {
        if self.definitions.contains_key(&ident.unraw().to_string()) {
            self.add(&[(rename.unraw().to_string(), quote::quote!(#ident!))]);
        }
    }
}

impl VisitMut for Macros {
    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let (mut pending, mut seen) = (Vec::new(), BTreeSet::new());
        let (mut digests, mut items) = (BTreeSet::new(), BTreeSet::new());
        pending.extend(call.path.segments.last().map(|last| last.ident.unraw().to_string()));
        mentions(call.tokens.clone(), &mut pending, &mut BTreeSet::new());
        while let Some(name) = pending.pop() {
            for rules in self.definitions.get(&name).filter(|_| seen.insert(name.clone())).into_iter().flatten() {
                digests.insert(crate::digest::of(&(&name, rules.to_string())));
                mentions(rules.clone(), &mut pending, &mut items);
            }
        }
        if !digests.is_empty() {
            let digest = Literal::u64_unsuffixed(crate::digest::of(&digests));
            call.tokens.extend(quote::quote!(@ #digest #(#items)*));
        }
    }
}

/// Collects the macros that `tokens` call, and the names that follow `::` or `.` in them.
fn mentions(tokens: TokenStream, macros: &mut Vec<String>, items: &mut BTreeSet<Ident>) {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let mark = |at: usize| if let Some(TokenTree::Punct(punct)) = trees.get(at) { punct.as_char() } else { ' ' };
    for (at, tree) in trees.iter().enumerate() {
        match (tree, [mark(at.wrapping_sub(2)), mark(at.wrapping_sub(1))]) {
            (TokenTree::Group(group), _) => mentions(group.stream(), macros, items),
            (TokenTree::Ident(name), _) if mark(at + 1) == '!' => macros.push(name.unraw().to_string()),
            (TokenTree::Ident(name), [':', ':'] | [_, '.']) => drop(items.insert(name.clone())),
            _ => {}
        }
    }
}
