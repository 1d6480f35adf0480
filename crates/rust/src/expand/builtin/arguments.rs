//! A format string with its values, as `format_args!` and `panic!` take them.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::visit_mut::VisitMut;
use syn::{Expr, Lit, LitStr, Token};

use crate::expand::atom;
use crate::expand::format::{self, Argument, Count, Piece, Spec};
use crate::expand::walk::Expander;

/// The values to format, in the order of their evaluation, each with its name if it has one.
struct Values {
    list: Vec<(Option<String>, Expr)>,
    /// That of the format string, whose hygiene a captured variable shares.
    template: Span,
    span: Span,
}

impl Values {
    fn parse(input: ParseStream, template: Span, span: Span) -> syn::Result<Values> {
        let mut list = Vec::new();
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            let mut name = None;
            if input.peek(Ident::peek_any) && input.peek2(Token![=]) && !input.peek2(Token![==]) {
                name = Some(input.call(Ident::parse_any)?.unraw().to_string());
                input.parse::<Token![=]>()?;
            }
            list.push((name, input.parse()?));
        }
        Ok(Values { list, template, span })
    }

    fn variable(&self, position: usize) -> Ident {
        format_ident!("__value{position}", span = self.span)
    }

    /// The variable that holds a reference to an argument. A name that was not given is captured.
    fn reference(&mut self, argument: &Argument) -> Option<Ident> {
        let position = match argument {
            Argument::Position(position) => Some(*position).filter(|&position| position < self.list.len())?,
            Argument::Name(name) => match self.list.iter().position(|(given, _)| given.as_ref() == Some(name)) {
                Some(position) => position,
                None => {
                    let mut captured = syn::parse_str::<Ident>(name).ok().or_else(|| keyword(name))?;
                    captured.set_span(self.template);
                    self.list.push((Some(name.clone()), syn::parse_quote!(#captured)));
                    self.list.len() - 1
                }
            },
        };
        Some(self.variable(position))
    }

    /// Evaluates the values, keeping their temporaries alive, and then `body`.
    fn around(&self, body: TokenStream) -> TokenStream {
        if self.list.is_empty() {
            return body;
        }
        let values = self.list.iter().map(|(_, value)| atom(value));
        let variables = (0..self.list.len()).map(|position| self.variable(position));
        quote_spanned!(self.span=> match (#(&#values,)*) { (#(#variables,)*) => #body })
    }

    fn count(&mut self, count: Option<&Count>) -> Option<TokenStream> {
        Some(match count {
            None => quote_spanned!(self.span=> __std::Option::None),
            Some(&Count::Fixed(number)) => {
                let number = usize::from(number);
                quote_spanned!(self.span=> __std::Option::Some(#number))
            }
            Some(Count::Given(argument)) => {
                let number = self.reference(argument)?;
                quote_spanned!(self.span=> __std::format_count(#number))
            }
        })
    }

    /// The options that a `Formatter` shows to the value's `fmt`.
    fn options(&mut self, spec: &Spec) -> Option<TokenStream> {
        if *spec == (Spec { style: spec.style.clone(), ..Spec::default() }) && spec.style.len() < 2 {
            return Some(quote_spanned!(self.span=> __std::plain_format()));
        }
        let (precision, width) = (self.count(spec.precision.as_ref())?, self.count(spec.width.as_ref())?);
        let debug_hex = spec.style.strip_suffix('?').and_then(|base| base.chars().next());
        let [fill, align, sign, debug_hex] =
            [spec.fill, spec.align, spec.sign, debug_hex].map(|flag| flag.unwrap_or(' '));
        let Spec { alternate, zero, .. } = spec;
        Some(quote_spanned! {self.span=>
            __std::format_options(#fill, #align, #sign, #alternate, #zero, #width, #precision, #debug_hex)
        })
    }

    /// An expression that appends a piece to `__text`.
    fn append(&mut self, piece: &Piece) -> Option<TokenStream> {
        let span = self.span;
        let (argument, spec, spec_text) = match piece {
            Piece::Text(text) => return Some(quote_spanned!(span=> __std::format_text(__text, #text))),
            Piece::Value(argument, spec, text) => (argument, spec, text),
        };
        let (value, options) = (self.reference(argument)?, self.options(spec)?);
        let name = match spec.style.as_str() {
            "" => "display",
            "?" | "x?" | "X?" => "debug",
            "x" => "lower_hex",
            "X" => "upper_hex",
            "o" => "octal",
            "b" => "binary",
            "e" => "lower_exp",
            "E" => "upper_exp",
            _ => return None,
        };
        let function = format_ident!("format_{name}", span = span);
        let through_trait = quote_spanned!(span=> __std::#function(__text, #value, #options));
        let is_given = |count: &Option<Count>| matches!(count, Some(Count::Given(_)));
        if is_given(&spec.width) || is_given(&spec.precision) || name.ends_with("exp") || spec.style.len() > 1 {
            return Some(through_trait);
        }
        Some(quote_spanned! {span=>
            if __std::is_scalar(#value) {
                __std::format_text(__text, __std::format_scalar(#value, #spec_text))
            } else {
                #through_trait
            }
        })
    }
}

/// A keyword that a format string captures: `self`, or the name of a raw identifier.
fn keyword(name: &str) -> Option<Ident> {
    if name == "self" { Some(Ident::new(name, Span::call_site())) } else { syn::parse_str(&format!("r#{name}")).ok() }
}

impl Expander<'_> {
    /// The format string, which may be made by macros; or else the expression in its place.
    fn template(&mut self, input: ParseStream) -> syn::Result<Result<LitStr, Expr>> {
        let mut expr = input.parse()?;
        self.deeper(|this| this.visit_expr_mut(&mut expr));
        Ok(match expr {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Ok(text),
            other => Err(other),
        })
    }

    /// An expression for the model's `Arguments`.
    pub(super) fn format_arguments(
        &mut self,
        input: ParseStream,
        newline: bool,
        span: Span,
    ) -> syn::Result<TokenStream> {
        let malformed = || syn::Error::new(span, "expected a format string");
        let template =
            if input.is_empty() { LitStr::new("", span) } else { self.template(input)?.map_err(|_| malformed())? };
        let mut values = Values::parse(input, template.span(), span)?;
        let pieces = format::parse(&(template.value() + if newline { "\n" } else { "" })).ok_or_else(malformed)?;
        let steps =
            pieces.iter().map(|piece| values.append(piece)).collect::<Option<Vec<_>>>().ok_or_else(malformed)?;
        Ok(values.around(quote_spanned!(span=> {
            let __text = __std::no_arguments();
            #(let __text = #steps;)*
            __text
        })))
    }

    /// A panic's message is never compared, so its values are evaluated but not formatted.
    pub(super) fn panic(&mut self, default: &str, input: ParseStream, span: Span) -> syn::Result<TokenStream> {
        let template = if input.is_empty() { Ok(LitStr::new(default, span)) } else { self.template(input)? };
        let mut values = Values::parse(input, span, span)?;
        let message = match template {
            Ok(text) => text.value(),
            Err(Expr::Macro(_)) => default.to_owned(),
            Err(payload) => {
                values.list.insert(0, (None, payload));
                default.to_owned()
            }
        };
        Ok(values.around(quote_spanned!(span=> __std::panic(#message))))
    }
}
