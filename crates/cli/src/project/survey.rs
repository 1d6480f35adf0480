//! Checks what a change to one crate or C file may affect, working outwards from the functions that were edited.
//!
//! A function that is proved equivalent stops there. One that is not puts its users under suspicion.

use std::collections::{BTreeMap, BTreeSet};

use equiv_check::Version;
use equiv_ir::Function;

use super::impact::{Impact, Suspicion};
use crate::compare::{Comparer, Judged};
use crate::error::Result;
use crate::frontend::{Item, is_blind};
use crate::input::Language;
use crate::jobs::Jobs;
use crate::outcome::{Outcome, Verdict};
use crate::pairing::Pair;

/// What came of looking at a suspect.
enum Finding {
    /// It lowers to the same code as before. Its reach includes these items, which equiv cannot wholly read.
    Unaffected {
        blind: Vec<usize>,
    },
    /// It is affected, and outside the selection.
    Skipped,
    Judged(Box<Judged>),
}

pub struct Survey<'a> {
    pub comparer: &'a Comparer<'a>,
    pub jobs: &'a Jobs,
    pub pairs: &'a [Pair],
    /// The pairs that need verdicts.
    pub selected: &'a BTreeSet<Pair>,
    /// Whether they were picked by name.
    pub is_by_name: bool,
    /// Whether each of those is listed, even if it is unchanged.
    pub lists_all: bool,
    /// Names in other crates that have changed.
    pub imported: &'a BTreeSet<String>,
    /// Whether any function may have changed its meaning.
    pub suspects_all: bool,
}

impl Survey<'_> {
    /// The outcomes to list.
    pub fn run(&self) -> Result<Vec<Outcome>> {
        let [old, new] = self.comparer.listings();
        let mut impact = self.first_suspects();
        let edited: BTreeSet<Pair> = self.pairs.iter().copied().filter(|&pair| self.is_edited(pair)).collect();
        impact.suspects.extend(edited.iter().map(|pair| (pair[1], Suspicion::Edited)));
        let mut findings: BTreeMap<Pair, Finding> = BTreeMap::new();
        loop {
            let wave = self.next_wave(&impact.suspects, &findings);
            if wave.is_empty() {
                break;
            }
            // Only the edited functions are causes, so that the unknowns group under them.
            let known = edited.iter().filter_map(|pair| match findings.get(pair)? {
                Finding::Judged(judged) => Some((pair[1], &judged.outcome)),
                _ => None,
            });
            let known: BTreeMap<usize, &Outcome> = known.collect();
            let look = |&pair: &Pair| {
                let is_edited = edited.contains(&pair);
                self.look(pair, is_edited || findings.contains_key(&pair), (!is_edited).then_some(&known))
            };
            let found = self.jobs.map(&wave, |pair| new.items[pair[1]].path(), look);
            for (pair, finding) in wave.into_iter().zip(found) {
                let finding = finding?;
                match &finding {
                    Finding::Unaffected { .. } => {}
                    Finding::Judged(judged) if judged.holds_for_callers => drop(impact.suspects.remove(&pair[1])),
                    Finding::Judged(_) | Finding::Skipped => {
                        impact.spread_from(old, pair[0]);
                        impact.spread_from(new, pair[1]);
                    }
                }
                findings.insert(pair, finding);
            }
        }
        let is_whole = self.selected.len() == self.pairs.len();
        let judged = findings
            .into_values()
            .filter_map(|found| if let Finding::Judged(judged) = found { Some(*judged) } else { None });
        let mut judged: Vec<Judged> = judged.collect();
        if is_whole {
            self.comparer.note_proved_callers(&mut judged, self.pairs);
        }
        judged.retain(|judged| {
            self.lists_all || edited.contains(&judged.pair) || judged.outcome.verdict != Verdict::Equivalent
        });
        Ok(judged.into_iter().map(|judged| judged.outcome).collect())
    }

    fn first_suspects(&self) -> Impact<'_> {
        let [old, new] = self.comparer.listings();
        let mut impact = Impact::new(new);
        impact.start(old);
        self.imported.iter().for_each(|name| impact.spread_name(name));
        for (side, listing) in [old, new].into_iter().enumerate() {
            let paired: BTreeSet<usize> = self.pairs.iter().map(|pair| pair[side]).collect();
            (0..listing.items.len()).filter(|at| !paired.contains(at)).for_each(|at| impact.spread_from(listing, at));
        }
        for &[before, after] in self.pairs {
            if old.items[before].fingerprint != new.items[after].fingerprint {
                impact.suspects.insert(after, Suspicion::Named);
            } else if self.lists_all || self.suspects_all || self.comparer.language() == Language::C {
                // A C file has no outline, and is small enough to lower whole.
                impact.suspects.entry(after).or_insert(Suspicion::Nearby);
            }
        }
        // To look at a few functions costs less than to trace the change to them.
        for pair in self.selected.iter().filter(|_| self.is_by_name) {
            impact.suspects.entry(pair[1]).or_insert(Suspicion::Nearby);
        }
        impact
    }

    /// The suspects to look at next, the edited first. Those outside the selection wait, and matter only while some inside it may follow.
    fn next_wave(&self, suspects: &BTreeMap<usize, Suspicion>, findings: &BTreeMap<Pair, Finding>) -> Vec<Pair> {
        let is_due = |pair: &&Pair| match findings.get(*pair) {
            None => suspects.contains_key(&pair[1]),
            Some(Finding::Unaffected { blind }) => blind.iter().any(|at| suspects.get(at) >= Some(&Suspicion::Named)),
            Some(_) => false,
        };
        let (inside, outside): (Vec<Pair>, Vec<Pair>) =
            self.pairs.iter().filter(is_due).partition(|pair| self.selected.contains(*pair));
        let is_open = |pair| match findings.get(pair) {
            Some(Finding::Unaffected { blind }) => !blind.is_empty(),
            found => found.is_none(),
        };
        let mut wave = if inside.is_empty() && self.selected.iter().any(is_open) { outside } else { inside };
        let is_edited = |pair: &Pair| suspects.get(&pair[1]) == Some(&Suspicion::Edited);
        // Functions that were named each get the whole time, so nothing is gained by making some wait.
        if !self.is_by_name && wave.iter().any(is_edited) {
            wave.retain(is_edited);
        }
        wave
    }

    /// Checks a suspect, unless it is not `certain` to be affected and lowers to the same code on both sides.
    /// Unless it was edited, it comes with the verdicts that are `known`.
    fn look(&self, pair: Pair, certain: bool, known: Option<&BTreeMap<usize, &Outcome>>) -> Result<Finding> {
        let is_selected = self.selected.contains(&pair);
        if certain && !is_selected {
            return Ok(Finding::Skipped);
        }
        let prepared = self.comparer.prepare(pair)?;
        if let Ok([old, new]) = &prepared.lowered
            && !certain
            && !(self.lists_all && is_selected)
            && (prepared.is_same_source || same_code(old, new))
        {
            let blind = new.module.functions.values().filter(|function| !prepared.is_same_source && is_blind(function));
            let [_, listing] = self.comparer.listings();
            return Ok(Finding::Unaffected {
                blind: blind.flat_map(|function| listing.items_of(&new.module, function)).collect(),
            });
        }
        Ok(match known {
            _ if !is_selected => Finding::Skipped,
            Some(known) => Finding::Judged(Box::new(self.comparer.judge_dependent(prepared, known)?)),
            None => Finding::Judged(Box::new(self.comparer.judge(prepared)?)),
        })
    }

    /// Whether a function's own text changed, in the code that the configuration keeps.
    fn is_edited(&self, pair: Pair) -> bool {
        let listings = self.comparer.listings();
        let [old, new]: [&Item; 2] = [0, 1].map(|side| &listings[side].items[pair[side]]);
        if (&old.name, &old.module) != (&new.name, &new.module) {
            return true;
        }
        let expands_alike = old.fingerprint.is_some() && old.fingerprint == new.fingerprint;
        let is_rust = self.comparer.language() == Language::Rust;
        !(old.text() == new.text() || expands_alike || (is_rust && equiv_rust::same_tokens(old.text(), new.text())))
    }
}

/// Whether the two lowered to the same thing, but for where its source stands.
fn same_code(Version { module: old, .. }: &Version, Version { module: new, .. }: &Version) -> bool {
    let unplaced = |function: &Function| {
        let mut function = function.clone();
        function.span = None;
        for block in function.blocks.values_mut() {
            (block.span, block.loop_span) = (None, None);
            block.insts.iter_mut().for_each(|inst| inst.span = None);
        }
        function
    };
    old.types.iter().eq(new.types.iter())
        && (&old.externs, &old.globals) == (&new.externs, &new.globals)
        && old.functions.values().map(unplaced).eq(new.functions.values().map(unplaced))
}
