//! Values as SMT-LIB terms.

use dashu_int::ops::UnsignedAbs;

use super::Printer;
use crate::{ArrayValue, BitVec, Op, Rational, RoundingMode, Sort, SortKind, Terms, Value};

/// The most cells of one range that are written out as stores.
const MAX_RANGE_CELLS: u32 = 256;

impl Terms {
    /// `value`, which is of `sort`, as SMT-LIB.
    pub fn show_value(&self, sort: Sort, value: &Value) -> String {
        Printer::new(self).value(sort, value)
    }
}

fn bit_vector(value: &BitVec) -> String {
    let width = value.width() as usize;
    let (prefix, length, digits) = if width.is_multiple_of(4) {
        ("#x", width / 4, format!("{:x}", value.to_big()))
    } else {
        ("#b", width, format!("{:b}", value.to_big()))
    };
    format!("{prefix}{}{digits}", "0".repeat(length - digits.len()))
}

fn number(sort: Sort, value: &Rational) -> String {
    let numerator = value.numerator().unsigned_abs();
    let magnitude = match (sort, value.is_integer()) {
        (Sort::INT, _) => numerator.to_string(),
        (_, true) => format!("{numerator}.0"),
        (_, false) => format!("(/ {numerator}.0 {}.0)", value.denominator()),
    };
    if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

impl Printer<'_> {
    pub(super) fn value(&self, sort: Sort, value: &Value) -> String {
        match value {
            Value::Bool(value) => value.to_string(),
            Value::BitVec(value) => bit_vector(value),
            Value::Number(value) => number(sort, value),
            Value::Float(value) => {
                let (bits, fraction) = (value.to_bits(), value.format().significand - 1);
                let sign = bits.width() - 1;
                let parts = [bits.extract(sign, sign), bits.extract(sign - 1, fraction), bits.extract(fraction - 1, 0)];
                format!("(fp {})", parts.map(|part| bit_vector(&part)).join(" "))
            }
            Value::RoundingMode(mode) => match mode {
                RoundingMode::NearestEven => "RNE",
                RoundingMode::NearestAway => "RNA",
                RoundingMode::TowardPositive => "RTP",
                RoundingMode::TowardNegative => "RTN",
                RoundingMode::TowardZero => "RTZ",
            }
            .into(),
            Value::Element(number) => {
                let name = super::quote(&format!("@{}_{number}", self.terms.sort_name(sort)));
                format!("(as {name} {})", self.sort(sort))
            }
            Value::Array(array) => self.array(sort, array),
            Value::Datatype(constructor, fields) if fields.is_empty() => self.op(Op::Construct(*constructor)),
            Value::Datatype(constructor, fields) => {
                let sorts = self.terms.fields(*constructor);
                let fields: Vec<String> = fields.iter().zip(sorts).map(|(v, field)| self.value(field.1, v)).collect();
                format!("({} {})", self.op(Op::Construct(*constructor)), fields.join(" "))
            }
        }
    }

    /// Stores over a constant array; a lambda if that would take too many.
    fn array(&self, sort: Sort, array: &ArrayValue) -> String {
        let SortKind::Array(index, element) = self.terms.kind(sort) else { return "?".into() };
        if let Some((default, cells)) = array.as_cells(MAX_RANGE_CELLS) {
            let constant = format!("((as const {}) {})", self.sort(sort), self.value(element, default));
            let stores = cells.iter().map(|(at, v)| format!(" {} {})", self.value(index, at), self.value(element, v)));
            return "(store ".repeat(cells.len()) + &constant + &stores.collect::<String>();
        }
        let at_least = if index == Sort::INT { ">=" } else { "bvuge" };
        let steps = array.entries().iter().rev();
        let steps: String = steps
            .map(|(at, v)| format!("(ite ({at_least} i {}) {} ", self.value(index, at), self.value(element, v)))
            .collect();
        let (base, close) = (self.value(element, array.base()), ")".repeat(array.entries().len()));
        format!("(lambda ((i {})) {steps}{base}{close})", self.sort(index))
    }
}
