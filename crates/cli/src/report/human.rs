//! Reports for people: differences first, then unknowns by cause, then what is proved.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource};

use super::wording::{self, printable};
use crate::error::Error;
use crate::input::MAX_SOURCE_BYTES;
use crate::outcome::{Findings, Outcome, Place, Verdict};

/// How much a report for people says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Only what fails the build.
    Failures,
    /// One line for all that is proved.
    Summary,
    /// A line for each proof.
    Full,
}

/// Writes text for a terminal, in colour or not.
pub struct Human {
    colour: bool,
    text: String,
}

impl Human {
    pub fn new(colour: bool) -> Self {
        Self { colour, text: String::new() }
    }

    pub fn error(mut self, error: &Error) -> String {
        self.headline(Verdict::Different, &error.message);
        error.place.iter().for_each(|place| self.quote(place, ""));
        self.remarks("help", &error.help);
        self.text
    }

    pub fn findings(mut self, findings: &Findings, detail: Detail) -> String {
        let shown = |outcome: &&Outcome| detail != Detail::Failures || outcome.fails();
        findings.with(Verdict::Different).filter(shown).for_each(|outcome| self.outcome(outcome));
        for group in by_cause(findings.with(Verdict::Unknown).filter(shown)) {
            self.unknowns(&group);
        }
        let proved: Vec<&Outcome> = findings.with(Verdict::Equivalent).collect();
        match detail {
            Detail::Failures => return self.text.trim_end_matches('\n').to_owned() + &"\n"[..self.text.len().min(1)],
            Detail::Summary if proved.len() > 1 => self.proofs(&wording::all_proved(&proved), &proved),
            Detail::Summary | Detail::Full => {
                proved.iter().for_each(|outcome| self.proofs(&wording::headline(outcome), &[outcome]));
            }
        }
        wording::asides(findings).iter().for_each(|aside| self.line(0, aside));
        if findings.results.len() != 1 {
            self.line(0, &wording::tally(findings));
        }
        self.text.trim_end().to_owned() + "\n"
    }

    fn proofs(&mut self, headline: &str, proved: &[&Outcome]) {
        self.headline(Verdict::Equivalent, headline);
        for (title, kinds) in wording::certified(proved.iter().flat_map(|outcome| &outcome.certificate)) {
            self.remarks(title, [&kinds]);
        }
    }

    fn outcome(&mut self, outcome: &Outcome) {
        self.headline(outcome.verdict, &wording::headline(outcome));
        outcome.locations.iter().for_each(|place| self.quote(place, wording::side(outcome, place)));
        wording::counterexample(outcome).iter().for_each(|line| self.line(2, line));
        self.advice(outcome);
    }

    fn unknowns(&mut self, group: &[&Outcome]) {
        let [first, rest @ ..] = group else { return };
        if rest.is_empty() {
            return self.outcome(first);
        }
        let reason = first.reason.as_deref().unwrap_or_default();
        self.headline(Verdict::Unknown, &format!("{} {} are unknown: {reason}", group.len(), wording::subjects(first)));
        first.locations.iter().for_each(|place| self.quote(place, wording::side(first, place)));
        for outcome in group {
            let covered = outcome.covered.as_ref().map(|covered| format!(": {covered}")).unwrap_or_default();
            let place = wording::edited_lines(outcome).unwrap_or_else(|| format!("{}:{}", outcome.file, outcome.line));
            self.line(2, &format!("{} ({place}){covered}", wording::name(outcome)));
        }
        self.advice(&Outcome { help: first.help.clone(), accepted: first.accepted.clone(), ..Outcome::default() });
    }

    fn advice(&mut self, outcome: &Outcome) {
        for (title, remark) in wording::remarks(outcome) {
            self.remarks(title, [&remark]);
        }
        self.text.push('\n');
    }

    fn headline(&mut self, verdict: Verdict, text: &str) {
        let (mark, colour) = match verdict {
            Verdict::Different | Verdict::Unsound => ('×', AnsiColor::Red),
            Verdict::Unknown => ('?', AnsiColor::Yellow),
            Verdict::Equivalent | Verdict::Sound => ('✓', AnsiColor::Green),
        };
        let style = self.style(colour.on_default().bold());
        let _ = writeln!(self.text, "{style}{mark}{style:#} {}", printable(text).replace('\n', "\n  "));
    }

    fn remarks<'a>(&mut self, title: &str, remarks: impl IntoIterator<Item = &'a String>) {
        let style = self.style(AnsiColor::Cyan.on_default());
        for remark in remarks {
            let _ = writeln!(self.text, "  {style}{title}:{style:#} {}", printable(remark).replace('\n', "\n    "));
        }
    }

    fn line(&mut self, indent: usize, text: &str) {
        let _ = writeln!(self.text, "{:indent$}{}", "", printable(text));
    }

    fn style(&self, style: Style) -> Style {
        if self.colour { style } else { Style::new() }
    }

    /// The source line with its label, as miette draws it.
    fn quote(&mut self, place: &Place, side: &str) {
        let [before, part, after] = place.quote.each_ref().map(|text| printable(text));
        let skipped = place.line.saturating_sub(1).min(MAX_SOURCE_BYTES as usize);
        let start = skipped + before.len();
        // Empty lines ahead of the quoted one give it its number.
        let text = format!("{}{before}{part}{after}\n", "\n".repeat(skipped));
        let label = LabeledSpan::new(place.label.as_deref().map(printable), start, part.len());
        let source = WholeLines(NamedSource::new(format!("{side}{}", printable(&place.file)), text));
        let report = miette::Report::new(MietteDiagnostic::new("").with_label(label)).with_source_code(source);
        let theme = if self.colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let mut drawn = String::new();
        if GraphicalReportHandler::new_themed(theme).render_report(&mut drawn, report.as_ref()).is_ok() {
            drawn.lines().skip_while(|line| !line.contains('╭')).for_each(|line| self.text.extend([line, "\n"]));
        }
    }
}

/// A source of which miette shows the whole of the labelled line and no other.
struct WholeLines(NamedSource<String>);

impl miette::SourceCode for WholeLines {
    fn read_span<'a>(
        &'a self,
        span: &miette::SourceSpan,
        before: usize,
        _after: usize,
    ) -> Result<Box<dyn miette::SpanContents<'a> + 'a>, miette::MietteError> {
        let text = self.0.inner();
        let start = text.len() - text.trim_start_matches('\n').len();
        let line = miette::SourceSpan::from(start.min(span.offset())..text.len());
        self.0.read_span(if before == 0 { span } else { &line }, 0, 0)
    }
}

/// The outcomes that share a reason, the largest group first.
fn by_cause<'a>(outcomes: impl Iterator<Item = &'a Outcome>) -> Vec<Vec<&'a Outcome>> {
    let mut groups: Vec<Vec<&Outcome>> = Vec::new();
    for outcome in outcomes {
        let cause = |outcome: &'a Outcome| (&outcome.reason, &outcome.accepted, &outcome.assumptions);
        match groups.iter_mut().find(|group| cause(group[0]) == cause(outcome)) {
            Some(group) => group.push(outcome),
            None => groups.push(vec![outcome]),
        }
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups
}
