//! Reads just enough of a declaration's text to index it, without lexing.

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The word at the start of `text`.
fn word(text: &str) -> &str {
    &text[..text.find(|character| !is_word(character)).unwrap_or(text.len())]
}

/// The keyword that declares an item or member, and the text after it.
pub fn keyword(line: &str) -> (&str, &str) {
    let line = line.strip_prefix("pub ").unwrap_or(line);
    let line = line.strip_prefix("unsafe ").unwrap_or(line);
    line.split_at(word(line).len())
}

/// The name that follows a keyword.
pub fn name(after_keyword: &str) -> &str {
    word(after_keyword.trim_start())
}

/// Splits off the `<..>` at the start of `text`, if there is one.
fn split_generics(text: &str) -> (&str, &str) {
    let mut depth = 0;
    for (at, character) in text.char_indices() {
        match character {
            '<' => depth += 1,
            '>' if !text[..at].ends_with('-') => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return text.split_at(if at == 0 { 0 } else { at + 1 });
        }
    }
    (text, "")
}

/// The trait (empty if none) and the head of the type (empty for any type) in the text after `impl`.
pub fn implementation(text: &str) -> (&str, &str) {
    let (generics, rest) = split_generics(text);
    let rest = rest.trim_start();
    let first = word(rest);
    let (trait_name, ty) = match split_generics(&rest[first.len()..]).1.trim_start().strip_prefix("for ") {
        Some(ty) => (first, ty),
        None => ("", rest),
    };
    let head = head(ty);
    let declares = |param: &str| word(param.trim_start()) == head;
    (trait_name, if generics.split(['<', ',']).any(declares) { "" } else { head })
}

fn head(ty: &str) -> &str {
    match ty.as_bytes().first() {
        Some(b'&') => {
            let target = ty[1..].strip_prefix('\'').map_or(&ty[1..], |rest| rest[word(rest).len()..].trim_start());
            if target.starts_with("mut ") { "&mut" } else { "&" }
        }
        Some(b'[') => {
            let mut depth = 0;
            let is_end = |&character: &char| {
                depth += i32::from(character == '[') - i32::from(character == ']');
                depth == 0 || (depth == 1 && character == ';')
            };
            if ty.chars().find(is_end) == Some(';') { "[;]" } else { "[]" }
        }
        Some(b'(') => "()",
        Some(b'!') => "!",
        Some(b'*') => "*",
        _ => word(ty),
    }
}
