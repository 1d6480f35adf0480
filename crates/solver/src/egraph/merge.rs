//! Joining classes, finding the congruences that follow, and splitting classes again.

use std::collections::hash_map::Entry;

use super::{EGraph, Edge, Node, Symbol, Undo};
use crate::sat::{Conflict, Lit, Source, Trail};

impl EGraph {
    /// Makes every queued merge, and those that they cause.
    pub(super) fn close(&mut self, trail: &mut Trail, premises: &mut Vec<Lit>) -> Result<(), Conflict> {
        let mut next = 0;
        while let Some(&(a, b, edge)) = self.queue.get(next) {
            next += 1;
            if self.root(a) != self.root(b) {
                self.merge(a, b, edge, trail, premises)?;
            }
        }
        self.queue.clear();
        Ok(())
    }

    fn merge(
        &mut self,
        a: Node,
        b: Node,
        edge: Edge,
        trail: &mut Trail,
        premises: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let weight = |node: Node| {
            let root = &self.nodes[self.root(node).index()];
            (root.tag != 0, root.size)
        };
        let (a, b) = if weight(a) <= weight(b) { (a, b) } else { (b, a) };
        let (absorbed, root) = (self.root(a), self.root(b));
        self.link(a, b, edge);
        let tag = self.nodes[absorbed.index()].tag;
        if tag != 0 && tag != self.nodes[root.index()].tag {
            self.explain_equal(absorbed, root, trail, premises);
            return Err(Conflict(Source::Equality));
        }
        if matches!(edge, Edge::Congruent { .. })
            && self.nodes[a.index()].is_watched
            && self.nodes[b.index()].is_watched
        {
            let pair = (a.min(b), a.max(b));
            if self.reported.insert(pair) {
                self.congruent.push(pair);
            }
        }
        self.relabel(absorbed, root);
        let mut member = absorbed;
        loop {
            if let Some(lit) = self.nodes[member.index()].lit.filter(|&lit| root <= Node::FALSE && trail.is_open(lit)) {
                trail.imply(lit.when(root == Node::TRUE), Source::Equality);
            }
            for at in 0..self.parents[member.index()].len() {
                self.revisit(self.parents[member.index()][at]);
            }
            member = self.nodes[member.index()].next;
            if member == absorbed {
                break;
            }
        }
        self.nodes[root.index()].size += self.nodes[absorbed.index()].size;
        self.swap_rings(absorbed, root);
        self.undo.push(Undo::Merged(absorbed));
        Ok(())
    }

    pub(super) fn split(&mut self, absorbed: Node) {
        let root = self.root(absorbed);
        self.nodes[root.index()].size -= self.nodes[absorbed.index()].size;
        self.swap_rings(absorbed, root);
        self.relabel(absorbed, absorbed);
    }

    /// Joins two rings, or parts one.
    fn swap_rings(&mut self, a: Node, b: Node) {
        let next = self.nodes[a.index()].next;
        self.nodes[a.index()].next = std::mem::replace(&mut self.nodes[b.index()].next, next);
    }

    fn relabel(&mut self, first: Node, root: Node) {
        let mut member = first;
        loop {
            self.roots[member.index()] = root;
            member = self.nodes[member.index()].next;
            if member == first {
                return;
            }
        }
    }

    /// Adds an edge to the proof forest, turning the tree of `a` round so that `a` is its top.
    fn link(&mut self, a: Node, b: Node, edge: Edge) {
        let (mut node, mut outgoing) = (a, (b, edge));
        while let Some((next, edge)) = self.forest[node.index()].replace(outgoing) {
            (node, outgoing) = (next, (node, edge));
        }
        self.undo.push(Undo::Linked(a, b));
    }

    /// Looks at an application whose arguments have new roots.
    #[inline]
    pub(super) fn revisit(&mut self, node: Node) {
        let data = &self.nodes[node.index()];
        if data.is_shadowed {
            return;
        }
        let (symbol, a, b) = (data.shape.0, self.root(data.shape.1), self.root(data.shape.2));
        let mut key = (symbol, a, b);
        if symbol == Symbol::EQUALS {
            let truth = self.root(node);
            if truth == Node::TRUE {
                return;
            }
            if a == b {
                return self.queue.push((node, Node::TRUE, Edge::Reflexive));
            }
            let (tag_a, tag_b) = (self.nodes[a.index()].tag, self.nodes[b.index()].tag);
            if tag_a != 0 && tag_b != 0 && tag_a != tag_b {
                if truth != Node::FALSE {
                    self.queue.push((node, Node::FALSE, Edge::Distinct(a, b)));
                }
                return;
            }
            key = (symbol, a.min(b), a.max(b));
        }
        match self.table.entry(key) {
            Entry::Vacant(entry) => {
                entry.insert(node);
                self.undo.push(Undo::Inserted(key));
            }
            Entry::Occupied(entry) if *entry.get() == node => {}
            Entry::Occupied(entry) => {
                let twin = *entry.get();
                let crossed = self.root(self.nodes[twin.index()].shape.1) != a;
                self.nodes[node.index()].is_shadowed = true;
                self.undo.push(Undo::Shadowed(node));
                self.queue.push((node, twin, Edge::Congruent { crossed }));
            }
        }
    }
}
