//! Whether a type of OLD and one of NEW mean the same, so that their values can be compared without a guess.

use equiv_ir::{Field, SeqKind, Signature, StructType, Type, TypeId, Types};
use rustc_hash::FxHashSet;

use super::types::variants;

/// The two parts that do not line up, if any.
pub(super) fn mismatch(types: &Types, old: TypeId, new: TypeId) -> Option<(TypeId, TypeId)> {
    let mut assumed = FxHashSet::default();
    let mut pending = vec![(old, new, false)];
    while let Some((old, new, in_memory)) = pending.pop() {
        if old == new || !assumed.insert((old, new, in_memory)) {
            continue;
        }
        let alike = match (&types[old], &types[new]) {
            (Type::Ptr(Some(old)), Type::Ptr(Some(new))) => {
                pending.push((old.ty, new.ty, true));
                continue;
            }
            (Type::Struct(old), Type::Struct(new)) if in_memory => {
                let shared = shared_fields(old, new);
                pending.extend(shared.iter().map(|(old, new)| (old.ty, new.ty, true)));
                if shared.iter().all(|(old, new)| old.offset == new.offset) {
                    continue;
                }
                false
            }
            (Type::Seq(old), Type::Seq(new)) if in_memory => {
                pending.push((old.element, new.element, true));
                continue;
            }
            _ if in_memory => continue,
            (Type::Ptr(_), Type::Ptr(_)) => true,
            (&Type::Ref(old), &Type::Ref(new)) => can_grow(&types[old]) || !can_grow(&types[new]),
            (Type::Seq(old), Type::Seq(new)) => borrowed(old.kind) == borrowed(new.kind),
            (Type::Struct(old), Type::Struct(new)) if is_retagged(old, new) => true,
            (old @ Type::Struct(_), new @ Type::Struct(_)) | (old @ Type::Enum(_), new @ Type::Enum(_)) => {
                names(old) == names(new)
            }
            (old, new) => old == new,
        };
        if !alike {
            return Some((old, new));
        }
        pending.extend(types.parts(old).into_iter().zip(types.parts(new)).map(|(old, new)| (old, new, false)));
    }
    None
}

/// Memory has no types, so all that matters there is that no field of a struct has moved.
fn shared_fields<'a>(old: &'a StructType, new: &'a StructType) -> Vec<(&'a Field, &'a Field)> {
    let named = old.fields.iter().filter(|field| old.name == new.name && !field.name.is_empty());
    named.filter_map(|field| Some((field, new.fields.iter().find(|other| other.name == field.name)?))).collect()
}

/// Whether two structs that are laid out in memory differ only in their names.
fn is_retagged(old: &StructType, new: &StructType) -> bool {
    let same =
        |(old, new): (&Field, &Field)| old.offset.is_some() && (&old.name, old.offset) == (&new.name, new.offset);
    !old.fields.is_empty() && old.fields.len() == new.fields.len() && old.fields.iter().zip(&new.fields).all(same)
}

fn can_grow(ty: &Type) -> bool {
    matches!(ty, Type::Seq(seq) if seq.kind != borrowed(seq.kind))
}

fn borrowed(kind: SeqKind) -> SeqKind {
    match kind {
        SeqKind::Vec => SeqKind::Slice,
        SeqKind::String => SeqKind::Str,
        other => other,
    }
}

/// The names of a struct or enum, of each variant, and of each field, with the number of fields under each.
fn names(ty: &Type) -> Vec<(&str, usize)> {
    let Some((name, variants)) = variants(ty) else { return Vec::new() };
    let mut names = vec![(name, variants.len())];
    for variant in variants {
        names.push((&variant.name, variant.fields.len()));
        names.extend(variant.fields.iter().map(|field| (field.name.as_str(), 0)));
    }
    names
}

pub(super) fn all(types: &Types, old: &[TypeId], new: &[TypeId]) -> bool {
    old.len() == new.len() && old.iter().zip(new).all(|(&old, &new)| mismatch(types, old, new).is_none())
}

/// The name of a parameter that both have, at different positions.
pub(super) fn moved_parameter<'a>(old: &'a Signature, new: &Signature) -> Option<&'a str> {
    let renamed = old.params.iter().zip(&new.params).filter(|(old, new)| old.name != new.name);
    let mut names = renamed.map(|(old, _)| old.name.as_str()).filter(|name| !matches!(*name, "" | "_"));
    names.find(|name| new.params.iter().any(|param| param.name == *name))
}

/// Whether two functions can be given the same arguments, and their results compared, as they are.
pub(super) fn signatures(types: &Types, old: &Signature, new: &Signature) -> bool {
    let list = |signature: &Signature| -> Vec<TypeId> {
        signature.params.iter().map(|param| param.ty).chain([signature.result]).collect()
    };
    let same_aliasing = old.params.iter().zip(&new.params).all(|(old, new)| old.may_alias == new.may_alias);
    all(types, &list(old), &list(new)) && same_aliasing && moved_parameter(old, new).is_none()
}

/// Says how two types fail to line up.
pub(super) fn describe(types: &Types, (old, new): (TypeId, TypeId)) -> String {
    let (old, new) = (types.name(old).to_string(), types.name(new).to_string());
    if old == new { format!("the definition of `{old}` has changed") } else { format!("`{old}` has become `{new}`") }
}
