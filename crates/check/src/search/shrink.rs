//! Makes the input of a difference as small and plain as it can, one part at a time.

use std::collections::VecDeque;

use equiv_ir::interp::{Datum, Input, Outcome, Pointer, Recorder, Zeros, mask};
use equiv_ir::{FaultKind, IntKind, IntType, SeqKind, Type};

use super::heap::Layouts;
use super::parts::{Part, Root};
use super::simpler::{integer_cost, sign_and_size, simpler};
use super::survey::Survey;
use super::trial::{Case, Divergence, Finding, Runner};

/// The work that shrinking may take, in steps, on top of a number of trials as long as the first.
const BASE_WORK: u64 = 3_000_000;
const LONG_TRIALS: u64 = 4;
const MAX_PASSES: usize = 6;
/// The most numbers in memory that are simplified one by one, and not first together.
const SHORT_RUN: usize = 3;
/// The number of values in the arguments from which their fields are first cleared in groups.
const MANY_PARTS: usize = 100;
/// How many values are searched for parts that should change together.
const MAX_RELATED: usize = 256;

struct Shrinker<'a, 'p> {
    runner: &'a mut Runner<'p>,
    survey: &'a Survey,
    case: Case,
    divergence: Box<Divergence>,
    end: u64,
}

/// A case that is no larger and still shows a difference, and that difference.
pub(super) fn shrink(
    runner: &mut Runner<'_>,
    survey: &Survey,
    case: Case,
    divergence: Box<Divergence>,
) -> (Case, Box<Divergence>) {
    let end = runner.work + BASE_WORK + 2 * LONG_TRIALS * divergence.steps();
    let mut shrinker = Shrinker { runner, survey, case, divergence, end };
    for _ in 0..MAX_PASSES {
        shrinker.drop_unused();
        let before = shrinker.case.input.clone();
        shrinker.pass();
        if shrinker.case.input == before {
            break;
        }
    }
    shrinker.fit_objects();
    shrinker.drop_unused();
    (shrinker.case, shrinker.divergence)
}

impl Divergence {
    fn steps(&self) -> u64 {
        self.runs[0].steps.max(self.runs[1].steps)
    }

    /// Shrinking must not trade a plain difference for one that is harder to believe.
    fn subtlety(&self) -> u8 {
        let subtlety = |outcome: &Outcome| match outcome {
            Outcome::NeverFinishes => 1,
            Outcome::OutOfBudget => 2,
            outcome => u8::from(outcome.fault() == Some(FaultKind::Undefined)),
        };
        subtlety(&self.runs[0].outcome) + subtlety(&self.runs[1].outcome)
    }
}

impl<'p> Shrinker<'_, 'p> {
    fn is_spent(&self) -> bool {
        self.runner.work >= self.end || !self.runner.has_time()
    }

    fn adopt(&mut self, case: Case, finding: Finding) -> bool {
        match finding {
            Finding::Differs(divergence) if divergence.subtlety() <= self.divergence.subtlety() => {
                (self.case, self.divergence) = (case, divergence);
                true
            }
            _ => false,
        }
    }

    fn with_input(&self, input: Input) -> Case {
        let is_unfinished = self.divergence.runs.iter().any(|run| run.outcome == Outcome::OutOfBudget);
        let steps = if is_unfinished { self.case.steps } else { 2 * self.divergence.steps() + 10_000 };
        Case { input, steps, moment: self.case.moment.clone(), semantics: self.case.semantics }
    }

    /// Makes an edit, and keeps it if the difference stays.
    fn attempt(&mut self, edit: impl FnOnce(&mut Input) -> Option<()>) -> bool {
        let mut case = self.with_input(self.case.input.clone());
        self.runner.work += 4 * case.input.memory.len() as u64 + 20;
        if edit(&mut case.input).is_none() || case.input == self.case.input {
            return false;
        }
        let finding = self.runner.judge_closed(&mut case);
        self.adopt(case, finding)
    }

    /// Records the input afresh, which leaves out what the runs no longer ask for.
    fn drop_unused(&mut self) {
        let types = &self.runner.pair.module.types;
        let (mut case, mut known) = (self.with_input(Input::default()), self.case.input.clone());
        let finding =
            self.runner.judge(&mut case, &mut Recorder { types, input: &mut known, source: &mut Zeros(types) }, None);
        self.adopt(case, finding);
    }

    /// Makes each object only as large as the runs need.
    fn fit_objects(&mut self) {
        let layouts = Layouts::of_input(self.runner.pair, &self.case.input);
        let extents = self.divergence.runs.each_ref().map(|run| run.extents.clone());
        self.attempt(|input| {
            for (object, size) in &mut input.sizes {
                let needed = extents.iter().filter_map(|extents| extents.get(object)).max();
                *size = layouts.round_up(*object, needed.copied().unwrap_or(0)).min(*size);
            }
            Some(())
        });
    }

    /// Cuts off the start of an object, up to the first pointer into it or the first of its contents.
    fn drop_unused_start(&mut self, object: u16) {
        let (pair, input) = (self.runner.pair, &self.case.input);
        let parts = Root::all(input).into_iter().flat_map(|root| root.parts(pair, input));
        let into_object =
            |part: Part<'p>| Some((part.get(pair, input)?.pointer(), part)).filter(|(at, _)| at.object == object);
        let pointers: Vec<(Pointer, Part<'p>)> =
            parts.filter(|part| matches!(part.ty, Type::Ptr(_))).filter_map(into_object).collect();
        let is_inside = |address: &u64| Pointer::from_address(*address).object == object;
        let contents =
            input.memory.keys().filter(|address| is_inside(address)).map(|&address| Pointer::from_address(address));
        let first = pointers.iter().map(|&(at, _)| at).chain(contents).map(|at| at.offset).min();
        let Some(cut @ 1..) = first else { return };
        self.attempt(|input| {
            pointers
                .iter()
                .try_for_each(|(at, part)| part.set(pair, input, Datum::Ptr(at.plus(cut.wrapping_neg()))))?;
            for contents in std::iter::once(&mut input.memory).chain(input.writes.values_mut()) {
                let moved = |(address, scalar)| (if is_inside(&address) { address - cut } else { address }, scalar);
                *contents = std::mem::take(contents).into_iter().map(moved).collect();
            }
            input.sizes.get_mut(&object).map(|size| *size = size.saturating_sub(cut))
        });
    }

    /// Gives long runs of numbers in memory one plain value, halving each run that cannot take one.
    fn clear_memory(&mut self) {
        let (pair, input) = (self.runner.pair, &self.case.input);
        let mut numbers: Vec<Part<'p>> =
            input.memory.keys().flat_map(|&at| Root::Memory(None, at).parts(pair, input)).collect();
        numbers.retain(|part| !matches!(part.ty, Type::Ptr(_)));
        let zeros: Vec<(Part<'p>, Datum)> = numbers.iter().map(|part| (part.clone(), Datum::Bits(0))).collect();
        if numbers.len() > SHORT_RUN && numbers.iter().all(|part| matches!(part.ty, Type::Int(_))) && !self.set(&zeros)
        {
            self.replace(&numbers, &Datum::Bits(1));
        }
        self.set_most(&zeros, SHORT_RUN);
    }

    /// Clears the fields of large arguments in groups, since there is no time to try each on its own.
    fn clear_fields(&mut self) {
        let (pair, input) = (self.runner.pair, &self.case.input);
        let roots = (0..input.arguments.len()).map(Root::Argument);
        let fields: Vec<(Part<'p>, Datum)> = roots.clone().flat_map(|root| root.zeroed_fields(pair, input)).collect();
        if roots.map(|root| root.parts(pair, input).len()).sum::<usize>() > MANY_PARTS {
            let start = self.runner.work;
            self.set_most(&fields, 0);
            // The fields that are left need the work more than any.
            self.end += self.runner.work - start;
        }
    }

    /// Makes as many of the changes as it can, by halving each run of them that is longer than `shortest` and fails.
    fn set_most(&mut self, changes: &[(Part<'_>, Datum)], shortest: usize) {
        let mut pending = VecDeque::from([changes]);
        while let Some(run) = pending.pop_front().filter(|_| !self.is_spent()) {
            if run.len() > shortest && !self.set(run) && run.len() > 1 {
                pending.extend(<[_; 2]>::from(run.split_at(run.len() / 2)));
            }
        }
    }

    /// Makes all the changes or none, and says whether the parts now have those values.
    fn set(&mut self, changes: &[(Part<'_>, Datum)]) -> bool {
        let pair = self.runner.pair;
        changes.iter().all(|(part, value)| part.get(pair, &self.case.input).as_ref() == Some(value))
            || self.attempt(|input| changes.iter().try_for_each(|(part, value)| part.set(pair, input, value.clone())))
    }

    fn pass(&mut self) {
        let pair = self.runner.pair;
        for index in self.case.input.aliases.keys().copied().collect::<Vec<_>>() {
            self.attempt(|input| input.aliases.insert(index, None).map(drop));
        }
        self.case.input.sizes.clone().into_keys().for_each(|object| self.drop_unused_start(object));
        let roots = Root::all(&self.case.input);
        self.attempt(|input| roots.iter().filter(|root| root.undo(input)).last().map(drop));
        self.clear_memory();
        self.clear_fields();
        for root in roots {
            if self.is_spent() {
                return;
            }
            if self.attempt(|input| root.undo(input).then_some(())) {
                continue;
            }
            let mut text_depth = None;
            for part in root.parts(pair, &self.case.input) {
                // Text is simplified by characters, not by bytes.
                text_depth = text_depth.filter(|&depth| part.depth() > depth);
                if text_depth.is_none() {
                    while self.simplify(&part) {}
                }
                if matches!(part.ty, Type::Seq(seq) if matches!(seq.kind, SeqKind::Str | SeqKind::String)) {
                    text_depth = Some(part.depth());
                }
            }
        }
    }

    /// Replaces a part with a simpler value, alone or with others of its type.
    fn simplify(&mut self, part: &Part<'_>) -> bool {
        let (pair, input) = (self.runner.pair, &self.case.input);
        let Some(value) = part.get(pair, input).filter(|_| !self.is_spent()) else { return false };
        let candidates = simpler(&pair.module.types, self.survey, part.ty, &value);
        if candidates.is_empty() {
            return false;
        }
        let parts = Root::all(input).into_iter().take(MAX_RELATED).flat_map(|root| root.parts(pair, input));
        let (equals, others): (Vec<Part<'_>>, Vec<Part<'_>>) = parts
            .filter(|other| other.ty == part.ty)
            .partition(|other| other.get(pair, input).as_ref() == Some(&value));
        let groups = [std::slice::from_ref(part), &equals[..]];
        let groups = &groups[..if equals.len() > 1 { 2 } else { 1 }];
        if groups.iter().any(|group| candidates.iter().any(|candidate| self.replace(group, candidate))) {
            return true;
        }
        match (part.ty, value) {
            (&Type::Int(int), Datum::Bits(bits)) if int.kind != IntKind::Char => {
                others.iter().take(4).any(|other| self.shift_onto(part, other, int, bits))
                    || groups.iter().any(|group| self.halve(group, int, bits))
            }
            _ => false,
        }
    }

    fn replace(&mut self, parts: &[Part<'_>], value: &Datum) -> bool {
        let pair = self.runner.pair;
        !self.is_spent() && self.attempt(|input| parts.iter().try_for_each(|part| part.set(pair, input, value.clone())))
    }

    /// Makes an integer zero and moves another as far, for when only their difference or sum matters.
    fn shift_onto(&mut self, part: &Part<'_>, other: &Part<'_>, int: IntType, bits: u128) -> bool {
        let (pair, survey) = (self.runner.pair, self.survey);
        let Some(before) = other.get(pair, &self.case.input).map(|value| value.bits()) else { return false };
        let cost = |bits| integer_cost(survey, int, bits);
        let moved = [before.wrapping_sub(bits), before.wrapping_add(bits)].map(|after| after & mask(int.bits));
        moved.into_iter().filter(|&after| cost(after) < cost(before).max(cost(bits))).any(|after| {
            self.attempt(|input| part.set(pair, input, Datum::Bits(0)).and(other.set(pair, input, Datum::Bits(after))))
        })
    }

    /// Moves an integer towards zero by bisection, unless where it ends is harder to read.
    fn halve(&mut self, parts: &[Part<'_>], int: IntType, bits: u128) -> bool {
        let (negative, size) = sign_and_size(int, bits);
        let with_sign = |size: u128| if negative { size.wrapping_neg() & mask(int.bits) } else { size };
        let (pair, (mut fails, mut works)) = (self.runner.pair, (0, size));
        while works - fails > 1 {
            let middle = fails.midpoint(works);
            if self.replace(parts, &Datum::Bits(with_sign(middle))) { works = middle } else { fails = middle }
        }
        let is_plainer = integer_cost(self.survey, int, with_sign(works)) < integer_cost(self.survey, int, bits);
        if !is_plainer {
            self.attempt(|input| parts.iter().try_for_each(|part| part.set(pair, input, Datum::Bits(bits))));
        }
        is_plainer
    }
}
