//! Expressions that stand for others: `for`, `?`, ranges and destructuring assignment.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse::Parser;

use super::expr::bare;
use super::{Expect, Infer};
use crate::name::Name;
use crate::tree::{Arm, ExprId, ExprKind, Pat, PatKind, Stmt};
use crate::ty::Ty;

impl Infer<'_> {
    /// The number of the variant `name` of one of the model's enums.
    fn variant_index(&self, ty: Ty, name: &str) -> u32 {
        let variant = self.db.member(self.db.lang(self.db.std_type(ty)), Name::new(name));
        variant.map_or(0, |variant| self.db.constructed(variant).1)
    }

    /// The arm `Variant(field) => value`.
    fn variant_arm(&self, ty: Ty, name: &str, field: Option<Pat>, value: ExprId) -> Arm {
        let fields = field.map(|field| (0, field)).into_iter().collect();
        Arm {
            pat: Pat { kind: PatKind::Fields { variant: self.variant_index(ty, name), fields }, ty },
            guard: None,
            value,
        }
    }

    /// A variable that the source cannot name, as a pattern and as a value.
    fn hidden_local(&mut self, name: &str, ty: Ty) -> (Pat, ExprId) {
        let local = self.scoped(|this| this.declare(Name::new(name), ty, true));
        (self.binding(local), self.local(local))
    }

    /// A call of a method of one of the model's traits, whose arguments need no coercion.
    fn lang_call(&mut self, (name, method): (&str, &str), trait_args: &[Ty], arg: ExprId) -> ExprId {
        let callee = self.db.lang_method(name, method, trait_args);
        self.solver.require(self.db.lang_trait(name, trait_args));
        match self.solver.signature(callee) {
            Some(signature) => self.add(ExprKind::Call(callee, vec![arg]), signature.split_last().1),
            None => self.unsupported(format!("`{name}::{method}`")),
        }
    }

    pub(super) fn for_loop(&mut self, it: &syn::ExprForLoop) -> ExprId {
        let source = self.expr(&it.expr, Expect::Nothing);
        let source_ty = self.structure(self.ty(source));
        let iterator = self.lang_call(("IntoIterator", "into_iter"), &[source_ty], source);
        let iterator_ty = self.known(self.ty(iterator));
        let (pat, state) = self.hidden_local("iter", iterator_ty);
        let value = self.looped(it.label.as_ref(), Expect::Nothing, |this| {
            let state = this.borrow(state, true);
            let next = this.lang_call(("Iterator", "next"), &[iterator_ty], state);
            let option = this.known(this.ty(next));
            let exit = this.leave(this.targets.len() - 1, None);
            let (item, body) = this.scoped(|this| (this.pattern(&it.pat, option.arg(0)), this.loop_body(&it.body)));
            let arms =
                vec![this.variant_arm(option, "Some", Some(item), body), this.variant_arm(option, "None", None, exit)];
            this.add(ExprKind::Match(next, arms), Ty::unit())
        });
        let whole = self.add(ExprKind::Match(iterator, vec![Arm { pat, guard: None, value }]), Ty::unit());
        self.add(ExprKind::Statement(whole), Ty::unit())
    }

    pub(super) fn question_mark(&mut self, it: &syn::ExprTry) -> ExprId {
        let mut operand = self.expr(&it.expr, Expect::Nothing);
        let (mut ty, output) = (self.structure(self.ty(operand)), self.known(self.output));
        let wrapper = self.db.std_type(output);
        if self.is_unseen(ty) && matches!(wrapper, "Option" | "Result") {
            operand = self.viewed(operand);
            ty = output.map_args(|_| self.table().fresh());
            self.demand(self.ty(operand), ty);
        }
        let (subject, names) = match (self.db.std_type(ty), wrapper) {
            ("Option", "Option") => (operand, ["Some", "None"]),
            ("Result", "Result") => (operand, ["Ok", "Err"]),
            _ => (self.lang_call(("Try", "branch"), &[ty], operand), ["Continue", "Break"]),
        };
        let ty = self.known(self.ty(subject));
        let [carried, stopped] = names.map(|name| self.field_types(ty, self.variant_index(ty, name)).first().copied());
        let Some(carried) = carried else { return self.unsupported("`?` on this type") };
        let (value_pat, value) = self.hidden_local("value", carried);
        let (residual_pat, residual) = stopped.map(|ty| self.hidden_local("residual", ty)).unzip();
        let result = match (residual, stopped) {
            (Some(residual), Some(from)) if names[1] == "Err" => {
                let error = self.lang_call(("From", "from"), &[output.arg(1), from], residual);
                self.construct(output, self.variant_index(output, "Err"), vec![error])
            }
            (Some(residual), Some(from)) => {
                self.lang_call(("FromResidual", "from_residual"), &[output, from], residual)
            }
            _ => self.construct(output, self.variant_index(output, "None"), Vec::new()),
        };
        let exit = self.returned(result);
        let arms = vec![
            self.variant_arm(ty, names[0], Some(value_pat), value),
            self.variant_arm(ty, names[1], residual_pat, exit),
        ];
        self.add(ExprKind::Match(subject, arms), carried)
    }

    pub(super) fn range(&mut self, range: &syn::ExprRange, expect: Expect) -> ExprId {
        let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
        let name = match (&range.start, &range.end, is_closed) {
            (None, None, _) => return self.construct(self.db.lang_type("RangeFull", &[]), 0, Vec::new()),
            (Some(_), None, _) => "RangeFrom",
            (None, Some(_), false) => "RangeTo",
            (None, Some(_), true) => "RangeToInclusive",
            (Some(_), Some(_), false) => "Range",
            (Some(_), Some(_), true) => "RangeInclusive",
        };
        let expected = self.expected(expect).filter(|&ty| self.db.std_type(ty) == name);
        let bound = expected.map_or_else(|| self.table().fresh(), |ty| ty.arg(0));
        let mut fields: Vec<ExprId> = range.start.iter().chain(&range.end).map(|it| self.coerced(it, bound)).collect();
        if name == "RangeInclusive" {
            fields.push(self.add(ExprKind::Int(0), Ty::bool()));
        }
        self.construct(self.db.lang_type(name, &[bound]), 0, fields)
    }

    pub(super) fn assign(&mut self, it: &syn::ExprAssign) -> ExprId {
        let mut places = Vec::new();
        let pattern = assignee_pattern(&it.left, &mut places);
        if matches!(places[..], [only] if std::ptr::eq(only, bare(&it.left))) {
            let place = self.expr(&it.left, Expect::Nothing);
            let value = self.coerced(&it.right, self.ty(place));
            return self.add(ExprKind::Assign(place, value), Ty::unit());
        }
        let Ok(pattern) = syn::Pat::parse_single.parse2(pattern) else {
            return self.unsupported("this kind of assignment");
        };
        let value = self.expr(&it.right, Expect::Nothing);
        let (value, ty) = self.matched(value, [&pattern]);
        let pat = self.scoped(|this| this.pattern(&pattern, ty));
        let locals = pat.locals();
        let mut stmts = vec![Stmt::Let { pat, value: Some(value), otherwise: None }];
        for (place, local) in places.into_iter().zip(locals) {
            let (place, part) = (self.expr(place, Expect::Nothing), self.local(local));
            self.coerce(part, self.ty(place));
            stmts.push(Stmt::Expr(self.add(ExprKind::Assign(place, part), Ty::unit())));
        }
        self.add(ExprKind::Block { label: None, stmts, tail: None }, Ty::unit())
    }
}

/// The left side of an assignment as a pattern, which binds one variable for each of `places`.
fn assignee_pattern<'a>(assignee: &'a syn::Expr, places: &mut Vec<&'a syn::Expr>) -> TokenStream {
    let mut list = |items: &'a syn::punctuated::Punctuated<syn::Expr, syn::Token![,]>| {
        let items: Vec<TokenStream> = items.iter().map(|item| assignee_pattern(item, places)).collect();
        quote!(#(#items,)*)
    };
    match bare(assignee) {
        syn::Expr::Infer(_) => quote!(_),
        syn::Expr::Range(syn::ExprRange { start: None, end: None, .. }) => quote!(..),
        syn::Expr::Tuple(it) => {
            let items = list(&it.elems);
            quote!((#items))
        }
        syn::Expr::Array(it) => {
            let items = list(&it.elems);
            quote!([#items])
        }
        syn::Expr::Call(it) => {
            let (path, items) = (&it.func, list(&it.args));
            quote!(#path(#items))
        }
        syn::Expr::Struct(it) => {
            let (path, members) = (&it.path, it.fields.iter().map(|field| &field.member));
            let items: Vec<TokenStream> = it.fields.iter().map(|field| assignee_pattern(&field.expr, places)).collect();
            quote!(#path { #(#members: #items,)* .. })
        }
        place => {
            places.push(place);
            let name = format_ident!("__assigned{}", places.len());
            quote!(#name)
        }
    }
}
