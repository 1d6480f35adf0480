//! What goes into one satisfiability check, and what comes out of it.

use std::fmt;
use std::time::Instant;

use crate::certify::{Certificate, Evidence};
use crate::{Model, Term, Terms, Value};

/// How much is learnt about bit-vector and float operators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refine {
    /// They start as uninterpreted functions; each spurious model refines the terms that it got wrong.
    #[default]
    Lazy,
    /// Everything is bit-blasted at once.
    Eager,
    /// They stay uninterpreted.
    None,
}

/// How uninterpreted functions are decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// By congruence closure.
    #[default]
    Congruence,
    /// Each application becomes a variable, with a constraint for each pair of them.
    Ackermann,
    /// Each application becomes a choice among the variables of the earlier ones and its own.
    Bryant,
}

/// The settings of a [`Solver`](crate::Solver). Start from `Options::default()` and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How much is learnt about bit-vector and float operators.
    pub refine: Refine,
    /// How uninterpreted functions are decided.
    pub reduction: Reduction,
    /// Whether to keep the [`Step`]s of each check.
    pub log: bool,
    /// Whether [`Answer::Unsat`] is given only once its proof has been checked, as far as there are checkers. See
    /// [`Solver::certificate`](crate::Solver::certificate).
    pub certify: bool,
}

/// The result of a check.
#[derive(Clone, Debug)]
pub enum Answer {
    /// The formulas hold in this model; that has been checked by evaluating them.
    Sat(Model),
    /// The formulas hold in no model.
    Unsat,
    /// Neither could be shown.
    Unknown(Reason),
}

/// Why a check gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The deadline passed.
    Timeout,
    /// The abstraction has a spurious model, and [`Refine::None`] forbids refining it.
    NotRefined,
    /// The quantifiers are outside the fragments that are decided.
    Quantifiers,
    /// Lemmas did not settle the non-linear arithmetic.
    NonLinear,
    /// The formula uses an operator, or a mix of theories, that is not decided.
    Unsupported,
    /// The encoding would not fit in memory.
    TooLarge,
    /// The model that was found failed its check.
    InvalidModel,
    /// The proof that was found failed its check, at a step of this kind. That is a bug in the solver.
    InvalidProof(&'static str),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Reason::Timeout => "timeout",
            Reason::NotRefined => "uninterpreted functions are not enough, and refinement is off",
            Reason::Quantifiers => "quantifiers outside the decided fragments",
            Reason::NonLinear => "non-linear arithmetic",
            Reason::Unsupported => "an unsupported operator or mix of theories",
            Reason::TooLarge => "the encoding is too large",
            Reason::InvalidModel => "the model that was found failed its check",
            Reason::InvalidProof(kind) => return write!(f, "the proof failed the check of its {kind}, which is a bug"),
        })
    }
}

/// What a proof needed to know about bit-vector and float operators; later is stronger.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Means {
    /// Only that they are functions.
    #[default]
    Uninterpreted,
    /// Word-level identities and lemmas.
    Algebraic,
    /// Their circuits.
    BitLevel,
}

/// Counts of work, summed over all checks of a solver.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Conflicts in the search.
    pub conflicts: u64,
    /// Decisions in the search.
    pub decisions: u64,
    /// Literals propagated.
    pub propagations: u64,
    /// Restarts of the search.
    pub restarts: u64,
    /// Lemmas that theories added.
    pub lemmas: u64,
    /// Instances of quantifiers.
    pub instances: u64,
    /// Refinements of abstracted operators.
    pub refinements: u64,
}

impl Stats {
    pub(crate) fn add(&mut self, other: &Stats) {
        self.conflicts += other.conflicts;
        self.decisions += other.decisions;
        self.propagations += other.propagations;
        self.restarts += other.restarts;
        self.lemmas += other.lemmas;
        self.instances += other.instances;
        self.refinements += other.refinements;
    }
}

/// As a list of SMT-LIB attributes.
impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Stats { conflicts, decisions, propagations, restarts, lemmas, instances, refinements } = self;
        write!(f, "(:conflicts {conflicts} :decisions {decisions} :propagations {propagations} :restarts {restarts} ")?;
        write!(f, ":lemmas {lemmas} :instances {instances} :refinements {refinements})")
    }
}

/// One stage of a check, kept when [`Options::log`] is set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Step {
    /// The formulas in which bit-vector and float operators are read as uninterpreted functions.
    Abstract {
        /// Their conjunction is the query.
        formulas: Vec<Term>,
    },
    /// The same query with no functions left.
    Reduce {
        /// The method.
        reduction: Reduction,
        /// Each application, with the term that stands for it.
        replaced: Vec<(Term, Term)>,
        /// Each constant, with the variable that stands for it.
        constants: Vec<(Term, Term)>,
        /// The constraints that keep functions consistent and constants distinct.
        constraints: Vec<Term>,
        /// The formulas after replacement.
        formulas: Vec<Term>,
    },
    /// The abstraction has a model that is not a real one.
    Spurious {
        /// The operators that it got wrong.
        mistakes: Vec<Mistake>,
    },
    /// A fact was added because the abstraction was too coarse.
    Refine {
        /// The kind of fact, in a few words.
        rule: &'static str,
        /// How strong it is.
        means: Means,
        /// The terms that it is about.
        terms: Vec<Term>,
        /// The fact itself, unless it is a circuit.
        lemma: Option<Term>,
    },
}

/// A term whose value in an abstract model is not what its operator gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mistake {
    /// The term.
    pub term: Term,
    /// The values of its arguments.
    pub args: Vec<Value>,
    /// Its value in the model.
    pub claimed: Value,
    /// What the operator gives on those arguments.
    pub real: Value,
}

/// One check in progress: its inputs, and the records that the procedures fill in.
pub(crate) struct Query<'a> {
    pub assertions: &'a [Term],
    pub assumptions: &'a [Term],
    pub options: Options,
    pub deadline: Option<Instant>,
    pub stats: &'a mut Stats,
    pub steps: &'a mut Vec<Step>,
    pub certificate: &'a mut Certificate,
    pub means: Means,
    /// After `Unsat`, assumptions that are enough for it. Starts as all of them.
    pub core: Vec<Term>,
}

impl Query<'_> {
    pub fn check_deadline(&self) -> Result<(), Reason> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) { Err(Reason::Timeout) } else { Ok(()) }
    }

    /// Notes that the proof has a step of a kind that is not checked.
    pub fn trust(&mut self, kind: &'static str) {
        if self.options.certify {
            self.certificate.trusted.insert(kind);
        }
    }

    /// Checks the evidence for lemmas, and removes it.
    pub fn check_evidence(&mut self, terms: &Terms, evidence: &mut Vec<Evidence>) -> Result<(), Reason> {
        while let Some(next) = evidence.pop() {
            next.check(terms, self.certificate);
            self.check_deadline()?;
        }
        Ok(())
    }

    /// Runs `work` with the log off.
    pub fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let logs = std::mem::replace(&mut self.options.log, false);
        let result = work(self);
        self.options.log = logs;
        result
    }

    pub fn log(&mut self, step: impl FnOnce() -> Step) {
        if self.options.log {
            self.steps.push(step());
        }
    }
}

/// Runs a test of one procedure, in a query that has no formulas of its own.
#[cfg(test)]
pub(crate) fn with_query<T>(run: impl FnOnce(&mut Query) -> T) -> T {
    let (stats, steps, certificate) = &mut Default::default();
    let (options, means, core) = Default::default();
    run(&mut Query {
        assertions: &[],
        assumptions: &[],
        options,
        deadline: None,
        stats,
        steps,
        certificate,
        means,
        core,
    })
}
