//! Sweeping: inner terms that agree in every random run are proved equal, from the inputs up, and merged.
//!
//! Each merge makes what is built on the two terms the same by structure, so a long computation with a few local
//! changes costs a few small proofs, and the products in between are never opened.

use rustc_hash::FxHashMap;

use super::Verdict;
use super::bits::BitSolver;
use super::generalize::generalize;
use super::guess::Sampler;
use super::rungs::Rungs;
use super::simplify::algebraic;
use crate::bv::normal::Normalizer;
use crate::query::Query;
use crate::{Evaluator, Model, Reason, Sort, Term, Terms, Value};

const RANDOM_RUNS: usize = 24;
/// Sweeping stops after this many more failed proofs than merges.
const PATIENCE: usize = 5;
/// How many earlier terms a term is tried against.
const MAX_RIVALS: usize = 2;

struct Runs {
    sampler: Sampler,
    runs: Vec<(Model, Evaluator)>,
}

impl Runs {
    fn values(&mut self, terms: &Terms, term: Term, runs: std::ops::Range<usize>) -> Vec<Value> {
        let mut choose = |free: Term, _: &[Value]| self.sampler.sample_for(terms, free);
        self.runs[runs]
            .iter_mut()
            .map(|(model, evaluator)| evaluator.eval_extending(terms, model, term, &mut choose))
            .collect()
    }

    /// Whether the counterexamples to earlier guesses leave this one standing.
    fn still_agree(&mut self, terms: &Terms, a: Term, b: Term) -> bool {
        let later = RANDOM_RUNS..self.runs.len();
        self.values(terms, a, later.clone()) == self.values(terms, b, later)
    }
}

/// The formulas with equal terms merged, each proof taking at most `levels` turns of the ladder.
pub(super) fn sweep(
    terms: &mut Terms,
    query: &mut Query,
    normalizer: &mut Normalizer,
    formulas: &[Term],
    levels: u32,
) -> Result<Vec<Term>, Reason> {
    let mut order = terms.post_order(formulas);
    order.sort_unstable();
    let mut runs = Runs { sampler: Sampler::new(terms, &order), runs: vec![Default::default(); RANDOM_RUNS] };
    let mut classes: FxHashMap<(Sort, Vec<Value>), Vec<Term>> = FxHashMap::default();
    let mut images: FxHashMap<Term, Term> = FxHashMap::default();
    let mut patience = PATIENCE;
    for term in order {
        query.check_deadline()?;
        let args: Vec<Term> = terms.args(term).iter().map(|arg| images[arg]).collect();
        let rebuilt = terms.with_args(term, &args);
        let image = if rebuilt == term { term } else { normalizer.normalize(terms, rebuilt) };
        images.insert(term, image);
        if patience == 0 || terms.width(term) <= 1 {
            continue;
        }
        let values = runs.values(terms, term, 0..RANDOM_RUNS);
        // A term that hardly varies is mostly guarded by a rare condition, and like any other only by chance.
        if values.iter().filter(|&value| *value != values[0]).count() < 2 {
            continue;
        }
        let class = classes.entry((terms.sort(term), values)).or_default();
        if class.iter().any(|rival| images[rival] == image) {
            continue;
        }
        let is_rival = |rival: &Term| !args.contains(&images[rival]) && runs.still_agree(terms, *rival, term);
        let rivals: Vec<Term> = class.iter().copied().filter(is_rival).take(MAX_RIVALS).collect();
        class.push(term);
        for rival in rivals.into_iter().map(|rival| images[&rival]).collect::<Vec<_>>() {
            match compare(terms, query, normalizer, [rival, image], levels)? {
                Some(Verdict::Unsat(_)) => {
                    query.stats.refinements += 1;
                    query.log(|| algebraic(terms, "equal in every run, and then proved equal", image, rival));
                    images.insert(term, rival);
                    patience += 1;
                    break;
                }
                Some(Verdict::Sat(model)) => runs.runs.push((model, Evaluator::new())),
                None => {}
            }
            patience = patience.saturating_sub(1);
        }
    }
    Ok(formulas.iter().map(|formula| images[formula]).collect())
}

/// Whether two terms can differ. Mostly they are equal whatever their common subterms are, which is far easier to show.
fn compare(
    terms: &mut Terms,
    query: &mut Query,
    normalizer: &mut Normalizer,
    [a, b]: [Term; 2],
    levels: u32,
) -> Result<Option<Verdict>, Reason> {
    let general = generalize(terms, a, b);
    let mut can_differ = |[a, b]: [Term; 2]| {
        let differ = terms.ne(a, b);
        let differ = [normalizer.normalize(terms, differ)];
        // Only the merge belongs in the log, not how it was proved.
        query.quietly(|query| {
            Rungs::new(terms, normalizer, &mut BitSolver::new(query.options), &differ).try_levels(terms, query, levels)
        })
    };
    match general.map(&mut can_differ).transpose()?.flatten() {
        proof @ Some(Verdict::Unsat(_)) => Ok(proof),
        _ => can_differ([a, b]),
    }
}
