//! Random circuits against their truth tables. The word circuits are tested through terms, against the evaluator.

use super::*;

const INPUTS: usize = 6;

/// A random circuit: its inputs, and every bit with the truth table that it should have.
fn random_circuit(gates: &mut Gates, rng: &mut fastrand::Rng) -> (Word, Vec<(Bit, u64)>) {
    let inputs = gates.input_word(INPUTS);
    let column = |position: usize| (0..64u64).fold(0, |table, row| table | ((row >> position) & 1) << row);
    let mut bits: Vec<(Bit, u64)> = inputs.iter().enumerate().map(|(at, &input)| (input, column(at))).collect();
    bits.push((Bit::FALSE, 0));
    for _ in 0..30 {
        let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| {
            let (bit, table) = bits[rng.usize(..bits.len())];
            if rng.bool() { (!bit, !table) } else { (bit, table) }
        });
        bits.push(match rng.u8(..4) {
            0 => (gates.and(a, b), x & y),
            1 => (gates.xor(a, b), x ^ y),
            2 => (gates.ite(a, b, c), (x & y) | (!x & z)),
            _ => (gates.majority(a, b, c), (x & y) | (x & z) | (y & z)),
        });
    }
    (inputs, bits)
}

#[test]
fn all_three_procedures_agree_with_truth_tables() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let mut gates = Gates::default();
        let (inputs, bits) = random_circuit(&mut gates, &mut rng);
        let mut lanes = Vec::new();
        gates.simulate(&mut lanes, |input| bits[input.gate() - 1].1);
        bits.iter().for_each(|&(bit, table)| assert_eq!(bit.lanes(&lanes), table));

        let chosen = &bits[bits.len() - 3..];
        let roots: Word = chosen.iter().map(|&(bit, _)| bit).collect();
        let table = chosen.iter().fold(u64::MAX, |all, &(_, table)| all & table);
        let mut sat = Sat::new(false);
        sat.assert(&gates, roots[0]).unwrap();
        let by_clauses = match sat.solve(&gates, &roots[1..], None) {
            Some(true) => Search::Found(inputs.iter().copied().filter(|&input| sat.value(input)).collect()),
            Some(false) => Search::Impossible,
            None => Search::GaveUp,
        };
        let by_diagram = decide_by_diagram(&gates, &roots, |input| input, 10_000, None);
        for search in [by_clauses, by_diagram, decide_by_enumeration(&gates, &roots, 10_000, None)] {
            match search {
                Search::Found(set) => {
                    let row: u32 = set.iter().map(|input| 1 << (input.gate() - 1)).sum();
                    assert_eq!((table >> row) & 1, 1);
                }
                other => assert_eq!((other, table), (Search::Impossible, 0)),
            }
        }
    }
}

#[test]
fn enumeration_reaches_every_input() {
    for wanted in [0, 1, 0x1234, 0x2aaa, 0x3fff] {
        let mut gates = Gates::default();
        let word = gates.input_word(14);
        let root = gates.equal(&word, &constant(wanted, 14));
        let set = (0..14).filter(|at| (wanted >> at) & 1 == 1).map(|at| word[at]).collect();
        assert_eq!(decide_by_enumeration(&gates, &[root], 10_000, None), Search::Found(set));
    }
}
