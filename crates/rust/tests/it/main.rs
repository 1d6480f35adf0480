//! The frontend's oracles: code is lowered and run in equiv's interpreter, compiled by rustc and run natively, and must
//! behave alike in both profiles.

mod byte_order;
mod fixtures;
mod generated;
mod inputs;
mod language;
mod model;
mod native;
mod oracle;
mod wire;
