//! Shows that a run never finishes, by finding that its state repeats.
//!
//! This is Brent's algorithm: keep one earlier state, compare each later one with it, and move it forward at
//! doubling intervals. Each call keeps its own for its loops, and one more is kept along the stack, for recursion.

use super::Datum;
use super::Outcome;
use super::machine::Machine;
use super::memory::Objects;
use super::run::{Flow, Stop};
use crate::{FunctionId, Id, Value};

/// The turns or calls before the first state is kept, so that short runs pay nothing.
const PATIENCE: u64 = 32;

/// A state, less what cannot have changed when it is compared.
struct State {
    /// The function and line.
    position: (FunctionId, usize),
    registers: Vec<Datum>,
    cells: Vec<Datum>,
    outer: Vec<Datum>,
    objects: Objects,
    effects: u64,
}

/// The search for a repeat in the loops of one call.
#[derive(Default)]
pub(super) struct LoopWatch {
    turns: u64,
    kept: Option<Box<State>>,
}

/// The search for a call that is the same as one that it is inside.
#[derive(Default)]
pub(super) struct CallWatch {
    /// The state on entry to each call that is on the stack at a depth that is a power of two.
    kept: Vec<(usize, State)>,
}

impl Machine<'_, '_> {
    fn state(&mut self, position: (FunctionId, usize), registers: Vec<Datum>, cells: usize) -> Flow<State> {
        self.spend((registers.len() + cells) as u64 / 4 + self.memory.objects.weight())?;
        Ok(State {
            position,
            registers,
            cells: self.cells[..cells].to_vec(),
            outer: self.outer.iter().map(|cell| cell.value.clone()).collect(),
            objects: self.memory.objects.clone(),
            effects: self.effects,
        })
    }

    /// Stops if the state is that of `kept`, given that its position is.
    fn stop_at_repeat(&mut self, kept: &State) -> Flow<()> {
        let mut work = 0;
        let registers = kept.registers.iter().zip(&self.registers[self.base..]);
        let cells = kept.cells.iter().zip(&self.cells).rev();
        let outer = kept.outer.iter().zip(self.outer.iter().map(|cell| &cell.value));
        let mut repeats = kept.effects == self.effects
            && kept.outer.len() == self.outer.len()
            && cells.chain(registers).chain(outer).all(|(before, now)| before.same(now, &mut work));
        if repeats {
            work += kept.objects.weight();
            repeats = self.memory.objects.unchanged_since(&kept.objects);
        }
        if repeats { Err(Stop::with(Outcome::NeverFinishes)) } else { self.spend(work / 4) }
    }

    /// Called on arriving at `line`, whose block has these parameters, by an edge that closes a cycle.
    #[inline]
    pub(super) fn watch_loop(&mut self, line: usize, params: &[Value]) -> Flow<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        frame.watch.turns += 1;
        let (turns, position) = (frame.watch.turns, (frame.function, line));
        if turns < PATIENCE {
            return Ok(());
        }
        let mut kept = frame.watch.kept.take();
        if let Some(kept) = kept.as_deref().filter(|kept| kept.position == position)
            && params.iter().all(|&param| match (&kept.registers[param.index()], self.value(param)) {
                (Datum::Bits(before), Datum::Bits(now)) => before == now,
                (Datum::Ptr(before), Datum::Ptr(now)) => before == now,
                _ => true,
            })
        {
            self.stop_at_repeat(kept)?;
        }
        if turns.is_power_of_two() {
            kept = Some(Box::new(self.state(position, self.registers[self.base..].to_vec(), self.cells.len())?));
        }
        if let Some(frame) = self.frames.last_mut() {
            frame.watch.kept = kept;
        }
        Ok(())
    }

    /// Called on entering a function, when its registers hold only its arguments.
    pub(super) fn watch_call(&mut self, function: FunctionId) -> Flow<()> {
        let depth = self.frames.len();
        if (depth as u64) < PATIENCE {
            return Ok(());
        }
        let mut watch = std::mem::take(&mut self.call_watch);
        while watch.kept.pop_if(|(kept_at, _)| *kept_at >= depth).is_some() {}
        if let Some((_, kept)) = watch.kept.last().filter(|(_, kept)| kept.position.0 == function) {
            self.stop_at_repeat(kept)?;
        }
        if depth.is_power_of_two() {
            watch.kept.push((depth, self.state((function, 0), self.registers[self.base..].to_vec(), self.cell_base)?));
        }
        self.call_watch = watch;
        Ok(())
    }
}
