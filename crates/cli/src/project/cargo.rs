//! Finds a tree's Rust crates, with their editions and features, by reading manifests. Cargo itself is never run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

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
            Some(Value::Table(_)) => workspace_edition(tree, folder)?,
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
        let known = self.features();
        let mut pending: Vec<&str> = build.features.iter().map(|feature| self.own(feature)).collect();
        pending.extend((!build.no_default_features).then_some("default"));
        pending.extend(known.iter().filter(|_| build.all_features));
        let mut enabled = BTreeSet::new();
        while let Some(next) = pending.pop() {
            // `serde/std` turns on `serde`; `serde?/std` and `dep:serde` name no feature.
            let feature = next.split('/').next().unwrap_or(next);
            if known.contains(feature) && enabled.insert(feature.to_owned()) {
                pending.extend(self.implied(feature));
            }
        }
        enabled.into_iter().collect()
    }

    /// A feature as the flag gives it, without this package's name before it.
    pub fn own<'a>(&self, feature: &'a str) -> &'a str {
        feature.strip_prefix(&self.name).and_then(|rest| rest.strip_prefix('/')).unwrap_or(feature)
    }
}

fn workspace_edition(tree: &Tree, folder: &str) -> Result<Option<Value>> {
    for above in folders_above(&tree::join(folder, MANIFEST)) {
        if let Some(shared) = manifest(tree, above)?.as_ref().and_then(|root| table(root, "workspace.package")) {
            return Ok(shared.get("edition").cloned());
        }
    }
    // The workspace lies outside the tree, and editions before this one had no inheritance.
    Ok(Some("2021".into()))
}
