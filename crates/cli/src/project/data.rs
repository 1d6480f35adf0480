//! Finds the files that sources include and that are not sources by their names: tables, texts and other data.

use std::collections::BTreeMap;

use super::cargo::folders_above;
use super::tree::{self, Tree};
use crate::error::Result;

/// Each file that a source may include, with those sources. It goes by the text alone, so it finds too many.
pub fn included(tree: &Tree) -> Result<BTreeMap<String, Vec<String>>> {
    let data: Vec<&str> = tree.paths().filter(|path| !tree::is_code(path)).collect();
    let mut found: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for user in tree.paths().filter(|path| tree::is_code(path)) {
        let text = tree.text(user)?.unwrap_or_default();
        let package = || folders_above(user).find(|folder| tree.has(&tree::join(folder, "Cargo.toml"))).unwrap_or("");
        for pieces in rust_paths(&text).chain(c_includes(&text).map(|path| vec![path])) {
            let fits = |path: &&&str| match &pieces[..] {
                [] => tree::is_within(path, package()),
                pieces => pieces.iter().all(|piece| path.contains(piece.trim_start_matches(['.', '/']))),
            };
            data.iter().filter(fits).for_each(|&path| found.entry(path.into()).or_default().push(user.into()));
        }
    }
    Ok(found)
}

/// The path in each `#include`.
pub fn c_includes(text: &str) -> impl Iterator<Item = &str> {
    let directives =
        text.lines().filter_map(|line| line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include"));
    directives.filter_map(|rest| rest.split(['"', '<', '>']).nth(1))
}

/// The literal pieces of the path in each `include!`, `include_str!`, `include_bytes!` and `#[path]`, but for
/// documentation and what a build script writes.
fn rust_paths(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let calls = text.match_indices("include").filter_map(|(at, word)| {
        let rest = &text[at + word.len()..];
        let rest = ["!", "_str!", "_bytes!"].iter().find_map(|end| rest.strip_prefix(end))?;
        let is_documentation = text[..at].trim_end_matches([' ', '=']).ends_with("doc");
        (!is_documentation).then(|| bracketed(rest))
    });
    let modules = text.split("#[path").skip(1).filter_map(|rest| rest.split(']').next());
    calls
        .chain(modules)
        .filter(|argument| !argument.contains("OUT_DIR"))
        .map(|argument| argument.split('"').skip(1).step_by(2).filter(|piece| *piece != "CARGO_MANIFEST_DIR").collect())
}

/// `text` up to where its first bracket closes.
fn bracketed(text: &str) -> &str {
    let mut depth = 0;
    let closes = |letter| {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        depth <= 0 && !char::is_whitespace(letter)
    };
    text.split(closes).next().unwrap_or_default()
}
