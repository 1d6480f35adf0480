//! The files in which two versions of a project differ, as far as its code can depend on them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::data;
use super::tree::{self, Tree};
use crate::error::Result;

pub struct Changes {
    /// The sources, manifests and included data that differ.
    pub files: Arc<BTreeSet<String>>,
    /// Those, and the sources that include them; or every file, if all functions are to be listed.
    pub concerned: BTreeSet<String>,
    /// Each data file that a source may include, with those sources.
    pub data: BTreeMap<String, Vec<String>>,
}

impl Changes {
    pub fn between([old, new]: &[Arc<Tree>; 2], lists_all: bool) -> Result<Self> {
        let every: BTreeSet<&str> = old.paths().chain(new.paths()).collect();
        let doubtful = || every.iter().copied().filter(|path| !old.shares(new, path));
        // The scan reads every source, and is needless while only Rust has changed.
        let is_all_rust = doubtful().all(|path| path.ends_with(".rs")) && !lists_all;
        let data = if is_all_rust { BTreeMap::new() } else { data::included(new)? };
        let mut files = BTreeSet::new();
        for path in doubtful() {
            let differs = match path {
                // What is too large to read may differ.
                _ if data.contains_key(path) => !matches!((old.read(path), new.read(path)), (Ok(a), Ok(b)) if a == b),
                _ => tree::is_source(path) && old.text(path)? != new.text(path)?,
            };
            files.extend(differs.then(|| path.to_owned()));
        }
        let users = files.iter().filter_map(|path| data.get(path)).flatten();
        let mut concerned: BTreeSet<String> = files.iter().chain(users).cloned().collect();
        concerned.extend(every.into_iter().filter(|_| lists_all).map(str::to_owned));
        Ok(Self { files: files.into(), concerned, data })
    }
}
