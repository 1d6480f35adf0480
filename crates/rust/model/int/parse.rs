//! Reading numbers from text.

#[at(str::FromStr)]
pub trait FromStr: Sized {
    type Err;

    fn from_str(text: &str) -> Result<Self, Self::Err>;
}

#[at(num::IntErrorKind)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntErrorKind {
    Empty,
    InvalidDigit,
    PosOverflow,
    NegOverflow,
    Zero,
}

#[at(num::ParseIntError)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[faithful]
pub struct ParseIntError {
    kind: IntErrorKind,
}

impl ParseIntError {
    pub fn kind(&self) -> &IntErrorKind {
        &self.kind
    }
}

#[each(Int in integers)]
impl Int {
    pub fn from_str_radix(text: &str, radix: u32) -> Result<Int, ParseIntError> {
        if radix < 2 || radix > 36 {
            panic("the radix must lie in the range 2 to 36")
        }
        let bytes = text.as_bytes();
        if bytes.is_empty() {
            return Err(ParseIntError { kind: IntErrorKind::Empty });
        }
        let is_negative = Int::MIN < 0 && bytes[0] == b'-';
        let mut at = (bytes.len() > 1 && (is_negative || bytes[0] == b'+')) as usize;
        let mut value: Int = 0;
        while at < bytes.len() {
            let Some(digit) = (bytes[at] as char).to_digit(radix) else {
                return Err(ParseIntError { kind: IntErrorKind::InvalidDigit });
            };
            let (shifted, shift_overflows) = value.overflowing_mul(radix as Int);
            let (next, overflows) =
                if is_negative { shifted.overflowing_sub(digit as Int) } else { shifted.overflowing_add(digit as Int) };
            if shift_overflows || overflows {
                return Err(ParseIntError {
                    kind: if is_negative { IntErrorKind::NegOverflow } else { IntErrorKind::PosOverflow },
                });
            }
            value = next;
            at = wrapping_add(at, 1);
        }
        Ok(value)
    }
}

#[each(Int in integers)]
impl FromStr for Int {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Int, ParseIntError> {
        Int::from_str_radix(text, 10)
    }
}

#[at(num::ParseFloatError)]
#[derive(Clone, PartialEq, Eq)]
#[faithful]
pub struct ParseFloatError {
    is_empty: bool,
}

#[each(Float in floats)]
impl FromStr for Float {
    type Err = ParseFloatError;

    #[pure]
    fn from_str(text: &str) -> Result<Float, ParseFloatError> {
        opaque()
    }
}

#[at(str::ParseBoolError)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseBoolError;

impl FromStr for bool {
    type Err = ParseBoolError;

    fn from_str(text: &str) -> Result<bool, ParseBoolError> {
        match text {
            "true" => Ok(true),
            "false" => Ok(false),
            _ => Err(ParseBoolError),
        }
    }
}
