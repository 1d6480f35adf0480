//! Runs the binary, in the repository or in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const EQUIV: &str = env!("CARGO_BIN_EXE_equiv");

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// What a command did.
#[derive(Debug)]
pub struct Done {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Done {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        Self { code: status.code(), out: String::from_utf8(stdout).unwrap(), err: String::from_utf8(stderr).unwrap() }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }

    /// Each result, as `name verdict`.
    #[track_caller]
    pub fn verdicts(&self) -> Vec<String> {
        let line =
            |result: &Value| format!("{} {}", result["name"].as_str().unwrap(), result["verdict"].as_str().unwrap());
        self.json()["results"].as_array().unwrap().iter().map(line).collect()
    }

    /// Standard output, with each time replaced by a mark.
    pub fn timeless(&self) -> String {
        let timeless = |line: &str| match line.rsplit_once(", ") {
            Some((verdict, time)) if time.ends_with("s)") => format!("{verdict}, TIME)\n"),
            _ => format!("{line}\n"),
        };
        self.out.lines().map(timeless).collect()
    }
}

/// A command that nothing in the caller's environment affects.
pub fn command(program: impl AsRef<std::ffi::OsStr>, folder: &Path) -> Command {
    let mut command = Command::new(program);
    let inherited = std::env::vars_os().map(|(name, _)| name);
    for name in inherited
        .filter(|name| ["GIT", "CLICOLOR", "NO_COLOR"].iter().any(|start| name.to_string_lossy().starts_with(start)))
    {
        command.env_remove(name);
    }
    command.current_dir(folder).env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
    command
}

/// Runs equiv on arguments that are split as a shell splits them.
pub fn equiv_in(folder: &Path, arguments: &str) -> Done {
    Done::of(command(EQUIV, folder).args(shlex::split(arguments).unwrap()))
}

/// A folder that is removed after the test.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        files.iter().for_each(|(path, text)| scratch.write(path, text));
        scratch
    }

    pub fn path(&self, inside: &str) -> PathBuf {
        self.0.path().join(inside)
    }

    pub fn write(&self, inside: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(inside).parent().unwrap()).unwrap();
        std::fs::write(self.path(inside), contents).unwrap();
    }

    pub fn read(&self, inside: &str) -> String {
        std::fs::read_to_string(self.path(inside)).unwrap()
    }

    /// Replaces text that must be there.
    #[track_caller]
    pub fn edit(&self, inside: &str, from: &str, to: &str) {
        let text = self.read(inside);
        assert!(text.contains(from), "{inside} lacks {from}");
        self.write(inside, text.replace(from, to));
    }

    pub fn equiv(&self, arguments: &str) -> Done {
        equiv_in(self.0.path(), arguments)
    }

    /// A bash script, with equiv on the path.
    pub fn script(&self, script: &str) -> Command {
        let path = format!("{}:{}", Path::new(EQUIV).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut bash = command("bash", self.0.path());
        bash.args(["-e", "-c", script]).env("PATH", path);
        bash
    }

    pub fn shell(&self, script: &str) -> Done {
        Done::of(&mut self.script(script))
    }

    /// Commits every file, to a new repository if there is none.
    pub fn commit(&self) {
        self.shell(
            "git init -qb main; git add -A; git -c user.name=test -c user.email=test@example.com commit -qm change",
        )
        .exits(0);
    }
}
