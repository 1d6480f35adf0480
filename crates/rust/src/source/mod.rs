//! Source files, and the way back from a token's span to a place in one of them.

mod bodies;
mod config;
mod nesting;
mod rewrite;
mod skim;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use rustc_hash::FxHashMap;

pub(crate) use bodies::Bodies;
pub(crate) use config::Profiles;
pub use config::{Config, Dependency};
pub(crate) use nesting::check_nesting;
pub(crate) use rewrite::parse_leniently;
pub(crate) use skim::{Blanks, macros_in, words_in};

/// Where source text comes from: a folder, a git tree, or a test's table.
pub trait Files {
    /// The text of the file at `path`, or `None` if there is none.
    fn read(&self, path: &Path) -> Option<String>;

    /// The same file as it is stored, for `include_bytes!` and its kin. Without it, they are opaque.
    fn read_bytes(&self, _path: &Path) -> Option<Vec<u8>> {
        None
    }

    /// Whether the file may differ from the version that it is compared with. If not, it is read far faster: its tests
    /// are not listed among what is left out, and a syntax error in a function shows only when that is lowered.
    fn is_edited(&self, _path: &Path) -> bool {
        true
    }
}

/// A file that was read.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The path that was given to [`Files::read`].
    pub path: PathBuf,
    /// The whole text.
    pub text: String,
}

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// An index into the list of files that were read.
    pub file: usize,
    /// The offset of the first byte.
    pub start: usize,
    /// The offset past the last byte.
    pub end: usize,
}

/// Why a crate could not be read.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SourceError {
    /// The crate's root file is missing.
    #[error("cannot read {}", .0.display())]
    Unreadable(PathBuf),
    /// A precondition uses a name that nothing declares.
    #[error("cannot find `{name}` in the precondition `{text}`, for `{function}`")]
    Undeclared {
        /// The name.
        name: String,
        /// The whole precondition.
        text: String,
        /// The path of the function that it is about.
        function: String,
    },
    /// A file is not valid Rust.
    #[error("syntax error in {}: {message}", file.path.display())]
    Syntax {
        /// The file at fault.
        file: SourceFile,
        /// The bytes at fault.
        range: std::ops::Range<usize>,
        /// What the parser expected.
        message: String,
    },
}

/// One lexed text. Spans keep no data of their own, so each macro expansion lexes a one-token text to get a fresh one.
#[derive(Clone, Copy, Debug)]
enum Origin {
    File(usize),
    Expansion { mark: usize, call: Option<Location> },
}

/// The files of one crate. Spans are local to a thread, so this must stay on the thread that parsed them.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    origins: FxHashMap<String, Origin>,
    /// The files that macros included, each with a digest.
    included: Vec<(PathBuf, u64)>,
    bodies: Rc<Bodies>,
}

impl Sources {
    /// Every file read so far.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub(crate) fn bodies(&self) -> Rc<Bodies> {
        self.bodies.clone()
    }

    pub(crate) fn included(&self) -> &[(PathBuf, u64)] {
        &self.included
    }

    /// Records that a macro includes a file, and gives its digest.
    pub(crate) fn note_included(&mut self, path: &Path, bytes: &[u8]) -> u64 {
        let digest = crate::digest::of(&bytes);
        self.included.push((path.to_owned(), digest));
        digest
    }

    /// Where a span lies. Tokens that a macro made lie at its call; those of the std model lie nowhere.
    pub fn locate(&self, span: Span) -> Option<Location> {
        let Some(&origin) = self.origins.get(&span.file()) else { return self.bodies.locate(span) };
        match origin {
            Origin::File(file) => {
                let range = span.byte_range();
                Some(Location { file, start: range.start, end: range.end })
            }
            Origin::Expansion { call, .. } => call,
        }
    }

    /// Records a file and parses it.
    pub(crate) fn parse<T: syn::parse::Parse>(
        &mut self,
        path: &Path,
        text: String,
        blanks: Blanks,
    ) -> Result<T, SourceError> {
        let tokens = self.lex(path, text, blanks)?;
        parse_leniently(T::parse, tokens).map_err(|error| self.in_last_file(&error))
    }

    /// As [`Sources::parse`], but gives the tokens.
    pub(crate) fn lex(&mut self, path: &Path, text: String, blanks: Blanks) -> Result<TokenStream, SourceError> {
        let (skimmed, bodies) = skim::skimmed(&text, blanks);
        for body in bodies {
            self.bodies.add(Location { file: self.files.len(), start: body.start, end: body.end }, &text[body]);
        }
        let lexed = skimmed.parse::<TokenStream>();
        self.files.push(SourceFile { path: path.to_owned(), text });
        let lexed = lexed.map_err(|error| syn::Error::new(error.span(), "unbalanced bracket or malformed token"));
        let tokens = lexed.and_then(|tokens| check_nesting(&tokens).map(|()| tokens));
        let tokens = tokens.map_err(|error| self.in_last_file(&error))?;
        if let Some(first) = tokens.clone().into_iter().next() {
            self.origins.insert(first.span().file(), Origin::File(self.files.len() - 1));
        }
        Ok(tokens)
    }

    fn in_last_file(&self, error: &syn::Error) -> SourceError {
        let (file, range) = (self.files[self.files.len() - 1].clone(), error.span().byte_range());
        // An error at the end of the input has no span of its own.
        let range = if range == (0..0) { file.text.trim_end().len()..file.text.trim_end().len() } else { range };
        SourceError::Syntax { file, range, message: error.to_string() }
    }

    /// A new span that carries a hygiene mark and lies at `call`.
    pub(crate) fn marked_span(&mut self, mark: usize, call: Span) -> Span {
        let (span, call) = (fresh_span(), self.locate(call));
        self.origins.insert(span.file(), Origin::Expansion { mark, call });
        span
    }

    /// The hygiene mark of a span, if a macro made it.
    pub(crate) fn mark(&self, span: Span) -> Option<usize> {
        match *self.origins.get(&span.file())? {
            Origin::File(_) => None,
            Origin::Expansion { mark, .. } => Some(mark),
        }
    }
}

/// A span that joins with no other.
pub(crate) fn fresh_span() -> Span {
    let token = "x".parse::<TokenStream>().ok().and_then(|tokens| tokens.into_iter().next());
    token.map_or_else(Span::call_site, |token| token.span())
}
