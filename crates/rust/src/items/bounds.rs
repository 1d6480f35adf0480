//! Trait bounds: reading them as predicates, and finding the bound that declares `T::Name`.

use super::signature::anonymous_params;
use super::{Db, DefId, DefKind, Namespace, Res, TypeReader};
use crate::name::Name;
use crate::ty::{Kind, Predicate, Ty};

/// Traits that have no members and that a valid program satisfies anyway.
const MARKERS: [&str; 6] = ["Sized", "Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe"];

/// The paths of the traits among `bounds`, less `?Sized`.
fn trait_paths<'a>(bounds: impl IntoIterator<Item = &'a syn::TypeParamBound>) -> impl Iterator<Item = &'a syn::Path> {
    bounds.into_iter().filter_map(|bound| match bound {
        syn::TypeParamBound::Trait(it) if matches!(it.modifier, syn::TraitBoundModifier::None) => Some(&it.path),
        _ => None,
    })
}

fn where_clauses(generics: &syn::Generics) -> impl Iterator<Item = &syn::PredicateType> {
    generics.where_clause.iter().flat_map(|clause| &clause.predicates).filter_map(|predicate| match predicate {
        syn::WherePredicate::Type(it) => Some(it),
        _ => None,
    })
}

/// The bounds on the parameter `name`, beside it and in the `where` clause.
fn bounds_on(generics: &syn::Generics, name: Name) -> impl Iterator<Item = &syn::TypeParamBound> {
    let inline = generics.type_params().filter(move |it| Name::of(&it.ident) == name).flat_map(|it| &it.bounds);
    let is_about = move |ty: &syn::Type| matches!(ty, syn::Type::Path(ty) if ty.path.is_ident(name.as_str()));
    inline.chain(where_clauses(generics).filter(move |it| is_about(&it.bounded_ty)).flat_map(|it| &it.bounds))
}

impl Db {
    /// The traits that the item `id` asks of the parameter `name`, as written.
    fn written_bounds(&self, id: DefId, name: Name) -> Vec<&syn::Path> {
        let def = self.def(id);
        let supertraits = match &def.kind {
            DefKind::Trait(supertraits) if name == "Self" => &supertraits[..],
            _ => &[],
        };
        trait_paths(bounds_on(&def.generics, name).chain(supertraits)).collect()
    }

    /// Whether the n-th generic parameter of one of the crate's impls lacks `?Sized`.
    pub(crate) fn must_be_sized(&self, id: DefId, index: usize) -> bool {
        let (def, (name, _)) = (self.def(id), self.generics(id).own[index]);
        let is_relaxed = |bound: &syn::TypeParamBound| {
            trait_paths([bound]).next().is_none() && matches!(bound, syn::TypeParamBound::Trait(_))
        };
        !def.in_model && !bounds_on(&def.generics, name).any(is_relaxed)
    }

    /// Whether a trait or one of its supertraits has the associated type `name`.
    fn declares_type(&self, id: DefId, name: Name) -> bool {
        let inherited = || {
            let mut supertraits = self.written_bounds(id, Name::new("Self")).into_iter();
            supertraits.any(|path| self.resolve_trait(id, path).is_some_and(|it| self.declares_type(it, name)))
        };
        self.member_type(id, name).is_some() || self.nested(inherited).unwrap_or(false)
    }

    /// What must hold of the generic arguments of `id`, apart from what its parent asks.
    pub(crate) fn own_predicates(&self, id: DefId) -> &[Predicate] {
        let def = self.def(id);
        let compute = || {
            let (mut reader, mut all) = (TypeReader::of_item(self, id), Vec::new());
            if let DefKind::Trait(_) = def.kind {
                all.push(self.identity(Kind::Implements, id));
            }
            for param in def.generics.type_params() {
                if let Some(subject) = self.generics(id).own_param(Name::of(&param.ident), Namespace::Type) {
                    reader.bounds(&param.bounds, subject, &mut all);
                }
            }
            for clause in where_clauses(&def.generics) {
                let subject = reader.ty(&clause.bounded_ty);
                reader.bounds(&clause.bounds, subject, &mut all);
            }
            if let DefKind::Fn { signature, .. } = &def.kind {
                let anonymous = anonymous_params(signature);
                let params = &self.generics(id).params;
                for (written, &subject) in anonymous.iter().zip(&params[params.len() - anonymous.len()..]) {
                    reader.bounds(&written.bounds, subject, &mut all);
                }
            }
            all
        };
        self.remember(&def.answers.predicates, compute, Vec::new).as_slice()
    }

    /// What must hold of the generic arguments of `id`.
    pub(crate) fn predicates(&self, id: DefId) -> Vec<Predicate> {
        let mut all = self.generic_parent(id).map(|parent| self.predicates(parent)).unwrap_or_default();
        all.extend(self.own_predicates(id));
        all
    }

    /// What a trait implies of `Self`, or what is promised of an associated type or a returned `impl Trait`.
    pub(crate) fn implied_bounds(&self, id: DefId) -> &[Predicate] {
        let def = self.def(id);
        let compute = || {
            let (mut reader, mut all) = (TypeReader::of_item(self, id), Vec::new());
            match &def.kind {
                DefKind::Alias { bounds, .. } => reader.bounds(bounds, self.identity(Kind::Projection, id), &mut all),
                DefKind::Hidden(bounds) => reader.bounds(bounds, self.identity(Kind::Hidden, id), &mut all),
                DefKind::Trait(_) => {
                    for path in self.written_bounds(id, Name::new("Self")) {
                        reader.bound(path, self.generics(id).params[0], &mut all);
                    }
                }
                _ => {}
            }
            all
        };
        self.remember(&def.answers.bounds, compute, Vec::new).as_slice()
    }

    /// `predicates`, and all that they imply through supertraits.
    pub(crate) fn elaborate(&self, mut predicates: Vec<Predicate>) -> Vec<Predicate> {
        const LIMIT: usize = 1000;
        let mut next = 0;
        while let Some(&predicate) = predicates.get(next).filter(|_| next < LIMIT) {
            next += 1;
            let Kind::Implements(id) = predicate.kind() else { continue };
            for implied in self.implied_bounds(id).iter().map(|bound| bound.subst(predicate.args())) {
                if !predicates.contains(&implied) {
                    predicates.push(implied);
                }
            }
        }
        predicates
    }
}

impl TypeReader<'_> {
    pub(super) fn bounds<'b>(
        &mut self,
        bounds: impl IntoIterator<Item = &'b syn::TypeParamBound>,
        subject: Ty,
        all: &mut Vec<Predicate>,
    ) {
        trait_paths(bounds).for_each(|path| self.bound(path, subject, all));
    }

    /// Adds the predicates that `subject: path` stands for.
    pub(super) fn bound(&mut self, path: &syn::Path, subject: Ty, all: &mut Vec<Predicate>) {
        let Some(segment) = path.segments.last() else { return };
        let is_marker = MARKERS.iter().any(|marker| segment.ident == marker);
        let id = match self.db.resolve(self.scope, path, path.segments.len(), Namespace::Type).0 {
            Res::Def(id) if !(is_marker && self.db.def(id).in_model) => id,
            Res::Foreign(name) if !is_marker => return all.push(self.foreign(name, &[subject], &path.segments)),
            _ => return,
        };
        let bound = self.trait_ref(id, segment, subject);
        all.push(bound);
        match &segment.arguments {
            syn::PathArguments::Parenthesized(call) => {
                all.push(Ty::equals(
                    self.db.lang_projection("FnOnce", "Output", bound.args()),
                    self.output(&call.output),
                ));
            }
            syn::PathArguments::AngleBracketed(list) => list.args.iter().for_each(|arg| self.binding(bound, arg, all)),
            syn::PathArguments::None => {}
        }
    }

    /// Adds the predicates for an argument such as `Item = u8` or `Item: Copy`.
    fn binding(&mut self, bound: Predicate, arg: &syn::GenericArgument, all: &mut Vec<Predicate>) {
        let mut projection = |ident| {
            let (member, bound) = self.declared_type(bound, Name::of(ident))?;
            Some(Ty::new(Kind::Projection(member), bound.args()))
        };
        match arg {
            syn::GenericArgument::AssocType(it) => {
                if let Some(projection) = projection(&it.ident) {
                    all.push(Ty::equals(projection, self.ty(&it.ty)));
                }
            }
            syn::GenericArgument::Constraint(it) => {
                if let Some(projection) = projection(&it.ident) {
                    self.bounds(&it.bounds, projection, all);
                }
            }
            _ => {}
        }
    }

    /// The predicate that `subject` implements the trait `id`, with the arguments on `segment`.
    pub(crate) fn trait_ref(&mut self, id: DefId, segment: &syn::PathSegment, subject: Ty) -> Predicate {
        let args = match &segment.arguments {
            syn::PathArguments::Parenthesized(call) => {
                vec![subject, Ty::tuple(&call.inputs.iter().map(|ty| self.ty(ty)).collect::<Vec<_>>())]
            }
            _ => self.args(id, Some(segment), &[subject], false),
        };
        Ty::new(Kind::Implements(id), &args)
    }

    /// The associated type `name` of `bound` or of one of its supertraits, with the bound that declares it.
    pub(super) fn declared_type(&mut self, bound: Predicate, name: Name) -> Option<(DefId, Predicate)> {
        let Kind::Implements(id) = bound.kind() else { return None };
        if let Some(member) = self.db.member_type(id, name) {
            return Some((member, bound));
        }
        let supertrait = self.written_bound_declaring(id, *self.db.generics(id).params.first()?, name)?;
        self.db.nested(|| self.declared_type(supertrait.subst(bound.args()), name))?
    }

    /// A bound on `subject`, in force in this scope, that has the associated type `name`.
    pub(super) fn bound_declaring(&mut self, subject: Ty, name: Name) -> Option<Predicate> {
        let db = self.db;
        db.ancestors(self.scope).find_map(|id| {
            let own = match db.def(id).kind {
                DefKind::Trait(_) => Some(db.identity(Kind::Implements, id)),
                DefKind::Impl { trait_path: Some(ref path), .. }
                    if self.written_bound_declaring(id, subject, name).is_none() =>
                {
                    db.resolve_trait(id, path).filter(|&it| db.declares_type(it, name)).and_then(|_| db.impl_trait(id))
                }
                _ => None,
            };
            let fits = |bound: &Predicate| {
                bound.arg(0) == subject && matches!(bound.kind(), Kind::Implements(id) if db.declares_type(id, name))
            };
            own.filter(fits).or_else(|| self.written_bound_declaring(id, subject, name))
        })
    }

    /// Works on the syntax, as the predicates of `id` may be waiting for this answer.
    fn written_bound_declaring(&self, id: DefId, subject: Ty, name: Name) -> Option<Predicate> {
        let Kind::Param(_, param) = subject.kind() else { return None };
        self.db.written_bounds(id, param).into_iter().find_map(|path| {
            let target = self.db.resolve_trait(id, path).filter(|&target| self.db.declares_type(target, name))?;
            let segment = path.segments.last()?;
            self.db.nested(|| TypeReader::of_item(self.db, id).trait_ref(target, segment, subject))
        })
    }
}
