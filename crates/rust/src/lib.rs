//! Lowers Rust source to equiv's SSA form, without rustc.
