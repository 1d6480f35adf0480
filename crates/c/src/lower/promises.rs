//! Promises that are undefined to break, and that equiv cannot check.
//!
//! Taking one as kept only makes a function defined on more inputs. That cannot spoil a proof if the function is the
//! one that is refined, so there it only rules out counterexamples. In the other function it is unsupported.

use equiv_ir::{self as ir, Fault, FaultKind, Module, Op};

use super::Frame;
use super::shapes::contains;
use crate::tree::{FunctionId, Place, PlaceKind};
use crate::types::{Int, Type};

/// The fault of a `_Bool` in the caller's memory, which is taken to hold values of its types.
pub(super) const INVALID_BOOL: &str = "a `_Bool` that is neither 0 nor 1";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Promise {
    Restrict,
    Alignment,
    Purity,
}

impl Promise {
    const ALL: [Self; 3] = [Self::Restrict, Self::Alignment, Self::Purity];

    fn text(self) -> &'static str {
        match self {
            Self::Restrict => "restrict on something other than a parameter",
            Self::Alignment => "__builtin_assume_aligned",
            Self::Purity => "a const or pure attribute that the function may not keep",
        }
    }

    fn of(callee: &ir::Extern) -> Option<Self> {
        Self::ALL.into_iter().find(|promise| promise.text() == callee.name)
    }
}

/// Whether a module rests on an assumption that [`distrust`] would withdraw.
pub(super) fn has_promises(module: &Module) -> bool {
    module.externs.values().any(|callee| Promise::of(callee).is_some())
}

/// Makes it unsupported to rely on a promise. `puns_bools` says that bytes of another type may be read as a `_Bool`.
pub(crate) fn distrust(module: &mut Module, puns_bools: bool) {
    let writes = module.functions.values().flat_map(ir::Function::insts).any(|inst| match inst.op {
        Op::CallExtern(callee) => !module.externs[callee].isolated,
        _ => matches!(inst.op, Op::Store | Op::MemCopy | Op::MemSet),
    });
    let blocks = module.functions.values_mut().flat_map(|function| function.blocks.values_mut());
    for inst in blocks.flat_map(|block| &mut block.insts) {
        match &mut inst.op {
            Op::Check(fault) if puns_bools && fault.kind == FaultKind::Excluded && &*fault.message == INVALID_BOOL => {
                *fault =
                    Fault::new(FaultKind::Unsupported, "a `_Bool` whose byte may have been written as another type");
            }
            // Only a write can break `restrict`.
            Op::CallExtern(callee)
                if let Some(promise) = Promise::of(&module.externs[*callee])
                    && (writes || promise != Promise::Restrict) =>
            {
                inst.op = Op::Check(Fault::new(FaultKind::Unsupported, promise.text()));
            }
            _ => {}
        }
    }
}

impl Frame<'_, '_> {
    /// Emits a call on which no counterexample may rest. Its argument is false, so that it can become a failed check.
    pub(super) fn note_promise(&mut self, promise: Promise) {
        let (mut marker, unit) = (ir::Extern::new(promise.text(), ir::Chooser::Unseen), self.types().unit());
        (marker.pure, marker.isolated) = (true, true);
        self.call_extern(marker, &[self.flag(false)], unit);
    }

    pub(super) fn note_place(&mut self, place: &Place) {
        match &place.kind {
            PlaceKind::Local(id) if self.body.parameters.contains(id) => {}
            _ if place.ty.qualifiers.restrict => self.note_promise(Promise::Restrict),
            PlaceKind::Member { record, .. } if self.program.records.is_union(&record.ty) => {
                self.lowering.puns_bools |= self.holds_bool(&place.ty);
            }
            _ => {}
        }
    }

    pub(super) fn note_conversion(&mut self, from: &Type, to: &Type) {
        let [from, to] = [from, to].map(|ty| ty.pointee().map(Type::unqualified));
        self.lowering.puns_bools |= from != to && [from, to].iter().flatten().any(|ty| self.holds_bool(ty));
    }

    fn holds_bool(&self, ty: &Type) -> bool {
        contains(&self.program.records, ty, &|part| part.int() == Some(Int::BOOL))
    }

    pub(super) fn note_purity(&mut self, id: FunctionId) {
        let traits = &self.program.functions[id.0].traits;
        let effects = self.lowering.unit.analysis.of_callee(self.program, &crate::tree::Callee::Function(id));
        let acts = effects.is_observed || !effects.writes.is_empty();
        if (traits.has_no_effect && acts) || (traits.ignores_memory && (acts || !effects.reads.is_empty())) {
            self.note_promise(Promise::Purity);
        }
    }
}
