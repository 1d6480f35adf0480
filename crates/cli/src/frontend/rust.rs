//! Rust crates, by way of `equiv_rust`.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use equiv_check::Version;
use equiv_ir::Source;
use equiv_rust::{Config, Crate, Files, Function, Location, Part, PartKind, SourceError, SourceFile};

use super::{Counterpart, Item, Listing, Loader, Lowered, Program};
use crate::args::Build;
use crate::config::Settings;
use crate::error::{Error, Result};
use crate::input::{self, Language};
use crate::outcome::Place;
use crate::project::{self, Tree};
use crate::value::Notation;

/// The configuration that the flags give. A package supplies its resolved features and its edition.
pub fn config(build: &Build, package: Option<(Vec<String>, u16)>) -> Config {
    let mut config = Config::default();
    match package {
        Some((features, edition)) => (config.features, config.edition) = (features, edition),
        None => (config.features, config.all_features) = (build.features.clone(), build.all_features),
    }
    config.edition = build.edition.unwrap_or(config.edition);
    config.cfgs.clone_from(&build.cfg);
    config
}

/// The crate whose root holds `bytes`. Its modules' files are read from beside `path`.
pub fn file(path: &Path, bytes: &[u8], settings: &Settings) -> Loader {
    let (root, bytes) = (path.to_owned(), bytes.to_vec());
    let read = move |path: &Path| match path {
        _ if path == root => Ok(Some(bytes.clone())),
        _ => path.is_file().then(|| input::read_bytes(path)).transpose(),
    };
    loader(path.to_owned(), read, config(&settings.flags.build, None), None)
}

/// A crate of a project, with its outline. The files that have not `changed` are only skimmed.
pub fn in_tree(tree: Arc<Tree>, root: &str, config: Config, changed: Arc<BTreeSet<String>>) -> Loader {
    loader(root.into(), move |path| tree.read(&project::join("", path)), config, Some(changed))
}

fn loader(
    root: PathBuf,
    read: impl Fn(&Path) -> Result<Option<Vec<u8>>> + Send + Sync + 'static,
    config: Config,
    changed: Option<Arc<BTreeSet<String>>>,
) -> Loader {
    let name = root.display().to_string();
    let load = move || {
        let files = Reader { read: &read, changed: changed.as_deref(), failure: RefCell::new(None) };
        let loaded = if changed.is_some() { Crate::load_outlined } else { Crate::load }(&files, &root, &config);
        let loaded = loaded.map(|loaded| Box::new(loaded) as Box<dyn Program>).map_err(source_error);
        files.failure.take().map_or(loaded, Err)
    };
    Loader { name, language: Language::Rust, load: Arc::new(load) }
}

impl Program for Crate {
    fn listing(&self) -> Listing {
        let source = |file: &SourceFile| Source {
            name: file.path.display().to_string().into(),
            text: file.text.as_str().into(),
        };
        let files: Vec<Source> = self.files().iter().map(source).collect();
        let locate =
            |at: Option<Location>| at.map_or((files[0].clone(), 0..0), |at| (files[at.file].clone(), at.start..at.end));
        let item = |function: &Function| {
            let (source, range) = locate(function.location);
            let name = function.path.strip_prefix(&function.module).unwrap_or(&function.path).trim_start_matches(':');
            let (module, qualifier, owner) =
                (function.module.clone(), function.trait_name.clone(), function.self_type.clone());
            Item {
                module,
                name: name.into(),
                qualifier,
                owner,
                generics: function.generics.clone(),
                source,
                range,
                public: function.is_public,
                fingerprint: None,
            }
        };
        let mut items: Vec<Item> = self.functions().iter().map(item).collect();
        let parts = link_parts(self, &mut items);
        let excluded = self.excluded().iter().map(|excluded| (excluded.path.clone(), locate(excluded.location)));
        Listing {
            llvm: None,
            included: self.included().map(|path| project::join("", path)).collect(),
            items,
            parts,
            excluded: excluded.map(|(path, (source, range))| (path, source, range)).collect(),
            files,
        }
    }

    fn lower(&mut self, index: usize, preconditions: &[String]) -> Result<Lowered> {
        self.lower_against(index, preconditions, &Counterpart::default())
    }

    fn lower_against(&mut self, index: usize, preconditions: &[String], other: &Counterpart) -> Result<Lowered> {
        let mut function = self.functions()[index].clone();
        // Generic parameters pair by position, so the new side takes the old side's names for them.
        if other.is_old && other.generics.len() == function.generics.len() {
            function.generics.clone_from(&other.generics);
        }
        let lowered = Crate::lower(self, &function, preconditions).map_err(source_error)?;
        let mut version = Version::new(lowered.module, lowered.function);
        version.preconditions = lowered.assumptions;
        version.preconditions.extend(lowered.compiles.filter(|_| !other.is_old));
        let digest = version.module.functions.values().any(super::is_blind).then(|| self.digest(&function));
        Ok(Lowered { progress: Default::default(), version, notation: Notation::Rust, digest })
    }
}

/// Gives each part the items that it defines, and each item a fingerprint. The functions of one name that one macro
/// call writes cannot be told apart, and share theirs.
fn link_parts(loaded: &Crate, items: &mut [Item]) -> Vec<(Part, Vec<usize>)> {
    let mut namesakes: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (at, item) in items.iter().enumerate().filter(|_| !loaded.parts().is_empty()) {
        namesakes.entry(item.last_name().into()).or_default().push(at);
    }
    let link = |part: &Part| {
        let holds = |&at: &usize| match (loaded.functions()[at].location, part.location) {
            (Some(whole), Some(name)) => whole.file == name.file && (whole.start..whole.end).contains(&name.start),
            _ => false,
        };
        let candidates = namesakes.get(&part.name).filter(|_| part.kind == PartKind::Function);
        let defined: Vec<usize> = candidates.into_iter().flatten().copied().filter(holds).collect();
        for &at in &defined {
            items[at].fingerprint = Some(items[at].fingerprint.unwrap_or(0).rotate_left(1) ^ part.fingerprint);
        }
        (part.clone(), defined)
    };
    loaded.parts().iter().map(link).collect()
}

/// Serves files to the frontend, and keeps the first failure, which that would take for a missing file.
struct Reader<'a> {
    read: &'a dyn Fn(&Path) -> Result<Option<Vec<u8>>>,
    changed: Option<&'a BTreeSet<String>>,
    failure: RefCell<Option<Error>>,
}

impl Files for Reader<'_> {
    fn read(&self, path: &Path) -> Option<String> {
        let bytes = (self.read)(path).map_err(|error| _ = self.failure.borrow_mut().get_or_insert(error));
        Some(input::decode(&bytes.ok()??))
    }

    fn read_bytes(&self, path: &Path) -> Option<Vec<u8>> {
        (self.read)(path).ok()?
    }

    fn is_edited(&self, path: &Path) -> bool {
        self.changed.is_none_or(|changed| changed.contains(&project::join("", path)))
    }
}

fn source_error(error: SourceError) -> Error {
    let described = Error::new(error.to_string());
    match error {
        SourceError::Syntax { file, range, .. } => {
            described.at(Place::new(&file.path.display().to_string(), &file.text, range))
        }
        _ => described,
    }
}
