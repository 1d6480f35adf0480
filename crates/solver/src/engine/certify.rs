//! Hands a refutation to the checkers: the learnt clauses that it needs as LRAT, and each lemma to that of its theory.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use crate::arith::Column;
use crate::certify::{Evidence, Fact, Lrat, kind, sum_to_contradiction};
use crate::query::Query;
use crate::sat::{Basis, Lit, Proof};
use crate::{Reason, Term, Terms};

/// What is kept from one refutation of an engine to the next.
#[derive(Default)]
pub(super) struct Certifier {
    /// For the lemmas that were added as formulas, and have not been checked.
    pub evidence: Vec<Evidence>,
    proof: Proof,
    /// Theories give the same lemma many times.
    lemmas: FxHashSet<Vec<Lit>>,
    checked: FxHashSet<usize>,
    lrat: Lrat,
}

impl Certifier {
    /// The unchecked lines that `last` rests on, in order.
    fn needed(&mut self, last: usize) -> Vec<usize> {
        let (mut needed, mut pending) = (Vec::new(), vec![last]);
        while let Some(line) = pending.pop() {
            if self.checked.insert(line) {
                needed.push(line);
                pending.extend(&self.proof.lines[line].hints);
            }
        }
        needed.sort_unstable();
        needed
    }
}

fn numbered(lits: &[Lit]) -> Vec<i32> {
    lits.iter().map(|lit| (lit.var() as i32 + 1) * if lit.is_positive() { 1 } else { -1 }).collect()
}

impl Engine {
    /// Checks the refutation that the search has just found, if that is wanted.
    pub(super) fn certify(&mut self, terms: &Terms, query: &mut Query) -> Result<(), Reason> {
        let Some(mut certifier) = self.certifier.take() else { return Ok(()) };
        let result = self.check_refutation(terms, query, &mut certifier);
        self.certifier = Some(certifier);
        result
    }

    fn check_refutation(&mut self, terms: &Terms, query: &mut Query, certifier: &mut Certifier) -> Result<(), Reason> {
        query.trust(kind::CLAUSES);
        query.check_evidence(terms, &mut certifier.evidence)?;
        for (basis, mut lits) in self.sat.journal.iter_mut().flat_map(|journal| journal.drain(..)) {
            query.check_deadline()?;
            lits.sort_unstable();
            if matches!(basis, Basis::Given | Basis::Learnt) || certifier.lemmas.insert(lits.clone()) {
                certifier.proof.add(basis, lits);
            }
        }
        let last = certifier.proof.add(Basis::Learnt, self.sat.core.iter().map(|&lit| !lit).collect());
        let meanings = Meanings::of(self);
        for at in certifier.needed(last) {
            query.check_deadline()?;
            let line = &certifier.proof.lines[at];
            let (clause, denial) = (numbered(&line.lits), line.lits.iter().map(|&lit| !lit));
            match line.basis {
                Basis::Learnt => {
                    let hints: Vec<i64> = line.hints.iter().map(|&hint| hint as i64).collect();
                    query.certificate.record(kind::LRAT, certifier.lrat.derive(at as i64, &clause, &hints));
                    continue;
                }
                Basis::Given => {}
                Basis::Trusted(kind) => query.trust(kind),
                Basis::Equality => Evidence::Equality(meanings.facts(denial)).check(terms, query.certificate),
                Basis::Linear => {
                    let term_of = |column| meanings.columns.get(&column).copied();
                    let premises = self.theories.arith.premises(&denial.collect::<Vec<_>>(), term_of);
                    query
                        .certificate
                        .record(kind::LINEAR, premises.is_some_and(|all| sum_to_contradiction(terms, &all)));
                }
            }
            certifier.lrat.give(at as i64, &clause);
        }
        let assumed = self.assumptions.iter().map(|assumption| assumption.2).filter(|lit| self.sat.core.contains(lit));
        if !certifier.lrat.refutes(last as i64, &numbered(&assumed.collect::<Vec<_>>())) {
            query.certificate.record(kind::LRAT, false);
        }
        Ok(())
    }
}

/// What the variables of the search stand for.
struct Meanings {
    /// By variable: each formula, with the literal that is true exactly when it is.
    formulas: FxHashMap<usize, Vec<(Term, Lit)>>,
    columns: FxHashMap<Column, Term>,
}

impl Meanings {
    fn of(engine: &Engine) -> Meanings {
        let of_nodes = engine.nodes.iter().filter_map(|(&term, &node)| Some((term, engine.theories.egraph.lit(node)?)));
        let mut formulas: FxHashMap<usize, Vec<(Term, Lit)>> = FxHashMap::default();
        for (term, lit) in engine.lits.iter().map(|(&term, &lit)| (term, lit)).chain(of_nodes) {
            formulas.entry(lit.var()).or_default().push((term, lit));
        }
        Meanings { formulas, columns: engine.columns.iter().map(|(&term, &column)| (column, term)).collect() }
    }

    fn facts(&self, lits: impl Iterator<Item = Lit>) -> Vec<Fact> {
        let said_by = |lit: Lit| {
            let formulas = self.formulas.get(&lit.var()).into_iter().flatten();
            formulas.map(move |&(formula, own)| Fact::Equal(formula, if own == lit { Term::TRUE } else { Term::FALSE }))
        };
        lits.flat_map(said_by).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sort;
    use crate::engine::Outcome;
    use crate::query::with_query;

    /// What is rejected when `plant` makes the search refute `a = b` and `a <= c`, which can hold.
    fn rejected(plant: impl FnOnce(&mut Engine, [Term; 2], [Lit; 2])) -> Option<&'static str> {
        let mut terms = Terms::new();
        let [a, b, c] = ["a", "b", "c"].map(|name| terms.var(name, Sort::INT));
        let formulas = [terms.eq(a, b), terms.le(a, c)];
        with_query(|query| {
            query.options.certify = true;
            let mut engine = Engine::new(query);
            let lits = formulas.map(|formula| engine.literal(&mut terms, formula));
            plant(&mut engine, formulas, lits);
            assert_eq!(engine.solve(&mut terms, query, &formulas, None), Outcome::Unsat);
            query.certificate.rejected
        })
    }

    #[test]
    fn a_false_clause_in_the_search_is_rejected() {
        for (basis, kind) in [
            (Basis::Learnt, Some(kind::LRAT)),
            (Basis::Equality, Some(kind::EQUALITY)),
            (Basis::Linear, Some(kind::LINEAR)),
            (Basis::Given, None),
        ] {
            let plant = |engine: &mut Engine, _, [_, bound]: [Lit; 2]| engine.sat.add_lemma(basis, &[!bound]);
            assert_eq!(rejected(plant), kind);
        }
    }

    #[test]
    fn a_clause_that_the_journal_lacks_is_rejected() {
        let plant = |engine: &mut Engine, _, [equal, bound]: [Lit; 2]| {
            engine.sat.add_clause(&[!equal, !bound]);
            engine.sat.journal.as_mut().unwrap().pop();
        };
        assert_eq!(rejected(plant), Some(kind::LRAT));
    }

    #[test]
    fn a_false_lemma_on_arrays_is_rejected() {
        let plant = |engine: &mut Engine, [equal, _]: [Term; 2], _| {
            engine.lemma_with(equal, Term::FALSE, || Evidence::Reads(vec![Fact::Equal(equal, Term::TRUE)]));
        };
        assert_eq!(rejected(plant), Some(kind::READS));
    }
}
