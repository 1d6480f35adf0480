//! One loop, or two run side by side, as a single transition system over fresh variables.

use equiv_solver::{Term, Terms};
use rustc_hash::FxHashSet;

use super::Node;
use super::align::Alignment;
use super::turn::{Turn, dependents, initial_state, turns};
use crate::Side;
use crate::encode::LoopSummary;

/// The name of the number of steps made.
pub(super) const STEPS: &str = "steps";

/// A variable of the product.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub term: Term,
    pub member: usize,
    pub initial: Term,
    /// Its value after one turn of its own loop, and after a whole step.
    pub after_turn: Term,
    pub next: Term,
}

pub(super) struct Member {
    pub side: Side,
    /// The turns from the product's state: those of one step, and one more.
    pub turns: Vec<Turn>,
    pub stride: usize,
    /// The number of those turns that must repeat for a step to be made.
    pub needed: usize,
}

pub(super) struct Product {
    pub members: Vec<Member>,
    pub variables: Vec<Variable>,
    /// A variable that counts the steps.
    pub count: Term,
    /// Whether the peeled turns all repeat, so that the product starts.
    pub starts: Term,
    /// What holds of the peeled turns.
    pub opening_facts: Vec<Term>,
    /// Whether a step is made.
    pub steps: Term,
}

impl Product {
    pub fn new(terms: &mut Terms, nodes: &[Node], alignment: Alignment) -> Self {
        let count = terms.bv_var(STEPS, 64);
        let mut product = Self {
            members: Vec::new(),
            variables: Vec::new(),
            count,
            starts: Term::TRUE,
            opening_facts: Vec::new(),
            steps: Term::TRUE,
        };
        for (member, Node { side, summary, .. }) in nodes.iter().enumerate() {
            let mut start = initial_state(summary);
            for turn in turns(terms, summary, &start.clone(), Term::TRUE, alignment.peel[member]) {
                product.starts = terms.and(product.starts, turn.repeats);
                product.opening_facts.extend(turn.facts);
                start = turn.next;
            }
            let prefix = if *side == Side::Old { "old" } else { "new" };
            let fresh = |variable: &crate::encode::LoopVariable| {
                let name = format!("{prefix}.{}", terms.name(variable.term).unwrap_or_default());
                terms.var(&name, terms.sort(variable.term))
            };
            let state: Vec<Term> = summary.variables.iter().map(fresh).collect();
            let (stride, needed) =
                (alignment.stride[member], alignment.stride[member] + usize::from(alignment.looks_ahead));
            let turns = turns(terms, summary, &state, Term::TRUE, needed + 2);
            product.steps = terms.and(product.steps, turns[needed - 1].repeats);
            let variable = |at: usize| Variable {
                term: state[at],
                member,
                initial: start[at],
                after_turn: turns[0].next[at],
                next: turns[stride - 1].next[at],
            };
            product.variables.extend((0..state.len()).map(variable));
            product.members.push(Member { side: *side, turns, stride, needed });
        }
        product
    }

    /// The terms under `roots` that depend on what one turn has to itself: its inner loops and its free choices. Each turn
    /// has its own, so an invariant must not speak of them.
    pub fn turn_locals(&self, terms: &Terms, roots: &[Term]) -> FxHashSet<Term> {
        let is_state = |term: Term| self.variables.iter().any(|variable| variable.term == term);
        let is_local = |&term: &Term| term > self.count && terms.name(term).is_some() && !is_state(term);
        dependents(terms, roots, &terms.post_order(roots).into_iter().filter(is_local).collect())
    }

    /// The turns that decide a step.
    pub fn step_turns(&self) -> impl Iterator<Item = &Turn> {
        self.members.iter().flat_map(|member| &member.turns[..member.needed])
    }

    pub fn step_facts(&self) -> Vec<Term> {
        self.step_turns().flat_map(|turn| turn.facts.iter().copied()).collect()
    }

    /// The loops inside those turns, by side.
    pub fn inner_loops(&self) -> [Vec<LoopSummary>; 2] {
        [Side::Old, Side::New].map(|side| {
            let members = self.members.iter().filter(|member| member.side == side);
            members
                .flat_map(|member| &member.turns[..member.needed])
                .flat_map(|turn| turn.loops.iter().cloned())
                .collect()
        })
    }

    /// Each variable, the count included, with its value at the start.
    pub fn start(&self, terms: &mut Terms) -> Vec<(Term, Term)> {
        self.variables
            .iter()
            .map(|variable| (variable.term, variable.initial))
            .chain([(self.count, terms.bv(64, 0))])
            .collect()
    }

    /// Each variable, the count included, with its value after a step.
    pub fn step(&self, terms: &mut Terms) -> Vec<(Term, Term)> {
        let one = terms.bv(64, 1);
        self.variables
            .iter()
            .map(|variable| (variable.term, variable.next))
            .chain([(self.count, terms.bv_add(self.count, one))])
            .collect()
    }
}
