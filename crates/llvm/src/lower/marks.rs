//! Where memory may hold `undef`, and not only poison.
//!
//! Memory says only whether a bit is defined, so the bit's own value tells the two apart: `undef` is undefined zeros,
//! and poison is undefined ones. The caller and externs are taken to leave no `undef`, so in what they wrote last the
//! marks mean nothing, and every undefined bit is poison.

use equiv_ir::{FaultKind, Sharing, Value, Variable};

use super::Frame;
use super::calls::Site;
use crate::analysis::{Access, MemoryEffects, Origin};
use crate::ast::{Operand, Operation};

/// The message of a check that finds out whether [`Undef::leaks`] holds.
pub(super) const LEAK: &str = "`undef` that is written outside the function's own stack";

/// How far `undef` spreads in a function and all that it calls.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Undef {
    /// A pointer of unknown origin may reach it.
    pub strays: bool,
    /// It may be written outside the writer's stack, and so be read back from anywhere.
    pub leaks: bool,
    /// It may be copied to memory that the caller can see.
    pub is_copied_out: bool,
    /// It is followed bit by bit, so poison must be marked wherever it is stored.
    pub is_masked: bool,
}

impl<'a> Frame<'a, '_> {
    /// Gives each stack object that is lent to an extern a flag: whether that extern was the last to write to it.
    pub(super) fn declare_loans(&mut self) {
        let mut is_lent_elsewhere = false;
        for operation in self.function.insts().map(|inst| &inst.operation) {
            let captured = self.origins.captured_by(operation, self.lowering.file);
            if !self.calls_writing_extern(operation) {
                is_lent_elsewhere |= captured.iter().any(|origin| matches!(origin, Origin::Stack(_)));
                continue;
            }
            for origin in operation.operands.iter().flat_map(|argument| self.origins.of(argument)).collect::<Vec<_>>() {
                if let Origin::Stack(name) = origin
                    && self.loans.iter().all(|(known, _)| *known != name)
                {
                    let flag = self.flag(false);
                    self.loans.push((name, flag));
                }
            }
        }
        self.lowering.found.strays |= is_lent_elsewhere;
    }

    fn calls_writing_extern(&self, operation: &Operation) -> bool {
        let name = operation.direct_call().map(|call| call.0).filter(|name| !name.starts_with("llvm."));
        let callee = name.and_then(|name| self.lowering.file.function(name));
        callee.is_some_and(|callee| callee.blocks.is_empty() && MemoryEffects::of(&callee.attributes).arguments.write)
    }

    fn loan(&self, origin: Origin) -> Option<Variable> {
        self.loans.iter().find(|(name, _)| origin == Origin::Stack(name)).map(|(_, flag)| *flag)
    }

    /// Notes that an extern may have written all of each object that it was plainly given.
    pub(super) fn note_loans(&mut self, site: &Site<'a>) {
        for (argument, own) in &site.arguments {
            let origins = Vec::from_iter(self.origins.of(argument));
            if let [origin] = origins[..]
                && let Some(flag) = self.loan(origin)
                && MemoryEffects::of(&site.attributes).arguments.and(Access::allowed_by(own)).write
            {
                self.builder.set(flag, self.yes);
            }
        }
    }

    /// Notes that a stack object is filled afresh.
    pub(super) fn end_loan(&mut self, name: &str) {
        self.loan(Origin::Stack(name)).into_iter().for_each(|flag| self.builder.set(flag, self.no));
    }

    /// Notes that `undef` is written through a pointer, if `happens` holds.
    pub(super) fn note_undef_at(&mut self, pointer: &'a Operand, happens: Value) {
        let origins = self.origins.of(pointer);
        for (name, flag) in self.loans.clone() {
            if origins.contains(&Origin::Stack(name)) || origins.contains(&Origin::Unknown) {
                let before = self.builder.get(flag);
                let after = self.unless(before, happens);
                self.builder.set(flag, after);
            }
        }
        match (self.is_on_stack(pointer), self.lowering.known.leaks) {
            (true, _) => {}
            (false, true) => self.raise(self.has_leaked, happens),
            (false, false) => self.forbid(happens, FaultKind::Unsupported, LEAK),
        }
    }

    /// Notes that bytes which may be `undef` are written here. If the caller can see them, poison must be told from
    /// them everywhere.
    pub(super) fn note_copy_of_undef(&mut self, pointer: &'a Operand) {
        self.lowering.found.is_copied_out |= !self.is_on_stack(pointer);
        self.note_undef_at(pointer, self.yes);
    }

    /// Notes a call of a function with a body, which may leave `undef` in all that it reaches.
    pub(super) fn note_callee_undef(&mut self) {
        if self.lowering.known.leaks {
            self.builder.set(self.has_leaked, self.yes);
            self.loans.iter().for_each(|(_, flag)| self.builder.set(*flag, self.no));
        }
    }

    pub(super) fn is_on_stack(&self, pointer: &'a Operand) -> bool {
        self.origins.of(pointer).iter().all(|origin| matches!(origin, Origin::Stack(_)))
    }

    /// Whether `undef` may be at a pointer though none has leaked.
    pub(super) fn is_marked(&self, pointer: &'a Operand) -> bool {
        self.origins.of(pointer).into_iter().any(|origin| match origin {
            Origin::Stack(_) => true,
            Origin::Global(name) => {
                self.lowering.file.global(name).is_some_and(|global| global.has_undef)
                    && self.lowering.sharing(name) == Sharing::Constant
            }
            Origin::Param(_) if !self.is_called => false,
            Origin::Param(_) | Origin::Unknown => self.lowering.known.strays,
        })
    }

    /// Whether the marks at a pointer mean anything now.
    pub(super) fn marks_hold(&mut self, pointer: &'a Operand) -> Value {
        if !self.is_marked(pointer) {
            return if self.lowering.known.leaks { self.builder.get(self.has_leaked) } else { self.no };
        }
        let loans: Option<Vec<Variable>> = self.origins.of(pointer).into_iter().map(|own| self.loan(own)).collect();
        let Some(loans) = loans else { return self.yes };
        let is_overwritten = loans.into_iter().fold(self.yes, |all, flag| {
            let own = self.builder.get(flag);
            self.and(all, own)
        });
        self.not(is_overwritten)
    }

    /// Whether a store must mark poison wherever it goes.
    pub(super) fn marks_everywhere(&self) -> bool {
        self.lowering.module.marks_poison || self.lowering.known.leaks || self.lowering.known.is_masked
    }
}
