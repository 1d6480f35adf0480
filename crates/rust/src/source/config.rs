//! The build configuration, and the `cfg` predicates that ask about it.

use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Ident, LitStr, Token, token};

/// What x86-64 Linux sets, as `rustc --print cfg` lists it.
const TARGET: &[(&str, Option<&str>)] = &[
    ("panic", Some("unwind")),
    ("target_abi", Some("")),
    ("target_arch", Some("x86_64")),
    ("target_endian", Some("little")),
    ("target_env", Some("gnu")),
    ("target_family", Some("unix")),
    ("target_feature", Some("fxsr")),
    ("target_feature", Some("sse")),
    ("target_feature", Some("sse2")),
    ("target_has_atomic", Some("8")),
    ("target_has_atomic", Some("16")),
    ("target_has_atomic", Some("32")),
    ("target_has_atomic", Some("64")),
    ("target_has_atomic", Some("ptr")),
    ("target_os", Some("linux")),
    ("target_pointer_width", Some("64")),
    ("target_vendor", Some("unknown")),
    ("unix", None),
];

/// How a crate is built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The Cargo features that are on.
    pub features: Vec<String>,
    /// Whether every feature is on.
    pub all_features: bool,
    /// More options, as rustc's `--cfg` takes them: `name` or `name="value"`.
    pub cfgs: Vec<String>,
    /// The edition's year.
    pub edition: u16,
    /// The crates that it uses and whose source can be read. Their macros are not expanded.
    pub dependencies: Vec<Dependency>,
}

/// A crate that another uses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependency {
    /// The name that its user knows it by.
    pub name: String,
    /// Its root file. Of the dependencies that have one root, the first stands for all.
    pub root: std::path::PathBuf,
    /// How it is built.
    pub config: Config,
}

impl Dependency {
    /// The crate at `root`, which its user knows as `name`.
    pub fn new(name: String, root: std::path::PathBuf, config: Config) -> Self {
        Self { name, root, config }
    }
}

impl Default for Config {
    fn default() -> Self {
        Config { features: Vec::new(), all_features: false, cfgs: Vec::new(), edition: 2021, dependencies: Vec::new() }
    }
}

/// The profiles in which a predicate holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Profiles {
    pub debug: bool,
    pub release: bool,
}

impl Profiles {
    pub const BOTH: Profiles = Profiles { debug: true, release: true };
    pub const NEITHER: Profiles = Profiles { debug: false, release: false };

    pub fn and(self, other: Profiles) -> Profiles {
        Profiles { debug: self.debug && other.debug, release: self.release && other.release }
    }

    pub fn complement(self) -> Profiles {
        Profiles { debug: !self.debug, release: !self.release }
    }

    fn or(self, other: Profiles) -> Profiles {
        self.complement().and(other.complement()).complement()
    }
}

impl Config {
    /// Parses one predicate and evaluates it.
    pub(crate) fn predicate(&self, input: ParseStream) -> syn::Result<Profiles> {
        let name = input.call(Ident::parse_any)?.unraw();
        if input.peek(token::Paren) {
            return self.combination(&name, input);
        }
        let value = match input.parse::<Option<Token![=]>>()? {
            Some(_) => Some(input.parse::<LitStr>()?.value()),
            None => None,
        };
        let holds = self.is_set(&name.to_string(), value.as_deref());
        Ok(Profiles { debug: holds || name == "debug_assertions", release: holds })
    }

    /// As [`Config::predicate`], for the whole of `cfg(..)`, which may end in a comma.
    pub(crate) fn sole_predicate(&self, input: ParseStream) -> syn::Result<Profiles> {
        let profiles = self.predicate(input)?;
        input.parse::<Option<Token![,]>>()?;
        Ok(profiles)
    }

    fn combination(&self, name: &Ident, input: ParseStream) -> syn::Result<Profiles> {
        let inner;
        syn::parenthesized!(inner in input);
        let mut parts = Vec::new();
        while !inner.is_empty() {
            parts.push(self.sole_predicate(&inner)?);
        }
        match (name.to_string().as_str(), &parts[..]) {
            ("all", _) => Ok(parts.into_iter().fold(Profiles::BOTH, Profiles::and)),
            ("any", _) => Ok(parts.into_iter().fold(Profiles::NEITHER, Profiles::or)),
            ("not", [only]) => Ok(only.complement()),
            _ => Err(syn::Error::new(name.span(), "unknown cfg predicate")),
        }
    }

    /// Whether an option is set in both profiles.
    pub(crate) fn is_set(&self, name: &str, value: Option<&str>) -> bool {
        let is_feature = |value| self.all_features || self.features.iter().any(|feature| feature == value);
        let given = |option: &String| match option.split_once('=') {
            Some((key, text)) => key.trim() == name && Some(text.trim().trim_matches('"')) == value,
            None => option.trim() == name && value.is_none(),
        };
        name == "true"
            || (name == "feature" && value.is_some_and(is_feature))
            || TARGET.contains(&(name, value))
            || self.cfgs.iter().any(given)
    }
}
