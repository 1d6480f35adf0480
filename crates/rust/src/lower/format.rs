//! The text of scalars, for `format!` and its kin.

use equiv_ir::{Alignment, FormatSpec, FormatStyle, Op};

use super::Unit;
use super::function::{Flow, Lowering, Typed};
use crate::expand::format::{Count, Spec};
use crate::ty::{Kind, Ty};

fn fixed(count: Option<&Count>) -> Option<u32> {
    if let Some(&Count::Fixed(number)) = count { Some(number.into()) } else { None }
}

/// A conversion with the padding that `spec` asks for.
fn padded(style: FormatStyle, spec: &Spec, default: Alignment) -> FormatSpec {
    let mut format = FormatSpec::new(style);
    format.width = fixed(spec.width.as_ref()).unwrap_or(0);
    if format.width > 0 {
        format.fill = spec.fill.unwrap_or(' ');
        format.alignment = match spec.align {
            Some('<') => Alignment::Left,
            Some('^') => Alignment::Centre,
            Some(_) => Alignment::Right,
            None => default,
        };
    }
    format
}

fn number_format(ty: Ty, spec: &Spec) -> FormatSpec {
    let precision = fixed(spec.precision.as_ref()).filter(|_| matches!(ty.kind(), Kind::Float(_)));
    let style = match (ty.kind(), spec.style.as_str()) {
        (Kind::Float(_), "?") if precision.is_none() => FormatStyle::ShortestDebug,
        (Kind::Float(_), _) => FormatStyle::Shortest,
        (_, "x" | "X") => FormatStyle::Unsigned(16),
        (_, "o") => FormatStyle::Unsigned(8),
        (_, "b") => FormatStyle::Unsigned(2),
        _ if ty.is_signed() => FormatStyle::Signed,
        _ => FormatStyle::Unsigned(10),
    };
    let mut format = padded(style, spec, Alignment::Right);
    if spec.zero && format.width > 0 {
        (format.fill, format.alignment) = (' ', Alignment::Zeros);
    }
    format.precision = precision;
    format.positive_sign = spec.sign.filter(|&sign| sign == '+');
    format.prefix = spec.alternate && matches!(style, FormatStyle::Unsigned(2 | 8 | 16));
    format.upper_case = spec.style == "X";
    format
}

impl Unit<'_> {
    /// Whether the IR can format a value of this type.
    pub(super) fn has_scalar_text(&self, ty: Ty) -> bool {
        let ty = ty.without_refs();
        ty.is_scalar() || ty.kind() == Kind::Str || self.db.std_type(ty) == "String"
    }
}

impl Lowering<'_, '_> {
    /// The text of the scalar behind some references. `spec` is what follows the colon in a format string.
    pub(super) fn format_scalar(&mut self, reference: Typed, spec: &str, text: Ty) -> Flow {
        let mut place = self.target(reference);
        while let Kind::Ref(_) = place.ty.kind() {
            place = self.deref(&place, place.ty.arg(0));
        }
        let (value, spec) = (self.read(&place), Spec::parse(spec));
        let mut convert = |format| self.emit(Op::Format(format), &[value], text);
        let unpadded = match (place.ty.kind(), spec.style == "?") {
            (Kind::Int(_) | Kind::Float(_), _) => return Some(convert(number_format(place.ty, &spec))),
            (Kind::Bool, _) => {
                let [yes, no] = ["true", "false"].map(|word| self.emit(Op::Bytes(word.as_bytes().into()), &[], text));
                self.emit(Op::Select, &[value, yes, no], text)
            }
            // Quoted text is never padded.
            (Kind::Char, true) => return Some(convert(FormatSpec::new(FormatStyle::QuotedChar))),
            (_, true) => return Some(convert(FormatSpec::new(FormatStyle::QuotedText))),
            (Kind::Char, false) => convert(FormatSpec::new(FormatStyle::Char)),
            (_, false) => value,
        };
        let mut format = padded(FormatStyle::Text, &spec, Alignment::Left);
        format.precision = fixed(spec.precision.as_ref());
        let is_plain = format == FormatSpec::new(FormatStyle::Text);
        Some(if is_plain { unpadded } else { self.emit(Op::Format(format), &[unpadded], text) })
    }
}
