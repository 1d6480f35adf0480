//! `equiv check`: two files, two functions of one file, or two folders.

use std::path::Path;
use std::sync::Arc;

use crate::args::{Check, Sides};
use crate::compare::{Comparer, Judged};
use crate::config::{Config, Settings};
use crate::error::{Error, Result};
use crate::frontend::{self, Frontend, Loader};
use crate::input::{self, Language};
use crate::jobs::Jobs;
use crate::outcome::Findings;
use crate::pairing::{self, Pair, Pairing};
use crate::project::{Project, Tree};

pub fn run(args: &Check) -> Result<Findings> {
    let settings = Settings::new(args.flags.clone(), Config::find(&args.flags)?);
    let jobs = Jobs::new(args.flags.jobs, args.output.quiet);
    if let (old, Some(new)) = (&args.sides.old, &args.sides.new)
        && old.is_dir()
        && new.is_dir()
    {
        return folders([old, new], &settings, &jobs);
    }
    let files = Files::load(&args.sides, &settings)?;
    let comparer = Comparer::new(files.frontends.each_ref(), &settings);
    let (pairs, mut findings) = files.pair(&settings)?;
    let judged = jobs.map(&pairs, |&pair| comparer.title(pair), |&pair| comparer.judge(comparer.prepare(pair)?));
    let mut judged: Vec<Judged> = judged.into_iter().collect::<Result<_>>()?;
    if settings.flags.functions.is_empty() && settings.flags.shard.is_none() {
        comparer.note_proved_callers(&mut judged, &pairs);
    }
    findings.results = judged.into_iter().map(|judged| judged.outcome).collect();
    Ok(findings)
}

fn folders(roots: [&Path; 2], settings: &Settings, jobs: &Jobs) -> Result<Findings> {
    let trees = [Tree::folder(roots[0])?, Tree::folder(roots[1])?].map(Arc::new);
    let homes = roots.iter().filter_map(|root| root.canonicalize().ok()).collect();
    let findings = Project { trees, homes, settings, jobs, paths: Vec::new(), lists_all: true }.compare()?;
    if findings.results.is_empty() && settings.flags.shard.is_none() {
        return Err(nothing_in_common(roots.map(|root| root.display().to_string())));
    }
    Ok(findings)
}

fn nothing_in_common([old, new]: [String; 2]) -> Error {
    Error::new(format!("nothing to compare: {old} and {new} have no function in common"))
        .with_help("pair functions of different names with --fn OLD=NEW")
}

/// Two loaded files, or one file loaded twice.
pub struct Files {
    pub frontends: [Frontend; 2],
    names: [String; 2],
    /// The pairs that are asked for, as `--fn` takes them; none for all.
    wanted: Vec<String>,
}

impl Files {
    pub fn load(sides: &Sides, settings: &Settings) -> Result<Self> {
        let wanted = &settings.flags.functions;
        let old = loader(&sides.old, sides.lang, sides.new.as_deref(), settings)?;
        let new = match &sides.new {
            Some(new) if *new == sides.old => old.clone(),
            Some(new) => loader(new, sides.lang, Some(&sides.old), settings)?,
            None if (!wanted.is_empty() || old.language == Language::Llvm)
                && wanted.iter().all(|names| names.contains('=')) =>
            {
                old.clone()
            }
            None => {
                return Err(Error::new(format!("nothing to compare {} with", old.name))
                    .with_help("name a second file, or two of its functions with --fn OLD=NEW"));
            }
        };
        let names = [old.name.clone(), new.name.clone()];
        let [old, new] = Frontend::load([old, new], settings.timeout());
        let (frontends, mut wanted) = ([old?, new?], wanted.clone());
        if sides.new.is_none() && wanted.is_empty() {
            wanted = frontend::llvm::sources_with_targets(&frontends[0].listing.items);
            if wanted.is_empty() {
                return Err(Error::new(format!("nothing to compare: {} has no `@src` and `@tgt`", names[0]))
                    .with_help("name a second file, or two of its functions with --fn OLD=NEW"));
            }
        }
        Ok(Self { frontends, names, wanted })
    }

    /// The pairs to check, and findings that hold the functions which only one side has.
    pub fn pair(&self, settings: &Settings) -> Result<(Vec<Pair>, Findings)> {
        let (flags, [old, new]) = (&settings.flags, &self.frontends);
        let mut pairing = Pairing::new([&old.listing.items, &new.listing.items], settings.renames());
        if old.language != new.language {
            pairing.by(|_, item| Some(item.name.clone()));
        }
        let mut findings = Findings { shard: flags.shard, ..Findings::new() };
        let mut pairs = pairing.select_all(&self.wanted, self.names.each_ref().map(String::as_str))?;
        if self.wanted.is_empty() {
            pairs.clone_from(&pairing.pairs);
            [findings.removed, findings.added] = [0, 1].map(|side| pairing.unpaired_paths(side, |_| true));
            findings.not_checked = crate::project::excluded_changes([&old.listing, &new.listing]);
        }
        if pairs.is_empty() {
            return Err(nothing_in_common(self.names.clone()));
        }
        pairs.retain(|pair| pairing::in_shard(flags.shard, &old.listing.items[pair[0]].path()));
        Ok((pairs, findings))
    }
}

/// Reads a file. One whose name does not tell its language is taken to be in that of `other`.
fn loader(path: &Path, chosen: Option<Language>, other: Option<&Path>, settings: &Settings) -> Result<Loader> {
    if path.is_dir() {
        return Err(Error::new(format!("{} is a folder", path.display()))
            .with_help("`equiv check` compares two files or two folders; `equiv explain` two files"));
    }
    let bytes = input::read_bytes(path)?;
    let inferred = || other.and_then(Language::of).filter(|_| path.extension().is_none());
    match chosen.or(Language::of(path)).or_else(inferred) {
        Some(Language::Rust) => Ok(frontend::rust::file(path, &bytes, settings)),
        Some(Language::C) => frontend::c::file(path, &bytes, settings),
        Some(Language::Llvm) => Ok(frontend::llvm::file(&path.display().to_string(), &bytes)),
        None => Err(Error::new(format!("cannot tell the language of {}", path.display()))
            .with_help("equiv reads .rs, .c, .h and .ll files; for another name, pass --lang rust, c or llvm")),
    }
}
