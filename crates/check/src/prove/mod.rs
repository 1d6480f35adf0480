//! Proofs, and the models that they leave when they fail.

mod explain;
mod goal;
mod modular;
mod session;
mod witness;

pub(crate) use goal::Goal;
pub(crate) use modular::{Modular, share};
pub(crate) use session::Session;
pub(crate) use witness::{Realism, Witness};
