//! Source files, and the way back from a token's span to a place in one of them.

mod config;
mod legacy;

use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream, TokenTree};
use rustc_hash::FxHashMap;

pub(crate) use config::Profiles;
pub use config::{Config, Dependency};

/// The parser recurses once for each bracket, so deeper nesting is refused.
const MAX_NESTING: usize = 256;

/// Where source text comes from: a folder, a git tree, or a test's table.
pub trait Files {
    /// The text of the file at `path`, or `None` if there is none.
    fn read(&self, path: &Path) -> Option<String>;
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
}

impl Sources {
    /// Every file read so far.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// Where a span lies. Tokens that a macro made lie at its call; those of the std model lie nowhere.
    pub fn locate(&self, span: Span) -> Option<Location> {
        match *self.origins.get(&span.file())? {
            Origin::File(file) => {
                let range = span.byte_range();
                Some(Location { file, start: range.start, end: range.end })
            }
            Origin::Expansion { call, .. } => call,
        }
    }

    /// Records a file and parses it.
    pub(crate) fn parse<T: syn::parse::Parse>(&mut self, path: &Path, text: String) -> Result<T, SourceError> {
        let lexed = blank_preamble(&text).parse::<TokenStream>();
        let index = self.files.len();
        self.files.push(SourceFile { path: path.to_owned(), text });
        let parsed = lexed.map_err(|error| syn::Error::new(error.span(), "unbalanced bracket or malformed token"));
        let parsed = parsed.and_then(|tokens| {
            if let Some(first) = tokens.clone().into_iter().next() {
                self.origins.insert(first.span().file(), Origin::File(index));
            }
            check_nesting(&tokens)?;
            syn::parse2(tokens.clone())
                .or_else(|error| syn::parse2(legacy::name_parameters(tokens, false)).or(Err(error)))
        });
        parsed.map_err(|error| {
            let file = self.files[index].clone();
            let range = error.span().byte_range();
            // An error at the end of the input has no span of its own.
            let range = if range == (0..0) { file.text.trim_end().len()..file.text.trim_end().len() } else { range };
            SourceError::Syntax { file, range, message: error.to_string() }
        })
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

/// Replaces a byte order mark and a `#!` line by spaces, which keeps every offset.
fn blank_preamble(text: &str) -> String {
    let mut rest = text.strip_prefix('\u{feff}').unwrap_or(text);
    if rest.strip_prefix("#!").is_some_and(|line| !line.trim_start().starts_with(['[', '/']) || line.starts_with('/')) {
        rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
    }
    " ".repeat(text.len() - rest.len()) + rest
}

/// Fails if brackets nest too deeply to parse.
pub(crate) fn check_nesting(tokens: &TokenStream) -> syn::Result<()> {
    let mut open = vec![tokens.clone().into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            Some(TokenTree::Group(group)) if open.len() > MAX_NESTING => {
                return Err(syn::Error::new(group.span_open(), format!("brackets nest more than {MAX_NESTING} deep")));
            }
            Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(open.pop()),
        }
    }
    Ok(())
}
