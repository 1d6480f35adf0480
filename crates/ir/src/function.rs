//! Functions: blocks of instructions in SSA form, with block parameters in place of phi nodes.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::index::{Id, Table, id};
use crate::{Fault, Op, Span, TypeId};

id! {
    /// The result of an instruction, or a parameter of a block.
    Value
}

id! {
    /// A block of a function.
    Block
}

/// A parameter of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Param {
    /// Its name in the source.
    pub name: String,
    /// Its type.
    pub ty: TypeId,
    /// For a pointer: it is undefined for a call to reach bytes that it changes both through this pointer and
    /// through one that is not derived from it.
    pub restrict: bool,
    /// For a reference: it may be the same as another that is marked so. Other references never overlap.
    pub may_alias: bool,
    /// The source text before and after an argument, where the source wraps it in what the IR leaves out, such as `&`.
    pub wrapper: Option<(String, String)>,
}

impl Param {
    /// A parameter with no attributes.
    pub fn new(name: impl Into<String>, ty: TypeId) -> Self {
        Self { name: name.into(), ty, restrict: false, may_alias: false, wrapper: None }
    }
}

/// What a function takes and gives.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The parameters, which are also those of the entry block.
    pub params: Vec<Param>,
    /// The result; the empty tuple for none.
    pub result: TypeId,
}

/// What is known of a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueData {
    /// Its type.
    pub ty: TypeId,
    /// The source variable that it was first assigned to.
    pub name: Option<Arc<str>>,
}

/// One operation on values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inst {
    /// The operation.
    pub op: Op,
    /// Its operands.
    pub args: SmallVec<[Value; 3]>,
    /// The value that it defines; an empty tuple if it has only an effect.
    pub result: Value,
    /// Its source.
    pub span: Option<Span>,
}

/// A jump to a block, with a value for each of its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The block.
    pub target: Block,
    /// The arguments.
    pub args: Vec<Value>,
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Terminator {
    /// Goes on in another block.
    Jump(Edge),
    /// Takes the first edge if the condition holds, and otherwise the second.
    Branch(Value, [Edge; 2]),
    /// Returns the value.
    Return(Value),
    /// Stops. The fault is never one of the overflow kinds.
    Fault(Fault),
}

impl Terminator {
    /// The edges that leave the block.
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) => edges,
            Self::Return(_) | Self::Fault(_) => &[],
        }
    }

    /// The edges that leave the block, for changing.
    pub(crate) fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) => edges,
            Self::Return(_) | Self::Fault(_) => &mut [],
        }
    }

    /// The value that it tests or returns.
    pub fn operand(&self) -> Option<Value> {
        match self {
            Self::Branch(value, _) | Self::Return(value) => Some(*value),
            Self::Jump(_) | Self::Fault(_) => None,
        }
    }
}

/// Instructions that run in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockData {
    /// The values that each edge into the block supplies.
    pub params: Vec<Value>,
    /// The instructions.
    pub insts: Vec<Inst>,
    /// What happens after them.
    pub terminator: Terminator,
    /// The source of the terminator.
    pub span: Option<Span>,
    /// The source of the loop, if the frontend knows that one starts here.
    pub loop_span: Option<Span>,
}

impl BlockData {
    /// Every use of a value in the block.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        let operands = self.insts.iter().flat_map(|inst| &inst.args);
        let passed = self.terminator.edges().iter().flat_map(|edge| &edge.args);
        operands.chain(passed).copied().chain(self.terminator.operand())
    }

    /// Every value that the block defines.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().copied().chain(self.insts.iter().map(|inst| inst.result))
    }
}

/// A function. Every block is reachable from the entry, to which no edge leads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Function {
    /// The path that pairs it with the other side's, with the generic arguments of this instance.
    pub name: String,
    /// Its parameters and result.
    pub signature: Signature,
    /// Its name in the source.
    pub span: Option<Span>,
    /// Its blocks; none while it is only declared.
    pub blocks: Table<Block, BlockData>,
    /// Its values.
    pub values: Table<Value, ValueData>,
}

impl Function {
    /// The block that runs first.
    pub fn entry(&self) -> Block {
        Block::from_index(0)
    }

    /// Every instruction.
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }
}
