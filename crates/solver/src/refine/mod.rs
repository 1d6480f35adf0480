//! Abstraction refinement for bit-vectors and floats.

use crate::query::Query;
use crate::{Answer, Terms, engine};

/// Decides a query that has bit-vectors or floats.
pub(crate) fn check(terms: &mut Terms, query: &mut Query) -> Answer {
    engine::check(terms, query)
}
