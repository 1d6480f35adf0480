//! C's types, with the sizes that they have on 64-bit Linux.

use std::sync::Arc;

use crate::tree::LocalId;

/// A type with its qualifiers. An enum is the integer type that gcc makes it compatible with.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type {
    pub kind: Kind,
    pub qualifiers: Qualifiers,
    /// Set by an `aligned` attribute on a typedef.
    pub alignment: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Qualifiers {
    pub constant: bool,
    pub volatile: bool,
    pub restrict: bool,
    pub atomic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Void,
    Int(Int),
    Float(Float),
    Pointer(Arc<Type>),
    Array(Arc<Type>, Length),
    Function(Arc<Signature>),
    Record(RecordId),
    /// A type that can be laid out and pointed to, but whose values equiv does not model.
    Opaque {
        name: &'static str,
        size: u64,
        alignment: u64,
    },
}

/// An integer type. As in gcc, a bit-field has a type of its own width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Int {
    pub bits: u32,
    pub signed: bool,
    pub rank: Rank,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Rank {
    Bool,
    BitField,
    /// `char`, which is neither `signed char` nor `unsigned char`.
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Float {
    Single,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Length {
    Unknown,
    Fixed(u64),
    /// Held in a hidden local of type `size_t`.
    Variable(LocalId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub result: Type,
    pub parameters: Vec<Type>,
    pub variadic: bool,
    /// False for `int f()` and old-style definitions, whose arguments get the default promotions.
    pub prototyped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RecordId(pub usize);

impl Int {
    pub const BOOL: Self = Self::new(Rank::Bool, false);
    pub const CHAR: Self = Self::new(Rank::PlainChar, true);
    pub const INT: Self = Self::new(Rank::Int, true);
    pub const UNSIGNED: Self = Self::new(Rank::Int, false);
    pub const LONG: Self = Self::new(Rank::Long, true);
    pub const SIZE: Self = Self::new(Rank::Long, false);

    pub const fn new(rank: Rank, signed: bool) -> Self {
        let bits = match rank {
            Rank::Bool | Rank::BitField => 1,
            Rank::PlainChar | Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int => 32,
            Rank::Long | Rank::LongLong => 64,
            Rank::Int128 => 128,
        };
        Self { bits, signed, rank }
    }

    pub fn is_bool(self) -> bool {
        self.rank == Rank::Bool
    }

    pub fn bytes(self) -> u64 {
        u64::from(self.bits.div_ceil(8).next_power_of_two())
    }

    /// The integer promotions (C11 6.3.1.1).
    pub fn promoted(self) -> Self {
        match self.bits {
            ..32 => Self::INT,
            32 => Self::new(Rank::Int, self.signed),
            _ => self,
        }
    }

    /// The usual arithmetic conversions (C11 6.3.1.8).
    pub fn common(self, other: Self) -> Self {
        let (a, b) = (self.promoted(), other.promoted());
        if a.bits == b.bits {
            Self { bits: a.bits, signed: a.signed && b.signed, rank: a.rank.max(b.rank) }
        } else if a.bits > b.bits {
            a
        } else {
            b
        }
    }

    /// Reduces a value to this type's range, and extends it to 128 bits by the type's signedness.
    pub fn wrap(self, value: i128) -> i128 {
        let unused = 128 - self.bits;
        if self.signed { value << unused >> unused } else { ((value as u128) << unused >> unused) as i128 }
    }

    pub fn holds(self, value: i128) -> bool {
        self.wrap(value) == value && (self.signed || value >= 0)
    }
}

impl Signature {
    /// Whether a call with these types can go to `function` with no conversion.
    pub fn suits(&self, function: &Self) -> bool {
        let alike = |a: &Type, b: &Type| match (&a.kind, &b.kind) {
            (Kind::Pointer(_), Kind::Pointer(_)) => true,
            (Kind::Int(a), Kind::Int(b)) => a.bits == b.bits,
            (a, b) => a == b,
        };
        let (given, wanted) = (self.parameters.len(), function.parameters.len());
        alike(&function.result, &self.result)
            && (given == wanted || (function.variadic && given > wanted))
            && self.parameters.iter().zip(&function.parameters).all(|(a, b)| alike(a, b))
    }
}

impl Qualifiers {
    pub fn union(self, other: Self) -> Self {
        Self {
            constant: self.constant || other.constant,
            volatile: self.volatile || other.volatile,
            restrict: self.restrict || other.restrict,
            atomic: self.atomic || other.atomic,
        }
    }
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self { kind, qualifiers: Qualifiers::default(), alignment: None }
    }
}

impl From<Int> for Type {
    fn from(int: Int) -> Self {
        Kind::Int(int).into()
    }
}

impl From<Float> for Type {
    fn from(float: Float) -> Self {
        Kind::Float(float).into()
    }
}

impl Type {
    pub fn void() -> Self {
        Kind::Void.into()
    }

    pub fn long_double() -> Self {
        Kind::Opaque { name: "long double", size: 16, alignment: 16 }.into()
    }

    pub fn pointer(&self) -> Self {
        Kind::Pointer(Arc::new(self.clone())).into()
    }

    /// An array shares the qualifiers of its elements.
    pub fn array(&self, length: Length) -> Self {
        Self { qualifiers: self.qualifiers, ..Kind::Array(Arc::new(self.clone()), length).into() }
    }

    pub fn qualified(&self, qualifiers: Qualifiers) -> Self {
        match &self.kind {
            Kind::Array(element, length) => {
                Self { alignment: self.alignment, ..element.qualified(qualifiers).array(*length) }
            }
            _ => Self { qualifiers: self.qualifiers.union(qualifiers), ..self.clone() },
        }
    }

    pub fn unqualified(&self) -> Self {
        self.kind.clone().into()
    }

    pub fn int(&self) -> Option<Int> {
        if let Kind::Int(int) = self.kind { Some(int) } else { None }
    }

    pub fn pointee(&self) -> Option<&Self> {
        if let Kind::Pointer(pointee) = &self.kind { Some(pointee) } else { None }
    }

    pub fn element(&self) -> Option<&Self> {
        if let Kind::Array(element, _) = &self.kind { Some(element) } else { None }
    }

    pub fn signature(&self) -> Option<&Arc<Signature>> {
        if let Kind::Function(signature) = &self.kind { Some(signature) } else { None }
    }

    pub fn is_void(&self) -> bool {
        self.kind == Kind::Void
    }

    pub fn is_arithmetic(&self) -> bool {
        matches!(self.kind, Kind::Int(_) | Kind::Float(_))
    }

    pub fn is_scalar(&self) -> bool {
        self.is_arithmetic() || self.pointee().is_some()
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Array(..) | Kind::Record(_))
    }

    /// The default argument promotions (C11 6.5.2.2).
    pub fn promoted_argument(&self) -> Self {
        match self.kind {
            Kind::Int(int) => int.promoted().into(),
            Kind::Float(_) => Float::Double.into(),
            _ => self.unqualified(),
        }
    }

    /// Compatibility (C11 6.2.7), leaving out the outermost qualifiers.
    pub fn is_compatible(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (Kind::Pointer(a), Kind::Pointer(b)) => a.qualifiers == b.qualifiers && a.is_compatible(b),
            (Kind::Array(_, Length::Fixed(a)), Kind::Array(_, Length::Fixed(b))) if a != b => false,
            (Kind::Array(a, _), Kind::Array(b, _)) => a.is_compatible(b),
            (Kind::Function(a), Kind::Function(b)) => {
                let same_parameters = a.variadic == b.variadic
                    && a.parameters.len() == b.parameters.len()
                    && a.parameters.iter().zip(&b.parameters).all(|(a, b)| a.is_compatible(b));
                a.result.is_compatible(&b.result) && (same_parameters || !a.prototyped || !b.prototyped)
            }
            (a, b) => a == b,
        }
    }
}
