//! Writes findings in each format.

mod github;
mod html;
mod human;
mod junit;
mod sarif;
mod wording;

use std::io::{ErrorKind, Write};

pub use human::{Detail, Human};
pub use wording::{certified, printable, shortened};

use crate::args::{Format, Output};
use crate::error::{Error, Result};
use crate::outcome::{Findings, Verdict};

/// Writes the findings to standard output, and returns the exit code. `detail` applies unless a flag sets it.
pub fn write(mut findings: Findings, output: &Output, detail: Detail, colour: bool) -> Result<u8> {
    let detail = match (output.quiet, output.verbose) {
        (true, _) => Detail::Failures,
        (_, true) => Detail::Full,
        _ => detail,
    };
    let text = match output.format {
        Format::Human => Human::new(colour).findings(&findings, detail),
        Format::Json => {
            // The source of every proved function would swamp the rest.
            let proved = findings.results.iter_mut().filter(|outcome| outcome.verdict == Verdict::Equivalent);
            proved.for_each(|outcome| outcome.definitions = None);
            json(&findings)?
        }
        Format::Github => {
            github::append_summary(&findings)?;
            github::annotations(&findings)
        }
        Format::Sarif => json(&sarif::log(&findings))?,
        Format::Junit => junit::document(&findings),
        Format::Html => html::page(&findings),
    };
    print(&text)?;
    Ok(findings.exit_code())
}

fn json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string_pretty(value).map(|text| text + "\n").map_err(|error| Error::new(error.to_string()))
}

/// Writes to standard output. A reader that has gone is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(Error::io("write to standard output", &cause)),
        _ => Ok(()),
    }
}

/// Text as it may stand in an element or an attribute of XML or HTML.
fn escape(text: &str) -> String {
    let text = wording::printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}
