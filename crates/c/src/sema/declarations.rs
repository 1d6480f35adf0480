//! Declarations of objects and typedefs (C11 6.7, 6.9.2), with their linkage and storage.

use lang_c::ast::{self, Declaration, InitDeclarator, StaticAssert};
use lang_c::span::Node;

use super::declarators::{Declared, declared_name};
use super::specifiers::{Specified, Storage};
use super::{Result, Sema, Symbol, refuse};
use crate::constant::Image;
use crate::syntax::{Item, Refusal, Span, source_name};
use crate::tree::{Global, GlobalId, Stmt};
use crate::types::{Kind, Length, Type};

type Initializer<'a> = Option<&'a Node<ast::Initializer>>;

impl Sema<'_> {
    /// Declares what a declaration names, and returns what it does at run time.
    pub(super) fn declaration(&mut self, declaration: &Node<Declaration>) -> Result<Vec<Stmt>> {
        let Declaration { specifiers, declarators } = &declaration.node;
        let mut specified = self.specifiers(specifiers, declarators.is_empty())?;
        let mut statements = Vec::new();
        for declarator in declarators {
            let initializer = declarator.node.initializer.as_ref();
            if let (true, Some(Node { node: ast::Initializer::Expression(value), .. })) =
                (specified.is_inferred, initializer)
            {
                specified.ty = self.unevaluated(|sema| sema.value(value))?.ty.qualified(specified.ty.qualifiers);
            }
            statements.extend(self.init_declarator(&specified, &declarator.node)?);
        }
        Ok(statements)
    }

    fn init_declarator(&mut self, specified: &Specified, declarator: &InitDeclarator) -> Result<Vec<Stmt>> {
        let lengths = (!self.at_file_scope()).then(Vec::new);
        let analyse = |sema: &mut Self| sema.declarator(specified, Some(&declarator.declarator));
        let (declared, lengths) = self.with(|sema| &mut sema.frame.lengths, lengths, analyse);
        let (declared, mut statements) = (declared?, lengths.unwrap_or_default());
        let name = declared.name.clone().unwrap_or_default();
        let initializer = declarator.initializer.as_ref();
        match specified.storage {
            Storage::Typedef => self.typedef(&name, declared),
            _ if declared.ty.signature().is_some() => drop(self.declare_function(&name, &declared)?),
            storage if storage == Storage::Extern || self.at_file_scope() => {
                self.linked_object(&name, &declared, storage, initializer)?;
            }
            Storage::Static => self.static_local(&name, &declared, initializer)?,
            _ => statements.push(self.local(&name, declared, initializer)?),
        }
        Ok(statements)
    }

    fn typedef(&mut self, name: &str, declared: Declared) {
        if let Kind::Record(id) = declared.ty.kind {
            self.program.records[id].name.get_or_insert_with(|| source_name(name));
        }
        let alignment = declared.attributes.alignment.or(declared.ty.alignment);
        self.bind(name, Symbol::Typedef(Type { alignment, ..declared.ty }));
    }

    fn local(&mut self, name: &str, declared: Declared, initializer: Initializer) -> Result<Stmt> {
        let Declared { mut ty, span, .. } = declared;
        if self.innermost().ordinary.contains_key(name) {
            return refuse(span, format!("a second declaration of `{name}`"));
        }
        let local = self.new_local(Some(source_name(name)), ty.clone());
        self.bind(name, Symbol::Local(local));
        let entries = initializer.map(|initializer| self.initializer(&mut ty, &initializer.node, span)).transpose()?;
        if !is_variable_array(&ty) {
            self.size_of(&ty, span)?;
        }
        let is_fixed = ty.is_scalar() && ty.qualifiers.constant && !ty.qualifiers.volatile;
        let first = entries.iter().flatten().next().filter(|_| is_fixed);
        self.frame.body.locals[local.0].constant = first.and_then(|entry| entry.value.constant());
        self.frame.body.locals[local.0].ty = ty;
        Ok(Stmt::Declare(local, entries, span))
    }

    pub(super) fn new_global(&mut self, name: String, ty: Type, internal: bool) -> GlobalId {
        let global = Global { name, ty, internal, literal: false, image: None, has_unread_uses: false, refusal: None };
        self.program.globals.push(global);
        GlobalId(self.program.globals.len() - 1)
    }

    /// `name`, or `name#2` and so on if that is taken.
    pub(super) fn unique_global_name(&self, name: &str) -> String {
        match self.program.globals.iter().filter(|global| global.name.split('#').next() == Some(name)).count() {
            0 => name.to_owned(),
            taken => format!("{name}#{}", taken + 1),
        }
    }

    fn static_local(&mut self, name: &str, declared: &Declared, initializer: Initializer) -> Result<()> {
        let function = self.frame.id.map_or("", |id| &self.program.functions[id.0].name);
        let path = self.unique_global_name(&format!("{function}::{}", source_name(name)));
        let id = self.new_global(path, declared.ty.clone(), true);
        self.bind(name, Symbol::Global(id));
        self.define_global(id, initializer, declared.span)
    }

    fn linked_object(&mut self, name: &str, declared: &Declared, storage: Storage, init: Initializer) -> Result<()> {
        let Declared { ty, span, attributes, .. } = declared;
        let id = match self.linked.get(name) {
            None => self.new_global(source_name(name), ty.clone(), storage == Storage::Static),
            Some(Symbol::Global(id)) if self.program.globals[id.0].ty.is_compatible(ty) => *id,
            Some(_) => return refuse(*span, format!("conflicting declarations of `{name}`")),
        };
        self.linked.insert(name.to_owned(), Symbol::Global(id));
        self.bind(name, Symbol::Global(id));
        if matches!(ty.kind, Kind::Array(_, Length::Fixed(_))) {
            self.program.globals[id.0].ty = ty.clone();
        }
        if attributes.weak || attributes.traits.symbol.is_some() {
            return refuse(*span, "a variable that is weak, or has an `asm` label");
        }
        if storage == Storage::Extern && init.is_none() { Ok(()) } else { self.define_global(id, init, *span) }
    }

    fn define_global(&mut self, id: GlobalId, initializer: Initializer, span: Span) -> Result<()> {
        let Some(initializer) = initializer else {
            self.program.globals[id.0].image.get_or_insert_default();
            return Ok(());
        };
        let mut ty = self.program.globals[id.0].ty.clone();
        let entries = self.constantly(|sema| sema.initializer(&mut ty, &initializer.node, span))?;
        let image = Image::of(&entries).map_or_else(|| refuse(span, "this static initialiser"), Ok)?;
        let global = &mut self.program.globals[id.0];
        (global.ty, global.image) = (ty, Some(image));
        Ok(())
    }

    pub(super) fn static_assertion(&mut self, assertion: &Node<StaticAssert>) -> Result<()> {
        match self.integer_constant(&assertion.node.expression)?.0 {
            0 => refuse(self.span(assertion), "a static assertion that fails"),
            _ => Ok(()),
        }
    }

    /// Makes each use of what a refused block-scope declaration names a refusal too.
    pub(super) fn refuse_declaration(&mut self, declaration: &Declaration, refusal: &Refusal) {
        for name in declaration.declarators.iter().filter_map(|each| declared_name(&each.node.declarator)) {
            self.bind(name, Symbol::Refused { refusal: refusal.clone(), is_typedef: false });
        }
    }

    /// The same for a top-level item, which may be the definition of something that earlier code has used.
    pub(super) fn refuse_item(&mut self, item: &Item, refusal: &Refusal) {
        let is_typedef = item.body.is_none() && self.tokens.words(item.tokens.clone()).any(|word| word == "typedef");
        let names = item.declared_names(self.tokens);
        for &name in &names {
            match self.linked.get(name) {
                Some(Symbol::Global(id)) => self.program.globals[id.0].refusal = Some(refusal.clone()),
                Some(Symbol::Function(id)) => self.program.functions[id.0].body = Some(Err(refusal.clone())),
                _ if self.lookup(name).is_some() => {}
                _ => self.bind(name, Symbol::Refused { refusal: refusal.clone(), is_typedef }),
            }
        }
        if let (Some(_), Some(name)) = (item.body, names.last()) {
            self.refuse_definition(name, item, refusal);
        }
    }
}

/// Whether the size of an array depends on a value at run time.
pub(super) fn is_variable_array(ty: &Type) -> bool {
    matches!(&ty.kind, Kind::Array(element, length) if matches!(length, Length::Variable(_)) || is_variable_array(element))
}
