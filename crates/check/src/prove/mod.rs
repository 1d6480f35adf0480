//! Proofs, and the models that they leave when they fail.

mod explain;
mod goal;
mod modular;
mod session;
mod tail_calls;
mod witness;

pub(crate) use goal::Goal;
pub(crate) use modular::{Modular, share};
pub(crate) use session::Session;
pub(crate) use tail_calls::as_loops;
pub(crate) use witness::{Realism, Witness};
