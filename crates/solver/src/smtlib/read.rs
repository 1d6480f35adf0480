//! Reads S-expressions one at a time, never looking past the end of one, so that a client can wait for each answer.

use std::io::{self, BufRead};

use rustc_hash::FxHashMap;

/// The text of a token, interned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Word(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Item {
    Symbol(Word),
    /// A number, bit-vector, string or keyword, as it was written.
    Literal(Word),
    /// The items of the list follow it, up to this position.
    List(u32),
}

#[derive(Default)]
pub(super) struct Words {
    ids: FxHashMap<Box<[u8]>, Word>,
    texts: Vec<Box<str>>,
}

impl Words {
    pub fn intern(&mut self, bytes: &[u8]) -> Word {
        if let Some(&word) = self.ids.get(bytes) {
            return word;
        }
        let word = Word(self.texts.len() as u32);
        self.texts.push(String::from_utf8_lossy(bytes).into());
        self.ids.insert(bytes.into(), word);
        word
    }
}

/// One S-expression, flat, so that neither building nor dropping it recurses.
#[derive(Default)]
pub(super) struct Tree {
    items: Vec<Item>,
    words: Words,
}

/// A part of a [`Tree`].
#[derive(Clone, Copy)]
pub(super) struct Expr<'a> {
    tree: &'a Tree,
    at: usize,
}

impl<'a> Expr<'a> {
    fn end(self) -> usize {
        if let Item::List(end) = self.tree.items[self.at] { end as usize } else { self.at + 1 }
    }

    /// The members of a list; none for a token.
    pub fn items(self) -> impl Iterator<Item = Expr<'a>> + Clone {
        let within = move |at: usize| (at < self.end()).then_some(Expr { at, ..self });
        std::iter::successors(within(self.at + 1), move |item| within(item.end()))
    }

    pub fn is_list(self) -> bool {
        matches!(self.tree.items[self.at], Item::List(_))
    }

    pub fn symbol(self) -> Option<Word> {
        if let Item::Symbol(word) = self.tree.items[self.at] { Some(word) } else { None }
    }

    /// The text of a token; empty for a list.
    pub fn text(self) -> &'a str {
        match self.tree.items[self.at] {
            Item::Symbol(word) | Item::Literal(word) => &self.tree.words.texts[word.0 as usize],
            Item::List(_) => "",
        }
    }

    /// The expression written out again.
    pub fn show(self) -> String {
        let (mut out, mut ends) = (String::new(), Vec::new());
        for at in self.at..self.end() {
            if !out.is_empty() && !out.ends_with('(') {
                out.push(' ');
            }
            match self.tree.items[at] {
                Item::Symbol(_) => out += &crate::print::quote(Expr { at, ..self }.text()),
                Item::Literal(_) => out += Expr { at, ..self }.text(),
                Item::List(end) => {
                    out.push('(');
                    ends.push(end as usize);
                }
            }
            while ends.pop_if(|end| *end == at + 1).is_some() {
                out.push(')');
            }
        }
        out
    }

    /// The start of the expression, for a message.
    pub fn excerpt(self) -> String {
        let text = self.show();
        text.char_indices().nth(60).map_or(text.clone(), |(cut, _)| format!("{}...", &text[..cut]))
    }
}

pub(super) struct Reader<R> {
    input: R,
    token: Vec<u8>,
    line: u64,
    /// The line on which the last expression began.
    pub first_line: u64,
}

fn ends_token(byte: u8) -> bool {
    byte <= b' ' || matches!(byte, b'(' | b')' | b';' | b'|' | b'"')
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Reader<R> {
        Reader { input, token: Vec::new(), line: 1, first_line: 1 }
    }

    /// The next expression or a syntax error; `None` at the end of the input.
    pub fn next<'a>(&mut self, tree: &'a mut Tree) -> io::Result<Option<Result<Expr<'a>, &'static str>>> {
        tree.items.clear();
        let mut open: Vec<usize> = Vec::new();
        while tree.items.is_empty() || !open.is_empty() {
            if tree.items.is_empty() {
                self.first_line = self.line;
            }
            let Some(byte) = self.peek()? else {
                return Ok((!open.is_empty()).then_some(Err("the input ends before a closing parenthesis")));
            };
            self.input.consume(1);
            self.token.clear();
            match byte {
                b'\n' => self.line += 1,
                ..=b' ' => {}
                b';' => self.take_until(|byte| byte == b'\n')?,
                b'(' => {
                    open.push(tree.items.len());
                    tree.items.push(Item::List(0));
                }
                b')' => match open.pop() {
                    Some(start) => tree.items[start] = Item::List(tree.items.len() as u32),
                    None => return Ok(Some(Err("a closing parenthesis has no opening one"))),
                },
                b'|' | b'"' if !self.take_quoted(byte)? => {
                    return Ok(Some(Err("the input ends before a closing quote")));
                }
                b'|' => tree.items.push(Item::Symbol(tree.words.intern(&self.token))),
                b'"' => tree.items.push(Item::Literal(tree.words.intern(&[b"\"", &self.token[..], b"\""].concat()))),
                _ => {
                    self.token.push(byte);
                    self.take_until(ends_token)?;
                    let word = tree.words.intern(&self.token);
                    tree.items.push(if matches!(byte, b'0'..=b'9' | b'#' | b':') {
                        Item::Literal(word)
                    } else {
                        Item::Symbol(word)
                    });
                }
            }
        }
        Ok(Some(Ok(Expr { tree, at: 0 })))
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.input.fill_buf()?.first().copied())
    }

    fn take_until(&mut self, stop: impl Fn(u8) -> bool) -> io::Result<()> {
        loop {
            let buffer = self.input.fill_buf()?;
            let found = buffer.iter().position(|&byte| stop(byte));
            let length = found.unwrap_or(buffer.len());
            self.token.extend_from_slice(&buffer[..length]);
            self.input.consume(length);
            if found.is_some() || length == 0 {
                return Ok(());
            }
        }
    }

    /// Reads up to the closing quote, and tells whether there was one. In a string, two quotes stand for one.
    fn take_quoted(&mut self, quote: u8) -> io::Result<bool> {
        loop {
            self.take_until(|byte| byte == quote)?;
            if self.peek()?.is_none() {
                return Ok(false);
            }
            self.input.consume(1);
            if quote != b'"' || self.peek()? != Some(quote) {
                self.line += self.token.iter().filter(|&&byte| byte == b'\n').count() as u64;
                return Ok(true);
            }
            self.input.consume(1);
            self.token.extend([quote, quote]);
        }
    }
}
