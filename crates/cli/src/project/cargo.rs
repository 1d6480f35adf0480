//! Finds a tree's Rust crates, with their editions and features, by reading manifests. Cargo itself is never run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use equiv_rust::Dependency;
use toml::{Table, Value};

use super::tree::{self, Tree};
use crate::args::{self, Build};
use crate::config::parse_toml;
use crate::error::Result;

const MANIFEST: &str = "Cargo.toml";

/// A package's manifest.
pub struct Package {
    pub folder: String,
    pub name: String,
    pub edition: u16,
    manifest: Table,
}

/// The table at a dotted key.
fn table<'a>(manifest: &'a Table, key: &str) -> Option<&'a Table> {
    key.split('.').try_fold(manifest, |table, part| table.get(part)?.as_table())
}

fn manifest(tree: &Tree, folder: &str) -> Result<Option<Table>> {
    let path = tree::join(folder, MANIFEST);
    tree.text(&path)?.map(|text| parse_toml(Path::new(&path), &text)).transpose()
}

/// The folders above a path, innermost first.
pub fn folders_above(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(tree::parent(path)), |folder| (!folder.is_empty()).then(|| tree::parent(folder)))
}

impl Package {
    /// The innermost package that holds a file.
    pub fn around(tree: &Tree, path: &str) -> Result<Option<Self>> {
        for folder in folders_above(path) {
            if let Some(package) = Self::at(tree, folder)? {
                return Ok(Some(package));
            }
        }
        Ok(None)
    }

    pub fn at(tree: &Tree, folder: &str) -> Result<Option<Self>> {
        let Some(manifest) = manifest(tree, folder)? else { return Ok(None) };
        let Some(package) = table(&manifest, "package") else { return Ok(None) };
        let edition = match package.get("edition") {
            // If the workspace lies outside the tree: editions before this one had no inheritance.
            Some(Value::Table(_)) => {
                Some(from_workspace(tree, folder, "package", "edition")?.map_or("2021".into(), |(_, year)| year))
            }
            written => written.cloned(),
        };
        let edition = edition.and_then(|year| args::edition(year.as_str()?).ok()).unwrap_or(2015);
        let name = package.get("name").and_then(Value::as_str).unwrap_or_default().to_owned();
        Ok(Some(Self { folder: folder.into(), name, edition, manifest }))
    }

    /// The root file of the library, under the empty key, and that of each binary, under its path in the package.
    pub fn roots(&self, tree: &Tree) -> BTreeMap<String, String> {
        let path_of = |target: &Value| Some(tree::join("", target.get("path")?.as_str()?));
        let declared = self.manifest.get("bin").and_then(Value::as_array).into_iter().flatten().filter_map(path_of);
        let own = tree.paths().filter_map(|path| Some(path.strip_prefix(&self.folder)?.trim_start_matches('/')));
        let is_binary = |path: &&str| {
            let name = path.strip_suffix("/main.rs").unwrap_or(path);
            name == "src" || (path.ends_with(".rs") && tree::parent(name) == "src/bin")
        };
        let binaries = declared.chain(own.filter(is_binary).map(str::to_owned)).map(|path| (path.clone(), path));
        let library = (String::new(), self.manifest.get("lib").and_then(path_of).unwrap_or("src/lib.rs".into()));
        let roots = binaries.chain([library]).map(|(key, path)| (key, tree::join(&self.folder, path)));
        roots.filter(|(_, root)| tree.has(root)).collect()
    }

    /// Each dependency's key and specification, for any target.
    fn dependencies(&self) -> impl Iterator<Item = (&String, &Value)> {
        let targets = table(&self.manifest, "target").into_iter().flatten().filter_map(|(_, target)| target.as_table());
        targets.chain([&self.manifest]).filter_map(|section| table(section, "dependencies")).flatten()
    }

    /// Whether it depends on the package of this name.
    pub fn depends_on(&self, name: &str) -> bool {
        self.dependencies().any(|(key, spec)| spec.get("package").and_then(Value::as_str).unwrap_or(key) == name)
    }

    /// What a feature turns on.
    fn implied(&self, feature: &str) -> impl Iterator<Item = &str> {
        let listed = table(&self.manifest, "features").and_then(|features| features.get(feature)?.as_array());
        listed.into_iter().flatten().filter_map(Value::as_str)
    }

    /// The declared features, and one for each optional dependency that no feature names with `dep:`.
    pub fn features(&self) -> BTreeSet<&str> {
        let declared = || table(&self.manifest, "features").into_iter().flatten().map(|(name, _)| name.as_str());
        let hidden =
            |key: &str| declared().flat_map(|name| self.implied(name)).any(|on| on.strip_prefix("dep:") == Some(key));
        let optional = self.dependencies().filter(|(_, spec)| spec.get("optional") == Some(&Value::Boolean(true)));
        declared().chain(optional.map(|(key, _)| key.as_str()).filter(|key| !hidden(key))).collect()
    }

    /// The features that the flags turn on, as Cargo resolves them.
    pub fn enabled(&self, build: &Build) -> Vec<String> {
        let mut asked: Vec<&str> = build.features.iter().map(|feature| self.own(feature)).collect();
        asked.extend((!build.no_default_features).then_some("default"));
        asked.extend(self.features().into_iter().filter(|_| build.all_features));
        self.closure(&asked)
    }

    /// The features that these turn on.
    fn closure(&self, asked: &[&str]) -> Vec<String> {
        let (known, mut pending, mut enabled) = (self.features(), asked.to_vec(), BTreeSet::new());
        while let Some(next) = pending.pop() {
            // `serde/std` turns on `serde`; `serde?/std` and `dep:serde` name no feature.
            let feature = next.split('/').next().unwrap_or(next);
            if known.contains(feature) && enabled.insert(feature.to_owned()) {
                pending.extend(self.implied(feature));
            }
        }
        enabled.into_iter().collect()
    }

    /// The libraries in the tree that it depends on by path, with the features that it asks of them when its own are
    /// `enabled`. `seen` holds the folders of those that have been described, whose dependencies are not repeated.
    pub fn linked(&self, tree: &Tree, enabled: &[String], seen: &mut BTreeSet<String>) -> Vec<Dependency> {
        let link = |(key, own): (&String, &Value)| {
            let inherited =
                own.get("workspace").and_then(|_| from_workspace(tree, &self.folder, "dependencies", key).ok()?);
            let (base, spec) = inherited.as_ref().map_or((&self.folder, own), |(folder, spec)| (folder, spec));
            let package = Self::at(tree, &tree::join(base, spec.get("path")?.as_str()?)).ok()??;
            let listed = [own, spec].into_iter().filter_map(|spec| spec.get("features")?.as_array()).flatten();
            let forwarded =
                enabled.iter().flat_map(|feature| self.implied(feature)).filter_map(|on| on.split_once('/'));
            let forwarded = forwarded.filter(|(name, _)| name.trim_end_matches('?') == key).map(|(_, feature)| feature);
            let has_defaults = ["default-features", "default_features"]
                .iter()
                .all(|key| spec.get(key) != Some(&Value::Boolean(false)));
            let asked: Vec<&str> =
                listed.filter_map(Value::as_str).chain(forwarded).chain(has_defaults.then_some("default")).collect();
            let dependency = package.library(tree, package.closure(&asked), seen)?;
            Some(if spec.get("package").is_some() {
                Dependency::new(key.replace('-', "_"), dependency.root, dependency.config)
            } else {
                dependency
            })
        };
        self.dependencies().filter_map(link).collect()
    }

    /// Its library as a dependency, unless that is of procedural macros.
    pub fn library(&self, tree: &Tree, features: Vec<String>, seen: &mut BTreeSet<String>) -> Option<Dependency> {
        let setting = |key| self.manifest.get("lib")?.get(key);
        let root = self.roots(tree).remove("").filter(|_| setting("proc-macro").is_none())?;
        let mut config = equiv_rust::Config::default();
        if seen.insert(self.folder.clone()) {
            config.dependencies = self.linked(tree, &features, seen);
        }
        (config.features, config.edition) = (features, self.edition);
        let name = setting("name").and_then(Value::as_str).unwrap_or(&self.name).replace('-', "_");
        Some(Dependency::new(name, root.into(), config))
    }

    /// A feature as the flag gives it, without this package's name before it.
    pub fn own<'a>(&self, feature: &'a str) -> &'a str {
        feature.strip_prefix(&self.name).and_then(|rest| rest.strip_prefix('/')).unwrap_or(feature)
    }
}

/// An entry of a table of the workspace around a package, with the workspace's folder.
fn from_workspace(tree: &Tree, folder: &str, section: &str, key: &str) -> Result<Option<(String, Value)>> {
    for above in folders_above(&tree::join(folder, MANIFEST)) {
        if let Some(workspace) = manifest(tree, above)?.as_ref().and_then(|root| root.get("workspace")) {
            return Ok(workspace
                .get(section)
                .and_then(|table| table.get(key))
                .map(|value| (above.into(), value.clone())));
        }
    }
    Ok(None)
}
