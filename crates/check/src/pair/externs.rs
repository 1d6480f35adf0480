//! Makes the externs that are the same operation one extern.

use equiv_ir::{Chooser, Extern, ExternId, Module, Op, Table, Type, TypeId, Types};
use rustc_hash::FxHashMap;

use super::line_up;
use crate::Side;

/// The calls to externs of one name.
struct Namesakes {
    /// The most that either side allows it to do.
    declared: Extern,
    uses: Vec<Use>,
}

/// A list of argument and result types that an extern is called at.
struct Use {
    types: Vec<TypeId>,
    first_by: Side,
    unified: ExternId,
}

/// Externs unify by name. Unseen code may be generic, so at types that do not line up it is another operation.
pub(super) fn unify(module: &mut Module, sides: &Table<equiv_ir::FunctionId, Side>) -> Result<(), String> {
    let before = std::mem::take(&mut module.externs);
    let mut by_name: FxHashMap<&str, Namesakes> = FxHashMap::default();
    for own in before.values() {
        let new = || Namesakes { declared: own.clone(), uses: Vec::new() };
        let declared = &mut by_name.entry(&own.name).or_insert_with(new).declared;
        declared.pure &= own.pure;
        declared.isolated &= own.isolated;
        if declared.returns != own.returns {
            declared.returns = Some(false);
        }
        if own.chooser == Chooser::Unseen {
            declared.chooser = Chooser::Unseen;
        }
    }
    for (function, &side) in module.functions.values_mut().zip(sides.values()) {
        for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
            if let Op::CallExtern(callee) = &mut inst.op
                && let Some(namesakes) = by_name.get_mut(&*before[*callee].name)
            {
                let at = inst.args.iter().chain([&inst.result]).map(|&value| function.values[value].ty).collect();
                *callee = namesakes.at_types(&module.types, at, side, &mut module.externs)?;
            }
        }
    }
    Ok(())
}

impl Namesakes {
    fn at_types(
        &mut self,
        types: &Types,
        at: Vec<TypeId>,
        side: Side,
        externs: &mut Table<ExternId, Extern>,
    ) -> Result<ExternId, String> {
        if let Some(known) = self.uses.iter().find(|known| line_up::all(types, &known.types, &at)) {
            return Ok(known.unified);
        }
        let mut declared = self.declared.clone();
        let unified = match self.uses.first() {
            None => externs.push(declared),
            Some(first) if declared.chooser == Chooser::Caller => {
                let others = self.uses.iter().filter(|known| known.first_by != side);
                let pairs = others.flat_map(|known| known.types.iter().zip(&at));
                let mut mismatches = pairs.filter_map(|(&old, &new)| line_up::mismatch(types, old, new));
                let is_number = |ty: TypeId| matches!(types[ty], Type::Int(_) | Type::Float(_) | Type::Ptr(_));
                if let Some(parts) = mismatches.find(|&(old, new)| !is_number(old) && !is_number(new)) {
                    let why = line_up::describe(types, parts);
                    return Err(format!("the calls to `{}` do not line up: {why}", declared.name));
                }
                first.unified
            }
            Some(_) => {
                declared.name = format!("{} (at other types, {})", declared.name, self.uses.len());
                externs.push(declared)
            }
        };
        self.uses.push(Use { types: at, first_by: side, unified });
        Ok(unified)
    }
}
