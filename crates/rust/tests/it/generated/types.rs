//! The types of generated programs.

use std::fmt;

use super::scope::Generator;

/// The common ones are listed more than once.
const INTEGERS: &[&str] =
    &["u8", "u8", "u8", "i8", "u16", "i16", "u32", "i32", "i32", "i32", "u64", "i64", "u128", "i128", "usize", "isize"];

pub const BYTE: Type = Type::Int("u8");
pub const SIZE: Type = Type::Int("usize");

#[derive(Clone, PartialEq)]
pub enum Type {
    Int(&'static str),
    Float(&'static str),
    Bool,
    Char,
    /// The parameter `T: Number` of a generic function.
    Param,
    Loud,
    Of(Shape, Vec<Type>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Tuple,
    Pair,
    Either,
    Option,
    Result,
    Array(usize),
    Vec,
    Box,
    Guard,
}

impl Type {
    pub fn option(self) -> Type {
        Type::Of(Shape::Option, vec![self])
    }

    pub fn with(self, second: Type) -> Type {
        Type::Of(Shape::Tuple, vec![self, second])
    }

    pub fn holds(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self) || matches!(self, Type::Of(_, parts) if parts.iter().any(|part| part.holds(test)))
    }

    pub fn is_copy(&self) -> bool {
        !self.holds(&|ty| matches!(ty, Type::Loud | Type::Of(Shape::Vec | Shape::Box | Shape::Guard, _)))
    }

    pub fn is_signed(&self) -> bool {
        matches!(self, Type::Int(name) if name.starts_with('i'))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (name, parts) = match self {
            Type::Int(name) | Type::Float(name) => return f.write_str(name),
            Type::Bool => return f.write_str("bool"),
            Type::Char => return f.write_str("char"),
            Type::Param => return f.write_str("T"),
            Type::Loud => return f.write_str("Loud"),
            Type::Of(Shape::Tuple, parts) => return write!(f, "({}, {})", parts[0], parts[1]),
            Type::Of(Shape::Array(length), parts) => return write!(f, "[{}; {length}]", parts[0]),
            Type::Of(Shape::Pair, parts) => ("Pair", parts),
            Type::Of(Shape::Either, parts) => ("Either", parts),
            Type::Of(Shape::Option, parts) => ("Option", parts),
            Type::Of(Shape::Result, parts) => ("Result", parts),
            Type::Of(Shape::Vec, parts) => ("Vec", parts),
            Type::Of(Shape::Box, parts) => ("Box", parts),
            Type::Of(Shape::Guard, parts) => ("Guard", parts),
        };
        write!(f, "{name}<{}>", parts.iter().map(Type::to_string).collect::<Vec<_>>().join(", "))
    }
}

impl Generator {
    pub fn integer_type(&mut self) -> Type {
        Type::Int(self.pick(INTEGERS))
    }

    /// rustc compiles much code for each type of element, so there are only a few.
    pub fn element_type(&mut self) -> Type {
        self.pick(&[BYTE, Type::Int("i32"), Type::Loud])
    }

    pub fn any_type(&mut self) -> Type {
        // The types of the variables in sight come up again, so that those are used.
        let in_sight: Vec<Type> = self.places().into_iter().map(|place| place.ty).collect();
        if !in_sight.is_empty() && self.one_in(3) { self.pick(&in_sight) } else { self.nested_type(2) }
    }

    fn nested_type(&mut self, depth: u32) -> Type {
        let shape = match self.rng.u8(..if depth == 0 { 12 } else { 23 }) {
            0..3 if self.is_generic => return Type::Param,
            0..6 => return self.integer_type(),
            6 => return self.pick(&[Type::Bool, Type::Bool, Type::Char]),
            7 => return Type::Float(self.pick(&["f32", "f64"])),
            8..12 => return Type::Loud,
            12..14 => Shape::Tuple,
            14 => Shape::Pair,
            15 => Shape::Either,
            16..18 => Shape::Option,
            18 => return Type::Of(Shape::Result, vec![self.element_type(), BYTE]),
            19 => return Type::Of(Shape::Array(self.rng.usize(1..4)), vec![self.element_type()]),
            20 => return Type::Of(Shape::Vec, vec![self.element_type()]),
            21 => return Type::Of(Shape::Box, vec![self.element_type()]),
            _ => Shape::Guard,
        };
        let (count, depth) = (if matches!(shape, Shape::Option | Shape::Guard) { 1 } else { 2 }, self.rng.u32(..depth));
        Type::Of(shape, (0..count).map(|_| self.nested_type(depth)).collect())
    }
}
