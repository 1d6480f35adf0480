//! The formatting traits, and their impls for the types of the model.

#[at(fmt::Display)]
pub trait Display {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult;
}

fn format_display<T: ?Sized + Display>(text: Arguments, value: &T, options: FormatOptions) -> Arguments {
    format_with(text, options, |output| Display::fmt(value, output))
}

impl<'a, T: ?Sized + Display> Display for &'a T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Display::fmt(&**self, output)
    }
}

impl<'a, T: ?Sized + Display> Display for &'a mut T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Display::fmt(&**self, output)
    }
}

impl<T: ?Sized + Display> Display for Box<T> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Display::fmt(&**self, output)
    }
}

#[each(Scalar in scalars | str | String)]
impl Display for Scalar {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        if output.options.is_plain {
            output.write_str(format_scalar(self, ""))
        } else {
            write_with_options(self, "", output)
        }
    }
}

#[at(fmt::Debug)]
pub trait Debug {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult;
}

fn format_debug<T: ?Sized + Debug>(text: Arguments, value: &T, options: FormatOptions) -> Arguments {
    format_with(text, options, |output| Debug::fmt(value, output))
}

impl<'a, T: ?Sized + Debug> Debug for &'a T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Debug::fmt(&**self, output)
    }
}

impl<'a, T: ?Sized + Debug> Debug for &'a mut T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Debug::fmt(&**self, output)
    }
}

impl<T: ?Sized + Debug> Debug for Box<T> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Debug::fmt(&**self, output)
    }
}

#[each(Scalar in scalars | str | String)]
impl Debug for Scalar {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        if output.options.is_plain {
            output.write_str(format_scalar(self, "?"))
        } else {
            write_with_options(self, "?", output)
        }
    }
}

#[at(fmt::LowerHex)]
pub trait LowerHex {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult;
}

fn format_lower_hex<T: ?Sized + LowerHex>(text: Arguments, value: &T, options: FormatOptions) -> Arguments {
    format_with(text, options, |output| LowerHex::fmt(value, output))
}

impl<'a, T: ?Sized + LowerHex> LowerHex for &'a T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        LowerHex::fmt(&**self, output)
    }
}

#[each(Scalar in integers)]
impl LowerHex for Scalar {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        if output.options.is_plain {
            output.write_str(format_scalar(self, "x"))
        } else {
            write_with_options(self, "x", output)
        }
    }
}

#[at(fmt::UpperHex)]
pub trait UpperHex {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult;
}

fn format_upper_hex<T: ?Sized + UpperHex>(text: Arguments, value: &T, options: FormatOptions) -> Arguments {
    format_with(text, options, |output| UpperHex::fmt(value, output))
}

impl<'a, T: ?Sized + UpperHex> UpperHex for &'a T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        UpperHex::fmt(&**self, output)
    }
}

#[each(Scalar in integers)]
impl UpperHex for Scalar {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        if output.options.is_plain {
            output.write_str(format_scalar(self, "X"))
        } else {
            write_with_options(self, "X", output)
        }
    }
}

#[at(fmt::Octal)]
pub trait Octal {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult;
}

fn format_octal<T: ?Sized + Octal>(text: Arguments, value: &T, options: FormatOptions) -> Arguments {
    format_with(text, options, |output| Octal::fmt(value, output))
}

impl<'a, T: ?Sized + Octal> Octal for &'a T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Octal::fmt(&**self, output)
    }
}

#[each(Scalar in integers)]
impl Octal for Scalar {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        if output.options.is_plain {
            output.write_str(format_scalar(self, "o"))
        } else {
            write_with_options(self, "o", output)
        }
    }
}

#[at(fmt::Binary)]
pub trait Binary {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult;
}

fn format_binary<T: ?Sized + Binary>(text: Arguments, value: &T, options: FormatOptions) -> Arguments {
    format_with(text, options, |output| Binary::fmt(value, output))
}

impl<'a, T: ?Sized + Binary> Binary for &'a T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Binary::fmt(&**self, output)
    }
}

#[each(Scalar in integers)]
impl Binary for Scalar {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        if output.options.is_plain {
            output.write_str(format_scalar(self, "b"))
        } else {
            write_with_options(self, "b", output)
        }
    }
}

#[at(fmt::LowerExp)]
pub trait LowerExp {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult;
}

fn format_lower_exp<T: ?Sized + LowerExp>(text: Arguments, value: &T, options: FormatOptions) -> Arguments {
    format_with(text, options, |output| LowerExp::fmt(value, output))
}

impl<'a, T: ?Sized + LowerExp> LowerExp for &'a T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        LowerExp::fmt(&**self, output)
    }
}

#[at(fmt::UpperExp)]
pub trait UpperExp {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult;
}

fn format_upper_exp<T: ?Sized + UpperExp>(text: Arguments, value: &T, options: FormatOptions) -> Arguments {
    format_with(text, options, |output| UpperExp::fmt(value, output))
}

impl<'a, T: ?Sized + UpperExp> UpperExp for &'a T {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        UpperExp::fmt(&**self, output)
    }
}

/// Options that are known only when the program runs have no model.
fn write_with_options<T: ?Sized>(value: &T, style: &str, output: &mut Formatter<'_>) -> FormatResult {
    opaque()
}

impl<T: Debug> Debug for [T] {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.debug_list().entries(self.iter()).finish()
    }
}

impl<T: Debug> Debug for Vec<T> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.debug_list().entries(self.iter()).finish()
    }
}

impl<T: Debug, const N: usize> Debug for [T; N] {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.debug_list().entries(self.iter()).finish()
    }
}

impl<T: Display> Display for NonZero<T> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Display::fmt(&self.value, output)
    }
}

impl<'a> Display for Arguments<'a> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.write_fmt(read(self))
    }
}

impl<T: Debug> Debug for NonZero<T> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Debug::fmt(&self.value, output)
    }
}

impl<'a> Debug for Arguments<'a> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.write_fmt(read(self))
    }
}

impl<T: Display> Display for Wrapping<T> {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        Display::fmt(&self.0, output)
    }
}

#[at(string::ToString)]
#[prelude]
pub trait ToString {
    fn to_string(&self) -> String;
}

impl<T: ?Sized + Display> ToString for T {
    fn to_string(&self) -> String {
        if is_scalar(self) {
            retype(format_scalar(self, ""))
        } else {
            format_arguments(format_display(no_arguments(), self, plain_format()))
        }
    }
}
