//! The function that is asked for, with its preconditions.

use equiv_ir::{FunctionId, Op, Sharing};

use super::function::{Lowering, Typed};
use super::types::Property;
use super::{Instance, Unit};
use crate::Lowered;
use crate::items::{Db, DefId};
use crate::source::Sources;
use crate::ty::{Kind, Ty};

/// How deep in the inputs to look for arrays whose length is a parameter.
const MAX_FIELD_DEPTH: u32 = 6;

/// Lowers `root`, and each of `assumptions`, which are functions with the same parameters.
pub(crate) fn lower_entry(db: &Db, sources: &Sources, root: DefId, assumptions: &[DefId]) -> Lowered {
    let item = db.identity(Kind::Item, root);
    let (mut unit, (entry, assumptions)) = Unit::build(db, Some(sources), root, |unit| {
        let entry = unit.entry(root, item);
        let assumed = |&id| unit.function(Instance::Assumption(Ty::new(Kind::Item(id), item.args())));
        (entry, assumptions.iter().map(assumed).collect::<Vec<_>>())
    });
    unit.fold_constants();
    let (entry, compiles) = unit.settle_constants(entry);
    unit.module.variables = db.variables().into_iter().map(|id| db.path(id)).collect();
    if unit.hides_own_code {
        unit.module.globals.values_mut().for_each(|global| global.sharing = Sharing::Public);
    }
    if let Some(reason) = unit.spoiled.take().or_else(|| unit.raw_pointers.hazard()) {
        let span = unit.module.functions[entry].span;
        unit.give_up(entry, &reason, span);
    }
    Lowered { module: unit.module, function: entry, assumptions, compiles }
}

impl Unit<'_> {
    fn entry(&mut self, root: DefId, item: Ty) -> FunctionId {
        let signature = self.signature(Instance::Item(item));
        let (inputs, output) = signature.split_last();
        let is_hidden =
            self.db.type_of(root).split_last().1.find(&mut |ty| matches!(ty.kind(), Kind::Hidden(_))).is_some();
        self.open_signature(if is_hidden { inputs } else { signature.args() });
        self.first = Some(Instance::Item(item));
        let inner = self.function(Instance::Item(item));
        let exposes_model = !is_hidden && self.exposes_model(inputs, &[output]);
        self.lengths_are_assumed = inputs.iter().all(|&ty| self.can_assume_lengths(ty, MAX_FIELD_DEPTH));
        if !is_hidden && !exposes_model && !self.has(Ty::tuple(inputs), Property::HoldsOpenLength) {
            return inner;
        }
        let shown = if is_hidden { Kind::Unknown.into() } else { output };
        let id = self.declare(format!("{} (entry)", self.db.instance_name(item)), item, Ty::function(inputs, shown));
        let mut lowering = Lowering::without_body(self, id, shown);
        let args: Vec<Typed> = lowering.params(inputs);
        if exposes_model {
            // A proof covers more states than there are, and stands. This keeps a counterexample from being trusted.
            lowering.unseen_literal("the private state of a type of std", Ty::unit());
        }
        for &arg in &args {
            let place = lowering.place_of(arg);
            lowering.assume_lengths(&place, MAX_FIELD_DEPTH);
        }
        let values: Vec<_> = args.iter().map(|arg| arg.value).collect();
        let result = Typed { value: lowering.emit(Op::Call(inner), &values, output), ty: output };
        // The caller sees only what the returned type does, which its fields alone do not tell.
        let result = if is_hidden { lowering.convert_unseen(result, shown) } else { result.value };
        lowering.builder.ret(result);
        lowering.finish();
        id
    }
}
