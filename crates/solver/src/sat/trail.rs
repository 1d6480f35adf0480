//! Literals, and the partial assignment with the reason for each of its literals.

use std::ops::Not;

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lit(pub(super) u32);

impl Lit {
    /// Holds from the start of every search.
    pub const TRUE: Lit = Lit(0);

    pub fn new(var: usize, positive: bool) -> Lit {
        Lit((var as u32) << 1 | u32::from(!positive))
    }

    pub fn var(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This literal if `keep`, else its negation.
    pub fn when(self, keep: bool) -> Lit {
        Lit(self.0 ^ u32::from(!keep))
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// The theory that implied a literal, and will explain it if asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Equality,
    Arithmetic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Decision,
    /// The other literal of a binary clause.
    Binary(Lit),
    Clause(u32),
    Theory(Source),
    /// A theory's explanation has been fetched and kept.
    Explained,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Assignment {
    pub level: u32,
    pub position: u32,
    pub cause: Cause,
}

/// The literals that hold, in the order in which they were assigned.
#[derive(Default)]
pub(crate) struct Trail {
    /// By literal: 1 if true, -1 if false, else 0.
    pub(super) values: Vec<i8>,
    pub(super) assignments: Vec<Assignment>,
    pub(super) lits: Vec<Lit>,
    /// Where each decision level begins in `lits`.
    pub(super) starts: Vec<usize>,
}

impl Trail {
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    pub fn level(&self) -> usize {
        self.starts.len()
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    #[inline]
    pub fn is_open(&self, lit: Lit) -> bool {
        self.values[lit.index()] == 0
    }

    /// Where an assigned literal, or its negation, stands.
    pub fn position(&self, lit: Lit) -> usize {
        self.assignments[lit.var()].position as usize
    }

    #[inline]
    pub(super) fn level_of(&self, lit: Lit) -> usize {
        self.assignments[lit.var()].level as usize
    }

    /// Whether `source` implied this true literal.
    pub fn is_from(&self, lit: Lit, source: Source) -> bool {
        self.assignments[lit.var()].cause == Cause::Theory(source)
    }

    /// Assigns an open literal on a theory's word.
    pub fn imply(&mut self, lit: Lit, source: Source) {
        self.assign(lit, Cause::Theory(source));
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, cause: Cause) {
        debug_assert!(self.is_open(lit));
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assignments[lit.var()] =
            Assignment { level: self.level() as u32, position: self.lits.len() as u32, cause };
        self.lits.push(lit);
    }
}
