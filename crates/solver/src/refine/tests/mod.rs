//! The whole ladder, through the public solver.

mod random;
