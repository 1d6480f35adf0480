//! Runs a function on symbolic inputs, merging its paths, to get its behaviour as terms.
//!
//! Execution is total: a failed check is recorded in [`Stops`], and the run goes on with values that no longer matter.
//! This keeps checks out of the conditions of choices, so that the two sides share more terms.

mod aggregate;
mod calls;
mod constants;
mod effects;
mod flow;
mod inputs;
mod loops;
mod memory;
mod objects;
mod outcome;
mod path;
mod program;
mod reference;
mod restrict;
mod scalar;
mod stops;

use std::collections::BTreeMap;
use std::time::Instant;

use equiv_ir::{FunctionId, Semantics, Span};
use equiv_solver::Term;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use effects::Reply;
pub(crate) use inputs::Inputs;
pub(crate) use loops::{LoopSummary, LoopVariable};
pub(crate) use memory::Region;
pub(crate) use objects::{BASE, ENTRY_BITS, FIRST_STACK_OBJECT, OBJECT_AT, OBJECT_BITS, size_in};
pub(crate) use outcome::Behaviour;
pub(crate) use program::{Program, holds_reference};
pub(crate) use stops::{Gap, Stop, Stops};

use crate::Side;
use crate::symbolic::{CellId, Pointer, Sym, Values};
use flow::Frame;
use objects::Origin;
use path::{Path, Paths};

/// What to do with a loop whose number of turns is not a small constant, and with recursion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loops {
    /// Follow this many turns or calls; a run that needs more is cut off.
    Unroll(u32),
    /// Describe one arbitrary turn.
    Summarise,
    /// The same, even when the number of turns is known.
    SummariseAll,
}

/// How much of the program is looked into.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub semantics: Semantics,
    pub partial: bool,
    pub loops: Loops,
    /// The callees that are uninterpreted functions, each with the partner that shares the function, if any.
    pub abstracted: FxHashMap<FunctionId, Option<FunctionId>>,
    /// How many levels of abstracted calls are also given their bodies, on each side.
    pub unfold: [u32; 2],
    pub deadline: Instant,
}

/// For each callee, the places in the source from which it was called.
pub(crate) type CallSites = FxHashMap<FunctionId, FxHashSet<Option<Span>>>;

/// Why there is no encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    Timeout,
    TooLarge,
}

/// What holds, and which loops run, in a function or in one turn of a loop.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub facts: Vec<Term>,
    pub loops: Vec<LoopSummary>,
    /// Variables for what the run may choose freely.
    pub choices: Vec<Term>,
}

/// A point in a run: how it got there, and what every cell holds.
#[derive(Clone, Debug)]
struct State {
    path: Path,
    cells: BTreeMap<CellId, Sym>,
}

/// All that a run has recorded in the current scope.
#[derive(Clone, Debug, Default)]
struct Record {
    scope: Scope,
    stops: Stops,
    replies: Vec<Reply>,
    accesses: Vec<restrict::Access>,
}

struct Executor<'e, 'a> {
    values: &'e mut Values<'a>,
    program: &'e Program<'a>,
    inputs: &'e Inputs,
    plan: &'e Plan,
    side: Side,
    new_calls: &'e [Reply],
    paths: Paths,
    frames: Vec<Frame>,
    record: Record,
    /// The objects and `restrict` parameters whose pointers were seen to escape, on this attempt or an earlier one.
    escaped: &'e mut FxHashSet<Origin>,
    restricted: Vec<restrict::Restricted>,
    /// For an array that a store made under `restrict`: the array before it, and the store's pointer and size.
    restricted_stores: FxHashMap<Term, (Term, Pointer, Term)>,
    /// What each key of a memory array was made of.
    keys: FxHashMap<Term, memory::Key>,
    /// The number of live stack objects in shared memory.
    stack_height: u32,
    /// Whether the number of allocations so far may be unbounded.
    allocates_freely: bool,
    /// The number of summarised loops around the current point.
    summary_depth: u32,
    /// The number of abstracted calls being unfolded around the current point.
    unfold_depth: u32,
    freezes: u32,
    uncounted: FxHashSet<(FunctionId, equiv_ir::LoopId)>,
    abstracted_calls: CallSites,
    /// The number of instructions run, and of those whose result was not a constant.
    steps: u64,
    symbolic_steps: u64,
    /// The innermost position in the user's source.
    span: Option<Span>,
}

/// The behaviour of `function` on `inputs`. Where it passes poison to an extern, it passes what `new_calls` do.
pub(crate) fn encode<'a>(
    values: &mut Values<'a>,
    program: &Program<'a>,
    inputs: &Inputs,
    plan: &Plan,
    (side, function): (Side, FunctionId),
    new_calls: &[Reply],
) -> Result<Behaviour, Abort> {
    // Pointers are first assumed not to escape; a run that shows otherwise is made again.
    let mut escaped = FxHashSet::default();
    loop {
        let known = escaped.len();
        let mut executor = Executor {
            values,
            program,
            inputs,
            plan,
            side,
            new_calls,
            paths: Paths::new(),
            frames: Vec::new(),
            record: Record::default(),
            escaped: &mut escaped,
            restricted: Vec::new(),
            restricted_stores: FxHashMap::default(),
            keys: FxHashMap::default(),
            stack_height: 0,
            allocates_freely: false,
            summary_depth: 0,
            unfold_depth: 0,
            freezes: 0,
            uncounted: FxHashSet::default(),
            abstracted_calls: CallSites::default(),
            steps: 0,
            symbolic_steps: 0,
            span: None,
        };
        let behaviour = executor.run(function);
        values.facts.clear();
        if behaviour.is_err() || escaped.len() == known {
            return behaviour;
        }
    }
}

impl CellId {
    /// The history of events.
    const WORLD: Self = Self { depth: 0, index: 1 };
    /// The size of each object of shared memory; 0 if it is not live.
    const SIZES: Self = Self { depth: 0, index: 2 };
    /// The number of heap objects made so far.
    const ALLOCATIONS: Self = Self { depth: 0, index: 3 };
    /// The first of the cells that hold inputs and globals.
    const FIRST_INPUT: u32 = 4;
}

impl State {
    /// The term in one of the cells that always hold a scalar.
    fn term(&self, cell: CellId) -> Term {
        match self.cells.get(&cell) {
            Some(&Sym::Scalar(term)) => term,
            _ => unreachable!("the inputs fill every fixed cell"),
        }
    }

    fn set_term(&mut self, cell: CellId, term: Term) {
        self.cells.insert(cell, Sym::Scalar(term));
    }
}
