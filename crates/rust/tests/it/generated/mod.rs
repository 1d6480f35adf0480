//! Seeded, well-typed programs, in the interpreter against rustc. `SEEDS=0..10000` chooses which.
//!
//! A program prints its values with their types, and each drop. Its seed decides its text, its edition and its inputs.

mod expressions;
mod items;
mod iterators;
mod patterns;
mod scalars;
mod scope;
mod statements;
mod types;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::oracle::{self, Findings, Program, Subject};

const EDITIONS: [u16; 3] = [2024, 2021, 2018];
/// How many programs rustc gets at a time.
const BATCH: usize = 200;
const SAMPLES: usize = 6;
/// The share of programs that rustc may refuse or equiv may leave unmodelled, in percent.
const MOST_SKIPPED: usize = 3;

#[derive(Default)]
struct Campaign {
    findings: Findings,
    /// By seed, why rustc refused a program.
    refused: BTreeMap<u64, String>,
}

fn label(seed: u64, edition: u16) -> String {
    format!("seed {seed}, edition {edition}: {}", items::program(seed, edition))
}

/// One file, whose n-th line is the program of the n-th seed.
fn lowered(seeds: &[u64], edition: u16) -> Program {
    let functions: String = seeds.iter().map(|&seed| items::program(seed, edition) + "\n").collect();
    let source = functions + include_str!("../../cases/generated.rs");
    let mut krate = oracle::load(&source, edition).unwrap();
    let entries = krate.functions().to_vec();
    let subject = |(entry, &seed): (equiv_rust::Function, &u64)| {
        let lowered = krate.lower(&entry, &[]).unwrap();
        Subject {
            label: label(seed, edition),
            path: entry.path,
            module: lowered.module,
            function: lowered.function,
            seed,
        }
    };
    Program { subjects: entries.into_iter().zip(seeds).map(subject).collect(), source, own_types: Vec::new() }
}

impl Campaign {
    fn run(&mut self, mut seeds: Vec<u64>, edition: u16) {
        let errors = match oracle::compare("generated", &[lowered(&seeds, edition)], edition, SAMPLES) {
            Ok(findings) => return self.add(findings),
            Err(errors) => errors,
        };
        let blamed = |error: &str| {
            let (line, message) = error.strip_prefix("module0.rs:")?.split_once(':')?;
            Some((*seeds.get(line.parse::<usize>().ok()? - 1)?, message.to_owned()))
        };
        let refused: BTreeMap<u64, String> = errors.lines().rev().filter_map(blamed).collect();
        assert!(!refused.is_empty(), "{errors}");
        seeds.retain(|seed| !refused.contains_key(seed));
        refused.iter().for_each(|(&seed, error)| println!("refused: {error}\n    {}", label(seed, edition)));
        self.refused.extend(refused);
        self.run(seeds, edition);
    }

    fn add(&mut self, mut findings: Findings) {
        findings.gaps.iter().for_each(|(label, gap)| println!("not modelled: {gap}\n    {label}"));
        findings.differences.iter().for_each(|(label, difference)| println!("differs {difference}\n    {label}"));
        self.findings.calls += findings.calls;
        self.findings.panics += findings.panics;
        self.findings.gaps.append(&mut findings.gaps);
        self.findings.differences.append(&mut findings.differences);
    }
}

fn chosen_seeds() -> Range<u64> {
    let Ok(written) = std::env::var("SEEDS") else { return 0..45 };
    let ends = written.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    ends.expect("SEEDS should be a range, such as 0..10000")
}

#[test]
fn programs_run_as_rustc_has_them() {
    oracle::on_large_stack(|| {
        let mut campaign = Campaign::default();
        for (remainder, edition) in (0..).zip(EDITIONS) {
            let seeds: Vec<u64> = chosen_seeds().filter(|seed| seed % EDITIONS.len() as u64 == remainder).collect();
            seeds.chunks(BATCH).for_each(|batch| campaign.run(batch.to_vec(), edition));
        }
        let Campaign { findings: Findings { calls, panics, differences, gaps, .. }, refused } = campaign;
        let (count, refused, gaps, differences) =
            (chosen_seeds().count(), refused.len(), gaps.len(), differences.len());
        println!("{count} programs: {refused} refused by rustc, {gaps} not modelled in full, {differences} differ");
        println!("{calls} calls were compared, of which {panics} panic");
        assert_eq!(differences, 0);
        assert!((refused + gaps) * 100 <= count * MOST_SKIPPED, "too many programs were skipped");
    });
}
