//! Literals, operators, casts and methods of scalars.

use super::scope::{Generator, Need};
use super::types::{BYTE, Type};

const OPERATORS: &[&str] = &["+", "+", "-", "*", "/", "%", "&", "|", "^"];
const UNARY_METHODS: &[&str] =
    &["wrapping_neg()", "reverse_bits()", "swap_bytes()", "pow(2)", "rotate_left(3)", "twice()"];
const BINARY_METHODS: &[&str] = &[
    "wrapping_add",
    "wrapping_sub",
    "wrapping_mul",
    "saturating_add",
    "saturating_sub",
    "saturating_mul",
    "min",
    "max",
];
const FLOATS: &[&str] = &["0.0", "0.1", "1.5", "2.5", "255.9", "16777217.0", "3e9", "1e-3", "1e30"];

impl Generator {
    pub fn scalar_leaf(&mut self, ty: &Type, need: Need) -> String {
        let suffix = if need == Need::Firm || self.one_in(8) { ty.to_string() } else { String::new() };
        let sign = if (ty.is_signed() || matches!(ty, Type::Float(_))) && self.one_in(4) { "-" } else { "" };
        let digits = match (ty, self.rng.u8(..16)) {
            (_, 0) if need == Need::Given && *ty != Type::Param => return "Default::default()".into(),
            (Type::Param, 0..4) => return "T::TOP".into(),
            (Type::Param, byte) => return format!("T::of({byte})"),
            (Type::Bool, 0..8) => return self.rng.bool().to_string(),
            (Type::Bool, _) => return self.comparison(),
            (Type::Char, _) => return self.pick(&["'a'", "'Z'", "'7'", "'é'", "'😀'"]).into(),
            (_, 1) => return format!("{ty}::{}", self.pick(&["MIN", "MAX"])),
            (Type::Float(_), _) => self.pick(FLOATS).into(),
            (_, 2..6) if let Some(place) = self.place(|_, place| matches!(place.ty, Type::Int(_))) => {
                return format!("({} as {ty})", place.text);
            }
            (_, 6) => format!("0x{:x}", self.rng.u8(..128)),
            (_, 7) => return format!("(const {{ {} * 3 + 1{suffix} }})", self.rng.u8(..40)),
            _ => self.rng.u8(1..12).to_string(),
        };
        if sign.is_empty() { format!("{digits}{suffix}") } else { format!("({sign}{digits}{suffix})") }
    }

    pub fn scalar_operation(&mut self, ty: &Type, need: Need) -> String {
        match (ty, self.rng.u8(..6)) {
            (Type::Int(_), _) => self.integer(ty, need),
            (Type::Param, 0) => format!("{}.twice()", self.firm(ty)),
            (Type::Param, 1) => format!("T::of({})", self.given(&BYTE)),
            (Type::Param, _) => self.binary(ty, &["+", "-", "*", "^", "&"], Need::Firm),
            (Type::Float(_), 0 | 1) => self.cast(ty),
            (Type::Float(_), 2) => format!("{}.{}()", self.firm(ty), self.pick(&["abs", "sqrt", "floor", "round"])),
            (Type::Float(_), _) => self.binary(ty, &OPERATORS[..6], need),
            (Type::Char, 0..3) => format!("({} as char)", self.firm(&BYTE)),
            (Type::Char, _) => format!("{}.to_ascii_uppercase()", self.firm(ty)),
            (_, 0) => format!("(!{})", self.firm(ty)),
            (_, 1 | 2) => self.binary(ty, &["&&", "||", "&&", "||", "&", "^"], Need::Firm),
            _ => self.comparison(),
        }
    }

    /// Either operand may be the one that tells the type.
    fn binary(&mut self, ty: &Type, operators: &[&str], need: Need) -> String {
        let mut needs = [need.apart(), Need::Loose];
        self.rng.shuffle(&mut needs);
        format!("({} {} {})", self.expression(ty, needs[0]), self.pick(operators), self.expression(ty, needs[1]))
    }

    fn comparison(&mut self) -> String {
        let ty = Some(self.any_type()).filter(|ty| ty.is_copy() && *ty != Type::Bool).unwrap_or(BYTE);
        let (left, operator) = (self.expression(&ty, Need::Loose), self.pick(&["==", "!=", "<", "<=", ">", ">="]));
        let right = |this: &mut Self| this.expression(&ty, Need::Loose);
        // Only the operators of primitive types do not borrow their operands.
        let right = if matches!(ty, Type::Int(_)) { right(self) } else { self.frozen(right) };
        format!("({left} {operator} {right})")
    }

    fn integer(&mut self, ty: &Type, need: Need) -> String {
        match self.rng.u8(..20) {
            0..6 => self.binary(ty, OPERATORS, need),
            6 | 7 => {
                let (amount, value) = (self.integer_type(), self.expression(ty, need.apart()));
                let (operator, mask) = (self.pick(&["<<", ">>"]), self.pick(&[3, 7, 7, 63]));
                format!("({value} {operator} ({} & {mask}))", self.expression(&amount, Need::Loose))
            }
            8 => format!(
                "({}{})",
                if ty.is_signed() && self.rng.bool() { '-' } else { '!' },
                self.expression(ty, need.apart())
            ),
            9..13 => self.cast(ty),
            13 => format!("{}.{}", self.firm(ty), self.pick(UNARY_METHODS)),
            14 | 15 => format!("{}.{}({})", self.firm(ty), self.pick(BINARY_METHODS), self.given(ty)),
            16 if need == Need::Given => format!("{}.into()", self.firm(&Type::Bool)),
            16 => format!(
                "same::<{ty}>(&{} {} {})",
                self.firm(ty),
                self.pick(OPERATORS),
                self.frozen(|this| this.firm(ty))
            ),
            17 | 18 if self.is_generic => {
                format!("((show(&T::TOP.widen()), {}).1.low() as {ty})", self.firm(&Type::Param))
            }
            17 | 18 => format!("({}.{}() as {ty})", self.firm(&Type::Loud), self.pick(&["name", "into_name"])),
            _ => self.generic_helper(ty, need),
        }
    }

    fn cast(&mut self, ty: &Type) -> String {
        let source = match self.rng.u8(..8) {
            0 | 1 => Type::Float(self.pick(&["f32", "f64"])),
            2 if matches!(ty, Type::Int(_)) => self.pick(&[Type::Bool, Type::Char]),
            _ => self.integer_type(),
        };
        // A literal takes on the type that it is cast to, and may then not be negated.
        let need = if source.is_signed() && !ty.is_signed() { Need::Firm } else { self.firm_or_loose() };
        format!("({} as {ty})", self.expression(&source, need))
    }

    /// An `Option` of an integer.
    pub fn checked(&mut self, ty: &Type) -> String {
        if self.one_in(3) {
            let source = self.integer_type();
            return format!("{ty}::try_from({}).ok()", self.firm(&source));
        }
        format!("{}.checked_{}({})", self.firm(ty), self.pick(&["add", "sub", "mul", "div", "rem"]), self.given(ty))
    }
}
