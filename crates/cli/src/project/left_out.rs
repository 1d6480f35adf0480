//! Finds the changes that no check covers, because the configuration leaves their code out.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use equiv_ir::Source;

use super::changes::Changes;
use super::tree::{self, Tree};
use super::units::Unit;
use crate::error::Result;
use crate::frontend::Listing;
use crate::input::Language;
use crate::outcome::{Outcome, Unchecked};

const BY_CFG: &str = "the current cfg leaves the change out; see --features, --all-features and --cfg";
const BY_MACROS: &str = "the change may be under an #if that is false; see -D";
const UNREAD: &str = "no library or binary includes it in the current cfg";
const UNFOLLOWED: &str = "it may be included by code that the cfg leaves out, or by a path that equiv cannot work out";

fn unchecked(file: &str, name: Option<String>, reason: &str) -> Unchecked {
    Unchecked { file: file.into(), name, reason: reason.into() }
}

/// The functions that `cfg` leaves out, and that one side lacks or spells differently.
pub fn excluded_changes(listings: [&Listing; 2]) -> Vec<Unchecked> {
    let text = |source: &'_ Source, range: &Range<usize>| source.text.get(range.clone()).unwrap_or_default().to_owned();
    let mut found = Vec::new();
    for [own, other] in [listings, [listings[1], listings[0]]] {
        for (path, source, range) in &own.excluded {
            let mut namesakes = other.excluded.iter().filter(|(name, ..)| name == path);
            let is_kept = namesakes.any(|(_, file, at)| equiv_rust::same_tokens(&text(source, range), &text(file, at)));
            let file = listings[1].excluded.iter().find(|(name, ..)| name == path).map_or(source, |(_, file, _)| file);
            let entry = unchecked(&file.name, Some(path.clone()), BY_CFG);
            found.extend((!is_kept && !found.contains(&entry)).then_some(entry));
        }
    }
    found
}

/// What changed in a unit's files and is left out. `listed` holds the unit's verdicts.
pub fn changes(unit: &Unit, listings: [&Listing; 2], listed: &[Outcome]) -> Vec<Unchecked> {
    let mut found = excluded_changes(listings);
    for new in listings[1].files.iter().filter(|file| tree::is_within(&file.name, tree::parent(&unit.root))) {
        let Some(old) = listings[0].files.iter().find(|old| old.name == new.name && old.text != new.text) else {
            continue;
        };
        let Some(config) = &unit.rust else {
            let is_silent = !listed.iter().any(|outcome| *outcome.file == *new.name);
            found.extend(
                (is_silent && changes_under_condition(&old.text, &new.text))
                    .then(|| unchecked(&new.name, None, BY_MACROS)),
            );
            continue;
        };
        let pieces = [old, new].map(|file| config.left_out(&file.text));
        let mut names = BTreeSet::new();
        for side in [0, 1] {
            let changed =
                pieces[side].iter().filter(|(_, hash)| pieces[1 - side].iter().all(|(_, other)| other != hash));
            for (bytes, _) in changed {
                let items = listings[side].items.iter().filter(|item| item.source.name == new.name);
                names.insert(items.rev().find(|item| item.range.contains(&bytes.start)).map(|item| item.path()));
            }
        }
        let is_reported = found.iter().any(|entry| *entry.file == *new.name);
        names.retain(|name| name.is_some() || !is_reported);
        found.extend(names.into_iter().map(|name| unchecked(&new.name, name, BY_CFG)));
    }
    found
}

/// Whether two C files differ in a line that stands between `#if` and `#endif`.
fn changes_under_condition(old: &str, new: &str) -> bool {
    fn conditional(text: &str) -> impl Iterator<Item = &str> {
        let mut depth = 0_usize;
        text.lines().map(str::trim).filter(move |line| {
            let directive = line.strip_prefix('#').unwrap_or_default().trim_start();
            depth = (depth + usize::from(directive.starts_with("if")))
                .saturating_sub(directive.starts_with("endif").into());
            depth > 0
        })
    }
    !conditional(old).eq(conditional(new))
}

/// The changed Rust files, and the changed data that Rust may include, which no crate has `read`.
pub fn unread(trees: &[Arc<Tree>; 2], changes: &Changes, read: &BTreeSet<Arc<str>>) -> Result<Vec<Unchecked>> {
    let is_rust = |path: &&String| Language::of(path.as_ref()) == Some(Language::Rust);
    let mut found = Vec::new();
    for path in changes.files.iter().filter(|path| !read.contains(path.as_str())) {
        if is_rust(&path) {
            let [old, new] = [trees[0].text(path)?, trees[1].text(path)?].map(Option::unwrap_or_default);
            found.extend((!equiv_rust::same_tokens(&old, &new)).then(|| unchecked(path, None, UNREAD)));
        } else if changes.data.get(path).is_some_and(|users| users.iter().any(|user| is_rust(&user))) {
            found.push(unchecked(path, None, UNFOLLOWED));
        }
    }
    Ok(found)
}
