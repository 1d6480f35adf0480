//! Compares two versions of a project: finds the crates and C files that changed, and surveys each.

mod cargo;
mod changes;
mod data;
mod git;
mod impact;
mod left_out;
mod survey;
mod tree;
mod units;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

pub use git::Repository;
pub use left_out::excluded_changes;
pub use tree::{Tree, is_within, join};

use crate::compare::Comparer;
use crate::config::Settings;
use crate::error::{Error, Result};
use crate::frontend::{Frontend, Item};
use crate::jobs::Jobs;
use crate::outcome::{Findings, Outcome, Unchecked, Verdict};
use crate::pairing::{self, Pair, Pairing};
use changes::Changes;
use survey::Survey;
use units::Unit;

/// Two versions of a project, and what to compare in them.
pub struct Project<'a> {
    pub trees: [Arc<Tree>; 2],
    /// The folders on disk that the trees stand for; an include path under one is taken from each tree.
    pub homes: Vec<PathBuf>,
    pub settings: &'a Settings,
    pub jobs: &'a Jobs,
    /// The files and folders whose functions are wanted; all, if empty.
    pub paths: Vec<String>,
    /// Whether unchanged functions are listed too.
    pub lists_all: bool,
}

/// A comparison under way.
#[derive(Default)]
struct Progress {
    findings: Findings,
    /// For each side: the programs with functions that found no partner in their own unit, and those functions.
    strays: [Vec<(Frontend, Vec<usize>)>; 2],
    /// Each package with the names in it that have changed and are not proved harmless.
    doubts: Vec<(String, BTreeSet<String>)>,
    /// The files that some unit has read.
    read: BTreeSet<Arc<str>>,
    /// The values of `--fn` that have selected something.
    matched: BTreeSet<String>,
    /// Why each other value has not.
    complaints: Vec<(String, Error)>,
}

impl Project<'_> {
    pub fn compare(&self) -> Result<Findings> {
        let changes = Changes::between(&self.trees, self.lists_all)?;
        let mut progress = Progress {
            findings: Findings { shard: self.settings.flags.shard, ..Findings::new() },
            ..Progress::default()
        };
        let (units, _headers) = units::find(self, &changes)?;
        for unit in &units {
            self.compare_unit(unit, &mut progress)?;
        }
        self.compare_strays(&mut progress)?;
        self.require_matches(&progress)?;
        let Progress { mut findings, read, .. } = progress;
        findings.not_checked.extend(left_out::unread(&self.trees, &changes, &read)?);
        findings.not_checked.retain(|unchecked| self.wants_unchecked(unchecked));
        findings.not_checked.sort_by(|a, b| (&a.file, &a.reason, &a.name).cmp(&(&b.file, &b.reason, &b.name)));
        findings.not_checked.dedup();
        findings.results.sort_by(|a, b| (&a.file, a.line, &a.name).cmp(&(&b.file, b.line, &b.name)));
        Ok(findings)
    }

    fn compare_unit(&self, unit: &Unit, progress: &mut Progress) -> Result<()> {
        let doubts = progress.doubts.iter().filter(|(package, _)| unit.dependencies.contains(package));
        let imported: BTreeSet<String> = doubts.flat_map(|(_, names)| names).cloned().collect();
        let flags = &self.settings.flags;
        let is_done =
            !flags.functions.is_empty() && flags.functions.iter().all(|wanted| progress.matched.contains(wanted));
        if !unit.changed && (imported.is_empty() || is_done) {
            return Ok(());
        }
        let frontends = match Frontend::load(unit.loaders.clone(), self.settings.timeout() * 3) {
            [Ok(old), Ok(new)] => [old, new],
            [_, Err(error)] | [Err(error), _] => return self.unreadable(unit, error, progress),
        };
        let listings = frontends.each_ref().map(|frontend| &frontend.listing);
        progress.read.extend(listings.iter().flat_map(|listing| &listing.files).map(|file| file.name.clone()));
        progress.read.extend(listings.iter().flat_map(|listing| &listing.included).map(|path| path.as_str().into()));
        let mut pairing = Pairing::new(listings.map(|listing| &listing.items[..]), self.settings.renames());
        pair_moved(&mut pairing);
        let outcomes = self.survey(frontends.each_ref(), &pairing, &imported, unit.changes_meaning, progress)?;
        progress.findings.not_checked.extend(left_out::changes(unit, listings, &outcomes));
        let unproved = outcomes.iter().filter(|outcome| outcome.verdict != Verdict::Equivalent);
        let names = unproved.filter_map(|outcome| outcome.name.rsplit("::").next()).map(str::to_owned);
        // What was not selected has no verdict, so then any public function may differ.
        let is_partial = flags.shard.is_some() || !flags.functions.is_empty() || !self.paths.is_empty();
        let public =
            listings[1].items.iter().filter(|item| is_partial && item.public).map(|item| item.last_name().to_owned());
        let doubts = names.chain(public).chain(impact::changed_declarations(listings)).chain(imported);
        progress.doubts.push((unit.package.clone(), doubts.collect()));
        progress.findings.results.extend(outcomes);
        let unpaired = pairing.unpaired;
        for ((strays, frontend), unpaired) in progress.strays.iter_mut().zip(frontends).zip(unpaired) {
            strays.extend((!unpaired.is_empty()).then_some((frontend, unpaired)));
        }
        Ok(())
    }

    /// Invalid Rust stops the comparison. A C file may only lack its build's flags, which should not hide the rest.
    fn unreadable(&self, unit: &Unit, error: Error, progress: &mut Progress) -> Result<()> {
        let (file, reason) = (unit.root.clone(), format!("cannot be read on its own: {error}"));
        progress.read.insert(file.as_str().into());
        if unit.rust.is_some() {
            return Err(error);
        } else if !file.to_ascii_lowercase().ends_with(".c") {
            progress.findings.not_checked.push(Unchecked { file, name: None, reason });
        } else if self.wants_file(&file) && pairing::in_shard(self.settings.flags.shard, &file) {
            let locations = error.place.into_iter().map(|place| *place).collect();
            let outcome = Outcome {
                name: file.clone(),
                file,
                line: 1,
                reason: Some(reason),
                help: error.help,
                locations,
                ..Outcome::default()
            };
            progress.findings.results.push(outcome.accepted_under(self.settings.unknown(), None));
        }
        Ok(())
    }

    fn survey(
        &self,
        frontends: [&Frontend; 2],
        pairing: &Pairing,
        imported: &BTreeSet<String>,
        suspects_all: bool,
        progress: &mut Progress,
    ) -> Result<Vec<Outcome>> {
        let flags = &self.settings.flags;
        let mut selected: BTreeSet<Pair> =
            pairing.pairs.iter().copied().filter(|_| flags.functions.is_empty()).collect();
        for wanted in &flags.functions {
            match pairing.select(wanted) {
                found if found.is_empty() => progress
                    .complaints
                    .push((wanted.clone(), pairing.complaint(wanted, ["the old side", "the new side"]))),
                found => {
                    progress.matched.insert(wanted.clone());
                    selected.extend(found);
                }
            }
        }
        let pairs: Vec<Pair> =
            selected.iter().chain(&pairing.pairs).copied().collect::<BTreeSet<_>>().into_iter().collect();
        selected.retain(|pair| {
            let [old, new] = [0, 1].map(|side| &frontends[side].listing.items[pair[side]]);
            (self.wants_file(&old.source.name) || self.wants_file(&new.source.name))
                && pairing::in_shard(flags.shard, &old.path())
        });
        let comparer = &Comparer::new(frontends, self.settings).in_project();
        Survey {
            comparer,
            jobs: self.jobs,
            pairs: &pairs,
            selected: &selected,
            is_by_name: !flags.functions.is_empty(),
            lists_all: self.lists_all,
            imported,
            suspects_all,
        }
        .run()
    }

    /// Pairs the functions that moved between units, and lists the rest as added or removed.
    fn compare_strays(&self, progress: &mut Progress) -> Result<()> {
        let [mut removed, mut added] = std::mem::take(&mut progress.strays);
        for (old, gone) in &mut removed {
            for (new, come) in added.iter_mut().filter(|(new, _)| new.language == old.language) {
                let mut pairing =
                    Pairing::among([&old.listing.items, &new.listing.items], [gone.clone(), come.clone()]);
                pair_moved(&mut pairing);
                if !pairing.pairs.is_empty() {
                    let outcomes = self.survey([old, new], &pairing, &BTreeSet::new(), false, progress)?;
                    progress.findings.results.extend(outcomes);
                    [*gone, *come] = pairing.unpaired;
                }
            }
        }
        [progress.findings.removed, progress.findings.added] = [removed, added].map(|strays| {
            let wanted =
                strays.iter().flat_map(|(frontend, unpaired)| unpaired.iter().map(|&at| (&frontend.listing.items, at)));
            wanted.filter(|(items, at)| self.wants(&items[*at])).map(|(items, at)| pairing::title(items, at)).collect()
        });
        Ok(())
    }

    /// A function that did not change may be in no unit, so a name is refused only if no source spells it.
    fn require_matches(&self, progress: &Progress) -> Result<()> {
        for wanted in self.settings.flags.functions.iter().filter(|wanted| !progress.matched.contains(*wanted)) {
            let last = wanted.rsplit([':', '=']).next().unwrap_or(wanted);
            let defines = |text: String| ["(", "<", " ("].iter().any(|after| text.contains(&format!(" {last}{after}")));
            let spells = |tree: &Arc<Tree>| {
                tree.paths()
                    .filter(|path| tree::is_code(path))
                    .any(|path| tree.text(path).ok().flatten().is_some_and(defines))
            };
            if self.lists_all || !self.trees.iter().any(spells) {
                let complaint =
                    progress.complaints.iter().find(|(name, _)| name == wanted).map(|(_, error)| error.clone());
                return Err(complaint.unwrap_or_else(|| Error::new(format!("there is no function `{wanted}`"))));
            }
        }
        Ok(())
    }

    fn wants_file(&self, file: &str) -> bool {
        self.paths.is_empty() || self.paths.iter().any(|path| is_within(file, path))
    }

    fn wants(&self, item: &Item) -> bool {
        let functions = &self.settings.flags.functions;
        self.wants_file(&item.source.name)
            && (functions.is_empty() || functions.iter().any(|wanted| item.is_named(wanted)))
    }

    fn wants_unchecked(&self, Unchecked { file, name, .. }: &Unchecked) -> bool {
        let functions = &self.settings.flags.functions;
        let is_named =
            |wanted: &String| name.as_ref().is_none_or(|name| format!("::{name}").ends_with(&format!("::{wanted}")));
        self.wants_file(file) && (functions.is_empty() || functions.iter().any(is_named))
    }
}

/// Pairs what moved to another module, and then what was only renamed.
fn pair_moved(pairing: &mut Pairing) {
    pairing.by(|_, item| Some((item.name.clone(), item.qualifier.clone())));
    pairing.by(|_, item| {
        let (_, rest) = item
            .text()
            .split_once(&format!("{}(", item.last_name()))
            .or(item.text().split_once(&format!("{}<", item.last_name())))?;
        Some(rest.replace(&format!("{}(", item.last_name()), "(").split_whitespace().collect::<String>())
    });
}
