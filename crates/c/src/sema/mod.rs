//! Semantic analysis: from syntax trees to the typed tree.
//!
//! Whatever cannot be analysed becomes a [`Refusal`] that stands in for the smallest enclosing full expression,
//! declaration or function, so that it spoils only the paths that reach it.

mod attributes;
mod calls;
mod conversions;
mod declarations;
mod declarators;
mod expressions;
mod functions;
mod initializers;
mod literals;
mod operators;
mod specifiers;
mod statements;
mod tags;

use lang_c::ast::ExternalDeclaration;
use lang_c::span::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Item, Offsets, Origin, Refusal, Span, Tokens, parse_item};
use crate::tree::{Body, FunctionId, GlobalId, LabelId, Local, LocalId, Program, ScopeId, Stmt};
use crate::types::{Int, Kind, Length, Rank, Type};

type Result<T> = std::result::Result<T, Refusal>;

fn refuse<T>(span: Span, reason: impl Into<String>) -> Result<T> {
    Err(Refusal { reason: reason.into(), span })
}

/// Analyses some items. Also says whether any of the user's code was refused, and so may be invalid.
pub(crate) fn analyse(tokens: &Tokens, items: &[Item]) -> (Program, bool) {
    let mut sema = Sema::new(tokens);
    items.iter().for_each(|item| sema.item(item));
    sema.add_preconditions();
    sema.link_models();
    sema.note_unread_uses();
    let doubtful = sema.refused.iter().any(|span| tokens.list[span.last as usize].origin != Origin::SystemHeader);
    (sema.program, doubtful)
}

/// What an ordinary identifier means.
#[derive(Clone)]
enum Symbol {
    Typedef(Type),
    Enumerator(i128, Int),
    Local(LocalId),
    Global(GlobalId),
    Function(FunctionId),
    Refused { refusal: Refusal, is_typedef: bool },
}

#[derive(Default)]
struct Names {
    ordinary: FxHashMap<String, Symbol>,
    tags: FxHashMap<String, Type>,
}

/// The function that is being analysed.
#[derive(Default)]
struct Frame {
    id: Option<FunctionId>,
    body: Body,
    scope: ScopeId,
    named_labels: FxHashMap<String, LabelId>,
    break_label: Option<LabelId>,
    continue_label: Option<LabelId>,
    switch: Option<statements::Switch>,
    /// Statements that compute the lengths of the variable arrays in the current declaration; `None` where there
    /// can be none.
    lengths: Option<Vec<Stmt>>,
}

struct Sema<'a> {
    tokens: &'a Tokens,
    program: Program,
    /// The file's scope, and then each open one.
    names: Vec<Names>,
    /// Functions and objects with linkage, whichever scope declared them.
    linked: FxHashMap<String, Symbol>,
    literals: FxHashMap<String, GlobalId>,
    frame: Frame,
    offsets: Offsets,
    origin: Origin,
    /// In a constant expression, gcc lets signed arithmetic wrap and `const` variables be read.
    wants_constant: bool,
    /// Operands of `sizeof` and its kin neither write nor take addresses.
    unevaluated: bool,
    /// All code that a refusal stands in for.
    refused: Vec<Span>,
    assumptions: Vec<functions::Assumption>,
}

impl<'a> Sema<'a> {
    fn new(tokens: &'a Tokens) -> Self {
        let va_list = Type::from(Kind::Opaque { name: "va_list", size: 24, alignment: 8 }).array(Length::Fixed(1));
        let predefined = [
            ("__builtin_va_list", va_list),
            ("__int128_t", Int::new(Rank::Int128, true).into()),
            ("__uint128_t", Int::new(Rank::Int128, false).into()),
        ];
        let ordinary = predefined.into_iter().map(|(name, ty)| (name.to_owned(), Symbol::Typedef(ty))).collect();
        Self {
            tokens,
            program: Program::default(),
            names: vec![Names { ordinary, ..Names::default() }],
            linked: FxHashMap::default(),
            literals: FxHashMap::default(),
            frame: Frame::default(),
            offsets: Offsets::default(),
            origin: Origin::MainFile,
            wants_constant: false,
            unevaluated: false,
            refused: Vec::new(),
            assumptions: Vec::new(),
        }
    }

    fn item(&mut self, item: &Item) {
        self.origin = item.origin;
        self.frame = Frame::default();
        if let Err(refusal) = self.parse_and_analyse(item) {
            self.refused.push(Span::of(&item.tokens));
            self.refuse_item(item, &refusal);
        }
    }

    fn parse_and_analyse(&mut self, item: &Item) -> Result<()> {
        let is_typedef = |name: &str| {
            matches!(self.lookup(name), Some(Symbol::Typedef(_) | Symbol::Refused { is_typedef: true, .. }))
        };
        let (mut unread_body, mut parsed) = (None, parse_item(self.tokens, item.tokens.clone(), "", is_typedef));
        // A function whose body cannot be read may still have a signature that can.
        if let (Err(refusal), Some(body)) = (&parsed, item.body) {
            unread_body = Some(refusal.clone());
            parsed = parse_item(self.tokens, item.tokens.start..body, "{}", is_typedef);
        }
        let declarations;
        (declarations, self.offsets) = parsed?;
        for declaration in declarations {
            match declaration.node {
                ExternalDeclaration::Declaration(declaration) => drop(self.declaration(&declaration)?),
                ExternalDeclaration::StaticAssert(assertion) => self.static_assertion(&assertion)?,
                ExternalDeclaration::FunctionDefinition(definition) => {
                    self.function_definition(definition.node, item, unread_body.take())?;
                }
            }
        }
        Ok(())
    }

    /// Code that was not read may write, or hand out, any global that it names.
    fn note_unread_uses(&mut self) {
        let words: FxHashSet<&str> = self.refused.iter().flat_map(|span| self.tokens.words(span.indices())).collect();
        for global in &mut self.program.globals {
            let name = global.name.rsplit("::").next().and_then(|name| name.split('#').next()).unwrap_or_default();
            global.has_unread_uses = words.contains(name) || (!name.is_ascii() && !words.is_empty());
        }
    }

    fn span<T>(&self, node: &Node<T>) -> Span {
        self.offsets.span(node.span)
    }

    fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.names.iter().rev().find_map(|names| names.ordinary.get(name))
    }

    fn innermost(&mut self) -> &mut Names {
        let last = self.names.len() - 1;
        &mut self.names[last]
    }

    fn bind(&mut self, name: &str, symbol: Symbol) {
        self.innermost().ordinary.insert(name.to_owned(), symbol);
    }

    fn at_file_scope(&self) -> bool {
        self.names.len() == 1
    }

    /// Runs `inside` in a new scope.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> (ScopeId, T) {
        let (outer, scope) = (self.frame.scope, ScopeId(self.frame.body.scopes.len()));
        self.frame.body.scopes.push((scope != outer).then_some(outer));
        self.frame.scope = scope;
        self.names.push(Names::default());
        let result = inside(self);
        self.names.pop();
        self.frame.scope = outer;
        (scope, result)
    }

    /// Runs `inside` with one field set to `value`, and returns the result and the field's last value.
    fn with<V, T>(&mut self, field: fn(&mut Self) -> &mut V, value: V, inside: impl FnOnce(&mut Self) -> T) -> (T, V) {
        let outer = std::mem::replace(field(self), value);
        let result = inside(self);
        (result, std::mem::replace(field(self), outer))
    }

    fn unevaluated<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|sema| &mut sema.unevaluated, true, inside).0
    }

    fn constantly<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|sema| &mut sema.wants_constant, true, inside).0
    }

    fn new_local(&mut self, name: Option<String>, ty: Type) -> LocalId {
        let scope = self.frame.scope;
        let local = Local {
            name,
            ty,
            scope,
            addressed: false,
            assigned: false,
            subscripted: false,
            skippable: false,
            constant: None,
            promised_bytes: None,
        };
        self.frame.body.locals.push(local);
        LocalId(self.frame.body.locals.len() - 1)
    }

    fn size_of(&self, ty: &Type, span: Span) -> Result<u64> {
        self.program.records.size(ty).map_or_else(|| refuse(span, "a type whose size is not fixed"), Ok)
    }
}
