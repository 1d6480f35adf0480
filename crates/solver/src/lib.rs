//! An SMT solver that refines uninterpreted functions on demand.
