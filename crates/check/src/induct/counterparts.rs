//! Guesses which loop of one side stands for which of the other, from their order and the sorts of their variables.

use equiv_solver::{Term, Terms};

use crate::encode::{LoopSummary, LoopVariable};

/// A loop, and the one that may be a copy of it.
pub(super) struct Counterparts<'s> {
    pub model: &'s LoopSummary,
    pub copy: &'s LoopSummary,
    /// Variables of the model, each with the copy's.
    pub variables: Vec<(LoopVariable, LoopVariable)>,
    pub inner: Vec<Self>,
}

impl<'s> Counterparts<'s> {
    pub fn guess(terms: &Terms, models: &'s [LoopSummary], mut copies: &'s [LoopSummary]) -> Vec<Self> {
        let mut found = Vec::new();
        for model in models {
            let fitting = |(at, copy): (usize, &LoopSummary)| Some((at, pair_variables(terms, model, copy)?));
            let Some((at, variables)) = copies.iter().enumerate().find_map(fitting) else { continue };
            let inner = Self::guess(terms, &model.body.loops, &copies[at].body.loops);
            found.push(Self { model, copy: &copies[at], variables, inner });
            copies = &copies[at + 1..];
        }
        found
    }

    /// Each result of the model, and of the loops in it, with the copy's.
    pub fn results(&self) -> Vec<(Term, Term)> {
        let (model, copy) = (self.model, self.copy);
        let mut pairs: Vec<_> = self.variables.iter().map(|(model, copy)| (model.term, copy.term)).collect();
        if model.ends != Term::TRUE && copy.ends != Term::TRUE {
            pairs.push((model.ends, copy.ends));
        }
        if pairs.contains(&(model.world, copy.world)) {
            pairs.push((model.endless_world, copy.endless_world));
        }
        pairs.extend(self.inner.iter().flat_map(Self::results));
        pairs.retain(|(model, copy)| model != copy);
        pairs
    }
}

/// Variables of the same name first, and then those that are left in order.
fn pair_variables(terms: &Terms, model: &LoopSummary, copy: &LoopSummary) -> Option<Vec<(LoopVariable, LoopVariable)>> {
    let (mut models, mut copies, mut pairs) = (model.variables.clone(), copy.variables.clone(), Vec::new());
    for by_name in [true, false] {
        models.retain(|&own| {
            let fits = |other: &LoopVariable| {
                terms.sort(own.term) == terms.sort(other.term)
                    && (!by_name || terms.name(own.term) == terms.name(other.term))
            };
            copies.iter().position(fits).map(|at| pairs.push((own, copies.remove(at)))).is_none()
        });
    }
    (models.is_empty() && copies.is_empty()).then_some(pairs)
}
