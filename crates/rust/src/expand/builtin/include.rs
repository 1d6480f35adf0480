//! The macros that read a file: `include!`, `include_str!` and `include_bytes!`.

use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::quote_spanned;
use syn::LitStr;
use syn::parse::ParseStream;

use crate::expand::modules::normalised;
use crate::expand::walk::Expander;
use crate::source::Blanks;

/// More data is known only by its digest.
const MAX_LITERAL_BYTES: usize = 1 << 16;

impl Expander<'_> {
    /// The contents of the file. What cannot be modelled is a call that stays opaque, and that changes with the file.
    pub(super) fn include(&mut self, name: &str, input: ParseStream, span: Span) -> syn::Result<TokenStream> {
        let missing = || syn::Error::new(span, "cannot read the file");
        let written = syn::parse2::<LitStr>(self.concat(input, span)?)?.value();
        let user = &self.sources.files()[self.sources.locate(span).ok_or_else(missing)?.file].path;
        let path = normalised(&user.parent().ok_or_else(missing)?.join(written));
        let bytes = self.files.read_bytes(&path).ok_or_else(missing)?;
        self.budget = self.budget.checked_sub(bytes.len() / 64).ok_or_else(missing)?;
        let digest = Literal::u64_unsuffixed(self.sources.note_included(&path, &bytes));
        let literal = |mut literal: Literal| {
            literal.set_span(span);
            Some(TokenTree::from(literal).into())
        };
        let tokens = match (name, std::str::from_utf8(&bytes)) {
            ("include", Ok(_)) => {
                self.files.read(&path).and_then(|text| self.sources.lex(&path, text, Blanks::NONE).ok())
            }
            _ if bytes.len() > MAX_LITERAL_BYTES => None,
            ("include_str", Ok(text)) => literal(Literal::string(text)),
            ("include_bytes", _) => literal(Literal::byte_string(&bytes)),
            _ => None,
        };
        let name = quote::format_ident!("{name}", span = span);
        let opaque = || quote_spanned!(span=> __file::#name! { #digest });
        Ok(tokens.filter(|tokens| !declares_module_file(tokens)).unwrap_or_else(opaque))
    }
}

/// Such a module's file is looked for beside the included one, which the walk does not know.
fn declares_module_file(tokens: &TokenStream) -> bool {
    let trees: Vec<TokenTree> = tokens.clone().into_iter().collect();
    let is_declaration =
        |three: &[TokenTree]| matches!(three, [TokenTree::Ident(word), _, TokenTree::Punct(_)] if word == "mod");
    trees.windows(3).any(is_declaration)
        || trees.iter().any(|tree| matches!(tree, TokenTree::Group(group) if declares_module_file(&group.stream())))
}
