//! Function declarations and definitions (C11 6.9.1), preconditions, and the link to the library's models.

use std::sync::Arc;

use lang_c::ast::{self, BlockItem, DerivedDeclarator, FunctionDefinition, Identifier, Statement};
use lang_c::span::Node;

use super::attributes::Attributes;
use super::declarators::{Declared, adjust_parameter, derivations};
use super::{Frame, Result, Sema, Symbol, refuse};
use crate::compiler::ASSUMPTION_PREFIX;
use crate::library::MODEL_PREFIX;
use crate::syntax::{Item, Offsets, Origin, Refusal, Span, source_name};
use crate::tree::{Body, Entry, Function, FunctionId, LocalId, Place, PlaceKind, Stmt, Traits};
use crate::types::{Int, Kind, Signature, Type};

/// A precondition, which means something else for each function's parameters.
#[derive(Clone)]
pub(super) struct Assumption {
    expression: Result<Node<ast::Expression>>,
    offsets: Offsets,
}

impl Sema<'_> {
    pub(super) fn declare_function(&mut self, name: &str, declared: &Declared) -> Result<FunctionId> {
        let Some(signature) = declared.ty.signature() else { return refuse(declared.span, "a body on an object") };
        let id = match self.linked.get(name) {
            None => self.new_function(name, signature.clone(), declared.span),
            Some(Symbol::Function(id)) if self.function_type(*id).is_compatible(&declared.ty) => *id,
            Some(_) => return refuse(declared.span, format!("conflicting declarations of `{name}`")),
        };
        self.bind(name, Symbol::Function(id));
        let function = &mut self.program.functions[id.0];
        if signature.prototyped && function.body.is_none() {
            function.signature = signature.clone();
        }
        merge_traits(&mut function.traits, &declared.attributes, signature);
        function.traits.in_system_header |= self.origin == Origin::SystemHeader;
        function.traits.may_be_absent |= declared.attributes.weak;
        Ok(id)
    }

    pub(super) fn new_function(&mut self, name: &str, signature: Arc<Signature>, span: Span) -> FunctionId {
        let id = FunctionId(self.program.functions.len());
        self.program.functions.push(Function {
            name: source_name(name),
            signature,
            span,
            traits: Traits::default(),
            definition: None,
            body: None,
            model: None,
            preconditions: Vec::new(),
        });
        self.linked.insert(name.to_owned(), Symbol::Function(id));
        id
    }

    pub(super) fn function_type(&self, id: FunctionId) -> Type {
        Kind::Function(self.program.functions[id.0].signature.clone()).into()
    }

    /// `unread` is why the body could not be parsed, if it could not.
    pub(super) fn function_definition(
        &mut self,
        definition: FunctionDefinition,
        item: &Item,
        unread: Option<Refusal>,
    ) -> Result<()> {
        let specified = self.specifiers(&definition.specifiers, false)?;
        let declared = self.declarator(&specified, Some(&definition.declarator))?;
        let name = declared.name.clone().unwrap_or_default();
        if name.starts_with(ASSUMPTION_PREFIX) {
            let unreadable = || unread.unwrap_or(Refusal { reason: "its syntax".into(), span: declared.span });
            let expression = returned_expression(definition.statement).ok_or_else(unreadable);
            self.assumptions.push(Assumption { expression, offsets: self.offsets.clone() });
            return Ok(());
        }
        let id = self.declare_function(&name, &declared)?;
        let whole = Span::of(&item.tokens);
        let function = &mut self.program.functions[id.0];
        if function.definition.replace((whole, item.origin)).is_some() {
            return refuse(declared.span, format!("a second definition of `{name}`"));
        }
        function.span = declared.span;
        self.frame = Frame { id: Some(id), ..Frame::default() };
        let analysed = self.scoped(|sema| sema.function_body(id, &definition)).1;
        let body = Body { end: Span { first: whole.last, ..whole }, ..std::mem::take(&mut self.frame.body) };
        let body = unread.map_or(analysed, Err).map(|statements| Body { statements, ..body });
        if body.is_err() {
            self.refused.push(whole);
        }
        self.program.functions[id.0].body = Some(body);
        Ok(())
    }

    /// Lists a function of which not even the signature could be read.
    pub(super) fn refuse_definition(&mut self, name: &str, item: &Item, refusal: &Refusal) {
        if name.starts_with(ASSUMPTION_PREFIX) {
            self.assumptions.push(Assumption { expression: Err(refusal.clone()), offsets: Offsets::default() });
            return;
        }
        let signature = Signature { result: Type::void(), parameters: Vec::new(), variadic: false, prototyped: false };
        let at = item.tokens.clone().find(|&at| self.tokens.text(at) == name).unwrap_or(item.tokens.start);
        let id = match self.linked.get(name) {
            Some(Symbol::Function(id)) => *id,
            _ => self.new_function(name, signature.into(), Span::of(&(at..at + 1))),
        };
        let function = &mut self.program.functions[id.0];
        (function.definition, function.body) =
            (Some((Span::of(&item.tokens), item.origin)), Some(Err(refusal.clone())));
    }

    fn function_body(&mut self, id: FunctionId, definition: &FunctionDefinition) -> Result<Vec<Stmt>> {
        let span = self.program.functions[id.0].span;
        self.frame.lengths = Some(Vec::new());
        self.frame.body.parameters = match derivations(&definition.declarator).0.pop().map(|last| &last.node) {
            Some(DerivedDeclarator::Function(list)) => self.parameters(&list.node)?.into_iter().map(|p| p.0).collect(),
            Some(DerivedDeclarator::KRFunction(names)) => self.old_style_parameters(id, names, definition)?,
            _ => return refuse(span, "a function defined through a typedef"),
        };
        let mut statements = self.frame.lengths.take().unwrap_or_default();
        let locals = &self.frame.body.locals;
        let parameters = self.frame.body.parameters.iter().map(|local| locals[local.0].ty.clone()).collect();
        let function = &mut self.program.functions[id.0];
        function.signature = Arc::new(Signature { parameters, ..(*function.signature).clone() });
        let signature = function.signature.clone();
        for ty in signature.parameters.iter().chain([&signature.result]).filter(|ty| !ty.is_void()) {
            self.require_modelled(ty, span)?;
        }
        let Statement::Compound(items) = &definition.statement.node else { return refuse(span, "this body") };
        statements.extend(self.block_items(items));
        match self
            .frame
            .named_labels
            .iter()
            .filter(|(_, id)| self.frame.body.labels[id.0].scope.is_none())
            .min_by_key(|l| l.0)
        {
            Some((name, _)) => refuse(span, format!("a jump to the missing label `{name}`")),
            None => Ok(statements),
        }
    }

    /// Arguments arrive promoted, unless a prototype says otherwise, and are converted on entry.
    fn old_style_parameters(
        &mut self,
        id: FunctionId,
        names: &[Node<Identifier>],
        definition: &FunctionDefinition,
    ) -> Result<Vec<LocalId>> {
        let mut declared = Vec::new();
        for declaration in &definition.declarations {
            let specified = self.specifiers(&declaration.node.specifiers, false)?;
            for each in &declaration.node.declarators {
                declared.push(self.declarator(&specified, Some(&each.node.declarator))?);
            }
        }
        let prototype = self.program.functions[id.0].signature.clone();
        let mut parameters = Vec::new();
        for (position, identifier) in names.iter().enumerate() {
            let (name, span) = (&identifier.node.name, self.span(identifier));
            let own = declared.iter().find(|each| each.name.as_ref() == Some(name));
            let ty = own.map_or(Int::INT.into(), |own| adjust_parameter(&own.ty));
            let passed = prototype.parameters.get(position).cloned().unwrap_or_else(|| ty.promoted_argument());
            let parameter = self.new_local(Some(source_name(name)), passed.clone());
            let local = self.new_local(Some(source_name(name)), ty.clone());
            let value = self.read(Place { kind: PlaceKind::Local(parameter), ty: passed, span })?;
            let entry = Entry { bit_offset: 0, is_bit_field: false, value: self.convert(value, &ty)? };
            self.frame.lengths.get_or_insert_default().push(Stmt::Declare(local, Some(vec![entry]), span));
            self.bind(name, Symbol::Local(local));
            parameters.push(parameter);
        }
        Ok(parameters)
    }

    pub(super) fn add_preconditions(&mut self) {
        let assumptions = std::mem::take(&mut self.assumptions);
        for id in (0..self.program.functions.len()).map(FunctionId).filter(|_| !assumptions.is_empty()) {
            let Some(body) = self.program.body(id) else { continue };
            let parameters = body.parameters.iter().map(|local| &body.locals[local.0]);
            let parameters: Vec<_> = parameters.map(|local| (local.name.clone(), local.ty.clone())).collect();
            for assumption in &assumptions {
                self.frame = Frame::default();
                let statements = self.scoped(|sema| sema.precondition(&parameters, assumption)).1;
                let body = std::mem::take(&mut self.frame.body);
                self.program.functions[id.0]
                    .preconditions
                    .push(statements.map(|statements| Body { statements, ..body }));
            }
        }
    }

    fn precondition(&mut self, parameters: &[(Option<String>, Type)], assumption: &Assumption) -> Result<Vec<Stmt>> {
        for (name, ty) in parameters {
            let local = self.new_local(name.clone(), ty.clone());
            name.iter().for_each(|name| self.bind(name, Symbol::Local(local)));
            self.frame.body.parameters.push(local);
        }
        self.offsets = assumption.offsets.clone();
        let value = self.value(assumption.expression.as_ref().map_err(Refusal::clone)?)?;
        let span = value.span;
        Ok(vec![Stmt::Return(Some(self.condition(value)?), span)])
    }

    pub(super) fn find_model(&self, name: &str) -> Option<FunctionId> {
        match self.linked.get(&format!("{MODEL_PREFIX}{name}")) {
            Some(Symbol::Function(id)) => Some(*id),
            _ => None,
        }
    }

    pub(super) fn link_models(&mut self) {
        for id in 0..self.program.functions.len() {
            let function = &self.program.functions[id];
            let fits = |model: &FunctionId| {
                !function.signature.prototyped || function.signature.suits(&self.program.functions[model.0].signature)
            };
            let model = self.find_model(&function.name).filter(fits);
            self.program.functions[id].model = model;
        }
    }
}

fn merge_traits(traits: &mut Traits, attributes: &Attributes, signature: &Signature) {
    let added = &attributes.traits;
    traits.never_returns |= added.never_returns;
    traits.returns_non_null |= added.returns_non_null;
    traits.ignores_memory |= added.ignores_memory;
    traits.has_no_effect |= added.has_no_effect;
    traits.symbol = traits.symbol.take().or_else(|| added.symbol.clone());
    for (position, ty) in signature.parameters.iter().enumerate() {
        let marked = attributes.all_non_null || added.non_null.contains(&position);
        if marked && ty.pointee().is_some() && !traits.non_null.contains(&position) {
            traits.non_null.push(position);
        }
    }
}

fn returned_expression(body: Node<Statement>) -> Option<Node<ast::Expression>> {
    let Statement::Compound(items) = body.node else { return None };
    match <[_; 1]>::try_from(items).ok()? {
        [Node { node: BlockItem::Statement(Node { node: Statement::Return(value), .. }), .. }] => value.map(|v| *v),
        _ => None,
    }
}
