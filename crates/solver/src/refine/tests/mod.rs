//! The whole ladder, through the public solver.

mod hard;
mod mixed;
mod random;
mod rungs;
