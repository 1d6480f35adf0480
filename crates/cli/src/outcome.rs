//! What a command found, in the shape of its JSON. Every format is written from this alone, so that `equiv report`
//! can write any of them from saved results.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::args::Policy;

/// The version of the JSON's shape.
pub const FORMAT: u32 = 1;

/// A quoted line is cut to about this many characters.
const MAX_QUOTE: usize = 200;

/// Everything that one command found.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    pub format: u32,
    pub results: Vec<Outcome>,
    #[serde(default)]
    pub added: Vec<String>,
    #[serde(default)]
    pub removed: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub not_checked: Vec<Unchecked>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
}

impl Findings {
    pub fn new() -> Self {
        Self { format: FORMAT, ..Self::default() }
    }

    /// The results with a verdict, or with its counterpart for rules.
    pub fn with(&self, verdict: Verdict) -> impl Iterator<Item = &Outcome> {
        self.results.iter().filter(move |outcome| outcome.verdict.general() == verdict)
    }

    pub fn exit_code(&self) -> u8 {
        let fails = |verdict| self.with(verdict).any(Outcome::fails);
        if fails(Verdict::Different) {
            1
        } else if fails(Verdict::Unknown) {
            3
        } else {
            0
        }
    }
}

/// The `index`-th of `count` shares of the functions, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

/// Changed code about which nothing is claimed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Unchecked {
    pub file: String,
    pub name: Option<String>,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Different,
    #[default]
    Unknown,
    Equivalent,
    Unsound,
    Sound,
}

impl Verdict {
    /// The verdict on functions that counts the same for the build.
    pub fn general(self) -> Self {
        match self {
            Self::Unsound => Self::Different,
            Self::Sound => Self::Equivalent,
            other => other,
        }
    }
}

/// The strongest means that a verdict needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    Identical,
    Testing,
    Uninterpreted,
    Algebraic,
    BitLevel,
    Induction,
}

/// The verdict on one pair of functions.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    pub name: String,
    /// Set if the new side has another name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_name: Option<String>,
    /// Under `equiv passes`, the pipeline of the step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pass: Option<String>,
    /// Under `equiv rules`, the keywords of the clauses that are the old and the new side.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clauses: Option<[String; 2]>,
    /// Where the new side is defined.
    pub file: String,
    pub line: usize,
    pub verdict: Verdict,
    pub method: Option<Method>,
    pub reason: Option<String>,
    pub assumptions: Vec<String>,
    pub counterexample: Option<Counterexample>,
    pub seconds: f64,
    /// Under `--certify`, for a proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Certificate>,
    /// The builds that differ, as the end of "it differs ...", if not all do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub builds: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub covered: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub locations: Vec<Place>,
    /// Why the configuration lets this verdict pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted: Option<String>,
    /// Whether the verdict is unknown because of a fault in equiv.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub bug: bool,
    /// The old and the new source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub definitions: Option<[Definition; 2]>,
}

impl Outcome {
    /// Lets the verdict pass if the configuration says so. `intended` is its reason for a change in behaviour.
    pub fn accepted_under(self, unknown: Policy, intended: Option<&str>) -> Self {
        let accepted = match (self.verdict, intended) {
            (Verdict::Different | Verdict::Unknown, Some(reason)) => Some(format!("an intended change: {reason}")),
            (Verdict::Unknown, None) if unknown == Policy::Pass => Some("unknown verdicts are set to pass".into()),
            _ => None,
        };
        Self { accepted: accepted.filter(|_| !self.bug), ..self }
    }

    /// Takes the result of `--certify`, once the verdict is set. Without that flag nothing is even trusted.
    pub fn certify(&mut self, certificate: &equiv_check::Certificate) {
        let is_proved = self.verdict.general() == Verdict::Equivalent;
        self.certificate = (is_proved && !certificate.trusted.is_empty()).then(|| certificate.into());
        if certificate.rejected.is_some() && self.verdict == Verdict::Unknown {
            (self.bug, self.help) = (true, Some(crate::guard::BUG_HELP.into()));
        }
    }

    /// Whether it fails the build.
    pub fn fails(&self) -> bool {
        self.verdict.general() != Verdict::Equivalent && self.accepted.is_none()
    }
}

/// How many steps of each kind were checked, and the kinds that were not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Certificate {
    pub checked: BTreeMap<String, u64>,
    pub trusted: BTreeSet<String>,
}

impl From<&equiv_check::Certificate> for Certificate {
    fn from(certificate: &equiv_check::Certificate) -> Self {
        Self {
            checked: certificate.checked.iter().map(|(&kind, &count)| (kind.into(), count)).collect(),
            trusted: certificate.trusted.iter().map(|&kind| kind.into()).collect(),
        }
    }
}

/// An input on which the two sides were run, and what each did.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Counterexample {
    pub inputs: Vec<Binding>,
    /// What else the input consists of: globals, memory, and the answers of externs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub given: Vec<String>,
    pub old: String,
    pub new: String,
}

/// A name with a value, as an expression of the source language.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    pub name: String,
    pub value: String,
}

/// The text of a function, in whole lines.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Definition {
    pub file: String,
    pub line: usize,
    pub text: String,
    /// The lines that the counterexample takes, each with the values that it gives to variables there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub run: Vec<(usize, Vec<Binding>)>,
}

impl Definition {
    pub fn new(file: &str, text: &str, range: &Range<usize>) -> Self {
        let lines = whole_lines(text, range);
        Self { file: file.into(), line: line_at(text, lines.start), text: text[lines].into(), run: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Old,
    New,
}

/// A part of one line of source, with the text to quote. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub file: String,
    pub side: Option<Side>,
    pub line: usize,
    pub column: usize,
    /// The text before the part, the part, and the text after it.
    pub quote: [String; 3],
    pub label: Option<String>,
}

impl Place {
    /// The first line of a range of bytes.
    pub fn new(file: &str, text: &str, range: Range<usize>) -> Self {
        let start = text.floor_char_boundary(range.start);
        let line = whole_lines(text, &(start..start));
        let end = text.floor_char_boundary(range.end.clamp(start, line.end));
        let (before, column) = (&text[line.start..start], text[line.start..start].chars().count() + 1);
        let head = |part: &str| part.chars().take(MAX_QUOTE).collect();
        let quote = [
            before.chars().skip(column.saturating_sub(MAX_QUOTE)).collect(),
            head(&text[start..end]),
            head(&text[end..line.end]),
        ];
        Self { file: file.into(), side: None, line: line_at(text, start), column, quote, label: None }
    }

    /// The character at a line and column.
    pub fn at(file: &str, text: &str, line: usize, column: usize) -> Self {
        let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let within = text[start..].chars().take_while(|&letter| letter != '\n').take(column.saturating_sub(1));
        let at = start + within.map(char::len_utf8).sum::<usize>();
        Self::new(file, text, at..text.ceil_char_boundary(at + 1))
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count()
}

/// The range, widened to the start of its first line and the end of its last.
fn whole_lines(text: &str, range: &Range<usize>) -> Range<usize> {
    let (start, end) = (text.floor_char_boundary(range.start), text.floor_char_boundary(range.end.max(range.start)));
    text[..start].rfind('\n').map_or(0, |at| at + 1)..text[end..].find('\n').map_or(text.len(), |at| end + at)
}
