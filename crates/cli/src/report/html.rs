//! One self-contained page, with both versions side by side and a counterexample's values on the lines that it takes.

use similar::{DiffOp, TextDiff};

use super::{escape, wording};
use crate::outcome::{Definition, Findings, Outcome, Side, Verdict};

const STYLE: &str = include_str!("page.css");

pub fn page(findings: &Findings) -> String {
    let tally = wording::tally(findings);
    let mut results: Vec<&Outcome> = findings.results.iter().collect();
    results.sort_by_key(|outcome| outcome.verdict.general());
    let sections: String = results.into_iter().map(section).collect();
    let asides: String = wording::asides(findings).iter().map(|aside| format!("<p>{}</p>\n", escape(aside))).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>equiv: {tally}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>equiv: {tally}</h1>\n\
         {sections}{asides}</body>\n</html>\n"
    )
}

fn section(outcome: &Outcome) -> String {
    let (class, open) = match outcome.verdict {
        Verdict::Different | Verdict::Unsound => ("different", " open"),
        Verdict::Unknown => ("unknown", ""),
        Verdict::Equivalent | Verdict::Sound => ("equivalent", ""),
    };
    let details = Some(wording::details(outcome)).filter(|details| !details.is_empty());
    format!(
        "<details class=\"{class}\"{open}>\n<summary>{} <small>{}:{}</small></summary>\n{}{}</details>\n",
        escape(&wording::headline(outcome)),
        escape(&outcome.file),
        outcome.line,
        details.map(|details| format!("<pre>{}</pre>\n", escape(&details))).unwrap_or_default(),
        outcome.definitions.as_ref().map(|sides| table(outcome, sides)).unwrap_or_default(),
    )
}

fn table(outcome: &Outcome, [old, new]: &[Definition; 2]) -> String {
    let columns = [(Side::Old, old), (Side::New, new)].map(|(side, definition)| Column {
        outcome,
        side,
        definition,
        lines: definition.text.lines().collect(),
    });
    let [left, right] =
        columns.each_ref().map(|column| column.lines.iter().map(|line| line.trim()).collect::<Vec<_>>());
    let mut rows = String::new();
    for op in TextDiff::from_slices(&left, &right).ops() {
        let changed = !matches!(op, DiffOp::Equal { .. });
        let (left, right) = (op.old_range(), op.new_range());
        for row in 0..left.len().max(right.len()) {
            let old_cells = columns[0].cells(left.clone().nth(row), changed);
            rows += &format!("<tr>{old_cells}{}</tr>\n", columns[1].cells(right.clone().nth(row), changed));
        }
    }
    format!(
        "<table>\n<colgroup><col class=\"number\"><col><col class=\"number\"><col></colgroup>\n\
         <tr><th colspan=\"2\">old: {}</th><th colspan=\"2\">new: {}</th></tr>\n{rows}</table>\n",
        escape(&old.file),
        escape(&new.file)
    )
}

/// One side of a table.
struct Column<'a> {
    outcome: &'a Outcome,
    side: Side,
    definition: &'a Definition,
    lines: Vec<&'a str>,
}

impl Column<'_> {
    /// The number and the text of a line, with what the counterexample does there.
    fn cells(&self, index: Option<usize>, changed: bool) -> String {
        let Some(index) = index else { return "<td></td><td></td>".into() };
        let line = self.definition.line + index;
        let taken = self.definition.run.iter().find(|(taken, _)| *taken == line);
        let values = taken.iter().flat_map(|(_, values)| values);
        let values = values.map(|bound| format!(" <var>{} = {}</var>", escape(&bound.name), escape(&bound.value)));
        let here = self.outcome.locations.iter().filter(|place| {
            place.side.is_none_or(|side| side == self.side)
                && (&place.file, place.line) == (&self.definition.file, line)
        });
        let labels = here.filter_map(|place| Some(format!(" <mark>{}</mark>", escape(place.label.as_ref()?))));
        let class = match self.side {
            _ if !changed => "",
            Side::Old => " class=\"removed\"",
            Side::New => " class=\"added\"",
        };
        format!(
            "<td class=\"number{}\">{line}</td><td{class}>{}{}</td>",
            if taken.is_some() { " taken" } else { "" },
            escape(self.lines[index]),
            values.chain(labels).collect::<String>(),
        )
    }
}
