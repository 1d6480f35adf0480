//! Explanations from the proof forest, and the steps of reasoning that they use often enough to deserve a lemma.
//!
//! Conflicts can only speak of the atoms that exist. A lemma for a frequent step (dynamic Ackermann reduction, and
//! transitivity) brings new atoms, and with them proofs that can be exponentially shorter.

use rustc_hash::FxHashMap;

use super::{EGraph, Edge, Node, Symbol};
use crate::sat::{Lit, Trail};

/// A step that explanations keep making.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Habit {
    /// Two applications are equal because their arguments are.
    Congruence(Node, Node),
    /// The first node equals the last because both equal the middle one.
    Transitivity(Node, Node, Node),
}

const CONGRUENCE_THRESHOLD: u32 = 20;
const TRANSITIVITY_THRESHOLD: u32 = 100;
const MAX_COUNTED_HABITS: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The last path search that passed here.
    search: u64,
    /// The last explanation that used the edge out of this node.
    explanation: u64,
}

#[derive(Default)]
pub(super) struct Explainer {
    visits: Vec<Visit>,
    clock: u64,
    goals: Vec<(Node, Node)>,
    path: Vec<Node>,
    counts: FxHashMap<Habit, u32>,
    habits: Vec<Habit>,
    /// Equalities that were learnt for transitivity, by each of their sides.
    shortcuts: FxHashMap<Node, Vec<(Node, Lit)>>,
}

impl Explainer {
    fn count(&mut self, habit: Habit, threshold: u32) {
        if self.counts.len() > MAX_COUNTED_HABITS {
            self.counts.clear();
        }
        let count = self.counts.entry(habit).or_default();
        *count = count.saturating_add(1);
        if *count == threshold {
            self.habits.push(habit);
        }
    }
}

impl EGraph {
    /// A habit that has not been taken yet.
    pub fn take_habit(&mut self) -> Option<Habit> {
        self.explainer.habits.pop()
    }

    /// Lets explanations use `lit`, which says that `a` equals `b`, in place of a longer path.
    pub fn add_shortcut(&mut self, a: Node, b: Node, lit: Lit) {
        for (from, to) in [(a, b), (b, a)] {
            let shortcuts = self.explainer.shortcuts.entry(from).or_default();
            if !shortcuts.contains(&(to, lit)) {
                shortcuts.push((to, lit));
            }
        }
    }

    /// Gives the literals from which this theory implied `lit`.
    pub fn explain(&mut self, lit: Lit, trail: &Trail, premises: &mut Vec<Lit>) {
        if let Some(node) = self.node_of_var[lit.var()] {
            self.explain_before(node, Node::of_truth(lit.is_positive()), trail.position(lit), trail, premises);
        }
    }

    /// Gives the literals that make `a` equal to `b`.
    pub fn explain_equal(&mut self, a: Node, b: Node, trail: &Trail, premises: &mut Vec<Lit>) {
        self.explain_before(a, b, usize::MAX, trail, premises);
    }

    fn explain_before(&mut self, a: Node, b: Node, limit: usize, trail: &Trail, premises: &mut Vec<Lit>) {
        self.explainer.visits.resize(self.nodes.len(), Visit::default());
        self.explainer.clock += 1;
        let explanation = self.explainer.clock;
        let mut path = std::mem::take(&mut self.explainer.path);
        self.explainer.goals.push((a, b));
        while let Some((a, b)) = self.explainer.goals.pop() {
            if a == b {
                continue;
            }
            let top = self.find_path(a, b, &mut path);
            let (mut at, mut previous) = (0, None);
            while at + 1 < path.len() {
                let (here, is_literal);
                if let Some((skipped, lit)) = self.shortcut(&path[at..], limit, trail) {
                    premises.push(lit);
                    (here, is_literal, at) = (path[at], true, at + skipped);
                } else {
                    let source = if at < top { path[at] } else { path[at + 1] };
                    (here, is_literal, at) = (path[at], self.explain_edge(source, explanation, premises), at + 1);
                }
                // Boolean nodes are joined only through true and false, which no lemma should mention.
                let is_countable = is_literal && self.root(here) > Node::FALSE;
                if let Some(first) = previous.filter(|_| is_countable && path.len() > 3) {
                    let habit = Habit::Transitivity(path[at].min(first), here, path[at].max(first));
                    self.explainer.count(habit, TRANSITIVITY_THRESHOLD);
                }
                previous = is_countable.then_some(here);
            }
        }
        self.explainer.path = path;
    }

    /// Lists the nodes from `a` to `b` in the forest, and gives the position of the topmost.
    fn find_path(&mut self, a: Node, b: Node, path: &mut Vec<Node>) -> usize {
        self.explainer.clock += 1;
        let (visits, search) = (&mut self.explainer.visits, self.explainer.clock);
        let ancestors = |node: Node| std::iter::successors(Some(node), |node| Some(self.forest[node.index()]?.0));
        ancestors(b).for_each(|node| visits[node.index()].search = search);
        path.clear();
        for node in ancestors(a) {
            path.push(node);
            if visits[node.index()].search == search {
                break;
            }
        }
        let top = path.len() - 1;
        let meeting = path[top];
        path.extend(ancestors(b).take_while(|&node| node != meeting));
        path[top + 1..].reverse();
        top
    }

    /// The learnt equality, true before `limit`, that leads farthest along `path` from its start.
    fn shortcut(&self, path: &[Node], limit: usize, trail: &Trail) -> Option<(usize, Lit)> {
        let shortcuts = self.explainer.shortcuts.get(&path[0]).filter(|_| path.len() > 2)?;
        let usable = shortcuts.iter().filter(|&&(_, lit)| trail.is_true(lit) && trail.position(lit) < limit);
        usable.filter_map(|&(target, lit)| Some((path[2..].iter().position(|&node| node == target)? + 2, lit))).max()
    }

    /// Accounts for the edge out of `source`, and tells whether it is a literal.
    fn explain_edge(&mut self, source: Node, explanation: u64, premises: &mut Vec<Lit>) -> bool {
        let Some((target, edge)) = self.forest[source.index()] else { return false };
        let explainer = &mut self.explainer;
        if std::mem::replace(&mut explainer.visits[source.index()].explanation, explanation) == explanation {
            return false;
        }
        let (older, younger) = (source.min(target), source.max(target));
        let (symbol, a, b) = self.nodes[younger.index()].shape;
        match edge {
            Edge::Literal(lit) => premises.push(lit),
            Edge::Reflexive => explainer.goals.push((a, b)),
            Edge::Distinct(x, y) => explainer.goals.extend([(a, x), (b, y)]),
            Edge::Congruent { crossed } => {
                let (_, x, y) = self.nodes[older.index()].shape;
                explainer.goals.extend(if crossed { [(a, y), (b, x)] } else { [(a, x), (b, y)] });
                if symbol.0 >= Symbol::FIRST_FREE {
                    explainer.count(Habit::Congruence(older, younger), CONGRUENCE_THRESHOLD);
                }
            }
        }
        matches!(edge, Edge::Literal(_))
    }
}
