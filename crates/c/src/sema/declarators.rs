//! Declarators (C11 6.7.6): the pointers, arrays and functions that a declaration derives from its base type.

use std::sync::Arc;

use lang_c::ast::{
    ArrayDeclarator, ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Ellipsis, FunctionDeclarator,
    ParameterDeclaration, PointerQualifier, TypeName,
};
use lang_c::span::Node;

use super::attributes::Attributes;
use super::specifiers::{Specified, qualifiers_of};
use super::{Result, Sema, Symbol, refuse};
use crate::syntax::{Span, source_name};
use crate::tree::{Entry, Stmt};
use crate::types::{Int, Kind, Length, Signature, Type};

/// Types nest through typedefs without limit in the source, and are walked by recursion.
const MAX_DERIVATIONS: usize = 256;

pub(super) struct Declared {
    pub name: Option<String>,
    pub span: Span,
    pub ty: Type,
    pub attributes: Attributes,
}

/// The steps that lead from the base type to the declared one, in order, and the innermost declarator.
pub(super) fn derivations(mut declarator: &Node<Declarator>) -> (Vec<&Node<DerivedDeclarator>>, &Node<Declarator>) {
    let mut steps = Vec::new();
    loop {
        let derived = &declarator.node.derived;
        let pointers = derived.iter().take_while(|step| matches!(step.node, DerivedDeclarator::Pointer(_))).count();
        steps.extend(derived[..pointers].iter().chain(derived[pointers..].iter().rev()));
        match &declarator.node.kind.node {
            DeclaratorKind::Declarator(inner) => declarator = inner,
            _ => return (steps, declarator),
        }
    }
}

pub(super) fn declared_name(declarator: &Node<Declarator>) -> Option<&str> {
    match &derivations(declarator).1.node.kind.node {
        DeclaratorKind::Identifier(name) => Some(&name.node.name),
        _ => None,
    }
}

impl Sema<'_> {
    pub(super) fn type_name(&mut self, name: &Node<TypeName>) -> Result<Type> {
        let analyse = |sema: &mut Self| {
            let specified = sema.member_specifiers(&name.node.specifiers)?;
            let declared = sema.declarator(&specified, name.node.declarator.as_ref())?;
            Ok(Type { alignment: declared.attributes.alignment.or(declared.ty.alignment), ..declared.ty })
        };
        self.with(|sema| &mut sema.frame.lengths, None, analyse).0
    }

    pub(super) fn declarator(&mut self, base: &Specified, declarator: Option<&Node<Declarator>>) -> Result<Declared> {
        let (mut ty, mut attributes) = (base.ty.clone(), base.attributes.clone());
        let Some(declarator) = declarator else {
            let span = Span::default();
            return Ok(Declared { name: None, span, ty: attributes.resize(ty, span)?, attributes });
        };
        let (steps, innermost) = derivations(declarator);
        let span = self.span(&innermost.node.kind);
        self.add_attributes(&mut attributes, &declarator.node.extensions)?;
        for step in steps {
            ty = self.derive(ty, step, &mut attributes)?;
        }
        if std::iter::successors(Some(&ty), |ty| ty.pointee().or(ty.element())).count() > MAX_DERIVATIONS {
            return refuse(span, format!("a type derived more than {MAX_DERIVATIONS} times"));
        }
        let name = declared_name(declarator).map(str::to_owned);
        Ok(Declared { name, span, ty: attributes.resize(ty, span)?, attributes })
    }

    fn derive(&mut self, ty: Type, step: &Node<DerivedDeclarator>, attributes: &mut Attributes) -> Result<Type> {
        match &step.node {
            DerivedDeclarator::Pointer(qualifiers) | DerivedDeclarator::Block(qualifiers) => {
                let mut pointer = ty.pointer();
                for qualifier in qualifiers {
                    match &qualifier.node {
                        PointerQualifier::TypeQualifier(q) => pointer = pointer.qualified(qualifiers_of(q)),
                        PointerQualifier::Extension(extensions) => self.add_attributes(attributes, extensions)?,
                    }
                }
                Ok(pointer)
            }
            DerivedDeclarator::Array(array) => Ok(ty.array(self.length(&array.node)?)),
            DerivedDeclarator::Function(function) => {
                // Nothing in a prototype is evaluated, and its parameters belong to no function.
                let locals = self.frame.body.locals.len();
                let inside = |sema: &mut Self| sema.scoped(|sema| sema.parameters(&function.node)).1;
                let parameters = self.with(|sema| &mut sema.frame.lengths, Some(Vec::new()), inside).0;
                self.frame.body.locals.truncate(locals);
                let parameters = parameters?.into_iter().map(|(_, ty)| ty).collect();
                Ok(function_type(&ty, parameters, function.node.ellipsis == Ellipsis::Some, true))
            }
            DerivedDeclarator::KRFunction(_) => Ok(function_type(&ty, Vec::new(), false, false)),
        }
    }

    fn length(&mut self, array: &ArrayDeclarator) -> Result<Length> {
        let (ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size)) = &array.size else {
            return Ok(Length::Unknown);
        };
        let value = self.constantly(|sema| sema.value(size))?;
        let span = value.span;
        match value.integer().map(u64::try_from) {
            Some(Ok(length)) => Ok(Length::Fixed(length)),
            None if value.ty.int().is_some() && self.frame.lengths.is_some() => {
                let local = self.new_local(None, Int::SIZE.into());
                let value = self.convert(value, &Int::SIZE.into())?;
                let entry = Entry { bit_offset: 0, is_bit_field: false, value };
                self.frame.lengths.iter_mut().for_each(|lengths| {
                    lengths.push(Stmt::Declare(local, Some(vec![entry.clone()]), span));
                });
                Ok(Length::Variable(local))
            }
            _ => refuse(span, "an array of variable length in this position"),
        }
    }

    /// Declares each parameter as a local of the current scope.
    pub(super) fn parameters(&mut self, function: &FunctionDeclarator) -> Result<Vec<(crate::tree::LocalId, Type)>> {
        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            let (Declared { name, ty, .. }, promised_bytes) = self.parameter(&parameter.node)?;
            if ty.is_void() && name.is_none() && function.parameters.len() == 1 {
                break;
            }
            let local = self.new_local(name.as_deref().map(source_name), ty.clone());
            self.frame.body.locals[local.0].promised_bytes = promised_bytes;
            name.iter().for_each(|name| self.bind(name, Symbol::Local(local)));
            parameters.push((local, ty));
        }
        Ok(parameters)
    }

    /// Also gives the bytes that `[static n]` promises.
    fn parameter(&mut self, parameter: &ParameterDeclaration) -> Result<(Declared, Option<u64>)> {
        let mut specified = self.specifiers(&parameter.specifiers, false)?;
        self.add_attributes(&mut specified.attributes, &parameter.extensions)?;
        let declared = self.declarator(&specified, parameter.declarator.as_ref())?;
        let (mut ty, mut promised) = (adjust_parameter(&declared.ty), None);
        let last = parameter.declarator.as_ref().and_then(|declarator| derivations(declarator).0.pop());
        if let Some(Node { node: DerivedDeclarator::Array(array), .. }) = last {
            ty = array.node.qualifiers.iter().fold(ty, |ty, qualifier| ty.qualified(qualifiers_of(qualifier)));
            if matches!(array.node.size, ArraySize::StaticExpression(_)) {
                promised = self.program.records.size(&declared.ty).or_else(|| self.program.records.size(ty.pointee()?));
            }
        }
        Ok((Declared { ty, ..declared }, promised))
    }
}

/// A parameter that is declared as an array or a function is a pointer.
pub(super) fn adjust_parameter(ty: &Type) -> Type {
    match &ty.kind {
        Kind::Array(element, _) => element.pointer(),
        Kind::Function(_) => ty.pointer(),
        _ => ty.clone(),
    }
}

fn function_type(result: &Type, parameters: Vec<Type>, variadic: bool, prototyped: bool) -> Type {
    Kind::Function(Arc::new(Signature { result: result.unqualified(), parameters, variadic, prototyped })).into()
}
