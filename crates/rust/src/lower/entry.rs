//! The function that is asked for, with its preconditions.

use equiv_ir::{FaultKind, FunctionId, Module, Op};

use super::function::{Lowering, Typed};
use super::{Instance, Unit};
use crate::items::{Db, DefId, DefKind, Storage};
use crate::source::Sources;
use crate::ty::{Kind, Ty, has};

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
        let has_generic_length =
            |ty: &Ty| ty.without_refs().kind() == Kind::Array && ty.without_refs().arg(1).has(has::PARAM);
        let inner = self.function(Instance::Item(item));
        if !is_hidden && !inputs.iter().any(has_generic_length) {
            return inner;
        }
        let shown = if is_hidden { Kind::Unknown.into() } else { output };
        let id = self.declare(format!("{} (entry)", self.db.instance_name(item)), item, Ty::function(inputs, shown));
        let mut lowering = Lowering::without_body(self, id, shown);
        let args: Vec<Typed> = lowering.params(inputs);
        args.iter().filter(|arg| has_generic_length(&arg.ty)).for_each(|&arg| lowering.assume_length(arg));
        let values: Vec<_> = args.iter().map(|arg| arg.value).collect();
        let result = Typed { value: lowering.emit(Op::Call(inner), &values, output), ty: output };
        // The caller sees only what the returned type does, which its fields alone do not tell.
        let result = if is_hidden { lowering.convert_unseen(result, shown) } else { result.value };
        lowering.builder.ret(result);
        lowering.finish();
        id
    }
}

impl Lowering<'_, '_> {
    /// Leaves out the inputs on which an array is not as long as its const parameter says.
    fn assume_length(&mut self, array: Typed) {
        let mut place = self.place_of(array);
        while let Kind::Ref(_) = place.ty.kind() {
            place = self.deref(&place, place.ty.arg(0));
        }
        let items = self.read(&place);
        let actual = self.emit(Op::SeqLen, &[items], Ty::usize());
        let declared = self.const_argument(place.ty.arg(1), Ty::usize());
        let holds = self.compare(equiv_ir::Compare::Eq, actual, declared);
        self.builder.check(holds, FaultKind::Excluded, "an array has the length of its type");
    }
}
