//! Checks every pair under fixtures/<group>/<case>/ against its `expect` file.
//!
//! That has a line `FUNCTION VERDICT` for each check. A line `flags: ...` sets the flags of the checks after it, and
//! `#` starts a comment. The variable `CASE` narrows the run to the folders whose path contains it.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::support::{equiv_in, root};

/// Generous, so that a slow machine gives the same verdicts.
const TIMEOUT: &str = "--timeout 120";

fn children(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// What is wrong with one case.
fn faults(case: &Path) -> Vec<String> {
    let [old, new] = ["old", "new"].map(|side| {
        let found = children(case).into_iter().find(|path| path.file_stem().is_some_and(|stem| stem == side));
        found.map(|path| path.file_name().unwrap().display().to_string()).unwrap_or_default()
    });
    let (mut flags, mut faults, mut checks) = ("", Vec::new(), 0);
    let expect = std::fs::read_to_string(case.join("expect")).unwrap_or_default();
    for line in expect.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(rest) = line.strip_prefix("flags:") {
            flags = rest;
            continue;
        }
        let (function, verdict) = line.rsplit_once(' ').unwrap_or((line, "a verdict"));
        let timeout = if flags.contains("--timeout") { "" } else { TIMEOUT };
        let done = equiv_in(case, &format!("check {old} {new} --fn '{}' {flags} {timeout}", function.trim()));
        let code = [("equivalent", 0), ("different", 1), ("unknown", 3)].iter().find(|(word, _)| *word == verdict);
        if code.is_none_or(|(_, code)| done.code != Some(*code)) || done.out.contains("internal error") {
            faults.push(format!("{}: expected {line}{flags}\n{}{}", case.display(), done.out, done.err));
        }
        checks += 1;
    }
    faults.extend((checks == 0).then(|| format!("{}: its `expect` file names no function", case.display())));
    faults
}

#[test]
fn every_pair_gets_its_verdict() {
    let wanted = std::env::var("CASE").unwrap_or_default();
    let cases = children(&root().join("fixtures")).into_iter().flat_map(|group| children(&group));
    let cases: Vec<PathBuf> = cases.filter(|case| case.is_dir() && case.to_string_lossy().contains(&wanted)).collect();
    assert!(!cases.is_empty(), "no case matches");
    let (pending, found) = (Mutex::new(cases.iter()), Mutex::new(Vec::new()));
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                for case in std::iter::from_fn(|| pending.lock().unwrap().next()) {
                    let faults = faults(case);
                    found.lock().unwrap().extend(faults);
                }
            });
        }
    });
    let found = found.into_inner().unwrap();
    assert!(found.is_empty(), "{} checks failed:\n\n{}", found.len(), found.join("\n"));
}
