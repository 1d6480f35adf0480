//! Calls: inlined, cut off, or replaced by an uninterpreted function of all that the callee can read.

use equiv_ir::{FunctionId, Type};
use equiv_solver::Term;

use super::effects::Loan;
use super::flow::Halt;
use super::memory::Region;
use super::program::Effects;
use super::{Executor, Loops, State, Stop};
use crate::Side;
use crate::symbolic::{CellId, Root, Sym, Unmodelled};

/// How deep recursion is followed when nothing bounds it but constants.
const DEEPEST_RECURSION: usize = 48;
/// The ways in which an abstracted call can stop. One that leaves its input out is not among them: where two callees
/// share a function, it stands for whichever of them admits the input.
const OUTCOMES: [Stop; 4] = [Stop::Undefined, Stop::Panic, Stop::Exit, Stop::Endless];
const STATUS_BITS: u32 = 3;

/// A call to an uninterpreted function.
struct AbstractCall {
    /// Stands for the callee and all its inputs.
    identity: Term,
    loan: Loan,
    effects: Effects,
}

impl Executor<'_, '_> {
    pub(super) fn call(&mut self, state: &mut State, callee: FunctionId, args: Vec<Sym>) -> Result<Sym, Halt> {
        if let Some(&partner) = self.plan.abstracted.get(&callee) {
            self.abstracted_calls.entry(callee).or_default().insert(self.span);
            let call = self.abstract_call(state, callee, partner, &args)?;
            if self.unfold_depth >= self.plan.unfold[self.side as usize] || !self.program.is_recursive(callee) {
                return Ok(self.assume_call(state, callee, &call)?);
            }
            return self.unfold_call(state, callee, args, &call);
        }
        let depth = if self.program.is_recursive(callee) {
            self.frames.iter().filter(|frame| frame.id == callee).count()
        } else {
            0
        };
        let is_constant = self.paths.condition(state.path) == Term::TRUE && depth < DEEPEST_RECURSION;
        let bound = if let Loops::Unroll(bound) = self.plan.loops { bound as usize } else { 0 };
        if depth > bound && !is_constant {
            self.gap(state, Stop::Cut, Term::TRUE, "the recursion");
            return Err(Halt::Stopped);
        }
        self.inline(state, callee, args)
    }

    fn abstract_call(
        &mut self,
        state: &State,
        callee: FunctionId,
        partner: Option<FunctionId>,
        args: &[Sym],
    ) -> Result<AbstractCall, Unmodelled> {
        let mut effects = self.program.effects(callee).with(self.program.effects(partner.unwrap_or(callee)));
        // What a reference of unknown origin leads to is a part of the history.
        effects.events |= self.program.takes_inner_references(callee) || args.iter().any(may_be_foreign);
        let owner = partner.map_or(callee, |partner| partner.min(callee));
        let (mut loan, functions) = (Loan::default(), &self.program.module.functions);
        for (arg, param) in args.iter().zip(&functions[callee].signature.params) {
            self.lend(state, param.ty, arg, Term::TRUE, &mut loan)?;
        }
        if effects.globals {
            self.lend_cells(state, true, &mut loan)?;
        }
        for cell in self.shared_state(state, effects.reads_memory, effects) {
            self.values.map(&state.cells[&cell], &mut |_, term| *loan.leaves.push_mut(term));
        }
        let identity =
            self.values.apply(&format!("{} {owner:?}", functions[owner].name), &loan.leaves, self.values.opaque);
        Ok(AbstractCall { identity, loan, effects })
    }

    /// The cells beyond its references that a call reads, or writes.
    fn shared_state(&self, state: &State, memory: bool, effects: Effects) -> Vec<CellId> {
        let private = self.inputs.visible.iter().filter(|visible| memory && effects.globals && visible.ty.is_none());
        let fixed = [
            (CellId::WORLD, effects.events),
            (CellId::MEMORY, memory),
            (CellId::SIZES, memory),
            (CellId::ALLOCATIONS, memory),
        ];
        let fixed =
            fixed.into_iter().filter(|&(cell, used)| used && state.cells.contains_key(&cell)).map(|(cell, _)| cell);
        fixed.chain(private.map(|visible| visible.cell)).collect()
    }

    /// Whether the call stops for this reason.
    fn has_outcome(&mut self, call: &AbstractCall, stop: Stop) -> Term {
        let possible = match stop {
            Stop::Panic => call.effects.panics,
            Stop::Undefined => call.effects.undefined,
            Stop::Exit => call.effects.exits,
            _ => call.effects.repeats && !self.plan.partial,
        };
        if !possible {
            return Term::FALSE;
        }
        let (sort, code) = (self.values.terms.bv_sort(STATUS_BITS), self.values.terms.bv(STATUS_BITS, stop as u128));
        let status = self.values.apply("outcome", &[call.identity], sort);
        self.values.terms.eq(status, code)
    }

    fn assume_call(&mut self, state: &mut State, callee: FunctionId, call: &AbstractCall) -> Result<Sym, Unmodelled> {
        for cell in self.shared_state(state, call.effects.writes_memory, call.effects) {
            let mut after = |position: u32, before: Term| {
                self.values.apply(
                    &format!("state{}.{position}", cell.index),
                    &[call.identity],
                    self.values.terms.sort(before),
                )
            };
            let value = match (Region::of(&state.cells[&cell]), state.cells[&cell].clone()) {
                (Some(region), _) => {
                    Region { bytes: after(0, region.bytes), defined: after(1, region.defined), ..region }
                        .sym(self.values)
                }
                (None, Sym::Scalar(before)) => Sym::Scalar(after(0, before)),
                (None, other) => other,
            };
            state.cells.insert(cell, value);
            self.allocates_freely |= cell == CellId::ALLOCATIONS;
        }
        for stop in OUTCOMES {
            let stops = self.has_outcome(call, stop);
            self.stop(state, stop, stops);
        }
        self.take_back(state, &call.loan, call.identity)?;
        Ok(self.unknown_value("result", &[call.identity], self.program.module.functions[callee].signature.result))
    }

    /// Inlines the call, and records what that shows of its uninterpreted function.
    fn unfold_call(
        &mut self,
        state: &mut State,
        callee: FunctionId,
        args: Vec<Sym>,
        call: &AbstractCall,
    ) -> Result<Sym, Halt> {
        self.keep_facts(state);
        let started = self.running(state);
        self.unfold_depth += 1;
        let result = self.inline(state, callee, args);
        self.unfold_depth -= 1;
        // The function describes OLD, so where it is undefined NEW may do anything.
        let undefined = self.has_outcome(call, Stop::Undefined);
        let excuse = if self.side == Side::New { undefined } else { Term::FALSE };
        let mut any = Vec::new();
        for stop in OUTCOMES.into_iter().filter(|&stop| stop != Stop::Endless || !self.plan.partial).collect::<Vec<_>>()
        {
            let (claimed, terms) = (self.has_outcome(call, stop), &mut self.values.terms);
            let (happens, allowed) = (terms.and(started, self.record.stops.by(stop)), terms.or(claimed, excuse));
            self.record.scope.facts.push(terms.implies(happens, allowed));
            any.push(claimed);
        }
        let (result, ty) = (result?, self.program.module.functions[callee].signature.result);
        let stops = self.values.terms.or_all(&any);
        let mut returns = self.values.terms.not(stops);
        // Only integers are the same term whenever they are the same value.
        if let Type::Int(_) = self.values.types[ty] {
            let claimed = self.unknown_value("result", &[call.identity], ty);
            let same = self.values.refines(ty, &claimed, &result)?;
            returns = self.values.terms.and(returns, same);
        }
        self.values.facts.push(self.values.terms.or(returns, excuse));
        Ok(result)
    }
}

fn may_be_foreign(value: &Sym) -> bool {
    matches!(value, Sym::Ref(places) if places.iter().any(|(_, place)| matches!(place.root, Root::Foreign(..))))
}
