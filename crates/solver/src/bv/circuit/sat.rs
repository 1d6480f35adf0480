//! CaDiCaL over a gate graph. A gate gets its clauses (Tseitin's encoding) when something first needs it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use cadical_sys::{CaDiCal, Status, Terminator};

use super::gates::{Bit, Gate, Gates};
use super::trace::Trace;
use crate::certify::Certificate;

/// How many variables are made between two looks at the clock, and about how long CaDiCaL takes to free as many.
const BATCH: i32 = 1024;
const TIME_TO_FREE_BATCH: Duration = Duration::from_micros(500);

struct Deadline(Instant);

impl Terminator for Deadline {
    fn terminated(&mut self) -> bool {
        Instant::now() >= self.0
    }
}

pub(crate) struct Sat {
    solver: CaDiCal,
    /// The solver's variable for each gate, or 0.
    variables: Vec<i32>,
    variable_count: i32,
    /// Past it, encoding and solving give up. It moves earlier as clauses are added, to leave the time to free them.
    pub deadline: Option<Instant>,
    /// The variables whose phase is forced for the next search.
    steered: i32,
    trace: Option<Rc<RefCell<Trace>>>,
}

impl Sat {
    pub(crate) fn new(certifies: bool) -> Sat {
        let mut solver = CaDiCal::new();
        // Zeros make small counterexamples, and switch most of a circuit off.
        solver.set("phase", 0);
        // The lucky assignments are tried on every call, and hardly ever suit a circuit.
        solver.set("lucky", 0);
        let trace = certifies.then(Rc::default);
        if let Some(trace) = &trace {
            solver.connect_proof_tracer1(Rc::clone(trace), true, false);
        }
        Sat { solver, variables: Vec::new(), variable_count: 0, deadline: None, steered: 0, trace }
    }

    pub(crate) fn conflicts(&self) -> u64 {
        self.solver.get_statistic_value("conflicts").max(0) as u64
    }

    pub(crate) fn propagations(&self) -> u64 {
        self.solver.get_statistic_value("propagations").max(0) as u64
    }

    /// Makes `bit` true for good; `None` if the time ran out first.
    pub(crate) fn assert(&mut self, gates: &Gates, bit: Bit) -> Option<()> {
        let mut pending = vec![bit];
        while let Some(bit) = pending.pop() {
            match gates.gate(bit.gate()) {
                Gate::And(a, b) if !gates.is_shared(bit) && !self.is_encoded(bit) && !bit.is_negated() => {
                    pending.extend([a, b]);
                }
                Gate::And(..) if !self.is_encoded(bit) && bit.is_negated() => {
                    let conjuncts = self.conjuncts(gates, bit.gate());
                    let clause: Vec<i32> =
                        conjuncts.into_iter().map(|bit| self.encode(gates, !bit)).collect::<Option<_>>()?;
                    self.add(&clause);
                }
                _ => {
                    let literal = self.encode(gates, bit)?;
                    self.add(&[literal]);
                }
            }
        }
        Some(())
    }

    /// Makes the next search start from the values in the lowest of the gates' `lanes`.
    pub(crate) fn steer(&mut self, lanes: &[u64]) {
        for (&variable, lane) in self.variables.iter().zip(lanes).filter(|pair| *pair.0 != 0) {
            self.solver.phase(if lane & 1 == 1 { variable } else { -variable });
        }
        self.steered = self.variable_count;
    }

    /// Whether all `assumptions` can be true; `None` when the conflicts or the time ran out.
    pub(crate) fn solve(&mut self, gates: &Gates, assumptions: &[Bit], conflicts: Option<u64>) -> Option<bool> {
        let literals: Vec<i32> = assumptions.iter().map(|&bit| self.encode(gates, bit)).collect::<Option<_>>()?;
        literals.into_iter().for_each(|literal| self.solver.assume(literal));
        match self.deadline {
            Some(deadline) => self.solver.connect_terminator(Deadline(deadline)),
            None => self.solver.disconnect_terminator(),
        }
        if let Some(conflicts) = conflicts {
            self.solver.limit("conflicts", i32::try_from(conflicts).unwrap_or(i32::MAX));
        }
        let status = self.solver.solve();
        (1..=std::mem::take(&mut self.steered)).for_each(|variable| self.solver.unphase(variable));
        match status {
            Status::SATISFIABLE => Some(true),
            Status::UNSATISFIABLE => Some(false),
            Status::UNKNOWN => None,
        }
    }

    /// After `Some(true)`, the value of an input. One that no clause mentions is false.
    pub(crate) fn value(&mut self, input: Bit) -> bool {
        self.is_encoded(input) && self.solver.val(self.variables[input.gate()]) > 0
    }

    /// After `Some(false)`, whether the proof used this assumption.
    pub(crate) fn failed(&mut self, assumption: Bit) -> bool {
        self.solver.failed(self.literal(assumption))
    }

    /// After `Some(false)`, checks the proof that these assumptions cannot all be true, if it was traced.
    pub(crate) fn certify(&mut self, assumptions: &[Bit], certificate: &mut Certificate) {
        if let Some(trace) = &self.trace {
            self.solver.conclude();
            let literals: Vec<i32> = assumptions.iter().map(|&bit| self.literal(bit)).collect();
            trace.borrow_mut().conclude(&literals, certificate);
        }
    }

    #[inline]
    fn add(&mut self, clause: &[i32]) {
        if let Some(trace) = &self.trace {
            trace.borrow_mut().unnamed = Some(clause.to_vec());
        }
        match *clause {
            [a, b] => self.solver.clause2(a, b),
            [a, b, c] => self.solver.clause3(a, b, c),
            _ => self.solver.clause6(clause),
        }
    }

    fn is_encoded(&self, bit: Bit) -> bool {
        self.variables.get(bit.gate()).is_some_and(|&variable| variable != 0)
    }

    fn literal(&self, bit: Bit) -> i32 {
        let variable = self.variables[bit.gate()];
        if bit.is_negated() { -variable } else { variable }
    }

    /// The operands of an and gate, looking through the and gates that nothing else reads.
    fn conjuncts(&self, gates: &Gates, index: usize) -> Vec<Bit> {
        let mut pending = gates.gate(index).operands().to_vec();
        let mut conjuncts = Vec::new();
        while let Some(bit) = pending.pop() {
            match gates.gate(bit.gate()) {
                Gate::And(a, b) if !bit.is_negated() && !gates.is_shared(bit) && !self.is_encoded(bit) => {
                    pending.extend([a, b]);
                }
                _ => conjuncts.push(bit),
            }
        }
        conjuncts
    }

    fn encode(&mut self, gates: &Gates, root: Bit) -> Option<i32> {
        self.variables.resize(gates.len(), 0);
        let mut pending = vec![root];
        while let Some(&bit) = pending.last() {
            if self.is_encoded(bit) {
                pending.pop();
                continue;
            }
            let gate = gates.gate(bit.gate());
            let operands = match gate {
                Gate::And(..) => self.conjuncts(gates, bit.gate()).into(),
                _ => gate.operands(),
            };
            let waiting = pending.len();
            pending.extend(operands.iter().filter(|&&operand| !self.is_encoded(operand)));
            if pending.len() == waiting {
                if let Some(end) = self.deadline.as_mut().filter(|_| self.variable_count % BATCH == BATCH - 1) {
                    *end = end.checked_sub(TIME_TO_FREE_BATCH).unwrap_or(*end);
                    if Instant::now() >= *end {
                        return None;
                    }
                }
                self.variable_count += 1;
                self.variables[bit.gate()] = self.variable_count;
                self.define(self.variable_count, gate, &operands);
            }
        }
        Some(self.literal(root))
    }

    fn define(&mut self, out: i32, gate: Gate, operands: &[Bit]) {
        let mut literals: smallvec::SmallVec<[i32; 8]> = operands.iter().map(|&bit| self.literal(bit)).collect();
        match (gate, &literals[..]) {
            (Gate::False, _) => self.add(&[-out]),
            (Gate::And(..), _) => {
                for literal in &mut literals {
                    self.add(&[-out, *literal]);
                    *literal = -*literal;
                }
                literals.push(out);
                self.add(&literals);
            }
            (Gate::Xor(..), &[a, b]) => {
                for sign in [1, -1] {
                    self.add(&[-out, sign * a, sign * b]);
                    self.add(&[out, -sign * a, sign * b]);
                }
            }
            (Gate::Ite(..), &[c, a, b]) => {
                for sign in [1, -1] {
                    self.add(&[-sign * out, -c, sign * a]);
                    self.add(&[-sign * out, c, sign * b]);
                }
            }
            (Gate::Majority(..), &[a, b, c]) => {
                for (x, y) in [(a, b), (a, c), (b, c)] {
                    self.add(&[-out, x, y]);
                    self.add(&[out, -x, -y]);
                }
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certify::kind;

    /// The certificate for `a * b = b * a` at five bits, which needs a search, under two assumptions.
    fn certificate(corrupt: impl FnOnce(&mut Sat, &mut Vec<Bit>)) -> Certificate {
        let (mut gates, mut sat, mut certificate) = (Gates::default(), Sat::new(true), Certificate::default());
        let [a, b, c] = [(); 3].map(|()| gates.input_word(5));
        let (ab, cb) = (gates.multiply(&a, &b), gates.multiply(&b, &c));
        let mut assumptions = vec![gates.equal(&a, &c), !gates.equal(&ab, &cb)];
        assumptions.iter().for_each(|&bit| _ = sat.encode(&gates, bit));
        let given = assumptions.clone();
        corrupt(&mut sat, &mut assumptions);
        assert_eq!(sat.solve(&gates, &given, None), Some(false));
        sat.certify(&assumptions, &mut certificate);
        certificate
    }

    #[test]
    fn a_proof_of_cadical_is_accepted() {
        let certificate = certificate(|_, _| {});
        assert!(certificate.rejected.is_none() && certificate.checked[kind::LRAT] > 100, "{certificate:?}");
    }

    #[test]
    fn a_proof_from_a_clause_that_was_not_given_is_rejected() {
        let smuggle = |sat: &mut Sat, assumptions: &mut Vec<Bit>| sat.solver.clause1(-sat.literal(assumptions[0]));
        assert_eq!(certificate(smuggle).rejected, Some(kind::LRAT));
    }

    #[test]
    fn a_core_that_is_too_small_is_rejected() {
        assert_eq!(certificate(|_, assumptions| _ = assumptions.pop()).rejected, Some(kind::LRAT));
    }
}
