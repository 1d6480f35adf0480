//! When both sides are one term, sharing has done the proof and left nothing to see. This does it again the long way:
//! each side gets its own variables, and the solver finds them equal with uninterpreted functions alone.

use std::time::Instant;

use equiv_solver::{Answer, Function, Reduction, Solver, Sort, Term, Terms};
use rustc_hash::FxHashMap;

use super::notation::{self, Load, Notation};
use super::{note, steps, verdict};
use crate::{Note, Options};

/// A larger term teaches no more.
const MAX_OPERATIONS: usize = 10;

pub(super) fn proof(source: &Terms, result: Term, options: &Options, deadline: Instant) -> Vec<Note> {
    let mut terms = Terms::new();
    let sort = terms.uninterpreted_sort("Value");
    let mut copier = Copier {
        source,
        terms,
        sort,
        functions: FxHashMap::default(),
        copies: FxHashMap::default(),
        equations: Vec::new(),
        pairs: Vec::new(),
    };
    let (Some(old), Some(new)) = (copier.copy("old", result, 0), copier.copy("new", result, 0)) else {
        return Vec::new();
    };
    let Copier { mut terms, mut equations, pairs, .. } = copier;
    if equations.is_empty() {
        return Vec::new();
    }
    equations.push(terms.ne(old, new));
    let mut settings = equiv_solver::Options::default();
    (settings.reduction, settings.log) = (options.reduction, true);
    let mut solver = Solver::new(settings);
    equations.iter().for_each(|&equation| solver.assert(equation));
    let answer = solver.check(&mut terms, &[], Some(deadline));
    let prose = "Terms are shared, so the two results are already one. Spelt out, with a variable for each step of each\n\
                 side and every operation an uninterpreted function, the results differ if these all hold:";
    let mut notation = Notation::new(&terms, true);
    let mut lines: Vec<String> =
        pairs.iter().map(|&(name, step)| notation.formulas(&[name, step]).join(" = ")).collect();
    lines.extend(notation.formulas(&equations[pairs.len()..]));
    let mut notes = vec![note("The abstract formula of the results", prose, lines)];
    if options.reduction == Reduction::Congruence && matches!(answer, Answer::Unsat) {
        let merges = (1..=pairs.len() / 2).map(|at| format!("old{at} = new{at}")).collect();
        let prose = "Two applications of one function to equal operands are equal. That gives, one after the other:";
        notes.push(note("Congruence closure", prose, merges));
    }
    notes.extend(steps(&terms, solver.steps(), &mut notation));
    notes.push(verdict(&answer, solver.means()));
    notes
}

/// Copies a term into equations over one uninterpreted sort.
struct Copier<'a> {
    source: &'a Terms,
    terms: Terms,
    sort: Sort,
    functions: FxHashMap<(String, usize), Function>,
    /// The copy of each term on each side; inputs and constants are on the empty side.
    copies: FxHashMap<(&'static str, Term), Term>,
    equations: Vec<Term>,
    /// The two halves of each equation.
    pairs: Vec<(Term, Term)>,
}

impl Copier<'_> {
    fn copy(&mut self, side: &'static str, term: Term, depth: usize) -> Option<Term> {
        let side = if self.source.args(term).is_empty() { "" } else { side };
        if let Some(&copy) = self.copies.get(&(side, term)) {
            return Some(copy);
        }
        let copy = if side.is_empty() {
            self.terms.var(&Notation::new(self.source, true).formulas(&[term]).concat(), self.sort)
        } else {
            self.step(side, term, depth)?
        };
        self.copies.insert((side, term), copy);
        Some(copy)
    }

    /// A variable for one operation. A read of a field is a function of the pointer.
    fn step(&mut self, side: &'static str, term: Term, depth: usize) -> Option<Term> {
        let (name, operands) = match Load::of(self.source, term).filter(|load| self.source.args(load.array).is_empty())
        {
            Some(load) => (format!("field{}", load.distance), vec![load.base]),
            None => (notation::function_name(self.source, self.source.op(term)), self.source.args(term).to_vec()),
        };
        let operands = operands
            .iter()
            .map(|&operand| self.copy(side, operand, Some(depth + 1).filter(|&depth| depth <= MAX_OPERATIONS)?));
        let operands: Vec<Term> = operands.collect::<Option<_>>()?;
        let number = Some(1 + self.copies.keys().filter(|(own, _)| *own == side).count())
            .filter(|&count| count <= MAX_OPERATIONS)?;
        let declare = || self.terms.function(&name, &vec![self.sort; operands.len()], self.sort);
        let function = *self.functions.entry((name.clone(), operands.len())).or_insert_with(declare);
        let (variable, application) =
            (self.terms.var(&format!("{side}{number}"), self.sort), self.terms.apply(function, &operands));
        self.equations.push(self.terms.eq(variable, application));
        self.pairs.push((variable, application));
        Some(variable)
    }
}
