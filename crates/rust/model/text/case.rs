//! Upper and lower case, which are modelled for ASCII.

#[at(char::ToUppercase, char::ToLowercase)]
#[derive(Clone)]
pub struct CaseMapping {
    first: Option<char>,
    rest: Chars<'static>,
}

/// The characters that one stands for, of which there is at least one.
#[pure]
fn unicode_case(value: char, is_upper: bool) -> (char, &'static str) {
    opaque()
}

#[pure]
fn unicode_text_case(text: &str, is_upper: bool) -> String {
    opaque()
}

fn case_mapping(value: char, ascii: char, is_upper: bool) -> CaseMapping {
    let (first, rest) = if value.is_ascii() { (ascii, "") } else { unicode_case(value, is_upper) };
    CaseMapping { first: Some(first), rest: rest.chars() }
}

impl char {
    pub fn to_uppercase(self) -> CaseMapping {
        case_mapping(self, self.to_ascii_uppercase(), true)
    }

    pub fn to_lowercase(self) -> CaseMapping {
        case_mapping(self, self.to_ascii_lowercase(), false)
    }
}

impl Iterator for CaseMapping {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        self.first.take().or_else(|| self.rest.next())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        exactly(Clone::clone(self).count())
    }
}

impl ExactSizeIterator for CaseMapping {}

impl Display for CaseMapping {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        if let Some(first) = self.first {
            output.write_char(first)?;
        }
        output.write_str(self.rest.as_str())
    }
}

impl str {
    pub fn to_uppercase(&self) -> String {
        if self.is_ascii() { self.to_ascii_uppercase() } else { unicode_text_case(self, true) }
    }

    pub fn to_lowercase(&self) -> String {
        if self.is_ascii() { self.to_ascii_lowercase() } else { unicode_text_case(self, false) }
    }
}
