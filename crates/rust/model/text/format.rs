//! What the formatting macros expand to. `format_args!` formats at once, so `Arguments` is just text.

#[at(fmt::Error)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FormatError;

#[at(fmt::Result)]
pub type FormatResult = Result<(), FormatError>;

#[at(fmt::Arguments)]
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    text: &'a str,
    has_failed: bool,
}

/// A space stands for a flag that is not given.
#[derive(Clone, Copy)]
#[faithful]
struct FormatOptions {
    is_plain: bool,
    fill: char,
    align: char,
    sign: char,
    alternate: bool,
    zero: bool,
    width: Option<usize>,
    precision: Option<usize>,
    debug_hex: char,
}

fn format_options(
    fill: char,
    align: char,
    sign: char,
    alternate: bool,
    zero: bool,
    width: Option<usize>,
    precision: Option<usize>,
    debug_hex: char,
) -> FormatOptions {
    FormatOptions { is_plain: false, fill, align, sign, alternate, zero, width, precision, debug_hex }
}

fn plain_format() -> FormatOptions {
    FormatOptions { is_plain: true, ..format_options(' ', ' ', ' ', false, false, None, None, ' ') }
}

fn format_count(count: &usize) -> Option<usize> {
    if *count > 0xffff { panic("Formatting argument out of range") } else { Some(*count) }
}

fn no_arguments<'a>() -> Arguments<'a> {
    Arguments { text: "", has_failed: false }
}

fn format_text<'a>(before: Arguments<'a>, text: &str) -> Arguments<'a> {
    if before.has_failed {
        before
    } else {
        Arguments { text: retype(seq_concat(before.text.as_bytes(), text.as_bytes())), has_failed: false }
    }
}

fn format_with<'a, F: FnOnce(&mut Formatter<'_>) -> FormatResult>(
    before: Arguments<'a>,
    options: FormatOptions,
    fmt: F,
) -> Arguments<'a> {
    if before.has_failed {
        return before;
    }
    let mut output = Formatter { text: String::new(), options, is_callers: false };
    let has_failed = fmt(&mut output).is_err();
    Arguments { has_failed, ..format_text(before, output.text.as_str()) }
}

#[at(fmt::format)]
pub fn format_arguments(arguments: Arguments<'_>) -> String {
    if arguments.has_failed {
        panic("a formatting trait implementation returned an error")
    } else {
        retype(arguments.text)
    }
}

fn print_arguments(arguments: Arguments<'_>) {
    print(format_arguments(arguments).as_str());
}

fn eprint_arguments(arguments: Arguments<'_>) {
    eprint(format_arguments(arguments).as_str());
}

/// Writes to a string, or, if a checked function was given it, perhaps to whatever the caller chose.
#[at(fmt::Formatter)]
#[faithful]
pub struct Formatter<'a> {
    text: String,
    options: FormatOptions,
    is_callers: bool,
}

fn write_to_caller(text: &str) -> FormatResult {
    opaque()
}

impl<'a> Formatter<'a> {
    pub fn write_str(&mut self, text: &str) -> FormatResult {
        if self.is_callers {
            write_to_caller(text)
        } else {
            self.text.push_str(text);
            Ok(())
        }
    }

    pub fn write_fmt(&mut self, arguments: Arguments<'_>) -> FormatResult {
        Formatter::write_str(self, arguments.text)?;
        if arguments.has_failed { Err(FormatError) } else { Ok(()) }
    }

    pub fn pad(&mut self, text: &str) -> FormatResult {
        Display::fmt(text, self)
    }

    pub fn alternate(&self) -> bool {
        !self.options.is_plain && self.options.alternate
    }

    pub fn sign_plus(&self) -> bool {
        !self.options.is_plain && self.options.sign == '+'
    }

    pub fn sign_aware_zero_pad(&self) -> bool {
        !self.options.is_plain && self.options.zero
    }

    pub fn fill(&self) -> char {
        if self.options.is_plain { ' ' } else { self.options.fill }
    }

    pub fn width(&self) -> Option<usize> {
        if self.options.is_plain { None } else { self.options.width }
    }

    pub fn precision(&self) -> Option<usize> {
        if self.options.is_plain { None } else { self.options.precision }
    }

    pub fn debug_struct<'b>(&'b mut self, name: &str) -> DebugStruct<'b, 'a> {
        DebugStruct { parts: DebugParts { result: Formatter::write_str(self, name), output: self, count: 0 } }
    }

    pub fn debug_tuple<'b>(&'b mut self, name: &str) -> DebugTuple<'b, 'a> {
        DebugTuple { is_nameless: name.is_empty(), parts: self.debug_struct(name).parts }
    }

    pub fn debug_list<'b>(&'b mut self) -> DebugList<'b, 'a> {
        DebugList { parts: self.debug_struct("[").parts }
    }
}

#[at(fmt::Write)]
pub trait FormatWrite {
    fn write_str(&mut self, text: &str) -> FormatResult;

    fn write_char(&mut self, value: char) -> FormatResult {
        self.write_str(retype(encode_char(value)))
    }

    /// A writer can tell in which pieces the text arrives, and those are not modelled.
    fn write_fmt(&mut self, arguments: Arguments<'_>) -> FormatResult {
        opaque()
    }
}

impl FormatWrite for String {
    fn write_str(&mut self, text: &str) -> FormatResult {
        self.push_str(text);
        Ok(())
    }

    fn write_fmt(&mut self, arguments: Arguments<'_>) -> FormatResult {
        self.push_str(arguments.text);
        if arguments.has_failed { Err(FormatError) } else { Ok(()) }
    }
}

impl<'a> FormatWrite for Formatter<'a> {
    fn write_str(&mut self, text: &str) -> FormatResult {
        Formatter::write_str(self, text)
    }

    fn write_fmt(&mut self, arguments: Arguments<'_>) -> FormatResult {
        Formatter::write_fmt(self, arguments)
    }
}

impl<'a, W: ?Sized + FormatWrite> FormatWrite for &'a mut W {
    fn write_str(&mut self, text: &str) -> FormatResult {
        W::write_str(&mut **self, text)
    }

    fn write_char(&mut self, value: char) -> FormatResult {
        W::write_char(&mut **self, value)
    }

    fn write_fmt(&mut self, arguments: Arguments<'_>) -> FormatResult {
        W::write_fmt(&mut **self, arguments)
    }
}

/// The state that the builders for `Debug` share.
struct DebugParts<'a, 'b> {
    output: &'a mut Formatter<'b>,
    result: FormatResult,
    count: usize,
}

/// `{:#?}` has no model.
fn pretty_print<T: ?Sized + Debug>(
    opening: &str,
    name: Option<&str>,
    value: &T,
    count: usize,
    output: &mut Formatter<'_>,
    before: FormatResult,
) -> FormatResult {
    opaque()
}

impl<'a, 'b> DebugParts<'a, 'b> {
    fn __text(&mut self, text: &str) {
        if self.result.is_ok() {
            self.result = Formatter::write_str(self.output, text);
        }
    }

    fn __part<T: ?Sized + Debug>(&mut self, opening: &str, name: Option<&str>, value: &T) {
        if self.output.alternate() {
            self.result = pretty_print(opening, name, value, self.count, self.output, self.result);
            self.count = wrapping_add(self.count, 1);
            return;
        }
        self.__text(if self.count == 0 { opening } else { ", " });
        if let Some(name) = name {
            self.__text(name);
            self.__text(": ");
        }
        if self.result.is_ok() {
            self.result = Debug::fmt(value, self.output);
        }
        self.count = wrapping_add(self.count, 1);
    }

    fn __close(&mut self, closing: &str) -> FormatResult {
        if self.count > 0 {
            self.__text(closing);
        }
        self.result
    }
}

#[at(fmt::DebugStruct)]
pub struct DebugStruct<'a, 'b> {
    parts: DebugParts<'a, 'b>,
}

impl<'a, 'b> DebugStruct<'a, 'b> {
    pub fn field<T: Debug>(&mut self, name: &str, value: &T) -> &mut Self {
        self.parts.__part(" { ", Some(name), value);
        self
    }

    pub fn finish(&mut self) -> FormatResult {
        self.parts.__close(" }")
    }
}

#[at(fmt::DebugTuple)]
pub struct DebugTuple<'a, 'b> {
    parts: DebugParts<'a, 'b>,
    is_nameless: bool,
}

impl<'a, 'b> DebugTuple<'a, 'b> {
    pub fn field<T: Debug>(&mut self, value: &T) -> &mut Self {
        self.parts.__part("(", None, value);
        self
    }

    pub fn finish(&mut self) -> FormatResult {
        self.parts.__close(if self.is_nameless && self.parts.count == 1 { ",)" } else { ")" })
    }
}

#[at(fmt::DebugList)]
pub struct DebugList<'a, 'b> {
    parts: DebugParts<'a, 'b>,
}

impl<'a, 'b> DebugList<'a, 'b> {
    pub fn entry<T: Debug>(&mut self, value: &T) -> &mut Self {
        self.parts.__part("", None, value);
        self
    }

    pub fn entries<T: Debug, I: IntoIterator<Item = T>>(&mut self, values: I) -> &mut Self {
        for value in values {
            self.entry(&value);
        }
        self
    }

    pub fn finish(&mut self) -> FormatResult {
        self.parts.__text("]");
        self.parts.result
    }
}
