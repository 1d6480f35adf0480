//! Path conditions, kept as a tree so that paths merge on just the branches in which they differ.

use equiv_solver::{Op, Term, Terms};

/// How far back a path is searched for a condition that it has already decided.
const MEMORY: usize = 48;

/// The branches taken so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Path(u32);

struct Node {
    parent: Path,
    depth: u32,
    literal: Term,
    /// Whether the literal is known only because a run in which it fails has stopped, so that it is no part of the
    /// condition.
    implied: bool,
    /// The conjunction of the literals since the start of the scope.
    condition: Term,
}

pub(super) struct Paths(Vec<Node>);

impl Path {
    pub const START: Self = Self(0);
}

impl Paths {
    pub fn new() -> Self {
        Self(vec![Node { parent: Path::START, depth: 0, literal: Term::TRUE, implied: true, condition: Term::TRUE }])
    }

    fn node(&self, path: Path) -> &Node {
        &self.0[path.0 as usize]
    }

    fn push(&mut self, parent: Path, literal: Term, implied: bool, condition: Term) -> Path {
        self.0.push(Node { parent, depth: self.node(parent).depth + 1, literal, implied, condition });
        Path(self.0.len() as u32 - 1)
    }

    /// Whether a run that has entered the scope takes this path.
    pub fn condition(&self, path: Path) -> Term {
        self.node(path).condition
    }

    pub fn branch(&mut self, terms: &mut Terms, path: Path, literal: Term) -> Path {
        if literal == Term::TRUE {
            return path;
        }
        let condition = terms.and(self.condition(path), literal);
        self.push(path, literal, false, condition)
    }

    /// The path, knowing that the runs in which `literal` fails have stopped.
    pub fn knowing(&mut self, path: Path, literal: Term) -> Path {
        self.push(path, literal, true, self.condition(path))
    }

    /// The start of a scope within this path.
    pub fn enter_scope(&mut self, path: Path) -> Path {
        self.push(path, Term::TRUE, true, Term::TRUE)
    }

    /// The last point that two paths share.
    pub fn fork(&self, mut a: Path, mut b: Path) -> Path {
        while a != b {
            if self.depth(a) < self.depth(b) {
                b = self.node(b).parent;
            } else {
                a = self.node(a).parent;
            }
        }
        a
    }

    pub fn depth(&self, path: Path) -> u32 {
        self.node(path).depth
    }

    /// The branches that `path` takes after `from`, in order.
    pub fn since(&self, from: Path, mut path: Path) -> Vec<Term> {
        let mut literals = Vec::new();
        while path != from {
            let node = self.node(path);
            literals.extend((!node.implied).then_some(node.literal));
            path = node.parent;
        }
        literals.reverse();
        literals
    }

    /// The path that takes either of two, and a condition that tells the first from the second.
    pub fn join(&mut self, terms: &mut Terms, a: Path, b: Path) -> (Path, Term) {
        let fork = self.fork(a, b);
        let (first, second) = (self.since(fork, a), self.since(fork, b));
        let (only_a, only_b) = (terms.and_all(&first), terms.and_all(&second));
        let selector = match (first.first(), second.first()) {
            (Some(&x), Some(&y)) if terms.not(x) == y => x,
            _ => only_a,
        };
        let either = terms.or(only_a, only_b);
        (self.branch(terms, fork, either), selector)
    }

    /// The value that the path gives a condition, where that is plain.
    fn decide(&self, terms: &Terms, mut path: Path, condition: Term) -> Option<bool> {
        let (atom, positive) = polarity(terms, condition);
        for _ in 0..MEMORY.min(self.depth(path) as usize) {
            let node = self.node(path);
            let (known, holds) = polarity(terms, node.literal);
            if known == atom {
                return Some(holds == positive);
            }
            // A true conjunction, or a false disjunction, decides each of its parts.
            if terms.op(known) == if holds { Op::And } else { Op::Or } {
                let mut parts = terms.args(known).iter().map(|&part| polarity(terms, part));
                if let Some((_, sign)) = parts.find(|&(part, _)| part == atom) {
                    return Some((sign == holds) == positive);
                }
            }
            path = node.parent;
        }
        None
    }

    /// The term without the outer choices that the path has already made.
    pub fn focus(&self, terms: &Terms, path: Path, mut term: Term) -> Term {
        while let (Op::Ite, &[condition, yes, no]) = (terms.op(term), terms.args(term)) {
            let Some(taken) = self.decide(terms, path, condition) else { break };
            term = if taken { yes } else { no };
        }
        if terms.sort(term) != equiv_solver::Sort::BOOL || terms.value(term).is_some() {
            return term;
        }
        self.decide(terms, path, term).map_or(term, |value| terms.bool(value))
    }
}

fn polarity(terms: &Terms, literal: Term) -> (Term, bool) {
    if terms.op(literal) == Op::Not { (terms.args(literal)[0], false) } else { (literal, true) }
}
