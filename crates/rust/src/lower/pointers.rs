//! Raw pointers are opaque values, which is sound only as long as they do not tell what references leave out.
//!
//! A write through one can change a value while its owner looks; and an address can tell apart two shared references
//! that are the same value in the IR. A module in which either may happen is not trusted.

use super::function::Lowering;
use super::types::Property;
use crate::ty::{Kind, Ty, has};

/// The last segments of operations that depend on an address itself.
const SEES_ADDRESS: &str = "eq ne lt le gt ge cmp partial_cmp addr_eq addr expose_provenance offset_from offset_from_unsigned \
    byte_offset_from align_offset is_aligned hash fmt contains transmute";

/// What the externs of a module do with raw pointers.
#[derive(Default)]
pub(super) struct RawPointers {
    /// Whether one may be made from a mutable reference, and whether unsafe code may write through one.
    lent: bool,
    pub written: bool,
    /// Whether one may be made from any reference, and whether an address may be looked at.
    shared: bool,
    compared: bool,
    /// Whether one may be passed on unnoticed, as a number or in a static.
    pub may_travel: bool,
    /// Whether the functions that keep their unsafe code to themselves are taken as externs, inside which none of this matters.
    pub are_hidden: bool,
}

impl RawPointers {
    /// Whether to lower everything again, with raw pointers hidden.
    pub(super) fn start_hiding(&mut self) -> bool {
        let starts = self.hazard().is_some() && !self.are_hidden;
        if starts {
            *self = RawPointers {
                are_hidden: true,
                may_travel: self.may_travel || self.compared,
                ..RawPointers::default()
            };
        }
        starts
    }

    pub(super) fn hazard(&self) -> Option<String> {
        let writes = (self.lent && self.written).then_some("writes through raw pointers");
        writes.or((self.shared && self.compared).then_some("the addresses of references")).map(str::to_owned)
    }
}

impl Lowering<'_, '_> {
    /// Whether an extern depends on how its types are laid out, but runs none of their code.
    pub(super) fn only_sees_memory(&self, callee: Ty, inputs: &[Ty]) -> bool {
        let is_pointer = |ty: &Ty| matches!(ty.without_refs().kind(), Kind::Ptr(_));
        match callee.kind() {
            Kind::Foreign(name) if name == "as" => {
                inputs.iter().all(|ty| matches!(ty.kind(), Kind::Ref(_) | Kind::Ptr(_)))
            }
            Kind::Foreign(name) => name == "size_of" || name == "*" && inputs.iter().all(is_pointer),
            Kind::Item(id) => self.unit.db.def(id).in_model && inputs.first().is_some_and(is_pointer),
            _ => false,
        }
    }

    pub(super) fn note_raw_pointers(&mut self, callee: Ty, inputs: &[Ty], output: Ty, is_pure: bool) {
        let path = match callee.kind() {
            Kind::Item(id) => self.unit.db.exact_path(id),
            Kind::Foreign(name) => name.to_string(),
            _ => return,
        };
        let name = path.rsplit([':', '.']).next().and_then(|last| last.split(['@', '<']).next()).unwrap_or_default();
        let is_pointer = |ty: Ty| match ty.kind() {
            Kind::Foreign(name) => name.as_str().starts_with("std::ptr::"),
            kind => matches!(kind, Kind::Ptr(_)) || self.unit.db.std_type(ty) == "NonNull",
        };
        let is_about_pointers = ["::ptr::", "_ptr", "Pointer"].iter().any(|word| path.contains(word));
        let makes = is_about_pointers || output.find(&mut |ty| is_pointer(ty)).is_some();
        let may_be_pointer = |ty: &Ty| is_pointer(ty.without_refs()) || ty.without_refs().kind() == Kind::Unknown;
        let takes = inputs.iter().any(may_be_pointer);
        let shares = inputs.iter().any(|ty| matches!(ty.kind(), Kind::Ref(_)) && !may_be_pointer(ty));
        let looks = SEES_ADDRESS.split_whitespace().any(|known| known == name) || name == "as" && output.is_scalar();
        let lends = inputs.iter().any(|&ty| self.unit.has(ty, Property::HoldsPointer));
        let (is_unsafe, pointers) = (self.unsafe_depth > 0, &mut self.unit.raw_pointers);
        pointers.lent |= lends && (makes || is_unsafe && output.has(has::UNKNOWN | has::FOREIGN));
        pointers.written |= is_unsafe && !is_pure;
        pointers.shared |= shares && (makes || path.contains(":p}"));
        pointers.compared |= looks && (takes || is_about_pointers) || path.contains(":p}");
    }
}
