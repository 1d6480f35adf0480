//! The right side of a macro rule, and its transcription.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

use super::matcher::{Binding, Bindings};
use super::tokens::{Token, repetition_suffix, tokenize};

#[derive(Debug)]
enum Piece {
    Token(Token),
    Group(Group, Template),
    /// A `$` and a name, which stand for themselves if the rule binds no such name.
    Variable(Token, Token),
    Repeat(Template, Option<Token>),
}

#[derive(Debug)]
pub struct Template(Vec<Piece>);

/// The state of one transcription.
pub struct Transcriber<'a> {
    pub bindings: &'a Bindings,
    /// Gives the span that a token of the definition has in this expansion.
    pub respan: &'a mut dyn FnMut(Span) -> Span,
    /// How many more tokens may be written.
    pub budget: &'a mut usize,
    /// The current turn of each enclosing repetition.
    pub turns: Vec<usize>,
}

impl Template {
    pub fn new(body: TokenStream) -> Option<Template> {
        let tokens = tokenize(body);
        let mut rest = &tokens[..];
        let mut pieces = Vec::new();
        while let Some((token, after)) = rest.split_first() {
            rest = after;
            pieces.push(match (token.first(), after) {
                (_, [name, after @ ..]) if token.text == "$" && name.is_ident() => {
                    rest = after;
                    Piece::Variable(token.clone(), name.clone())
                }
                (_, [body, after @ ..]) if token.text == "$" => {
                    let (Delimiter::Parenthesis, body) = body.group()? else { return None };
                    let (separator, _, after) = repetition_suffix(after)?;
                    rest = after;
                    Piece::Repeat(Template::new(body)?, separator)
                }
                (TokenTree::Group(group), _) => Piece::Group(group.clone(), Template::new(group.stream())?),
                _ => Piece::Token(token.clone()),
            });
        }
        Some(Template(pieces))
    }
}

impl<'a> Transcriber<'a> {
    pub fn transcribe(&mut self, template: &Template) -> Option<TokenStream> {
        let mut output = Vec::new();
        self.append(template, &mut output)?;
        Some(output.into_iter().collect())
    }

    fn append(&mut self, template: &Template, output: &mut Vec<TokenTree>) -> Option<()> {
        for piece in &template.0 {
            *self.budget = self.budget.checked_sub(1)?;
            match piece {
                Piece::Token(token) => self.append_token(token, output),
                Piece::Group(original, inner) => {
                    let mut group = Group::new(original.delimiter(), self.transcribe(inner)?);
                    let is_fragment = original.delimiter() == Delimiter::None;
                    group.set_span(if is_fragment { original.span() } else { (self.respan)(original.span()) });
                    output.push(group.into());
                }
                Piece::Variable(dollar, name) => self.append_variable(dollar, name, output)?,
                Piece::Repeat(body, separator) => {
                    for turn in 0..self.turn_count(body)? {
                        if let Some(separator) = separator.as_ref().filter(|_| turn > 0) {
                            self.append_token(separator, output);
                        }
                        self.turns.push(turn);
                        self.append(body, output)?;
                        self.turns.pop();
                    }
                }
            }
        }
        Some(())
    }

    fn append_token(&mut self, token: &Token, output: &mut Vec<TokenTree>) {
        let span = (self.respan)(token.first().span());
        for mut tree in token.trees.iter().cloned() {
            tree.set_span(span);
            output.push(tree);
        }
    }

    fn append_variable(&mut self, dollar: &Token, name: &Token, output: &mut Vec<TokenTree>) -> Option<()> {
        if name.text == "crate" {
            output.push(Ident::new("crate", (self.respan)(name.first().span())).into());
        } else if self.bindings.contains_key(&name.text) {
            let Binding::One(tokens) = self.current(&name.text)? else { return None };
            *self.budget = self.budget.checked_sub(size(tokens))?;
            output.extend(tokens.clone());
        } else {
            self.append_token(dollar, output);
            self.append_token(name, output);
        }
        Some(())
    }

    /// What a variable stands for in the current turn.
    fn current(&self, name: &str) -> Option<&'a Binding> {
        self.turns.iter().try_fold(self.bindings.get(name)?, |binding, &turn| match binding {
            Binding::One(_) => Some(binding),
            Binding::Many(turns) => turns.get(turn),
        })
    }

    /// The length of the first variable in `body` that still repeats at this depth.
    fn turn_count(&self, body: &Template) -> Option<usize> {
        body.0.iter().find_map(|piece| match piece {
            Piece::Token(_) => None,
            Piece::Group(_, inner) | Piece::Repeat(inner, _) => self.turn_count(inner),
            Piece::Variable(_, name) => match self.current(&name.text)? {
                Binding::One(_) => None,
                Binding::Many(turns) => Some(turns.len()),
            },
        })
    }
}

/// Counts tokens at every depth, since a macro can double its input inside one group.
fn size(tokens: &TokenStream) -> usize {
    let inner = |tree| if let TokenTree::Group(group) = tree { size(&group.stream()) } else { 0 };
    tokens.clone().into_iter().map(|tree| 1 + inner(tree)).sum()
}
