//! The system's C compiler, asked for two things: to preprocess, and whether code that equiv cannot read is valid.
//!
//! The source always arrives on standard input, so `__FILE__` is the same on both sides of a comparison.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

use crate::{Error, Location, Options, encoding, process};

/// What compilers call standard input in line markers and diagnostics.
const STANDARD_INPUT: &str = "<stdin>";

/// The name that preconditions have in line markers.
pub(crate) const ASSUMPTION_FILE: &str = "<assume>";

/// Starts the name of each function that wraps a precondition.
pub(crate) const ASSUMPTION_PREFIX: &str = "__equiv_assumption_";

/// A compiler, set up for one source file.
pub(crate) struct Compiler<'a> {
    pub path: &'a Path,
    pub options: &'a Options,
}

impl Compiler<'_> {
    /// Preprocesses `source`, with each precondition appended as a function that returns it.
    pub fn preprocess(&self, source: &[u8]) -> Result<String, Error> {
        let mut input = source.to_vec();
        for (index, assumption) in self.options.assumptions.iter().enumerate() {
            let wrapper = format!(
                "\n\n#include <limits.h>\n#ifndef NULL\n#define NULL ((void *)0)\n#endif\n\
                 int {ASSUMPTION_PREFIX}{index}(void) {{ return (\n#line 1 \"{ASSUMPTION_FILE}\"\n{assumption}\n); }}\n"
            );
            input.extend(wrapper.bytes());
        }
        Ok(encoding::to_lossless(&self.run("-E", &input)?.stdout))
    }

    /// Fails with the compiler's first error, if `source` is not valid C. A compiler that crashes has not said so.
    pub fn validate(&self, source: &[u8]) -> Result<(), Error> {
        self.run("-fsyntax-only", source).err().filter(|error| error.location.is_some()).map_or(Ok(()), Err)
    }

    /// The path of the file that the compiler calls `name`.
    pub fn resolve(&self, name: &str) -> PathBuf {
        match name {
            STANDARD_INPUT => self.path.to_owned(),
            _ if name.starts_with('<') => name.into(),
            _ => self.directory().join(name.trim_start_matches("./")),
        }
    }

    fn directory(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The compiler's program, and a command for it. No word of that may start with `@`, and nor may the value of an
    /// option: gcc would read more options from that file, and some load code.
    fn command(&self, mode: &str) -> (String, Command) {
        let variable = std::env::var("CC").unwrap_or_default();
        let whole = Path::new(&variable).is_file();
        let words: Vec<&str> = if whole { vec![&variable] } else { variable.split_whitespace().collect() };
        let program = Path::new(words.first().unwrap_or(&"cc"));
        let program = if program.components().count() > 1 { absolute(program) } else { program.into() };
        let mut command = process::limited(&program);
        command.args(words.iter().skip(1)).args([mode, "-w", "-ftabstop=1", "-x", "c"]);
        // A precompiled header is an image of the compiler's memory, and is loaded only in place of the first header.
        command.args(if cfg!(unix) { &["-include", "/dev/null"][..] } else { &[] });
        command.arg(format!("-std={}", self.options.standard.as_deref().unwrap_or("gnu17")));
        // Both make glibc declare plain functions in place of macros over its internals.
        command.args(["-D__NO_CTYPE", "-U_FORTIFY_SOURCE"]);
        for directory in &self.options.include_dirs {
            let mut flag = std::ffi::OsString::from("-I");
            flag.push(absolute(directory));
            command.arg(flag);
        }
        for header in &self.options.forced_includes {
            command.arg("-include").arg(Path::new(".").join(header));
        }
        command.args(self.options.defines.iter().map(|define| format!("-D{define}")));
        // Quoted includes of standard input are looked for in the current folder.
        if self.directory().is_dir() {
            command.current_dir(self.directory());
        }
        command.arg("-").env("LC_ALL", "C").env("SOURCE_DATE_EPOCH", "0");
        command.env_remove("DEPENDENCIES_OUTPUT").env_remove("SUNPRO_DEPENDENCIES");
        (program.display().to_string(), command)
    }

    fn run(&self, mode: &str, input: &[u8]) -> Result<Output, Error> {
        let is_name =
            |define: &&String| define.starts_with(|first: char| first.is_alphabetic() || "_$".contains(first));
        if let Some(define) = self.options.defines.iter().find(|define| !is_name(define)) {
            return Err(Error::new(format!("cannot define `{define}`: it does not start with a name")));
        }
        let (program, mut command) = self.command(mode);
        let failed = |cause: std::io::Error| match cause.kind() {
            ErrorKind::TimedOut | ErrorKind::FileTooLarge => {
                Error::new(format!("the C compiler was stopped on {}: {cause}", self.path.display()))
            }
            _ => Error::new(format!("cannot run the C compiler `{program}`: {cause}"))
                .with_help("equiv uses it to preprocess C: install gcc or clang, or name one in the CC variable"),
        };
        let output =
            process::output(&mut command, input, self.options.timeout.unwrap_or(Duration::MAX)).map_err(failed)?;
        if output.status.success() {
            return Ok(output);
        }
        let messages = encoding::to_readable(&output.stderr);
        Err(messages.lines().find_map(|line| self.diagnostic(line)).unwrap_or_else(|| {
            Error::new(format!("the C compiler `{program}` failed ({}): {}", output.status, messages.trim()))
        }))
    }

    /// Reads `file:line:column: error: message`.
    fn diagnostic(&self, line: &str) -> Option<Error> {
        let (position, message) = line.split_once(": fatal error: ").or_else(|| line.split_once(": error: "))?;
        let mut error = Error::new(message);
        if message.ends_with("No such file or directory") || message.ends_with("file not found") {
            error = error.with_help("name the header's folder with -I, or pass --compile-commands");
        }
        let number_at_end = |text: &str| {
            let (rest, number) = text.rsplit_once(':')?;
            Some((rest.to_owned(), number.parse::<u32>().ok()?))
        };
        error.location = number_at_end(position).map(|(rest, last)| match number_at_end(&rest) {
            Some((file, line)) => Location { file: self.resolve(&file), line, column: last },
            None => Location { file: self.resolve(&rest), line: last, column: 1 },
        });
        Some(error)
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}
