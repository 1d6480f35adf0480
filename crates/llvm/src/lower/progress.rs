//! Whether a run may go on for ever. The SSA form has no `mustprogress`, so the caller is told instead.

use equiv_ir::{Module, Op};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Frame;
use super::control::loop_headers;
use crate::Progress;
use crate::ast::Function;

/// Each loop's header, and whether that loop must make progress.
fn loops(function: &Function) -> FxHashMap<&str, bool> {
    let jumps = function.insts().map(|inst| &inst.operation).filter(|jump| jump.flags.has("mustprogress"));
    let marked: FxHashSet<&str> = jumps.flat_map(|jump| jump.targets()).map(String::as_str).collect();
    loop_headers(function).into_iter().map(|name| (name, must_progress(function) || marked.contains(name))).collect()
}

fn must_progress(function: &Function) -> bool {
    function.attributes.has("mustprogress") || function.attributes.has("willreturn")
}

impl Frame<'_, '_> {
    /// Counts the function's loops, and those that must make progress.
    pub(super) fn count_loops(&mut self) {
        let loops = loops(self.function);
        self.lowering.loops += loops.len();
        self.lowering.marked_loops += loops.values().filter(|is_marked| **is_marked).count();
        self.lowering.has_marked_function |= must_progress(self.function);
    }

    /// Whether a loop that OLD lets run for ever seems to have been marked: by its name, or by the numbers of each kind.
    pub(super) fn marks_more_loops(&self, old: &Function) -> bool {
        let [old, new] = [old, self.function].map(loops);
        let count = |loops: &FxHashMap<&str, bool>, marked| loops.values().filter(|own| **own == marked).count();
        new.iter().any(|(name, is_marked)| *is_marked && old.get(name) == Some(&false))
            || (count(&new, true) > count(&old, true) && count(&new, false) < count(&old, false))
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
