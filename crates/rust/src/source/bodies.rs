//! Function bodies that were blanked out of their files, to be parsed if they are ever needed.

use std::cell::RefCell;

use proc_macro2::{Span, TokenStream};
use rustc_hash::FxHashMap;

use super::{Location, check_nesting};

/// What stands between the braces of one body.
#[derive(Debug)]
struct Body {
    location: Location,
    text: std::rc::Rc<str>,
}

/// The bodies of one crate. The items share them with the sources, so they can be lexed while either is borrowed.
#[derive(Debug, Default)]
pub struct Bodies {
    all: RefCell<Vec<Body>>,
    /// Each body's number, by its file and its first byte.
    numbers: RefCell<FxHashMap<(usize, usize), usize>>,
    /// Where each text that was lexed starts, by the name that its spans give it.
    lexed: RefCell<FxHashMap<String, Location>>,
}

impl Bodies {
    pub(super) fn add(&self, location: Location, text: &str) {
        let mut all = self.all.borrow_mut();
        self.numbers.borrow_mut().insert((location.file, location.start), all.len());
        all.push(Body { location, text: text.into() });
    }

    /// The number of the body whose opening brace is at `brace`, the first time that it is asked for.
    pub fn take_after(&self, brace: Location) -> Option<usize> {
        self.numbers.borrow_mut().remove(&(brace.file, brace.start + 1))
    }

    pub fn text(&self, number: usize) -> std::rc::Rc<str> {
        self.all.borrow()[number].text.clone()
    }

    pub fn lex(&self, number: usize) -> Option<TokenStream> {
        let body = &self.all.borrow()[number];
        let tokens: TokenStream = body.text.parse().ok().filter(|tokens| check_nesting(tokens).is_ok())?;
        let first = tokens.clone().into_iter().next();
        self.lexed.borrow_mut().extend(first.map(|first| (first.span().file(), body.location)));
        Some(tokens)
    }

    pub(super) fn locate(&self, span: Span) -> Option<Location> {
        let (body, range) = (*self.lexed.borrow().get(&span.file())?, span.byte_range());
        Some(Location { file: body.file, start: body.start + range.start, end: body.start + range.end })
    }
}
