//! Boolean circuits, and three ways to decide them. Nothing here knows about terms.

mod arithmetic;
mod bdd;
mod exhaust;
mod gates;
mod sat;
#[cfg(test)]
mod tests;
mod trace;
mod words;

pub(crate) use gates::{Bit, Gates};
pub(crate) use sat::Sat;
pub(crate) use words::{Word, constant, sign_extend, top, zero_extend};
pub(crate) use {bdd::decide as decide_by_diagram, exhaust::decide as decide_by_enumeration};

/// What a search for inputs that make some bits true came to.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Search {
    /// They are all true when exactly these inputs are.
    Found(Vec<Bit>),
    /// No inputs do.
    Impossible,
    /// The budget or the time ran out.
    GaveUp,
}
