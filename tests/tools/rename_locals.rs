//! Renames the local variables and parameters of Rust files, in place, for `just probe`.
//!
//! It resolves no names, so it leaves a variable alone if its name is called, or is in a macro's tokens, in that function.

use std::collections::BTreeSet;
use std::error::Error;

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Ident, Member, Signature};

fn main() -> Result<(), Box<dyn Error>> {
    for path in std::env::args().skip(1) {
        let mut text = std::fs::read_to_string(&path)?;
        let Ok(file) = syn::parse_str::<syn::File>(&text) else { continue };
        let mut edits = Edits::default();
        edits.visit_file(&file);
        for (at, addition) in edits.0.into_iter().rev() {
            text.insert_str(at, &addition);
        }
        std::fs::write(&path, text)?;
    }
    Ok(())
}

/// Text to insert, by offset.
#[derive(Default)]
struct Edits(BTreeSet<(usize, String)>);

impl Edits {
    fn function(&mut self, signature: &Signature, body: &Block) {
        let mut names = Names::default();
        names.visit_signature(signature);
        names.visit_block(body);
        for (name, is_shorthand) in &names.mentions {
            let text = name.to_string();
            if names.bound.contains(&text) && !names.kept.contains(&text) {
                let addition = if *is_shorthand { format!(": {text}_renamed") } else { "_renamed".into() };
                self.0.insert((name.span().byte_range().end, addition));
            }
        }
    }
}

impl Visit<'_> for Edits {
    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.function(&function.sig, &function.block);
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        self.function(&function.sig, &function.block);
    }

    fn visit_trait_item_fn(&mut self, function: &syn::TraitItemFn) {
        function.default.iter().for_each(|body| self.function(&function.sig, body));
    }
}

/// The names in one function.
#[derive(Default)]
struct Names {
    bound: BTreeSet<String>,
    kept: BTreeSet<String>,
    /// Each lone name, and whether it is a field's name too.
    mentions: Vec<(Ident, bool)>,
}

impl Names {
    fn keep(&mut self, tokens: impl ToTokens) {
        let text = tokens.to_token_stream().to_string();
        self.kept.extend(text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').map(str::to_owned));
    }
}

impl Visit<'_> for Names {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.bound.extend(Some(pattern.ident.to_string()).filter(|name| name.starts_with(char::is_lowercase)));
        self.mentions.push((pattern.ident.clone(), false));
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_field_pat(&mut self, field: &syn::FieldPat) {
        if field.colon_token.is_none() { self.keep(&field.member) } else { self.visit_pat(&field.pat) }
    }

    fn visit_field_value(&mut self, field: &syn::FieldValue) {
        match &field.member {
            Member::Named(name) if field.colon_token.is_none() => self.mentions.push((name.clone(), true)),
            _ => self.visit_expr(&field.expr),
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Path(path) => self.mentions.extend(path.path.get_ident().map(|name| (name.clone(), false))),
            Expr::Call(call) if matches!(*call.func, Expr::Path(_)) => self.keep(&call.func),
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.keep(&call.tokens);
    }
}
