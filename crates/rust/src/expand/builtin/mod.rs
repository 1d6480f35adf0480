//! The macros of std, expanded into calls to the model.

mod arguments;
mod include;
mod literals;

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Expr, Pat, Token};

use super::atom;
use super::walk::Expander;

const NAMES: &[&str] = &[
    "addr_of",
    "addr_of_mut",
    "assert",
    "assert_eq",
    "assert_ne",
    "cfg",
    "concat",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "include",
    "include_bytes",
    "include_str",
    "matches",
    "panic",
    "print",
    "println",
    "stringify",
    "todo",
    "try",
    "unimplemented",
    "unreachable",
    "vec",
    "write",
    "writeln",
];

pub fn is_standard(name: &str) -> bool {
    NAMES.contains(&name)
}

/// An expression, and the comma after it if there is more.
fn operand(input: ParseStream) -> syn::Result<proc_macro2::Group> {
    let expr = input.parse()?;
    if !input.is_empty() {
        input.parse::<Token![,]>()?;
    }
    Ok(atom(&expr))
}

impl Expander<'_> {
    pub fn expand_standard(&mut self, name: &str, tokens: TokenStream, span: Span) -> syn::Result<TokenStream> {
        crate::source::parse_leniently(|input| self.standard(name, input, span), tokens)
    }

    fn standard(&mut self, name: &str, input: ParseStream, span: Span) -> syn::Result<TokenStream> {
        match name {
            "assert" | "assert_eq" | "assert_ne" => self.assertion(name, input, span),
            "debug_assert" | "debug_assert_eq" | "debug_assert_ne" => {
                let assertion = self.assertion(&name["debug_".len()..], input, span)?;
                Ok(quote_spanned!(span=> if __std::debug_assertions() { #assertion; }))
            }
            "addr_of" => operand(input).map(|place| quote_spanned!(span=> &raw const #place)),
            "addr_of_mut" => operand(input).map(|place| quote_spanned!(span=> &raw mut #place)),
            "panic" => self.panic("explicit panic", input, span),
            "todo" => self.panic("not yet implemented", input, span),
            "unimplemented" => self.panic("not implemented", input, span),
            "unreachable" => self.panic("internal error: entered unreachable code", input, span),
            "cfg" => Ok(match self.config.sole_predicate(input).map(|holds| (holds.debug, holds.release))? {
                (true, false) => quote_spanned!(span=> __std::debug_assertions()),
                (false, true) => quote_spanned!(span=> !__std::debug_assertions()),
                (always, _) => quote_spanned!(span=> #always),
            }),
            "concat" => self.concat(input, span),
            "include" | "include_bytes" | "include_str" => self.include(name, input, span),
            "stringify" => literals::stringify(input, span),
            "matches" => matches(input, span),
            "try" => operand(input).map(|result| quote_spanned!(span=> #result?)),
            "vec" => vector(input, span),
            "write" | "writeln" => {
                let target = operand(input)?;
                let text = self.format_arguments(input, name == "writeln", span)?;
                Ok(quote_spanned!(span=> #target.write_fmt(#text)))
            }
            "format_args" => self.format_arguments(input, false, span),
            "format" | "print" | "println" | "eprint" | "eprintln" => {
                let text = self.format_arguments(input, name.ends_with("ln"), span)?;
                let consumer = quote::format_ident!("{}_arguments", name.trim_end_matches("ln"), span = span);
                Ok(quote_spanned!(span=> __std::#consumer(#text)))
            }
            _ => Err(input.error("a macro of std that has no model")),
        }
    }

    fn assertion(&mut self, name: &str, input: ParseStream, span: Span) -> syn::Result<TokenStream> {
        let first = operand(input)?;
        let second = if name == "assert" { None } else { Some(operand(input)?) };
        let panic = self.panic("assertion failed", input, span)?;
        let Some(second) = second else { return Ok(quote_spanned!(span=> if !#first { #panic })) };
        let negation = (name == "assert_eq").then(|| Token![!](span));
        Ok(quote_spanned! {span=>
            match (&#first, &#second) {
                (__left, __right) => if #negation (*__left == *__right) { #panic },
            }
        })
    }
}

fn matches(input: ParseStream, span: Span) -> syn::Result<TokenStream> {
    let value = operand(input)?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let keyword = input.parse::<Option<Token![if]>>()?;
    let guard = keyword.map(|_| input.parse::<Expr>()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok(quote_spanned!(span=> match #value { #pattern #keyword #guard => true, _ => false }))
}

fn vector(input: ParseStream, span: Span) -> syn::Result<TokenStream> {
    if input.is_empty() {
        return Ok(quote_spanned!(span=> __std::Vec::new()));
    }
    let first = atom(&input.parse()?);
    if input.parse::<Option<Token![;]>>()?.is_some() {
        let length = atom(&input.parse()?);
        return Ok(quote_spanned!(span=> __std::vec_repeat(#first, #length)));
    }
    input.parse::<Option<Token![,]>>()?;
    let rest = Punctuated::<Expr, Token![,]>::parse_terminated(input)?;
    Ok(quote_spanned!(span=> __std::vec_from_array([#first, #rest])))
}
