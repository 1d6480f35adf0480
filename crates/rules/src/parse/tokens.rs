//! Rust's tokens as a flat list, and a cursor over it.

use proc_macro2::{TokenStream, TokenTree};

use crate::{Error, Excerpt, Span};

const TWO_CHARACTER_OPERATORS: [&str; 8] = ["==", "!=", "<=", ">=", "<<", ">>", "&&", "||"];

/// Where each token is. A bracket is a token of its own, and they balance.
pub fn lex(text: &str) -> Result<Vec<Span>, Error> {
    let stream: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
        let start = text.floor_char_boundary(error.span().byte_range().start);
        let message = match text[start..].chars().next() {
            Some('(' | '[' | '{') => "this bracket is never closed",
            Some(')' | ']' | '}') => "this bracket matches no other",
            Some('/') => "this comment is never closed",
            _ => "this is not a valid token",
        };
        Error::new(message, &(start..text.ceil_char_boundary(start + 1)))
    })?;
    let mut tokens: Vec<Span> = Vec::new();
    let mut open = vec![(stream.into_iter(), None)];
    while let Some((trees, close)) = open.last_mut() {
        let Some(tree) = trees.next() else {
            tokens.extend(close.take());
            open.pop();
            continue;
        };
        let span = tree.span().byte_range();
        match (tree, tokens.last_mut()) {
            // A documentation comment comes as the tokens of an attribute, each with the span of the whole comment.
            _ if span.len() > 1 && text[span.clone()].starts_with('/') => {}
            (TokenTree::Group(group), _) => {
                tokens.push(group.span_open().byte_range());
                open.push((group.stream().into_iter(), Some(group.span_close().byte_range())));
            }
            (_, Some(last)) if TWO_CHARACTER_OPERATORS.contains(&&text[last.start..span.end]) => last.end = span.end,
            _ => tokens.push(span),
        }
    }
    Ok(tokens)
}

/// The tokens that are left of a file, or of one clause.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    text: &'a str,
    tokens: &'a [Span],
    /// Where the last token that was taken ends.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, tokens: &'a [Span]) -> Self {
        Self { text, tokens, end: 0 }
    }

    pub fn peek(&self) -> Option<&'a str> {
        self.tokens.first().map(|span| &self.text[span.clone()])
    }

    /// The place of the next token, or the gap where it would be.
    pub fn span(&self) -> Span {
        self.tokens.first().map_or(self.end..self.end, Span::clone)
    }

    /// From `start` to the end of the last token that was taken.
    pub fn since(&self, start: &Span) -> Span {
        start.start..self.end
    }

    /// All that is left, as it is written.
    pub fn excerpt(&self) -> Excerpt {
        let span = self.span().start..self.tokens.last().map_or(self.end, |last| last.end);
        Excerpt { text: self.text[span.clone()].into(), span }
    }

    pub fn advance(&mut self) {
        if let [first, rest @ ..] = self.tokens {
            (self.end, self.tokens) = (first.end, rest);
        }
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_next = self.peek() == Some(token);
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = self.peek().map(|token| format!(", found `{token}`")).unwrap_or_default();
        Error::new(format!("expected {what}{found}"), &self.span())
    }

    pub fn name(&mut self, what: &str) -> Result<Excerpt, Error> {
        let is_name = |token: &&str| {
            *token != "_"
                && !token.starts_with(|first: char| first.is_numeric())
                && token.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        };
        let text = self.peek().filter(is_name).ok_or_else(|| self.expected(what))?;
        let name = Excerpt { text: text.into(), span: self.span() };
        self.advance();
        Ok(name)
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && self.peek() != Some(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Takes the tokens before the next `;` that is outside all brackets, and that `;`.
    pub fn clause(&mut self) -> Result<Self, Error> {
        let (start, mut depth) = (*self, 0usize);
        loop {
            match self.peek() {
                Some(";") if depth == 0 => break,
                Some("(" | "[" | "{") => depth += 1,
                Some(")" | "]" | "}") if depth > 0 => depth -= 1,
                Some(")" | "]" | "}") | None => return Err(Error::new("expected `;`", &(self.end..self.end))),
                Some(_) => {}
            }
            self.advance();
        }
        let tokens = &start.tokens[..start.tokens.len() - self.tokens.len()];
        if tokens.is_empty() {
            return Err(self.expected("an expression"));
        }
        self.advance();
        Ok(Self { tokens, ..start })
    }
}
