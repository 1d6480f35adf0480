//! Proves or refutes that two functions in equiv's SSA form agree.

mod options;
mod verdict;

pub use options::{Options, Overflow};
pub use verdict::{Location, Method, Side, Unknown};
