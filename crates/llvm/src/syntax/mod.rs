//! A recursive-descent parser for the text form of LLVM IR.
//!
//! Named types, attribute groups and metadata may be used before they are defined, so their definitions are found
//! first, and read where they are used.

mod attributes;
mod instructions;
mod items;
mod lexer;
mod values;

use rustc_hash::FxHashMap;

use crate::Error;
use crate::ast::{File, Type};
use lexer::{Kind, Token};

/// The limit on the nesting of types and constants.
const MAX_DEPTH: usize = 200;

type Result<T> = std::result::Result<T, Error>;

pub(crate) fn parse(text: &str) -> Result<File> {
    if u32::try_from(text.len()).is_err() {
        return Err(Error { message: "the file is larger than 4 GiB".into(), range: 0..0 });
    }
    let tokens = lexer::tokens(text)?;
    let (definitions, types, scope_numbers) = Default::default();
    let mut parser = Parser { text, tokens, at: 0, depth: 0, definitions, types, scope_numbers };
    for at in 0..parser.tokens.len() {
        parser.at = at;
        let is_definition = match parser.kind() {
            Kind::Local => parser.peek_at(2) == "type",
            kind => matches!(kind, Kind::Metadata | Kind::Hash),
        };
        if is_definition && parser.peek_at(1) == "=" {
            parser.definitions.insert(parser.peek(), at + 2);
        }
    }
    parser.at = 0;
    parser.file()
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    /// Where the right-hand side of each `%type`, `#0` and `!0` starts.
    definitions: FxHashMap<&'a str, usize>,
    /// The named types that have been read; `None` while one is being read.
    types: FxHashMap<&'a str, Option<Type>>,
    /// The alias scopes and domains of the current function.
    scope_numbers: FxHashMap<String, usize>,
}

impl<'a> Parser<'a> {
    fn token_at(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn kind(&self) -> Kind {
        self.token_at(0).kind
    }

    fn peek_at(&self, ahead: usize) -> &'a str {
        &self.text[self.token_at(ahead).range.clone()]
    }

    fn peek(&self) -> &'a str {
        self.peek_at(0)
    }

    fn starts_line(&self) -> bool {
        self.token_at(0).starts_line
    }

    fn next(&mut self) -> &'a str {
        let text = self.peek();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        text
    }

    fn eat(&mut self, wanted: &str) -> bool {
        let found = self.peek() == wanted;
        self.at += usize::from(found);
        found
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        let found = if self.kind() == Kind::End { "the end of the file".into() } else { format!("`{}`", self.peek()) };
        self.fail(format!("expected {what}, found {found}"))
    }

    fn fail<T>(&self, message: String) -> Result<T> {
        Err(Error { message, range: self.token_at(0).range.clone() })
    }

    fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.eat(wanted) { Ok(()) } else { self.expected(&format!("`{wanted}`")) }
    }

    fn number(&mut self) -> Result<u64> {
        let Ok(number) = self.peek().parse() else { return self.expected("a number") };
        self.next();
        Ok(number)
    }

    /// The text of a name or a string, without its sigil and quotes.
    fn name(&mut self, kind: Kind) -> Result<String> {
        if self.kind() != kind {
            return self.expected(if kind == Kind::String { "a string" } else { "a name" });
        }
        let sigil = usize::from(!matches!(kind, Kind::String | Kind::Word));
        Ok(String::from_utf8_lossy(&lexer::unquote(&self.next()[sigil..])).into_owned())
    }

    /// Items separated by commas, up to and including `close`.
    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return self.expected(&format!("`,` or `{close}`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return self.fail(format!("types or constants are nested more than {MAX_DEPTH} deep"));
        }
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        result
    }

    /// Reads the definition of the name that comes next, and moves past that name.
    fn follow<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let Some(&start) = self.definitions.get(self.peek()) else {
            return self.fail(format!("`{}` is not defined", self.peek()));
        };
        let after = std::mem::replace(&mut self.at, start) + 1;
        let result = self.nested(read);
        self.at = after;
        result
    }

    /// Skips one token, or a whole group in brackets, and returns the indices of what it skipped.
    fn skip_group(&mut self) -> std::ops::Range<usize> {
        let (start, mut depth) = (self.at, 0usize);
        loop {
            match self.next() {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 || self.kind() == Kind::End {
                return start..self.at;
            }
        }
    }

    /// Skips to the next line that starts outside brackets, and returns the indices of what it skipped.
    fn skip_line(&mut self) -> std::ops::Range<usize> {
        let start = self.at;
        while !self.starts_line() && self.peek() != "}" {
            self.skip_group();
        }
        start..self.at
    }

    /// The names of one kind among some tokens.
    fn names_among(&mut self, tokens: std::ops::Range<usize>, kind: Kind) -> Vec<String> {
        let resume = self.at;
        let mut name_at = |at: usize| {
            self.at = at;
            (self.kind() == kind).then(|| self.name(kind).ok())?
        };
        let names = tokens.filter_map(&mut name_at).collect();
        self.at = resume;
        names
    }

    /// The bytes from `start` to the end of the last token read.
    fn range_from(&self, start: usize) -> std::ops::Range<usize> {
        start..self.tokens[self.at.saturating_sub(1)].range.end.max(start)
    }
}
