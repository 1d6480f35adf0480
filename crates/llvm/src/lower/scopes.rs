//! Metadata that makes more runs undefined than equiv models.
//!
//! OLD may then be undefined where it seems not to be, so no counterexample may pass such an instruction; and NEW may
//! be, so no proof may. Alias scopes are the exception. Each access in a scope becomes an event, and where the two
//! sides have the same events, NEW breaks a scope's promise only if OLD does.

use equiv_ir::{self as ir, Value};

use super::{Flow, Frame, unsupported};
use crate::analysis::Access;
use crate::ast::{Attribute, Attributes, Opcode, Operand, Operation, Value as Constant};

fn is_scope(flag: &Attribute) -> bool {
    matches!(flag.name.as_str(), "!alias.scope" | "!noalias")
}

impl<'a> Frame<'a, '_> {
    /// Whether both versions of the function have alias scopes.
    pub(super) fn shares_scopes(&self) -> bool {
        [Some(self.function), self.lowering.counterpart(self.function)].into_iter().all(|function| {
            function.is_some_and(|function| function.insts().any(|inst| inst.operation.flags.0.iter().any(is_scope)))
        })
    }

    pub(super) fn check_metadata(&mut self, operation: &Operation) -> Flow<()> {
        let is_access = matches!(operation.opcode, Opcode::Load(_) | Opcode::Store)
            || operation.direct_call().is_some_and(|(name, _)| name.starts_with("llvm."));
        let is_traced = |flag: &Attribute| self.traces_scopes && is_access && is_scope(flag);
        let mut flags = operation.flags.0.iter();
        let Some(metadata) = flags.find(|flag| flag.name.starts_with('!') && !is_traced(flag)) else { return Ok(()) };
        let what = format!("the metadata `{}`", metadata.name);
        if !self.lowering.is_old() {
            return unsupported(what);
        }
        let unit = self.lowering.module.types.unit();
        self.uninterpreted(&what, &[], unit);
        Ok(())
    }

    pub(super) fn trace_scopes(&mut self, flags: &Attributes, access: Access, address: Value, size: Value) {
        let scopes: Vec<String> = flags
            .0
            .iter()
            .filter(|flag| is_scope(flag))
            .map(|flag| format!("{} {:?}", flag.name, flag.words))
            .collect();
        if !scopes.is_empty() {
            let verb = if access.write { "write" } else { "read" };
            self.scope_event(format!("a {verb} under {}", scopes.join(", ")), &[address, size]);
        }
    }

    /// Each run of a declaration starts its scope afresh.
    pub(super) fn declare_scope(&mut self, arguments: &[Operand]) -> Flow<()> {
        match arguments.first().map(|argument| &argument.value) {
            Some(Constant::Scopes(words)) => self.scope_event(format!("alias scope {}", words.join(" ")), &[]),
            _ if self.traces_scopes => return unsupported("this declaration of an alias scope"),
            _ => {}
        }
        Ok(())
    }

    fn scope_event(&mut self, name: String, arguments: &[Value]) {
        if self.traces_scopes {
            let (mut event, unit) = (ir::Extern::new(name, ir::Chooser::Unseen), self.lowering.module.types.unit());
            event.isolated = true;
            self.call_extern(event, arguments, unit);
        }
    }
}
