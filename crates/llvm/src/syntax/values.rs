//! Types, constants and operands.

use super::lexer::{Kind, unquote};
use super::{Parser, Result};
use crate::ast::{Operand, Type, Value};

/// Named types can share parts, so a short text can describe a huge tree. Later passes walk it whole.
const MAX_TYPE_NODES: usize = 1 << 16;

const OTHER_FLOATS: [(&str, u32); 5] =
    [("half", 16), ("bfloat", 16), ("x86_fp80", 80), ("fp128", 128), ("ppc_fp128", 128)];
const OTHER_TYPES: [&str; 6] = ["label", "metadata", "token", "x86_mmx", "x86_amx", "target"];

fn word_type(word: &str) -> Option<Type> {
    Some(match word {
        "void" => Type::Void,
        "float" => Type::Float,
        "double" => Type::Double,
        "ptr" => Type::Ptr,
        _ if OTHER_TYPES.contains(&word) => Type::Other(word.into(), None),
        _ => match OTHER_FLOATS.iter().find(|(name, _)| *name == word) {
            Some((_, bits)) => Type::Other(word.into(), Some(*bits)),
            None => Type::Int(word.strip_prefix('i')?.parse().ok().filter(|bits| (1..1 << 23).contains(bits))?),
        },
    })
}

/// Takes the nodes of a type from a budget, and says whether it was enough.
fn fits(ty: &Type, budget: &mut usize, depth: usize) -> bool {
    *budget = budget.saturating_sub(1);
    *budget > 0
        && depth > 0
        && match ty {
            Type::Vector(_, element) | Type::Array(_, element) => fits(element, budget, depth - 1),
            _ => ty.parts().all(|field| fits(field, budget, depth - 1)),
        }
}

impl Parser<'_> {
    pub(super) fn at_type(&self) -> bool {
        self.kind() == Kind::Local || matches!(self.peek(), "[" | "{" | "<") || word_type(self.peek()).is_some()
    }

    pub(super) fn ty(&mut self) -> Result<Type> {
        let mut ty = self.nested(Self::base_type)?;
        loop {
            ty = match self.peek() {
                "*" => {
                    self.next();
                    Type::Ptr
                }
                "addrspace" => {
                    let space = self.peek_at(2);
                    self.next();
                    self.skip_group();
                    self.eat("*");
                    if space == "0" { Type::Ptr } else { Type::Other(format!("ptr addrspace({space})").into(), None) }
                }
                // The type of a function stands only before a callee or a `*`, and its result is all that is needed.
                "(" => {
                    self.skip_group();
                    ty
                }
                _ => return Ok(ty),
            };
        }
    }

    fn base_type(&mut self) -> Result<Type> {
        if self.kind() == Kind::Local {
            return self.named_type();
        }
        let structure =
            |parser: &mut Self, packed| Ok(Type::Struct { fields: parser.list("}", Self::ty)?.into(), packed });
        if self.eat("{") {
            return structure(self, false);
        }
        if self.eat("[") {
            return self.sequence_type("]").map(|(count, element)| Type::Array(count, element.into()));
        }
        if self.eat("<") {
            return match self.peek() {
                "{" => {
                    self.expect("{").and_then(|()| structure(self, true)).and_then(|ty| self.expect(">").map(|()| ty))
                }
                _ => self.vector_type(),
            };
        }
        word_type(self.peek()).map_or_else(|| self.expected("a type"), Ok).inspect(|_| self.at += 1)
    }

    fn sequence_type(&mut self, close: &str) -> Result<(u64, Type)> {
        let count = self.number()?;
        self.expect("x")?;
        let element = self.ty()?;
        self.expect(close).map(|()| (count, element))
    }

    fn vector_type(&mut self) -> Result<Type> {
        let scalable = self.eat("vscale") && self.eat("x");
        match self.sequence_type(">")? {
            (count, lane) if scalable => Ok(Type::Other(format!("<vscale x {count} x {lane}>").into(), None)),
            (count @ 1.., lane) if lane.bits().is_some() || matches!(lane, Type::Other(..)) => {
                Ok(Type::Vector(count, lane.into()))
            }
            _ => self.fail("a vector must have scalar lanes, and at least one".into()),
        }
    }

    fn named_type(&mut self) -> Result<Type> {
        let name = self.peek();
        let opaque = Type::Other(name.into(), None);
        if let Some(known) = self.types.get(name).cloned() {
            self.next();
            return Ok(known.unwrap_or(opaque));
        }
        self.types.insert(name, None);
        let ty =
            self.follow(
                |parser| if parser.eat("type") && parser.eat("opaque") { Ok(opaque.clone()) } else { parser.ty() },
            )?;
        let ty = if fits(&ty, &mut { MAX_TYPE_NODES }, super::MAX_DEPTH) { ty } else { opaque };
        self.types.insert(name, Some(ty.clone()));
        Ok(ty)
    }

    /// A type and a value.
    pub(super) fn typed(&mut self) -> Result<Operand> {
        let ty = self.ty()?;
        self.operand(ty)
    }

    pub(super) fn operand(&mut self, ty: Type) -> Result<Operand> {
        let value = match &ty {
            Type::Other(name, _) if &**name == "metadata" => self.metadata_operand()?,
            _ => self.nested(|parser| parser.value(&ty))?,
        };
        Ok(Operand { ty, value })
    }

    fn metadata_operand(&mut self) -> Result<Value> {
        // The callee, a parenthesis and the type come before a first argument.
        if self.text[self.tokens[self.at.saturating_sub(3)].range.clone()].ends_with(".noalias.scope.decl") {
            return self.scopes().map(Value::Scopes);
        }
        if self.at_type() {
            self.typed()?;
        } else if self.next() == "!" || self.peek() == "(" {
            self.skip_group();
        }
        Ok(Value::Other("metadata".into(), Vec::new()))
    }

    fn value(&mut self, ty: &Type) -> Result<Value> {
        match (self.kind(), self.peek()) {
            (Kind::Local, _) => return self.name(Kind::Local).map(Value::Local),
            (Kind::Global, _) => return self.name(Kind::Global).map(Value::Global),
            (_, "[" | "{" | "<") => return self.aggregate(ty),
            (_, word) if let Some(value) = number(word, ty) => return Ok(value).inspect(|_| self.at += 1),
            _ => {}
        }
        if let Some(expression) = self.constant_expression()? {
            return Ok(Value::Expression(expression.into()));
        }
        let start = self.at;
        Ok(match self.next() {
            "true" if *ty == Type::Int(1) => Value::Bits(1),
            "false" | "null" | "none" | "zeroinitializer" => Value::Zero,
            "undef" => Value::Undef,
            "poison" => Value::Poison,
            "c" if self.kind() == Kind::String => Value::Bytes(unquote(self.next())),
            "splat" if self.eat("(") => {
                Value::Splat(self.typed().and_then(|lane| self.expect(")").map(|()| lane))?.into())
            }
            "asm" => {
                while self.peek() != "(" && self.kind() != Kind::End {
                    self.next();
                }
                Value::Other("inline assembly".into(), Vec::new())
            }
            word @ ("blockaddress" | "dso_local_equivalent" | "no_cfi" | "ptrauth") => {
                let skipped = self.skip_group();
                Value::Other(format!("`{word}`"), self.names_among(skipped, Kind::Global))
            }
            _ => {
                self.at = start;
                return self.expected(&format!("a value of type `{ty}`"));
            }
        })
    }

    fn aggregate(&mut self, ty: &Type) -> Result<Value> {
        let (open, start) = (self.next(), self.at);
        let packed = open == "<" && self.eat("{");
        let close =
            [("[", "]"), ("<", ">")].into_iter().find(|pair| pair.0 == open && !packed).map_or("}", |pair| pair.1);
        let parts = self.list(close, Self::typed)?;
        if packed {
            self.expect(">")?;
        }
        let expected = ty.parts().take(parts.len() + 1);
        if !matches!(ty, Type::Other(..)) && (ty.bits().is_some() || !expected.eq(parts.iter().map(|part| &part.ty))) {
            self.at = start - 1;
            return self.fail(format!("this constant is not of type `{ty}`"));
        }
        Ok(Value::Aggregate(parts))
    }
}

/// The low 128 bits of a number in decimal, or after `u0x` or `s0x`, in hexadecimal.
pub(super) fn integer(word: &str) -> Option<u128> {
    let hexadecimal = word.strip_prefix("u0x").or(word.strip_prefix("s0x"));
    let (digits, radix) = hexadecimal.map_or((word.strip_prefix('-').unwrap_or(word), 10), |digits| (digits, 16));
    let append =
        |value: u128, digit: char| Some(value.wrapping_mul(radix.into()).wrapping_add(digit.to_digit(radix)?.into()));
    let magnitude = digits.chars().try_fold(0, append).filter(|_| !digits.is_empty())?;
    // After `s0x`, the highest bit that is set is the sign.
    let extension = if word.starts_with('s') { magnitude.checked_ilog2().map_or(0, |top| u128::MAX << top) } else { 0 };
    Some(if word.starts_with('-') { magnitude.wrapping_neg() } else { magnitude | extension })
}

fn number(word: &str, ty: &Type) -> Option<Value> {
    let is_numeric = word.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+');
    // A `float` is written as the `double` that it widens to.
    let double = || match word.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => word.parse().ok().filter(|_| is_numeric).map(f64::to_bits),
    };
    Some(Value::Bits(match ty {
        Type::Int(bits) => integer(word)? & equiv_ir::interp::mask((*bits).min(128)),
        Type::Double => double()?.into(),
        Type::Float => narrow(double()?).into(),
        Type::Other(_, Some(_)) if is_numeric => return Some(Value::Other(format!("the type `{ty}`"), Vec::new())),
        _ => return None,
    }))
}

fn narrow(bits: u64) -> u32 {
    let value = f64::from_bits(bits);
    let nan = (bits >> 32) as u32 & 1 << 31 | 0x7f80_0000 | (bits >> 29) as u32 & 0x7f_ffff;
    if value.is_nan() { nan } else { (value as f32).to_bits() }
}
