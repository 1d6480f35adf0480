//! Decides a circuit with few inputs by running it on all of them, hundreds at a time.

use std::time::Instant;

use super::Search;
use super::gates::{Bit, Gate, Gates};

/// How many 64-run words go through a gate together; the compiler turns them into vector instructions.
const WORDS: usize = 8;
/// The inputs that vary within one pass.
const INNER_INPUTS: usize = 6 + WORDS.ilog2() as usize;

type Block = [u64; WORDS];

/// Looks for inputs that make all `roots` true, if that takes at most `budget` passes through a gate.
pub(crate) fn decide(gates: &Gates, roots: &[Bit], budget: u64, deadline: Option<Instant>) -> Search {
    let cone = gates.cone(roots);
    let (inputs, inner): (Vec<usize>, Vec<usize>) = cone.iter().partition(|&&index| gates.gate(index) == Gate::Input);
    let outer = inputs.len().saturating_sub(INNER_INPUTS);
    if outer > 32 || (inner.len() as u64) << outer > budget {
        return Search::GaveUp;
    }
    let schedule = schedule(gates, &inputs, &inner);
    let mut blocks = vec![[0; WORDS]; gates.len()];
    for (position, &input) in inputs.iter().take(INNER_INPUTS).enumerate() {
        blocks[input] = std::array::from_fn(|word| {
            (0..64).fold(0, |lanes, lane| lanes | (((word * 64 + lane) as u64 >> position) & 1) << lane)
        });
    }
    for pass in 0..1u64 << outer {
        if pass % 64 == 0 && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Search::GaveUp;
        }
        // In Gray code order a pass flips one input, and only the gates that depend on it need running.
        let stale = if pass == 0 {
            &inner
        } else {
            let flipped = pass.trailing_zeros() as usize;
            let input = inputs[INNER_INPUTS + flipped];
            blocks[input] = blocks[input].map(|lanes| !lanes);
            &schedule[flipped]
        };
        for &index in stale {
            blocks[index] = run(gates.gate(index), &blocks);
        }
        for word in 0..WORDS {
            let hits = roots.iter().fold(u64::MAX, |hits, &root| hits & read(root, &blocks)[word]);
            if hits != 0 {
                let is_set = |input: &&usize| (blocks[**input][word] >> hits.trailing_zeros()) & 1 == 1;
                return Search::Found(inputs.iter().filter(is_set).map(|&input| Bit::of_gate(input)).collect());
            }
        }
    }
    Search::Impossible
}

/// For each input that varies between passes, the gates that depend on it.
fn schedule(gates: &Gates, inputs: &[usize], inner: &[usize]) -> Vec<Vec<usize>> {
    let outer = inputs.get(INNER_INPUTS..).unwrap_or_default();
    let mut support = vec![0u64; gates.len()];
    outer.iter().enumerate().for_each(|(position, &input)| support[input] = 1 << position);
    for &index in inner {
        support[index] = gates.gate(index).operands().iter().fold(0, |set, operand| set | support[operand.gate()]);
    }
    let dependents = |position| inner.iter().copied().filter(|&index| (support[index] >> position) & 1 == 1).collect();
    (0..outer.len()).map(dependents).collect()
}

#[inline(always)]
fn read(bit: Bit, blocks: &[Block]) -> Block {
    let mask = u64::from(bit.is_negated()).wrapping_neg();
    blocks[bit.gate()].map(|lanes| lanes ^ mask)
}

#[inline(always)]
fn run(gate: Gate, blocks: &[Block]) -> Block {
    let combine = |operands: [Bit; 3], function: fn(u64, u64, u64) -> u64| {
        let [a, b, c] = operands.map(|bit| read(bit, blocks));
        std::array::from_fn(|word| function(a[word], b[word], c[word]))
    };
    match gate {
        Gate::False | Gate::Input => [0; WORDS],
        Gate::And(a, b) => combine([a, b, b], |a, b, _| a & b),
        Gate::Xor(a, b) => combine([a, b, b], |a, b, _| a ^ b),
        Gate::Ite(c, a, b) => combine([c, a, b], |c, a, b| b ^ (c & (a ^ b))),
        Gate::Majority(a, b, c) => combine([a, b, c], |a, b, c| (a & b) | (c & (a | b))),
    }
}
