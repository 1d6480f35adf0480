//! Memory as the caller or an extern sees it at one moment.

use std::collections::BTreeMap;

use super::object::{Backing, Class, Object};
use super::{Access, Environment, Pointer, Word};

/// The objects that a run has used and that can be reached from outside, under their outside numbers.
#[derive(Clone, Debug, Default)]
pub struct MemoryView {
    pub(super) objects: BTreeMap<u16, Object>,
    /// The events so far that may have written memory.
    pub(super) events: Vec<usize>,
}

impl MemoryView {
    /// Each object, with its size, or `None` once its life has ended.
    pub fn objects(&self) -> impl Iterator<Item = (u16, Option<u64>)> {
        self.objects.iter().map(|(&number, object)| (number, object.live.then_some(object.size)))
    }

    /// Whether the run has ended the object's life.
    pub fn is_freed(&self, object: u16) -> bool {
        self.objects.get(&object).is_some_and(|object| !object.live)
    }

    /// The scalars that the run has stored in an object, each with its size. One that was partly overwritten overlaps
    /// another.
    pub fn stores(&self, object: u16) -> Vec<(Pointer, u64, Class)> {
        let Some(found) = self.objects.get(&object) else { return Vec::new() };
        let scalar = |(offset, byte): (u64, super::object::Byte)| match offset.checked_sub(byte.index.into()) {
            Some(start) if start + u64::from(byte.len) <= found.size => {
                (Pointer::new(object, start), byte.len.into(), byte.class)
            }
            _ => (Pointer::new(object, offset), 1, Class::Int),
        };
        let mut stores: Vec<_> = found.written().map(scalar).collect();
        stores.dedup();
        stores
    }

    /// Whether the two runs have plainly left the object the same, so that it need not be read.
    pub fn same_writes(&self, other: &Self, object: u16) -> bool {
        match (self.objects.get(&object), other.objects.get(&object)) {
            (Some(left), Some(right)) => left == right,
            _ => false,
        }
    }

    /// Reads bytes. `environment` must give the answers that it gave to the run.
    pub fn read(&self, access: Access, environment: &mut dyn Environment) -> Word {
        match self.objects.get(&access.at.object) {
            Some(object) => object.read(access, &self.events, environment).0,
            None => {
                let mut unused = Object::new(0, None, Backing::Input);
                unused.public = true;
                unused.read(access, &self.events, environment).0
            }
        }
    }
}
