//! The algebraic rung: put the formulas in normal form, and use each to simplify the others, until little changes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::substitute::Replacements;
use crate::bv::formula;
use crate::bv::normal::Normalizer;
use crate::query::Query;
use crate::term::Features;
use crate::{Evaluator, Means, Model, Op, Reason, Step, Substitution, Term, Terms};

const MAX_ROUNDS: usize = 12;

/// A formula that must hold, and the assumption that it came from, if it was not asserted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Conjunct {
    pub formula: Term,
    pub origin: Option<Term>,
}

/// Formulas that have a model exactly when the query does.
pub(super) struct Simplified {
    pub conjuncts: Vec<Conjunct>,
    /// The assumptions that were used to simplify other formulas.
    used: Vec<Term>,
    /// The variables that were replaced in each round.
    solved: Vec<Vec<(Term, Term)>>,
}

impl Simplified {
    pub(super) fn formulas(&self) -> Vec<Term> {
        self.conjuncts.iter().map(|conjunct| conjunct.formula).collect()
    }

    /// The assumptions behind some of the formulas.
    pub(super) fn assumptions(&self, formulas: &[Term]) -> Vec<Term> {
        let formulas: FxHashSet<Term> = formulas.iter().copied().collect();
        let needed = self.conjuncts.iter().filter(|conjunct| formulas.contains(&conjunct.formula));
        needed.filter_map(|conjunct| conjunct.origin).chain(self.used.iter().copied()).collect()
    }

    /// Turns a model of the formulas into one of the query.
    pub(super) fn extend(&self, terms: &Terms, model: &mut Model) {
        let mut evaluator = Evaluator::new();
        for round in self.solved.iter().rev() {
            evaluator.reset();
            for &(variable, definition) in round {
                let value = evaluator.eval(terms, model, definition);
                model.set(variable, value);
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Simplifier {
    pub normalizer: Normalizer,
    /// For each equality of arrays, the same at one new index.
    at_witness: FxHashMap<Term, Term>,
}

impl Simplifier {
    pub(super) fn simplify(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        assertions: &[Term],
        assumptions: &[Term],
    ) -> Result<Simplified, Reason> {
        let asserted = assertions.iter().map(|&formula| Conjunct { formula, origin: None });
        let assumed = assumptions.iter().map(|&formula| Conjunct { formula, origin: Some(formula) });
        let conjuncts = self.normalize(terms, query, asserted.chain(assumed).collect())?;
        let mut simplified = Simplified { conjuncts, used: Vec::new(), solved: Vec::new() };
        for _ in 0..MAX_ROUNDS {
            let mut replacements = Replacements::of(terms, &simplified.conjuncts);
            let mut next = replacements.apply(terms, &simplified.conjuncts);
            for &(variable, definition) in &replacements.solved {
                query.stats.refinements += 1;
                query.log(|| algebraic(terms, "substitution", variable, definition));
            }
            simplified.solved.push(replacements.solved);
            simplified.used.extend(replacements.used);
            if next == simplified.conjuncts {
                next = self.read_at_witnesses(terms, &next);
            }
            next = self.normalize(terms, query, next)?;
            if std::mem::replace(&mut simplified.conjuncts, next) == simplified.conjuncts {
                break;
            }
        }
        Ok(simplified)
    }

    /// The conjuncts in normal form and split as far as they go; only `false`, if that is one of them.
    fn normalize(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        mut pending: Vec<Conjunct>,
    ) -> Result<Vec<Conjunct>, Reason> {
        let (mut conjuncts, mut seen) = (Vec::new(), FxHashSet::default());
        self.normalizer.rewrites = query.options.log.then(Vec::new);
        self.normalizer.deadline = query.deadline;
        pending.reverse();
        while let Some(Conjunct { formula, origin }) = pending.pop() {
            let formula = self.normalizer.normalize(terms, formula);
            let part = |formula| Conjunct { formula, origin };
            match (terms.op(formula), terms.args(formula)) {
                _ if formula == Term::TRUE || !seen.insert(formula) => {}
                _ if formula == Term::FALSE => (conjuncts, pending) = (vec![part(formula)], Vec::new()),
                (Op::And, parts) => pending.extend(parts.iter().rev().copied().map(part)),
                (Op::Not, &[inner]) if terms.op(inner) == Op::Or => {
                    pending.extend(terms.args(inner).to_vec().into_iter().rev().map(|case| part(terms.not(case))));
                }
                _ => conjuncts.push(part(formula)),
            }
        }
        for rewrite in self.normalizer.rewrites.take().into_iter().flatten() {
            query.log(|| algebraic(terms, rewrite.rule, rewrite.from, rewrite.to));
        }
        query.check_deadline().map(|()| conjuncts)
    }

    /// An equality of arrays that is only ever denied may as well be denied at one index, which the solver picks.
    fn read_at_witnesses(&mut self, terms: &mut Terms, conjuncts: &[Conjunct]) -> Vec<Conjunct> {
        let mut witnessed = Substitution::new();
        let denied = denied_array_equalities(terms, conjuncts);
        for &equality in &denied {
            let agree = || formula!(terms, (not { super::differ_somewhere(terms, equality) }));
            witnessed.insert(equality, *self.at_witness.entry(equality).or_insert_with(agree));
        }
        let replace =
            |&Conjunct { formula, origin }| Conjunct { formula: terms.substitute(formula, &mut witnessed), origin };
        if denied.is_empty() { conjuncts.to_vec() } else { conjuncts.iter().map(replace).collect() }
    }
}

/// The step that says `from = to`, as it stands.
pub(super) fn algebraic(terms: &mut Terms, rule: &'static str, from: Term, to: Term) -> Step {
    let lemma = Some(terms.intern(Op::Eq, &[from, to], crate::Sort::BOOL));
    Step::Refine { rule, means: Means::Algebraic, terms: vec![from], lemma }
}

fn denied_array_equalities(terms: &Terms, conjuncts: &[Conjunct]) -> Vec<Term> {
    let mut pending: Vec<(Term, bool)> = conjuncts.iter().map(|conjunct| (conjunct.formula, true)).collect();
    let (mut seen, mut denied) = (FxHashSet::default(), Vec::new());
    while let Some((term, positive)) = pending.pop() {
        if !terms.features(term).intersects(Features::ARRAY) || !seen.insert((term, positive)) {
            continue;
        }
        let (op, args) = (terms.op(term), terms.args(term));
        if op == Op::Eq && !positive && terms.array_parts(terms.sort(args[0])).is_some() {
            denied.push(term);
        }
        for (at, &arg) in args.iter().enumerate() {
            match op {
                Op::Not => pending.push((arg, !positive)),
                Op::And | Op::Or => pending.push((arg, positive)),
                Op::Ite if at > 0 => pending.push((arg, positive)),
                _ => pending.extend([(arg, true), (arg, false)]),
            }
        }
    }
    denied.retain(|&equality| !seen.contains(&(equality, true)));
    denied
}
