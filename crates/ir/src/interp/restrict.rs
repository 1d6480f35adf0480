//! The promise of a `restrict` parameter: bytes that the call changes are reached through it always, or never.

use rustc_hash::FxHashMap;

use super::Pointer;
use super::run::{Flow, Stop};
use crate::FaultKind;

const THROUGH: u8 = 1;
const AROUND: u8 = 2;
const CHANGED: u8 = 4;

/// The promise of one parameter, during one call.
struct Promise {
    /// The number that pointers derived from the parameter carry.
    basis: u32,
    object: u16,
    /// Whether a derived pointer has gone where its basis is lost.
    leaked: bool,
    uses: FxHashMap<u64, u8>,
}

#[derive(Default)]
pub(super) struct Promises {
    active: Vec<Promise>,
    /// For each basis, that of the argument.
    parents: Vec<u32>,
}

fn derives(parents: &[u32], pointer: Pointer, basis: u32) -> bool {
    let parent = |&basis: &u32| parents.get((basis as usize).checked_sub(1)?).copied();
    std::iter::successors(Some(pointer.basis), parent).take_while(|&found| found >= basis).any(|found| found == basis)
}

impl Promises {
    pub fn len(&self) -> usize {
        self.active.len()
    }

    /// Starts a promise, and returns the parameter's value.
    pub fn make(&mut self, argument: Pointer) -> Pointer {
        self.parents.push(argument.basis);
        let basis = self.parents.len() as u32;
        self.active.push(Promise { basis, object: argument.object, leaked: false, uses: FxHashMap::default() });
        Pointer { basis, ..argument }
    }

    /// Ends all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.active.truncate(count);
    }

    pub fn leak(&mut self, pointer: Pointer) {
        for promise in &mut self.active {
            promise.leaked |= derives(&self.parents, pointer, promise.basis);
        }
    }

    /// Whether a promise keeps externs away from the object.
    pub fn guards(&self, object: u16) -> bool {
        self.active.iter().any(|promise| promise.object == object && !promise.leaked)
    }

    pub fn access(&mut self, at: Pointer, len: u64, write: bool) -> Flow<()> {
        for promise in self.active.iter_mut().filter(|promise| promise.object == at.object) {
            let route = if derives(&self.parents, at, promise.basis) { THROUGH } else { AROUND };
            for offset in at.offset..at.offset + len {
                let uses = promise.uses.entry(offset).or_default();
                *uses |= route | if write { CHANGED } else { 0 };
                if *uses == THROUGH | AROUND | CHANGED {
                    return Err(match promise.leaked {
                        true => Stop::fault(FaultKind::Unsupported, "a `restrict` pointer that is kept in memory"),
                        false => {
                            Stop::fault(FaultKind::Undefined, "another pointer reaches what a `restrict` one does")
                        }
                    });
                }
            }
        }
        Ok(())
    }
}
