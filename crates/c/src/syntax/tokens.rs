//! The preprocessor's output as tokens, each knowing the file and line that its line marker gives it.

use std::ops::Range;

use super::lexer::{TokenKind, tokens_of_line};

/// A run of tokens, both ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub first: u32,
    pub last: u32,
}

impl Span {
    pub fn of(range: &Range<usize>) -> Self {
        Self { first: range.start as u32, last: range.end.saturating_sub(1).max(range.start) as u32 }
    }

    pub fn indices(self) -> Range<usize> {
        self.first as usize..self.last as usize + 1
    }
}

/// Whose code a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    MainFile,
    UserHeader,
    SystemHeader,
}

/// What pragmas say about the layout of structs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Packing {
    #[default]
    Natural,
    /// No member is aligned to more than this many bytes.
    AtMost(u64),
    /// A pragma that equiv does not model changes it.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    start: u32,
    end: u32,
    pub line: u32,
    pub file: u32,
    pub kind: TokenKind,
    pub origin: Origin,
}

/// A whole translation unit's tokens.
#[derive(Default)]
pub(crate) struct Tokens {
    text: String,
    pub list: Vec<Token>,
    /// As line markers name them.
    pub files: Vec<String>,
    /// Each change of packing, with the index of the first token that it applies to.
    packing: Vec<(usize, Packing)>,
}

/// What the directives read so far say.
#[derive(Default)]
struct State {
    line: u32,
    file: u32,
    includes: Vec<Origin>,
    saved_packing: Vec<Packing>,
}

impl Tokens {
    pub fn new(text: String) -> Self {
        let mut tokens = Self { files: vec![String::new()], ..Self::default() };
        let mut state = State::default();
        let mut offset = 0;
        for line in text.split('\n') {
            state.line = state.line.saturating_add(1);
            if let Some(directive) = line.trim_start().strip_prefix('#') {
                tokens.directive(directive, &mut state);
            } else {
                let origin = state.includes.last().copied().unwrap_or(Origin::MainFile);
                tokens.list.extend(tokens_of_line(line).map(|(kind, range)| {
                    let (start, end) = ((offset + range.start) as u32, (offset + range.end) as u32);
                    Token { start, end, line: state.line, file: state.file, kind, origin }
                }));
            }
            offset += line.len() + 1;
        }
        Self { text, ..tokens }
    }

    /// The spelling of a token, with digraphs replaced; empty past the end.
    pub fn text(&self, index: usize) -> &str {
        let Some(token) = self.list.get(index) else { return "" };
        match &self.text[token.start as usize..token.end as usize] {
            "<:" => "[",
            ":>" => "]",
            "<%" => "{",
            "%>" => "}",
            text => text,
        }
    }

    pub fn is_word(&self, index: usize) -> bool {
        self.list.get(index).is_some_and(|token| token.kind == TokenKind::Word)
    }

    /// The identifiers and keywords among some tokens.
    pub fn words(&self, range: Range<usize>) -> impl Iterator<Item = &str> {
        range.filter(|&index| self.is_word(index)).map(|index| self.text(index))
    }

    /// The index after the bracket that closes the one at `open`.
    pub fn after_group(&self, open: usize) -> usize {
        let mut depth = 0usize;
        for index in open..self.list.len() {
            match self.text(index) {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 {
                return index + 1;
            }
        }
        self.list.len().max(open + 1)
    }

    /// The index after any attributes that start at `index`.
    pub fn after_attributes(&self, mut index: usize) -> usize {
        while matches!(self.text(index), "__attribute__" | "__attribute") {
            index = self.after_group(index + 1);
        }
        index
    }

    pub fn packing_at(&self, index: usize) -> Packing {
        self.packing.iter().rev().find(|(from, _)| *from <= index).map_or(Packing::Natural, |(_, packing)| *packing)
    }

    fn directive(&mut self, directive: &str, state: &mut State) {
        let words: Vec<&str> = tokens_of_line(directive).map(|(_, range)| &directive[range]).collect();
        match words.as_slice() {
            ["pragma", "pack", "(", arguments @ .., ")"] => {
                let packing = self.pack(arguments, &mut state.saved_packing);
                self.packing.push((self.list.len(), packing));
            }
            ["pragma", "scalar_storage_order" | "ms_struct", ..] => {
                self.packing.push((self.list.len(), Packing::Unknown))
            }
            [line, name, flags @ ..] if name.starts_with('"') => {
                state.line = line.parse::<u32>().unwrap_or(1).wrapping_sub(1).min(i32::MAX as u32);
                state.file = self.file_index(&name.trim_matches('"').replace("\\\\", "\\"));
                match flags {
                    ["1", "3", ..] => state.includes.push(Origin::SystemHeader),
                    ["1", ..] => state.includes.push(Origin::UserHeader),
                    ["2", ..] => drop(state.includes.pop()),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn pack(&self, arguments: &[&str], saved: &mut Vec<Packing>) -> Packing {
        let current = self.packing_at(self.list.len());
        let limit = |number: &str| match number.parse() {
            Ok(0) => Packing::Natural,
            Ok(bytes @ (1 | 2 | 4 | 8 | 16)) => Packing::AtMost(bytes),
            _ => Packing::Unknown,
        };
        if arguments.first() == Some(&"push") {
            saved.push(current);
        }
        match arguments {
            [] => Packing::Natural,
            ["pop"] => saved.pop().unwrap_or(current),
            ["push"] => current,
            [number] | ["push", ",", number] => limit(number),
            _ => Packing::Unknown,
        }
    }

    fn file_index(&mut self, name: &str) -> u32 {
        let index = self.files.iter().rposition(|file| file == name).unwrap_or_else(|| {
            self.files.push(name.to_owned());
            self.files.len() - 1
        });
        index as u32
    }
}
