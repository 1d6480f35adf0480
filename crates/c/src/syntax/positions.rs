//! Maps tokens back to the bytes of the files that they came from.
//!
//! Line markers give the file and line. Columns are lost in preprocessing, so each line's tokens are matched against
//! the source line from both ends; what is left in the middle came from macros, and maps to the text that names them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::lexer::tokens_of_line;
use super::{Span, Tokens};
use crate::{Location, encoding};

struct Text {
    text: Arc<str>,
    line_starts: Vec<usize>,
}

impl Text {
    fn new(text: String) -> Self {
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { text: text.into(), line_starts }
    }

    fn line(&self, number: u32) -> Option<Range<usize>> {
        let start = *self.line_starts.get((number as usize).checked_sub(1)?)?;
        Some(start..self.line_starts.get(number as usize).map_or(self.text.len(), |next| next - 1))
    }
}

/// The files that line markers name. Headers are read when a span first points into them.
pub(crate) struct SourceMap {
    main: (PathBuf, Text),
    files: Vec<(PathBuf, OnceLock<Option<Text>>)>,
}

impl SourceMap {
    pub fn new(paths: Vec<PathBuf>, main_path: &Path, main_text: String) -> Self {
        let files = paths.into_iter().map(|path| (path, OnceLock::new())).collect();
        Self { main: (main_path.to_owned(), Text::new(main_text)), files }
    }

    pub fn main_text(&self) -> &str {
        &self.main.1.text
    }

    pub fn is_main(&self, file: u32) -> bool {
        self.files[file as usize].0 == self.main.0
    }

    /// A file as reports quote it.
    pub fn source(&self, file: u32) -> equiv_ir::Source {
        let text = self.text(file).map_or_else(|| "".into(), |text| text.text.clone());
        equiv_ir::Source { name: self.files[file as usize].0.to_string_lossy().into(), text }
    }

    pub fn positions<'a>(&'a self, tokens: &'a Tokens) -> Positions<'a> {
        Positions { sources: self, tokens, known: FxHashMap::default() }
    }

    fn text(&self, file: u32) -> Option<&Text> {
        if self.is_main(file) {
            return Some(&self.main.1);
        }
        let (path, text) = &self.files[file as usize];
        // A `#line` directive can name anything, a device included.
        let read = || std::fs::read(Some(path).filter(|path| path.is_file())?).ok();
        text.get_or_init(|| Some(Text::new(encoding::to_readable(&encoding::to_byte_encoding(&read()?))))).as_ref()
    }
}

/// Answers for one thread, which remembers the lines that it has matched.
pub(crate) struct Positions<'a> {
    sources: &'a SourceMap,
    tokens: &'a Tokens,
    known: FxHashMap<usize, Range<usize>>,
}

impl Positions<'_> {
    /// The file and bytes of a span, unless its file cannot be read.
    pub fn bytes(&mut self, span: Span) -> Option<(u32, Range<usize>)> {
        let [first, last] = [span.first, span.last].map(|at| at as usize);
        let (file, start) = (self.tokens.list.get(first)?.file, self.token(first)?);
        let end = self.tokens.list.get(last).filter(|token| token.file == file).and_then(|_| self.token(last));
        Some((file, start.start..end.map_or(start.end, |end| end.end.max(start.end))))
    }

    pub fn location(&mut self, span: Span) -> Location {
        let token = self.tokens.list[span.first as usize];
        let before = self.bytes(span).and_then(|(file, bytes)| {
            let text = self.sources.text(file)?;
            Some(text.text.get(text.line(token.line)?.start..bytes.start)?.chars().count())
        });
        let file = self.sources.files[token.file as usize].0.clone();
        Location { file, line: token.line, column: before.unwrap_or(0) as u32 + 1 }
    }

    fn token(&mut self, index: usize) -> Option<Range<usize>> {
        if !self.known.contains_key(&index) {
            self.match_line(index)?;
        }
        self.known.get(&index).cloned()
    }

    fn match_line(&mut self, index: usize) -> Option<()> {
        let list = &self.tokens.list;
        let on_line = |at: &usize| (list[*at].file, list[*at].line) == (list[index].file, list[index].line);
        let text = self.sources.text(list[index].file)?;
        let line = text.line(list[index].line)?;
        let output = (0..=index).rev().take_while(on_line).last()?..(index..list.len()).take_while(on_line).last()? + 1;
        let shifted = |(_, bytes): (_, Range<usize>)| bytes.start + line.start..bytes.end + line.start;
        let written: Vec<Range<usize>> = tokens_of_line(&text.text[line.clone()]).map(shifted).collect();
        let same =
            |(at, bytes): &(usize, &Range<usize>)| text.text.get((*bytes).clone()) == Some(self.tokens.text(*at));
        let head = output.clone().zip(&written).take_while(same).count();
        let tail = output.clone().skip(head).rev().zip(written[head..].iter().rev()).take_while(same).count();
        let middle = &written[head..written.len() - tail];
        let macros = middle.first().zip(middle.last()).map_or(line, |(first, last)| first.start..last.end);
        for (position, at) in output.clone().enumerate() {
            let bytes = match output.end - at {
                _ if position < head => &written[position],
                from_end if from_end <= tail => &written[written.len() - from_end],
                _ => &macros,
            };
            self.known.insert(at, bytes.clone());
        }
        Some(())
    }
}
