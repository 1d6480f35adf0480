//! Moves one number of an input until the operands of a chosen comparison meet.
//!
//! The gap between them is a function of that number. Secant steps find a zero of one that is nearly linear, and
//! halving finds it once there is a point on each side. Every step is a whole trial, so it may show a difference.

use std::ops::ControlFlow::Continue;

use equiv_ir::Type;
use equiv_ir::interp::{Datum, decode_float, encode_float, mask, signed};
use fastrand::Rng;

use super::mutate::random_part;
use super::parts::Part;
use super::tester::{Bench, Progress, Tester};
use super::trial::Case;
use crate::pair::Pair;

const SECANT_STEPS: usize = 8;
const REPAIRS: usize = 8;

/// A number as a point on a line, on which neighbours are one apart.
#[derive(Clone, Copy)]
struct Axis {
    bits: u32,
    is_float: bool,
}

impl Axis {
    fn of(ty: &Type) -> Option<Self> {
        match ty {
            Type::Int(int) if (2..=64).contains(&int.bits) => Some(Self { bits: int.bits, is_float: false }),
            Type::Float(float) => Some(Self { bits: float.bits(), is_float: true }),
            _ => None,
        }
    }

    fn point(self, bits: u128) -> i128 {
        let point = signed(bits, self.bits);
        if self.is_float && point < 0 { -((bits & mask(self.bits - 1)) as i128) } else { point }
    }

    fn bits(self, point: i128) -> u128 {
        let bits = if self.is_float && point < 0 { point.unsigned_abs() | 1 << (self.bits - 1) } else { point as u128 };
        bits & mask(self.bits)
    }

    fn number(self, point: i128) -> f64 {
        if self.is_float { decode_float(self.bits(point), self.bits) } else { point as f64 }
    }

    fn moved(self, point: i128, by: f64) -> i128 {
        match self.is_float {
            true => self.point(encode_float(self.number(point) + by, self.bits)),
            false => point + by.round().clamp(-2e19, 2e19) as i128,
        }
    }

    fn between(self, from: i128, to: i128) -> f64 {
        if self.is_float { self.number(to) - self.number(from) } else { (to - from) as f64 }
    }
}

/// One number of one case, and the comparison that it is to settle.
struct Course<'a, 'p> {
    case: &'a Case,
    part: Part<'p>,
    axis: Axis,
    start: i128,
    site: usize,
}

impl<'a, 'p> Course<'a, 'p> {
    fn random(pair: &'p Pair, case: &'a Case, site: usize, rng: &mut Rng) -> Option<Self> {
        let part = random_part(pair, &case.input, rng, |part| Axis::of(part.ty).is_some())?;
        let axis = Axis::of(part.ty)?;
        Some(Self { case, start: axis.point(part.get(pair, &case.input)?.bits()), part, axis, site })
    }

    fn at(&self, pair: &Pair, point: i128) -> Option<Case> {
        let mut case = self.case.clone();
        self.part.set(pair, &mut case.input, Datum::Bits(self.axis.bits(point)))?;
        Some(case)
    }
}

impl Tester {
    pub(super) fn steer(&mut self, bench: &mut Bench<'_, '_>, steps: u64) -> Progress {
        let pair = bench.runner.pair;
        bench.runner.work += 1;
        let Some((site, closest)) = self.guide.goal(&mut self.rng) else { return Continue(()) };
        let case = &Case { steps: steps.max(closest.steps), ..(*closest).clone() };
        let Some(course) = Course::random(pair, case, site, &mut self.rng) else { return Continue(()) };
        if let Some(point) = self.follow(bench, &course)? {
            self.probe(bench, &course, point - 1)?;
            return self.probe(bench, &course, point + 1).map_continue(drop);
        }
        let Some(gap) = self.probe(bench, &course, course.start)? else { return Continue(()) };
        let equalities = self.guide.equalities();
        let leap = course.axis.moved(course.start, if self.rng.bool() { gap } else { -gap });
        course.at(pair, leap).map_or(Continue(()), |case| self.repair(bench, case, &equalities))
    }

    /// Moves other numbers, to bring back the equalities on the way to a comparison that a leap towards it has broken.
    fn repair(&mut self, bench: &mut Bench<'_, '_>, mut case: Case, equalities: &[usize]) -> Progress {
        let pair = bench.runner.pair;
        for _ in 0..REPAIRS.min(2 * equalities.len()) {
            self.retry(bench, case.clone())?;
            let is_broken = |&site: &usize| self.guide.gap(site).is_some_and(|gap| gap.difference != 0.0);
            let Some(site) = equalities.iter().copied().find(is_broken) else { break };
            let Some(course) = Course::random(pair, &case, site, &mut self.rng) else { break };
            if let Some(repaired) = self.follow(bench, &course)?.and_then(|point| course.at(pair, point)) {
                case = repaired;
            }
        }
        Continue(())
    }

    fn retry(&mut self, bench: &mut Bench<'_, '_>, case: Case) -> Progress {
        let mut generator = self.generator(bench, case.steps, false);
        generator.resume(&case.input);
        self.attempt(bench, case, &mut generator)
    }

    /// The gap with the number at a point, if the run gets to the comparison.
    fn probe(&mut self, bench: &mut Bench<'_, '_>, course: &Course<'_, '_>, point: i128) -> Progress<Option<f64>> {
        let Some(case) = course.at(bench.runner.pair, point).filter(|_| bench.runner.has_time()) else {
            return Continue(None);
        };
        self.retry(bench, case)?;
        Continue(self.guide.gap(course.site).map(|gap| gap.difference))
    }

    /// A point at which the operands are equal, if one is found.
    fn follow(&mut self, bench: &mut Bench<'_, '_>, course: &Course<'_, '_>) -> Progress<Option<i128>> {
        let &Course { axis, start, .. } = course;
        let Some(gap) = self.probe(bench, course, start)? else { return Continue(None) };
        if let Some((left, right)) = self.guide.gap(course.site).map(|gap| gap.operands).filter(|_| !axis.is_float) {
            // This also settles a comparison of only some of the number's bits.
            let shift = if self.rng.bool() { 0 } else { self.rng.u32(..axis.bits) };
            self.probe(bench, course, axis.point((axis.bits(start) ^ ((left ^ right) << shift)) & mask(axis.bits)))?;
        }
        let scale = if axis.is_float { (axis.number(start).abs().max(1.0).log2().floor() - 10.0).exp2() } else { 1.0 };
        let stride = scale * f64::from(1 << self.rng.u32(..12).min(self.rng.u32(..12)));
        let (mut last, mut next) = ((start, gap), axis.moved(start, if self.rng.bool() { stride } else { -stride }));
        let mut bracket = None;
        for _ in 0..SECANT_STEPS {
            let Some(gap) = self.probe(bench, course, next)? else {
                next = last.0.midpoint(next);
                continue;
            };
            if gap == 0.0 {
                return Continue(Some(next));
            }
            if (gap < 0.0) != (last.1 < 0.0) {
                bracket = Some(if gap < 0.0 { [next, last.0] } else { [last.0, next] });
            }
            let step = -gap * axis.between(last.0, next) / (gap - last.1);
            if !step.is_finite() {
                break;
            }
            (last, next) = ((next, gap), axis.moved(next, step));
        }
        bracket.map_or(Continue(None), |bracket| self.halve(bench, course, bracket))
    }

    /// Closes in on where the gap changes sign, between a point where it is negative and one where it is positive.
    fn halve(
        &mut self,
        bench: &mut Bench<'_, '_>,
        course: &Course<'_, '_>,
        bracket: [i128; 2],
    ) -> Progress<Option<i128>> {
        let [mut below, mut above] = bracket;
        while below.abs_diff(above) > 1 {
            let middle = below.midpoint(above);
            match self.probe(bench, course, middle)? {
                Some(0.0) => return Continue(Some(middle)),
                Some(..0.0) => below = middle,
                _ => above = middle,
            }
        }
        Continue(None)
    }
}
