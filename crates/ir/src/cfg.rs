//! The control-flow graph of a function: its dominators and its nest of loops.

use petgraph::algo::dominators::{Dominators, simple_fast};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use crate::index::{Id, Table, id};
use crate::{Block, Function, Value};

id! {
    /// A loop of a [`Cfg`].
    LoopId
}

/// A part of a function or of a loop's body, in which an inner loop counts as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A block that is in no inner loop.
    Block(Block),
    /// An inner loop.
    Loop(LoopId),
}

/// A natural loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loop {
    /// The block through which it is entered and repeated.
    pub header: Block,
    /// The loop around it.
    pub parent: Option<LoopId>,
    /// One turn, header first, such that every edge but those to the header goes forwards.
    pub steps: Vec<Step>,
    /// The values that it defines and that code outside it uses.
    pub live_out: Vec<Value>,
}

/// The shape of a function's control flow.
#[derive(Debug)]
#[non_exhaustive]
pub struct Cfg {
    /// The function's body, such that every edge goes forwards. Meaningless unless `reducible`.
    pub steps: Vec<Step>,
    /// The loops, outer before inner.
    pub loops: Table<LoopId, Loop>,
    /// Whether every cycle is entered through one block.
    pub reducible: bool,
    innermost: Table<Block, Option<LoopId>>,
    dominators: Dominators<NodeIndex>,
}

fn node(block: Block) -> NodeIndex {
    NodeIndex::new(block.index())
}

fn graph(function: &Function) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    for _ in function.blocks.ids() {
        graph.add_node(());
    }
    for (block, data) in function.blocks.iter() {
        // petgraph lists the latest edge first, and the last to be visited comes first in reverse postorder.
        for edge in data.terminator.edges().iter().rev() {
            graph.add_edge(node(block), node(edge.target), ());
        }
    }
    graph
}

/// The reachable blocks, each before its successors except along the edges that close a cycle.
pub(crate) fn reverse_postorder(function: &Function) -> Vec<Block> {
    let graph = graph(function);
    let mut walk = DfsPostOrder::new(&graph, node(function.entry()));
    let mut order: Vec<Block> =
        std::iter::from_fn(|| walk.next(&graph)).map(|node| Block::from_index(node.index())).collect();
    order.reverse();
    order
}

impl Cfg {
    /// Analyses a function that has a body.
    pub fn new(function: &Function) -> Self {
        let graph = graph(function);
        let order = reverse_postorder(function);
        let mut cfg = Self {
            steps: Vec::new(),
            loops: Table::default(),
            reducible: true,
            innermost: function.blocks.ids().map(|_| None).collect(),
            dominators: simple_fast(&graph, node(function.entry())),
        };
        let mut seen = vec![false; function.blocks.len()];
        for &block in &order {
            let predecessors = graph.neighbors_directed(node(block), petgraph::Incoming);
            let latches: Vec<NodeIndex> = predecessors.filter(|from| !seen[from.index()]).collect();
            seen[block.index()] = true;
            if latches.iter().any(|latch| !cfg.dominates(block, Block::from_index(latch.index()))) {
                cfg.reducible = false;
            } else if !latches.is_empty() {
                cfg.add_loop(&graph, block, latches);
            }
            let enclosing = cfg.innermost[block];
            cfg.steps_mut(enclosing).push(Step::Block(block));
        }
        cfg.find_live_out(function);
        cfg
    }

    /// Whether every path from the entry to `block` goes through `above`.
    pub(crate) fn dominates(&self, above: Block, block: Block) -> bool {
        self.dominators.dominators(node(block)).is_some_and(|mut chain| chain.any(|found| found == node(above)))
    }

    /// Whether the block is in the loop, or in one inside it.
    pub fn contains(&self, id: LoopId, block: Block) -> bool {
        self.enclosing(block).any(|found| found == id)
    }

    fn enclosing(&self, block: Block) -> impl Iterator<Item = LoopId> {
        std::iter::successors(self.innermost[block], |&id| self.loops[id].parent)
    }

    fn steps_mut(&mut self, of: Option<LoopId>) -> &mut Vec<Step> {
        match of {
            Some(id) => &mut self.loops[id].steps,
            None => &mut self.steps,
        }
    }

    fn add_loop(&mut self, graph: &DiGraph<(), ()>, header: Block, mut pending: Vec<NodeIndex>) {
        let parent = self.innermost[header];
        let id = self.loops.push(Loop { header, parent, steps: Vec::new(), live_out: Vec::new() });
        self.steps_mut(parent).push(Step::Loop(id));
        self.innermost[header] = Some(id);
        while let Some(next) = pending.pop() {
            if self.innermost[Block::from_index(next.index())].replace(id) != Some(id) {
                pending.extend(graph.neighbors_directed(next, petgraph::Incoming));
            }
        }
    }

    fn find_live_out(&mut self, function: &Function) {
        if self.loops.is_empty() {
            return;
        }
        let mut home: Table<Value, Block> = function.values.ids().map(|_| function.entry()).collect();
        for (block, data) in function.blocks.iter() {
            data.definitions().for_each(|value| home[value] = block);
        }
        for (block, data) in function.blocks.iter() {
            for value in data.uses() {
                let Some(&defined_in) = home.get(value) else { continue };
                let left: Vec<LoopId> =
                    self.enclosing(defined_in).take_while(|&id| !self.contains(id, block)).collect();
                left.into_iter().for_each(|id| self.loops[id].live_out.push(value));
            }
        }
        for data in self.loops.values_mut() {
            data.live_out.sort_unstable();
            data.live_out.dedup();
        }
    }
}
