//! Rust types, with lifetimes erased.
//!
//! A type is a [`Kind`] applied to arguments. Const arguments and predicates have the same shape, so one
//! substitution and one unifier serve them all. Types are interned per thread and never freed; they hold only
//! small indices, so that every crate and function draws on much the same set.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::items::DefId;
use crate::name::Name;

/// An integer type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct IntTy {
    pub bits: u8,
    pub signed: bool,
    pub pointer_sized: bool,
}

/// The head of a type. Each variant's comment lists its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Kind {
    Bool,
    Char,
    Int(IntTy),
    Float(u8),
    Str,
    Never,
    /// A struct or an enum: its generic arguments.
    Adt(DefId),
    /// The fields.
    Tuple,
    /// The element and the length.
    Array,
    /// The element.
    Slice,
    /// The referent. True for `&mut`.
    Ref(bool),
    /// The pointee. True for `*mut`.
    Ptr(bool),
    /// A function, a constructor or a constant: its generic arguments, those of its `impl` or trait first.
    Item(DefId),
    /// The parameters, then the result.
    FnPtr,
    /// The n-th closure of a body: the generic arguments of that body, then the signature as a `FnPtr`.
    Closure(DefId, u32),
    /// The bounds, as predicates on `Erased`.
    Dyn,
    /// What a `dyn` type hides.
    Erased,
    /// A generic parameter, of a type or a constant.
    Param(u32, Name),
    /// The value of a const argument.
    Const(i128),
    /// An associated type: the arguments of its trait, then its own.
    Projection(DefId),
    /// A returned `impl Trait`: the generic arguments of its function.
    Hidden(DefId),
    /// Something that is named but cannot be seen, such as a type of another crate: its generic arguments.
    Foreign(Name),
    /// Whatever type unseen code produced. Two of these need not be the same type.
    Unknown,
    /// A type that cannot be modelled, with the reason. It spoils whatever uses it.
    Invalid(Name),
    /// An inference variable.
    Var(u32),
    /// The predicate that the first argument implements a trait, whose other arguments follow.
    Implements(DefId),
    /// The predicate that the first argument, a projection, is the second.
    Equals,
}

/// Kinds that occur somewhere in a type.
pub(crate) mod has {
    pub(crate) const VAR: u8 = 1;
    pub(crate) const PARAM: u8 = 2;
    pub(crate) const ALIAS: u8 = 4;
    pub(crate) const UNKNOWN: u8 = 8;
    pub(crate) const FOREIGN: u8 = 16;
    pub(crate) const INVALID: u8 = 32;
    pub(crate) const CLOSURE: u8 = 64;
}

#[derive(Debug)]
struct Data {
    kind: Kind,
    args: &'static [Ty],
    flags: u8,
}

/// An interned type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ty(&'static Data);

/// A type of kind `Implements` or `Equals`; or `Foreign`, for a bound by a trait that cannot be seen.
pub(crate) type Predicate = Ty;

type Key = (Kind, SmallVec<[Ty; 4]>);

thread_local! {
    static TYPES: RefCell<FxHashMap<Key, Ty>> = RefCell::default();
}

impl PartialEq for Ty {
    fn eq(&self, other: &Ty) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Ty {}

impl Hash for Ty {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl From<Kind> for Ty {
    fn from(kind: Kind) -> Ty {
        Ty::new(kind, &[])
    }
}

impl Kind {
    fn flags(self) -> u8 {
        match self {
            Kind::Var(_) => has::VAR,
            Kind::Param(..) => has::PARAM,
            Kind::Projection(_) | Kind::Hidden(_) => has::ALIAS,
            Kind::Unknown => has::UNKNOWN,
            Kind::Foreign(_) => has::FOREIGN,
            Kind::Invalid(_) => has::INVALID,
            Kind::Closure(..) => has::CLOSURE,
            _ => 0,
        }
    }
}

impl IntTy {
    pub(crate) const NAMES: [&str; 12] =
        ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize"];

    fn named(name: &str) -> Option<IntTy> {
        let index = IntTy::NAMES.iter().position(|&known| known == name)?;
        Some(IntTy { bits: [8, 16, 32, 64, 128, 64][index % 6], signed: index >= 6, pointer_sized: index % 6 == 5 })
    }

    pub(crate) fn name(self) -> &'static str {
        let width = if self.pointer_sized { 5 } else { self.bits.trailing_zeros() as usize - 3 };
        IntTy::NAMES[width + if self.signed { 6 } else { 0 }]
    }
}

impl Ty {
    pub(crate) fn new(kind: Kind, args: &[Ty]) -> Ty {
        TYPES.with_borrow_mut(|types| {
            *types.entry((kind, args.into())).or_insert_with(|| {
                let flags = args.iter().fold(kind.flags(), |flags, arg| flags | arg.0.flags);
                Ty(Box::leak(Box::new(Data { kind, args: Vec::leak(args.to_vec()), flags })))
            })
        })
    }

    /// The primitive type called `name`.
    pub(crate) fn primitive(name: &str) -> Option<Ty> {
        let kind = match name {
            "bool" => Kind::Bool,
            "char" => Kind::Char,
            "str" => Kind::Str,
            "f32" => Kind::Float(32),
            "f64" => Kind::Float(64),
            _ => Kind::Int(IntTy::named(name)?),
        };
        Some(kind.into())
    }

    pub(crate) fn int(bits: u8, signed: bool) -> Ty {
        Kind::Int(IntTy { bits, signed, pointer_sized: false }).into()
    }

    pub(crate) fn size(signed: bool) -> Ty {
        Kind::Int(IntTy { bits: 64, signed, pointer_sized: true }).into()
    }

    pub(crate) fn usize() -> Ty {
        Ty::size(false)
    }

    pub(crate) fn bool() -> Ty {
        Kind::Bool.into()
    }

    pub(crate) fn unit() -> Ty {
        Kind::Tuple.into()
    }

    pub(crate) fn never() -> Ty {
        Kind::Never.into()
    }

    pub(crate) fn invalid(reason: &str) -> Ty {
        Kind::Invalid(Name::new(reason)).into()
    }

    pub(crate) fn tuple(fields: &[Ty]) -> Ty {
        Ty::new(Kind::Tuple, fields)
    }

    pub(crate) fn array(element: Ty, length: usize) -> Ty {
        Ty::new(Kind::Array, &[element, Kind::Const(length as i128).into()])
    }

    pub(crate) fn function(inputs: &[Ty], output: Ty) -> Ty {
        Ty::new(Kind::FnPtr, &[inputs, &[output]].concat())
    }

    pub(crate) fn equals(projection: Ty, value: Ty) -> Predicate {
        Ty::new(Kind::Equals, &[projection, value])
    }

    /// `&self` or `&mut self`.
    pub(crate) fn borrowed(self, mutable: bool) -> Ty {
        Ty::new(Kind::Ref(mutable), &[self])
    }

    pub(crate) fn kind(self) -> Kind {
        self.0.kind
    }

    pub(crate) fn args(self) -> &'static [Ty] {
        self.0.args
    }

    pub(crate) fn arg(self, index: usize) -> Ty {
        self.0.args.get(index).copied().unwrap_or_else(|| Ty::invalid("a type with a generic argument missing"))
    }

    /// All arguments but the last, and the last: a `FnPtr`'s parameters and result, or a closure's generic
    /// arguments and signature.
    pub(crate) fn split_last(self) -> (&'static [Ty], Ty) {
        let leading = self.args().len().saturating_sub(1);
        (&self.args()[..leading], self.arg(leading))
    }

    /// Whether any of the kinds in `flags` (see [`has`]) occurs in this type.
    pub(crate) fn has(self, flags: u8) -> bool {
        self.0.flags & flags != 0
    }

    pub(crate) fn is_scalar(self) -> bool {
        matches!(self.kind(), Kind::Bool | Kind::Char | Kind::Int(_) | Kind::Float(_))
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(self.kind(), Kind::Int(int) if int.signed)
    }

    pub(crate) fn is_unsized(self) -> bool {
        matches!(self.kind(), Kind::Str | Kind::Slice | Kind::Dyn)
    }

    /// The referent of a shared reference; any other type is returned as it is.
    pub(crate) fn without_shared_ref(self) -> Ty {
        if self.kind() == Kind::Ref(false) { self.arg(0) } else { self }
    }

    pub(crate) fn without_refs(mut self) -> Ty {
        while let Kind::Ref(_) = self.kind() {
            self = self.arg(0);
        }
        self
    }

    pub(crate) fn map_args(self, mut map: impl FnMut(Ty) -> Ty) -> Ty {
        let args: SmallVec<[Ty; 4]> = self.args().iter().map(|&arg| map(arg)).collect();
        if args[..] == *self.args() { self } else { Ty::new(self.kind(), &args) }
    }

    /// Replaces, from the outside in, each part for which `replace` has an answer. Parts that hold none of the
    /// kinds in `flags` are passed over.
    pub(crate) fn replace(self, flags: u8, replace: &mut impl FnMut(Ty) -> Option<Ty>) -> Ty {
        if !self.has(flags) {
            return self;
        }
        replace(self).unwrap_or_else(|| self.map_args(|arg| arg.replace(flags, replace)))
    }

    /// Puts `args` in place of the generic parameters.
    pub(crate) fn subst(self, args: &[Ty]) -> Ty {
        self.replace(has::PARAM, &mut |ty| match ty.kind() {
            Kind::Param(index, _) => Some(args.get(index as usize).copied().unwrap_or(ty)),
            _ => None,
        })
    }

    /// A bound of a `dyn` type, as a predicate on `subject`.
    pub(crate) fn with_subject(self, subject: Ty) -> Predicate {
        match self.kind() {
            Kind::Erased => subject,
            Kind::Dyn => self,
            _ => self.map_args(|arg| arg.with_subject(subject)),
        }
    }

    /// The first part, from the outside in, that passes `test`.
    pub(crate) fn find(self, test: &mut impl FnMut(Ty) -> bool) -> Option<Ty> {
        if test(self) { Some(self) } else { self.args().iter().find_map(|arg| arg.find(test)) }
    }

    /// Whether the type, written out, has more than `limit` parts.
    pub(crate) fn is_larger_than(self, mut limit: usize) -> bool {
        self.find(&mut |_| {
            limit = limit.saturating_sub(1);
            limit == 0
        })
        .is_some()
    }

    /// Why this type cannot be modelled.
    pub(crate) fn flaw(self) -> Option<Name> {
        match self.kind() {
            Kind::Invalid(reason) => Some(reason),
            _ if self.has(has::INVALID) => self.args().iter().find_map(|arg| arg.flaw()),
            _ => None,
        }
    }
}
