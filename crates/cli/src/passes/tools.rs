//! Runs `opt`, and the compilers that make IR of C and Rust.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::config::Settings;
use crate::error::{Error, Result};
use crate::input::{self, Language};

/// Distributions name each version's tools apart, as in `opt-19`.
const VERSIONS: std::ops::RangeInclusive<u32> = 15..=40;

pub struct Tools {
    opt: PathBuf,
}

fn on_path(name: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(name)).find(|path| path.is_file())
}

fn newest(tool: &str) -> Option<PathBuf> {
    let versioned = || VERSIONS.rev().find_map(|version| on_path(&format!("{tool}-{version}")));
    on_path(tool).filter(|plain| !is_too_old(plain)).or_else(versioned).or_else(|| on_path(tool))
}

fn is_too_old(tool: &Path) -> bool {
    let said = input::decode(&run(Command::new(tool).arg("--version"), b"").unwrap_or_default());
    let major = said.split_once("version ").and_then(|(_, rest)| rest.split('.').next()?.parse::<u32>().ok());
    major.is_some_and(|major| major < *VERSIONS.start())
}

impl Tools {
    pub fn find(opt: Option<&Path>) -> Result<Self> {
        let missing =
            || Error::new("cannot find LLVM's `opt`").with_help("install LLVM, or name the program with --opt");
        Ok(Self { opt: opt.map(Path::to_owned).or_else(|| newest("opt")).ok_or_else(missing)? })
    }

    /// The IR of a file, as it is before any pass.
    pub fn ir(&self, path: &Path, language: Language, settings: &Settings) -> Result<Vec<u8>> {
        let (source, build) = (input::normalise(&input::read_bytes(path)?), &settings.flags.build);
        let mut command;
        match language {
            Language::Llvm => return Ok(source),
            Language::C => {
                command = Command::new(self.clang()?);
                // equiv lets pointers of any types alias, and never fuses a multiplication with an addition.
                command.args(["-O2", "-Xclang", "-disable-llvm-passes", "-fno-strict-aliasing", "-ffp-contract=off"]);
                command.args(["-S", "-emit-llvm", "-fno-discard-value-names", "-w", "-o", "-", "-x", "c"]);
                command.arg("-iquote").arg(path.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new(".")));
                command.args(build.include.iter().flat_map(|folder| [OsStr::new("-I"), folder.as_os_str()]));
                command.args(build.define.iter().map(|define| format!("-D{define}")));
            }
            Language::Rust => {
                command = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
                command.args(["--emit=llvm-ir", "--crate-type=lib", "--edition=2024", "--cap-lints=allow", "-o", "-"]);
                command.args(["-Copt-level=2", "-Cno-prepopulate-passes", "-Cpanic=abort", "-Clink-dead-code"]);
                command.arg("-Ccodegen-units=1");
            }
        }
        run(command.arg("-"), &source)
    }

    /// The one that `CLANG` names, or else the one that comes with `opt`, whose IR that is sure to read.
    fn clang(&self) -> Result<PathBuf> {
        let suffix = self.opt.file_name().and_then(|name| name.to_str()?.strip_prefix("opt"));
        let sibling =
            suffix.map(|suffix| self.opt.with_file_name(format!("clang{suffix}"))).filter(|path| path.is_file());
        let found = std::env::var_os("CLANG").map(PathBuf::from).or(sibling).or_else(|| newest("clang"));
        found.ok_or_else(|| Error::new("cannot find `clang`").with_help("install it, or name it in the CLANG variable"))
    }

    /// Replaces each named pipeline, such as `default<O2>`, with its passes.
    pub fn expand(&self, passes: &str) -> Result<String> {
        if !["default<", "lto<", "lto-pre-link<"].iter().any(|name| passes.contains(name)) {
            return Ok(passes.into());
        }
        let printed = self.opt(&[&format!("-passes={passes}"), "-print-pipeline-passes", "-disable-output"], b"")?;
        Ok(input::decode(&printed).trim().into())
    }

    pub fn apply(&self, pipeline: &str, ir: &[u8]) -> Result<Vec<u8>> {
        self.opt(&[&format!("-passes={pipeline}"), "-S"], ir)
    }

    fn opt(&self, arguments: &[&str], ir: &[u8]) -> Result<Vec<u8>> {
        run(Command::new(&self.opt).args(arguments), ir)
    }
}

fn run(command: &mut Command, input: &[u8]) -> Result<Vec<u8>> {
    let program = command.get_program().to_string_lossy().into_owned();
    let failed = |cause| Error::io(format_args!("run {program}"), &cause);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(failed)?;
    let mut pipe = child.stdin.take();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || pipe.take().map(|mut pipe| pipe.write_all(input)));
        child.wait_with_output().map_err(failed)
    })?;
    if !output.status.success() {
        let said = input::decode(&output.stderr).lines().take(8).collect::<Vec<_>>().join("\n");
        return Err(Error::new(format!("{program} failed ({}): {said}", output.status)));
    }
    Ok(output.stdout)
}
