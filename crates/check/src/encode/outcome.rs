//! What a function does, and the condition under which two functions disagree.

use std::collections::BTreeMap;

use equiv_ir::{FunctionId, TypeId};
use equiv_solver::Term;

use super::flow::Halt;
use super::memory::Region;
use super::objects::{FIRST_HEAP_OBJECT, FIRST_STACK_OBJECT, OBJECT_BITS, size_in};
use super::{Abort, CallSites, Executor, Inputs, Path, Reply, Scope, State, Stop, Stops};
use crate::symbolic::{CellId, Sym, Unmodelled, Values};

/// All that a function does, as terms over the inputs.
#[derive(Clone, Debug)]
pub(crate) struct Behaviour {
    pub stops: Stops,
    pub scope: Scope,
    pub replies: Vec<Reply>,
    /// The callees that it took as uninterpreted functions.
    pub abstracted_calls: CallSites,
    /// The result and the final state, which mean nothing if it stops.
    pub result: Sym,
    pub cells: BTreeMap<CellId, Sym>,
}

impl Executor<'_, '_> {
    pub(super) fn run(&mut self, function: FunctionId) -> Result<Behaviour, Abort> {
        let mut state = State { path: Path::START, cells: self.inputs.cells.clone() };
        self.span = self.program.module.functions[function].span;
        let result = self.inline(&mut state, function, self.inputs.args.clone()).or_else(|halt: Halt| {
            state.cells = self.inputs.cells.clone();
            self.halt(&state, halt).map(|()| Sym::Junk)
        })?;
        let record = std::mem::take(&mut self.record);
        let abstracted_calls = std::mem::take(&mut self.abstracted_calls);
        Ok(Behaviour {
            stops: record.stops,
            scope: record.scope,
            replies: record.replies,
            abstracted_calls,
            result,
            cells: state.cells,
        })
    }
}

impl Behaviour {
    /// Whether the input is outside the claim because of what OLD does.
    pub fn voids_as_old(&self, values: &mut Values, partial: bool) -> Term {
        let excluded = self.voids_as_new(values, partial);
        values.terms.or(excluded, self.stops.by(Stop::Undefined))
    }

    pub fn voids_as_new(&self, values: &mut Values, partial: bool) -> Term {
        values.terms.or(self.stops.by(Stop::Excluded), if partial { self.stops.by(Stop::Endless) } else { Term::FALSE })
    }

    /// The terms that say how it ends and what it leaves.
    pub fn terms(&self, values: &mut Values) -> Vec<Term> {
        let mut found: Vec<Term> =
            Stop::ALL.map(|stop| self.stops.by(stop)).into_iter().chain(self.stops.world).collect();
        for value in self.cells.values().chain([&self.result]) {
            values.map(value, &mut |_, term| *found.push_mut(term));
        }
        found
    }

    /// The memory that it leaves in a cell.
    pub fn region(&self, cell: CellId) -> Option<Region> {
        Region::of(self.cells.get(&cell)?)
    }

    /// Whether the run goes beyond what was encoded.
    pub fn is_beyond(&self, values: &mut Values) -> Term {
        values.terms.or(self.stops.by(Stop::Unsupported), self.stops.by(Stop::Cut))
    }

    /// Whether `new` does what this, as OLD, allows. Like [`Values::refines`], it is for goals only.
    pub fn allows(&self, new: &Self, values: &mut Values, inputs: &Inputs, result: TypeId) -> Result<Term, Unmodelled> {
        let (old_stops, new_stops) = (self.stops.any(&mut values.terms), new.stops.any(&mut values.terms));
        let mut same = vec![
            values.terms.not(old_stops),
            values.terms.not(new_stops),
            values.refines(result, &self.result, &new.result)?,
        ];
        same.push(values.refines(values.types.size(), &self.cells[&CellId::WORLD], &new.cells[&CellId::WORLD])?);
        for visible in &inputs.visible {
            let (old, new) = (&self.cells[&visible.cell], &new.cells[&visible.cell]);
            same.push(match (visible.ty, Region::of(old).zip(Region::of(new)), visible.global) {
                (Some(ty), ..) => values.refines(ty, old, new)?,
                (None, Some((old, new)), Some(global)) => {
                    let object =
                        values.terms.bv(OBJECT_BITS, equiv_ir::interp::Pointer::into_global(global, 0).object.into());
                    same_byte(values, inputs, [old, new], object, old.size)
                }
                _ => Term::FALSE,
            });
        }
        same.extend(self.same_memory(new, values, inputs));
        let mut ways = vec![values.terms.and_all(&same)];
        if let Some((old_world, new_world)) = self.stops.world.zip(new.stops.world) {
            let same_events = values.terms.eq(old_world, new_world);
            for stop in [Stop::Panic, Stop::Exit, Stop::Endless] {
                ways.push(values.terms.and_all(&[self.stops.by(stop), new.stops.by(stop), same_events]));
            }
        }
        Ok(values.terms.or_all(&ways))
    }

    fn same_memory(&self, new: &Self, values: &mut Values, inputs: &Inputs) -> Option<Term> {
        let sort = values.terms.bv_sort(OBJECT_BITS);
        let object = values.apply("compared.object", &[], sort);
        let mut side = |behaviour: &Self| {
            let &Sym::Scalar(sizes) = behaviour.cells.get(&CellId::SIZES)? else { return None };
            Some((behaviour.region(CellId::MEMORY)?, size_in(values, sizes, object)))
        };
        let ((old, old_size), (new, new_size)) = (side(self)?, side(new)?);
        let (same_size, same_byte) =
            (values.terms.eq(old_size, new_size), same_byte(values, inputs, [old, new], object, old_size));
        let on_stack = values.within(object, FIRST_STACK_OBJECT.into(), u128::from(FIRST_HEAP_OBJECT) - 1);
        let same = values.terms.and(same_size, same_byte);
        Some(values.terms.or(on_stack, same))
    }
}

/// Whether the bits that OLD leaves defined in one arbitrary byte of an object are the same in NEW.
fn same_byte(values: &mut Values, inputs: &Inputs, [old, new]: [Region; 2], object: Term, size: Term) -> Term {
    if (old.bytes, old.defined) == (new.bytes, new.defined) {
        return Term::TRUE;
    }
    let sort = values.terms.bv_sort(64);
    let offset = values.apply("compared.offset", &[], sort);
    let terms = &mut values.terms;
    let (key, inside) = (terms.concat(object, offset), terms.ult(offset, size));
    let mask = terms.select(old.defined, key);
    let [old_bits, new_bits, new_mask] = [old.bytes, new.bytes, new.defined].map(|array| {
        let byte = terms.select(array, key);
        terms.bv_and(byte, mask)
    });
    let mut same = vec![terms.eq(old_bits, new_bits), terms.eq(new_mask, mask)];
    if inputs.marks_poison {
        let [old_poison, new_poison] = [old, new].map(|region| {
            let (byte, defined) = (terms.select(region.bytes, key), terms.select(region.defined, key));
            let undefined = terms.bv_not(defined);
            terms.bv_and(byte, undefined)
        });
        let both = terms.bv_and(old_poison, new_poison);
        same.push(terms.eq(both, new_poison));
    }
    let same = terms.and_all(&same);
    terms.implies(inside, same)
}
