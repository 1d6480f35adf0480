//! The grammar of format strings.

/// A reference to one of the values after the string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    Position(usize),
    Name(String),
}

/// A width or a precision.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Count {
    Fixed(u16),
    Given(Argument),
}

/// What follows the colon in `{:>8.2}`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spec {
    pub fill: Option<char>,
    /// One of `<`, `^` and `>`.
    pub align: Option<char>,
    pub sign: Option<char>,
    pub alternate: bool,
    pub zero: bool,
    pub width: Option<Count>,
    pub precision: Option<Count>,
    /// Empty for `Display`, else `?`, `x`, `x?` and so on.
    pub style: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Text(String),
    /// A value, its specification, and the text of that.
    Value(Argument, Spec, String),
}

/// Splits a format string; `None` if it is malformed.
pub fn parse(template: &str) -> Option<Vec<Piece>> {
    let mut reader = Reader { rest: template, next_position: 0 };
    let mut pieces = Vec::new();
    while let Some(next) = reader.take(|_| true) {
        let is_brace = next == '{' || next == '}';
        if is_brace && reader.take(|second| second == next).is_none() {
            pieces.push(reader.placeholder().filter(|_| next == '{')?);
        } else if let Some(Piece::Text(text)) = pieces.last_mut() {
            text.push(next);
        } else {
            pieces.push(Piece::Text(next.into()));
        }
    }
    Some(pieces)
}

impl Spec {
    /// Reads the text of a specification.
    pub fn parse(text: &str) -> Spec {
        Reader { rest: text, next_position: 0 }.spec()
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    rest: &'a str,
    next_position: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let next = self.rest.chars().next().filter(|&next| wanted(next))?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.take(|next| next == wanted).is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|next| !wanted(next)).unwrap_or(self.rest.len()));
        taken
    }

    fn implicit(&mut self) -> Argument {
        self.next_position += 1;
        Argument::Position(self.next_position - 1)
    }

    fn argument(&mut self) -> Option<Argument> {
        match self.take_while(|next| next.is_ascii_digit()) {
            "" => Some(self.take_while(|next| next.is_alphanumeric() || next == '_'))
                .filter(|name| !name.is_empty())
                .map(|name| Argument::Name(name.to_owned())),
            digits => digits.parse().ok().map(Argument::Position),
        }
    }

    fn placeholder(&mut self) -> Option<Piece> {
        let explicit = self.argument();
        self.take_while(char::is_whitespace);
        let has_spec = self.eat(':');
        let start = self.rest;
        let spec = if has_spec { self.spec() } else { Spec::default() };
        let text = start[..start.len() - self.rest.len()].to_owned();
        self.take_while(char::is_whitespace);
        // `.*` takes its position before the value does.
        self.eat('}').then(|| Piece::Value(explicit.unwrap_or_else(|| self.implicit()), spec, text))
    }

    fn spec(&mut self) -> Spec {
        let is_alignment = |next| matches!(next, '<' | '^' | '>');
        let has_fill = self.rest.chars().nth(1).is_some_and(is_alignment);
        Spec {
            fill: self.take(|_| has_fill),
            align: self.take(is_alignment),
            sign: self.take(|next| next == '+' || next == '-'),
            alternate: self.eat('#'),
            zero: !self.rest.starts_with("0$") && self.eat('0'),
            width: self.count(),
            precision: match self.eat('.') {
                true if self.eat('*') => Some(Count::Given(self.implicit())),
                true => self.count(),
                false => None,
            },
            style: self.take_while(|next| next.is_ascii_alphabetic() || next == '?').to_owned(),
        }
    }

    fn count(&mut self) -> Option<Count> {
        let mut ahead = *self;
        let count = match ahead.argument()? {
            argument if ahead.eat('$') => Count::Given(argument),
            Argument::Position(number) => Count::Fixed(number.try_into().ok()?),
            Argument::Name(_) => return None,
        };
        *self = ahead;
        Some(count)
    }
}
