//! Reads revisions from git's objects.
//!
//! Only plumbing that lists and prints objects is run: none of it applies filters, text conversions or hooks, and the
//! file-system monitor and fetching on demand are turned off. So nothing that a repository configures is executed.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

use super::tree::{Entry, Tree};
use crate::error::{Error, Result};
use crate::input::MAX_SOURCE_BYTES;

const DEEPEN: &str = "deepen it with `git fetch --deepen=50` or `git fetch --unshallow`; \
                      in GitHub Actions, give actions/checkout `fetch-depth: 0`";

fn git(args: &[&str]) -> Command {
    let mut command = Command::new("git");
    command.args(["--no-pager", "-c", "core.fsmonitor=false"]).args(args);
    command.env("GIT_OPTIONAL_LOCKS", "0").env("GIT_NO_LAZY_FETCH", "1").env("GIT_ALLOW_PROTOCOL", "none");
    command.stdin(Stdio::null());
    command
}

fn cannot_run(cause: std::io::Error) -> Error {
    Error::io("run git", &cause).with_help("equiv diff needs git on the PATH; `equiv check OLD_DIR NEW_DIR` does not")
}

/// What git prints, or its complaint.
fn ask(args: &[&str]) -> Result<String> {
    let output = git(args).output().map_err(cannot_run)?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim_end_matches('\n').to_owned();
    if output.status.success() {
        return Ok(text(&output.stdout));
    }
    Err(Error::new(format!("git: {}", text(&output.stderr).trim_start_matches("fatal: "))))
}

/// The repository around the current folder.
pub struct Repository {
    /// The top of the work tree, if there is one.
    pub top: Option<PathBuf>,
    /// The current folder, from the top.
    pub prefix: String,
    shallow: bool,
    objects: Arc<Objects>,
}

impl Repository {
    pub fn open() -> Result<Self> {
        let facts = ask(&["rev-parse", "--is-shallow-repository", "--is-inside-work-tree", "--show-prefix"])?;
        let mut facts = facts.splitn(3, '\n');
        let (shallow, has_work_tree) = (facts.next() == Some("true"), facts.next() == Some("true"));
        let prefix = facts.next().unwrap_or_default().to_owned();
        let top = Path::new(".").join("../".repeat(prefix.matches('/').count())).canonicalize().ok();
        Ok(Self { top: top.filter(|_| has_work_tree), prefix, shallow, objects: Arc::new(Objects::open()?) })
    }

    /// The id of the object that a revision names.
    pub fn resolve(&self, revision: &str) -> Result<String> {
        ask(&["rev-parse", "--verify", "--quiet", "--end-of-options", revision])
            .and_then(|id| ask(&["cat-file", "-e", &id]).map(|_| id))
            .map_err(|_| self.lacking(format!("there is no revision `{revision}`")))
    }

    pub fn merge_base(&self, left: &str, right: &str) -> Result<String> {
        ask(&["merge-base", &self.resolve(left)?, &self.resolve(right)?])
            .map_err(|_| self.lacking(format!("`{left}` and `{right}` have no common ancestor")))
    }

    fn lacking(&self, what: String) -> Error {
        if self.shallow { Error::new(what + " in this shallow clone").with_help(DEEPEN) } else { Error::new(what) }
    }

    /// The files of a commit or tree.
    pub fn commit(&self, id: &str) -> Result<Tree> {
        let listing = ask(&["ls-tree", "-r", "-z", "--full-tree", id])?;
        Ok(records(&listing)
            .filter_map(|(fields, path)| Some((path, self.entry(fields.first()?, fields.get(2)?)?)))
            .collect())
    }

    /// The files that are staged.
    pub fn index(&self) -> Result<Tree> {
        self.work_tree_top()?;
        let listing = ask(&["ls-files", "-z", "--stage", "--full-name", "--", ":/"])?;
        if let Some((_, path)) = records(&listing).find(|(fields, _)| fields.get(2) != Some(&"0")) {
            return Err(
                Error::new(format!("{path} has a merge conflict")).with_help("resolve it, and stage the result")
            );
        }
        Ok(records(&listing)
            .filter_map(|(fields, path)| Some((path, self.entry(fields.first()?, fields.get(1)?)?)))
            .collect())
    }

    /// The files on disk that git tracks or does not ignore. Those that a sparse checkout omits come from the index.
    pub fn work_tree(&self) -> Result<Tree> {
        let top = self.work_tree_top()?;
        let disk = Entry::Disk(top.into());
        let tracked = ask(&["ls-files", "-z", "-t", "--stage", "--full-name", "--", ":/"])?;
        let tracked = records(&tracked).filter_map(|(fields, path)| match fields[..] {
            ["S", mode, id, _] => Some((path, self.entry(mode, id)?)),
            _ => top.join(&path).is_file().then(|| (path, disk.clone())),
        });
        let others = ask(&["ls-files", "-z", "--others", "--exclude-standard", "--full-name", "--", ":/"])?;
        Ok(tracked.chain(others.split_terminator('\0').map(|path| (path.to_owned(), disk.clone()))).collect())
    }

    fn work_tree_top(&self) -> Result<&Path> {
        let bare =
            || Error::new("this repository has no work tree").with_help("name two revisions: equiv diff HEAD^ HEAD");
        self.top.as_deref().ok_or_else(bare)
    }

    /// Submodules have no entry.
    fn entry(&self, mode: &str, id: &str) -> Option<Entry> {
        match mode {
            "120000" => Some(Entry::Link(self.objects.clone(), id.into())),
            _ => mode.starts_with("100").then(|| Entry::Blob(self.objects.clone(), id.into())),
        }
    }
}

/// The fields and the path of each `field field<tab>path<nul>`.
fn records(listing: &str) -> impl Iterator<Item = (Vec<&str>, String)> {
    let records = listing.split('\0').filter_map(|record| record.split_once('\t'));
    records.map(|(fields, path)| (fields.split(' ').collect(), path.to_owned()))
}

/// One `git cat-file --batch`, which serves every read. It ends when its input is closed.
#[derive(Debug)]
pub struct Objects {
    pipes: Mutex<(ChildStdin, BufReader<ChildStdout>)>,
}

impl Objects {
    fn open() -> Result<Self> {
        let mut command = git(&["cat-file", "--batch"]);
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let Child { stdin: Some(requests), stdout: Some(answers), .. } = child.map_err(cannot_run)? else {
            return Err(Error::new("cannot talk to git"));
        };
        Ok(Self { pipes: Mutex::new((requests, BufReader::new(answers))) })
    }

    /// The bytes of the object `id`, which holds the file `path`.
    pub fn read(&self, id: &str, path: &str) -> Result<Vec<u8>> {
        crate::meter::without_stopping(|| self.request(id, path))
    }

    fn request(&self, id: &str, path: &str) -> Result<Vec<u8>> {
        let missing = || {
            Error::new(format!("the repository lacks the contents of {path} (object {id})"))
                .with_help("equiv never fetches; in a partial clone, run `git diff` on the same revisions first")
        };
        let (requests, answers) = &mut *self.pipes.lock().unwrap_or_else(PoisonError::into_inner);
        let mut header = String::new();
        writeln!(requests, "{id}").and_then(|()| answers.read_line(&mut header)).map_err(|_| missing())?;
        let size: u64 = header.split_whitespace().nth(2).and_then(|size| size.parse().ok()).ok_or_else(missing)?;
        // A line feed follows the contents.
        let (mut contents, mut bytes) = (answers.take(size + 1), Vec::new());
        if size > MAX_SOURCE_BYTES {
            std::io::copy(&mut contents, &mut std::io::sink()).map_err(|_| missing())?;
            return Err(crate::input::too_large(Path::new(path)));
        }
        contents.read_to_end(&mut bytes).ok().filter(|&length| length as u64 > size).ok_or_else(missing)?;
        bytes.pop();
        Ok(bytes)
    }
}
