//! Rust crates, by way of `equiv_rust`.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use equiv_rust::{Config, Files, SourceError};

use super::{Loader, Program};
use crate::args::Build;
use crate::config::Settings;
use crate::error::{Error, Result};
use crate::input::{self, Language};
use crate::outcome::Place;
use crate::project::{self, Tree};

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
    let (root, text) = (path.to_owned(), input::decode(bytes));
    let read = move |path: &Path| match path {
        _ if path == root => Ok(Some(text.clone())),
        _ => path.is_file().then(|| input::read_text(path)).transpose(),
    };
    loader(path.to_owned(), read, config(&settings.flags.build, None), false)
}

/// A crate of a project, with its outline.
pub fn in_tree(tree: Arc<Tree>, root: &str, config: Config) -> Loader {
    loader(root.into(), move |path| tree.text(&project::join("", path)), config, true)
}

fn loader(
    root: PathBuf,
    read: impl Fn(&Path) -> Result<Option<String>> + Send + Sync + 'static,
    config: Config,
    outlined: bool,
) -> Loader {
    let name = root.display().to_string();
    let load = move || {
        let files = Reader { read: &read, failure: RefCell::new(None) };
        let loaded = load(&root, &files, &config, outlined).map_err(source_error);
        files.failure.take().map_or(loaded, Err)
    };
    Loader { name, language: Language::Rust, load: Arc::new(load) }
}

fn load(root: &Path, _files: &dyn Files, _config: &Config, _outlined: bool) -> Result<Box<dyn Program>, SourceError> {
    Err(SourceError::Unreadable(root.to_owned()))
}

/// Serves files to the frontend, and keeps the first failure, which that would take for a missing file.
struct Reader<'a> {
    read: &'a dyn Fn(&Path) -> Result<Option<String>>,
    failure: RefCell<Option<Error>>,
}

impl Files for Reader<'_> {
    fn read(&self, path: &Path) -> Option<String> {
        (self.read)(path).map_err(|error| _ = self.failure.borrow_mut().get_or_insert(error)).ok()?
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
