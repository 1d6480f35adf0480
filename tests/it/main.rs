//! Tests of the `equiv` binary.

mod certify;
mod check;
mod config;
mod diff;
mod emit;
mod encodings;
mod errors;
mod fixtures;
mod formats;
mod integrations;
mod limits;
mod passes;
mod rules;
mod support;
mod trust;
