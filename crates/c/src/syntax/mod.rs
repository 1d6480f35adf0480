//! From preprocessed text to syntax trees, one top-level item at a time.

mod items;
mod lexer;
mod parse;
mod positions;
mod tokens;

pub(crate) use items::{Item, needed_items, with_dependencies};
pub(crate) use parse::{AUTO_TYPE, INT128, OMITTED_OPERAND, Offsets, parse_item, source_name};
pub(crate) use positions::{Positions, SourceMap};
pub(crate) use tokens::{Origin, Packing, Span, Tokens};

/// Code that equiv cannot read or model. Only the compiler can say whether it is valid.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub reason: String,
    pub span: Span,
}
