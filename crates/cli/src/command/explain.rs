//! `equiv explain`: the work behind each verdict.

use equiv_check::Version;
use equiv_ir::Module;

use super::check::Files;
use crate::args::Explain;
use crate::compare::Comparer;
use crate::config::{Config, Settings};
use crate::error::Result;
use crate::outcome::Findings;
use crate::report::{self, Detail, Human};

pub fn run(args: &Explain, colour: bool) -> Result<u8> {
    let settings = Settings::new(args.flags.clone(), Config::find(&args.flags)?);
    let files = Files::load(&args.sides, &settings)?;
    let comparer = Comparer::new(files.frontends.each_ref(), &settings);
    let mut findings = Findings::new();
    for pair in files.pair(&settings)?.0 {
        let prepared = comparer.prepare(pair)?;
        match &prepared.lowered {
            Ok(versions) if args.dot => {
                report::print(&graphs(&comparer.title(pair), versions))?;
                continue;
            }
            Ok(versions) => report::print(&forms(versions))?,
            Err(_) => {}
        }
        let judged = comparer.conclude(prepared, true)?;
        let own = Findings { results: vec![judged.outcome], ..Findings::new() };
        let steps =
            report::printable(&judged.steps.iter().map(|note| step(&note.title, &note.lines)).collect::<String>());
        report::print(&format!("{steps}{}\n", Human::new(colour).findings(&own, Detail::Full)))?;
        findings.results.extend(own.results);
    }
    Ok(findings.exit_code())
}

pub fn step(title: &str, lines: &[String]) -> String {
    let body: String = lines
        .iter()
        .flat_map(|text| text.split('\n'))
        .map(|line| format!("   {line}").trim_end().to_owned() + "\n")
        .collect();
    format!("── {title}\n\n{body}{}", if body.is_empty() { "" } else { "\n" })
}

/// The SSA form of each side, with the callees that the user wrote.
fn forms(versions: &[Version; 2]) -> String {
    let form = |(side, Version { module, function, .. }): (&str, &Version)| {
        let written = module
            .reachable(*function)
            .into_iter()
            .filter(|&id| id == *function || module.functions[id].span.is_some());
        format!("── {side}, in SSA form\n\n{}", written.map(|id| module.print(id) + "\n").collect::<String>())
    };
    report::printable(&["old", "new"].into_iter().zip(versions).map(form).collect::<String>())
}

fn graphs(title: &str, [old, new]: &[Version; 2]) -> String {
    let titles = ["old", "new"].map(|side| format!("{side} {title}"));
    Module::dot(&[(&titles[0], &old.module, old.function), (&titles[1], &new.module, new.function)])
}
