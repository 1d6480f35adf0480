//! What can go wrong before there is anything to compare.

use std::fmt;
use std::path::PathBuf;

/// A position in a source file, as it was before preprocessing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The file, named as the caller named it.
    pub file: PathBuf,
    /// Counted from 1.
    pub line: u32,
    /// In characters, counted from 1.
    pub column: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file.display(), self.line, self.column)
    }
}

/// An unreadable or invalid file, a missing compiler, or a request that the file cannot meet.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// The cause.
    pub message: String,
    /// Where it is, if it is in a source file.
    pub location: Option<Location>,
    /// What to try.
    pub help: Option<String>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), location: None, help: None }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}
