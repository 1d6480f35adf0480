//! Reads the syntax of types and generic arguments.

use super::signature::Origin;
use super::{Db, DefId, DefKind, Namespace, Res};
use crate::name::Name;
use crate::ty::{Kind, Predicate, Ty};

/// Reads types as they are meant in one scope.
pub(crate) struct TypeReader<'a> {
    pub(super) db: &'a Db,
    pub(super) scope: DefId,
    /// Makes an inference variable. Only the types in a body may leave parts out.
    fresh: Option<&'a mut dyn FnMut() -> Ty>,
}

/// The type and const arguments of a segment.
fn written_args(segment: &syn::PathSegment) -> Vec<&syn::GenericArgument> {
    let syn::PathArguments::AngleBracketed(list) = &segment.arguments else { return Vec::new() };
    list.args
        .iter()
        .filter(|arg| matches!(arg, syn::GenericArgument::Type(_) | syn::GenericArgument::Const(_)))
        .collect()
}

impl<'a> TypeReader<'a> {
    pub(crate) fn of_item(db: &'a Db, scope: DefId) -> Self {
        TypeReader { db, scope, fresh: None }
    }

    pub(crate) fn of_body(db: &'a Db, scope: DefId, fresh: &'a mut dyn FnMut() -> Ty) -> Self {
        TypeReader { db, scope, fresh: Some(fresh) }
    }

    fn hole(&mut self) -> Ty {
        self.fresh.as_mut().map_or_else(|| Ty::invalid("a signature that leaves out a type"), |fresh| fresh())
    }

    pub(super) fn signature(&mut self, signature: &syn::Signature) -> Ty {
        let input = |input: &syn::FnArg| match input {
            syn::FnArg::Receiver(receiver) => self.ty(&receiver.ty),
            syn::FnArg::Typed(typed) => self.ty(&typed.ty),
        };
        let inputs: Vec<Ty> = signature.inputs.iter().map(input).collect();
        let output = if signature.asyncness.is_some() { Kind::Unknown.into() } else { self.output(&signature.output) };
        Ty::function(&inputs, output)
    }

    pub(super) fn output(&mut self, output: &syn::ReturnType) -> Ty {
        match output {
            syn::ReturnType::Default => Ty::unit(),
            syn::ReturnType::Type(_, ty) => self.ty(ty),
        }
    }

    pub(crate) fn ty(&mut self, ty: &syn::Type) -> Ty {
        match ty {
            syn::Type::Paren(it) => self.ty(&it.elem),
            syn::Type::Group(it) => self.ty(&it.elem),
            syn::Type::Never(_) => Ty::never(),
            syn::Type::Infer(_) => self.hole(),
            syn::Type::Reference(it) => self.ty(&it.elem).borrowed(it.mutability.is_some()),
            syn::Type::Ptr(it) => Ty::new(Kind::Ptr(it.mutability.is_some()), &[self.ty(&it.elem)]),
            syn::Type::Slice(it) => Ty::new(Kind::Slice, &[self.ty(&it.elem)]),
            syn::Type::Array(it) => Ty::new(Kind::Array, &[self.ty(&it.elem), self.constant(&it.len, Ty::usize())]),
            syn::Type::Tuple(it) => Ty::tuple(&it.elems.iter().map(|ty| self.ty(ty)).collect::<Vec<_>>()),
            syn::Type::BareFn(it) => {
                let inputs: Vec<Ty> = it.inputs.iter().map(|input| self.ty(&input.ty)).collect();
                Ty::function(&inputs, self.output(&it.output))
            }
            syn::Type::TraitObject(it) => {
                let mut bounds = Vec::new();
                self.bounds(&it.bounds, Kind::Erased.into(), &mut bounds);
                Ty::new(Kind::Dyn, &bounds)
            }
            syn::Type::ImplTrait(it) => self.impl_trait(it),
            syn::Type::Path(it) => self.path_type(it.qself.as_ref(), &it.path, it.path.segments.len(), false),
            _ => Kind::Foreign(Name::new(&quote::quote!(#ty).to_string())).into(),
        }
    }

    fn impl_trait(&mut self, written: &syn::TypeImplTrait) -> Ty {
        let generics = self.db.generics(self.scope);
        generics.find_own(|_, origin| origin == Origin::Anonymous(written)).unwrap_or_else(|| {
            let kind = DefKind::Hidden(written.bounds.iter().cloned().collect());
            let hidden = self.db.add(self.db.draft(Name::new("impl"), Some(self.scope), kind));
            Ty::new(Kind::Hidden(hidden), &generics.params)
        })
    }

    /// A const argument of type `ty`.
    pub(crate) fn constant(&mut self, value: &syn::Expr, ty: Ty) -> Ty {
        match value {
            syn::Expr::Infer(_) => return self.hole(),
            syn::Expr::Group(it) => return self.constant(&it.expr, ty),
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(literal), .. }) => {
                if let Ok(value) = literal.base10_parse() {
                    return Kind::Const(value).into();
                }
            }
            syn::Expr::Block(it) => {
                if let [syn::Stmt::Expr(inner, None)] = &it.block.stmts[..] {
                    return self.constant(inner, ty);
                }
            }
            syn::Expr::Path(it) if it.qself.is_none() => {
                if let Some(named) = self.named_constant(&it.path) {
                    return named;
                }
            }
            _ => {}
        }
        self.evaluated(self.db.anonymous_const(self.scope, value, ty))
    }

    fn named_constant(&mut self, path: &syn::Path) -> Option<Ty> {
        match self.db.resolve(self.scope, path, path.segments.len(), Namespace::Value) {
            (_, used) if used < path.segments.len() => None,
            (Res::Type(param), _) => Some(param),
            (Res::Def(id), _) => Some(self.evaluated(id)),
            (Res::Foreign(name), _) => Some(Kind::Foreign(name).into()),
            _ => None,
        }
    }

    fn evaluated(&self, constant: DefId) -> Ty {
        match self.db.const_value(constant) {
            Some(value) => Kind::Const(value).into(),
            None => Kind::Foreign(Name::new(&format!("{{const#{:x}}}", self.db.source_digest(constant)))).into(),
        }
    }

    /// The type that the first `length` segments of `path` name. In an expression, arguments that are left out are
    /// inferred rather than taken from their defaults.
    pub(crate) fn path_type(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path, length: usize, infer: bool) -> Ty {
        let (mut ty, used) = match qself {
            Some(qself) if qself.position == 0 => (self.ty(&qself.ty), 0),
            Some(qself) => (self.qualified_type(qself, path), qself.position + 1),
            None => {
                let (res, used) = self.db.resolve(self.scope, path, length, Namespace::Type);
                (self.resolved_type(res, path, used, infer), used)
            }
        };
        for segment in path.segments.iter().take(length).skip(used) {
            let name = Name::of(&segment.ident);
            ty = match self.bound_declaring(ty, name) {
                Some(bound) => self.projection(bound, segment),
                None => self.foreign(Name::new("_").join(name), &[ty], [segment]),
            };
        }
        ty
    }

    /// `<T as Trait>::Name`.
    fn qualified_type(&mut self, qself: &syn::QSelf, path: &syn::Path) -> Ty {
        let subject = self.ty(&qself.ty);
        let Some(member) = path.segments.get(qself.position) else { return Ty::invalid("a malformed path") };
        match self.db.resolve(self.scope, path, qself.position, Namespace::Type).0 {
            Res::Def(id) => {
                let bound = self.trait_ref(id, &path.segments[qself.position - 1], subject);
                self.projection(bound, member)
            }
            Res::Foreign(name) => self.foreign(name.join(Name::of(&member.ident)), &[subject], &path.segments),
            _ => Ty::invalid("a path that is qualified by something other than a trait"),
        }
    }

    fn projection(&mut self, bound: Predicate, segment: &syn::PathSegment) -> Ty {
        let name = Name::of(&segment.ident);
        match self.declared_type(bound, name) {
            Some((member, bound)) => {
                Ty::new(Kind::Projection(member), &self.args(member, Some(segment), bound.args(), false))
            }
            None => self.foreign(Name::new("_").join(name), &[bound], [segment]),
        }
    }

    /// The type that `res` stands for, when it was reached by the first `used` segments of `path`.
    pub(crate) fn resolved_type(&mut self, res: Res, path: &syn::Path, used: usize, infer: bool) -> Ty {
        let segment = &path.segments[used - 1];
        let not_a_type = || Ty::invalid(&format!("`{}` as a type", segment.ident));
        let id = match res {
            Res::Type(ty) => return ty,
            Res::StdModule(module) => return Ty::primitive(module).unwrap_or_else(not_a_type),
            Res::Foreign(name) => return self.foreign(name, &[], path.segments.iter().take(used)),
            Res::SelfOf(id) if matches!(self.db.def(id).kind, DefKind::Impl { .. }) => return self.db.type_of(id),
            Res::SelfOf(id) => return self.db.identity(Kind::Adt, id),
            Res::Def(id) => id,
        };
        match self.db.def(id).kind {
            // The model leaves out hashers and allocators.
            DefKind::Struct(_) if written_args(segment).len() > self.db.generics(id).params.len() => {
                self.foreign(Name::new(&self.db.exact_path(id)), &[], [segment])
            }
            DefKind::Struct(_) | DefKind::Enum(_) => Ty::new(Kind::Adt(id), &self.args(id, Some(segment), &[], infer)),
            DefKind::Alias { .. } => self.db.type_of(id).subst(&self.args(id, Some(segment), &[], infer)),
            DefKind::Trait(_) => {
                let mut bounds = Vec::new();
                self.bound(path, Kind::Erased.into(), &mut bounds);
                Ty::new(Kind::Dyn, &bounds)
            }
            _ => Ty::primitive(self.db.def(id).name.as_str()).unwrap_or_else(not_a_type),
        }
    }

    /// The unseen thing `name`, applied to `leading` and to all the arguments written on `segments`.
    pub(crate) fn foreign<'s>(
        &mut self,
        name: Name,
        leading: &[Ty],
        segments: impl IntoIterator<Item = &'s syn::PathSegment>,
    ) -> Ty {
        let mut args = leading.to_vec();
        for arg in segments.into_iter().flat_map(written_args) {
            let constant = match arg {
                syn::GenericArgument::Type(syn::Type::Path(it)) => self.constant_among_types(&it.path),
                _ => None,
            };
            args.push(constant.unwrap_or_else(|| self.arg(arg, None)));
        }
        Ty::new(Kind::Foreign(name), &args)
    }

    /// The value of `path` if it can only be a constant, though it is written as a type would be.
    fn constant_among_types(&mut self, path: &syn::Path) -> Option<Ty> {
        let name = Name::of(path.get_ident()?);
        self.db.lookup(self.scope, name, Namespace::Type).is_none().then(|| self.named_constant(path))?
    }

    fn arg(&mut self, arg: &syn::GenericArgument, const_type: Option<Ty>) -> Ty {
        match (arg, const_type) {
            (syn::GenericArgument::Type(syn::Type::Path(it)), Some(_)) => {
                self.named_constant(&it.path).unwrap_or_else(|| Ty::invalid("this kind of const argument"))
            }
            (syn::GenericArgument::Type(ty), _) => self.ty(ty),
            (syn::GenericArgument::Const(value), _) => self.constant(value, const_type.unwrap_or(Ty::usize())),
            _ => Ty::invalid("this kind of generic argument"),
        }
    }

    /// All generic arguments of the item `id`: `leading`, then those written on `segment`, then the rest.
    pub(crate) fn args(
        &mut self,
        id: DefId,
        segment: Option<&syn::PathSegment>,
        leading: &[Ty],
        infer: bool,
    ) -> Vec<Ty> {
        let (db, generics) = (self.db, self.db.generics(id));
        let mut args = leading.to_vec();
        while args.len() < generics.inherited() {
            args.push(self.hole());
        }
        let written = segment.map(written_args).unwrap_or_default();
        let infer = infer && written.is_empty();
        let mut written = written.into_iter();
        for &(name, origin) in generics.own.iter().skip(args.len() - generics.inherited()) {
            let Origin::Written { position, is_const } = origin else {
                args.push(self.hole());
                continue;
            };
            let const_type = if is_const { db.const_param_type(id, name) } else { None };
            let mut defaults = TypeReader::of_item(db, id);
            let arg = match (written.next(), &db.def(id).generics.params[position]) {
                (Some(arg), _) => self.arg(arg, const_type),
                (None, syn::GenericParam::Type(syn::TypeParam { default: Some(ty), .. })) if !infer => {
                    db.nested(|| defaults.ty(ty).subst(&args)).unwrap_or_else(|| self.hole())
                }
                (None, syn::GenericParam::Const(syn::ConstParam { default: Some(value), .. })) if !infer => {
                    defaults.constant(value, const_type.unwrap_or(Ty::usize())).subst(&args)
                }
                (None, _) => self.hole(),
            };
            args.push(arg);
        }
        args
    }
}
