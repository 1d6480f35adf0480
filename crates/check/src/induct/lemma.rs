//! What an invariant says about the last turns of its loops, and about whether there are any.

use std::time::Instant;

use equiv_solver::{Answer, Op, Sort, Term, Terms};

use super::Node;
use super::align::Alignment;
use super::candidates::{Kind, guess};
use super::houdini::{Houdini, Invariant};
use super::obligations::{consecution, initiation};
use super::product::Product;
use super::turn::{Turn, initial_state, turns};
use crate::encode::{LoopSummary, LoopVariable};
use crate::prove::{Session, share};

/// How many turns from the start of a loop are spelled out, so that a loop that ends at once needs no invariant.
const OPENING_TURNS: usize = 2;

pub(super) struct Lemma {
    pub facts: Vec<Term>,
    /// The conditions under which the facts give the loops' results.
    pub conditions: Vec<Term>,
    /// For each loop, if they may end apart, what is left of it once the other has ended.
    pub remainders: Vec<LoopSummary>,
    /// Whether the loops end together with every variable accounted for, so that no alignment could say more.
    pub is_complete: bool,
    /// Whether they end together, so that setting their last turns apart could say no more.
    pub ends_together: bool,
}

/// What holds of a loop with no invariant, and the loops of its last turn.
pub(super) fn last_turn(session: &mut Session, summary: &LoopSummary) -> (Vec<Term>, Vec<LoopSummary>) {
    let terms = &mut session.values.terms;
    let (has_last, stops) = (terms.and(summary.entered, summary.ends), terms.not(summary.repeats));
    let mut facts: Vec<Term> =
        summary.body.facts.iter().chain([&stops]).map(|&fact| terms.implies(has_last, fact)).collect();
    if summary.repeats != Term::FALSE {
        let count = if summary.body.loops.is_empty() { OPENING_TURNS } else { 1 };
        facts.push(opening(terms, summary, count).0);
    }
    let inner = summary
        .body
        .loops
        .iter()
        .map(|inner| LoopSummary { entered: terms.and(has_last, inner.entered), ..inner.clone() });
    (facts, inner.collect())
}

/// What follows if the loop ends within its first turns, and for each of them whether it is the last.
pub(super) fn opening(terms: &mut Terms, summary: &LoopSummary, count: usize) -> (Term, Vec<Term>) {
    let turns = turns(terms, summary, &initial_state(summary), summary.entered, count);
    (ending_among(terms, summary, &turns), turns.iter().map(|turn| turn.is_last).collect())
}

/// What holds of some turns in a row, and that one of them that does not repeat is the loop's last.
fn ending_among(terms: &mut Terms, summary: &LoopSummary, turns: &[Turn]) -> Term {
    let mut parts = Vec::new();
    for turn in turns {
        let is_final = is_final(terms, summary, &turn.start);
        parts.push(terms.implies(turn.is_last, is_final));
        parts.extend(&turn.facts);
    }
    terms.and_all(&parts)
}

/// That the loop has a last turn, which starts in this state.
fn is_final(terms: &mut Terms, summary: &LoopSummary, state: &[Term]) -> Term {
    let same = summary.variables.iter().zip(state).map(|(variable, &value)| terms.eq(variable.term, value));
    let parts: Vec<Term> = same.chain([summary.ends]).collect();
    terms.and_all(&parts)
}

/// Finds an invariant of one loop, or of two in this alignment, and draws its consequences.
pub(super) fn derive(
    session: &mut Session,
    nodes: &[Node],
    alignment: Alignment,
    context: &[Term],
    goal: &[Term],
    depth: u32,
    deadline: Instant,
) -> Option<Lemma> {
    let terms = &mut session.values.terms;
    let product = Product::new(terms, nodes, alignment);
    let candidates = guess(terms, &product, nodes, goal);
    let context = [context, &product.opening_facts, &[product.starts]].concat();
    let (inherited, owed) = (context.len(), session.obligations.len());
    let mut invariant = Houdini::new(&product, context.clone(), candidates, depth).run(session, deadline)?;
    if session.options.certify {
        session.obligations.truncate(owed);
        let own =
            [initiation, consecution].map(|state| state(&mut session.values.terms, &product, &context, &invariant));
        session.obligations.extend(invariant.step.obligations.iter().cloned().chain(own));
    }
    let in_step = alignment.stride == [1; 2]
        && !alignment.looks_ahead
        && ends_together(session, &product, &mut invariant, deadline);
    let must_end =
        nodes.len() == 1 && !session.options.partial && has_ranking(session, &product, &mut invariant, deadline);
    if depth == 0 {
        let title = if nodes.len() == 1 {
            "An invariant of one loop".to_owned()
        } else {
            format!("The loops aligned {}, with the invariant", alignment.describe())
        };
        session.note(|values| (title, invariant.describe(&values.terms)));
    }

    let terms = &mut session.values.terms;
    let entered: Vec<Term> = nodes.iter().map(|node| node.summary.entered).chain([product.starts]).collect();
    let (started, finishes) =
        (terms.and_all(&entered), if must_end { Term::TRUE } else { terms.var("finishes", Sort::BOOL) });
    let endless = never_ending(terms, nodes, &mut invariant, &product);
    // The product's variables now stand for the state in which it makes no further step.
    let mut last = if in_step { invariant.formulas.clone() } else { invariant.step.facts.split_off(inherited) };
    if !in_step {
        let stuck = terms.not(product.steps);
        last.push(terms.substitute(stuck, &mut invariant.substitution));
    }
    let (last, has_last, runs_on) = (terms.and_all(&last), terms.and(started, finishes), terms.not(finishes));
    let (known, never_ends) = (terms.and(has_last, last), terms.and(started, runs_on));
    let mut lemma = Lemma {
        facts: vec![terms.implies(has_last, last), terms.implies(never_ends, endless)],
        conditions: vec![started, finishes],
        remainders: Vec::new(),
        ends_together: in_step,
        is_complete: in_step && accounts_for_all(&product, &invariant),
    };
    lemma.facts.extend(product.opening_facts.iter().map(|&fact| terms.implies(started, fact)));
    for (Node { summary, .. }, member) in nodes.iter().zip(&product.members) {
        let tail = &member.turns[..member.needed + usize::from(summary.body.loops.is_empty() && nodes.len() > 1)];
        let ending =
            if in_step { is_final(terms, summary, &tail[0].start) } else { ending_among(terms, summary, tail) };
        let ending = terms.substitute(ending, &mut invariant.substitution);
        lemma.facts.push(terms.implies(has_last, ending));
        if !in_step {
            lemma
                .conditions
                .extend(tail.iter().map(|turn| terms.substitute(turn.is_last, &mut invariant.substitution)));
            lemma
                .remainders
                .extend((nodes.len() > 1).then(|| remainder(terms, summary, &tail[0], known, &mut invariant)));
        }
    }
    Some(lemma)
}

/// What holds if the product steps for ever.
fn never_ending(terms: &mut Terms, nodes: &[Node], invariant: &mut Invariant, product: &Product) -> Term {
    let mut parts: Vec<Term> = nodes.iter().map(|node| terms.not(node.summary.ends)).collect();
    let worlds = nodes.iter().zip(&product.members).map(|(node, member)| {
        let position = node.summary.variables.iter().position(|variable| variable.term == node.summary.world);
        terms.substitute(
            position.map_or(node.summary.world, |at| member.turns[0].start[at]),
            &mut invariant.substitution,
        )
    });
    if let ([old, new], [old_node, new_node]) = (&worlds.collect::<Vec<_>>()[..], nodes)
        && old == new
    {
        parts.push(terms.eq(old_node.summary.endless_world, new_node.summary.endless_world));
    }
    terms.and_all(&parts)
}

/// The loop from this turn on, if that repeats.
fn remainder(
    terms: &mut Terms,
    summary: &LoopSummary,
    turn: &Turn,
    known: Term,
    invariant: &mut Invariant,
) -> LoopSummary {
    let mut image = |term: Term| terms.substitute(term, &mut invariant.substitution);
    let repeats = image(turn.repeats);
    let variables = summary
        .variables
        .iter()
        .zip(&turn.start)
        .map(|(variable, &start)| LoopVariable { initial: image(start), ..*variable });
    LoopSummary { variables: variables.collect(), entered: terms.and(known, repeats), ..summary.clone() }
}

fn accounts_for_all(product: &Product, invariant: &Invariant) -> bool {
    let equalities = invariant
        .candidates
        .iter()
        .filter(|candidate| candidate.kind <= Kind::Copy)
        .filter_map(|candidate| candidate.definition);
    let related: Vec<Term> = equalities.flat_map(|(a, b)| [a, b]).collect();
    product.variables.iter().all(|variable| related.contains(&variable.term))
}

/// Whether, under the invariant, one loop repeats exactly when the other does.
fn ends_together(session: &mut Session, product: &Product, invariant: &mut Invariant, deadline: Instant) -> bool {
    let [old, new] = &product.members[..] else { return true };
    let terms = &mut session.values.terms;
    let apart = terms.ne(old.turns[0].repeats, new.turns[0].repeats);
    let apart = terms.substitute(apart, &mut invariant.substitution);
    matches!(invariant.step.refute(session, &[apart], share(deadline, 2)), Answer::Unsat)
}

/// Whether every step moves some quantity the same way. There are finitely many values, so the steps then run out.
fn has_ranking(session: &mut Session, product: &Product, invariant: &mut Invariant, deadline: Instant) -> bool {
    let terms = &mut session.values.terms;
    let mut measures: Vec<Term> =
        product.variables.iter().map(|variable| variable.term).filter(|&term| terms.width(term) > 1).collect();
    let tests = terms.post_order(&[product.members[0].turns[0].repeats]);
    let inner = product.turn_locals(terms, &tests);
    for test in tests.into_iter().filter(|test| !inner.contains(test)) {
        if let (Op::BvUlt | Op::BvSlt | Op::Eq, &[a, b]) = (terms.op(test), terms.args(test))
            && terms.width(a) > 1
        {
            measures.push(terms.bv_sub(b, a));
        }
    }
    let mut after_step = product.step(terms).into_iter().collect();
    let mut claims = Vec::new();
    for before in measures {
        let after = terms.substitute(before, &mut after_step);
        let moves =
            [terms.ult(after, before), terms.ult(before, after), terms.slt(after, before), terms.slt(before, after)];
        claims.extend(moves.map(|claim| terms.substitute(claim, &mut invariant.substitution)));
    }
    let steps = terms.substitute(product.steps, &mut invariant.substitution);
    claims.reverse();
    while let Some(claim) = claims.pop().filter(|_| Instant::now() < deadline) {
        let fails = session.values.terms.not(claim);
        match invariant.step.refute(session, &[steps, fails], share(deadline, 4)) {
            Answer::Unsat => return true,
            Answer::Sat(model) => claims.retain(|&other| model.eval(&session.values.terms, other).is_true()),
            Answer::Unknown(_) => {}
        }
    }
    false
}
