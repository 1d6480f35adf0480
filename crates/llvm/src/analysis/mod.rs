//! Facts that lowering needs and that no single instruction shows.

mod demand;
mod effects;
mod origins;
mod sharing;
mod slots;

pub(crate) use demand::{is_demanded, is_only_accessed};
pub(crate) use effects::{Access, MemoryEffects, keeps_no_copy};
pub(crate) use origins::{Origin, Origins};
pub(crate) use sharing::{
    SharingTable, address_taken, is_recursive, reachable, sharing, writes_through_loaded_pointer,
};
pub(crate) use slots::{is_lifetime_marker, promotable_slots};
