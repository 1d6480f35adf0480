//! `equiv passes`: runs LLVM's passes one at a time, and checks each function that a pass changes.

mod pipeline;
mod tools;

use std::path::{Path, PathBuf};

use crate::args::Passes;
use crate::compare::Comparer;
use crate::config::{Config, Settings};
use crate::error::{Error, Result};
use crate::frontend::{self, Frontend};
use crate::input::Language;
use crate::jobs::Jobs;
use crate::outcome::{Findings, Outcome, Verdict};
use crate::pairing::{self, Pair, Pairing};
use pipeline::Step;
use tools::Tools;

const FILES: [&str; 2] = ["before.ll", "after.ll"];

pub fn run(args: &Passes) -> Result<Findings> {
    let settings = Settings::new(args.flags.clone(), Config::find(&args.flags)?);
    let (tools, jobs) = (Tools::find(args.opt.as_deref())?, Jobs::new(args.flags.jobs, args.output.quiet));
    let language = args.lang.or(Language::of(&args.file)).ok_or_else(|| {
        Error::new(format!("cannot tell the language of {}", args.file.display())).with_help("pass --lang")
    })?;
    let steps = pipeline::steps(&tools.expand(&args.passes)?).filter(|steps| !steps.is_empty());
    let steps = steps.ok_or_else(|| Error::new(format!("`{}` is not a list of passes", args.passes)))?;
    // Once printed by `opt`, a text changes only if a pass changes it.
    let mut before = tools.apply("verify", &tools.ir(&args.file, language, &settings)?)?;
    check_selection(&before, &args.file, &settings)?;
    let mut findings = Findings { shard: args.flags.shard, ..Findings::new() };
    for (number, step) in (1..).zip(&steps) {
        let after = tools
            .apply(&step.pipeline, &before)
            .map_err(|error| error.with_help(format!("at step {number}, `{}`", step.pipeline)))?;
        let mut outcomes =
            if before == after { Vec::new() } else { check_step([&before, &after], step, &settings, &jobs)? };
        for outcome in &mut outcomes {
            (outcome.name, outcome.pass) =
                (format!("{} after {} (step {number})", outcome.name, step.name), Some(step.pipeline.clone()));
        }
        let broken = outcomes.iter().position(|outcome| outcome.verdict == Verdict::Different && outcome.fails());
        if let Some(at) = broken {
            let folder = save([&before, &after], args.save.as_deref())?;
            let saved = format!("{} and {} are saved in {}", FILES[0], FILES[1], folder.display());
            outcomes[at].notes.push(format!("`{}` is the first pass that breaks a function; {saved}", step.pipeline));
        }
        findings.results.extend(outcomes);
        if broken.is_some() {
            break;
        }
        before = after;
    }
    Ok(findings)
}

/// Fails if the file has no function, or none that `--fn` names.
fn check_selection(ir: &[u8], path: &Path, settings: &Settings) -> Result<()> {
    let name = path.display().to_string();
    let [loaded] = Frontend::load([frontend::llvm::file(&name, ir)], settings.timeout());
    let items = &loaded?.listing.items;
    if items.is_empty() {
        return Err(Error::new(format!("nothing to compare: {name} defines no function")));
    }
    Pairing::new([items, items], std::iter::empty()).select_all(&settings.flags.functions, [&name, &name]).map(drop)
}

fn check_step(texts: [&[u8]; 2], step: &Step, settings: &Settings, jobs: &Jobs) -> Result<Vec<Outcome>> {
    let [old, new] =
        Frontend::load([0, 1].map(|side| frontend::llvm::file(FILES[side], texts[side])), settings.timeout());
    let (old, new) = (old?, new?);
    let (comparer, flags) = (Comparer::new([&old, &new], settings), &settings.flags);
    let items = |pair: &Pair| [&old.listing.items[pair[0]], &new.listing.items[pair[1]]];
    let is_wanted = |pair: &Pair| {
        let [item, _] = items(pair);
        pairing::in_shard(flags.shard, &item.name)
            && (flags.functions.is_empty() || flags.functions.iter().any(|name| item.is_named(name)))
    };
    let pairs = Pairing::new([&old.listing.items, &new.listing.items], std::iter::empty()).pairs;
    let (changed, unchanged): (Vec<Pair>, Vec<Pair>) =
        pairs.into_iter().filter(is_wanted).partition(|pair| items(pair)[0].fingerprint != items(pair)[1].fingerprint);
    let check = |pairs: &[Pair]| -> Result<Vec<(bool, Outcome)>> {
        let judged = jobs.map(pairs, |&pair| comparer.title(pair), |&pair| comparer.judge(comparer.prepare(pair)?));
        judged.into_iter().map(|judged| judged.map(|judged| (items(&judged.pair)[0].public, judged.outcome))).collect()
    };
    let mut outcomes = check(&changed)?;
    // A pass that sees the whole module may fit an internal function to its callers, so then those are what count.
    let is_fitted = |(public, outcome): &(bool, Outcome)| !public && outcome.verdict != Verdict::Equivalent;
    if !step.is_local() && flags.functions.is_empty() && outcomes.iter().any(is_fitted) {
        outcomes.retain(|outcome| !is_fitted(outcome));
        outcomes.extend(check(&unchanged.into_iter().filter(|pair| items(pair)[0].public).collect::<Vec<_>>())?);
    }
    Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
}

fn save(texts: [&[u8]; 2], folder: Option<&Path>) -> Result<PathBuf> {
    let write = || {
        let folder = match folder {
            Some(folder) => std::fs::create_dir_all(folder).map(|()| folder.to_owned())?,
            None => tempfile::Builder::new().prefix("equiv-passes-").tempdir()?.keep(),
        };
        FILES.iter().zip(texts).try_for_each(|(name, text)| std::fs::write(folder.join(name), text)).map(|()| folder)
    };
    write().map_err(|cause| Error::io("save the step that breaks a function", &cause))
}
