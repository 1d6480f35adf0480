//! Patterns, with default binding modes made explicit.

use syn::punctuated::Punctuated;

use super::path::{Constructor, Named};
use super::{Expect, Infer};
use crate::items::{DefKind, Namespace, Res, Storage};
use crate::name::Name;
use crate::tree::{Access, ExprId, Pat, PatKind};
use crate::ty::{Kind, Ty};

type List = Punctuated<syn::Pat, syn::Token![,]>;

/// The state of checking one whole pattern.
#[derive(Clone, Copy)]
struct Mode {
    /// How a plain name binds.
    default: Access,
    /// Where the pattern's own locals start among the visible ones.
    first_visible: usize,
}

fn is_rest(pat: &syn::Pat) -> bool {
    match pat {
        syn::Pat::Ident(syn::PatIdent { subpat: Some((_, sub)), .. }) => matches!(**sub, syn::Pat::Rest(_)),
        _ => matches!(pat, syn::Pat::Rest(_)),
    }
}

/// Whether a pattern has a `ref mut` in it.
fn borrows_mutably(pat: &syn::Pat) -> bool {
    quote::quote!(#pat).to_string().contains("ref mut")
}

impl Infer<'_> {
    /// Prepares a value to be matched against `patterns`, and gives its type.
    pub(super) fn matched<'p>(
        &mut self,
        value: ExprId,
        patterns: impl IntoIterator<Item = &'p syn::Pat>,
    ) -> (ExprId, Ty) {
        let ty = self.known(self.ty(value));
        let patterns: Vec<&syn::Pat> = patterns.into_iter().collect();
        if !self.is_unseen(ty) || !patterns.iter().any(|pat| self.has_known_shape(pat)) {
            return (value, ty);
        }
        let view = self.viewed(value);
        if view != value && patterns.into_iter().any(borrows_mutably) {
            self.fail("a `ref mut` into an opaque type".into());
        }
        (view, self.ty(view))
    }

    /// Whether a pattern tells something about the type that it matches.
    fn has_known_shape(&self, pat: &syn::Pat) -> bool {
        let is_known = |path: &syn::Path| {
            !matches!(self.db.resolve(self.scope, path, path.segments.len(), Namespace::Value).0, Res::Foreign(_))
        };
        match pat {
            syn::Pat::Wild(_) => false,
            syn::Pat::Ident(syn::PatIdent { subpat: Some((_, sub)), .. }) => self.has_known_shape(sub),
            syn::Pat::Ident(it) => {
                it.ident.to_string().starts_with(char::is_uppercase) && is_known(&it.ident.clone().into())
            }
            syn::Pat::Or(it) => it.cases.iter().any(|case| self.has_known_shape(case)),
            syn::Pat::Paren(it) => self.has_known_shape(&it.pat),
            syn::Pat::Path(it) => is_known(&it.path),
            syn::Pat::TupleStruct(it) => is_known(&it.path),
            syn::Pat::Struct(it) => is_known(&it.path),
            _ => true,
        }
    }

    /// Checks a pattern, and brings its variables into scope.
    pub(super) fn pattern(&mut self, pat: &syn::Pat, ty: Ty) -> Pat {
        self.subpattern(pat, ty, Mode { default: Access::Owned, first_visible: self.visible.len() })
    }

    fn subpattern(&mut self, pat: &syn::Pat, ty: Ty, mode: Mode) -> Pat {
        let is_foreign = matches!(self.solver.table.resolve(ty).without_refs().kind(), Kind::Foreign(_));
        if is_foreign
            && !matches!(
                pat,
                syn::Pat::Reference(_)
                    | syn::Pat::Type(_)
                    | syn::Pat::Rest(_)
                    | syn::Pat::Ident(syn::PatIdent { subpat: Some(_), .. })
            )
            && self.has_known_shape(pat)
        {
            return self.peeled(ty, mode, 0, |this, _, mode| {
                let shape = this.table().fresh_unseen();
                PatKind::Unseen { name: None, fields: vec![(Name::new("all"), this.subpattern(pat, shape, mode))] }
            });
        }
        let kind = match pat {
            syn::Pat::Wild(_) | syn::Pat::Rest(_) => PatKind::Wild,
            syn::Pat::Paren(it) => return self.subpattern(&it.pat, ty, mode),
            syn::Pat::Type(it) => return self.subpattern(&it.pat, ty, mode),
            syn::Pat::Or(it) => PatKind::Or(it.cases.iter().map(|case| self.subpattern(case, ty, mode)).collect()),
            syn::Pat::Ident(it) if self.names_constant(it) => {
                return self.path_pattern(None, &it.ident.clone().into(), ty, mode);
            }
            syn::Pat::Ident(it) => self.binding_pattern(it, ty, mode),
            syn::Pat::Path(it) => return self.path_pattern(it.qself.as_ref(), &it.path, ty, mode),
            syn::Pat::Lit(it) => {
                let value = self.literal(&it.lit, Expect::Nothing);
                return self.value_pattern(value, ty, mode);
            }
            syn::Pat::Reference(it) => {
                let (inner, known) = (self.table().fresh(), self.known(ty));
                self.demand(known, inner.borrowed(it.mutability.is_some()));
                PatKind::Deref(Box::new(self.subpattern(&it.pat, inner, Mode { default: Access::Owned, ..mode })))
            }
            _ => return self.peeled(ty, mode, 0, |this, ty, mode| this.compound_pattern(pat, ty, mode)),
        };
        Pat { kind, ty }
    }

    /// Matches what lies behind the references of `ty`, all but the innermost `kept`.
    fn peeled(&mut self, ty: Ty, mode: Mode, kept: usize, check: impl FnOnce(&mut Self, Ty, Mode) -> PatKind) -> Pat {
        let ty = self.known(ty);
        let depth =
            std::iter::successors(Some(ty), |ty| matches!(ty.kind(), Kind::Ref(_)).then(|| ty.arg(0))).count() - 1;
        let kind = if depth > kept {
            let is_mutable = ty.kind() == Kind::Ref(true) && mode.default != Access::Shared;
            let mode = Mode { default: if is_mutable { Access::Mutable } else { Access::Shared }, ..mode };
            PatKind::Deref(Box::new(self.peeled(ty.arg(0), mode, kept, check)))
        } else {
            check(self, ty, mode)
        };
        Pat { kind, ty }
    }

    /// Whether a lone name is a constant or a unit, rather than a new variable.
    fn names_constant(&mut self, pat: &syn::PatIdent) -> bool {
        if pat.by_ref.is_some() || pat.mutability.is_some() || pat.subpat.is_some() {
            return false;
        }
        let name = Name::of(&pat.ident);
        let is_capitalised = name.as_str().starts_with(char::is_uppercase);
        if !is_capitalised && self.db.def(self.owner).in_model {
            return false;
        }
        match self.db.lookup(self.scope, name, Namespace::Value) {
            Some(Res::Def(id)) => matches!(
                self.db.def(id).kind,
                DefKind::Const { storage: Storage::Const, .. } | DefKind::Variant(_) | DefKind::Struct(_)
            ),
            Some(_) => is_capitalised,
            None => is_capitalised && self.db.unseen_name(self.scope, name).is_some(),
        }
    }

    fn binding_pattern(&mut self, pat: &syn::PatIdent, ty: Ty, mode: Mode) -> PatKind {
        let access = match (pat.by_ref.is_some(), pat.mutability.is_some()) {
            (true, true) => Access::Mutable,
            (true, false) => Access::Shared,
            (false, true) => Access::Owned,
            (false, false) => mode.default,
        };
        let local_ty = if access == Access::Owned { ty } else { ty.borrowed(access == Access::Mutable) };
        let name = Name::of(&pat.ident);
        let sub = pat.subpat.as_ref().map(|(_, sub)| Box::new(self.subpattern(sub, ty, mode)));
        // Each alternative of an or-pattern binds the same variables.
        let earlier = self.visible[mode.first_visible..].iter().copied().find(|&it| self.body.local(it).name == name);
        let local =
            earlier.unwrap_or_else(|| self.declare(name, local_ty, pat.by_ref.is_none() && pat.mutability.is_some()));
        self.demand(local_ty, self.body.local(local).ty);
        PatKind::Bind { local, access, sub }
    }

    fn path_pattern(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path, ty: Ty, mode: Mode) -> Pat {
        let named = self.resolve_value(qself, path);
        if let Named::Unseen(name) = named {
            return self.peeled(ty, mode, 0, |this, ty, mode| this.unseen_pattern(name, Vec::new(), ty, mode));
        }
        let Some((own, variant)) = self.as_constructor(named) else {
            let value = self.named_value(named);
            return self.value_pattern(value, ty, mode);
        };
        self.peeled(ty, mode, 0, |this, ty, _| {
            this.demand(own, ty);
            PatKind::Fields { variant, fields: Vec::new() }
        })
    }

    /// A literal or a constant.
    fn value_pattern(&mut self, value: ExprId, ty: Ty, mode: Mode) -> Pat {
        let kept = usize::from(matches!(self.ty(value).kind(), Kind::Ref(_)));
        self.peeled(ty, mode, kept, |this, ty, _| {
            this.coerce(value, ty);
            PatKind::Equal(value)
        })
    }

    fn compound_pattern(&mut self, pat: &syn::Pat, ty: Ty, mode: Mode) -> PatKind {
        match pat {
            syn::Pat::Range(it) => {
                let [low, high] = [&it.start, &it.end].map(|end| end.as_ref().map(|end| self.coerced(end, ty)));
                PatKind::Range { low, high, inclusive: matches!(it.limits, syn::RangeLimits::Closed(_)) }
            }
            syn::Pat::Tuple(it) => {
                if ty.kind() != Kind::Tuple {
                    let fields: Vec<Ty> = it.elems.iter().map(|_| self.table().fresh()).collect();
                    self.demand(Ty::tuple(&fields), ty);
                    if it.elems.iter().any(is_rest) {
                        self.fail("a `..` in a tuple of unknown length".into());
                    }
                }
                self.positional(&it.elems, self.shallow(ty), 0, mode)
            }
            syn::Pat::TupleStruct(it) => {
                let named = self.resolve_value(it.qself.as_ref(), &it.path);
                match (self.as_constructor(named), named) {
                    (Some((own, variant)), _) => {
                        self.demand(own, ty);
                        self.positional(&it.elems, own, variant, mode)
                    }
                    (None, Named::Unseen(name)) => {
                        let total = it.elems.len();
                        let position = |(at, pat)| (Name::new(&format!("{at} of {total}")), pat);
                        if it.elems.iter().rev().skip(1).any(is_rest) {
                            self.fail("a `..` among the fields of an opaque variant".into());
                        }
                        self.unseen_pattern(name, it.elems.iter().enumerate().map(position).collect(), ty, mode)
                    }
                    _ => self.broken_pattern("a pattern that names neither a struct nor a variant"),
                }
            }
            syn::Pat::Struct(it) => self.struct_pattern(it, ty, mode),
            syn::Pat::Slice(it) => self.slice_pattern(&it.elems, ty, mode),
            _ => self.broken_pattern("this kind of pattern"),
        }
    }

    fn broken_pattern(&mut self, reason: &str) -> PatKind {
        self.fail(reason.into());
        PatKind::Wild
    }

    /// The fields of a tuple or a tuple struct, perhaps with a `..` among them.
    fn positional(&mut self, pats: &List, ty: Ty, variant: u32, mode: Mode) -> PatKind {
        let types = self.field_types(ty, variant);
        let rest = pats.iter().position(is_rest);
        if if rest.is_some() { pats.len() > types.len() + 1 } else { pats.len() != types.len() } {
            return self.broken_pattern("a pattern with the wrong number of fields");
        }
        let mut fields = Vec::new();
        for (at, pat) in pats.iter().enumerate().filter(|&(at, _)| Some(at) != rest) {
            let index = if rest.is_some_and(|rest| at > rest) { types.len() + at - pats.len() } else { at };
            fields.push((index as u32, self.subpattern(pat, types[index], mode)));
        }
        PatKind::Fields { variant, fields }
    }

    fn struct_pattern(&mut self, pat: &syn::PatStruct, ty: Ty, mode: Mode) -> PatKind {
        let written: Vec<_> = pat.fields.iter().map(|field| (Name::of_member(&field.member), &*field.pat)).collect();
        let (own, variant) = match self.struct_path(pat.qself.as_ref(), &pat.path) {
            Constructor::Known(own, variant) => (own, variant),
            Constructor::Unseen(name) => return self.unseen_pattern(name, written, ty, mode),
        };
        self.demand(own, ty);
        let (types, mut fields) = (self.field_types(own, variant), Vec::new());
        for (name, pat) in written {
            let Some(index) = self.field_index(own, variant, name) else {
                return self.broken_pattern(&format!("a `{}` with a field `{name}`", self.db.show(own)));
            };
            fields.push((index, self.subpattern(pat, types[index as usize], mode)));
        }
        PatKind::Fields { variant, fields }
    }

    fn slice_pattern(&mut self, pats: &List, ty: Ty, mode: Mode) -> PatKind {
        if !matches!(ty.kind(), Kind::Array | Kind::Slice) {
            return self.broken_pattern("a slice pattern for a value of unknown type");
        }
        let rest_ty = match (ty.kind(), ty.args().get(1).map(|length| length.kind())) {
            (_, Some(Kind::Const(length))) => Ty::array(ty.arg(0), (length as usize + 1).saturating_sub(pats.len())),
            (Kind::Array, Some(Kind::Var(_))) if !pats.iter().any(is_rest) => {
                self.demand(Ty::array(ty.arg(0), pats.len()), ty);
                ty
            }
            _ => Ty::new(Kind::Slice, &[ty.arg(0)]),
        };
        let (mut before, mut rest, mut after) = (Vec::new(), None, Vec::new());
        for pat in pats {
            if is_rest(pat) {
                rest = Some(Box::new(self.subpattern(pat, rest_ty, mode)));
            } else {
                let element = self.subpattern(pat, ty.arg(0), mode);
                if rest.is_some() { &mut after } else { &mut before }.push(element);
            }
        }
        PatKind::Slice { before, rest, after }
    }

    /// Where the subject is itself an unseen reference, the type of a field stands for a reference to it.
    fn unseen_pattern(&mut self, path: Ty, written: Vec<(Name, &syn::Pat)>, ty: Ty, mode: Mode) -> PatKind {
        if let Some(reason) = path.flaw() {
            return self.broken_pattern(reason.as_str());
        }
        self.table().taint(ty);
        let mut fields = Vec::new();
        for (name, pat) in written {
            let ty = self.table().fresh_unseen();
            fields.push((name, self.subpattern(pat, ty, mode)));
        }
        PatKind::Unseen { name: Some(Name::new(&self.db.show_exactly(self.solver.table.resolve(path)))), fields }
    }
}
