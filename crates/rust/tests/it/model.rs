//! The model of std against the real one.
//!
//! In a file of `tests/cases`, a line `given PARAMETERS` is followed by expressions over them, one a line. After
//! `each NAME: A B`, every expression is tried with each replacement for the name. `CASE=text` runs only the cases that
//! hold that text.

use crate::oracle::{self, Program, Subject};

const SAMPLES: usize = 100;

/// Each case's parameters and expression.
fn read_cases(text: &str) -> Vec<(String, String)> {
    let (mut each, mut parameters, mut cases) = (None, "", Vec::new());
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(rest) = line.strip_prefix("each") {
            each = rest.trim().split_once(": ");
        } else if let Some(rest) = line.strip_prefix("given ") {
            parameters = rest;
        } else if let Some((name, choices)) = each {
            cases.extend(
                choices.split(' ').map(|choice| (parameters.replace(name, choice), line.replace(name, choice))),
            );
        } else {
            cases.push((parameters.to_owned(), line.to_owned()));
        }
    }
    let wanted = std::env::var("CASE").unwrap_or_default();
    cases.retain(|(_, expression)| expression.contains(&wanted));
    cases
}

fn check(name: &str, text: &str) {
    let cases = read_cases(text);
    let functions = |result: &str| -> String {
        let function = |(at, (parameters, body))| format!("fn case{at}({parameters}) -> impl {result} {{ {body} }}\n");
        cases.iter().cloned().enumerate().map(function).collect()
    };
    let prelude = include_str!("../cases/prelude.rs");
    let mut krate = oracle::load(&(functions("Sized") + prelude), 2024).unwrap();
    let entries = krate.functions().to_vec();
    let subject = |(entry, (parameters, expression)): (equiv_rust::Function, &(String, String))| {
        let lowered = krate.lower(&entry, &[]).unwrap();
        // The entry hides the type of the result, and the function that it calls does not.
        let function = lowered.module.reachable(lowered.function).get(1).copied().unwrap_or(lowered.function);
        Subject {
            label: format!("{expression}  [{parameters}]"),
            path: entry.path,
            module: lowered.module,
            function,
            seed: 7,
        }
    };
    let subjects = entries.into_iter().zip(&cases).map(subject).collect();
    let source = functions("Wire") + prelude + "use super::Wire;";
    let mut findings =
        oracle::compare(name, &[Program { source, own_types: vec!["Log".into()], subjects }], 2024, SAMPLES)
            .unwrap_or_else(|errors| panic!("{errors}"));
    findings.differences.append(&mut findings.gaps);
    oracle::assert_none(&findings.differences);
}

macro_rules! groups {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            let text = include_str!(concat!("../cases/", stringify!($name), ".txt"));
            oracle::on_large_stack(move || check(stringify!($name), text));
        }
    )*};
}

groups!(iterators numbers sequences text values);
