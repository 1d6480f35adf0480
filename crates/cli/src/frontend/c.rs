//! C files, by way of `equiv_c`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use equiv_c::{Options, Unit};
use equiv_check::{Callback, Padding, Version};
use equiv_ir::Source;

use super::{Counterpart, Item, Listing, Loader, Lowered, Program};
use crate::config::Settings;
use crate::error::{Error, Result};
use crate::input::{self, Language};
use crate::outcome::Place;
use crate::value::Notation;

/// A file on disk, or one that came through a pipe.
pub fn file(path: &Path, bytes: &[u8], settings: &Settings) -> Result<Loader> {
    Ok(File::new(path.to_owned(), PathBuf::new(), bytes, options(path, settings)?).loader())
}

/// The file at `path` of a tree that has been copied to `copy`. Include paths under one of `homes` lead to the copy.
pub fn copied(copy: &Path, path: &str, bytes: &[u8], homes: &[PathBuf], settings: &Settings) -> Result<Loader> {
    let original = homes.first().map_or(path.into(), |home| home.join(path));
    // A compilation database has no entry for a header.
    let mut options = options(&original, settings)
        .or_else(|error| if path.ends_with(".h") { Ok(flags(settings)) } else { Err(error) })?;
    let in_copy = |folder: &PathBuf| {
        let whole = PathBuf::from(crate::project::join("", std::path::absolute(folder).ok()?));
        homes.iter().find_map(|home| Some(copy.join(whole.strip_prefix(home).ok()?)))
    };
    let copies = options.include_dirs.iter().filter_map(in_copy).chain([copy.to_owned(), copy.join("include")]);
    // Generated headers are in no revision, so the folders on disk stay, as a fallback.
    options.include_dirs = copies.chain(options.include_dirs.iter().cloned()).collect();
    Ok(File::new(copy.join(path), copy.to_owned(), bytes, options).loader())
}

fn flags(settings: &Settings) -> Options {
    let (build, mut options) = (&settings.flags.build, Options::default());
    (options.include_dirs, options.defines) = (build.include.clone(), build.define.clone());
    // It must be stopped before its loader is given up.
    options.timeout = Some(super::load_time(settings.timeout()).mul_f64(0.8));
    options
}

fn options(path: &Path, settings: &Settings) -> Result<Options> {
    let mut options = flags(settings);
    if let Some(database) = &settings.flags.build.compile_commands {
        options
            .add_compile_commands(database, path)
            .map_err(|error| Error { help: error.help, ..Error::new(error.message) })?;
    }
    Ok(options)
}

#[derive(Clone)]
struct File {
    path: PathBuf,
    /// The folder that names in reports start from.
    base: PathBuf,
    bytes: Arc<[u8]>,
    options: Options,
}

impl File {
    fn new(path: PathBuf, base: PathBuf, bytes: &[u8], options: Options) -> Self {
        Self { path, base, bytes: input::normalise(bytes).into(), options }
    }

    fn loader(self) -> Loader {
        let name = self.name(&self.path);
        let load = move || Ok(Box::new(Loaded { unit: self.load()?, file: self.clone() }) as Box<dyn Program>);
        Loader { name, language: Language::C, load: Arc::new(load) }
    }

    fn load(&self) -> Result<Unit> {
        Unit::from_source(&self.path, &self.bytes, &self.options).map_err(|error| self.error(error))
    }

    fn name(&self, path: &Path) -> String {
        path.strip_prefix(&self.base).unwrap_or(path).display().to_string()
    }

    fn error(&self, error: equiv_c::Error) -> Error {
        let Some(at) = error.location else { return Error { help: error.help, ..Error::new(error.message) } };
        let name = self.name(&at.file);
        // `#line` can name any file.
        let may_quote =
            at.file.is_file() && (self.base.as_os_str().is_empty() || input::lies_within(&at.file, &self.base));
        let header = || may_quote.then(|| input::read_text(&at.file).ok())?;
        let text = if at.file == self.path { Some(input::decode(&self.bytes)) } else { header() };
        let place = text.map(|text| Box::new(Place::at(&name, &text, at.line as usize, at.column as usize)));
        Error { message: format!("{name}:{}: {}", at.line, error.message), place, help: error.help }
    }
}

struct Loaded {
    file: File,
    unit: Unit,
}

impl Program for Loaded {
    fn listing(&self) -> Listing {
        let source = Source { name: self.file.name(&self.file.path).into(), text: self.unit.source().into() };
        let item = |function: &equiv_c::FunctionInfo| {
            let head = source.text.get(function.text.clone()).and_then(|text| text.split('(').next());
            Item {
                module: String::new(),
                name: function.name.clone(),
                qualifier: None,
                owner: None,
                generics: Vec::new(),
                source: source.clone(),
                range: function.text.clone(),
                public: !head.unwrap_or_default().split_whitespace().any(|word| word == "static"),
                fingerprint: Some(function.token_hash),
            }
        };
        Listing { items: self.unit.functions().iter().map(item).collect(), files: vec![source], ..Listing::default() }
    }

    fn lower(&mut self, index: usize, preconditions: &[String]) -> Result<Lowered> {
        self.lower_against(index, preconditions, &Counterpart::default())
    }

    fn lower_against(&mut self, index: usize, preconditions: &[String], other: &Counterpart) -> Result<Lowered> {
        // Preconditions may use the file's macros, so new ones mean another run of the preprocessor.
        if !preconditions.is_empty() && self.file.options.assumptions != preconditions {
            let mut file = self.file.clone();
            file.options.assumptions = preconditions.to_vec();
            *self = Self { unit: file.load()?, file };
        }
        let assumed = Vec::from_iter(0..preconditions.len());
        let lowered = self.unit.lower_assuming(&self.unit.functions()[index].name, &assumed);
        let mut lowered = lowered.map_err(|error| self.file.error(error))?;
        if other.is_old && other.language == Some(Language::C) {
            lowered.require_whole_result();
        }
        // A port is checked against its original, whichever is OLD.
        if other.is_old && other.language != Some(Language::Rust) {
            lowered.distrust_promises();
        }
        for source in lowered.module.sources.values_mut() {
            source.name = self.file.name(Path::new(&*source.name)).into();
        }
        let mut version = Version::new(lowered.module, lowered.function);
        version.preconditions.extend(lowered.precondition);
        version.callbacks.extend(lowered.callbacks.into_iter().map(|(id, digest)| Callback::new(id, Some(digest))));
        version.called_back = lowered.called_back;
        version.padding.extend(lowered.padding.into_iter().map(|(at, size, gaps)| Padding::new(at, size, gaps)));
        Ok(Lowered {
            version,
            notation: Notation::C(lowered.notation),
            digest: lowered.digest,
            progress: Default::default(),
        })
    }
}
