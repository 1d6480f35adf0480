//! Searching strings.

/// What a string can be searched for. Positions are character boundaries.
trait Pattern {
    /// The end of a match that starts at `start`.
    fn __match_at(&mut self, text: &str, start: usize) -> Option<usize>;

    /// The start of a match that ends at `end`.
    fn __match_before(&mut self, text: &str, end: usize) -> Option<usize>;

    /// The start and end of the first match from `from` on.
    fn __search(&mut self, text: &str, from: usize) -> Option<(usize, usize)> {
        let mut start = from;
        loop {
            if let Some(end) = self.__match_at(text, start) {
                return Some((start, end));
            }
            if start >= text.len() {
                return None;
            }
            start = decode_char(text.as_bytes(), start).1;
        }
    }

    /// The start and end of the last match up to `until`.
    fn __search_back(&mut self, text: &str, until: usize) -> Option<(usize, usize)> {
        let mut end = until;
        loop {
            if let Some(start) = self.__match_before(text, end) {
                return Some((start, end));
            }
            if end == 0 {
                return None;
            }
            end = decode_char_before(text.as_bytes(), end).1;
        }
    }
}

fn char_at<F: FnOnce(char) -> bool>(text: &str, start: usize, test: F) -> Option<usize> {
    if start >= text.len() {
        return None;
    }
    let (found, end) = decode_char(text.as_bytes(), start);
    test(found).then_some(end)
}

fn char_before<F: FnOnce(char) -> bool>(text: &str, end: usize, test: F) -> Option<usize> {
    if end == 0 {
        return None;
    }
    let (found, start) = decode_char_before(text.as_bytes(), end);
    test(found).then_some(start)
}

/// An ASCII character is its one byte wherever that stands, which spares the decoding.
impl Pattern for char {
    fn __match_at(&mut self, text: &str, start: usize) -> Option<usize> {
        let wanted = *self;
        if !wanted.is_ascii() {
            return char_at(text, start, |found| found == wanted);
        }
        (start < text.len() && *seq_get(text.as_bytes(), start) == wanted as u8).then_some(wrapping_add(start, 1))
    }

    fn __match_before(&mut self, text: &str, end: usize) -> Option<usize> {
        let wanted = *self;
        if !wanted.is_ascii() {
            return char_before(text, end, |found| found == wanted);
        }
        (end > 0 && *seq_get(text.as_bytes(), wrapping_sub(end, 1)) == wanted as u8).then_some(wrapping_sub(end, 1))
    }

    fn __search(&mut self, text: &str, from: usize) -> Option<(usize, usize)> {
        for start in from..text.len() {
            if self.is_ascii() || text.is_char_boundary(start) {
                if let Some(end) = self.__match_at(text, start) {
                    return Some((start, end));
                }
            }
        }
        None
    }
}

#[each(Text in str | String | &str)]
impl<'a> Pattern for &'a Text {
    fn __match_at(&mut self, text: &str, start: usize) -> Option<usize> {
        let wanted = self.as_bytes();
        let is_match = wanted.len() <= wrapping_sub(text.len(), start)
            && seq_equal(seq_slice(text.as_bytes(), start, wanted.len()), wanted);
        is_match.then_some(wrapping_add(start, wanted.len()))
    }

    fn __match_before(&mut self, text: &str, end: usize) -> Option<usize> {
        let wanted = self.as_bytes();
        let start = end.checked_sub(wanted.len())?;
        seq_equal(seq_slice(text.as_bytes(), start, wanted.len()), wanted).then_some(start)
    }
}

impl<F: FnMut(char) -> bool> Pattern for F {
    fn __match_at(&mut self, text: &str, start: usize) -> Option<usize> {
        char_at(text, start, |found| (*self)(found))
    }

    fn __match_before(&mut self, text: &str, end: usize) -> Option<usize> {
        char_before(text, end, |found| (*self)(found))
    }
}

impl<'a> Pattern for &'a [char] {
    fn __match_at(&mut self, text: &str, start: usize) -> Option<usize> {
        char_at(text, start, |found| self.contains(&found))
    }

    fn __match_before(&mut self, text: &str, end: usize) -> Option<usize> {
        char_before(text, end, |found| self.contains(&found))
    }
}

impl<const N: usize> Pattern for [char; N] {
    fn __match_at(&mut self, text: &str, start: usize) -> Option<usize> {
        self.as_slice().__match_at(text, start)
    }

    fn __match_before(&mut self, text: &str, end: usize) -> Option<usize> {
        self.as_slice().__match_before(text, end)
    }
}

impl<'a, const N: usize> Pattern for &'a [char; N] {
    fn __match_at(&mut self, text: &str, start: usize) -> Option<usize> {
        self.as_slice().__match_at(text, start)
    }

    fn __match_before(&mut self, text: &str, end: usize) -> Option<usize> {
        self.as_slice().__match_before(text, end)
    }
}

/// Where the matches at the start of a text end.
fn skip_matches<P: Pattern>(text: &str, pattern: &mut P) -> usize {
    let mut start = 0;
    while let Some(end) = P::__match_at(pattern, text, start) {
        if end == start {
            break;
        }
        start = end;
    }
    start
}

/// Where the matches at the end of a text start, from `limit` on.
fn skip_matches_back<P: Pattern>(text: &str, pattern: &mut P, limit: usize) -> usize {
    let mut end = text.len();
    while end > limit {
        match P::__match_before(pattern, text, end) {
            Some(start) if start < end => end = start,
            _ => break,
        }
    }
    end
}

impl str {
    pub fn starts_with<P: Pattern>(&self, mut pattern: P) -> bool {
        pattern.__match_at(self, 0).is_some()
    }

    pub fn ends_with<P: Pattern>(&self, mut pattern: P) -> bool {
        pattern.__match_before(self, self.len()).is_some()
    }

    pub fn strip_prefix<P: Pattern>(&self, mut pattern: P) -> Option<&str> {
        Some(substring(self, pattern.__match_at(self, 0)?, self.len()))
    }

    pub fn strip_suffix<P: Pattern>(&self, mut pattern: P) -> Option<&str> {
        Some(substring(self, 0, pattern.__match_before(self, self.len())?))
    }

    pub fn contains<P: Pattern>(&self, mut pattern: P) -> bool {
        pattern.__search(self, 0).is_some()
    }

    pub fn find<P: Pattern>(&self, mut pattern: P) -> Option<usize> {
        Some(pattern.__search(self, 0)?.0)
    }

    pub fn rfind<P: Pattern>(&self, mut pattern: P) -> Option<usize> {
        Some(pattern.__search_back(self, self.len())?.0)
    }

    pub fn split_once<P: Pattern>(&self, mut pattern: P) -> Option<(&str, &str)> {
        let (start, end) = pattern.__search(self, 0)?;
        Some((substring(self, 0, start), substring(self, end, self.len())))
    }

    pub fn rsplit_once<P: Pattern>(&self, mut pattern: P) -> Option<(&str, &str)> {
        let (start, end) = pattern.__search_back(self, self.len())?;
        Some((substring(self, 0, start), substring(self, end, self.len())))
    }

    pub fn trim_start_matches<P: Pattern>(&self, mut pattern: P) -> &str {
        substring(self, skip_matches(self, &mut pattern), self.len())
    }

    pub fn trim_end_matches<P: Pattern>(&self, mut pattern: P) -> &str {
        substring(self, 0, skip_matches_back(self, &mut pattern, 0))
    }

    pub fn trim_matches<P: Pattern>(&self, mut pattern: P) -> &str {
        let start = skip_matches(self, &mut pattern);
        // The first character that stays is not tested again.
        let limit = char_at(self, start, |_| true).unwrap_or(start);
        substring(self, start, skip_matches_back(self, &mut pattern, limit))
    }

    pub fn trim_start(&self) -> &str {
        self.trim_start_matches(char::is_whitespace)
    }

    pub fn trim_end(&self) -> &str {
        self.trim_end_matches(char::is_whitespace)
    }

    pub fn trim(&self) -> &str {
        self.trim_start().trim_end()
    }
}
