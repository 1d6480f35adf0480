//! Lowers C source to equiv's SSA form.
