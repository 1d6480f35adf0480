//! JUnit XML: a test case for each function. A difference is a failure, and an unknown that fails the build an error.

use super::{escape, wording};
use crate::outcome::{Findings, Outcome, Unchecked, Verdict};

pub fn document(findings: &Findings) -> String {
    let count = |tag| findings.results.iter().filter(|outcome| element(outcome) == tag).count();
    let counts = format!(
        r#"name="equiv" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        findings.results.len() + findings.not_checked.len(),
        count("failure"),
        count("error"),
        findings.results.iter().fold(0.0, |sum, outcome| sum + outcome.seconds),
    );
    let skipped = count("skipped") + findings.not_checked.len();
    let cases: String = findings.results.iter().map(case).chain(findings.not_checked.iter().map(unchecked)).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  \
         <testsuite {counts} skipped=\"{skipped}\">\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn element(outcome: &Outcome) -> &'static str {
    match outcome.verdict {
        Verdict::Equivalent | Verdict::Sound => "system-out",
        _ if !outcome.fails() => "skipped",
        Verdict::Different | Verdict::Unsound => "failure",
        Verdict::Unknown => "error",
    }
}

fn case(outcome: &Outcome) -> String {
    let (tag, headline) = (element(outcome), escape(&wording::headline(outcome)));
    let body = match outcome.verdict {
        Verdict::Equivalent | Verdict::Sound => format!("<{tag}>{headline}</{tag}>"),
        _ => format!("<{tag} message=\"{headline}\">{}</{tag}>", escape(&wording::details(outcome))),
    };
    testcase(&outcome.name, &outcome.file, outcome.seconds, &body)
}

fn unchecked(Unchecked { file, name, reason }: &Unchecked) -> String {
    testcase(
        name.as_ref().unwrap_or(file),
        file,
        0.0,
        &format!("<skipped message=\"not checked: {}\"/>", escape(reason)),
    )
}

fn testcase(name: &str, file: &str, seconds: f64, body: &str) -> String {
    let (name, file) = (escape(name), escape(file));
    format!(
        "    <testcase name=\"{name}\" classname=\"{file}\" time=\"{seconds:.3}\">\n      {body}\n    </testcase>\n"
    )
}
