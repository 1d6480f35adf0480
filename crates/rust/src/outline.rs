//! What each part of a crate says and names, without resolving anything, so that a change can be traced to the
//! functions that it may affect before any of them is lowered.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::{Attribute, ImplItem, Item, TraitItem, UseTree};

use crate::expand::{Expanded, deferred};
use crate::source::{Config, Location, Profiles, Sources, check_nesting, words_in};

/// Attributes that cannot change what code does.
const INERT: &[&str] =
    &["allow", "cold", "deny", "deprecated", "doc", "expect", "forbid", "inline", "must_use", "rustfmt", "warn"];

/// Words that name no item.
const UNNAMED: &[&str] = &["self", "Self", "super", "crate", "let", "mut", "if", "else", "match", "as", "return", "_"];

/// What a [`Part`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PartKind {
    /// A function with a body.
    Function,
    /// One name that a `use` brings in, or `*`.
    Import,
    /// Anything else: a type, a constant, the header of a trait or an `impl`.
    Declaration,
}

/// An item, or a member of a trait or an `impl`, after macros are expanded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// What it is.
    pub kind: PartKind,
    /// The path of its module.
    pub module: String,
    /// The name by which other code refers to it; empty if it has none.
    pub name: String,
    /// Whether code outside its module and that module's children may use it.
    pub exported: bool,
    /// In a type or an `impl` of a trait: the types whose users may reach it without naming it.
    pub implements_for: BTreeSet<String>,
    /// A hash of its tokens and its owner's header, without a function's own name.
    pub fingerprint: u64,
    /// The names in its owner's header and in all of it but a function's body.
    pub interface: BTreeSet<String>,
    /// The names in a function's body.
    pub body: BTreeSet<String>,
    /// Where its name is.
    pub location: Option<Location>,
}

/// Every part of an expanded crate.
pub(crate) fn parts(expanded: &Expanded, sources: &Sources) -> Vec<Part> {
    let root = Part {
        kind: PartKind::Declaration,
        module: String::new(),
        name: String::new(),
        exported: false,
        implements_for: BTreeSet::new(),
        fingerprint: 0,
        interface: BTreeSet::new(),
        body: BTreeSet::new(),
        location: None,
    };
    let mut outline = Outline { sources, parts: Vec::new() };
    expanded.file.items.iter().for_each(|item| outline.item(&root, item));
    // No call within the crate is left, but other crates may have some.
    for (name, rules) in &expanded.macros {
        outline.parts.push(Part { name: name.clone(), ..outline.part(&root, None, rules, |_| {}) });
    }
    outline.parts
}

struct Outline<'a> {
    sources: &'a Sources,
    parts: Vec<Part>,
}

impl Outline<'_> {
    /// Adds an item's parts. They inherit from `owner`.
    fn item(&mut self, owner: &Part, item: &Item) {
        let name = match item {
            Item::Fn(function) => return self.function(owner, &function.attrs, &function.sig, &function.block),
            Item::Use(import) => {
                let exported = !matches!(import.vis, syn::Visibility::Inherited);
                return self.import(&Part { kind: PartKind::Import, exported, ..owner.clone() }, &import.tree);
            }
            Item::Mod(module) => {
                let path = format!("{}::{}", owner.module, module.ident.unraw());
                let inner = Part { module: path.trim_start_matches(':').into(), ..owner.clone() };
                return module.content.iter().flat_map(|(_, items)| items).for_each(|item| self.item(&inner, item));
            }
            Item::Impl(block) => return self.implementation(owner, block),
            Item::Trait(definition) => return self.trait_definition(owner, definition),
            Item::ForeignMod(block) => return block.items.iter().for_each(|item| self.foreign(owner, item)),
            Item::Const(syn::ItemConst { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })
            | Item::ExternCrate(syn::ItemExternCrate { ident, .. })
            | Item::Static(syn::ItemStatic { ident, .. })
            | Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Type(syn::ItemType { ident, .. })
            | Item::Union(syn::ItemUnion { ident, .. }) => Some(ident),
            Item::Macro(call) => call.ident.as_ref(),
            _ => None,
        };
        let mut part = self.part(owner, name, item, |names| names.visit_item(item));
        // What casts and derived impls do with a value depends on the order of its variants and fields.
        part.implements_for.extend(matches!(item, Item::Enum(_) | Item::Struct(_)).then(|| part.name.clone()));
        self.parts.push(part);
    }

    fn part(&self, owner: &Part, name: Option<&Ident>, tokens: impl ToTokens, visit: impl FnOnce(&mut Names)) -> Part {
        let mut interface = Names(owner.interface.clone());
        visit(&mut interface);
        Part {
            name: name.map(|name| name.unraw().to_string()).unwrap_or_default(),
            exported: true,
            fingerprint: hash_tokens(owner.fingerprint, tokens.into_token_stream()),
            interface: interface.0,
            location: name.and_then(|name| self.sources.locate(name.span())),
            ..owner.clone()
        }
    }

    fn function(&mut self, owner: &Part, attrs: &[Attribute], signature: &syn::Signature, block: &syn::Block) {
        let nameless = syn::Signature { ident: quote::format_ident!("function"), ..signature.clone() };
        let (mut tokens, mut body) = (quote::quote!(#(#attrs)* #nameless), Names::default());
        let text = deferred::text_of(block, &self.sources.bodies());
        if let Some(text) = &text {
            words_in(text).for_each(|word| body.word(word));
        } else {
            block.to_tokens(&mut tokens);
            body.visit_block(block);
        }
        let part = self.part(owner, Some(&signature.ident), tokens, |names| names.visit_signature(signature));
        let fingerprint = part.fingerprint ^ text.map_or(0, |text| crate::digest::of(&text));
        self.parts.push(Part { kind: PartKind::Function, body: body.0, fingerprint, ..part });
    }

    fn import(&mut self, path: &Part, tree: &UseTree) {
        let extended = |name: &Ident| {
            let name = Some(name).filter(|name| *name != "self");
            let part = self.part(path, name, name, |names| name.into_iter().for_each(|name| names.add(name)));
            Part { name: if name.is_some() { part.name } else { path.name.clone() }, exported: path.exported, ..part }
        };
        match tree {
            UseTree::Path(step) => self.import(&extended(&step.ident), &step.tree),
            UseTree::Name(leaf) => self.parts.push(extended(&leaf.ident)),
            UseTree::Rename(leaf) => {
                self.parts.push(Part { name: leaf.rename.unraw().to_string(), ..extended(&leaf.ident) })
            }
            UseTree::Glob(_) => self.parts.push(Part { name: "*".into(), ..path.clone() }),
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.import(path, tree)),
        }
    }

    fn implementation(&mut self, owner: &Part, block: &syn::ItemImpl) {
        let syn::ItemImpl { attrs, generics, trait_, self_ty, items, .. } = block;
        let (path, bounds) = (trait_.as_ref().map(|(_, path, _)| path), &generics.where_clause);
        let mut types = Names::default();
        types.visit_type(self_ty);
        path.iter().flat_map(|path| &path.segments).for_each(|step| types.visit_path_arguments(&step.arguments));
        let mut header =
            self.part(owner, None, quote::quote!(#(#attrs)* #generics #path for #self_ty #bounds), |names| {
                names.0.extend(types.0.iter().cloned());
                names.visit_generics(generics);
            });
        if let Some(path) = path {
            let parameters: BTreeSet<String> = generics.type_params().map(|param| param.ident.to_string()).collect();
            let name = path.segments.last().map(|step| step.ident.to_string());
            header.implements_for = &types.0 - &parameters;
            // A blanket `impl` is reached by way of its trait.
            header.implements_for.extend(name.filter(|_| types.0.is_subset(&parameters)));
            self.parts.push(header.clone());
        }
        // Derived members change only with their type.
        let is_derived = attrs.iter().any(|attr| attr.path().is_ident("automatically_derived"))
            && path.is_some_and(|path| path.segments[0].ident == "__std");
        for member in items.iter().filter(|_| !is_derived) {
            let name = match member {
                ImplItem::Fn(method) => {
                    self.function(&header, &method.attrs, &method.sig, &method.block);
                    continue;
                }
                ImplItem::Const(syn::ImplItemConst { ident, .. }) | ImplItem::Type(syn::ImplItemType { ident, .. }) => {
                    Some(ident)
                }
                _ => None,
            };
            self.parts.push(self.part(&header, name, member, |names| names.visit_impl_item(member)));
        }
    }

    fn trait_definition(&mut self, owner: &Part, definition: &syn::ItemTrait) {
        let bare = syn::ItemTrait { items: Vec::new(), ..definition.clone() };
        let header = self.part(owner, Some(&bare.ident), &bare, |names| names.visit_item_trait(&bare));
        self.parts.push(header.clone());
        for member in &definition.items {
            let name = match member {
                TraitItem::Fn(syn::TraitItemFn { attrs, sig, default: Some(block), .. }) => {
                    self.function(&header, attrs, sig, block);
                    continue;
                }
                TraitItem::Fn(method) => Some(&method.sig.ident),
                TraitItem::Const(syn::TraitItemConst { ident, .. })
                | TraitItem::Type(syn::TraitItemType { ident, .. }) => Some(ident),
                _ => None,
            };
            self.parts.push(self.part(&header, name, member, |names| names.visit_trait_item(member)));
        }
    }

    fn foreign(&mut self, owner: &Part, item: &syn::ForeignItem) {
        let name = match item {
            syn::ForeignItem::Fn(function) => Some(&function.sig.ident),
            syn::ForeignItem::Static(variable) => Some(&variable.ident),
            _ => None,
        };
        self.parts.push(self.part(owner, name, item, |names| names.visit_foreign_item(item)));
    }
}

/// Collects the names that may refer to items: not those of fields, nor of the variables that patterns bind.
#[derive(Default)]
struct Names(BTreeSet<String>);

impl Names {
    fn add(&mut self, name: &Ident) {
        if !UNNAMED.iter().any(|keyword| name == keyword) {
            self.0.insert(name.unraw().to_string());
        }
    }

    /// Adds an identifier, or the constants that a format string may name.
    fn word(&mut self, word: &str) {
        if word.contains('"') {
            self.0.extend(word.split('{').skip(1).filter_map(|rest| rest.split([':', '}']).next()).map(str::to_owned));
        } else if !word.starts_with(char::is_numeric) && !UNNAMED.contains(&word) && !self.0.contains(word) {
            self.0.insert(word.trim_start_matches("r#").into());
        }
    }

    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => self.add(&name),
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Literal(text) => self.word(&text.to_string()),
                TokenTree::Punct(_) => {}
            }
        }
    }
}

impl Visit<'_> for Names {
    fn visit_attribute(&mut self, _: &Attribute) {}

    fn visit_path_segment(&mut self, step: &syn::PathSegment) {
        self.add(&step.ident);
        visit::visit_path_segment(self, step);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.add(&call.method);
        visit::visit_expr_method_call(self, call);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        if pattern.ident.to_string().starts_with(char::is_uppercase) {
            self.add(&pattern.ident);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_use_tree(&mut self, tree: &UseTree) {
        self.tokens(tree.to_token_stream());
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.tokens(call.tokens.clone());
    }
}

/// The name of the attribute that `tokens` start with, and the tokens after that name.
fn attribute(tokens: &[TokenTree]) -> Option<(Ident, Option<TokenTree>)> {
    let [TokenTree::Punct(hash), TokenTree::Group(group), ..] = tokens else { return None };
    let mut inner =
        (hash.as_char() == '#' && group.delimiter() == Delimiter::Bracket).then(|| group.stream().into_iter())?;
    let Some(TokenTree::Ident(name)) = inner.next() else { return None };
    Some((name, inner.next()))
}

fn hash_tokens(seed: u64, tokens: TokenStream) -> u64 {
    let mut hasher = DefaultHasher::new();
    seed.hash(&mut hasher);
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        match token {
            _ if attribute(&tokens[at..]).is_some_and(|(name, _)| INERT.iter().any(|inert| name == inert)) => at += 1,
            TokenTree::Group(group) => hash_tokens(group.delimiter() as u64, group.stream()).hash(&mut hasher),
            TokenTree::Punct(punct) => {
                // Whether `& &` is two tokens matters; whether a comma touches what follows does not.
                let joint = punct.spacing() == proc_macro2::Spacing::Joint;
                (punct.as_char(), joint && "&|<.".contains(punct.as_char())).hash(&mut hasher);
            }
            other => other.to_string().hash(&mut hasher),
        }
        at += 1;
    }
    hasher.finish()
}

fn lex(text: &str) -> Option<TokenStream> {
    text.parse().ok().filter(|tokens| check_nesting(tokens).is_ok())
}

/// Whether two pieces of source differ only in layout, comments and attributes that have no effect.
pub fn same_tokens(old: &str, new: &str) -> bool {
    let hash = |text| lex(text).map(|tokens| hash_tokens(0, tokens));
    old == new || hash(old).is_some_and(|old| hash(new) == Some(old))
}

impl Config {
    /// Each piece of a file that a `cfg` attribute leaves out: its bytes, and a hash of its tokens.
    pub fn left_out(&self, text: &str) -> Vec<(Range<usize>, u64)> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(lex(text)));
        while let Some(stream) = pending.pop() {
            let tokens: Vec<TokenTree> = stream.into_iter().collect();
            let mut rest = &tokens[..];
            while let [first, ..] = rest {
                let length = if self.rejects(rest) { extent(rest) } else { 1 };
                match first {
                    _ if length > 1 => {
                        let bytes = first.span().byte_range().start..rest[length - 1].span().byte_range().end;
                        found.push((bytes, hash_tokens(0, rest[..length].iter().cloned().collect())));
                    }
                    TokenTree::Group(group) => pending.push(group.stream()),
                    _ => {}
                }
                rest = &rest[length..];
            }
        }
        found
    }

    /// Whether `tokens` start with a `cfg` attribute that holds in neither profile.
    fn rejects(&self, tokens: &[TokenTree]) -> bool {
        let Some((name, Some(TokenTree::Group(predicate)))) = attribute(tokens) else { return false };
        let holds = (|input: ParseStream| self.sole_predicate(input)).parse2(predicate.stream());
        name == "cfg" && holds.is_ok_and(|holds| holds == Profiles::NEITHER)
    }
}

/// The number of tokens in the item, statement, field or arm that `tokens` start with.
fn extent(tokens: &[TokenTree]) -> usize {
    let is_word = |token: &TokenTree, words: &[&str]| matches!(token, TokenTree::Ident(name) if words.iter().any(|word| name == word));
    let mut has_generics = false;
    for (at, token) in tokens.iter().enumerate() {
        has_generics |= is_word(token, &["fn", "impl", "struct", "enum", "trait", "type", "let", "const", "static"]);
        let ends = match token {
            TokenTree::Punct(punct) => punct.as_char() == ';' || (punct.as_char() == ',' && !has_generics),
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                !tokens.get(at + 1).is_some_and(|next| {
                    is_word(next, &["else"])
                        || matches!(next, TokenTree::Punct(punct) if ".=;".contains(punct.as_char()))
                })
            }
            _ => false,
        };
        if ends {
            return at + 1;
        }
    }
    tokens.len()
}
