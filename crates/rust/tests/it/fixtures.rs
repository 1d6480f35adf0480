//! Every Rust fixture that can run on its own, in the interpreter against rustc. `FIXTURES=folder` tries others.

use std::path::{Path, PathBuf};

use quote::ToTokens;

use crate::oracle::{self, Program, Subject};

const SAMPLES: usize = 24;
const EDITION: u16 = 2024;

/// A signature with one of these has values that cannot be passed, or may alias.
const UNPASSABLE: &[&str] = &["Cell", "NonZero", "dyn", "impl", "unsafe", "*", "Box < str"];

const MODELLED_CRATES: [&str; 4] = ["byteorder::", "heapless::", "libc::", "managed::"];

fn rust_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            rust_files(&path, found);
        } else if path.ends_with("old.rs") || path.ends_with("new.rs") {
            found.push(path);
        }
    }
}

fn is_passable(syntax: &impl ToTokens, generics: &syn::Generics) -> bool {
    let text = syntax.to_token_stream().to_string();
    generics.params.len() == generics.lifetimes().count() && !UNPASSABLE.iter().any(|word| text.contains(word))
}

/// The paths of the plain functions and inherent methods at the top of a file, and the names of its plain types.
fn outline(file: &syn::File) -> (Vec<String>, Vec<String>) {
    let (mut functions, mut types) = (Vec::new(), Vec::new());
    let is_callable =
        |signature: &syn::Signature| is_passable(signature, &signature.generics) && signature.abi.is_none();
    for item in &file.items {
        match item {
            syn::Item::Fn(function) if is_callable(&function.sig) => functions.push(function.sig.ident.to_string()),
            syn::Item::Impl(block) if block.trait_.is_none() && block.generics.params.is_empty() => {
                for member in &block.items {
                    if let syn::ImplItem::Fn(method) = member
                        && is_callable(&method.sig)
                    {
                        functions.push(format!("{}::{}", block.self_ty.to_token_stream(), method.sig.ident));
                    }
                }
            }
            syn::Item::Struct(syn::ItemStruct { ident, generics, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, generics, .. })
                if generics.params.is_empty() && is_passable(item, generics) =>
            {
                types.push(ident.to_string());
            }
            _ => {}
        }
    }
    (functions, types)
}

/// `None` for a file that needs more than std to compile, or keeps state between calls.
fn program(path: &Path) -> Option<Program> {
    let source =
        std::fs::read_to_string(path).ok().filter(|text| !MODELLED_CRATES.iter().any(|it| text.contains(it)))?;
    let (paths, own_types) = outline(&syn::parse_file(&source).ok()?);
    let mut krate = oracle::load(&source, EDITION).ok()?;
    let mut subjects = Vec::new();
    for entry in krate.functions().to_vec() {
        let lowered = krate.lower(&entry, &[]).unwrap();
        if !lowered.module.variables.is_empty() {
            return None;
        }
        if entry.trait_name.is_none() && paths.contains(&entry.path) {
            let label = format!("{}: {}", path.display(), entry.path);
            subjects.push(Subject {
                label,
                path: entry.path,
                module: lowered.module,
                function: lowered.function,
                seed: 7,
            });
        }
    }
    Some(Program { source, own_types, subjects })
}

#[test]
fn fixtures_run_as_rustc_has_them() {
    oracle::on_large_stack(|| {
        let folder = std::env::var("FIXTURES").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures").into());
        let mut files = Vec::new();
        rust_files(Path::new(&folder), &mut files);
        files.sort();
        let programs: Vec<Program> = files.iter().filter_map(|path| program(path)).collect();
        let findings =
            oracle::compare("fixtures", &programs, EDITION, SAMPLES).unwrap_or_else(|errors| panic!("{errors}"));
        println!("{} functions of {} files were compared", findings.functions, files.len());
        oracle::assert_none(&findings.differences);
        assert!(findings.functions >= files.len() / 2, "too few fixtures could be run");
    });
}
