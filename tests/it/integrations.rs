//! The commands of the GitHub Action, the pre-commit hook, `cargo equiv` and the README.

use crate::diff::repository;
use crate::support::{Done, equiv_in, root};

fn file(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

#[test]
fn the_action_annotates_a_commit() {
    let steps: String =
        file("action.yml").lines().skip_while(|line| !line.contains("steps:")).collect::<Vec<_>>().join("\n");
    let script = |step: &str| {
        step.lines().take_while(|line| line.is_empty() || line.starts_with("        ")).collect::<Vec<_>>().join("\n")
    };
    let script = steps.split("run: |").skip(1).map(script).collect::<Vec<_>>().join("\n");
    let scratch = repository();
    scratch.edit("src/math.rs", "x % 16", "x % 17");
    scratch.commit();
    for base in ["main^", "0000000000000000000000000000000000000000"] {
        let done = Done::of(scratch.script(&script).env("EQUIV_BASE", base).env("EQUIV_ARGS", "--fn low")).exits(1);
        assert_eq!(done.out.matches("::error file=src/math.rs,line=1").count(), 1, "{done:?}");
    }
}

#[test]
fn the_hook_stops_a_commit_that_differs() {
    let hooks = file(".pre-commit-hooks.yaml");
    let entry = hooks.lines().find_map(|line| line.trim().strip_prefix("entry: ")).unwrap();
    let scratch = repository();
    scratch.write(".git/hooks/pre-commit", format!("#!/bin/sh\n{entry}\n"));
    scratch.shell("chmod +x .git/hooks/pre-commit").exits(0);
    scratch.edit("src/math.rs", "x % 16", "x & 15");
    scratch.commit();
    scratch.edit("src/math.rs", "x & 15", "x & 7");
    assert!(
        scratch
            .shell("git -c user.name=test -c user.email=test@example.com commit -qam slip")
            .exits(1)
            .err
            .contains("low differs")
    );
}

#[test]
fn cargo_equiv_runs_diff() {
    let scratch = repository();
    scratch.edit("src/math.rs", "x % 16", "x % 17");
    assert!(scratch.shell("cargo-equiv equiv --fn low").exits(1).out.starts_with("× math::low differs"));
    assert!(scratch.shell("cargo-equiv equiv --version").exits(0).out.starts_with("equiv "));
}

#[test]
fn completions_load_in_bash() {
    assert!(repository().shell("source <(equiv completions bash); complete -p equiv").exits(0).out.contains("_equiv"));
}

#[test]
fn the_documented_examples_give_verdicts() {
    let pages = ["README.md", "docs/cli.md", "docs/trust.md"]
        .map(|page| std::fs::read_to_string(root().join(page)).unwrap_or_default())
        .join("\n");
    let arguments = |line: &str| {
        let line = line.trim().trim_start_matches("$ ").split(" #").next()?;
        let rest =
            line.strip_prefix("equiv ").or_else(|| Some(line.strip_prefix("cargo run ")?.split_once("-- ")?.1))?;
        rest.contains("fixtures/").then(|| rest.to_owned())
    };
    let examples: Vec<String> = pages.lines().filter_map(arguments).filter(|line| !line.contains(['|', '>'])).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let done = equiv_in(root(), &example);
        assert!(matches!(done.code, Some(0 | 1 | 3)) && !done.out.is_empty(), "{example}: {done:?}");
    }
}

#[test]
fn the_readme_shows_what_is_printed() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    let (_, example) = readme.split_once("```console\n$ equiv ").unwrap();
    let (arguments, shown) = example.split_once("```").unwrap().0.split_once('\n').unwrap();
    let shown = Done { code: None, out: shown.into(), err: String::new() };
    assert_eq!(equiv_in(root(), &format!("{arguments} --timeout 120")).timeless(), shown.timeless());
}
