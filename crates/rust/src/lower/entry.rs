//! The function that is asked for, with its preconditions.

use equiv_ir::{FunctionId, Module, Op};

use super::function::{Lowering, Typed};
use super::{Instance, Unit};
use crate::items::{Db, DefId, DefKind, Storage};
use crate::source::Sources;
use crate::ty::{Kind, Ty};

/// Lowers `root`, and each of `assumptions`, which are functions with the same parameters.
pub(crate) fn lower_entry(
    db: &Db,
    sources: &Sources,
    root: DefId,
    assumptions: &[DefId],
) -> (Module, FunctionId, Vec<FunctionId>) {
    let item = db.identity(Kind::Item, root);
    let (mut unit, (entry, assumptions)) = Unit::build(db, Some(sources), root, |unit| {
        let entry = unit.entry(root, item);
        let assumed = |&id| unit.function(Instance::Assumption(Ty::new(Kind::Item(id), item.args())));
        (entry, assumptions.iter().map(assumed).collect::<Vec<_>>())
    });
    unit.fold_constants();
    let is_variable = |&id: &DefId| matches!(db.def(id).kind, DefKind::Const { storage: Storage::StaticMut, .. });
    unit.module.variables = db.all().filter(is_variable).map(|id| db.path(id)).collect();
    if let Some(reason) = unit.spoiled.take().or_else(|| unit.raw_pointers.hazard()) {
        let span = unit.module.functions[entry].span;
        unit.give_up(entry, &reason, span);
    }
    (unit.module, entry, assumptions)
}

impl Unit<'_> {
    fn entry(&mut self, root: DefId, item: Ty) -> FunctionId {
        let signature = self.signature(Instance::Item(item));
        let (inputs, output) = signature.split_last();
        let is_hidden =
            self.db.type_of(root).split_last().1.find(&mut |ty| matches!(ty.kind(), Kind::Hidden(_))).is_some();
        self.open_signature(if is_hidden { inputs } else { signature.args() });
        let inner = self.function(Instance::Item(item));
        if !is_hidden {
            return inner;
        }
        let shown = Kind::Unknown.into();
        let id = self.declare(format!("{} (entry)", self.db.instance_name(item)), item, Ty::function(inputs, shown));
        let mut lowering = Lowering::without_body(self, id, shown);
        let args: Vec<Typed> = lowering.params(inputs);
        let values: Vec<_> = args.iter().map(|arg| arg.value).collect();
        let result = Typed { value: lowering.emit(Op::Call(inner), &values, output), ty: output };
        // The caller sees only what the returned type does, which its fields alone do not tell.
        let result = lowering.convert_unseen(result, shown);
        lowering.builder.ret(result);
        lowering.finish();
        id
    }
}
