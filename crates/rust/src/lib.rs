//! Lowers Rust source to equiv's SSA form, without rustc.
//!
//! [`Crate::load`] parses a crate and expands its macros. [`Crate::lower`] then resolves names, infers types and
//! lowers only what one function reaches, the model of std included.

mod digest;
mod expand;
mod infer;
mod items;
mod krate;
mod lower;
mod model;
mod name;
mod outline;
mod source;
mod traits;
mod tree;
mod ty;

pub use expand::Excluded;
pub use krate::{Crate, Function, Lowered};
pub use outline::{Part, PartKind, same_tokens};
pub use source::{Config, Dependency, Files, Location, SourceError, SourceFile};
