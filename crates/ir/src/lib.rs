//! The typed SSA form that equiv compares, and its interpreter.
//!
//! A frontend makes every rule of its language explicit here: operations are total, and each way to fail is an
//! [`Op::Check`] or a [`Terminator::Fault`]. Start from [`Module`], and make functions with a [`Builder`].

mod builder;
mod cfg;
mod fault;
mod format;
mod function;
mod index;
pub mod interp;
mod module;
mod op;
mod print;
mod simplify;
mod span;
mod ssa;
#[cfg(test)]
mod tests;
mod types;
mod verify;

pub use builder::{Builder, Variable};
pub use cfg::{Cfg, Loop, LoopId, Step};
pub use fault::{Fault, FaultKind, Semantics};
pub use format::{Alignment, FormatSpec, FormatStyle, Stream};
pub use function::{Block, BlockData, Edge, Function, Inst, Param, Signature, Terminator, Value, ValueData};
pub use index::{Id, Table};
pub use module::{
    Chooser, Extern, ExternId, FunctionId, Global, GlobalData, GlobalId, Image, Module, Relocation, Sharing,
};
pub use op::{Arith, Binary, Compare, FloatCompare, FloatOp, Op, Storage, Unary};
pub use span::{FileId, Source, Span};
pub use types::{
    EnumType, Field, FloatType, IntKind, IntType, Pointee, SeqKind, SeqType, Shape, StructType, Type, TypeId, Types,
    Variant,
};
pub use verify::IllFormed;
