//! Loops: unrolled turn by turn, or summarised as one arbitrary turn.

use equiv_ir::{Block, LoopId, Span};
use equiv_solver::{Sort, Term};
use rustc_hash::FxHashMap;

use super::flow::{Arrival, CellKind, Halt, Waiting};
use super::{Abort, Executor, Gap, Loops, Record, Scope, State, Stop};
use crate::symbolic::{CellId, Widening};

/// The most turns that are unrolled because their number is known, when they compute with unknown values.
const MOST_COUNTED_TURNS: u32 = 300;
/// The same, when they compute only with constants.
const MOST_CONSTANT_TURNS: u32 = 70_000;
/// The most copies of inner loops that unrolling may leave to be proved.
const MOST_INNER_LOOPS: usize = 4;
/// How often the state of a loop may be found to have more parts that change.
const MOST_WIDENINGS: u32 = 12;

/// Something that a loop changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LoopVariable {
    /// Inside the loop, its value at the start of a turn; after the loop, at the start of the last turn.
    pub term: Term,
    pub initial: Term,
    /// Its value at the start of the next turn.
    pub next: Term,
}

/// A loop as a transition system. The code after it sees the last turn, the one that leaves the loop or stops.
#[derive(Clone, Debug)]
pub(crate) struct LoopSummary {
    pub span: Option<Span>,
    /// Whether a run of the enclosing scope gets to the loop.
    pub entered: Term,
    pub variables: Vec<LoopVariable>,
    /// Whether the turn is followed by another.
    pub repeats: Term,
    /// Whether the turn makes the run undefined or leaves its input out.
    pub voids: Term,
    pub body: Scope,
    /// A variable: whether there is a last turn.
    pub ends: Term,
    /// The history of events at the start of a turn.
    pub world: Term,
    /// What stands for the history of a run in which there is no last turn.
    pub endless_world: Term,
}

type Exits = Vec<(Block, Arrival)>;

/// The paths out of one turn.
struct Turn {
    again: Option<Arrival>,
    exits: Waiting,
    counted: bool,
}

impl Executor<'_, '_> {
    pub(super) fn run_loop(&mut self, id: LoopId, mut entry: Arrival) -> Result<Exits, Abort> {
        let (path, outer_span) = (entry.state.path, self.span);
        let header = &self.function().blocks[self.shape().cfg.loops[id].header];
        self.span = header.loop_span.or(header.span).or(outer_span);
        self.forget_turn(id, &mut entry.state);
        let waiting = match self.plan.loops {
            Loops::Unroll(bound) => self.unroll(id, entry, Some(bound))?.unwrap_or_default(),
            Loops::Summarise => match self.unroll_counted(id, &entry)? {
                Some(waiting) => waiting,
                None => self.summarise(id, entry)?,
            },
            Loops::SummariseAll => self.summarise(id, entry)?,
        };
        let mut exits: Exits =
            waiting.into_iter().filter_map(|(target, arrivals)| Some((target, self.merge(arrivals)?))).collect();
        if let [(_, only)] = &mut exits[..] {
            // Every other path has stopped, so the branches inside the loop no longer matter.
            only.state.path = path;
        }
        self.span = outer_span;
        Ok(exits)
    }

    /// Drops the values of an earlier turn.
    fn forget_turn(&self, id: LoopId, state: &mut State) {
        for &value in &self.shape().cfg.loops[id].live_out {
            state.cells.remove(&self.cell(CellKind::Carried, value));
        }
    }

    fn turn(&mut self, id: LoopId, start: Arrival) -> Result<Turn, Abort> {
        let data = &self.shape().cfg.loops[id];
        let outer = std::mem::replace(&mut self.frame().counted, false);
        let mut exits = self.run_steps(&data.steps, Some(id), data.header, start)?;
        let counted = std::mem::replace(&mut self.frame().counted, outer);
        let mut again = exits.remove(&data.header).and_then(|arrivals| self.merge(arrivals));
        if let Some(again) = &mut again {
            self.forget_turn(id, &mut again.state);
        }
        Ok(Turn { again, exits, counted })
    }

    /// Unrolls the loop if constants decide when it ends; otherwise leaves no trace.
    fn unroll_counted(&mut self, id: LoopId, entry: &Arrival) -> Result<Option<Waiting>, Abort> {
        if self.uncounted.contains(&(self.function_id(), id)) {
            return Ok(None);
        }
        let (record, freezes, stack_height) = (self.record.clone(), self.freezes, self.stack_height);
        let waiting = self.unroll(id, entry.clone(), None)?;
        if waiting.is_none() {
            (self.record, self.freezes, self.stack_height) = (record, freezes, stack_height);
        }
        Ok(waiting)
    }

    /// Runs turn after turn. Past `bound` turns that no constant decides the run is cut; with no bound, the first such
    /// turn gives up.
    fn unroll(&mut self, id: LoopId, entry: Arrival, bound: Option<u32>) -> Result<Option<Waiting>, Abort> {
        let (mut waiting, mut start) = (Waiting::new(), entry);
        let (mut turns, mut symbolic_turns, mut open_turns, loops_before) = (0, 0, 0, self.record.scope.loops.len());
        loop {
            let symbolic_steps = self.symbolic_steps;
            let turn = self.turn(id, start)?;
            for (target, arrivals) in turn.exits {
                waiting.entry(target).or_default().extend(arrivals);
            }
            let Some(again) = turn.again else { return Ok(Some(waiting)) };
            turns += 1;
            symbolic_turns += u32::from(self.symbolic_steps != symbolic_steps);
            let inner_loops = self.record.scope.loops.len() - loops_before;
            let too_long =
                symbolic_turns > MOST_COUNTED_TURNS || turns > MOST_CONSTANT_TURNS || inner_loops > MOST_INNER_LOOPS;
            open_turns += u32::from(!turn.counted || too_long);
            if open_turns > bound.unwrap_or(0) {
                if bound.is_some() {
                    self.gap(&again.state, Stop::Cut, Term::TRUE, "the loop");
                } else if too_long {
                    self.uncounted.insert((self.function_id(), id));
                }
                return Ok(bound.map(|_| waiting));
            }
            start = again;
        }
    }

    /// Runs the body until it is known which parts of the state change, and then once more on variables for those.
    fn summarise(&mut self, id: LoopId, mut entry: Arrival) -> Result<Waiting, Abort> {
        let before = entry.state.clone();
        for value in entry.args.iter_mut().chain(entry.state.cells.values_mut()) {
            *value = self.focused(&before, value);
        }
        let outer = std::mem::take(&mut self.record);
        let (mut widening, mut template) = (Widening::new(self.values), entry.clone());
        let (freezes, stack_height) = (self.freezes, self.stack_height);
        template.state.path = self.paths.enter_scope(entry.state.path);
        self.summary_depth += 1;
        let mut outcome = Err(Halt::Unmodelled("a reference that moves ever deeper into a value"));
        for _ in 0..MOST_WIDENINGS {
            self.record = Record { accesses: outer.accesses.clone(), ..Record::default() };
            (self.freezes, self.stack_height) = (freezes, stack_height);
            match self.widening_turn(id, &mut widening, &mut template) {
                Ok(_) if widening.changed => continue,
                other => outcome = other,
            }
            break;
        }
        self.summary_depth -= 1;
        let result = outcome.and_then(|turn| {
            let summary = self.summary(&widening, &template, turn.again.as_ref())?;
            let body = std::mem::replace(&mut self.record, outer.clone());
            self.enter_summary(&widening, &template, &entry, summary, body)?;
            Ok(self.after_summary(&template.state, &entry.state, turn.exits))
        });
        result.or_else(|halt| {
            self.record = outer;
            self.halt(&entry.state, halt).map(|()| Waiting::new())
        })
    }

    fn widening_turn(&mut self, id: LoopId, widening: &mut Widening, template: &mut Arrival) -> Result<Turn, Halt> {
        let mut turn = self.turn(id, template.clone())?;
        widening.changed = false;
        let Some(again) = &mut turn.again else { return Ok(turn) };
        let function = self.function();
        let params = &function.blocks[self.shape().cfg.loops[id].header].params;
        for ((&param, known), next) in params.iter().zip(&mut template.args).zip(&mut again.args) {
            *next = if known == next { continue } else { self.focused(&again.state, next) };
            *known = self.values.widen(widening, function.values[param].name.as_deref().unwrap_or("_"), known, next)?;
        }
        for (&cell, known) in &mut template.state.cells {
            let Some(next) = again.state.cells.get(&cell).filter(|&next| next != known) else { continue };
            let (next, name) = (self.focused(&again.state, next), self.cell_name(cell));
            *known = self.values.widen(widening, name, known, &next)?;
            again.state.cells.insert(cell, next);
            self.allocates_freely |= cell == CellId::ALLOCATIONS;
        }
        self.values.facts.clear();
        Ok(turn)
    }

    /// What each variable of the template stands for in `arrival`.
    fn bindings(
        &mut self,
        widening: &Widening,
        template: &Arrival,
        arrival: &Arrival,
    ) -> Result<FxHashMap<Term, Term>, Halt> {
        let mut bindings = FxHashMap::default();
        let cells =
            template.state.cells.iter().filter_map(|(cell, known)| Some((known, arrival.state.cells.get(cell)?)));
        for (known, value) in template.args.iter().zip(&arrival.args).chain(cells) {
            self.values.bind(widening, known, value, &mut bindings)?;
        }
        self.keep_facts(&arrival.state);
        Ok(bindings)
    }

    /// The summary as far as the body tells it.
    fn summary(
        &mut self,
        widening: &Widening,
        template: &Arrival,
        again: Option<&Arrival>,
    ) -> Result<LoopSummary, Halt> {
        let (next, repeats) = match again {
            Some(again) => (self.bindings(widening, template, again)?, self.running(&again.state)),
            None => (FxHashMap::default(), Term::FALSE),
        };
        let variables = widening.variables.iter();
        let variables =
            variables.map(|&term| LoopVariable { term, initial: term, next: next.get(&term).copied().unwrap_or(term) });
        let (terms, stops) = (&mut self.values.terms, &self.record.stops);
        let undefined = if self.side == crate::Side::Old { stops.by(Stop::Undefined) } else { Term::FALSE };
        let endless = if self.plan.partial { stops.by(Stop::Endless) } else { Term::FALSE };
        let world = template.state.term(CellId::WORLD);
        let has_events = widening.variables.contains(&world);
        Ok(LoopSummary {
            span: self.span,
            entered: Term::TRUE,
            variables: variables.collect(),
            repeats,
            voids: terms.or_all(&[undefined, endless, stops.by(Stop::Excluded)]),
            body: std::mem::take(&mut self.record.scope),
            ends: if again.is_some() { terms.var("ends", Sort::BOOL) } else { Term::TRUE },
            world,
            endless_world: if has_events { terms.var("endless", self.values.world) } else { world },
        })
    }

    /// Completes the summary from the state before the loop, and records the loop and its last turn there.
    fn enter_summary(
        &mut self,
        widening: &Widening,
        template: &Arrival,
        entry: &Arrival,
        mut summary: LoopSummary,
        body: Record,
    ) -> Result<(), Halt> {
        let initial = self.bindings(widening, template, entry)?;
        for variable in &mut summary.variables {
            let sort = self.values.terms.sort(variable.term);
            variable.initial = initial.get(&variable.term).copied().unwrap_or_else(|| self.values.zero(sort));
        }
        summary.entered = self.running(&entry.state);
        let (terms, stops) = (&mut self.values.terms, &mut self.record.stops);
        let (on_path, endless) = (self.paths.condition(entry.state.path), terms.not(summary.ends));
        let (endless, ends) = (terms.and(on_path, endless), terms.and(on_path, summary.ends));
        stops.add(terms, Stop::Endless, endless, summary.endless_world);
        for stop in Stop::ALL {
            let stopped = terms.and(ends, body.stops.by(stop));
            stops.add(terms, stop, stopped, body.stops.world.unwrap_or(summary.world));
        }
        let last_turn = terms.and(summary.entered, summary.ends);
        let gaps = body.stops.gaps.into_iter();
        stops.gaps.extend(gaps.map(|gap| Gap { reached: terms.and(last_turn, gap.reached), ..gap }));
        self.record.scope.loops.push(summary);
        Ok(())
    }

    /// Moves the paths that leave the last turn into the enclosing scope.
    fn after_summary(&mut self, start: &State, entry: &State, exits: Waiting) -> Waiting {
        let mut waiting = Waiting::new();
        for (target, arrivals) in exits {
            let Some(mut arrival) = self.merge(arrivals) else { continue };
            let literals = self.paths.since(start.path, arrival.state.path).into_iter();
            arrival.state.path =
                literals.fold(entry.path, |path, literal| self.paths.branch(&mut self.values.terms, path, literal));
            waiting.insert(target, vec![arrival]);
        }
        waiting
    }
}
