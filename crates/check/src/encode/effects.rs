//! Events: extern calls and printing.
//!
//! The history is one term, which each event extends by an uninterpreted function of it and of the event's arguments.
//! Two histories are equal under every interpretation only if they are the same events.

use std::rc::Rc;

use equiv_ir::{ExternId, FormatSpec, FormatStyle, Inst, Op, SeqKind, Shape, Stream, Type, TypeId};
use equiv_solver::{Op as Smt, Sort, Term};

use super::memory::Region;
use super::objects::{FIRST_STACK_OBJECT, OBJECT_BITS};
use super::program::is_inhabited;
use super::{Executor, State, Stop};
use crate::symbolic::{CellId, Root, START, Seq, Sym, Unmodelled};

/// How many nested choices of text are printed case by case.
const DEEPEST_CHOICE: u32 = 6;

/// What an event gives back, for replaying it.
#[derive(Clone, Debug)]
pub(crate) struct Reply {
    pub reached: Term,
    pub callee: ExternId,
    pub arguments: Vec<Term>,
    /// Whether an argument may be poison.
    pub has_poison: bool,
    pub result: Sym,
    /// What it leaves in each place that it was lent, and whether that place is among its arguments on this run.
    pub lent: Vec<(Term, Sym)>,
    pub memory: Option<Region>,
}

/// What unseen code is given.
#[derive(Default)]
pub(super) struct Loan {
    pub leaves: Vec<Term>,
    /// Each reference, with its referent's type and whether it is really there.
    pub places: Vec<(Sym, TypeId, Term)>,
}

impl Executor<'_, '_> {
    pub(super) fn effect_op(
        &mut self,
        state: &mut State,
        inst: &Inst,
        args: &[Sym],
        ty: TypeId,
    ) -> Result<Option<Sym>, Unmodelled> {
        let types: Vec<TypeId> = inst.args.iter().map(|&arg| self.function().values[arg].ty).collect();
        Ok(Some(match (&inst.op, args) {
            (&Op::CallExtern(id), _) => self.call_extern(state, id, args, &types, ty)?,
            (&Op::Format(spec), [value]) => self.format(spec, value, types[0], ty)?,
            (&Op::Print(stream), [text]) => {
                let world = self.printed(state.term(CellId::WORLD), stream, text, 0)?;
                state.set_term(CellId::WORLD, world);
                Sym::Junk
            }
            _ => return Ok(None),
        }))
    }

    /// A valid value about which nothing is known but that it is a function of `args`.
    pub(super) fn unknown_value(&mut self, name: &str, args: &[Term], ty: TypeId) -> Sym {
        let value = self.values.assemble(ty, name, &mut |values, path, sort| {
            if path.ends_with(START) { values.zero(sort) } else { values.apply(path, args, sort) }
        });
        let valid = self.values.validity(ty, &value);
        self.values.facts.push(valid);
        value
    }

    /// Adds a value, and all that its references lead to.
    pub(super) fn lend(
        &mut self,
        state: &State,
        ty: TypeId,
        value: &Sym,
        present: Term,
        loan: &mut Loan,
    ) -> Result<(), Unmodelled> {
        let types = self.values.types;
        let first = loan.leaves.len();
        match (value, &types[ty]) {
            (Sym::Ref(places), _) if matches!(&places[..], [(_, place)] if matches!(place.root, Root::Foreign(..)) && place.path.is_empty()) =>
            {
                self.values.flatten(ty, value, &mut loan.leaves)?;
            }
            (Sym::Ref(_), &Type::Ref(target)) => {
                loan.places.push((value.clone(), target, present));
                let referent = self.provided(present, |executor| executor.read(state, value))?;
                self.lend(state, target, &referent, present, loan)?;
            }
            (Sym::Struct(_, fields), Type::Struct(product)) if self.values.holds_addresses(ty) => {
                for (field, value) in product.fields.iter().zip(fields.iter()) {
                    self.lend(state, field.ty, value, present, loan)?;
                }
            }
            (Sym::List(element, items), _) if self.values.holds_addresses(ty) => {
                items.iter().try_for_each(|item| self.lend(state, *element, item, present, loan))?;
            }
            (Sym::Enum(_, tag, payloads), Type::Enum(sum)) if self.values.holds_addresses(ty) => {
                loan.leaves.push(*tag);
                for (at, (variant, payload)) in sum.variants.iter().zip(payloads.iter()).enumerate() {
                    let is_variant = self.values.is_variant(*tag, payloads, at);
                    let present = self.values.terms.and(present, is_variant);
                    for (field, value) in variant.fields.iter().zip(payload.parts()) {
                        self.lend(state, field.ty, value, present, loan)?;
                    }
                }
            }
            _ => {
                let value = self.escape(value)?;
                self.values.flatten(ty, &value, &mut loan.leaves)?;
                for leaf in &mut loan.leaves[first..] {
                    let zero = self.values.zero(self.values.terms.sort(*leaf));
                    *leaf = self.values.terms.ite(present, *leaf, zero);
                }
            }
        }
        Ok(())
    }

    /// Adds the cells that code can reach without being given them: the public ones, or all globals.
    pub(super) fn lend_cells(
        &mut self,
        state: &State,
        private_globals: bool,
        loan: &mut Loan,
    ) -> Result<(), Unmodelled> {
        for visible in
            self.inputs.visible.iter().filter(|visible| visible.public || (private_globals && visible.global.is_some()))
        {
            let Some(ty) = visible.ty else { continue };
            loan.places.push((Sym::place(Root::Cell(visible.cell), Vec::new()), ty, Term::TRUE));
            self.lend(state, ty, &state.cells[&visible.cell], Term::TRUE, loan)?;
        }
        Ok(())
    }

    /// Leaves an unknown value in each place that was lent, and gives those values.
    pub(super) fn take_back(
        &mut self,
        state: &mut State,
        loan: &Loan,
        call: Term,
    ) -> Result<Vec<(Term, Sym)>, Unmodelled> {
        let mut written = Vec::new();
        // A place inside another is written first, while the path to it still exists.
        for (at, (reference, ty, present)) in loan.places.iter().enumerate().rev() {
            let before = self.provided(*present, |executor| executor.read(state, reference))?;
            let mut after = self.unknown_value(&format!("lent{at}"), &[call], *ty);
            if let (Sym::Seq(seq), Type::Seq(of)) = (&mut after, &self.values.types[*ty])
                && !matches!(of.kind, SeqKind::Vec | SeqKind::String)
            {
                let len = self.values.len(&before);
                let same = self.values.terms.eq(seq.len, len);
                self.values.facts.push(self.values.terms.implies(*present, same));
                seq.len = len;
            }
            let chosen = self.values.choose(*present, &after, &before)?;
            self.provided(*present, |executor| executor.write(state, reference, &chosen))?;
            written.push((*present, after));
        }
        written.reverse();
        Ok(written)
    }

    fn call_extern(
        &mut self,
        state: &mut State,
        id: ExternId,
        args: &[Sym],
        types: &[TypeId],
        ty: TypeId,
    ) -> Result<Sym, Unmodelled> {
        let callee = &self.program.module.externs[id];
        let (mut loan, mut has_poison) = (Loan::default(), false);
        for (arg, &ty) in args.iter().zip(types) {
            let first = loan.leaves.len();
            self.lend(state, ty, arg, Term::TRUE, &mut loan)?;
            if let (Type::Struct(product), &[_, Sym::Scalar(poison)]) = (&self.values.types[ty], arg.parts())
                && product.shape == Shape::Poisonable
                && poison != Term::FALSE
            {
                has_poison = true;
                self.refine_poison(id, poison, &mut loan.leaves, first);
            }
        }
        let arguments = loan.leaves.clone();
        if callee.pure && is_inhabited(self.values.types, ty) {
            let call = self.values.apply(&callee.name, &loan.leaves, self.values.opaque);
            return Ok(self.unknown_value("result", &[call], ty));
        }
        let memory = state.cells.get(&CellId::MEMORY).and_then(Region::of).filter(|_| !callee.isolated);
        if !callee.isolated {
            self.lend_cells(state, false, &mut loan)?;
        }
        loan.leaves.extend(memory.iter().flat_map(|memory| [memory.bytes, memory.defined, state.term(CellId::SIZES)]));
        loan.leaves.insert(0, state.term(CellId::WORLD));
        let world = self.values.apply(&format!("{}()", callee.name), &loan.leaves, self.values.world);
        state.set_term(CellId::WORLD, world);
        if !is_inhabited(self.values.types, ty) {
            self.stop(state, Stop::Exit, Term::TRUE);
            return Ok(Sym::Junk);
        }
        // A call that ends the process may be all that keeps a run from undefined behaviour further on.
        if self.program.may_exit(callee) {
            let exits = self.values.apply("exits", &[world], Sort::BOOL);
            self.stop(state, Stop::Exit, exits);
        }
        let lent = self.take_back(state, &loan, world)?;
        let memory = memory.map(|memory| self.clobber(state, memory, world));
        let (result, reached) = (self.unknown_value("result", &[world], ty), self.running(state));
        self.record.replies.push(Reply {
            reached,
            callee: id,
            arguments,
            has_poison,
            result: result.clone(),
            lent,
            memory,
        });
        Ok(result)
    }

    /// Any value may stand for poison, so the leaves from `first` on take what NEW passes in its call of the same rank.
    fn refine_poison(&mut self, callee: ExternId, poison: Term, leaves: &mut [Term], first: usize) {
        let rank = self.record.replies.iter().filter(|reply| reply.callee == callee).count();
        let Some(call) = self.new_calls.iter().filter(|reply| reply.callee == callee).nth(rank) else { return };
        let terms = &mut self.values.terms;
        for (own, &theirs) in leaves.iter_mut().zip(&call.arguments).skip(first) {
            if terms.sort(*own) == terms.sort(theirs) {
                *own = terms.ite(poison, theirs, *own);
            }
        }
    }

    /// Lets an extern write to all of shared memory, and define any part of the objects that the run has made.
    fn clobber(&mut self, state: &mut State, memory: Region, world: Term) -> Region {
        let sort = self.values.terms.sort(memory.bytes);
        let bytes = self.values.apply("memory", &[world], sort);
        let defined = if self.program.module.undefined_inputs {
            self.values.apply("defined", &[world], sort)
        } else if matches!(self.values.terms.op(memory.defined), Smt::ConstArray(_)) {
            memory.defined
        } else {
            let (unknown, zero) = (self.values.apply("defined", &[world], sort), self.values.size(0));
            let terms = &mut self.values.terms;
            let first = terms.bv(OBJECT_BITS, FIRST_STACK_OBJECT.into());
            let upper_half = terms.concat(first, zero);
            terms.splice(memory.defined, upper_half, unknown, upper_half, upper_half)
        };
        let after = Region { bytes, defined, ..memory };
        state.cells.insert(CellId::MEMORY, after.sym(self.values));
        after
    }

    fn format(&mut self, mut spec: FormatSpec, value: &Sym, ty: TypeId, text: TypeId) -> Result<Sym, Unmodelled> {
        if spec == FormatSpec::new(FormatStyle::Text) {
            return Ok(value.clone());
        }
        let mut leaves = Vec::new();
        self.values.flatten(ty, value, &mut leaves)?;
        if let (FormatStyle::Signed | FormatStyle::Unsigned(_), [number]) = (spec.style, &mut leaves[..]) {
            // The text depends on the number, and not on its type.
            let bits = self.values.bits_of(*number);
            *number = self.values.terms.resize(bits, 129, spec.style == FormatStyle::Signed);
            if spec.style == FormatStyle::Signed {
                spec.style = FormatStyle::Unsigned(10);
            }
        }
        let call = self.values.apply(&format!("format {spec:?}"), &leaves, self.values.opaque);
        let Type::Seq(of) = self.values.types[text] else { return Err("text that is not bytes") };
        let (size, byte) = (self.values.terms.bv_sort(64), self.values.terms.bv_sort(8));
        let bytes = self.values.terms.array_sort(size, byte);
        let (len, bytes) = (self.values.apply("text.len()", &[call], size), self.values.apply("text", &[call], bytes));
        let seq = Seq { element: of.element, start: self.values.size(0), len, columns: Rc::new([bytes]) };
        let fits = self.values.fits_in_memory(&seq);
        self.values.facts.push(fits);
        Ok(Sym::Seq(seq))
    }

    /// Known bytes are printed one by one, so that it does not matter how the text was split.
    fn printed(&mut self, world: Term, stream: Stream, text: &Sym, depth: u32) -> Result<Term, Unmodelled> {
        let name = format!("print {stream:?}");
        if let Some(bytes) = self.values.spelled(text)? {
            let bytes = bytes.iter().filter_map(|byte| if let Sym::Scalar(byte) = byte { Some(*byte) } else { None });
            return Ok(bytes.fold(world, |world, byte| self.values.apply(&name, &[world, byte], self.values.world)));
        }
        let seq = self.values.columns_of(text)?;
        if let (Smt::Ite, &[condition, ..], ..DEEPEST_CHOICE) =
            (self.values.terms.op(seq.len), self.values.terms.args(seq.len), depth)
        {
            let [yes, no] = [1, 2].map(|case| {
                self.values.map(text, &mut |values, term| match (values.terms.op(term), values.terms.args(term)) {
                    (Smt::Ite, args) if args[0] == condition => args[case],
                    _ => term,
                })
            });
            let (yes, no) =
                (self.printed(world, stream, &yes, depth + 1)?, self.printed(world, stream, &no, depth + 1)?);
            return Ok(self.values.terms.ite(condition, yes, no));
        }
        Ok(self.values.apply(&name, &[&[world, seq.start, seq.len], &seq.columns[..]].concat(), self.values.world))
    }
}
