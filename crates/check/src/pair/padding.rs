//! Keeps padding out of the comparison, by making it undefined once the call is over.

use std::ops::Range;

use equiv_ir::{Builder, Module, Op};

use super::Version;

/// The padding of the object that a parameter points at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Padding {
    /// The parameter's position.
    pub parameter: usize,
    /// The size of the object.
    pub size: u64,
    /// The bytes that no member uses.
    pub gaps: Vec<Range<u64>>,
}

impl Padding {
    /// The padding behind one parameter.
    pub fn new(parameter: usize, size: u64, gaps: Vec<Range<u64>>) -> Self {
        Self { parameter, size, gaps }
    }

    pub(super) fn erase(&self, module: &mut Module, builder: &mut Builder) {
        let types = &mut module.types;
        let (size, byte, pointer, condition) = (types.size(), types.int(8, false), types.ptr(), types.bool());
        let (object, bytes) = (builder.params()[self.parameter], builder.constant(self.size.into(), size));
        let is_there = builder.emit(Op::Accessible { align: 1, write: true }, &[object, bytes], condition);
        let (then, after) = (builder.block(), builder.block());
        builder.branch(is_there, then, after);
        builder.switch_to(then);
        let zero = builder.constant(0, byte);
        for gap in &self.gaps {
            let [offset, length] = [gap.start, gap.end - gap.start].map(|bytes| builder.constant(bytes.into(), size));
            let start = builder.emit(Op::PtrAdd { scale: 1 }, &[object, offset], pointer);
            builder.effect(Op::MemSet, &[start, zero, length, zero]);
        }
        builder.jump(after);
        builder.switch_to(after);
    }
}

/// The padding that both sides agree on, if either has an operation on whole blocks that may write it.
pub(super) fn at_risk(old: &Version, new: &Version) -> Vec<Padding> {
    let mut insts =
        [old, new].into_iter().flat_map(|version| version.module.functions.values()).flat_map(|f| f.insts());
    let writes_blocks = insts.any(|inst| matches!(inst.op, Op::MemSet | Op::MemCopy));
    old.padding.iter().filter(|padding| writes_blocks && new.padding.contains(padding)).cloned().collect()
}
