//! Control flow: runs the blocks of a function in order, and merges the paths that meet.

use std::collections::BTreeMap;
use std::time::Instant;

use equiv_ir::{Block, Edge, Function, FunctionId, Id, Inst, LoopId, Op, Step, Terminator, Value};
use equiv_solver::Term;
use smallvec::SmallVec;

use super::objects::Origin;
use super::program::Shape;
use super::{Abort, Executor, State, Stop};
use crate::symbolic::{CellId, Sym, Unmodelled};

const MOST_STEPS: u64 = 20_000_000;
const MOST_TERMS: usize = 6_000_000;
const DEEPEST_CALL: usize = 400;

/// A call in progress.
pub(super) struct Frame {
    pub id: FunctionId,
    values: Vec<Sym>,
    /// Whether a constant has decided, on this turn, whether to leave the innermost loop.
    pub counted: bool,
}

/// A path that is about to enter a block, or to return.
#[derive(Clone)]
pub(super) struct Arrival {
    pub state: State,
    pub args: Vec<Sym>,
}

/// The paths that wait at each block; those that have returned wait at the entry, to which no edge leads.
pub(super) type Waiting = BTreeMap<Block, Vec<Arrival>>;

/// Why a path goes no further.
pub(super) enum Halt {
    Stopped,
    Unmodelled(Unmodelled),
    Abort(Abort),
}

impl From<Unmodelled> for Halt {
    fn from(what: Unmodelled) -> Self {
        Self::Unmodelled(what)
    }
}

impl From<Abort> for Halt {
    fn from(abort: Abort) -> Self {
        Self::Abort(abort)
    }
}

/// The kinds of cell that a call has for its values.
#[derive(Clone, Copy)]
pub(super) enum CellKind {
    /// What an instruction makes: a slot or an object.
    Made,
    /// A value that outlives its loop.
    Carried,
    /// How a `restrict` parameter has been used.
    Restrict,
}

const CELL_KINDS: usize = 3;

impl<'e, 'a> Executor<'e, 'a> {
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("instructions run inside a call")
    }

    pub(super) fn function_id(&self) -> FunctionId {
        self.frames[self.frames.len() - 1].id
    }

    pub(super) fn function(&self) -> &'a Function {
        &self.program.module.functions[self.function_id()]
    }

    pub(super) fn shape(&self) -> &'e Shape {
        self.program.shape(self.function_id())
    }

    pub(super) fn cell(&self, kind: CellKind, value: Value) -> CellId {
        CellId { depth: self.frames.len() as u32, index: (value.index() * CELL_KINDS + kind as usize) as u32 }
    }

    /// The value that a cell of a call in progress belongs to.
    pub(super) fn origin(&self, cell: CellId) -> Option<Origin> {
        let frame = self.frames.get((cell.depth as usize).checked_sub(1)?)?;
        Some((frame.id, Value::from_index(cell.index as usize / CELL_KINDS)))
    }

    /// The source's name for what a cell holds.
    pub(super) fn cell_name(&self, cell: CellId) -> &'e str {
        let Some((function, value)) = self.origin(cell) else { return self.inputs.cell_name(cell) };
        self.program.module.functions[function].values[value].name.as_deref().unwrap_or("_")
    }

    pub(super) fn define(&mut self, state: &mut State, value: Value, sym: Sym) {
        if self.shape().outlives_loop[value] {
            state.cells.insert(self.cell(CellKind::Carried, value), sym);
        } else {
            self.frame().values[value.index()] = sym;
        }
    }

    /// A value, without the outer choices that the path has already made.
    pub(super) fn operand(&mut self, state: &State, value: Value) -> Sym {
        let sym = if self.shape().outlives_loop[value] {
            state.cells.get(&self.cell(CellKind::Carried, value)).cloned().unwrap_or(Sym::Junk)
        } else {
            self.frame().values[value.index()].clone()
        };
        let (paths, path) = (&self.paths, state.path);
        match sym {
            Sym::Scalar(term) => Sym::Scalar(paths.focus(&self.values.terms, path, term)),
            Sym::Seq(_) | Sym::Handle(..) | Sym::Ref(_) | Sym::Ptr(_) => self.focused(state, &sym),
            Sym::Junk => self.junk(self.function().values[value].ty),
            _ => sym,
        }
    }

    pub(super) fn focused(&mut self, state: &State, value: &Sym) -> Sym {
        let paths = &self.paths;
        self.values.map(value, &mut |values, term| paths.focus(&values.terms, state.path, term))
    }

    /// Runs a function's body. If it can return, `state` becomes the state in which it does.
    pub(super) fn inline(&mut self, state: &mut State, id: FunctionId, mut args: Vec<Sym>) -> Result<Sym, Halt> {
        let function = &self.program.module.functions[id];
        if function.blocks.is_empty() {
            return Err("a function with no body".into());
        } else if !self.program.shape(id).cfg.reducible {
            return Err("a jump into the middle of a loop".into());
        } else if self.frames.len() >= DEEPEST_CALL {
            return Err(Abort::TooLarge.into());
        }
        let (path, span, stack_height, restricted) = (state.path, self.span, self.stack_height, self.restricted.len());
        self.frames.push(Frame { id, values: vec![Sym::Junk; function.values.len()], counted: false });
        self.enter_restrict(state, &mut args);
        let entry = Arrival { state: State { path, cells: std::mem::take(&mut state.cells) }, args };
        // The caller needs the world even if no path returns.
        state.set_term(CellId::WORLD, entry.state.term(CellId::WORLD));
        let mut waiting = self.run_steps(&self.shape().cfg.steps, None, function.entry(), entry)?;
        let returned = self.merge(waiting.remove(&function.entry()).unwrap_or_default());
        let result = returned.map(|mut returned| {
            self.pop_stack(&mut returned.state, stack_height);
            returned.state.cells.split_off(&CellId { depth: self.frames.len() as u32, index: 0 });
            // Every other path has stopped, so the branches inside the call no longer matter.
            *state = State { path, ..returned.state };
            self.returned(&returned.args[0], restricted)
        });
        self.frames.pop();
        self.restricted.truncate(restricted);
        (self.span, self.stack_height) = (span, stack_height);
        result.ok_or(Halt::Stopped)
    }

    /// Runs steps that have no cycle among them, and gives the paths that leave them.
    pub(super) fn run_steps(
        &mut self,
        steps: &[Step],
        within: Option<LoopId>,
        first: Block,
        entry: Arrival,
    ) -> Result<Waiting, Abort> {
        let mut waiting = Waiting::from([(first, vec![entry])]);
        for &step in steps {
            let block = match step {
                Step::Block(block) => block,
                Step::Loop(id) => self.shape().cfg.loops[id].header,
            };
            let Some(arrival) = waiting.remove(&block).and_then(|arrivals| self.merge(arrivals)) else { continue };
            match step {
                Step::Block(_) => self.run_block(block, within, arrival, &mut waiting)?,
                Step::Loop(id) => {
                    for (target, arrival) in self.run_loop(id, arrival)? {
                        waiting.entry(target).or_default().push(arrival);
                    }
                }
            }
        }
        Ok(waiting)
    }

    fn run_block(
        &mut self,
        block: Block,
        within: Option<LoopId>,
        arrival: Arrival,
        waiting: &mut Waiting,
    ) -> Result<(), Abort> {
        let (data, Arrival { mut state, args }) = (&self.function().blocks[block], arrival);
        for (&param, arg) in data.params.iter().zip(args) {
            self.define(&mut state, param, arg);
        }
        self.spend_step()?;
        let outer_span = self.span;
        for inst in &data.insts {
            self.span = inst.span.or(outer_span);
            match self.run_inst(&mut state, inst) {
                Ok(()) => {}
                Err(halt) => {
                    self.halt(&state, halt)?;
                    self.span = outer_span;
                    return Ok(());
                }
            }
        }
        self.span = data.span.or(outer_span);
        match &data.terminator {
            Terminator::Jump(edge) => self.follow(state, edge, waiting),
            Terminator::Branch(condition, edges) => self.branch(state, *condition, edges, (block, within), waiting)?,
            Terminator::Return(value) => {
                let args = vec![self.operand(&state, *value)];
                waiting.entry(self.function().entry()).or_default().push(Arrival { state, args });
            }
            Terminator::Fault(fault) => _ = self.fault(&state, fault, Term::TRUE),
        }
        self.span = outer_span;
        Ok(())
    }

    /// Ends a path.
    pub(super) fn halt(&mut self, state: &State, halt: Halt) -> Result<(), Abort> {
        self.values.facts.clear();
        match halt {
            Halt::Stopped => {}
            Halt::Unmodelled(what) => self.gap(state, Stop::Unsupported, Term::TRUE, format!("{what} is not modelled")),
            Halt::Abort(abort) => return Err(abort),
        }
        Ok(())
    }

    fn spend_step(&mut self) -> Result<(), Abort> {
        self.steps += 1;
        if self.steps > MOST_STEPS || self.values.terms.count() > MOST_TERMS {
            Err(Abort::TooLarge)
        } else if self.steps.is_multiple_of(256) && Instant::now() > self.plan.deadline {
            Err(Abort::Timeout)
        } else {
            Ok(())
        }
    }

    fn run_inst(&mut self, state: &mut State, inst: &Inst) -> Result<(), Halt> {
        self.spend_step()?;
        let args: SmallVec<[Sym; 3]> = inst.args.iter().map(|&arg| self.operand(state, arg)).collect();
        let ty = self.function().values[inst.result].ty;
        let result = match (&inst.op, &args[..]) {
            (Op::Junk, _) => Sym::Junk,
            (Op::Select, [Sym::Scalar(condition), yes, no]) => self.values.choose(*condition, yes, no)?,
            (Op::Check(fault), &[Sym::Scalar(holds)]) => {
                let fails = self.values.terms.not(holds);
                if fails != Term::FALSE && self.fault(state, fault, fails) && fails == Term::TRUE {
                    return Err(Halt::Stopped);
                }
                Sym::Junk
            }
            (&Op::Call(callee), _) => self.call(state, callee, args.into_vec())?,
            _ => self.compute(state, inst, &args, ty)?,
        };
        self.keep_facts(state);
        if matches!(result, Sym::Scalar(term) if self.values.terms.value(term).is_none()) {
            self.symbolic_steps += 1;
        }
        self.define(state, inst.result, result);
        Ok(())
    }

    /// The result of an instruction that has no control flow of its own.
    fn compute(&mut self, state: &mut State, inst: &Inst, args: &[Sym], ty: equiv_ir::TypeId) -> Result<Sym, Halt> {
        if let Some(result) = self.scalar_op(&inst.op, args, ty)? {
            return Ok(result);
        } else if let Some(result) = self.aggregate_op(&inst.op, args, ty)? {
            return Ok(result);
        } else if let Some(result) = self.reference_op(state, inst, args)? {
            return Ok(result);
        } else if let Some(result) = self.object_op(state, inst, args, ty)? {
            return Ok(result);
        } else if let Some(result) = self.memory_op(state, &inst.op, args, ty)? {
            return Ok(result);
        }
        Ok(self.effect_op(state, inst, args, ty)?.ok_or("an operation on values of this kind")?)
    }

    fn follow(&mut self, state: State, edge: &Edge, waiting: &mut Waiting) {
        let arrival = self.arrival(state, edge);
        waiting.entry(edge.target).or_default().push(arrival);
    }

    fn arrival(&mut self, state: State, edge: &Edge) -> Arrival {
        Arrival { args: edge.args.iter().map(|&arg| self.operand(&state, arg)).collect(), state }
    }

    fn branch(
        &mut self,
        mut state: State,
        condition: Value,
        edges: &[Edge; 2],
        (block, within): (Block, Option<LoopId>),
        waiting: &mut Waiting,
    ) -> Result<(), Abort> {
        let Sym::Scalar(holds) = self.operand(&state, condition) else {
            return self.halt(&state, "a branch on a value that is not a condition".into());
        };
        if holds == Term::TRUE || holds == Term::FALSE {
            let leaves = |edge: &Edge| {
                within.is_some_and(|id| !self.shape().cfg.contains(id, edge.target)) && !self.is_dead_end(edge.target)
            };
            let is_literal = |inst: &Inst| inst.result == condition && matches!(inst.op, Op::Const(_));
            if edges.iter().any(leaves) && !self.function().blocks[block].insts.iter().any(is_literal) {
                self.frame().counted = true;
            }
            self.follow(state, &edges[usize::from(holds == Term::FALSE)], waiting);
            return Ok(());
        }
        let literals = [holds, self.values.terms.not(holds)];
        let taking = |executor: &mut Self, at: usize| {
            let path = executor.paths.branch(&mut executor.values.terms, state.path, literals[at]);
            State { path, cells: state.cells.clone() }
        };
        // A branch to a fault is a check: it must be recorded now, and is no part of the other edge's condition.
        if let Some(doomed) = (0..2).find(|&at| self.is_dead_end(edges[at].target)) {
            let (taken, mut ahead) = (taking(self, doomed), Waiting::new());
            self.follow(taken, &edges[doomed], &mut ahead);
            while let Some((block, mut arrivals)) = ahead.pop_first() {
                self.run_block(block, None, arrivals.remove(0), &mut ahead)?;
            }
            state.path = self.paths.knowing(state.path, literals[1 - doomed]);
            self.follow(state, &edges[1 - doomed], waiting);
            return Ok(());
        }
        for (at, edge) in edges.iter().enumerate() {
            let taken = taking(self, at);
            self.follow(taken, edge, waiting);
        }
        Ok(())
    }

    /// Whether a few jumps lead from the block to a fault.
    fn is_dead_end(&self, mut block: Block) -> bool {
        for _ in 0..8 {
            match &self.function().blocks[block].terminator {
                Terminator::Jump(edge) => block = edge.target,
                other => return matches!(other, Terminator::Fault(_)),
            }
        }
        false
    }

    /// One path for many, joining first the neighbours that parted last.
    pub(super) fn merge(&mut self, arrivals: Vec<Arrival>) -> Option<Arrival> {
        let mut stack: Vec<Arrival> = Vec::new();
        for next in arrivals {
            while let [.., a, b] = &stack[..] {
                let shared = |a: &Arrival, b: &Arrival| self.paths.depth(self.paths.fork(a.state.path, b.state.path));
                if shared(a, b) <= shared(b, &next).max(shared(a, &next)) {
                    break;
                }
                self.join_last(&mut stack);
            }
            stack.push(next);
        }
        while stack.len() > 1 {
            self.join_last(&mut stack);
        }
        stack.pop()
    }

    fn join_last(&mut self, stack: &mut Vec<Arrival>) {
        let (Some(second), Some(mut first)) = (stack.pop(), stack.pop()) else { return };
        let (path, selector) = self.paths.join(&mut self.values.terms, first.state.path, second.state.path);
        first.state.path = path;
        let mut failure = None;
        let mut choose = |yes: &mut Sym, no: &Sym| match self.values.choose(selector, yes, no) {
            Ok(merged) => *yes = merged,
            Err(what) => failure = Some(what),
        };
        first.args.iter_mut().zip(&second.args).for_each(|(yes, no)| choose(yes, no));
        for (cell, no) in second.state.cells {
            first.state.cells.entry(cell).and_modify(|yes| choose(yes, &no)).or_insert(no);
        }
        match failure {
            Some(what) => _ = self.halt(&first.state, what.into()),
            None => stack.push(first),
        }
    }
}
