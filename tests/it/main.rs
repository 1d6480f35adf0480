//! Tests of the `equiv` binary.

mod check;
mod config;
mod diff;
mod emit;
mod encodings;
mod errors;
mod fixtures;
mod formats;
mod integrations;
mod passes;
mod rules;
mod support;
