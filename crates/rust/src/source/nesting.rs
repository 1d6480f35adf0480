//! Refuses tokens whose syntax tree may be too deep: the parser, and each walk after it, recurses once for each level.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree, token_stream};

const MAX_BRACKETS: usize = 256;
/// Operators, `else if` and `<` nest without brackets, and each level takes at least one token.
const MAX_CHAIN: usize = 20_000;

/// The tokens within one pair of brackets, as far as they have been read.
struct Level {
    tokens: token_stream::IntoIter,
    /// The length of the chain that leads to the brackets.
    base: usize,
    /// The same, with the tokens of the current item, statement, arm or element.
    chain: usize,
    /// How many `<` are open, and whether a closure's parameters are: there, a comma does not end the chain.
    angles: usize,
    in_parameters: bool,
    previous: Previous,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Previous {
    Value,
    Name,
    Block,
    /// Punctuation that joins what follows.
    Joint(char),
    Other,
}

impl Level {
    fn new(tokens: TokenStream, base: usize) -> Self {
        let tokens = tokens.into_iter();
        Level { tokens, base, chain: base, angles: 0, in_parameters: false, previous: Previous::Other }
    }

    fn read(&mut self, token: &TokenTree) {
        let ends_chain = match token {
            TokenTree::Punct(punct) => self.punctuation(punct.as_char()),
            TokenTree::Ident(word) => {
                self.previous == Previous::Block && word != "else" && word != "as" && word != "in"
            }
            TokenTree::Literal(_) => self.previous == Previous::Block,
            TokenTree::Group(_) => false,
        };
        if ends_chain {
            (self.chain, self.angles, self.in_parameters) = (self.base, 0, false);
        }
        self.chain += 1;
        self.previous = match token {
            TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint => Previous::Joint(punct.as_char()),
            TokenTree::Punct(_) => Previous::Other,
            TokenTree::Ident(word) if word == "move" || word == "return" || word == "break" => Previous::Other,
            TokenTree::Ident(_) => Previous::Name,
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Previous::Block,
            TokenTree::Group(_) | TokenTree::Literal(_) => Previous::Value,
        };
    }

    /// Whether a mark ends the chain.
    fn punctuation(&mut self, mark: char) -> bool {
        match (mark, self.previous) {
            (';', _) | ('#', Previous::Block) | ('>', Previous::Joint('=')) => return true,
            (',', _) => return self.angles == 0 && !self.in_parameters,
            ('<', Previous::Joint('<')) => self.angles = self.angles.saturating_sub(1),
            ('<', Previous::Value) | ('>', Previous::Joint('-')) | ('|', Previous::Joint('|')) => {}
            ('<', _) => self.angles += 1,
            ('>', _) => self.angles = self.angles.saturating_sub(1),
            ('|', Previous::Other | Previous::Joint(_)) => self.in_parameters = true,
            _ => {}
        }
        false
    }
}

/// Fails if `tokens` nest too deeply to parse.
pub fn check_nesting(tokens: &TokenStream) -> syn::Result<()> {
    let mut open = vec![Level::new(tokens.clone(), 0)];
    while let (depth, Some(level)) = (open.len(), open.last_mut()) {
        let Some(token) = level.tokens.next() else {
            open.pop();
            continue;
        };
        level.read(&token);
        match (token, level.chain) {
            (token, chain) if chain > MAX_CHAIN => {
                let message = format!("one expression or type is longer than the limit of {MAX_CHAIN} tokens");
                return Err(syn::Error::new(token.span(), message));
            }
            (TokenTree::Group(group), _) if depth > MAX_BRACKETS => {
                return Err(syn::Error::new(group.span_open(), format!("brackets nest more than {MAX_BRACKETS} deep")));
            }
            (TokenTree::Group(group), chain) => open.push(Level::new(group.stream(), chain)),
            _ => {}
        }
    }
    Ok(())
}
