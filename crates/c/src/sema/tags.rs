//! Struct, union and enum specifiers (C11 6.7.2.1 to 6.7.2.3).

use lang_c::ast::{EnumType, Expression, StructDeclaration, StructField, StructKind, StructType, TypeSpecifier};
use lang_c::span::Node;

use super::attributes::Attributes;
use super::{Result, Sema, Symbol, refuse};
use crate::layout::{LayoutRules, Member};
use crate::syntax::{Packing, source_name};
use crate::types::{Int, Kind, Length, Rank, Type};

impl Sema<'_> {
    fn find_tag(&self, tag: &str) -> Option<Type> {
        self.names.iter().rev().find_map(|names| names.tags.get(tag)).cloned()
    }

    pub(super) fn record(
        &mut self,
        specifier: &Node<StructType>,
        attributes: &Attributes,
        alone: bool,
    ) -> Result<Type> {
        let (span, StructType { kind, identifier, declarations }) = (self.span(specifier), &specifier.node);
        let tag = identifier.as_ref().map(|tag| tag.node.name.as_str());
        let is_union = kind.node == StructKind::Union;
        let known = match tag {
            Some(tag) if alone || declarations.is_some() => self.innermost().tags.get(tag).cloned(),
            tag => tag.and_then(|tag| self.find_tag(tag)),
        };
        let id = match known.map(|ty| ty.kind) {
            None => self.program.records.declare(tag.map(source_name), is_union),
            Some(Kind::Record(id)) if self.program.records[id].is_union == is_union => id,
            Some(_) => return refuse(span, "a tag of the wrong kind"),
        };
        let ty = Type::from(Kind::Record(id));
        if let Some(tag) = tag.filter(|tag| self.find_tag(tag).as_ref() != Some(&ty)) {
            self.innermost().tags.insert(tag.to_owned(), ty.clone());
        }
        let Some(declarations) = declarations else { return Ok(ty) };
        let members = self.with(|sema| &mut sema.frame.lengths, None, |sema| sema.members(declarations)).0?;
        let max_member_alignment = match self.tokens.packing_at(span.last as usize) {
            Packing::Natural => None,
            Packing::AtMost(bytes) => Some(bytes),
            Packing::Unknown => return refuse(span, "a pragma that changes the layout of this type"),
        };
        let rules =
            LayoutRules { is_union, packed: attributes.packed, alignment: attributes.alignment, max_member_alignment };
        let layout = self.program.records.lay_out(members, &rules);
        if layout.is_none() || std::mem::replace(&mut self.program.records[id].layout, layout).is_some() {
            return refuse(span, "a type that is too large, or is defined twice");
        }
        Ok(ty)
    }

    fn members(&mut self, declarations: &[Node<StructDeclaration>]) -> Result<Vec<Member>> {
        let mut members = Vec::new();
        for declaration in declarations {
            match &declaration.node {
                StructDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
                StructDeclaration::Field(field) => self.add_members(&field.node, &mut members)?,
            }
        }
        Ok(members)
    }

    fn add_members(&mut self, field: &StructField, members: &mut Vec<Member>) -> Result<()> {
        let specified = self.member_specifiers(&field.specifiers)?;
        let is_untagged = |specifier: &Node<_>| {
            matches!(&specifier.node, lang_c::ast::SpecifierQualifier::TypeSpecifier(
                Node { node: TypeSpecifier::Struct(record), .. }) if record.node.identifier.is_none())
        };
        if field.declarators.is_empty() && field.specifiers.iter().any(is_untagged) {
            let Attributes { packed, alignment, .. } = specified.attributes;
            members.push(Member { name: None, ty: specified.ty.clone(), width: None, packed, alignment });
        }
        for declarator in &field.declarators {
            let declared = self.declarator(&specified, declarator.node.declarator.as_ref())?;
            let sized = match &declared.ty.kind {
                Kind::Array(element, Length::Unknown) => element,
                _ => &declared.ty,
            };
            self.size_of(sized, self.span(declarator))?;
            let width = declarator.node.bit_width.as_ref().map(|width| self.width(width, &declared.ty)).transpose()?;
            let Attributes { packed, alignment, .. } = declared.attributes;
            members.push(Member { name: declared.name, ty: declared.ty, width, packed, alignment });
        }
        Ok(())
    }

    fn width(&mut self, width: &Node<Expression>, ty: &Type) -> Result<u32> {
        match (u32::try_from(self.integer_constant(width)?.0), ty.int()) {
            (Ok(bits), Some(int)) if bits <= int.bits.min(64) => Ok(bits),
            _ => refuse(self.span(width), "a bit-field of this width or type"),
        }
    }

    pub(super) fn enumeration(&mut self, specifier: &Node<EnumType>, attributes: &Attributes) -> Result<Type> {
        let (span, EnumType { identifier, enumerators }) = (self.span(specifier), &specifier.node);
        if enumerators.is_empty() {
            let known = identifier.as_ref().and_then(|tag| self.find_tag(&tag.node.name));
            return known.map_or_else(|| refuse(span, "an enum that is used before it is defined"), Ok);
        }
        let (mut values, mut next) = (Vec::new(), (0, Int::INT));
        for enumerator in enumerators {
            let (value, own) = match &enumerator.node.expression {
                Some(expression) => self.integer_constant(expression)?,
                None => next,
            };
            let int = if Int::INT.holds(value) { Int::INT } else { own };
            self.bind(&enumerator.node.identifier.node.name, Symbol::Enumerator(value, int));
            values.push(value);
            next = (value.saturating_add(1), int);
        }
        let signed = values.iter().any(|value| *value < 0);
        let ranks =
            [Rank::Char, Rank::Short, Rank::Int, Rank::Long].into_iter().skip(if attributes.packed { 0 } else { 2 });
        let fitting = ranks.map(|rank| Int::new(rank, signed)).find(|int| values.iter().all(|value| int.holds(*value)));
        let Some(int) = fitting else { return refuse(span, "an enum wider than 64 bits") };
        // Once the enum is complete, gcc gives its type to the enumerators that `int` cannot hold.
        for (enumerator, value) in enumerators.iter().zip(values).filter(|(_, value)| !Int::INT.holds(*value)) {
            self.bind(&enumerator.node.identifier.node.name, Symbol::Enumerator(value, int));
        }
        let ty = attributes.resize(int.into(), span)?;
        if let Some(tag) = identifier {
            self.innermost().tags.insert(tag.node.name.clone(), ty.clone());
        }
        Ok(ty)
    }
}
