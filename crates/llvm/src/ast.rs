//! A file as it is written, with named types, attribute groups and metadata put in place.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::layout::DataLayout;

#[derive(Default)]
pub(crate) struct File {
    pub layout: DataLayout,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub symbols: FxHashMap<String, Symbol>,
}

#[derive(Clone)]
pub(crate) enum Symbol {
    Function(usize),
    Global(usize),
    /// An alias or an ifunc, with the names that it mentions.
    Alias(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Void,
    Int(u32),
    Float,
    Double,
    Ptr,
    Vector(u64, Arc<Type>),
    Array(u64, Arc<Type>),
    Struct {
        fields: Arc<[Type]>,
        packed: bool,
    },
    /// A type whose values are not modelled, with its width if it is a float.
    Other(Arc<str>, Option<u32>),
}

#[derive(Hash)]
pub(crate) struct Global {
    pub name: String,
    pub ty: Type,
    pub initializer: Option<Operand>,
    pub internal: bool,
    pub constant: bool,
    /// Whether its initialiser leaves some bytes as `undef`.
    pub has_undef: bool,
    pub align: Option<u64>,
    /// A property that is not modelled.
    pub unsupported: Option<String>,
}

pub(crate) struct Function {
    pub name: String,
    pub internal: bool,
    pub result: Type,
    pub result_attributes: Attributes,
    pub params: Vec<Param>,
    pub variadic: bool,
    pub attributes: Attributes,
    /// None for a declaration.
    pub blocks: Vec<Block>,
    pub name_range: Range<usize>,
    pub range: Range<usize>,
}

#[derive(Hash)]
pub(crate) struct Param {
    pub name: String,
    pub ty: Type,
    pub attributes: Attributes,
}

pub(crate) struct Block {
    pub name: String,
    pub insts: Vec<Inst>,
}

pub(crate) struct Inst {
    pub name: Option<String>,
    pub operation: Operation,
    pub range: Range<usize>,
}

/// An instruction or a constant expression.
#[derive(Clone, Debug, Hash)]
pub(crate) struct Operation {
    pub opcode: Opcode,
    pub operands: Vec<Operand>,
    /// Flags, the alignment, a call's result attributes, and metadata as the attributes that mean the same.
    pub flags: Attributes,
}

#[derive(Clone, Debug, Hash)]
pub(crate) enum Opcode {
    /// `add`, `fdiv`, `fneg` and the other operations on operands of one type, by name.
    Arithmetic(&'static str),
    /// `icmp` or `fcmp`, with its predicate.
    Compare {
        float: bool,
        predicate: String,
    },
    Cast(&'static str, Type),
    Select,
    Freeze,
    /// The block that each operand comes from.
    Phi(Type, Vec<String>),
    ExtractElement,
    InsertElement,
    ShuffleVector,
    ExtractValue(Vec<u64>),
    InsertValue(Vec<u64>),
    Alloca(Type),
    Load(Type),
    /// The value, and then the pointer.
    Store,
    GetElementPtr(Type),
    /// The arguments, and last the callee.
    Call(Box<Call>),
    Ret,
    /// With no operand, one target; with one, the targets for true and false.
    Br(Vec<String>),
    /// The default, and then a target for each operand after the first.
    Switch(Vec<String>),
    Unreachable,
    /// Its operands are all the names that it mentions.
    Unsupported(String),
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct Call {
    pub result: Type,
    pub attributes: Attributes,
    pub argument_attributes: Vec<Attributes>,
    pub bundles: Vec<(String, Vec<Operand>)>,
    /// Where an `invoke` goes on when the callee returns.
    pub next: Option<String>,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct Operand {
    pub ty: Type,
    pub value: Value,
}

#[derive(Clone, Debug, Hash)]
pub(crate) enum Value {
    Local(String),
    Global(String),
    /// An integer in two's complement, or the bits of a float.
    Bits(u128),
    Zero,
    Undef,
    Poison,
    Aggregate(Vec<Operand>),
    Bytes(Vec<u8>),
    Splat(Box<Operand>),
    Expression(Box<Operation>),
    /// A list of alias scopes.
    Scopes(Vec<String>),
    /// Metadata, a block's address and the like, with the globals that it mentions.
    Other(String, Vec<String>),
}

/// An attribute with the numbers and the words in its arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Attribute {
    pub name: String,
    pub numbers: Vec<i128>,
    pub words: Vec<String>,
    pub ty: Option<Type>,
}

#[derive(Clone, Debug, Default, Hash)]
pub(crate) struct Attributes(pub Vec<Attribute>);

impl Attribute {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn number(&self) -> u64 {
        self.numbers.first().map_or(0, |number| *number as u64)
    }
}

impl Attributes {
    pub fn get(&self, name: &str) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn joined(&self, other: Option<&Self>) -> Self {
        Self(self.0.iter().chain(other.iter().flat_map(|other| &other.0)).cloned().collect())
    }

    /// The calling convention, unless it is C's.
    pub fn convention(&self) -> Option<&Attribute> {
        self.0.iter().find(|own| own.name.ends_with("cc") && own.name != "ccc" && own.numbers != [0])
    }

    /// Those that decide how a value is passed in registers.
    pub fn abi(&self) -> [bool; 3] {
        ["zeroext", "signext", "inreg"].map(|name| self.has(name))
    }

    /// Whether it is undefined for the value to be poison.
    pub fn forbid_poison(&self) -> bool {
        ["noundef", "dereferenceable", "dereferenceable_or_null"].iter().any(|name| self.has(name))
    }
}

impl Type {
    /// The type of each lane of a vector, or the type itself.
    pub fn scalar(&self) -> &Self {
        if let Self::Vector(_, element) = self { element } else { self }
    }

    /// A vector as long as this one, if this is one, of another scalar.
    pub fn with_scalar(&self, scalar: Self) -> Self {
        if let Self::Vector(count, _) = self { Self::Vector(*count, scalar.into()) } else { scalar }
    }

    /// The width of a scalar.
    pub fn bits(&self) -> Option<u32> {
        match self {
            Self::Int(bits) | Self::Other(_, Some(bits)) => Some(*bits),
            Self::Float => Some(32),
            Self::Double | Self::Ptr => Some(64),
            _ => None,
        }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    pub fn is_int(&self) -> bool {
        matches!(self, Self::Int(_))
    }

    /// The field or element at a position.
    pub fn part(&self, position: u64) -> Option<&Self> {
        match self {
            Self::Vector(count, element) | Self::Array(count, element) => (position < *count).then_some(element),
            Self::Struct { fields, .. } => fields.get(usize::try_from(position).ok()?),
            _ => None,
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        (0..).map_while(|position| self.part(position))
    }

    /// How many scalars it holds.
    pub fn lanes(&self) -> u64 {
        match self {
            Self::Void => 0,
            Self::Vector(count, element) | Self::Array(count, element) => count.saturating_mul(element.lanes()),
            Self::Struct { fields, .. } => fields.iter().fold(0, |sum, field| sum.saturating_add(field.lanes())),
            _ => 1,
        }
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Int(bits) => write!(f, "i{bits}"),
            Self::Float => f.write_str("float"),
            Self::Double => f.write_str("double"),
            Self::Ptr => f.write_str("ptr"),
            Self::Vector(count, element) => write!(f, "<{count} x {element}>"),
            Self::Array(count, element) => write!(f, "[{count} x {element}]"),
            Self::Struct { fields, .. } => {
                write!(f, "{{ {} }}", fields.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Other(name, _) => f.write_str(name),
        }
    }
}

impl Operand {
    pub fn local(&self) -> Option<&str> {
        if let Value::Local(name) = &self.value { Some(name) } else { None }
    }

    pub fn global(&self) -> Option<&str> {
        if let Value::Global(name) = &self.value { Some(name) } else { None }
    }

    pub fn integer(&self) -> Option<u128> {
        match self.value {
            Value::Bits(bits) => Some(bits),
            Value::Zero => Some(0),
            _ => None,
        }
    }

    pub fn holds_undef(&self) -> bool {
        match &self.value {
            Value::Aggregate(parts) => parts.iter().any(Self::holds_undef),
            value => matches!(value, Value::Undef),
        }
    }

    /// Calls `visit` with each global that a constant mentions.
    pub fn globals<'a>(&'a self, visit: &mut dyn FnMut(&'a str)) {
        match &self.value {
            Value::Global(name) => visit(name),
            Value::Aggregate(parts) => parts.iter().for_each(|part| part.globals(visit)),
            Value::Splat(part) => part.globals(visit),
            Value::Expression(operation) => operation.operands.iter().for_each(|part| part.globals(visit)),
            Value::Other(_, names) => names.iter().for_each(|name| visit(name)),
            _ => {}
        }
    }
}

impl Operation {
    /// The name of the function that a call names, and its arguments.
    pub fn direct_call(&self) -> Option<(&str, &[Operand])> {
        let (callee, arguments) = self.operands.split_last().filter(|_| matches!(self.opcode, Opcode::Call(_)))?;
        Some((callee.global()?, arguments))
    }

    pub fn targets(&self) -> &[String] {
        match &self.opcode {
            Opcode::Br(targets) | Opcode::Switch(targets) => targets,
            Opcode::Call(call) => call.next.as_slice(),
            _ => &[],
        }
    }
}

impl File {
    pub fn fingerprint(&self, function: &Function) -> u64 {
        let mut hasher = DefaultHasher::new();
        (&function.result, &function.result_attributes, &function.params, &function.attributes).hash(&mut hasher);
        function.blocks.iter().for_each(|block| (&block.name, block.insts.len()).hash(&mut hasher));
        for inst in function.insts() {
            (&inst.name, &inst.operation).hash(&mut hasher);
            inst.operation
                .operands
                .iter()
                .for_each(|operand| operand.globals(&mut |name| self.global(name).hash(&mut hasher)));
        }
        hasher.finish()
    }

    pub fn function(&self, name: &str) -> Option<&Function> {
        if let Some(Symbol::Function(index)) = self.symbols.get(name) { self.functions.get(*index) } else { None }
    }

    pub fn global(&self, name: &str) -> Option<&Global> {
        if let Some(Symbol::Global(index)) = self.symbols.get(name) { self.globals.get(*index) } else { None }
    }
}

impl Function {
    /// Whether the linker may put another body in its place.
    pub fn is_replaceable(&self) -> bool {
        self.result_attributes.has("weak") || self.result_attributes.has("linkonce")
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }
}
