//! Remembers which decisions runs have taken, and which inputs came closest to those that none has.
//!
//! Each comparison has three goals: that its operands are less, equal and greater. Equality is a goal even for `<`,
//! since that is where it parts from `<=`.

use std::rc::Rc;

use equiv_ir::interp::{Decision, Observer, decode_float, signed};
use equiv_ir::{Table, Type, TypeId, Types};
use fastrand::Rng;

use super::trial::Case;

/// The most inputs that are kept for having done something new.
const MAX_CORPUS: usize = 2048;

/// How far apart the operands of a comparison were.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    /// The left less the right.
    pub difference: f64,
    pub operands: (u128, u128),
}

/// What one trial did at a site.
#[derive(Clone, Copy, Default)]
struct Visit {
    /// How often the condition failed and held.
    counts: [u32; 2],
    /// A bit for each of less, equal and greater.
    orders: u8,
    closest: Option<Gap>,
}

/// What all trials have done at a site.
#[derive(Clone, Default)]
struct Site {
    /// For each way, a bit for each order of magnitude of the count.
    counts: [u32; 2],
    orders: u8,
    closest: Option<(f64, Rc<Case>)>,
    attempts: u32,
}

const EQUAL: u8 = 2;
const EVERY_ORDER: u8 = 7;

pub(super) struct Guide {
    /// For each type, its width and whether it is a float.
    scalars: Table<TypeId, (u32, bool)>,
    visits: Vec<Visit>,
    visited: Vec<usize>,
    sites: Vec<Site>,
    corpus: Vec<Rc<Case>>,
}

impl Observer for Guide {
    fn decided(&mut self, decision: Decision) {
        if decision.site >= self.visits.len() {
            self.visits.resize(decision.site + 1, Visit::default());
        }
        let visit = &mut self.visits[decision.site];
        if visit.counts == [0; 2] {
            self.visited.push(decision.site);
        }
        visit.counts[usize::from(decision.holds)] += 1;
        let Some((ty, left, right)) = decision.operands else { return };
        let difference = match self.scalars[ty] {
            (1, _) => return,
            (bits, true) => decode_float(left, bits) - decode_float(right, bits),
            (bits @ ..=64, false) => signed(left.wrapping_sub(right), bits) as i64 as f64,
            (bits, false) => signed(left.wrapping_sub(right), bits) as f64,
        };
        let Some(order) = difference.partial_cmp(&0.0) else { return };
        visit.orders |= 1 << (order as i8 + 1);
        if visit.closest.is_none_or(|closest| difference.abs() < closest.difference.abs()) {
            visit.closest = Some(Gap { difference, operands: (left, right) });
        }
    }
}

impl Guide {
    pub fn new(types: &Types) -> Self {
        let scalars = types.iter().map(|(id, ty)| (types.bits(id).unwrap_or(1), matches!(ty, Type::Float(_))));
        Self {
            scalars: scalars.collect(),
            visits: Vec::new(),
            visited: Vec::new(),
            sites: Vec::new(),
            corpus: Vec::new(),
        }
    }

    /// Forgets the last trial.
    pub fn start(&mut self) {
        self.visited.drain(..).for_each(|site| self.visits[site] = Visit::default());
    }

    /// How close the operands at a site came in the last trial.
    pub fn gap(&self, site: usize) -> Option<Gap> {
        self.visits.get(site)?.closest
    }

    /// The comparisons whose operands were equal in the last trial, in the order in which they were first reached.
    pub fn equalities(&self) -> Vec<usize> {
        self.visited.iter().copied().filter(|&site| self.visits[site].orders & EQUAL != 0).collect()
    }

    /// Keeps the last trial's case if it did something new, or came closer to doing so.
    pub fn learn(&mut self, case: &Case, rng: &mut Rng) {
        self.sites.resize(self.visits.len(), Site::default());
        let mut kept: Option<Rc<Case>> = None;
        let mut keep = || kept.get_or_insert_with(|| Rc::new(case.clone())).clone();
        let mut is_new = false;
        for &index in &self.visited {
            let (visit, site) = (&self.visits[index], &mut self.sites[index]);
            let magnitudes = visit.counts.map(|count| count.checked_ilog2().map_or(0, |magnitude| 1 << magnitude));
            let counts = [site.counts[0] | magnitudes[0], site.counts[1] | magnitudes[1]];
            is_new |= counts != site.counts || visit.orders & !site.orders != 0;
            (site.counts, site.orders) = (counts, site.orders | visit.orders);
            if let Some(distance) = visit.closest.map(|gap| gap.difference.abs())
                && site.closest.as_ref().is_none_or(|(best, _)| distance < *best)
            {
                site.closest = Some((distance, keep()));
            }
        }
        if is_new && self.corpus.len() < MAX_CORPUS {
            self.corpus.push(keep());
        } else if is_new {
            self.corpus[rng.usize(..MAX_CORPUS)] = keep();
        }
    }

    /// A kept case, more often a recent one.
    pub fn seed(&self, rng: &mut Rng) -> Option<Rc<Case>> {
        let last = self.corpus.len().checked_sub(1)?;
        Some(self.corpus[rng.usize(..=last).max(rng.usize(..=last))].clone())
    }

    /// A comparison that has a goal left, with the case that came closest. It prefers those that have gone only one way.
    pub fn goal(&mut self, rng: &mut Rng) -> Option<(usize, Rc<Case>)> {
        let open =
            self.sites.iter_mut().enumerate().filter(|(_, site)| site.closest.is_some() && site.orders != EVERY_ORDER);
        let urgency = |site: &Site| {
            if site.counts.contains(&0) {
                1
            } else if site.orders & EQUAL == 0 {
                3
            } else {
                8
            }
        };
        let (index, site) =
            open.min_by_key(|(_, site)| u64::from(site.attempts + 1) * urgency(site) * rng.u64(4..8))?;
        site.attempts += 1;
        Some((index, site.closest.as_ref()?.1.clone()))
    }
}
