//! Whether a run may go on for ever. The SSA form has no `mustprogress`, so the caller is told instead.

use equiv_ir::{Module, Op};

use super::Frame;
use crate::Progress;

impl Frame<'_, '_> {
    /// Counts the function's loops, and those that must make progress.
    pub(super) fn count_loops(&mut self) {
        let attributes = &self.function.attributes;
        let is_marked = |header: &&&str| {
            let mut jumps = self.function.insts().map(|inst| &inst.operation);
            attributes.has("mustprogress")
                || attributes.has("willreturn")
                || jumps.any(|jump| jump.flags.has("mustprogress") && jump.targets().iter().any(|to| to == **header))
        };
        let marked = self.loop_headers.iter().filter(is_marked).count();
        self.lowering.loops += self.loop_headers.len();
        self.lowering.marked_loops += marked;
        self.lowering.has_marked_function |= attributes.has("mustprogress") || attributes.has("willreturn");
    }
}

impl super::Lowering<'_> {
    pub(super) fn progress(&self) -> Progress {
        let recurses = recurses(&self.module);
        // A loop that calls an extern makes progress, however long it runs.
        let is_silent = self.module.externs.values().all(|callee| callee.pure);
        match self.marked_loops {
            _ if self.loops == 0 && !recurses => Progress::Finishes,
            marked if marked == self.loops && is_silent && !recurses => Progress::Required,
            0 if !self.has_marked_function => Progress::Free,
            _ => Progress::PartlyRequired,
        }
    }
}

fn recurses(module: &Module) -> bool {
    module.functions.iter().any(|(id, function)| {
        function.insts().any(|inst| matches!(inst.op, Op::Call(callee) if module.reachable(callee).contains(&id)))
    })
}
