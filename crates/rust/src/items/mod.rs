//! The items of a crate and of the std model, and the questions that can be asked of them.
//!
//! Only a crate's outline is collected up front. Every answer (a resolved import, a signature, a typed body) is
//! computed when first asked for, and kept.

mod bounds;
mod collect;
mod crates;
mod display;
mod impls;
mod library;
mod resolve;
mod signature;
mod types;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use elsa::FrozenVec;
use rustc_hash::FxHashMap;

pub(crate) use self::collect::is_undecided;
pub(crate) use self::resolve::{Namespace, Res, Scope};
pub(crate) use self::signature::{Generics, Variant};
pub(crate) use self::types::TypeReader;
use crate::digest::{Node, Summary};
use crate::model::ItemId;
use crate::name::Name;
use crate::source::Bodies;
use crate::tree::Body;
use crate::ty::{Kind, Predicate, Ty};

/// An item, or a block that holds items.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct DefId(u32);

impl DefId {
    /// The parent of every item of the std model.
    pub(crate) const MODEL: DefId = DefId(0);
    /// The root module of the crate.
    pub(crate) const ROOT: DefId = DefId(1);
}

/// The module within which something is visible; `None` if it is public.
pub(crate) type Visibility = Option<DefId>;

/// What an item is, with its syntax.
pub(crate) enum DefKind {
    Module(Scope),
    Block(Scope),
    Struct(syn::Fields),
    Enum(Vec<syn::Variant>),
    /// The n-th variant of its parent.
    Variant(u32),
    Fn {
        signature: Box<syn::Signature>,
        block: Option<Box<syn::Block>>,
    },
    /// A constant or a static. One that has no name, such as an array's length, may lack a written type.
    Const {
        ty: Option<Box<syn::Type>>,
        value: Option<Box<syn::Expr>>,
        storage: Storage,
    },
    /// A type alias or an associated type.
    Alias {
        bounds: Vec<syn::TypeParamBound>,
        value: Option<Box<syn::Type>>,
    },
    /// A returned `impl Trait`.
    Hidden(Vec<syn::TypeParamBound>),
    Trait(Vec<syn::TypeParamBound>),
    Impl {
        trait_path: Option<syn::Path>,
        self_ty: Box<syn::Type>,
    },
    /// A member of std that has no model, or those that an unexpanded macro may write.
    Unmodelled,
}

/// Where a constant lives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Const,
    Static,
    StaticMut,
}

/// An item.
pub(crate) struct Def {
    pub name: Name,
    pub parent: Option<DefId>,
    pub kind: DefKind,
    pub generics: syn::Generics,
    pub attrs: Vec<syn::Attribute>,
    pub visibility: Visibility,
    pub in_model: bool,
    /// Why the item's source cannot be taken at its word.
    pub flaw: Option<Name>,
    model_item: Option<ItemId>,
    /// The variants of an enum; the members of a trait or an `impl`, as far as they are loaded.
    children: RefCell<Vec<DefId>>,
    answers: Answers,
}

#[derive(Default)]
struct Answers {
    generics: OnceCell<Generics>,
    predicates: OnceCell<Vec<Predicate>>,
    bounds: OnceCell<Vec<Predicate>>,
    ty: OnceCell<Ty>,
    awaited: OnceCell<Ty>,
    trait_ref: OnceCell<Option<Predicate>>,
    variants: OnceCell<Vec<Variant>>,
    block: OnceCell<Option<Box<syn::Block>>>,
    body: OnceCell<Rc<Body>>,
    value: OnceCell<Option<i128>>,
}

impl Def {
    pub(crate) fn has_attr(&self, name: &str) -> bool {
        self.attrs.iter().any(|attr| attr.path().is_ident(name))
    }

    pub(crate) fn scope(&self) -> Option<&Scope> {
        match &self.kind {
            DefKind::Module(scope) | DefKind::Block(scope) => Some(scope),
            _ => None,
        }
    }

    pub(crate) fn children(&self) -> Vec<DefId> {
        self.children.borrow().clone()
    }

    /// Whether this is a function that takes `self`.
    pub(crate) fn is_method(&self) -> bool {
        matches!(&self.kind, DefKind::Fn { signature, .. } if signature.receiver().is_some())
    }
}

/// How deep questions may nest. Only items that are defined in terms of themselves go deeper.
const MAX_NESTING: u32 = 200;

/// All items.
pub(crate) struct Db {
    crates: RefCell<Vec<crates::Linked>>,
    source_hash: u64,
    bodies: Rc<Bodies>,
    summaries: RefCell<FxHashMap<Node, Rc<Summary>>>,
    defs: FrozenVec<Box<Def>>,
    model_defs: RefCell<FxHashMap<ItemId, DefId>>,
    impls: impls::Index,
    /// The lookups that are under way, which imports may lead back to.
    lookups: RefCell<Vec<(DefId, Name, Namespace)>>,
    /// Constants without a name, by the address of their expression, which its owner keeps alive.
    anonymous: RefCell<FxHashMap<*const syn::Expr, DefId>>,
    segments: FrozenVec<Box<syn::PathSegment>>,
    /// The bodies and constants that are being worked out.
    busy: RefCell<Vec<DefId>>,
    nesting: Cell<u32>,
    /// The names by which generic parameters are shown, where those are not their own.
    aliases: RefCell<FxHashMap<Ty, Name>>,
}

impl Db {
    pub(crate) fn new(file: syn::File, edition: u16, source_hash: u64, bodies: Rc<Bodies>) -> Db {
        let db = Db {
            crates: RefCell::new(vec![crates::Linked { root: DefId::ROOT, edition, externs: Vec::new() }]),
            source_hash,
            bodies,
            summaries: RefCell::default(),
            defs: FrozenVec::new(),
            model_defs: RefCell::default(),
            impls: impls::Index::default(),
            lookups: RefCell::default(),
            anonymous: RefCell::default(),
            segments: FrozenVec::new(),
            busy: RefCell::default(),
            nesting: Cell::new(0),
            aliases: RefCell::default(),
        };
        db.add(Def { in_model: true, ..db.draft(Name::new("std"), None, DefKind::Module(Scope::default())) });
        db.add(db.draft(Name::new("crate"), None, DefKind::Module(Scope::default())));
        db.collect_items(DefId::ROOT, file.items);
        db
    }

    /// A public item with no generics or attributes.
    pub(crate) fn draft(&self, name: Name, parent: Option<DefId>, kind: DefKind) -> Def {
        let outer = parent.map(|parent| self.def(parent));
        Def {
            name,
            parent,
            kind,
            generics: syn::Generics::default(),
            attrs: Vec::new(),
            visibility: None,
            in_model: outer.is_some_and(|outer| outer.in_model),
            flaw: outer.and_then(|outer| outer.flaw),
            model_item: None,
            children: RefCell::default(),
            answers: Answers::default(),
        }
    }

    pub(crate) fn add(&self, def: Def) -> DefId {
        self.defs.push(Box::new(def));
        DefId(self.defs.len() as u32 - 1)
    }

    pub(crate) fn def(&self, id: DefId) -> &Def {
        &self.defs[id.0 as usize]
    }

    /// Keeps syntax alive, since the constants in it are remembered by address.
    pub(crate) fn keep_segment(&self, segment: syn::PathSegment) -> &syn::PathSegment {
        self.segments.push_get(Box::new(segment))
    }

    /// Every item that is known so far.
    pub(crate) fn all(&self) -> impl Iterator<Item = DefId> + use<> {
        (0..self.defs.len() as u32).map(DefId)
    }

    pub(crate) fn parent(&self, id: DefId) -> DefId {
        self.def(id).parent.unwrap_or(id)
    }

    /// `id`, its parent, and so on.
    pub(crate) fn ancestors(&self, id: DefId) -> impl Iterator<Item = DefId> {
        std::iter::successors(Some(id), |&id| self.def(id).parent)
    }

    /// The trait that declares `member`, if a trait does.
    pub(crate) fn trait_of(&self, member: DefId) -> Option<DefId> {
        self.def(member).parent.filter(|&parent| matches!(self.def(parent).kind, DefKind::Trait(_)))
    }

    pub(crate) fn is_visible(&self, visibility: Visibility, from: DefId) -> bool {
        visibility.is_none_or(|module| self.ancestors(from).any(|outer| outer == module))
    }

    pub(crate) fn edition(&self, id: DefId) -> u16 {
        if self.def(id).in_model { 2024 } else { self.crate_edition(id) }
    }

    /// The name of `id` if it is an item of the model, and otherwise the empty string.
    pub(crate) fn std_name(&self, id: DefId) -> &'static str {
        let def = self.def(id);
        if def.in_model { def.name.as_str() } else { "" }
    }

    /// [`Db::std_name`] of the struct or enum `ty`.
    pub(crate) fn std_type(&self, ty: Ty) -> &'static str {
        if let Kind::Adt(adt) = ty.kind() { self.std_name(adt) } else { "" }
    }

    /// Whether `ty` is a type of std of which the model has only some signatures.
    pub(crate) fn is_sealed(&self, ty: Ty) -> bool {
        matches!(ty.kind(), Kind::Adt(adt) if self.def(adt).in_model && self.def(adt).has_attr("sealed"))
    }

    /// The syntax of the body of the function `id`, whose `block` may only stand for it.
    pub(crate) fn parsed<'a>(&'a self, id: DefId, block: &'a syn::Block) -> &'a syn::Block {
        let complete = || crate::expand::deferred::completed(block, &self.bodies, self.edition(id)).map(Box::new);
        self.def(id).answers.block.get_or_init(complete).as_deref().unwrap_or(block)
    }

    /// The typed body of a function or a constant; `None` if it is needed to work itself out.
    pub(crate) fn body(&self, id: DefId) -> Option<Rc<Body>> {
        let answer = &self.def(id).answers.body;
        if answer.get().is_none() {
            if self.busy.borrow().contains(&id) {
                return None;
            }
            self.busy.borrow_mut().push(id);
            let body = self.nested(|| crate::infer::infer_body(self, id));
            self.busy.borrow_mut().pop();
            answer.set(Rc::new(body?)).ok();
        }
        answer.get().cloned()
    }

    /// A hash of all the crate's text.
    pub(crate) fn source_hash(&self) -> u64 {
        self.source_hash
    }

    pub(crate) fn summary(&self, node: Node, compute: impl FnOnce() -> Summary) -> Rc<Summary> {
        let known = self.summaries.borrow().get(&node).cloned();
        known.unwrap_or_else(|| {
            let summary = Rc::new(self.nested(compute).unwrap_or((self.source_hash, Vec::new())));
            self.summaries.borrow_mut().insert(node, summary.clone());
            summary
        })
    }

    /// Runs `ask`, unless questions already nest too deeply.
    fn nested<T>(&self, ask: impl FnOnce() -> T) -> Option<T> {
        let depth = self.nesting.get();
        if depth >= MAX_NESTING {
            return None;
        }
        self.nesting.set(depth + 1);
        let answer = ask();
        self.nesting.set(depth);
        Some(answer)
    }

    /// The content of `cell`, computed if need be. Unlike `get_or_init`, this lets `compute` ask the same question;
    /// the innermost such question gets `on_cycle`.
    fn remember<'a, T>(&self, cell: &'a OnceCell<T>, compute: impl FnOnce() -> T, on_cycle: fn() -> T) -> &'a T {
        cell.get().unwrap_or_else(|| {
            let answer = self.nested(compute).unwrap_or_else(on_cycle);
            cell.get_or_init(|| answer)
        })
    }
}
