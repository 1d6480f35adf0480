//! The whole ladder, through the public solver.

mod hard;
mod random;
mod rungs;
