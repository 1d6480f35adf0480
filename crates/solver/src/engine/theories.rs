//! The two theories that follow the search, as one.

use crate::arith::Arith;
use crate::egraph::EGraph;
use crate::sat::{Conflict, Lit, Source, Theory, Trail};

pub(super) struct Theories {
    pub egraph: EGraph,
    pub arith: Arith,
}

impl Theories {
    pub fn new() -> Theories {
        Theories { egraph: EGraph::new(), arith: Arith::default() }
    }
}

impl Theory for Theories {
    fn propagate(&mut self, trail: &mut Trail, premises: &mut Vec<Lit>) -> Result<(), Conflict> {
        let before = trail.lits().len();
        self.egraph.propagate(trail, premises)?;
        // The simplex is the dearest step, so it waits until the clauses have seen what the E-graph implied.
        if trail.lits().len() == before { self.arith.propagate(trail, premises) } else { Ok(()) }
    }

    fn explain(&mut self, lit: Lit, source: Source, trail: &Trail, premises: &mut Vec<Lit>) {
        match source {
            Source::Equality => self.egraph.explain(lit, trail, premises),
            Source::Arithmetic => self.arith.explain(lit, premises),
        }
    }

    fn open_level(&mut self) {
        self.egraph.open_level();
        self.arith.open_level();
    }

    fn backtrack(&mut self, trail: &Trail) {
        self.egraph.backtrack(trail);
        self.arith.backtrack(trail);
    }

    fn phase(&self, var: usize) -> Option<bool> {
        self.arith.phase(var)
    }

    fn wants_pause(&self) -> bool {
        self.arith.is_interrupted || !self.egraph.congruent.is_empty()
    }
}
