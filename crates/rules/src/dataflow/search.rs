//! Looks for a concrete store in which a rule applies, or fails.
//!
//! A model of the verification condition would give an `Expr` as a table, which need not obey `reads`. So here each is
//! a real expression with unknown coefficients: a constant plus summands `V` or `(V == a) * b`, over different
//! variables. That can take any two values before and after a write, and read any set of the rule's variables.

use std::time::Instant;

use equiv_solver::{Answer, Means, Model, Op, Reason, Solver, Sort, Term, Terms, Value};

use super::encode::{self, BITS, Encoder, Meaning, number};
use super::replay::{Argument, Store, Summand, World};
use super::{Claim, Kind, Rule};
use crate::share;

/// Where the first variable is put, if the rule leaves that open. It is far from the small values that cells get.
const FIRST_ADDRESS: i64 = 0x1000;
const ADDRESS_STEP: i64 = 0x100;
/// Making an example easy to read may take one part in this many of the time that is left.
const TIDYING_PARTS: usize = 4;

/// The unknowns of one summand.
struct Shape {
    address: Term,
    is_plain: Term,
    tested: Term,
    weight: Term,
}

impl Shape {
    fn new(terms: &mut Terms) -> Self {
        let [address, tested, weight] = ["address", "tested", "weight"].map(|name| terms.bv_var(name, BITS));
        Self { address, is_plain: terms.var("plain", Sort::BOOL), tested, weight }
    }

    fn is_present(&self, terms: &mut Terms) -> Term {
        let zero = number(terms, 0);
        let has_weight = terms.ne(self.weight, zero);
        terms.or(self.is_plain, has_weight)
    }
}

/// For each parameter, a word (for an `Expr`, its constant) and any summands.
struct Unknowns(Vec<(Term, Vec<Shape>)>);

impl Meaning for Unknowns {
    fn word(&self, parameter: usize) -> Term {
        self.0[parameter].0
    }

    fn evaluate(&self, terms: &mut Terms, parameter: usize, store: Term) -> Term {
        self.0[parameter].1.iter().fold(self.word(parameter), |sum, shape| {
            let (cell, zero) = (terms.select(store, shape.address), number(terms, 0));
            let passes = terms.eq(cell, shape.tested);
            let test = terms.ite(passes, shape.weight, zero);
            let summand = terms.ite(shape.is_plain, cell, test);
            terms.bv_add(sum, summand)
        })
    }

    fn reads(&self, terms: &mut Terms, parameter: usize, address: Term) -> Term {
        self.0[parameter].1.iter().fold(Term::FALSE, |any, shape| {
            let (is_here, is_present) = (terms.eq(shape.address, address), shape.is_present(terms));
            let reads = terms.and(is_here, is_present);
            terms.or(any, reads)
        })
    }
}

pub struct Search<'a> {
    rule: &'a Rule,
    terms: Terms,
    unknowns: Unknowns,
    store: Term,
    /// It holds the premise.
    solver: Solver,
}

impl<'a> Search<'a> {
    pub fn new(rule: &'a Rule) -> Self {
        let (mut terms, mut solver, dependences) = (Terms::new(), Solver::default(), rule.dependences());
        let unknown = |(at, (name, kind)): (usize, &(String, Kind))| {
            let asked = dependences.iter().filter(|(expr, _)| *expr == at).count();
            let count = if *kind == Kind::Expr { 1 + asked } else { 0 };
            let shapes: Vec<Shape> = (0..count).map(|_| Shape::new(&mut terms)).collect();
            let cells: Vec<Term> = shapes.iter().map(|shape| shape.address).chain([number(&mut terms, 0)]).collect();
            solver.assert(terms.distinct(&cells));
            (terms.bv_var(name, BITS), shapes)
        };
        let unknowns = Unknowns(rule.parameters.iter().enumerate().map(unknown).collect());
        let [_, sort] = encode::sorts(&mut terms);
        let store = terms.var("store", sort);
        solver.assert(Encoder { terms: &mut terms, meaning: &unknowns, store }.premise(rule));
        Self { rule, terms, unknowns, store, solver }
    }

    /// Whether the rule applies to any store.
    pub fn applies(&mut self, deadline: Instant) -> Result<bool, Reason> {
        Ok(self.solve(&[], deadline)?.is_some())
    }

    /// A world in which the rule seems to fail, and what it took to find it.
    pub fn failure(&mut self, deadline: Instant) -> Result<Option<(World, Means)>, Reason> {
        let mut wanted = vec![self.fails()];
        let Some(mut model) = self.solve(&wanted, deadline)? else { return Ok(None) };
        let (means, deadline) = (self.solver.means(), share(deadline, TIDYING_PARTS));
        for preference in self.preferences(&wanted) {
            wanted.push(preference);
            if !model.eval(&self.terms, preference).is_true() {
                match self.solve(&wanted, share(deadline, TIDYING_PARTS)) {
                    Ok(Some(better)) => model = better,
                    Ok(None) | Err(_) => _ = wanted.pop(),
                }
            }
        }
        Ok(self.world(&model).map(|world| (world, means)))
    }

    fn solve(&mut self, assumptions: &[Term], deadline: Instant) -> Result<Option<Model>, Reason> {
        match self.solver.check(&mut self.terms, assumptions, Some(deadline)) {
            Answer::Sat(model) => Ok(Some(model)),
            Answer::Unsat => Ok(None),
            Answer::Unknown(reason) => Err(reason),
        }
    }

    fn fails(&mut self) -> Term {
        let mut encoder = Encoder { terms: &mut self.terms, meaning: &self.unknowns, store: self.store };
        let after = encoder.execute(&self.rule.statement);
        let holds = match &self.rule.claim {
            Claim::Then(facts) => Encoder { store: after, ..encoder }.all(facts),
            Claim::Becomes(replacement) => {
                let (other, cell) = (encoder.execute(replacement), self.terms.bv_var("cell", BITS));
                let [old, new] = [after, other].map(|store| self.terms.select(store, cell));
                self.terms.eq(old, new)
            }
        };
        self.terms.not(holds)
    }

    /// What makes an example easy to read, the most useful first: separate variables, short expressions, small values.
    fn preferences(&mut self, goals: &[Term]) -> Vec<Term> {
        let (terms, unknowns) = (&mut self.terms, &self.unknowns);
        let shapes = || unknowns.0.iter().flat_map(|(_, shapes)| shapes);
        let addresses = self.rule.each(Kind::Var).map(|at| unknowns.word(at)).chain(shapes().map(|it| it.address));
        let formulas = [self.solver.assertions(), goals].concat();
        let loads = terms.post_order(&formulas).into_iter().filter(|&term| terms.op(term) == Op::Select);
        let pointers: Vec<Term> = loads.map(|load| terms.args(load)[1]).collect();
        let mut preferences = Vec::new();
        for (place, address) in (0..).zip(addresses) {
            let home = number(terms, FIRST_ADDRESS + place * ADDRESS_STEP);
            preferences.push(terms.eq(address, home));
        }
        for shape in shapes() {
            let is_present = shape.is_present(terms);
            preferences.extend([terms.not(is_present), shape.is_plain]);
        }
        let constants = [Kind::Const, Kind::Expr].into_iter().flat_map(|kind| self.rule.each(kind));
        let mut words: Vec<Term> = constants.map(|at| unknowns.word(at)).collect();
        words.extend(pointers.into_iter().map(|pointer| terms.select(self.store, pointer)));
        words.extend(shapes().flat_map(|shape| [shape.tested, shape.weight]));
        for word in words {
            for bound in [16, 2, 1] {
                let bound = number(terms, bound);
                preferences.push(terms.ult(word, bound));
            }
        }
        preferences
    }

    fn world(&self, model: &Model) -> Option<World> {
        let signed = |value: &Value| Some((value.as_bv()?.to_u128() as u64).cast_signed());
        let word = |term| signed(&model.eval(&self.terms, term));
        let summand = |shape: &Shape| {
            let is_plain = model.eval(&self.terms, shape.is_plain).is_true();
            let test = if is_plain { None } else { Some([word(shape.tested)?, word(shape.weight)?]) };
            Some(Summand { address: word(shape.address)?, test })
        };
        let argument = |(term, shapes): &(Term, Vec<Shape>)| {
            let mut summands: Vec<Summand> = shapes.iter().map(summand).collect::<Option<_>>()?;
            summands.retain(|summand| !matches!(summand.test, Some([_, 0])));
            Some(Argument { word: word(*term)?, summands })
        };
        let store = model.eval(&self.terms, self.store);
        let store = store.as_array()?;
        let step = |(start, value): &(Value, Value)| Some((signed(start)?.cast_unsigned(), signed(value)?));
        let ranges = [Some((0, signed(store.base())?))].into_iter().chain(store.entries().iter().map(step));
        Some(World {
            arguments: self.unknowns.0.iter().map(argument).collect::<Option<_>>()?,
            store: Store::new(ranges.collect::<Option<_>>()?),
        })
    }
}
