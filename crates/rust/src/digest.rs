//! Digests of the crate's own code, for when unseen code may call it.
//!
//! A digest covers typed trees and all that they reach, so it ignores layout, comments and the names of locals, and
//! follows imports. Code that cannot be typed counts by its text, and by all that its words may refer to.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use rustc_hash::FxHashSet;
use syn::visit::Visit;

use crate::items::{Db, DefId, DefKind, Namespace, Res};
use crate::name::Name;
use crate::tree::{Body, ExprId, ExprKind, Label, LocalId, Pat, PatKind, Stmt};
use crate::ty::{Kind, Ty};

pub(crate) fn of(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Something whose meaning is code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Item(DefId),
    Closure(DefId, u32),
}

/// The digest of one node alone, and the nodes that it uses.
pub(crate) type Summary = (u64, Vec<Node>);

impl Db {
    /// A digest of `mentions`, and of the code that can be reached from values of `ty`; `None` if there is none.
    pub(crate) fn code_digest(&self, ty: Ty, mentions: &[DefId]) -> Option<u64> {
        let mut start = Summariser::new(self);
        start.ty(ty);
        start.uses.extend(mentions.iter().map(|&id| Node::Item(id)));
        let (mut pending, mut seen, mut digests) = (start.uses, FxHashSet::default(), Vec::new());
        pending.reverse();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                let summary = self.summary(node, || Summariser::new(self).node(node));
                digests.push(summary.0);
                pending.extend(summary.1.iter().rev());
            }
        }
        (!digests.is_empty()).then(|| of(&digests))
    }

    /// A digest of the definitions of the crate's types within `ty`; `None` if there are none.
    pub(crate) fn layout_digest(&self, ty: Ty) -> Option<u64> {
        let (mut summariser, mut next) = (Summariser::new(self), 0);
        summariser.ty(ty);
        while let Some(&node) = summariser.uses.get(next) {
            match node {
                _ if summariser.uses[..next].contains(&node) => {}
                Node::Item(id) if matches!(self.def(id).kind, DefKind::Struct(_) | DefKind::Enum(_)) => {
                    summariser.definition(id)
                }
                _ => return self.code_digest(ty, &[]),
            }
            next += 1;
        }
        (next > 0).then(|| summariser.hasher.finish())
    }

    pub(crate) fn source_digest(&self, id: DefId) -> u64 {
        self.code_digest(Ty::unit(), &[id]).unwrap_or_default()
    }
}

struct Summariser<'a> {
    db: &'a Db,
    hasher: DefaultHasher,
    uses: Vec<Node>,
    /// Locals and labels count by the order in which they appear.
    locals: Vec<LocalId>,
    labels: Vec<Label>,
    /// Whether the typed tree leaves out some of the source.
    is_incomplete: bool,
}

/// The paths in a body.
#[derive(Default)]
struct Paths<'a> {
    all: Vec<&'a syn::Path>,
    has_imports: bool,
}

impl<'a> Visit<'a> for Paths<'a> {
    fn visit_path(&mut self, path: &'a syn::Path) {
        self.all.push(path);
        syn::visit::visit_path(self, path);
    }

    fn visit_item_use(&mut self, _: &'a syn::ItemUse) {
        self.has_imports = true;
    }

    fn visit_pat_ident(&mut self, pat: &'a syn::PatIdent) {
        // It may be an imported constant, and is not written as a path.
        self.has_imports |= pat.ident != "None" && pat.ident.to_string().starts_with(char::is_uppercase);
        syn::visit::visit_pat_ident(self, pat);
    }
}

fn ordinal<T: PartialEq>(seen: &mut Vec<T>, item: T) -> usize {
    seen.iter().position(|known| *known == item).unwrap_or_else(|| {
        seen.push(item);
        seen.len() - 1
    })
}

impl<'a> Summariser<'a> {
    fn new(db: &'a Db) -> Self {
        Summariser {
            db,
            hasher: DefaultHasher::new(),
            uses: Vec::new(),
            locals: Vec::new(),
            labels: Vec::new(),
            is_incomplete: false,
        }
    }

    fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.hasher);
    }

    fn node(mut self, node: Node) -> Summary {
        match node {
            Node::Item(id) => self.item(id),
            Node::Closure(owner, index) => match self.db.body(owner).filter(|body| body.failure.is_none()) {
                Some(body) => {
                    let closure = &body.closures[index as usize];
                    for capture in &closure.captures {
                        self.local(capture.local);
                        self.add((&capture.path, capture.access));
                    }
                    closure.params.iter().for_each(|pat| self.pattern(&body, pat));
                    self.expr(&body, closure.value);
                }
                None => self.untyped(owner),
            },
        }
        if let (true, Node::Item(owner) | Node::Closure(owner, _)) = (self.is_incomplete, node) {
            self.untyped(owner);
        }
        (self.hasher.finish(), self.uses)
    }

    fn item(&mut self, id: DefId) {
        let (db, def) = (self.db, self.db.def(id));
        self.add((def.name, db.edition(id)));
        self.header(db.parent(id));
        self.header(id);
        if def.flaw.is_some() {
            return self.add(db.source_hash());
        }
        match def.kind {
            DefKind::Struct(_) | DefKind::Enum(_) => {
                self.definition(id);
                self.add(db.unexpanded_calls_naming(def.name));
                self.uses.extend(db.outside_impls_for(Kind::Adt(id)).into_iter().map(Node::Item));
            }
            DefKind::Impl { .. } | DefKind::Trait(_) => {
                self.add(db.written_trait(id));
                if !def.has_attr("automatically_derived") {
                    self.uses.extend(def.children().into_iter().map(Node::Item));
                }
                self.uses.extend(db.own_impls_of(id).into_iter().map(Node::Item));
            }
            DefKind::Alias { ref value, .. } => {
                value.iter().for_each(|_| self.ty(db.type_of(id)));
                let impls = db.trait_of(id).map(|owner| db.own_impls_of(owner)).unwrap_or_default();
                self.uses.extend(impls.into_iter().filter_map(|it| db.member_type(it, def.name)).map(Node::Item));
            }
            DefKind::Variant(_) => self.uses.push(Node::Item(db.parent(id))),
            DefKind::Fn { .. } | DefKind::Const { .. } => {
                if let DefKind::Const { storage, .. } = def.kind {
                    self.add(storage as u8);
                }
                self.ty(db.type_of(id));
                let impls = db.trait_of(id).map(|owner| db.own_impls_of(owner)).unwrap_or_default();
                self.uses.extend(impls.into_iter().filter_map(|it| db.member(it, def.name)).map(Node::Item));
                let Some(body) = db.body(id).filter(|body| body.failure.is_none()) else { return self.untyped(id) };
                body.params.iter().for_each(|pat| self.pattern(&body, pat));
                body.value.into_iter().for_each(|value| self.expr(&body, value));
            }
            DefKind::Module(_) | DefKind::Block(_) | DefKind::Hidden(_) => {}
            DefKind::Unmodelled => self.add(db.source_hash()),
        }
    }

    /// A body that is known only by its text: that, what its paths resolve to, and every item that shares a name with
    /// one of its words.
    fn untyped(&mut self, id: DefId) {
        let (db, mut paths) = (self.db, Paths::default());
        let (generics, clause) = (&db.def(id).generics, &db.def(id).generics.where_clause);
        let tokens = match &db.def(id).kind {
            DefKind::Fn { signature, block: Some(block) } => {
                let block = db.parsed(id, block);
                paths.visit_block(block);
                quote::quote!(#generics #clause #signature #block)
            }
            DefKind::Const { value: Some(value), .. } => {
                paths.visit_expr(value);
                quote::quote!(#value)
            }
            _ => return,
        };
        if paths.has_imports || db.def(id).in_model {
            return self.add(db.source_hash());
        }
        self.add((tokens.to_string(), db.imported_traits(id)));
        db.predicates(id).into_iter().for_each(|bound| self.ty(bound));
        for (path, namespace) in
            paths.all.into_iter().flat_map(|path| [(path, Namespace::Type), (path, Namespace::Value)])
        {
            match db.resolve(id, path, path.segments.len(), namespace).0 {
                Res::Def(item) => self.ty(Kind::Item(item).into()),
                Res::Type(ty) => self.ty(ty),
                Res::Foreign(name) if path.get_ident().is_none() || name.as_str().contains("::") => self.add(name),
                Res::StdModule(module) => self.add(module),
                Res::Foreign(_) | Res::SelfOf(_) => {}
            }
        }
        let mut names = Vec::new();
        crate::infer::words(tokens, &mut names);
        names.sort();
        names.dedup();
        self.uses.extend(names.iter().flat_map(|name| db.own_items_named(Name::new(name))).map(Node::Item));
    }

    /// Which types an `impl` applies to.
    fn header(&mut self, id: DefId) {
        if let DefKind::Impl { .. } = self.db.def(id).kind {
            let bounds = self.db.own_predicates(id).iter().copied();
            [self.db.type_of(id)].into_iter().chain(self.db.impl_trait(id)).chain(bounds).for_each(|ty| self.ty(ty));
        }
    }

    /// A type's fields and attributes.
    fn definition(&mut self, id: DefId) {
        let db = self.db;
        // Other crates' derives read them.
        let mut attrs = vec![&db.def(id).attrs];
        match &db.def(id).kind {
            DefKind::Struct(fields) => attrs.extend(fields.iter().map(|field| &field.attrs)),
            DefKind::Enum(variants) => {
                attrs.extend(
                    variants.iter().flat_map(|it| it.fields.iter().map(|field| &field.attrs).chain([&it.attrs])),
                );
            }
            _ => {}
        }
        for attrs in attrs {
            let kept =
                attrs.iter().filter(|attr| !["doc", "allow", "must_use"].iter().any(|name| attr.path().is_ident(name)));
            self.add(quote::quote!(#(#kept)*).to_string());
        }
        self.add(db.discriminants(id));
        for variant in db.variants(id) {
            self.add(variant.name);
            for field in &variant.fields {
                self.add(field.name);
                self.ty(field.ty);
            }
        }
    }

    fn ty(&mut self, ty: Ty) {
        self.add((discriminant(&ty.kind()), ty.args().len()));
        match ty.kind() {
            Kind::Adt(id) | Kind::Item(id) | Kind::Projection(id) | Kind::Implements(id) => {
                self.add(self.db.exact_path(id));
                self.uses.extend(Some(Node::Item(id)).filter(|_| !self.db.def(id).in_model));
            }
            Kind::Hidden(id) => self.uses.push(Node::Item(self.db.parent(id))),
            Kind::Closure(owner, _) if self.db.def(owner).in_model => self.add(self.db.show(ty)),
            Kind::Closure(owner, index) => self.uses.push(Node::Closure(owner, index)),
            Kind::Foreign(name) => {
                self.add(name);
                // A macro may have declared it in this crate, which then gave it impls.
                if name.as_str().contains('#') {
                    self.uses.extend(self.db.outside_impls_for(ty.kind()).into_iter().map(Node::Item));
                }
            }
            Kind::Invalid(_) => self.add(self.db.source_hash()),
            Kind::Param(index, _) => self.add(index),
            kind => self.add(kind),
        }
        ty.args().iter().for_each(|&arg| self.ty(arg));
    }

    fn local(&mut self, local: LocalId) {
        let ordinal = ordinal(&mut self.locals, local);
        self.add(ordinal);
    }

    fn expr(&mut self, body: &Body, id: ExprId) {
        let (kind, operands) = (&body.expr(id).kind, body.expr(id).kind.operands());
        self.add((discriminant(kind), operands.len()));
        self.ty(body.resolve(body.expr(id).ty));
        match *kind {
            ExprKind::Int(bits) => self.add(bits),
            ExprKind::Float(ref digits) => self.add(digits),
            ExprKind::Bytes(ref bytes) => self.add(bytes),
            ExprKind::Const(item) | ExprKind::Call(item, _) => self.ty(body.resolve(item)),
            ExprKind::Static(item) => self.ty(Kind::Item(item).into()),
            ExprKind::Local(local) => self.local(local),
            ExprKind::Closure(index) => {
                body.closures[index as usize].captures.iter().for_each(|capture| self.local(capture.local));
            }
            ExprKind::Field(_, index) => self.add(index),
            ExprKind::UnseenPlace { name, .. } => self.add(name),
            ExprKind::Unary(op, _) => self.add(op),
            ExprKind::Binary(op, ..) | ExprKind::AssignOp(op, ..) => self.add(op),
            ExprKind::Construct { variant, ref fields, .. } => {
                self.add((variant, fields.iter().map(|it| it.0).collect::<Vec<_>>()))
            }
            ExprKind::Unseen { callee, is_call, ref mentions, .. } => {
                self.add(is_call);
                self.ty(body.resolve(callee));
                self.uses.extend(mentions.iter().map(|&id| Node::Item(id)));
            }
            ExprKind::Let(ref pat, _) => self.pattern(body, pat),
            ExprKind::Match(_, ref arms) => arms.iter().for_each(|arm| {
                self.add(arm.guard.is_some());
                self.pattern(body, &arm.pat);
            }),
            ExprKind::Block { label, ref stmts, .. } => {
                let label = label.map(|label| ordinal(&mut self.labels, label));
                self.add((label, stmts.len()));
                stmts.iter().for_each(|stmt| self.statement(body, stmt));
            }
            ExprKind::Loop(label, _) | ExprKind::Break(label, _) | ExprKind::Continue(label) => {
                let label = ordinal(&mut self.labels, label);
                self.add(label);
            }
            ExprKind::Unsupported(_) => self.is_incomplete = true,
            _ => {}
        }
        operands.into_iter().for_each(|operand| self.expr(body, operand));
    }

    fn statement(&mut self, body: &Body, stmt: &Stmt) {
        self.add(discriminant(stmt));
        if let Stmt::Let { pat, value, otherwise } = stmt {
            self.add((value.is_some(), otherwise.is_some()));
            self.pattern(body, pat);
        }
    }

    fn pattern(&mut self, body: &Body, pat: &Pat) {
        self.add((discriminant(&pat.kind), pat.parts().len()));
        self.ty(body.resolve(pat.ty));
        match &pat.kind {
            &PatKind::Bind { local, access, .. } => {
                self.add(access);
                self.local(local);
            }
            PatKind::Fields { variant, fields } => {
                self.add((variant, fields.iter().map(|it| it.0).collect::<Vec<_>>()))
            }
            PatKind::Equal(value) => self.expr(body, *value),
            PatKind::Range { low, high, inclusive } => {
                self.add((low.is_some(), high.is_some(), inclusive));
                low.iter().chain(high).for_each(|&end| self.expr(body, end));
            }
            PatKind::Slice { before, rest, .. } => self.add((before.len(), rest.is_some())),
            PatKind::Unseen { name, fields } => self.add((name, fields.iter().map(|it| it.0).collect::<Vec<_>>())),
            PatKind::Wild | PatKind::Deref(_) | PatKind::Or(_) => {}
        }
        pat.parts().into_iter().for_each(|part| self.pattern(body, part));
    }
}
