//! Proofs, and the models that they leave when they fail.

mod certify;
mod explain;
mod goal;
mod modular;
#[cfg(test)]
mod oracle;
mod session;
mod tail_calls;
mod time;
mod witness;

pub(crate) use certify::{Implication, Obligation, certify, kind, rejection};
pub(crate) use explain::Notation;
pub(crate) use goal::Goal;
pub(crate) use modular::Modular;
pub(crate) use session::Session;
pub(crate) use tail_calls::as_loops;
pub(crate) use time::{most_of, share};
pub(crate) use witness::{Realism, Witness};
