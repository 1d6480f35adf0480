//! Uses of what cannot be seen: other crates, the parts of std without a model, and macros that were not expanded.
//!
//! The result of each is a variable that the context may yet decide. If it does not, the type is unknown.

use proc_macro2::{TokenStream, TokenTree};

use super::{Expect, Infer};
use crate::items::DefId;
use crate::name::Name;
use crate::tree::{ExprId, ExprKind, Stmt};
use crate::ty::{Kind, Ty};

/// Macros that neither return nor leave a loop, unless their arguments do.
const STRAIGHT_MACROS: [&str; 8] = ["trace", "debug", "info", "warn", "error", "log", "dbg", "json"];

pub(super) fn foreign(name: &str) -> Ty {
    Kind::Foreign(Name::new(name)).into()
}

/// The identifiers in `tokens`, with the words of its strings, which a format may capture; and `?` and `'`.
pub(crate) fn words(tokens: TokenStream, found: &mut Vec<String>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => words(group.stream(), found),
            TokenTree::Ident(ident) => found.push(Name::of(&ident).to_string()),
            TokenTree::Punct(punct) if "?'".contains(punct.as_char()) => found.push(punct.to_string()),
            TokenTree::Punct(_) => {}
            TokenTree::Literal(literal) => {
                let text = literal.to_string();
                let captured = text.split('{').skip(1).filter_map(|rest| rest.split('}').next());
                let names = captured.flat_map(|spec| spec.split(|c: char| !c.is_alphanumeric() && c != '_'));
                found.extend(names.map(str::to_owned));
            }
        }
    }
}

impl Infer<'_> {
    pub(super) fn unseen_arguments(&mut self, args: &[&syn::Expr]) -> Vec<ExprId> {
        let argument = |&arg: &&syn::Expr| {
            let expected = self.table().fresh_unseen();
            let id = self.expr(arg, Expect::Hint(expected));
            // A mutable reference is most likely reborrowed, and moving it instead would change nothing else.
            self.try_coerce(id, self.ty(id));
            id
        };
        args.iter().map(argument).collect()
    }

    pub(super) fn note_undeclared(&mut self, name: Name) {
        self.body.undeclared.get_or_insert(name);
    }

    /// Notes a member that was not found on `ty`, if all that could declare one is in sight.
    pub(super) fn note_missing_member(&mut self, ty: Ty, name: Name) {
        let types: Vec<Ty> = std::iter::once(ty).chain(self.steps(ty).iter().map(|step| step.ty)).collect();
        let is_in_sight = |ty: &Ty| match ty.kind() {
            Kind::Adt(_) => !self.db.is_sealed(*ty),
            kind => {
                ty.is_scalar() || matches!(kind, Kind::Ref(_) | Kind::Tuple | Kind::Array | Kind::Slice | Kind::Str)
            }
        };
        if types.iter().all(is_in_sight) && self.candidates(&types, name).iter().all(Vec::is_empty) {
            self.note_undeclared(name);
        }
    }

    pub(super) fn unseen_call(&mut self, callee: Ty, args: Vec<ExprId>) -> ExprId {
        self.unseen_use(callee, true, args, Vec::new())
    }

    /// The crate's own members that an unseen path may name.
    pub(super) fn members_behind(&self, path: Ty) -> Vec<DefId> {
        let Kind::Foreign(text) = path.kind() else { return Vec::new() };
        let name = text.as_str().rsplit("::").next().and_then(|last| last.split('@').next()).unwrap_or_default();
        let is_of_unknown_type =
            path.args().first().is_some_and(|&ty| text.as_str().starts_with('_') && self.solver.table.is_open(ty));
        self.db.own_members_named(Name::new(name), is_of_unknown_type)
    }

    pub(super) fn unseen_use(&mut self, callee: Ty, is_call: bool, args: Vec<ExprId>, mentions: Vec<DefId>) -> ExprId {
        if let Some(reason) = callee.flaw() {
            return self.unsupported(reason.as_str());
        }
        self.table().taint(callee);
        for &arg in &args {
            self.solver.table.taint(self.body.expr(arg).ty);
        }
        let ty = self.table().fresh_unseen();
        self.add(ExprKind::Unseen { callee, is_call, args, mentions }, ty)
    }

    /// Takes the result of an unseen call, where it is used at once, to be of type `ty`. If it is not, then the call and
    /// what turns its result into a `ty` (a drop, or a `!`) count as one operation, which nothing else can match.
    pub(super) fn assume_result(&mut self, id: ExprId, ty: Ty) {
        if matches!(self.body.expr(id).kind, ExprKind::Unseen { is_call: true, .. })
            && self.solver.table.is_open(self.ty(id))
        {
            self.demand(self.ty(id), ty);
        }
    }

    /// A reference to a place or to what it refers to, for writing if that is allowed.
    pub(super) fn lend(&mut self, place: ExprId) -> ExprId {
        let ty = self.ty(place);
        let reborrows = matches!(ty.kind(), Kind::Ref(_)) && !self.is_writable(place);
        let place = if reborrows { self.add(ExprKind::Deref(place), ty.arg(0)) } else { place };
        let mutable = self.is_writable(place);
        self.borrow(place, mutable)
    }

    pub(super) fn unseen_place(&mut self, name: &str, base: ExprId, index: Option<ExprId>) -> ExprId {
        for part in [Some(base), index].into_iter().flatten() {
            self.solver.table.taint(self.body.expr(part).ty);
        }
        let (writable, ty) = (self.is_writable(base), self.table().fresh_unseen());
        self.add(ExprKind::UnseenPlace { name: Name::new(name), base, index, writable }, ty)
    }

    /// A value of an unseen type, as something whose shape a pattern may decide. The value may be a reference to such a
    /// shape, so its own type must stay as it is, unless nothing else uses it.
    pub(super) fn viewed(&mut self, value: ExprId) -> ExprId {
        let is_place = self.body.expr(value).kind.is_place();
        if self.solver.table.is_open(self.ty(value)) && !is_place {
            return value;
        }
        let ty = self.table().fresh_unseen();
        self.add(ExprKind::Convert(value), ty)
    }

    pub(super) fn unseen_struct(&mut self, path: Ty, literal: &syn::ExprStruct) -> ExprId {
        let names: Vec<String> =
            literal.fields.iter().map(|field| Name::of_member(&field.member).to_string()).collect();
        let values: Vec<&syn::Expr> =
            literal.fields.iter().map(|field| &field.expr).chain(literal.rest.as_deref()).collect();
        let args = self.unseen_arguments(&values);
        let literal = Ty::new(Kind::Foreign(Name::new(&format!("{{{}}}", names.join(", ")))), &[path]);
        self.unseen_use(literal, false, args, Vec::new())
    }

    /// The body of a function, after what `#[instrument]` puts before it: unseen code that reads the parameters by name.
    pub(super) fn instrumented(&mut self, signature: &syn::Signature, value: ExprId) -> ExprId {
        let is_instrument =
            |attr: &&syn::Attribute| attr.path().segments.last().is_some_and(|it| it.ident == "instrument");
        let Some(attr) = self.db.def(self.owner).attrs.iter().find(is_instrument) else { return value };
        let params: Vec<_> = self.body.params.iter().flat_map(|pat| pat.locals()).collect();
        let args = params
            .into_iter()
            .map(|param| {
                let param = self.local(param);
                self.borrow(param, false)
            })
            .collect();
        let mut names = Vec::new();
        words(quote::quote!(#attr), &mut names);
        let mentions = names.iter().flat_map(|name| self.db.own_items_named(Name::new(name))).collect();
        let entry = self.unseen_use(foreign(&quote::quote!(#attr #signature).to_string()), true, args, mentions);
        self.assume_result(entry, Ty::unit());
        self.add(ExprKind::Block { label: None, stmts: vec![Stmt::Expr(entry)], tail: Some(value) }, self.ty(value))
    }

    /// Stands where a valid program cannot get to, after unseen code that must never finish.
    pub(super) fn never_reached(&mut self) -> ExprId {
        let callee = Ty::new(Kind::Item(self.db.lang("panic")), &[]);
        self.add(ExprKind::Call(callee, Vec::new()), Ty::never())
    }

    /// A macro that was not expanded is lent every local that it names. Unless it is known not to, it may then return,
    /// or leave or restart the innermost loop.
    pub(super) fn unseen_macro(&mut self, call: &syn::Macro) -> ExprId {
        let mut names = Vec::new();
        words(call.tokens.clone(), &mut names);
        let name = call.path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default();
        if names.iter().any(|word| word == "'") || name.ends_with("asm") {
            return self.unsupported(format!("this use of `{name}!`"));
        }
        let jumps = !STRAIGHT_MACROS.contains(&name.as_str())
            || names.iter().any(|word| ["?", "return", "break", "continue"].contains(&word.as_str()));
        let (mut args, mut mentions, mut seen) = (Vec::new(), Vec::new(), Vec::new());
        for name in names.iter().map(|word| Name::new(word)) {
            if seen.contains(&name) {
                continue;
            }
            seen.push(name);
            mentions.extend(self.db.own_items_named(name));
            if let Some(local) = self.find_local(name) {
                let local = self.local(local);
                args.push(self.lend(local));
            }
        }
        let (path, tokens) = (self.db.macro_path(self.scope, &call.path), &call.tokens);
        let value = self.unseen_use(foreign(&format!("{path}!({tokens})")), true, args, mentions);
        if jumps { self.with_unseen_jumps(value, "the macro", true) } else { value }
    }

    /// `value`, after which `agent` may return; or, if it `sees_loops`, leave or restart the innermost one.
    pub(super) fn with_unseen_jumps(&mut self, value: ExprId, agent: &str, sees_loops: bool) -> ExprId {
        let ty = self.ty(value);
        let local = self.scoped(|this| this.declare(Name::new("value"), ty, false));
        let result = self.unseen_call(foreign(&format!("what {agent} returns")), Vec::new());
        let mut jumps = vec![("returns", self.returned(result))];
        if let Some(label) = self.targets.iter().rfind(|target| target.is_loop && sees_loops).map(|target| target.label)
        {
            jumps.push(("continues", self.add(ExprKind::Continue(label), Ty::never())));
            if let Some(index) = self.targets.iter().position(|target| target.label == label) {
                jumps.push(("breaks", self.leave(index, None)));
            }
        }
        let mut stmts = vec![Stmt::Let { pat: self.binding(local), value: Some(value), otherwise: None }];
        for (verb, jump) in jumps {
            let taken = self.unseen_call(foreign(&format!("whether {agent} {verb}")), Vec::new());
            self.coerce(taken, Ty::bool());
            stmts.push(Stmt::Expr(self.add(ExprKind::If(taken, jump, None), Ty::unit())));
        }
        let tail = Some(self.local(local));
        self.add(ExprKind::Block { label: None, stmts, tail }, ty)
    }
}
