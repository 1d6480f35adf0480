//! Iterators over the matches in a string, and over the parts between them.

#[at(str::MatchIndices)]
#[derive(Clone)]
pub struct MatchIndices<'a, P> {
    text: &'a str,
    pattern: P,
    from: usize,
    until: usize,
    is_done: bool,
}

impl<'a, P: Pattern> Iterator for MatchIndices<'a, P> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<(usize, &'a str)> {
        if replace(&mut self.is_done, true) {
            return None;
        }
        let (start, end) = self.pattern.__search(substring(self.text, 0, self.until), self.from)?;
        // After an empty match, the search goes on a character later.
        let next = if start < end { Some(end) } else { char_at(self.text, end, |_| true) };
        (self.from, self.is_done) = (next.unwrap_or(end), next.is_none());
        Some((start, substring(self.text, start, end)))
    }
}

impl<'a, P: Pattern> DoubleEndedIterator for MatchIndices<'a, P> {
    fn next_back(&mut self) -> Option<(usize, &'a str)> {
        if replace(&mut self.is_done, true) {
            return None;
        }
        let rest = substring(self.text, self.from, self.until);
        let (start, end) = self.pattern.__search_back(rest, rest.len())?;
        let next = if start < end { Some(start) } else { char_before(rest, start, |_| true) };
        (self.until, self.is_done) = (wrapping_add(self.from, next.unwrap_or(start)), next.is_none());
        Some((wrapping_add(self.from, start), substring(rest, start, end)))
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

impl<'a, P: Pattern> DoubleEndedIterator for Matches<'a, P> {
    fn next_back(&mut self) -> Option<&'a str> {
        Some(self.indices.next_back()?.1)
    }
}

/// Stands for every iterator that splits at a pattern, or, reversed, from the back.
#[at(str::Split, str::SplitN, str::SplitTerminator, str::SplitInclusive)]
#[derive(Clone)]
pub struct Split<'a, P> {
    separators: MatchIndices<'a, P>,
    start: usize,
    end: usize,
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
        (self.keeps_empty_end || start < self.end).then_some(substring(text, start, self.end))
    }
}

impl<'a, P: Pattern> Split<'a, P> {
    fn __last_part(&mut self) -> Option<&'a str> {
        if self.is_done {
            return None;
        }
        if let Some(left) = self.limit {
            self.limit = Some(left.checked_sub(1)?);
        }
        let (text, end) = (self.separators.text, self.end);
        if self.limit != Some(0) {
            if let Some((at, separator)) = self.separators.next_back() {
                let start = wrapping_add(at, separator.len());
                self.end = if self.keeps_separator { start } else { at };
                return Some(substring(text, start, end));
            }
        }
        self.is_done = true;
        Some(substring(text, self.start, end))
    }
}

impl<'a, P: Pattern> DoubleEndedIterator for Split<'a, P> {
    fn next_back(&mut self) -> Option<&'a str> {
        let part = self.__last_part()?;
        if !replace(&mut self.keeps_empty_end, true) && part.is_empty() { self.__last_part() } else { Some(part) }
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
        self.lines.next().map(without_line_end)
    }

    fn last(mut self) -> Option<&'a str> {
        self.next_back()
    }
}

impl<'a> DoubleEndedIterator for Lines<'a> {
    fn next_back(&mut self) -> Option<&'a str> {
        self.lines.next_back().map(without_line_end)
    }
}

fn without_line_end(line: &str) -> &str {
    line.strip_suffix('\n').map_or(line, |line| line.strip_suffix('\r').unwrap_or(line))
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
        while let Some(end) = char_at(text, self.start, |found| is_space(found, is_ascii)) {
            self.start = end;
        }
        let start = self.start;
        while let Some(end) = char_at(text, self.start, |found| !is_space(found, is_ascii)) {
            self.start = end;
        }
        (start < self.start).then_some(substring(text, start, self.start))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        unsupported("the `size_hint` of `split_whitespace`")
    }
}

impl<'a> DoubleEndedIterator for Words<'a> {
    fn next_back(&mut self) -> Option<&'a str> {
        let is_ascii = self.is_ascii;
        let rest =
            substring(self.text, self.start, self.text.len()).trim_end_matches(|found| is_space(found, is_ascii));
        let before = rest.trim_end_matches(|found| !is_space(found, is_ascii)).len();
        self.text = substring(self.text, 0, wrapping_add(self.start, before));
        (!rest.is_empty()).then_some(substring(rest, before, rest.len()))
    }
}

fn is_space(found: char, is_ascii: bool) -> bool {
    if is_ascii { found.is_ascii_whitespace() } else { found.is_whitespace() }
}

impl str {
    pub fn match_indices<P: Pattern>(&self, pattern: P) -> MatchIndices<'_, P> {
        MatchIndices { text: self, pattern, from: 0, until: self.len(), is_done: false }
    }

    pub fn matches<P: Pattern>(&self, pattern: P) -> Matches<'_, P> {
        Matches { indices: self.match_indices(pattern) }
    }

    pub fn split<P: Pattern>(&self, pattern: P) -> Split<'_, P> {
        Split {
            separators: self.match_indices(pattern),
            start: 0,
            end: self.len(),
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

    pub fn rsplit<P: Pattern>(&self, pattern: P) -> Rev<Split<'_, P>> {
        self.split(pattern).rev()
    }

    pub fn rsplitn<P: Pattern>(&self, count: usize, pattern: P) -> Rev<Split<'_, P>> {
        self.splitn(count, pattern).rev()
    }

    pub fn rsplit_terminator<P: Pattern>(&self, pattern: P) -> Rev<Split<'_, P>> {
        self.split_terminator(pattern).rev()
    }

    pub fn rmatches<P: Pattern>(&self, pattern: P) -> Rev<Matches<'_, P>> {
        self.matches(pattern).rev()
    }

    pub fn rmatch_indices<P: Pattern>(&self, pattern: P) -> Rev<MatchIndices<'_, P>> {
        self.match_indices(pattern).rev()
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
