//! What a reading of the code says about the inputs worth trying.

use std::collections::BTreeSet;
use std::sync::Arc;

use equiv_ir::interp::{decode_float, signed};
use equiv_ir::{Function, FunctionId, Id, Op, Type};

use crate::pair::Pair;

#[derive(Debug, Default)]
pub(super) struct Survey {
    /// The integer constants.
    pub integers: Vec<i128>,
    /// The float constants.
    pub floats: Vec<f64>,
    /// The string constants.
    pub texts: Vec<Arc<[u8]>>,
    /// The constants that only one side has, which are where a difference is likeliest.
    pub changed: Vec<i128>,
    /// Whether a run can come back to an instruction.
    pub repeats: bool,
    /// Whether behaviour can rest on more than IEEE-754 and the arguments: on externs, addresses or libm.
    pub open_ended: bool,
}

impl Survey {
    pub fn new(pair: &Pair) -> Self {
        let mut survey = Self::default();
        let mut floats = BTreeSet::new();
        let [old, new] = [pair.old, pair.new].map(|entry| {
            let mut integers = BTreeSet::new();
            let functions = pair.module.reachable(entry);
            survey.repeats |= has_recursion(pair, &functions);
            for function in functions {
                survey.read(pair, &pair.module.functions[function], &mut integers, &mut floats);
            }
            integers
        });
        survey.integers = old.union(&new).copied().collect();
        survey.changed = old.symmetric_difference(&new).copied().collect();
        survey.floats = floats.into_iter().map(f64::from_bits).collect();
        survey.texts.sort();
        survey.texts.dedup();
        survey
    }

    fn read(&mut self, pair: &Pair, function: &Function, integers: &mut BTreeSet<i128>, floats: &mut BTreeSet<u64>) {
        let goes_back = |(block, data): (equiv_ir::Block, &equiv_ir::BlockData)| {
            data.terminator.edges().iter().any(|edge| edge.target.index() <= block.index())
        };
        self.repeats |= !self.repeats && function.blocks.iter().any(goes_back) && {
            let cfg = equiv_ir::Cfg::new(function);
            !cfg.loops.is_empty() || !cfg.reducible
        };
        for inst in function.insts() {
            match (&inst.op, &pair.module.types[function.values[inst.result].ty]) {
                (&Op::Const(bits), Type::Int(int)) if int.bits > 1 => {
                    integers.extend([bits as i128, signed(bits, int.bits)])
                }
                (&Op::Const(bits), Type::Float(float)) => _ = floats.insert(decode_float(bits, float.bits()).to_bits()),
                (Op::Bytes(text), _) if !text.is_empty() => self.texts.push(text.clone()),
                (Op::CallExtern(_) | Op::PtrToInt | Op::IntToPtr | Op::Math(_), _) => self.open_ended = true,
                _ => {}
            }
        }
    }
}

fn has_recursion(pair: &Pair, functions: &[FunctionId]) -> bool {
    let mut calls = petgraph::graph::DiGraph::<(), ()>::new();
    for &caller in functions {
        let callees = pair.module.functions[caller].insts().filter_map(|inst| match inst.op {
            Op::Call(callee) => Some((caller.index() as u32, callee.index() as u32)),
            _ => None,
        });
        calls.extend_with_edges(callees);
    }
    petgraph::algo::toposort(&calls, None).is_err()
}
