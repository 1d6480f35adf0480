//! Type inference: turns the syntax of a body into its typed [tree](crate::tree).
//!
//! It follows rustc's order of checking, expectations, coercions and fallback, since those decide what a program means.
//! Where unseen code decides a type, the type stays unknown; it never falls back to a guess.

mod asynchronous;
mod block;
mod call;
mod closure;
mod coerce;
mod control;
mod expr;
mod extent;
mod method;
mod operator;
mod path;
mod pattern;
mod place;
mod sugar;
mod unseen;
mod uses;

use self::control::Target;
pub(crate) use self::unseen::words;
use crate::items::{Db, DefId, DefKind, TypeReader};
use crate::name::Name;
use crate::traits::{Class, Solver, Table};
use crate::tree::{Body, Expr, ExprId, ExprKind, Extent, Local, LocalId, Pat};
use crate::ty::{Kind, Ty, has};

/// What the context of an expression would like its type to be.
#[derive(Clone, Copy)]
enum Expect {
    Nothing,
    /// It will be coerced to this.
    Type(Ty),
    /// It will be cast or unsized to this.
    Hint(Ty),
}

/// The state of inference within one body.
struct Infer<'a> {
    db: &'a Db,
    owner: DefId,
    /// The innermost block with items, or else the owner.
    scope: DefId,
    /// Each block with items, with the first local that was declared after its start.
    blocks: Vec<(DefId, LocalId)>,
    solver: Solver<'a>,
    body: Body,
    /// The locals that are in scope, the innermost last.
    visible: Vec<LocalId>,
    targets: Vec<Target>,
    labels: u32,
    /// How many expressions are being checked.
    depth: u32,
    /// The result of the innermost function or closure.
    output: Ty,
    /// Whether the code so far never finishes.
    diverges: bool,
    extent: Extent,
}

/// Types the body of a function or a constant.
pub(crate) fn infer_body(db: &Db, owner: DefId) -> Body {
    let mut infer = Infer {
        db,
        owner,
        scope: owner,
        blocks: Vec::new(),
        solver: Solver::new(db, owner, false),
        body: Body::default(),
        visible: Vec::new(),
        targets: Vec::new(),
        labels: 0,
        depth: 0,
        output: Ty::unit(),
        diverges: false,
        extent: None,
    };
    match &db.def(owner).kind {
        DefKind::Fn { signature, block: Some(block) } => infer.function(signature, db.parsed(owner, block)),
        DefKind::Const { value: Some(value), .. } => {
            infer.output = infer.solver.normalize(db.type_of(owner));
            infer.body.value = Some(infer.coerced(value, infer.output));
        }
        _ => {}
    }
    infer.finish()
}

impl<'a> Infer<'a> {
    fn function(&mut self, signature: &syn::Signature, block: &syn::Block) {
        self.extent = self.extent_of(signature.ident.span(), signature.ident.span());
        let (inputs, output) = self.db.type_of(self.owner).split_last();
        for (input, &ty) in signature.inputs.iter().zip(inputs) {
            let ty = self.solver.normalize(ty);
            let pat = match input {
                syn::FnArg::Typed(typed) => self.pattern(&typed.pat, ty),
                syn::FnArg::Receiver(it) => {
                    let local = self.declare(Name::new("self"), ty, it.reference.is_none() && it.mutability.is_some());
                    self.binding(local)
                }
            };
            self.body.params.push(pat);
        }
        let output = if signature.asyncness.is_some() { self.db.awaited_type(self.owner) } else { output };
        let output = self.open_hidden_types(output);
        self.output = self.solver.normalize(output);
        let value = self.block(block, None, Expect::Type(self.output));
        self.coerce(value, self.output);
        let value = self.instrumented(signature, value);
        let is_unsafe = signature.unsafety.is_some();
        self.body.value = Some(if is_unsafe { self.add(ExprKind::Unsafe(value), self.ty(value)) } else { value });
    }

    /// Replaces each `impl Trait` that this function returns with a variable that has its bounds.
    fn open_hidden_types(&mut self, ty: Ty) -> Ty {
        ty.replace(has::ALIAS, &mut |ty| {
            let Kind::Hidden(id) = ty.kind() else { return None };
            if let Some(&(_, known)) = self.body.hidden.iter().find(|&&(other, _)| other == id) {
                return Some(known);
            }
            let var = self.table().fresh();
            self.body.hidden.push((id, var));
            for &bound in self.db.implied_bounds(id) {
                let bound = self.open_hidden_types(bound);
                self.solver.require(bound);
            }
            Some(var)
        })
    }

    fn finish(mut self) -> Body {
        self.fall_back();
        if let Some((found, wanted)) = self.solver.conflict {
            self.mismatch(found, wanted);
        }
        if self.solver.is_exhausted() {
            self.fail("trait bounds that take this long to solve".into());
        }
        self.body.solution = self.solver.table.all().map(|var| self.solver.table.resolve(var)).collect();
        if self.body.failure.is_none() {
            self.record_uses();
        }
        self.body
    }

    /// Settles the variables that nothing decides.
    fn fall_back(&mut self) {
        for numbers in [true, false] {
            self.solver.progress();
            for ty in self.solver.table.all() {
                let Some(var) = self.solver.table.var(ty).filter(|var| !var.unseen) else { continue };
                match var.class {
                    Class::Int => self.table().settle(ty, Ty::int(32, true)),
                    Class::Float => self.table().settle(ty, Kind::Float(64).into()),
                    Class::Any if var.diverging && !numbers => self.table().settle(ty, Ty::unit()),
                    Class::Any => {}
                }
            }
        }
        self.solver.progress();
        for ty in self.solver.table.all() {
            self.table().settle(ty, Kind::Unknown.into());
        }
    }

    fn table(&mut self) -> &mut Table {
        &mut self.solver.table
    }

    fn shallow(&self, ty: Ty) -> Ty {
        self.solver.table.shallow(ty)
    }

    /// `ty`, after learning all that the pending predicates tell of it.
    fn known(&mut self, ty: Ty) -> Ty {
        if self.solver.table.resolve(ty).has(has::VAR) {
            self.solver.progress();
        }
        self.solver.table.resolve(ty)
    }

    /// [`Infer::known`], where rustc needs to know the kind of type. If we do not, unseen code must have told it.
    fn structure(&mut self, ty: Ty) -> Ty {
        let ty = self.known(ty);
        if self.solver.table.is_open(ty.without_refs()) {
            self.table().taint(ty);
        }
        ty
    }

    fn is_unseen(&self, ty: Ty) -> bool {
        self.solver.table.is_unseen(ty)
    }

    fn ty(&self, id: ExprId) -> Ty {
        self.shallow(self.body.expr(id).ty)
    }

    fn add(&mut self, kind: ExprKind, ty: Ty) -> ExprId {
        self.body.exprs.push(Expr { kind, ty, extent: self.extent });
        ExprId(self.body.exprs.len() as u32 - 1)
    }

    fn unit(&mut self) -> ExprId {
        self.construct(Ty::unit(), 0, Vec::new())
    }

    /// A struct, a variant or a tuple with all its fields in order.
    fn construct(&mut self, ty: Ty, variant: u32, fields: Vec<ExprId>) -> ExprId {
        self.add(ExprKind::Construct { variant, fields: (0..).zip(fields).collect(), rest: None }, ty)
    }

    fn declare(&mut self, name: Name, ty: Ty, mutable: bool) -> LocalId {
        let id = LocalId(self.body.locals.len() as u32);
        self.body.locals.push(Local { name, ty, mutable, borrowed: false });
        self.visible.push(id);
        id
    }

    fn find_local(&self, name: Name) -> Option<LocalId> {
        self.visible.iter().rev().copied().find(|&id| self.body.local(id).name == name)
    }

    fn local(&mut self, id: LocalId) -> ExprId {
        self.add(ExprKind::Local(id), self.body.local(id).ty)
    }

    /// Runs `check`, and then takes the locals that it declared out of scope.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (visible, scope) = (self.visible.len(), self.scope);
        let result = check(self);
        self.visible.truncate(visible);
        self.scope = scope;
        result
    }

    fn read<T>(&mut self, read: impl FnOnce(&mut TypeReader<'_>) -> T) -> T {
        let table = &mut self.solver.table;
        read(&mut TypeReader::of_body(self.db, self.scope, &mut || table.fresh()))
    }

    fn written_type(&mut self, ty: &syn::Type) -> Ty {
        let ty = self.read(|reader| reader.ty(ty));
        self.solver.normalize(ty)
    }

    /// Gives up on the whole body: something in it is not what it was taken for.
    fn fail(&mut self, reason: String) {
        self.body.failure.get_or_insert((reason, self.extent));
    }

    fn mismatch(&mut self, found: Ty, wanted: Ty) {
        let [found, wanted] = [found, wanted].map(|ty| self.solver.table.resolve(ty));
        self.fail(match found.flaw().or(wanted.flaw()) {
            Some(reason) => reason.to_string(),
            None => format!(
                "code that seems to give `{}` where `{}` is expected",
                self.db.show(found),
                self.db.show(wanted)
            ),
        });
    }

    fn demand(&mut self, found: Ty, wanted: Ty) {
        if !self.table().unify(found, wanted) {
            self.mismatch(found, wanted);
        }
    }

    /// An expression that spoils the paths that reach it. It might have decided the type of any local.
    fn unsupported(&mut self, reason: impl Into<String>) -> ExprId {
        for &local in &self.visible {
            self.solver.table.taint(self.body.local(local).ty);
        }
        let ty = self.table().fresh_unseen();
        self.add(ExprKind::Unsupported(reason.into()), ty)
    }

    /// The pattern that binds `local` by value.
    fn binding(&self, local: LocalId) -> Pat {
        let kind = crate::tree::PatKind::Bind { local, access: crate::tree::Access::Owned, sub: None };
        Pat { kind, ty: self.body.local(local).ty }
    }

    /// The type that an expectation names, if it says anything yet.
    fn expected(&mut self, expect: Expect) -> Option<Ty> {
        let (Expect::Type(ty) | Expect::Hint(ty)) = expect else { return None };
        let ty = self.known(ty);
        (!self.solver.table.is_open(ty)).then_some(ty)
    }
}
