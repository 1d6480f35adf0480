//! Proves or refutes that two functions in equiv's SSA form agree.

mod options;
mod pair;
mod search;
mod verdict;

pub use options::{Options, Overflow};
pub use pair::Version;
pub use search::{Behaviour, Counterexample, Difference, Leftover, Spot};
pub use verdict::{Location, Method, Side, Unknown};
