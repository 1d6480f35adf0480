//! `restrict`: a byte that a call changes must not be reached both through the parameter and around it.
//!
//! One arbitrary byte is watched throughout the call, which finds every violation, in loops too. That says nothing of
//! other bytes when a proof needs to assume that there is none, so nearby accesses are also compared in pairs.

use std::rc::Rc;

use equiv_solver::Term;

use super::flow::CellKind;
use super::objects::{OBJECT_BITS, Origin};
use super::{Executor, State, Stop};
use crate::Side;
use crate::symbolic::{CellId, Pointer, Sym};

/// How many earlier accesses each one is compared with.
const MOST_COMPARED: usize = 64;

/// A `restrict` parameter of a call in progress.
#[derive(Clone, Copy, Debug)]
pub(super) struct Restricted {
    origin: Origin,
    /// Holds whether the watched byte has been reached through it, reached around it, and written.
    cell: CellId,
    /// The number of accesses that came before the call.
    first_access: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    made: Term,
    pointer: Pointer,
    size: Term,
    writes: bool,
}

impl Executor<'_, '_> {
    /// Marks the arguments of the call that has just begun.
    pub(super) fn enter_restrict(&mut self, state: &mut State, args: &mut [Sym]) {
        let function = self.function();
        let params = function.signature.params.iter().zip(&function.blocks[function.entry()].params);
        for ((_, &value), arg) in params.zip(args).filter(|((param, _), _)| param.restrict) {
            let origin = (self.function_id(), value);
            match arg {
                Sym::Ptr(pointers) if !self.escaped.contains(&origin) && self.restricted.len() < 32 => {
                    let bit = 1 << self.restricted.len();
                    *pointers = pointers
                        .iter()
                        .map(|&(condition, pointer)| {
                            (condition, Pointer { based_on: pointer.based_on | bit, ..pointer })
                        })
                        .collect();
                    let cell = self.cell(CellKind::Restrict, value);
                    state.cells.insert(cell, self.flags([Term::FALSE; 3]));
                    self.restricted.push(Restricted { origin, cell, first_access: self.record.accesses.len() });
                }
                // Ignoring the promise only makes OLD defined on more inputs.
                _ if self.side == Side::Old => {}
                _ => self.gap(
                    state,
                    Stop::Unsupported,
                    Term::TRUE,
                    "a `restrict` pointer that is stored or passed on is not modelled",
                ),
            }
        }
    }

    fn flags(&self, flags: [Term; 3]) -> Sym {
        Sym::Struct(self.values.types.unit(), Rc::new(flags.map(Sym::Scalar)))
    }

    /// Gives up on the parameters that a pointer derives from, since its copies can no longer be followed.
    pub(super) fn lose_restrict(&mut self, based_on: u32) {
        let lost = self.restricted.iter().enumerate().filter(|(at, _)| based_on >> at & 1 == 1);
        self.escaped.extend(lost.map(|(_, restricted)| restricted.origin));
    }

    pub(super) fn note_access(
        &mut self,
        state: &mut State,
        condition: Term,
        pointer: Pointer,
        size: Term,
        writes: bool,
    ) {
        if self.restricted.is_empty() {
            return;
        }
        let made = self.values.terms.and(self.paths.condition(state.path), condition);
        let access = Access { made, pointer, size, writes };
        let mut conflicts = Vec::new();
        let watched = self.touches_watched(state, access);
        let watched = self.values.terms.and(condition, watched);
        for at in 0..self.restricted.len() {
            let Restricted { cell, first_access, .. } = self.restricted[at];
            let is_through = |access: &Access| access.pointer.based_on >> at & 1 == 1;
            if let Some(&[Sym::Scalar(through), Sym::Scalar(around), Sym::Scalar(written)]) =
                state.cells.get(&cell).map(Sym::parts)
            {
                let updates = [(through, is_through(&access)), (around, !is_through(&access)), (written, writes)];
                let flags =
                    updates.map(|(flag, applies)| if applies { self.values.terms.or(flag, watched) } else { flag });
                state.cells.insert(cell, self.flags(flags));
                conflicts.push(self.values.terms.and_all(&flags));
            }
            let earlier = self.record.accesses.iter().skip(first_access).rev().take(MOST_COMPARED);
            let rivals = earlier.filter(|other| is_through(other) != is_through(&access) && (writes || other.writes));
            for other in rivals.copied().collect::<Vec<_>>() {
                let overlap = self.overlap(state, (pointer, size), (other.pointer, other.size));
                conflicts.push(self.values.terms.and_all(&[condition, other.made, overlap]));
            }
        }
        self.record.accesses.push(access);
        let conflict = self.values.terms.or_all(&conflicts);
        self.stop(state, Stop::Undefined, conflict);
    }

    fn touches_watched(&mut self, state: &State, access: Access) -> Term {
        let (objects, offsets) = (self.values.terms.bv_sort(OBJECT_BITS), self.values.terms.bv_sort(64));
        let (object, offset) =
            (self.values.apply("watched.object", &[], objects), self.values.apply("watched.offset", &[], offsets));
        let watched = (Pointer { object, offset, ..access.pointer }, self.values.size(1));
        let region = access.pointer.region;
        let regions = self.values.apply("watched.region", &[], offsets);
        let own = self.values.size(u64::from(region.depth) << 32 | u64::from(region.index));
        let (same_region, overlap) =
            (self.values.terms.eq(regions, own), self.overlap(state, (access.pointer, access.size), watched));
        self.values.terms.and(same_region, overlap)
    }

    /// Whether two runs of bytes, each a pointer and a size, have one in common.
    pub(super) fn overlap(
        &mut self,
        state: &State,
        (a, size_a): (Pointer, Term),
        (b, size_b): (Pointer, Term),
    ) -> Term {
        if a.region != b.region {
            return Term::FALSE;
        }
        let one = self.values.size(1);
        let [size_a, size_b] =
            [(a, size_a), (b, size_b)].map(|(pointer, size)| self.count_in_units(state, pointer, size).unwrap_or(one));
        let (zero, terms) = (self.values.size(0), &mut self.values.terms);
        let (ahead, behind) = (terms.bv_sub(b.offset, a.offset), terms.bv_sub(a.offset, b.offset));
        let (b_in_a, a_in_b) = (terms.ult(ahead, size_a), terms.ult(behind, size_b));
        let parts =
            [terms.eq(a.object, b.object), terms.or(b_in_a, a_in_b), terms.ne(size_a, zero), terms.ne(size_b, zero)];
        terms.and_all(&parts)
    }
}
