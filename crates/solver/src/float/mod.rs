//! Floats: the identities that IEEE-754 really has, the lemmas that stand in for its arithmetic, and its circuits.

mod blast;
mod circuit;
pub(crate) mod lemmas;
mod rules;
#[cfg(test)]
mod tests;

pub(crate) use blast::{blast, constant_mode, free_float, free_mode, is_costly, mode_of};
pub(crate) use rules::rules_for;
