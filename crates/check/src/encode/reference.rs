//! References: paths into cells, which are followed when they are read or written.

use equiv_ir::{Inst, Op};
use equiv_solver::Term;

use super::flow::CellKind;
use super::{Executor, State};
use crate::symbolic::{CellId, Place, Projection, Root, Sym, Unmodelled};

impl Executor<'_, '_> {
    pub(super) fn reference_op(
        &mut self,
        state: &mut State,
        inst: &Inst,
        args: &[Sym],
    ) -> Result<Option<Sym>, Unmodelled> {
        let step = match (&inst.op, args) {
            (Op::Slot, [value]) => {
                let cell = self.cell(CellKind::Made, inst.result);
                state.cells.insert(cell, self.filled_in(value, self.function().values[inst.args[0]].ty)?);
                return Ok(Some(Sym::place(Root::Cell(cell), Vec::new())));
            }
            (Op::Read, [reference]) => return self.read(state, reference).map(Some),
            (Op::Write, [reference, value]) => return self.write(state, reference, value).map(|()| Some(Sym::Junk)),
            (&Op::RefField(field), _) => Projection::Field(field),
            (&Op::RefVariantField { variant, field }, _) => Projection::VariantField(variant, field),
            (Op::RefIndex, &[_, Sym::Scalar(index)]) => Projection::Index(index),
            (Op::RefSlice, &[_, Sym::Scalar(start), Sym::Scalar(len)]) => Projection::Range(start, len),
            _ => return Ok(None),
        };
        let Sym::Ref(places) = &args[0] else { return Ok(Some(Sym::Junk)) };
        Ok(Some(Sym::Ref(places.iter().map(|(condition, place)| (*condition, self.extended(place, step))).collect())))
    }

    fn extended(&mut self, place: &Place, mut step: Projection) -> Place {
        let mut path = place.path.clone();
        if let (Some(&Projection::Range(base, _)), Projection::Index(at) | Projection::Range(at, _)) =
            (path.last(), &mut step)
        {
            *at = self.values.terms.bv_add(base, *at);
            path.pop();
        }
        path.push(step);
        Place { root: place.root, path }
    }

    pub(super) fn read(&mut self, state: &State, reference: &Sym) -> Result<Sym, Unmodelled> {
        let Sym::Ref(places) = reference else { return Ok(Sym::Junk) };
        let mut result = Sym::Junk;
        for (condition, place) in self.values.exclusive(places).into_iter().rev() {
            let value = self.provided(condition, |executor| {
                let root = executor.read_root(state, place.root)?;
                place.path.iter().try_fold(root, |whole, &step| executor.part(&whole, step))
            })?;
            result = self.values.choose(condition, &value, &result)?;
        }
        Ok(result)
    }

    pub(super) fn write(&mut self, state: &mut State, reference: &Sym, value: &Sym) -> Result<(), Unmodelled> {
        let Sym::Ref(places) = reference else { return Ok(()) };
        for (condition, place) in self.values.exclusive(places) {
            self.provided(condition, |executor| {
                let old = executor.read_root(state, place.root)?;
                let new = executor.updated(&old, &place.path, value)?;
                executor.write_root(state, place.root, condition, &new, &old)
            })?;
        }
        Ok(())
    }

    /// Does work for one alternative, whose facts hold only if it is the one that is meant.
    pub(super) fn provided<T>(&mut self, condition: Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.values.facts.len();
        let result = work(self);
        for fact in &mut self.values.facts[known..] {
            *fact = self.values.terms.implies(condition, *fact);
        }
        result
    }

    fn updated(&mut self, whole: &Sym, path: &[Projection], value: &Sym) -> Result<Sym, Unmodelled> {
        let part = match *path {
            [] => return Ok(value.clone()),
            [_] => value.clone(),
            [step, ..] => {
                let part = self.part(whole, step)?;
                self.updated(&part, &path[1..], value)?
            }
        };
        self.with_part(whole, path[0], part)
    }

    fn read_root(&mut self, state: &State, root: Root) -> Result<Sym, Unmodelled> {
        match root {
            Root::Cell(cell) => state.cells.get(&cell).cloned().ok_or("a reference to a variable of an earlier turn"),
            Root::Foreign(ty, identity) => Ok(self.unknown_value("read", &[state.term(CellId::WORLD), identity], ty)),
        }
    }

    /// A write to what unseen code owns is an event, since that code may notice it.
    fn write_root(
        &mut self,
        state: &mut State,
        root: Root,
        condition: Term,
        new: &Sym,
        old: &Sym,
    ) -> Result<(), Unmodelled> {
        match root {
            Root::Cell(cell) => _ = state.cells.insert(cell, self.values.choose(condition, new, old)?),
            Root::Foreign(ty, identity) => {
                let before = state.term(CellId::WORLD);
                let mut args = vec![before, identity];
                self.values.flatten(ty, new, &mut args)?;
                let after = self.values.apply("write", &args, self.values.world);
                state.set_term(CellId::WORLD, self.values.terms.ite(condition, after, before));
            }
        }
        Ok(())
    }
}
