//! Decides a circuit with reduced ordered binary decision diagrams (Bryant), with complement edges.
//!
//! Counting bits, regrouping sums and dividing by a small constant need only a little state from one bit position to
//! the next. Their diagrams are small, while clause learning takes exponential time on them. Other circuits, such as
//! multipliers, exhaust the budget quickly, so nodes are never collected.

use std::time::Instant;

use super::Search;
use super::gates::{Bit, Gate, Gates};

/// `ite` recurses once for each variable.
const MAX_VARIABLES: usize = 2048;

/// A node's index, doubled, plus one if the function is complemented.
type Edge = u32;
const FALSE: Edge = 0;
const TRUE: Edge = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    level: u32,
    /// Never complemented.
    low: Edge,
    high: Edge,
}

struct Diagrams {
    nodes: Vec<Node>,
    /// Open addressing over node indices; 0 is a free slot.
    unique: Vec<u32>,
    /// Lossy: the three operands of an `ite`, and its result.
    computed: Vec<[Edge; 4]>,
    steps_left: u64,
    deadline: Option<Instant>,
}

/// Looks for inputs that make all `roots` true, in at most `budget` steps. Inputs of lower `rank` are tested first.
pub(crate) fn decide<Rank: Ord>(
    gates: &Gates,
    roots: &[Bit],
    rank: impl Fn(Bit) -> Rank,
    budget: u64,
    deadline: Option<Instant>,
) -> Search {
    let cone = gates.cone(roots);
    let mut inputs: Vec<Bit> =
        cone.iter().filter(|&&index| gates.gate(index) == Gate::Input).map(|&index| Bit::of_gate(index)).collect();
    if inputs.len() > MAX_VARIABLES {
        return Search::GaveUp;
    }
    inputs.sort_by_cached_key(|&input| rank(input));
    let terminal = Node { level: u32::MAX, low: FALSE, high: FALSE };
    let mut diagrams = Diagrams {
        nodes: vec![terminal],
        unique: vec![0; 1 << 12],
        computed: vec![[0; 4]; 1 << 12],
        steps_left: budget,
        deadline,
    };
    match diagrams.conjunction(gates, &cone, &inputs, roots) {
        None => Search::GaveUp,
        Some(FALSE) => Search::Impossible,
        Some(edge) => Search::Found(diagrams.path_to_true(edge, &inputs)),
    }
}

fn slot(a: u32, b: u32, c: u32, table_size: usize) -> usize {
    let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29) ^ u64::from(c);
    (mixed.wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as usize & (table_size - 1)
}

impl Diagrams {
    fn conjunction(&mut self, gates: &Gates, cone: &[usize], inputs: &[Bit], roots: &[Bit]) -> Option<Edge> {
        let mut edges = vec![FALSE; gates.len()];
        for (level, input) in inputs.iter().enumerate() {
            edges[input.gate()] = self.node(level as u32, FALSE, TRUE);
        }
        let edge_of = |bit: Bit, edges: &[Edge]| edges[bit.gate()] ^ u32::from(bit.is_negated());
        for &index in cone {
            let edge = |bit| edge_of(bit, &edges);
            edges[index] = match gates.gate(index) {
                Gate::False | Gate::Input => continue,
                Gate::And(a, b) => self.ite(edge(a), edge(b), FALSE)?,
                Gate::Xor(a, b) => self.ite(edge(a), edge(b) ^ 1, edge(b))?,
                Gate::Ite(c, a, b) => self.ite(edge(c), edge(a), edge(b))?,
                Gate::Majority(a, b, c) => {
                    let differ = self.ite(edge(a), edge(b) ^ 1, edge(b))?;
                    self.ite(differ, edge(c), edge(a))?
                }
            };
        }
        roots.iter().try_fold(TRUE, |all, &root| self.ite(all, edge_of(root, &edges), FALSE))
    }

    /// The inputs that are true on a path that prefers false.
    fn path_to_true(&self, mut edge: Edge, inputs: &[Bit]) -> Vec<Bit> {
        let mut set = Vec::new();
        while edge != TRUE {
            let level = self.level(edge);
            let (low, high) = self.cofactors(edge, level);
            if low == FALSE {
                set.push(inputs[level as usize]);
            }
            edge = if low == FALSE { high } else { low };
        }
        set
    }

    fn level(&self, edge: Edge) -> u32 {
        self.nodes[edge as usize >> 1].level
    }

    fn cofactors(&self, edge: Edge, level: u32) -> (Edge, Edge) {
        let node = self.nodes[edge as usize >> 1];
        if node.level == level { (node.low ^ (edge & 1), node.high ^ (edge & 1)) } else { (edge, edge) }
    }

    fn node(&mut self, level: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let complement = low & 1;
        let node = Node { level, low: low ^ complement, high: high ^ complement };
        let at = self.find(node);
        let mut index = self.unique[at];
        if index == 0 {
            index = self.nodes.len() as u32;
            self.unique[at] = index;
            self.nodes.push(node);
            if self.nodes.len() * 2 > self.unique.len() {
                self.grow();
            }
        }
        index << 1 | complement
    }

    /// The slot that holds `node`, or the free one where it belongs.
    fn find(&self, node: Node) -> usize {
        let mut at = slot(node.low, node.high, node.level, self.unique.len());
        while self.unique[at] != 0 && self.nodes[self.unique[at] as usize] != node {
            at = (at + 1) & (self.unique.len() - 1);
        }
        at
    }

    fn grow(&mut self) {
        self.unique = vec![0; self.unique.len() * 4];
        for index in 1..self.nodes.len() {
            let at = self.find(self.nodes[index]);
            self.unique[at] = index as u32;
        }
        self.computed = vec![[0; 4]; (self.unique.len() / 4).min(1 << 18)];
    }

    fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> Option<Edge> {
        let (f, g, h) = if f & 1 == 1 { (f ^ 1, h, g) } else { (f, g, h) };
        let g = if g >> 1 == f >> 1 { TRUE ^ (g & 1) } else { g };
        let h = if h >> 1 == f >> 1 { FALSE ^ (h & 1) } else { h };
        if f == FALSE || g == h {
            return Some(h);
        }
        if g <= TRUE && h <= TRUE {
            return Some(f ^ h);
        }
        let complement = g & 1;
        let (g, h) = (g ^ complement, h ^ complement);
        let entry = self.computed[slot(f, g, h, self.computed.len())];
        if entry[..3] == [f, g, h] {
            return Some(entry[3] ^ complement);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        if self.steps_left.is_multiple_of(0x4000) && self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return None;
        }
        let level = self.level(f).min(self.level(g)).min(self.level(h));
        let (fs, gs, hs) = (self.cofactors(f, level), self.cofactors(g, level), self.cofactors(h, level));
        let low = self.ite(fs.0, gs.0, hs.0)?;
        let high = self.ite(fs.1, gs.1, hs.1)?;
        let result = self.node(level, low, high);
        let at = slot(f, g, h, self.computed.len());
        self.computed[at] = [f, g, h, result];
        Some(result ^ complement)
    }
}
