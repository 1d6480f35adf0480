//! `cfg` and `cfg_attr`: what stays in the tree.

use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, Item, Meta, Stmt, Token, parse_quote, parse_quote_spanned};

use super::walk::Expander;
use super::{Excluded, UNDECIDED};
use crate::source::Profiles;

/// Syntax that attributes can leave out.
pub trait Attributed {
    fn attributes(&mut self) -> Option<&mut Vec<Attribute>>;
}

macro_rules! attributed {
    ($($node:ident $({ $($variant:ident)* })?)*) => {$(
        impl Attributed for syn::$node {
            fn attributes(&mut self) -> Option<&mut Vec<Attribute>> {
                attributed!(@get self $node $($($variant)*)?)
            }
        }
    )*};
    (@get $self:ident $node:ident) => { Some(&mut $self.attrs) };
    (@get $self:ident $node:ident $($variant:ident)+) => {{
        $(if let syn::$node::$variant(inner) = $self { return Some(&mut inner.attrs); })+
        None
    }};
}

attributed! {
    Arm Field FieldPat FieldValue Variant
    FnArg { Receiver Typed }
    ForeignItem { Fn Macro Static Type }
    GenericParam { Const Lifetime Type }
    ImplItem { Const Fn Macro Type }
    TraitItem { Const Fn Macro Type }
    Item { Const Enum ExternCrate Fn ForeignMod Impl Macro Mod Static Struct Trait TraitAlias Type Union Use }
    Expr {
        Array Async Await Block Break Call Closure Const Continue Field ForLoop Group If Index Let Lit Loop Macro Match
        MethodCall Paren Path Range RawAddr Reference Repeat Return Struct Try Tuple Unary Unsafe While
    }
}

impl Attributed for Stmt {
    fn attributes(&mut self) -> Option<&mut Vec<Attribute>> {
        match self {
            Stmt::Local(local) => Some(&mut local.attrs),
            Stmt::Item(item) => item.attributes(),
            Stmt::Macro(call) => Some(&mut call.attrs),
            Stmt::Expr(expr, _) => leftmost(expr).attributes(),
        }
    }
}

/// The operand on which the parser hangs a statement's attributes.
fn leftmost(mut expr: &mut Expr) -> &mut Expr {
    loop {
        match expr {
            Expr::Assign(assign) => expr = &mut assign.left,
            Expr::Binary(binary) => expr = &mut binary.left,
            Expr::Cast(cast) => expr = &mut cast.expr,
            _ => return expr,
        }
    }
}

pub fn undecided() -> Attribute {
    let name = quote::format_ident!("{UNDECIDED}");
    parse_quote!(#[#name])
}

pub fn has_attribute(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident(name))
}

/// Wraps an expression so that it runs only in the given profile.
fn only_in(profiles: Profiles, body: &Stmt) -> Expr {
    let not = profiles.release.then(<Token![!]>::default);
    parse_quote_spanned!(body.span()=> if #not __std::debug_assertions() { #body })
}

impl Expander<'_> {
    /// Applies and removes the `cfg` and `cfg_attr` attributes, and says when their owner exists.
    pub fn evaluate(&self, attributes: &mut Vec<Attribute>) -> Profiles {
        let mut profiles = Profiles::BOTH;
        let mut pending = std::mem::take(attributes);
        pending.reverse();
        while let Some(attribute) = pending.pop() {
            if attribute.path().is_ident("cfg") {
                match attribute.parse_args_with(|input: ParseStream| self.config.sole_predicate(input)) {
                    Ok(holds) => profiles = profiles.and(holds),
                    Err(_) => attributes.push(undecided()),
                }
            } else if attribute.path().is_ident("cfg_attr") {
                pending.extend(self.conditional_attributes(&attribute).into_iter().rev());
            } else if attribute.path().is_ident("test") && !self.config.is_set("test", None) {
                profiles = Profiles::NEITHER;
            } else if !attribute.path().is_ident("doc") {
                attributes.push(attribute);
            }
        }
        profiles
    }

    fn conditional_attributes(&self, attribute: &Attribute) -> Vec<Attribute> {
        let parsed = attribute.parse_args_with(|input: ParseStream| {
            Ok((self.config.sole_predicate(input)?, Punctuated::<Meta, Token![,]>::parse_terminated(input)?))
        });
        let is_harmless = |meta: &Meta| {
            let harmless = ["allow", "cold", "deny", "doc", "expect", "inline", "must_use", "track_caller", "warn"];
            harmless.iter().any(|name| meta.path().is_ident(name))
        };
        match parsed {
            Ok((Profiles::BOTH, metas)) => {
                metas.into_iter().map(|meta| Attribute { meta, ..attribute.clone() }).collect()
            }
            Ok((profiles, metas)) if profiles == Profiles::NEITHER || metas.iter().all(is_harmless) => Vec::new(),
            _ => vec![undecided()],
        }
    }

    /// Whether the owner of these attributes stays. If that depends on the profile, it stays, marked.
    pub fn keeps_attributes(&self, attributes: &mut Vec<Attribute>) -> bool {
        let profiles = self.evaluate(attributes);
        if profiles.debug != profiles.release {
            attributes.push(undecided());
        }
        profiles != Profiles::NEITHER
    }

    pub fn keeps(&self, node: &mut impl Attributed) -> bool {
        node.attributes().is_none_or(|attributes| self.keeps_attributes(attributes))
    }

    pub fn configure_list<T: Attributed, P: Default>(&self, list: &mut Punctuated<T, P>) {
        if list.iter_mut().any(|node| node.attributes().is_some_and(|attributes| !attributes.is_empty())) {
            let had_trailing = list.trailing_punct();
            *list =
                std::mem::take(list).into_iter().filter_map(|mut node| self.keeps(&mut node).then_some(node)).collect();
            if had_trailing && !list.is_empty() {
                list.push_punct(P::default());
            }
        }
    }

    /// Drops the statements that are left out, and turns those of one profile into tests of the profile.
    pub fn configure_statements(&mut self, statements: Vec<Stmt>) -> Vec<Stmt> {
        let mut kept: Vec<(Profiles, Stmt)> = Vec::new();
        for mut statement in statements {
            let always_if = |keeps| if keeps { Profiles::BOTH } else { Profiles::NEITHER };
            let profiles = match &mut statement {
                Stmt::Item(item) => always_if(self.keeps_item(item)),
                Stmt::Local(local) => always_if(self.keeps_attributes(&mut local.attrs)),
                other => other.attributes().map_or(Profiles::BOTH, |attributes| self.evaluate(attributes)),
            };
            if profiles != Profiles::NEITHER {
                kept.push((profiles, statement));
            }
        }
        // A value for each profile, at the end of a block, is the block's value.
        if let [.., (first, then @ Stmt::Expr(_, None)), (second, otherwise @ Stmt::Expr(_, None))] = &kept[..]
            && *first == second.complement()
        {
            let test = only_in(*first, then);
            let choice = parse_quote_spanned!(otherwise.span()=> #test else { #otherwise });
            kept.splice(kept.len() - 2.., [(Profiles::BOTH, Stmt::Expr(choice, None))]);
        }
        let guarded = |(profiles, statement)| match profiles {
            Profiles::BOTH => statement,
            _ => Stmt::Expr(only_in(profiles, &statement), None),
        };
        kept.into_iter().map(guarded).collect()
    }

    /// As [`Expander::keeps`], and notes the functions of an item that is left out.
    pub fn keeps_item(&mut self, item: &mut Item) -> bool {
        let keeps = self.keeps(item);
        if !keeps {
            self.exclude_item(item);
        }
        keeps
    }

    fn exclude_item(&mut self, item: &Item) {
        let depth = self.path.len();
        match item {
            Item::Fn(function) => self.exclude(&function.sig.ident.to_string(), function),
            Item::Mod(module) => {
                self.path.push(module.ident.to_string());
                match &module.content {
                    Some((_, items)) => items.iter().for_each(|item| self.exclude_item(item)),
                    None => self.exclude("*", module),
                }
            }
            Item::Impl(block) => {
                self.path.push(type_name(&block.self_ty));
                block.items.iter().for_each(|member| self.exclude_member(member));
            }
            _ => {}
        }
        self.path.truncate(depth);
    }

    pub fn exclude_member(&mut self, member: &syn::ImplItem) {
        if let syn::ImplItem::Fn(method) = member {
            self.exclude(&method.sig.ident.to_string(), method);
        }
    }

    fn exclude(&mut self, name: &str, node: &impl Spanned) {
        let path = self.path.iter().map(String::as_str).chain([name]).collect::<Vec<_>>().join("::");
        self.excluded.push(Excluded { path, location: self.sources.locate(node.span()) });
    }
}

pub fn type_name(ty: &syn::Type) -> String {
    match ty {
        syn::Type::Path(path) if let Some(last) = path.path.segments.last() => last.ident.to_string(),
        _ => quote::ToTokens::to_token_stream(ty).to_string(),
    }
}
