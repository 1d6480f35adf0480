//! Iterators over the matches in a string, and over the parts between them.

#[at(str::MatchIndices)]
#[derive(Clone)]
pub struct MatchIndices<'a, P> {
    text: &'a str,
    pattern: P,
    from: usize,
}

impl<'a, P: Pattern> Iterator for MatchIndices<'a, P> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<(usize, &'a str)> {
        let from = replace(&mut self.from, usize::MAX);
        if from > self.text.len() {
            return None;
        }
        let (start, end) = self.pattern.__search(self.text, from)?;
        // After an empty match, the search goes on a character later.
        self.from = if start < end { end } else { char_at(self.text, end, |_| true).unwrap_or(usize::MAX) };
        Some((start, substring(self.text, start, end)))
    }
}

#[at(str::Matches)]
#[derive(Clone)]
pub struct Matches<'a, P> {
    indices: MatchIndices<'a, P>,
}

impl<'a, P: Pattern> Iterator for Matches<'a, P> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        Some(self.indices.next()?.1)
    }
}

/// Stands for every iterator that splits forwards.
#[at(str::Split, str::SplitN, str::SplitTerminator, str::SplitInclusive)]
#[derive(Clone)]
pub struct Split<'a, P> {
    separators: MatchIndices<'a, P>,
    start: usize,
    is_done: bool,
    limit: Option<usize>,
    keeps_separator: bool,
    keeps_empty_end: bool,
}

impl<'a, P: Pattern> Iterator for Split<'a, P> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        if self.is_done {
            return None;
        }
        if let Some(left) = self.limit {
            self.limit = Some(left.checked_sub(1)?);
        }
        let (text, start) = (self.separators.text, self.start);
        if self.limit != Some(0) {
            if let Some((at, separator)) = self.separators.next() {
                self.start = wrapping_add(at, separator.len());
                return Some(substring(text, start, if self.keeps_separator { self.start } else { at }));
            }
        }
        self.is_done = true;
        (self.keeps_empty_end || start < text.len()).then_some(substring(text, start, text.len()))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, None)
    }
}

#[at(str::Lines)]
#[derive(Clone)]
pub struct Lines<'a> {
    lines: Split<'a, char>,
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let line = self.lines.next()?;
        Some(line.strip_suffix('\n').map_or(line, |line| line.strip_suffix('\r').unwrap_or(line)))
    }
}

#[at(str::SplitWhitespace, str::SplitAsciiWhitespace)]
#[derive(Clone)]
pub struct Words<'a> {
    text: &'a str,
    start: usize,
    is_ascii: bool,
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let (text, is_ascii) = (self.text, self.is_ascii);
        let is_space = |found: char| if is_ascii { found.is_ascii_whitespace() } else { found.is_whitespace() };
        while let Some(end) = char_at(text, self.start, is_space) {
            self.start = end;
        }
        let start = self.start;
        while let Some(end) = char_at(text, self.start, |found| !is_space(found)) {
            self.start = end;
        }
        (start < self.start).then_some(substring(text, start, self.start))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        unsupported("the `size_hint` of `split_whitespace`")
    }
}

impl str {
    pub fn match_indices<P: Pattern>(&self, pattern: P) -> MatchIndices<'_, P> {
        MatchIndices { text: self, pattern, from: 0 }
    }

    pub fn matches<P: Pattern>(&self, pattern: P) -> Matches<'_, P> {
        Matches { indices: self.match_indices(pattern) }
    }

    pub fn split<P: Pattern>(&self, pattern: P) -> Split<'_, P> {
        Split {
            separators: self.match_indices(pattern),
            start: 0,
            is_done: false,
            limit: None,
            keeps_separator: false,
            keeps_empty_end: true,
        }
    }

    pub fn splitn<P: Pattern>(&self, count: usize, pattern: P) -> Split<'_, P> {
        Split { limit: Some(count), ..self.split(pattern) }
    }

    pub fn split_terminator<P: Pattern>(&self, pattern: P) -> Split<'_, P> {
        Split { keeps_empty_end: false, ..self.split(pattern) }
    }

    pub fn split_inclusive<P: Pattern>(&self, pattern: P) -> Split<'_, P> {
        Split { keeps_separator: true, keeps_empty_end: false, ..self.split(pattern) }
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines { lines: self.split_inclusive('\n') }
    }

    pub fn split_whitespace(&self) -> Words<'_> {
        Words { text: self, start: 0, is_ascii: false }
    }

    pub fn split_ascii_whitespace(&self) -> Words<'_> {
        Words { text: self, start: 0, is_ascii: true }
    }

    pub fn replace<P: Pattern>(&self, pattern: P, new: &str) -> String {
        replace_matches(self, self.match_indices(pattern), new)
    }

    pub fn replacen<P: Pattern>(&self, pattern: P, new: &str, count: usize) -> String {
        replace_matches(self, self.match_indices(pattern).take(count), new)
    }
}

fn replace_matches<'a, I: Iterator<Item = (usize, &'a str)>>(text: &'a str, matches: I, new: &str) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for (at, old) in matches {
        result.push_str(substring(text, copied, at));
        result.push_str(new);
        copied = wrapping_add(at, old.len());
    }
    result + substring(text, copied, text.len())
}
