//! Shows what the frontend makes of Rust files.
//!
//! `lower FILE...` lists what is unsupported or unseen in each function; `lower FILE --fn NAME` prints that one's IR.

use std::collections::BTreeSet;
use std::path::Path;

use equiv_ir::{Chooser, FaultKind, Terminator};
use equiv_rust::{Config, Crate, Files, Lowered};

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Option<String> {
        std::fs::read_to_string(path).ok()
    }
}

fn gaps(Lowered { module, function, .. }: &Lowered) -> BTreeSet<String> {
    let mut gaps = BTreeSet::new();
    for block in module.reachable(*function).into_iter().flat_map(|id| module.functions[id].blocks.values()) {
        if let Terminator::Fault(fault) = &block.terminator
            && fault.kind == FaultKind::Unsupported
        {
            let source = block.span.map(|span| (&module.sources[span.file], span.start));
            let place = source.map(|(source, at)| format!("{}:{}", source.name, source.line_of(at)));
            gaps.insert(format!("unsupported\t{}\t{}", fault.message, place.unwrap_or_default()));
        }
    }
    let unseen = module.externs.values().filter(|it| it.chooser == Chooser::Unseen);
    gaps.extend(unseen.map(|it| format!("unseen\t{}", it.name)));
    gaps
}

fn show(file: &str, wanted: Option<&String>) -> Result<(), equiv_rust::SourceError> {
    let mut config = Config::default();
    config.features = std::env::var("FEATURES").unwrap_or_default().split(',').map(str::to_owned).collect();
    config.edition = std::env::var("EDITION").ok().and_then(|year| year.parse().ok()).unwrap_or(config.edition);
    let mut krate = Crate::load(&Disk, Path::new(file), &config)?;
    for function in krate.functions().to_vec() {
        match wanted {
            Some(name) if function.path.ends_with(name) => println!("{}", krate.lower(&function, &[])?.module),
            Some(_) => {}
            None => {
                gaps(&krate.lower(&function, &[])?).iter().for_each(|gap| println!("{file}\t{}\t{gap}", function.path))
            }
        }
    }
    Ok(())
}

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let work = move || {
        let files = args.iter().take_while(|arg| *arg != "--fn");
        let wanted = args.iter().skip_while(|arg| *arg != "--fn").nth(1);
        files.filter_map(|file| show(file, wanted).err()).for_each(|error| eprintln!("{error}"));
    };
    let finished = std::thread::Builder::new().stack_size(1 << 28).spawn(work).map(|thread| thread.join().is_ok());
    std::process::exit(i32::from(!finished.unwrap_or(false)));
}
