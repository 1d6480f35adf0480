//! equiv.toml, and the settings that it and the flags give each function. A flag overrides the file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Deserializer};

use crate::args::{self, Build, Flags, Overflow, Policy};
use crate::error::{Error, Result, nearest};
use crate::frontend::Item;
use crate::input;
use crate::outcome::Place;

pub const FILE_NAME: &str = "equiv.toml";
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// The contents of equiv.toml.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    unknown: Option<Policy>,
    #[serde(deserialize_with = "seconds")]
    timeout: Option<Duration>,
    overflow: Option<Overflow>,
    partial: bool,
    features: Vec<String>,
    all_features: bool,
    no_default_features: bool,
    cfg: Vec<String>,
    include: Vec<PathBuf>,
    define: Vec<String>,
    functions: BTreeMap<String, Function>,
    types: BTreeMap<String, Type>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Function {
    #[serde(deserialize_with = "expressions")]
    assume: Vec<String>,
    #[serde(deserialize_with = "seconds")]
    timeout: Option<Duration>,
    overflow: Option<Overflow>,
    partial: Option<bool>,
    unknown: Option<Policy>,
    renamed_to: Option<String>,
    intended: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Type {
    #[serde(deserialize_with = "expressions")]
    invariant: Vec<String>,
}

fn seconds<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Duration>, D::Error> {
    args::timeout(f64::deserialize(input)?).map(Some).map_err(serde::de::Error::custom)
}

fn expressions<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected an expression in quotes, or a list of them")]
    enum Written {
        One(String),
        Many(Vec<String>),
    }
    Ok(match Written::deserialize(input)? {
        Written::One(expression) => vec![expression],
        Written::Many(expressions) => expressions,
    })
}

impl Config {
    /// The file that `--config` names, or else the nearest one at or above the current folder, within its repository.
    pub fn find(flags: &Flags) -> Result<Option<Self>> {
        let read = |path: &Path| Self::parse(path, &input::read_text(path)?).map(Some);
        if let Some(path) = &flags.config {
            return read(path);
        }
        let is_top = |folder: &Path| folder.join(".git").exists();
        let depth = std::env::current_dir().ok().and_then(|here| here.ancestors().position(is_top)).unwrap_or(0);
        let folders: Vec<PathBuf> = (0..=depth).map(|up| "../".repeat(up).into()).collect();
        match folders.iter().map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file()) {
            None => Ok(None),
            Some(path) if input::lies_within(&path, &folders[depth].join(".")) => read(&path),
            // An error would quote the file, whatever it is.
            Some(path) => Err(Error::new(format!("{} is a link to a file outside the project", path.display()))
                .with_help("if you trust it, name it with --config")),
        }
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        let mut config: Self = parse_toml(path, text)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        config.include.iter_mut().for_each(|include| *include = folder.join(&include));
        Ok(config)
    }
}

/// Reads TOML. An unknown key is reported with the nearest known one.
pub fn parse_toml<T: serde::de::DeserializeOwned>(path: &Path, text: &str) -> Result<T> {
    toml::from_str(text).map_err(|fault| {
        let name = path.display().to_string();
        let mut error = Error::new(format!("{name}: {}", fault.message()));
        // serde writes: unknown field `found`, expected one of `this`, `that`.
        let mut quoted = fault.message().split('`').skip(1).step_by(2);
        if fault.message().starts_with("unknown ")
            && let Some(found) = quoted.next()
            && let Some(meant) = nearest(found, quoted)
        {
            let kind = if fault.message().starts_with("unknown field") { "key" } else { "value" };
            error =
                Error::new(format!("{name}: unknown {kind} `{found}`")).with_help(format!("did you mean `{meant}`?"));
        }
        error.at(Place::new(&name, text, fault.span().unwrap_or_default()))
    })
}

/// The flags, over the configuration.
#[derive(Debug)]
pub struct Settings {
    pub flags: Flags,
    config: Config,
}

/// What is claimed of one function, and what its verdict means for the build.
#[derive(Clone, Debug)]
pub struct Terms {
    pub overflow: Overflow,
    pub partial: bool,
    pub assume: Vec<String>,
    pub timeout: Duration,
    pub unknown: Policy,
    pub intended: Option<String>,
}

impl Settings {
    pub fn new(mut flags: Flags, config: Option<Config>) -> Self {
        let config = config.unwrap_or_default();
        let Build { include, define, features, all_features, no_default_features, cfg, .. } = &mut flags.build;
        if features.is_empty() && !*all_features && !*no_default_features {
            features.clone_from(&config.features);
            (*all_features, *no_default_features) = (config.all_features, config.no_default_features);
        }
        let listed = features.iter().flat_map(|list| list.split([',', ' '])).filter(|feature| !feature.is_empty());
        *features = listed.map(str::to_owned).collect();
        include.extend_from_slice(&config.include);
        // The first folder that has a header wins, and the last definition of a macro.
        define.splice(0..0, config.define.iter().cloned());
        cfg.extend_from_slice(&config.cfg);
        Self { flags, config }
    }

    pub fn timeout(&self) -> Duration {
        self.flags.search.solving.timeout.or(self.config.timeout).unwrap_or(DEFAULT_TIMEOUT)
    }

    pub fn unknown(&self) -> Policy {
        self.flags.unknown.or(self.config.unknown).unwrap_or(Policy::Fail)
    }

    /// The terms for a function of the old side. Of the tables that name it, the one with the longest name applies.
    pub fn terms(&self, item: &Item) -> Terms {
        let named = self.config.functions.iter().filter(|(name, _)| item.is_named(name));
        let default = Function::default();
        let own = named.max_by_key(|(name, _)| name.len()).map_or(&default, |(_, function)| function);
        let (claim, config) = (&self.flags.claim, &self.config);
        Terms {
            overflow: claim.overflow.or(own.overflow).or(config.overflow).unwrap_or(Overflow::Strict),
            partial: claim.partial || own.partial.unwrap_or(config.partial),
            assume: if claim.assume.is_empty() { own.assume.clone() } else { claim.assume.clone() },
            timeout: self.flags.search.solving.timeout.or(own.timeout).unwrap_or(self.timeout()),
            unknown: self.flags.unknown.or(own.unknown).unwrap_or(self.unknown()),
            intended: own.intended.clone(),
        }
    }

    /// Whether the terms narrow the claim no more than every function's do.
    pub fn are_common(&self, terms: &Terms) -> bool {
        let (claim, config) = (&self.flags.claim, &self.config);
        let overflow = claim.overflow.or(config.overflow).unwrap_or(Overflow::Strict);
        terms.assume.is_empty() && terms.overflow == overflow && terms.partial <= (claim.partial || config.partial)
    }

    /// Each old name with its new one.
    pub fn renames(&self) -> impl Iterator<Item = (&str, &str)> {
        self.config.functions.iter().filter_map(|(old, function)| Some((old.as_str(), function.renamed_to.as_deref()?)))
    }

    /// Each type's name with an invariant, in which `self` is the value.
    pub fn invariants(&self) -> impl Iterator<Item = (&str, &str)> {
        let types = self.config.types.iter();
        types.flat_map(|(name, ty)| ty.invariant.iter().map(move |invariant| (name.as_str(), invariant.as_str())))
    }
}
