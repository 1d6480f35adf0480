//! A structurally hashed graph of and, exclusive-or, if-then-else and majority gates.
//!
//! Keeping the last three whole, where an and-inverter graph would split them, gives smaller clauses that
//! propagate better. A gate is always younger than its operands, so index order is evaluation order.

use std::ops::Not;
use std::time::Instant;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bit(u32);

impl Bit {
    pub(crate) const FALSE: Bit = Bit(0);
    pub(crate) const TRUE: Bit = Bit(1);

    pub(super) fn of_gate(index: usize) -> Bit {
        Bit((index as u32) << 1)
    }

    pub(crate) fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn is_constant(self) -> bool {
        self.gate() == 0
    }

    pub(crate) fn negate_if(self, negate: bool) -> Bit {
        Bit(self.0 ^ u32::from(negate))
    }

    fn positive(self) -> Bit {
        Bit(self.0 & !1)
    }

    /// This bit in 64 runs at once, given the same for every gate.
    pub(crate) fn lanes(self, gates: &[u64]) -> u64 {
        gates[self.gate()] ^ u64::from(self.0 & 1).wrapping_neg()
    }
}

impl From<bool> for Bit {
    fn from(value: bool) -> Bit {
        Bit(u32::from(value))
    }
}

impl Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        Bit(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    False,
    Input,
    And(Bit, Bit),
    Xor(Bit, Bit),
    Ite(Bit, Bit, Bit),
    Majority(Bit, Bit, Bit),
}

impl Gate {
    pub(super) fn operands(self) -> SmallVec<[Bit; 3]> {
        match self {
            Gate::False | Gate::Input => smallvec![],
            Gate::And(a, b) | Gate::Xor(a, b) => smallvec![a, b],
            Gate::Ite(a, b, c) | Gate::Majority(a, b, c) => smallvec![a, b, c],
        }
    }

    /// The output in 64 runs at once. An input has no function, and reads as false.
    #[inline(always)]
    pub(super) fn apply(self, value: impl Fn(Bit) -> u64) -> u64 {
        match self {
            Gate::False | Gate::Input => 0,
            Gate::And(a, b) => value(a) & value(b),
            Gate::Xor(a, b) => value(a) ^ value(b),
            Gate::Ite(c, a, b) => value(b) ^ (value(c) & (value(a) ^ value(b))),
            Gate::Majority(a, b, c) => (value(a) & value(b)) | (value(c) & (value(a) | value(b))),
        }
    }
}

pub(crate) struct Gates {
    gates: Vec<Gate>,
    /// How many gates read each one, saturating.
    readers: Vec<u8>,
    known: FxHashMap<Gate, Bit>,
    pub deadline: Option<Instant>,
    /// Whether a gate was asked for after the deadline. From then on none is built, and all results are meaningless.
    pub is_cut_short: bool,
}

impl Default for Gates {
    fn default() -> Gates {
        Gates {
            gates: vec![Gate::False],
            readers: vec![0],
            known: FxHashMap::default(),
            deadline: None,
            is_cut_short: false,
        }
    }
}

impl Gates {
    pub(crate) fn len(&self) -> usize {
        self.gates.len()
    }

    pub(super) fn gate(&self, index: usize) -> Gate {
        self.gates[index]
    }

    pub(super) fn is_shared(&self, bit: Bit) -> bool {
        self.readers[bit.gate()] > 1
    }

    pub(crate) fn input(&mut self) -> Bit {
        self.push(Gate::Input)
    }

    fn push(&mut self, gate: Gate) -> Bit {
        if self.gates.len().is_multiple_of(4096) {
            self.is_cut_short |= self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        }
        self.gates.push(gate);
        self.readers.push(0);
        Bit::of_gate(self.gates.len() - 1)
    }

    fn intern(&mut self, gate: Gate) -> Bit {
        if self.is_cut_short {
            return Bit::FALSE;
        }
        let fresh = Bit::of_gate(self.gates.len());
        let bit = *self.known.entry(gate).or_insert(fresh);
        if bit == fresh {
            for operand in gate.operands() {
                self.readers[operand.gate()] = self.readers[operand.gate()].saturating_add(1);
            }
            self.push(gate);
        }
        bit
    }

    pub(crate) fn and(&mut self, a: Bit, b: Bit) -> Bit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Bit::FALSE || a == !b {
            return Bit::FALSE;
        }
        if a == Bit::TRUE || a == b {
            return b;
        }
        // Only the younger operand can contain the older.
        if let Gate::And(x, y) = self.gates[b.gate()] {
            if x == !a || y == !a {
                return if b.is_negated() { a } else { Bit::FALSE };
            }
            if x == a || y == a {
                let other = if x == a { y } else { x };
                return if b.is_negated() { self.intern(Gate::And(a.min(!other), a.max(!other))) } else { b };
            }
        }
        self.intern(Gate::And(a, b))
    }

    pub(crate) fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub(crate) fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let negate = a.is_negated() != b.is_negated();
        let (a, b) = (a.min(b).positive(), a.max(b).positive());
        let plain = match self.gates[b.gate()] {
            _ if a == b => Bit::FALSE,
            _ if a == Bit::FALSE => b,
            Gate::Xor(x, y) if x == a => y,
            Gate::Xor(x, y) if y == a => x,
            _ => self.intern(Gate::Xor(a, b)),
        };
        plain.negate_if(negate)
    }

    pub(crate) fn ite(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        let (c, a, b) =
            if condition.is_negated() { (!condition, otherwise, then) } else { (condition, then, otherwise) };
        if c == Bit::FALSE || a == b {
            b
        } else if a == Bit::TRUE || a == c {
            self.or(c, b)
        } else if a == Bit::FALSE || a == !c {
            self.and(!c, b)
        } else if b == Bit::TRUE || b == !c {
            self.or(!c, a)
        } else if b == Bit::FALSE || b == c {
            self.and(c, a)
        } else if a == !b {
            self.xor(c, b)
        } else {
            let negate = a.is_negated();
            self.intern(Gate::Ite(c, a.positive(), b.negate_if(negate))).negate_if(negate)
        }
    }

    /// Whether at least two of the three are true.
    pub(crate) fn majority(&mut self, a: Bit, b: Bit, c: Bit) -> Bit {
        let mut sorted = [a, b, c];
        sorted.sort_unstable();
        match sorted {
            [a, b, c] if a.gate() == b.gate() => {
                if a == b {
                    a
                } else {
                    c
                }
            }
            [a, b, c] if b.gate() == c.gate() => {
                if b == c {
                    b
                } else {
                    a
                }
            }
            [Bit::FALSE, b, c] => self.and(b, c),
            [Bit::TRUE, b, c] => self.or(b, c),
            [a, b, c] => {
                let negate = a.is_negated();
                self.intern(Gate::Majority(a.positive(), b.negate_if(negate), c.negate_if(negate))).negate_if(negate)
            }
        }
    }

    pub(crate) fn all(&mut self, bits: &[Bit]) -> Bit {
        match bits {
            [] => Bit::TRUE,
            [bit] => *bit,
            _ => {
                let (low, high) = bits.split_at(bits.len() / 2);
                let (low, high) = (self.all(low), self.all(high));
                self.and(low, high)
            }
        }
    }

    pub(crate) fn none(&mut self, bits: &[Bit]) -> Bit {
        self.all(&bits.iter().map(|&bit| !bit).collect::<Vec<_>>())
    }

    pub(crate) fn any(&mut self, bits: &[Bit]) -> Bit {
        !self.none(bits)
    }

    /// The gates that `roots` depend on, in evaluation order.
    pub(crate) fn cone(&self, roots: &[Bit]) -> Vec<usize> {
        let mut needed = vec![false; self.len()];
        roots.iter().for_each(|root| needed[root.gate()] = true);
        let mut cone = Vec::new();
        for index in (1..self.len()).rev() {
            if needed[index] {
                cone.push(index);
                self.gates[index].operands().iter().for_each(|operand| needed[operand.gate()] = true);
            }
        }
        cone.reverse();
        cone
    }

    /// Extends `lanes`, the gates' values in 64 runs at once, to the gates that it does not cover yet.
    pub(crate) fn simulate(&self, lanes: &mut Vec<u64>, mut input: impl FnMut(Bit) -> u64) {
        for index in lanes.len()..self.len() {
            let value = match self.gates[index] {
                Gate::Input => input(Bit::of_gate(index)),
                gate => gate.apply(|bit| bit.lanes(lanes)),
            };
            lanes.push(value);
        }
    }
}
