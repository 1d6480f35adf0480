//! `macro_rules!`: tokens in, tokens out.

mod fragment;
mod matcher;
mod template;
mod tokens;

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};

use matcher::{Matcher, Outcome};
use template::{Template, Transcriber};
use tokens::{Token, tokenize};

/// The rules of one macro.
#[derive(Debug)]
pub struct Rules(Vec<(Matcher, Template)>);

impl Rules {
    /// Reads the body of a definition; `None` if it is malformed.
    pub fn new(body: TokenStream, edition: u16) -> Option<Rules> {
        let tokens = tokenize(body);
        let rule = |tokens: &[Token]| match tokens {
            [pattern, arrow, body] if arrow.text == "=>" => {
                Some((Matcher::new(pattern.group()?.1, edition)?, Template::new(body.group()?.1)?))
            }
            _ => None,
        };
        let rules = tokens.split(|token| token.text == ";").filter(|tokens| !tokens.is_empty());
        rules.map(rule).collect::<Option<_>>().map(Rules)
    }

    /// Applies the first rule that matches, and takes the number of tokens written from `budget`.
    pub fn expand(
        &self,
        input: TokenStream,
        respan: &mut dyn FnMut(Span) -> Span,
        budget: &mut usize,
    ) -> Option<TokenStream> {
        let input: Rc<[Token]> = tokenize(input).into();
        *budget = budget.checked_sub(1)?;
        for (matcher, template) in &self.0 {
            match matcher.run(&input) {
                Outcome::Matched(bindings) => {
                    return Transcriber { bindings: &bindings, respan, budget, turns: Vec::new() }.transcribe(template);
                }
                Outcome::Mismatch => {}
                Outcome::Failed => break,
            }
        }
        None
    }
}
