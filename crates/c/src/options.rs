//! How a file is to be preprocessed, from flags or from a project's `compile_commands.json`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::Error;

/// The settings that a C file is read under.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Folders to search for headers, as with `-I`.
    pub include_dirs: Vec<PathBuf>,
    /// Macros, each `NAME` or `NAME=VALUE`, as with `-D`.
    pub defines: Vec<String>,
    /// The language standard, as with `-std=`. The default is `gnu17`.
    pub standard: Option<String>,
    /// Preconditions: C expressions over a function's parameters. They may use the file's macros.
    pub assumptions: Vec<String>,
    /// How long each run of the compiler may take.
    pub timeout: Option<std::time::Duration>,
    /// Headers to read before the file, as with `-include`.
    pub(crate) forced_includes: Vec<PathBuf>,
    pub(crate) dialect: Dialect,
}

/// The rest is not read, so that a device cannot exhaust memory.
const MAX_DATABASE_BYTES: u64 = 256 << 20;

/// The starts of the flags that give C another meaning than the one that is modelled.
const UNMODELLED_FLAGS: &str = "-funsigned-char -fno-signed-char -funsigned-bitfields -fno-signed-bitfields -fshort- \
    -fpack-struct -fsso-struct -fsingle-precision-constant -ftrapv -fno-delete-null-pointer-checks -mms-bitfields \
    -m16 -m32 -mx32 -mfpmath=387 -mbig-endian -imacros";

/// What a compiler's flags say that the code means.
#[derive(Clone, Debug, Default, Hash)]
pub(crate) struct Dialect {
    /// Signed overflow is defined.
    pub wraps: bool,
    pub unmodelled: Option<String>,
}

impl Dialect {
    fn add(&mut self, flag: &str) {
        match flag {
            "-fwrapv" | "-fno-strict-overflow" => self.wraps = true,
            "-fno-wrapv" | "-fstrict-overflow" => self.wraps = false,
            _ if UNMODELLED_FLAGS.split(' ').any(|start| flag.starts_with(start)) => {
                self.unmodelled = Some(flag.into())
            }
            _ => {}
        }
    }
}

/// One entry of a compilation database.
#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

impl Options {
    /// Adds the include paths, defines, standard and dialect that the compilation database `database` gives for `source`.
    ///
    /// The entry whose path has the longest tail in common with `source` is used, so that a copy of a file gets the
    /// flags of its original. Nothing in the database is run, and all other flags are left out.
    pub fn add_compile_commands(&mut self, database: &Path, source: &Path) -> Result<(), Error> {
        let name = database.display();
        let mut text = Vec::new();
        File::open(database)
            .and_then(|file| file.take(MAX_DATABASE_BYTES).read_to_end(&mut text))
            .map_err(|e| Error::new(format!("cannot read {name}: {e}")))?;
        let entries: Vec<Entry> = serde_json::from_slice(&crate::encoding::to_byte_encoding(&text))
            .map_err(|e| Error::new(format!("{name} is not a compilation database: {e}")))?;
        let base = database.parent().unwrap_or(Path::new(""));
        let wanted = resolve(source);
        let likeness = |entry: &Entry| common_tail(&resolve(&base.join(&entry.directory).join(&entry.file)), &wanted);
        let Some(entry) = entries.iter().rev().max_by_key(|e| likeness(e)).filter(|e| likeness(e) > 0) else {
            return Err(Error::new(format!("{name} has no entry for {}", source.display()))
                .with_help("pass the file's include paths and macros with -I and -D"));
        };
        let words = entry.arguments.clone().or_else(|| shlex::split(entry.command.as_deref()?));
        let words = words.ok_or_else(|| Error::new(format!("{name} has no command for {}", source.display())))?;
        self.add_flags(&words, &base.join(&entry.directory));
        Ok(())
    }

    fn add_flags(&mut self, words: &[String], directory: &Path) {
        let mut defines: Vec<String> = Vec::new();
        let mut words = words.iter().skip(1).map(String::as_str);
        while let Some(word) = words.next() {
            self.dialect.add(word);
            let flags = ["-I", "-include", "-isystem", "-iquote", "-idirafter", "-D", "-U", "-std="];
            let Some((flag, joined)) = flags.iter().find_map(|f| Some((*f, word.strip_prefix(f)?))) else { continue };
            let Some(value) = Some(joined).filter(|v| !v.is_empty()).or_else(|| words.next()) else { break };
            match flag {
                "-D" => defines.push(value.to_owned()),
                "-U" => defines.retain(|define| define.split('=').next() != Some(value)),
                "-include" if value == "-pch" => {}
                // The compiler looks in its working folder first, and then along the include path.
                "-include" if directory.join(value).is_file() => {
                    self.forced_includes.push(resolve(&directory.join(value)))
                }
                "-include" => self.forced_includes.push(value.into()),
                "-std=" => self.standard = Some(value.to_owned()),
                _ => self.include_dirs.push(directory.join(value)),
            }
        }
        // The last definition wins, and the caller's own should.
        self.defines.splice(0..0, defines);
    }
}

fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

fn common_tail(a: &Path, b: &Path) -> usize {
    a.components().rev().zip(b.components().rev()).take_while(|(a, b)| a == b).count()
}
