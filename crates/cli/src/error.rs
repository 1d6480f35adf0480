//! What stops a command before it has verdicts. It exits with code 2.

use crate::outcome::Place;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Bad usage, an unreadable or invalid file, or nothing to compare.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    pub place: Option<Box<Place>>,
    pub help: Option<String>,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: None, help: None }
    }

    /// A failure to `action` ("read old.rs"), without the number that the system gives its cause.
    pub fn io(action: impl std::fmt::Display, cause: &std::io::Error) -> Self {
        let cause = cause.to_string();
        Self::new(format!("cannot {action}: {}", cause.split(" (os error").next().unwrap_or_default()))
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn at(self, place: Place) -> Self {
        Self { place: Some(Box::new(place)), ..self }
    }
}

/// The candidate that `wanted` is most likely a misspelling of.
pub fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let last = |path: &str| path.rsplit("::").next().unwrap_or(path).to_lowercase();
    let likeness = |candidate: &str| {
        strsim::jaro_winkler(wanted, candidate).max(0.99 * strsim::jaro_winkler(&last(wanted), &last(candidate)))
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored.filter(|(score, _)| *score > 0.7).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, candidate)| candidate)
}
