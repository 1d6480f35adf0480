//! From a consistent assignment to a model: an array holds the accesses that reached it, and a default elsewhere.

use rustc_hash::FxHashMap;

use super::arrays::{Arrays, Link, Visit, sources};
use super::assignment::Assignment;
use super::relevance::Relevant;
use super::{Refinement, functions};
use crate::certify::{Evidence, kind};
use crate::{ArrayValue, BitVec, Evaluator, Model, Op, SortKind, Term, Terms, Value};

struct Contents<'a> {
    assignment: &'a Assignment<'a>,
    cells: FxHashMap<Term, Vec<Visit>>,
    /// For an array that is linked to a constant one, however indirectly, that one's element.
    defaults: FxHashMap<Term, Term>,
}

impl Contents<'_> {
    fn value(&self, terms: &Terms, term: Term) -> Value {
        let Some((_, element)) = terms.array_parts(terms.sort(term)) else { return self.assignment.value(terms, term) };
        let default = self.defaults.get(&term).map(|&default| self.value(terms, default));
        let mut array = ArrayValue::new(default.unwrap_or_else(|| Value::zero(terms, element)));
        for cell in self.cells.get(&term).into_iter().flatten() {
            array.store(self.assignment.value(terms, cell.index), self.value(terms, cell.element));
        }
        Value::Array(array)
    }
}

fn defaults(terms: &Terms, assignment: &Assignment, relevant: &Relevant, links: &[Link]) -> FxHashMap<Term, Term> {
    let mut neighbours: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    let mut pending: Vec<Term> = links.iter().flat_map(|link| [link.a, link.b]).collect();
    let mut edges: Vec<(Term, Term)> = links.iter().map(|link| (link.a, link.b)).collect();
    while let Some(array) = pending.pop() {
        if neighbours.insert(array, Vec::new()).is_none() {
            let below = sources(terms, assignment, array);
            edges.extend(below.iter().map(|&source| (array, source)));
            pending.extend(below);
            if terms.op(array) == Op::Store {
                pending.push(terms.args(array)[2]);
            }
        }
    }
    for (a, b) in edges {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let constants = relevant.arrays.iter().filter(|&&array| matches!(terms.op(array), Op::ConstArray(_)));
    let mut pending: Vec<(Term, Term)> = constants.map(|&array| (array, terms.args(array)[0])).collect();
    let mut defaults: FxHashMap<Term, Term> = pending.iter().copied().collect();
    while let Some((array, default)) = pending.pop() {
        for &next in neighbours.get(&array).into_iter().flatten() {
            defaults.entry(next).or_insert_with(|| {
                pending.push((next, default));
                default
            });
        }
    }
    defaults
}

/// Applications whose array arguments turn out equal while their results differ add a lemma to `found`.
pub(super) fn build(
    terms: &mut Terms,
    assignment: &Assignment,
    relevant: &Relevant,
    arrays: &Arrays,
    found: &mut Vec<Refinement>,
) -> Model {
    let mut cells: FxHashMap<Term, Vec<Visit>> = FxHashMap::default();
    arrays.visits.iter().for_each(|visit| cells.entry(visit.array).or_default().push(*visit));
    let contents = Contents { assignment, cells, defaults: defaults(terms, assignment, relevant, &arrays.links) };
    let mut model = Model::new();
    relevant.variables.iter().for_each(|&variable| model.set(variable, contents.value(terms, variable)));
    let mut evaluator = Evaluator::new();
    let mut first: FxHashMap<(Op, Vec<Value>), Term> = FxHashMap::default();
    for &application in &relevant.applications {
        // Keyed by the arguments' real values, the tables often make a model even if a costly operator is wrong.
        let args: Vec<Value> = terms.args(application).iter().map(|&arg| evaluator.eval(terms, &model, arg)).collect();
        let (op, result) = (terms.op(application), contents.value(terms, application));
        let earlier = *first.entry((op, args.clone())).or_insert(application);
        if earlier == application {
            model.set_result(op, args, result);
        } else if model.result(op, &args) != Some(&result) && may_be_congruent(terms, assignment, earlier, application)
        {
            found.push(functions::congruence(terms, earlier, application));
        }
    }
    model
}

/// Whether the assignment has the arguments equal but for arrays, of which some pair are not one term.
fn may_be_congruent(terms: &Terms, assignment: &Assignment, a: Term, b: Term) -> bool {
    let pairs = terms.args(a).iter().zip(terms.args(b));
    let (arrays, scalars): (Vec<_>, Vec<_>) = pairs.partition(|(x, _)| terms.array_parts(terms.sort(**x)).is_some());
    arrays.iter().any(|(x, y)| x != y)
        && scalars.iter().all(|&(&x, &y)| assignment.value(terms, x) == assignment.value(terms, y))
}

/// Linked arrays can still differ where no access went, when constant arrays disagree. The lemmas read them there.
pub(super) fn unequal_links(terms: &mut Terms, model: &Model, arrays: &Arrays) -> Vec<Refinement> {
    let mut evaluator = Evaluator::new();
    let mut lemma_for = |link: &Link| {
        let [a, b] = [link.a, link.b].map(|array| evaluator.eval(terms, model, array));
        let (a, b) = (a.as_array()?, b.as_array()?);
        let sort = terms.array_parts(terms.sort(link.a))?.0;
        let least = match terms.kind(sort) {
            SortKind::BitVec(width) => BitVec::new(width, 0).into(),
            SortKind::Bool => Value::Bool(false),
            _ => return None,
        };
        let steps = a.entries().iter().chain(b.entries()).map(|entry| &entry.0);
        let index = terms.constant(sort, steps.chain([&least]).find(|at| a.select(at) != b.select(at))?.clone());
        let reads = Link {
            a: terms.select(link.a, index),
            b: terms.select(link.b, index),
            conditions: link.conditions.clone(),
        };
        let evidence = Evidence::Trusted(kind::ARRAYS);
        Some(Refinement::lemma("equal arrays agree at every index", &[link.a, link.b], reads.lemma(terms), evidence))
    };
    arrays.links.iter().filter_map(&mut lemma_for).collect()
}
