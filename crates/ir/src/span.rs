//! Where an instruction came from.

use std::sync::Arc;

use crate::index::id;

id! {
    /// A file of [`Module::sources`](crate::Module::sources).
    FileId
}

/// A source file, kept so that reports can quote it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// The path as the user would write it.
    pub name: Arc<str>,
    /// The decoded text.
    pub text: Arc<str>,
}

impl Source {
    /// The line, counted from 1, that holds the byte at `offset`.
    pub fn line_of(&self, offset: u32) -> usize {
        1 + self.text.bytes().take(offset as usize).filter(|&byte| byte == b'\n').count()
    }
}

/// A range of bytes in a source file.
///
/// Code that the user did not write, such as a library model, has no span; reports then point at the nearest call
/// that has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}
