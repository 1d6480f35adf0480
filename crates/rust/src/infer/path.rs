//! Paths that name values: locals, functions, constants, constructors and associated items.

use super::{Expect, Infer};
use crate::items::{DefId, DefKind, Namespace, Res, Storage};
use crate::name::Name;
use crate::tree::{ExprId, ExprKind};
use crate::ty::{Kind, Ty};

/// What a path in the namespace of values stands for.
#[derive(Clone, Copy)]
pub(super) enum Named {
    /// A function, a constant or a constructor, with its generic arguments.
    Item(DefId, &'static [Ty]),
    ConstParam(Ty),
    /// Of kind `Foreign`, or `Invalid`.
    Unseen(Ty),
}

/// What the path of a struct expression or pattern stands for.
pub(super) enum Constructor {
    /// A type and its variant.
    Known(Ty, u32),
    Unseen(Ty),
}

impl Infer<'_> {
    /// The local that a path names, if it does. An item of an inner block shadows the locals outside it.
    pub(super) fn path_local(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path) -> Option<ExprId> {
        let name = Name::of(path.get_ident().filter(|_| qself.is_none())?);
        let local = self.find_local(name)?;
        let is_shadowed = self.scope != self.owner
            && matches!(self.db.lookup(self.scope, name, Namespace::Value), Some(Res::Def(item))
                if self.blocks.iter().any(|&(block, first_local)| block == self.db.parent(item) && local < first_local));
        (!is_shadowed).then(|| self.local(local))
    }

    pub(super) fn path_value(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path, expect: Expect) -> ExprId {
        self.path_local(qself, path).unwrap_or_else(|| match self.resolve_value(qself, path) {
            Named::Unseen(callee) if let Some(closure) = self.forwarding_closure(callee, expect) => closure,
            named => self.named_value(named),
        })
    }

    pub(super) fn named_value(&mut self, named: Named) -> ExprId {
        let (id, args) = match named {
            Named::Item(id, args) => (id, args),
            Named::Unseen(callee) => return self.unseen_use(callee, false, Vec::new(), self.members_behind(callee)),
            Named::ConstParam(param) => {
                let Kind::Param(_, name) = param.kind() else {
                    return self.unsupported("a type in the place of a value");
                };
                let ty = self.db.const_param_type(self.scope, name).unwrap_or(Ty::usize());
                return self.add(ExprKind::Const(param), ty);
            }
        };
        let item = Ty::new(Kind::Item(id), args);
        self.solver.require_bounds(id, args);
        match self.db.def(id).kind {
            DefKind::Const { storage, .. } => {
                let ty = self.solver.normalize(self.db.type_of(id).subst(args));
                self.add(if storage == Storage::Const { ExprKind::Const(item) } else { ExprKind::Static(id) }, ty)
            }
            _ => match self.as_constructor(named) {
                Some((ty, variant)) if self.is_unit(ty, variant) => self.construct(ty, variant, Vec::new()),
                _ => self.add(ExprKind::Function, item),
            },
        }
    }

    pub(super) fn is_unit(&self, ty: Ty, variant: u32) -> bool {
        matches!(ty.kind(), Kind::Adt(adt) if self.db.variants(adt)[variant as usize].is_unit)
    }

    /// The type and the variant that `named` builds, if it is a constructor.
    pub(super) fn as_constructor(&self, named: Named) -> Option<(Ty, u32)> {
        let Named::Item(id, args) = named else { return None };
        let (adt, variant) = self.db.constructed(id);
        matches!(self.db.def(adt).kind, DefKind::Struct(_) | DefKind::Enum(_))
            .then(|| (Ty::new(Kind::Adt(adt), args), variant))
    }

    /// The item `id`, with `leading` and the arguments written on `segment`.
    fn item(&mut self, id: DefId, segment: Option<&syn::PathSegment>, leading: &[Ty]) -> Named {
        let args = self.read(|reader| reader.args(id, segment, leading, true));
        Named::Item(id, self.solver.normalize(Ty::tuple(&args)).args())
    }

    fn unseen_path(&mut self, name: Name, leading: &[Ty], segments: &[&syn::PathSegment]) -> Named {
        let callee = self.read(|reader| reader.foreign(name, leading, segments.iter().copied()));
        Named::Unseen(self.solver.normalize(callee))
    }

    pub(super) fn resolve_value(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path) -> Named {
        let segments: Vec<&syn::PathSegment> = path.segments.iter().collect();
        let Some((&last, prefix)) = segments.split_last() else { return Named::Unseen(Ty::invalid("an empty path")) };
        let subject = qself.map(|qself| self.written_type(&qself.ty));
        let length = qself.map_or(segments.len(), |qself| qself.position);
        if length > 0 {
            let namespace = if qself.is_some() { Namespace::Type } else { Namespace::Value };
            match self.db.resolve(self.scope, path, length, namespace) {
                (Res::Def(id), used) if used == segments.len() => return self.whole_path(id, &segments),
                (Res::Def(id), used) if used == prefix.len() && matches!(self.db.def(id).kind, DefKind::Trait(_)) => {
                    if let Some(member) = self.trait_member(id, subject, prefix[used - 1], last) {
                        return member;
                    }
                    let name = Name::new(&self.db.path(id)).join(Name::of(&last.ident));
                    if !self.db.def(id).in_model && self.db.edition(self.scope) < 2021 && subject.is_none() {
                        return self.associated(qself, path, last);
                    }
                    return self.unseen_path(name, subject.as_slice(), &segments);
                }
                (Res::Type(ty), used) if used == segments.len() => {
                    return if ty.flaw().is_some() { Named::Unseen(ty) } else { Named::ConstParam(ty) };
                }
                (Res::SelfOf(id), 1) if prefix.is_empty() => {
                    let ty = self.solver.normalize(self.db.type_of(id));
                    return if let Kind::Adt(adt) = ty.kind() {
                        Named::Item(adt, ty.args())
                    } else {
                        Named::Unseen(ty)
                    };
                }
                (Res::Foreign(name), used) => {
                    if qself.is_none() && self.db.is_undeclared(self.scope, path) {
                        self.note_undeclared(name);
                    }
                    let name = segments[used..].iter().fold(name, |name, segment| name.join(Name::of(&segment.ident)));
                    return self.unseen_path(name, subject.as_slice(), &segments);
                }
                _ => {}
            }
        }
        self.associated(qself, path, last)
    }

    /// An item that all of a path names. A variant may have its enum's arguments on either segment.
    fn whole_path(&mut self, id: DefId, segments: &[&syn::PathSegment]) -> Named {
        let DefKind::Variant(_) = self.db.def(id).kind else { return self.item(id, segments.last().copied(), &[]) };
        let written = segments.iter().rev().take(2).find(|segment| !segment.arguments.is_none());
        match self.item(self.db.parent(id), written.copied(), &[]) {
            Named::Item(_, args) => Named::Item(id, args),
            other => other,
        }
    }

    /// `Trait::member`, or `<subject as Trait>::member`.
    fn trait_member(
        &mut self,
        id: DefId,
        subject: Option<Ty>,
        segment: &syn::PathSegment,
        last: &syn::PathSegment,
    ) -> Option<Named> {
        let member = self.db.member(id, Name::of(&last.ident)).filter(|&member| self.is_modelled(member))?;
        let (infer, subject) = (subject.is_none(), subject.unwrap_or_else(|| self.table().fresh()));
        let outer = self.read(|reader| reader.args(id, Some(segment), &[subject], infer));
        Some(self.item(member, Some(last), &outer))
    }

    pub(super) fn is_modelled(&self, id: DefId) -> bool {
        !matches!(self.db.def(id).kind, DefKind::Unmodelled)
    }

    fn prefix_type(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path, length: usize) -> Ty {
        let ty = self.read(|reader| reader.path_type(qself, path, length, true));
        let ty = self.solver.normalize(ty);
        self.known(ty)
    }

    /// `Type::member`.
    fn associated(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path, last: &syn::PathSegment) -> Named {
        let name = Name::of(&last.ident);
        if qself.is_none() && path.segments.len() == 1 {
            return self.unseen_path(name, &[], &[last]);
        }
        let ty = self.prefix_type(qself, path, path.segments.len() - 1);
        if let Some(variant) = self.variant_of(ty, name) {
            return Named::Item(variant, ty.args());
        }
        match self.probe_associated(ty, name) {
            Some((member, outer)) => self.item(member, Some(last), &outer),
            None => {
                let traits = self.db.unseen_traits(self.scope);
                if traits.is_empty() {
                    self.note_missing_member(ty, name);
                }
                self.unseen_path(Name::new(&format!("_::{name}{traits}")), &[ty], &[last])
            }
        }
    }

    fn variant_of(&self, ty: Ty, name: Name) -> Option<DefId> {
        let Kind::Adt(adt) = ty.kind() else { return None };
        self.db.member(adt, name)
    }

    pub(super) fn struct_path(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path) -> Constructor {
        let length = path.segments.len();
        let names_variant = match self.db.resolve(self.scope, path, length, Namespace::Type) {
            (Res::Def(id), used) if used == length && qself.is_none() => {
                matches!(self.db.def(id).kind, DefKind::Variant(_))
            }
            (_, used) if used < length || qself.is_some() => {
                let (owner, name) =
                    (self.prefix_type(qself, path, length - 1), Name::of(&path.segments[length - 1].ident));
                if let Some(variant) = self.variant_of(owner, name) {
                    return Constructor::Known(owner, self.db.constructed(variant).1);
                }
                false
            }
            _ => false,
        };
        if names_variant {
            let named = self.resolve_value(qself, path);
            if let Some((ty, variant)) = self.as_constructor(named) {
                return Constructor::Known(ty, variant);
            }
        }
        let ty = self.prefix_type(qself, path, length);
        if matches!(ty.kind(), Kind::Adt(_)) && !self.db.is_enum(ty) {
            Constructor::Known(ty, 0)
        } else {
            Constructor::Unseen(ty)
        }
    }
}
