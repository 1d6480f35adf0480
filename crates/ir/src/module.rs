//! A module: functions, with the types, externs and globals that they use.

use crate::index::{Table, id};
use crate::{FileId, Function, Op, Signature, Source, Span, TypeId, Types};

id! {
    /// A function of a module.
    FunctionId
}

id! {
    /// An extern of a module.
    ExternId
}

id! {
    /// A global of a module.
    GlobalId
}

/// Functions and all that they reach.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Module {
    /// The types.
    pub types: Types,
    /// The functions.
    pub functions: Table<FunctionId, Function>,
    /// The operations that equiv cannot see into.
    pub externs: Table<ExternId, Extern>,
    /// The globals.
    pub globals: Table<GlobalId, Global>,
    /// The name of every global of the source that can change, whether or not `globals` has it.
    pub variables: Vec<String>,
    /// The files that spans point into.
    pub sources: Table<FileId, Source>,
    /// Whether the memory that the caller supplies may hold undefined bits.
    pub undefined_inputs: bool,
    /// Whether the value of an undefined bit of memory says what it is: 1 for poison, and 0 for an arbitrary value,
    /// which poison does not refine.
    pub marks_poison: bool,
}

impl Module {
    /// Adds a function with no body, so that calls to it can be built before a [`Builder`](crate::Builder) gives it one.
    pub fn declare(&mut self, name: impl Into<String>, signature: Signature, span: Option<Span>) -> FunctionId {
        let (blocks, values) = (Table::default(), Table::default());
        self.functions.push(Function { name: name.into(), signature, span, blocks, values })
    }

    /// `root` and every function that it may call, directly or not, in order of discovery.
    pub fn reachable(&self, root: FunctionId) -> Vec<FunctionId> {
        let mut found = vec![root];
        let mut seen: rustc_hash::FxHashSet<FunctionId> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&caller) = found.get(next) {
            for inst in self.functions[caller].insts() {
                if let Op::Call(callee) = inst.op
                    && seen.insert(callee)
                {
                    found.push(callee);
                }
            }
            next += 1;
        }
        found
    }
}

/// An operation that equiv cannot see into.
///
/// Unless it is pure, a call is an event of the compared trace. It may read and write what its references lend it,
/// and, in a module that uses memory, every object whose address has escaped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Extern {
    /// Two externs are the same operation exactly when their names are equal.
    pub name: String,
    /// Who decides what it does.
    pub chooser: Chooser,
    /// Whether it always returns, has no effect, and depends only on the values of its arguments.
    pub pure: bool,
    /// Whether it leaves memory and globals alone, neither reading nor writing them.
    pub isolated: bool,
    /// Whether a call is sure to return, if the source says. Otherwise it need not only if the caller chooses it and it
    /// is not isolated.
    pub returns: Option<bool>,
}

impl Extern {
    /// An extern that may do anything.
    pub fn new(name: impl Into<String>, chooser: Chooser) -> Self {
        Self { name: name.into(), chooser, pure: false, isolated: false, returns: None }
    }

    /// A pure function of the same arguments that says whether this one is defined on them. Checking it before each
    /// call keeps NEW from making a call that OLD does not.
    pub fn domain(&self) -> Self {
        Self { name: format!("{}.is_defined", self.name), ..self.clone() }
    }
}

/// Who decides what an extern does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Chooser {
    /// The caller, so a counterexample may give it any behaviour.
    Caller,
    /// Code that equiv has not seen, so no counterexample may rest on it.
    Unseen,
}

/// A variable or constant that outlives calls.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Global {
    /// The name that pairs it with the other side's; `function::name` for a static local.
    pub name: String,
    /// Who can change it.
    pub sharing: Sharing,
    /// What it holds.
    pub data: GlobalData,
}

impl Global {
    /// A global.
    pub fn new(name: impl Into<String>, sharing: Sharing, data: GlobalData) -> Self {
        Self { name: name.into(), sharing, data }
    }
}

/// Who can change a global. Unless it is constant, it starts a call at any value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sharing {
    /// Nobody: it always holds its initial value.
    Constant,
    /// Only code that names it: its address never escapes, and externs cannot reach it.
    Private,
    /// Anybody: pointers may alias it, and externs may read and write it.
    Public,
}

/// What a global holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GlobalData {
    /// A value, reached by reference.
    Value {
        /// Its type.
        ty: TypeId,
        /// A function with no parameters that gives the initial value, if that is known.
        initialiser: Option<FunctionId>,
    },
    /// An object of memory. A function whose address is taken is a public one of no bytes.
    Memory {
        /// Its size in bytes, if that is known.
        size: Option<u64>,
        /// Its initial contents, if they are known.
        image: Option<Image>,
    },
}

/// The initial contents of an object.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Image {
    /// The first bytes; the rest are zero.
    pub bytes: Vec<u8>,
    /// The pointers, which replace the bytes where they stand.
    pub pointers: Vec<Relocation>,
    /// The bytes that are not defined, in order.
    pub undefined: Vec<std::ops::Range<u64>>,
}

/// A pointer in the initial contents of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relocation {
    /// Where the pointer stands.
    pub at: u64,
    /// What it points into.
    pub target: GlobalId,
    /// The offset in that.
    pub offset: u64,
}
