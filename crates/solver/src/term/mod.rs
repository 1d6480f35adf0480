//! The store of hash-consed terms: building a term twice gives the same id.

mod build;
mod op;
mod sort;
mod typing;
mod walk;

use std::hash::BuildHasher;
use std::ops::BitOr;

use rustc_hash::{FxBuildHasher, FxHashMap};

pub use op::Op;
pub use sort::{Constructor, Function, Sort, SortKind};
pub use typing::SortError;
pub use walk::Substitution;

use crate::Value;

/// A node of a [`Terms`]. A term is always greater than its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// The formula that never holds.
    pub const FALSE: Term = Term(0);
    /// The formula that always holds.
    pub const TRUE: Term = Term(1);

    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The set of theories that occur in a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Features(u16);

impl Features {
    pub const NONE: Features = Features(0);
    pub const BIT_VECTOR: Features = Features(1);
    pub const FLOAT: Features = Features(1 << 1);
    pub const INT: Features = Features(1 << 2);
    pub const REAL: Features = Features(1 << 3);
    pub const ARRAY: Features = Features(1 << 4);
    pub const DATATYPE: Features = Features(1 << 5);
    pub const UNINTERPRETED_SORT: Features = Features(1 << 6);
    pub const FUNCTION: Features = Features(1 << 7);
    pub const QUANTIFIER: Features = Features(1 << 8);
    /// A bound variable, whether or not its quantifier is inside the term.
    pub const BOUND: Features = Features(1 << 9);

    pub fn intersects(self, other: Features) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Features {
    type Output = Features;
    fn bitor(self, other: Features) -> Features {
        Features(self.0 | other.0)
    }
}

#[derive(Clone, Debug)]
struct Node {
    op: Op,
    sort: Sort,
    first_arg: u32,
    arity: u32,
    hash: u32,
    features: Features,
}

const EMPTY_SLOT: u32 = u32::MAX;

/// Owns terms, sorts and declarations.
///
/// The methods that build a term simplify it lightly, but never commute, regroup or distribute arithmetic on
/// non-constants. They panic on ill-sorted arguments, except for [`Terms::try_make`].
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: Vec<Node>,
    args: Vec<Term>,
    /// Open addressing over `nodes`; never more than half full.
    table: Vec<u32>,
    values: Vec<Value>,
    constants: FxHashMap<(Sort, Value), Term>,
    names: Vec<Box<str>>,
    sorts: Vec<sort::SortData>,
    sort_ids: FxHashMap<SortKind, Sort>,
    functions: Vec<sort::FunctionData>,
    constructors: Vec<sort::ConstructorData>,
}

impl Default for Terms {
    fn default() -> Self {
        Terms::new()
    }
}

impl Terms {
    /// A store that holds only `true` and `false`.
    pub fn new() -> Terms {
        let mut terms = Terms {
            nodes: Vec::new(),
            args: Vec::new(),
            table: vec![EMPTY_SLOT; 256],
            values: Vec::new(),
            constants: FxHashMap::default(),
            names: Vec::new(),
            sorts: Vec::new(),
            sort_ids: FxHashMap::default(),
            functions: Vec::new(),
            constructors: Vec::new(),
        };
        terms.add_builtin_sorts();
        terms.constant(Sort::BOOL, Value::Bool(false));
        terms.constant(Sort::BOOL, Value::Bool(true));
        terms
    }

    /// How many terms there are.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The operator at the root of `term`.
    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    /// The arguments of the root of `term`.
    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let node = &self.nodes[term.index()];
        &self.args[node.first_arg as usize..][..node.arity as usize]
    }

    /// The sort of `term`.
    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    /// The number of bits of a bit-vector or float; zero for any other term.
    pub fn width(&self, term: Term) -> u32 {
        match self.kind(self.sort(term)) {
            SortKind::BitVec(width) => width,
            SortKind::Float(format) => format.width(),
            _ => 0,
        }
    }

    /// The value of a constant.
    #[inline]
    pub fn value(&self, term: Term) -> Option<&Value> {
        match self.op(term) {
            Op::Const(index) => Some(&self.values[index as usize]),
            _ => None,
        }
    }

    /// The name of a variable.
    pub fn name(&self, term: Term) -> Option<&str> {
        match self.op(term) {
            Op::Var(index) | Op::Bound(index) => Some(&self.names[index as usize]),
            _ => None,
        }
    }

    pub(crate) fn features(&self, term: Term) -> Features {
        self.nodes[term.index()].features
    }

    /// A new variable, distinct from all others even of the same name.
    pub fn var(&mut self, name: &str, sort: Sort) -> Term {
        self.names.push(name.into());
        self.intern(Op::Var(self.names.len() as u32 - 1), &[], sort)
    }

    /// A new variable for [`Terms::forall`] or [`Terms::exists`] to bind.
    pub fn bound_var(&mut self, name: &str, sort: Sort) -> Term {
        self.names.push(name.into());
        self.intern(Op::Bound(self.names.len() as u32 - 1), &[], sort)
    }

    /// The constant of a value that is neither an array nor of a datatype.
    pub fn constant(&mut self, sort: Sort, value: Value) -> Term {
        debug_assert!(!matches!(value, Value::Array(_) | Value::Datatype(..)));
        let key = (sort, value);
        if let Some(&term) = self.constants.get(&key) {
            return term;
        }
        self.values.push(key.1.clone());
        let term = self.intern(Op::Const(self.values.len() as u32 - 1), &[], sort);
        self.constants.insert(key, term);
        term
    }

    /// `op` applied to `args`, lightly simplified.
    ///
    /// # Panics
    /// If the arguments do not suit the operator, or the operator is a constant or variable.
    #[track_caller]
    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        match self.try_make(op, args) {
            Ok(term) => term,
            Err(error) => panic!("{error}"),
        }
    }

    /// Like [`Terms::make`], for arguments that may be ill-sorted.
    pub fn try_make(&mut self, op: Op, args: &[Term]) -> Result<Term, SortError> {
        let sort = self.result_sort(op, args).ok_or_else(|| SortError::new(self, op, args))?;
        Ok(crate::rewrite::simplify(self, op, args, sort).unwrap_or_else(|| self.intern(op, args, sort)))
    }

    /// The node exactly as given: neither checked nor simplified.
    pub(crate) fn intern(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        let hash = FxBuildHasher.hash_one((op, args)) as u32;
        let mask = self.table.len() - 1;
        let mut slot = hash as usize & mask;
        while self.table[slot] != EMPTY_SLOT {
            let term = Term(self.table[slot]);
            if self.nodes[term.index()].hash == hash && self.op(term) == op && self.args(term) == args {
                return term;
            }
            slot = (slot + 1) & mask;
        }
        let own = match op {
            Op::Apply(_) => Features::FUNCTION,
            Op::Forall => Features::QUANTIFIER,
            Op::Bound(_) => Features::BOUND,
            _ => Features::NONE,
        };
        let features = args.iter().fold(own | self.sort_data(sort).features, |all, &arg| all | self.features(arg));
        let term = Term(self.nodes.len() as u32);
        self.nodes.push(Node { op, sort, first_arg: self.args.len() as u32, arity: args.len() as u32, hash, features });
        self.args.extend_from_slice(args);
        self.table[slot] = term.0;
        if self.nodes.len() * 2 > self.table.len() {
            self.grow_table();
        }
        term
    }

    fn grow_table(&mut self) {
        self.table = vec![EMPTY_SLOT; self.table.len() * 4];
        let mask = self.table.len() - 1;
        for (index, node) in self.nodes.iter().enumerate() {
            let mut slot = node.hash as usize & mask;
            while self.table[slot] != EMPTY_SLOT {
                slot = (slot + 1) & mask;
            }
            self.table[slot] = index as u32;
        }
    }
}
