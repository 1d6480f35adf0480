//! Tokens as `macro_rules!` sees them: `=>` and `'a` are one token each, where `proc_macro2` has two.

use proc_macro2::{Delimiter, Punct, Spacing, TokenStream, TokenTree};
use smallvec::{SmallVec, smallvec};

const OPERATORS: &[&str] = &[
    "::", "->", "<-", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "^=", "&=", "|=", "<<",
    ">>", "..", "<<=", ">>=", "...", "..=",
];

/// One token, or one bracketed group.
#[derive(Clone, Debug)]
pub struct Token {
    /// Empty for a group.
    pub text: String,
    pub trees: SmallVec<[TokenTree; 1]>,
}

impl Token {
    pub fn first(&self) -> &TokenTree {
        &self.trees[0]
    }

    /// The brackets and contents, if this is a group.
    pub fn group(&self) -> Option<(Delimiter, TokenStream)> {
        match self.first() {
            TokenTree::Group(group) => Some((group.delimiter(), group.stream())),
            _ => None,
        }
    }

    pub fn is_ident(&self) -> bool {
        matches!(self.first(), TokenTree::Ident(_))
    }

    pub fn is_lifetime(&self) -> bool {
        matches!(self.first(), TokenTree::Punct(punct) if punct.as_char() == '\'')
    }

    pub fn is_literal(&self) -> bool {
        matches!(self.first(), TokenTree::Literal(_)) || self.text == "true" || self.text == "false"
    }

    fn continues_with(&self, next: &TokenTree) -> bool {
        let Some(TokenTree::Punct(last)) = self.trees.last() else { return false };
        match next {
            TokenTree::Ident(_) => last.as_char() == '\'',
            TokenTree::Punct(next) => {
                let extends = |operator: &&str| operator.strip_suffix(next.as_char()) == Some(&self.text);
                last.spacing() == Spacing::Joint && OPERATORS.iter().any(extends)
            }
            _ => false,
        }
    }

    /// Keeps this token from fusing with whatever is later put after it.
    fn seal(&mut self) {
        if let Some(TokenTree::Punct(last)) = self.trees.last_mut() {
            let span = last.span();
            *last = Punct::new(last.as_char(), Spacing::Alone);
            last.set_span(span);
        }
    }
}

/// Splits the top level of a stream into tokens.
pub fn tokenize(stream: TokenStream) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    for tree in stream {
        let text = if matches!(tree, TokenTree::Group(_)) { String::new() } else { tree.to_string() };
        match tokens.last_mut() {
            Some(last) if last.continues_with(&tree) => {
                last.text.push_str(&text);
                last.trees.push(tree);
            }
            _ => tokens.push(Token { text, trees: smallvec![tree] }),
        }
    }
    tokens.iter_mut().for_each(Token::seal);
    tokens
}

pub fn to_stream(tokens: &[Token]) -> TokenStream {
    tokens.iter().flat_map(|token| token.trees.iter().cloned()).collect()
}

/// How often a `$(..)` may repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kleene {
    Any,
    AtLeastOne,
    AtMostOne,
}

/// Reads the separator and operator that follow `$(..)`, and returns them with the tokens after them.
pub fn repetition_suffix(tokens: &[Token]) -> Option<(Option<Token>, Kleene, &[Token])> {
    let kleene = |token: &Token| match token.text.as_str() {
        "*" => Some(Kleene::Any),
        "+" => Some(Kleene::AtLeastOne),
        "?" => Some(Kleene::AtMostOne),
        _ => None,
    };
    let (first, rest) = tokens.split_first()?;
    if let Some(operator) = kleene(first) {
        return Some((None, operator, rest));
    }
    let (second, rest) = rest.split_first()?;
    Some((Some(first.clone()), kleene(second)?, rest))
}
