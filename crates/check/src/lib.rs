//! Proves or refutes that two functions in equiv's SSA form agree. Start from [`check`].

mod driver;
mod encode;
mod induct;
mod obstacle;
mod options;
mod pair;
mod prove;
mod search;
mod symbolic;
mod verdict;

pub use equiv_solver::Certificate;
pub use options::{Options, Overflow};
pub use pair::{Callback, Padding, Version, check};
pub use search::{Behaviour, Counterexample, Difference, Leftover, Spot};
pub use verdict::{Location, Method, Note, Report, Side, Unknown, Verdict};
