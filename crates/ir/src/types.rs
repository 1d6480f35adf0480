//! Types: what values look like, with the names that pairing and reports need.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::index::{Id, Table, id};

id! {
    /// A type of a [`Types`] table.
    TypeId
}

/// The type of a value.
///
/// Operations accept any types that [`Types::agree`]: kinds, fixed lengths and pointees describe inputs and reports,
/// and need no conversion.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// An integer, `bool` or character.
    Int(IntType),
    /// An IEEE-754 number.
    Float(FloatType),
    /// A struct, tuple or closure.
    Struct(StructType),
    /// A tagged union. With no variants, it has no values.
    Enum(EnumType),
    /// An array, slice, vector or string: a length and that many elements.
    Seq(SeqType),
    /// A path into a value, through which it can be changed: `&mut T`, or a shared reference to a cell.
    Ref(TypeId),
    /// An object of memory and a byte offset into it.
    Ptr(Option<Pointee>),
    /// A type that equiv cannot see into, by name. Only externs make and inspect its values.
    Opaque(String),
}

/// An integer of 1 to 128 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    /// The width.
    pub bits: u32,
    /// How to show it, and which inputs are valid. Operations carry their own signedness.
    pub kind: IntKind,
}

/// What the bits of an integer stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IntKind {
    /// Any bits, as an unsigned number.
    Unsigned,
    /// Any bits, in two's complement.
    Signed,
    /// 0 or 1, whatever the width. Conditions are 1 bit wide.
    Bool,
    /// A Unicode scalar value, in 32 bits.
    Char,
    /// Any bits but all zeros.
    NonZero {
        /// Whether it is shown in two's complement.
        signed: bool,
    },
}

/// An IEEE-754 binary format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatType {
    /// binary32.
    F32,
    /// binary64.
    F64,
}

impl FloatType {
    /// The width of the encoding.
    pub fn bits(self) -> u32 {
        match self {
            Self::F32 => 32,
            Self::F64 => 64,
        }
    }
}

/// How a struct or variant is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// `Name { field: value }`.
    Named,
    /// `Name(value)`, or a tuple when the name is empty.
    Tuple,
    /// `Name`.
    Unit,
    /// A value and a 1-bit poison flag. Where OLD gives poison, NEW may give anything.
    Poisonable,
}

/// A field of a struct or variant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Field {
    /// The name that pairs it with the other side's; a position for tuples.
    pub name: String,
    /// Its type.
    pub ty: TypeId,
    /// Whether only the type's own module can set it.
    pub private: bool,
    /// Its byte offset, where the language lays the struct out in memory and it is not a bit-field.
    pub offset: Option<u64>,
    /// The source text before and after the value, where the source wraps it in what the IR leaves out, such as
    /// `Box::new(` and `)`.
    pub wrapper: Option<(String, String)>,
}

impl Field {
    /// A public field with no layout.
    pub fn new(name: impl Into<String>, ty: TypeId) -> Self {
        Self { name: name.into(), ty, private: false, offset: None, wrapper: None }
    }
}

/// A product of fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StructType {
    /// The path without generic arguments, which pairs it with the other side's; empty for a tuple.
    pub name: String,
    /// How it is written.
    pub shape: Shape,
    /// The fields, in declaration order.
    pub fields: Vec<Field>,
}

/// A sum of variants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EnumType {
    /// The path without generic arguments, which pairs it with the other side's.
    pub name: String,
    /// The variants, in declaration order. Numeric discriminants are the frontend's business.
    pub variants: Vec<Variant>,
}

/// One alternative of an enum.
pub type Variant = StructType;

/// A sequence of at most `isize::MAX` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SeqType {
    /// The type of each element.
    pub element: TypeId,
    /// How to show it, and which inputs are valid.
    pub kind: SeqKind,
}

/// What a sequence stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SeqKind {
    /// Exactly this many elements.
    Array(u64),
    /// Any number of elements, borrowed.
    Slice,
    /// Any number of elements, owned.
    Vec,
    /// Valid UTF-8 bytes, borrowed.
    Str,
    /// Valid UTF-8 bytes, owned.
    String,
}

/// What a pointer is declared to point at. It pairs a pointer with a reference; memory itself has no types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pointee {
    /// The type.
    pub ty: TypeId,
    /// Its size in bytes.
    pub size: u64,
    /// Whether it is declared `const`.
    pub constant: bool,
}

/// The types of a module.
#[derive(Clone, Debug)]
pub struct Types {
    table: Table<TypeId, Type>,
    interned: FxHashMap<Type, TypeId>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { table: Table::default(), interned: FxHashMap::default() };
        types.tuple(&[]);
        types.intern(Type::Int(IntType { bits: 1, kind: IntKind::Bool }));
        types.int(64, false);
        types.intern(Type::Ptr(None));
        types
    }
}

impl Types {
    /// The empty tuple.
    pub fn unit(&self) -> TypeId {
        TypeId::from_index(0)
    }

    /// The 1-bit condition.
    pub fn bool(&self) -> TypeId {
        TypeId::from_index(1)
    }

    /// The unsigned 64-bit integer of lengths, indices and sizes.
    pub fn size(&self) -> TypeId {
        TypeId::from_index(2)
    }

    /// A pointer with no pointee.
    pub fn ptr(&self) -> TypeId {
        TypeId::from_index(3)
    }

    /// A plain integer.
    pub fn int(&mut self, bits: u32, signed: bool) -> TypeId {
        self.intern(Type::Int(IntType { bits, kind: if signed { IntKind::Signed } else { IntKind::Unsigned } }))
    }

    /// A tuple.
    pub fn tuple(&mut self, fields: &[TypeId]) -> TypeId {
        let fields = fields.iter().enumerate().map(|(at, &ty)| Field::new(at.to_string(), ty)).collect();
        self.intern(Type::Struct(StructType { name: String::new(), shape: Shape::Tuple, fields }))
    }

    /// The id of `ty`, which is added if it is new.
    pub fn intern(&mut self, ty: Type) -> TypeId {
        *self.interned.entry(ty).or_insert_with_key(|ty| self.table.push(ty.clone()))
    }

    /// A new id for a type that may contain itself. It is opaque until [`Types::define`] is called.
    pub fn declare(&mut self, name: &str) -> TypeId {
        self.table.push(Type::Opaque(name.to_owned()))
    }

    /// Completes a declared type.
    pub fn define(&mut self, id: TypeId, ty: Type) {
        self.table[id] = ty;
    }

    /// Every type with its id.
    pub fn iter(&self) -> impl Iterator<Item = (TypeId, &Type)> {
        self.table.iter()
    }

    /// The width of an integer, float or pointer.
    pub fn bits(&self, id: TypeId) -> Option<u32> {
        match &self[id] {
            Type::Int(int) => Some(int.bits),
            Type::Float(float) => Some(float.bits()),
            Type::Ptr(_) => Some(64),
            _ => None,
        }
    }

    /// The types of the values that a value of this type holds or refers to.
    pub fn parts(&self, id: TypeId) -> Vec<TypeId> {
        match &self[id] {
            Type::Struct(product) => product.fields.iter().map(|field| field.ty).collect(),
            Type::Enum(sum) => sum.variants.iter().flat_map(|variant| &variant.fields).map(|field| field.ty).collect(),
            Type::Seq(seq) => vec![seq.element],
            Type::Ref(target) => vec![*target],
            Type::Int(_) | Type::Float(_) | Type::Ptr(_) | Type::Opaque(_) => Vec::new(),
        }
    }

    /// Whether values of the two types have the same structure, whatever their names and kinds.
    pub fn agree(&self, left: TypeId, right: TypeId) -> bool {
        let mut assumed = rustc_hash::FxHashSet::default();
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            if left == right || !assumed.insert((left, right)) {
                continue;
            }
            let arity = |sum: &EnumType| sum.variants.iter().map(|variant| variant.fields.len()).collect::<Vec<_>>();
            let alike = match (&self[left], &self[right]) {
                (Type::Int(a), Type::Int(b)) => a.bits == b.bits,
                (Type::Float(a), Type::Float(b)) => a == b,
                (Type::Struct(a), Type::Struct(b)) => a.fields.len() == b.fields.len(),
                (Type::Enum(a), Type::Enum(b)) => arity(a) == arity(b),
                (Type::Seq(_), Type::Seq(_))
                | (Type::Ref(_), Type::Ref(_))
                | (Type::Ptr(_), Type::Ptr(_))
                | (Type::Opaque(_), Type::Opaque(_)) => true,
                _ => false,
            };
            if !alike {
                return false;
            }
            pending.extend(self.parts(left).into_iter().zip(self.parts(right)));
        }
        true
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.table[id]
    }
}
