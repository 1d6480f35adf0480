//! Gives both sides the variants that only one has, in enums that no input holds, such as an error type.
//!
//! A side never makes a variant that it lacks, so its behaviour is as before, and the two results can be compared.

use equiv_ir::{EnumType, GlobalData, Op, Sharing, Type, TypeId, Types, Variant};
use rustc_hash::FxHashSet;

use super::Version;
use super::types::TypeMap;
use crate::Side;

/// An enum that has been given variants on one side.
pub(super) struct Extended {
    /// Its id in OLD's module and in NEW's.
    ids: [TypeId; 2],
    side: Side,
    added: Vec<String>,
}

/// The enums that come only from the function's own code, and whose name no other type has.
fn made_inside(version: &Version) -> Vec<(TypeId, EnumType)> {
    let module = &version.module;
    let outside = outside_types(version);
    let enums =
        module.types.iter().filter_map(|(id, ty)| if let Type::Enum(sum) = ty { Some((id, sum)) } else { None });
    let enums: Vec<(TypeId, &EnumType)> = enums.collect();
    let is_only = |sum: &EnumType| enums.iter().filter(|(_, other)| other.name == sum.name).count() == 1;
    enums.iter().filter(|(id, sum)| !outside.contains(id) && is_only(sum)).map(|&(id, sum)| (id, sum.clone())).collect()
}

/// The types of all that the caller or an extern supplies or sees, besides the result.
fn outside_types(version: &Version) -> FxHashSet<TypeId> {
    let module = &version.module;
    let mut pending: Vec<TypeId> =
        module.functions[version.function].signature.params.iter().map(|param| param.ty).collect();
    for global in module.globals.values() {
        match global.data {
            GlobalData::Value { initialiser: Some(_), .. } if global.sharing == Sharing::Constant => {}
            GlobalData::Value { ty, .. } => pending.push(ty),
            GlobalData::Memory { .. } => {}
        }
    }
    for function in module.functions.values() {
        let calls = function.insts().filter(|inst| matches!(inst.op, Op::CallExtern(_)));
        pending.extend(
            calls.flat_map(|call| call.args.iter().chain([&call.result])).map(|&value| function.values[value].ty),
        );
    }
    let mut found = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        if found.insert(ty) {
            pending.extend(module.types.parts(ty));
        }
    }
    found
}

/// Adds the missing variants to the side that lacks them. Their fields have no types until [`Extended::complete`].
pub(super) fn extend(old: &mut Version, new: &mut Version) -> Vec<Extended> {
    let (theirs, mut extended) = (made_inside(new), Vec::new());
    for (old_id, old_sum) in made_inside(old) {
        let Some((new_id, new_sum)) = theirs.iter().find(|(_, sum)| sum.name == old_sum.name) else { continue };
        let (side, added) = match (missing(&old_sum, new_sum), missing(new_sum, &old_sum)) {
            (added, removed) if !added.is_empty() && removed.is_empty() => (Side::Old, added),
            (added, removed) if added.is_empty() && !removed.is_empty() => (Side::New, removed),
            // Where each side lacks a variant, one may only have been renamed.
            _ => continue,
        };
        let (types, id, mut sum) = match side {
            Side::Old => (&mut old.module.types, old_id, old_sum),
            Side::New => (&mut new.module.types, *new_id, new_sum.clone()),
        };
        extended.push(Extended {
            ids: [old_id, *new_id],
            side,
            added: added.iter().map(|variant| variant.name.clone()).collect(),
        });
        for mut variant in added {
            variant.fields.iter_mut().for_each(|field| field.ty = types.unit());
            sum.variants.push(variant);
        }
        types.define(id, Type::Enum(sum));
    }
    extended
}

/// The variants of `other` that `own` lacks.
fn missing(own: &EnumType, other: &EnumType) -> Vec<Variant> {
    other
        .variants
        .iter()
        .filter(|variant| own.variants.iter().all(|known| known.name != variant.name))
        .cloned()
        .collect()
}

impl Extended {
    /// Gives the added variants their fields' types, once NEW's types have been imported.
    pub fn complete(&self, types: &mut Types, imported: &TypeMap) {
        let (old, new) = (self.ids[0], imported.get(self.ids[1]));
        let (own, other) = if self.side == Side::Old { (old, new) } else { (new, old) };
        let (Type::Enum(mut sum), Type::Enum(other)) = (types[own].clone(), &types[other]) else { return };
        for variant in sum.variants.iter_mut().filter(|variant| self.added.contains(&variant.name)) {
            if let Some(real) = other.variants.iter().find(|real| real.name == variant.name) {
                variant.clone_from(real);
            }
        }
        types.define(own, Type::Enum(sum));
    }
}
