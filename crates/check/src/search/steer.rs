//! Moves one number of an input until the operands of a chosen comparison meet.
//!
//! The gap between them is a function of that number. Secant steps find a zero of one that is nearly linear, and
//! halving finds it once there is a point on each side. Every step is a whole trial, so it may show a difference.

use equiv_ir::Type;
use equiv_ir::interp::{Datum, decode_float, encode_float, mask, signed};

use super::mutate::random_part;
use super::parts::Part;
use super::tester::{Bench, Progress, Tester};
use super::trial::Case;

const SECANT_STEPS: usize = 8;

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
    site: usize,
}

impl Tester {
    pub(super) fn steer(&mut self, bench: &mut Bench<'_, '_>, steps: u64) -> Progress {
        let pair = bench.runner.pair;
        bench.runner.work += 1;
        let Some((site, closest)) = self.guide.goal(&mut self.rng) else { return Progress::Continue(()) };
        let case = &Case { steps: steps.max(closest.steps), ..(*closest).clone() };
        let course =
            random_part(pair, &case.input, &mut self.rng, |part| Axis::of(part.ty).is_some()).and_then(|part| {
                Some((part.get(pair, &case.input)?, Course { case, axis: Axis::of(part.ty)?, part, site }))
            });
        match course {
            Some((start, course)) => self.follow(bench, &course, course.axis.point(start.bits())),
            None => Progress::Continue(()),
        }
    }

    /// The gap with the number at a point, if the run gets to the comparison.
    fn probe(&mut self, bench: &mut Bench<'_, '_>, course: &Course<'_, '_>, point: i128) -> Progress<Option<f64>> {
        let mut case = course.case.clone();
        if course.part.set(bench.runner.pair, &mut case.input, Datum::Bits(course.axis.bits(point))).is_none() {
            return Progress::Continue(None);
        }
        let mut generator = bench.generator(&mut self.rng, case.steps, false);
        generator.resume(&case.input);
        self.attempt(bench, case, &mut generator)?;
        Progress::Continue(self.guide.gap(course.site).map(|gap| gap.difference))
    }

    fn follow(&mut self, bench: &mut Bench<'_, '_>, course: &Course<'_, '_>, start: i128) -> Progress {
        let axis = course.axis;
        let Some(gap) = self.probe(bench, course, start)? else { return Progress::Continue(()) };
        if let Some((left, right)) = self.guide.gap(course.site).map(|gap| gap.operands).filter(|_| !axis.is_float) {
            // This also settles a comparison of some of the number's bits.
            let shift = if self.rng.bool() { 0 } else { self.rng.u32(..axis.bits) };
            self.probe(bench, course, axis.point(axis.bits(start) ^ ((left ^ right) << shift) & mask(axis.bits)))?;
        }
        let scale = if axis.is_float { axis.number(start).abs().max(1e-3) / 1024.0 } else { 1.0 };
        let stride = scale
            * f64::from(1 << self.rng.u32(..12).min(self.rng.u32(..12)))
            * if self.rng.bool() { 1.0 } else { -1.0 };
        let (mut last, mut next) = ((start, gap), axis.moved(start, stride));
        let mut bracket = None;
        for _ in 0..SECANT_STEPS {
            let Some(gap) = self.probe(bench, course, next)? else {
                next = last.0.midpoint(next);
                continue;
            };
            if gap == 0.0 {
                return self.around(bench, course, next);
            }
            if (gap < 0.0) != (last.1 < 0.0) {
                bracket = Some((last, next));
            }
            let step = -gap * axis.between(last.0, next) / (gap - last.1);
            if !step.is_finite() {
                break;
            }
            (last, next) = ((next, gap), axis.moved(next, step));
        }
        match bracket {
            Some(((near, gap), far)) => self.halve(bench, course, near, far, gap < 0.0),
            None => Progress::Continue(()),
        }
    }

    /// Closes in on where the gap changes sign. It is negative at `near` if `negative`.
    fn halve(
        &mut self,
        bench: &mut Bench<'_, '_>,
        course: &Course<'_, '_>,
        mut near: i128,
        mut far: i128,
        negative: bool,
    ) -> Progress {
        while near.abs_diff(far) > 1 {
            let middle = near.midpoint(far);
            match self.probe(bench, course, middle)? {
                Some(0.0) => return self.around(bench, course, middle),
                Some(gap) if (gap < 0.0) == negative => near = middle,
                _ => far = middle,
            }
        }
        Progress::Continue(())
    }

    fn around(&mut self, bench: &mut Bench<'_, '_>, course: &Course<'_, '_>, point: i128) -> Progress {
        [point - 1, point + 1].into_iter().try_for_each(|point| self.probe(bench, course, point).map_continue(drop))
    }
}
