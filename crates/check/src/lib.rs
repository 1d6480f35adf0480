//! Proves or refutes that two functions in equiv's SSA form agree.
