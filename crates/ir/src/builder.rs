//! Builds a function from straight-line emission and mutable variables.

use std::sync::Arc;

use crate::index::{Table, id};
use crate::ssa::Variables;
use crate::{
    Block, BlockData, Edge, Fault, FaultKind, Function, FunctionId, Inst, Module, Op, Span, Terminator, TypeId, Value,
    ValueData,
};

id! {
    /// A mutable variable, which [`Builder::finish`] turns into SSA values.
    Variable
}

/// A function under construction. It does not borrow the module, so that types and callees can be added meanwhile.
///
/// Blocks may be filled in any order and need no sealing. Ending a block moves to a fresh unreachable one, so code
/// after a `return` needs no special care; [`Builder::finish`] drops what cannot be reached.
#[derive(Debug)]
pub struct Builder {
    id: FunctionId,
    function: Function,
    variables: Variables,
    current: Block,
    span: Option<Span>,
    unit: TypeId,
}

impl Builder {
    /// Starts the body of a declared function, in its entry block.
    pub fn new(module: &Module, id: FunctionId) -> Self {
        let function = Function { blocks: Table::default(), values: Table::default(), ..module.functions[id].clone() };
        let (current, unit) = (function.entry(), module.types.unit());
        let mut builder = Self { id, function, variables: Variables::default(), current, span: None, unit };
        builder.block();
        for param in &module.functions[id].signature.params {
            let value =
                builder.function.values.push(ValueData { ty: param.ty, name: Some(param.name.as_str().into()) });
            builder.function.blocks[current].params.push(value);
        }
        builder
    }

    /// The function's parameters.
    pub fn params(&self) -> &[Value] {
        &self.function.blocks[self.function.entry()].params
    }

    /// The type of a value.
    pub fn type_of(&self, value: Value) -> TypeId {
        self.function.values[value].ty
    }

    /// Sets the span of what is emitted from now on, and returns the one before.
    pub fn set_span(&mut self, span: Option<Span>) -> Option<Span> {
        std::mem::replace(&mut self.span, span)
    }

    /// A new block. Until it is ended, reaching its end is unsupported.
    pub fn block(&mut self) -> Block {
        let terminator = Terminator::Fault(Fault::new(FaultKind::Unsupported, "code that was not lowered"));
        let block = BlockData { params: Vec::new(), insts: Vec::new(), terminator, span: None, loop_span: None };
        self.function.blocks.push(block)
    }

    /// A new block that starts the loop at the current span.
    pub fn loop_header(&mut self) -> Block {
        let header = self.block();
        self.function.blocks[header].loop_span = self.span;
        header
    }

    /// The block that is being filled.
    pub fn current(&self) -> Block {
        self.current
    }

    /// Goes on at the end of a block's instructions, even if it has been ended.
    pub fn switch_to(&mut self, block: Block) {
        self.current = block;
    }

    /// Emits an instruction whose result has type `ty`.
    pub fn emit(&mut self, op: Op, args: &[Value], ty: TypeId) -> Value {
        let result = self.function.values.push(ValueData { ty, name: None });
        self.function.blocks[self.current].insts.push(Inst { op, args: args.into(), result, span: self.span });
        result
    }

    /// Emits an instruction that has only an effect.
    pub fn effect(&mut self, op: Op, args: &[Value]) {
        self.emit(op, args, self.unit);
    }

    /// Emits a constant. The bits above the type's width must be zero.
    pub fn constant(&mut self, bits: u128, ty: TypeId) -> Value {
        self.emit(Op::Const(bits), &[], ty)
    }

    /// Emits the empty tuple.
    pub fn unit(&mut self) -> Value {
        self.emit(Op::Struct, &[], self.unit)
    }

    /// Emits a check that stops unless `holds` does.
    pub fn check(&mut self, holds: Value, kind: FaultKind, message: impl Into<Arc<str>>) {
        self.effect(Op::Check(Fault::new(kind, message)), &[holds]);
    }

    /// A new variable, which is [`Op::Junk`] until it is set. Temporaries have no name.
    pub fn variable(&mut self, name: Option<&str>, ty: TypeId) -> Variable {
        self.variables.declare(ValueData { ty, name: name.map(Arc::from) })
    }

    /// The variable's value here.
    pub fn get(&mut self, variable: Variable) -> Value {
        self.variables.get(&mut self.function, self.current, variable)
    }

    /// Assigns the variable.
    pub fn set(&mut self, variable: Variable, value: Value) {
        self.variables.set(&mut self.function, self.current, variable, value);
    }

    /// Ends the block with a jump.
    pub fn jump(&mut self, target: Block) {
        self.end(Terminator::Jump(Edge { target, args: Vec::new() }));
    }

    /// Ends the block with a two-way branch.
    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.end(Terminator::Branch(condition, [then, otherwise].map(|target| Edge { target, args: Vec::new() })));
    }

    /// Ends the block with a return.
    pub fn ret(&mut self, value: Value) {
        self.end(Terminator::Return(value));
    }

    /// Ends the block with a fault that is not one of the overflow kinds.
    pub fn fault(&mut self, kind: FaultKind, message: impl Into<Arc<str>>) {
        self.end(Terminator::Fault(Fault::new(kind, message)));
    }

    fn end(&mut self, terminator: Terminator) {
        let block = &mut self.function.blocks[self.current];
        block.terminator = terminator;
        block.span = self.span;
        self.current = self.block();
    }

    /// Completes the SSA form and gives the declared function its body.
    pub fn finish(mut self, module: &mut Module) {
        self.variables.complete(&mut self.function);
        module.functions[self.id] = self.function;
    }
}
