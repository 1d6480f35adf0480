//! Parses one item with lang-c, after respelling the GNU extensions that it does not know.
//!
//! Items are parsed apart, so one that fails spoils no other. Each is preceded by a typedef of the type names that it
//! mentions, which is all the context that C's grammar needs.

use std::borrow::Cow;
use std::ops::Range;

use lang_c::ast::ExternalDeclaration;
use lang_c::driver::{Config, Flavor, parse_preprocessed};
use lang_c::span::Node;

use super::items::after_tag;
use super::lexer::TokenKind;
use super::{Refusal, Span, Tokens};

/// The operand of the `typeof` that stands for `__int128`.
pub(crate) const INT128: &str = "__equiv_int128";
/// The operand of the `typeof` that stands for `__auto_type`.
pub(crate) const AUTO_TYPE: &str = "__equiv_auto";
/// Stands for the missing middle of `a ?: b`.
pub(crate) const OMITTED_OPERAND: &str = "__equiv_omitted";
/// Starts the ASCII spelling of an identifier that has other characters.
const MANGLED: &str = "__equiv_name_";

/// The parser and all later passes recurse over an item, so its depth is limited.
const MAX_NESTING: usize = 256;
/// For the same reason, the limit on the operators in one expression plus the length of one `else if` chain.
const MAX_CHAIN: usize = 4096;

/// The attributes that can change what code means. All others are dropped.
const MEANINGFUL_ATTRIBUTES: [&str; 18] = [
    "alias",
    "aligned",
    "cleanup",
    "const",
    "copy",
    "ifunc",
    "mode",
    "ms_struct",
    "nonnull",
    "noreturn",
    "packed",
    "pure",
    "returns_nonnull",
    "returns_twice",
    "scalar_storage_order",
    "transparent_union",
    "vector_size",
    "weak",
];

/// Maps offsets in the text that lang-c parsed back to tokens.
#[derive(Clone, Default)]
pub(crate) struct Offsets(Vec<(usize, u32)>);

impl Offsets {
    pub fn span(&self, span: lang_c::span::Span) -> Span {
        let token = |offset| {
            let index = self.0.partition_point(|(start, _)| *start <= offset).saturating_sub(1);
            self.0.get(index).map_or(0, |(_, token)| *token)
        };
        let first = token(span.start);
        Span { first, last: token(span.end.saturating_sub(1)).max(first) }
    }
}

/// Parses `range`, followed by `suffix`.
pub(crate) fn parse_item(
    tokens: &Tokens,
    range: Range<usize>,
    suffix: &str,
    is_typedef: impl Fn(&str) -> bool,
) -> Result<(Vec<Node<ExternalDeclaration>>, Offsets), Refusal> {
    check_depth(tokens, range.clone())?;
    let mut typedefs: Vec<Cow<str>> = tokens.words(range.clone()).map(mangle).filter(|w| is_typedef(w)).collect();
    typedefs.sort_unstable();
    typedefs.dedup();
    typedefs.retain(|name| name != "__builtin_va_list");
    typedefs.push(MANGLED.into());
    let text = format!("typedef int {};", typedefs.join(","));
    let mut writer = Writer { tokens, is_typedef: &is_typedef, text, offsets: Offsets::default() };
    writer.write(range);
    let Writer { text, offsets, .. } = writer;
    let config = Config { cpp_command: String::new(), cpp_options: Vec::new(), flavor: Flavor::GnuC11 };
    match parse_preprocessed(&config, text + suffix) {
        Ok(parsed) => Ok((parsed.unit.0.into_iter().skip(1).collect(), offsets)),
        Err(error) => {
            let span = offsets.span(lang_c::span::Span::span(error.offset, error.offset + 1));
            Err(Refusal { reason: format!("the syntax at `{}`", tokens.text(span.first as usize)), span })
        }
    }
}

fn check_depth(tokens: &Tokens, range: Range<usize>) -> Result<(), Refusal> {
    // For each open bracket, a bound on the depth of the tree that has been read inside it.
    let mut chains = vec![0];
    let mut total = 0;
    for at in range {
        match tokens.text(at) {
            "(" | "[" | "{" => chains.push(0),
            ")" | "]" | "}" if chains.len() > 1 => total -= chains.pop().unwrap_or(0),
            _ => {}
        }
        let depth = chains.len();
        let chain = &mut chains[depth - 1];
        let ends = match tokens.text(at) {
            ";" | "}" => tokens.text(at + 1) != "else",
            text => text == ",",
        };
        if ends {
            total -= std::mem::take(chain);
        } else if tokens.list[at].kind == TokenKind::Punctuator || tokens.text(at) == "do" {
            *chain += 1;
            total += 1;
        }
        if depth > MAX_NESTING || total > MAX_CHAIN {
            let reason = format!("code nested more than {MAX_NESTING} brackets or {MAX_CHAIN} operators deep");
            return Err(Refusal { reason, span: Span::of(&(at..at + 1)) });
        }
    }
    Ok(())
}

struct Writer<'a> {
    tokens: &'a Tokens,
    is_typedef: &'a dyn Fn(&str) -> bool,
    text: String,
    offsets: Offsets,
}

impl Writer<'_> {
    fn put(&mut self, token: usize, text: &str) {
        self.offsets.0.push((self.text.len(), token as u32));
        self.text.push_str(text);
        self.text.push(' ');
    }

    fn write(&mut self, range: Range<usize>) {
        let mut at = range.start;
        while at < range.end {
            at = self.write_construct(at, range.end);
        }
    }

    /// Writes what starts at `at`, and returns the index after it.
    fn write_construct(&mut self, at: usize, limit: usize) -> usize {
        let tokens = self.tokens;
        let end = || tokens.after_group(at + 1).min(limit);
        match (tokens.text(at), tokens.text(at + 1)) {
            ("__attribute__" | "__attribute", "(") => self.attributes(at + 3..end().saturating_sub(2)),
            ("struct" | "union" | "enum", "__attribute__" | "__attribute") => return self.attributed_tag(at, limit),
            ("__builtin_types_compatible_p", "(") => self.types_compatible(at, end()),
            ("__alignof__" | "__alignof" | "_Alignof", "(") => {
                self.put(at, "_Alignof ( __typeof__");
                self.write(at + 1..end());
                self.put(end() - 1, ")");
            }
            _ => {
                self.token(at);
                return at + 1;
            }
        }
        end()
    }

    fn token(&mut self, at: usize) {
        let tokens = self.tokens;
        let text: Cow<str> = match (tokens.list[at].kind, tokens.text(at), tokens.text(at + 1)) {
            // Literals are decoded from their tokens, as lang-c does not know every escape.
            (TokenKind::String, ..) => "\"\"".into(),
            (TokenKind::Character, ..) => "'0'".into(),
            (_, "?", ":") => format!("? {OMITTED_OPERAND}").into(),
            (_, ":", "}") => ": ;".into(),
            (_, ":", _) if self.declaration_follows(at) => ": ;".into(),
            // lang-c would take the type's name for an expression, but no expression starts with an attribute.
            (_, "(", next) if at > 0 && takes_type_or_value(tokens.text(at - 1)) && (self.is_typedef)(next) => {
                "( __attribute__ (( ))".into()
            }
            (_, "__extension__", _) => "".into(),
            (_, "__thread", _) => "_Thread_local".into(),
            (_, "__const__", _) => "const".into(),
            (_, "__typeof", _) => "__typeof__".into(),
            (_, "__float128" | "__float80", _) => "long double".into(),
            (_, "__int128", _) => format!("__typeof__ ( {INT128} )").into(),
            (_, "__auto_type", _) => format!("__typeof__ ( {AUTO_TYPE} )").into(),
            (TokenKind::Word, word, _) => mangle(word),
            (_, text, _) => text.into(),
        };
        self.put(at, &text);
    }

    /// Whether a colon ends a label that a declaration follows. No expression starts with these words.
    fn declaration_follows(&self, colon: usize) -> bool {
        let tokens = self.tokens;
        let is_statement = matches!(tokens.text(colon + 1), "return" | "goto" | "case" | "do" | "sizeof")
            || tokens.text(colon + 1).starts_with("__")
            || tokens.text(colon + 1) == "asm";
        !is_statement && tokens.is_word(colon + 1) && tokens.is_word(colon + 2)
    }

    fn attributes(&mut self, list: Range<usize>) {
        for attribute in self.arguments(list) {
            let name = self.tokens.text(attribute.start).trim_matches('_');
            if MEANINGFUL_ATTRIBUTES.contains(&name) {
                self.put(attribute.start, &format!("__attribute__ (( {name}"));
                self.write(attribute.start + 1..attribute.end);
                self.put(attribute.end - 1, "))");
            }
        }
    }

    /// Moves the attributes of `struct __attribute__((packed)) tag { ... }` after the braces, where they mean the same.
    fn attributed_tag(&mut self, keyword: usize, limit: usize) -> usize {
        let name = self.tokens.after_attributes(keyword + 1).min(limit);
        let open = after_tag(self.tokens, keyword);
        let end = if self.tokens.text(open) == "{" { self.tokens.after_group(open) } else { open }.min(limit);
        self.token(keyword);
        self.write(name..end);
        self.write(keyword + 1..name);
        end
    }

    /// Passes each type as the operand of a `sizeof`, so that the whole reads as a call.
    fn types_compatible(&mut self, at: usize, end: usize) {
        self.put(at, "__builtin_types_compatible_p (");
        for (position, argument) in self.arguments(at + 2..end - 1).into_iter().enumerate() {
            self.put(argument.start, if position == 0 { "sizeof (" } else { ", sizeof (" });
            self.write(argument.clone());
            self.put(argument.end, ")");
        }
        self.put(end - 1, ")");
    }

    /// Splits a list at its outer commas.
    fn arguments(&self, list: Range<usize>) -> Vec<Range<usize>> {
        let (mut arguments, mut start, mut at) = (Vec::new(), list.start, list.start);
        while at < list.end {
            if self.tokens.text(at) == "," {
                arguments.push(start..at);
                start = at + 1;
            }
            at = self.tokens.after_group(at);
        }
        arguments.push(start..list.end);
        arguments.retain(|argument| !argument.is_empty());
        arguments
    }
}

fn takes_type_or_value(keyword: &str) -> bool {
    matches!(keyword, "typeof" | "__typeof" | "__typeof__" | "_Alignof" | "__alignof" | "__alignof__")
}

/// Spells an identifier in the ASCII that lang-c accepts.
fn mangle(word: &str) -> Cow<'_, str> {
    if word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return word.into();
    }
    let (mut mangled, mut chars) = (MANGLED.to_owned(), word.chars());
    while let Some(c) = chars.next() {
        let code = if c == '\\' {
            let digits = if chars.next() == Some('U') { 8 } else { 4 };
            u32::from_str_radix(&chars.by_ref().take(digits).collect::<String>(), 16).unwrap_or(0)
        } else {
            c.into()
        };
        mangled += &format!("{code:x}_");
    }
    mangled.into()
}

/// The name that the user wrote, for an identifier of the syntax tree.
pub(crate) fn source_name(identifier: &str) -> String {
    match identifier.strip_prefix(MANGLED) {
        Some(codes) => {
            codes.split('_').filter_map(|code| char::from_u32(u32::from_str_radix(code, 16).ok()?)).collect()
        }
        None => identifier.to_owned(),
    }
}
