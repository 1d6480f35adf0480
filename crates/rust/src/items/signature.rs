//! What an item declares: its generic parameters, its type and its fields.

use syn::visit::Visit;

use super::{Db, Def, DefId, DefKind, Namespace, TypeReader, Visibility};
use crate::name::Name;
use crate::tree::{Expr, ExprKind};
use crate::ty::{Kind, Predicate, Ty};

/// Where a generic parameter is declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The `Self` of a trait.
    Subject,
    /// The n-th parameter between the angle brackets, counting lifetimes.
    Written { position: usize, is_const: bool },
    /// An `impl Trait` among a function's parameters, by the address of its syntax.
    Anonymous(*const syn::TypeImplTrait),
}

/// The generic parameters of an item, after those that it inherits. Lifetimes are left out.
#[derive(Default)]
pub(crate) struct Generics {
    /// Every parameter, as a type.
    pub params: Vec<Ty>,
    /// The item's own parameters, which are the last of `params`.
    pub own: Vec<(Name, Origin)>,
}

impl Generics {
    pub(crate) fn inherited(&self) -> usize {
        self.params.len() - self.own.len()
    }

    fn push(&mut self, name: Name, origin: Origin) {
        self.params.push(Kind::Param(self.params.len() as u32, name).into());
        self.own.push((name, origin));
    }

    pub(super) fn find_own(&self, test: impl Fn(Name, Origin) -> bool) -> Option<Ty> {
        let position = self.own.iter().position(|&(name, origin)| test(name, origin))?;
        Some(self.params[self.inherited() + position])
    }

    pub(super) fn own_param(&self, wanted: Name, namespace: Namespace) -> Option<Ty> {
        self.find_own(|name, origin| {
            name == wanted && (namespace == Namespace::Type || matches!(origin, Origin::Written { is_const: true, .. }))
        })
    }
}

/// A variant of an enum, or all of a struct.
pub(crate) struct Variant {
    pub name: Name,
    pub fields: Vec<Field>,
    /// Written without brackets of any kind.
    pub is_unit: bool,
}

/// A field, whose type mentions the generic parameters of its struct or enum.
pub(crate) struct Field {
    pub name: Name,
    pub ty: Ty,
    pub visibility: Visibility,
}

/// The `impl Trait` types among a function's parameters, from the outside in.
pub(super) fn anonymous_params(signature: &syn::Signature) -> Vec<&syn::TypeImplTrait> {
    struct Finder<'a>(Vec<&'a syn::TypeImplTrait>);
    impl<'a> Visit<'a> for Finder<'a> {
        fn visit_type_impl_trait(&mut self, ty: &'a syn::TypeImplTrait) {
            self.0.push(ty);
            syn::visit::visit_type_impl_trait(self, ty);
        }
    }
    let mut finder = Finder(Vec::new());
    signature.inputs.iter().for_each(|input| finder.visit_fn_arg(input));
    finder.0
}

fn cyclic_type() -> Ty {
    Ty::invalid("a type that is defined in terms of itself")
}

impl Db {
    /// The item whose generic parameters `id` inherits.
    pub(crate) fn generic_parent(&self, id: DefId) -> Option<DefId> {
        self.def(id).parent.filter(|&parent| self.def(parent).scope().is_none())
    }

    pub(crate) fn generics(&self, id: DefId) -> &Generics {
        let def = self.def(id);
        def.answers.generics.get_or_init(|| {
            let params = self.generic_parent(id).map(|parent| self.generics(parent).params.clone());
            let mut generics = Generics { params: params.unwrap_or_default(), own: Vec::new() };
            if let DefKind::Trait(_) = def.kind {
                generics.push(Name::new("Self"), Origin::Subject);
            }
            for (position, param) in def.generics.params.iter().enumerate() {
                let (ident, is_const) = match param {
                    syn::GenericParam::Type(param) => (&param.ident, false),
                    syn::GenericParam::Const(param) => (&param.ident, true),
                    syn::GenericParam::Lifetime(_) => continue,
                };
                generics.push(Name::of(ident), Origin::Written { position, is_const });
            }
            if let DefKind::Fn { signature, .. } = &def.kind {
                for (count, ty) in anonymous_params(signature).into_iter().enumerate() {
                    generics.push(Name::new(&format!("impl#{}", count + 1)), Origin::Anonymous(ty));
                }
            }
            generics
        })
    }

    /// The item `id` applied to its own parameters.
    pub(crate) fn identity(&self, kind: fn(DefId) -> Kind, id: DefId) -> Ty {
        Ty::new(kind(id), &self.generics(id).params)
    }

    /// The type of the const parameter `name`, as seen from `scope`.
    pub(crate) fn const_param_type(&self, scope: DefId, name: Name) -> Option<Ty> {
        self.ancestors(scope).find_map(|id| {
            let param = self.def(id).generics.const_params().find(|param| Name::of(&param.ident) == name)?;
            Some(TypeReader::of_item(self, id).ty(&param.ty))
        })
    }

    /// The signature of a function or a constructor; the type of a constant; the value of an alias; the subject of
    /// an `impl`.
    pub(crate) fn type_of(&self, id: DefId) -> Ty {
        let def = self.def(id);
        let compute = || {
            let mut reader = TypeReader::of_item(self, id);
            match &def.kind {
                DefKind::Fn { signature, .. } => reader.signature(signature),
                DefKind::Alias { .. } if def.flaw.is_some() => Kind::Invalid(def.flaw.unwrap_or(def.name)).into(),
                DefKind::Const { ty: Some(ty), .. }
                | DefKind::Alias { value: Some(ty), .. }
                | DefKind::Impl { self_ty: ty, .. } => reader.ty(ty),
                DefKind::Struct(_) | DefKind::Variant(_) => {
                    let (adt, variant) = self.constructed(id);
                    let fields: Vec<Ty> = self.variants(adt)[variant as usize].fields.iter().map(|it| it.ty).collect();
                    Ty::function(&fields, self.identity(Kind::Adt, adt))
                }
                _ => Ty::invalid(&format!("`{}`", self.path(id))),
            }
        };
        *self.remember(&def.answers.ty, compute, cyclic_type)
    }

    /// The type and the variant that a struct or a variant builds.
    pub(crate) fn constructed(&self, constructor: DefId) -> (DefId, u32) {
        match self.def(constructor).kind {
            DefKind::Variant(index) => (self.parent(constructor), index),
            _ => (constructor, 0),
        }
    }

    pub(crate) fn is_enum(&self, ty: Ty) -> bool {
        matches!(ty.kind(), Kind::Adt(adt) if matches!(self.def(adt).kind, DefKind::Enum(_)))
    }

    pub(crate) fn variants(&self, adt: DefId) -> &[Variant] {
        let def = self.def(adt);
        let variant = |name, fields: &syn::Fields, public: bool| {
            let field = |(index, field): (usize, &syn::Field)| Field {
                name: field.ident.as_ref().map_or_else(|| Name::new(&index.to_string()), Name::of),
                ty: self.nested(|| TypeReader::of_item(self, adt).ty(&field.ty)).unwrap_or_else(cyclic_type),
                visibility: if public { None } else { self.visibility(adt, &field.vis) },
            };
            let is_unit = matches!(fields, syn::Fields::Unit);
            Variant { name, fields: fields.iter().enumerate().map(field).collect(), is_unit }
        };
        def.answers.variants.get().unwrap_or_else(|| {
            let variants = match &def.kind {
                DefKind::Struct(fields) => vec![variant(def.name, fields, false)],
                DefKind::Enum(all) => all.iter().map(|it| variant(Name::of(&it.ident), &it.fields, true)).collect(),
                _ => vec![variant(def.name, &syn::Fields::Unit, false)],
            };
            def.answers.variants.get_or_init(|| variants)
        })
    }

    /// The trait that an `impl` implements, unless it is inherent or the trait cannot be seen.
    pub(crate) fn impl_trait(&self, id: DefId) -> Option<Predicate> {
        let def = self.def(id);
        let DefKind::Impl { trait_path: Some(path), .. } = &def.kind else { return None };
        let compute = || {
            let target = self.resolve_trait(id, path)?;
            Some(TypeReader::of_item(self, id).trait_ref(target, path.segments.last()?, self.type_of(id)))
        };
        *self.remember(&def.answers.trait_ref, compute, || None)
    }

    /// A constant without a name, of type `ty`, for an expression that an item in this database owns.
    pub(crate) fn anonymous_const(&self, scope: DefId, value: &syn::Expr, ty: Ty) -> DefId {
        *self.anonymous.borrow_mut().entry(value).or_insert_with(|| {
            let block = self.collect_block(scope, Vec::new());
            let kind =
                DefKind::Const { ty: None, value: Some(Box::new(value.clone())), storage: super::Storage::Const };
            let def = self.draft(Name::new("_"), Some(block), kind);
            def.answers.ty.get_or_init(|| ty);
            self.add(def)
        })
    }

    pub(crate) fn fn_signature(&self, id: DefId) -> Option<&syn::Signature> {
        if let DefKind::Fn { signature, .. } = &self.def(id).kind { Some(signature) } else { None }
    }

    /// The result of an `async fn` as it is written. The future that a call returns is of an unknown type.
    pub(crate) fn awaited_type(&self, id: DefId) -> Ty {
        let compute =
            || self.fn_signature(id).map_or(Ty::unit(), |it| TypeReader::of_item(self, id).output(&it.output));
        *self.remember(&self.def(id).answers.awaited, compute, cyclic_type)
    }

    pub(crate) fn is_async(&self, id: DefId) -> bool {
        self.fn_signature(id).is_some_and(|signature| signature.asyncness.is_some())
    }

    pub(crate) fn is_constant(&self, id: DefId) -> bool {
        matches!(self.def(id).kind, DefKind::Const { .. })
    }

    /// Whether `id` is a function of an `extern` block.
    pub(crate) fn is_foreign_function(&self, id: DefId) -> bool {
        let def = self.def(id);
        matches!(def.kind, DefKind::Fn { block: None, .. }) && !def.in_model && self.trait_of(id).is_none()
    }

    /// Every `static mut` that is known so far.
    pub(crate) fn variables(&self) -> Vec<DefId> {
        self.all()
            .filter(|&id| matches!(self.def(id).kind, DefKind::Const { storage: super::Storage::StaticMut, .. }))
            .collect()
    }

    /// Whether a `static mut` may ever differ from its initial value.
    pub(crate) fn may_be_written(&self, id: DefId) -> bool {
        let DefKind::Const { value: Some(_), .. } = self.def(id).kind else { return true };
        let Some(module) = self.def(id).visibility else { return true };
        let may_write = |user| {
            self.body(user).is_none_or(|body| {
                let is_unseen = |it: &Expr| matches!(it.kind, ExprKind::Unsupported(_) | ExprKind::Unseen { .. });
                body.failure.is_some() || body.written_statics.contains(&id) || body.exprs.iter().any(is_unseen)
            })
        };
        // Typing a body brings the functions within it to light.
        let mut next = 0;
        while let Some(user) = self.all().nth(next) {
            next += 1;
            if self.fn_signature(user).is_some() && self.is_visible(Some(module), user) && may_write(user) {
                return true;
            }
        }
        false
    }

    /// A function with the parameters of `function` that says whether `condition` holds.
    pub(crate) fn precondition(&self, function: DefId, condition: syn::Expr) -> Option<DefId> {
        let (def, mut signature) = (self.def(function), self.fn_signature(function)?.clone());
        signature.output = syn::parse_quote!(-> bool);
        let block = syn::Block { brace_token: Default::default(), stmts: vec![syn::Stmt::Expr(condition, None)] };
        let kind = DefKind::Fn { signature: Box::new(signature), block: Some(Box::new(block)) };
        Some(
            self.add(Def {
                generics: def.generics.clone(),
                ..self.draft(Name::new("{precondition}"), def.parent, kind)
            }),
        )
    }

    /// The value of an integer constant that has no generic parameters.
    pub(crate) fn const_value(&self, id: DefId) -> Option<i128> {
        *self.remember(&self.def(id).answers.value, || crate::lower::evaluate_integer(self, id), || None)
    }

    /// The integer type that holds an enum's discriminant, if `#[repr]` names one.
    pub(crate) fn repr(&self, adt: DefId) -> Option<Ty> {
        let lists = self.def(adt).attrs.iter().filter_map(|attr| attr.meta.require_list().ok());
        let mut tokens = lists.filter(|list| list.path.is_ident("repr")).flat_map(|list| list.tokens.clone());
        tokens.find_map(|token| Ty::primitive(&token.to_string()))
    }

    /// The discriminant of each variant of an enum.
    pub(crate) fn discriminants(&self, adt: DefId) -> Option<Vec<i128>> {
        let DefKind::Enum(variants) = &self.def(adt).kind else { return Some(vec![0]) };
        let ty = self.repr(adt).unwrap_or(Ty::size(true));
        let mut next = 0;
        let discriminant = |variant: &syn::Variant| {
            if let Some((_, written)) = &variant.discriminant {
                let Kind::Const(value) = TypeReader::of_item(self, adt).constant(written, ty).kind() else {
                    return None;
                };
                next = value;
            }
            next = next.wrapping_add(1);
            Some(next.wrapping_sub(1))
        };
        variants.iter().map(discriminant).collect()
    }
}
