//! `equiv report`: merges saved results.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::input;
use crate::outcome::{FORMAT, Findings, Place, Shard};

pub fn run(files: &[PathBuf]) -> Result<Findings> {
    let (mut merged, mut shards) = (Findings::new(), Vec::new());
    for file in files {
        let findings = read(file)?;
        shards.extend(findings.shard);
        merged.results.extend(findings.results);
        merged.added.extend(findings.added);
        merged.removed.extend(findings.removed);
        merged.not_checked.extend(findings.not_checked);
    }
    require_complete(&shards)?;
    merged.results.sort_by(|a, b| (&a.file, a.line, &a.name).cmp(&(&b.file, b.line, &b.name)));
    merged.not_checked.sort();
    merged.not_checked.dedup();
    for names in [&mut merged.added, &mut merged.removed] {
        names.sort();
        names.dedup();
    }
    Ok(merged)
}

fn read(file: &Path) -> Result<Findings> {
    let (name, text) = (file.display().to_string(), input::read_text(file)?);
    let findings: Findings = serde_json::from_str(&text).map_err(|fault| {
        Error::new(format!("{name} is not the JSON of equiv: {fault}")).at(Place::at(
            &name,
            &text,
            fault.line(),
            fault.column(),
        ))
    })?;
    if findings.format != FORMAT {
        return Err(Error::new(format!("{name} has format {}, and this equiv reads format {FORMAT}", findings.format)));
    }
    Ok(findings)
}

/// A missing shard could hide a difference.
fn require_complete(shards: &[Shard]) -> Result<()> {
    let Some(&Shard { count, .. }) = shards.first() else { return Ok(()) };
    let mut seen = BTreeSet::new();
    for shard in shards {
        if shard.count != count {
            return Err(Error::new(format!(
                "the shards are of different runs: one of {count}, one of {}",
                shard.count
            )));
        }
        if !seen.insert(shard.index) {
            return Err(Error::new(format!("shard {}/{count} is given twice", shard.index)));
        }
    }
    match (1..=count).find(|index| !seen.contains(index)) {
        Some(index) => Err(Error::new(format!("shard {index}/{count} is missing"))),
        None => Ok(()),
    }
}
