//! Copies of a loop's turn at given states, and other rewriting of summaries.

use equiv_solver::{Op, Substitution, Term, Terms};
use rustc_hash::FxHashSet;

use crate::encode::{LoopSummary, LoopVariable, Scope};

/// One turn from a given state.
#[derive(Clone, Debug)]
pub(super) struct Turn {
    pub start: Vec<Term>,
    pub next: Vec<Term>,
    /// Whether it is run, and is followed by another.
    pub repeats: Term,
    /// Whether it is run, and is the last.
    pub is_last: Term,
    /// What holds of an input that is inside the claim.
    pub facts: Vec<Term>,
    pub loops: Vec<LoopSummary>,
}

/// Up to `count` turns in a row, of which the first is run if `guard` holds.
pub(super) fn turns(
    terms: &mut Terms,
    summary: &LoopSummary,
    start: &[Term],
    mut guard: Term,
    count: usize,
) -> Vec<Turn> {
    let mut state = start.to_vec();
    let mut turns = Vec::new();
    for _ in 0..count {
        let mut substitution: Substitution =
            summary.variables.iter().map(|variable| variable.term).zip(state.iter().copied()).collect();
        rename_locals(terms, &summary.body, &mut substitution);
        let copy = rewritten(terms, summary, &mut substitution);
        let (admitted, stops) = (terms.not(copy.voids), terms.not(copy.repeats));
        let facts = copy.body.facts.iter().chain([&admitted]).map(|&fact| terms.implies(guard, fact)).collect();
        let loops = copy
            .body
            .loops
            .into_iter()
            .map(|inner| LoopSummary { entered: terms.and(guard, inner.entered), ..inner })
            .collect();
        let next: Vec<Term> = copy.variables.iter().map(|variable| variable.next).collect();
        let (is_last, start) = (terms.and(guard, stops), std::mem::replace(&mut state, next.clone()));
        guard = terms.and(guard, copy.repeats);
        turns.push(Turn { start, next, repeats: guard, is_last, facts, loops });
    }
    turns
}

/// Gives a copy of a turn its own inner loops and free choices.
fn rename_locals(terms: &mut Terms, body: &Scope, substitution: &mut Substitution) {
    for local in body.choices.iter().copied().chain(body.loops.iter().flat_map(results)) {
        if let (Some(name), None) = (terms.name(local).map(str::to_owned), substitution.get(local)) {
            substitution.insert(local, terms.var(&name, terms.sort(local)));
        }
    }
    body.loops.iter().for_each(|inner| rename_locals(terms, &inner.body, substitution));
}

/// The variables that stand for how a loop ends.
pub(super) fn results(summary: &LoopSummary) -> impl Iterator<Item = Term> + use<'_> {
    let ends = (summary.ends != Term::TRUE).then_some(summary.ends);
    let endless = (summary.endless_world != summary.world).then_some(summary.endless_world);
    summary.variables.iter().map(|variable| variable.term).chain(ends).chain(endless)
}

pub(super) fn initial_state(summary: &LoopSummary) -> Vec<Term> {
    summary.variables.iter().map(|variable| variable.initial).collect()
}

/// The summary with a substitution made in all its terms.
pub(super) fn rewritten(terms: &mut Terms, summary: &LoopSummary, substitution: &mut Substitution) -> LoopSummary {
    let loops = summary.body.loops.iter().map(|inner| rewritten(terms, inner, substitution)).collect();
    let mut image = |term: Term| terms.substitute(term, substitution);
    let variable = |variable: &LoopVariable| LoopVariable {
        term: image(variable.term),
        initial: image(variable.initial),
        next: image(variable.next),
    };
    let variables = summary.variables.iter().map(variable).collect();
    let [facts, choices] =
        [&summary.body.facts, &summary.body.choices].map(|terms| terms.iter().map(|&term| image(term)).collect());
    LoopSummary {
        span: summary.span,
        entered: image(summary.entered),
        variables,
        repeats: image(summary.repeats),
        voids: image(summary.voids),
        body: Scope { facts, loops, choices },
        ends: image(summary.ends),
        world: image(summary.world),
        endless_world: image(summary.endless_world),
    }
}

/// The terms under `roots` that contain one of `sources`.
pub(super) fn dependents(terms: &Terms, roots: &[Term], sources: &FxHashSet<Term>) -> FxHashSet<Term> {
    let (oldest, mut seen, mut found) = (sources.iter().min().copied(), FxHashSet::default(), FxHashSet::default());
    for term in terms.post_order_where(roots, |term| oldest.is_some_and(|oldest| oldest <= term) && seen.insert(term)) {
        if sources.contains(&term) || terms.args(term).iter().any(|arg| found.contains(arg)) {
            found.insert(term);
        }
    }
    found
}

/// Each of the loops and all those inside them.
pub(super) fn with_inner<'s>(loops: impl IntoIterator<Item = &'s LoopSummary>) -> Vec<&'s LoopSummary> {
    let (mut all, mut next): (Vec<&LoopSummary>, _) = (loops.into_iter().collect(), 0);
    while let Some(summary) = all.get(next) {
        all.extend(&summary.body.loops);
        next += 1;
    }
    all
}

/// Turns the variables on which nothing depends into free choices, so that no invariant is sought for them.
pub(super) fn drop_dead_variables(terms: &Terms, loops: &mut [Vec<LoopSummary>; 2], goal: &[Term]) {
    let all = with_inner(loops.iter().flatten());
    let mut pending: Vec<Term> =
        all.iter().flat_map(|summary| [summary.entered, summary.repeats, summary.voids, summary.world]).collect();
    pending.extend(goal);
    let (mut live, mut unseen): (FxHashSet<Term>, Vec<&LoopVariable>) =
        (FxHashSet::default(), all.iter().flat_map(|summary| &summary.variables).collect());
    while !pending.is_empty() {
        terms.post_order_where(&std::mem::take(&mut pending), |term| live.insert(term));
        let reached = unseen.extract_if(.., |variable| live.contains(&variable.term));
        pending.extend(reached.flat_map(|variable| [variable.initial, variable.next]));
    }
    loops.iter_mut().flatten().for_each(|summary| keep_live(summary, &live));
}

fn keep_live(summary: &mut LoopSummary, live: &FxHashSet<Term>) {
    let dead = summary.variables.extract_if(.., |variable| !live.contains(&variable.term));
    summary.body.choices.extend(dead.map(|variable| variable.term));
    summary.body.loops.iter_mut().for_each(|inner| keep_live(inner, live));
}

/// The formulas that a formula plainly implies, none of them a conjunction.
pub(super) fn conjuncts(terms: &mut Terms, formula: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut found) = (vec![formula], FxHashSet::default(), Vec::new());
    while let Some(part) = pending.pop() {
        match (terms.op(part), terms.args(part)) {
            _ if !seen.insert(part) => {}
            (Op::And, parts) => pending.extend(parts),
            (Op::Not, &[inner]) if terms.op(inner) == Op::Or => {
                let cases = terms.args(inner).to_vec();
                pending.extend(cases.into_iter().map(|case| terms.not(case)));
            }
            _ => found.push(part),
        }
    }
    found
}

/// Simplifies the updates by what must hold for there to be a next turn.
pub(super) fn assume_repeating(terms: &mut Terms, summary: &mut LoopSummary) {
    let tests = conjuncts(terms, summary.repeats);
    let truth =
        |test: Term| if terms.op(test) == Op::Not { (terms.args(test)[0], Term::FALSE) } else { (test, Term::TRUE) };
    let mut substitution: Substitution =
        tests.into_iter().map(truth).filter(|&(test, _)| terms.value(test).is_none()).collect();
    summary
        .variables
        .iter_mut()
        .for_each(|variable| variable.next = terms.substitute(variable.next, &mut substitution));
    summary.body.loops.iter_mut().for_each(|inner| assume_repeating(terms, inner));
}

/// That the innermost loops of a nest make two turns, if they are entered, on an input that is inside the claim.
pub(super) fn goes_on(terms: &mut Terms, summary: &LoopSummary) -> Vec<Term> {
    let opening = turns(terms, summary, &initial_state(summary), summary.entered, 2);
    if let Some(first) = opening.first().filter(|first| !first.loops.is_empty()) {
        let entered = first.loops.iter().map(|inner| inner.entered).collect::<Vec<_>>();
        let enters = terms.or_all(&entered);
        return first.loops.iter().flat_map(|inner| goes_on(terms, inner)).chain([enters]).collect();
    }
    let repeats = terms.implies(summary.entered, opening[1].repeats);
    opening.into_iter().flat_map(|turn| turn.facts).chain([repeats]).collect()
}
