//! Puts off parsing a function's body until it is lowered, which few ever are.
//!
//! That is done for derived functions, and for those of unedited files that use no macros but std's: such a body means
//! the same wherever it is expanded. In the tree it is one statement of raw tokens: `@ number` for a text among the
//! [`Bodies`], or `@ { .. }`.

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;
use syn::parse::Parser;
use syn::{Block, Expr, Stmt};

use super::builtin::is_standard;
use super::scope::Resolution;
use super::walk::Expander;
use crate::source::{Bodies, Config, Sources, macros_in, parse_leniently};

enum Deferred {
    Text(usize),
    Tokens(TokenStream),
}

fn raw(tokens: TokenStream) -> Vec<Stmt> {
    vec![Stmt::Expr(Expr::Verbatim(tokens), None)]
}

/// The statements that stand for `tokens`, which hold no macro.
pub fn of_tokens(tokens: &TokenStream) -> Vec<Stmt> {
    raw(quote!(@ { #tokens }))
}

fn deferred(block: &Block) -> Option<Deferred> {
    let [Stmt::Expr(Expr::Verbatim(tokens), None)] = &block.stmts[..] else { return None };
    match &tokens.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Punct(_), TokenTree::Literal(number)] => number.to_string().parse().ok().map(Deferred::Text),
        [TokenTree::Punct(mark), TokenTree::Group(group)] if mark.as_char() == '@' => {
            Some(Deferred::Tokens(group.stream()))
        }
        _ => None,
    }
}

/// The text of a body that has not been parsed.
pub fn text_of(block: &Block, bodies: &Bodies) -> Option<std::rc::Rc<str>> {
    if let Deferred::Text(number) = deferred(block)? { Some(bodies.text(number)) } else { None }
}

/// What does not parse becomes an expression that has no model.
fn statements(number: usize, bodies: &Bodies) -> Vec<Stmt> {
    let parsed = bodies.lex(number).and_then(|tokens| parse_leniently(Block::parse_within, tokens).ok());
    parsed.unwrap_or_else(|| raw(TokenTree::from(Literal::string(&bodies.text(number))).into()))
}

/// A body parsed and expanded, if that was put off.
pub fn completed(block: &Block, bodies: &Bodies, edition: u16) -> Option<Block> {
    let brace_token = block.brace_token;
    match deferred(block)? {
        Deferred::Tokens(tokens) => Some(Block { brace_token, stmts: Block::parse_within.parse2(tokens).ok()? }),
        Deferred::Text(number) => {
            let mut block = Block { brace_token, stmts: statements(number, bodies) };
            let config = Config { edition, ..Config::default() };
            super::alone(&mut Sources::default(), &config, |expander| {
                syn::visit_mut::VisitMut::visit_block_mut(expander, &mut block);
            });
            Some(block)
        }
    }
}

impl Expander<'_> {
    /// Gives a block its statements, if they were blanked out. Those of a function may be put off instead, unless
    /// it is part of another item, whose fingerprint must cover them.
    pub fn restore(&mut self, block: &mut Block, is_function: bool) {
        let brace = block.stmts.is_empty().then(|| self.sources.locate(block.brace_token.span.open())).flatten();
        let bodies = self.sources.bodies();
        let Some(number) = brace.and_then(|brace| bodies.take_after(brace)) else { return };
        block.stmts =
            if is_function && !self.in_block && macros_in(&bodies.text(number)).all(|name| self.stands_alone(name)) {
                let number = Literal::usize_unsuffixed(number);
                raw(quote!(@ #number))
            } else {
                statements(number, &bodies)
            };
    }

    /// Whether a name means, here, a macro of std that depends on nothing around it.
    fn stands_alone(&mut self, name: &str) -> bool {
        if !is_standard(name) || name == "cfg" || name.starts_with("include") {
            return false;
        }
        let path = quote::format_ident!("{name}").into();
        matches!(self.scope.resolve(&path, is_standard), Resolution::Standard(meant) if meant == name)
    }
}
