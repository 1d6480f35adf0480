//! Turns recursion into a loop, so that it can be aligned with the other side's loop.
//!
//! A call qualifies if its result is returned as it is, or combined by one associative and commutative operation with
//! values that do not depend on it. Those values are then gathered in an accumulator on the way down.

use equiv_ir::{
    Binary, Block, Builder, Edge, Fault, FaultKind, Function, FunctionId, Id, Inst, Module, Op, Semantics, Terminator,
    Type, Value, Variable,
};
use rustc_hash::FxHashMap;

use crate::Side;
use crate::encode::Program;
use crate::pair::Pair;

/// The most blocks between a call and the return.
const LONGEST_TAIL: usize = 16;

/// The module with loops in place of the recursion that the other side does not mirror, if there is any.
pub(crate) fn as_loops(pair: &Pair, program: &Program, semantics: Semantics) -> Option<Module> {
    let mut module = None;
    for (id, function) in pair.module.functions.iter().filter(|&(id, _)| program.is_recursive(id)) {
        let partner =
            [[pair.old, pair.new], [pair.new, pair.old]].into_iter().find(|ids| ids[0] == id).map(|ids| ids[1]);
        if partner.or_else(|| pair.counterpart(id)).is_some_and(|partner| program.is_recursive(partner))
            || has_frame(&pair.module, function)
        {
            continue;
        }
        // Dropping a check that leaves inputs out only widens the claim.
        let is_droppable = |fault: &Fault| match semantics.resolve(fault.kind) {
            None | Some(FaultKind::Excluded) => true,
            Some(kind) => kind == FaultKind::Undefined && pair.side(id) == Side::Old,
        };
        let tails: FxHashMap<Block, Tail> = function
            .blocks
            .ids()
            .filter_map(|block| Some((block, Tail::of(function, id, block, &is_droppable)?)))
            .collect();
        let mut operations = tails.values().filter_map(|tail| tail.operation);
        let operation = operations.next();
        if !tails.is_empty() && operations.all(|other| Some(other) == operation) {
            rebuild(module.get_or_insert_with(|| pair.module.clone()), id, function, &tails, operation);
        }
    }
    module
}

/// Whether a call has storage or promises of its own, which a loop would share between its turns.
fn has_frame(module: &Module, function: &Function) -> bool {
    let is_plain = |ty| {
        !matches!(module.types[ty], Type::Ref(_))
            && module.types.parts(ty).into_iter().all(|part| module.types.bits(part).is_some())
    };
    let takes_references = !function.signature.params.iter().all(|param| is_plain(param.ty));
    function.signature.params.iter().any(|param| param.restrict)
        || function.insts().any(|inst| {
            matches!(inst.op, Op::Alloc(equiv_ir::Storage::Stack) | Op::Expose)
                || (inst.op == Op::Slot && takes_references)
        })
}

/// What a block does from its last recursive call to the return.
struct Tail {
    /// The position of the call.
    call: usize,
    /// The instructions after it that do not need its result.
    independent: Vec<Inst>,
    operation: Option<Binary>,
    operands: Vec<Value>,
}

impl Tail {
    fn of(function: &Function, id: FunctionId, block: Block, is_droppable: &dyn Fn(&Fault) -> bool) -> Option<Self> {
        let mut data = &function.blocks[block];
        let call = data.insts.iter().rposition(|inst| inst.op == Op::Call(id))?;
        let mut tail = Self { call, independent: Vec::new(), operation: None, operands: Vec::new() };
        let (mut result, mut rest) = (data.insts[call].result, &data.insts[call + 1..]);
        let (mut dependent, mut passed) = (vec![result], FxHashMap::<Value, Value>::default());
        // The fields that have been taken out of the result, each with its position.
        let mut fields = FxHashMap::<Value, u32>::default();
        let is_true = |value: Value| function.insts().any(|inst| inst.result == value && inst.op == Op::Const(1));
        for _ in 0..LONGEST_TAIL {
            let source = |value: &Value| passed.get(value).copied().unwrap_or(*value);
            for inst in rest {
                let inst = Inst { args: inst.args.iter().map(source).collect(), ..inst.clone() };
                match (&inst.op, &inst.args[..]) {
                    (Op::Check(fault), &[holds]) if is_droppable(fault) || is_true(holds) => {}
                    (
                        &Op::Binary(op @ (Binary::Add | Binary::Mul | Binary::And | Binary::Or | Binary::Xor)),
                        &[a, b] | &[b, a],
                    ) if a == result && !dependent.contains(&b) && *tail.operation.get_or_insert(op) == op => {
                        tail.operands.push(b);
                        result = *dependent.push_mut(inst.result);
                    }
                    (&Op::Field(position), &[whole]) if whole == result => {
                        fields.insert(*dependent.push_mut(inst.result), position);
                    }
                    (Op::Struct, parts)
                        if !parts.is_empty()
                            && function.values[inst.result].ty == function.values[result].ty
                            && (0..).zip(parts).all(|(position, part)| fields.get(part) == Some(&position)) =>
                    {
                        result = *dependent.push_mut(inst.result);
                    }
                    (op, _) if !is_pure(op) => return None,
                    (_, args) if args.iter().any(|arg| dependent.contains(arg)) => dependent.push(inst.result),
                    _ => tail.independent.push(inst),
                }
            }
            let edge = match &data.terminator {
                Terminator::Jump(edge) => edge,
                Terminator::Return(value) => {
                    let is_unit =
                        |inst: &Inst| inst.result == source(value) && inst.op == Op::Struct && inst.args.is_empty();
                    return (source(value) == result || function.insts().any(is_unit)).then_some(tail);
                }
                _ => return None,
            };
            data = &function.blocks[edge.target];
            let args: Vec<Value> = edge.args.iter().map(source).collect();
            passed.extend(data.params.iter().copied().zip(args));
            rest = &data.insts;
        }
        None
    }
}

fn is_pure(op: &Op) -> bool {
    matches!(
        op,
        Op::Const(_)
            | Op::Junk
            | Op::Struct
            | Op::Select
            | Op::Unary(_)
            | Op::Binary(_)
            | Op::Compare(_)
            | Op::Overflows { .. }
            | Op::Resize { .. }
    )
}

struct Copier<'f> {
    function: &'f Function,
    builder: Builder,
    blocks: Vec<Block>,
    params: FxHashMap<Value, Variable>,
    values: FxHashMap<Value, Value>,
}

fn rebuild(
    module: &mut Module,
    id: FunctionId,
    function: &Function,
    tails: &FxHashMap<Block, Tail>,
    operation: Option<Binary>,
) {
    let (mut builder, result) = (Builder::new(module, id), function.signature.result);
    builder.set_span(function.span);
    let blocks = function.blocks.ids().map(|_| builder.loop_header()).collect();
    let variable =
        |&param: &Value| (param, builder.variable(function.values[param].name.as_deref(), function.values[param].ty));
    let params = function.blocks.values().flat_map(|block| &block.params).map(variable).collect();
    let accumulator = operation.map(|operation| {
        let ones = u128::MAX >> (128 - module.types.bits(result).unwrap_or(1));
        let neutral =
            builder.constant(if operation == Binary::And { ones } else { (operation == Binary::Mul).into() }, result);
        let variable = builder.variable(Some("pending"), result);
        builder.set(variable, neutral);
        (operation, variable)
    });
    let accumulated = |builder: &mut Builder, value: Value| match accumulator {
        Some((operation, variable)) => {
            let before = builder.get(variable);
            let after = builder.emit(Op::Binary(operation), &[before, value], result);
            builder.set(variable, after);
            after
        }
        None => value,
    };
    let mut copier = Copier { function, builder, blocks, params, values: FxHashMap::default() };
    let arguments = copier.builder.params().to_vec();
    copier.jump(function.entry(), &arguments);
    for (block, data) in function.blocks.iter() {
        copier.builder.switch_to(copier.blocks[block.index()]);
        for param in &data.params {
            copier.values.insert(*param, copier.builder.get(copier.params[param]));
        }
        let tail = tails.get(&block);
        let outer = copier.values.clone();
        data.insts[..tail.map_or(data.insts.len(), |tail| tail.call)].iter().for_each(|inst| copier.copy(inst));
        match (tail, &data.terminator) {
            (Some(tail), _) => {
                tail.independent.iter().for_each(|inst| copier.copy(inst));
                copier
                    .images(&tail.operands)
                    .into_iter()
                    .for_each(|operand| _ = accumulated(&mut copier.builder, operand));
                let arguments = copier.images(&data.insts[tail.call].args);
                copier.jump(function.entry(), &arguments);
                copier.values = outer;
            }
            (None, Terminator::Return(value)) => {
                let value = copier.images(&[*value])[0];
                let value = accumulated(&mut copier.builder, value);
                copier.builder.ret(value);
            }
            (None, Terminator::Fault(fault)) => copier.builder.fault(fault.kind, fault.message.clone()),
            (None, Terminator::Jump(edge)) => copier.follow(edge),
            (None, Terminator::Branch(condition, edges)) => {
                let (condition, arms) =
                    (copier.images(&[*condition])[0], [copier.builder.block(), copier.builder.block()]);
                copier.builder.branch(condition, arms[0], arms[1]);
                for (arm, edge) in arms.into_iter().zip(edges) {
                    copier.builder.switch_to(arm);
                    copier.follow(edge);
                }
            }
        }
    }
    copier.builder.finish(module);
}

impl Copier<'_> {
    /// A value with no image is used only by blocks that can no longer be reached.
    fn images(&mut self, values: &[Value]) -> Vec<Value> {
        values
            .iter()
            .map(|value| {
                self.values
                    .get(value)
                    .copied()
                    .unwrap_or_else(|| self.builder.emit(Op::Junk, &[], self.function.values[*value].ty))
            })
            .collect()
    }

    fn copy(&mut self, inst: &Inst) {
        let args = self.images(&inst.args);
        self.builder.set_span(inst.span);
        self.values
            .insert(inst.result, self.builder.emit(inst.op.clone(), &args, self.function.values[inst.result].ty));
    }

    fn follow(&mut self, edge: &Edge) {
        let args = self.images(&edge.args);
        self.jump(edge.target, &args);
    }

    fn jump(&mut self, target: Block, args: &[Value]) {
        for (param, &arg) in self.function.blocks[target].params.iter().zip(args) {
            self.builder.set(self.params[param], arg);
        }
        self.builder.jump(self.blocks[target.index()]);
    }
}
