//! Finds the top-level items that a file needs, without parsing.
//!
//! Headers declare thousands of names of which a file uses a few, and parsing them all would cost more than the
//! proof. So items are split at their brackets, the names that each may declare are guessed generously, and only
//! those that the file's own code mentions, directly or through other items, are kept.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Origin, Tokens};

/// A declaration or a function definition.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub tokens: Range<usize>,
    /// The index of the brace that opens a function's body.
    pub body: Option<usize>,
    pub origin: Origin,
}

/// The items of the main file and all that they depend on, in order.
pub(crate) fn needed_items(tokens: &Tokens) -> Vec<Item> {
    let items = split(tokens);
    with_dependencies(tokens, &items, |item| item.is_root(tokens)).into_iter().cloned().collect()
}

/// The roots among some items, and those that they mention, directly or not, in order.
pub(crate) fn with_dependencies<'a>(
    tokens: &Tokens,
    items: &'a [Item],
    is_root: impl Fn(&Item) -> bool,
) -> Vec<&'a Item> {
    let mut declarers: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (index, item) in items.iter().enumerate() {
        if is_root(item) {
            pending.push(index);
        } else {
            item.declared_names(tokens)
                .into_iter()
                .for_each(|name| declarers.entry(key(name)).or_default().push(index));
        }
    }
    let mut needed = vec![false; items.len()];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut needed[index], true) {
            pending
                .extend(tokens.words(items[index].tokens.clone()).filter_map(|w| declarers.remove(key(w))).flatten());
        }
    }
    items.iter().zip(needed).filter_map(|(item, needed)| needed.then_some(item)).collect()
}

/// A mention of `strlen` needs its model, `__builtin_strlen`.
fn key(name: &str) -> &str {
    name.strip_prefix(crate::library::MODEL_PREFIX).unwrap_or(name)
}

fn split(tokens: &Tokens) -> Vec<Item> {
    let mut items = Vec::new();
    let mut start = 0;
    while start < tokens.list.len() {
        let (end, body) = item_end(tokens, start);
        let end = end.min(tokens.list.len());
        if tokens.text(start) != ";" {
            items.push(Item { tokens: start..end, body, origin: tokens.list[end - 1].origin });
        }
        start = end;
    }
    items
}

fn item_end(tokens: &Tokens, start: usize) -> (usize, Option<usize>) {
    let (mut at, mut has_initializer, mut old_style) = (start, false, false);
    while at < tokens.list.len() {
        match tokens.text(at) {
            ";" if !old_style => return (at + 1, None),
            "=" => has_initializer = true,
            "{" if !has_initializer => return (tokens.after_group(at), Some(at)),
            "struct" | "union" | "enum" => {
                at = after_tag(tokens, at);
                if tokens.text(at) == "{" {
                    at = tokens.after_group(at);
                }
                continue;
            }
            "(" | "[" | "{" => {
                let end = tokens.after_group(at);
                old_style |= !has_initializer && at > start && starts_old_style_parameters(tokens, at, end);
                at = end;
                continue;
            }
            _ => {}
        }
        at += 1;
    }
    (at, None)
}

/// The index after `struct`, its attributes and its tag.
pub(super) fn after_tag(tokens: &Tokens, keyword: usize) -> usize {
    let at = tokens.after_attributes(keyword + 1);
    at + usize::from(tokens.is_word(at))
}

/// Whether the group is the `(a, b)` of `f(a, b) int a, b; {`.
fn starts_old_style_parameters(tokens: &Tokens, open: usize, end: usize) -> bool {
    tokens.text(open) == "("
        && is_name(tokens, open - 1)
        && tokens.is_word(end)
        && !takes_operand(tokens.text(end))
        && (open + 1..end - 1).step_by(2).all(|at| is_name(tokens, at) && matches!(tokens.text(at + 1), "," | ")"))
}

/// Keywords whose parentheses hold no declarator.
fn takes_operand(word: &str) -> bool {
    matches!(word.trim_matches('_'), "attribute" | "asm" | "typeof" | "Alignas" | "Atomic" | "Static_assert")
}

fn is_name(tokens: &Tokens, index: usize) -> bool {
    let word = tokens.text(index);
    tokens.is_word(index)
        && !takes_operand(word)
        && !matches!(word, "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned")
        && !matches!(word, "const" | "volatile" | "restrict" | "__restrict" | "_Bool")
}

impl Item {
    /// Whether the item matters even if nothing names it: an included definition may write the file's variables.
    fn is_root(&self, tokens: &Tokens) -> bool {
        let head = self.tokens.start..self.body.unwrap_or(self.tokens.end);
        match self.origin {
            Origin::MainFile => true,
            Origin::SystemHeader => false,
            Origin::UserHeader => {
                let has = |wanted: &[&str]| head.clone().any(|at| wanted.contains(&tokens.text(at)));
                (self.body.is_some() || has(&["="])) && !has(&["static", "inline", "typedef", "enum"])
            }
        }
    }

    /// Every name that the item declares at file scope, and perhaps a few more.
    pub fn declared_names<'a>(&self, tokens: &'a Tokens) -> Vec<&'a str> {
        let end = self.body.unwrap_or(self.tokens.end);
        let mut names = Vec::new();
        tags_and_enumerators(tokens, self.tokens.start..end, &mut names);
        let mut at = self.tokens.start;
        while at < end {
            at = match tokens.text(at) {
                "struct" | "union" | "enum" => after_tag(tokens, at),
                "[" | "{" => tokens.after_group(at),
                "(" if opens_parameters(tokens, at) => tokens.after_group(at),
                word if takes_operand(word) && tokens.text(at + 1) == "(" => tokens.after_group(at + 1),
                word => {
                    let next = tokens.text(at + 1);
                    if is_name(tokens, at) && (matches!(next, "(" | ")" | "[" | "," | ";" | "=") || takes_operand(next))
                    {
                        names.push(word);
                    }
                    at + 1
                }
            };
        }
        names
    }
}

/// Whether a parenthesis is sure not to enclose a declarator. No parameter starts with a name and then a bracket.
fn opens_parameters(tokens: &Tokens, open: usize) -> bool {
    let (first, second) = (tokens.text(open + 1), tokens.text(open + 2));
    !matches!(first, "*" | "(") && !matches!(second, ")" | "[" | "(")
}

fn tags_and_enumerators<'a>(tokens: &'a Tokens, range: Range<usize>, names: &mut Vec<&'a str>) {
    for keyword in range.filter(|&at| matches!(tokens.text(at), "struct" | "union" | "enum")) {
        let open = after_tag(tokens, keyword);
        if matches!(tokens.text(open), "{" | ";") && open > keyword + 1 && tokens.is_word(open - 1) {
            names.push(tokens.text(open - 1));
        }
        if tokens.text(keyword) == "enum" && tokens.text(open) == "{" {
            let starts = (open + 1..tokens.after_group(open)).filter(|&at| matches!(tokens.text(at - 1), "{" | ","));
            names.extend(starts.map(|at| tokens.text(at)));
        }
    }
}
