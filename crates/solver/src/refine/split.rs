//! Case splits on the conditions that choose between words.
//!
//! Where paths have merged, an address is a choice, and its bounds checks and reads are new terms that clause learning
//! must relate to the old ones bit by bit. On each single path they are the old ones.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Verdict;
use super::bits::BitSolver;
use super::rungs::Rungs;
use super::simplify::{Simplified, simplify};
use crate::bv::normal::Normalizer;
use crate::query::Query;
use crate::{Op, Reason, Term, Terms};

/// A choice between narrower words than this is no trouble.
const MIN_WIDTH: u32 = 32;

/// The formulas of one case, and the simplifications that led to them, outermost first.
struct Case {
    formulas: Vec<Term>,
    steps: Vec<Rc<Simplified>>,
}

/// The condition that chooses between the most bits.
fn best_condition(terms: &Terms, order: &[Term]) -> Option<Term> {
    let mut weights: FxHashMap<Term, u64> = FxHashMap::default();
    for &term in order.iter().filter(|&&term| terms.op(term) == Op::Ite && terms.width(term) >= MIN_WIDTH) {
        let args = terms.args(term);
        if args[1..].iter().any(|&branch| terms.value(branch).is_none()) {
            *weights.entry(args[0]).or_default() += u64::from(terms.width(term));
        }
    }
    weights.into_iter().max_by_key(|&(condition, weight)| (weight, Reverse(condition))).map(|pair| pair.0)
}

/// The cases that simplification does not refute; `None` if there is nothing to split, or more than `budget` terms.
fn cases(
    terms: &mut Terms,
    query: &mut Query,
    normalizer: &mut Normalizer,
    formulas: &[Term],
    mut budget: usize,
) -> Result<Option<Vec<Case>>, Reason> {
    let (mut pending, mut cases) = (vec![Case { formulas: formulas.to_vec(), steps: Vec::new() }], Vec::new());
    while let Some(case) = pending.pop() {
        let order = terms.post_order(&case.formulas);
        let Some(left) = budget.checked_sub(order.len()) else { return Ok(None) };
        budget = left;
        let Some(condition) = best_condition(terms, &order) else {
            if case.steps.is_empty() {
                return Ok(None);
            }
            cases.push(case);
            continue;
        };
        for literal in [condition, terms.not(condition)] {
            let step = simplify(terms, query, normalizer, &[&case.formulas[..], &[literal]].concat(), &[])?;
            let formulas = step.formulas();
            if formulas != [Term::FALSE] {
                pending.push(Case { formulas, steps: [&case.steps[..], &[Rc::new(step)]].concat() });
            }
        }
    }
    Ok(Some(cases))
}

/// Decides the formulas if they split within the `budget` of terms, and each case takes at most `levels` levels.
pub(super) fn decide(
    terms: &mut Terms,
    query: &mut Query,
    normalizer: &mut Normalizer,
    formulas: &[Term],
    budget: usize,
    levels: u32,
) -> Result<Option<Verdict>, Reason> {
    let Some(cases) = cases(terms, query, normalizer, formulas, budget)? else { return Ok(None) };
    for case in cases {
        let bits = &mut BitSolver::new(query.options);
        match Rungs::new(terms, normalizer, bits, &case.formulas).try_levels(terms, query, levels)? {
            None => return Ok(None),
            Some(Verdict::Unsat(_)) => {}
            Some(Verdict::Sat(mut model)) => {
                case.steps.iter().rev().for_each(|step| step.extend(terms, &mut model));
                return Ok(Some(Verdict::Sat(model)));
            }
        }
    }
    Ok(Some(Verdict::Unsat(formulas.to_vec())))
}
