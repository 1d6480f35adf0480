//! Lowers Rust source to equiv's SSA form, without rustc.

mod expand;
mod model;
mod source;

pub use expand::Excluded;
pub use source::{Config, Files, Location, SourceError, SourceFile};
