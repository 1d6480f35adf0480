//! References: paths into the values that cells hold.

use smallvec::SmallVec;

use super::Datum;
use super::run::{Flow, Fuel, Stop};

/// The part of a value that a reference refers to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub(super) cell: Cell,
    /// The positions of fields and elements, outermost first.
    pub(super) path: SmallVec<[u64; 3]>,
    /// The start and length of a part of the sequence there.
    pub(super) window: Option<(u64, u64)>,
}

/// What holds a value that can be referred to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cell {
    /// A cell that outlives the run.
    Outer(usize),
    /// A slot of a call, by its height on the stack.
    Local(usize),
}

impl Place {
    pub(super) fn whole(cell: Cell) -> Self {
        Self { cell, path: SmallVec::new(), window: None }
    }

    /// Narrows it to a field or element.
    pub(super) fn enter(&mut self, at: u64) {
        let start = self.window.take().map_or(0, |(start, _)| start);
        self.path.push(start.wrapping_add(at));
    }

    /// Narrows it to a part of a sequence.
    pub(super) fn narrow(&mut self, start: u64, len: u64) {
        self.window = Some((self.window.map_or(0, |(outer, _)| outer).wrapping_add(start), len));
    }

    /// The value there, given that of its cell.
    pub(super) fn read(&self, root: &Datum) -> Option<Datum> {
        match (self.path.iter().try_fold(root, |value, &at| value.part(at))?, self.window) {
            (value, None) => Some(value.clone()),
            (Datum::Seq(elements), Some((start, len))) => elements.slice(start, len).map(Datum::Seq),
            _ => None,
        }
    }

    /// Puts a value there, and returns the one before unless that was a window.
    pub(super) fn replace(&self, root: &mut Datum, value: Datum, fuel: &mut Fuel) -> Flow<Datum> {
        let mut target = root;
        for &at in &self.path {
            if let Datum::Seq(elements) = target {
                fuel.spend_on_elements(elements.cost_of_changing(at))?;
            }
            target = target.part_mut(at).ok_or_else(Stop::unchecked)?;
        }
        match (target, self.window, value) {
            (target, None, value) => Ok(std::mem::replace(target, value)),
            (Datum::Seq(elements), Some((start, len)), Datum::Seq(part)) if part.len() == len => {
                fuel.spend_on_elements(elements.cost_of_changing(start).saturating_add(len))?;
                for (at, element) in (start..).zip(part.iter()) {
                    *elements.get_mut(at).ok_or_else(Stop::unchecked)? = element.clone();
                }
                Ok(Datum::Junk)
            }
            _ => Err(Stop::unchecked()),
        }
    }
}
