//! Tests of the rule language, through the crate's public API.

mod errors;
mod verdicts;
