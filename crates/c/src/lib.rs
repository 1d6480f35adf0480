//! Lowers C source to equiv's SSA form.
//!
//! A [`Unit`] is a file after `cc -E`, parsing and semantic analysis. [`Unit::lower`] turns one of its functions, with
//! all that it reaches, into a module in which every rule of C11 is explicit. The target is gcc's for x86-64 Linux.
//!
//! ```
//! use equiv_c::{Options, Unit};
//!
//! let source = b"int twice(int x) { return 2 * x; }";
//! let unit = Unit::from_source("twice.c".as_ref(), source, &Options::default())?;
//! let lowered = unit.lower("twice")?;
//! assert_eq!(lowered.module.functions[lowered.function].signature.params[0].name, "x");
//! # Ok::<(), equiv_c::Error>(())
//! ```

mod analysis;
mod compiler;
mod constant;
mod encoding;
mod error;
mod layout;
mod library;
mod lower;
mod notation;
mod options;
mod process;
mod sema;
mod syntax;
mod tree;
mod types;
mod unit;

pub use error::{Error, Location};
pub use notation::{Notation, Object, Scene};
pub use options::Options;
pub use unit::{FunctionInfo, Lowered, Unit};
