//! Turns the type invariants of equiv.toml into preconditions on the parameters that hold such types.

use equiv_check::Version;
use equiv_ir::{Type, TypeId, Types};

use crate::config::Settings;
use crate::input::Language;

/// How many fields deep an invariant is looked for; types may contain themselves.
const MAX_DEPTH: usize = 4;

/// The invariant of each parameter, and of each struct field in one, with that place's expression for `self`.
pub fn of_parameters(version: &Version, language: Language, settings: &Settings) -> Vec<String> {
    if settings.invariants().next().is_none() {
        return Vec::new();
    }
    let (types, mut found) = (&version.module.types, Vec::new());
    let params = version.module.functions[version.function].signature.params.iter();
    let named = params.filter(|param| param.name != "_" && !param.name.is_empty() && param.name.chars().all(is_word));
    let mut pending: Vec<(String, TypeId, usize)> =
        named.rev().map(|param| (param.name.clone(), param.ty, 0)).collect();
    while let Some((place, ty, depth)) = pending.pop() {
        let (place, ty) = dereferenced(types, place, ty, language);
        let (name, fields) = match &types[ty] {
            Type::Struct(product) => (&product.name, &product.fields[..]),
            Type::Enum(sum) => (&sum.name, &[][..]),
            _ => continue,
        };
        let names_it =
            |wanted: &str| format!("::{}", name.trim_start_matches("struct ")).ends_with(&format!("::{wanted}"));
        let invariants = settings.invariants().filter(|(wanted, _)| names_it(wanted));
        found.extend(invariants.map(|(_, invariant)| with_self(invariant, &place)));
        let inner = fields.iter().rev().filter(|_| depth < MAX_DEPTH);
        pending.extend(inner.map(|field| (format!("{place}.{}", field.name), field.ty, depth + 1)));
    }
    found
}

fn dereferenced(types: &Types, place: String, ty: TypeId, language: Language) -> (String, TypeId) {
    match types[ty] {
        Type::Ref(target) => (place, target),
        // Only a parameter's own pointer is followed: one in a field may well be null.
        Type::Ptr(Some(pointee)) if language == Language::C && !place.contains('.') => {
            (format!("(*{place})"), pointee.ty)
        }
        _ => (place, ty),
    }
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn with_self(invariant: &str, place: &str) -> String {
    let replace = |piece: &str| match piece.strip_prefix("self") {
        Some(rest) if !rest.starts_with(is_word) => format!("{place}{rest}"),
        _ => piece.to_owned(),
    };
    invariant.split_inclusive(|letter| !is_word(letter)).map(replace).collect()
}
