//! A backtrackable E-graph: congruence closure with a proof forest, after Nieuwenhuis and Oliveras.
//!
//! Every application has at most two arguments; longer lists are paired up. An equality is an application like any
//! other, so that congruence spreads disequalities. Nodes last for ever: one made deep in the search is attached
//! again after each backjump over it.

mod explain;
mod merge;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use explain::Habit;

use crate::sat::{Conflict, Lit, Trail};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(u32);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    fn of_truth(value: bool) -> Node {
        if value { Node::TRUE } else { Node::FALSE }
    }
}

/// The head of an application. The caller numbers its own from [`Symbol::FIRST_FREE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub u32);

impl Symbol {
    const LEAF: Symbol = Symbol(0);
    const PAIR: Symbol = Symbol(1);
    pub const EQUALS: Symbol = Symbol(2);
    pub const FIRST_FREE: u32 = 3;
}

/// A symbol with two arguments; a missing one is [`Node::TRUE`], which is always a root.
type Shape = (Symbol, Node, Node);

/// Why two nodes are equal.
#[derive(Clone, Copy, Debug)]
enum Edge {
    Literal(Lit),
    /// Their arguments are equal; `crossed` for equalities whose sides match the other way round.
    Congruent {
        crossed: bool,
    },
    /// One is true, and the other is an equality whose sides are equal.
    Reflexive,
    /// One is false, and the other is an equality whose sides equal these nodes of unlike tags.
    Distinct(Node, Node),
}

#[derive(Clone, Debug)]
struct NodeData {
    shape: Shape,
    /// The next member of the class, in a ring.
    next: Node,
    size: u32,
    /// Nodes with unlike tags other than zero are never equal. A class that has a tagged node has one as its root.
    tag: u32,
    lit: Option<Lit>,
    /// Whether a congruent node stands for this one in the table.
    is_shadowed: bool,
    is_watched: bool,
}

enum Undo {
    /// The root that was absorbed.
    Merged(Node),
    Linked(Node, Node),
    Inserted(Shape),
    Shadowed(Node),
    Attached(Node),
}

#[derive(Default)]
pub(crate) struct EGraph {
    roots: Vec<Node>,
    nodes: Vec<NodeData>,
    parents: Vec<Vec<Node>>,
    forest: Vec<Option<(Node, Edge)>>,
    /// Applications by the roots of their arguments. Entries whose arguments stop being roots are left in place:
    /// they match nothing until backtracking makes them right again.
    table: FxHashMap<Shape, Node>,
    node_of_var: Vec<Option<Node>>,
    detached: Vec<Node>,
    queue: Vec<(Node, Node, Edge)>,
    undo: Vec<Undo>,
    levels: Vec<usize>,
    read: usize,
    explainer: explain::Explainer,
    reported: FxHashSet<(Node, Node)>,
    /// Pairs of watched nodes that have been found congruent for the first time.
    pub congruent: Vec<(Node, Node)>,
}

impl EGraph {
    pub fn new() -> EGraph {
        let mut graph = EGraph::default();
        for tag in [u32::MAX, u32::MAX - 1] {
            let node = graph.leaf();
            graph.set_tag(node, tag);
        }
        graph
    }

    fn add(&mut self, shape: Shape) -> Node {
        let node = Node(self.nodes.len() as u32);
        self.roots.push(node);
        self.nodes.push(NodeData {
            shape,
            next: node,
            size: 1,
            tag: 0,
            lit: None,
            is_shadowed: false,
            is_watched: false,
        });
        self.parents.push(Vec::new());
        self.forest.push(None);
        if shape.0 != Symbol::LEAF {
            self.detached.push(node);
        }
        node
    }

    pub fn leaf(&mut self) -> Node {
        self.add((Symbol::LEAF, Node::TRUE, Node::TRUE))
    }

    pub fn application(&mut self, symbol: Symbol, args: &[Node]) -> Node {
        match *args {
            [] => self.leaf(),
            [only] => self.add((symbol, only, Node::TRUE)),
            [first, ref middle @ .., last] => {
                let rest = middle.iter().fold(first, |rest, &arg| self.add((Symbol::PAIR, rest, arg)));
                self.add((symbol, rest, last))
            }
        }
    }

    /// Makes a new node differ from every node that has another tag.
    pub fn set_tag(&mut self, node: Node, tag: u32) {
        self.nodes[node.index()].tag = tag;
    }

    pub fn is_tagged(&self, node: Node) -> bool {
        self.nodes[node.index()].tag != 0
    }

    /// Makes a new node true exactly when `lit` is. The literal is positive, and stands for no other node.
    pub fn bind(&mut self, node: Node, lit: Lit) {
        self.node_of_var.resize(self.node_of_var.len().max(lit.var() + 1), None);
        self.node_of_var[lit.var()] = Some(node);
        self.nodes[node.index()].lit = Some(lit);
        if self.nodes[node.index()].shape.0 == Symbol::LEAF {
            self.detached.push(node);
        }
    }

    /// The literal that a node is bound to.
    pub fn lit(&self, node: Node) -> Option<Lit> {
        self.nodes[node.index()].lit
    }

    /// Asks to be told, in `self.congruent`, when this node is congruent to another watched one.
    pub fn watch(&mut self, node: Node) {
        self.nodes[node.index()].is_watched = true;
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    pub fn propagate(&mut self, trail: &mut Trail, premises: &mut Vec<Lit>) -> Result<(), Conflict> {
        if !self.detached.is_empty() {
            let mut detached = std::mem::take(&mut self.detached);
            detached.sort_unstable();
            detached.into_iter().for_each(|node| self.attach(node, trail));
            self.close(trail, premises)?;
        }
        while let Some(&lit) = trail.lits().get(self.read) {
            self.read += 1;
            if let Some(&Some(node)) = self.node_of_var.get(lit.var()) {
                self.assume(node, lit);
                self.close(trail, premises)?;
            }
        }
        Ok(())
    }

    fn assume(&mut self, node: Node, lit: Lit) {
        self.queue.push((node, Node::of_truth(lit.is_positive()), Edge::Literal(lit)));
        if let ((Symbol::EQUALS, a, b), true) = (self.nodes[node.index()].shape, lit.is_positive()) {
            self.queue.push((a, b, Edge::Literal(lit)));
        }
    }

    fn attach(&mut self, node: Node, trail: &Trail) {
        self.undo.push(Undo::Attached(node));
        let NodeData { shape: (symbol, a, b), lit, .. } = self.nodes[node.index()];
        if let Some(lit) = lit.filter(|&lit| !trail.is_open(lit) && trail.position(lit) < self.read) {
            self.assume(node, lit.when(trail.is_true(lit)));
        }
        if symbol != Symbol::LEAF {
            for arg in [a, b].into_iter().filter(|&arg| arg != Node::TRUE) {
                self.parents[arg.index()].push(node);
            }
            self.revisit(node);
        }
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.undo.len());
    }

    pub fn backtrack(&mut self, trail: &Trail) {
        let start = self.levels[trail.level()];
        self.levels.truncate(trail.level());
        self.read = self.read.min(trail.lits().len());
        self.queue.clear();
        while self.undo.len() > start {
            match self.undo.pop() {
                Some(Undo::Merged(absorbed)) => self.split(absorbed),
                Some(Undo::Linked(a, b)) => {
                    let points_at_b = self.forest[a.index()].is_some_and(|(target, _)| target == b);
                    self.forest[if points_at_b { a } else { b }.index()] = None;
                }
                Some(Undo::Inserted(shape)) => _ = self.table.remove(&shape),
                Some(Undo::Shadowed(node)) => self.nodes[node.index()].is_shadowed = false,
                Some(Undo::Attached(node)) => {
                    let (_, a, b) = self.nodes[node.index()].shape;
                    self.parents[a.index()].pop();
                    self.parents[b.index()].pop();
                    self.detached.push(node);
                }
                None => {}
            }
        }
    }
}
