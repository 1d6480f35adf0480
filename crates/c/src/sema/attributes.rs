//! The GNU attributes that change what code means.

use lang_c::ast::{Attribute, Expression, Extension};
use lang_c::span::Node;

use super::{Result, Sema, refuse};
use crate::syntax::Span;
use crate::tree::Traits;
use crate::types::{Int, Kind, Rank, Type};

/// What the attributes in one position say.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub packed: bool,
    pub alignment: Option<u64>,
    pub weak: bool,
    pub traits: Traits,
    /// `nonnull` with no positions.
    pub all_non_null: bool,
    mode: Option<Rank>,
}

impl Attributes {
    pub fn align_to(&mut self, alignment: u64) {
        self.alignment = self.alignment.max(Some(alignment));
    }

    /// The type that a `mode` attribute makes of `ty`.
    pub fn resize(&self, ty: Type, span: Span) -> Result<Type> {
        match (self.mode, ty.int()) {
            (None, _) => Ok(ty),
            (Some(rank), Some(int)) => Ok(Type { kind: Kind::Int(Int::new(rank, int.signed)), ..ty }),
            (Some(_), None) => refuse(span, "the attribute `mode` on a type that is not an integer"),
        }
    }
}

impl Sema<'_> {
    pub(super) fn add_attributes(&mut self, to: &mut Attributes, extensions: &[Node<Extension>]) -> Result<()> {
        for extension in extensions {
            match &extension.node {
                Extension::Attribute(attribute) => self.add_attribute(to, attribute, self.span(extension))?,
                Extension::AsmLabel(label) => {
                    let (units, _) = self.string_units(self.span(label))?;
                    to.traits.symbol = Some(units.into_iter().filter_map(char::from_u32).collect());
                }
                Extension::AvailabilityAttribute(_) => {}
            }
        }
        Ok(())
    }

    fn add_attribute(&mut self, to: &mut Attributes, attribute: &Attribute, span: Span) -> Result<()> {
        match (attribute.name.node.as_str(), attribute.arguments.as_slice()) {
            ("packed", _) => to.packed = true,
            ("aligned", []) => to.align_to(16),
            ("aligned", [bytes]) => to.align_to(self.alignment_value(bytes)?),
            ("weak", _) => to.weak = true,
            ("noreturn", _) => to.traits.never_returns = true,
            ("returns_nonnull", _) => to.traits.returns_non_null = true,
            ("const", _) => to.traits.ignores_memory = true,
            ("pure", _) => to.traits.has_no_effect = true,
            ("nonnull", []) => to.all_non_null = true,
            ("nonnull", positions) => {
                for position in positions {
                    to.traits.non_null.push((self.integer_constant(position)?.0 as usize).wrapping_sub(1));
                }
            }
            ("mode", [Node { node: Expression::Identifier(mode), .. }]) => {
                to.mode = Some(match mode.node.name.trim_matches('_') {
                    "QI" | "byte" => Rank::Char,
                    "HI" => Rank::Short,
                    "SI" => Rank::Int,
                    "DI" | "word" | "pointer" => Rank::Long,
                    "TI" => Rank::Int128,
                    other => return refuse(span, format!("the machine mode `{other}`")),
                });
            }
            (name, _) => return refuse(span, format!("the attribute `{name}`")),
        }
        Ok(())
    }

    pub(super) fn alignment_value(&mut self, bytes: &Node<Expression>) -> Result<u64> {
        match u32::try_from(self.integer_constant(bytes)?.0.max(1)) {
            Ok(bytes) if bytes.is_power_of_two() => Ok(bytes.into()),
            _ => refuse(self.span(bytes), "an alignment that is not a power of two"),
        }
    }
}
