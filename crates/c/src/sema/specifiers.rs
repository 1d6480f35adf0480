//! Declaration specifiers (C11 6.7.1 to 6.7.5): the base type and storage class that a declaration starts with.

use lang_c::ast::{
    AlignmentSpecifier, DeclarationSpecifier, Expression, Extension, FunctionSpecifier, SpecifierQualifier,
    StorageClassSpecifier, TS18661FloatFormat, TS18661FloatType, TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;

use super::attributes::Attributes;
use super::{Result, Sema, Symbol, refuse};
use crate::syntax::{AUTO_TYPE, INT128, Span};
use crate::types::{Float, Int, Kind, Qualifiers, Rank, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Automatic,
    Static,
    Extern,
    Typedef,
}

pub(super) struct Specified {
    pub ty: Type,
    pub storage: Storage,
    pub attributes: Attributes,
    /// `__auto_type`: the initialiser gives the type.
    pub is_inferred: bool,
}

/// Specifiers, sorted by role.
#[derive(Default)]
struct Parts<'a> {
    types: Vec<&'a Node<TypeSpecifier>>,
    qualifiers: Qualifiers,
    attributes: Attributes,
    /// Those that directly follow the braces of a struct, union or enum, and so apply to it.
    tag_attributes: Attributes,
    follows_braces: bool,
}

impl<'a> Parts<'a> {
    fn add_type(&mut self, specifier: &'a Node<TypeSpecifier>) {
        self.types.push(specifier);
        self.follows_braces = match &specifier.node {
            TypeSpecifier::Struct(record) => record.node.declarations.is_some(),
            TypeSpecifier::Enum(enumeration) => !enumeration.node.enumerators.is_empty(),
            _ => false,
        };
    }

    fn add_qualifier(&mut self, qualifier: &Node<TypeQualifier>) {
        self.qualifiers = self.qualifiers.union(qualifiers_of(qualifier));
        self.follows_braces = false;
    }

    fn add_extensions(&mut self, sema: &mut Sema, extensions: &[Node<Extension>]) -> Result<()> {
        sema.add_attributes(
            if self.follows_braces { &mut self.tag_attributes } else { &mut self.attributes },
            extensions,
        )
    }
}

pub(super) fn qualifiers_of(qualifier: &Node<TypeQualifier>) -> Qualifiers {
    Qualifiers {
        constant: qualifier.node == TypeQualifier::Const,
        volatile: qualifier.node == TypeQualifier::Volatile,
        restrict: qualifier.node == TypeQualifier::Restrict,
        atomic: qualifier.node == TypeQualifier::Atomic,
    }
}

impl Sema<'_> {
    /// `alone` says that no declarator follows, so that `struct tag` declares a new type.
    pub(super) fn specifiers(&mut self, list: &[Node<DeclarationSpecifier>], alone: bool) -> Result<Specified> {
        let (mut parts, mut storage) = (Parts::default(), Storage::Automatic);
        for specifier in list {
            match &specifier.node {
                DeclarationSpecifier::StorageClass(class) => match class.node {
                    StorageClassSpecifier::Typedef => storage = Storage::Typedef,
                    StorageClassSpecifier::Extern => storage = Storage::Extern,
                    StorageClassSpecifier::Static => storage = Storage::Static,
                    _ => {}
                },
                DeclarationSpecifier::TypeSpecifier(ty) => parts.add_type(ty),
                DeclarationSpecifier::TypeQualifier(qualifier) => parts.add_qualifier(qualifier),
                DeclarationSpecifier::Function(function) => {
                    parts.attributes.traits.never_returns |= function.node == FunctionSpecifier::Noreturn;
                }
                DeclarationSpecifier::Alignment(alignment) => parts.attributes.align_to(match &alignment.node {
                    AlignmentSpecifier::Constant(bytes) => self.alignment_value(bytes)?,
                    AlignmentSpecifier::Type(name) => {
                        let ty = self.type_name(name)?;
                        self.program.records.alignment(&ty)
                    }
                }),
                DeclarationSpecifier::Extension(extensions) => parts.add_extensions(self, extensions)?,
            }
        }
        self.combine(parts, storage, alone)
    }

    pub(super) fn member_specifiers(&mut self, list: &[Node<SpecifierQualifier>]) -> Result<Specified> {
        let mut parts = Parts::default();
        for specifier in list {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(ty) => parts.add_type(ty),
                SpecifierQualifier::TypeQualifier(qualifier) => parts.add_qualifier(qualifier),
                SpecifierQualifier::Extension(extensions) => parts.add_extensions(self, extensions)?,
            }
        }
        self.combine(parts, Storage::Automatic, false)
    }

    fn combine(&mut self, parts: Parts, storage: Storage, alone: bool) -> Result<Specified> {
        let is_inferred = parts.types.iter().any(|ty| is_marker(&ty.node, AUTO_TYPE));
        let ty = match parts.types.as_slice() {
            _ if is_inferred => Type::void(),
            [only] => self.single_specifier(only, &parts.tag_attributes, alone)?,
            several => self.keyword_type(several)?,
        };
        Ok(Specified { ty: ty.qualified(parts.qualifiers), storage, attributes: parts.attributes, is_inferred })
    }

    fn single_specifier(&mut self, specifier: &Node<TypeSpecifier>, tag: &Attributes, alone: bool) -> Result<Type> {
        let span = self.span(specifier);
        match &specifier.node {
            TypeSpecifier::Void => Ok(Type::void()),
            TypeSpecifier::Bool => Ok(Int::BOOL.into()),
            TypeSpecifier::Struct(record) => self.record(record, tag, alone),
            TypeSpecifier::Enum(enumeration) => self.enumeration(enumeration, tag),
            TypeSpecifier::Atomic(name) => {
                Ok(self.type_name(name)?.qualified(Qualifiers { atomic: true, ..Qualifiers::default() }))
            }
            TypeSpecifier::TypedefName(name) => match self.lookup(&name.node.name) {
                Some(Symbol::Typedef(ty)) => Ok(ty.clone()),
                Some(Symbol::Refused { refusal, .. }) => Err(refusal.clone()),
                _ => refuse(span, format!("a parameter that hides the type `{}`", name.node.name)),
            },
            TypeSpecifier::TypeOf(of) if !is_marker(&specifier.node, INT128) => match &of.node {
                TypeOf::Type(name) => self.type_name(name),
                TypeOf::Expression(expression) => self.type_of(expression),
            },
            TypeSpecifier::TS18661Float(format) => interchange_float(format, span),
            _ => self.keyword_type(&[specifier]),
        }
    }

    /// A type such as `unsigned long int`.
    fn keyword_type(&self, specifiers: &[&Node<TypeSpecifier>]) -> Result<Type> {
        use TypeSpecifier as T;
        let span = specifiers.first().map(|first| self.span(first)).unwrap_or_default();
        let count = |wanted: T| specifiers.iter().filter(|specifier| specifier.node == wanted).count();
        let (unsigned, complex, int) = (count(T::Unsigned), count(T::Complex), count(T::Int));
        let signs = unsigned + count(T::Signed);
        let sized = specifiers.iter().map(|specifier| &specifier.node);
        let sized: Vec<&T> = sized.filter(|ty| !matches!(ty, T::Signed | T::Unsigned | T::Complex | T::Int)).collect();
        let integer = |rank| Type::from(Int::new(rank, unsigned == 0));
        let real = match (sized.as_slice(), signs, int) {
            ([T::Char], 0, 0) => Int::CHAR.into(),
            ([T::Char], 1, 0) => integer(Rank::Char),
            ([T::Short], ..2, ..2) => integer(Rank::Short),
            ([], 0, 0) if complex == 1 => Float::Double.into(),
            ([], ..2, ..2) => integer(Rank::Int),
            ([T::Long], ..2, ..2) => integer(Rank::Long),
            ([T::Long, T::Long], ..2, ..2) => integer(Rank::LongLong),
            ([marker], ..2, 0) if is_marker(marker, INT128) => integer(Rank::Int128),
            ([T::Float], 0, 0) => Float::Single.into(),
            ([T::Double], 0, 0) => Float::Double.into(),
            ([T::Long, T::Double] | [T::Double, T::Long], 0, 0) => Type::long_double(),
            _ => return refuse(span, "this combination of type specifiers"),
        };
        let half = self.size_of(&real, span)?;
        Ok(if complex == 0 { real } else { Kind::Opaque { name: "_Complex", size: 2 * half, alignment: half }.into() })
    }
}

pub(super) fn interchange_float(format: &TS18661FloatType, span: Span) -> Result<Type> {
    match (&format.format, format.width) {
        (TS18661FloatFormat::BinaryInterchange, 32) => Ok(Float::Single.into()),
        (TS18661FloatFormat::BinaryInterchange, 64) | (TS18661FloatFormat::BinaryExtended, 32) => {
            Ok(Float::Double.into())
        }
        _ => refuse(span, "a floating type other than `float` and `double`"),
    }
}

/// Whether this is the `typeof` that the parser wrote for a keyword that lang-c does not know.
fn is_marker(specifier: &TypeSpecifier, marker: &str) -> bool {
    let TypeSpecifier::TypeOf(Node { node: TypeOf::Expression(operand), .. }) = specifier else { return false };
    matches!(&operand.node, Expression::Identifier(name) if name.node.name == marker)
}
