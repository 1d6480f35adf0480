//! A counterexample as a Rust `#[test]`, which asserts what the old side does, and so fails on the new side.

use std::ops::Range;

use equiv_check::{Counterexample, Difference, Spot};
use equiv_ir::interp::{Datum, Outcome, Owner, Sequence};
use equiv_ir::{FaultKind, Field, SeqKind, SeqType, Type, TypeId};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::rust::{Rust, runs};
use crate::frontend::Item;

type Made<T> = Result<T, &'static str>;

const UNWRITABLE: &str = "the input holds a value that has no Rust expression";

/// Both sides with the test in each if they are `whole_files`, and otherwise the test alone.
pub fn file(example: &Counterexample, items: &[Item; 2], whole_files: bool) -> Made<String> {
    let flag = if example.semantics.debug { "" } else { " -O" };
    let sides =
        [("old", &items[0]), ("new", &items[1])].map(|(name, item)| Ok(embedded(name, item, test(example, item)?)));
    let (header, tokens) = match sides {
        [Ok(Some(old)), Ok(Some(new))] if whole_files => (
            format!("Build with `rustc --edition 2021 --test{flag}`. The test passes in `old` and fails in `new`."),
            quote!(#![allow(warnings)] #old #new),
        ),
        [Err(reason), _] | [_, Err(reason)] => return Err(reason),
        _ => {
            let (release, Item { module, source, .. }) =
                (if example.semantics.debug { "" } else { " --release" }, &items[1]);
            let place = if module.is_empty() { String::new() } else { format!("the module {module} in ") };
            let header = format!(
                "Add this to {place}{}. `cargo test{release}` passes before the change and fails after it.",
                source.name
            );
            (header, test(example, &items[1])?)
        }
    };
    Ok(format!(
        "// {}\n\n{}",
        header.replace('\n', " "),
        prettyplease::unparse(&syn::parse2(tokens).map_err(|_| UNWRITABLE)?)
    ))
}

/// A side's file as a module, with the test beside the function. `None` if it needs other files.
fn embedded(name: &str, item: &Item, test: TokenStream) -> Option<TokenStream> {
    let name = format_ident!("{name}");
    let mut file = syn::parse_file(&item.source.text).ok()?;
    if file.items.iter().any(|item| matches!(item, syn::Item::Mod(module) if module.content.is_none())) {
        return None;
    }
    let mut items = &mut file.items;
    for step in item.module.split("::").filter(|step| !step.is_empty()) {
        items = items.iter_mut().find_map(|item| match item {
            syn::Item::Mod(syn::ItemMod { ident, content: Some((_, inner)), .. }) if ident == step => Some(inner),
            _ => None,
        })?;
    }
    items.push(syn::parse2(test).ok()?);
    let (items, file_attributes) =
        (&file.items, file.attrs.iter().filter(|attribute| !attribute.path().is_ident("no_std")));
    let body = rooted(quote!(#(#file_attributes)* #(#items)*), &name);
    Some(quote!(mod #name { #body }))
}

/// The tokens with `crate::` leading into `module`, and without the attributes that would give two sides one symbol.
fn rooted(tokens: TokenStream, module: &syn::Ident) -> TokenStream {
    let (mut tokens, mut out) = (tokens.into_iter().peekable(), TokenStream::new());
    while let Some(token) = tokens.next() {
        let next = tokens.peek().map(|next| next.to_string().replace(' ', "")).unwrap_or_default();
        match token {
            TokenTree::Ident(word) if word == "crate" && next == ":" => out.extend(quote!(#word::#module)),
            TokenTree::Punct(_) if ["[no_mangle]", "[unsafe(no_mangle)]", "[macro_export]"].contains(&&*next) => {
                drop(tokens.next())
            }
            TokenTree::Group(group) => {
                out.extend([TokenTree::Group(Group::new(group.delimiter(), rooted(group.stream(), module)))])
            }
            other => out.extend([other]),
        }
    }
    out
}

fn test(example: &Counterexample, item: &Item) -> Made<TokenStream> {
    if matches!(example.difference, Difference::Event(_)) || !example.input.replies.is_empty() {
        return Err("the difference rests on printing or on code that the caller supplies");
    }
    let writer = Rust { types: &example.module.types, exact: true };
    let parse = |text: &str| text.parse::<TokenStream>().map_err(|_| UNWRITABLE);
    let (mut setup, arguments) = arguments(example, writer);
    for (&id, value) in &example.input.globals {
        let equiv_ir::GlobalData::Value { ty, .. } = example.module.globals[id].data else { continue };
        setup += &format!("{} = {};", writer.path(&example.module.globals[id].name), writer.value(ty, value));
    }
    let (expectation, checks) = match &example.old.outcome {
        Outcome::Returns(value) => (None, assertions(example, writer, value)?),
        Outcome::Faults(fault) if fault.kind == FaultKind::Panic => (Some(quote!(#[should_panic])), Vec::new()),
        _ => return Err("the old side neither returns nor panics"),
    };
    let name = format_ident!("{}_is_unchanged", item.last_name().trim_start_matches("r#"));
    // The types of the crate's root have no path before their names.
    let (import, home) = if item.module.is_empty() { ("", "") } else { ("use crate::*;", "self::") };
    let (setup, call) = (parse(&format!("{import}{setup}"))?, parse(&format!("{home}{}({arguments})", item.name))?);
    let checks = checks.iter().map(|check| parse(check)).collect::<Made<Vec<_>>>()?;
    let body = quote!(#setup let result = #call; #(assert!(#checks);)*);
    let is_unsafe = !example.input.globals.is_empty()
        || item.definition().text.split("fn ").next().is_some_and(|head| head.contains("unsafe"));
    let body = if is_unsafe { quote!(unsafe { #body }) } else { body };
    Ok(quote!(#[test] #expectation #[allow(unused, static_mut_refs)] fn #name() { #body }))
}

/// The statements that bind what references lead to, and the list of arguments.
fn arguments(example: &Counterexample, writer: Rust) -> (String, String) {
    let (mut setup, mut list) = (String::new(), Vec::new());
    for (at, (param, value)) in example.signature.params.iter().zip(&example.input.arguments).enumerate() {
        let text = writer.wrapped(param.ty, value, &param.wrapper);
        let shared = example.input.aliases.get(&at).copied().flatten();
        list.push(match (&writer.types[param.ty], text.strip_prefix("&mut "), text.strip_prefix('&')) {
            _ if let Some(earlier) = shared => format!("&argument{earlier}"),
            (Type::Ref(_), Some(owned), _) | (Type::Ref(_), _, Some(owned)) => {
                setup += &format!("let mut argument{at} = {owned};");
                format!("{}argument{at}", &text[..text.len() - owned.len()])
            }
            _ => text,
        });
    }
    (setup, list.join(", "))
}

/// Conditions that hold after the old side has run.
fn assertions(example: &Counterexample, writer: Rust, result: &Datum) -> Made<Vec<String>> {
    let mut checks = Vec::new();
    same(writer, "result", example.signature.result, result, &mut checks)?;
    for leftover in &example.state {
        let place = match leftover.spot {
            Spot::Cell((Owner::Argument(at), 0))
                if matches!(writer.types[example.signature.params[at].ty], Type::Ref(_)) =>
            {
                format!("argument{at}{}", if example.signature.params[at].may_alias { ".get()" } else { "" })
            }
            Spot::Cell((Owner::Global(id), 0)) => writer.path(&example.module.globals[id].name),
            _ => return Err("the difference lies behind a reference that a test cannot name"),
        };
        let (ty, _) = writer.types.iter().find(|(_, ty)| **ty == leftover.ty).ok_or(UNWRITABLE)?;
        same(writer, &place, ty, &leftover.old, &mut checks)?;
    }
    Ok(checks)
}

/// Adds conditions that hold when `place` has this value. They need neither `Debug` nor `PartialEq`, and use methods
/// and fields, which see through the references and boxes that the IR leaves out.
fn same(writer: Rust, place: &str, ty: TypeId, value: &Datum, checks: &mut Vec<String>) -> Made<()> {
    match (&writer.types[ty], value) {
        (Type::Ref(target), _) => same(writer, place, *target, value, checks)?,
        (Type::Int(_), _) => checks.push(format!("{place}.to_owned() == {}", writer.value(ty, value))),
        (Type::Float(float), _) if equiv_ir::interp::decode_float(value.bits(), float.bits()).is_nan() => {
            checks.push(format!("{place}.is_nan()"))
        }
        (Type::Float(_), _) => checks.push(format!("{place}.to_bits() == {:#x}", value.bits())),
        (Type::Struct(product), Datum::Struct(values)) => {
            for (field, value) in product.fields.iter().zip(values.iter()) {
                same(writer, &format!("{place}.{}", field.name), field.ty, value, checks)?;
            }
        }
        (Type::Enum(sum), Datum::Variant(at, values)) => {
            let (variant, mut inner, mut bindings) = (&sum.variants[*at as usize], Vec::new(), Vec::new());
            for (at, (field, value)) in variant.fields.iter().zip(values.iter()).enumerate() {
                bindings.push(format!("{}: field{at}", field.name));
                same(writer, &unboxed(format!("field{at}"), field), field.ty, value, &mut inner)?;
            }
            let guard = if inner.is_empty() { String::new() } else { format!(" if {}", inner.join(" && ")) };
            let path = writer.variant_path(&sum.name, &variant.name);
            checks.push(format!("matches!(&{place}, {path} {{ {} }}{guard})", bindings.join(", ")));
        }
        (Type::Seq(seq), Datum::Seq(elements)) => same_elements(writer, place, *seq, elements, checks)?,
        _ => return Err("the result holds a value that a test cannot inspect"),
    }
    Ok(())
}

/// A binding, out of the boxes that a pattern does not see through.
fn unboxed(binding: String, field: &Field) -> String {
    match field.wrapper.as_ref().map_or(0, |(before, _)| before.matches("::new(").count()) {
        0 => binding,
        boxes => format!("({}{binding})", "*".repeat(boxes + 1)),
    }
}

fn same_elements(writer: Rust, place: &str, seq: SeqType, elements: &Sequence, checks: &mut Vec<String>) -> Made<()> {
    let place =
        if matches!(seq.kind, SeqKind::Str | SeqKind::String) { format!("{place}.as_bytes()") } else { place.into() };
    checks.push(format!("{place}.len() == {}", elements.len()));
    let mut span: Range<u64> = 0..0;
    for (value, count) in runs(elements) {
        span = span.end..span.end + count;
        if count == 1 {
            same(writer, &format!("{place}[{}]", span.start), seq.element, value, checks)?;
        } else {
            let mut each = vec![];
            same(writer, "each", seq.element, value, &mut each)?;
            checks.extend(
                (!each.is_empty()).then(|| format!("{place}[{span:?}].iter().all(|each| {})", each.join(" && "))),
            );
        }
    }
    Ok(())
}
