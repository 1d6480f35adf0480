//! Reads Rust as text, many times faster than the lexer, to blank out what need not be parsed: most of a crate.
//!
//! Every offset stays as it is. What macros are given is left alone, since they can match on anything.

use std::ops::Range;

const TEST_ONLY: &[u8] = b"#[cfg(test)]";

/// What is blanked out of a file, beyond a byte-order mark, a `#!` line and doc comments.
#[derive(Clone, Copy)]
pub struct Blanks {
    pub test_modules: bool,
    pub bodies: bool,
}

impl Blanks {
    pub const NONE: Blanks = Blanks { test_modules: false, bodies: false };
}

/// The text to lex, and where the bodies were.
pub fn skimmed(text: &str, blanks: Blanks) -> (String, Vec<Range<usize>>) {
    let (mut bytes, mut bodies) = (text.as_bytes().to_vec(), Vec::new());
    bytes[..preamble(text)].fill(b' ');
    let (mut at, mut depth, mut macro_depth, mut after_bang, mut fn_depth) = (0, 0_usize, None, false, None);
    while at < bytes.len() {
        let (rest, is_plain) = (&bytes[at..], macro_depth.is_none());
        let mut length = token_length(rest);
        let ends_signature = matches!(rest[0], b'{' | b';') && fn_depth.take_if(|outer| *outer == depth).is_some();
        let starts_body = ends_signature && !after_bang;
        match rest {
            [b'/', b'/', b'/' | b'!', ..] | [b'/', b'*', b'*' | b'!', b'\t'..=b' ', ..] if is_plain => {
                bytes[at + 2] = b' '
            }
            [b'#', ..]
                if is_plain
                    && blanks.test_modules
                    && let Some(inside) = test_module(rest) =>
            {
                length = inside.end + 1;
                bytes[at..][inside].fill(b' ');
            }
            [b'{', ..]
                if is_plain
                    && blanks.bodies
                    && starts_body
                    && let Some(end) = block_end(rest, 1, is_self_contained) =>
            {
                length = end + 1;
                bodies.push(at + 1..at + end);
                bytes[at + 1..at + end].fill(b' ');
            }
            [b'f', b'n', b' ', name, ..] if is_plain && is_in_word(*name) => fn_depth = Some(depth),
            [b'!', next, ..] => after_bang = *next != b'=' && !bytes[..at].ends_with(b"#"),
            [b'(' | b'[' | b'{', ..] => {
                macro_depth = macro_depth.or(std::mem::take(&mut after_bang).then_some(depth));
                depth += 1;
            }
            [b')' | b']' | b'}', ..] => {
                depth = depth.saturating_sub(1);
                fn_depth = fn_depth.filter(|&outer| outer <= depth);
                (macro_depth, after_bang) = (macro_depth.filter(|&outer| outer < depth), false);
            }
            _ => {}
        }
        at += length;
    }
    String::from_utf8(bytes).map_or_else(|_| (text.to_owned(), Vec::new()), |skimmed| (skimmed, bodies))
}

/// Attributes, imports and modules depend on what is around a body. Traits may be written as only edition 2015 allows.
fn is_self_contained(token: &[u8]) -> bool {
    !matches!(token, b"#" | b"use" | b"mod" | b"trait")
}

/// The words, literals and marks of `text`.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let next = move || {
        let token;
        (token, text) = text.split_at_checked(token_length(text.as_bytes()))?;
        Some(token)
    };
    std::iter::from_fn(next)
        .filter(|token| !token.trim_ascii_start().is_empty() && !token.starts_with("//") && !token.starts_with("/*"))
}

/// Each word and literal of `text`, with the two tokens on either side.
fn in_context(text: &str) -> impl Iterator<Item = [&str; 5]> {
    let slide = |window: &mut [_; 5], token| {
        *window = [window[1], window[2], window[3], window[4], token];
        Some(*window)
    };
    let windows = tokens(text).chain(["", ""]).scan([""; 5], slide);
    windows.filter(|window| window[2].bytes().next().is_some_and(|first| is_in_word(first) || first == b'"'))
}

/// The name of each macro that `text` may call; `::` for one that has a path.
pub fn macros_in(text: &str) -> impl Iterator<Item = &str> {
    in_context(text).filter_map(|window| match window {
        [_, _, _, "!", "="] | [_, _, "if" | "while" | "return", "!", _] => None,
        [":", ":", _, "!", _] => Some("::"),
        [_, _, name, "!", _] => Some(name),
        _ => None,
    })
}

/// The words of `text` but for the names of fields, and its literals.
pub fn words_in(text: &str) -> impl Iterator<Item = &str> {
    let is_field = |&[first, dot, _, next, _]: &[&str; 5]| dot == "." && first != "." && next != "(" && next != ":";
    in_context(text).filter(move |window| !is_field(window)).map(|window| window[2])
}

/// The length of the byte-order mark and the `#!` line.
fn preamble(text: &str) -> usize {
    let mut rest = text.strip_prefix('\u{feff}').unwrap_or(text);
    if rest.strip_prefix("#!").is_some_and(|line| !line.trim_start().starts_with(['[', '/']) || line.starts_with('/')) {
        rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
    }
    text.len() - rest.len()
}

/// What lies between the braces of the `#[cfg(test)] mod name { .. }` that `bytes` start with.
fn test_module(bytes: &[u8]) -> Option<Range<usize>> {
    let name = bytes.strip_prefix(TEST_ONLY)?.trim_ascii_start().strip_prefix(b"mod ")?;
    let start = bytes.len() - name[word_length(name)..].trim_ascii_start().strip_prefix(b"{")?.len();
    Some(start..block_end(bytes, start, |_| true)?)
}

/// Where the block that is open at `at` closes, if each token in it is `allowed`.
fn block_end(bytes: &[u8], mut at: usize, allowed: impl Fn(&[u8]) -> bool) -> Option<usize> {
    let mut depth = 0_usize;
    loop {
        let token = bytes.get(at..at + token_length(&bytes[at..]))?;
        match token {
            b"{" => depth += 1,
            b"}" if depth == 0 => return Some(at),
            b"}" => depth -= 1,
            _ if !allowed(token) => return None,
            _ => {}
        }
        at += token.len();
    }
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

fn word_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| is_in_word(byte)).count()
}

/// The length of the comment, literal, word, run of spaces or other byte that `bytes` start with.
fn token_length(bytes: &[u8]) -> usize {
    match bytes {
        [b' ', ..] => bytes.iter().take_while(|&&byte| byte == b' ').count(),
        [b'/', b'/', ..] => bytes.iter().take_while(|&&byte| byte != b'\n').count(),
        [b'/', b'*', ..] => comment_length(bytes),
        [b'"', ..] | [b'\'', b'\\', ..] => quoted_length(bytes),
        [b'\'', _, b'\'', ..] => 3,
        // A lifetime, or a character of several bytes.
        [b'\'', rest @ ..] => 1 + word_length(rest) + usize::from(rest.get(word_length(rest)) == Some(&b'\'')),
        [b'r', b'"' | b'#', ..] => 1 + raw_length(&bytes[1..]),
        [b'b' | b'c', b'r', b'"' | b'#', ..] => 2 + raw_length(&bytes[2..]),
        _ => word_length(bytes).max(1),
    }
}

fn comment_length(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < bytes.len() {
        (at, depth) = match bytes[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    at
}

fn quoted_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != bytes[0]) {
        at += if byte == b'\\' { 2 } else { 1 };
    }
    bytes.len().min(at + 1)
}

/// The length of a raw string after its `r`; or that of a raw identifier.
fn raw_length(bytes: &[u8]) -> usize {
    let hashes = bytes.iter().take(255).take_while(|&&byte| byte == b'#').count();
    let Some(body) = bytes[hashes..].strip_prefix(b"\"") else { return hashes + word_length(&bytes[hashes..]) };
    let end = body.windows(hashes + 1).position(|end| end[0] == b'"' && end[1..] == bytes[..hashes]);
    end.map_or(bytes.len(), |end| end + 2 * (hashes + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn skimmed(text: &str, blanks: bool) -> String {
        super::skimmed(text, Blanks { test_modules: blanks, bodies: blanks }).0
    }

    #[test]
    fn only_bodies_are_blanked() {
        let kept = "trait T { fn f() -> [u8; 2]; } impl T for fn (u8) { x } #[a(fn g)] enum E { X } fn h() -> m! { x }";
        assert_eq!(skimmed(&format!("{kept} fn k(x: [u8; 2]) {{x}}"), true), format!("{kept} fn k(x: [u8; 2]) {{ }}"));
    }

    #[test]
    fn macros_and_names_are_found() {
        let text = "if !a.b != c.d(0..E) { m /* n!() */ ! [x::y!(r#try)] }";
        assert_eq!(Vec::from_iter(macros_in(text)), ["m", "::"]);
        assert_eq!(Vec::from_iter(words_in(text)), ["if", "a", "c", "d", "0", "E", "m", "x", "y", "r#try"]);
    }

    #[test]
    fn a_test_module_ends_at_its_own_brace() {
        let braces = [
            r#""}\"}""#,
            r##"r#"}"}"#"##,
            r#"br"}\""#,
            "'}'",
            r"'\''",
            "'\"'",
            "'é'",
            "/* /* } */ } */",
            "// }\n",
            "r#if",
        ];
        for inside in braces {
            let body = format!("fn f<'a>(x: &'a u8) {{ g({inside}, '{{', {inside}) }}");
            let module = |body: &str| format!("#[cfg(test)]\nmod tests {{{body}}} fn kept() {{}}");
            assert_eq!(skimmed(&module(&body), true), module(&" ".repeat(body.len())));
            assert_eq!(skimmed(&module(&body), false), module(&body));
        }
    }

    #[test]
    fn literals_and_what_macros_are_given_stay() {
        for text in ["\"/// a\"", "m! { /// a\n }", "macro_rules! m { () => { #[cfg(test)] mod t { x } } }", "/**/ x"] {
            assert_eq!(skimmed(&format!("{text} /// b\n"), true), format!("{text} //  b\n"));
        }
    }
}
