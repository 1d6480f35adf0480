//! Removes what lowering emitted in case it was needed: checks of variables that are always initialised, and values
//! that nothing uses.

use equiv_ir::{Block, Function, Id, Op, TypeId, Value};
use rustc_hash::FxHashSet;

/// `flag` is the type of conditions.
pub(super) fn clean(function: &mut Function, flag: TypeId) {
    drop_true_flags(function, flag);
    let live = live_values(function);
    let kept: Vec<Vec<bool>> =
        function.blocks.values().map(|block| block.params.iter().map(|param| live[param.index()]).collect()).collect();
    for block in function.blocks.values_mut() {
        block.params.retain(|param| live[param.index()]);
        block.insts.retain(|inst| live[inst.result.index()]);
        for edge in block.terminator.edges_mut() {
            let mut kept = kept[edge.target.index()].iter();
            edge.args.retain(|_| kept.next() == Some(&true));
        }
    }
}

/// Where the value of each block parameter, or the operands of each instruction, come from.
fn inputs(function: &Function) -> Vec<Vec<Value>> {
    let mut inputs = vec![Vec::new(); function.values.len()];
    for block in function.blocks.values() {
        block.insts.iter().for_each(|inst| inputs[inst.result.index()].extend(&inst.args));
        for edge in block.terminator.edges() {
            for (param, argument) in function.blocks[edge.target].params.iter().zip(&edge.args) {
                inputs[param.index()].push(*argument);
            }
        }
    }
    inputs
}

fn drop_true_flags(function: &mut Function, flag: TypeId) {
    let inputs = inputs(function);
    let merges = function.blocks.values().skip(1).flat_map(|block| &block.params).copied();
    let widened = function.insts().filter(|inst| inst.op == Op::Resize { signed: true }).map(|inst| inst.result);
    let mut candidates: Vec<Value> = merges.chain(widened).collect();
    let is_true = |inst: &&equiv_ir::Inst| inst.op == Op::Const(1) && function.values[inst.result].ty == flag;
    let constants = function.insts().filter(is_true).map(|inst| inst.result);
    // A merge of true flags is true, even round a loop: assume that each is, and drop those that cannot be.
    let mut all_ones: FxHashSet<Value> = constants.chain(candidates.iter().copied()).collect();
    let mut count = usize::MAX;
    while std::mem::replace(&mut count, candidates.len()) != candidates.len() {
        candidates.retain(|value| {
            let holds = inputs[value.index()].iter().all(|input| all_ones.contains(input));
            holds || !all_ones.remove(value)
        });
    }
    for block in function.blocks.values_mut() {
        block.insts.retain(|inst| !matches!(inst.op, Op::Check(_)) || !all_ones.contains(&inst.args[0]));
        for store in block.insts.iter_mut().filter(|inst| inst.op == Op::Store) {
            if store.args.get(2).is_some_and(|mask| all_ones.contains(mask)) {
                store.args.pop();
            }
        }
    }
}

fn live_values(function: &Function) -> Vec<bool> {
    let inputs = inputs(function);
    let effects = function.insts().filter(|inst| has_effect(&inst.op)).map(|inst| inst.result);
    let ends = function.blocks.values().filter_map(|block| block.terminator.operand());
    let parameters = function.blocks.get(Block::from_index(0)).into_iter().flat_map(|entry| entry.params.clone());
    let (mut live, mut pending) =
        (vec![false; inputs.len()], effects.chain(ends).chain(parameters).collect::<Vec<_>>());
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut live[value.index()], true) {
            pending.extend(&inputs[value.index()]);
        }
    }
    live
}

fn has_effect(op: &Op) -> bool {
    matches!(op, Op::Check(_) | Op::Call(_) | Op::CallExtern(_) | Op::Print(_))
        || matches!(op, Op::Alloc(_) | Op::Free(_) | Op::Store | Op::MemCopy | Op::MemSet)
}
