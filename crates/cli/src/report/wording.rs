//! The sentences that every format shares.

use std::collections::{BTreeMap, BTreeSet};

use crate::outcome::{Certificate, Findings, Method, Outcome, Place, Side, Verdict};

/// A list of names is cut to this many.
const MAX_NAMES: usize = 12;

/// The text with a visible stand-in for each character that could drive a terminal or reorder what is shown.
pub fn printable(text: &str) -> String {
    let hidden = |letter: char| {
        (letter.is_control() && !matches!(letter, '\n' | '\t'))
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.replace(hidden, "\u{fffd}")
}

pub fn name(outcome: &Outcome) -> String {
    match &outcome.new_name {
        Some(new_name) => format!("{} → {new_name}", outcome.name),
        None => outcome.name.clone(),
    }
}

/// The verdict in one line.
pub fn headline(outcome: &Outcome) -> String {
    let name = name(outcome);
    match outcome.verdict {
        Verdict::Equivalent | Verdict::Sound => {
            let method = outcome.method.map(|method| format!("{}, ", means(method))).unwrap_or_default();
            format!(
                "{name} is {}{} ({method}{})",
                word(outcome.verdict),
                under(&outcome.assumptions),
                duration(outcome.seconds)
            )
        }
        Verdict::Different => format!("{name} differs {}", outcome.builds.as_deref().unwrap_or("")).trim_end().into(),
        Verdict::Unsound => format!("{name} is unsound"),
        Verdict::Unknown => format!("{name} is unknown: {}", outcome.reason.as_deref().unwrap_or("no reason given")),
    }
}

/// Several proofs in one line.
pub fn all_proved(proved: &[&Outcome]) -> String {
    let names = proved.iter().map(|outcome| name(outcome) + &under(&outcome.assumptions));
    let (subjects, verdict) = proved.first().map_or(("", ""), |first| (subjects(first), word(first.verdict)));
    format!("{} {subjects} are {verdict}: {}", proved.len(), shortened(names.collect()))
}

/// What several outcomes like this one are about.
pub fn subjects(outcome: &Outcome) -> &'static str {
    if outcome.clauses.is_some() { "rules" } else { "functions" }
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Equivalent => "equivalent",
        Verdict::Sound => "sound",
        Verdict::Different => "different",
        Verdict::Unsound => "unsound",
        Verdict::Unknown => "unknown",
    }
}

/// The call that shows a difference, and what each side does with it.
pub fn counterexample(outcome: &Outcome) -> Vec<String> {
    let Some(example) = &outcome.counterexample else { return Vec::new() };
    let inputs: Vec<String> = example.inputs.iter().map(|input| format!("{}: {}", input.name, input.value)).collect();
    let mut lines = vec![format!("{}({})", outcome.name, inputs.join(", "))];
    lines.extend(example.given.iter().map(|fact| format!("  with {fact}")));
    let [old, new] = outcome.clauses.as_ref().map_or(["old", "new"], |clauses| clauses.each_ref().map(String::as_str));
    let width = old.len().max(new.len());
    lines.extend([format!("  {old:width$}  {}", example.old), format!("  {new:width$}  {}", example.new)]);
    lines
}

/// What was checked and what was trusted in some proofs together, each with its title. It is empty without proofs.
pub fn certified<'a>(certificates: impl IntoIterator<Item = &'a Certificate>) -> Vec<(&'static str, String)> {
    let (mut checked, mut trusted) = (BTreeMap::<&str, u64>::new(), BTreeSet::new());
    for certificate in certificates {
        for (kind, &count) in &certificate.checked {
            checked.entry(kind).and_modify(|total| *total = total.saturating_add(count)).or_insert(count);
        }
        trusted.extend(certificate.trusted.iter().map(String::as_str));
    }
    if trusted.is_empty() {
        return Vec::new();
    }
    let checked: Vec<String> = checked.iter().map(|(kind, count)| format!("{kind} ({count})")).collect();
    let checked = if checked.is_empty() { "nothing".into() } else { checked.join(", ") };
    vec![("checked", checked), ("trusted", Vec::from_iter(trusted).join(", "))]
}

/// What follows a verdict that is not a proof, each remark with its title.
pub fn remarks(outcome: &Outcome) -> Vec<(&'static str, String)> {
    let assumptions = Some(outcome.assumptions.join(", ")).filter(|text| !text.is_empty());
    let titled = [("covered", outcome.covered.clone()), ("edited", edited_lines(outcome)), ("under", assumptions)]
        .into_iter()
        .chain(outcome.notes.iter().map(|note| ("note", Some(note.clone()))))
        .chain([("help", outcome.help.clone()), ("accepted", outcome.accepted.clone())]);
    titled.filter_map(|(title, remark)| Some((title, remark?))).collect()
}

/// The lines of the new side on which the two part, if the verdict is unknown.
pub fn edited_lines(outcome: &Outcome) -> Option<String> {
    let sides = outcome.definitions.as_ref().filter(|_| outcome.verdict == Verdict::Unknown)?;
    let [old, new] = sides.each_ref().map(|side| side.text.lines().map(str::trim).collect::<Vec<_>>());
    let diff = similar::TextDiff::from_slices(&old, &new);
    let changed = diff.ops().iter().filter(|op| op.tag() != similar::DiffTag::Equal).map(|op| op.new_range());
    let lines = changed.map(|range| match (sides[1].line + range.start, range.len()) {
        (first, 0 | 1) => first.to_string(),
        (first, count) => format!("{first}-{}", first + count - 1),
    });
    let lines: Vec<String> = lines.collect();
    (!lines.is_empty()).then(|| format!("{}:{}", sides[1].file, shortened(lines)))
}

/// What was not compared.
pub fn asides(findings: &Findings) -> Vec<String> {
    let listed = [("+ added", &findings.added), ("- removed", &findings.removed)];
    let listed = listed.into_iter().filter(|(_, names)| !names.is_empty());
    let mut lines: Vec<String> =
        listed.map(|(title, names)| format!("{title}: {}", shortened(names.clone()))).collect();
    for group in findings.not_checked.chunk_by(|a, b| (&a.file, &a.reason) == (&b.file, &b.reason)) {
        let names: Vec<String> = group.iter().filter_map(|unchecked| unchecked.name.clone()).collect();
        let what = if names.is_empty() { String::new() } else { shortened(names) + " in " };
        lines.push(format!("! not checked: {what}{}: {}", group[0].file, group[0].reason));
    }
    lines
}

/// The number of each verdict.
pub fn tally(findings: &Findings) -> String {
    if findings.results.is_empty() {
        return "no function to compare".into();
    }
    let verdicts = [Verdict::Equivalent, Verdict::Sound, Verdict::Different, Verdict::Unsound, Verdict::Unknown];
    let count = |verdict| findings.results.iter().filter(|outcome| outcome.verdict == verdict).count();
    let counts = verdicts.map(|verdict| (count(verdict), word(verdict)));
    let counts = counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}"));
    counts.collect::<Vec<_>>().join(", ")
}

pub fn shortened(mut names: Vec<String>) -> String {
    let more = names.len().saturating_sub(MAX_NAMES);
    names.truncate(MAX_NAMES);
    if more > 0 { format!("{} and {more} more", names.join(", ")) } else { names.join(", ") }
}

fn under(assumptions: &[String]) -> String {
    if assumptions.is_empty() { String::new() } else { format!(" under {}", assumptions.join(" ")) }
}

fn means(method: Method) -> &'static str {
    match method {
        Method::Identical => "identical code",
        Method::Testing => "every input tried",
        Method::Uninterpreted => "uninterpreted functions",
        Method::Algebraic => "algebra",
        Method::BitLevel => "bit-level reasoning",
        Method::Induction => "induction",
    }
}

fn duration(seconds: f64) -> String {
    match seconds * 1000.0 {
        millis if millis < 10.0 => format!("{millis:.1} ms"),
        millis if millis < 1000.0 => format!("{millis:.0} ms"),
        _ => format!("{seconds:.1} s"),
    }
}

/// All that follows the headline, as plain text.
pub fn details(outcome: &Outcome) -> String {
    let places = outcome.locations.iter().map(|place| {
        let label = place.label.as_deref().unwrap_or(place.quote[1].trim());
        format!("{}{}:{}:{}: {label}", side(outcome, place), place.file, place.line, place.column)
    });
    let remarks = remarks(outcome).into_iter().map(|(title, remark)| format!("{title}: {remark}"));
    printable(&counterexample(outcome).into_iter().chain(places).chain(remarks).collect::<Vec<_>>().join("\n"))
}

/// What precedes a file's name where that alone does not tell the side.
pub fn side(outcome: &Outcome, place: &Place) -> &'static str {
    match place.side {
        _ if outcome.definitions.as_ref().is_some_and(|[old, new]| old.file != new.file) => "",
        Some(Side::Old) => "old ",
        Some(Side::New) => "new ",
        None => "",
    }
}

/// The line of the new side that an annotation belongs on.
pub fn anchor(outcome: &Outcome) -> usize {
    let length = outcome.definitions.as_ref().map_or(0, |[_, new]| new.text.lines().count());
    let inside = |place: &&Place| {
        place.side != Some(Side::Old)
            && place.file == outcome.file
            && (outcome.line..outcome.line + length).contains(&place.line)
    };
    outcome.locations.iter().find(inside).map_or(outcome.line, |place| place.line).max(1)
}
