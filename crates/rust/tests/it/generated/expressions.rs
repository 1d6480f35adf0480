//! Expressions of any type: control flow, calls and constructors. Each is safe to use as an operand or a receiver.

use super::patterns::Binding;
use super::scope::{Generator, Need};
use super::types::{BYTE, SIZE, Shape, Type};

const MAX_DEPTH: u32 = 4;

impl Need {
    /// For a part that the context's type does not reach.
    pub fn apart(self) -> Need {
        if self == Need::Given { Need::Loose } else { self }
    }

    /// For a part whose type an earlier one has told, as far as this need goes.
    pub fn after(self) -> Need {
        if self == Need::Firm { Need::Given } else { self }
    }
}

impl Generator {
    pub fn expression(&mut self, ty: &Type, need: Need) -> String {
        if self.fuel == 0 || self.rng.u32(..MAX_DEPTH + 1) < self.context.depth {
            return self.leaf(ty, need);
        }
        self.fuel -= 1;
        self.scoped(|this| {
            this.context.depth += 1;
            let found = if this.one_in(2) { this.of_any_type(ty, need) } else { None };
            found.unwrap_or_else(|| this.operation(ty, need))
        })
    }

    pub fn firm(&mut self, ty: &Type) -> String {
        self.expression(ty, Need::Firm)
    }

    pub fn given(&mut self, ty: &Type) -> String {
        self.expression(ty, Need::Given)
    }

    pub fn firm_or_loose(&mut self) -> Need {
        self.pick(&[Need::Firm, Need::Loose])
    }

    fn leaf(&mut self, ty: &Type, need: Need) -> String {
        if !self.one_in(4)
            && let Some(place) = self.take(ty, need)
        {
            return place;
        }
        match ty {
            Type::Of(shape, parts) => self.constructor(ty, *shape, parts, need),
            Type::Loud => format!("loud({})", self.number() % 100),
            _ => self.scalar_leaf(ty, need),
        }
    }

    fn constructor(&mut self, ty: &Type, shape: Shape, parts: &[Type], need: Need) -> String {
        let (first, last) = (&parts[0], &parts[parts.len() - 1]);
        let owner = if need == Need::Given { ty.to_string().split('<').take(1).collect() } else { format!("<{ty}>") };
        match (shape, self.rng.u8(..4)) {
            (Shape::Tuple, _) => format!("({}, {})", self.expression(first, need), self.expression(last, need)),
            (Shape::Pair, 0) => {
                format!("(Pair {{ b: {}, a: {} }})", self.expression(last, need), self.expression(first, need))
            }
            (Shape::Pair, 1) if self.fuel > 0 => {
                format!("(Pair {{ b: {}, ..{} }})", self.expression(last, need), self.expression(ty, need))
            }
            (Shape::Pair, _) => {
                format!("(Pair {{ a: {}, b: {} }})", self.expression(first, need), self.expression(last, need))
            }
            (Shape::Either, 0) => format!("{owner}::Neither"),
            (Shape::Either, 1) => format!("(Either::<{first}, _>::Right {{ value: {} }})", self.expression(last, need)),
            (Shape::Either, _) => format!("{owner}::Left({})", self.given(first)),
            (Shape::Option, 0) => format!("{owner}::None"),
            (Shape::Option, _) => format!("Some({})", self.expression(first, need)),
            (Shape::Result, 0) => format!("{owner}::Err({})", self.given(last)),
            (Shape::Result, _) => format!("{owner}::Ok({})", self.given(first)),
            (Shape::Array(length), 0) if first.is_copy() => format!("[{}; {length}]", self.expression(first, need)),
            (Shape::Array(length), _) => format!("[{}]", self.elements(first, length, need)),
            (Shape::Vec, 0) => format!("{owner}::new()"),
            (Shape::Vec, 1) => format!("vec![{}; {}]", self.expression(first, need), self.rng.u8(..3)),
            (Shape::Vec, length) => format!("vec![{}]", self.elements(first, length.into(), need)),
            (Shape::Box, _) => format!("Box::new({})", self.expression(first, need)),
            (Shape::Guard, _) => format!("Guard({})", self.expression(first, need)),
        }
    }

    fn elements(&mut self, ty: &Type, count: usize, need: Need) -> String {
        let element = |at| self.expression(ty, if at == 0 { need } else { need.after() });
        (0..count).map(element).collect::<Vec<_>>().join(", ")
    }

    /// A block of a few statements and a value.
    pub fn block(&mut self, ty: &Type, need: Need) -> String {
        self.scoped(|this| format!("{{ {} {} }}", this.statements(2), this.expression(ty, need)))
    }

    fn of_any_type(&mut self, ty: &Type, need: Need) -> Option<String> {
        Some(match self.rng.u8(..20) {
            0 | 1 => {
                let (condition, then) = self.scoped(|this| (this.condition(), this.block(ty, need)));
                format!("(if {condition} {then} else {})", self.block(ty, need.after()))
            }
            2 | 3 => format!("({})", self.matching(&|this| this.expression(ty, need))),
            4 | 5 => format!("({})", self.block(ty, need)),
            6 => self.labelled(ty, need),
            7 | 8 => format!("seen({})", self.expression(ty, need)),
            9 => format!("same::<{ty}>({})", self.given(ty)),
            10 => format!("choose({}, {})", self.elements(ty, 2, need), self.given(&Type::Bool)),
            11 => {
                let argument = self.any_type();
                format!("apply({}, {})", self.firm(&argument), self.closure(&argument, Binding::Moved, ty, need))
            }
            12 => self.helper(ty)?,
            13 => self.projection(ty, need),
            14 | 15 => self.unwrapped(ty),
            16 => self.question_mark(ty)?,
            17 => self.borrowed(ty)?,
            _ => self.consumed(ty, need)?,
        })
    }

    /// A closure for a generic function, which tells it the type of its parameter.
    pub fn closure(&mut self, argument: &Type, binding: Binding, result: &Type, need: Need) -> String {
        let body = |this: &mut Self| {
            format!("|{}| {}", this.pattern(argument, binding, true, false), this.expression(result, need.apart()))
        };
        self.frozen(|this| this.in_body(None, body))
    }

    fn labelled(&mut self, ty: &Type, need: Need) -> String {
        let label = format!("'l{}", self.number());
        let (condition, early) = self.scoped(|this| (this.condition(), this.expression(ty, need)));
        let exit = format!("if {condition} {{ break {label} {early}; }}");
        let late = self.block(ty, need.after());
        if self.one_in(2) {
            format!("({label}: {{ {exit} {late} }})")
        } else {
            format!("({label}: loop {{ {exit} break {label} ({late}); }})")
        }
    }

    /// A part of a temporary, whose other parts stay until its statement ends.
    fn projection(&mut self, ty: &Type, need: Need) -> String {
        let (other, need) = (self.any_type(), need.apart());
        match self.rng.u8(..4) {
            0 => format!("({}).0", self.expression(&ty.clone().with(other), need)),
            1 => format!("{}.b", self.expression(&Type::Of(Shape::Pair, vec![other, ty.clone()]), need)),
            2 if ty.is_copy() => {
                let array = self.expression(&Type::Of(Shape::Array(3), vec![ty.clone()]), need);
                format!("{array}[{} % {}]", self.frozen(|this| this.expression(&SIZE, Need::Loose)), self.rng.u8(3..5))
            }
            _ => format!("(*Wrap({})).clone()", self.firm(ty)),
        }
    }

    fn unwrapped(&mut self, ty: &Type) -> String {
        let other = self.any_type();
        match self.rng.u8(..4) {
            0 => format!("{}.unwrap_or({})", self.firm(&ty.clone().option()), self.given(ty)),
            1 => {
                let (option, default) = (self.firm(&other.clone().option()), self.firm(ty));
                format!("{option}.map_or({default}, {})", self.closure(&other, Binding::Moved, ty, Need::Loose))
            }
            2 => {
                let result = self.firm(&Type::Of(Shape::Result, vec![ty.clone(), BYTE]));
                format!("{result}.unwrap_or_else({})", self.closure(&BYTE, Binding::Moved, ty, Need::Loose))
            }
            _ => {
                let (option, test) =
                    (self.firm(&ty.clone().option()), self.closure(ty, Binding::Shared, &Type::Bool, Need::Loose));
                format!("{option}.filter({test}).unwrap_or({})", self.given(ty))
            }
        }
    }

    fn question_mark(&mut self, ty: &Type) -> Option<String> {
        let operand = match self.context.result.as_ref()? {
            Type::Of(Shape::Option, _) => ty.clone().option(),
            Type::Of(Shape::Result, _) => Type::Of(Shape::Result, vec![ty.clone(), BYTE]),
            _ => return None,
        };
        Some(format!("{}?", self.firm(&operand)))
    }

    /// A value that is had through a reference to a place.
    fn borrowed(&mut self, ty: &Type) -> Option<String> {
        let place = self.place(|_, place| place.ty == *ty && place.is_firm)?;
        if !self.may_write(&place) || self.one_in(3) {
            return Some(format!("{}.clone()", place.text));
        }
        let value = self.hiding(|other| other.variable == place.variable, |this| this.given(ty));
        Some(format!("std::mem::replace(&mut {}, {value})", place.text))
    }

    /// An expression that only this type has.
    fn operation(&mut self, ty: &Type, need: Need) -> String {
        match (ty, self.rng.u8(..4)) {
            (Type::Loud, 0) => format!("({} + {})", self.firm(ty), self.firm(ty)),
            (Type::Loud, _) => format!("loud({})", self.given(&BYTE)),
            (Type::Of(Shape::Option, parts), 0) if matches!(parts[0], Type::Int(_)) => self.checked(&parts[0]),
            (Type::Of(Shape::Option, parts), 1) => {
                let other = self.any_type();
                let option = self.firm(&other.clone().option());
                format!("{option}.map({})", self.closure(&other, Binding::Moved, &parts[0], need))
            }
            (Type::Of(Shape::Option, _), 2) => {
                format!("{}.{}({})", self.firm(ty), self.pick(&["or", "xor"]), self.given(ty))
            }
            (Type::Of(shape, parts), _) => self.constructor(ty, *shape, parts, need),
            _ => self.scalar_operation(ty, need),
        }
    }
}
