//! Patterns, and the conditions and matches that hold them.

use super::scope::{Generator, Need};
use super::types::{Shape, Type};

/// How the variables of a pattern get at the value.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Moved,
    /// As for `Moved`, from a temporary, which may also be borrowed with `ref`.
    Temporary,
    Shared,
    Mutable,
}

/// What is matched.
pub struct Subject {
    pub text: String,
    pub ty: Type,
    binding: Binding,
    is_firm: bool,
    /// The variable that it borrows from.
    lender: Option<usize>,
}

impl Generator {
    /// Declares the variables of the pattern too.
    pub fn pattern(&mut self, ty: &Type, binding: Binding, is_firm: bool, may_fail: bool) -> String {
        let part = |this: &mut Self, ty: &Type| this.pattern(ty, binding, is_firm, may_fail);
        match (ty, self.rng.u8(..8)) {
            (_, 0) => "_".into(),
            (Type::Int(_), 1..6) if may_fail => self.integer_pattern(ty, binding, is_firm),
            (Type::Bool, 1..6) if may_fail => self.rng.bool().to_string(),
            (Type::Char, 1..6) if may_fail => self.pick(&["'a'..='z'", "('7' | 'Z')", "'\\u{80}'.."]).into(),
            (Type::Of(shape, parts), choice @ 2..) => match (shape, choice % 3) {
                (Shape::Tuple, 0) => format!("(.., {})", part(self, &parts[1])),
                (Shape::Tuple, _) => format!("({}, {})", part(self, &parts[0]), part(self, &parts[1])),
                (Shape::Pair, 0) => format!("Pair {{ a: {}, .. }}", part(self, &parts[0])),
                (Shape::Pair, _) => format!("Pair {{ b: {}, a: {} }}", part(self, &parts[1]), part(self, &parts[0])),
                (Shape::Array(2..), 0) => format!("[{}, .., {}]", part(self, &parts[0]), part(self, &parts[0])),
                (Shape::Array(_), 1) => format!("[.., {}]", part(self, &parts[0])),
                (Shape::Option, 0) if may_fail => "None".into(),
                (Shape::Option, _) if may_fail => format!("Some({})", part(self, &parts[0])),
                (Shape::Result, 0) if may_fail => format!("Err({})", part(self, &parts[1])),
                (Shape::Result, _) if may_fail => format!("Ok({})", part(self, &parts[0])),
                (Shape::Either, 0) if may_fail && parts[0] == parts[1] => {
                    format!("(Either::Left({0}) | Either::Right {{ value: {0} }})", part(self, &parts[0]))
                }
                (Shape::Either, 1) if may_fail => format!("Either::Right {{ value: {} }}", part(self, &parts[1])),
                (Shape::Either, _) if may_fail => format!("Either::Left({})", part(self, &parts[0])),
                _ => self.binding(ty, binding, is_firm),
            },
            _ => self.binding(ty, binding, is_firm),
        }
    }

    fn integer_pattern(&mut self, ty: &Type, binding: Binding, is_firm: bool) -> String {
        let (low, high) = (self.rng.i8(if ty.is_signed() { -3..4 } else { 0..4 }), self.rng.u8(4..100));
        match self.rng.u8(..5) {
            0 => low.to_string(),
            1 => format!("({low} | {high}.. | 3)"),
            2 => format!("{low}..{high}"),
            3 => format!("{} @ {low}..={high}", self.binding(ty, binding, is_firm)),
            _ => format!("..={high}"),
        }
    }

    fn binding(&mut self, ty: &Type, binding: Binding, is_firm: bool) -> String {
        let name = format!("v{}", self.number());
        let (prefix, is_reference, is_mutable) = match (binding, self.rng.u8(..6)) {
            (Binding::Shared, _) => ("", true, false),
            (Binding::Mutable, _) => ("", true, true),
            (Binding::Temporary, 0) => ("ref ", true, false),
            (Binding::Temporary, 1) => ("ref mut ", true, true),
            (_, 2) => ("", false, false),
            _ => ("mut ", false, true),
        };
        self.declare(&if is_reference { format!("(*{name})") } else { name.clone() }, ty, is_firm, is_mutable);
        format!("{prefix}{name}")
    }

    pub fn owned_subject(&mut self) -> Subject {
        let (ty, need) = (self.any_type(), self.firm_or_loose());
        let (text, is_firm) = (self.expression(&ty, need), need == Need::Firm);
        let (text, binding) =
            if self.one_in(3) { (format!("same({text})"), Binding::Temporary) } else { (text, Binding::Moved) };
        Subject { text, ty, binding, is_firm, lender: None }
    }

    fn subject(&mut self) -> Subject {
        let place = if self.one_in(3) { self.place(|_, _| true) } else { None };
        let Some(place) = place else { return self.owned_subject() };
        let (borrow, binding) = if self.may_write(&place) && self.rng.bool() {
            ("&mut ", Binding::Mutable)
        } else {
            ("&", Binding::Shared)
        };
        let (text, lender) = (format!("{borrow}{}", place.text), Some(place.variable));
        Subject { text, ty: place.ty, binding, is_firm: place.is_firm, lender }
    }

    pub fn pattern_for(&mut self, subject: &Subject, may_fail: bool) -> String {
        self.pattern(&subject.ty, subject.binding, subject.is_firm, may_fail)
    }

    /// The condition of an `if`. Its variables are left in scope.
    pub fn condition(&mut self) -> String {
        if !self.one_in(3) {
            return self.given(&Type::Bool);
        }
        let subject = self.owned_subject();
        let test = format!("let {} = {}", self.pattern_for(&subject, true), subject.text);
        if self.edition >= 2024 && self.one_in(2) { format!("{test} && {}", self.condition()) } else { test }
    }

    pub fn matching(&mut self, value: &dyn Fn(&mut Self) -> String) -> String {
        let subject = self.subject();
        let arm = |this: &mut Self| {
            let pattern = this.pattern_for(&subject, true);
            let guard = |this: &mut Self| format!("if {}", this.given(&Type::Bool));
            let guard = if this.one_in(3) { this.frozen(guard) } else { String::new() };
            format!("{pattern} {guard} => {},", value(this))
        };
        let arms = |this: &mut Self| (0..this.rng.u8(1..3)).map(|_| this.scoped(arm)).collect::<String>();
        let arms = self.hiding(|place| Some(place.variable) == subject.lender, arms);
        format!("match {} {{ {arms} _ => {} }}", subject.text, self.scoped(value))
    }
}
