//! An index of the model's text. Parsing all of it would take far longer than most checks, so this relies on the layout
//! that rustfmt gives: an item starts in the first column, and a member in the fifth.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::template::{self, Template};
use super::{FILES, ItemId, header};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Trait,
    Impl,
    /// An impl that a `derive` asks for. Its text is that of the type.
    Derived,
    Other,
}

#[derive(Debug)]
pub struct MemberText {
    pub name: &'static str,
    pub is_type: bool,
    /// Empty if there is no model.
    pub text: &'static str,
}

#[derive(Debug)]
pub struct Entry {
    pub kind: Kind,
    /// For an impl, the name of the trait.
    pub name: &'static str,
    /// For an impl, the head of the type; empty if that is a type parameter.
    pub head: &'static str,
    /// The declaration, with those of its attributes that are not for the index.
    pub text: &'static str,
    pub template: Template,
    paths: &'static str,
    unmodelled: &'static str,
    members: OnceLock<Vec<MemberText>>,
    /// The head in each instance.
    heads: OnceLock<Vec<&'static str>>,
}

#[derive(Debug, Default)]
pub struct Index {
    pub entries: Vec<Entry>,
    pub named: FxHashMap<&'static str, u16>,
    pub traits: Vec<u16>,
    /// Each name of the prelude, with the first edition that has it.
    pub prelude: Vec<(&'static str, u16, u16)>,
    impls: FxHashMap<&'static str, Vec<u16>>,
    public: OnceLock<FxHashMap<String, Option<ItemId>>>,
}

fn list(text: &'static str) -> impl Iterator<Item = &'static str> {
    text.split([',', ' ', '\n']).filter(|item| !item.is_empty())
}

/// The runs of lines that declare one thing each, at the given indentation, without the comments between them.
fn declarations(text: &'static str, indent: usize) -> Vec<&'static str> {
    let mut found = Vec::new();
    let (mut start, mut end) = (None, 0);
    for line in text.split_inclusive('\n') {
        end += line.len();
        if line.as_bytes().get(indent).is_none_or(|first| matches!(first, b' ' | b'/' | b'\n')) {
            continue;
        }
        let from = *start.get_or_insert(end - line.len());
        if line.ends_with(";\n") || line.ends_with("}\n") {
            found.push(&text[from..end]);
            start = None;
        }
    }
    found
}

/// Splits off the attribute at the start of `text`: its name, its arguments and what follows.
fn attribute(text: &'static str) -> Option<(&'static str, &'static str, &'static str)> {
    let (inside, rest) = text.trim_start().strip_prefix("#[")?.split_once("]\n")?;
    let (name, arguments) = inside.split_once('(').unwrap_or((inside, ""));
    Some((name, arguments.trim_end_matches(')'), rest))
}

fn without_attributes(mut text: &'static str) -> &'static str {
    while let Some((_, _, rest)) = attribute(text) {
        text = rest;
    }
    text.trim_start()
}

impl Entry {
    fn new(kind: Kind, name: &'static str, head: &'static str, text: &'static str) -> Entry {
        let (template, members, heads) = Default::default();
        Entry { kind, name, head, text, template, paths: "", unmodelled: "", members, heads }
    }

    /// The paths by which users can name the item.
    pub fn paths(&self) -> impl Iterator<Item = &'static str> + use<> {
        list(self.paths)
    }

    /// The text up to the opening brace, and that of the members.
    fn split(&self) -> (&'static str, &'static str) {
        let (before, body) = self.text.split_once('{').unwrap_or((self.text, ""));
        (before, body.trim_end().trim_end_matches('}'))
    }

    /// A trait or impl with only its associated types.
    pub fn outline(&self) -> String {
        let types: String = self.members().iter().filter(|member| member.is_type).map(|member| member.text).collect();
        format!("{}{{{types}}}", self.split().0)
    }

    pub fn members(&self) -> &[MemberText] {
        self.members.get_or_init(|| {
            let bare = |name| MemberText { name, is_type: false, text: "" };
            let written = |text| {
                let (keyword, rest) = header::keyword(without_attributes(text));
                MemberText { name: header::name(rest), is_type: keyword == "type", text }
            };
            match self.kind {
                Kind::Trait | Kind::Impl => declarations(self.split().1, 4)
                    .into_iter()
                    .map(written)
                    .chain(list(self.unmodelled).map(bare))
                    .collect(),
                Kind::Derived => derived_method(self.name).map(bare).into_iter().collect(),
                Kind::Other => Vec::new(),
            }
        })
    }

    pub fn member(&self, name: &str) -> Option<&MemberText> {
        self.members().iter().find(|member| member.name == name && !member.is_type)
    }
}

fn derived_method(trait_name: &str) -> Option<&'static str> {
    Some(match trait_name {
        "Clone" => "clone",
        "Debug" => "fmt",
        "Default" => "default",
        "Hash" => "hash",
        "Ord" => "cmp",
        "PartialEq" => "eq",
        "PartialOrd" => "partial_cmp",
        _ => return None,
    })
}

impl Index {
    pub fn get() -> &'static Index {
        static INDEX: OnceLock<Index> = OnceLock::new();
        INDEX.get_or_init(|| {
            let mut index = Index::default();
            FILES.iter().flat_map(|(_, text)| declarations(text, 0)).for_each(|text| index.add(text));
            index
        })
    }

    fn add(&mut self, text: &'static str) {
        let (keyword, rest) = header::keyword(without_attributes(text));
        let (kind, (name, head)) = match keyword {
            "impl" => (Kind::Impl, header::implementation(rest)),
            "trait" => (Kind::Trait, (header::name(rest), "")),
            _ => (Kind::Other, (header::name(rest), "")),
        };
        let mut entry = Entry::new(kind, name, head, text);
        let (mut derives, mut prelude) = ("", None);
        while let Some((attribute, arguments, rest)) = attribute(entry.text) {
            match attribute {
                "at" => entry.paths = arguments,
                "derive" => derives = arguments,
                "each" => entry.template.clauses.push(arguments),
                "prelude" => prelude = Some(arguments.parse().unwrap_or(0)),
                "unmodelled" => entry.unmodelled = arguments,
                _ => break,
            }
            entry.text = rest;
        }
        for derived in list(derives) {
            self.push(Entry::new(Kind::Derived, derived, name, entry.text));
        }
        let public_name = entry.paths().next().and_then(|path| path.rsplit("::").next()).unwrap_or(name);
        let number = self.push(entry);
        self.prelude.extend(prelude.map(|edition| (public_name, edition, number)));
    }

    fn push(&mut self, entry: Entry) -> u16 {
        let number = self.entries.len() as u16;
        match entry.kind {
            Kind::Impl | Kind::Derived => self.impls.entry(entry.name).or_default().push(number),
            Kind::Trait | Kind::Other => {
                let earlier = self.named.insert(entry.name, number);
                debug_assert!(earlier.is_none(), "the std model has two items named {}", entry.name);
            }
        }
        self.traits.extend((entry.kind == Kind::Trait).then_some(number));
        self.entries.push(entry);
        number
    }

    /// The impls of a trait, or the inherent ones if its name is empty.
    pub fn impls(&self, trait_name: &str, head: Option<&str>) -> Vec<ItemId> {
        let mut found = Vec::new();
        for &number in self.impls.get(trait_name).into_iter().flatten() {
            let entry = &self.entries[usize::from(number)];
            let heads = (0..).zip(entry.heads.get_or_init(|| entry.template.values_of(entry.head)));
            let matching = heads.filter(|&(_, &own)| own.is_empty() || head.is_none_or(|head| head == own));
            found.extend(matching.map(|(instance, _)| ItemId { entry: number, instance }));
        }
        found
    }

    /// Every public path, with its item, or `None` for a module.
    pub fn public(&self) -> &FxHashMap<String, Option<ItemId>> {
        self.public.get_or_init(|| {
            let mut public = FxHashMap::default();
            for (number, entry) in (0..).zip(&self.entries) {
                for path in entry.paths() {
                    for instance in 0..entry.template.values_of("").len() as u16 {
                        let path = template::substitute(path, &entry.template.instance(instance));
                        for (end, _) in path.match_indices("::") {
                            public.entry(path[..end].to_owned()).or_insert(None);
                        }
                        public.insert(path, Some(ItemId { entry: number, instance }));
                    }
                }
            }
            public
        })
    }
}
