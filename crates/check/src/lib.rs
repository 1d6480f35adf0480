//! Proves or refutes that two functions in equiv's SSA form agree.

mod options;
mod pair;
mod verdict;

pub use options::{Options, Overflow};
pub use pair::Version;
pub use verdict::{Location, Method, Side, Unknown};
