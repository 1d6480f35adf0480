//! How a scalar or a string becomes text, in terms that serve both `printf` and `format!`.

/// Where printed text goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stream {
    /// Standard output.
    Out,
    /// Standard error.
    Err,
}

/// The conversion of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FormatStyle {
    /// An integer in base 10, in two's complement.
    Signed,
    /// An integer's bits in base 2, 8, 10 or 16.
    Unsigned(u8),
    /// A Unicode scalar value as UTF-8.
    Char,
    /// A Unicode scalar value, quoted and escaped as `{:?}` does.
    QuotedChar,
    /// Bytes as they are. Width and precision count characters if they are UTF-8.
    Text,
    /// UTF-8 text, quoted and escaped as `{:?}` does.
    QuotedText,
    /// A float as `{}` shows it: the shortest digits that read back, or a fixed precision.
    Shortest,
    /// A float as `{:?}` shows it.
    ShortestDebug,
    /// A float as `%f` shows it.
    Fixed,
    /// A float as `%e` shows it.
    Exponent,
    /// A float as `%g` shows it.
    General,
}

/// Where padding leaves the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Alignment {
    /// Padding follows.
    Left,
    /// Padding surrounds, with the odd one after.
    Centre,
    /// Padding comes first.
    Right,
    /// Zeros go between the sign or prefix and the digits.
    Zeros,
}

/// A conversion with its flags. Frontends leave the flags that have no effect at their defaults, so that equal text
/// has equal specifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FormatSpec {
    /// The conversion.
    pub style: FormatStyle,
    /// The least width.
    pub width: u32,
    /// The least digits of an integer, the digits of a float, or the most characters of a text.
    pub precision: Option<u32>,
    /// What to pad with.
    pub fill: char,
    /// Where to pad.
    pub alignment: Alignment,
    /// What stands before a number that is not negative.
    pub positive_sign: Option<char>,
    /// Whether `0x`, `0o` or `0b` comes first.
    pub prefix: bool,
    /// Whether digits and exponents are in capitals.
    pub upper_case: bool,
}

impl FormatSpec {
    /// The conversion with no flags.
    pub fn new(style: FormatStyle) -> Self {
        Self {
            style,
            width: 0,
            precision: None,
            fill: ' ',
            alignment: Alignment::Right,
            positive_sign: None,
            prefix: false,
            upper_case: false,
        }
    }
}
