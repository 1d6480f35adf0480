//! GitHub Actions: workflow commands that annotate the source, and a step summary in Markdown.

use std::io::Write;

use super::{escape, wording};
use crate::error::{Error, Result};
use crate::outcome::{Findings, Outcome, Verdict};

pub fn annotations(findings: &Findings) -> String {
    let mut text = String::new();
    for outcome in findings.with(Verdict::Different).chain(findings.with(Verdict::Unknown)) {
        let level = match outcome.verdict.general() {
            _ if !outcome.fails() => "notice",
            Verdict::Different => "error",
            _ => "warning",
        };
        let (file, title) = (property(&outcome.file), property(&format!("equiv: {}", outcome.name)));
        let message = data(format!("{}\n{}", wording::headline(outcome), wording::details(outcome)).trim_end());
        text += &format!("::{level} file={file},line={},title={title}::{message}\n", wording::anchor(outcome));
    }
    for aside in wording::asides(findings) {
        text += &format!("::notice title=equiv::{}\n", data(&aside));
    }
    text + &wording::tally(findings) + "\n"
}

/// Adds to the file that the runner names, if it does.
pub fn append_summary(findings: &Findings) -> Result<()> {
    let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| !path.is_empty()) else { return Ok(()) };
    let file = std::fs::OpenOptions::new().append(true).create(true).open(&path);
    file.and_then(|mut file| file.write_all(summary(findings).as_bytes()))
        .map_err(|cause| Error::io(format_args!("write the step summary {}", path.display()), &cause))
}

/// Markdown is not read inside an HTML block, which ends only at an empty line, so source text stays text.
fn summary(findings: &Findings) -> String {
    let one_line = |text: &str| escape(text).replace('\n', "&#10;");
    let section = |outcome: &Outcome| {
        let (open, mark) = if outcome.verdict.general() == Verdict::Different { (" open", '×') } else { ("", '?') };
        let (headline, details) = (one_line(&wording::headline(outcome)), one_line(&wording::details(outcome)));
        let place = one_line(&format!("{}:{}", outcome.file, outcome.line));
        format!("<details{open}><summary>{mark} {headline}</summary><pre>{place}&#10;{details}</pre></details>\n")
    };
    let mut text = format!("### equiv: {}\n\n", wording::tally(findings));
    text.extend(findings.with(Verdict::Different).chain(findings.with(Verdict::Unknown)).map(section));
    let proved = findings.with(Verdict::Equivalent).map(|outcome| format!("✓ {}", wording::headline(outcome)));
    text.extend(proved.chain(wording::asides(findings)).map(|line| format!("<div>{}</div>\n", one_line(&line))));
    text + "\n"
}

fn data(text: &str) -> String {
    wording::printable(text).replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
