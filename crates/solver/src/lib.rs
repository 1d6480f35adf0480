//! An SMT solver that refines uninterpreted functions on demand.
//!
//! Build formulas in a [`Terms`], and decide them with a [`Solver`]; or feed SMT-LIB text to a [`smtlib::Session`].
//! `docs/solver.md` has an example, the logics, the method and the limits.

#[cfg(doctest)]
#[doc = include_str!("../../../docs/solver.md")]
struct Manual;

mod arith;
mod bv;
mod certify;
mod egraph;
mod engine;
mod eval;
mod float;
mod model;
mod preprocess;
mod print;
mod quantifier;
mod query;
mod refine;
mod rewrite;
mod sat;
pub mod smtlib;
mod solver;
mod term;
mod value;

pub use certify::Certificate;
pub use eval::Evaluator;
pub use model::Model;
pub use query::{Answer, Means, Mistake, Options, Reason, Reduction, Refine, Stats, Step};
pub use solver::Solver;
pub use term::{Constructor, Function, Op, Sort, SortError, SortKind, Substitution, Term, Terms};
pub use value::{ArrayValue, BitVec, Float, FloatFormat, Rational, RoundingMode, Value};
