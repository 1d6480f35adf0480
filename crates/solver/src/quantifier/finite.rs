//! Deciding whether the candidate model satisfies the quantifiers, where finitely many points tell.
//!
//! A variable of an uninterpreted sort ranges over the elements of the model. An integer variable must belong to the
//! array property fragment (Bradley, Manna and Sipma): it only indexes arrays, and is only compared with ground terms
//! and other variables. Each array is then stretched to be constant between the members of the index set, so that
//! the points around those members stand for all integers. A point at which a body fails gives the next instance.

use std::collections::BTreeMap;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::enumerate::{offset, tuples};
use super::{Instance, has_bound, open_terms};
use crate::term::Features;
use crate::{Evaluator, Model, Op, Sort, SortKind, Term, Terms, Value};

/// How many terms one check may evaluate.
const MAX_WORK: usize = 4_000_000;
const FAILURES_PER_QUANTIFIER: usize = 8;

pub(crate) enum Finding {
    /// Every quantifier holds in this model.
    Holds(Model),
    Fails(Vec<Instance>),
    Undecided,
}

/// Values, each with a ground term that has it.
type Points = BTreeMap<Value, Term>;

/// Checks the `active` quantifiers, given a model of the `relevant` ground terms.
pub(crate) fn check_model(
    terms: &mut Terms,
    active: &[Term],
    relevant: &[Term],
    model: &Model,
    deadline: Option<Instant>,
) -> Finding {
    let Some(bounds) = active.iter().map(|&quantifier| guard_bounds(terms, quantifier)).collect::<Option<Vec<_>>>()
    else {
        return Finding::Undecided;
    };
    let all = terms.post_order(&[active, relevant].concat());
    let has_integers = all.iter().any(|&term| matches!(terms.op(term), Op::Bound(_)) && terms.sort(term) == Sort::INT);
    if !all.iter().all(|&term| has_plain_arrays(terms, term, has_integers)) {
        return Finding::Undecided;
    }
    let mut model = model.clone();
    let mut domains = element_domains(terms, &all, &model);
    if has_integers {
        let indices = index_set(terms, &all, bounds.concat(), &model);
        stretch_arrays(terms, &all, &indices, &mut model);
        let edges = points(terms, bounds.concat(), &model).into_iter().chain(indices).collect();
        domains.insert(Sort::INT, edges);
    }
    let mut failures = Vec::new();
    let mut work = 0;
    // Instances at the index set itself add nothing to it, so they come first: that is why the procedure ends.
    for is_thorough in [false, true] {
        for &quantifier in active.iter().filter(|_| has_integers || is_thorough) {
            if find_failures(terms, quantifier, &domains, &model, is_thorough, &mut work, &mut failures).is_none()
                || deadline.is_some_and(|deadline| Instant::now() >= deadline)
            {
                return Finding::Undecided;
            }
        }
        if !failures.is_empty() {
            return Finding::Fails(failures);
        }
    }
    active.iter().for_each(|&quantifier| model.set(quantifier, true.into()));
    Finding::Holds(model)
}

/// The ground terms that integer variables are compared with, and their neighbours; `None` outside the fragment.
fn guard_bounds(terms: &mut Terms, quantifier: Term) -> Option<Vec<Term>> {
    let (variables, _, body) = terms.quantifier_parts(quantifier);
    let is_finite = |&variable: &Term| {
        matches!(terms.kind(terms.sort(variable)), SortKind::Bool | SortKind::Uninterpreted | SortKind::Int)
    };
    if !variables.iter().all(is_finite)
        || terms.features(body).intersects(Features::QUANTIFIER | Features::BIT_VECTOR | Features::FLOAT)
    {
        return None;
    }
    let mut bounds = Vec::new();
    for term in open_terms(terms, body) {
        let is_index = |term: Term| matches!(terms.op(term), Op::Bound(_)) && terms.sort(term) == Sort::INT;
        match (terms.op(term), terms.args(term)) {
            (_, args) if !args.iter().any(|&arg| is_index(arg)) => {}
            (Op::Select, &[array, _]) if !has_bound(terms, array) => {}
            (Op::Eq | Op::Le, &[a, b]) if is_index(a) && is_index(b) => {}
            (Op::Eq | Op::Le, &[a, b]) if !has_bound(terms, a) || !has_bound(terms, b) => {
                let bound = if is_index(a) { b } else { a };
                bounds.extend([0, -1, 1].map(|step| offset(terms, bound, step)));
            }
            _ => return None,
        }
    }
    Some(bounds)
}

/// Whether the array values of `term` compare as they should, though domains are cut down and arrays stretched.
fn has_plain_arrays(terms: &Terms, term: Term, is_stretched: bool) -> bool {
    let is_nested = |sort: Sort| matches!(terms.kind(sort), SortKind::Array(..) | SortKind::Datatype);
    match (terms.op(term), terms.kind(terms.sort(term))) {
        (_, SortKind::Datatype) | (Op::ConstArray(_), _) => false,
        (op, SortKind::Array(index, element)) if is_stretched => {
            let is_ground_store = op == Op::Store && !has_bound(terms, term);
            (is_ground_store || matches!(op, Op::Var(_) | Op::Ite)) && !is_nested(index) && !is_nested(element)
        }
        _ => true,
    }
}

fn points(terms: &Terms, members: Vec<Term>, model: &Model) -> Points {
    let (mut evaluator, mut points) = (Evaluator::new(), Points::new());
    for member in members {
        points
            .entry(evaluator.eval(terms, model, member))
            .and_modify(|known| *known = member.min(*known))
            .or_insert(member);
    }
    points
}

/// The elements of each uninterpreted sort that is quantified over. Any that the model mentions is a ground term's
/// value, or else the default one.
fn element_domains(terms: &mut Terms, all: &[Term], model: &Model) -> FxHashMap<Sort, Points> {
    let mut domains = FxHashMap::from_iter([(Sort::BOOL, points(terms, vec![Term::FALSE, Term::TRUE], model))]);
    for &variable in all {
        let sort = terms.sort(variable);
        if matches!(terms.op(variable), Op::Bound(_))
            && terms.kind(sort) == SortKind::Uninterpreted
            && !domains.contains_key(&sort)
        {
            let members = all.iter().copied().filter(|&term| terms.sort(term) == sort && !has_bound(terms, term));
            let mut elements = points(terms, members.collect(), model);
            elements.entry(Value::zero(terms, sort)).or_insert_with(|| terms.var("some", sort));
            domains.insert(sort, elements);
        }
    }
    domains
}

fn index_set(terms: &mut Terms, all: &[Term], mut members: Vec<Term>, model: &Model) -> Points {
    for &term in all {
        match (terms.op(term), terms.args(term)) {
            (Op::Select | Op::Store, &[_, index, ..]) if terms.sort(index) != Sort::INT || has_bound(terms, index) => {}
            (Op::Select, &[_, index]) => members.push(index),
            (Op::Store, &[_, index, _]) => members.extend([0, -1, 1].map(|step| offset(terms, index, step))),
            _ => {}
        }
    }
    if members.is_empty() {
        members.push(terms.int(0));
    }
    points(terms, members, model)
}

/// Gives each cell of each integer-indexed array the value at the nearest index below it, or else at the least.
fn stretch_arrays(terms: &Terms, all: &[Term], indices: &Points, model: &mut Model) {
    let is_indexed = |term: Term| terms.array_parts(terms.sort(term)).is_some_and(|parts| parts.0 == Sort::INT);
    for &variable in all.iter().filter(|&&term| matches!(terms.op(term), Op::Var(_)) && is_indexed(term)) {
        if let Value::Array(array) = model.eval(terms, variable) {
            model.set(variable, Value::Array(array.stretched(indices.keys())));
        }
    }
}

/// Evaluates the body at the points of the domains; if `is_thorough`, at enough integers around them as well for the
/// variables to stand in every order within each gap. `None` if that is too much work.
fn find_failures(
    terms: &mut Terms,
    quantifier: Term,
    domains: &FxHashMap<Sort, Points>,
    model: &Model,
    is_thorough: bool,
    work: &mut usize,
    failures: &mut Vec<Instance>,
) -> Option<()> {
    let (variables, _, body) = terms.quantifier_parts(quantifier);
    let variables = variables.to_vec();
    let reach = if is_thorough {
        variables.iter().filter(|&&variable| terms.sort(variable) == Sort::INT).count() as i64
    } else {
        0
    };
    let choices: Vec<Vec<(Value, Term)>> =
        variables.iter().map(|&variable| widened(terms, &domains[&terms.sort(variable)], reach)).collect();
    let size = terms.post_order(&[body]).len();
    *work = work
        .checked_add(choices.iter().try_fold(size, |product, choice| product.checked_mul(choice.len()))?)
        .filter(|&work| work <= MAX_WORK)?;
    let (mut evaluator, limit) = (Evaluator::new(), failures.len() + FAILURES_PER_QUANTIFIER);
    tuples(&choices, |tuple| {
        evaluator.reset();
        let value = evaluator.eval_by(terms, body, |term, args| {
            match variables.iter().position(|&variable| variable == term) {
                Some(at) => tuple[at].0.clone(),
                None => {
                    model.lookup(terms, term, args).cloned().unwrap_or_else(|| Value::zero(terms, terms.sort(term)))
                }
            }
        });
        if !value.is_true() {
            let binding = tuple.iter().map(|point| point.1).collect();
            failures.push(Instance { quantifier, owner: quantifier, generation: 1, binding, is_conflicting: true });
        }
        failures.len() < limit
    });
    Some(())
}

/// The points, and for integers those within `reach` of them.
fn widened(terms: &mut Terms, points: &Points, reach: i64) -> Vec<(Value, Term)> {
    let mut all = points.clone();
    for (value, &term) in points {
        for (number, step) in
            value.as_number().into_iter().flat_map(|number| (-reach..=reach).map(move |step| (number, step)))
        {
            all.entry(Value::Number(number + &step.into())).or_insert_with(|| offset(terms, term, step));
        }
    }
    all.into_iter().collect()
}
