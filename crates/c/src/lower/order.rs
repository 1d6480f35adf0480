//! The order of evaluation (C11 5.1.2.3, 6.5p2).
//!
//! Operands are lowered in one order, and their accesses are then compared. Two unsequenced accesses to one object,
//! of which one writes, are undefined. A call is not unsequenced with its neighbours, but may run before or after
//! them: where that could change the outcome the program has no single meaning, and the path is unsupported.

use std::ops::Range;

use equiv_ir::{self as ir, Binary, Compare, FaultKind, Op, Value};

use super::Frame;
use super::frame::Parts;
use super::memory::Root;
use super::places::Location;
use crate::analysis::{Effects, Reach};
use crate::tree::{LocalId, Node, Place};

const UNSEQUENCED: &str = "an object is changed, and used again, with no sequence point between";
const UNSPECIFIED: &str = "an expression whose result depends on an order of evaluation that C leaves open";

#[derive(Clone)]
pub(super) enum Target {
    /// The leaf of a local at a bit offset.
    Variable(LocalId, u64),
    Memory {
        pointer: Value,
        bits: Range<u64>,
        root: Root,
        loaded: Option<Value>,
    },
    Call(Effects),
}

#[derive(Clone)]
pub(super) struct Access {
    target: Target,
    write: bool,
    block: ir::Block,
    /// Whether a sequence point has passed since.
    settled: bool,
}

/// What an operand gave.
pub(super) enum Outcome {
    Value(Parts),
    Place(Location),
}

impl Outcome {
    pub fn parts(self) -> Parts {
        if let Self::Value(parts) = self { parts } else { Parts::new() }
    }
}

/// The point from which accesses are compared.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    position: usize,
    block: ir::Block,
}

impl Frame<'_, '_> {
    pub(super) fn note(&mut self, target: Target, write: bool) {
        self.accesses.push(Access { target, write, block: self.builder.current(), settled: false });
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { position: self.accesses.len(), block: self.builder.current() }
    }

    /// Runs `inside`, and then passes a sequence point.
    pub(super) fn sequenced<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.accesses.len();
        let result = inside(self);
        self.accesses.iter_mut().skip(start).for_each(|access| access.settled = true);
        result
    }

    pub(super) fn place_and_value(&mut self, place: &Place, operand: Node) -> (Location, Outcome) {
        let mut outcomes = self.in_any_order(&[Node::Place(place), operand], FaultKind::Undefined).into_iter();
        match (outcomes.next(), outcomes.next()) {
            (Some(Outcome::Place(location)), Some(outcome)) => (location, outcome),
            _ => unreachable!("each operand gives an outcome of its own kind"),
        }
    }

    /// Lowers operands whose order is open. `clash` is what two accesses to one object amount to.
    pub(super) fn in_any_order(&mut self, operands: &[Node], clash: FaultKind) -> Vec<Outcome> {
        let analysis = &self.lowering.unit.analysis;
        let calls: Vec<Effects> = operands.iter().map(|operand| analysis.of_calls_in(self.program, *operand)).collect();
        let active: Vec<&Effects> = calls.iter().filter(|effects| **effects != Effects::default()).collect();
        if active.iter().enumerate().any(|(at, a)| active[..at].iter().any(|b| analysis.interfere(a, b))) {
            self.builder.check(self.flag(false), FaultKind::Unsupported, UNSPECIFIED);
        }
        // Calls that write go last, so that what the others read can be read again afterwards.
        let mut order: Vec<usize> = (0..operands.len()).collect();
        order.sort_by_key(|&at| !calls[at].writes.is_empty());
        let (mark, mut outcomes, mut starts) = (self.mark(), Vec::new(), Vec::new());
        for at in order {
            starts.push(self.accesses.len());
            outcomes.push((at, self.outcome(operands[at])));
        }
        starts.push(self.accesses.len());
        for own in starts.windows(2) {
            self.compare_accesses(mark, own[0]..own[1], clash, |_| true);
        }
        outcomes.sort_by_key(|(at, _)| *at);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    fn outcome(&mut self, operand: Node) -> Outcome {
        match operand {
            Node::Place(place) => Outcome::Place(self.location(place)),
            Node::Expr(value) => Outcome::Value(self.value(value)),
            Node::Stmt(_) => Outcome::Value(Parts::new()),
        }
    }

    /// Runs the access of an assignment to its own target. It comes after the values of the operands since `mark`,
    /// but not after their pending side effects; for a compound assignment, which reads too, not after any of them.
    pub(super) fn final_access<T>(&mut self, mark: Mark, compound: bool, access: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.accesses.len();
        let result = access(self);
        let is_pending =
            |other: &Access| other.write && !matches!(other.target, Target::Call(_)) && (compound || !other.settled);
        self.compare_accesses(mark, start..self.accesses.len(), FaultKind::Undefined, is_pending);
        result
    }

    /// Compares the accesses in `own` with the relevant ones between `mark` and those.
    fn compare_accesses(
        &mut self,
        mark: Mark,
        own: Range<usize>,
        clash: FaultKind,
        relevant: impl Fn(&Access) -> bool,
    ) {
        let changes = |access: &Access| access.write || matches!(access.target, Target::Call(_));
        for later in own.clone() {
            for earlier in mark.position..own.start {
                let pair = [&self.accesses[earlier], &self.accesses[later]];
                if pair.iter().any(|access| changes(access)) && relevant(pair[0]) {
                    self.compare_pair(mark, pair.map(Access::clone), own.clone(), clash);
                }
            }
        }
    }

    fn compare_pair(&mut self, mark: Mark, pair: [Access; 2], own: Range<usize>, clash: FaultKind) {
        let [earlier, later] = &pair;
        let message = if clash == FaultKind::Undefined { UNSEQUENCED } else { UNSPECIFIED };
        let never = |frame: &mut Self, kind, message| {
            frame.when_both(mark, &pair, &[], |frame, _| frame.builder.check(frame.flag(false), kind, message))
        };
        match (&earlier.target, &later.target) {
            (Target::Variable(a, x), Target::Variable(b, y)) if (a, x) == (b, y) => never(self, clash, message),
            (
                Target::Memory { pointer: a, bits: x, root: r, .. },
                Target::Memory { pointer: b, bits: y, root: s, .. },
            ) if self.may_alias(*r, *s) => {
                self.when_both(mark, &pair, &[(earlier.block, *a), (later.block, *b)], |frame, pointers| {
                    let apart = frame.bits_are_apart(pointers[0], x, pointers[1], y);
                    frame.builder.check(apart, clash, message);
                });
            }
            (Target::Memory { pointer, root, loaded: Some(loaded), .. }, Target::Call(_))
                if self.writers(own, *root) == 1 && self.conflicts(earlier, later) =>
            {
                let values = [(earlier.block, *pointer), (earlier.block, *loaded)];
                self.when_both(mark, &pair, &values, |frame, values| frame.check_unchanged(values[0], values[1]));
            }
            _ if self.conflicts(earlier, later) || self.conflicts(later, earlier) => {
                never(self, FaultKind::Unsupported, UNSPECIFIED)
            }
            _ => {}
        }
    }

    /// Whether `call` is a call that may see or spoil `access`.
    fn conflicts(&self, access: &Access, call: &Access) -> bool {
        let (Target::Memory { root, .. }, Target::Call(effects)) = (&access.target, &call.target) else { return false };
        self.reaches(&effects.writes, *root) || (access.write && self.reaches(&effects.reads, *root))
    }

    /// How many of the calls among some accesses may write to `root`. Between two, it may hold any value.
    fn writers(&self, accesses: Range<usize>, root: Root) -> usize {
        let writes =
            |access: &&Access| matches!(&access.target, Target::Call(effects) if self.reaches(&effects.writes, root));
        self.accesses[accesses].iter().filter(writes).count()
    }

    fn reaches(&self, reach: &Reach, root: Root) -> bool {
        let analysis = &self.lowering.unit.analysis;
        match root {
            Root::Local { addressed, .. } => addressed && reach.anywhere,
            Root::Global(id) => analysis.reaches_global(reach, id),
            Root::Unknown => analysis.reaches_through_pointer(reach),
        }
    }

    fn may_alias(&self, a: Root, b: Root) -> bool {
        match (a, b) {
            (Root::Unknown, Root::Local { addressed, .. }) | (Root::Local { addressed, .. }, Root::Unknown) => {
                addressed
            }
            (Root::Unknown, Root::Global(id)) | (Root::Global(id), Root::Unknown) => {
                self.lowering.unit.analysis.exposure[id.0].is_pointed_at
            }
            _ => a == b,
        }
    }

    /// Runs `inside` if both accesses were made, with values from the blocks that made them.
    fn when_both(
        &mut self,
        mark: Mark,
        pair: &[Access; 2],
        values: &[(ir::Block, Value)],
        inside: impl FnOnce(&mut Self, &[Value]),
    ) {
        let (yes, no) = (self.flag(true), self.flag(false));
        let [first, second] = [0, 1].map(|at| self.carry(mark, pair[at].block, yes, Some(no)));
        let values: Vec<Value> = values.iter().map(|(block, value)| self.carry(mark, *block, *value, None)).collect();
        let both = if first == yes { second } else { self.binary(Binary::And, first, second) };
        self.when(both, |frame| inside(frame, &values));
    }

    /// Brings a value from a block that may have been skipped since `mark`.
    fn carry(&mut self, mark: Mark, from: ir::Block, value: Value, if_skipped: Option<Value>) -> Value {
        let here = self.builder.current();
        if from == mark.block || from == here {
            return value;
        }
        let ty = self.builder.type_of(value);
        let variable = self.builder.variable(None, ty);
        self.builder.switch_to(mark.block);
        let if_skipped = if_skipped.unwrap_or_else(|| self.builder.constant(0, ty));
        self.builder.set(variable, if_skipped);
        self.builder.switch_to(from);
        self.builder.set(variable, value);
        self.builder.switch_to(here);
        self.builder.get(variable)
    }

    fn bits_are_apart(&mut self, a: Value, x: &Range<u64>, b: Value, y: &Range<u64>) -> Value {
        // The bits overlap when `b` is more than `below` bytes, and fewer than `above`, past `a`.
        let below = (i128::from(x.start) - i128::from(y.end)).div_euclid(8);
        let above = (i128::from(x.end) - i128::from(y.start) + 7).div_euclid(8);
        let [from, to] = [a, b].map(|pointer| self.measure(Op::PtrOffset, &[pointer]));
        let distance = self.binary(Binary::Sub, to, from);
        let first = self.constant_like(below + 1, distance);
        let past_first = self.binary(Binary::Sub, distance, first);
        let near = self.compare_with(Compare::Ult, past_first, (above - below - 1).max(0));
        let same_object = self.test(Op::SameObject, &[a, b]);
        let overlap = self.binary(Binary::And, same_object, near);
        self.not(overlap)
    }

    /// Checks that a read would give the same after a call as it did before.
    fn check_unchanged(&mut self, pointer: Value, before: Value) {
        let ty = self.builder.type_of(before);
        let bits = self.types().bits(ty).unwrap_or(8);
        let size = self.size((bits / 8).into());
        let accessible = self.test(Op::Accessible { align: 1, write: false }, &[pointer, size]);
        self.builder.check(accessible, FaultKind::Unsupported, UNSPECIFIED);
        let mut pair = [before, self.builder.emit(Op::Load, &[pointer], ty)];
        if matches!(self.types()[ty], ir::Type::Float(_)) {
            let int = self.types().int(bits, false);
            pair = pair.map(|value| self.builder.emit(Op::Bitcast, &[value], int));
        }
        let op = if matches!(self.types()[ty], ir::Type::Ptr(_)) { Op::PtrEqual } else { Op::Compare(Compare::Eq) };
        let same = self.test(op, &pair);
        self.builder.check(same, FaultKind::Unsupported, UNSPECIFIED);
    }
}
