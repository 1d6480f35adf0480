//! `equiv diff`: turns revisions into two trees.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::args::Diff;
use crate::config::{self, Config, Settings};
use crate::error::{Error, Result};
use crate::jobs::Jobs;
use crate::outcome::Findings;
use crate::project::{self, Project, Repository, Tree};

pub fn run(args: &Diff) -> Result<Findings> {
    let repository = Repository::open()?;
    // As in git, `--` may be left out before a path that exists and names no revision.
    let is_path = |word: &String| Path::new(word).exists() && repository.resolve(word).is_err();
    let (revisions, paths) =
        args.revisions.split_at(args.revisions.iter().position(is_path).unwrap_or(args.revisions.len()));
    let trees = trees(&repository, revisions, args.staged)?.map(Arc::new);
    let paths = paths.iter().map(PathBuf::from).chain(args.paths.iter().cloned());
    let paths = paths.map(|path| in_tree(&repository, &trees, &path)).collect::<Result<_>>()?;
    let config = match (Config::find(&args.flags)?, &repository.top) {
        (None, None) => trees[1]
            .text(config::FILE_NAME)?
            .map(|text| Config::parse(config::FILE_NAME.as_ref(), &text))
            .transpose()?,
        (found, _) => found,
    };
    let (settings, jobs) = (&Settings::new(args.flags.clone(), config), &Jobs::new(args.flags.jobs, args.output.quiet));
    let home = repository.top.clone().or_else(|| Path::new(".").canonicalize().ok());
    Project { trees, homes: home.into_iter().collect(), settings, jobs, paths, lists_all: false }.compare()
}

fn trees(repository: &Repository, revisions: &[String], staged: bool) -> Result<[Tree; 2]> {
    let commit = |revision: &str| repository.commit(&repository.resolve(revision)?);
    let current = || if staged { repository.index() } else { repository.work_tree() };
    let too_many = || {
        let limit = if staged { "--staged takes at most one revision" } else { "there are more than two revisions" };
        Err(Error::new(limit).with_help("put `--` before paths"))
    };
    Ok(match revisions {
        // Before the first commit, everything is new.
        [] => [repository.resolve("HEAD").map_or(Ok(Tree::default()), |id| repository.commit(&id))?, current()?],
        [range] if staged && range.contains("..") => return too_many(),
        [range] if let Some([base, new]) = ends(range, "...") => {
            [repository.commit(&repository.merge_base(base, new)?)?, commit(new)?]
        }
        [range] if let Some([old, new]) = ends(range, "..") => [commit(old)?, commit(new)?],
        [old] => [commit(old)?, current()?],
        [old, new] if !staged => [commit(old)?, commit(new)?],
        _ => return too_many(),
    })
}

/// The ends of a range, of which a missing one is `HEAD`.
fn ends<'a>(range: &'a str, dots: &str) -> Option<[&'a str; 2]> {
    range.split_once(dots).map(|ends| <[&str; 2]>::from(ends).map(|end| if end.is_empty() { "HEAD" } else { end }))
}

/// A path filter, from the top of the repository.
fn in_tree(repository: &Repository, trees: &[Arc<Tree>; 2], path: &Path) -> Result<String> {
    let inside = match repository.top.as_ref().and_then(|top| path.strip_prefix(top).ok()) {
        Some(inside) => project::join("", inside),
        None => project::join(&repository.prefix, path),
    };
    if !trees.iter().flat_map(|tree| tree.paths()).any(|file| project::is_within(file, &inside)) {
        return Err(Error::new(format!("neither side has the path {}", path.display())));
    }
    Ok(inside)
}
