//! Records macro definitions, and expands one call.

use std::rc::Rc;

use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use rustc_hash::FxHashMap;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{ItemMacro, Macro};

use super::conditional::has_attribute;
use super::hygiene::Mark;
use super::rules::Rules;
use super::scope::{Definition, Resolution};
use super::walk::Expander;
use super::{UNDECIDED, builtin};
use crate::source::check_nesting;

/// rustc's default `recursion_limit`.
const MAX_DEPTH: usize = 128;

/// A definition that has been read keeps only its number in the tree, so that later passes find its place.
pub fn definition_number(item: &ItemMacro) -> Option<usize> {
    item.ident.as_ref()?;
    match item.mac.tokens.clone().into_iter().next()? {
        TokenTree::Literal(number) => number.to_string().parse().ok(),
        _ => None,
    }
}

impl Expander<'_> {
    /// Brings a `macro_rules!` item into scope.
    pub fn define(&mut self, item: &mut ItemMacro) {
        let Some(name) = &item.ident else { return };
        let known = definition_number(item).filter(|&number| self.scope.is_defined(number));
        let number = known.unwrap_or_else(|| {
            self.macros.push((name.unraw().to_string(), item.mac.tokens.clone()));
            let rules = Rules::new(std::mem::take(&mut item.mac.tokens), self.config.edition);
            self.scope.define(Definition {
                name: name.unraw().to_string(),
                rules: rules.filter(|_| !self.in_undecided && !has_attribute(&item.attrs, UNDECIDED)).map(Rc::new),
                exported: has_attribute(&item.attrs, "macro_export"),
            })
        });
        item.mac.tokens = TokenTree::from(Literal::usize_unsuffixed(number)).into();
        self.scope.bring_into_scope(number);
    }

    /// Expands a call by one step, and parses the result.
    pub fn expand_call<T>(&mut self, call: &Macro, parser: impl FnOnce(ParseStream) -> syn::Result<T>) -> Option<T> {
        if self.depth >= MAX_DEPTH {
            return None;
        }
        let span = call.path.span().join(call.delimiter.span().close()).unwrap_or_else(|| call.path.span());
        let tokens = match self.scope.resolve(&call.path, builtin::is_standard) {
            Resolution::Defined(definition, rules) => self.apply_rules(definition, &rules, call, span)?,
            Resolution::Standard(name) => self.expand_standard(&name, call.tokens.clone(), span).ok()?,
            Resolution::Unknown => return None,
        };
        parser.parse2(tokens).ok()
    }

    fn apply_rules(&mut self, definition: usize, rules: &Rules, call: &Macro, span: Span) -> Option<TokenStream> {
        let mut spans = FxHashMap::default();
        let (sources, marks) = (&mut *self.sources, &mut self.marks);
        let mut respan = |original| {
            let outer = sources.mark(original);
            *spans.entry(outer).or_insert_with(|| {
                marks.push(Mark { definition, outer });
                sources.marked_span(marks.len() - 1, span)
            })
        };
        let tokens = rules.expand(call.tokens.clone(), &mut respan, &mut self.budget)?;
        check_nesting(&tokens).ok()?;
        Some(tokens)
    }

    /// Runs `visit` on what an expansion produced.
    pub fn deeper(&mut self, visit: impl FnOnce(&mut Self)) {
        self.depth += 1;
        visit(self);
        self.depth -= 1;
    }
}
