//! The names of items and types. The same source gives the same names, so two versions of a crate pair by them.

use super::{Db, DefId, DefKind};
use crate::model;
use crate::name::Name;
use crate::ty::{Kind, Ty};

impl Db {
    /// `module::Type::name`. The types and traits of std go by their bare names.
    pub(crate) fn path(&self, id: DefId) -> String {
        let def = self.def(id);
        let own = match &def.kind {
            DefKind::Impl { .. } => match self.type_of(id).kind() {
                Kind::Adt(adt) => self.def(adt).name.to_string(),
                _ => self.show(self.type_of(id)),
            },
            _ if id == DefId::MODEL => return "std".into(),
            _ if def.parent.is_none() => String::new(),
            _ if def.in_model && matches!(def.kind, DefKind::Struct(_) | DefKind::Enum(_) | DefKind::Trait(_)) => {
                return def.name.to_string();
            }
            _ => def.name.to_string(),
        };
        let outer = def.parent.map(|parent| self.path(parent)).unwrap_or_default();
        if outer.is_empty() || own.is_empty() { outer + &own } else { format!("{outer}::{own}") }
    }

    /// A path that no other item has.
    pub(crate) fn exact_path(&self, id: DefId) -> String {
        let printer = Printer { db: self, style: Style::Positional };
        if self.generic_parent(id).is_some() { printer.item(id, &self.generics(id).params) } else { printer.name(id) }
    }

    /// The name of a function or a closure in the IR.
    pub(crate) fn instance_name(&self, ty: Ty) -> String {
        let Kind::Item(id) = ty.kind() else { return self.show(ty) };
        let printer = Printer { db: self, style: Style::Plain };
        let is_identity = ty.args() == self.generics(id).params;
        let name = printer.applied(self.path(id), if is_identity { &[] } else { ty.args() });
        match self.written_trait(self.parent(id)) {
            Some(written) => format!("{name} (of {written})"),
            None => name,
        }
    }

    /// The generic parameters of a function, in the order in which its signature first mentions them.
    pub(crate) fn params_by_use(&self, function: DefId) -> Vec<Ty> {
        let mut params = Vec::new();
        Ty::tuple(&[&[self.type_of(function)], &self.generics(function).params[..]].concat()).find(&mut |ty| {
            if matches!(ty.kind(), Kind::Param(..)) && !params.contains(&ty) {
                params.push(ty);
            }
            false
        });
        params
    }

    /// From now on, shows each of these generic parameters by the name beside it.
    pub(crate) fn set_aliases(&self, aliases: impl Iterator<Item = (Ty, Name)>) {
        *self.aliases.borrow_mut() = aliases.collect();
    }

    /// A type as it would be written.
    pub(crate) fn show(&self, ty: Ty) -> String {
        Printer { db: self, style: Style::Plain }.ty(ty)
    }

    /// A type, with the items of std told from those of the crate, and `impl`s by their traits.
    pub(crate) fn show_exactly(&self, ty: Ty) -> String {
        Printer { db: self, style: Style::Exact }.ty(ty)
    }

    /// The trait of an `impl` as it is written, less its module.
    pub(crate) fn written_trait(&self, id: DefId) -> Option<String> {
        let DefKind::Impl { trait_path: Some(path), .. } = &self.def(id).kind else { return None };
        let printer = Printer { db: self, style: Style::Plain };
        let segment = path.segments.last()?;
        Some(match self.impl_trait(id) {
            Some(bound) if !segment.arguments.is_none() => {
                printer.applied(segment.ident.to_string(), &bound.args()[1..])
            }
            _ => quote::quote!(#segment).to_string().replace(' ', ""),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Plain,
    Exact,
    /// Exact, with generic parameters by number.
    Positional,
}

struct Printer<'a> {
    db: &'a Db,
    style: Style,
}

impl Printer<'_> {
    fn list(&self, types: &[Ty]) -> String {
        types.iter().map(|&ty| self.ty(ty)).collect::<Vec<_>>().join(", ")
    }

    fn applied(&self, name: String, args: &[Ty]) -> String {
        if args.is_empty() { name } else { format!("{name}<{}>", self.list(args)) }
    }

    fn name(&self, id: DefId) -> String {
        match self.db.def(id).model_item {
            Some(item) if self.style != Style::Plain => model::public_path(item),
            _ => self.db.path(id),
        }
    }

    /// A function, a constant or an associated type.
    fn item(&self, id: DefId, args: &[Ty]) -> String {
        let (db, def) = (self.db, self.db.def(id));
        let (outer, own) = args.split_at(db.generics(id).inherited().min(args.len()));
        let parent = db.parent(id);
        let owner = match db.def(parent).kind {
            DefKind::Trait(_) => self.qualified(Ty::new(Kind::Implements(parent), outer)),
            DefKind::Impl { .. } => match db.impl_trait(parent) {
                Some(bound) if self.style != Style::Plain => self.qualified(bound.subst(outer)),
                _ => self.ty(db.type_of(parent).subst(outer)),
            },
            _ => return self.applied(self.name(id), args),
        };
        self.applied(format!("{owner}::{}", def.name), own)
    }

    fn qualified(&self, bound: Ty) -> String {
        format!("<{} as {}>", self.ty(bound.arg(0)), self.ty(bound))
    }

    fn ty(&self, ty: Ty) -> String {
        let args = ty.args();
        match ty.kind() {
            Kind::Bool | Kind::Char | Kind::Int(_) | Kind::Float(_) | Kind::Str | Kind::Never => {
                self.db.head(ty).into()
            }
            Kind::Adt(id) => self.applied(self.name(id), args),
            Kind::Tuple if args.len() == 1 => format!("({},)", self.list(args)),
            Kind::Tuple => format!("({})", self.list(args)),
            Kind::Array => format!("[{}; {}]", self.ty(ty.arg(0)), self.ty(ty.arg(1))),
            Kind::Slice => format!("[{}]", self.list(args)),
            Kind::Ref(mutable) => format!("&{}{}", if mutable { "mut " } else { "" }, self.list(args)),
            Kind::Ptr(mutable) => format!("*{} {}", if mutable { "mut" } else { "const" }, self.list(args)),
            Kind::Item(id) | Kind::Projection(id) => self.item(id, args),
            Kind::FnPtr => format!("fn({}) -> {}", self.list(ty.split_last().0), self.ty(ty.split_last().1)),
            // Unseen code tells closures apart by what they do, not by where they are.
            Kind::Closure(..) if self.style != Style::Plain => "{closure}".into(),
            Kind::Closure(owner, index) => format!("{}::{{closure#{index}}}", self.item(owner, ty.split_last().0)),
            Kind::Dyn => format!("dyn {}", args.iter().map(|&bound| self.ty(bound)).collect::<Vec<_>>().join(" + ")),
            Kind::Param(index, _) if self.style == Style::Positional => format!("#{index}"),
            Kind::Param(_, name) => self.db.aliases.borrow().get(&ty).unwrap_or(&name).to_string(),
            Kind::Const(value) => value.to_string(),
            Kind::Hidden(id) => format!("impl of {}", self.item(self.db.parent(id), args)),
            Kind::Foreign(name) => self.applied(name.to_string(), args),
            Kind::Erased | Kind::Unknown | Kind::Invalid(_) | Kind::Var(_) => "_".into(),
            Kind::Implements(id) => self.applied(self.name(id), args.get(1..).unwrap_or_default()),
            Kind::Equals => format!("{} = {}", self.ty(ty.arg(0)), self.ty(ty.arg(1))),
        }
    }
}
