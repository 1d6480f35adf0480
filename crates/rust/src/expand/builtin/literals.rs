//! The macros that make string literals: `concat!` and `stringify!`.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Expr, Lit, LitStr, Token, UnOp};

use crate::expand::walk::Expander;

impl Expander<'_> {
    pub(super) fn concat(&mut self, input: ParseStream, span: Span) -> syn::Result<TokenStream> {
        let mut text = String::new();
        for mut part in Punctuated::<Expr, Token![,]>::parse_terminated(input)? {
            self.deeper(|this| this.visit_expr_mut(&mut part));
            text += &literal_text(&part).ok_or_else(|| input.error("expected a literal"))?;
        }
        self.budget = self.budget.checked_sub(text.len()).ok_or_else(|| input.error("too much text"))?;
        Ok(LitStr::new(&text, span).into_token_stream())
    }
}

fn literal_text(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => Some(format!("-{}", literal_text(expr)?)),
        Expr::Lit(literal) => match &literal.lit {
            Lit::Str(text) => Some(text.value()),
            Lit::Char(character) => Some(character.value().into()),
            Lit::Int(number) => Some(number.base10_digits().to_owned()),
            Lit::Float(number) if !number.to_string().contains(['e', 'E']) => Some(number.base10_digits().to_owned()),
            Lit::Bool(truth) => Some(truth.value.to_string()),
            _ => None,
        },
        _ => None,
    }
}

/// Only a single token is handled: how rustc spaces several is not specified.
pub(super) fn stringify(input: ParseStream, span: Span) -> syn::Result<TokenStream> {
    let mut tokens: TokenStream = input.parse()?;
    loop {
        let text = match &tokens.into_iter().collect::<Vec<_>>()[..] {
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => {
                tokens = group.stream();
                continue;
            }
            [] => String::new(),
            [only] if !matches!(only, TokenTree::Group(_)) => only.to_string(),
            _ => return Err(input.error("more than one token")),
        };
        return Ok(LitStr::new(&text, span).into_token_stream());
    }
}
