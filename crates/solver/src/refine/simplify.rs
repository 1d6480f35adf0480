//! The algebraic rung: put the formulas in normal form, and use each to simplify the others, until little changes.

use rustc_hash::FxHashSet;

use super::substitute::Replacements;
use crate::bv::formula;
use crate::bv::normal::Normalizer;
use crate::query::Query;
use crate::term::Features;
use crate::{Evaluator, Means, Model, Op, Reason, Step, Substitution, Term, Terms};

const MAX_ROUNDS: usize = 12;

/// A set of assumptions, by position modulo 128. A core may be too large, so sharing a bit does no harm.
pub(super) type Origins = u128;

fn origin(position: usize) -> Origins {
    1 << (position % Origins::BITS as usize)
}

/// A formula that must hold, and the assumptions that it rests on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Conjunct {
    pub formula: Term,
    pub origins: Origins,
}

/// Formulas that have a model exactly when the query does.
pub(super) struct Simplified {
    conjuncts: Vec<Conjunct>,
    /// The variables that were replaced in each round.
    solved: Vec<Vec<(Term, Term)>>,
}

impl Simplified {
    pub(super) fn formulas(&self) -> Vec<Term> {
        self.conjuncts.iter().map(|conjunct| conjunct.formula).collect()
    }

    /// Those of the query's `assumptions` that some of the formulas rest on.
    pub(super) fn assumptions(&self, assumptions: &[Term], formulas: &[Term]) -> Vec<Term> {
        let formulas: FxHashSet<Term> = formulas.iter().copied().collect();
        let needed = self.conjuncts.iter().filter(|conjunct| formulas.contains(&conjunct.formula));
        let origins = needed.fold(0, |all, conjunct| all | conjunct.origins);
        assumptions
            .iter()
            .enumerate()
            .filter(|&(at, _)| origins & origin(at) != 0)
            .map(|(_, &formula)| formula)
            .collect()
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

pub(super) fn simplify(
    terms: &mut Terms,
    query: &mut Query,
    normalizer: &mut Normalizer,
    assertions: &[Term],
    assumptions: &[Term],
) -> Result<Simplified, Reason> {
    let asserted = assertions.iter().map(|&formula| Conjunct { formula, origins: 0 });
    let assumed = assumptions.iter().enumerate().map(|(at, &formula)| Conjunct { formula, origins: origin(at) });
    let conjuncts = normalize(terms, query, normalizer, asserted.chain(assumed).collect())?;
    let mut simplified = Simplified { conjuncts, solved: Vec::new() };
    for _ in 0..MAX_ROUNDS {
        let mut replacements = Replacements::of(terms, &simplified.conjuncts);
        let mut next = replacements.apply(terms, &simplified.conjuncts);
        for &(variable, definition) in &replacements.solved {
            query.log(|| algebraic(terms, "substitution", variable, definition));
        }
        simplified.solved.push(replacements.solved);
        if next == simplified.conjuncts {
            next = read_at_witnesses(terms, &next);
        }
        next = normalize(terms, query, normalizer, next)?;
        if std::mem::replace(&mut simplified.conjuncts, next) == simplified.conjuncts {
            break;
        }
    }
    Ok(simplified)
}

/// The conjuncts in normal form and split as far as they go; only `false`, if that is one of them.
fn normalize(
    terms: &mut Terms,
    query: &mut Query,
    normalizer: &mut Normalizer,
    mut pending: Vec<Conjunct>,
) -> Result<Vec<Conjunct>, Reason> {
    let (mut conjuncts, mut seen) = (Vec::new(), FxHashSet::default());
    normalizer.rewrites = query.options.log.then(Vec::new);
    normalizer.deadline = query.deadline;
    pending.reverse();
    while let Some(Conjunct { formula, origins }) = pending.pop() {
        let formula = normalizer.normalize(terms, formula);
        let part = |formula| Conjunct { formula, origins };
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
    for rewrite in normalizer.rewrites.take().into_iter().flatten() {
        query.log(|| algebraic(terms, rewrite.rule, rewrite.from, rewrite.to));
    }
    query.check_deadline().map(|()| conjuncts)
}

/// An equality of arrays that is only ever denied may as well be denied at one index, which the solver picks.
fn read_at_witnesses(terms: &mut Terms, conjuncts: &[Conjunct]) -> Vec<Conjunct> {
    let denied = denied_array_equalities(terms, conjuncts);
    let agree = |&equality: &Term| (equality, formula!(terms, (not { super::differ_somewhere(terms, equality) })));
    let mut witnessed: Substitution = denied.iter().map(agree).collect();
    let replace =
        |&Conjunct { formula, origins }| Conjunct { formula: terms.substitute(formula, &mut witnessed), origins };
    if denied.is_empty() { conjuncts.to_vec() } else { conjuncts.iter().map(replace).collect() }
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
