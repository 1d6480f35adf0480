//! What a run is given besides its input, and what it gives back.

use std::collections::BTreeMap;
use std::time::Instant;

use super::{Datum, MemoryView};
use crate::{ExternId, Fault, FaultKind, GlobalId, Semantics, Span, Stream, TypeId};

/// How to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// Which checks are made.
    pub semantics: Semantics,
    /// The most steps to take. An instruction is one, and so is each 8 bytes that the run stores, which bounds memory.
    pub steps: u64,
    /// The time at which a run is out of budget, whatever steps it has left.
    pub deadline: Option<Instant>,
    /// Whether to give allocated objects other addresses, to see if behaviour depends on them.
    pub relocated: bool,
}

impl Settings {
    /// Settings with a budget of steps.
    pub fn new(semantics: Semantics, steps: u64) -> Self {
        Self { semantics, steps, deadline: None, relocated: false }
    }
}

/// How a run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It returns this value.
    Returns(Datum),
    /// It stops, with a fault that is not one of the overflow kinds.
    Faults(Fault),
    /// Its state repeats.
    NeverFinishes,
    /// It used up its steps, or the room for calls or objects.
    OutOfBudget,
}

impl Outcome {
    /// The kind of the fault, if it is one.
    pub fn fault(&self) -> Option<FaultKind> {
        if let Self::Faults(fault) = self { Some(fault.kind) } else { None }
    }
}

/// Something that a run does, in the compared order.
#[derive(Clone, Debug)]
pub enum Event {
    /// A call to an extern that is not pure.
    Call(ExternCall),
    /// All the text printed to one stream between two other events.
    Print {
        /// Where it goes.
        stream: Stream,
        /// The text.
        text: Vec<u8>,
        /// Where the first of it was printed.
        span: Option<Span>,
    },
}

/// A call to an extern, with all that the extern can see.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExternCall {
    /// The extern.
    pub callee: ExternId,
    /// The arguments and their types.
    pub arguments: Vec<(TypeId, Datum)>,
    /// What it returned, and the type of that.
    pub result: (TypeId, Datum),
    /// The public value globals, unless it is isolated.
    pub globals: BTreeMap<GlobalId, Datum>,
    /// The memory that it can reach, unless it is isolated.
    pub memory: MemoryView,
    /// The nearest source.
    pub span: Option<Span>,
}

/// What gave a run a cell that outlives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    /// An argument, by position.
    Argument(usize),
    /// A value global.
    Global(GlobalId),
    /// The result of an extern, by the number of events up to and including its call.
    Reply(usize),
}

/// A cell that outlives the run: its owner, and its position among the references in that, outermost first.
pub type Origin = (Owner, usize);

/// A value that the caller can see after a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// Its type.
    pub ty: TypeId,
    /// The value, with what each reference refers to in its place.
    pub value: Datum,
    /// Where those references lead, as a cell and a path in it; `None` for one to a local or to nothing.
    pub places: Vec<Option<(Origin, Vec<u64>)>>,
}

/// The record of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// Where it ended: the nearest source up the call stack.
    pub span: Option<Span>,
    /// What it did on the way.
    pub events: Vec<Event>,
    /// If it returned, its result.
    pub result: Option<Output>,
    /// If it returned, what it left behind references and in the value globals that it used.
    pub cells: BTreeMap<Origin, Output>,
    /// If it returned, the memory that the caller can reach.
    pub memory: MemoryView,
    /// For each of the caller's objects, the least size with which the run would be the same.
    pub extents: BTreeMap<u16, u64>,
    /// The first use of something that equiv has not seen, with its name. The run's behaviour is then only a guess.
    pub unseen: Option<(String, Option<Span>)>,
    /// Whether it froze poison, so that it could also have behaved otherwise.
    pub froze: bool,
    /// Whether it allocated an object.
    pub allocated: bool,
    /// The steps that it took.
    pub steps: u64,
}

/// A decision that a run takes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Decision {
    /// The instruction or branch, numbered densely by one [`Interpreter`](super::Interpreter).
    pub site: usize,
    /// Whether the condition holds.
    pub holds: bool,
    /// What a comparison compares: the type, and the bits of each operand.
    pub operands: Option<(TypeId, u128, u128)>,
}

/// Watches the decisions of a run, to steer a search.
pub trait Observer {
    /// Called at each comparison and branch.
    fn decided(&mut self, decision: Decision);
}

/// The steps that a run has left.
pub(super) struct Fuel {
    pub left: u64,
    /// The number left at which to look at the clock.
    next_look: u64,
    deadline: Option<Instant>,
}

impl Fuel {
    const STEPS_BETWEEN_LOOKS: u64 = 1 << 16;
    /// An element of a sequence takes 32 bytes.
    const ELEMENT_COST: u64 = 4;

    pub fn new(settings: Settings) -> Self {
        let Settings { steps, deadline, .. } = settings;
        Self { left: steps, next_look: steps.saturating_sub(Self::STEPS_BETWEEN_LOOKS), deadline }
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Flow<()> {
        self.left = self.left.checked_sub(steps).ok_or_else(Stop::out_of_budget)?;
        if self.left < self.next_look {
            self.next_look = self.left.saturating_sub(Self::STEPS_BETWEEN_LOOKS);
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Stop::out_of_budget());
            }
        }
        Ok(())
    }

    pub fn spend_on_elements(&mut self, count: u64) -> Flow<()> {
        self.spend(count.saturating_mul(Self::ELEMENT_COST))
    }
}

/// Why a run cannot go on.
#[derive(Debug)]
pub(super) struct Stop(pub Box<Outcome>);

pub(super) type Flow<T> = Result<T, Stop>;

impl Stop {
    #[cold]
    pub fn with(outcome: Outcome) -> Self {
        Self(Box::new(outcome))
    }

    pub fn fault(kind: FaultKind, message: &str) -> Self {
        Self::with(Outcome::Faults(Fault::new(kind, message)))
    }

    pub fn out_of_budget() -> Self {
        Self::with(Outcome::OutOfBudget)
    }

    /// An operation was used without the check that it needs.
    pub fn unchecked() -> Self {
        Self::fault(FaultKind::Unsupported, "an operation on a value for which it has no meaning")
    }
}
